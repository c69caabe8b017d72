"""The queue of each crew and each store, and which repairs advance."""

import math

from ..compiled import helper, inline
from ..tables import CrewRow, Tables, Unit
from ..values import NONE
from . import hours
from .blocks import would_stop
from .units import SPARE, has_repair_on_order, touch


@inline
def queue_of(m: Tables, unit: Unit) -> int:
    """The row of the queue in which a unit stands, if any."""
    if unit.awaits & SPARE:
        return m.stores[m.repairs[unit.repair0 + unit.job].store].queue
    return unit.crew if has_repair_on_order(unit) and not unit.awaits else NONE


@inline
def priority(crew: CrewRow, unit: Unit) -> int:
    """A store knows none."""
    return unit.priority if crew.size else 0


@inline
def join_queue(m: Tables, u: int, c: int) -> None:
    crew = m.crews[c]
    place = crew.queue0 + crew.length
    while place > crew.queue0 and priority(crew, m.units[m.queue[place - 1]]) > priority(crew, m.units[u]):
        m.queue[place] = m.queue[place - 1]
        place -= 1
    m.queue[place] = u
    crew.length += 1
    crew.changed = True


@inline
def release(m: Tables, unit: Unit) -> None:
    """Takes its crew off a repair, if it is on it."""
    if unit.served:
        unit.served = False
        m.crews[unit.crew].serving -= 1


@inline
def leave_queue(m: Tables, u: int, c: int) -> None:
    crew = m.crews[c]
    place = crew.queue0
    while m.queue[place] != u:
        place += 1
    crew.length -= 1
    crew.changed = True
    release(m, m.units[u])
    for later in range(place, crew.queue0 + crew.length):
        m.queue[later] = m.queue[later + 1]


@inline
def may_advance(m: Tables, unit: Unit) -> bool:
    """Of a repair that awaits nothing, or whether one that is booked may begin."""
    system = m.system[0]
    if unit.booked and unit.defers and _holds_back(m, unit):
        return False
    return system.up or not system.cause_only or system.shutdown != NONE or m.blocks[unit.block].all_down


@helper
def _holds_back(m: Tables, unit: Unit) -> bool:
    return would_stop(m, unit)


@inline
def change_shift(m: Tables, c: int) -> None:
    """A crew with nothing to do needs no clock, until `assign` next finds it work."""
    crew = m.crews[c]
    crew.changed, crew.until = True, math.inf


@helper
def _overtake(m: Tables, first: int, place: int) -> None:
    """Booked work that let this repair pass goes behind it, so as not to interrupt it later."""
    queue, units = m.queue, m.units
    for ahead in range(place - 1, first - 1, -1):
        u = queue[ahead]
        if units[u].booked and not units[u].served and units[u].priority == units[queue[place]].priority:
            for later in range(ahead, place):
                queue[later] = queue[later + 1]
            queue[place] = u
            place -= 1


@inline
def assign(m: Tables, c: int) -> None:
    """Puts a crew on the first repairs in its queue that may advance."""
    crew = m.crews[c]
    crew.changed = False
    if not crew.size:  # a store
        return
    if crew.shift != NONE and crew.length and crew.until == math.inf:
        touch(m, crew.shift)
        hours.look_up(crew, m.values, m.system[0].now)
    free = crew.size if crew.at_work else 0
    unseen = crew.serving
    for place in range(crew.queue0, crew.queue0 + crew.length):
        if not (free or unseen or crew.shift != NONE):  # the rest were waiting, and still are
            break
        unit = m.units[m.queue[place]]
        unseen -= unit.served
        unit.off_hours = not crew.at_work
        served = free > 0 and may_advance(m, unit)
        free -= 1 if served else 0
        if served != unit.served:
            touch(m, m.queue[place])
            unit.served = served
        if served and crew.size - free <= place - crew.queue0:  # more stand ahead of it than are served
            _overtake(m, crew.queue0, place)
    crew.serving = (crew.size if crew.at_work else 0) - free
