"""An event from end to end: `fire`, `decide` and `settle`; and the state at time 0."""

import math

from ..causes import BREAKDOWN, PLANNED, SUDDEN_FAILURE
from ..compiled import helper, inline
from ..components import SAME
from ..numbers import ZERO
from ..tables import (
    ALL_CLOCKS,
    COMMON_CAUSE,
    DUE,
    FULL_TEST,
    INSPECT,
    PART,
    PREVENTIVE,
    SHIFT,
    SHOCK,
    WEAR,
    WORK,
    Tables,
    Unit,
)
from ..values import NONE, YES
from . import attempts, blocks, calendars, crews, duties, failures, inspections, modes, moves, planned_work, supplies
from .units import (
    DECIDED,
    DELAY,
    DIAGNOSIS,
    FAILED,
    IN_SHUTDOWN,
    IN_TRANSIT,
    INSPECTING,
    MOVE,
    OUTCOME,
    READING,
    REPAIRING,
    RUNNING,
    SETTLED,
    SKIPPED,
    STARTING,
    WEAR_DIAGNOSIS,
    WEARING,
    is_sure,
    is_working,
    learn,
    may_be_in_vain,
    order,
    touch,
    write_off,
)


@inline
def _end_work(m: Tables, u: int) -> int:
    unit = m.units[u]
    if unit.status == INSPECTING:
        return inspections.finish(m, unit)
    if unit.status == STARTING:
        return unit.start
    if unit.status == IN_SHUTDOWN:
        calendars.start_up(m, u)
        return DECIDED
    if unit.status == IN_TRANSIT:
        supplies.deliver(m, unit)
        return DECIDED
    if unit.awaits:
        supplies.receive(m, u, DELAY)
        return DECIDED
    if not is_sure(m, unit, unit.job):
        unit.pending = OUTCOME
        return m.repairs[unit.repair0 + unit.job].succeeds
    attempts.succeed(m, u)
    return DECIDED


@inline
def _wear_on(m: Tables, u: int) -> int:
    unit = m.units[u]
    if unit.rated:
        return moves.end_step(m, unit)
    unit.stage += unit.leaps
    if unit.stage + 1 < unit.stages:
        unit.stage, unit.age = unit.stage + 1, 0.0
        unit.fresh |= WEARING
        if unit.follows_stage:
            learn(m, unit, unit.stage)
        return DECIDED
    if unit.role == COMMON_CAUSE:
        return failures.fail_together(m, u)
    return failures.fail(m, u, BREAKDOWN, WEAR_DIAGNOSIS)


@inline
def fire(m: Tables, u: int, clock: int) -> int:
    """Lets a clock run out. Returns the choice now to be made, or `DECIDED`, or `SKIPPED`."""
    touch(m, u)
    unit = m.units[u]
    unit.fresh |= 1 << clock
    if clock == WORK:
        return _end_work(m, u)
    if clock == WEAR or not unit.clocks >> SHOCK:  # so that a plant with no other clocks is compiled without the rest
        return _wear_on(m, u)
    if clock == SHOCK:
        return failures.fail(m, u, SUDDEN_FAILURE, DIAGNOSIS)
    if clock == INSPECT or clock == FULL_TEST:
        return inspections.fall_due(m, u, clock)
    if clock == DUE and unit.pending:
        return failures.next_step(m, unit)
    if clock == DUE and unit.booked:
        _begin_booked(m, u)
        return DECIDED
    if unit.role == SHIFT:
        crews.change_shift(m, unit.crew)
        return SKIPPED  # which restarts no clock
    if unit.role != PART:
        return calendars.keep_date(m, u)
    return planned_work.fall_due(m, u, clock)


@inline
def decide(m: Tables, u: int, option: int) -> None:
    """Acts on the option that chance has taken: a trial's outcome, a reading, a move, a first stage, or a repair."""
    unit, target = m.units[u], m.options[option].target
    if unit.pending:
        _conclude(m, u, target)
    elif target == NONE:
        unit.missed &= unit.status == INSPECTING
    elif unit.status == STARTING:
        unit.status, unit.stage = RUNNING, target
        learn(m, unit, target if unit.follows_stage else 0)
    else:
        _order_repair(m, u, target)


@helper
def _conclude(m: Tables, u: int, outcome: int) -> None:
    """Acts on the outcome of the unit's pending step."""
    step = m.units[u].pending
    if step >= OUTCOME:
        attempts.conclude(m, u, outcome == YES)
    elif step == MOVE:
        moves.move(m, u, outcome)
    elif step >= READING:
        inspections.read(m, u, outcome)
    else:
        failures.conclude(m, u, outcome)


@inline
def _order_repair(m: Tables, u: int, job: int) -> None:
    unit = m.units[u]
    repair = m.repairs[unit.repair0 + job]
    unit.job = job
    unit.fresh |= 1 << WORK | 1 << INSPECT
    if repair.waits_running and unit.status != FAILED and not unit.untestable:
        unit.status, unit.cause, unit.booked = RUNNING, 0, True
    else:
        _take_out(m, u)
    if repair.store != NONE or repair.delay != NONE:
        supplies.prepare(m, u)
    if unit.crew != NONE and not unit.awaits:
        crews.join_queue(m, u, unit.crew)


@inline
def _take_out(m: Tables, u: int) -> None:
    """For the repair that is its `job`. Work on a failure that nobody knows of is paid for as planned work."""
    unit = m.units[u]
    repair = m.repairs[unit.repair0 + unit.job]
    if unit.status != FAILED and not unit.untestable:
        unit.cause = PLANNED
    unit.status = REPAIRING
    order(m, u, repair.cost, PLANNED if unit.missed or unit.untestable else unit.cause)
    if repair.succeeds == NONE:
        if not may_be_in_vain(m, unit):
            unit.known = 0
        if repair.to != SAME:
            write_off(m, unit)
    if unit.has_peers:
        modes.pass_on(m, u, unit.job, False)


@helper
def _begin_booked(m: Tables, u: int) -> None:
    m.units[u].booked = False
    _take_out(m, u)


@inline
def _may_work(m: Tables, unit: Unit) -> bool:
    """On a repair that awaits nothing."""
    return unit.served if unit.crew != NONE else crews.may_advance(m, unit)


@helper
def _clocks_while_booked(m: Tables, unit: Unit) -> int:
    live = unit.dated
    if unit.may_wear:
        live |= m.stages[unit.stage0 + unit.stage].running & ~(1 << PREVENTIVE)
    elif unit.rated and moves.is_due(m, unit):
        live |= 1 << WEAR
    if unit.awaits & DELAY:
        live |= 1 << WORK
    if unit.pending or (not unit.awaits and _may_work(m, unit)):
        live |= 1 << DUE
    return live


@inline
def _live_clocks(m: Tables, unit: Unit) -> int:
    status, live = unit.status, 0
    if unit.booked:
        return _clocks_while_booked(m, unit)
    if status == REPAIRING:
        if unit.awaits & DELAY if unit.awaits else _may_work(m, unit):
            live = 1 << WORK
    elif status == IN_SHUTDOWN:
        live = 0 if unit.role == PART else 1 << WORK
    elif status >= INSPECTING:
        live = 1 << WORK
    elif (unit.clocks >> INSPECT) & 1 and (status == RUNNING or unit.hidden) and not unit.covered:
        live = 1 << INSPECT if m.stages[unit.stage0 + unit.known].every != NONE else 0
    if unit.may_wear and (status == RUNNING or (status == INSPECTING and unit.able and not m.system[0].restart)):
        live |= m.stages[unit.stage0 + unit.stage].running
    elif unit.rated and is_working(m, unit) and moves.is_due(m, unit):
        live |= 1 << WEAR
    if (unit.untestable or unit.dormant) and planned_work.counts_on(m, unit):
        live |= 1 << PREVENTIVE
    if unit.waiting:  # its work is due already
        live &= ~(1 << PREVENTIVE)
    if unit.pending or (unit.waiting and planned_work.may_begin(m, unit)):
        live |= 1 << DUE
    return live | unit.dated


@inline
def settle(m: Tables) -> None:
    """Works out what follows from the changes to the touched units."""
    system = m.system[0]
    for i in range(system.touched):
        unit = m.units[m.touched[i]]
        blocks.report_up(m, unit)
        if unit.has_peers:
            modes.cover(m, m.touched[i])
    if system.is_graph and system.stale:
        blocks.recount(m)
    if system.opportunistic and (blocks.is_stopped(m) or not system.up):
        planned_work.take_opportunities(m)
        system.stale |= system.cause1 > system.cause0  # such work shelters a unit from common causes
    if system.restart and system.cause1 > system.cause0:  # and so does any inspection
        system.stale = True
    up = not blocks.is_stopped(m) and not (system.overrun_waits and system.working > 0)
    if up != system.up:
        system.up = up
        system.stale |= system.cause_only or not system.wear_while_down
    if system.stale:
        system.stale = False
        if system.dependent:
            duties.hand_down(m)
        else:
            blocks.hand_down(m)
    if system.work_may_wait:
        planned_work.review_waiting(m)
    for c in range(len(m.crews)):
        if m.crews[c].changed:
            crews.assign(m, c)
    for i in range(system.touched):
        unit = m.units[m.touched[i]]
        unit.live = _live_clocks(m, unit)


@inline
def _begin_unit(m: Tables, unit: Unit) -> None:
    unit.status = unit.job = unit.cause = unit.done = unit.live = unit.held = 0
    unit.run = unit.since = 0.0
    unit.speed, unit.pending, unit.awaits, unit.booked = 1.0, SETTLED, 0, False
    unit.untestable = unit.missed = unit.on_duty = unit.standing_by = unit.dormant = False
    unit.renewed = unit.alarm = False
    unit.able, unit.served, unit.covered, unit.fresh = True, False, False, ALL_CLOCKS
    unit.age = unit.life_age = unit.head_start = m.values[unit.start_age]
    unit.waiting = unit.start_age != ZERO and unit.due_age != NONE and unit.age >= m.values[unit.due_age]
    if unit.waiting:
        unit.head_start = 0.0
    if unit.rated and unit.age > 0:
        unit.age = moves.within_step(unit.age, m.values[m.stages[unit.stage0].step])
    first = m.options[unit.start]
    unit.stage = first.target
    learn(m, unit, first.target if unit.follows_stage else unit.start_known)
    if not first.last:
        unit.status = STARTING


@helper
def begin(m: Tables) -> None:
    """Puts every unit in its condition at time zero. `settle` must follow."""
    system = m.system[0]
    system.now, system.working, system.wake, system.stale = 0.0, 0, math.inf, True
    system.shutdown = system.orderer = NONE
    for u in range(len(m.units)):
        touch(m, u)
        _begin_unit(m, m.units[u])
    for c in range(len(m.crews)):
        m.crews[c].length, m.crews[c].serving, m.crews[c].until = 0, 0, math.inf
    supplies.begin(m)
    blocks.begin_blocks(m)
    system.up = m.blocks[0].up
    if system.dependent:
        duties.hand_down(m)
