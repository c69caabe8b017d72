"""A structure as a reduced, ordered binary decision diagram over its units.

    diagram = diagram_of(plant.root, numbers)      # for the counts and needs of the first candidate
    diagram.units                                  # (name, copy), in the order of the levels
    diagram.chances(up, down)                      # of the structure, from those of independent units

It says only when the structure is up, so a standby block counts as a parallel one. A shared unit is one variable.
For such diagrams of fault trees, and their cut sets, see the JRC report EUR 25052, "ASTRA 3.x: Theoretical Manual".
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ... import limits
from ...blocks import Block, components_of, places_of
from ...components import Component
from ...errors import NotExact
from ...numbers import ONE, Array, Indices, Numbers, Slot, slices
from . import frontier, orders
from .frontier import DOWN, UP

#: The most nodes times candidates that are held at once.
_MOST_CELLS = 1 << 20
_Node = Block | Component


class Unit(NamedTuple):
    """One copy of a component, from 0. A block that is taken whole has the name of its first component."""

    name: str
    copy: int = 0


class Evaluation(NamedTuple):
    """The chances that a structure is up and down. `birnbaum[i]` is the chance that the unit i decides between them."""

    up: Array
    down: Array
    birnbaum: Array


@dataclass(frozen=True, eq=False)
class DecisionDiagram:
    """The node n asks about `units[level[n]]`, and leads to `low[n]` if that is down and to `high[n]` if it is up.

    The nodes `DOWN` and `UP` are the outcomes, at the level `len(units)`. The others follow by falling level, so each
    comes after those that it leads to. A unit that never matters has no node.
    """

    units: tuple[Unit, ...]
    level: Indices
    low: Indices
    high: Indices
    root: int

    def chances(self, up: Array, down: Array) -> Evaluation:
        """From the chances of independent units, as (unit, candidate).

        A node's chance of either outcome is P = up·P(high) + down·P(low), which subtracts nothing. A unit's Birnbaum
        measure is the sum over its nodes of P(reached)·(U(low) − U(high)), or of the equal A(high) − A(low) where those
        terms are smaller. Its error is thus a rounding of the lesser of U with the unit down and A with it up.
        """
        pieces = [self._chances(up[:, columns], down[:, columns]) for columns in self._pieces(up.shape[1])]
        return Evaluation._make(np.concatenate(columns, axis=-1) for columns in zip(*pieces, strict=True))

    def with_stops(self, up: Array, down: Array, stops: Array) -> Array:
        """The chances of being up and down and the rate of stops, from those of independent units.

        The structure stops when a unit does that decides its state, so the rate is Σ wᵢ·Bᵢ, with wᵢ the unit's own and
        Bᵢ its Birnbaum measure. That sum is gathered from the outcomes to the root, as the chances are.
        """
        found = np.empty((3, up.shape[1]))
        for columns in self._pieces(up.shape[1]):
            own_up, own_down, own_stops = up[:, columns], down[:, columns], stops[:, columns]
            works, fails, rate = self._by_node(own_up, own_down)
            for unit, nodes in self._levels:
                later = own_up[unit] * rate[self.high[nodes]] + own_down[unit] * rate[self.low[nodes]]
                rate[nodes] = own_stops[unit] * rate[nodes] + later
            found[:, columns] = works[self.root], fails[self.root], rate[self.root]
        return found

    def least_cut(self, weights: Array) -> Array:
        """The least sum of weights, which are (unit, candidate), over the sets of units whose loss stops the structure.

        It is the shortest way to `DOWN`, where a low edge is as long as its unit's weight and a high one has no length.
        """
        found = []
        for columns in self._pieces(weights.shape[1]):
            own = weights[:, columns]
            length = np.zeros((len(self.level), own.shape[1]))
            length[UP] = np.inf
            for unit, nodes in self._levels:
                length[nodes] = np.minimum(own[unit] + length[self.low[nodes]], length[self.high[nodes]])
            found.append(length[self.root].copy())
        return np.concatenate(found)

    def _pieces(self, size: int) -> Iterator[slice]:
        return slices(size, _MOST_CELLS // len(self.level))

    def _by_node(self, up: Array, down: Array) -> Array:
        """The chances that each node leads to `UP` and to `DOWN`, and that its unit decides which."""
        works, fails, decides = found = np.zeros((3, len(self.level), up.shape[1]))
        works[UP] = fails[DOWN] = 1
        for unit, nodes in self._levels:
            low, high = self.low[nodes], self.high[nodes]
            works_low, works_high, fails_low, fails_high = works[low], works[high], fails[low], fails[high]
            works[nodes] = up[unit] * works_high + down[unit] * works_low
            fails[nodes] = up[unit] * fails_high + down[unit] * fails_low
            decides[nodes] = np.where(fails_low < works_high, fails_low - fails_high, works_high - works_low).clip(0)
        return found

    def _chances(self, up: Array, down: Array) -> Evaluation:
        works, fails, decides = self._by_node(up, down)
        edges, firsts = self._edges_into
        birnbaum = np.zeros(up.shape)
        taken = np.zeros((2 * len(works), up.shape[1]))  # the chance of each low edge, then of each high one
        for unit, nodes in reversed(self._levels):
            start, end = firsts[nodes.start], firsts[nodes.stop]
            reached = np.ones((1, up.shape[1]))
            if nodes.start != self.root:
                reached = np.add.reduceat(taken[edges[start:end]], firsts[nodes] - start)
            taken[nodes] = reached * down[unit]
            taken[len(works) :][nodes] = reached * up[unit]
            birnbaum[unit] = (reached * decides[nodes]).sum(axis=0)
        return Evaluation(works[self.root].copy(), fails[self.root].copy(), birnbaum)

    @cached_property
    def _levels(self) -> list[tuple[int, slice]]:
        """Each unit that matters and its nodes, from the last to the first."""
        bounds = [*(np.flatnonzero(np.diff(self.level)) + 1).tolist(), len(self.level)]
        return [(int(self.level[start]), slice(start, end)) for start, end in pairwise(bounds)]

    @cached_property
    def _edges_into(self) -> tuple[Indices, Indices]:
        """The edges in the order of the nodes that they lead to, and where each node's begin."""
        targets = np.concatenate([self.low, self.high])
        counts = np.bincount(targets, minlength=len(self.level))
        return np.argsort(targets, kind="stable"), np.append(0, counts.cumsum())


def diagram_of(root: Block, numbers: Numbers, whole: frozenset[Block] = frozenset()) -> DecisionDiagram:
    """For the counts and needs of the first candidate. Each block in `whole` is one unit, and must share none.

    Raises `NotExact` if the diagram is too large.
    """
    sizes = tuple((slot, int(numbers.first(slot))) for slot in size_slots(root, whole))
    found = _diagram(root, whole, sizes)
    if found is None:
        raise NotExact("its network or shared units are too interwoven for a decision diagram (structure)")
    return found


@lru_cache(maxsize=512)
def size_slots(root: Block, whole: frozenset[Block] = frozenset()) -> list[Slot]:
    """The counts and needs that the diagram depends on."""
    nodes = [node for node in _inside(root, whole) if node not in whole]
    return sorted({node.need if isinstance(node, Block) else node.count for node in nodes})


def name_of(node: _Node) -> str:
    """The name of a component, or of a block that is taken whole, among a diagram's units."""
    return components_of(node)[0].name


def _inside(node: _Node, whole: frozenset[Block]) -> Iterator[_Node]:
    yield node
    if isinstance(node, Block) and node not in whole:
        for member in node.members:
            yield from _inside(member, whole)


class _TooLargeError(Exception):
    pass


@lru_cache(maxsize=512)
def _diagram(root: Block, whole: frozenset[Block], sizes: tuple[tuple[Slot, int], ...]) -> DecisionDiagram | None:
    """A refusal is kept too, so that it is made once."""
    networks = [it for it in _inside(root, whole) if isinstance(it, Block) and it.links and it not in whole]
    walks = {network: walk for network in networks if (walk := frontier.walk(network.links))}
    if len(walks) < len(networks):
        return None
    tried = _orders(root, whole, walks)
    if root in walks and all(isinstance(it, Component) and it.count == ONE for it in root.members):
        return _as_walked(walks[root], tried[0])
    for names in tried:
        try:
            return _Builder(root, whole, dict(sizes), walks, names).diagram()
        except _TooLargeError:
            continue
    return None


def _as_walked(walk: frontier.Walk, names: list[str]) -> DecisionDiagram:
    """Of a network of single units, which needs no joining."""
    level = walk.level.copy()
    level[[DOWN, UP]] = len(names)
    return DecisionDiagram(tuple(map(Unit, names)), level, walk.low, walk.high, walk.root)


def _orders(root: Block, whole: frozenset[Block], walks: Mapping[Block, frontier.Walk]) -> list[list[str]]:
    """Orders of the units' names. Without shared units, the best takes each block's members one after another.

    With them, others come from sweeps of the graph that joins each block to its members, or these by their links.
    """
    vertices: dict[str | Block, int] = {}
    edges: list[tuple[int, int]] = []

    def visit(node: _Node) -> int:
        if isinstance(node, Component) or node in whole:
            return vertices.setdefault(name_of(node), len(vertices))
        walked = walks[node].members if node in walks else []
        members = {place: visit(node.members[place]) for place in dict.fromkeys([*walked, *range(len(node.members))])}
        own = vertices.setdefault(node, len(vertices))
        edges.extend((own, member) for member in members.values())
        edges.extend((members[tail], members[head]) for tail, head in node.links if min(tail, head) >= 0)
        return own

    visit(root)
    keys = list(vertices)
    found = [tuple(range(len(keys)))]
    if len(places_of(root)) > len(components_of(root)):
        neighbours = orders.neighbours_of(len(keys), edges)
        found = orders.narrowest_first(neighbours, [*found, orders.sweep(neighbours)])
    return [[key for vertex in order if isinstance(key := keys[vertex], str)] for order in found]


class _Builder:
    """Joins the diagrams of members into those of their blocks, in one table of nodes."""

    def __init__(
        self,
        root: Block,
        whole: frozenset[Block],
        sizes: Mapping[Slot, int],
        walks: Mapping[Block, frontier.Walk],
        names: list[str],
    ) -> None:
        self._root, self._whole, self._sizes, self._walks = root, whole, sizes, walks
        self._copies = {it.name: sizes[it.count] for it in _inside(root, whole) if isinstance(it, Component)}
        units = (Unit(name, copy) for name in names for copy in range(self._copies.get(name, 1)))
        self._level_of = {unit: level for level, unit in enumerate(units)}
        self._nodes = [(len(self._level_of), outcome, outcome) for outcome in (DOWN, UP)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._chosen: dict[tuple[int, int, int], int] = {}

    def diagram(self) -> DecisionDiagram:
        """Of the nodes that the root leads to."""
        (root,) = self._of(self._root)
        used = [False] * len(self._nodes)
        used[DOWN] = used[UP] = used[root] = True
        for node in range(root, UP, -1):
            if used[node]:
                _, if_down, if_up = self._nodes[node]
                used[if_down] = used[if_up] = True
        level, low, high = np.array(self._nodes).T
        kept = np.flatnonzero(used)
        kept = kept[np.argsort(-level[kept], kind="stable")]
        place = np.zeros(len(level), int)
        place[kept] = np.arange(len(kept))
        units = tuple(self._level_of)
        return DecisionDiagram(units, level[kept], place[low[kept]], place[high[kept]], int(place[root]))

    def _of(self, node: _Node) -> list[int]:
        """The diagram of each copy."""
        if isinstance(node, Component) or node in self._whole:
            name = name_of(node)
            return [self._node(self._level_of[Unit(name, it)], DOWN, UP) for it in range(self._copies.get(name, 1))]
        members = [self._of(member) for member in node.members]
        if node.kind == "network":
            return [self._network(self._walks[node], [self._at_least(1, copies) for copies in members])]
        copies = [copy for member in members for copy in member]
        need = max(len(copies), 1) if node.kind == "series" else self._sizes[node.need]
        return [self._at_least(need, copies)]

    def _at_least(self, need: int, members: list[int]) -> int:
        """`enough[k]` is the diagram for k or more of the members so far, which are taken from the last level up."""
        enough = {0: UP}
        ordered = sorted(members, key=lambda member: -self._nodes[member][0])
        for taken, member in enumerate(ordered, 1):
            wanted = range(max(need - len(members) + taken, 1), min(need, taken) + 1)
            enough = {0: UP} | {k: self._choice(member, enough.get(k, DOWN), enough[k - 1]) for k in wanted}
            if len(self._nodes) > limits.DIAGRAM_NODES:
                raise _TooLargeError
        return enough.get(need, DOWN)

    def _network(self, walk: frontier.Walk, members: list[int]) -> int:
        if len(walk.level) > limits.DIAGRAM_NODES:
            raise _TooLargeError
        found = [DOWN, UP]
        for level, low, high in np.transpose([walk.level, walk.low, walk.high])[len(found) :].tolist():
            found.append(self._choice(members[walk.members[level]], found[low], found[high]))
        return found[walk.root]

    def _node(self, level: int, low: int, high: int) -> int:
        if low == high:
            return low
        node = (level, low, high)
        number = self._numbers.setdefault(node, len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append(node)
        return number

    def _known(self, test: int, low: int, high: int) -> int | None:
        """`_choice`, where that takes no search."""
        level, if_down, if_up = self._nodes[test]
        if test == DOWN or low == high:
            return low
        if test == UP:
            return high
        if if_down == DOWN and if_up == UP and level < self._nodes[low][0] and level < self._nodes[high][0]:
            return self._node(level, low, high)
        if low == DOWN and high == UP:
            return test
        return self._chosen.get((test, low, high))

    def _choice(self, test: int, low: int, high: int) -> int:
        """The diagram that is `high` where `test` is up, and else `low`. It keeps a stack, as levels may be many."""
        if (known := self._known(test, low, high)) is not None:
            return known
        pending = [(test, low, high)]
        while pending:
            three = pending[-1]
            level = min(self._nodes[node][0] for node in three)
            if_down, if_up = zip(*(self._branches(node, level) for node in three), strict=True)
            lower, upper = self._known(*if_down), self._known(*if_up)
            if lower is None:
                pending.append(if_down)
            elif upper is None:
                pending.append(if_up)
            else:
                self._chosen[pending.pop()] = self._node(level, lower, upper)
            if len(self._chosen) > limits.JOINING_STEPS:
                raise _TooLargeError
        return self._chosen[test, low, high]

    def _branches(self, node: int, level: int) -> tuple[int, int]:
        own, low, high = self._nodes[node]
        return (low, high) if own == level else (node, node)
