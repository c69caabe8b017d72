"""A study's results as small tables of text, for the terminal and the report."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ...models.metrics import CHANCES, LIFE_CYCLE, LONG_RUN, PFD, PFD_AVERAGE
from ..integrity import band_of
from ..metric_names import LUCK
from ..phrases import JsonRow, is_number, is_round, percent, value_text, with_error
from ..results.outputs import StudyOutput
from ..results.rows import evenly
from ..wording import LOST_A_YEAR, Scale, Wording
from .plotting import typical
from .rankings import rankings
from .table import Table

#: A heading and its cells.
_Column = tuple[str, list[str]]
_MOST_PARAMETERS = 8
#: The metrics that are told by the year too, each with its key and its heading.
_YEARLY = {
    "unavailability": ("downtime_hours_per_year", "downtime, h a year"),
    "cost_rate": ("cost_per_year", "cost a year"),
    "shortfall_rate": (LOST_A_YEAR, "lost output a year"),
}


def words_of(study: StudyOutput) -> Wording:
    return Wording.from_json(study.details)


def in_the_long_run(words: Wording) -> str:
    """What ends the title of a table of rates. Only a study that has a period needs it."""
    return " in the long run" if words.end else ""


def today_and_best(study: StudyOutput) -> list[JsonRow]:
    """Today's row, if the study has one, and then its answer."""
    rows = [study._rows.row(0)]
    if "today" in study.details:
        rows.insert(0, study.details["today"])
    return rows


def first_and_best(study: StudyOutput) -> list[JsonRow]:
    """A comparison's first policy, and its best if that is another."""
    rows = study._rows
    best = min(range(len(rows)), key=lambda row: rows.solved.notes[row]["rank"])
    return [rows.row(row) for row in dict.fromkeys((0, best))]


def of_one_policy(study: StudyOutput, most: int) -> Iterator[Table]:
    """The policy beside today's, and where its downtime and money go. A front is listed instead."""
    if len(study._rows) != 1:
        yield from of_points(study, most)
        return
    rows = today_and_best(study)
    # Beside today's policy, the variables are in the table of changes.
    varied = [] if {"today", "plan"} & study.details.keys() else study.details.get("varied", [])
    yield _side_by_side(words_of(study), rows, varied)
    breakdown = rows[-1].get("breakdown", [])
    if len(breakdown) > 1 and rows[-1]["metrics"].get("availability"):
        yield from rankings(breakdown, most, in_the_long_run(words_of(study)))


def of_points(study: StudyOutput, most: int) -> Iterator[Table]:
    """A line for each row, led by the parameters that change."""
    if not len(study._rows):
        return
    title, rows = _some_rows(study, most)
    words = words_of(study)
    varied = study.details.get("varied", [])
    if not 0 < len(varied) <= _MOST_PARAMETERS:
        varied = [axis["name"] for axis in study.details.get("axes", [])][:_MOST_PARAMETERS]
    leading = [_parameter_column(words, name, rows) for name in varied]
    yield _listing(study, rows, leading)._replace(title=title)


def of_policies(study: StudyOutput, most: int) -> Iterator[Table]:
    """A line for each policy, led by its name."""
    if len(study._rows):
        title, rows = _some_rows(study, most)
        yield _listing(study, rows, [("policy", [row["name"] for row in rows])])._replace(title=title, labels=1)


def _some_rows(study: StudyOutput, most: int) -> tuple[str, list[JsonRow]]:
    """At most this many rows, evenly spread, and a title that says so if some are left out."""
    size = len(study._rows)
    picks = evenly(size, most, study.details.get("knee", 0))
    rows = [row for slab in study._rows.take(picks).slabs() for row in slab]
    return "" if len(rows) == size else f"{len(rows)} of {size:,} rows", rows


def column_heading(words: Wording, metric: str) -> str:
    """The cells below it have their own currency or unit of time."""
    if words.per(metric).startswith(("over", "after")):
        return f"{words.label(metric)} {words.per(metric)}"
    return Scale(words.per(metric)).title(words.label(metric))


def _parameter_column(words: Wording, name: str, rows: list[JsonRow]) -> _Column:
    """With the standard error of each best value that was simulated."""
    values = [row["parameters"].get(name) for row in rows]
    scale = parameter_scale(words, name, [value for value in values if is_number(value)])
    cells = []
    for value, row in zip(values, rows, strict=True):
        if is_number(value):
            cells.append(with_error(scale.factor * value, scale.factor * row.get("best_errors", {}).get(name, 0)))
        else:
            cells.append(value_text(value))
    return scale.title(words.name(name)), cells


def parameter_scale(words: Wording, name: str, values: list[float]) -> Scale:
    """Durations that are round only in the file's own unit stay in it."""
    natural = words.scale(f"${name}", typical(values))
    if (
        natural.factor != 1
        and all(map(is_round, values))
        and not all(is_round(natural.factor * value) for value in values)
    ):
        return Scale(words.unit)
    return natural


def _has_yearly(words: Wording, metric: str) -> bool:
    return bool(words.hours) and metric in _YEARLY and (words.output or metric != "shortfall_rate")


def _yearly(words: Wording, row: JsonRow, key: str) -> str:
    value, error = words.yearly(row["metrics"]).get(key), words.yearly(row["errors"]).get(key)
    if value is None:
        return ""
    if key == "cost_per_year":
        return words.money(value, error)
    return with_error(value, error)


def _figures(words: Wording, rows: list[JsonRow], metrics: list[str]) -> dict[str, list[str]]:
    """Columns of text, by heading, without those that say nothing."""
    lasts = any(row["metrics"].get("availability") for row in rows)
    columns = {}
    for metric in metrics:
        if (lasts or metric not in LONG_RUN) and any(
            row["metrics"].get(metric) or metric in CHANCES or LUCK.fullmatch(metric) for row in rows
        ):
            columns[column_heading(words, metric)] = [words.figure(row, metric) for row in rows]
            if _has_yearly(words, metric):
                key, heading = _YEARLY[metric]
                columns[words.long_run(heading)] = [_yearly(words, row, key) for row in rows]
            if metric == PFD_AVERAGE:
                columns["SIL band"] = [str(band_of(row) or "") for row in rows]
    return columns


def _side_by_side(words: Wording, rows: list[JsonRow], varied: list[str]) -> Table:
    lines = [
        [words.full_name(name), *(words.parameter(name, row["parameters"][name]) for row in rows)] for name in varied
    ]
    metrics = sorted(rows[-1]["metrics"], key=lambda name: bool(words.end) and name in LONG_RUN)
    lines += [[heading, *cells] for heading, cells in _figures(words, rows, metrics).items()]
    return Table("", ["", *(row.get("name", "value") for row in rows)], lines)


def _listing(study: StudyOutput, rows: list[JsonRow], leading: list[_Column]) -> Table:
    words = words_of(study)
    known = list(study._rows.solved.metrics)
    figures = _figures(words, rows, _listed_metrics(study, known))
    for metric in _YEARLY:
        if _has_yearly(words, metric):
            figures.pop(column_heading(words, metric), None)
    columns = [*leading, *figures.items()]
    if "by" not in study.details:
        columns += _bad_periods(words, rows, known)
    columns += _notes(study, rows)
    return table_of(columns, labels=0)


def _listed_metrics(study: StudyOutput, known: list[str]) -> list[str]:
    words = words_of(study)
    if "by" in study.details:
        asked = [study.details["by"]]
    else:
        asked = [objective["name"] for objective in study.details.get("objectives", [])]
    usual = ["availability", "unavailability", "cost_rate", "point_availability", "reliability", "total_cost", "price"]
    if words.end:
        usual = [LIFE_CYCLE, "total_cost", "total_downtime", "mean_availability", "reliability", "price"]
        usual += [name for name in known if LUCK.fullmatch(name)]
    shown = dict.fromkeys([*words.production, *usual, *PFD, *asked])
    return [name for name in shown if name in known]


def _bad_periods(words: Wording, rows: list[JsonRow], known: list[str]) -> Iterator[_Column]:
    """The 90th percentiles of the spread, where they are not metrics already."""
    for metric in ("total_downtime", "total_cost"):
        bad = [row.get("spread", {}).get(metric, {}).get("q90") for row in rows]
        if any(bad) and f"q90({metric})" not in known:
            cells = ["" if value is None else words.number(metric, value, digits=3) for value in bad]
            yield words.label(f"q90({metric})"), cells


def _notes(study: StudyOutput, rows: list[JsonRow]) -> Iterator[_Column]:
    """What the study says of each row, beside its figures."""
    money = partial(words_of(study).money, digits=3)
    notes: dict[str, tuple[str, Callable[[Any], str]]] = {
        "rank": ("rank", str),
        "chance_best": ("chance of being best", percent),
        "marginal_cost": (study.details.get("marginal_cost_unit", ""), money),
        "knee": ("", lambda is_knee: "knee" if is_knee else ""),
        "feasible": ("", lambda feasible: "" if feasible else "breaks a limit"),
    }
    for key, (heading, text) in notes.items():
        cells = [text(row[key]) if key in row else "" for row in rows]
        if any(cells):
            yield heading, cells


def table_of(columns: list[_Column], labels: int = 1) -> Table:
    lines = zip(*(cells for _, cells in columns), strict=True)
    return Table("", [heading for heading, _ in columns], list(map(list, lines)), labels)


def by_policy(title: str, header: list[str], lines: list[list[str]], several: bool, note: str = "") -> Table:
    """A table whose second column names the policy. That column is left out unless there are `several`."""
    if several:
        return Table(title, header, lines, 2, note)
    header, *lines = ([first, *rest] for first, _, *rest in [header, *lines])
    return Table(title, header, lines, 1, note)
