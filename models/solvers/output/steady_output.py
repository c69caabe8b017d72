"""The exact long run of a model with its output: finds the flow of each part, and convolves those."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...causes import Account
from ...components import SAME
from ...diagram import Diagram
from ...errors import NotExact, NotExactForSome
from ...numbers import Array, Numbers
from ...output import new_flow
from ...plant import Plant
from .. import steady
from ..batches import only_for_some
from ..dispatch import dispatch, tested_units
from ..outcome import NO, LongRun
from ..parts import Part, divide
from ..shutdowns.forms import runs_as_new
from ..starts import forgotten
from ..structure import combine
from ..tested import periodic
from .flow_tree import FLOWING, Bounds, Branch, Leaf, Shortfall, Tree, bounds_of, shortfall
from .load_duration import LoadDuration
from .lost_output import lost_output
from .whole_flows import of_one_level

_ONE_COLUMN = np.ones(1)


class Output(NamedTuple):
    """`lost` is the shortfall by account, as far as that is known."""

    result: LongRun
    shortfall: Shortfall
    lost: dict[Account, float]


class _Solved(NamedTuple):
    result: LongRun
    tree: Tree


def long_run(
    form: Plant | Diagram,
    numbers: Numbers,
    demand: Array,
    detail: bool,
    plain: Callable[[], LongRun],
    load: LoadDuration | None = None,
) -> Output:
    """`detail` is for one candidate, and shares out its losses. `plain` gives the long run without the output.

    A `load` is the same for all candidates, and has `demand` as its peak. It holds only for a plant that keeps no beat.
    """
    form.require_within(FLOWING)
    if detail:
        with suppress(NotExact):
            return _found(form, _Builder(numbers, demand, detail, load, blames=True), plain)
    return _found(form, _Builder(numbers, demand, detail, load), plain)


def _found(form: Plant | Diagram, builder: "_Builder", plain: Callable[[], LongRun]) -> Output:
    numbers, demand = builder.numbers, builder.demand
    bounds, weights = bounds_of(form, numbers), _ONE_COLUMN
    if isinstance(form, Plant) and form.shutdowns and runs_as_new(form):
        flow = new_flow(form, numbers)
        bounds = Bounds(flow, flow, ~NO)
    if builder.has_one_level(bounds):
        result = plain()
        tree: Tree = of_one_level(result, bounds.most)
        short = bounds.shortfall(demand, result.up, result.down)
        if builder.load:
            short = shortfall(tree, demand, numbers.size, builder.load)
        return Output(result, short, builder.lost(form, tree, weights))
    with only_for_some(any(len(column) > 1 for column in (demand, *bounds))):
        if isinstance(form, Plant) and tested_units(divide(form)):
            return Output(plain(), *_with_proof_tests(form, builder))
        result, tree = builder.whole(form) if isinstance(form, Diagram) else builder.part(divide(form))
        return Output(result, shortfall(tree, demand, numbers.size, builder.load), builder.lost(form, tree, weights))


def _with_proof_tests(plant: Plant, builder: "_Builder") -> tuple[Shortfall, dict[Account, float]]:
    """One candidate at a time: phase by phase, or failing that as any other plant."""
    numbers, part = builder.numbers, divide(plant)
    shorts, lost = [], {}
    for one, demand in zip(numbers.pieces(1), np.broadcast_to(builder.demand, numbers.size)[:, None], strict=True):
        own = replace(builder, numbers=one, demand=demand)
        try:
            phased, weights = periodic.phase_by_phase(tested_units(part), one)
            tree = replace(own, phased=phased).part(part).tree
        except NotExact as refusal:
            weights, tree = _ONE_COLUMN, _unless_refused(own, part, refusal)
        shorts.append(np.array(shortfall(tree, demand, len(weights))) @ weights)
        lost = own.lost(plant, tree, weights)
    return Shortfall(*np.transpose(shorts)), lost


def _unless_refused(builder: "_Builder", part: Part, refusal: NotExact) -> Tree:
    try:
        return builder.part(part).tree
    except NotExact:
        raise NotExactForSome(*refusal.args) from None


@dataclass(frozen=True)
class _Builder:
    """Makes a plant's tree. With `blames`, its leaves can share out their losses. Some may be solved `phased`."""

    numbers: Numbers
    demand: Array
    detail: bool
    load: LoadDuration | None
    blames: bool = False
    phased: dict[Part, LongRun] = field(default_factory=dict)

    def has_one_level(self, bounds: Bounds) -> bool:
        """Then its time up and down say all. What lies above the demand bears only on the blame."""
        return bool((bounds.even if self.blames else bounds.meets_alike(self.demand)).all())

    def lost(self, form: Plant | Diagram, tree: Tree, weights: Array) -> dict[Account, float]:
        if not self.blames:
            return {}
        return lost_output(tree, self.numbers, self.demand, new_flow(form, self.numbers), weights, self.load)

    def part(self, part: Part) -> _Solved:
        if part in self.phased:
            result, bounds = self.phased[part], bounds_of(part.plant, self.numbers)
            if not self.has_one_level(bounds):
                raise NotExact("units that are tested on fixed dates deliver several flows together (capacity)")
            return _Solved(result, of_one_level(result, bounds.most))
        if part.how == "whole":
            return self.whole(part.plant)
        members = self._members(part)
        results = [(solved.result, count) for _, solved, count in members]
        root = part.plant.root
        if part.how == "independent":
            if self.phased and any(result.rhythmic.any() for result, _ in results):
                raise NotExact("a unit keeps a fixed beat beside the dates of proof tests")
            whole = combine.independent(root, self.numbers, results, self.detail and not self.phased)
        elif (halted := steady.halting(part, results, self.detail)) and self._halts_apart(part, members):
            whole = halted
        else:
            return self.whole(part.plant)
        branches = [(member, solved.tree, count) for member, solved, count in members]
        return _Solved(whole, Branch(part, self.numbers.__getitem__, branches))

    def whole(self, form: Plant | Diagram) -> _Solved:
        """It is solved once for each set of numbers that it has in the batch."""
        fewer, back = self.numbers.distinct(sorted(form.survey.slots))
        result, leaf = dispatch(lambda solver: solver.flow, forgotten(form), fewer, self.detail)
        if isinstance(form, Plant) and _is_clockwork(form):  # its flow may keep a beat even if it never stops
            result = replace(result, rhythmic=result.rhythmic | (result.stops == 0))
        return _Solved(result.take(back), Leaf(leaf.flow.take(back), leaf.blame))

    def _members(self, part: Part) -> list[tuple[Part, _Solved, Array]]:
        """Those that some candidate has. Those of one level are solved as for a plant without output."""
        numbers = self.numbers
        present = [(member, count) for member, count in part.members if numbers[count].any()]
        bounds = {member: bounds_of(member.plant, numbers) for member, _ in present}
        plain = tuple(it for it in present if self.has_one_level(bounds[it[0]]) and not self._is_phased(it[0]))
        results = steady.members(_with_members(part, plain), numbers, self.detail)
        found = {
            member: _Solved(result, of_one_level(result, bounds[member].most))
            for (member, _), (result, _) in zip(plain, results, strict=True)
        }
        for member, count in present:
            if member not in found:
                with only_for_some(not numbers[count].all()):
                    found[member] = self.part(member)
        return [(member, found[member], numbers[count]) for member, count in present]

    def _is_phased(self, part: Part) -> bool:
        return any(leaf in self.phased for leaf in part.leaves)

    def _halts_apart(self, part: Part, members: list[tuple[Part, _Solved, Array]]) -> bool:
        """Whether the members of a series that halts can be taken one by one.

        Random repairs do not part those whose running times are fixed. And one that delivers nothing while it works
        shares the blame with one that is down.
        """
        beats = np.zeros(1)
        for member, _, count in members:
            if _is_clockwork(member.plant) and not self.has_one_level(bounds_of(member.plant, self.numbers)):
                beats = beats + count
        may_tie = self.blames and not bounds_of(part.plant, self.numbers).least.all()
        return not (may_tie or (beats > 1).any())


@lru_cache(maxsize=64)
def _with_members(part: Part, members: tuple[tuple[Part, int], ...]) -> Part:
    """The solvers' caches go by a part's identity."""
    return replace(part, members=members)


def _is_clockwork(plant: Plant) -> bool:
    """Whether a unit's running time may repeat itself exactly. It cannot if it may fail at any age and is then new."""
    if any(cause.after.fixed for cause in plant.common_causes):
        return True
    for component in plant.components:
        for unit in component.modes or [component]:
            wears = [stage.wear for stage in unit.stages]
            planned = bool(unit.planned or component.planned)
            if any(wear and wear.fixed for wear in wears):
                return True
            if planned and not all(wear and not wear.bounded for wear in wears):
                return True
            if planned and any(repair.to == SAME for repair in unit.used_repairs):
                return True
    return False
