"""A bound on the relative error of every entry of a stationary vector, however it was found.

A small imbalance at each state proves nothing, since groups of states that seldom exchange can each look balanced.
So each imbalance is carried along a spanning tree of heavy flows until it cancels. That changes the flow of tree
edge e by a share δₑ, and gives a chain for which the vector is exact. A weak link must carry the net imbalance of
all that lies beyond it, so it gets a large δ unless the two sides are truly in balance.

By the Markov chain tree theorem (Leighton and Rivest, "The Markov Chain Tree Theorem", hdl.handle.net/1721.1/149059),
a state's probability is proportional to a sum of products, each with at most one edge out of every state. So to
first order no probability of the two chains differs by more than the share 2 Σₑ |δₑ|.
"""

import math
from typing import Any

import numpy as np

from ...compiled import compiled, inline
from ...numbers import Array, Flags, Indices
from .aggregates import aggregate
from .jumps import NEGLIGIBLE, Jumps

#: What rounding does to the chances and flows of one state.
_ROUNDING = 3e-16


@inline
def _add(sums: Any, state: int, amount: float) -> None:
    """Keeps what rounding loses in a second column, since flows far larger than their difference are summed."""
    before = sums[state, 0]
    after = before + amount
    taken = after - before
    sums[state, 1] += (before - (after - taken)) + (amount - taken)
    sums[state, 0] = after


def _carry(source: Any, target: Any, flow: Any, added: Any, link: Any, order: Any, surplus: Any) -> None:
    """Adds to the flow of each tree edge what balances the states below it."""
    for edge in range(len(flow)):
        _add(surplus, target[edge], flow[edge])
        _add(surplus, source[edge], -flow[edge])
        surplus[target[edge], 1] += added[edge]
        surplus[source[edge], 1] -= added[edge]
    for place in range(len(order) - 1, -1, -1):
        state, edge = order[place], link[order[place]]
        if edge >= 0:
            amount = surplus[state, 0] + surplus[state, 1]
            added[edge] = amount if source[edge] == state else -amount
            surplus[source[edge] + target[edge] - state, 1] += amount


def _corrections(size: int, source: Indices, target: Indices, flow: Array) -> Array:
    """What to add to each flow to balance every state.

    The groups are balanced against each other first, from the flows between them alone. So a weak link is never
    weighed against the rounding of far heavier flows.
    """
    trees = aggregate(size, source, target, flow, pairs=False)
    added = np.zeros(len(flow))
    if trees.groups > 1:
        one, other = trees.group[source], trees.group[target]
        between = one != other
        added[between] = _corrections(trees.groups, one[between], other[between], flow[between])
    compiled(_carry, "the solver of large chains")(
        source, target, flow, added, trees.link, trees.order, np.zeros((size, 2))
    )
    return added


def error_bound(jumps: Jumps, traffic: Array, negligible: float = NEGLIGIBLE) -> float:
    """For an irreducible chain, and traffic whose largest entry is 1. It holds wherever that is not `negligible`."""
    flow = jumps.flows(traffic)
    if flow.min() < negligible and not is_connected(jumps, flow >= negligible):
        return math.inf
    added = _corrections(jumps.size, jumps.source, jumps.target, flow)
    changed = np.flatnonzero(added)
    changed = changed[flow[changed] >= negligible]
    return 2 * (float(np.abs(added[changed] / flow[changed]).sum()) + _ROUNDING * jumps.size)


def is_connected(jumps: Jumps, counts: Flags | slice = slice(None)) -> bool:
    """Whether the edges that count hang together. If not, the balance of their groups rests on the others."""
    from scipy.sparse import csgraph, csr_array

    source, target = jumps.source[counts], jumps.target[counts]
    links = csr_array((np.ones(len(source)), (source, target)), (jumps.size, jumps.size))
    part = csgraph.connected_components(links, directed=False)[1][source]
    return bool((part == part[0]).all())
