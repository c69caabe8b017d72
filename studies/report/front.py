"""The chart of a Pareto front."""

from functools import partial
from typing import Any

import numpy as np

from ..phrases import JsonRow, listed
from ..results.outputs import StudyOutput
from ..results.rows import evenly
from ..wording import Wording
from .measures import Measure
from .plotting import (
    BLUE,
    GREY,
    Chart,
    axis,
    error_bars,
    extent,
    figure_text,
    hover,
    marker,
    points,
    scatter,
    spans_decades,
    wrapped,
)
from .tables import words_of

_MOST_POINTS, _MOST_VARIABLES = 500, 14
#: Today's policy is left off if it lies so many widths of the front away that the front would shrink to a speck.
_FAR = 5


def front_chart(study: StudyOutput) -> Chart:
    details = study.details
    words = words_of(study)
    shown = study._rows.take(evenly(len(study._rows), _MOST_POINTS, details["knee"]))
    measures = [Measure.over(words, objective["name"], shown) for objective in details["objectives"]]
    up, across, *others = sorted(measures, key=lambda measure: measure.source != "unavailability")
    lines = partial(_hover_lines, details, words, measures)
    x, y = across.column(shown), up.column(shown)
    style: dict[str, Any] = {"color": BLUE, "size": 7}
    if others:
        scale = {"title": {"text": wrapped(others[0].title, 40, 1), "side": "right"}, "thickness": 12}
        style = {"color": points(others[0].column(shown)), "colorscale": "Viridis", "colorbar": scale, "size": 9}
    data = [scatter(x, y, "markers", name="front", marker=style, **hover(map(lines, next(shown.slabs()))))]
    notes = ["No point can gain in one objective without losing in another."]
    for key, reach in (("error_x", across.reach(shown)), ("error_y", up.reach(shown))):
        if (reach > 0).any():
            data[0][key] = error_bars(reach, reach, GREY)
            notes.append("Whiskers are 95% intervals of the simulation.")
    knee = study._rows.row(details["knee"])
    data.append(marker(across.at(knee), up.at(knee), "best compromise", **hover([lines(knee)])))
    if today := details.get("today"):
        if _in_sight(across.at(today), x) and _in_sight(up.at(today), y):
            data.append(marker(across.at(today), up.at(today), "today", **hover([["today", *lines(today)]])))
        else:
            notes.append(f"Today's policy is off the chart ({'; '.join(_readings([across, up], today))}).")
    if len(shown) < len(study._rows):
        notes.append(f"{len(shown):,} of {len(study._rows):,} policies are drawn.")
    title = f"Trade-off between {listed(measure.name for measure in measures)}"
    return Chart(title, data, axis(across.title, x), axis(up.title, y), notes)


def _hover_lines(details: JsonRow, words: Wording, measures: list[Measure], row: JsonRow) -> list[str]:
    names = details["varied"]
    if len(names) > _MOST_VARIABLES:
        names = [name for name in names if row["parameters"][name] != 0]
    texts = [words.policy(row["parameters"], [name]) for name in names[:_MOST_VARIABLES]]
    if len(names) > _MOST_VARIABLES:
        texts.append(f"and {len(names) - _MOST_VARIABLES} more")
    texts += _readings(measures, row)
    if any(objective["name"] == "availability" for objective in details["objectives"]):
        texts.append(words.metric(row, "availability"))
    if "marginal_cost" in row:
        texts.append(f"{details['marginal_cost_unit']}: {words.money(row['marginal_cost'], digits=3)}")
    return texts


def _readings(measures: list[Measure], row: JsonRow) -> list[str]:
    return [f"{measure.title}: {figure_text(measure.at(row))}" for measure in measures]


def _in_sight(value: float, front: Any) -> bool:
    if spans_decades(front):
        return value > 0
    low, high = extent(front)
    distance = max(low - value, value - high)
    return bool(np.isfinite(value)) and (low == high or distance <= _FAR * (high - low))
