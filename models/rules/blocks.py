"""The structure: which blocks are up, which units may wear, and who is to blame for a stop."""

from ..compiled import helper, inline
from ..tables import Tables, Unit
from ..values import NONE
from . import networks
from .units import INSPECTING, OPPORTUNISTIC, RUNNING, has_repair_on_order, runs_through, touch


@inline
def is_stopped(m: Tables) -> bool:
    """Whether the plant could not run even if no opportunistic work held it up."""
    return not m.blocks[0].up or m.system[0].shutdown != NONE


@inline
def report_up(m: Tables, unit: Unit) -> None:
    """Passes a change in whether the unit can work up through its blocks."""
    status = unit.status
    able = status == RUNNING or status >= OPPORTUNISTIC or (status == INSPECTING and runs_through(m, unit))
    if able == unit.able:
        return
    unit.able = able
    system, b = m.system[0], unit.block
    if system.dependent:
        system.stale = True
        if system.is_graph:  # `recount` follows
            return
    while b != NONE:
        block = m.blocks[b]
        block.able += 1 if able else -1
        if block.standby:
            system.stale = True
        if (block.able >= block.need) == block.up:
            return
        block.up = able
        system.stale |= system.cause_only or not system.wear_while_down or block.of_modes
        b = block.parent


@inline
def is_able(m: Tables, member: int) -> bool:
    return m.units[member].able if member >= 0 else m.blocks[-1 - member].up


@helper
def recount(m: Tables) -> None:
    """Works out afresh, from the bottom, which blocks are up."""
    for b in range(len(m.blocks) - 1, -1, -1):
        block = m.blocks[b]
        block.able, changed = 0, False
        for i in range(block.member0, block.member1):
            able = is_able(m, m.members[i])
            block.able += able
            if block.network:
                changed |= networks.set_open(m.arcs, block, i - block.member0, able)
        if not block.network:
            block.up = block.able >= block.need
        elif changed:
            block.up = networks.find_path(m.vertices, m.arcs, block)


@inline
def hand_down(m: Tables) -> None:
    """Works out, from the top, which units may wear and which blocks lie wholly in what is down.

    This is the short way, for a plant in which each unit runs or stands still. `duties.hand_down` takes any plant.
    """
    system = m.system[0]
    for b in range(len(m.blocks)):
        block = m.blocks[b]
        if b == 0:
            block.may_wear = system.up or (system.wear_while_down and system.shutdown == NONE)
            block.all_down = not system.up
        wanted = block.need
        for i in range(block.member0, block.member1):
            member = m.members[i]
            able = is_able(m, member)
            may_wear = block.may_wear and (not block.standby or (able and wanted > 0))
            wanted -= 1 if able else 0
            if member < 0:
                inner = m.blocks[-1 - member]
                inner.may_wear = may_wear and (able or (system.wear_while_down and not inner.of_modes))
                inner.may_wear &= not inner.worked_on
                inner.all_down = block.all_down and (inner.of_modes or not able)
            else:
                unit = m.units[member]
                if may_wear != unit.may_wear or (system.cause_only and has_repair_on_order(unit)):
                    touch(m, member)
                    unit.may_wear = may_wear
    for c in range(len(m.crews) if system.cause_only else 0):
        m.crews[c].changed = True


@inline
def would_stop(m: Tables, unit: Unit) -> bool:
    """Whether taking this unit out would take the plant down."""
    if not unit.able:
        return False
    if m.system[0].is_graph:
        return m.system[0].up and _is_down_without(m, unit)
    b = unit.block
    while b != NONE and m.blocks[b].able == m.blocks[b].need:
        b = m.blocks[b].parent
    return b == NONE and m.system[0].up


@helper
def _is_down_without(m: Tables, unit: Unit) -> bool:
    unit.able = False
    recount(m)
    down = not m.blocks[0].up
    unit.able = True
    recount(m)
    return down


@inline
def _first_to_end(members: list[int], start: int, end: int) -> None:
    first = members[start]
    for i in range(start, end - 1):
        members[i] = members[i + 1]
    members[end - 1] = first


@helper
def rotate(m: Tables, b: int) -> None:
    """Moves a block's first member to the end. One that does not switch back then deals its duties afresh."""
    block = m.blocks[b]
    _first_to_end(m.members, block.member0, block.member1)
    if block.stays:
        end = block.member1 + (block.member1 - block.member0)
        _first_to_end(m.members, block.member1, end)
        for i in range(block.member1, end):
            m.units[m.members[i]].on_duty = False
    block.turns = (block.turns + 1) % (block.member1 - block.member0)
    block.flow_stale = m.system[0].stale = True


@inline
def begin_blocks(m: Tables) -> None:
    """With every unit able, and every block in the order written."""
    for b in range(len(m.blocks)):
        block = m.blocks[b]
        while block.turns:
            rotate(m, b)
        block.worked_on = False
    recount(m)


@inline
def share_blame(m: Tables, units: list[int], shares: list[float]) -> int:
    """Lists who holds the system down, and returns how many. A block's members that are down share equally."""
    count = 0
    if m.system[0].shutdown != NONE:
        units[0], shares[0] = m.system[0].shutdown, 1.0
        return 1
    if m.blocks[0].up:
        for u in range(len(m.units)):
            if m.units[u].status == OPPORTUNISTIC:
                units[count], shares[count] = u, 1 / m.system[0].working
                count += 1
        return count
    m.blocks[0].share = 1.0
    for b in range(len(m.blocks)):
        block = m.blocks[b]
        if block.share == 0:
            continue
        share, block.share = block.share / max(1, block.member1 - block.member0 - block.able), 0.0
        for i in range(block.member0, block.member1):
            member = m.members[i]
            if member < 0:
                m.blocks[-1 - member].share += 0.0 if m.blocks[-1 - member].up else share
            elif not m.units[member].able:
                units[count], shares[count] = member, share
                count += 1
    return count
