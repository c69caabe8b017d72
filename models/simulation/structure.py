"""Which components a plant can do without, whatever their times."""

from collections.abc import Collection, Iterator

import numpy as np

from .. import features as f
from ..blocks import IN, OUT, Block
from ..components import Component
from ..errors import NotExact
from ..links import reached
from ..numbers import Numbers
from ..plant import Plant
from ..solvers.structure.bdd import diagram_of


def copies(member: Block | Component, numbers: Numbers) -> float:
    return 1 if isinstance(member, Block) else numbers.first(member.count)


def _spares(block: Block, numbers: Numbers) -> float:
    """How many members the block can do without."""
    if block.kind == "series":
        return 0
    return sum(copies(member, numbers) for member in block.members) - numbers.first(block.need)


def can_work(node: Block | Component, numbers: Numbers, lost: Collection[str] = ()) -> bool:
    """Without any copy of the components of these names."""
    if isinstance(node, Component):
        return node.name not in lost
    present = {place: member for place, member in enumerate(node.members) if copies(member, numbers)}
    out = {place for place, member in present.items() if not can_work(member, numbers, lost)}
    if node.kind == "network":
        working = {IN, OUT, *present.keys() - out}
        return OUT in reached((link for link in node.links if working.issuperset(link)), IN)
    return bool(present) and sum(copies(present[place], numbers) for place in out) <= _spares(node, numbers)


def vital(plant: Plant, numbers: Numbers) -> set[str]:
    """The names of the components that stop the plant whenever a copy is out."""
    names = set(_vital_in_tree(plant.root, numbers))
    if plant.survey.features.keys().isdisjoint({f.NETWORK, f.SHARED_UNITS}):
        return names
    try:
        diagram = diagram_of(plant.root, numbers)
    except NotExact:
        return names | {it.name for it in plant.components if _is_sole_link(plant, it, numbers)}
    working = np.ones((len(diagram.units), 1))
    decides = diagram.chances(working, 0 * working).birnbaum[:, 0]
    return names | {unit.name for unit, chance in zip(diagram.units, decides, strict=True) if chance > 0.5}


def _is_sole_link(plant: Plant, component: Component, numbers: Numbers) -> bool:
    return numbers.first(component.count) == 1 and not can_work(plant.root, numbers, {component.name})


def _vital_in_tree(node: Block | Component, numbers: Numbers) -> Iterator[str]:
    if isinstance(node, Component):
        yield node.name
    elif node.kind != "network" and _spares(node, numbers) <= 0:
        for member in node.members:
            yield from _vital_in_tree(member, numbers)
