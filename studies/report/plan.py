"""A study's plan as a table and a chart."""

from collections.abc import Iterator
from typing import Any

from .. import limits
from ..phrases import amount, capital, is_number, with_error
from ..plans.lines import Line
from ..plans.tasks import IDLE, RUNNING
from ..plans.telling import called
from ..results.outputs import StudyOutput
from ..wording import UNPAID, Scale, Wording
from .plotting import BLUE, Chart, axis, bars, figure_text, hover, names_axis
from .table import Table
from .tables import table_of, words_of

#: The lines that the terminal and the head of the report show.
FEW_LINES = 10
_SAVINGS = {
    "saving_per_year": "saving a year",
    "downtime_hours_saved_per_year": "downtime saved, h a year",
    "output_saved_per_year": "output saved a year",
    "cost_rate_saved": "cost rate saved",
    "unavailability_saved": "unavailability saved",
    "shortfall_rate_saved": "shortfall saved",
}
_MONEY = ("saving_per_year", "cost_rate_saved")
_ENDS = {"high": " (top of range)", "low": " (bottom of range)", "": ""}
_ONE_BY_ONE = "A saving is what is lost if that one task goes back to today's, so savings need not add up."
_RANGE = "Within its range, a task alone adds under 1% of its own tag's share of the objective."
_NOTES = {
    "exact": f"{_RANGE} {_ONE_BY_ONE}",
    "accounts": f"{_RANGE} Ranges are estimates, from each tag by itself. A saving is the fall in what is put down to "
    "that tag or mode.",
    "none": "Today's policy could not be evaluated, so there are no savings.",
}


def plan_table(study: StudyOutput, most: int = FEW_LINES) -> Table:
    words = words_of(study)
    planning = study.details["planning"]
    whole = study.details["plan"]
    lines = whole[:most]
    key = planning["ranked_by"]
    columns = [
        ("tag", [called(line) if line["tag"] else "plant" for line in lines]),
        ("task", [line["task"] for line in lines]),
        ("today", [_value(words, line, "today") for line in lines]),
        ("best", [_best(words, line) for line in lines]),
        ("within 1%", [_near(words, line) for line in lines]),
        ("next due", [_due(words, line) for line in lines]),
        ("standard", [line.get("standard_name", "") for line in lines]),
        (_SAVINGS[key], [_saving(words, line, key) for line in lines]),
    ]
    notes = [_NOTES[planning["basis"]]]
    if planning["basis"] == "accounts" and any(line.get(key, 0) < 0 for line in lines):
        notes.append("One below zero may be a loss that has moved there from other work.")
    if words.end:
        notes.append("Ranges and savings are those of the long run.")
    if "limit" in planning:
        notes.append(f"Ranges count {planning['limit']} at its price.")
    if any(line["counted_in"] == RUNNING and line["due_date"] for line in lines):
        notes.append(f"Dates count from {planning['date']}. * By running time: later if the part stands still.")
    elif any(line["due_date"] for line in lines):
        notes.append(f"Dates count from {planning['date']}.")
    title = "The plan"
    if len(lines) < len(whole):
        title += f": the first {len(lines):,} of {len(whole):,} tasks"
        notes.append("plan.csv and the workbook have them all.")
    shown = [(heading, cells) for heading, cells in columns if any(cells)]
    return table_of(shown, labels=2)._replace(title=title, note=" ".join(notes))


def _value(words: Wording, line: Line, key: str) -> str:
    if line[key] is None:
        return ""
    if is_number(line[key]) and line["parameter"] in words.durations:
        return words.duration(line[key], digits=3)
    return words.parameter(line["parameter"], line[key])


def _best(words: Wording, line: Line) -> str:
    if line["advice"] in UNPAID:
        return str(line["advice"])
    return _value(words, line, "best") + _ENDS[line["at_bound"]]


def _near(words: Wording, line: Line) -> str:
    low, high = line["near_low"], line["near_high"]
    if low is None or low == high or line["advice"] in UNPAID:
        return ""
    return words.span(f"${line['parameter']}", low, high, digits=3)


def _due(words: Wording, line: Line) -> str:
    if line["due_in"] is None:
        return ""
    if line["overdue"]:
        return "overdue"
    if line["due_date"]:
        mark = "*" if line["counted_in"] == RUNNING else ""
        return f"{line['due_date']}{mark}"
    left = words.duration(line["due_in"], digits=3)
    return f"after running {left}" if line["counted_in"] == IDLE else f"in {left}"


def _saving(words: Wording, line: Line, key: str) -> str:
    if line.get(key) is None:
        return ""
    value = float(line[key])
    error = float(line.get(f"{key}_error") or 0)
    return words.money(value, error, 3) if key in _MONEY else with_error(value, error, 3)


def saving_charts(study: StudyOutput) -> Iterator[Chart]:
    words = words_of(study)
    key = study.details["planning"]["ranked_by"]
    saving: list[dict[str, Any]] = [line for line in study.details["plan"] if (line.get(key) or 0) > 0]
    if len(saving) < 2:
        return
    first = saving[: limits.BARS]
    title = _SAVINGS[key]
    if key in _MONEY:
        title = Scale(words.currency).title(title)
    lengths = [line[key] for line in first]
    texts = ([f"{called(line)}: {line['task']}", f"{title}: {figure_text(line[key])}"] for line in first)
    notes = []
    if rest := saving[limits.BARS :]:
        notes.append(f"Another {len(rest):,} tasks save {amount(sum(line[key] for line in rest), 3)} between them.")
    names = names_axis([called(line) for line in first])
    data = [bars(lengths, BLUE, **hover(texts))]
    yield Chart(f"{capital(_SAVINGS[key].partition(',')[0])}, by task", data, axis(title, lengths, False), names, notes)
