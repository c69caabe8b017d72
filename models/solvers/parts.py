"""Divides a plant into parts that can be solved one at a time, wherever that is exact."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

from ..numbers import ONE, Slot
from ..plant import Block, Component, Plant, components_of

_Node = Block | Component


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
    """With `until_stop`, the parts need only be right up to the plant's first stop."""
    root, components = plant.root, plant.components
    if len(root.members) == 1 and isinstance(root.members[0], Block) and (root.kind == "series" or root.need == ONE):
        return divide(replace(plant, root=root.members[0]), until_stop)
    remembers = any(not time.memoryless for component in components for time in component.times)
    if plant.lone or root.kind == "standby" or (plant.restart and remembers):
        return Part(plant)
    if all(component.left_alone for component in components):
        return _divided(replace(plant, crews=()), "independent", until_stop)
    series = root.kind == "series"
    if until_stop:
        return _divided(plant, "independent", until_stop) if series else Part(plant)
    if any(component.opportunistic for component in components):
        return Part(plant)
    repairs_halt = plant.cause_only and any(isinstance(member, Block) for member in root.members)
    if not repairs_halt and (plant.wear_while_down or (not series and root.need == ONE)):
        return _divided(plant, "independent", until_stop)
    if series and not plant.wear_while_down and not any(c.inspected or c.on_calendar for c in components):
        if all(map(_repairs_only_when_down, root.members)):
            return _divided(replace(plant, crews=()), "halting", until_stop)
        if plant.cause_only:
            return _divided(plant, "halting", until_stop)
    return Part(plant)


def _repairs_only_when_down(node: _Node) -> bool:
    if isinstance(node, Component) or all(component.left_alone for component in components_of(node)):
        return True
    return node.kind == "series" and all(map(_repairs_only_when_down, node.members))


def _divided(plant: Plant, how: Literal["independent", "halting"], until_stop: bool) -> Part:
    """Members that share a crew stay together, which only a series or a one-of-many block allows."""
    root, members = plant.root, list[tuple[Part, Slot]]()
    groups = _sharing_crews(plant)
    for nodes, crews in groups:
        only = nodes[0]
        piece = replace(plant, crews=tuple(crew for index, crew in enumerate(plant.crews) if index in crews))
        if len(nodes) == 1 and isinstance(only, Block):
            members.append((divide(replace(piece, root=only), until_stop), ONE))
        elif isinstance(only, Component) and not crews:
            members.append((Part(replace(piece, root=Block("series", (replace(only, count=ONE),)))), only.count))
        elif len(groups) > 1 and (root.kind == "series" or root.need == ONE) and _never_empty(root, nodes):
            members.append((Part(replace(piece, root=replace(root, members=tuple(nodes)))), ONE))
        else:
            return Part(plant)
    return Part(plant, how, tuple(members))


def _never_empty(block: Block, nodes: list[_Node]) -> bool:
    """An empty group would count as down, which is wrong in a series that has other members."""
    return block.kind != "series" or any(isinstance(node, Block) or node.count == ONE for node in nodes)


def _sharing_crews(plant: Plant) -> list[tuple[list[_Node], set[int]]]:
    crew_of = {name: index for index, crew in enumerate(plant.crews) for name in crew.serves}
    groups: list[tuple[list[_Node], set[int]]] = []
    for member in plant.root.members:
        crews = {crew_of[component.name] for component in components_of(member) if component.name in crew_of}
        joined = [group for group in groups if group[1] & crews] if crews else []
        if joined:
            groups = [group for group in groups if not group[1] & crews]
        nodes = [node for group in joined for node in group[0]]
        groups.append(([*nodes, member], crews.union(*(group[1] for group in joined))))
    return groups
