"""Groups a chain's states along their heaviest flows, so that groups which seldom exchange stay apart the longest."""

from typing import Any, NamedTuple

import numpy as np

from ...compiled import compiled
from ...numbers import Array, Indices

#: A flow is heavy for a state if it is at least this share of the state's heaviest.
_HEAVY = 0.25


class Aggregates(NamedTuple):
    """Each state's `group`, of which there are `groups`. Every group is a tree of at least two states.

    `link` is the edge that joins a state to its parent, or -1 for a root. In `order`, parents come first.
    """

    groups: int
    group: Indices
    link: Indices
    order: Indices


def _group(source: Any, target: Any, flow: Any, pairs: bool, heaviest: Any, link: Any, group: Any, order: Any) -> int:
    for edge in range(len(flow)):
        for state in (source[edge], target[edge]):
            if flow[edge] > heaviest[state]:
                heaviest[state], link[state] = flow[edge], edge
    count = placed = 0
    for edge in range(len(flow) if pairs else 0):
        root, child = source[edge], target[edge]
        if group[root] < 0 and group[child] < 0 and flow[edge] >= _HEAVY * max(heaviest[root], heaviest[child]):
            group[root] = group[child] = count
            link[root], link[child] = -1, edge
            order[placed], order[placed + 1] = root, child
            count, placed = count + 1, placed + 2
    for child in range(len(group)):
        if group[child] >= 0:
            continue
        parent = source[link[child]] + target[link[child]] - child
        if group[parent] < 0:
            group[parent], link[parent], order[placed] = count, -1, parent
            count, placed = count + 1, placed + 1
        group[child], order[placed] = group[parent], child
        placed += 1
    return count


def aggregate(size: int, source: Indices, target: Indices, flow: Array, *, pairs: bool) -> Aggregates:
    """Each state joins the one that it has its heaviest flow with, either way.

    With `pairs`, free states first pair off along any flow that is heavy for both, which keeps the groups small.
    """
    link, group, order = np.full((3, size), -1, dtype=np.int32)
    kernel = compiled(_group, "the solver of large chains")
    count = kernel(source, target, flow, pairs, np.zeros(size), link, group, order)
    return Aggregates(count, group, link, order)
