"""What a plant delivers when new, and what is asked of it."""

from functools import reduce

import numpy as np

from .blocks import Block, count_of
from .components import Component
from .cycles import mean_until
from .diagram import Diagram
from .errors import ModelError
from .max_flow import max_flow
from .model import Model
from .numbers import Array, Flags, Numbers, Slot
from .plant import Plant

#: Flows are sums, so one that lacks less than this share of the demand meets it.
ROUNDING = 1e-12
NO_DEMAND = 'nothing limits the flow of the new plant, so there is no demand to meet. Give "demand"'

_UNLIMITED: Array = np.full(1, np.inf)


def capacity(slot: Slot | None, numbers: Numbers) -> Array:
    return _UNLIMITED if slot is None else numbers[slot]


def stage_capacities(component: Component, numbers: Numbers) -> list[Array]:
    """What one copy may deliver while it works: one for each stage, of its own and of each mode."""
    slots = [stage.capacity for part in component.with_modes for stage in part.stages]
    return [capacity(component.capacity if slot is None else slot, numbers) for slot in slots]


def new_capacity(component: Component, numbers: Numbers) -> Array:
    """Of one copy. A stage's capacity overrides the component's, and among modes the least does."""
    firsts = [part.stages[0].capacity for part in component.with_modes]
    of_stages = [numbers[slot] for slot in firsts if slot is not None]
    if of_stages:
        return reduce(np.minimum, of_stages)
    return capacity(component.capacity, numbers)


def new_flow(form: Plant | Diagram, numbers: Numbers) -> Array:
    """The flow with everything new; of a diagram, the largest of an up state. Infinite if nothing limits it."""
    if isinstance(form, Plant):
        return when_new(form.root, numbers)[1]
    flow = np.zeros(1)
    for slot in {state.capacity for state in form.states if state.up}:
        flow = np.maximum(flow, capacity(slot, numbers))
    return flow


def when_new(node: Block | Component, numbers: Numbers) -> tuple[Flags, Array]:
    """Whether a block, or one copy of a component, is up when new, and its flow."""
    if isinstance(node, Component):
        return np.ones(1, dtype=bool), new_capacity(node, numbers)
    if node.kind == "network":
        ups, flows = zip(*(when_new(member, numbers) for member in node.members), strict=True)
        return max_flow(node, [np.where(up, np.inf, 0.0) for up in ups]) > 0, max_flow(node, flows)
    present, working, total = np.zeros((3, 1))
    least = _UNLIMITED
    for member in node.members:
        copies = numbers[count_of(member)]
        up, flow = when_new(member, numbers)
        running = copies * up
        if node.kind == "standby":
            running = np.clip(numbers[node.need] - working, 0, running)
        present = present + copies
        working = working + copies * up
        total = total + running * np.where(running > 0, flow, 0.0)
        least = np.minimum(least, np.where(copies > 0, flow, np.inf))
    if node.kind == "series":
        up = working >= np.maximum(present, 1)
        return up, np.where(up, least, 0.0)
    up = working >= numbers[node.need]
    return up, np.where(up, total, 0.0)


def demand(model: Model, numbers: Numbers) -> Array:
    """Of a model that has output; of a cycle, its mean. It is zero only by default, for a plant that has no flow."""
    if model.demand is not None:
        return numbers[model.demand]
    flow = new_flow(model.form, numbers)
    if not np.isfinite(flow).all():
        raise ModelError(NO_DEMAND)
    return flow


def demand_until(model: Model, numbers: Numbers, end: float) -> Array:
    """Its mean from time 0 to the end."""
    if cycle := model.cycle_of.get(model.demand):
        return mean_until(cycle, numbers, end)
    return demand(model, numbers)


def lack(flow: Array | float, wanted: Array | float) -> Array:
    """How far a flow falls short of what is wanted."""
    return np.where(flow < wanted * (1 - ROUNDING), wanted - flow, 0.0)


def share_met(shortfall: Array, wanted: Array) -> Array:
    """The production availability, from the demand and how much of it is not met. None of no demand is met."""
    return np.where(wanted > 0, 1 - shortfall / np.where(wanted > 0, wanted, 1.0), 0.0).clip(0, 1)
