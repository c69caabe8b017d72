"""HTML in which everything is text unless `tag` made it."""

import html
from collections.abc import Iterable

from ..terminal import printable
from .table import Table


class Html(str):
    """Markup that is safe as it stands."""

    __slots__ = ()


def _text(value: object) -> str:
    words = str(value)
    if not words.isprintable():
        words = "\n".join(map(printable, words.split("\n")))
    return html.escape(words)


def _content(child: object) -> str:
    if isinstance(child, Html):
        return child
    if isinstance(child, Iterable) and not isinstance(child, str):
        return "".join(map(_content, child))
    if child is None or child is False:
        return ""
    return _text(child)


def tag(name: str, /, *children: object, **attributes: object) -> Html:
    """Children may be nested in lists; None and False are left out. `class_` is class, and `marker_end` marker-end."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_text(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Html(f"<{name}{pairs}>{_content(children)}</{name}>")


def bullets(items: Iterable[object], class_: str | None = None) -> Html | None:
    lines = [tag("li", item) for item in items]
    if not lines:
        return None
    return tag("ul", lines, class_=class_)


def table(data: Table) -> Html:
    """A wide table scrolls by itself, so that the page does not."""

    def line(cell: str, texts: list[str]) -> Html:
        names = [tag(cell, text, class_="name") for text in texts[: data.labels]]
        figures = [tag(cell, text) for text in texts[data.labels :]]
        return tag("tr", names, figures)

    head = tag("thead", line("th", data.header))
    body = tag("tbody", (line("td", row) for row in data.rows))
    wide = "wide" if len(data.header) > 8 else None
    grid = tag("table", data.title and tag("caption", data.title), head, body, class_=wide)
    return tag("div", grid, data.note and tag("p", data.note, class_="aside"), class_="table")


def folded(title: str, *content: object, shown: bool = False) -> Html:
    return tag("details", tag("summary", title), content, open="" if shown else None)


def coordinates(point: complex) -> str:
    """A point as an SVG path takes it."""
    return f"{point.real:.0f} {point.imag:.0f}"
