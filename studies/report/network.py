"""A network as SVG, from `in` on the left to `out` on the right, or from the top down if that fits the page better."""

from itertools import pairwise
from typing import Any, NamedTuple

from ...models.blocks import IN, OUT
from .layers import Layout, Route, laid_out
from .marks import Marks, parts_in
from .markup import Html, coordinates, tag

_Point = complex
_HEIGHT, _LETTER, _LONGEST_NAME = 26, 7, 24
_PAGE, _MARGIN = 1080, 22
#: Between two layers, and between two neighbours in one.
_LONG_GAP, _SHORT_GAP = 38, 26
#: A network with more links than this many for each member has faint ones.
_DENSE = 5
_ENDS = {IN: "in", OUT: "out"}


class _Frame(NamedTuple):
    """The size of a box, and the directions from layer to layer and within one."""

    box: _Point
    along: _Point
    across: _Point

    def extent(self, way: _Point) -> float:
        """Of a box, in one of the two directions."""
        return abs(self.box.real * way.real + self.box.imag * way.imag)

    def step(self, way: _Point) -> _Point:
        return way * (self.extent(way) + (_LONG_GAP if way == self.along else _SHORT_GAP))

    def size(self, layout: Layout) -> _Point:
        widest = max(map(len, layout.layers))
        inner = self.step(self.along) * (len(layout.layers) - 1) + self.step(self.across) * (widest - 1)
        return inner + self.box + 2 * _MARGIN * (1 + 1j)


def network_drawing(network: dict[str, Any], title: str, marks: Marks) -> Html | None:
    """None if it is too large. One with very many links comes without them."""
    members = network["members"]
    layout = None
    if "links" in network:
        layout = laid_out(len(members), [(tail, head) for tail, head in network["links"]])
    if layout is None:
        return None
    labels = [(_label(member), marks.tags(member)) for member in members]
    box = complex(max(40, 14 + _LETTER * max(len(f"{name} {tags}".strip()) for name, tags in labels)), _HEIGHT)
    frame = min(_Frame(box, 1, 1j), _Frame(box, 1j, 1), key=lambda it: max(it.size(layout).real, _PAGE))
    centres = _centres(layout, frame)
    boxes = [_box(member, *labels[place], centres[place], box) for place, member in enumerate(members)]
    boxes += [_box({"name": name}, name, "", centres[end], box, "end") for end, name in _ENDS.items()]
    links = [_link(route, centres, frame) for route in layout.routes]
    tip = tag("path", d="M0 0L7 3L0 6z")
    head = tag("marker", tip, id="tip", markerWidth=7, markerHeight=6, refX=7, refY=3, orient="auto-start-reverse")
    size = frame.size(layout)
    picture = tag(
        "svg",
        head,
        links,
        boxes,
        viewBox=f"0 0 {coordinates(size)}",
        width=f"{size.real:.0f}",
        role="img",
        aria_label=title,
    )
    style = "network dense" if len(links) > _DENSE * len(members) else "network"
    return tag("div", picture, class_=style)


def _centres(layout: Layout, frame: _Frame) -> dict[int, _Point]:
    widest = max(map(len, layout.layers))
    corner = frame.box / 2 + _MARGIN * (1 + 1j)
    return {
        vertex: corner
        + frame.step(frame.along) * depth
        + frame.step(frame.across) * (place + (widest - len(layer)) / 2)
        for depth, layer in enumerate(layout.layers)
        for place, vertex in enumerate(layer)
    }


def _label(member: dict[str, Any]) -> str:
    """Of a component, its copies or a group."""
    first, *others = parts_in(member)
    name = str(first["name"])
    if len(name) > _LONGEST_NAME:
        name = f"{name[: _LONGEST_NAME // 2]}…{name[1 - _LONGEST_NAME // 2 :]}"
    if others:
        return f"{name} and {len(others):,} more"
    if first["count"] != 1:
        return f"{first['count']:,} × {name}"
    return name


def _box(member: dict[str, Any], name: str, tags: str, centre: _Point, size: _Point, style: str = "unit") -> Html:
    parts = parts_in(member)
    if any(part.get("shared") for part in parts):
        style += " shared"
    corner = centre - size / 2
    frame = tag("rect", x=f"{corner.real:.0f}", y=f"{corner.imag:.0f}", width=size.real, height=size.imag)
    text = tag("text", name, tags and tag("tspan", " ", tags), x=f"{centre.real:.0f}", y=f"{centre.imag + 4:.0f}")
    return tag("g", tag("title", ", ".join(str(part["name"]) for part in parts)), frame, text, class_=style)


def _link(route: Route, centres: dict[int, _Point], frame: _Frame) -> Html:
    points = [centres[vertex] for vertex in route.vertices]
    onward = ((points[-1] - points[0]) / frame.along).real
    path = _between_layers(points, frame) if onward else _within_layer(points[0], points[-1], frame)
    if route.two_way:
        return tag("path", d=path, class_="wire both")
    return tag("path", d=path, class_="wire back" if onward < 0 else "wire")


def _between_layers(points: list[_Point], frame: _Frame) -> str:
    """It runs straight through each layer that it crosses. Links that meet at a box are spread along its side."""
    half = frame.along * frame.extent(frame.along) / 2
    if ((points[-1] - points[0]) / frame.along).real < 0:
        half = -half
    corners = []
    for start, end in pairwise(points):
        rows = ((end - start) / frame.step(frame.across)).real
        aside = frame.across * frame.extent(frame.across) * 0.4 * rows / (1 + abs(rows))
        corners += [start + half + aside * (start == points[0]), end - half - aside * (end == points[-1])]
    return "M" + "L".join(map(coordinates, corners))


def _within_layer(start: _Point, end: _Point, frame: _Frame) -> str:
    """Neighbours are joined straight, and others by an arc round those between."""
    if abs(end - start) < 1.5 * abs(frame.step(frame.across)):
        half = (end - start) / abs(end - start) * frame.extent(frame.across) / 2
        return f"M{coordinates(start + half)}L{coordinates(end - half)}"
    side = frame.along * frame.extent(frame.along) / 2
    bend = side + frame.along * _LONG_GAP * 0.6
    return (
        f"M{coordinates(start + side)}C{coordinates(start + bend)} {coordinates(end + bend)} {coordinates(end + side)}"
    )
