"""A small state diagram as SVG, with a table of its transitions."""

import math
from collections import Counter
from typing import Any

from ..phrases import percent
from .markup import Html, coordinates, folded, table, tag
from .table import Table

_Point = complex
_COLUMN, _LINE, _HEIGHT, _LETTER = 70, 72, 28, 7
_LONGEST_NAME = 18


def state_diagram(diagram: dict[str, Any]) -> list[Html]:
    """Long names give way to numbers and a key."""
    states, moves = diagram["states"], diagram["transitions"]
    given = [str(state["name"]) for state in states]
    names = [name + "′" * given[:i].count(name) for i, name in enumerate(given)]
    numbered = max(map(len, names)) > _LONGEST_NAME
    labels = names
    if numbered:
        labels = [str(i + 1) for i in range(len(names))]
    note = "The plant is up in the round blue states, and down in the square orange ones. Grey arrows lead back."
    if names != given:
        note += " A prime marks another state of the same name."
    picture = tag("div", _picture(diagram, names, labels), class_="states")
    parts = [tag("figure", picture, tag("p", note, class_="aside"))]
    if numbered:
        key = [[text, name, "up" if it["up"] else "down"] for text, name, it in zip(labels, names, states, strict=True)]
        parts.append(folded("Key to the states", table(Table("", ["state", "parts", "plant"], key, 3))))
    parts.append(folded("Transitions", table(_transitions(moves, labels))))
    return parts


def _transitions(moves: list[dict[str, Any]], labels: list[str]) -> Table:
    lines = []
    for move in moves:
        share = "" if move["probability"] == 1 else percent(move["probability"])
        lines.append([labels[move["from"]], labels[move["to"]], move["after"], share])
    return Table("", ["from", "to", "after", "share"], lines, 3)


def _picture(diagram: dict[str, Any], names: list[str], labels: list[str]) -> Html:
    """States stand in columns, by their distance from the first."""
    width = max(36, 16 + _LETTER * max(map(len, labels)))
    links = list(dict.fromkeys((move["from"], move["to"]) for move in diagram["transitions"]))
    depths = _depths(len(names), links)
    sizes = Counter(depths)
    tallest = max(sizes.values())
    placed = Counter[int]()
    centres = []
    for depth in depths:
        line = placed[depth] + (tallest - sizes[depth] + 1) / 2
        centres.append(complex((depth + 0.5) * (width + _COLUMN), line * _LINE + 30))
        placed[depth] += 1
    arrows = [
        tag("path", d=_arc(centres[a], centres[b], width), class_="move back" if depths[b] <= depths[a] else "move")
        for a, b in links
    ]
    boxes = [
        _box(name, text, centre, width, up=state["up"])
        for name, text, centre, state in zip(names, labels, centres, diagram["states"], strict=True)
    ]
    tip = tag("path", d="M0 0L9 4L0 8z")
    head = tag("marker", tip, id="arrow", markerWidth=9, markerHeight=8, refX=8, refY=4, orient="auto")
    across = len(sizes) * (width + _COLUMN)
    down = tallest * _LINE + 60
    return tag(
        "svg", head, arrows, boxes, viewBox=f"0 0 {across} {down}", width=across, role="img", aria_label="State diagram"
    )


def _box(name: str, text: str, centre: _Point, width: int, *, up: bool) -> Html:
    style, rounding = "down", 2
    if up:
        style, rounding = "up", 14
    frame = tag(
        "rect", x=centre.real - width / 2, y=centre.imag - _HEIGHT / 2, width=width, height=_HEIGHT, rx=rounding
    )
    return tag("g", tag("title", name), frame, tag("text", text, x=centre.real, y=centre.imag + 4), class_=style)


def _depths(count: int, links: list[tuple[int, int]]) -> list[int]:
    depths: dict[int, int] = {}
    for root in (root for root in range(count) if root not in depths):
        depths[root] = 0
        queue = [root]
        for state in queue:
            for target in (b for a, b in links if a == state and b not in depths):
                depths[target] = depths[state] + 1
                queue.append(target)
    return [depths[state] for state in range(count)]


def _arc(start: _Point, end: _Point, width: float) -> str:
    """Arcs bend to their left, which parts the two of a pair and takes a long one round the states between."""
    if start == end:
        top = start - 1j * _HEIGHT / 2
        loop = " ".join(coordinates(top + offset) for offset in (-24 - 28j, 24 - 28j, 8))
        return f"M{coordinates(top - 8)}C{loop}"
    span = end - start
    neighbours = abs(span.real) < 1.5 * (width + _COLUMN) and (span.real or abs(span) < 1.5 * _LINE)
    if neighbours:
        bulge = 12.0
    elif span.real:
        bulge = 64
    else:  # within one column, it must clear the boxes' width
        bulge = width + 20
    bend = (start + end) / 2 - 1j * span / abs(span) * bulge

    def edge(centre: _Point) -> _Point:
        way = bend - centre
        return centre + way / max(math.fabs(way.real) / (width / 2 + 1), math.fabs(way.imag) / (_HEIGHT / 2 + 1))

    return f"M{coordinates(edge(start))}Q{coordinates(bend)} {coordinates(edge(end))}"
