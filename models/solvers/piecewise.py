"""Functions of one variable as Chebyshev series on panels, for compiled kernels."""

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ..compiled import helper, inline

TERMS = 9
#: The nodes reach almost to a panel's ends, so that no jump can hide between a node and an edge.
NODES = -np.cos(np.linspace(0, np.pi, TERMS)) * (1 - 1e-11)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(NODES, TERMS - 1))


class Table(NamedTuple):
    """`size[0]` panels between `edges`, with `series` as (panel, function, term)."""

    size: Any
    edges: Any
    series: Any

    @classmethod
    def empty(cls, panels: int, functions: int) -> "Table":
        return cls(np.zeros(1, np.int64), np.zeros(panels + 1), np.empty((panels, functions, TERMS)))

    def trimmed(self) -> "Table":
        return Table(self.size.copy(), self.edges[: self.size[0] + 1].copy(), self.series[: self.size[0]].copy())


@inline
def panel_at(table: Table, x: float) -> int:
    low, high = 0, table.size[0] - 1
    while low < high:
        middle = (low + high + 1) >> 1
        if table.edges[middle] <= x:
            low = middle
        else:
            high = middle - 1
    return low


@helper
def value(table: Table, function: int, x: float) -> float:
    """By Clenshaw's recurrence."""
    panel = panel_at(table, x)
    a, b = table.edges[panel], table.edges[panel + 1]
    z, last, before = (2 * x - a - b) / (b - a), 0.0, 0.0
    for k in range(TERMS - 1, 0, -1):
        last, before = 2 * z * last - before + table.series[panel, function, k], last
    return float(z * last - before + table.series[panel, function, 0])


@helper
def fit(table: Table, panel: int, samples: Any) -> None:
    """Sets a panel's series from the values at `NODES`, as (node, function)."""
    for function in range(table.series.shape[1]):
        for k in range(TERMS):
            total = 0.0
            for node in range(TERMS):
                total += _TO_SERIES[k, node] * samples[node, function]
            table.series[panel, function, k] = total
