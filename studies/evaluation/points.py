"""A batch of settings of the parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...models.numbers import Array, Indices
from ..reading.nodes import Node, as_node
from ..reading.parameters import BY_ROW
from ..reading.ranges import Range


@dataclass(frozen=True)
class Points:
    """`settings` hold for all the points. A column that has `options` holds places in that list.

    Simulated points share their random numbers, unless `streams` gives them different ones.
    """

    size: int = 1
    columns: Mapping[str, Array] = field(default_factory=dict)
    options: Mapping[str, tuple[Node, ...]] = field(default_factory=dict)
    settings: Mapping[str, Node] = field(default_factory=dict)
    streams: Indices | None = None

    @classmethod
    def within(cls, ranges: Mapping[str, Range], columns: Mapping[str, Any]) -> "Points":
        arrays = {name: np.atleast_1d(np.asarray(column, dtype=float)) for name, column in columns.items()}
        options = {name: ranges[name].options for name in arrays if name in ranges and ranges[name].options}
        return cls(len(next(iter(arrays.values()), [0])), arrays, options)

    @classmethod
    def at(cls, parameters: Mapping[str, Any]) -> "Points":
        """The point of a row of results. A parameter that goes by the register's rows is left to them."""
        given = {name: value for name, value in parameters.items() if value != BY_ROW}
        return cls(settings={name: as_node(value, "", name) for name, value in given.items()})

    def take(self, rows: Indices) -> "Points":
        columns = {name: column[rows] for name, column in self.columns.items()}
        streams = None if self.streams is None else self.streams[rows]
        return Points(len(rows), columns, self.options, self.settings, streams)

    def crossed(self, inner: "Points") -> "Points":
        """Each of these points with each `inner` one, which change fastest. Where both set a value, these win."""
        taken = {*self.columns, *self.settings}
        free = {name: np.tile(column, self.size) for name, column in inner.columns.items() if name not in taken}
        columns = {name: np.repeat(column, inner.size) for name, column in self.columns.items()} | free
        options = {name: choices for name, choices in inner.options.items() if name in free} | dict(self.options)
        streams = None if self.streams is None else np.repeat(self.streams, inner.size)
        return Points(self.size * inner.size, columns, options, {**inner.settings, **self.settings}, streams)
