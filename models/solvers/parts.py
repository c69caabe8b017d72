"""Divides a plant into parts that can be solved one at a time, wherever that is exact."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Literal, NamedTuple

from .. import features as f
from ..numbers import ONE, Slot
from ..plant import Block, Component, Plant, components_of, members_of

_Node = Block | Component

#: The features under which one member's stop freezes the others of a series.
HALTING = f.LIVES | f.REPAIRS | f.BLOCKS | f.CAPACITIES | f.STARTS | f.WITH_MODES
HALTING |= {f.STAGES, f.PREVENTIVE, f.CAUSE_ONLY, f.OVERRUN_WAITS, f.RESTART, f.SETUP_COST}
#: Those under which members that share nothing can leave each other alone.
INDEPENDENT = HALTING | f.INSPECTIONS | f.PREVENTIVE_DATES | {f.INSPECTION_CALENDAR, f.WEAR_WHILE_DOWN}
#: Those under which they do so until the plant first stops.
UNTIL_STOP = INDEPENDENT | {f.OPPORTUNISTIC, f.OPPORTUNISTIC_AGE}


@dataclass(frozen=True, eq=False)
class Part:
    """A piece of plant, and how it is solved. Each member comes with its number of copies.

    `independent` members never affect each other. In a `halting` series, one member's stop freezes all the others.
    """

    plant: Plant
    how: Literal["whole", "independent", "halting"] = "whole"
    members: tuple[tuple["Part", Slot], ...] = ()

    @cached_property
    def leaves(self) -> list["Part"]:
        return [leaf for member, _ in self.members for leaf in member.leaves] or [self]


@lru_cache(maxsize=512)
def divide(plant: Plant, until_stop: bool = False) -> Part:
    """With `until_stop`, the parts need only be right up to the plant's first stop.

    Each part pays for its own set-ups, so whoever combines them must see that their orders never coincide.
    """
    root, components = plant.root, plant.components
    if isinstance(root.members[0], Block) and _only_wraps(root, plant):
        return divide(replace(plant, root=root.members[0]), until_stop)
    remembers = any(not time.memoryless for time in plant.survey.times)
    if plant.is_one_component or root.kind == "standby" or (plant.restart and remembers):
        return Part(plant)
    if not plant.lies_within(UNTIL_STOP if until_stop else INDEPENDENT):
        return Part(plant)
    if all(component.left_alone for component in components):
        return _divided(replace(plant, crews=()), "independent", until_stop)
    series = root.kind == "series"
    if until_stop:
        return _divided(plant, "independent", until_stop) if series else Part(plant)
    repairs_halt = plant.cause_only and any(isinstance(member, Block) for member in root.members)
    never_paused = plant.wear_while_down or (not series and root.need == ONE)
    if never_paused and not repairs_halt:
        return _divided(plant, "independent", until_stop)
    if series and plant.lies_within(HALTING):
        if all(map(_repairs_only_when_down, root.members)):
            return _divided(replace(plant, crews=()), "halting", until_stop)
        if plant.cause_only:
            return _divided(plant, "halting", until_stop)
    return Part(plant)


def _only_wraps(block: Block, plant: Plant) -> bool:
    """A standby block keeps a member that is down from wearing, even if that is its only one."""
    if block.kind == "standby" and plant.wear_while_down:
        return False
    return len(block.members) == 1 and (block.kind == "series" or block.need == ONE)


def _repairs_only_when_down(node: _Node) -> bool:
    if isinstance(node, Component) or all(component.left_alone for component in components_of(node)):
        return True
    return node.kind == "series" and all(map(_repairs_only_when_down, node.members))


def _divided(plant: Plant, how: Literal["independent", "halting"], until_stop: bool) -> Part:
    """Members that share a thing stay together, which only a series or a one-of-many block allows."""
    root, members = plant.root, list[tuple[Part, Slot]]()
    groups = _connected(plant)
    for nodes, shared in groups:
        only = nodes[0]
        own: dict[str, Any] = {
            name: tuple(thing for place, thing in enumerate(things) if (name, place) in shared)
            for name, things in plant.shared.items()
        }
        piece = replace(plant, **own)
        if len(nodes) == 1 and isinstance(only, Block):
            members.append((divide(replace(piece, root=only), until_stop), ONE))
        elif isinstance(only, Component) and not shared:
            members.append((Part(replace(piece, root=Block("series", (replace(only, count=ONE),)))), only.count))
        elif len(groups) > 1 and (root.kind == "series" or root.need == ONE) and _never_empty(root, nodes):
            members.append((Part(replace(piece, root=replace(root, members=tuple(nodes)))), ONE))
        else:
            return Part(plant)
    return Part(plant, how, tuple(members))


def _never_empty(block: Block, nodes: list[_Node]) -> bool:
    """An empty group would count as down, which is wrong in a series that has other members."""
    return block.kind != "series" or any(isinstance(node, Block) or node.count == ONE for node in nodes)


class _Group(NamedTuple):
    """Members of a block, and the things that they share, each by its field of the plant and its place there."""

    nodes: list[_Node]
    shared: set[tuple[str, int]]


def _connected(plant: Plant) -> list[_Group]:
    """The members of the plant's top block, in groups that share nothing with each other."""
    uses: dict[str, set[tuple[str, int]]] = {}
    for name, things in plant.shared.items():
        for place, thing in enumerate(things):
            for member in members_of(thing):
                uses.setdefault(member, set()).add((name, place))
    groups: list[_Group] = []
    for node in plant.root.members:
        shared = {thing for component in components_of(node) for thing in uses.get(component.name, ())}
        nodes: list[_Node] = []
        if shared:
            linked = [group for group in groups if group.shared & shared]
            groups = [group for group in groups if not group.shared & shared]
            nodes = [other for group in linked for other in group.nodes]
            shared = shared.union(*(group.shared for group in linked))
        groups.append(_Group([*nodes, node], shared))
    return groups
