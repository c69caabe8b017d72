"""The best rule for plant that is seen only in part: where its money goes, its orders, and a sample life."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np

from ..phrases import amount, listed, percent
from ..results.outputs import StudyOutput
from ..wording import Wording
from .plotting import BLUE, COLOURS, INK, RED, Chart, Spec, axis, curve, hover, literal, names_axis, points, scatter
from .table import Table
from .tables import today_and_best, words_of
from .view import Decision

_Life = dict[str, Any]
_NEW, _WORN = np.array([226, 232, 237]), np.array([240, 178, 70])
_REPAIRS = (("diamond", BLUE), ("square", COLOURS[2]), ("triangle-up", COLOURS[4]), ("star", COLOURS[5]))
_MOST_CURVES = 6


def decision(study: StudyOutput) -> Decision:
    details = study.details
    by_order: dict[str, list[str]] = {}
    for unit, order in details["first_orders"].items():
        by_order.setdefault(order, []).append(unit)
    lines = [[listed(units, 20), order] for order, units in by_order.items()]
    note = "Later orders go by what is found. For those, give the history so far to availopt advise."
    first = Table("The rule's orders at the start", ["unit", "order"], lines, 2, note)
    rows = today_and_best(study)
    change = details.get("difference")
    return Decision(rows, details["minimize"], details["verdict"], change, [details["proof"]], first)


def observed_tables(study: StudyOutput, most: int) -> Iterator[Table]:
    if "sample_life" not in study.details or study.error:
        return
    words, rows = words_of(study), today_and_best(study)
    period, length = words.period
    spent = f"Where the money goes, {period}"
    if study.details["minimize"] == "life_cycle_cost":
        period = words.over("life_cycle_cost")
        length = 1.0
        spent = f"Where the money goes, {period}, in present value"
    names = [row["name"] for row in rows]
    accounts = [name for name in rows[0]["spending"] if any(row["spending"][name] for row in rows)]
    if accounts:
        lines = [[name, *(words.money(length * row["spending"][name], digits=3) for row in rows)] for name in accounts]
        yield Table(spent, ["", *names], lines)
    orders = [(unit, option) for unit, own in rows[0]["orders"].items() for option in own]
    lines = [
        [unit, option, *(amount(length * row["orders"][unit][option], 2) for row in rows)] for unit, option in orders
    ]
    note = f"The first {most} of {len(lines):,} lines." if len(lines) > most else ""
    yield Table(f"Orders at reviews, on average {period}", ["unit", "order", *names], lines[:most], 2, note)


def observed_charts(study: StudyOutput) -> Iterator[Chart]:
    if "sample_life" not in study.details or study.error:
        return
    life = study.details["sample_life"]
    words = words_of(study)
    review = study.details["review"]
    scale = words.time_axis(review * len(life["down"]))
    step = scale.factor * review
    across = axis(scale.title(f"time {words.since}")) | {"range": [-step, step * len(life["down"])]}
    yield _at_work(life, words, review, step, across, len(study.rows[0]["orders"]))
    yield _beliefs(life, step, across)


def _at_work(life: _Life, words: Wording, review: float, step: float, across: Spec, units: int) -> Chart:
    """A lane for each unit, with a cell at each review."""
    lanes = ["the plant", *life["units"]]
    cells: dict[tuple[str, str], list[tuple[int, int]]] = {}
    for lane, unit in enumerate(life["units"].values(), 1):
        for condition in unit["conditions"]:
            own = [(at, lane) for at, it in enumerate(unit["condition"]) if it == condition]
            cells.setdefault((condition, _colour(unit["conditions"], condition)), []).extend(own)
    cells["plant down", INK] = [(at, 0) for at, down in enumerate(life["down"]) if down]

    def told(places: list[tuple[int, int]]) -> Spec:
        return hover(
            _lines(life, lanes[lane] if lane else None, at, words.duration(at * review)) for at, lane in places
        )

    data = [_cells(name, colour, own, step) | told(own) for (name, colour), own in cells.items() if own]
    for order, style in _styles(life):
        units_orders = enumerate((unit["orders"] for unit in life["units"].values()), 1)
        own = [(at, lane) for lane, orders in units_orders for at, it in enumerate(orders) if it == order]
        times, heights = np.transpose(own)
        data.append(scatter(step * times, heights, "markers", name=literal(order), marker=style, **told(own)))
    notes = ["Colours are the true stages at each review, which the rule does not see. Marks are its orders."]
    if units > len(life["units"]):
        notes.append(f"The first {len(life['units'])} of {units:,} units.")
    return Chart("The rule at work on a sample life", data, across, names_axis(lanes), notes, "overlay", wide=True)


def _colour(conditions: list[str], condition: str) -> str:
    if condition == conditions[-1]:
        return RED
    worn = conditions.index(condition) / max(len(conditions) - 2, 1)
    return "#" + "".join(f"{round(it):02x}" for it in _NEW + worn * (_WORN - _NEW))


def _cells(name: str, colour: str, places: list[tuple[int, int]], step: float) -> Spec:
    times, lanes = np.transpose(places)
    bars = {"type": "bar", "orientation": "h", "base": points(step * (times - 0.5)), "x": [step] * len(times)}
    marker = {"color": colour, "line": {"width": 0.5, "color": "white"}}
    return bars | {"y": lanes.tolist(), "width": 0.7, "marker": marker, "name": literal(name)}


def _styles(life: _Life) -> Iterator[tuple[str, Spec]]:
    repairs = cycle(_REPAIRS)
    for order in dict.fromkeys(it for unit in life["units"].values() for it in unit["orders"] if it != "none"):
        symbol, colour = ("circle", "white") if order == "inspect" else next(repairs)
        yield order, {"symbol": symbol, "color": colour, "size": 9, "line": {"color": INK, "width": 1}}


def _lines(life: _Life, name: str | None, at: int, time: str) -> list[str]:
    if name is None:
        return [f"the plant is down at {time}"]
    unit = life["units"][name]
    chances = zip(unit["conditions"], unit["chances"][at], strict=True)
    return [
        f"{name} at {time}: truly {unit['condition'][at]}",
        f"seen: {unit['seen'][at] or 'nothing'}",
        "believed: " + ", ".join(f"{stage} {percent(chance)}" for stage, chance in chances if chance),
        f"order: {unit['orders'][at]}",
    ]


def _beliefs(life: _Life, step: float, across: Spec) -> Chart:
    data = []
    for place, (name, unit) in enumerate(list(life["units"].items())[:_MOST_CURVES]):
        chances = np.array(unit["chances"])
        worst = chances[:, max(len(unit["conditions"]) - 2, 1) :].sum(axis=1)
        data.append(curve(step * np.arange(len(worst)), worst, place, name=literal(name)))
    notes = ["In the same life, before each decision. For a unit with one stage, it is the chance of having failed."]
    if len(life["units"]) > _MOST_CURVES:
        notes.append(f"The first {_MOST_CURVES} units.")
    up = axis("chance of last stage or failed", log=False) | {"range": [-0.02, 1.02]}
    return Chart("What the rule believes", data, across, up, notes, wide=True)
