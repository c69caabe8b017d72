"""The flow of nested blocks in each of many states, and how each passes its lost output down to its members."""

from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ...blocks import Block
from ...components import Component
from ...numbers import Array, Numbers, Slot
from ...output import ROUNDING, lack, when_new
from ..structure.networks import over_members
from .flows import TRICKLE


class Node(NamedTuple):
    """A block, or one copy of a component or mode. Its `flow` is (state, candidate), and is zero just where it is down.

    One with no `members` keeps in `leaf` whatever its maker needs. `runs` is false where it is known to be off duty.
    """

    of: Block | Component
    flow: Array
    members: list["Node"]
    leaf: Any = None
    runs: Any = True


#: The copies of a member. None for a block that is to be worked out from its own members.
Copies = Callable[[Block | Component], list[Node] | None]


def node_of(block: Block, copies_of: Copies, size_of: Callable[[Slot], float], states: int) -> Node:
    members: list[Node] = []
    for member in block.members:
        copies = copies_of(member)
        if copies is None and isinstance(member, Block):
            copies = [node_of(member, copies_of, size_of, states)]
        members += copies or ()
    if block.kind == "series" and members:
        flow = reduce(np.minimum, [member.flow for member in members])
    elif block.kind == "network":
        flow = _greatest(block, members)
    else:
        flow = _total(block, members, size_of(block.need), states)
    return Node(block, flow, members, runs=reduce(np.logical_or, [member.runs for member in members], False))


def _total(block: Block, members: list[Node], need: float, states: int) -> Array:
    total, working = np.zeros((2, states, 1))
    for member in members:
        runs = block.kind != "standby" or working < need
        if not block.switch_back:
            runs = member.runs
        total = total + np.where(runs, member.flow, 0.0)
        working = working + (member.flow[:, :1] > 0)
    return np.where(working >= need, total, 0.0)


def _greatest(network: Block, members: list[Node]) -> Array:
    """The greatest flow is the capacity of the least cut."""
    diagram, places = over_members(network)
    flows = np.array(np.broadcast_arrays(*(members[place].flow for place in places)))
    return diagram.least_cut(flows.reshape(len(places), -1)).reshape(flows.shape[1:])


def passed_down(node: Node, numbers: Numbers, lost: Array, demand: float) -> Iterator[tuple[Node, Array]]:
    """For one candidate: each leaf, once for each of its places, with its part of what is lost in each state."""
    if node.leaf is not None:
        yield node, lost
    elif node.members:
        weights = _weights(node, numbers, demand)
        whole = weights.sum(axis=0)
        for member, weight in zip(node.members, weights, strict=True):
            yield from passed_down(member, numbers, np.where(weight > 0, lost * weight / whole, 0.0), demand)


def _weights(node: Node, numbers: Numbers, demand: float) -> Array:
    """In proportion to which a node passes its loss to its members, as (member, state)."""
    flows = np.array([member.flow[:, 0] for member in node.members])
    if isinstance(node.of, Component) or node.of.kind == "series":
        return np.asarray(1.0 * (flows <= node.flow[:, 0] * (1 + ROUNDING) + np.sqrt(TRICKLE)))
    new = np.array([when_new(member.of, numbers)[1] for member in node.members])
    return lack(flows, np.where(np.isinf(new), demand, new))
