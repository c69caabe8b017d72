"""The best rule with full knowledge: its recommendation, its short form, its table and its maps."""

import math
from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np

from ...models.numbers import Flags
from ..phrases import amount, percent
from ..results.outputs import StudyOutput
from ..results.tabulating import rule_line
from ..rules.maps import NO_WORK
from .breakdown import breakdown_charts
from .plotting import COLOURS, WAITING_COLOURS, Chart, Spec, axis, hover, literal, scatter, ticks
from .table import Table
from .tables import today_and_best, words_of
from .view import Decision

_NO_WORK = ("circle", "#c3ccd4")
_COLOURS = (*COLOURS[:6], *WAITING_COLOURS, *COLOURS[6:], "#44aa99")
_SYMBOLS = ("square", "diamond", "triangle-up", "cross", "x", "star", "triangle-down", "pentagon")
_MOST_TICKS, _FEW_ROWS = 13, 8
_PALE = 0.3


def decision(study: StudyOutput) -> Decision:
    details = study.details
    verdict = details.get("verdict", "Follow this rule")
    change = details.get("difference") if "verdict" in details else None
    return Decision(today_and_best(study), details["minimize"], verdict, change, [details["proof"]], _in_short(study))


def _in_short(study: StudyOutput) -> Table:
    form = study.details.get("short_form", {"lines": [], "note": ""})
    rows = []
    before = None
    for line in form["lines"]:
        is_first = (line["unit"], line["state"]) != before
        when = "it works" if line["state"] == "working" else "it has failed"
        if line["when"] and line["state"] == "working":
            when = line["when"]
        elif line["when"]:
            when += f", and {line['when']}"
        elif not is_first:
            when += ", otherwise"
        rows.append([line["unit"], when, line["order"]])
        before = line["unit"], line["state"]
    title = "The rule in short"
    if review := study.details.get("review"):
        title += f", at a review {words_of(study).every(review)}"
    note = f"The first line that fits a unit gives its order; if none does, it gets no work. {form['note']}"
    return Table(title, ["unit", "if", "order"], rows, 3, note)


def rule_tables(study: StudyOutput, most: int) -> Iterator[Table]:
    """If the table is long, the lines that order work most often."""
    details = study.details
    if not (lines := details.get("rules")):
        return
    size = details["rule_lines"]
    title, note = "The whole rule", ""
    if size > most:
        working = [line for line in lines if line["visits"] and set(line["orders"].values()) != {"none"}] or lines
        often = sorted(range(len(working)), key=lambda place: -working[place]["visits"])[:most]
        lines = [working[place] for place in sorted(often)]
        title = f"The {len(lines)} lines of the rule that order work most often"
        file = "rules.csv" if size == len(details["rules"]) else "all_rules.csv"
        note = f"All {size:,} lines are in {file}, in the study's folder."
    if any(order.endswith("(2)") for line in lines for order in line["orders"].values()):
        note = f"Orders join their queues in the turn shown. {note}".rstrip()
    header = list(rule_line(lines[0], details["visits_per"]))
    rows = [
        [*line["when"].values(), *(_order(it) for it in line["orders"].values()), amount(line["visits"], 2)]
        for line in lines
    ]
    yield Table(title, header, rows, len(header) - 1, note)


def _order(order: str) -> str:
    return "-" if order == "none" else order


def rule_charts(study: StudyOutput) -> Iterator[Chart]:
    if "rule_maps" in study.details and not study.error:
        grids = study.details["rule_maps"]
        yield from (_map(grid, alone=len(grids) == 1) for grid in grids)
        yield from breakdown_charts(words_of(study), today_and_best(study))


def _map(grid: dict[str, Any], alone: bool) -> Chart:
    """A mark for each situation. Shapes tell the orders apart in grey print."""
    cells, met = np.array(grid["cells"]), np.array(grid["met"])
    up, across = grid["up"], grid["across"]
    tall = len(cells) > _FEW_ROWS
    size = float(np.clip(min(140 * (1 + tall) / cells.shape[0], 300 * (1 + alone) / cells.shape[1]), 4, 18))
    data = []
    for place, style in _styles(grid["orders"], np.unique(cells[cells >= 0]).tolist()):
        name = {"name": literal(grid["orders"][place])}
        for among, opacity in ((met, 1.0), (~met, _PALE)):
            if (where := among & (cells == place)).any():
                data.append(_marks(grid, where, place, style | {"size": size, "opacity": opacity}) | name)
                name = {}
    notes = []
    if (~met & (cells >= 0)).any():
        notes.append("Pale marks are situations that do not come about while the rule is followed.")
    if not grid["whole"]:
        notes.append(f"The rule goes by more than this. These are its orders {percent(grid['share'])} of the time.")
    title = f"Orders for {grid['unit']}"
    return Chart(title, data, _side(across), _side(up), notes, wide=alone, tall=tall)


def _styles(orders: list[str], shown: list[int]) -> Iterator[tuple[int, Spec]]:
    marks = zip(cycle(_SYMBOLS), cycle(_COLOURS))
    for place in shown:
        symbol, colour = _NO_WORK if orders[place] == NO_WORK else next(marks)
        yield place, {"symbol": symbol, "color": colour}


def _marks(grid: dict[str, Any], where: Flags, order: int, style: Spec) -> Spec:
    rows, columns = (places.tolist() for places in np.nonzero(where))
    lines = (
        [_at(grid["up"], row), _at(grid["across"], column), grid["orders"][order]]
        for row, column in zip(rows, columns, strict=True)
    )
    return scatter(columns, rows, "markers", marker=style, **hover(lines))


def _at(side: dict[str, Any], place: int) -> str:
    return f"{side['title']}: {side['labels'][place]}"


def _side(side: dict[str, Any]) -> Spec:
    labels = side["labels"]
    marked = np.arange(len(labels))[:: -math.ceil(len(labels) / _MOST_TICKS)]  # the last is often "failed"
    found = axis(side["title"]) | ticks(marked, (labels[place] for place in marked))
    return found | {"range": [-0.7, len(labels) - 0.3], "gridcolor": "#f3f5f6"}
