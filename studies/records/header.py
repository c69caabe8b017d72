"""Finds the header row: which sheet or separator, and how far below any titles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

from ..errors import InputError, Mistake
from . import limits
from .grids import Grid
from .words import Cell, Echo, some, text


@dataclass(frozen=True)
class Header:
    """The row that names the columns."""

    grid: Grid
    row: int
    names: list[str]


def find_header(grids: Sequence[Grid], file: str, recognised: Callable[[list[str]], int]) -> Header:
    """The row in which most names are `recognised`; among equals, the first of the widest."""
    found: list[tuple[tuple[int, int], Header]] = []
    failure = InputError(Mistake(file, None, "", "is empty. It needs a header row, with records below."))
    for grid in grids:
        rows: list[tuple[tuple[int, int], Header]] = []
        try:
            for number, cells in islice(grid.rows(), limits.HEADER_ROWS):
                if number > limits.HEADER_ROWS and rows:
                    break
                names = [_name(cell) for cell in cells]
                if any(names):
                    score = recognised(names)
                    width = len(names) if score else sum(map(bool, names))
                    rows.append(((score, width), Header(grid, number, names)))
        except InputError as error:
            # The wrong separator breaks quoted cells. With the right one, the fault is met again on reading.
            if grid.sheet is not None:
                raise
            failure = error
        if rows:
            found.append(max(rows, key=lambda row: (row[0][0], sum(map(bool, row[1].names)))))
    if not found:
        raise failure
    (most, _), header = max(found, key=lambda row: row[0])
    sheets = [other.grid.sheet for (score, _), other in found if score == most and other.grid.sheet is not None]
    if most and len(sheets) > 1:
        raise InputError(
            Mistake(
                file, None, "", f'several sheets have these columns ({some(sheets)}). Choose one with the key "sheet".'
            )
        )
    return header


def _name(cell: Cell) -> str:
    """A header merged across several columns names the first."""
    if isinstance(cell, Echo):
        return ""
    return text(cell)
