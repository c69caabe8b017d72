"""One simulated history as a chart: what each unit was doing, and when the plant was down."""

from typing import Any

from .. import limits
from ..waiting import cause_words
from ..wording import Wording
from .plotting import (
    BLUE,
    COLOURS,
    GREEN,
    INK,
    ORANGE,
    RED,
    WAITING_COLOURS,
    Chart,
    Spec,
    axis,
    hover,
    names_axis,
    points,
    scatter,
    wrapped,
)

#: A spell is [from, to, what was going on].
_Spell = list[Any]
#: In the order drawn. Other activities are a diagram's states.
_COLOURS = {
    "standing by": "#d9dde1",
    "inspection": GREEN,
    "planned work": BLUE,
    "planning": WAITING_COLOURS[0],
    "waiting for a spare": WAITING_COLOURS[1],
    "waiting for working hours": WAITING_COLOURS[2],
    "waiting": "#cc79a7",
    "repair": ORANGE,
    "failed": RED,
    "down": INK,
}
#: A spell shorter than this share of the chart gets a tick, or it would not be seen.
_VISIBLE = 0.004


def timeline_chart(words: Wording, timeline: dict[str, Any]) -> Chart | None:
    lanes: list[tuple[str, list[_Spell]]] = [("the plant", timeline.get("plant", []))]
    lanes += [(name, spells) for name, spells in timeline.get("units", {}).items() if spells]
    states = [spell[2] for spell in timeline.get("states", [])]
    lanes += [(name, [it for it in timeline["states"] if it[2] == name]) for name in dict.fromkeys(states)]
    if not any(spells for _, spells in lanes):
        return None
    notes = [
        "One simulated history, of middling downtime. Short spells are drawn as ticks; zoom in to see their length."
    ]
    if len(lanes) > limits.TIMELINE_LINES:
        notes.append(f"The first {limits.TIMELINE_LINES - 1} of {len(lanes) - 1} lines.")
        lanes = lanes[: limits.TIMELINE_LINES]
    if words.end and timeline["until"] < 0.999 * words.end:
        notes.append(f"Only its first {words.duration(timeline['until'], digits=2)} are drawn.")
    scale = words.time_axis(timeline["until"])
    by_activity: dict[str, list[tuple[int, _Spell]]] = {name: [] for name in _COLOURS}
    for place, (_, spells) in enumerate(lanes):
        for spell in spells:
            by_activity.setdefault("in the state" if states and place else spell[2], []).append((place, spell))
    data = [trace for name, own in by_activity.items() if own for trace in _traces(words, name, own, timeline["until"])]
    across = axis(scale.title(f"time {words.since}")) | {"range": [0, scale.factor * timeline["until"]]}
    return Chart(
        "One history, as it might go",
        data,
        across,
        names_axis([name for name, _ in lanes]),
        notes,
        "overlay",
        wide=True,
    )


def _traces(words: Wording, activity: str, spells: list[tuple[int, _Spell]], until: float) -> list[Spec]:
    factor = words.time_axis(until).factor
    colour = _COLOURS.get(activity, COLOURS[5])

    def texts(own: list[tuple[int, _Spell]]) -> Spec:
        return hover(
            [f"{what} for {words.duration(end - start, digits=3)}", f"from {words.duration(start)}"]
            for _, (start, end, what) in own
        )

    bars: Spec = {
        "type": "bar",
        "orientation": "h",
        "base": points([factor * start for _, (start, _, _) in spells]),
        "x": points([factor * (end - start) for _, (start, end, _) in spells]),
        "y": [place for place, _ in spells],
        "width": 0.6,
        "marker": {"color": colour, "line": {"width": 0}},
        "name": wrapped(cause_words(activity), 30),
        "legendgroup": activity,
    }
    short = [(place, spell) for place, spell in spells if spell[1] - spell[0] < _VISIBLE * until]
    if not short or activity == "standing by":
        return [bars | texts(spells)]
    tick = {"symbol": "line-ns", "size": 13, "line": {"color": colour, "width": 2}}
    starts = [factor * spell[0] for _, spell in short]
    places = [place for place, _ in short]
    return [bars | texts(spells), scatter(starts, places, "markers", marker=tick, legendgroup=activity, **texts(short))]
