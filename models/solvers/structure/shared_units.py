"""A block in which a unit stands in several members. They are not independent, but the block's modules may be.

A module is a component, or a largest block that shares no unit with anything outside it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ... import limits
from ...blocks import Block, components_of, count_of, places_of
from ...components import Component
from ...numbers import Array, Numbers, alike
from ..outcome import Chances
from .bdd import diagram_of, name_of, size_slots
from .k_of_n import Counted
from .networks import chances_apart, evaluated, shares_apart

_Node = Block | Component


@lru_cache(maxsize=4096)
def is_woven(block: Block) -> bool:
    """Whether some unit stands in more than one of its members."""
    return sum(len(components_of(member)) for member in block.members) > len(components_of(block))


@lru_cache(maxsize=512)
def woven_blocks(block: Block) -> list[Block]:
    """The block, and those within it that share a unit with something outside themselves."""
    in_all = _places(block)

    def from_here(own: Block) -> Iterator[Block]:
        yield own
        for member in own.members:
            if isinstance(member, Block) and any(in_all[name] > times for name, times in _places(member).items()):
                yield from from_here(member)

    return list(from_here(block))


@lru_cache(maxsize=512)
def modules_of(block: Block) -> tuple[_Node, ...]:
    """Each once, in the order written."""
    woven = set(woven_blocks(block))

    def within(node: _Node) -> list[_Node]:
        if isinstance(node, Block) and node in woven:
            return [module for member in node.members for module in within(member)]
        return [node]

    return tuple({name_of(module): module for module in within(block)}.values())


def _places(block: Block) -> Counter[str]:
    return Counter(component.name for component in places_of(block))


def present(nodes: Sequence[_Node], numbers: Numbers, given: int) -> list[_Node]:
    """The nodes that so many results stand for. Those that no candidate has may have been left out."""
    return [node for node in nodes if given == len(nodes) or numbers[count_of(node)].any()]


def _names(block: Block, numbers: Numbers, members: Counted) -> list[str]:
    return [name_of(module) for module in present(modules_of(block), numbers, len(members))]


def chances(block: Block, numbers: Numbers, members: Counted) -> Chances:
    """From those of its modules, by one decision diagram for each set of counts and needs in the batch."""
    modules = dict(zip(_names(block, numbers, members), (own for own, _ in members), strict=True))
    whole = frozenset(module for module in modules_of(block) if isinstance(module, Block))
    groups = alike([numbers[slot] for slot in size_slots(block, whole)], numbers.size)
    if len(groups) == 1:
        diagram = diagram_of(block, numbers, whole)
        return evaluated(diagram, [modules[unit.name] for unit in diagram.units])
    shape = np.broadcast_shapes((numbers.size,), *{column.shape for own in modules.values() for column in own})
    found = np.empty((len(Chances._fields), *shape))
    for rows in groups:
        diagram = diagram_of(block, numbers.take(rows), whole)
        own = {name: Chances._make(np.broadcast_to(it, shape)[..., rows] for it in modules[name]) for name in modules}
        for table, column in zip(found, evaluated(diagram, [own[unit.name] for unit in diagram.units]), strict=True):
            table[..., rows] = column
    return Chances._make(found)


class _Given(NamedTuple):
    """A member in each case. `weights` say how much each module's downtime counts in its own."""

    chances: Chances
    copies: Array
    weights: dict[str, Array]


def shares(block: Block, numbers: Numbers, members: Counted) -> list[Array] | None:
    """The weight with which each module's downtime counts in the block's. None if that takes too long.

    Given the states of the shared copies, the members of every block are independent, so the weights of nested blocks
    multiply. Each joint state with each candidate is one case, and the cases are averaged.
    """
    modules = dict(zip(_names(block, numbers, members), members, strict=True))
    places = Counter(name_of(it) for own in woven_blocks(block) for it in own.members if isinstance(it, Component))
    shared = [
        (name, copy) for name, (_, count) in modules.items() if places[name] > 1 for copy in range(int(count.max()))
    ]
    size = max([numbers.size, *(len(column) for own, _ in members for column in own)])
    if 2 ** len(shared) * size * (places.total() + len(modules)) > limits.SHARED_CASES:
        return None
    states, rows = np.divmod(np.arange(size << len(shared)), size)

    def in_cases(column: Array) -> Array:
        return np.take(column, rows % len(column))

    given = {
        name: [_Given(Chances._make(map(in_cases, own)), in_cases(count), {name: np.ones(1)})]
        for name, (own, count) in modules.items()
    }
    given |= {name: [] for name, _ in shared}
    likelihood = np.ones(len(rows))
    for bit, (name, copy) in enumerate(shared):
        own, count = modules[name]
        is_down, down = 1.0 * ((states >> bit) & 1), in_cases(own.down)
        likelihood *= np.where(is_down, down, in_cases(own.up))
        per_downtime = np.divide(is_down, down, out=np.zeros(len(rows)), where=down > 0)
        state = Chances(1 - is_down, is_down, np.zeros(1))
        given[name].append(_Given(state, np.where(in_cases(count) > copy, 1.0, 0.0), {name: per_downtime}))
    found = _given(block, set(woven_blocks(block)), given, numbers.take(rows % numbers.size))
    if found is None:
        return None
    return [(likelihood * found.weights.get(name, 0.0)).reshape(-1, size).sum(axis=0) for name in modules]


def _given(block: Block, woven: set[Block], modules: dict[str, list[_Given]], numbers: Numbers) -> _Given | None:
    members: list[_Given] = []
    for member in block.members:
        if isinstance(member, Component) or member not in woven:
            members += modules.get(name_of(member), ())
        elif inner := _given(member, woven, modules, numbers):
            members.append(inner)
        else:
            return None
    counted = [(member.chances, member.copies) for member in members]
    own_shares = shares_apart(block, numbers, counted)
    if own_shares is None:
        return None
    weights: dict[str, Array] = {}
    for given, share in zip(members, own_shares, strict=True):
        for name, weight in given.weights.items():
            weights[name] = weights.get(name, 0.0) + share * weight
    return _Given(chances_apart(block, numbers, counted), np.ones(1), weights)
