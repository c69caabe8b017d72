"""Decides a network's members one by one, and merges the outcomes that leave the same network to be crossed.

A member that is down is deleted. One that is up is bypassed: all that led to it now lead to all that it led to. Either
way only the links among the frontier differ between outcomes, so those links are the state. No path is ever listed.

A state is a square matrix of bits in one integer, with the bit `tail · width + head` for each link. Each member of the
frontier has a seat in it, and gives it up when decided. The product of a column and a row is then their outer product.
"""

import heapq
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..links import reached
from ..plant import IN, OUT
from . import orders

#: The most states that the walks of one network may visit, all orders together, and the widest frontier.
MOST_STATES, MOST_WIDTH = 2_000_000, 250
#: The two outcomes, which come before a step's other states.
DOWN, UP = 0, 1
_SEATS_OF_ENDS = {IN: 0, OUT: 1}
#: A state of this width takes twice as long as a narrow one.
_SLOW_WIDTH = 28

Links = tuple[tuple[int, int], ...]


class Step(NamedTuple):
    """The member that is decided. For each state: the state of the next step if it is down, and if it is up."""

    member: int
    if_down: list[int]
    if_up: list[int]


class _Graph(NamedTuple):
    """The members that lie between the ends, numbered afresh. `places` has the place of each in the network."""

    places: list[int]
    links: set[tuple[int, int]]
    neighbours: list[set[int]]


@lru_cache(maxsize=8)
def walk(links: Links) -> list[Step] | None:
    """The steps in the best order found, or None if the network is too large. The first step has one open state.

    The orders race: the one that promises the fewest states still to come takes the next step.
    """
    graph = _graph(links)
    walks = [_steps(graph, order) for order in _orders(graph)]
    steps: list[list[Step]] = [[] for _ in walks]
    spent = 0.0
    race = [(0.0, number) for number in range(len(walks))]
    while race and spent <= MOST_STATES:
        _, number = heapq.heappop(race)
        step, effort = next(walks[number])
        steps[number].append(step)
        spent += effort
        left = len(graph.places) - len(steps[number])
        if not left:
            return steps[number]
        heapq.heappush(race, (effort * left, number))
    return None


def _graph(links: Links) -> _Graph:
    """A link into a first member from another is never needed, nor one from a last member to another."""
    firsts = {head for tail, head in links if tail == IN}
    lasts = {tail for tail, head in links if head == OUT}
    needed = [
        (tail, head) for tail, head in links if tail == IN or head == OUT or not (head in firsts or tail in lasts)
    ]
    between = reached(needed, IN) & reached([(head, tail) for tail, head in needed], OUT)
    places = sorted(between - {IN, OUT})
    number = {IN: IN, OUT: OUT} | {place: index for index, place in enumerate(places)}
    kept = {(number[tail], number[head]) for tail, head in needed if tail in between and head in between}
    return _Graph(places, kept, orders.neighbours_of(len(places), (link for link in kept if min(link) >= 0)))


def _orders(graph: _Graph) -> list[tuple[int, ...]]:
    """Sweeps from each end of the network and from a far side of it, and one that goes where it is narrowest."""
    neighbours = graph.neighbours
    firsts = [head for tail, head in graph.links if tail == IN]
    lasts = [tail for tail, head in graph.links if head == OUT]
    far_side = orders.farthest(neighbours, orders.farthest(neighbours, [0])[:1])
    layers = [orders.distances(neighbours, sources) for sources in (firsts, lasts, far_side, far_side[:1])]
    found = orders.narrowest_first(neighbours, (orders.sweep(neighbours, it) for it in (*layers, None)))
    return [order for order in found if max(orders.widths(neighbours, order)) <= MOST_WIDTH]


def _steps(graph: _Graph, order: Sequence[int]) -> Iterator[tuple[Step, float]]:
    """Each step, with the effort that the next will take."""
    width = max(orders.widths(graph.neighbours, order)) + len(_SEATS_OF_ENDS)
    unseated_firsts = {head for tail, head in graph.links if tail == IN}
    seats = dict(_SEATS_OF_ENDS)
    free = list(range(width - 1, len(seats) - 1, -1))
    decided: set[int] = set()
    states = [0]
    for member in order:
        others = sorted(graph.neighbours[member] - decided)
        new = [it for it in (member, *others) if it not in seats]
        seats |= {it: free.pop() for it in new}
        unseated_firsts.difference_update(new)
        pairs = [pair for it in new for pair in ((IN, it), (it, OUT))]
        pairs += [pair for it in others for pair in ((member, it), (it, member))]
        joined = sum(1 << seats[tail] * width + seats[head] for tail, head in pairs if (tail, head) in graph.links)
        states, if_down, if_up = _decide(states, joined, seats[member], width, bool(unseated_firsts))
        decided.add(member)
        free.append(seats.pop(member))
        yield Step(graph.places[member], if_down, if_up), len(states) * (1 + (width / _SLOW_WIDTH) ** 3)


def _decide(
    states: list[int], joined: int, seat: int, width: int, more_firsts: bool
) -> tuple[list[int], list[int], list[int]]:
    """The states after the member in this seat is decided, and where each present one leads if it is down or up.

    `joined` has the links that come into play now. With `more_firsts`, `IN` has links that are yet to do so.
    """
    row = (1 << width) - 1
    column = sum(1 << tail * width for tail in range(width))
    diagonal = sum(1 << tail * (width + 1) for tail in range(width))
    others = ~(row << seat * width | column << seat | diagonal)
    through = 1 << _SEATS_OF_ENDS[OUT]
    member_tails, member_heads = column - 1, row - through
    found: dict[int, int] = {}

    def number_of(state: int) -> int:
        firsts = state & row
        if firsts & through:
            return UP
        if not (firsts or more_firsts):
            return DOWN
        lasts = state >> _SEATS_OF_ENDS[OUT] & column
        needless = firsts * member_tails | lasts * member_heads
        return found.setdefault(state & ~needless, len(found) + 2)

    if_down, if_up = [], []
    for before in states:
        state = before | joined
        bypass = (state >> seat & column) * (state >> seat * width & row)
        if_down.append(number_of(state & others))
        if_up.append(number_of((state | bypass) & others))
    return list(found), if_down, if_up
