"""The timing of one candidate's inspection rounds: their lengths, the waits between them, and sums over them."""

import math
from collections.abc import Callable, Hashable
from functools import wraps
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from ...components import LAST_KNOWN
from ...errors import NotExactForSome
from ...laws import Law
from ...numbers import Array
from ..quadrature import composite_rule
from . import densities
from .collocation import State
from .densities import Resolution, Tables, later_intervals, tabulate
from .moment_rules import NO_TIME, Rule, condensed, followed_by, pooled
from .rounds_unit import UnitNumbers

#: Work that ends on a date ends just before it, so that the date is kept.
JUST_UNDER = 1 - 1e-12
_MOST_DATES = 100
_MOST_PIECES = 4
#: A stretch of an inspection's lengths with a smaller chance than this gets no rule of its own.
_NEGLIGIBLE = 1e-8
#: The cumulative hazards between which the moments of an inspection's length are integrated.
_HAZARDS = np.array([0, 1e-12, 1e-9, 1e-7, 1e-5, 1e-4, 1e-3, 0.01, 0.05, 0.2, 0.6, 1.5, 3, 6, 10, 16, 23])


class Spell(NamedTuple):
    """A wait for the next inspection; or, if a stage was `seen`, an online inspection of this length.

    `interval` is that of the stage last `known`.
    """

    known: int
    interval: float
    length: float
    seen: int | None = None

    @property
    def time_to_next_date(self) -> float:
        """From the end of an inspection that began on a date."""
        return self.interval - self.length % self.interval


def require_few_dates(dates: float) -> None:
    if dates > _MOST_DATES:
        raise NotExactForSome(f"one of its intervals or inspections spans over {_MOST_DATES} of another interval")


Method = TypeVar("Method", bound=Callable[..., Any])


def once(method: Method) -> Method:
    """Keeps a method's result for each set of arguments in its object's `made`. A state gets them as its key."""

    @wraps(method)
    def kept(self: Any, *arguments: Hashable) -> Any:
        key = (method.__name__, *arguments)
        if key not in self.made:
            made = self.made[key] = method(self, *arguments)
            if isinstance(made, State) and made.key is None:
                made.key = key
        return self.made[key]

    return cast(Method, kept)


class Schedule:
    def __init__(self, unit: UnitNumbers, resolution: Resolution) -> None:
        self._unit, self._resolution = unit, resolution
        self.made: dict[Hashable, Any] = {}

    @once
    def waiting(self, known: int) -> Spell:
        """Unless inspections miss, all that matters of the stage last known is its interval."""
        intervals = [stage.interval for stage in self._unit.stages]
        if not self._unit.misses:
            known = intervals.index(intervals[known])
        return Spell(known, intervals[known], intervals[known])

    def readings(self, stage: int, known: int) -> dict[int, float]:
        """The chance of each stage that an inspection may see."""
        chances: dict[int, float] = {}
        for reading, chance in self._unit.stages[stage].readings:
            seen = known if reading == LAST_KNOWN else reading
            chances[seen] = chances.get(seen, 0.0) + chance
        return chances

    def _carrying_on(self, stage: int, known: int) -> dict[int, float]:
        """The chance that an inspection sees each stage and orders nothing."""
        stages = self._unit.stages
        chances = {seen: chance * stages[seen].carries_on for seen, chance in self.readings(stage, known).items()}
        return {seen: chance for seen, chance in chances.items() if chance}

    def wait_after(self, inspection: Spell) -> float:
        """The time from the end of an inspection that orders nothing to the next."""
        assert inspection.seen is not None
        interval = self._unit.stages[inspection.seen].interval
        if not self._unit.calendar:
            return interval
        since_date = inspection.length % inspection.interval
        return interval - since_date % interval

    def inspections(self, seen: int, known: int) -> list[tuple[Spell, float]]:
        """The inspections that see this stage, one for each length, with their chances."""
        lengths, chances = self._lengths(seen)
        spells = (self.waiting(known)._replace(length=float(length), seen=seen) for length in lengths)
        return list(zip(spells, chances, strict=True))

    def _periods(self, seen: int, known: int) -> Rule:
        """The running time from the start of an inspection that sees this stage to the next."""
        lengths, chances = self._lengths(seen)
        waits = np.array([self.wait_after(inspection) for inspection, _ in self.inspections(seen, known)])
        return Rule(waits + lengths * self._unit.stages[seen].online, chances)

    def _usual_periods(self, seen: int, knowns: set[int]) -> Rule:
        """Refuses those that depend on which of these stages was known before."""
        periods = self._periods(seen, seen)
        if any((self._periods(seen, known).values != periods.values).any() for known in knowns):
            raise NotExactForSome("an inspection can outlast one of its intervals and not another")
        if periods.mean < 1e-6 * self._unit.stages[seen].interval:
            raise NotExactForSome("its inspections leave it no time to run")
        return periods

    @once
    def _lengths(self, stage: int) -> Rule:
        """The lengths of an inspection. A random one gets a Gauss rule on each stretch that skips the same dates."""
        takes = self._unit.stages[stage].takes
        if takes.fixed:
            return Rule(np.array([takes.mean * JUST_UNDER]), np.ones(1))
        cuts = [0.0]
        for hazard in takes.hazards(self._critical_lengths(stage))[0]:
            if math.exp(-cuts[-1]) - math.exp(-hazard) > _NEGLIGIBLE and math.exp(-hazard) > _NEGLIGIBLE:
                cuts.append(hazard)
        if len(cuts) > _MOST_PIECES:
            raise NotExactForSome("its inspections vary in length by too much beside their interval")
        pieces = []
        for low, high in pairwise([*cuts, _HAZARDS[-1]]):
            hazards, weights = composite_rule(np.unique(_HAZARDS.clip(low, high)), 8)
            pieces.append(condensed(Rule(takes.times_at(hazards), weights * np.exp(-hazards)), self._resolution.points))
        lengths, chances = map(np.concatenate, zip(*pieces, strict=True))
        return Rule(lengths, chances / chances.sum())

    def _critical_lengths(self, stage: int) -> Array:
        """The lengths at which an inspection, or a repair after it, ends on a date."""
        unit, numbers = self._unit, self._unit.stages[stage]
        if not unit.calendar:
            return np.empty(0)
        jobs = numbers.jobs + (unit.corrective + unit.after_shock if unit.hidden else ())
        repairs = {0.0, *(kink for job in jobs for kink in job.takes.kinks)}
        longest = numbers.takes.time_at(-math.log(_NEGLIGIBLE))
        intervals = {other.interval for other in unit.stages}
        require_few_dates(max(longest, *intervals) / min(intervals))
        found = []
        for before in intervals:
            phases = np.concatenate([np.arange(0, before, after) for after in intervals])
            dates = np.add.outer(np.arange(0, longest + before, before), phases).ravel()
            found += [dates - repair % before for repair in repairs]
        lengths = np.unique(np.concatenate(found))
        return lengths[(lengths > 0) & (lengths < longest)]

    def _knowable(self, stage: int) -> list[int]:
        """The stages that can be seen, or last known, in this one."""
        misread = {seen for earlier in self._unit.stages[: stage + 1] for seen, _ in earlier.readings}
        return sorted({*range(stage + 1), *misread} - {LAST_KNOWN})

    @once
    def _reach(self, stage: int) -> float:
        """The greatest age at which the first round in this stage can end."""
        stages, knowable = self._unit.stages, self._knowable(stage)
        longest_wait = max(stages[known].interval for known in knowable)
        longest_inspection = max(self._lengths(known).values.max() for known in knowable)
        next_wait = max(stages[seen].interval for known in knowable for seen in self.readings(stage, known))
        return float(longest_wait + 2 * longest_inspection + next_wait)

    def _shortest(self, stage: int) -> float:
        """The shortest interval that can be known in this stage."""
        return min(self._unit.stages[known].interval for known in self._knowable(stage))

    @once
    def own_tables(self, stage: int) -> Tables:
        numbers, tolerance = self._unit.stages[stage], self._resolution.table_tolerance
        return densities.own_tables(numbers.wear, numbers.shock, self._reach(stage), self._shortest(stage), tolerance)

    def later_tables(self, stage: int, known: int) -> dict[int, Tables]:
        """The sums over a stage's inspections after its first, by the stage that is known when they begin."""
        chances = self._carrying_on(stage, known)
        for seen in chances:
            self._usual_periods(seen, {known, *chances})
        if LAST_KNOWN not in dict(self._unit.stages[stage].readings):
            known = stage  # it has no bearing on the readings, so all share one sum
        return self._summed_tables(stage, known)

    @once
    def _summed_tables(self, stage: int, known: int) -> dict[int, Tables]:
        numbers, tolerance = self._unit.stages[stage], self._resolution.table_tolerance
        reach, shortest = self._reach(stage), self._shortest(stage)
        return {
            seen: tabulate(numbers.wear, numbers.shock, reach, shortest, tolerance, terms)
            for seen, terms in self._later_rounds(stage, known).items()
        }

    def _later_rounds(self, stage: int, known: int) -> dict[int, Rule]:
        """The running times from a stage's first inspection to its later ones, by the reading just before them.

        A unit that is missed repeats the round of the stage last known until it is seen, and from then on its own.
        Readings that are drawn afresh each time repeat their mixture, and then one more settles the last.
        """
        steps = {
            seen: self._periods(seen, seen).weighted(chance) for seen, chance in self._carrying_on(stage, known).items()
        }
        if not steps:
            return {}
        if known != stage:
            found = {known: self._repeated(stage, steps[known])} if known in steps else {}
            if stage in steps:
                own_rounds = pooled([NO_TIME, *self._later_rounds(stage, stage).values()])
                found[stage] = followed_by(pooled([NO_TIME, *found.values()]), followed_by(steps[stage], own_rounds))
            return found
        later = self._repeated(stage, pooled(list(steps.values())))
        if len(steps) == 1:
            return dict.fromkeys(steps, later)
        return {seen: followed_by(pooled([NO_TIME, later]), step) for seen, step in steps.items()}

    def _repeated(self, stage: int, step: Rule) -> Rule:
        """The sums of one or more such steps, whose chances add up to that of taking one."""
        numbers, carry_on = self._unit.stages[stage], min(float(step.weights.sum()), 1.0)
        return later_intervals(numbers.wear, numbers.shock, carry_on, step.weighted(1 / carry_on), self._resolution)

    @once
    def repair_tables(self, takes: Law, interval: float) -> tuple[Tables, Tables]:
        """Those of a repair's length, and their sums over the dates that it skips."""
        tolerance = self._resolution.table_tolerance
        terms = later_intervals(takes, 0.0, 1.0, Rule(np.array([interval]), np.ones(1)), self._resolution)
        own = densities.own_tables(takes, 0.0, 2 * interval, interval, tolerance)
        return own, tabulate(takes, 0.0, 2 * interval, interval, tolerance, terms)
