"""Keeps each unit's clocks as the rules start, pause and reset them, and finds the one that runs out next."""

import math

from .. import rules
from ..compiled import helper, inline, rarely
from ..tables import (
    AGE_CLOCKS,
    CLOCKS,
    DATE,
    DUE,
    FULL_TEST,
    INSPECT,
    PREVENTIVE,
    SHIFT,
    SHOCK,
    TIE,
    WEAR,
    WORK,
    Tables,
    Unit,
    bits_for,
)
from ..values import NONE
from . import levels
from .draws import duration, uniform
from .workspace import Timer, Workspace

#: An event is one number: from its lowest bit up, the clock, the unit and the rank.
_UNIT, _RANK = bits_for(CLOCKS), 40
#: As the time that a clock has left: none is drawn yet.
_UNDRAWN = -1.0


@inline
def unit_and_clock(who: int) -> tuple[int, int]:
    unit = (who & ((1 << _RANK) - 1)) >> _UNIT
    clock = who & ((1 << _UNIT) - 1)
    return unit, clock


@inline
def _first(due: float, who: int, other_due: float, other: int) -> tuple[float, int]:
    """The earlier of two events. Ties are rare, and testing for them apart keeps the usual path short."""
    first = who if due < other_due else other
    if rarely(abs(due - other_due) <= due * (TIE - 1) < math.inf):
        first = min(who, other)
    return min(due, other_due), first


@helper
def reset(tables: Tables, workspace: Workspace) -> None:
    for u in range(len(tables.units)):
        unit = tables.units[u]
        for clock in range(CLOCKS):
            timer = workspace.timers[u * CLOCKS + clock]
            timer.due = math.inf
            timer.left = _UNDRAWN
            timer.step = 0.0
            timer.turns = 0
            if rules.on_calendar(unit, clock):
                timer.due = timer.anchor = _first_date(tables, workspace, unit, clock)


@inline
def _first_date(tables: Tables, workspace: Workspace, unit: Unit, clock: int) -> float:
    if clock == FULL_TEST:
        return workspace.laws[unit.full_test].a
    return tables.values[unit.first_inspection if clock == INSPECT else unit.first_date]


@inline
def _turn(timer: Timer) -> None:
    timer.turns += 1
    timer.due = timer.anchor + timer.turns * timer.step


@inline
def date_passed(tables: Tables, workspace: Workspace, u: int, clock: int) -> None:
    """A full test takes the place of an ordinary one of the same date."""
    timer = workspace.timers[u * CLOCKS + clock]
    if clock == FULL_TEST and rules.on_calendar(tables.units[u], INSPECT):
        ordinary = workspace.timers[u * CLOCKS + INSPECT]
        if ordinary.due <= timer.due * TIE:
            _turn(ordinary)
    _turn(timer)


@inline
def _plan_dates(tables: Tables, workspace: Workspace, unit: Unit, clock: int, timer: Timer) -> None:
    """When the known stage brings another interval, its dates count from the last one passed."""
    time = rules.time_of(tables, unit, clock)
    step = math.inf
    if time != NONE:
        step = workspace.laws[time].a
    under_repair = unit.status == rules.REPAIRING or unit.status == rules.IN_SHUTDOWN
    if step == timer.step or (clock == INSPECT and under_repair):
        return
    if timer.turns > 0:
        if timer.turns > 1:
            timer.anchor += (timer.turns - 1) * timer.step
        timer.turns = max(1, math.ceil((tables.system[0].now / TIE - timer.anchor) / step))
        timer.due = timer.anchor + timer.turns * step
    timer.step = step


@inline
def _wind(tables: Tables, workspace: Workspace, u: int, clock: int, due: float, who: int) -> tuple[float, int]:
    """Starts, pauses or resets one clock, and gives the earlier of it and another event."""
    unit = tables.units[u]
    now = tables.system[0].now
    timer = workspace.timers[u * CLOCKS + clock]
    ends, left = timer.due, timer.left
    if clock == DATE and unit.role == SHIFT:
        ends = timer.due = tables.crews[unit.crew].until
    elif clock == DATE or clock == FULL_TEST or (clock == INSPECT and rules.on_calendar(unit, clock)):
        _plan_dates(tables, workspace, unit, clock, timer)
        ends = timer.due
    else:
        speed = unit.speed if (AGE_CLOCKS >> clock) & 1 else 1.0
        runs = (unit.live >> clock) & 1
        if (unit.fresh >> clock) & 1:
            ends, left = math.inf, _UNDRAWN
        elif ends < math.inf and not (runs and speed == timer.step):  # stop it, perhaps to go on at another speed
            ends, left = math.inf, max(ends - now, 0.0) * timer.step
        if not runs:
            timer.due = math.inf
            timer.left = left
            return due, who
        if ends == math.inf:  # start it, or let it go on
            if left < 0 and clock == WEAR and tables.stages[unit.stage0 + unit.stage].ends != NONE:
                left = levels.time_left(tables, u, timer, workspace.streams)
            elif left < 0:
                time = rules.time_of(tables, unit, clock)
                stream = unit.stream0 + time - unit.time0
                left = timer.anchor = duration(workspace, time, rules.age_of(unit, clock), stream)
            timer.due = ends = now + (left if speed == 1 else left / speed)
            timer.left, timer.step = left, speed
    mine = rules.rank(unit, clock) << _RANK | u << _UNIT | clock
    if due == math.inf:
        return ends, mine
    return _first(ends, mine, due, who)


@inline
def elapsed(tables: Tables, workspace: Workspace, u: int, clock: int) -> float:
    """How much of its time a clock that keeps to no calendar has run."""
    timer = workspace.timers[u * CLOCKS + clock]
    left = timer.left
    if timer.due < math.inf:
        left = (timer.due - tables.system[0].now) * timer.step
    return rules.age_of(tables.units[u], clock) + (0.0 if timer.left < 0 else timer.anchor - left)


@inline
def update(tables: Tables, workspace: Workspace, u: int) -> None:
    """Brings the clocks of a touched unit into line with its state."""
    due, who = _wind(tables, workspace, u, WORK, math.inf, 0)
    due, who = _wind(tables, workspace, u, WEAR, due, who)
    clocks = tables.units[u].clocks
    if clocks >> SHOCK:  # written out, since a clock that the compiler knows is wound in half the time
        if (clocks >> SHOCK) & 1:
            due, who = _wind(tables, workspace, u, SHOCK, due, who)
        if (clocks >> DATE) & 1:
            due, who = _wind(tables, workspace, u, DATE, due, who)
        if (clocks >> PREVENTIVE) & 1:
            due, who = _wind(tables, workspace, u, PREVENTIVE, due, who)
        if (clocks >> DUE) & 1:
            due, who = _wind(tables, workspace, u, DUE, due, who)
        if (clocks >> FULL_TEST) & 1:
            due, who = _wind(tables, workspace, u, FULL_TEST, due, who)
        if (clocks >> INSPECT) & 1:
            due, who = _wind(tables, workspace, u, INSPECT, due, who)
    # The units are the leaves of a tournament, whose root holds the next event. Replay this unit's matches.
    node = (len(workspace.tree) >> 1) + u
    if due == math.inf and workspace.tree[node].due == math.inf:  # such as a shelf, or a repair that waits on
        return
    workspace.tree[node].due, workspace.tree[node].who = due, who
    while node > 1:
        rival = workspace.tree[node ^ 1]
        due, who = _first(due, who, rival.due, rival.who)
        node >>= 1
        workspace.tree[node].due, workspace.tree[node].who = due, who


@helper
def among_ties(tables: Tables, workspace: Workspace, due: float, who: int) -> int:
    """One of the units whose clocks of the same rank run out at this moment, each as likely as the others."""
    count = 0
    rank = who >> _RANK
    for u in range(len(tables.units)):
        entry = workspace.tree[(len(workspace.tree) >> 1) + u]
        if entry.due <= due * TIE and entry.who >> _RANK == rank:
            count += 1
            # It takes the place of those before it with the chance 1 / count.
            if count == 1 or uniform(workspace.streams, len(workspace.streams) - 1) * count < 1:
                who = entry.who
    return who
