"""Reads a plant's stores of spares."""

from collections.abc import Collection
from dataclasses import replace

from ...models.components import Component
from ...models.numbers import ONE
from ...models.sharing import Store
from . import limits
from . import quantities as q
from .expressions import Formula, number
from .nodes import Node
from .slots import SlotReader

_STOCK, _ORDER_SIZE, _REORDER_AT = q.whole(0, limits.STOCK), q.whole(1, limits.STOCK), q.whole(-1, limits.STOCK)
BELOW_STOCK = q.at_least_zero(
    'this must be below "stock", since an order is placed when the spares fall to it. Lower it, or raise the stock.'
)


def written_stores(reader: SlotReader, node: Node | None) -> dict[str, Node]:
    entries = reader.entries(node, "spares by name", defines="spare")
    if node and len(entries) > limits.STORES:
        reader.fail(node, f"more than the limit of {limits.STORES:,} spares.")
        return {}
    if "none" in entries:
        reader.fail(entries["none"], '"uses: none" means no spare. Give this one another name.')
    return entries


def users_of(components: list[Component]) -> dict[str, list[str]]:
    """For each spare, the components that have a repair that names it."""
    users: dict[str, list[str]] = {}
    for component in components:
        for spare in {repair.uses for repair in component.repairs}:
            users.setdefault(spare, []).append(component.name)
    return users


def read_store(reader: SlotReader, name: str, node: Node, members: list[str], taken: Collection[str]) -> Store:
    """`taken` are the names of the components."""
    fields = reader.fields(node, "spare")
    stock = reader.slot(fields.get("stock"), _STOCK)
    highest: Formula = ("-", reader.formulas[stock], number(1))
    store = Store(
        name=name,
        members=tuple(members),
        stock=stock,
        reorder_at=reader.slot_of(highest),
        order_size=reader.slot(fields.get("order_size"), _ORDER_SIZE, ONE),
        lead_time=reader.time(fields.get("lead_time")),
        order_cost=reader.slot(fields.get("order_cost"), q.COST),
        holding_cost=reader.slot(fields.get("holding_cost"), q.COST_RATE),
    )
    if "reorder_at" in fields:
        store = replace(store, reorder_at=reader.slot(fields["reorder_at"], _REORDER_AT))
        if "stock" in fields:
            reader.check(("-", highest, reader.formulas[store.reorder_at]), BELOW_STOCK, fields["reorder_at"])
    reader.whole.add(store.reorder_at)
    if store.account_name in taken:
        reader.fail(node, f'results give its store the name of the component "{store.account_name}". Rename one.')
    return store
