"""The plant's own dates: shutdowns and rotations. Each is a unit with a calendar clock, outside the structure."""

from ..compiled import helper, inline
from ..plant import PLANNED, SHUTDOWN
from ..tables import INSPECT, ROTATION, WORK, Tables
from ..values import NONE
from .blocks import rotate
from .crews import leave_queue
from .units import (
    DECIDED,
    IN_SHUTDOWN,
    OPPORTUNISTIC,
    REPAIRING,
    RUNNING,
    SKIPPED,
    finish_repair,
    is_younger,
    order,
    touch,
)


@helper
def keep_date(m: Tables, u: int) -> int:
    """Returns as `fire` does."""
    if m.system[0].shutdown != NONE:
        return SKIPPED
    if m.units[u].role == ROTATION:
        rotate(m, m.units[u].block)
    else:
        _shut_down(m, u)
    return DECIDED


@inline
def _shut_down(m: Tables, u: int) -> None:
    shutdown, system = m.units[u], m.system[0]
    system.shutdown, system.stale = u, True
    shutdown.status = IN_SHUTDOWN
    shutdown.held += 1
    shutdown.bill, shutdown.bill_cause = m.repairs[shutdown.repair0].cost, SHUTDOWN
    shutdown.fresh |= 1 << WORK
    for i in range(shutdown.work0, shutdown.work1):
        work = m.works[i]
        if shutdown.held % int(m.values[work.nth]):
            continue
        touch(m, work.unit)
        unit = m.units[work.unit]
        if not is_younger(m, unit, work.min_age):
            order(m, work.unit, m.repairs[unit.repair0 + work.job].cost, SHUTDOWN)
            for v in range(unit.peer0, unit.peer1):
                _take_over(m, v, work.job)


@inline
def _take_over(m: Tables, u: int, job: int) -> None:
    """Puts a shutdown's repair in the place of whatever the unit is under."""
    touch(m, u)
    unit = m.units[u]
    if unit.status == OPPORTUNISTIC:
        m.system[0].working -= 1
    elif unit.status == REPAIRING and unit.crew != NONE:
        leave_queue(m, u)
    unit.status, unit.job, unit.missed = IN_SHUTDOWN, job, False
    if not unit.untestable:
        unit.cause = PLANNED
    unit.fresh |= 1 << WORK | 1 << INSPECT


@helper
def start_up(m: Tables, u: int) -> None:
    """Ends a shutdown, and its work."""
    shutdown, system = m.units[u], m.system[0]
    system.shutdown, system.stale = NONE, True
    shutdown.status = RUNNING
    for i in range(shutdown.work0, shutdown.work1):
        whole = m.units[m.works[i].unit]
        for v in range(whole.peer0, whole.peer1):
            if m.units[v].status == IN_SHUTDOWN:
                touch(m, v)
                finish_repair(m, m.units[v])
