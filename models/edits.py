"""Changes that several solvers make to a plant."""

from collections.abc import Callable
from dataclasses import replace

from .blocks import Block
from .components import Component
from .plant import Plant
from .sharing import CommonCause


def with_components(plant: Plant, change: Callable[[Component], Component]) -> Plant:
    """The plant with this change made to each component, and to each mode."""

    def changed(node: Block | Component) -> Block | Component:
        if isinstance(node, Block):
            return block(node)
        return change(replace(node, modes=tuple(map(change, node.modes))))

    def block(node: Block) -> Block:
        return replace(node, members=tuple(map(changed, node.members)))

    return replace(plant, root=block(plant.root))


def without_shutdowns(plant: Plant) -> Plant:
    return with_components(replace(plant, shutdowns=()), lambda part: replace(part, shutdown_work=()))


def among(cause: CommonCause, placed: set[str]) -> CommonCause:
    """With only the members that stand in the structure."""
    kept = [(member, part) for member, part in zip(cause.members, cause.parts, strict=True) if member in placed]
    return replace(cause, members=tuple(member for member, _ in kept), parts=tuple(part for _, part in kept))
