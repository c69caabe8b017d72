"""All the minimal cut sets of a structure, held as a zero-suppressed decision diagram.

Where a structure asks about the unit x, let M₁ be the minimal cut sets of what is left with x down, and M₀ with x up.
Its own are M₀, and x joined to each set of M₁ − M₀. A plain difference is enough, since no failure mends a structure.
"""

from typing import NamedTuple

from ... import limits
from ...errors import NotExact
from .bdd import DecisionDiagram
from .frontier import DOWN, UP

#: The two ends: a family with no sets, and the family of the empty set alone.
NO_SETS, EMPTY_SET = range(2)


class Family(NamedTuple):
    """A node is a unit's level, the rest of the sets that hold it, and the sets that do not. It follows those two."""

    nodes: list[tuple[int, int, int]]
    root: int


def minimal_cuts(diagram: DecisionDiagram) -> Family:
    """Raises `NotExact` if they are too interwoven to hold."""
    table = _Table(len(diagram.units))
    cuts = {DOWN: EMPTY_SET, UP: NO_SETS}
    asked = zip(diagram.level.tolist(), diagram.low.tolist(), diagram.high.tolist(), strict=True)
    for node, (level, if_down, if_up) in enumerate(asked):
        if node not in cuts:
            cuts[node] = table.node(level, table.difference(cuts[if_down], cuts[if_up]), cuts[if_up])
    return Family(table.nodes, cuts[diagram.root])


class _Table:
    def __init__(self, levels: int) -> None:
        self.nodes = [(levels, NO_SETS, end) for end in (NO_SETS, EMPTY_SET)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._differences: dict[tuple[int, int], int] = {}

    def node(self, level: int, with_it: int, without: int) -> int:
        if with_it == NO_SETS:
            return without
        number = self._numbers.setdefault((level, with_it, without), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append((level, with_it, without))
        return number

    def _known(self, sets: int, others: int) -> int | None:
        if sets in (NO_SETS, others):
            return NO_SETS
        if others == NO_SETS:
            return sets
        return self._differences.get((sets, others))

    def _split(self, sets: int, level: int) -> tuple[int, int]:
        own, with_it, without = self.nodes[sets]
        return (with_it, without) if own == level else (NO_SETS, sets)

    def difference(self, sets: int, others: int) -> int:
        """It keeps a stack, as levels may be many."""
        pending = [(sets, others)]
        while (found := self._known(sets, others)) is None:
            pair = pending[-1]
            level = min(self.nodes[pair[0]][0], self.nodes[pair[1]][0])
            holding, lacking = zip(self._split(pair[0], level), self._split(pair[1], level), strict=True)
            if (with_it := self._known(*holding)) is None:
                pending.append(holding)
            elif (without := self._known(*lacking)) is None:
                pending.append(lacking)
            else:
                self._differences[pending.pop()] = self.node(level, with_it, without)
            if len(self._differences) > limits.CUT_SET_STEPS:
                raise NotExact("its network or shared units have too many cut sets to hold (structure)")
        return found
