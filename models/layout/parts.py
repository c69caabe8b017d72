"""The rows that all copies of a component or mode share."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from operator import or_

from ..components import AS_FAILED, SAME, TRULY, Component, Inspection, Repair
from ..numbers import ZERO
from ..sharing import CommonCause
from ..tables import (
    AGEING,
    ALL_CLOCKS,
    DATE,
    DUE,
    FULL_TEST,
    INSPECT,
    PREVENTIVE,
    SHOCK,
    WEAR,
    WORK,
    OptionRow,
    RepairRow,
    StageRow,
    Unit,
)
from ..values import ALWAYS, INSTANT, NEVER, NONE, Choice, Time
from .rows import Layout, add_chance, add_choice, or_none


def _clock_set(present: Mapping[int, object]) -> int:
    return sum(1 << clock for clock, there in present.items() if there)


def may_wait(unit: Unit) -> bool:
    """Whether its planned work can be deferred, or overdue at the start."""
    return unit.defers or (unit.start_age != ZERO and unit.due_age != NONE)


def add_part(layout: Layout, whole: Component, place: int, causes: list[CommonCause]) -> Unit:
    """Of the part at this place in `with_modes`, which these causes strike. Gives the unit that each copy is one of."""
    part = whole.with_modes[place]
    tables, unit = layout.tables, layout.open(part.name, whole.name)
    layout.components.append(part)
    wear_diagnosed = part.diagnosed
    for cause in (cause for cause in causes if not cause.shock):
        part = replace(part, stages=(replace(part.stages[0], wear=cause.alone),))
        wear_diagnosed = cause.diagnosed_alone
    unit.follows_stage = tables.system[0].restart and not part.misreads
    unit.stages, unit.hidden = len(part.stages), part.hidden
    unit.rated, unit.fallible = part.rated, any(repair.succeeds != ALWAYS for repair in part.repairs)
    unit.corrective = add_choice(tables.options, part.corrective)
    unit.after_shock = add_choice(tables.options, part.after_shock)
    unit.first_inspection = or_none(part.first_inspection)
    _add_planned(layout, unit, part)
    _add_stages(layout, unit, part, wear_diagnosed)
    for repair in part.repairs:
        _add_repair(layout, repair, place, len(whole.modes))
    unit.start, unit.start_known = add_choice(tables.options, part.start.stage), part.start.known
    unit.start_age = part.start.age if part.minds_age else ZERO
    if part.full_every is not None:
        unit.full_test = layout.add_time(Time("fixed", (part.full_every,)), "interval of full tests")
    _set_clocks(layout, unit, part, struck=bool(causes))
    return unit


def _add_repair(layout: Layout, repair: Repair, place: int, modes: int) -> None:
    to, reach = _extent(repair, place, modes)
    takes = layout.add_time(repair.takes, f'repair "{repair.name}"')
    row = RepairRow(to, takes, repair.cost, repair.age_factor, reach, waits_running=repair.waits_running)
    row.store = layout.stores.get(repair.uses, NONE)
    row.succeeds = add_chance(layout.tables.options, repair.succeeds, ALWAYS)
    if repair.delay != INSTANT:
        row.delay = layout.add_time(repair.delay, f'delay of "{repair.name}"')
    layout.tables.repairs.append(row)


def _set_clocks(layout: Layout, unit: Unit, part: Component, struck: bool) -> None:
    """Those that it can ever need. It needs `DUE` if a step of no length may follow one of its events."""
    stages = layout.tables.stages[unit.stage0 :]
    has_trials = any(row.diagnosed != NONE or row.start_failure != NONE for row in stages)
    falls_due = may_wait(unit) or has_trials or struck or any(it.waits_running for it in part.repairs)
    falls_due |= unit.rated or unit.fallible
    if falls_due or len(part.start.stage) > 1:
        unit.at_once = layout.add_time(INSTANT, "no time")
    dates = {DATE: unit.date != NONE, FULL_TEST: unit.full_test != NONE, INSPECT: part.first_inspection is not None}
    unit.dated = _clock_set(dates)
    while_running = reduce(or_, (row.running for row in stages)) & ALL_CLOCKS
    unit.clocks = _clock_set({WORK: True, DUE: falls_due, INSPECT: part.inspected}) | while_running | unit.dated


def _add_planned(layout: Layout, unit: Unit, part: Component) -> None:
    for work in part.planned:
        unit.preventive_do, unit.defers = add_choice(layout.tables.options, work.do), work.defer
        if work.calendar:
            unit.date = layout.add_time(work.after, "calendar interval")
            unit.first_date = work.first_date
        else:
            unit.preventive = layout.add_time(work.after, "preventive interval")
            unit.due_age = work.after.slots[0] if work.after.fixed else NONE


def _add_stages(layout: Layout, unit: Unit, part: Component, wear_diagnosed: Choice) -> None:
    intervals = [stage.inspection.every for stage in part.stages]
    usual_capacity = None if part.modes else part.capacity
    for place, stage in enumerate(part.stages):
        inspection = stage.inspection
        where = f" in {stage.name}" if len(part.stages) > 1 else ""
        row = StageRow(
            running=AGEING | _clock_set({WEAR: stage.wear, SHOCK: stage.shock, PREVENTIVE: unit.preventive != NONE}),
            wear=layout.add_time(stage.wear, f"wear{where}"),
            shock=layout.add_time(stage.shock, f"shock time{where}"),
            every=layout.add_time(inspection.every, f"inspection interval{where}"),
            takes=layout.add_time(inspection.takes, f"inspection time{where}"),
            cost=inspection.cost,
            then=add_choice(layout.tables.options, inspection.then),
            online=inspection.online,
            instant=inspection.takes == INSTANT,
            opportunistic=stage.opportunistic,
            min_age=stage.min_age,
            known_as=place if part.misreads else intervals.index(inspection.every),
            capacity=or_none(usual_capacity if stage.capacity is None else stage.capacity),
            idle_wear=part.idle_wear,
        )
        if part.degradation:
            row.begins, row.ends = part.levels[place : place + 2]
            row.shape_rate, row.scale = part.degradation.shape_rate, part.degradation.scale
            row.start_level = or_none(part.start.level)
        _add_trials(layout.tables.options, row, part, inspection, wear_diagnosed)
        if stage.wear and stage.moves:
            row.step, row.moves = stage.wear.slots[0], add_choice(layout.tables.options, stage.moves)
            if dict(stage.moves).keys() == {place}:  # no move leaves it, so its steps need not be counted
                row.running &= ~(1 << WEAR)
        layout.tables.stages.append(row)


def _add_trials(
    options: list[OptionRow], row: StageRow, part: Component, inspection: Inspection, wear_diagnosed: Choice
) -> None:
    row.finds = add_chance(options, inspection.finds, TRULY)
    row.finds_failed = add_chance(options, inspection.finds_failed, AS_FAILED)
    row.start_failure = add_chance(options, part.start_failure, NEVER)
    if part.hidden and (part.diagnosed != NEVER or inspection.testable != ALWAYS):
        row.diagnosed = add_choice(options, part.diagnosed)
        row.wear_diagnosed = add_choice(options, wear_diagnosed)
        row.testable = add_chance(options, inspection.testable, ALWAYS)


def _extent(repair: Repair, place: int, modes: int) -> tuple[int, int]:
    """A repair's `to` and its `reach`, for the unit at this place among its peers. Place 0 is the component's own."""
    if not modes:
        return repair.to, 0
    every_mode = set(range(1, modes + 1))
    renewed = {mode + 1 for mode in repair.renews}
    acted_on = {place} if place else every_mode
    restarted = renewed if repair.to == SAME else renewed | acted_on
    if restarted >= every_mode:
        renewed.add(0)
    to = 0 if place in renewed else repair.to
    return to, sum(1 << peer for peer in (renewed | acted_on) - {place})
