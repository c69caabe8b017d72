"""A plant of independent units as a decision process: what is paid at a review, and what until the next."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..numbers import Array, Indices
from ..solvers.structure.bdd import DecisionDiagram
from .units import Unit, drawn, product_of

#: The rows of a span's `weights` and `upkeep`.
PLAIN, DISCOUNTED = range(2)
_FEW_STATES = 256
#: Value iteration for the long run keeps this share of its last values, or a rule with a fixed beat would never settle.
DAMPING = 0.3


@dataclass(frozen=True, eq=False)
class Span:
    """The time from a review to the next, by the nodes of a quadrature.

    For each unit, `passages` is (node, state after the work, state at the node), and `upkeep` is the mean cost of the
    repairs that do not wait for a review, by the state after the work.
    """

    weights: Array
    passages: list[Array]
    upkeep: list[Array]

    @property
    def length(self) -> float:
        return float(self.weights[PLAIN].sum())


class Prices(NamedTuple):
    """At one review. `work` has for each unit the price of each option. The last three hold until the next review."""

    work: list[Array]
    setup: float
    penalty: float
    downtime: float
    shortfall: float
    upkeep: float = 1.0


@dataclass(frozen=True, eq=False)
class Process:
    """With no number of `reviews`, they never end and nothing is discounted. The `prices` repeat.

    The units stand in the order of the `diagram`, from its `first`. `shortfall` gives the demand not met for states
    that are (unit, case), if the plant has an output. The `last` span is shorter if the life ends between two reviews.
    `beat` is the longest interval of today's policy, in reviews, which a simulation must cover many times.
    """

    units: list[Unit]
    diagram: DecisionDiagram
    reviews: int | None
    discount: float
    prices: list[Prices]
    span: Span
    last: Span
    shortfall: Callable[[Indices], Array] | None = None
    beat: int = 0
    first: int = 0

    def prices_at(self, review: int) -> Prices:
        return self.prices[review % len(self.prices)]

    def span_at(self, review: int) -> Span:
        return self.last if review + 1 == self.reviews else self.span

    def aimed_at(self, metric: str) -> "Process":
        """The process whose cost is this metric: money, or else the time down or the demand not met."""
        if metric not in ("unavailability", "shortfall_rate"):
            return self
        free = [np.zeros(len(unit.options)) for unit in self.units]
        downtime = float(metric == "unavailability")
        prices = Prices(free, setup=0.0, penalty=0.0, downtime=downtime, shortfall=1 - downtime, upkeep=0.0)
        return replace(self, prices=[prices])

    def of_group(self, group: slice, share: float) -> "Process":
        """Some units, in a plant whose others never fail. They pay this share of all but their own work."""
        prices = [
            Prices(it.work[group], share * it.setup, share * it.penalty, share * it.downtime, 0.0, it.upkeep)
            for it in self.prices
        ]
        span, last = (Span(it.weights, it.passages[group], it.upkeep[group]) for it in (self.span, self.last))
        units = self.units[group]
        return Process(units, self.diagram, self.reviews, self.discount, prices, span, last, first=group.start)

    @cached_property
    def memory(self) -> int:
        return max(unit.memory for unit in self.units)

    @property
    def sweeps(self) -> int:
        """How many reviews a rule is worked back through: those of the life, or enough to forget where it ended."""
        return self.reviews or 2 * self.memory

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(unit.size for unit in self.units)

    @property
    def size(self) -> int:
        """The number of joint states."""
        return math.prod(self.shape)

    def chance_down(self, chances: list[Array]) -> Array:
        """From each unit's chances, as (case, state)."""
        return self.chance_down_given(self.chances_failed(chances))

    def chances_failed(self, chances: list[Array]) -> Array:
        """As (unit, case)."""
        return np.array([own @ unit.failed for unit, own in zip(self.units, chances, strict=True)]).clip(0, 1)

    def chance_down_given(self, failed: Array) -> Array:
        every = np.zeros((len(self.diagram.units), failed.shape[1]))
        every[self.first : self.first + len(failed)] = failed
        return np.asarray(self.diagram.with_stops(1 - every, every, np.zeros(every.shape))[1])

    def mean_shortfall(self, chances: list[Array], rng: np.random.Generator) -> Array:
        """From each unit's chances: the mean for a small plant, else that of states drawn by them."""
        assert self.shortfall
        if self.size <= _FEW_STATES:
            return np.asarray(product_of(chances) @ self._short.ravel())
        return self.shortfall(np.array([drawn(own, rng.random(len(own))) for own in chances]))

    # The rest is over all joint states, and so only for a small plant.

    @cached_property
    def _states(self) -> Indices:
        return np.indices(self.shape).reshape(len(self.units), -1)

    @cached_property
    def down(self) -> Array:
        """One in each joint state in which the plant is down."""
        certain = [np.eye(unit.size)[states] for unit, states in zip(self.units, self._states, strict=True)]
        return self.chance_down(certain).reshape(self.shape)

    @cached_property
    def _short(self) -> Array:
        if self.shortfall:
            return self.shortfall(self._states)
        return np.zeros(self.size)

    @cached_property
    def _losses(self) -> dict[Span, Array]:
        """The discounted time down, demand not met and upkeep of each span, by the joint state after the work."""
        found = {}
        for span in {self.span, self.last}:
            losses = np.zeros((3, *self.shape))
            for node, weight in enumerate(span.weights[DISCOUNTED]):
                passages = [own[node] for own in span.passages]
                losses[:2] += weight * np.array([expected(self.down, passages), expected(self._short, passages)])
            upkeep = (own[DISCOUNTED][states] for own, states in zip(span.upkeep, self._states, strict=True))
            losses[2] = sum(upkeep, np.zeros(self.size)).reshape(self.shape)
            found[span] = losses
        return found

    def until_next(self, review: int) -> Array:
        """The cost from just after the work of this review until the next one, by the joint state."""
        prices = self.prices_at(review)
        return np.tensordot([prices.downtime, prices.shortfall, prices.upkeep], self._losses[self.span_at(review)], 1)


def expected(values: Array, matrices: list[Array]) -> Array:
    """(M₁ ⊗ … ⊗ Mₙ)·values, one unit at a time."""
    for matrix in matrices:
        values = values.reshape(matrix.shape[1], -1).T @ matrix.T
    return values.reshape([len(matrix) for matrix in matrices])
