"""A state of a small plant in words, for its diagram."""

from ... import rules
from ...layout import Layout
from ...tables import PART
from . import reachability
from .reachability import Walk

_STATUSES = {
    rules.REPAIRING: "repair",
    rules.FAILED: "failed",
    rules.INSPECTING: "inspection",
    rules.OPPORTUNISTIC: "work",
    rules.STARTING: "start",
}


def name_of(layout: Layout, walk: Walk, state: int) -> str:
    reachability.enter(layout.tables, walk, state)
    parts = []
    for unit in (unit for unit in layout.tables.units if unit.role == PART):
        component = layout.components[unit.component]
        if component.modes and unit.status == rules.RUNNING:
            continue
        text = component.stages[unit.stage].name
        if unit.status in (rules.REPAIRING, rules.OPPORTUNISTIC):
            text = component.repairs[unit.job].name
        elif unit.status != rules.RUNNING:
            text = _STATUSES[unit.status]
            if len(component.stages) > 1:
                text = f"{component.stages[unit.stage].name} {text}"
        if unit.booked:
            text += f", {component.repairs[unit.job].name} booked"
        if unit.awaits:
            text += ", planning" if unit.awaits & rules.DELAY else ", no spare"
        if unit.waiting:
            text += ", work due"
        if unit.untestable:
            text += ", untestable"
        if unit.pending == rules.CALL:
            text += ", starting"
        elif unit.idle and unit.able:
            text += ", idle"
        if len(layout.components) > 1:
            text = f"{component.name}: {text}"
        parts.append(text)
    for store in layout.tables.stores:
        shelf = layout.tables.units[store.shelf]
        parts.append(f"{layout.names[shelf.component]}: {shelf.job}, {store.on_order * store.order_size} on order")
    return ", ".join(parts)
