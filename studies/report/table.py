"""A small table of text."""

from typing import NamedTuple


class Table(NamedTuple):
    """The first `labels` columns hold names; the rest hold figures. The `note` stands below."""

    title: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1
    note: str = ""
