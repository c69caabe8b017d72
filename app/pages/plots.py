"""Small plots that follow the typing. They are SVG, which is drawn at once."""

from collections.abc import Sequence

import numpy as np

from ...models.numbers import Array
from ...studies.report.markup import Html, tag
from ..measures import Measures
from . import widgets as w


def _points(x: Array, y: Array) -> str:
    return " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, y, strict=True) if np.isfinite(b))


def density_plot(measures: Measures, place: str) -> Html:
    """With the mean marked."""
    curve = measures.curves.get(place)
    if curve is None:
        return w.markup()
    width = 190
    height = 56
    words = measures.words
    end = float(curve.times[-1])
    x = np.array([0, *(width * curve.times / end), width])
    y = np.array([height, *(height - 0.95 * height * curve.density / curve.density.max()), height])
    mean = min(width * curve.mean / end, width)
    shapes = [
        tag("polygon", points=_points(x, y), class_="area"),
        tag("line", x1=f"{mean:.1f}", x2=f"{mean:.1f}", y1=0, y2=height, class_="mark"),
        tag("text", "0", x=0, y=height + 12),
        tag("text", words.duration(end, digits=2), x=width, y=height + 12, text_anchor="end"),
    ]
    told = (
        f"Mean {words.duration(curve.mean, digits=3)}. 8 in 10 from {words.span('mttf', curve.early, curve.late, 2)}."
    )
    picture = tag("svg", shapes, viewBox=f"0 0 {width} {height + 15}", width=width, role="img", aria_label=told)
    return w.markup(picture, tag("div", told, class_="hint"))


def line_plot(title: str, x: Array, y: Array, ticks: Sequence[tuple[float, str]], dot: tuple[float, float]) -> Html:
    """From zero up, so that a small change looks small."""
    left = 64
    width = 440
    top = 8
    height = 128
    highest = max(float(np.max(y, initial=0, where=np.isfinite(y))), dot[1]) or 1.0
    step = next(it for it in 10 ** np.floor(np.log10(highest)) * np.array([0.5, 1, 2, 5]) if highest <= 4 * it)
    levels = step * np.arange(np.ceil(highest / step) + 1)
    last = max(ticks[-1][0], 1)

    def across(value: Array | float) -> Array:
        return np.asarray(left + width * value / last)

    def up(value: Array | float) -> Array:
        return np.asarray(top + height * (1 - value / levels[-1]))

    shapes = []
    for level in levels:
        shapes.append(tag("line", x1=left, x2=left + width, y1=up(level), y2=up(level), class_="grid"))
        shapes.append(tag("text", f"{level:,.10g}", x=left - 6, y=up(level) + 4, text_anchor="end"))
    shapes += [tag("text", words, x=across(at), y=top + height + 16, text_anchor="middle") for at, words in ticks]
    shapes.append(tag("polyline", points=_points(across(x), up(y)), class_="curve"))
    shapes.append(tag("circle", cx=across(dot[0]), cy=up(dot[1]), r=5, class_="dot"))
    picture = tag("svg", shapes, viewBox=f"0 0 {left + width + 40} {top + height + 22}", role="img", aria_label=title)
    return tag("figure", tag("figcaption", title), picture)
