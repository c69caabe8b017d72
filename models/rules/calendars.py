"""The plant's own dates: shutdowns and rotations. Each is a unit with a calendar, outside the structure."""

from ..causes import PLANNED, SHUTDOWN
from ..compiled import helper, inline
from ..tables import DUE, INSPECT, ROTATION, WORK, Tables, Unit
from ..values import NONE
from . import attempts, supplies
from .blocks import rotate
from .units import (
    DECIDED,
    IN_SHUTDOWN,
    OPPORTUNISTIC,
    RUNNING,
    SHUTDOWN_OUTCOME,
    SKIPPED,
    SPARE,
    finish_repair,
    has_failed,
    has_repair_on_order,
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
            _work_on(m, work.unit, work.job)


@inline
def _work_on(m: Tables, u: int, job: int) -> None:
    """Work that has no spare is left undone."""
    whole = m.units[u]
    repair = m.repairs[whole.repair0 + job]
    if repair.store != NONE and not _has_spare(m, whole, repair.store):
        supplies.miss(m, repair.store)
        m.stores[repair.store].withdrawn += 1
        return
    order(m, u, repair.cost, SHUTDOWN)
    for v in range(whole.peer0, whole.peer1):
        _take_over(m, v, job)
    if repair.succeeds != NONE:
        whole.pending = SHUTDOWN_OUTCOME
        whole.fresh |= 1 << DUE
    if repair.store != NONE:
        supplies.take(m, repair.store)
    for s in range(len(m.stores)):
        supplies.hand_out(m, s)


@inline
def _has_spare(m: Tables, whole: Unit, store: int) -> bool:
    """On the shelf, or held by a repair that the shutdown's would replace."""
    for v in range(whole.peer0, whole.peer1):
        unit = m.units[v]
        has_its_own = has_repair_on_order(unit) and not unit.awaits & SPARE
        if has_its_own and m.repairs[unit.repair0 + unit.job].store == store:
            return True
    return supplies.on_shelf(m, store) > 0


@inline
def _take_over(m: Tables, u: int, job: int) -> None:
    """Puts a shutdown's repair in the place of whatever the unit is under."""
    touch(m, u)
    unit = m.units[u]
    if unit.status == OPPORTUNISTIC:
        m.system[0].working -= 1
    elif has_repair_on_order(unit):
        supplies.withdraw(m, u)
    if not (unit.untestable or (unit.fallible and has_failed(unit))):
        unit.cause = PLANNED
    unit.status, unit.job, unit.missed = IN_SHUTDOWN, job, False
    unit.fresh |= 1 << WORK | 1 << INSPECT


@helper
def start_up(m: Tables, u: int) -> None:
    """Ends a shutdown, and its work."""
    shutdown, system = m.units[u], m.system[0]
    system.shutdown, system.stale = NONE, True
    shutdown.status = RUNNING
    for i in range(shutdown.work0, shutdown.work1):
        whole = m.units[m.works[i].unit]
        in_vain = whole.missed
        for v in range(whole.peer0, whole.peer1):
            if m.units[v].status == IN_SHUTDOWN:
                touch(m, v)
                if in_vain:
                    attempts.leave_as_it_was(m.units[v])
                else:
                    finish_repair(m, m.units[v])
