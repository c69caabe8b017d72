"""The flow of independent members in a network or with shared units, by listing the joint states of their flows."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ... import limits
from ...blocks import Block, places_of
from ...components import Component
from ...errors import NotExact
from ...numbers import Array, Indices, Slot
from ..parts import Part
from ..structure.bdd import name_of
from ..structure.shared_units import woven_blocks
from . import flows
from .block_flows import Node, node_of
from .flows import Flow, TooWide


class Listed(NamedTuple):
    """The `leaf` of one copy: its member's place, and the row of that member's flow in each joint state."""

    member: int
    rows: Indices


def listed(
    part: Part, members: Sequence[tuple[Part, Flow, Array]], column: Callable[[Slot], Array]
) -> tuple[Node, Array]:
    """The top block in each joint state, and the chance of each. `column` gives the needs of the blocks."""
    copies = [place for place, (_, _, count) in enumerate(members) for _ in range(_whole(count))]
    sizes = [len(members[place][1].levels) for place in copies]
    states = math.prod(sizes)
    if states > limits.JOINT_FLOWS or states * len(places_of(part.plant.root)) > limits.JOINT_FLOW_CELLS:
        raise NotExact("its network or shared units have too many joint states of flow to list (capacity)")
    flows.require_room(states, max((table.shape[1] for _, flow, _ in members for table in flow), default=1))
    chances, leaves, stride = np.ones((states, 1)), list[Listed](), 1
    for place, size in zip(copies, sizes, strict=True):
        leaves.append(Listed(place, np.arange(states) // stride % size))
        chances = chances * members[place][1].chances[leaves[-1].rows]
        stride *= size
    place_of = {it.name: place for place, (member, _, _) in enumerate(members) for it in member.plant.components}
    woven = set(woven_blocks(part.plant.root))

    def copies_of(node: Block | Component) -> list[Node] | None:
        if node in woven:
            return None
        own = (leaf for leaf in leaves if leaf.member == place_of.get(name_of(node)))
        return [Node(node, members[leaf.member][1].levels[leaf.rows], [], leaf) for leaf in own]

    return node_of(part.plant.root, copies_of, lambda slot: _whole(column(slot)), states), chances


def _whole(column: Array) -> int:
    """A count or a need, which the candidates that are taken together must share."""
    if (column != column[0]).any():
        raise TooWide
    return int(column[0])
