"""The cost of holding spares, which is paid whenever a shelf changes and at each mark; and the stores' counts."""

from typing import Any

from ..causes import HOLDING
from ..compiled import helper, inline
from ..discounting import worth_over
from ..rules import account
from ..spares import ASKED, PLACED, SHELVED, SHORT, WITHDRAWN
from ..tables import StoreRow, Tables


@inline
def fall_due(m: Tables, store: StoreRow, decay: float) -> tuple[float, float]:
    """Brings a store's record up to now. Returns what its spares have cost since last time, and the present value."""
    now, since = m.system[0].now, store.paid_until
    rate = store.held * m.values[store.holding_cost]
    store.shelved += store.held * (now - since)
    store.held, store.paid_until = m.units[store.shelf].job, now
    return rate * (now - since), rate * worth_over(since, now - since, decay)


@inline
def account_of(m: Tables, store: StoreRow) -> int:
    return account(m.units[store.shelf], HOLDING)


@helper
def count(stores: list[StoreRow], flows: Any) -> None:
    """Adds each store's counts since time 0 to its row of `flows`, if there are any rows."""
    for s in range(len(flows)):
        store = stores[s]
        flows[s, ASKED] += store.asked
        flows[s, SHORT] += store.short
        flows[s, WITHDRAWN] += store.withdrawn
        flows[s, PLACED] += store.placed
        flows[s, SHELVED] += store.shelved
