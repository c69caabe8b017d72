"""The table and the charts of the life that is left to parts with a reading."""

from collections.abc import Iterator
from itertools import islice

from ..phrases import JsonRow, amount
from ..wording import Wording
from .plotting import Chart, Spec, axis, curve, numbers, readout
from .table import Table

_FIGURES = {"mean": "mean", "q5": "5%", "q10": "10%", "q50": "50%", "q90": "90%"}
_CURVES = {"worn_out": "the data as given", "uncertain": "with its doubt"}


def remaining_life_tables(words: Wording, row: JsonRow, most: int) -> Iterator[Table]:
    if not (lives := row.get("remaining_life")):
        return
    shown = dict(islice(lives.items(), most))
    scale = words.time_axis(next(iter(shown.values()))["q90"])

    def cells(figures: JsonRow) -> list[str]:
        return [amount(scale.factor * figures[key], 3) for key in _FIGURES]

    lines = []
    for name, life in shown.items():
        lines.append([name, amount(life["level"]), amount(life["fails_at"]), *cells(life)])
        if "uncertain" in life:
            lines.append(["  with the doubt", "", "", *cells(life["uncertain"])])
    note = "Running time until it wears out, if nothing is done. Each percentage is the chance that it has by then."
    if len(shown) < len(lives):
        note += f" These are the soonest {len(shown)} of {len(lives):,}; remaining_life.csv has them all."
    yield Table(scale.title("Remaining life"), ["part", "reading", "fails at", *_FIGURES.values()], lines, 1, note)


def remaining_life_charts(words: Wording, row: JsonRow) -> Iterator[Chart]:
    for name, life in row.get("remaining_life", {}).items():
        if not (drawn := life.get("curve")):
            return
        scale = words.time_axis(drawn["time"][-1])
        x = scale.title("running time from today")
        y = "chance of having worn out, %"
        lines: list[Spec] = []
        for key in filter(drawn.get, _CURVES):
            named = {"name": _CURVES[key]} if "uncertain" in drawn else {}
            times = scale.factor * numbers(drawn["time"])
            chances = 100 * numbers(drawn[key])
            lines.append(curve(times, chances, len(lines), **named, **readout(x=x, y=y)))
        note = f"From a reading of {amount(life['level'])} to {amount(life['fails_at'])}, by wear alone."
        yield Chart(f"Remaining life of {name}", lines, axis(x), axis(y) | {"range": [0, 101]}, [note])
