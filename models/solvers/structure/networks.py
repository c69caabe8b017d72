"""A network of independent members, by its decision diagram; and any block whose members share no unit."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ... import limits
from ...blocks import Block, components_of
from ...numbers import ONE, Array, Numbers
from ..outcome import Chances
from ..quadrature import gauss
from . import k_of_n
from .bdd import DecisionDiagram, diagram_of
from .k_of_n import Counted

_CONSTANTS = Numbers([np.zeros(1), np.ones(1)], 1)


def chances_apart(block: Block, numbers: Numbers, members: Counted) -> Chances:
    if block.kind != "network":
        return k_of_n.chances(block, numbers, members)
    diagram, places = over_members(block)
    return evaluated(diagram, [members[place][0] for place in places])


def shares_apart(block: Block, numbers: Numbers, members: Counted) -> list[Array] | None:
    """The weight with which each member's downtime counts in the block's. None if that takes too long."""
    if block.kind != "network":
        return k_of_n.shares(block, numbers, members)
    diagram, places = over_members(block)
    up, down, _ = _tables([members[place][0] for place in places])
    weights = _shares(diagram, up, down)
    if weights is None:
        return None
    return list(weights[np.argsort(places)])


def over_members(network: Block) -> tuple[DecisionDiagram, list[int]]:
    """The diagram in which each member is one unit, and the place of each of its units among the members."""
    diagram = diagram_of(_by_place(network), _CONSTANTS)
    return diagram, [int(unit.name) for unit in diagram.units]


@lru_cache(maxsize=512)
def _by_place(network: Block) -> Block:
    some = components_of(network)[0]
    members = (replace(some, name=str(place), count=ONE) for place in range(len(network.members)))
    return replace(network, members=tuple(members))


def evaluated(diagram: DecisionDiagram, units: list[Chances]) -> Chances:
    """From those of its units, whose columns may have any shapes that fit together."""
    tables = _tables(units)
    shape = tables.shape[2:]
    found = diagram.with_stops(*tables.reshape(len(tables), len(units), math.prod(shape)))
    return Chances._make(found.reshape(len(found), *shape))


def _tables(units: list[Chances]) -> Array:
    """As (up, down or stops; unit; the shape that all their columns take together)."""
    shape = np.broadcast_shapes((1,), *{column.shape for unit in units for column in unit})
    tables = np.empty((len(Chances._fields), len(units), *shape))
    for place, unit in enumerate(units):
        tables[0, place], tables[1, place], tables[2, place] = unit
    return tables


def _shares(diagram: DecisionDiagram, up: Array, down: Array) -> Array | None:
    """For each unit i, E[1/N if the network is down, else 0 | i is down], where N units are down in all.

    As 1/N = ∫ z^(N−1) dz from 0 to 1, each other unit's chance q of being down is weighted by z. With s = p + q·z, that
    is the factor Π s over the others, times the chance of being down when units are down with the chance q·z/s. Given
    i, this chance is U + (p/s)·Bᵢ. Gauss's rule with m nodes is exact for N ≤ 2m, and good to rounding for N ≤ m²/9.
    """
    order = min(len(up) // 2, 3 * math.isqrt(len(up))) + 3
    if order * len(diagram.level) * up.shape[1] > limits.NETWORK_SHARES:
        return None
    weights = np.zeros(up.shape)
    nodes, node_weights, _ = gauss(order)
    for z, weight in zip(nodes, node_weights, strict=True):
        sums = up + down * z
        found = diagram.chances(up / sums, down * z / sums)
        weights += weight * sums.prod(axis=0) / sums * (found.down + up / sums * found.birnbaum)
    return weights
