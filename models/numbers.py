"""The numbers of a batch of candidates that share one model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[Any]
Flags = NDArray[np.bool_]

#: A model holds no numbers, only the place of each in `Numbers`.
Slot = int
ZERO: Slot = 0
ONE: Slot = 1


@dataclass(frozen=True, eq=False)
class Numbers:
    """A column for each slot. A column that is the same for all candidates has length 1."""

    columns: Sequence[Array]
    size: int

    def __getitem__(self, slot: Slot) -> Array:
        return self.columns[slot]

    def take(self, rows: Indices) -> "Numbers":
        """The batch of these candidates alone."""
        return Numbers([column if len(column) == 1 else column[rows] for column in self.columns], len(rows))

    def with_column(self, column: Array) -> "Numbers":
        """With one more slot, the last. It is then split along with the others."""
        return Numbers([*self.columns, column], self.size)

    def distinct(self, slots: Sequence[Slot]) -> tuple["Numbers", Indices]:
        """One candidate for each set of values that these slots take, and every candidate's place among those."""
        varied = [self.columns[slot] for slot in slots if len(self.columns[slot]) > 1]
        if not varied:
            first = self if self.size == 1 else self.take(np.zeros(1, int))
            return first, np.zeros(self.size, int)
        keys = np.ascontiguousarray(np.transpose(varied)).view(f"V{8 * len(varied)}").ravel()
        _, rows, back = np.unique(keys, return_index=True, return_inverse=True)
        return self.take(rows), back

    def table(self, slots: Sequence[Slot]) -> Array:
        """The slots' values, as (slot, candidate)."""
        return stack([self.columns[slot] for slot in slots], self.size)

    def first(self, slot: Slot) -> float:
        """The slot's value for the first candidate."""
        return float(self.columns[slot][0])

    def pieces(self, most: int) -> Iterator["Numbers"]:
        """The batch in consecutive parts of at most this many candidates."""
        most = max(1, most)
        if self.size <= most:
            yield self
            return
        for start in range(0, self.size, most):
            yield self.take(np.arange(start, min(start + most, self.size)))


def stack(columns: Sequence[Array], size: int) -> Array:
    """Columns of length 1 or `size`, as the rows of one table."""
    table = np.empty((len(columns), size))
    for row, column in enumerate(columns):
        table[row] = column
    return table


def columns_of(table: Array, rows: Indices | slice) -> Array:
    """Those of these candidates. One that is the same for all stays as it is."""
    if table.shape[-1] == 1:
        return table
    return table[..., rows]


def slices(size: int, most: int) -> Iterator[slice]:
    """So many places, in consecutive slices of at most this many, or of one."""
    step = max(most, 1)
    return (slice(start, start + step) for start in range(0, size, step))


def runs_of(lengths: Indices) -> tuple[Indices, Indices]:
    """For runs of these lengths, laid end to end: the run that each entry is in, and its place in that run."""
    runs = np.repeat(np.arange(len(lengths)), lengths)
    starts = np.cumsum(lengths) - lengths
    return runs, np.arange(len(runs)) - starts[runs]


def at_length(column: Array | float, size: int) -> Array:
    """A value for each candidate, not to be written to. Broadcasting is slow enough to skip where it is not needed."""
    if size > 1 and isinstance(column, np.ndarray) and column.shape == (size,):
        return column
    return np.broadcast_to(column, size)


def add_up(index: Indices, values: Array, length: int) -> Array:
    """Sums the rows of `values` that share an index."""
    size = values.shape[1]
    if size == 1:
        return np.bincount(index, values[:, 0], length).astype(float, copy=False)[:, None]
    if size < len(index):
        return np.stack([np.bincount(index, column, length) for column in values.T], axis=1).astype(float, copy=False)
    sums = np.zeros((length, size))
    for row, value in zip(index.tolist(), values, strict=True):
        sums[row] += value
    return sums


def alike(columns: Sequence[NDArray[Any]], size: int) -> list[Indices]:
    """The candidates, in groups that agree on every column."""
    varied = [column for column in columns if len(column) > 1 and (column != column[0]).any()]
    if not varied:
        return [np.arange(size)]
    order = np.lexsort(varied)
    changes = np.zeros(size - 1, dtype=bool)
    for column in varied:
        ordered = column[order]
        changes |= ordered[1:] != ordered[:-1]
    return np.split(order, np.flatnonzero(changes) + 1)
