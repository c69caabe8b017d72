"""A plant with one thing changed, to see what that thing does: a copy held out or held up, or a common cause gone.

All are for one candidate.
"""

import itertools
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from . import features as f
from .blocks import Block, components_of
from .components import Component, Inspection, Stage
from .copies import copies_of, is_up
from .edits import among, with_components
from .numbers import ONE, ZERO, Numbers, Slot
from .plant import Plant
from .sharing import Store, members_of
from .values import INSTANT, NONE, NOTHING

_Node = Block | Component

#: The features under which no unit minds which blocks are up, so long as all wear during a stop.
_HEEDLESS = f.LIVES | f.REPAIRS | f.INSPECTIONS | f.STARTS | f.WITH_MODES | f.PREVENTIVE_DATES | f.CAPACITIES
_HEEDLESS |= {f.STAGES, f.PREVENTIVE, f.INSPECTION_CALENDAR, f.TEST_COVERAGE, f.FULL_TESTS, f.REPAIR_SUCCEEDS}
_HEEDLESS |= f.MISREADINGS
_HEEDLESS |= {f.COUNT, f.PARALLEL, f.NEED, f.NETWORK, f.SHARED_UNITS, f.CREWS, f.CREW_PRIORITY, f.COMMON_CAUSES}
_HEEDLESS |= {f.DIAGNOSTICS, f.WEAR_WHILE_DOWN, f.OVERRUN_WAITS, f.SETUP_COST, f.DEGRADATION}


def stops_without(plant: Plant, numbers: Numbers, out: Mapping[str, int]) -> bool:
    """Whether the plant is down when just so many copies of these components are out."""
    return not is_up(plant.root, numbers, lambda it: copies_of(it, numbers) - out.get(it.name, 0))


def runs_on(plant: Plant, numbers: Numbers, name: str) -> bool:
    """Whether one copy of this component is enough to keep the plant up."""
    return not plant.shutdowns and is_up(plant.root, numbers, lambda it: int(it.name == name))


def without_capacities(plant: Plant) -> Plant:
    """They never decide whether a plant is up, and a changed plant need not have a flow that makes sense."""

    def changed(part: Component) -> Component:
        return replace(part, capacity=None, stages=tuple(replace(stage, capacity=None) for stage in part.stages))

    return with_components(plant, changed)


def with_number(numbers: Numbers, value: float) -> tuple[Numbers, Slot]:
    """With one more slot."""
    return numbers.with_column(np.array([value], float)), len(numbers.columns)


def _flawless(name: str, count: Slot) -> Component:
    """It never fails, and nothing is ever done to it."""
    stage = Stage("working", None, None, Inspection(), NONE, ZERO)
    return Component(name, (stage,), (), NOTHING, NOTHING, None, None, False, count, ())


def held(plant: Plant, numbers: Numbers, component: Component, *, out: bool) -> tuple[Plant, Numbers]:
    """With the component's first copy always `out`, or else never out. It then needs no crew, and nothing strikes it.

    What stands in for it keeps its place in a standby block's order. A block with no copies in it is always down.
    """
    others = copies_of(component, numbers) - 1
    numbers, count = with_number(numbers, others)
    places = itertools.count(1)

    def replaced(node: _Node) -> list[_Node]:
        if isinstance(node, Block):
            return [block(node)]
        if node.name != component.name:
            return [node]
        name = f"{node.name} (held in place {next(places)})"
        stand_in: _Node = _flawless(name, ONE)
        if out:
            stand_in = Block("parallel", (_flawless(name, ZERO),))
        if others:
            return [stand_in, replace(node, count=count)]
        return [stand_in]

    def block(node: Block) -> Block:
        return replace(node, members=tuple(new for member in node.members for new in replaced(member)))

    return _with_root(plant, block(plant.root)), numbers


def _with_root(plant: Plant, root: Block) -> Plant:
    """Crews, stores, common causes and shared units keep only the members that are still there."""
    placed = {component.name for component in components_of(root)}
    crews = (replace(crew, serves=tuple(name for name in crew.serves if name in placed)) for crew in plant.crews)
    causes = (among(cause, placed) for cause in plant.common_causes)
    return replace(
        plant,
        root=root,
        crews=tuple(crew for crew in crews if crew.serves),
        common_causes=tuple(cause for cause in causes if cause.members),
        shared_units=tuple(unit for unit in plant.shared_units if unit.members[0] in placed),
        stores=tuple(_for_those_placed(store, placed, root) for store in plant.stores),
    )


def _for_those_placed(store: Store, placed: set[str], root: Block) -> Store:
    """A store that has lost all its members still holds its spares."""
    members = tuple(name for name in store.members if name in placed)
    return replace(store, members=members or (components_of(root)[0].name,))


def without_causes(plant: Plant, names: set[str]) -> Plant:
    """These common causes never strike. The members of a beta keep only the failures that they have alone."""
    kept = tuple(cause for cause in plant.common_causes if cause.name not in names)
    removed = (cause for cause in plant.common_causes if cause.name in names)
    betas = {part.name: cause for cause in removed if not cause.shock for part in plant.struck_by(cause)}
    shocked = {part.name for cause in kept if cause.shock for part in plant.struck_by(cause)}

    def changed(part: Component) -> Component:
        if beta := betas.get(part.name):
            part = replace(part, stages=(replace(part.stages[0], wear=beta.alone),), diagnosed=beta.diagnosed_alone)
        return replace(part, common_shock=part.name in shocked)

    return with_components(replace(plant, common_causes=kept), changed)


def by_itself(plant: Plant, component: Component) -> Plant:
    """One copy that always runs, with its crew and its stores to itself.

    Its common causes still strike, and shutdowns take no time.
    """
    shutdowns = tuple(replace(it, takes=INSTANT) for it in plant.shutdowns if component.shutdown_work)
    bare = Plant(plant.root, restart=plant.restart, shutdowns=shutdowns, common_causes=plant.common_causes)
    crews = tuple(crew for crew in plant.crews if crew.hours)
    bare = replace(bare, crews=crews, stores=tuple(it for it in plant.stores if component.name in it.members))
    return with_components(_with_root(bare, Block("series", (replace(component, count=ONE),))), _never_deferring)


def _never_deferring(part: Component) -> Component:
    preventive, by_date = (work and replace(work, defer=False) for work in (part.preventive, part.also_by_date))
    return replace(part, preventive=preventive, also_by_date=by_date)


def can_watch(plant: Plant, names: set[str]) -> bool:
    """Whether these components would fare the same in any other structure, and beside none but their crews' others.

    Repairs that are ordered at one moment queue in the order of the structure, and copies have one priority.
    """
    never_paused = plant.wear_while_down or all(it.kind == "parallel" and it.need == ONE for it in plant.root.blocks())
    if not (never_paused and plant.lies_within(_HEEDLESS) and all(it.after.memoryless for it in plant.common_causes)):
        return False
    queueing = _sharing_crews(plant, names)
    parts = [part for whole in plant.components if whole.name in queueing for part in whole.with_modes]
    struck = any(queueing & members_of(cause) for cause in plant.common_causes)
    by_priority = any(crew.priority and names & members_of(crew) for crew in plant.crews)
    ranked_copies = by_priority and any(it.count != ONE for it in plant.components if it.name in names)
    return not (struck or ranked_copies or any(part.on_calendar or part.inspected for part in parts))


def _sharing_crews(plant: Plant, names: set[str]) -> set[str]:
    return {name for crew in plant.crews if names & members_of(crew) for name in crew.serves}


def watching(plant: Plant, numbers: Numbers, out: Mapping[str, int]) -> tuple[Plant, Numbers]:
    """A plant that is down just while so many given copies of these components are out. It must pass `can_watch`.

    The other units that their crews serve go on in a block that is always up.
    """
    watched, beside = [], []
    queueing = _sharing_crews(plant, set(out))
    for component in plant.components:
        if taken := out.get(component.name, 0):
            numbers, count = with_number(numbers, taken)
            watched.append(replace(component, count=count))
        others = copies_of(component, numbers) - taken
        if others and component.name in queueing:
            numbers, count = with_number(numbers, others)
            modes = tuple(replace(mode, name=_beside(mode.name)) for mode in component.modes)
            beside.append(replace(component, name=_beside(component.name), modes=modes, count=count))
    root = Block("parallel", tuple(watched))
    if beside:
        root = Block("series", (root, Block("parallel", (_flawless(_beside(""), ONE), *beside))))
    crews = [replace(it, serves=tuple(new for old in it.serves for new in (old, _beside(old)))) for it in plant.crews]
    return _with_root(replace(plant, wear_while_down=True, shared_units=(), crews=tuple(crews)), root), numbers


def _beside(name: str) -> str:
    return f"{name} (not watched)"
