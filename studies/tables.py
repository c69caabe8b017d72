"""A study's results as small tables of text, for the terminal and the report."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..models.metrics import LONG_RUN
from .results import StudyResult
from .rows import evenly
from .wording import CHANCES, Wording, amount, chance, label, percent, value_text

_Row = dict[str, Any]


class Table(NamedTuple):
    """The first `labels` columns hold names; the rest hold figures."""

    title: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1


def tables_of(study: StudyResult, most: int) -> Iterator[Table]:
    """A long table shows at most this many rows, evenly spread."""
    details, size = study.details, len(study._rows)
    words = Wording(details["time_unit"], details.get("durations", ()))
    if indices := details.get("indices"):
        yield _indices(words, details, indices, most)
    elif study.kind in ("evaluate", "optimize") and size == 1:
        rows = [*([details["today"]] if "today" in details else []), study._rows.row(0)]
        yield _side_by_side(words, rows, details.get("varied", []), most)
        if len(breakdown := rows[-1].get("breakdown", [])) > 1 and rows[-1]["metrics"].get("availability"):
            yield _breakdown(breakdown, most)
    elif size:
        picks = evenly(size, most, details.get("knee", 0))
        rows = [row for slab in study._rows.take(picks).slabs() for row in slab]
        yield _listing(words, study, rows, "" if len(rows) == size else f"{len(rows)} of {size:,} rows")


def _heading(words: Wording, metric: str) -> str:
    return f"{label(metric)}, {unit}" if (unit := words.unit_of(metric)) else label(metric)


def _parameter(words: Wording, name: str) -> str:
    return f"{name}, {words.unit}" if name in words.durations else name


def _yearly(words: Wording, row: _Row, key: str) -> str:
    value, error = words.yearly(row["metrics"]).get(key), words.yearly(row["errors"]).get(key)
    return "" if value is None else amount(value) + (f" ± {amount(error, 2)}" if error else "")


def _figures(words: Wording, rows: list[_Row], metrics: list[str]) -> dict[str, list[str]]:
    """Columns of text, by heading, without those that say nothing."""
    lasts = any(row["metrics"].get("availability") for row in rows)
    columns = {}
    for metric in metrics:
        if (lasts or metric not in LONG_RUN) and any(row["metrics"].get(metric) or metric in CHANCES for row in rows):
            yearly = {"unavailability": "downtime_hours_per_year", "cost_rate": "cost_per_year"}.get(metric)
            columns[_heading(words, metric)] = [words.figure(row, metric) for row in rows]
            if yearly and words.hours:
                heading = "downtime, h a year" if metric == "unavailability" else "cost a year"
                columns[heading] = [_yearly(words, row, yearly) for row in rows]
    return columns


def _side_by_side(words: Wording, rows: list[_Row], varied: list[str], most: int) -> Table:
    changed = [
        name for name in varied if len(varied) <= most or len({str(row["parameters"][name]) for row in rows}) > 1
    ]
    lines = [[_parameter(words, name), *(value_text(row["parameters"][name]) for row in rows)] for name in changed]
    lines += [[heading, *cells] for heading, cells in _figures(words, rows, list(rows[-1]["metrics"])).items()]
    return Table("", ["", *(row.get("name", "value") for row in rows)], lines)


def _breakdown(items: list[_Row], most: int) -> Table:
    down, cost = (sum(item[key] for item in items) for key in ("unavailability", "cost_rate"))
    ranked = sorted(items, key=lambda item: -item["unavailability"] / (down or 1) - item["cost_rate"] / (cost or 1))[
        :most
    ]
    shares = [
        (heading, key, whole)
        for heading, key, whole in (("downtime", "unavailability", down), ("cost", "cost_rate", cost))
        if whole
    ]
    lines = [
        [item["part"], item["cause"], *(percent(item[key] / whole) for _, key, whole in shares)] for item in ranked
    ]
    return Table("Where it goes", ["part", "cause", *(f"share of {heading}" for heading, _, _ in shares)], lines, 2)


def _listing(words: Wording, study: StudyResult, rows: list[_Row], title: str) -> Table:
    details, known = study.details, list(study._rows.solved.metrics)
    asked = [details["by"]] if "by" in details else [objective["name"] for objective in details.get("objectives", [])]
    usual = ["availability", "unavailability", "cost_rate", "point_availability", "reliability", "total_cost", "price"]
    columns = {"policy": [row["name"] for row in rows]} if study.kind == "compare" else {}
    varied = [] if study.kind == "compare" or len(details.get("varied", [])) > 8 else details.get("varied", [])
    for name in varied or [axis["name"] for axis in details.get("axes", [])][:8]:
        columns[_parameter(words, name)] = [value_text(row["parameters"].get(name)) for row in rows]
    figures = _figures(words, rows, [name for name in dict.fromkeys(usual + asked) if name in known])
    for metric in ("unavailability", "cost_rate") if words.hours else ():
        figures.pop(_heading(words, metric), None)
    columns |= {f"{heading} " * (heading in columns) or heading: cells for heading, cells in figures.items()}
    notes: dict[str, tuple[str, Any]] = {
        "rank": ("rank", str),
        "chance_best": ("chance of being best", percent),
        "marginal_cost": (details.get("marginal_cost_unit", ""), lambda value: amount(value, 3)),
        "knee": ("", lambda is_knee: "knee" * is_knee),
        "feasible": (" ", lambda feasible: "breaks a limit" * (not feasible)),
    }
    for key, (heading, text) in notes.items():
        if any(cells := [text(row[key]) if key in row else "" for row in rows]):
            columns[heading] = cells
    return Table(
        title, list(columns), [list(line) for line in zip(*columns.values(), strict=True)], int(study.kind == "compare")
    )


def _indices(words: Wording, details: _Row, indices: dict[str, _Row], most: int) -> Table:
    def with_reach(index: _Row, key: str, form: Any) -> str:
        low, high = index.get(f"{key}_interval", (0, 0))
        return f"{form(index[key])} ± {form((high - low) / 2)}" if high > low else str(form(index[key]))

    ranked, metric = list(indices.items())[:most], details["of"]
    if details["analysis"] == "sobol":
        lines = [
            [name, *(with_reach(it, key, "{:.3f}".format) for key in ("first_order", "total"))] for name, it in ranked
        ]
        return Table("Shares of variance, with 95% intervals", ["parameter", "first order", "total"], lines)
    if details["analysis"] == "morris":
        lines = [
            [name, with_reach(it, "mu_star", lambda x: amount(x, 2)), amount(it["mu"], 2), amount(it["sigma"], 2)]
            for name, it in ranked
        ]
        return Table(
            f"Effects on {_heading(words, metric)}",
            ["parameter", "mean size (mu*)", "mean (mu)", "spread (sigma)"],
            lines,
        )
    lines = [
        [
            name,
            amount(it["elasticity"], 3) + (f" ± {amount(it['error'], 2)}" if it.get("error") else "")
            if "elasticity" in it
            else "",
            " to ".join(map(amount, it["swing"])),
            " to ".join((chance if metric in CHANCES else amount)(value) for value in it["metric"]),
        ]
        for name, it in ranked
    ]
    return Table("", ["parameter", "elasticity", "as it goes from", _heading(words, metric)], lines)
