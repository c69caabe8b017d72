"""Which components a plant can do without, whatever their times."""

from collections.abc import Collection, Iterator

import numpy as np

from .. import features as f
from ..blocks import Block
from ..components import Component
from ..copies import copies_of, is_up, size_of
from ..errors import NotExact
from ..numbers import Numbers
from ..plant import Plant
from ..solvers.structure.bdd import diagram_of


def can_work(block: Block, numbers: Numbers, lost: Collection[str] = ()) -> bool:
    """Without any copy of the components of these names."""
    return is_up(block, numbers, lambda it: 0 if it.name in lost else copies_of(it, numbers))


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


def _needs_all(block: Block, numbers: Numbers) -> bool:
    if block.kind == "network":
        return False
    return block.kind == "series" or size_of(block, numbers) <= numbers.first(block.need)


def _vital_in_tree(node: Block | Component, numbers: Numbers) -> Iterator[str]:
    if isinstance(node, Component):
        yield node.name
    elif _needs_all(node, numbers):
        for member in node.members:
            yield from _vital_in_tree(member, numbers)
