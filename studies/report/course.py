"""Charts of availability and reliability from new to the horizon."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..analysis.differences import T_95
from ..phrases import capital
from ..wording import Wording
from .measures import Measure
from .plotting import COLOURS, Chart, axis, curve, numbers, readout, scatter, wrapped

_CURVES = {
    "availability": ("point_availability", "A(t)", "chance of being up", "chance of being down"),
    "reliability": ("reliability", "R(t)", "chance of no stop yet", "chance of a stop"),
}


def course_charts(words: Wording, rows: list[dict[str, Any]]) -> Iterator[Chart]:
    for key, (metric, symbol, meaning, opposite) in _CURVES.items():
        having = [row for row in rows if key in row.get("curves", {})]
        if not (shown := having[: len(COLOURS)]):
            continue
        measure = Measure.of(words, metric, np.concatenate([numbers(row["curves"][key]) for row in shown]))
        scale = words.time_axis(max(row["curves"]["time"][-1] for row in shown))
        x = scale.title(f"time {words.since}")
        y = f"{symbol}, {meaning}"
        source = key
        if measure.lack:
            y = f"1 − {symbol}, {opposite}"
            if key == "availability":
                source = "unavailability"
        bands = []
        lines = []
        drawn = []
        for index, row in enumerate(shown):
            time = scale.factor * numbers(row["curves"]["time"])
            values = measure.scaled(row["curves"][source], source != key)
            name = {}
            if len(shown) > 1:
                name["name"] = wrapped(row["name"], 30, 1)
            lines.append(curve(time, values, index, **name, **readout(x=x, y=y)))
            drawn.append(values)
            if errors := row["curves"].get("errors", {}).get(key):
                reach = T_95 * numbers(errors)
                outline = np.r_[values + reach, (values - reach)[::-1]].clip(0, 1)
                style = {"fill": "toself", "fillcolor": COLOURS[index], "opacity": 0.2, "hoverinfo": "skip"}
                bands.append(scatter(np.r_[time, time[::-1]], outline, "none", **style))
        notes = []
        if bands:
            notes.append("Bands are 95% intervals of the simulation.")
        if len(shown) < len(having):
            notes.append(f"The first {len(shown)} of {len(having)} policies.")
        title = f"{capital(key)} over time"
        yield Chart(title, bands + lines, axis(x), axis(y, np.concatenate(drawn), False), notes)
