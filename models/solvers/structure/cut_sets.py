"""The likeliest minimal cut sets of a structure, found without listing the others.

Each block's cut sets are the paths of a graph without circles, whose edges say how many of a member are out. A path's
weight is the product of its members' chances, times the number of ways to choose the copies. With the best weight from
each vertex known, the next best path leaves one already found by a single edge, and then goes the best way.
"""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from ...blocks import Block, places_of
from ...components import Component
from ...copies import copies_of, size_of
from ...numbers import Numbers
from .bdd import diagram_of, name_of
from .zdd import EMPTY_SET, NO_SETS, minimal_cuts

_Vertex = TypeVar("_Vertex")


class Cut(NamedTuple):
    """All the minimal cut sets that hold so many copies of these components. `weight` is a logarithm."""

    weight: float
    out: tuple[tuple[str, int], ...] = ()


_NOTHING = Cut(0.0)
#: What an edge adds, the best weight from its head on, and that head. None is the end.
_Edges = Callable[[_Vertex], Iterator[tuple[Cut, float, _Vertex | None]]]


def leading_cuts(root: Block, numbers: Numbers, chances: Mapping[str, float], most: int) -> list[Cut]:
    """The heaviest first, from each component's chance of being out. One of no chance is in none.

    A structure that is always down has just the empty one. Raises `NotExact` if a network is too large.
    """
    return _Search(root, numbers, chances, most).of_block(root)


def _joined(cuts: list[Cut]) -> Cut:
    out: Counter[str] = Counter()
    for cut in cuts:
        out.update(dict(cut.out))
    return Cut(math.fsum(cut.weight for cut in cuts), tuple(out.items()))


def _best_paths(start: _Vertex, edges: _Edges[_Vertex], most: int) -> list[Cut]:
    """Paths wait by how far they fall short of the best, which is exactly 0 along it. So ties cost nothing."""
    order = itertools.count()
    waiting: list[tuple[float, int, list[Cut], int, Cut, _Vertex | None]] = [(0.0, next(order), [], 0, _NOTHING, start)]
    found: list[Cut] = []
    while waiting and len(found) < most:
        short, _, before, length, first, vertex = heapq.heappop(waiting)
        path = [*before[:length], first]
        while vertex is not None:
            ranked = heapq.nlargest(most, edges(vertex), key=lambda edge: edge[0].weight + edge[1])
            best = ranked[0][0].weight + ranked[0][1]
            for cut, rest, head in ranked[1:]:
                if cut.weight + rest > -math.inf:
                    detour = best - (cut.weight + rest)
                    heapq.heappush(waiting, (short + detour, next(order), path, len(path), cut, head))
            cut, _, vertex = ranked[0]
            if cut.out:
                path.append(cut)
        found.append(_joined(path))
    return found


class _Search:
    def __init__(self, root: Block, numbers: Numbers, chances: Mapping[str, float], most: int) -> None:
        self._numbers, self._chances, self._most = numbers, chances, most
        self._places = Counter(component.name for component in places_of(root))

    def of_block(self, block: Block) -> list[Cut]:
        """Of a block that shares nothing with the rest of the structure."""
        if block.kind == "network" or not all(map(self._stands_apart, block.members)):
            return self._of_graph(block)
        members = [self._ways_out(member) for member in block.members]
        size = size_of(block, self._numbers)
        need = max(size, 1) if block.kind == "series" else int(self._numbers.first(block.need))
        always_down = [(1, _NOTHING)]
        fatal = size - need + 1 - members.count(always_down)
        members = [ways for ways in members if ways != always_down]
        if fatal <= 0:
            return [_NOTHING]
        if fatal == 1:
            singles = [cut for ways in members for taken, cut in ways if taken == 1]
            return heapq.nlargest(self._most, singles, key=lambda cut: cut.weight)
        return self._choosing(fatal, members)

    def _stands_apart(self, node: Block | Component) -> bool:
        inside = Counter(component.name for component in places_of(node))
        return all(places == self._places[name] for name, places in inside.items())

    def _log_chance(self, name: str) -> float:
        chance = self._chances.get(name, 0.0)
        return math.log(chance) if chance > 0 else -math.inf

    def _ways_out(self, member: Block | Component) -> list[tuple[int, Cut]]:
        """Each with the number of its block's members that it takes out."""
        if isinstance(member, Block):
            return [(1, cut) for cut in self.of_block(member)]
        each, copies = self._log_chance(member.name), copies_of(member, self._numbers)
        possible = range(1, copies + 1) if each > -math.inf else ()
        return [(n, Cut(n * each + math.log(math.comb(copies, n)), ((member.name, n),))) for n in possible]

    def _choosing(self, fatal: int, members: list[list[tuple[int, Cut]]]) -> list[Cut]:
        """`best[i][n]` is the best weight with which the members from i on give n that are out."""
        best = np.full((len(members) + 1, fatal + 1), -np.inf)
        best[:, 0] = 0
        for place, ways in reversed(list(enumerate(members))):
            best[place] = later = best[place + 1]
            for taken, cut in ways:
                if taken <= fatal:
                    best[place, taken:] = np.maximum(best[place, taken:], cut.weight + later[: fatal + 1 - taken])

        def edges(vertex: tuple[int, int]) -> Iterator[tuple[Cut, float, tuple[int, int] | None]]:
            place, lacking = vertex
            for taken, cut in [*members[place], (0, _NOTHING)]:
                if taken == lacking:
                    yield cut, 0.0, None
                elif taken < lacking:
                    yield cut, float(best[place + 1, lacking - taken]), (place + 1, lacking - taken)

        if best[0, fatal] == -np.inf:
            return []
        return _best_paths((0, fatal), edges, self._most)

    def _modules(self, block: Block) -> Iterator[tuple[Block, list[Cut]]]:
        """The largest blocks inside it that share nothing and can be up, each with its own cut sets."""
        for member in block.members:
            if isinstance(member, Block) and not self._stands_apart(member):
                yield from self._modules(member)
            elif isinstance(member, Block) and (cuts := self.of_block(member)) != [_NOTHING]:
                yield member, cuts

    def _of_graph(self, block: Block) -> list[Cut]:
        """Of the sets that differ only in their copies, it follows the one that takes the first of them."""
        modules = dict(self._modules(block))
        diagram = diagram_of(block, self._numbers, frozenset(modules))
        of_modules = {name_of(module): cuts for module, cuts in modules.items()}
        copies = Counter(unit.name for unit in diagram.units)
        family = minimal_cuts(diagram)
        best = {NO_SETS: -math.inf, EMPTY_SET: 0.0}
        past_copies: dict[int, int] = {}

        def name_at(node: int) -> str:
            level, _, _ = family.nodes[node]
            return diagram.units[level].name

        def edges(node: int) -> Iterator[tuple[Cut, float, int | None]]:
            level, with_it, _ = family.nodes[node]
            name, copy = diagram.units[level]
            one_more = Cut(self._log_chance(name) + math.log((copies[name] - copy) / (copy + 1)), ((name, 1),))
            ways = [(cut, with_it) for cut in of_modules.get(name, [one_more])]
            for cut, head in [*ways, (_NOTHING, past_copies[node])]:
                yield cut, best[head], None if head == EMPTY_SET else head

        for node in range(EMPTY_SET + 1, len(family.nodes)):
            _, _, without = family.nodes[node]
            another_copy = without > EMPTY_SET and name_at(without) == name_at(node)
            past_copies[node] = past_copies[without] if another_copy else without
            best[node] = max(cut.weight + rest for cut, rest, _ in edges(node))
        if family.root == EMPTY_SET:
            return [_NOTHING]
        if best[family.root] == -math.inf:
            return []
        return _best_paths(family.root, edges, self._most)
