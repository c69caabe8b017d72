"""The rows and columns of a file that a `data` entry asks for, and the faults found in them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, Mistake
from . import limits
from .header import Header
from .words import Cell, label, shown


@dataclass
class Table:
    """The cells under each role. Readers `flag` bad ones, so that `check` can report them all at once."""

    file: str
    header: Header
    #: The header of each role's column, with its unit if a row of units follows.
    titles: dict[str, str] = field(default_factory=dict)
    cells: dict[str, list[Cell]] = field(default_factory=dict)
    #: The header of each column that no role uses, and its cells in the first rows.
    others: list[tuple[str, list[Cell]]] = field(default_factory=list)
    #: The number of each row in the file.
    rows: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)
    _mistakes: list[Mistake] = field(default_factory=list)
    _unshown: int = 0

    def error(self, message: str, row: int | None = None, column: str = "") -> InputError:
        """An error in the whole table, or at a row of the file."""
        sheet = self.header.grid.sheet
        place = [f'{what} "{shown(name)}"' for what, name in (("sheet", sheet), ("column", column)) if name]
        return InputError(Mistake(self.file, row, ", ".join(place), message))

    def flag(self, where: NDArray[Any] | Sequence[int], role: str, message: str) -> None:
        """Notes a fault in the rows that a mask or indices pick. `{cell}` in the message stands for the cell."""
        indices = np.asarray(where)
        if indices.dtype == bool:
            indices = np.flatnonzero(indices)
        for index in indices[: limits.MISTAKES_SHOWN]:
            cell = shown(self.cells[role][index])
            quoted = f'"{cell}"' if cell else "an empty cell"
            words = message.replace("{cell}", quoted)
            self._mistakes += self.error(words, self.rows[index], self.titles[role]).mistakes
        self._unshown += max(len(indices) - limits.MISTAKES_SHOWN, 0)

    def check(self) -> None:
        """Raises the faults flagged so far, in the order of the file."""
        mistakes = sorted(self._mistakes, key=lambda mistake: mistake.line or 0)
        if more := self._unshown + len(mistakes[limits.MISTAKES_SHOWN :]):
            mistakes[limits.MISTAKES_SHOWN :] = self.error(f"and {more:,} more faults.").mistakes
        if mistakes:
            raise InputError(*mistakes)

    def note(self, count: float, message: str) -> None:
        """Records what was done to `count` things, if to any."""
        if count:
            self.notes.append(f"{int(count):,} {message}")

    def coded(self, role: str) -> tuple[list[str], NDArray[np.intp]]:
        """The distinct labels in a column, and for each row the index of its own."""
        labels: dict[str, int] = {}
        codes = {cell: labels.setdefault(label(cell), len(labels)) for cell in dict.fromkeys(self.cells[role])}
        return list(labels), np.fromiter(map(codes.__getitem__, self.cells[role]), np.intp, len(self.rows))

    def keep(self, kept: NDArray[np.bool_]) -> None:
        """Drops all other rows."""
        self.rows = list(compress(self.rows, kept))
        self.cells = {role: list(compress(cells, kept)) for role, cells in self.cells.items()}
        self.others = [(name, list(compress(cells, kept))) for name, cells in self.others]
