"""A component with modes: one block that holds a unit for the component's own work, and then one for each mode.

A repair's `reach` has a bit for each other unit of the block that it acts on or renews. While the repair is on order,
those are `covered`.
"""

from ..causes import INSPECTION, PLANNED
from ..compiled import helper, inline
from ..components import SAME
from ..numbers import ONE
from ..tables import INSPECT, WORK, Tables, Unit
from .supplies import cancel
from .units import (
    FAILED,
    INSPECTING,
    OPPORTUNISTIC,
    REPAIRING,
    RUNNING,
    SETTLED,
    is_sure,
    may_be_in_vain,
    restore,
    seems_to_work,
    touch,
    write_off,
)


@inline
def _effect(m: Tables, u: int, job: int, v: int) -> tuple[int, int]:
    """The `to` and the age factor with which a repair that unit u ordered reaches unit v."""
    if u != m.units[u].peer0:
        return 0, ONE
    own = m.repairs[m.units[v].repair0 + job]
    return own.to, own.age_factor


@inline
def _call_off_inspection(unit: Unit) -> None:
    if unit.status == INSPECTING:
        unit.status, unit.job, unit.missed = FAILED, 0, False
        if unit.cause == INSPECTION:
            unit.status, unit.cause = RUNNING, 0
        unit.fresh |= 1 << WORK | 1 << INSPECT


@helper
def pass_on(m: Tables, u: int, job: int, finished: bool) -> None:
    """Takes a repair of unit u, just ordered or just finished, to the other units that it reaches."""
    lead = m.units[u]
    reach = m.repairs[lead.repair0 + job].reach
    for v in range(lead.peer0, lead.peer1):
        if not (reach >> (v - lead.peer0)) & 1:
            continue
        touch(m, v)
        unit = m.units[v]
        to, age_factor = _effect(m, u, job, v)
        _call_off_inspection(unit)
        if unit.booked and to != SAME and lead.status != OPPORTUNISTIC:
            cancel(m, v)
        if finished:
            restore(m, unit, to, age_factor)
            if unit.status == FAILED and not unit.untestable:
                unit.status, unit.cause, unit.pending = RUNNING, 0, SETTLED
            elif unit.status == REPAIRING and not unit.untestable and may_be_in_vain(m, unit):
                unit.cause, unit.missed = PLANNED, False  # it is mended, whatever comes of its own repair
        elif lead.status == REPAIRING:
            unit.fresh |= 1 << INSPECT
            if unit.status != OPPORTUNISTIC and to != SAME and is_sure(m, lead, job):
                write_off(m, unit)


@helper
def cover(m: Tables, u: int) -> None:
    """Works out which peers of a unit are covered, whether they are dormant, and whether opportunistic work keeps them
    all from wearing.
    """
    first, end, block = m.units[u].peer0, m.units[u].peer1, m.blocks[m.units[u].block]
    reach, worked_on, untestable, seems_up = 0, False, False, True
    for v in range(first, end):
        unit = m.units[v]
        untestable |= unit.untestable
        seems_up &= seems_to_work(m, unit)
        if unit.status == REPAIRING or unit.status == OPPORTUNISTIC:
            reach |= m.repairs[unit.repair0 + unit.job].reach
            worked_on |= unit.status == OPPORTUNISTIC
    dormant = untestable and seems_up
    for v in range(first, end):
        unit = m.units[v]
        covered = bool((reach >> (v - first)) & 1)
        if covered != unit.covered or dormant != unit.dormant:
            touch(m, v)
            unit.covered, unit.dormant = covered, dormant
    if worked_on != block.worked_on:
        block.worked_on = worked_on
        m.system[0].stale = True


@inline
def is_whole_and_out(m: Tables, u: int) -> bool:
    """Whether this is a component's own unit, and one of its modes is out or under opportunistic work."""
    unit = m.units[u]
    block = m.blocks[unit.block]
    return unit.has_peers and u == unit.peer0 and (block.worked_on or not block.up)


@inline
def awaits_remedy(m: Tables, first: int, end: int) -> bool:
    """Whether one of these units has just failed, and its repair has yet to be settled."""
    for v in range(first, end):  # noqa: SIM110 (kernels have no generators)
        if m.units[v].status == FAILED and m.units[v].pending:
            return True
    return False


@inline
def would_end_a_stop(m: Tables, u: int, job: int) -> bool:
    """Whether this repair would call off an inspection that keeps a working mode out."""
    lead = m.units[u]
    reach = m.repairs[lead.repair0 + job].reach
    for v in range(lead.peer0, lead.peer1):
        unit = m.units[v]
        if (reach >> (v - lead.peer0)) & 1 and unit.status == INSPECTING and unit.cause == INSPECTION and not unit.able:
            return True
    return False
