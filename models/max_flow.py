"""The greatest flow through a network whose members have capacities, by shortest augmenting paths.

This one serves a batch before any plant is laid out. The kernels have their own in
`rules/networks.py`, on their tables, and `DecisionDiagram.least_cut` serves many states at once.
"""

import math
from collections import defaultdict, deque
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .blocks import IN, OUT, Block
from .numbers import Array, stack

#: A member's place, and whether this is its outlet or its inlet.
_Vertex = tuple[int, bool]
_Room = dict[_Vertex, dict[_Vertex, float]]
_SOURCE, _SINK = (IN, True), (OUT, False)


def max_flow(network: Block, capacities: Sequence[Array]) -> Array:
    """For each candidate. A capacity may be infinite; one that is not a number leaves the flow unknown."""
    table = stack(capacities, max(map(len, capacities)))
    return np.array([_max_flow(network.links, tuple(column)) for column in table.T.tolist()])


@lru_cache(maxsize=1024)
def _max_flow(links: tuple[tuple[int, int], ...], capacities: tuple[float, ...]) -> float:
    """Fills a shortest path that has room, until there is none. Flow that was sent leaves room to send it back."""
    if any(map(math.isnan, capacities)):
        return math.nan
    room: _Room = defaultdict(lambda: defaultdict(float))
    for place, capacity in enumerate(capacities):
        room[place, False][place, True] = capacity
    for one, other in links:
        room[one, True][other, False] = math.inf
    total = 0.0
    while total < math.inf and (path := _shortest_path(room)):
        amount = min(room[tail][head] for tail, head in path)
        total += amount
        for tail, head in path:
            room[tail][head] -= amount
            room[head][tail] += amount
    return total


def _shortest_path(room: _Room) -> list[tuple[_Vertex, _Vertex]]:
    """Its arcs, or none."""
    came_from = {_SOURCE: _SOURCE}
    waiting = deque([_SOURCE])
    while waiting and _SINK not in came_from:
        tail = waiting.popleft()
        for head, free in room[tail].items():
            if free > 0 and head not in came_from:
                came_from[head] = tail
                waiting.append(head)
    path, head = [], _SINK
    while head in came_from and head != _SOURCE:
        path.append((came_from[head], head))
        head = came_from[head]
    return path
