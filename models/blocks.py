"""The structure of a plant: blocks of components and of other blocks."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

from . import features as f
from .components import Component
from .declarations import Amount, Pieces, Setting, Size, Word
from .numbers import ONE, Slot
from .values import NONE

#: The two ends of a network, among the places of its members.
IN, OUT = -1, -2


@dataclass(frozen=True)
class Load:
    """The speed at which a block's members age while this many of them work."""

    working: Annotated[int, Setting(f.LOAD_SHARING, NONE)]
    speed: Annotated[Slot, Amount(f.LOAD_SHARING, ONE)]


_KINDS_OF_BLOCK = {"series": None, "parallel": f.PARALLEL, "standby": f.STANDBY, "network": f.NETWORK}


@dataclass(frozen=True, eq=False)
class Block:
    """A series needs all its members, and has no use for `need`. A block with no members is down.

    Only a standby block may `rotate` or not `switch_back`, and only a parallel one has `loads`. Each of a network's
    `links` leads from one place among its members to another, or from `IN` or to `OUT`. Its `need` is `ONE`, and so is
    the count of each of its members: a component with copies stands there in a parallel block of its own.
    """

    kind: Annotated[Literal["series", "parallel", "standby", "network"], Word(words=_KINDS_OF_BLOCK)]
    members: Annotated[tuple["Block | Component", ...], Pieces()]
    need: Annotated[Slot, Size(f.NEED, special=(ONE,))] = ONE
    rotate: Annotated[Slot | None, Amount(f.ROTATE, None)] = None
    switch_back: Annotated[bool, Setting(f.SWITCH_BACK, True)] = True
    loads: Annotated[tuple[Load, ...], Pieces()] = ()
    links: Annotated[tuple[tuple[int, int], ...], Setting(f.NETWORK, ())] = ()

    def blocks(self) -> Iterator["Block"]:
        """This block and all below it, parents first."""
        yield self
        for member in self.members:
            if isinstance(member, Block):
                yield from member.blocks()


def count_of(member: Block | Component) -> Slot:
    """A block stands in its parent once."""
    return member.count if isinstance(member, Component) else ONE


def places_of(node: Block | Component) -> list[Component]:
    """The components at or below a node, in the order written, each as often as it stands there."""
    if isinstance(node, Component):
        return [node]
    return [component for member in node.members for component in places_of(member)]


def components_of(node: Block | Component) -> list[Component]:
    """Each once. A shared unit is known by its name, since its places need not hold the same object."""
    return list({component.name: component for component in places_of(node)}.values())
