"""One unit whose hidden failures are found by tests on fixed dates: its long-run state at each phase of the interval.

The phase y runs from the end of a test. The unit runs until y = L, when the next test begins. Everything is counted
over the cycle from one repair to the next, as the expected number of intervals in which it holds at phase y.
By the renewal-reward theorem (see `renewal_cycle`), its chance at that phase is this number over N, the expected number
of intervals in a cycle.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ...causes import BREAKDOWN, CAUSES, INSPECTION, PLANNED
from ...components import SAME, Component, Repair
from ...distributions import FAMILIES
from ...errors import NotExactForSome
from ...laws import Law
from ...numbers import ZERO, Array, Flags, Numbers
from ...values import INSTANT, NONE, NOTHING, Time, first_chance
from ..outcome import NO, LongRun
from ..quadrature import composite_rule, nodes_between
from ..renewal_cycle import Cycle, outcomes, repairs_in, ways_to_fail
from ..tails import FAR

_MOST_TERMS = 20_000
QUANTILES = np.array([1e-12, 1e-10, 1e-8, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.05, 0.2, 0.6, 1.5, 3, 6, 10, 16, 25, 36])

#: Those from a hazard of 0.2 on, which are enough for an exponential life.
_LATE_QUANTILES = QUANTILES[QUANTILES >= 0.2]
_ORDER = 12


class _Counts(NamedTuple):
    """At each phase: running, the rate of failures, and the downtime by cause."""

    running: Array
    failing: Array
    lost: dict[int, Array]


class _Job(NamedTuple):
    """A repair that takes time, with its chance in a cycle, and the start of each interval that it can reach."""

    cause: int
    takes: Law
    chance: float
    starts: Array


class _Sums(NamedTuple):
    """At each phase: running, the rate of failures, and failed unseen."""

    running: Array
    failing: Array
    unseen: Array


def kind_of(component: Component) -> type["TestedUnit"] | None:
    """The class that solves this component, if any does."""
    stage = component.stages[0]
    test = stage.inspection
    mends = repairs_in(component, *component.failure_choices)
    if not component.hidden or not mends:
        return None
    if not (test.every and test.every.fixed and test.takes.fixed and all(mends)):
        return None
    at_once = test.takes == INSTANT and all(repair.takes == INSTANT for repair in component.used_repairs)
    if component.first_inspection is None and not at_once:
        return None
    if test.then == NOTHING and all(time.family == "exponential" for time in stage.lives):
        return _Memoryless
    repairs = component.used_repairs
    only_wears = not stage.shock and stage.wear and not stage.wear.fixed
    always_renewed = len(mends) == 1 and all(repair.to != SAME for repair in repairs)
    one_fixed_length = len({repair.takes for repair in repairs}) == 1 and repairs[0].takes.fixed
    wears_in_tests = test.online and test.takes != INSTANT
    if only_wears and always_renewed and one_fixed_length and not wears_in_tests:
        return _Ageing
    return None


class TestedUnit(ABC):
    """For one candidate. All is smooth between the phases in `marks`; `cycles` is the intervals in a cycle."""

    marks: Array
    cycles: float

    def __init__(self, component: Component, numbers: Numbers) -> None:
        self._component = component
        self._numbers = numbers
        self._test = component.stages[0].inspection
        self.interval = numbers.first(self._test.every.slots[0] if self._test.every else ZERO)
        duration = numbers.first(self._test.takes.slots[0])
        first = self.interval if component.first_inspection is None else numbers.first(component.first_inspection)
        self.origin = first + duration  # a time at which the phase is zero
        self.runs = self.interval - duration  # L
        self.stops_for_tests = duration > 0 and not self._test.online
        self.mends_at_once = duration == 0 and any(repair.takes == INSTANT for repair in component.used_repairs)
        self._costs = Cycle(component, numbers, np.zeros(1))
        if self.runs <= 0:
            raise self._refusal("a test outlasts its interval")

    def _refusal(self, reason: str) -> NotExactForSome:
        return NotExactForSome(f"for {self._component.title}, {reason}")

    def _marks(self, time: Time) -> Array:
        """The values between which a time's distribution is smooth."""
        law = Law.of(time, self._numbers)
        if law.fixed:
            return np.array(law.values)
        return np.append(law.times_at(QUANTILES), law.kinks)

    @abstractmethod
    def _counts(self, y: Array, testing: Flags) -> _Counts: ...

    def at(self, y: Array, testing: Flags) -> LongRun:
        """The unit at these phases, which stand in the place of candidates."""
        running, failing, lost = self._counts(y, testing)
        downtime = {(self._component.name, CAUSES[cause]): count / self.cycles for cause, count in lost.items()}
        work = {account: cost / (self.cycles * self.interval) for account, cost in self._costs.work.items()}
        down = sum(downtime.values(), np.zeros(1))
        return LongRun("periodic", running / self.cycles, down, failing / self.cycles, work, downtime, NO, NO)


class _Memoryless(TestedUnit):
    """A constant failure rate λ and any repair time.

    With N intervals in a cycle and W(y) under repair, the failed unseen F(y) grow as F' = λ(N − W − F).
    Each cycle has one failure found, so F(L) = 1, which gives N.
    """

    def __init__(self, component: Component, numbers: Numbers) -> None:
        super().__init__(component, numbers)
        ways = ways_to_fail(component)
        rates = {cause: numbers.first(life.slots[0]) for life, _, cause in ways}
        self._rate = sum(rates.values())
        self._shares = {cause: rate / self._rate for cause, rate in rates.items()}
        self._jobs: list[_Job] = []
        marks = [np.array([0, self.runs, self.interval]), _LATE_QUANTILES / self._rate]
        for _, remedy, cause in ways:
            for repair, probability in outcomes(component, remedy):
                if repair:
                    marks += self._add_repair(cause, repair, self._shares[cause] * numbers[probability])
        self.marks = np.unique(np.minimum(np.concatenate(marks), self.interval))
        self._solve()

    def _add_repair(self, cause: int, repair: Repair, chance: Array) -> list[Array]:
        """Prices a repair and notes its length. Returns the marks that this adds."""
        self._costs.spend(cause, repair.cost, chance)
        if repair.takes == INSTANT:
            return []
        ends = self._marks(repair.takes)
        if ends.max() > 400 * self.interval:
            raise self._refusal("a repair can last hundreds of test intervals")
        starts = np.arange(ends.max() // self.interval + 1) * self.interval
        self._jobs.append(_Job(cause, Law.of(repair.takes, self._numbers), float(chance[0]), starts))
        return [ends % self.interval]

    def _solve(self) -> None:
        """Finds N from F(L) = 1, where F(y) = F(0)·exp(−λy) + N·(1 − exp(−λy)) − the failures spared by repairs."""
        edges = self.marks
        self._spared = np.zeros(len(edges))  # at each mark, since the last test began or ended
        steps = self._partial(edges[:-1], edges[1:]) if self._jobs else ()
        for k, step in enumerate(steps):
            before = 0.0 if edges[k] == self.runs else self._spared[k]
            self._spared[k + 1] = step + before * np.exp(-self._rate * (edges[k + 1] - edges[k]))
        spared_in_run = self._spared[np.searchsorted(edges, self.runs)]
        spared_in_test = self._spared[-1] if self.runs < self.interval else 0.0

        repairing_at_test = self._repairing(np.array([self.runs]))
        self._skipped = float(sum(repairing_at_test.values(), np.zeros(1))[0])
        fails_in_run = -np.expm1(-self._rate * self.runs)
        fails_in_test = -np.expm1(-self._rate * (self.interval - self.runs))
        survives_run = 1 - fails_in_run

        # Failures during a test's time stay unseen through the next run: F(0) = slope·N + offset − spared.
        if self.stops_for_tests:
            slope = 0.0
            offset = self._skipped * fails_in_test
        else:
            slope = fails_in_test
            offset = -fails_in_test
        found_in_each = fails_in_run + slope * survives_run
        self.cycles = (1 + spared_in_run - (offset - spared_in_test) * survives_run) / found_in_each
        self._carried = slope * self.cycles + offset - spared_in_test
        self._costs.spend(INSPECTION, self._test.cost, np.array([self.cycles - self._skipped]))

    def _repairing(self, y: Array) -> dict[int, Array]:
        """W(y), by cause: the sum over n of the chance that the repair lasts beyond y and n intervals."""
        counts = dict.fromkeys(self._shares, np.zeros(y.shape))
        for cause, takes, chance, starts in self._jobs:
            hazard, _ = takes.hazards(y[..., None] + starts)
            counts[cause] = counts[cause] + chance * np.exp(-hazard).sum(axis=-1)
        return counts

    def _partial(self, start: Array, y: Array) -> Array:
        """λ∫W(u)·exp(−λ(y − u)) du within one panel: the failures that did not happen because of repairs."""
        u, weights = (part[:, 0] for part in nodes_between(np.stack([start, y], axis=1), _ORDER))
        repairing = sum(self._repairing(u).values())
        return np.asarray(self._rate * (weights * repairing * np.exp(-self._rate * (y[:, None] - u))).sum(axis=1))

    def _counts(self, y: Array, testing: Flags) -> _Counts:
        spared = np.zeros(1)
        if self._jobs:
            panel = np.searchsorted(self.marks, y, side="right") - 1
            start = self.marks[panel]
            before = np.where(testing & (start == self.runs), 0.0, self._spared[panel])
            spared = before * np.exp(-self._rate * (y - start)) + self._partial(start, y)

        # The intervals in which the unit is not held by a test, and so is running, failed unseen or under repair.
        free_in_test = self._skipped if self.stops_for_tests else self.cycles - 1
        free = np.where(testing, free_in_test, self.cycles)
        since = np.where(testing, y - self.runs, y)
        carried = ~testing * self._carried * np.exp(-self._rate * y)
        unseen = -free * np.expm1(-self._rate * since) - spared + carried
        repairing = self._repairing(y)
        running = np.maximum(free - unseen - sum(repairing.values()), 0)

        failed = unseen + testing  # one test in each cycle is the one that finds the failure
        lost = {cause: share * failed + repairing[cause] for cause, share in self._shares.items()}
        if self.stops_for_tests:
            lost[INSPECTION] = testing * (self.cycles - 1 - self._skipped)
        return _Counts(running, self._rate * running, lost)


class _Ageing(TestedUnit):
    """Any life, and renewals of one fixed length, so that the age at each later test is known.

    With R that length, the unit's age in its nth interval is aₙ + y, where aₙ = n·L − R. If a test leaves a working
    unit alone with the chance c, then Σ cⁿ·S(aₙ + y) are running, and Σ cⁿ·(S(aₙ) − S(aₙ + y)) have failed unseen.
    """

    def __init__(self, component: Component, numbers: Numbers) -> None:
        super().__init__(component, numbers)
        life = component.stages[0].wear or INSTANT
        self._family = FAMILIES[life.family]
        self._values = life.values(numbers)
        self._repair_time = numbers.first(component.used_repairs[0].takes.slots[0])
        kept = first_chance(self._test.then, NONE, numbers)
        ages = self._marks(life)
        until_renewed = FAR / -np.log(kept) if kept < 1 else np.inf
        terms = min(ages.max() / self.runs, until_renewed) + 2
        if self._repair_time >= self.runs or terms > _MOST_TERMS:
            raise self._refusal("the life or the repair is too long beside the test interval")

        intervals = np.arange(int(terms))
        self._starts = intervals * self.runs - self._repair_time
        self._weights = kept**intervals
        self._hazard_at_starts, _ = self._family.hazards(np.maximum(self._starts, 0), *self._values)
        young = self.runs * 0.2 ** np.arange(1, 14)
        phases = (np.concatenate([ages, young]) + self._repair_time) % self.runs
        self.marks = np.unique([0, self._repair_time, self.runs, self.interval, *phases])

        at_test = self._sums(np.array([self.runs]))
        passed, found = at_test.running[0], at_test.unseen[0]
        self.cycles = passed + found
        y, weights = composite_rule(self.marks[self.marks <= self.runs], _ORDER)
        failures = weights @ self._sums(y).failing
        if not abs(failures / found - 1) < 1e-6:
            raise self._refusal("the failure rate is too steep to integrate")

        self._costs.spend(INSPECTION, self._test.cost, np.array([self.cycles]))
        for cause, choice, times in ((BREAKDOWN, component.corrective, found), (PLANNED, self._test.then, passed)):
            for repair, probability in outcomes(component, choice):
                self._costs.spend(cause, repair.cost if repair else ZERO, times * numbers[probability])
        if self._test.then != NOTHING and (self._repair_time > 0 or not self.stops_for_tests):
            raise self._refusal("renewals at its tests stop it")

    def _sums(self, y: Array) -> _Sums:
        age: Array = y[:, None] + self._starts
        positive_age = np.maximum(age, 1e-300)
        hazard, age_times_rate = self._family.hazards(positive_age, *self._values)
        repaired: Array = np.heaviside(age, 0.0)
        running: Array = repaired * np.exp(-hazard)
        failing: Array = running * age_times_rate / positive_age
        unseen: Array = repaired * -np.expm1(self._hazard_at_starts - hazard) * np.exp(-self._hazard_at_starts)
        return _Sums(running @ self._weights, failing @ self._weights, unseen @ self._weights)

    def _counts(self, y: Array, testing: Flags) -> _Counts:
        running, failing, unseen = self._sums(np.minimum(y, self.runs))
        repairing = y < self._repair_time
        lost = {BREAKDOWN: unseen + repairing, INSPECTION: testing * running}
        return _Counts(~testing * running, ~testing * failing, lost)
