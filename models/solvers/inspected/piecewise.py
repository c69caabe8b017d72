"""Functions of one variable as Chebyshev series on panels, for compiled kernels.

On a panel from a to b, a function is Σ cₖ·Tₖ(z), with z = (2x − a − b) / (b − a).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ...compiled import helper, inline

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
        """A copy without the unused room."""
        panels = self.size[0]
        return Table(self.size.copy(), self.edges[: panels + 1].copy(), self.series[:panels].copy())


@inline
def panel_at(table: Table, x: float) -> int:
    """By bisection. The first and last panels reach beyond their edges."""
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
    """By Clenshaw's recurrence: bₖ = 2z·bₖ₊₁ − bₖ₊₂ + cₖ from the last term down, and the sum is z·b₁ − b₂ + c₀.

    See the NAG Library's page on e02aec, after Clenshaw, "A note on the summation of Chebyshev series" (1955).
    """
    panel = panel_at(table, x)
    left, right = table.edges[panel], table.edges[panel + 1]
    z = (2 * x - left - right) / (right - left)
    last = before = 0.0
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
