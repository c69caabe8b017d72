"""Changes every component of a plant."""

from collections.abc import Callable
from dataclasses import replace

from .plant import Block, Component, Plant


def with_components(plant: Plant, change: Callable[[Component], Component]) -> Plant:
    """The plant with this change made to each component, and to each mode."""

    def changed(node: Block | Component) -> Block | Component:
        if isinstance(node, Block):
            return block(node)
        return change(replace(node, modes=tuple(map(change, node.modes))))

    def block(node: Block) -> Block:
        return replace(node, members=tuple(map(changed, node.members)))

    return replace(plant, root=block(plant.root))
