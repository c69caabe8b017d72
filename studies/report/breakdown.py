"""Charts of where the downtime and the money go."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...models.numbers import Array
from ...models.plant import CAUSES
from ..phrases import capital
from ..wording import Wording
from .measures import Measure
from .plotting import (
    BLUE,
    COLOURS,
    GREY,
    MOST_BARS,
    Chart,
    axis,
    bars,
    figure_text,
    hover,
    names_axis,
    numbers,
    wrapped,
)

_Row = dict[str, Any]
_PATTERNS = ("", "/", "", "\\", "", ".", "", "x")


def breakdown_charts(words: Wording, rows: list[_Row]) -> Iterator[Chart]:
    """The last row is the one recommended. A row before it is what that is set against."""
    rows = [row for row in rows if row.get("breakdown") and row["metrics"].get("availability")]
    items = [item for row in rows for item in row["breakdown"]]
    parts = list(dict.fromkeys(item["part"] for item in items))
    causes = list(dict.fromkeys(item["cause"] for item in items))
    if len(parts) * len(causes) <= 1:
        return
    place_of = {part: index for index, part in enumerate(parts)}
    for metric in ("availability", "cost_rate"):
        measure = Measure.of(words, metric)
        values = np.zeros((len(rows), len(parts), len(causes)))
        for index, row in enumerate(rows):
            for item in row["breakdown"]:
                values[index, place_of[item["part"]], causes.index(item["cause"])] += numbers(item[measure.source])
        values = np.nan_to_num(measure.scaled(values))
        if len(parts) == 1 and values.any():
            yield _by_cause(measure, rows, causes, values[:, 0])
        elif values[-1].any():
            yield _by_part(measure, rows[-1], parts, causes, values[-1])


def _largest(names: list[str], values: Array) -> tuple[list[str], Array]:
    """Ranks the rows of `values`, leaves out the empty ones, and sums the smallest into one."""
    order = [i for i in np.argsort(-values.sum(axis=1), kind="stable").tolist() if values[i].any()]
    if len(order) <= MOST_BARS:
        return [names[i] for i in order], values[order]
    kept, rest = order[: MOST_BARS - 1], order[MOST_BARS - 1 :]
    return [*(names[i] for i in kept), f"{len(rest)} others"], np.vstack([values[kept], values[rest].sum(axis=0)])


def _by_cause(measure: Measure, rows: list[_Row], causes: list[str], values: Array) -> Chart:
    names, ranked = _largest(causes, values.T)
    data = []
    for row, lengths in zip(rows, ranked.T, strict=True):
        texts = ([name, f"{measure.title}: {figure_text(x)}"] for name, x in zip(names, lengths, strict=True))
        trace = bars(lengths, BLUE if row is rows[-1] else GREY) | hover(texts)
        if len(rows) > 1:
            trace["name"] = wrapped(row["name"], 30, 1)
        data.append(trace)
    return Chart(f"{capital(measure.name)} by cause", data, axis(measure.title, values, False), names_axis(names))


def _by_part(measure: Measure, row: _Row, parts: list[str], causes: list[str], values: Array) -> Chart:
    names, ranked = _largest(parts, values)
    styles = causes
    if set(causes) & set(CAUSES):
        styles = list(dict.fromkeys([*CAUSES, *causes]))
    data = []
    for cause, lengths in zip(causes, ranked.T, strict=True):
        if lengths.any():
            index = styles.index(cause)  # so that a cause looks the same in every chart
            texts = (
                [f"{it}: {cause}", f"{measure.title}: {figure_text(x)}"] for it, x in zip(names, lengths, strict=True)
            )
            data.append(bars(lengths, COLOURS[index % 8], name=wrapped(cause, 30, 1), **hover(texts)))
            data[-1]["marker"]["pattern"] = {"shape": _PATTERNS[index % 8], "fillmode": "overlay", "solidity": 0.15}
    notes = []
    if "name" in row:
        notes.append(f"With the policy “{row['name']}”.")
    title = f"{capital(measure.name)} by part and cause"
    return Chart(title, data, axis(measure.title, values, False), names_axis(names), notes, "stack")
