"""What the plant delivers, and who is to blame for the demand that it does not meet.

Only a simulation of a model with output runs these, after `begin` and after each `settle`.
"""

import math

from ..compiled import helper, inline
from ..output import ROUNDING
from ..tables import PART, BlockRow, Tables, Unit
from ..values import NONE
from . import networks
from .blocks import is_able, share_blame
from .duties import holder


@inline
def _capacity(values: list[float], slot: int) -> float:
    return math.inf if slot == NONE else values[slot]


@inline
def _flow_of(m: Tables, member: int) -> float:
    return m.units[member].flow if member >= 0 else m.blocks[-1 - member].flow


@inline
def _block_flow(m: Tables, block: BlockRow) -> float:
    if not block.up:
        return 0.0
    if block.series:
        least = math.inf
        for i in range(block.member0, block.member1):
            least = min(least, _flow_of(m, m.members[i]))
        return least if least < math.inf else block.limit
    total, places = 0.0, block.need
    for i in range(block.member0, block.member1):
        member = m.members[i]
        if block.stays and not m.units[holder(m.members, block, i)].on_duty:
            continue
        total += _flow_of(m, member)  # which is zero if it is out
        if block.standby and is_able(m, member):
            places -= 1
            if places == 0:
                break
    return total


@helper
def begin(m: Tables) -> None:
    """Notes each flow with everything new."""
    for u in range(len(m.units)):
        unit = m.units[u]
        unit.flow = unit.new_flow = _capacity(m.values, m.stages[unit.stage0].capacity)
    for b in range(len(m.blocks)):
        m.blocks[b].limit = _capacity(m.values, m.blocks[b].capacity)
        m.blocks[b].flow_stale = True
    _renew(m)
    for b in range(len(m.blocks)):
        m.blocks[b].new_flow = m.blocks[b].flow


@inline
def note(m: Tables, unit: Unit) -> None:
    """Of a touched unit. One of no capacity may have come or gone with no change in its own flow."""
    flow = _capacity(m.values, m.stages[unit.stage0 + unit.stage].capacity) if unit.able else 0.0
    if unit.role == PART and (flow != unit.flow or flow == 0):
        unit.flow = flow
        m.blocks[unit.block].flow_stale = True


@helper
def _renew_blocks(m: Tables) -> None:
    """Each sum is taken afresh, so no rounding builds up."""
    for b in range(len(m.blocks) - 1, -1, -1):
        block = m.blocks[b]
        if block.flow_stale:
            block.flow_stale, block.flow = False, _block_flow(m, block)
            if block.parent != NONE:
                m.blocks[block.parent].flow_stale = True


@helper
def _renew_graph(m: Tables) -> None:
    """A block may have several parents here, so each looks for stale members."""
    for b in range(len(m.blocks) - 1, -1, -1):
        block = m.blocks[b]
        for i in range(block.member0, block.member1):
            block.flow_stale |= m.members[i] < 0 and m.blocks[-1 - m.members[i]].flow_stale
        if block.flow_stale and block.network:
            block.flow = _network_flow(m, block)
        elif block.flow_stale:
            block.flow = _block_flow(m, block)
    for b in range(len(m.blocks)):
        m.blocks[b].flow_stale = False


@inline
def _network_flow(m: Tables, block: BlockRow) -> float:
    for i in range(block.member0, block.member1):
        networks.through(m.arcs, block, i - block.member0).room = _flow_of(m, m.members[i])
    flow = networks.greatest_flow(m.vertices, m.arcs, block)
    for i in range(block.member0, block.member1):
        networks.set_open(m.arcs, block, i - block.member0, is_able(m, m.members[i]))
    return flow


@inline
def _renew(m: Tables) -> None:
    if m.system[0].is_graph:
        _renew_graph(m)
    else:
        _renew_blocks(m)


@inline
def shortfall(m: Tables, demand: float) -> float:
    """Once every touched unit has been noted."""
    _renew(m)
    return lacking(m.blocks[0].flow if m.system[0].up else 0.0, demand)


@inline
def lacking(flow: float, demand: float) -> float:
    return demand - flow if demand - flow > ROUNDING * demand else 0.0


@inline
def _weight(m: Tables, block: BlockRow, member: int, demand: float) -> float:
    """A member's claim on the blame. One that limits nothing when new is counted from the demand."""
    flow = _flow_of(m, member)
    if block.series:
        return 1.0 * (flow == block.flow)
    new = m.units[member].new_flow if member >= 0 else m.blocks[-1 - member].new_flow
    return max((new if new < math.inf else demand) - flow, 0.0)


@helper
def share_loss(m: Tables, demand: float, units: list[int], shares: list[float]) -> int:
    """Lists who is to blame for lost output, and returns how many. What their shares leave is the design's."""
    if (m.blocks[0].up and not m.system[0].up) or m.system[0].shutdown != NONE:
        return share_blame(m, units, shares)
    count = 0
    m.blocks[0].share = 1.0
    for b in range(len(m.blocks)):
        block = m.blocks[b]
        share, block.share = block.share, 0.0
        if share == 0:
            continue
        total = 0.0
        for i in range(block.member0, block.member1):
            total += _weight(m, block, m.members[i], demand)
        for i in range(block.member0, block.member1 if total else 0):
            member = m.members[i]
            own = share * _weight(m, block, member, demand) / total
            if member < 0:
                m.blocks[-1 - member].share += own
            elif own:
                units[count], shares[count] = member, own
                count += 1
    return count
