"""Preventive work that falls due or waits, and opportunistic work."""

import math

from ..causes import PLANNED
from ..compiled import helper, inline
from ..tables import DATE, DUE, PREVENTIVE, WORK, Tables, Unit
from ..values import NONE
from . import modes, moves, supplies
from .blocks import is_stopped, would_stop
from .units import DECIDED, OPPORTUNISTIC, RUNNING, SKIPPED, is_younger, order, seems_to_work, touch


@inline
def fall_due(m: Tables, u: int, clock: int) -> int:
    """Of a date, an age, or work that has waited. Returns as `fire` does."""
    unit = m.units[u]
    if not seems_to_work(m, unit) or unit.covered or unit.booked:
        return SKIPPED
    if clock == DATE and unit.waiting:  # a further date adds nothing, and so restarts no clock
        return SKIPPED
    if clock == DATE and (m.system[0].shutdown != NONE or (modes.is_whole_and_out(m, u) and not unit.dormant)):
        return SKIPPED
    unit.fresh |= 1 << PREVENTIVE
    unit.head_start = 0.0
    unit.waiting = unit.defers and would_stop(m, unit)
    return DECIDED if unit.waiting else unit.preventive_do


@inline
def may_begin(m: Tables, unit: Unit) -> bool:
    """Of the work that a unit has waiting."""
    return seems_to_work(m, unit) and not unit.covered and not (unit.defers and would_stop(m, unit))


@inline
def counts_on(m: Tables, unit: Unit) -> bool:
    """Whether its preventive age goes on by the calendar, since nobody knows that its component is out."""
    if unit.has_peers and not unit.dormant:
        return False
    return unit.preventive != NONE and seems_to_work(m, unit)


@helper
def review_waiting(m: Tables) -> None:
    """Touches the units whose waiting work may now begin, or may no longer. For booked work, the crew must say."""
    for u in range(len(m.units)):
        unit = m.units[u]
        if unit.booked and unit.defers and not unit.awaits:
            touch(m, u)
            if unit.crew != NONE:
                m.crews[unit.crew].changed = True
        elif unit.waiting and may_begin(m, unit) != bool((unit.live >> DUE) & 1):
            touch(m, u)


@helper
def take_opportunities(m: Tables) -> None:
    """Begins opportunistic work while the system is down, and drops it when the system comes up."""
    system = m.system[0]
    down = is_stopped(m) or (system.overrun_waits and system.working > 0)
    # The end of one piece of work may begin the next without the system coming up in between.
    chained = system.overrun_waits and not system.up
    system.wake = math.inf
    for u in range(len(m.units) if down or chained else 0):
        unit = m.units[u]
        stage = m.stages[unit.stage0 + unit.stage]
        if unit.status != RUNNING or stage.opportunistic == NONE or (unit.done >> unit.stage) & 1:
            continue
        if not down and not (unit.touched and unit.done):
            continue
        store = m.repairs[unit.repair0 + stage.opportunistic].store
        if unit.booked or (store != NONE and not supplies.on_shelf(m, store)):
            continue
        if unit.covered or modes.is_whole_and_out(m, u) or modes.would_end_a_stop(m, u, stage.opportunistic):
            continue
        # A failure of this moment comes first. A peer's repair may cover this unit, and any may need the spare.
        if modes.awaits_remedy(m, unit.peer0, unit.peer1) or moves.due_among_peers(m, unit):
            continue
        if store != NONE and modes.awaits_remedy(m, 0, len(m.units)):
            continue
        touch(m, u)
        if not is_younger(m, unit, stage.min_age):
            unit.status, unit.job, unit.cause = OPPORTUNISTIC, stage.opportunistic, PLANNED
            unit.done |= 1 << unit.stage
            order(m, u, m.repairs[unit.repair0 + unit.job].cost, PLANNED)
            unit.fresh |= 1 << WORK
            system.working += 1
            if store != NONE:
                supplies.take(m, store)
            if unit.has_peers:
                modes.pass_on(m, u, unit.job, False)
                modes.cover(m, u)
        elif system.wear_while_down and system.shutdown == NONE:
            system.wake = min(system.wake, system.now + (m.values[stage.min_age] - unit.life_age) / unit.speed)
    if is_stopped(m) or (system.overrun_waits and system.working > 0):
        return
    system.wake = math.inf
    for u in range(len(m.units)):
        unit = m.units[u]
        if unit.done:
            touch(m, u)
            unit.done = 0
            if unit.status == OPPORTUNISTIC:
                unit.status, unit.job, unit.cause = RUNNING, 0, 0
                unit.fresh |= 1 << WORK
                if unit.has_peers:
                    modes.cover(m, u)
    system.working = 0
