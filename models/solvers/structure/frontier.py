"""Decides a network's members one by one, and merges the outcomes that leave the same network to be crossed.

A member that is down is deleted. One that is up is bypassed: all that led to it now lead to all that it led to. Only
these bypasses differ between outcomes, so they are the state. No path is ever listed.

A state is a matrix of bits in one integer, with a row for each tail of a bypass and a column for each head. `IN` has
the first row and `OUT` the first column. The product of a column and a row is then their outer product.
"""

import heapq
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...blocks import IN, OUT
from ...links import on_paths
from ...numbers import Indices
from . import orders

#: One step may take a fiftieth of the states that the walks of a network may visit.
_FEWEST_STEPS = 50
#: The two outcomes, which come before all other states and nodes.
DOWN, UP = 0, 1
#: A state with more bits than a machine's integer counts as so many, and as one more for each so many bits.
_MACHINE_BITS, _LONG_STATE, _BITS_PER_STATE = 62, 10, 50

Links = tuple[tuple[int, int], ...]


class Walk(NamedTuple):
    """A reduced diagram with the arrays of a `bdd.DecisionDiagram`. `members` has the place of each level's member."""

    members: list[int]
    level: Indices
    low: Indices
    high: Indices
    root: int


class _Step(NamedTuple):
    """For each state, the state of the next step if a member is down, and if it is up."""

    if_down: Indices
    if_up: Indices


class _Graph(NamedTuple):
    """The members that lie between the ends, numbered afresh. `places` has the place of each in the network."""

    places: list[int]
    links: set[tuple[int, int]]
    neighbours: list[set[int]]


class _Move(NamedTuple):
    """The `row` and `column` that a member gives up, if it has them, and the `tails` and `heads` of its own links.

    `loops` has the row and column of each member that then has both. `firsts` and `lasts` say whether any are left.
    """

    row: int | None
    column: int | None
    tails: list[int]
    heads: list[int]
    loops: list[tuple[int, int]]
    firsts: bool
    lasts: bool


@lru_cache(maxsize=32)
def walk(links: Links) -> Walk | None:
    """In the best order found, or None if the network is too large.

    The orders race: the one that promises the fewest states still to come takes the next step.
    """
    graph = _graph(links)
    tried = _orders(graph)
    walks = [_steps(list(_moves(graph, order))) for order in tried]
    steps: list[list[_Step]] = [[] for _ in tried]
    spent = 0
    race = [(0, number) for number in range(len(tried))]
    while race and spent <= limits.NETWORK_STATES:
        _, number = heapq.heappop(race)
        step, effort = next(walks[number])
        steps[number].append(step)
        spent += effort
        left = len(graph.places) - len(steps[number])
        if not left:
            return _reduced([graph.places[member] for member in tried[number]], steps[number])
        if effort * _FEWEST_STEPS <= limits.NETWORK_STATES:
            heapq.heappush(race, (effort * left, number))
    return None


def _graph(links: Links) -> _Graph:
    """A link into a first member from another is never needed, nor one from a last member to another."""
    firsts = {head for tail, head in links if tail == IN}
    lasts = {tail for tail, head in links if head == OUT}
    needed = [
        (tail, head) for tail, head in links if tail == IN or head == OUT or not (head in firsts or tail in lasts)
    ]
    places = sorted(on_paths(needed))
    number = {IN: IN, OUT: OUT} | {place: index for index, place in enumerate(places)}
    kept = {(number[tail], number[head]) for tail, head in needed if tail in number and head in number}
    return _Graph(places, kept, orders.neighbours_of(len(places), (link for link in kept if min(link) >= 0)))


def _orders(graph: _Graph) -> list[tuple[int, ...]]:
    """Sweeps from each end of the network and from a far side of it, and one that goes where it is narrowest."""
    neighbours = graph.neighbours
    firsts = [head for tail, head in graph.links if tail == IN]
    lasts = [tail for tail, head in graph.links if head == OUT]
    far_side = orders.farthest(neighbours, orders.farthest(neighbours, [0])[:1])
    layers = [orders.distances(neighbours, sources) for sources in (firsts, lasts, far_side, far_side[:1])]
    found = orders.narrowest_first(neighbours, (orders.sweep(neighbours, it) for it in (*layers, None)))
    return [order for order in found if max(orders.widths(neighbours, order)) <= limits.NETWORK_WIDTH]


class _Seats:
    """Gives each member a row, or a column, for as long as it needs one. The first is that of an `end`."""

    def __init__(self, end: int) -> None:
        self.taken = {end: 0}
        self._free: list[int] = []

    def of(self, member: int) -> int:
        if member not in self.taken:
            self.taken[member] = self._free.pop() if self._free else len(self.taken)
        return self.taken[member]

    def give_up(self, member: int) -> int | None:
        seat = self.taken.pop(member, None)
        if seat is not None:
            self._free.append(seat)
        return seat


def _moves(graph: _Graph, order: Sequence[int]) -> Iterator[_Move]:
    rows, columns = _Seats(IN), _Seats(OUT)
    firsts = {head for tail, head in graph.links if tail == IN}
    lasts = {tail for tail, head in graph.links if head == OUT}
    decided: set[int] = set()
    for member in order:
        decided.add(member)
        firsts.discard(member)
        lasts.discard(member)
        row, column = rows.give_up(member), columns.give_up(member)
        others = [IN, OUT, *sorted(graph.neighbours[member] - decided)]
        tails = [rows.of(other) for other in others if (other, member) in graph.links]
        heads = [columns.of(other) for other in others if (member, other) in graph.links]
        loops = [(seat, columns.taken[other]) for other, seat in rows.taken.items() if other in columns.taken]
        yield _Move(row, column, tails, heads, loops, bool(firsts), bool(lasts))


def _steps(moves: list[_Move]) -> Iterator[tuple[_Step, int]]:
    """Each step, with the effort that the next will take."""
    height = 1 + max(seat for move in moves for seat in move.tails)
    width = 1 + max(seat for move in moves for seat in move.heads)
    states, cost = np.zeros(1, np.int64), 1
    if height * width > _MACHINE_BITS:
        states, cost = np.zeros(1, object), _LONG_STATE + height * width // _BITS_PER_STATE
    for move in moves:
        count = len(states)
        states, numbers = _distinct(_outcomes(states, move, height, width))
        yield _Step(numbers[:count], numbers[count:]), len(states) * cost


def _outcomes(states: Any, move: _Move, height: int, width: int) -> Any:
    """What each state becomes if the member is down, and then if it is up. An outcome is its number less two."""

    def bit(row: int, column: int) -> int:
        return 1 << (row * width + column)

    first_row = sum(bit(0, column) for column in range(width))
    first_column = sum(bit(row, 0) for row in range(height))
    # What leads to the member, as a column, and what it leads to, as a row: by its own links and by bypasses.
    tails = sum(bit(row, 0) for row in move.tails)
    heads = sum(bit(0, column) for column in move.heads)
    if move.column is not None:
        tails = tails | ((states >> move.column) & first_column)
        states = states & ~(first_column << move.column)
    if move.row is not None:
        heads = heads | ((states >> (move.row * width)) & first_row)
        states = states & ~(first_row << (move.row * width))
    loops = sum(bit(row, column) for row, column in move.loops)
    bypassed = (states | (tails * heads)) & ~loops
    found = np.concatenate([states, bypassed])

    # As in `_graph`, a member that `IN` leads to needs no other way in, nor one that leads to `OUT` another way out.
    firsts, lasts = found & first_row, found & first_column
    other_rows, other_columns = first_column - 1, first_row - 1
    found &= ~((firsts * other_rows) | (lasts * other_columns))
    if not move.firsts:
        found[firsts == 0] = DOWN - 2
    if not move.lasts:
        found[lasts == 0] = DOWN - 2
    found[(firsts & bit(0, 0)) != 0] = UP - 2
    return found


def _distinct(found: Any) -> tuple[Any, Indices]:
    """The states that are not outcomes, and the number of each of those found, among the outcomes and these."""
    found = np.concatenate([[DOWN - 2, UP - 2], found])
    if found.dtype == object:
        numbers: dict[int, int] = {}
        back = np.array([numbers.setdefault(state, len(numbers)) for state in found.tolist()])
        states = np.array(list(numbers), object)
    else:
        states, back = np.unique(found, return_inverse=True)
    return states[2:], back[2:].astype(np.int32)


def _reduced(members: list[int], steps: list[_Step]) -> Walk:
    """From the last step back, states that lead to the same two nodes are one node, or none if those two are one."""
    later = outcomes = np.array([DOWN, UP])
    lows, highs, count = [outcomes], [outcomes], len(outcomes)
    while steps:
        low, high = (later[states] for states in steps.pop())
        matters = low != high
        pairs, back = np.unique(low[matters] * count + high[matters], return_inverse=True)
        lows.append((pairs // count).astype(np.int32))
        highs.append((pairs % count).astype(np.int32))
        low[matters] = count + back
        later = np.concatenate([outcomes, low])
        count += len(pairs)
    level = np.repeat(np.arange(len(members), -1, -1, dtype=np.int32), list(map(len, lows)))
    low, high = np.concatenate(lows, dtype=np.int32), np.concatenate(highs, dtype=np.int32)
    return Walk(members, level, low, high, root=int(later[-1]))
