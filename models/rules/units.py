"""One unit: its status, its clocks, and what a repair does to it."""

from .. import ranks
from ..causes import CAUSES, INSPECTION, NO_SPARE, OFF_HOURS, PLANNING, SHUTDOWN, SUDDEN_FAILURE, WAITING, WORN
from ..compiled import inline
from ..components import SAME
from ..numbers import ZERO
from ..tables import AGEING, DATE, DUE, FULL_TEST, INSPECT, PREVENTIVE, SHOCK, WEAR, WORK, Tables, Unit
from ..values import NONE

# FAILED is a failure that nobody is mending: hidden, or without a corrective repair. A unit is STARTING, for no time,
# until chance has settled its stage. IN_SHUTDOWN are a shutdown that is going on, and the units that it works on.
# Only an order of spares is IN_TRANSIT.
STATUSES = 8
RUNNING, REPAIRING, FAILED, INSPECTING, OPPORTUNISTIC, STARTING, IN_SHUTDOWN, IN_TRANSIT = range(STATUSES)

# What chance has yet to settle for a unit, at this moment: whether it starts; whether its failure shows, one by wear
# or any other; whether a test can reveal it; its repair; and what an inspection sees of it, working or failed.
STEPS = 12
SETTLED, CALL, WEAR_DIAGNOSIS, DIAGNOSIS, COVERAGE, REMEDY, READING, SIGHTING = range(8)
# Then where it moves; what follows if that fails it; and whether its repair succeeds, outside a shutdown or in one.
MOVE, FAILED_BY_MOVE, OUTCOME, SHUTDOWN_OUTCOME = range(SIGHTING + 1, STEPS)

#: The bits of what a repair awaits.
DELAY, SPARE = 1, 2

WEARING = 1 << WEAR | 1 << SHOCK

#: What `fire` returns when there is nothing to choose, or when a calendar date passed with nothing done.
DECIDED, SKIPPED = -1, -2


@inline
def rank(unit: Unit, clock: int) -> int:
    """Orders the events of one moment."""
    if clock == WORK:
        if unit.status == OPPORTUNISTIC:
            return ranks.OPPORTUNITY_ENDS
        return ranks.START if unit.status == STARTING else unit.work_rank
    if clock == WEAR:
        return ranks.WEAR
    if clock == SHOCK:
        return ranks.SHOCK
    if clock == DATE:
        return unit.date_rank
    if clock == DUE and unit.pending:
        if unit.pending == FAILED_BY_MOVE:
            return ranks.AFTER_MOVES
        return ranks.CALL if unit.pending == CALL else ranks.START
    return ranks.INSPECTION if clock == INSPECT or clock == FULL_TEST else ranks.PLANNED


@inline
def time_of(m: Tables, unit: Unit, clock: int) -> int:
    """The time that a clock of this unit counts down."""
    if clock == WORK:
        if unit.status == INSPECTING:
            return m.stages[unit.stage0 + unit.job].takes
        if unit.status == STARTING:
            return unit.at_once
        repair = m.repairs[unit.repair0 + unit.job]
        return repair.delay if unit.awaits & DELAY else repair.takes
    if clock == WEAR:
        return m.stages[unit.stage0 + unit.stage].wear
    if clock == SHOCK:
        return m.stages[unit.stage0 + unit.stage].shock
    if clock == DATE:
        return unit.date
    if clock == PREVENTIVE:
        return unit.preventive
    if clock == DUE:
        return unit.at_once
    if clock == FULL_TEST:
        return unit.full_test
    return m.stages[unit.stage0 + unit.known].every


@inline
def age_of(unit: Unit, clock: int) -> float:
    """How much of a clock's time has passed when it is started."""
    if clock == WEAR or clock == SHOCK:
        return unit.age
    return unit.head_start if clock == PREVENTIVE else 0.0


@inline
def on_calendar(unit: Unit, clock: int) -> bool:
    return bool((unit.dated >> clock) & 1)


@inline
def touch(m: Tables, u: int) -> None:
    """Brings the unit's ages up to now, before anything about it changes."""
    unit, system = m.units[u], m.system[0]
    if not unit.touched:
        unit.touched = True
        m.touched[system.touched] = u
        system.touched += 1
        if unit.live & AGEING:
            passed = (system.now - unit.since) * unit.speed
            unit.age += passed
            unit.life_age += passed
            unit.run += passed
        unit.since = system.now


@inline
def clear(unit: Unit) -> None:
    unit.touched, unit.fresh, unit.bill = False, 0, ZERO


@inline
def forget(m: Tables) -> None:
    """Clears the record of what the last event did."""
    for i in range(m.system[0].touched):
        clear(m.units[m.touched[i]])
    m.system[0].touched = 0
    m.system[0].orderer = NONE


@inline
def order(m: Tables, u: int, cost: int, cause: int) -> None:
    """Charges for a repair or an inspection. The first unit to order one at a moment pays the set-up cost."""
    unit, system = m.units[u], m.system[0]
    unit.bill, unit.bill_cause = cost, cause
    if system.orderer == NONE:
        system.orderer = u


@inline
def learn(m: Tables, unit: Unit, stage: int) -> None:
    unit.known = m.stages[unit.stage0 + stage].known_as
    unit.fresh |= 1 << INSPECT


@inline
def runs_through(m: Tables, unit: Unit) -> bool:
    """Whether the unit goes on running through the inspection it is under."""
    found = m.stages[unit.stage0 + unit.job]
    return unit.cause == INSPECTION and (found.online or found.instant)


@inline
def is_working(m: Tables, unit: Unit) -> bool:
    return unit.status == RUNNING or (unit.status == INSPECTING and runs_through(m, unit))


@inline
def has_repair_on_order(unit: Unit) -> bool:
    """Whether that waits or advances, with the unit out or running on."""
    return unit.status == REPAIRING or unit.booked


@inline
def has_failed(unit: Unit) -> bool:
    """Whatever is being done about it."""
    return unit.status != RUNNING and unit.status != STARTING and unit.cause <= SUDDEN_FAILURE


@inline
def is_exposed(m: Tables, unit: Unit) -> bool:
    """To a common cause: whenever a shock of its own could come, and while it is idle."""
    if unit.status == RUNNING or unit.status == STARTING:
        return unit.exposed
    return unit.exposed and is_working(m, unit) and not m.system[0].restart


@inline
def seems_to_work(m: Tables, unit: Unit) -> bool:
    """Planned work goes ahead on a failure that only a full test would reveal."""
    if unit.untestable and unit.status == INSPECTING:
        return m.stages[unit.stage0 + unit.job].online
    return is_working(m, unit) or (unit.untestable and unit.status == FAILED)


@inline
def is_younger(m: Tables, unit: Unit, min_age: int) -> bool:
    """Ages are sums of differences of times, so one that falls short only by their rounding has been reached."""
    return m.values[min_age] - unit.life_age > 1e-13 * m.system[0].now


@inline
def restore(m: Tables, unit: Unit, to: int, age_factor: int) -> None:
    """What a repair does to a unit's stage and ages."""
    if to == SAME:
        unit.age *= m.values[age_factor]
        unit.life_age *= m.values[age_factor]
    else:
        unit.stage, unit.age, unit.life_age, unit.head_start = to, 0.0, 0.0, 0.0
        unit.waiting = unit.untestable = unit.missed = False
        unit.renewed = True
        unit.fresh |= 1 << PREVENTIVE
    unit.alarm = False
    unit.fresh |= WEARING
    learn(m, unit, unit.stage)


@inline
def finish_repair(m: Tables, unit: Unit) -> None:
    repair = m.repairs[unit.repair0 + unit.job]
    restore(m, unit, repair.to, repair.age_factor)
    if unit.untestable or unit.missed:  # nobody knew of the failure, and nothing was renewed
        unit.status, unit.job, unit.missed = FAILED, 0, False
    else:
        unit.status, unit.job, unit.cause = RUNNING, 0, 0


@inline
def is_sure(m: Tables, unit: Unit, job: int) -> bool:
    """Whether this repair always succeeds."""
    return m.repairs[unit.repair0 + job].succeeds == NONE


@inline
def may_be_in_vain(m: Tables, unit: Unit) -> bool:
    """Of its repair on order. Even a sure one may give way to a shutdown's work that does not succeed."""
    return not is_sure(m, unit, unit.job) or (unit.fallible and m.system[0].has_shutdowns)


@inline
def write_off(m: Tables, unit: Unit) -> None:
    """Drops at once what a repair on order will renew, so that states which differ only in that are one.

    The repair must be sure. A shutdown may put another repair in its place, and then all must still be there.
    """
    if not m.system[0].has_shutdowns:
        unit.stage = 0
        unit.waiting = unit.untestable = unit.missed = False
        unit.fresh |= WEARING | 1 << PREVENTIVE


@inline
def cause_of(unit: Unit) -> int:
    """Why a unit is out, or delivers less than when new."""
    if unit.status == IN_SHUTDOWN:
        return SHUTDOWN
    if unit.able and unit.status != OPPORTUNISTIC:
        return WORN
    if unit.status != REPAIRING:
        return unit.cause
    if unit.awaits:
        return PLANNING if unit.awaits & DELAY else NO_SPARE
    if unit.crew == NONE or unit.served:
        return unit.cause
    return OFF_HOURS if unit.off_hours else WAITING


@inline
def account(unit: Unit, cause: int) -> int:
    """The place in `Layout.accounts` of this unit's component and a cause."""
    return unit.component * len(CAUSES) + cause
