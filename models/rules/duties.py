"""Which units run, which stand by and how fast each ages, where that depends on the others.

Each block hands three things down to its members. A shared unit takes the greatest that any of its places offers.

- Its duty: ON, READY to be called, or OFF because it is down while not wanted.
- Its exposure: PAUSED by a stop, IDLE or RUNS.
- Its load: the product of the speeds of the blocks that share one.
"""

import math

from ..compiled import helper, inline
from ..tables import DUE, BlockRow, Tables
from ..values import NONE
from .blocks import is_able
from .units import CALL, SETTLED, has_repair_on_order, is_exposed, touch

OFF, READY, ON = range(3)
PAUSED, IDLE, RUNS = range(3)


@helper
def hand_down(m: Tables) -> None:
    """Works it all out from the top, and calls the units that must now start."""
    system, root = m.system[0], m.blocks[0]
    for b in range(len(m.blocks)):
        block = m.blocks[b]
        block.duty, block.exposure, block.load, block.all_down = OFF, PAUSED, 0.0, False
    root.duty, root.load, root.all_down = ON, 1.0, not system.up
    if system.up or (system.wear_while_down and system.shutdown == NONE):
        root.exposure = RUNS
    for b in range(len(m.blocks)):
        if m.blocks[b].stays:
            _fill_duties(m, m.blocks[b])
        _hand_to_members(m, m.blocks[b])
    for u in range(system.cause0, system.cause1):
        _expose(m, u)
    for c in range(len(m.crews) if system.cause_only else 0):
        m.crews[c].changed = True


@inline
def holder(members: list[int], block: BlockRow, i: int) -> int:
    """Of a block that stays: the unit that holds whether the member at `members[i]` is on duty."""
    return members[i + block.member1 - block.member0]


@inline
def _fill_duties(m: Tables, block: BlockRow) -> None:
    """Members that are out leave their duty, and the first able ones take it up."""
    wanted = block.need
    for i in range(block.member0, block.member1):
        wanted -= m.units[holder(m.members, block, i)].on_duty and is_able(m, m.members[i])
    for i in range(block.member0, block.member1):
        u, able = holder(m.members, block, i), is_able(m, m.members[i])
        takes_over = able and wanted > 0 and not m.units[u].on_duty
        if takes_over or (m.units[u].on_duty and not able):
            touch(m, u)
            m.units[u].on_duty = takes_over
            wanted -= takes_over


@inline
def _hand_to_members(m: Tables, block: BlockRow) -> None:
    load, wanted = block.load, block.need
    if block.shares_load:
        load *= m.values[m.members[block.member1 + block.able]]
    for i in range(block.member0, block.member1):
        member = m.members[i]
        able = is_able(m, member)
        chosen = not block.standby or (able and wanted > 0)
        if block.stays:
            chosen = m.units[holder(m.members, block, i)].on_duty
        wanted -= able
        duty = block.duty if chosen else min(block.duty, READY)
        exposure = block.exposure if chosen else min(block.exposure, IDLE)
        if duty == READY and not able:
            duty = OFF
        if member >= 0:
            _assign(m, member, duty, exposure, load)
            continue
        inner = m.blocks[-1 - member]
        if inner.worked_on or not (able or (m.system[0].wear_while_down and not inner.of_modes)):
            exposure = PAUSED
        if exposure > inner.exposure or (exposure == inner.exposure and load > inner.load):
            inner.exposure, inner.load = exposure, load
        inner.duty = max(inner.duty, duty)
        inner.all_down |= block.all_down and (inner.of_modes or not able)


@inline
def _assign(m: Tables, u: int, duty: int, exposure: int, load: float) -> None:
    """A unit that does not age keeps a speed of 1, at which an age may still count by the calendar."""
    system, unit = m.system[0], m.units[u]
    stage = m.stages[unit.stage0]
    speed = load if exposure == RUNS else load * m.values[stage.idle_wear]
    may_wear = exposure != PAUSED and speed > 0
    if not (may_wear and unit.able):
        speed = 1.0
    idle = duty != ON
    standing_by = duty == READY and stage.start_failure != NONE
    unit.exposed = exposure != PAUSED
    as_before = may_wear == unit.may_wear and speed == unit.speed and idle == unit.idle
    may_be_held_up = system.cause_only and has_repair_on_order(unit)
    if as_before and standing_by == unit.standing_by and not may_be_held_up:
        return
    touch(m, u)
    if unit.standing_by and unit.able and not idle:
        unit.pending = CALL
        unit.fresh |= 1 << DUE
    elif unit.pending == CALL and idle:
        unit.pending = SETTLED
    if speed != unit.speed and system.wake < math.inf:  # opportunistic work that waits for an age must think again
        system.wake = system.now
    unit.may_wear, unit.speed, unit.idle, unit.standing_by = may_wear, speed, idle, standing_by


@inline
def _expose(m: Tables, u: int) -> None:
    """The clock of a common cause runs while it has anything to strike."""
    cause, threatens = m.units[u], False
    for i in range(cause.work0, cause.work1):
        threatens |= is_exposed(m, m.units[m.members[i]])
    if threatens != cause.may_wear:
        touch(m, u)
        cause.may_wear = threatens
