"""Divides a plant into parts that can be solved one at a time, wherever that is exact."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Literal, NamedTuple

from .. import features as f
from ..blocks import Block, components_of, count_of
from ..components import Component
from ..numbers import ONE, Slot
from ..plant import Plant
from ..sharing import members_of
from .structure.shared_units import is_woven, modules_of, woven_blocks

_Node = Block | Component

#: The features under which one member's stop freezes the others of a series.
HALTING = f.LIVES | f.REPAIRS | f.BLOCKS | f.CAPACITIES | f.STARTS | f.WITH_MODES
HALTING |= {f.STAGES, f.PREVENTIVE, f.CAUSE_ONLY, f.OVERRUN_WAITS, f.RESTART, f.SETUP_COST}
HALTING |= {f.DIAGNOSTICS, f.IDLE_WEAR, f.START_FAILURE, f.SWITCH_BACK, f.LOAD_SHARING}
HALTING |= {f.NETWORK, f.SHARED_UNITS, f.COMMON_CAUSES, f.REPAIR_DELAY, f.DEGRADATION, f.REPAIR_SUCCEEDS}
#: Those under which members that share nothing can leave each other alone.
INDEPENDENT = HALTING | f.INSPECTIONS | f.PREVENTIVE_DATES | {f.INSPECTION_CALENDAR, f.WEAR_WHILE_DOWN}
INDEPENDENT |= f.MISREADINGS | {f.MOVES, f.TEST_COVERAGE, f.FULL_TESTS} | f.SUPPLIES
#: Those under which they do so until the plant first stops.
UNTIL_STOP = INDEPENDENT | {f.OPPORTUNISTIC, f.OPPORTUNISTIC_AGE}


@dataclass(frozen=True, eq=False)
class Part:
    """A piece of plant, and how it is solved. Each member comes with its number of copies.

    `independent` members never affect each other. In a `halting` series, one member's stop freezes all the others.
    Where a unit stands in several members of the top block, the part's members are that block's `modules_of`.
    """

    plant: Plant
    how: Literal["whole", "independent", "halting"] = "whole"
    members: tuple[tuple["Part", Slot], ...] = ()

    @cached_property
    def leaves(self) -> list["Part"]:
        return [leaf for member, _ in self.members for leaf in member.leaves] or [self]

    @property
    def is_graph(self) -> bool:
        """Whether its members are joined by links or by shared units, and not simply in series or in parallel."""
        return self.plant.root.kind == "network" or is_woven(self.plant.root)

    @property
    def is_series(self) -> bool:
        """Whether it is up just while all its members are."""
        return self.plant.root.kind == "series" and not self.is_graph


class Bracket(Block):
    """Members of a block that share something, and so stand in it as one. It is of the block's own kind."""


class _Group(NamedTuple):
    """Members of a block, and the things that they share, each by its field of the plant and its place there."""

    nodes: list[_Node]
    shared: set[tuple[str, int]]


@lru_cache(maxsize=512)
def divide(plant: Plant, until_stop: bool = False) -> Part:
    """With `until_stop`, the parts need only be right up to the plant's first stop.

    Each part pays for its own set-ups, so whoever combines them must see that their orders never coincide.
    """
    root, components = plant.root, plant.components
    if isinstance(root.members[0], Block) and _only_wraps(root, plant):
        return divide(replace(plant, root=root.members[0]), until_stop)
    remembers = any(not time.memoryless for time in plant.survey.times)
    if plant.is_one_component or _couples(root) or (plant.restart and remembers):
        return Part(plant)
    if not plant.lies_within(UNTIL_STOP if until_stop else INDEPENDENT):
        return Part(plant)
    if all(component.left_alone for component in components):
        return _divided(replace(plant, crews=()), "independent", until_stop)
    series = root.kind == "series"
    if until_stop:
        if series:
            return _divided(plant, "independent", until_stop)
        return Part(plant)
    repairs_halt = plant.cause_only and any(isinstance(member, Block) for member in root.members)
    never_paused = plant.wear_while_down or _needs_one(root)
    if never_paused and not repairs_halt:
        return _divided(plant, "independent", until_stop)
    if series and plant.lies_within(HALTING):
        if all(map(_repairs_only_when_down, root.members)):
            if plant.common_causes:  # whose members fail together, and so may queue
                return _divided(plant, "halting", until_stop)
            return _divided(replace(plant, crews=()), "halting", until_stop)
        if plant.cause_only and f.REPAIR_DELAY not in plant.survey.features:  # a delay goes on through a stop
            return _divided(plant, "halting", until_stop)
    return Part(plant)


def _couples(block: Block) -> bool:
    """Whether one of its members runs, or ages, according to the others."""
    return block.kind == "standby" or bool(block.loads)


def _needs_one(block: Block) -> bool:
    return block.kind == "parallel" and block.need == ONE


def _only_wraps(block: Block, plant: Plant) -> bool:
    """A standby block keeps a member that is down from wearing, even if that is its only one."""
    if block.loads or (block.kind == "standby" and plant.wear_while_down):
        return False
    return len(block.members) == 1 and (block.kind == "series" or block.need == ONE)


def _repairs_only_when_down(node: _Node) -> bool:
    if isinstance(node, Component) or all(component.left_alone for component in components_of(node)):
        return True
    return node.kind == "series" and all(map(_repairs_only_when_down, node.members))


def _divided(plant: Plant, how: Literal["independent", "halting"], until_stop: bool) -> Part:
    """Members that share a thing stay together, which only a series or a one-of-many block allows."""
    root = plant.root
    groups = _connected(plant, root.members)
    tied = [group.nodes for group in groups if not _stands_alone(group)]
    if not tied:
        return Part(plant, how, tuple(_member(plant, group, until_stop) for group in groups))
    if len(groups) > 1 and (root.kind == "series" or _needs_one(root)) and all(_never_empty(root, it) for it in tied):
        members = (it.nodes[0] if _stands_alone(it) else Bracket(root.kind, tuple(it.nodes)) for it in groups)
        return _divided(replace(plant, root=replace(root, members=tuple(members))), how, until_stop)
    if is_woven(root):
        return _by_modules(plant, until_stop)
    return Part(plant)


def _by_modules(plant: Plant, until_stop: bool) -> Part:
    """Shared units tie blocks together, but leave the units in them independent if no stop pauses any."""
    left_alone = all(component.left_alone for component in plant.components)
    never_paused = plant.wear_while_down and not (plant.cause_only or until_stop)
    if not (left_alone or never_paused) or any(map(_couples, woven_blocks(plant.root))):
        return Part(plant)
    modules = modules_of(plant.root)
    in_blocks = {it.name for module in modules if isinstance(module, Block) for it in components_of(module)}
    apart = replace(plant, shared_units=tuple(it for it in plant.shared_units if it.members[0] in in_blocks))
    groups = _connected(apart, modules)
    if not all(map(_stands_alone, groups)):
        return Part(plant)
    return Part(plant, "independent", tuple(_member(apart, group, until_stop) for group in groups))


def _stands_alone(group: _Group) -> bool:
    """Whether it is one member, whose copies share nothing."""
    only, *others = group.nodes
    return not others and (count_of(only) == ONE or not group.shared)


def _member(plant: Plant, group: _Group, until_stop: bool) -> tuple[Part, Slot]:
    """A group that stands alone, as a part and its number of copies."""
    (only,) = group.nodes
    if isinstance(only, Block):
        return divide(_piece(plant, group, only), until_stop), ONE
    return Part(_piece(plant, group, Block("series", (replace(only, count=ONE),)))), only.count


def _piece(plant: Plant, group: _Group, root: Block) -> Plant:
    """With only the things that the group shares."""
    own: dict[str, Any] = {
        name: tuple(thing for place, thing in enumerate(things) if (name, place) in group.shared)
        for name, things in plant.shared.items()
    }
    return replace(plant, root=root, **own)


def _never_empty(block: Block, nodes: list[_Node]) -> bool:
    """An empty group would count as down, which is wrong in a series that has other members."""
    return block.kind != "series" or ONE in map(count_of, nodes)


def _connected(plant: Plant, members: Sequence[_Node]) -> list[_Group]:
    """These pieces of the plant, in groups that share nothing with each other."""
    uses: dict[str, set[tuple[str, int]]] = {}
    for name, things in plant.shared.items():
        for place, thing in enumerate(things):
            for member in members_of(thing):
                uses.setdefault(member, set()).add((name, place))
    groups: list[_Group] = []
    for node in members:
        shared = {thing for component in components_of(node) for thing in uses.get(component.name, ())}
        nodes: list[_Node] = []
        if shared:
            linked = [group for group in groups if group.shared & shared]
            groups = [group for group in groups if not group.shared & shared]
            nodes = [other for group in linked for other in group.nodes]
            shared = shared.union(*(group.shared for group in linked))
        groups.append(_Group([*nodes, node], shared))
    return groups
