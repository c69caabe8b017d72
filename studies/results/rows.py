"""Evaluated policies, held as columns so that millions of them stay small."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...models.methods import METHODS
from ...models.numbers import Indices
from ...models.request import Solved
from ..metric_names import is_parameter

_PRIVATE_NOTES = ("samples", "effort", "events", "span", "shares", "totals", "luck", "warnings", "invalid")
_SLAB = 20_000


def as_column(value: Any, size: int) -> NDArray[Any]:
    """A value that is no number, repeated."""
    cell = np.empty(1, dtype=object)
    cell[0] = value
    return np.broadcast_to(cell, size)


def evenly(size: int, most: int, *kept: int) -> Indices:
    """At most so many of `size` places, spread from the first to the last, and those to be `kept`."""
    return np.array(sorted({*np.linspace(0, size - 1, min(size, most)).round().astype(int).tolist(), *kept}), dtype=int)


@dataclass
class Rows:
    """A parameter's column holds floats if all its values are numbers, and else objects."""

    parameters: dict[str, NDArray[Any]]
    solved: Solved

    def __len__(self) -> int:
        return len(self.solved)

    @classmethod
    def none(cls) -> "Rows":
        return cls({}, Solved.blank(0))

    @classmethod
    def gather(cls, size: int, parts: Sequence[tuple[Indices, "Rows"]]) -> "Rows":
        parameters = {}
        for name in dict.fromkeys(name for _, part in parts for name in part.parameters):
            pieces = [(rows, part.parameters.get(name, as_column(None, len(rows)))) for rows, part in parts]
            first = pieces[0][1][:1]
            if all(
                not column.strides[0] and column[0] == first[0] and column.dtype == first.dtype for _, column in pieces
            ):
                parameters[name] = np.broadcast_to(first, size)
                continue
            kind = object if any(column.dtype == object for _, column in pieces) else float
            parameters[name] = np.empty(size, kind)
            for rows, column in pieces:
                parameters[name][rows] = column
        return cls(parameters, Solved.gather(size, ((rows, part.solved) for rows, part in parts)))

    @classmethod
    def chain(cls, parts: Sequence["Rows"]) -> "Rows":
        parts = [part for part in parts if len(part)]
        ends = np.cumsum([0, *map(len, parts)])
        return cls.gather(int(ends[-1]), [(np.arange(ends[i], ends[i + 1]), part) for i, part in enumerate(parts)])

    def take(self, rows: Sequence[int] | Indices) -> "Rows":
        at = np.asarray(rows, dtype=int)
        return Rows({name: column[at] for name, column in self.parameters.items()}, self.solved.take(at))

    def quantity(self, name: str) -> NDArray[np.float64]:
        """A metric, or for `$name` a numeric parameter."""
        if is_parameter(name):
            return self.parameters[name[1:]].astype(float)
        return self.solved.metric(name)

    def varying_part(self, name: str) -> NDArray[np.float64]:
        """The quantity but for a constant: an availability near 1 would lose the digits that vary."""
        if name == "availability":
            return -self.solved.metric("unavailability")
        return self.quantity(name)

    def note(self, row: int, **notes: Any) -> None:
        """Adds keys to a row's JSON."""
        self.solved.notes[row] = self.solved.notes.get(row, {}) | notes

    def row(self, index: int) -> dict[str, Any]:
        return next(self.take([index]).slabs())[0]

    def slabs(self) -> Iterator[list[dict[str, Any]]]:
        """The rows as in the JSON, some thousands at a time. A metric that is not finite is left out."""
        solved = self.solved
        for start in range(0, len(self), _SLAB):
            part = slice(start, start + _SLAB)
            methods = solved.method[part].tolist()
            maps = (_maps(columns, part, len(methods)) for columns in (solved.metrics, solved.errors))
            values = _maps(self.parameters, part, len(methods), whole=True)
            rows = [
                {"parameters": parameters, "method": METHODS[method], "metrics": metrics, "errors": errors}
                for parameters, method, metrics, errors in zip(values, methods, *maps, strict=True)
            ]
            if solved.notes:
                rows = [_with_notes(row, solved.notes.get(index, {})) for index, row in enumerate(rows, start)]
            yield rows


def _with_notes(row: dict[str, Any], notes: dict[str, Any]) -> dict[str, Any]:
    if "name" in notes:
        row = {"name": notes["name"]} | row  # the name comes first
    return row | {key: note for key, note in notes.items() if key not in _PRIVATE_NOTES}


def _maps(columns: dict[str, NDArray[Any]], part: slice, size: int, whole: bool = False) -> list[dict[str, Any]]:
    lists = {}
    gaps = []
    for name, column in columns.items():
        column = column[part]
        if column.dtype == object:
            lists[name] = column.tolist()
            continue
        finite = np.isfinite(column)
        if not finite.any():
            continue
        if not finite.all():
            gaps.append(name)
        elif whole and (column == np.rint(column)).all() and np.abs(column).max() < 2**53:
            column = column.astype(np.int64)
        lists[name] = column.tolist()
    if not lists:
        return [{} for _ in range(size)]
    maps = [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    for name in gaps:
        for found in maps:
            if not math.isfinite(found[name]):
                del found[name]
    return maps
