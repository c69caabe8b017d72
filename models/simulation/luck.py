"""How lucky a history has been with each random time. Luck averages zero, so a search can subtract its effect.

A clock that starts at the age a and is put away at the age b was expected to run out H(b) − H(a) times, where H is its
cumulative hazard. Its luck is that number less 1 if it did run out. Summed over a time's clocks, this is a counting
process less its compensator: a martingale, whatever the policy that stopped the clocks.
Measured wear has no age: its H is that of passing the room that its level had left when the clock was wound.
"""

import math
from typing import Any

from .. import rules
from ..compiled import helper
from ..discounting import worth_at
from ..distributions.scalar import FIXED, hazards
from ..tables import CLOCKS, TIE, WEAR, Tables
from ..values import NONE
from . import levels
from .workspace import Workspace

_LEAST_ROOM = 1e-100


@helper
def forget(workspace: Workspace) -> None:
    for index in range(len(workspace.spells)):
        workspace.spells[index].length = 0.0


@helper
def close_spells(tables: Tables, workspace: Workspace, u: int, luck: Any, counts: bool) -> None:
    """Adds the luck of the clocks that a touched unit is about to put away, if this part of the history `counts`."""
    unit, now = tables.units[u], tables.system[0].now
    for clock in range(CLOCKS):
        spell, timer = workspace.spells[u * CLOCKS + clock], workspace.timers[u * CLOCKS + clock]
        if spell.length == 0 or not (unit.fresh >> clock) & 1:
            continue
        left = timer.left
        if timer.due < math.inf:
            left = (timer.due - now) * timer.step
        ran_out = left <= now * (TIE - 1) * timer.step
        used = spell.length - max(left, 0.0)
        spell.length = 0.0
        if counts and used > 0:
            row = workspace.laws[spell.time]
            law = (row.code, row.a, timer.room or row.b, row.c)
            expected = hazards(law, spell.age + used)[0]
            if spell.age > 0:
                expected -= hazards(law, spell.age)[0]
            luck[spell.time] += spell.worth * (expected - ran_out)


@helper
def open_spells(tables: Tables, workspace: Workspace, u: int, decay: float) -> None:
    """Notes the random times that a touched unit has just drawn. Their luck is discounted from now, which is known."""
    unit = tables.units[u]
    for clock in range(CLOCKS):
        spell, timer = workspace.spells[u * CLOCKS + clock], workspace.timers[u * CLOCKS + clock]
        if spell.length > 0 or timer.left <= 0 or not (unit.live >> clock) & 1 or rules.on_calendar(unit, clock):
            continue
        spell.time = rules.time_of(tables, unit, clock)
        if workspace.laws[spell.time].code != FIXED and timer.left < math.inf:
            spell.length, spell.age = timer.left, rules.age_of(unit, clock)
            if clock == WEAR and tables.stages[unit.stage0].ends != NONE:
                spell.age, timer.room = 0.0, max(levels.room_left(tables, workspace, u), _LEAST_ROOM)
            spell.worth = worth_at(tables.system[0].now, decay)
