"""What happens to a plant on dates: its tests and planned work, and the ends of work of a fixed length."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from ... import ranks
from ...components import Component, Repair
from ...errors import NotExact
from ...layout import Layout
from ...numbers import Slot
from ...plant import Plant
from ...tables import DATE, FULL_TEST, INSPECT, PART, WORK, Unit
from ...values import INSTANT, NEVER


class Calendar(NamedTuple):
    """The slots of a first date and of an interval."""

    first: Slot
    every: Slot


class Step(NamedTuple):
    """One clock of one unit runs out. Those of one moment do so in the order of these fields.

    `place` is that of a date among the plant's; for the end of work, it is that of its time in the chain.
    """

    rank: int
    unit: int
    clock: int
    place: int


class Appointment(NamedTuple):
    """A step that is taken on each date of a calendar, or after it by the sum of these `lags`."""

    step: Step
    calendar: Calendar
    lags: tuple[Slot, ...] = ()


def calendars_of(part: Component) -> dict[int, Calendar]:
    """By clock, in the order of the clocks."""
    found = {}
    for work in (work for work in part.planned if work.calendar):
        found[DATE] = Calendar(work.first_date, work.after.slots[0])
    if part.full_every is not None:
        found[FULL_TEST] = Calendar(part.full_every, part.full_every)
    interval = part.stages[0].inspection.every
    if part.first_inspection is not None and interval:
        found[INSPECT] = Calendar(part.first_inspection, interval.slots[0])
    return found


@lru_cache(maxsize=512)
def obstacle(plant: Plant) -> str:
    """Why the plant is not a Markov chain between its dates; empty if it is."""
    for whole in plant.components:
        for part in whole.with_modes:
            for what in _remembering(plant, whole, part):
                if part.on_calendar:
                    return f"{part.title} has dates, and {what}"
                return f"beside dates, {what}"
    for cause in plant.common_causes:
        if not cause.after.memoryless:
            return f'the shocks of "{cause.name}" are not exponential'
    return ""


def require_markov(plant: Plant) -> None:
    if reason := obstacle(plant):
        raise NotExact(reason)


def _remembering(plant: Plant, whole: Component, part: Component) -> Iterator[str]:
    """The times of a part that have a memory, and do not end on dates that are known beforehand."""
    its = "its" if part.on_calendar else f"{part.title}'s"
    if any(not life.memoryless for life in part.lives):
        yield f"{its} life is not exponential"
    if any(not work.calendar and not work.after.memoryless for work in part.planned):
        yield f"{its} planned work goes by age"
    visits = [stage.inspection for stage in part.stages if part.inspected]
    undated = part.first_inspection is None and any(visit.every for visit in visits)
    if undated and any(visit.every and not visit.every.memoryless for visit in visits):
        yield f"{its} inspections keep to no calendar (inspection.schedule)"
    if part.first_inspection is not None and len({visit.every for visit in visits}) > 1:
        yield f"{its} interval of inspections depends on its stage"
    for visit in visits:
        if not (visit.takes.memoryless or (visit.takes.fixed and not undated)):
            yield f"{its} inspections take a time that is not exponential (inspection.takes)"
    tests_end_on_dates = not undated and all(visit.takes.fixed for visit in visits)
    never_held_up = not (plant.cause_only or whole.modes or any(whole.name in crew.serves for crew in plant.crews))
    for repair in (repair for repair in part.used_repairs if not repair.delay.memoryless):
        yield f'{its} repair "{repair.name}" has a delay that is not exponential (repairs.delay)'
    for repair in (repair for repair in part.used_repairs if not repair.takes.memoryless):
        begins_at_once = never_held_up and repair.delay == INSTANT
        if not (repair.takes.fixed and tests_end_on_dates and begins_at_once and _begins_on_dates(part, repair)):
            yield f'{its} repair "{repair.name}" takes a time that is not exponential (repairs.takes)'


def _begins_on_dates(part: Component, repair: Repair) -> bool:
    at_any_time = [work.do for work in part.planned if work.defer or not work.calendar]
    if not part.hidden or part.diagnosed != NEVER:
        at_any_time += part.failure_choices
    ordered = {option.target for choice in at_any_time for option in choice}
    ordered |= {stage.opportunistic for stage in part.stages}
    return part.repairs.index(repair) not in ordered


def appointments(layout: Layout) -> list[Appointment]:
    """Of a plant that has no `obstacle`. The dates have their places in the order of the units and their clocks."""
    dates: list[Appointment] = []
    ends: list[Appointment] = []
    for u, unit in enumerate(layout.tables.units):
        if unit.role != PART:
            continue
        for clock, calendar in calendars_of(layout.components[unit.component]).items():
            rank = ranks.PLANNED if clock == DATE else ranks.INSPECTION
            dates.append(Appointment(Step(rank, u, clock, len(dates)), calendar))
            for time, lags in _ends_of_work(layout, unit, clock):
                ends.append(Appointment(Step(ranks.WORK_ENDS, u, WORK, time), calendar, lags))
    return dates + ends


def _ends_of_work(layout: Layout, unit: Unit, clock: int) -> Iterator[tuple[int, tuple[Slot, ...]]]:
    """Each fixed time that a date may start, and the lags after which it ends. The last of those is its own length."""
    tables, part = layout.tables, layout.components[unit.component]

    starts: set[tuple[Slot, ...]] = {()}
    if clock != DATE:
        tests = [row.takes for row in tables.stages[unit.stage0 : unit.stage0 + unit.stages]]
        starts = {layout.times[test].slots for test in tests}
        yield from ((test, layout.times[test].slots) for test in tests if layout.times[test].fixed_above_zero)
    for place, repair in enumerate(part.repairs):
        if repair in part.used_repairs and repair.takes.fixed_above_zero:
            time = tables.repairs[unit.repair0 + place].takes
            yield from ((time, (*start, *repair.takes.slots)) for start in starts)


def times_of_dates(layout: Layout) -> list[int]:
    """The places of the times that are the intervals of calendars."""
    found = []
    for unit in layout.tables.units:
        found += [unit.date, unit.full_test]
        if (unit.dated >> INSPECT) & 1:
            found += [row.every for row in layout.tables.stages[unit.stage0 : unit.stage0 + unit.stages]]
    return found
