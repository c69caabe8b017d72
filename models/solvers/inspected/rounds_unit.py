"""One candidate of a unit with inspection rounds, as plain numbers that can key a cache."""

import math
from typing import NamedTuple

import numpy as np

from ...components import FAILURE, LAST_KNOWN, TRUE_STAGE, Component
from ...errors import NotExactForSome
from ...laws import ENDLESS, Law
from ...numbers import Numbers
from ...values import NONE, YES, Choice, first_chance, mean_or_never
from ..renewal_cycle import outcomes
from ..tails import FAR

#: Wear that falls due with an inspection comes first.
_JUST_UNDER = 1 - 1e-9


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


def unit_numbers(component: Component, numbers: Numbers) -> UnitNumbers:
    """The numbers of one candidate."""
    stages = [_stage(component, index, numbers) for index in range(len(component.stages))]
    undiagnosed = 1 - first_chance(component.diagnosed, YES, numbers)
    return UnitNumbers(
        stages=_with_finite_intervals(stages),
        corrective=_jobs(component, component.corrective, numbers),
        after_shock=_jobs(component, component.after_shock, numbers),
        hidden=component.hidden * undiagnosed,
        calendar=component.first_inspection is not None,
    )


def _stage(component: Component, index: int, numbers: Numbers) -> StageNumbers:
    stage = component.stages[index]
    inspection = stage.inspection
    wear = Law.of(stage.wear, numbers) if stage.wear else ENDLESS
    if wear.fixed:
        wear = Law.always(wear.mean * _JUST_UNDER)
    readings = [(index if seen == TRUE_STAGE else seen, numbers.first(chance)) for seen, chance in inspection.finds]
    return StageNumbers(
        wear=wear,
        shock=numbers.first(stage.shock.slots[0]) if stage.shock else 0.0,
        interval=mean_or_never(inspection.every, numbers),
        takes=Law.of(inspection.takes, numbers),
        online=inspection.online,
        cost=numbers.first(inspection.cost),
        jobs=_jobs(component, inspection.then, numbers),
        carries_on=min(first_chance(inspection.then, NONE, numbers), 1.0),
        readings=tuple(readings),
        finds_failed=first_chance(inspection.finds_failed, FAILURE, numbers),
    )


def _jobs(component: Component, choice: Choice, numbers: Numbers) -> tuple[Job, ...]:
    jobs = []
    for repair, chance in outcomes(component, choice):
        if repair:
            delay = Law.of(repair.delay, numbers)
            takes = _in_turn(delay, Law.of(repair.takes, numbers))
            jobs.append(Job(numbers.first(chance), repair.to, takes, numbers.first(repair.cost), delay.mean))
    return tuple(jobs)


def _in_turn(delay: Law, takes: Law) -> Law:
    """Their sum. Where that has no law of its own, the unit is on no calendar, and only its mean matters."""
    if not (delay.mean and takes.mean):
        return delay if delay.mean else takes
    if delay.fixed and takes.fixed:
        return Law.always(delay.mean + takes.mean)
    return Law("exponential", (1 / (delay.mean + takes.mean),))


def _with_finite_intervals(stages: list[StageNumbers]) -> tuple[StageNumbers, ...]:
    """An inspection that never comes is one that comes after the unit has surely failed."""
    stays = [min(stage.wear.time_at(FAR), float(np.divide(FAR, stage.shock))) for stage in stages]
    never = 2 * sum(stays)
    for stage, stay in zip(stages, stays, strict=True):
        is_worked_on = any(stages[seen].jobs for seen, _ in stage.readings if seen != LAST_KNOWN)
        if (math.isinf(stay) and not is_worked_on) or math.isinf(min(stage.interval, never)):
            raise NotExactForSome("one stage can last for good")
        if stay <= 0:
            raise NotExactForSome("one stage takes no time")
    return tuple(stage._replace(interval=never) if math.isinf(stage.interval) else stage for stage in stages)
