"""A chain as the chances of its jumps, which is the form that the solvers of large chains work on.

With qᵢ the rate of leaving state i, a jump has the chance pᵢⱼ = qᵢⱼ / qᵢ, and the state's traffic is φᵢ = πᵢ qᵢ.
Traffic balances as φ = φP. Rates of any size then stay within the range of floating-point numbers.
"""

from typing import NamedTuple

import numpy as np

from ...numbers import Array, Indices

#: No chance or traffic falls below this, which keeps a chain connected where its numbers would underflow.
FLOOR = 1e-300
#: A share of the heaviest traffic that counts as none. It is far enough above the floor not to feel it.
NEGLIGIBLE = 1e-250


class Jumps(NamedTuple):
    """Edges between different states, with chances that sum to 1 for each source."""

    size: int
    source: Indices
    target: Indices
    chance: Array

    @classmethod
    def of(cls, size: int, source: Indices, target: Indices, weights: Array) -> tuple["Jumps", Array]:
        """The jumps of a chain with these weights, and each state's total weight of leaving."""
        moves = source != target
        if not moves.all():
            source, target, weights = source[moves], target[moves], weights[moves]
        leaving = totals_by(source, weights, size)
        chance = leaving[source]
        np.divide(weights, chance, out=chance)
        np.maximum(chance, FLOOR, out=chance)
        return cls(size, source.astype(np.int32, copy=False), target.astype(np.int32, copy=False), chance), leaving

    def flows(self, traffic: Array) -> Array:
        """The traffic on each edge."""
        flows = traffic[self.source]
        flows *= self.chance
        return np.asarray(np.maximum(flows, FLOOR, out=flows))


def scaled(traffic: Array) -> Array:
    """With its largest entry 1."""
    return np.asarray(np.maximum(traffic / traffic.max(), FLOOR))


def totals_by(index: Indices, values: Array, length: int = 0) -> Array:
    return np.asarray(np.bincount(index, values, length), dtype=float)
