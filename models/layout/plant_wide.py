"""The units that stand outside the structure: common causes, holders of duty, shutdowns and rotations."""

from .. import ranks
from ..numbers import Slot
from ..plant import BREAKDOWN, FIRST_STAGE, SUDDEN_FAILURE, CommonCause, Shutdown
from ..tables import (
    COMMON_CAUSE,
    DATE,
    DUE,
    DUTY,
    ROTATION,
    SHUTDOWN_DATES,
    WEAR,
    WORK,
    RepairRow,
    StageRow,
    Unit,
    WorkRow,
)
from ..values import ALWAYS, INSTANT, NEVER, Time
from .rows import Layout, add_chance, add_choice


def _add_unit(layout: Layout, name: str, role: int) -> tuple[Unit, StageRow]:
    tables, unit, stage = layout.tables, layout.open(name, name), StageRow()
    unit.role, unit.stages, unit.clocks = role, 1, 1 << WORK
    unit.start = add_choice(tables.options, FIRST_STAGE)
    tables.stages.append(stage)
    tables.units.append(unit)
    return unit, stage


def add_common_cause(layout: Layout, cause: CommonCause, victims: list[int]) -> None:
    """Its time is held as a stage's wear."""
    tables = layout.tables
    unit, stage = _add_unit(layout, cause.name, COMMON_CAUSE)
    unit.clocks |= 1 << WEAR | 1 << DUE
    unit.corrective = SUDDEN_FAILURE if cause.shock else BREAKDOWN
    unit.work0, unit.work1 = len(tables.members), len(tables.members) + len(victims)
    tables.members.extend(victims)
    stage.running = 1 << WEAR
    stage.wear = layout.add_time(cause.after, "time between failures")
    stage.testable = add_chance(tables.options, cause.testable, ALWAYS)
    if cause.diagnosed != NEVER or cause.testable != ALWAYS:
        stage.diagnosed = add_choice(tables.options, cause.diagnosed)
        unit.at_once = layout.add_time(INSTANT, "no time")


def add_duty(layout: Layout) -> int:
    _add_unit(layout, "duty", DUTY)
    return len(layout.tables.units) - 1


def _add_calendar(layout: Layout, name: str, role: int, every: Slot, first: Slot) -> Unit:
    unit, _ = _add_unit(layout, name, role)
    unit.date, unit.first_date = layout.add_time(Time("fixed", (every,)), "interval"), first
    unit.dated = 1 << DATE
    unit.clocks |= unit.dated
    return unit


def add_rotation(layout: Layout, block: int, every: Slot) -> None:
    unit = _add_calendar(layout, "rotation", ROTATION, every, every)
    unit.date_rank, unit.block = ranks.ROTATION, block


def add_shutdown(layout: Layout, shutdown: Shutdown, place: int) -> None:
    """Its length and its cost are held as those of a repair."""
    tables = layout.tables
    work0 = len(tables.works)
    for u, part in enumerate(tables.units):
        works = layout.components[part.component].shutdown_work if part.component < len(layout.components) else ()
        tables.works.extend(WorkRow(u, it.do, it.nth, it.min_age) for it in works if it.shutdown == place)
    unit = _add_calendar(layout, shutdown.name, SHUTDOWN_DATES, shutdown.every, shutdown.first_date)
    unit.date_rank = ranks.SHUTDOWN
    unit.work0, unit.work1 = work0, len(tables.works)
    if shutdown.takes == INSTANT:
        unit.work_rank = ranks.LAST
    tables.repairs.append(RepairRow(takes=layout.add_time(shutdown.takes, "length"), cost=shutdown.cost))
