"""How a plant's unavailability depends on that of each of its parts, for all the parts in one pass.

If a part is up and down for the shares x = (a, u) of the time, the block that holds it is so in proportion to Mx.
Among independent members, M's columns are the block's chances with the part up and with it down. In a series that
halts, M = [[1, 0], [R, 1]], where R is the sum of u/a over the other members. Nested blocks multiply their matrices. So
with |·| the sum of a vector's entries, two states x and y of the part differ in the plant's unavailability by

    det M · (u(x) − u(y)) / (|Mx|·|My|).

No entry of M is found by subtracting, and neither is its determinant, which is Birnbaum's measure. Units that are
tested on related dates are independent only at each moment, so then every number is a column, with a row for each
moment, and the results are averaged.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...blocks import Block
from ...copies import size_of
from ...errors import NotExact
from ...numbers import ONE, Array, Numbers
from ...plant import Plant
from .. import steady
from ..chains.joint_outages import JointOutages
from ..dispatch import tested_units
from ..outcome import LongRun
from ..parts import Part, divide
from ..tested import periodic
from . import combine, conditionals
from .bdd import Unit, diagram_of, name_of
from .conditionals import ALWAYS_DOWN, ALWAYS_UP, Conditional, Shares
from .shared_units import modules_of, present

#: The parts must give the plant's own unavailability to this relative error, which is that of the roughest average.
_AGREEMENT = 1e-5


class Lever(NamedTuple):
    """The matrix M, by its columns, and its determinant."""

    if_up: Shares
    if_down: Shares
    determinant: Array

    def times(self, part: Shares) -> Shares:
        up, down = (part.up * one + part.down * other for one, other in zip(self.if_up, self.if_down, strict=True))
        return Shares(up, down)

    def through(self, inner: Conditional) -> "Lever":
        return Lever(self.times(inner.if_up), self.times(inner.if_down), self.determinant * inner.birnbaum)

    def pace(self, part: Shares) -> Array:
        """The share of the time for which nothing outside the part freezes it."""
        up, down = self.times(part)
        return np.divide(1, up + down, out=np.ones_like(up + down), where=up + down > 0)

    def unavailability(self, part: Shares) -> Array:
        up, down = self.times(part)
        return np.divide(down, up + down, out=np.ones_like(up + down), where=up + down > 0)

    def difference(self, worse: Shares, better: Shares) -> Array:
        step = np.where(worse.down < better.up, worse.down - better.down, better.up - worse.up)
        return np.asarray(self.determinant * step * self.pace(worse) * self.pace(better))


_SAME = Lever(ALWAYS_UP, ALWAYS_DOWN, np.ones(1))


class Leverage:
    """For one candidate. Raises `NotExact` unless the plant is solved exactly, by putting its parts together."""

    def __init__(self, plant: Plant, numbers: Numbers) -> None:
        self._numbers, self._top = numbers, divide(plant)
        self._weights = np.ones(1)
        self._results: dict[Part, LongRun] = {}
        self._joints: dict[Part, JointOutages] = {}
        self.divided = bool(self._top.members)
        self.leaves = list(self._present(self._top))
        if self.divided and (tested := tested_units(self._top)):
            self._results, self._weights = periodic.phase_by_phase(tested, numbers)
        self._at_moments = set(self._results)
        self._solve([leaf for leaf in self.leaves if leaf not in self._at_moments])
        self.unavailability = self.mean(self.shares(self._top).down)
        if self.divided:
            own = float(steady.long_run(plant, numbers, False).down[0])
            if not math.isclose(self.unavailability, own, rel_tol=_AGREEMENT):
                raise NotExact("its parts cannot be taken one at a time")

    def _members(self, part: Part) -> list[tuple[Part, int]]:
        return [(member, int(self._numbers.first(count))) for member, count in part.members if self._numbers[count][0]]

    def _present(self, part: Part) -> Iterator[Part]:
        if not part.members:
            yield part
        for member, _ in self._members(part):
            yield from self._present(member)

    def _solve(self, leaves: list[Part]) -> None:
        """As the members of one block, so that those which are alike make one batch."""
        if not self.divided:
            self._results[self._top] = steady.long_run(self._top.plant, self._numbers, False)
            return
        together = Part(self._top.plant, "independent", tuple((leaf, ONE) for leaf in leaves))
        results = steady.members(together, self._numbers, False)
        self._results |= {leaf: result for leaf, (result, _) in zip(leaves, results, strict=True)}

    def mean(self, column: Array) -> float:
        """Over the moments. What is the same at all of them takes no rounding."""
        return float(column[0] if (column == column[0]).all() else column @ self._weights)

    def shares(self, part: Part) -> Shares:
        result = self._result(part)
        return Shares(result.up, result.down)

    def _result(self, part: Part) -> LongRun:
        if part not in self._results:
            members = [(self._result(member), np.array([float(count)])) for member, count in self._members(part)]
            if part.how == "halting":
                result = steady.halting(part, members, False)
            else:
                result = combine.independent(part.plant.root, self._numbers, members, False)
            if result is None:
                raise NotExact("its parts cannot be taken one at a time")
            self._results[part] = result
        return self._results[part]

    def stays_apart(self, leaf: Part) -> bool:
        """Whether a change to this part surely leaves it out of step with the rest, and its long run a single one."""
        clocks = [time for part in leaf.plant.components_and_modes for time in part.clocks]
        clocks += [cause.after for cause in leaf.plant.common_causes]
        may_join_a_beat = bool(self._beating - {leaf}) and any(time.fixed for time in clocks)
        return not may_join_a_beat and leaf not in self._at_moments

    @cached_property
    def _beating(self) -> set[Part]:
        return self._at_moments | {leaf for leaf in self.leaves if self._results[leaf].rhythmic.any()}

    def levers(self) -> Iterator[tuple[Part, Lever]]:
        """For one copy of each leaf."""
        return self._below(self._top, _SAME)

    def _below(self, part: Part, lever: Lever) -> Iterator[tuple[Part, Lever]]:
        if not part.members:
            yield part, lever
            return
        for (member, _), inner in zip(self._members(part), self._conditionals(part), strict=True):
            yield from self._below(member, lever.through(inner))

    def _conditionals(self, part: Part) -> Iterable[Conditional]:
        """For one copy of each member that is there."""
        root, numbers = part.plant.root, self._numbers
        members = [(self.shares(member), count) for member, count in self._members(part)]
        if part.how == "halting":
            return conditionals.of_halting(members)
        if part.is_graph:
            return self._in_graph(root, [shares for shares, _ in members])
        need = size_of(root, numbers) if root.kind == "series" else int(numbers.first(root.need))
        return conditionals.of_k_of_n(need, members)

    def _in_graph(self, root: Block, members: list[Shares]) -> list[Conditional]:
        modules = present(modules_of(root), self._numbers, len(members))
        diagram = diagram_of(root, self._numbers, frozenset(it for it in modules if isinstance(it, Block)))
        shares = dict(zip(map(name_of, modules), members, strict=True))
        found = conditionals.of_diagram(diagram, [shares[unit.name] for unit in diagram.units])
        of_units = dict(zip(diagram.units, found, strict=True))
        return [of_units[Unit(name)] for name in shares]

    @cached_property
    def _leaf_of(self) -> dict[str, Part]:
        return {component.name: leaf for leaf in self.leaves for component in leaf.plant.components}

    @cached_property
    def _paces(self) -> dict[Part, Array]:
        if all(part.how != "halting" for part in self._results):
            return dict.fromkeys(self.leaves, np.ones(1))
        return {leaf: np.array([self.mean(lever.pace(self.shares(leaf)))]) for leaf, lever in self.levers()}

    def all_out(self, out: Mapping[str, int]) -> float:
        """The share of the time for which so many given copies of these components are all out.

        They must be a minimal cut set, or one copy. Raises `NotExact` for some of the units of a part with no chain.
        """
        by_leaf: dict[Part, dict[str, int]] = {}
        for name, copies in out.items():
            by_leaf.setdefault(self._leaf_of[name], {})[name] = copies
        column = np.ones(1)
        for leaf, own in by_leaf.items():
            if leaf.plant.is_one_component and not leaf.plant.shutdowns:
                column = column * (self._paces[leaf] * self.shares(leaf).down) ** sum(own.values())
                continue
            if leaf not in self._joints:
                self._joints[leaf] = JointOutages(leaf.plant, self._numbers)
            column = column * self._paces[leaf] * self._joints[leaf].all_out(own)
        return self.mean(column)
