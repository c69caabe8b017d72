"""The long run of a plant with shutdowns: their own time and cost, and what happens between them."""

from dataclasses import replace

import numpy as np

from ... import features as f
from ...errors import NotExact, NotExactForSome
from ...numbers import ZERO, Array, Numbers, alike
from ...output import when_new
from ...plant import CAUSES, SETUP, SHUTDOWN, Account, Plant
from ..batches import joined
from ..outcome import LongRun, Period, add_to
from .dates import Calendar, calendar_of, slots_of
from .renewals import Renewals

#: The solvers of what happens between shutdowns have their own lists, which apply too.
SUPPORTS = (
    f.LIVES
    | f.REPAIRS
    | f.INSPECTIONS
    | f.BLOCKS
    | f.CAPACITIES
    | {f.STAGES, f.PREVENTIVE, f.PREVENTIVE_DEFER, f.OPPORTUNISTIC, f.OPPORTUNISTIC_AGE}
    | {f.MODES, f.REPAIR_RENEWS, f.START_STAGE, f.START_AGE}
    | {f.WEAR_WHILE_DOWN, f.CAUSE_ONLY, f.OVERRUN_WAITS, f.SETUP_COST}
    | {f.SHUTDOWNS, f.SHUTDOWN_FIRST, f.SHUTDOWN_TIME, f.SHUTDOWN_COST, f.SHUTDOWN_WORK, f.SHUTDOWN_NTH}
)


def long_run(plant: Plant, numbers: Numbers, detail: bool, asked: Period) -> LongRun:
    """`asked` gives the accuracy of renewal equations, and whether only the quick ones may be used."""
    plant.require_within(SUPPORTS)
    for shutdown in plant.shutdowns:
        if not shutdown.takes.fixed:
            raise NotExact(f'the length of the shutdown "{shutdown.name}" is not fixed (shutdowns.takes)')
    if not all(when_new(block, numbers)[0].all() for block in plant.root.blocks()):
        raise NotExactForSome("one of its blocks has too few members to work")
    found = []
    for rows in alike([numbers[slot] for slot in slots_of(plant)], numbers.size):
        own = numbers.take(rows)
        calendar = calendar_of(plant, own)
        between = Renewals(calendar, detail, asked).long_run(plant, own)
        found.append((rows, _with_shutdowns(between, plant, own, calendar)))
    return joined(found, numbers.size)


def _with_shutdowns(between: LongRun, plant: Plant, numbers: Numbers, calendar: Calendar) -> LongRun:
    work, downtime = dict(between.work), dict(between.downtime or {})
    down = between.down
    for place, shutdown in enumerate(plant.shutdowns):
        account, rate = (shutdown.name, CAUSES[SHUTDOWN]), calendar.rate(place)
        downtime[account] = rate * shutdown.takes.mean(numbers)
        down = down + downtime[account]
        work[account] = rate * numbers[shutdown.cost]
        if plant.setup_cost != ZERO:
            add_to(
                work, {("plant", CAUSES[SETUP]): numbers[plant.setup_cost]}, _set_ups(plant, numbers, calendar, place)
            )
    add_to(work, _shutdown_work(plant, numbers, calendar))
    return replace(between, down=down, work=work, downtime=downtime)


def _shutdown_work(plant: Plant, numbers: Numbers, calendar: Calendar) -> dict[Account, Array]:
    costs: dict[Account, Array] = {}
    for component in plant.components:
        for work in component.shutdown_work:
            rate = calendar.rate(work.shutdown) / numbers[work.nth] * numbers[component.count]
            add_to(costs, {(component.name, CAUSES[SHUTDOWN]): numbers[component.repairs[work.do].cost]}, rate)
    return costs


def _set_ups(plant: Plant, numbers: Numbers, calendar: Calendar, shutdown: int) -> Array:
    """The rate at which this shutdown takes place with some work in it."""
    nths = [
        numbers[work.nth] * (numbers[component.count] > 0)
        for component in plant.components
        for work in component.shutdown_work
        if work.shutdown == shutdown
    ]
    rates = np.empty(numbers.size)
    for rows in alike(nths, numbers.size):
        own = {int(column[rows[0] % len(column)]) for column in nths}
        rates[rows] = calendar.rate_of_any(shutdown, own - {0})
    return rates
