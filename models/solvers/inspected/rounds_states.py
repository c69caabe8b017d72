"""One candidate of a unit with online or calendar inspections, written as the states that `collocation` solves.

The unit is followed from the moment it enters a stage at age zero, in some `Spell` of its schedule, with the running
time r left in that spell. From then on the spells follow one another at known ages. With f and S the stage's density
and survival, and λ its shock rate, a spell of length ℓ that ends at the age r + e adds to the stage's value

    ∫₀ˡ f(r + e − u)·v_next(u) du + ∫₀ˡ S(r + e − u)·(running + λ·v_shock(u)) du,

and the inspection or decision at its end adds S(r + e) times its own value. From the stage's second inspection on, all
rounds that follow the same reading are alike, so one more round with the sums of `densities` stands for them all.

On a calendar, a repair also carries r: the time to the next date. The dates keep the interval that was known before
the repair, and when it ends the new interval is counted from the last of them.
"""

import math
from collections.abc import Callable, Hashable, Iterator
from functools import wraps
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from ...causes import BREAKDOWN, INSPECTION, PLANNED, SUDDEN_FAILURE, UNIT_CAUSES
from ...components import LAST_KNOWN, SAME
from ...errors import NotExactForSome
from ...numbers import Array
from ..quadrature import nodes_between
from .collocation import Link, Reset, Shift, Spread, State
from .densities import ENDLESS, Law, Resolution, Tables, later_intervals, own_tables, tabulate
from .moment_rules import NO_TIME, Rule, condensed, followed_by, pooled

#: The rewards. Downtime and the cost of work each have one for every cause, and delays have one. A slip is an event
#: that moves all later events by a time with a continuous spread.
UP, STOPS, SLIPS, DOWNTIME = range(4)
IN_PLANNING = DOWNTIME + len(UNIT_CAUSES)
WORK = IN_PLANNING + 1
REWARDS = WORK + len(UNIT_CAUSES)

#: Work that ends on a date ends just before it, so that the date is kept.
_JUST_UNDER = 1 - 1e-12
_MOST_DATES = 100
_MOST_PIECES = 4
#: A stretch of an inspection's lengths with a smaller chance than this gets no rule of its own.
_NEGLIGIBLE = 1e-8
#: The cumulative hazards between which the moments of an inspection's length are integrated.
_HAZARDS = np.array([0, 1e-12, 1e-9, 1e-7, 1e-5, 1e-4, 1e-3, 0.01, 0.05, 0.2, 0.6, 1.5, 3, 6, 10, 16, 23])


class Job(NamedTuple):
    """A repair that a choice orders with this `chance`. It leaves the unit at the start of the stage `to`.

    What it `takes` includes its delay, whose mean is `planning`.
    """

    chance: float
    to: int
    takes: Law
    cost: float
    planning: float = 0.0


class StageNumbers(NamedTuple):
    """A stage, and the inspection that sees it, after which the unit gets one of the `jobs`, or else `carries_on`.

    `readings` are the stages that are seen of it, each with its chance; `LAST_KNOWN` may be among them. A hidden
    failure that came in it is seen with the chance `finds_failed`.
    """

    wear: Law
    shock: float
    interval: float
    takes: Law
    online: bool
    cost: float
    jobs: tuple[Job, ...]
    carries_on: float
    readings: tuple[tuple[int, float], ...]
    finds_failed: float


class UnitNumbers(NamedTuple):
    """The share `hidden` of its failures wait for an inspection."""

    stages: tuple[StageNumbers, ...]
    corrective: tuple[Job, ...]
    after_shock: tuple[Job, ...]
    hidden: float
    calendar: bool

    @property
    def misses(self) -> bool:
        """Whether an inspection may see the stage last known in place of what is there."""
        return any(it.finds_failed < 1 or LAST_KNOWN in dict(it.readings) for it in self.stages)


class Spell(NamedTuple):
    """A wait for the next inspection; or, if a stage was `seen`, an online inspection of this length.

    `interval` is that of the stage last `known`.
    """

    known: int
    interval: float
    length: float
    seen: int | None = None


def _reward(amounts: dict[int, float] | None = None) -> Array:
    reward = np.zeros(REWARDS)
    for place, amount in (amounts or {}).items():
        reward[place] = amount
    return reward


def _since_date(elapsed: float, interval: float) -> float:
    return elapsed % interval


def _to_next_date(elapsed: float, interval: float) -> float:
    return interval - elapsed % interval


def _across_dates(target: State, elapsed: float, length: float, weight: float = 1.0) -> list[Link]:
    """Links to a state whose r is the time to the next date, at the time `elapsed` − r after one of its dates."""
    interval = target.length
    first = math.floor(max(elapsed - length, 0) / interval) + 1
    last = max(math.ceil(elapsed / interval), 1)
    if last - first > _MOST_DATES:
        raise NotExactForSome(f"one of its intervals or inspections spans over {_MOST_DATES} of another interval")
    return [Shift(target, date * interval - elapsed, interval, weight) for date in range(first, last + 1)]


Method = TypeVar("Method", bound=Callable[..., Any])


def _once(method: Method) -> Method:
    """Keeps a method's result for each set of arguments. A state gets them as its key."""

    @wraps(method)
    def kept(self: "States", *arguments: Hashable) -> Any:
        key = (method.__name__, *arguments)
        if key not in self.made:
            made = self.made[key] = method(self, *arguments)
            if isinstance(made, State) and made.key is None:
                made.key = key
        return self.made[key]

    return cast(Method, kept)


class States:
    """All that can follow from a new unit, whose state is `start`."""

    def __init__(self, unit: UnitNumbers, resolution: Resolution) -> None:
        self._unit, self._resolution = unit, resolution
        self.made: dict[Hashable, Any] = {}
        self._unlinked: list[tuple[State, int]] = []
        self.start = self._renewal(0)
        while self._unlinked:  # a renewal is linked last, since its links lead back to it
            renewal, stage = self._unlinked.pop()
            running = self._running(stage, self._waiting(stage))
            renewal.links.append(Shift(running, 0, renewal.length) if unit.calendar else Reset(running, renewal.length))

    @_once
    def _waiting(self, known: int) -> Spell:
        """Unless inspections miss, all that matters of the stage last known is its interval."""
        intervals = [stage.interval for stage in self._unit.stages]
        if not self._unit.misses:
            known = intervals.index(intervals[known])
        return Spell(known, intervals[known], intervals[known])

    def _readings(self, stage: int, known: int) -> dict[int, float]:
        """The chance of each stage that an inspection may see."""
        chances: dict[int, float] = {}
        for reading, chance in self._unit.stages[stage].readings:
            seen = known if reading == LAST_KNOWN else reading
            chances[seen] = chances.get(seen, 0.0) + chance
        return chances

    def _carrying_on(self, stage: int, known: int) -> dict[int, float]:
        """The chance that an inspection sees each stage and orders nothing."""
        stages = self._unit.stages
        chances = {seen: chance * stages[seen].carries_on for seen, chance in self._readings(stage, known).items()}
        return {seen: chance for seen, chance in chances.items() if chance}

    @_once
    def _renewal(self, stage: int) -> State:
        """A repair has just left the unit in this stage."""
        state = State(None, self._unit.stages[stage].interval, _reward(), constant=not self._unit.calendar, renews=True)
        self._unlinked.append((state, stage))
        return state

    @_once
    def _running(self, stage: int, spell: Spell) -> State:
        """The unit has just entered this stage."""
        own = self._own_tables(stage)
        links = list(self._spell(stage, spell, own, 0.0, spell.length, 1.0))
        if self._unit.stages[stage].wear.fixed and self._unit.stages[stage].wear != ENDLESS:
            # A late first date can let a stage end that otherwise never does. What follows must be seen to lead back.
            links.append(Reset(self._worn(stage, spell), spell.length, weight=0.0))
        known, age, chance = spell.known, 0.0, 1.0
        if spell.seen is not None:
            links.append(Reset(self._decision(stage, spell), survival=own.survival))
            waiting = self._waiting(spell.seen)
            known, age, chance = waiting.known, self._wait_after(spell), self._unit.stages[spell.seen].carries_on
            if chance:
                links += self._spell(stage, waiting, own, age, age, chance)
        if chance:
            links += self._round(stage, known, own, age, chance)
            for later_known, tables in self._later_tables(stage, known).items():
                links += self._round(stage, later_known, tables, age, chance)
        return State(None, spell.length, _reward(), links)

    def _round(self, stage: int, known: int, tables: Tables, age: float, chance: float) -> Iterator[Link]:
        """An inspection that begins in this stage at the age r + `age`, and the wait after it."""
        for seen, read in self._readings(stage, known).items():
            numbers = self._unit.stages[seen]
            yield Reset(self._inspection_begun(seen), 0.0, chance * read, tables.survival, age)
            for inspection, share in self._inspections(seen, known):
                ended, weight = age, chance * read * share
                if numbers.online and inspection.length:
                    ended += inspection.length
                    yield from self._spell(stage, inspection, tables, ended, inspection.length, weight)
                if numbers.jobs:
                    yield Reset(self._decision(stage, inspection), 0.0, weight, tables.survival, ended)
                if numbers.carries_on:
                    wait, weight = self._wait_after(inspection), weight * numbers.carries_on
                    yield from self._spell(stage, self._waiting(seen), tables, ended + wait, wait, weight)

    def _spell(
        self, stage: int, spell: Spell, tables: Tables, end: float, span: float, chance: float
    ) -> Iterator[Link]:
        """Running, shocks and wear during the last `span` of a spell that ends at the age r + `end`."""
        yield Spread(self._time_up(spell.length), tables.survival, end, span, chance)
        if shock := self._unit.stages[stage].shock:
            yield Spread(self._failed(stage, SUDDEN_FAILURE, spell), tables.survival, end, span, chance * shock)
        if tables.density:
            yield Spread(self._worn(stage, spell), tables.density, end, span, chance)
        for age, weight in zip(*tables.atoms, strict=True):
            if end - age < span:
                yield Shift(self._worn(stage, spell), end - age, span, chance * weight)

    def _worn(self, stage: int, spell: Spell) -> State:
        if stage + 1 < len(self._unit.stages):
            return self._running(stage + 1, spell)
        return self._failed(stage, BREAKDOWN, spell)

    @_once
    def _time_up(self, length: float) -> State:
        return State(None, length, _reward({UP: 1}), constant=True)

    @_once
    def _inspection_begun(self, seen: int) -> State:
        numbers = self._unit.stages[seen]
        reward = _reward({WORK + INSPECTION: numbers.cost, SLIPS: not numbers.takes.fixed})
        if self._stops_for_inspection(seen):
            reward += _reward({STOPS: 1, DOWNTIME + INSPECTION: numbers.takes.mean})
        return State(None, 0.0, reward, constant=True)

    def _stops_for_inspection(self, stage: int) -> bool:
        return not self._unit.stages[stage].online and self._unit.stages[stage].takes.mean > 0

    @_once
    def _decision(self, stage: int, inspection: Spell) -> State:
        """An inspection has ended with the unit in this stage, which may be later than the one seen."""
        assert inspection.seen is not None
        jobs = self._unit.stages[inspection.seen].jobs
        stops = 0.0 if self._stops_for_inspection(inspection.seen) else sum(job.chance for job in jobs)
        links = list(self._repairs_after(inspection, stage, jobs, PLANNED, PLANNED, 1.0))
        return State(None, 0.0, _reward({STOPS: stops}), links, constant=True)

    def _repairs_after(
        self, inspection: Spell, stage: int, jobs: tuple[Job, ...], cause: int, payer: int, chance: float
    ) -> Iterator[Link]:
        time_left = _to_next_date(inspection.length, inspection.interval)
        for job in jobs:
            repair = self._repair(_from_stage(job, stage), cause, payer, inspection.interval)
            yield Reset(repair, time_left, chance * job.chance)

    def _jobs(self, cause: int) -> tuple[Job, ...]:
        return self._unit.corrective if cause == BREAKDOWN else self._unit.after_shock

    @_once
    def _failed(self, stage: int, cause: int, spell: Spell) -> State:
        """The unit has just failed. That calls off an inspection."""
        unit = self._unit
        targets = []  # each with its chance, and whether the schedule goes on
        if unit.hidden:
            targets.append((self._unseen(stage, cause, spell.known), unit.hidden, unit.calendar or spell.seen is None))
        for job in self._jobs(cause) if unit.hidden < 1 else ():
            repair = self._repair(_from_stage(job, stage), cause, cause, spell.interval)
            targets.append((repair, (1 - unit.hidden) * job.chance, unit.calendar))
        links: list[Link] = []
        slips = 0.0
        for target, chance, keeps_schedule in targets:
            if keeps_schedule:
                links += _across_dates(target, spell.length, spell.length, chance)
            else:
                links.append(Reset(target, spell.interval, chance))
                slips += chance
        constant = not any(keeps_schedule for *_, keeps_schedule in targets)
        return State(None, spell.length, _reward({STOPS: 1, SLIPS: slips}), links, constant=constant)

    @_once
    def _unseen(self, stage: int, cause: int, known: int) -> State:
        """A hidden failure waits for an inspection that finds it or orders work, and for its end.

        With p the chance of finding it, and c that a miss orders nothing, it has 1 / (1 − (1 − p)·c) inspections.
        """
        stages = self._unit.stages
        finds, misread = stages[stage].finds_failed, stages[known]
        inspections = 1 / (finds + (1 - finds) * (1 - misread.carries_on))
        outcomes = [(stage, inspections * finds, self._jobs(cause), cause, 0.0)]
        if finds < 1:
            outcomes.append((known, inspections * (1 - finds), misread.jobs, PLANNED, misread.carries_on))
        links: list[Link] = []
        reward = _reward()
        for seen, times, jobs, payer, carries_on in outcomes:
            takes = stages[seen].takes
            amounts = {DOWNTIME + cause: takes.mean, WORK + INSPECTION: stages[seen].cost, SLIPS: not takes.fixed}
            reward += times * _reward(amounts)
            for inspection, share in self._inspections(seen, known):
                links += self._repairs_after(inspection, stage, jobs, cause, payer, times * share)
                reward[DOWNTIME + cause] += times * share * carries_on * self._wait_after(inspection)
        return State(None, misread.interval, reward, links, slope=_reward({DOWNTIME + cause: 1}))

    @_once
    def _repair(self, job: Job, cause: int, payer: int, interval: float) -> State:
        """A repair has just begun. Its time is put down to one cause, and its cost to another if it is unwitting."""
        out = {DOWNTIME + cause: job.takes.mean - job.planning, IN_PLANNING: job.planning}
        reward = _reward(out | {WORK + payer: job.cost, SLIPS: not job.takes.fixed})
        if not self._unit.calendar:
            return State(None, interval, reward, [Reset(self._renewal(job.to))], constant=True)
        repaired = self._repaired(job.to, interval)
        if job.takes.fixed:
            elapsed = interval + job.takes.mean * _JUST_UNDER % interval
            return State(None, interval, reward, _across_dates(repaired, elapsed, interval))
        own, later = self._repair_tables(job.takes, interval)
        assert own.density and later.density
        ends = [(own.density, 0.0), (own.density, interval), (later.density, interval)]
        return State(None, interval, reward, [Spread(repaired, density, end, interval) for density, end in ends])

    @_once
    def _repaired(self, stage: int, interval: float) -> State:
        """A repair has just ended, among dates that still have this interval."""
        renewal = self._renewal(stage)
        if renewal.length == interval:
            return renewal
        return State(None, interval, _reward(), _across_dates(renewal, interval, interval))

    def _wait_after(self, inspection: Spell) -> float:
        """The time from the end of an inspection that orders nothing to the next."""
        assert inspection.seen is not None
        interval = self._unit.stages[inspection.seen].interval
        if not self._unit.calendar:
            return interval
        return _to_next_date(_since_date(inspection.length, inspection.interval), interval)

    def _inspections(self, seen: int, known: int) -> list[tuple[Spell, float]]:
        """The inspections that see this stage, one for each length, with their chances."""
        lengths, chances = self._lengths(seen)
        spells = (self._waiting(known)._replace(length=float(length), seen=seen) for length in lengths)
        return list(zip(spells, chances, strict=True))

    def _periods(self, seen: int, known: int) -> Rule:
        """The running time from the start of an inspection that sees this stage to the next."""
        lengths, chances = self._lengths(seen)
        waits = np.array([self._wait_after(inspection) for inspection, _ in self._inspections(seen, known)])
        return Rule(waits + lengths * self._unit.stages[seen].online, chances)

    def _usual_periods(self, seen: int, knowns: set[int]) -> Rule:
        """Refuses those that depend on which of these stages was known before."""
        periods = self._periods(seen, seen)
        if any((self._periods(seen, known).values != periods.values).any() for known in knowns):
            raise NotExactForSome("an inspection can outlast one of its intervals and not another")
        if periods.mean < 1e-6 * self._unit.stages[seen].interval:
            raise NotExactForSome("its inspections leave it no time to run")
        return periods

    @_once
    def _lengths(self, stage: int) -> Rule:
        """The lengths of an inspection. A random one gets a Gauss rule on each stretch that skips the same dates."""
        takes = self._unit.stages[stage].takes
        if takes.fixed:
            return Rule(np.array([takes.mean * _JUST_UNDER]), np.ones(1))
        cuts = [0.0]
        for hazard in takes.hazards(self._critical_lengths(stage))[0]:
            if math.exp(-cuts[-1]) - math.exp(-hazard) > _NEGLIGIBLE and math.exp(-hazard) > _NEGLIGIBLE:
                cuts.append(hazard)
        if len(cuts) > _MOST_PIECES:
            raise NotExactForSome("its inspections vary in length by too much beside their interval")
        pieces = []
        for low, high in pairwise([*cuts, _HAZARDS[-1]]):
            hazards, weights = (part.ravel() for part in nodes_between(np.unique(_HAZARDS.clip(low, high)), 8))
            pieces.append(condensed(Rule(takes.time_at(hazards), weights * np.exp(-hazards)), self._resolution.points))
        lengths, chances = map(np.concatenate, zip(*pieces, strict=True))
        return Rule(lengths, chances / chances.sum())

    def _critical_lengths(self, stage: int) -> Array:
        """The lengths at which an inspection, or a repair after it, ends on a date."""
        unit, numbers = self._unit, self._unit.stages[stage]
        if not unit.calendar:
            return np.empty(0)
        jobs = numbers.jobs + (unit.corrective + unit.after_shock if unit.hidden else ())
        repairs = {0.0, *(kink for job in jobs for kink in job.takes.kinks)}
        longest = float(numbers.takes.time_at(np.array([-math.log(_NEGLIGIBLE)]))[0])
        intervals = {other.interval for other in unit.stages}
        if max(longest, *intervals) > _MOST_DATES * min(intervals):
            raise NotExactForSome(f"one of its intervals or inspections spans over {_MOST_DATES} of another interval")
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

    @_once
    def _reach(self, stage: int) -> float:
        """The greatest age at which the first round in this stage can end."""
        stages, knowable = self._unit.stages, self._knowable(stage)
        longest_wait = max(stages[known].interval for known in knowable)
        longest_inspection = max(self._lengths(known).values.max() for known in knowable)
        next_wait = max(stages[seen].interval for known in knowable for seen in self._readings(stage, known))
        return float(longest_wait + 2 * longest_inspection + next_wait)

    def _shortest(self, stage: int) -> float:
        """The shortest interval that can be known in this stage."""
        return min(self._unit.stages[known].interval for known in self._knowable(stage))

    @_once
    def _own_tables(self, stage: int) -> Tables:
        numbers, tolerance = self._unit.stages[stage], self._resolution.table_tolerance
        return own_tables(numbers.wear, numbers.shock, self._reach(stage), self._shortest(stage), tolerance)

    def _later_tables(self, stage: int, known: int) -> dict[int, Tables]:
        """The sums over a stage's inspections after its first, by the stage that is known when they begin."""
        chances = self._carrying_on(stage, known)
        for seen in chances:
            self._usual_periods(seen, {known, *chances})
        if LAST_KNOWN not in dict(self._unit.stages[stage].readings):
            known = stage  # it has no bearing on the readings, so all share one sum
        return self._summed_tables(stage, known)

    @_once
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

    @_once
    def _repair_tables(self, takes: Law, interval: float) -> tuple[Tables, Tables]:
        """Those of a repair's length, and their sums over the dates that it skips."""
        tolerance = self._resolution.table_tolerance
        terms = later_intervals(takes, 0.0, 1.0, Rule(np.array([interval]), np.ones(1)), self._resolution)
        own = own_tables(takes, 0.0, 2 * interval, interval, tolerance)
        return own, tabulate(takes, 0.0, 2 * interval, interval, tolerance, terms)


def _from_stage(job: Job, stage: int) -> Job:
    """The repair itself, whatever its chance, as it is done on a unit in this stage."""
    return job._replace(chance=1.0, to=stage if job.to == SAME else job.to)
