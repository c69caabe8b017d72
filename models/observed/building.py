"""Builds the decision process from a model, for its first candidate."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .. import limits, output
from ..blocks import Block
from ..components import Component
from ..cycles import steps_of
from ..decisions.task import LOOK, Task
from ..discounting import annuity
from ..errors import NotExact
from ..metrics import LIFE_CYCLE
from ..model import Model
from ..numbers import ZERO, Array, Indices, Numbers, Slot
from ..plant import Plant
from ..simplify import simplified
from ..solvers.output.block_flows import Node, node_of
from ..solvers.output.flows import TRICKLE
from ..solvers.quadrature import composite_rule
from ..solvers.structure.bdd import diagram_of
from ..values import NONE
from . import routine
from .gate import mended_at_once, options_of, require_supported
from .matrices import SAME_TIME, Matrices, whole_times
from .process import Prices, Process, Span
from .units import Unit

_ORDER = 6


class Built(NamedTuple):
    """`today` is the model's own policy, or else the reason why it cannot be played at the reviews."""

    process: Process
    today: routine.Routine | str


def unwaiting(plant: Plant, task: Task) -> list[str]:
    """The components whose repairs after a failure do not wait for a review."""
    return [part.name for part in plant.components if mended_at_once(part, options_of(task, part))]


def build(model: Model, numbers: Numbers, task: Task) -> Built:
    """Raises `NotExact`, with the key at fault and its mend."""
    assert isinstance(model.form, Plant)
    ((_, plant),) = simplified(model.form, numbers)
    require_supported(model, plant, numbers, task)
    return _Builder(model, plant, numbers, task).built()


class _Builder:
    def __init__(self, model: Model, plant: Plant, numbers: Numbers, task: Task) -> None:
        assert task.review
        self.model, self.plant, self.numbers, self.task, self.review = model, plant, numbers, task, task.review
        self.parts = [part for part in plant.components if numbers.first(part.count)]
        if not 0 < sum(numbers.first(part.count) for part in self.parts) <= limits.OBSERVED_UNITS:
            raise NotExact(f"the plant must have from 1 to {limits.OBSERVED_UNITS} units (count). Study a part of it")
        self.life = numbers.first(model.life or ZERO) if task.minimize == LIFE_CYCLE else 0.0
        self.decay = numbers.first(model.decay) if self.life else 0.0
        self.reviews = math.ceil(self.life / self.review * (1 - SAME_TIME)) or None
        self.diagram = diagram_of(plant.root, numbers)
        self.unplayable = routine.obstacle(self.parts, task)
        by_name = {part.name: self._matrices(part) for part in self.parts}
        self.kinds = list(by_name.values())
        self.matrices = [by_name[name] for name, _ in self.diagram.units]

    def _matrices(self, part: Component) -> Matrices:
        others = [] if self.unplayable else routine.orders_of(part)
        setup = self.numbers.first(self.plant.setup_cost)
        return Matrices(part, self.numbers, options_of(self.task, part), others, self.review, setup)

    @cached_property
    def units(self) -> list[Unit]:
        units = []
        for own, (name, copy) in zip(self.matrices, self.diagram.units, strict=True):
            several = self.numbers.first(own.part.count) > 1
            units.append(replace(own.unit, name=f"{name} #{copy + 1}" if several else name))
        return units

    def built(self) -> Built:
        self._require_few_reviews()
        span = last = self._span(self.review)
        if self.reviews and whole_times(self.life, self.review) < self.reviews:
            last = self._span(self.life - (self.reviews - 1) * self.review)
        discount = math.exp(-self.decay * self.review)
        prices, shortfall = self._prices(), self._shortfall()
        process = Process(self.units, self.diagram, self.reviews, discount, prices, span, last, shortfall)
        if self.unplayable:
            return Built(process, self.unplayable)
        habits = [routine.Habits.of(own.part, own.orders, self.numbers, self.review) for own in self.matrices]
        process = replace(process, beat=min(max(it.beat for it in habits), limits.OBSERVED_REVIEWS))
        return Built(process, routine.Routine(self.units, habits))

    def _require_few_reviews(self) -> None:
        most = min(limits.OBSERVED_REVIEWS, limits.UNIT_REVIEWS // len(self.units))
        if self.reviews and self.reviews > most:
            raise NotExact(f"the life holds more than {most:,} reviews (review). Review less often")
        slowest = max((own.unit for own in self.kinds), key=lambda unit: unit.memory)
        if not self.reviews and slowest.memory > most:
            raise NotExact(
                f'"{slowest.name}" takes more than {most:,} reviews to reach its long run (review). '
                "Review less often, or minimize life_cycle_cost"
            )
        for own in self.kinds:
            if own.step and self.review / own.step > limits.OBSERVED_STEPS:
                raise NotExact(
                    f"{own.part.title} has more than {limits.OBSERVED_STEPS:,} steps in a review (step). Review sooner"
                )

    def _span(self, length: float) -> Span:
        times, weights = self._nodes(length)
        passages = {own: np.array([own.passage(time) for time in times]) for own in self.kinds}
        upkeep = {own: np.array([own.upkeep(length, decay) for decay in (0.0, self.decay)]) for own in self.kinds}
        return Span(weights, [passages[own] for own in self.matrices], [upkeep[own] for own in self.matrices])

    def _nodes(self, length: float) -> tuple[Array, Array]:
        """Tables change the chances only at their steps. Exponential times get Gauss panels that double in length."""
        steps = [own.step * np.arange(1, whole_times(length, own.step) + 1) for own in self.kinds if own.step]
        edges = length * np.unique((np.concatenate([[0.0, length], *steps]) / length).round(9))
        pace = sum(own.pace for own in self.matrices)
        if not pace:
            widths = np.diff(edges)
            discounted = np.exp(-self.decay * edges[:-1]) * annuity(widths, self.decay)
            return edges[:-1] + widths / 2, np.array([widths, discounted])
        # A move can lead to a stage with quick shocks, so their panels begin afresh at each step.
        shocks = sum(own.pace for own in self.matrices if own.step)
        after_steps = [start + _doubling(end - start, shocks) for start, end in pairwise(edges)]
        edges = np.unique(np.concatenate([edges, _doubling(length, pace + self.decay), *after_steps]))
        times, weights = composite_rule(edges, _ORDER)
        return times, np.array([weights, weights * np.exp(-self.decay * times)])

    def _prices(self) -> list[Prices]:
        """A price that follows a cycle has the value that begins at the review."""
        self._require_plain_cycles()
        count = self.reviews if self.reviews and self.model.cycles else 1
        times = self.review * np.arange(count)

        def price(slot: Slot) -> Array:
            if steps := steps_of(self.model, slot, self.numbers):
                passed: Indices = np.floor(times / steps.step + SAME_TIME).astype(int)
                return np.asarray(steps.values[passed % len(steps.values)])
            return np.full(count, self.numbers.first(slot))

        work = {own: np.array([price(_cost_of(own.part, order)) for order in own.orders]).T for own in self.kinds}
        setup = price(self.plant.setup_cost)
        downtime = price(self.model.downtime_cost)
        shortfall = price(self.model.shortfall_cost)
        return [
            Prices([work[own][at] for own in self.matrices], setup[at], self.task.penalty, downtime[at], shortfall[at])
            for at in range(count)
        ]

    def _require_plain_cycles(self) -> None:
        model = self.model
        if not model.cycles:
            return
        if not self.reviews:
            raise NotExact("a demand or a price follows a cycle (cycle). Give its mean, or minimize life_cycle_cost")
        if model.demand in model.cycle_of:
            raise NotExact("the demand follows a cycle (cycle). Give one demand")
        for slot in (model.downtime_cost, model.shortfall_cost):
            steps = steps_of(model, slot, self.numbers)
            if steps and not math.isclose(whole_times(steps.step, self.review) * self.review, steps.step):
                raise NotExact(
                    "the price of a stop changes between reviews (cycle). Make its step a multiple of review"
                )
        for part in self.parts:
            slots = [self.plant.setup_cost, *(repair.cost for repair in part.used_repairs)]
            if mended_at_once(part, options_of(self.task, part)) and model.cycle_of.keys() & slots:
                raise NotExact(
                    f"{part.title} is repaired between reviews, at a price that follows a cycle (cycle). "
                    f'List its repairs in "{part.name}: {{failed: [...]}}" under "decide"'
                )

    def _shortfall(self) -> Callable[[Indices], Array] | None:
        if not self.model.has_output:
            return None
        demand = float(output.demand(self.model, self.numbers)[0])
        flows = []
        for own in self.matrices:
            capacities = [max(float(it[0]), TRICKLE) for it in output.stage_capacities(own.part, self.numbers)]
            flows.append(np.array([*capacities, 0.0])[own.unit.condition])

        def shortfall(states: Indices) -> Array:
            copies: dict[str, list[Node]] = {}
            for own, flow, state in zip(self.matrices, flows, states, strict=True):
                copies.setdefault(own.part.name, []).append(Node(own.part, flow[state, None], []))

            def copies_of(member: Block | Component) -> list[Node] | None:
                if isinstance(member, Component):
                    return copies.get(member.name, [])
                return None

            flow = node_of(self.plant.root, copies_of, self.numbers.first, states.shape[1]).flow[:, 0]
            return output.lack(flow, demand)

        return shortfall


def _doubling(length: float, rate: float) -> Array:
    """Times below this length, each twice the last, from one within which this rate has little effect."""
    halvings = math.ceil(math.log2(max(rate * length, 1.0)))
    return length / 2.0 ** np.arange(1, min(halvings, 40) + 1)


def _cost_of(part: Component, order: int) -> Slot:
    if order == NONE:
        return ZERO
    if order == LOOK:
        return part.stages[0].inspection.cost
    return part.repairs[order].cost
