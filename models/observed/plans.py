"""A rule for the whole plant, as plans of which the cheapest for the belief is begun.

A plan is an order for each unit and, for each joint sight, a plan to go on with. Its cost is linear in the belief, so
it is held as a vector of costs over the joint states: an alpha vector. Only the first orders need be kept.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..numbers import Array, Indices, slices
from .beliefs import Beliefs
from .units import Unit, product_of

#: A mode for each unit.
Mode = tuple[int, ...]
#: The most numbers in one product of matrices.
_MOST_CELLS = 1 << 20


class Plans(NamedTuple):
    """Those for one mode. `costs` is (plan, joint state that the mode can have), and `orders` is (plan, unit)."""

    costs: NDArray[Any]
    orders: Indices

    def take(self, rows: Indices) -> "Plans":
        return Plans(self.costs[rows], self.orders[rows])

    @classmethod
    def chain(cls, parts: Sequence["Plans"]) -> "Plans":
        return cls(np.concatenate([it.costs for it in parts]), np.concatenate([it.orders for it in parts]))


#: The plans of one review.
Layer = dict[Mode, Plans]


def modes_of(units: Sequence[Unit]) -> list[Mode]:
    """Those that can come about."""
    possible = [[mode for mode, states in enumerate(unit.supports) if len(states)] for unit in units]
    return list(itertools.product(*possible))


def states_in(units: Sequence[Unit], mode: Mode) -> int:
    return math.prod(len(unit.supports[own]) for unit, own in zip(units, mode, strict=True))


def by_mode(units: Sequence[Unit], beliefs: Beliefs) -> Iterator[tuple[Mode, Indices]]:
    """The rows in each mode that has any."""
    modes = beliefs.modes(units)
    codes = np.ravel_multi_index(tuple(modes), [unit.modes for unit in units]).astype(np.uint16)
    order = np.argsort(codes, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
        yield tuple(modes[:, rows[0]].tolist()), rows


def joint(units: Sequence[Unit], mode: Mode, beliefs: Beliefs, rows: Indices, dtype: Any) -> NDArray[Any]:
    """The chances of the mode's joint states, as (row, state)."""
    parts = zip(units, mode, beliefs.chances, strict=True)
    return product_of([chances[rows][:, unit.supports[own]].astype(dtype) for unit, own, chances in parts])


def cheapest(units: Sequence[Unit], layer: Layer, beliefs: Beliefs) -> tuple[Indices, Array]:
    """The first orders of each belief's cheapest plan, as (unit, plant), and its cost."""
    orders, values = np.empty(beliefs.seen.shape, dtype=int), np.empty(beliefs.size)
    for mode, all_rows in by_mode(units, beliefs):
        plans = layer[mode]
        for piece in slices(len(all_rows), _MOST_CELLS // max(plans.costs.shape)):
            rows = all_rows[piece]
            costs = joint(units, mode, beliefs, rows, plans.costs.dtype) @ plans.costs.T
            best = costs.argmin(axis=1)
            orders[:, rows], values[rows] = plans.orders[best].T, costs[np.arange(len(rows)), best]
    return orders, values


@dataclass(frozen=True, eq=False)
class JointRule:
    """It has a layer for each review, or one for all."""

    units: list[Unit]
    layers: list[Layer]

    @classmethod
    def from_the_end(cls, units: list[Unit], layers: list[Layer]) -> "JointRule":
        """From layers in the order made: that after the last review, and then back to the first."""
        return cls(units, list(reversed(layers[1:])))

    def orders(self, review: int, beliefs: Beliefs) -> Indices:
        return cheapest(self.units, self.layers[min(review, len(self.layers) - 1)], beliefs)[0]

    @property
    def cost_from_start(self) -> float:
        """What its plans for a life promise."""
        _, costs = cheapest(self.units, self.layers[0], Beliefs.at_start(self.units, 1))
        return float(costs[0])
