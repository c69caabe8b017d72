"""Keeps each unit's clocks as the rules start, pause and reset them, and finds the one that runs out next."""

import math

from .. import rules
from ..compiled import helper, inline
from ..layout import Tables, Unit
from ..plant import NONE
from ..rules import AGE, CLOCKS, STRIKE, VISIT, WEAR
from ..scalar import Law
from .draws import duration, uniform
from .world import Timer, World

#: Times this close, relatively, are one moment.
TIE = 1 + 2e-14
_RANK, _UNIT = 40, 3


@inline
def law_of(w: World, time: int) -> Law:
    row = w.laws[time]
    return row.code, row.a, row.b, row.c


@inline
def unit_and_clock(who: int) -> tuple[int, int]:
    return (who & ((1 << _RANK) - 1)) >> _UNIT, who & ((1 << _UNIT) - 1)


@inline
def _first(due: float, who: int, other_due: float, other: int) -> bool:
    return bool((due * TIE < other_due) | ((due <= other_due * TIE) & (who < other)))


@helper
def reset(m: Tables, w: World) -> None:
    for u in range(len(m.units)):
        unit = m.units[u]
        for clock in range(CLOCKS):
            timer = w.timers[u * CLOCKS + clock]
            timer.due, timer.left, timer.step, timer.turns = math.inf, -1.0, 0.0, 0
            if rules.on_calendar(unit, clock):
                timer.due = m.values[unit.first_visit] if clock == VISIT else w.laws[unit.preventive].a
                timer.anchor = timer.due


@inline
def date_passed(timer: Timer) -> None:
    timer.turns += 1
    timer.due = timer.anchor + timer.turns * timer.step


@inline
def _plan_dates(m: Tables, w: World, unit: Unit, clock: int, timer: Timer) -> None:
    """When the known stage brings another interval, its dates count from the last one passed."""
    time = rules.time_of(m, unit, clock)
    step = w.laws[time].a if time != NONE else math.inf
    if step == timer.step or (clock == VISIT and unit.mode == rules.REPAIRING):
        return
    if timer.turns > 0:
        timer.anchor += (timer.turns - 1) * timer.step if timer.turns > 1 else 0.0
        timer.turns = max(1, math.ceil((m.system[0].now / TIE - timer.anchor) / step))
        timer.due = timer.anchor + timer.turns * step
    timer.step = step


@inline
def update(m: Tables, w: World, u: int) -> None:
    """Brings the clocks of a touched unit into line with its state."""
    unit, now = m.units[u], m.system[0].now
    due, who = math.inf, 0
    for clock in range(CLOCKS):
        timer, live = w.timers[u * CLOCKS + clock], (unit.live >> clock) & 1
        if clock >= AGE and rules.on_calendar(unit, clock):
            _plan_dates(m, w, unit, clock, timer)
        else:
            if (unit.fresh >> clock) & 1:
                timer.due, timer.left = math.inf, -1.0
            if not live:
                if timer.due < math.inf:
                    timer.due, timer.left = math.inf, max(timer.due - now, 0.0)
                continue
            if timer.due == math.inf:
                if timer.left < 0:
                    time = rules.time_of(m, unit, clock)
                    age = unit.age if (clock == WEAR or clock == STRIKE) and not m.system[0].restart else 0.0
                    timer.left = duration(law_of(w, time), age, w.streams, unit.stream0 + time - unit.time0)
                timer.due = now + timer.left
        mine = rules.rank(unit, clock) << _RANK | u << _UNIT | clock
        if _first(timer.due, mine, due, who):
            due, who = timer.due, mine
    node = (len(w.tree) >> 1) + u
    w.tree[node].due, w.tree[node].who = due, who
    while node > 1:
        rival = w.tree[node ^ 1]
        wins = _first(due, who, rival.due, rival.who)
        due, who, node = due if wins else rival.due, who if wins else rival.who, node >> 1
        w.tree[node].due, w.tree[node].who = due, who


@helper
def among_ties(m: Tables, w: World, due: float, who: int) -> int:
    """One of the units whose clocks of the same rank run out at this moment, each as likely as the others."""
    count, rank = 0, who >> _RANK
    for u in range(len(m.units)):
        entry = w.tree[(len(w.tree) >> 1) + u]
        if entry.due <= due * TIE and entry.who >> _RANK == rank:
            count += 1
            who = entry.who if count == 1 or uniform(w.streams, len(w.streams) - 1) * count < 1 else who
    return who
