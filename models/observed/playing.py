"""Simulates a rule. Only the sights are drawn: each cost is its mean given the belief, which lessens the noise."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..numbers import Array, Indices
from .beliefs import Beliefs, Chooser
from .effort import work_of_playing
from .process import DISCOUNTED, PLAIN, Process, Span
from .units import drawn

#: What money is spent on.
ACCOUNTS = ("repairs", "inspections", "set-up", "penalty", "downtime", "shortfall")
#: A span with more nodes than this is judged at one that is drawn for each plant.
_FEW_NODES = 2
#: In the long run, a plant is watched for this many times its memory, after so many to forget its start.
_WATCHED, _WARM_UP = 8, 2
_SHORTEST = 16
#: The reviews of all plants together in a trial, which ranks rules during a search.
_TRIAL = 50_000


class Step(NamedTuple):
    review: int
    beliefs: Beliefs
    orders: Indices


class Played(NamedTuple):
    """Sums over a life, or rates in the long run, with the plants along the last axis.

    `costs` is by `ACCOUNTS`, and is discounted; `spent` is their sum before discounting. `orders` has, for each unit,
    the mean number of each option.
    """

    costs: Array
    spent: Array
    down: Array
    short: Array
    orders: list[Array]

    @property
    def cost(self) -> Array:
        return np.asarray(self.costs.sum(axis=0))

    @classmethod
    def chain(cls, parts: list["Played"]) -> "Played":
        costs, spent, down, short = (np.concatenate([part[i] for part in parts], axis=-1) for i in range(4))
        sizes = [len(part.spent) for part in parts]
        orders = [np.average(own, axis=0, weights=sizes) for own in zip(*(it.orders for it in parts), strict=True)]
        return cls(costs, spent, down, short, orders)


def reviews_played(process: Process) -> range:
    """Those that count."""
    if process.reviews:
        return range(process.reviews)
    memory = max(process.memory, process.beat, _SHORTEST)
    return range(_WARM_UP * memory, (_WARM_UP + _WATCHED) * memory)


def _weight(process: Process, review: int) -> float:
    """In the long run the weights rise and fall as sin², or a rule with a fixed beat would gain by where they end."""
    if process.reviews:
        return 1.0
    counted = reviews_played(process)
    taper = 2 * math.sin(math.pi * (review - counted.start + 0.5) / len(counted)) ** 2
    return taper / len(counted) / process.span.length


def steps(process: Process, rule: Chooser, plants: int, rng: np.random.Generator) -> Iterator[Step]:
    """At each review that counts. Any rule uses the same draws for the same unit and review."""
    beliefs, counted = Beliefs.at_start(process.units, plants), reviews_played(process)
    for review in range(counted.stop):
        orders = rule.orders(review, beliefs)
        if review in counted:
            yield Step(review, beliefs, orders)
        beliefs = beliefs.after(process.units, orders, rng.random(orders.shape))


def true_steps(process: Process, rule: Chooser, plants: int, rng: np.random.Generator) -> Iterator[tuple[Step, Step]]:
    """At every review, with each unit's state drawn and kept from the rule: as the rule sees it, and as it is."""
    units, beliefs = process.units, Beliefs.at_start(process.units, plants)
    states = [drawn(own, rng.random(plants)) for own in beliefs.chances]
    for review in range(reviews_played(process).stop):
        orders = rule.orders(review, beliefs)
        certain = [np.eye(unit.size)[own] for unit, own in zip(units, states, strict=True)]
        yield Step(review, beliefs, orders), Step(review, beliefs._replace(chances=certain), orders)
        seen = np.empty(orders.shape, dtype=int)
        for place, unit in enumerate(units):
            mended = drawn(unit.effects[orders[place], states[place]], rng.random(plants))
            states[place] = drawn(unit.wear[mended], rng.random(plants))
            seen[place] = drawn(unit.sights[orders[place], states[place]], rng.random(plants))
        beliefs = beliefs.told(units, orders, seen)[0]


def play(process: Process, rule: Chooser, plants: int, seed: list[int], truly: bool = False) -> Played:
    """With `truly`, the costs go by drawn states, and so do not rest on the beliefs being right."""
    tally, rng, counted = Tally(process, plants, seed), np.random.default_rng(seed), reviews_played(process)
    walk = steps(process, rule, plants, rng)
    if truly:
        walk = (true for _, true in true_steps(process, rule, plants, rng) if true.review in counted)
    for step in walk:
        tally.add(step)
    return tally.played()


def plants_of_trial(process: Process) -> int:
    return int(np.clip(_TRIAL / len(reviews_played(process)), 100, 4000))


def work_of_trial(process: Process) -> float:
    return work_of_playing(process, reviews_played(process).stop, plants_of_trial(process))


def trial(process: Process, rule: Chooser, seed: int) -> float:
    """A rough cost, on draws that are the same for every rule."""
    return float(play(process, rule, plants_of_trial(process), [seed, 3]).cost.mean())


class Tally:
    def __init__(self, process: Process, plants: int, seed: list[int]) -> None:
        self._process, self._rng = process, np.random.default_rng([*seed, 1])
        self._costs = np.zeros((len(ACCOUNTS), plants))
        self._spent, self._down, self._short = np.zeros((3, plants))
        self._orders = [np.zeros(len(unit.options)) for unit in process.units]

    def add(self, step: Step) -> None:
        process = self._process
        review, beliefs, orders = step
        prices, span = process.prices_at(review), process.span_at(review)
        weight = _weight(process, review)
        costs = np.zeros((2, *self._costs.shape))
        repairs, inspections, setup, penalty, downtime, shortfall = costs.transpose(1, 0, 2)
        after = []
        for place, unit in enumerate(process.units):
            own = orders[place]
            after.append(unit.moved(beliefs.chances[place], own, unit.effects))
            repairs += (prices.work[place] * ~unit.looks)[own] + prices.upkeep * span.upkeep[place] @ after[-1].T
            inspections += (prices.work[place] * unit.looks)[own]
            self._orders[place] += weight * np.bincount(own, minlength=len(unit.options)) / len(own)
        setup += prices.setup * orders.any(axis=0)
        if prices.penalty:
            penalty += prices.penalty * process.chance_down(beliefs.chances)
        down, short = self._losses(span, after)
        downtime += prices.downtime * down
        shortfall += prices.shortfall * short
        self._costs += weight * process.discount**review * costs[DISCOUNTED]
        self._spent += weight * costs[PLAIN].sum(axis=0)
        self._down += weight * down[PLAIN]
        self._short += weight * short[PLAIN]

    def _losses(self, span: Span, after: list[Array]) -> Array:
        """The time down and the demand not met in a span, each as (plain or discounted, plant)."""
        process = self._process
        losses = np.zeros((2, 2, len(after[0])))
        for weights, chances in self._nodes(span, after):
            losses[0] += weights * process.chance_down(chances)
            if process.shortfall:
                losses[1] += weights * process.mean_shortfall(chances, self._rng)
        return losses

    def _nodes(self, span: Span, after: list[Array]) -> Iterator[tuple[Array, list[Array]]]:
        """The weights of each node, and the units' chances there."""
        pairs, plain = list(zip(after, span.passages, strict=True)), span.weights[PLAIN]
        if len(plain) <= _FEW_NODES:
            for node in range(len(plain)):
                yield span.weights[:, node, None], [chances @ passages[node] for chances, passages in pairs]
            return
        nodes = self._rng.choice(len(plain), len(after[0]), p=plain / plain.sum())
        weights = (span.weights * plain.sum() / plain)[:, nodes]
        yield weights, [np.einsum("bs,bst->bt", chances, passages[nodes]) for chances, passages in pairs]

    def played(self) -> Played:
        return Played(self._costs, self._spent, self._down, self._short, self._orders)
