"""Plotly figures as plain data, and the pieces that the charts share.

Plotly reads text as a dialect of HTML, so every string that reaches a figure goes through `literal`.
"""

import html
import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...models.numbers import Array
from ..phrases import amount
from ..results.rows import evenly
from ..terminal import printable

Spec = dict[str, Any]

#: Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes and patterns carry over to grey print.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#222222", "#999999")
BLUE, ORANGE, GREEN, RED, _, SKY, INK, GREY = COLOURS
#: For planning, for a spare and for working hours.
WAITING_COLOURS = ("#ddcc44", "#882255", "#6655bb")
_DASHES = ("solid", "dash", "dot", "dashdot")
_MOST_MARKED = 40


@dataclass
class Chart:
    """`title` and `notes` are plain text. `small` charts stand three in a row, and a `wide` one alone.

    A `tall` one has half as much height again.
    """

    title: str
    data: list[Spec]
    x: Spec
    y: Spec
    notes: list[str] = field(default_factory=list)
    barmode: str = "group"
    small: bool = False
    wide: bool = False
    tall: bool = False

    @property
    def note(self) -> str:
        return " ".join(dict.fromkeys(self.notes))

    def figure(self) -> Spec:
        legend = sum("name" in trace for trace in self.data)
        height = (250 if self.small else 320) + 160 * self.tall + 16 * max(0, legend - 3)
        if self.y.get("showgrid") is False and self.data[0]["type"] != "heatmap":
            lines = max(text.count("<br>") + 1 for text in self.y["ticktext"])
            height = 80 + len(self.y["ticktext"]) * max(32, 16 * lines + 4)
            if legend:
                height += 18 + 12 * legend
            height = max(170, height)
        layout = {
            "xaxis": self.x,
            "yaxis": self.y,
            "height": height,
            "barmode": self.barmode,
            "showlegend": bool(legend),
            "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
            "margin": {"l": 20, "r": 20, "t": 12, "b": 20},
            "font": {"family": "system-ui, Arial, sans-serif", "size": 12, "color": INK},
            "hovermode": "closest",
            "hoverlabel": {"align": "left", "bgcolor": "white", "font": {"color": INK}},
            "plot_bgcolor": "white",
        }
        return {"data": [{"showlegend": "name" in trace} | trace for trace in self.data], "layout": layout}

    def standing_alone(self) -> Spec:
        """The figure with its title and note inside it."""
        figure = self.figure()
        layout = figure["layout"]
        note = [f"<sub>{literal(line)}</sub>" for line in textwrap.wrap(self.note, 120)]
        room = 70 + 22 * len(note)
        layout["title"] = {"text": "<br>".join([literal(self.title), *note]), "y": 1, "yanchor": "top"}
        layout["title"]["pad"] = {"t": 20}
        layout["margin"]["t"] += room
        layout["height"] += room
        return figure


def literal(text: object) -> str:
    """Text that Plotly shows as it is: no tags, entities, template fields or TeX."""
    return html.escape(printable(str(text)), quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def wrapped(text: object, width: int = 20, lines: int = 3) -> str:
    """Lines break at spaces and after underscores. What does not fit is cut off."""
    found = [""]
    for word in re.findall(rf"[^ _]{{0,{width - 1}}}[ _]|[^ _]{{1,{width}}}", str(text)[: width * lines + 1]):
        if len(found[-1] + word.rstrip()) > width:
            found.append("")
        found[-1] += word
    shown = "<br>".join(literal(line.rstrip()) for line in found[:lines])
    if len(found) > lines:
        shown += "…"
    return shown


def numbers(values: Any) -> Array:
    """Floats, with NaN for whatever is missing or infinite."""
    array = np.array(values, dtype=float)
    return np.where(np.isfinite(array), array, np.nan)


def points(values: Any) -> Any:
    """Lists of floats, with None for a gap."""
    array = numbers(values)
    return np.where(np.isnan(array), np.array(None), array).tolist()


def extent(values: Any) -> tuple[float, float]:
    array = numbers(values)
    known = array[~np.isnan(array)]
    if not known.size:
        return 0.0, 0.0
    return float(known.min()), float(known.max())


def typical(values: Any) -> float:
    """The size that sets the unit of a column or an axis: the median of those that are known."""
    sizes = np.abs(numbers(values))
    sizes = sizes[sizes > 0]
    if not sizes.size:
        return 0.0
    return float(np.median(sizes))


def hover(lines: Iterable[Iterable[str]]) -> Spec:
    """The lines of text for each point."""
    return {"hovertext": ["<br>".join(wrapped(line, 60) for line in each) for each in lines], "hoverinfo": "text"}


def readout(**axes: str) -> Spec:
    """Hover text that names a point's coordinates, given the title of each."""
    lines = (f"{literal(title)}: %{{{key}:,.5~g}}" for key, title in axes.items())
    return {"hovertemplate": "<br>".join(lines) + "<extra></extra>"}


def ticks(places: Any, texts: Iterable[object]) -> Spec:
    return {"tickvals": points(places), "ticktext": [wrapped(text) for text in texts]}


def spans_decades(values: Any) -> bool:
    low, high = extent(values)
    return low > 0 and high > 50 * low


def round_values(low: float, high: float) -> list[float]:
    """At most eight or so round numbers for a logarithmic scale."""
    first = math.floor(math.log10(low))
    last = min(math.ceil(math.log10(high)), 307)
    decades = math.log10(high) - math.log10(low)
    if decades < 1.1:
        digits = [1, 2, 3, 5, 7]
    elif decades < 2.1:
        digits = [1, 2, 5]
    elif decades < 3.1:
        digits = [1, 3]
    else:
        digits = [1]
    return [digit * 10.0**power for power in range(first, last + 1, int(decades / 7) + 1) for digit in digits]


def axis(title: str, values: Any = (), log: bool | None = None) -> Spec:
    """Unless told, it is logarithmic where the values span decades."""
    low, high = extent(values)
    size = max(-low, high)
    found = {
        "title": {"text": wrapped(title, 42, 2), "standoff": 8},
        "automargin": True,
        "gridcolor": "#e6e9ec",
        "linecolor": GREY,
        "ticks": "outside",
        "tickcolor": GREY,
        "zeroline": False,
        "exponentformat": "none" if size == 0 or 1e-4 <= size < 1e9 else "e",
        "separatethousands": True,
    }
    if log is None:
        log = spans_decades(values)
    if log and low > 0 and high > 3 * low:
        marks = round_values(low, high)
        return found | {"type": "log"} | ticks(marks, map(amount, marks))
    return found | {"type": "linear"}


def names_axis(names: Sequence[object], title: str = "", *, downward: bool = True) -> Spec:
    """Names at 0, 1, 2…, so that Plotly neither merges them nor reads them as numbers or dates."""
    ends = [-0.5, len(names) - 0.5]
    most_names = 12
    if downward:
        ends.reverse()
        most_names = 40
    shown = evenly(len(names), most_names)
    return axis(title) | ticks(shown, (names[i] for i in shown)) | {"showgrid": False, "ticks": "", "range": ends}


def error_bars(below: Any, above: Any, colour: str = INK) -> Spec:
    return {"array": points(above), "arrayminus": points(below), "color": colour, "thickness": 1.2, "width": 3}


def scatter(x: Any, y: Any, mode: str, **keys: Any) -> Spec:
    return {"type": "scatter", "x": points(x), "y": points(y), "mode": mode, **keys}


def curve(x: Any, y: Any, index: int = 0, /, **keys: Any) -> Spec:
    """The line at this place in a family. Its points are marked if they are few."""
    colour = COLOURS[index % len(COLOURS)]
    style = {"line": {"color": colour, "dash": _DASHES[index % len(_DASHES)]}, "marker": {"color": colour}}
    mode = "lines+markers" if len(x) <= _MOST_MARKED else "lines"
    return scatter(x, y, mode, **style | keys)


def marker(x: float, y: float, name: str, **keys: Any) -> Spec:
    """A cross for today's policy, and a star for the one recommended."""
    style: Spec = {"symbol": "star", "color": RED, "size": 16}
    if name == "today":
        style = {"symbol": "x", "color": INK, "size": 11}
    style["line"] = {"color": "white", "width": 1}
    return scatter([x], [y], "markers", name=literal(name), marker=style, cliponaxis=False, **keys)


def bars(lengths: Any, colour: str | list[str], **keys: Any) -> Spec:
    """Bars that lie along a `names_axis`."""
    places = list(range(len(lengths)))
    return {"type": "bar", "orientation": "h", "x": points(lengths), "y": places, "marker": {"color": colour}, **keys}


def figure_text(value: float, digits: int = 4) -> str:
    if not math.isfinite(value):
        return "none"
    return amount(value, digits)
