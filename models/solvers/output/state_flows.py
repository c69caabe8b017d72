"""The flow in each state of a chain, and whom its lost output is put down to."""

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import features as f
from ...blocks import Block, components_of
from ...causes import CAUSES, SHUTDOWN, WORN, Account
from ...components import Component
from ...diagram import Diagram
from ...errors import NotExact
from ...numbers import Array, Numbers, stack
from ...output import capacity, stage_capacities
from ...plant import Plant
from ..chains.chain import Chain, diagram_chain
from .block_flows import Node, node_of, passed_down
from .flows import TRICKLE, narrowed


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


def _tree(plant: Plant, chain: Chain, numbers: Numbers) -> Node:
    """The conditions of the units come in the order written, a shared one's where it first stands."""
    assert chain.conditions is not None
    _require_known_duties(plant)
    units = iter(chain.conditions.T)
    copies: dict[str, list[Node]] = {}
    for component in plant.components:
        copies[component.name] = [_copy(component, units, numbers) for _ in range(int(numbers.first(component.count)))]

    def copies_of(member: Block | Component) -> list[Node] | None:
        if isinstance(member, Component):
            return copies[member.name]
        return None

    return node_of(plant.root, copies_of, numbers.first, len(chain.up))


def _require_known_duties(plant: Plant) -> None:
    """Who is on duty in a block is told by which of its units run, unless something else has a say in that."""
    shared = {name for unit in plant.shared_units for name in unit.members}
    standby = [block for block in plant.root.blocks() if block.kind == "standby"]
    may_idle = {inner for block in standby for inner in block.blocks() if inner is not block}
    for block in (block for block in standby if not block.switch_back):
        if block in may_idle or any(component.name in shared for component in components_of(block)):
            problem = "and that holds a shared unit or lies within another"
            raise NotExact(f"the plant {f.SWITCH_BACK.words}, {problem} ({f.SWITCH_BACK.key})")


def _copy(component: Component, units: Iterator[NDArray[Any]], numbers: Numbers) -> Node:
    """One with modes has them as its members, after its own unit."""
    if not component.modes:
        return _unit(component, next(units), stage_capacities(component, numbers))
    members = [
        _unit(part, next(units), [capacity(stage.capacity, numbers) for stage in part.stages])
        for part in component.with_modes
    ]
    least = reduce(np.minimum, [member.flow for member in members])
    usual = _levels([capacity(component.capacity, numbers)])
    return Node(component, np.where(np.isinf(least), usual, least), members, runs=members[0].runs)


def _unit(part: Component, condition: NDArray[Any], capacities: list[Array]) -> Node:
    flow = np.where(condition["able"][:, None], _levels(capacities)[condition["stage"]], 0.0)
    return Node(part, flow, [], condition, condition["runs"][:, None])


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
    for unit, own in passed_down(root, numbers, lost * ~held_up, demand):
        assert isinstance(unit.of, Component)
        causes = np.where(unit.leaf["able"], WORN, unit.leaf["cause"])
        for cause, amount in zip(CAUSES, np.bincount(causes, own, len(CAUSES)).tolist(), strict=True):
            found[unit.of.name, cause] += amount
    return found
