"""Where each unit's code lies in a state's key, and which copies are lumped."""

from collections import Counter
from collections.abc import Collection

from ... import rules
from ...causes import UNIT_CAUSES
from ...components import Component
from ...errors import NotExact
from ...layout import Layout
from ...tables import COMMON_CAUSE, DUE, DUTY, ORDER, PART, SHELF, Unit, bits_for
from ...values import INSTANT, NONE
from .state_keys import MARK_BITS, Packing

#: The bits of a key's word that are used, so that it stays a positive number.
_WORD_BITS = 62


def _lumped(layout: Layout) -> set[int]:
    """The components whose copies are interchangeable.

    A standby block starts its members in order, which tells copies apart unless all that work are alike. And a date
    must take each copy once.
    """
    tables = layout.tables
    apart = {place for place, component in enumerate(layout.components) if component.on_calendar}
    for block in (block for block in tables.blocks if block.standby):
        for member in tables.members[block.member0 : block.member1]:
            if member >= 0 and not _all_alike(layout.components[tables.units[member].component]):
                apart.add(tables.units[member].component)
            elif member < 0 and (inner := tables.blocks[-1 - member]).of_modes:
                apart.add(tables.units[tables.members[inner.member0]].component)
    orders = {unit.component for unit in tables.units if unit.role == ORDER}
    return (set(range(len(layout.components))) - apart) | orders


def _all_alike(component: Component) -> bool:
    alike = len(component.stages) == 1 and not component.stages[0].inspection.online
    runs_on = any(work.defer for work in component.planned) or any(it.waits_running for it in component.repairs)
    return alike and not runs_on


def _has_marks(layout: Layout, unit: Unit) -> bool:
    tables = layout.tables
    if unit.role != PART:
        return unit.role in (COMMON_CAUSE, DUTY)
    component = layout.components[unit.component]
    may_have_steps = bool(unit.clocks >> DUE & 1)
    may_await = any(repair.uses or repair.delay != INSTANT for repair in component.repairs)
    return may_have_steps or may_await or tables.blocks[unit.block].stays or component.misreads


def _fields(layout: Layout, unit: Unit, queue: int) -> Packing:
    """Gives each field of a unit's code just the bits that it needs. `queue` is the number of places in its queue."""
    bits = Packing()
    bits.cause = bits.stage = bits.known = bits.job = bits.done = bits.waiting = bits_for(rules.STATUSES)
    if unit.role == PART:
        component = layout.components[unit.component]
        bits.stage = bits.cause + bits_for(len(UNIT_CAUSES))
        bits.known = bits.stage + bits_for(unit.stages)
        bits.job = bits.known + component.inspected * bits_for(unit.stages)
        bits.done = bits.job + bits_for(max(unit.stages, len(component.repairs)))
        bits.waiting = bits.done + component.opportunistic * unit.stages
    elif unit.role == SHELF:  # each unit may put one back
        store = layout.tables.stores[layout.tables.repairs[unit.repair0].store]
        most = max(store.stock, store.reorder_at + store.order_size) + len(layout.tables.units)
        bits.done = bits.waiting = bits.job + bits_for(most + 1)
    bits.marks = bits.waiting + unit.defers
    bits.place = bits.marks + _has_marks(layout, unit) * MARK_BITS
    bits.end = bits.place + bits_for(queue)
    if bits.end > _WORD_BITS:
        raise NotExact(f'"{layout.names[unit.component]}" has too many stages with opportunistic work')
    return bits


def pack(layout: Layout, apart: Collection[int] = ()) -> list[Packing]:
    """Puts the units' codes side by side in the words of a key. The copies of the components `apart` are not lumped."""
    tables, lumped = layout.tables, _lumped(layout).difference(apart)
    packing: list[Packing] = []
    peers = Counter((unit.crew, unit.priority) for unit in tables.units)
    users = layout.users
    word = shift = 0
    for u, unit in enumerate(tables.units):
        queues = [1 if unit.crew == NONE else peers[unit.crew, unit.priority]]
        queues += [users[store] for store in layout.stores_of(unit)]
        bits = _fields(layout, unit, max(queues))
        if shift + bits.end > _WORD_BITS:
            word, shift = word + 1, 0
        bits.word, bits.shift, bits.lump0 = word, shift, u
        shift += bits.end
        bits.alone = bits.end == bits.place
        is_twin = u > 0 and (tables.units[u - 1].component, tables.units[u - 1].role) == (unit.component, unit.role)
        if is_twin and unit.component in lumped:
            bits.lump0 = packing[-1].lump0
            bits.alone = packing[-1].alone = False
        packing.append(bits)
    return packing
