"""The queue of each crew, and which repairs advance."""

from ..compiled import inline
from ..tables import Tables, Unit
from ..values import NONE
from .units import touch


@inline
def join_queue(m: Tables, u: int) -> None:
    unit = m.units[u]
    crew = m.crews[unit.crew]
    place = crew.queue0 + crew.length
    while place > crew.queue0 and m.units[m.queue[place - 1]].priority > unit.priority:
        m.queue[place] = m.queue[place - 1]
        place -= 1
    m.queue[place] = u
    crew.length += 1
    crew.changed = True


@inline
def leave_queue(m: Tables, u: int) -> None:
    crew = m.crews[m.units[u].crew]
    place = crew.queue0
    while m.queue[place] != u:
        place += 1
    crew.length -= 1
    crew.changed = True
    m.units[u].served = False
    for later in range(place, crew.queue0 + crew.length):
        m.queue[later] = m.queue[later + 1]


@inline
def may_advance(m: Tables, unit: Unit) -> bool:
    system = m.system[0]
    return system.up or not system.cause_only or system.shutdown != NONE or m.blocks[unit.block].all_down


@inline
def assign(m: Tables, c: int) -> None:
    """Puts a crew on the first repairs in its queue that may advance."""
    crew = m.crews[c]
    crew.changed = False
    free = crew.size
    for place in range(crew.queue0, crew.queue0 + crew.length):
        unit = m.units[m.queue[place]]
        served = free > 0 and may_advance(m, unit)
        free -= 1 if served else 0
        if served != unit.served:
            touch(m, m.queue[place])
            unit.served = served
