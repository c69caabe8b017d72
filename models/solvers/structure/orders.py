"""Orders in which to take the vertices of a graph so that its frontier stays narrow.

The frontier is the set of vertices that are not yet taken but have a neighbour that is. A decision diagram's width
grows exponentially with it. No one rule suits every graph, so several orders are offered.
"""

import heapq
from collections.abc import Iterable, Sequence

Neighbours = Sequence[set[int]]


def neighbours_of(size: int, edges: Iterable[tuple[int, int]]) -> list[set[int]]:
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for one, other in edges:
        neighbours[one].add(other)
        neighbours[other].add(one)
    return neighbours


def distances(neighbours: Neighbours, sources: Iterable[int]) -> list[int]:
    """The steps from the nearest source. A piece that none reaches is counted on from its own first vertex."""
    found: dict[int, int] = {}
    layer, steps = set(sources), 0
    unseen = (vertex for vertex in range(len(neighbours)) if vertex not in found)
    while len(found) < len(neighbours):
        layer = layer or {next(unseen)}
        found |= dict.fromkeys(layer, steps)
        layer = {other for vertex in layer for other in neighbours[vertex] if other not in found}
        steps += 1
    return [found[vertex] for vertex in range(len(neighbours))]


def farthest(neighbours: Neighbours, sources: Iterable[int]) -> list[int]:
    """The vertices that are most steps away, those with fewest neighbours first."""
    steps = distances(neighbours, sources)
    most = max(steps)
    ends = [vertex for vertex, away in enumerate(steps) if away == most]
    return sorted(ends, key=lambda vertex: len(neighbours[vertex]))


def sweep(neighbours: Neighbours, layers: Sequence[int] | None = None) -> list[int]:
    """Takes the vertex that widens the frontier least, from the lowest layer that is left.

    A tie goes to the vertex that was first met, and failing that to the lowest.
    """
    size = len(neighbours)
    layers = layers or [0] * size
    growth = [len(others) for others in neighbours]
    met_at = [size] * size
    order: dict[int, None] = {}
    met: set[int] = set()
    waiting = sorted((layers[vertex], growth[vertex], size, vertex) for vertex in range(size))
    while len(order) < size:
        vertex = heapq.heappop(waiting)[-1]
        if vertex in order:
            continue
        order[vertex] = None
        new = ({vertex} | neighbours[vertex]) - met
        met |= new
        for changed in (other for one in new for other in (one, *neighbours[one]) if other not in order):
            growth[changed] -= 1
            met_at[changed] = min(met_at[changed], len(order))
            heapq.heappush(waiting, (layers[changed], growth[changed], met_at[changed], changed))
    return list(order)


def widths(neighbours: Neighbours, order: Sequence[int]) -> list[int]:
    """The size of the frontier as each vertex is taken, itself included."""
    met: set[int] = set()
    found = []
    for taken, vertex in enumerate(order):
        met |= {vertex} | neighbours[vertex]
        found.append(len(met) - taken)
    return found


def narrowest_first(neighbours: Neighbours, orders: Iterable[Sequence[int]]) -> list[tuple[int, ...]]:
    """The distinct orders, by the sum of 2^width."""
    distinct = dict.fromkeys(map(tuple, orders))
    return sorted(distinct, key=lambda order: sum(1 << width for width in widths(neighbours, order)))
