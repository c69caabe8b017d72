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
from collections.abc import Hashable, Iterator

import numpy as np

from ...causes import BREAKDOWN, INSPECTION, PLANNED, SUDDEN_FAILURE, UNIT_CAUSES
from ...components import SAME
from ...laws import ENDLESS
from ...numbers import Array
from .collocation import Link, Reset, Shift, Spread, State
from .densities import Resolution, Tables
from .rounds_schedule import JUST_UNDER, Schedule, Spell, once, require_few_dates
from .rounds_unit import Job, UnitNumbers

#: The rewards. Downtime and the cost of work each have one for every cause, and delays have one. A slip is an event
#: that moves all later events by a time with a continuous spread.
UP, STOPS, SLIPS, DOWNTIME = range(4)
IN_PLANNING = DOWNTIME + len(UNIT_CAUSES)
WORK = IN_PLANNING + 1
REWARDS = WORK + len(UNIT_CAUSES)


def _reward(amounts: dict[int, float] | None = None) -> Array:
    reward = np.zeros(REWARDS)
    for place, amount in (amounts or {}).items():
        reward[place] = amount
    return reward


def _across_dates(target: State, elapsed: float, length: float, weight: float = 1.0) -> list[Link]:
    """Links to a state whose r is the time to the next date, at the time `elapsed` − r after one of its dates."""
    interval = target.length
    first = math.floor(max(elapsed - length, 0) / interval) + 1
    last = max(math.ceil(elapsed / interval), 1)
    require_few_dates(last - first)
    return [Shift(target, date * interval - elapsed, interval, weight) for date in range(first, last + 1)]


class States:
    """All that can follow from a new unit, whose state is `start`."""

    def __init__(self, unit: UnitNumbers, resolution: Resolution) -> None:
        self._unit = unit
        self._schedule = Schedule(unit, resolution)
        self.made: dict[Hashable, State] = {}
        self._unlinked: list[tuple[State, int]] = []
        self.start = self._renewal(0)
        while self._unlinked:  # a renewal is linked last, since its links lead back to it
            renewal, stage = self._unlinked.pop()
            running = self._running(stage, self._schedule.waiting(stage))
            if unit.calendar:
                renewal.links.append(Shift(running, 0, renewal.length))
            else:
                renewal.links.append(Reset(running, renewal.length))

    @once
    def _renewal(self, stage: int) -> State:
        """A repair has just left the unit in this stage."""
        state = State(None, self._unit.stages[stage].interval, _reward(), constant=not self._unit.calendar, renews=True)
        self._unlinked.append((state, stage))
        return state

    @once
    def _running(self, stage: int, spell: Spell) -> State:
        """The unit has just entered this stage."""
        own = self._schedule.own_tables(stage)
        links = list(self._spell(stage, spell, own, 0.0, spell.length, 1.0))
        if self._unit.stages[stage].wear.fixed and self._unit.stages[stage].wear != ENDLESS:
            # A late first date can let a stage end that otherwise never does. What follows must be seen to lead back.
            links.append(Reset(self._worn(stage, spell), spell.length, weight=0.0))
        known, age, chance = spell.known, 0.0, 1.0
        if spell.seen is not None:
            links.append(Reset(self._decision(stage, spell), survival=own.survival))
            waiting = self._schedule.waiting(spell.seen)
            known, age, chance = (
                waiting.known,
                self._schedule.wait_after(spell),
                self._unit.stages[spell.seen].carries_on,
            )
            if chance:
                links += self._spell(stage, waiting, own, age, age, chance)
        if chance:
            links += self._round(stage, known, own, age, chance)
            for later_known, tables in self._schedule.later_tables(stage, known).items():
                links += self._round(stage, later_known, tables, age, chance)
        return State(None, spell.length, _reward(), links)

    def _round(self, stage: int, known: int, tables: Tables, age: float, chance: float) -> Iterator[Link]:
        """An inspection that begins in this stage at the age r + `age`, and the wait after it."""
        for seen, read in self._schedule.readings(stage, known).items():
            numbers = self._unit.stages[seen]
            yield Reset(self._inspection_begun(seen), 0.0, chance * read, tables.survival, age)
            for inspection, share in self._schedule.inspections(seen, known):
                ended, weight = age, chance * read * share
                if numbers.online and inspection.length:
                    ended += inspection.length
                    yield from self._spell(stage, inspection, tables, ended, inspection.length, weight)
                if numbers.jobs:
                    yield Reset(self._decision(stage, inspection), 0.0, weight, tables.survival, ended)
                if numbers.carries_on:
                    wait, weight = self._schedule.wait_after(inspection), weight * numbers.carries_on
                    yield from self._spell(stage, self._schedule.waiting(seen), tables, ended + wait, wait, weight)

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

    @once
    def _time_up(self, length: float) -> State:
        return State(None, length, _reward({UP: 1}), constant=True)

    @once
    def _inspection_begun(self, seen: int) -> State:
        numbers = self._unit.stages[seen]
        reward = _reward({WORK + INSPECTION: numbers.cost, SLIPS: not numbers.takes.fixed})
        if self._stops_for_inspection(seen):
            reward += _reward({STOPS: 1, DOWNTIME + INSPECTION: numbers.takes.mean})
        return State(None, 0.0, reward, constant=True)

    def _stops_for_inspection(self, stage: int) -> bool:
        return not self._unit.stages[stage].online and self._unit.stages[stage].takes.mean > 0

    @once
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
        time_left = inspection.time_to_next_date
        for job in jobs:
            repair = self._repair(_from_stage(job, stage), cause, payer, inspection.interval)
            yield Reset(repair, time_left, chance * job.chance)

    def _jobs(self, cause: int) -> tuple[Job, ...]:
        if cause == BREAKDOWN:
            return self._unit.corrective
        return self._unit.after_shock

    @once
    def _failed(self, stage: int, cause: int, spell: Spell) -> State:
        """The unit has just failed. That calls off an inspection."""
        unit = self._unit
        targets = []  # each with its chance, and whether the schedule goes on
        if unit.hidden:
            targets.append((self._unseen(stage, cause, spell.known), unit.hidden, unit.calendar or spell.seen is None))
        if unit.hidden < 1:
            for job in self._jobs(cause):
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

    @once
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
            for inspection, share in self._schedule.inspections(seen, known):
                links += self._repairs_after(inspection, stage, jobs, cause, payer, times * share)
                reward[DOWNTIME + cause] += times * share * carries_on * self._schedule.wait_after(inspection)
        return State(None, misread.interval, reward, links, slope=_reward({DOWNTIME + cause: 1}))

    @once
    def _repair(self, job: Job, cause: int, payer: int, interval: float) -> State:
        """A repair has just begun. Its time is put down to one cause, and its cost to another if it is unwitting."""
        out = {DOWNTIME + cause: job.takes.mean - job.planning, IN_PLANNING: job.planning}
        reward = _reward(out | {WORK + payer: job.cost, SLIPS: not job.takes.fixed})
        if not self._unit.calendar:
            return State(None, interval, reward, [Reset(self._renewal(job.to))], constant=True)
        repaired = self._repaired(job.to, interval)
        if job.takes.fixed:
            elapsed = interval + job.takes.mean * JUST_UNDER % interval
            return State(None, interval, reward, _across_dates(repaired, elapsed, interval))
        own, later = self._schedule.repair_tables(job.takes, interval)
        assert own.density and later.density
        ends = [(own.density, 0.0), (own.density, interval), (later.density, interval)]
        return State(None, interval, reward, [Spread(repaired, density, end, interval) for density, end in ends])

    @once
    def _repaired(self, stage: int, interval: float) -> State:
        """A repair has just ended, among dates that still have this interval."""
        renewal = self._renewal(stage)
        if renewal.length == interval:
            return renewal
        return State(None, interval, _reward(), _across_dates(renewal, interval, interval))


def _from_stage(job: Job, stage: int) -> Job:
    """The repair itself, whatever its chance, as it is done on a unit in this stage."""
    return job._replace(chance=1.0, to=stage if job.to == SAME else job.to)
