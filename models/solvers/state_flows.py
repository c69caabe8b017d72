"""The flow in each state of a chain, and whom its lost output is put down to."""

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..numbers import Array, Numbers, stack
from ..output import ROUNDING, capacity, stage_capacities, when_new
from ..plant import CAUSES, SHUTDOWN, WORN, Account, Block, Component, Diagram, Plant
from .chain import Chain, diagram_chain
from .flows import TRICKLE, narrowed


class _Node(NamedTuple):
    """A block, or one copy of a component or mode. Its `flow` is (state, candidate).

    A copy with modes has them as its `members`, after its own unit. Any other has a `condition`.
    """

    of: Block | Component
    flow: Array
    members: list["_Node"]
    condition: NDArray[Any] | None = None


def flow_by_state(form: Plant | Diagram, chain: Chain, numbers: Numbers) -> Array:
    """As (state, candidate), with one column if all have the same capacities."""
    if isinstance(form, Plant):
        return np.where(chain.up[:, None], _tree(form, chain, numbers).flow, 0.0)
    slots = {state.name: state.capacity for state in form.states}
    places = {slot: place for place, slot in enumerate(set(slots.values()))}
    levels = _levels([capacity(slot, numbers) for slot in places])
    return np.where(chain.up[:, None], levels[[places[slots[name]] for name in diagram_chain(form)[1]]], 0.0)


def _levels(capacities: list[Array]) -> Array:
    return narrowed(np.maximum(stack(capacities, max(map(len, capacities))), TRICKLE))


def _tree(plant: Plant, chain: Chain, numbers: Numbers) -> _Node:
    assert chain.conditions is not None
    return _block(plant.root, iter(chain.conditions.T), numbers, len(chain.up))


def _block(block: Block, units: Iterator[NDArray[Any]], numbers: Numbers, states: int) -> _Node:
    """`units` gives their conditions in the order written."""
    members = []
    for member in block.members:
        if isinstance(member, Block):
            members.append(_block(member, units, numbers, states))
        else:
            members += [_copy(member, units, numbers) for _ in range(int(numbers.first(member.count)))]
    if block.kind == "series" and members:
        return _Node(block, reduce(np.minimum, [member.flow for member in members]), members)
    need = numbers.first(block.need)
    total, working = np.zeros((2, states, 1))
    for node in members:
        runs = block.kind != "standby" or working < need
        total = total + np.where(runs, node.flow, 0.0)
        working = working + (node.flow[:, :1] > 0)
    return _Node(block, np.where(working >= need, total, 0.0), members)


def _copy(component: Component, units: Iterator[NDArray[Any]], numbers: Numbers) -> _Node:
    if not component.modes:
        return _unit(component, next(units), stage_capacities(component, numbers))
    members = [
        _unit(part, next(units), [capacity(stage.capacity, numbers) for stage in part.stages])
        for part in component.with_modes
    ]
    least = reduce(np.minimum, [member.flow for member in members])
    usual = _levels([capacity(component.capacity, numbers)])
    return _Node(component, np.where(np.isinf(least), usual, least), members)


def _unit(part: Component, condition: NDArray[Any], capacities: list[Array]) -> _Node:
    flow = np.where(condition["able"][:, None], _levels(capacities)[condition["stage"]], 0.0)
    return _Node(part, flow, [], condition)


def blame_states(
    form: Plant | Diagram, chain: Chain, numbers: Numbers, lost: Array, demand: float
) -> dict[Account, float]:
    """For one candidate, which loses this much output in each state."""
    if isinstance(form, Diagram):
        return dict(zip(chain.accounts[::2], lost.tolist(), strict=True))
    root = _tree(form, chain, numbers)
    held_up = ~chain.up & (root.flow[:, 0] > 0)  # by opportunistic work that overruns, or by a shutdown
    if form.shutdowns:
        of_shutdowns = [place for place, (_, cause) in enumerate(chain.accounts) if cause == CAUSES[SHUTDOWN]]
        held_up[chain.blames["at"][np.isin(chain.blames["account"], of_shutdowns)]] = True
    found: dict[Account, float] = defaultdict(float)
    blames = chain.blames
    overruns = np.bincount(blames["account"], (lost * held_up)[blames["at"]] * blames["share"])
    for place in np.flatnonzero(overruns):
        found[chain.accounts[place]] += overruns[place]
    for account, amount in _passed_down(root, numbers, lost * ~held_up, demand):
        found[account] += amount
    return found


def _passed_down(node: _Node, numbers: Numbers, lost: Array, demand: float) -> Iterator[tuple[Account, float]]:
    if isinstance(node.of, Component) and node.condition is not None:
        causes = np.where(node.condition["able"], WORN, node.condition["cause"])
        for cause, amount in zip(CAUSES, np.bincount(causes, lost, len(CAUSES)).tolist(), strict=True):
            yield (node.of.name, cause), amount
    elif node.members:
        weights = _weights(node, numbers, demand)
        whole = weights.sum(axis=0)
        for member, weight in zip(node.members, weights, strict=True):
            yield from _passed_down(member, numbers, np.where(weight > 0, lost * weight / whole, 0.0), demand)


def _weights(node: _Node, numbers: Numbers, demand: float) -> Array:
    """In proportion to which a node passes its loss to its members, as (member, state)."""
    flows = np.array([member.flow[:, 0] for member in node.members])
    if isinstance(node.of, Component) or node.of.kind == "series":
        return np.asarray(1.0 * (flows <= node.flow[:, 0] * (1 + ROUNDING) + np.sqrt(TRICKLE)))
    new = np.array([when_new(member.of, numbers)[1] for member in node.members])
    new = np.where(np.isinf(new), demand, new)
    return np.where(flows < new * (1 - ROUNDING), new - flows, 0.0)
