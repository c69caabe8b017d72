"""The chart of the probability of failure on demand over the test cycle."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...models.metrics import PFD_AVERAGE
from ..integrity import EDGES, name_of
from ..wording import Wording
from .plotting import COLOURS, INK, Chart, Spec, axis, curve, numbers, readout, scatter, wrapped

_Y = "probability of failure on demand"
#: Averages that differ by this factor need a logarithmic axis, which ends this far below the least of them.
_APART, _BELOW = 8, 20


def sawtooth_charts(words: Wording, rows: list[dict[str, Any]]) -> Iterator[Chart]:
    having = [row for row in rows if "pfd_curve" in row and row["metrics"].get(PFD_AVERAGE)]
    if not (shown := having[: len(COLOURS)]):
        return
    ends = np.array([row["pfd_curve"]["time"][place] for row in shown for place in (0, -1)])
    scale = words.time_axis(ends.max())
    x = scale.title("time in the test cycle")
    span = scale.factor * np.array([ends.min(), ends.max()])
    averages = [row["metrics"][PFD_AVERAGE] for row in shown]
    log = max(averages) > _APART * min(averages)
    floor = log * min(averages) / _BELOW
    traces, drawn = [], []
    for index, (row, average) in enumerate(zip(shown, averages, strict=True)):
        name = wrapped(row["name"], 30, 1) if len(shown) > 1 else "PFD"
        times = scale.factor * numbers(row["pfd_curve"]["time"])
        drawn.append(np.maximum(numbers(row["pfd_curve"]["pfd"]), floor))
        line = {"color": COLOURS[index], "width": 1.6}
        traces.append(curve(times, drawn[-1], index, name=name, line=line, **readout(x=x, y=_Y)))
        traces.append(_level(times[[0, -1]], average, {"color": COLOURS[index], "dash": "dash"}, "average"))
    values = np.concatenate(drawn)
    traces += _edges(span, floor if log else values.max() / 15, 1.3 * values.max())
    notes = ["Dashed lines are the averages, which decide the SIL band. Dotted lines are the bands' upper edges."]
    if len(shown) < len(having):
        notes.append(f"The first {len(shown)} of {len(having)} policies.")
    title = "Probability of failure on demand over the test cycle"
    yield Chart(title, traces, axis(x), axis(_Y, values, log), notes, wide=True)


def _level(span: Any, value: float, line: Spec, meaning: str, mode: str = "lines", **keys: Any) -> Spec:
    hover = {"hovertext": f"{meaning}: {value:.3g}", "hoverinfo": "text"}
    return scatter(span, [value, value], mode, line=line | {"width": 1.2}, showlegend=False, **hover, **keys)


def _edges(span: Any, low: float, high: float) -> Iterator[Spec]:
    """Those between these heights."""
    for level, edge in enumerate(EDGES, 1):
        if low < edge < high:
            text = {"text": [name_of(level), ""], "textposition": "bottom right"}
            yield _level(span, edge, {"color": INK, "dash": "dot"}, f"edge of {name_of(level)}", "lines+text", **text)
