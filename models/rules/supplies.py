"""What a repair awaits before it can queue for its crew: its delay, and a spare from a store."""

from ..causes import ORDERING
from ..compiled import helper, inline
from ..tables import WORK, StoreRow, Tables, Unit
from ..values import NONE
from .crews import join_queue, leave_queue
from .units import DELAY, IN_TRANSIT, RUNNING, SPARE, touch


@inline
def on_shelf(m: Tables, store: int) -> int:
    return m.units[m.stores[store].shelf].job


@inline
def _stock(m: Tables, store: StoreRow, change: int) -> None:
    touch(m, store.shelf)
    m.units[store.shelf].job += change
    m.system[0].shelves_changed = True


@inline
def _reorder(m: Tables, store: StoreRow) -> None:
    """One spare has just been asked for, so one order is enough."""
    position = m.units[store.shelf].job + store.on_order * store.order_size - m.crews[store.queue].length
    if position > store.reorder_at:
        return
    u = store.shelf + 1
    while m.units[u].status == IN_TRANSIT:
        u += 1
    touch(m, u)
    order = m.units[u]
    order.status, order.bill, order.bill_cause = IN_TRANSIT, m.repairs[order.repair0].cost, ORDERING
    order.fresh |= 1 << WORK
    store.on_order += 1
    store.placed += 1


@inline
def take(m: Tables, s: int) -> None:
    """A spare that is on the shelf."""
    store = m.stores[s]
    store.asked += 1
    _stock(m, store, -1)
    _reorder(m, store)


@inline
def miss(m: Tables, s: int) -> None:
    """Counts a repair that finds the shelf empty."""
    m.stores[s].asked += 1
    m.stores[s].short += 1


@inline
def prepare(m: Tables, u: int) -> None:
    """Of a repair just ordered: starts its delay, and takes its spare or queues for one."""
    unit = m.units[u]
    repair = m.repairs[unit.repair0 + unit.job]
    unit.awaits = 0 if repair.delay == NONE else DELAY
    if repair.store == NONE:
        return
    if on_shelf(m, repair.store):
        take(m, repair.store)
        return
    unit.awaits |= SPARE
    miss(m, repair.store)
    join_queue(m, u, m.stores[repair.store].queue)
    _reorder(m, m.stores[repair.store])


@inline
def receive(m: Tables, u: int, awaited: int) -> None:
    """A repair's delay is over, or its spare has come."""
    touch(m, u)
    unit = m.units[u]
    unit.awaits &= ~awaited
    if not unit.awaits and unit.crew != NONE:
        join_queue(m, u, unit.crew)


@inline
def hand_out(m: Tables, s: int) -> None:
    """Gives what is on the shelf to the repairs that wait for it."""
    store = m.stores[s]
    waiting = m.crews[store.queue]
    while waiting.length and on_shelf(m, s):
        u = m.queue[waiting.queue0]
        leave_queue(m, u, store.queue)
        _stock(m, store, -1)
        receive(m, u, SPARE)


@helper
def deliver(m: Tables, order: Unit) -> None:
    s = m.repairs[order.repair0].store
    order.status = RUNNING
    m.stores[s].on_order -= 1
    _stock(m, m.stores[s], m.stores[s].order_size)
    hand_out(m, s)


@helper
def withdraw(m: Tables, u: int) -> int:
    """Takes a repair on order out of its queues, and puts its spare back. Returns its store, to `hand_out` from."""
    unit = m.units[u]
    s = m.repairs[unit.repair0 + unit.job].store
    if s != NONE:
        m.stores[s].withdrawn += 1
        if unit.awaits & SPARE:
            leave_queue(m, u, m.stores[s].queue)
        else:
            _stock(m, m.stores[s], 1)
    if not unit.awaits and unit.crew != NONE:
        leave_queue(m, u, unit.crew)
    unit.awaits, unit.booked, unit.job = 0, False, 0
    unit.fresh |= 1 << WORK
    return s


@helper
def cancel(m: Tables, u: int) -> None:
    """Of a repair that is booked."""
    s = withdraw(m, u)
    if s != NONE:
        hand_out(m, s)


@inline
def begin(m: Tables) -> None:
    """Fills the shelves, once every unit is as at time zero."""
    for s in range(len(m.stores)):
        store = m.stores[s]
        store.on_order = store.asked = store.short = store.withdrawn = store.placed = 0
        m.units[store.shelf].job = store.held = store.stock
        store.paid_until = store.shelved = 0.0
