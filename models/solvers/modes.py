"""Writes a component with modes as a series of them, wherever that is the same plant. A series can be divided.

The capacities are left out, so this serves for stops and costs of work alone.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache

from .. import features as f
from ..blocks import Block
from ..components import Component
from ..numbers import ONE
from ..plant import Plant
from ..sharing import shared_units_of
from .parts import UNTIL_STOP


@lru_cache(maxsize=512)
def opened(plant: Plant) -> Plant:
    """Modes that leave each other alone are a series that halts, as any does unless wear goes on during a stop."""
    if not plant.lies_within(UNTIL_STOP - {f.REPAIR_RUNNING}):
        return plant
    if plant.is_one_component:
        (only,) = plant.components
        if only.modes and _leave_each_other_alone(only) and not (plant.shared or plant.root.loads):
            return replace(plant, root=_series(only), wear_while_down=False)
        return plant
    served = {name for crew in plant.crews for name in crew.serves}

    def may_open(component: Component, vital: bool) -> bool:
        halts = component.left_alone or not plant.wear_while_down
        return halts and _leave_each_other_alone(component) and component.name not in served

    return _with_opened(plant, may_open)


@lru_cache(maxsize=512)
def opened_until_stop(plant: Plant) -> Plant:
    """Any repair of a component that the plant cannot do without is a stop, so none comes before the first."""
    if f.REPAIR_RUNNING in plant.survey.features:  # whose stop comes only when its crew can begin
        return plant
    in_series = all(block.kind == "series" for block in plant.root.blocks())
    if plant.owners and (in_series or not plant.crews):
        return _with_opened(replace(plant, crews=()), lambda component, vital: vital or component.left_alone)
    return plant


def _leave_each_other_alone(component: Component) -> bool:
    return not (component.modes_renew or component.used_repairs)


def _series(component: Component) -> Block:
    """Its own work, if it has any, stands as one more member."""
    parts = component.with_modes if component.used_repairs else component.modes
    bare = (
        replace(it, modes=(), capacity=None, repairs=tuple(replace(r, renews=()) for r in it.repairs)) for it in parts
    )
    return Block("series", tuple(bare))


def _with_opened(plant: Plant, may_open: Callable[[Component, bool], bool]) -> Plant:
    """A shared unit opens in all its places or in none. A common cause or a store names its members: in none."""
    if not plant.owners:
        return plant
    vital = set(_vital(plant.root))
    named = {member for things in (plant.common_causes, plant.stores) for it in things for member in it.members}

    def changed(node: Block | Component) -> Block | Component:
        if isinstance(node, Block):
            return block(node)
        if node.modes and node.count == ONE and node.name not in named and may_open(node, node.name in vital):
            return _series(node)
        return node

    def block(node: Block) -> Block:
        return replace(node, members=tuple(map(changed, node.members)))

    root = block(plant.root)
    return replace(plant, root=root, shared_units=shared_units_of(root))


def _vital(block: Block) -> Iterator[str]:
    """The components that have only series above them."""
    if block.kind != "series":
        return
    for member in block.members:
        if isinstance(member, Block):
            yield from _vital(member)
        else:
            yield member.name
