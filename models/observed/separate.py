"""A rule for a large plant, built from the units' own.

Each unit is solved alone, as if its failure stopped the plant with a fixed chance: its mean importance. At a review,
that chance is corrected for the next review by the Birnbaum measure that the other units' beliefs and orders give. So a
unit is looked after more closely while those that back it up are worn or failed. Work is ordered only if what it gains
on all units together pays for the set-up.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..numbers import Array, Indices
from ..solvers.structure.bdd import DecisionDiagram
from .beliefs import Beliefs
from .process import DAMPING, DISCOUNTED, Process
from .units import Unit

#: The units take their turns in this many groups, each of which knows the orders of those before it.
_GROUPS = 4


@dataclass(frozen=True, eq=False)
class SeparateRule:
    """For each unit, `costs` is (review, plan, option, state), and `importance` is the chance that they assume.

    At each review, `stakes` is the weight of the correction, and `setup` the set-up cost. With one review, it serves
    for all.
    """

    units: list[Unit]
    diagram: DecisionDiagram
    costs: list[NDArray[Any]]
    importance: Array
    stakes: Array
    setup: Array

    def orders(self, review: int, beliefs: Beliefs) -> Indices:
        review = min(review, len(self.stakes) - 1)
        costs = [self._own_costs(place, review, beliefs) for place in range(len(self.units))]
        orders = np.array([own.argmin(axis=0) for own in costs])
        if self.stakes[review]:
            self._heed_the_others(self.stakes[review], beliefs, costs, orders)
        gain = sum(own[0] - own.min(axis=0) for own in costs)
        return np.asarray(orders * (gain > self.setup[review]))

    def _own_costs(self, place: int, review: int, beliefs: Beliefs) -> Array:
        """Of one unit's options, as (option, plant). Those that are not allowed are infinite."""
        unit = self.units[place]
        by_plan = self.costs[place][review].reshape(-1, unit.size) @ beliefs.chances[place].T
        least = by_plan.reshape(-1, unit.offered, beliefs.size).min(axis=0)
        modes = unit.mode_after[beliefs.seen[place]]
        return np.where(unit.allowed.T[: unit.offered, modes], least, np.inf)

    def _heed_the_others(self, stakes: float, beliefs: Beliefs, costs: list[Array], orders: Indices) -> None:
        """Corrects the costs and the orders in place, by each unit's Birnbaum measure at the next review."""
        plants = np.arange(beliefs.size)
        risks = [
            (unit.moves[: unit.offered] @ unit.failed @ chances.T).clip(0, 1)
            for unit, chances in zip(self.units, beliefs.chances, strict=True)
        ]
        for group in range(min(_GROUPS, len(self.units))):
            down = np.array([risk[own, plants] for risk, own in zip(risks, orders, strict=True)])
            birnbaum = self.diagram.chances(1 - down, down).birnbaum
            for place in range(group, len(self.units), _GROUPS):
                costs[place] += stakes * (birnbaum[place] - self.importance[place]) * risks[place]
                orders[place] = costs[place].argmin(axis=0)


class Terms(NamedTuple):
    """What each unit is charged: its `importance`, and by state the demand not met through it.

    It pays the share `setup` of a set-up with each order. `heed` is the weight of the correction at each review.
    """

    importance: Array
    short: list[Array]
    setup: float
    heed: float


def separate_rule(process: Process, points: list[Beliefs], terms: Terms) -> SeparateRule:
    """`points` has, for each unit, the beliefs for which its plans are made."""
    costs = [_own_plans(process, place, own, terms) for place, own in enumerate(points)]
    stakes, setup = np.zeros((2, process.reviews or 1))
    for review in range(len(stakes)):
        prices = process.prices_at(review)
        stakes[review] = prices.downtime * process.span_at(review).length
        if review + 1 != process.reviews:
            stakes[review] += process.discount * prices.penalty
        setup[review] = prices.setup
    return SeparateRule(process.units, process.diagram, costs, terms.importance, terms.heed * stakes, setup)


def _own_plans(process: Process, place: int, points: Beliefs, terms: Terms) -> NDArray[Any]:
    """Point-based backups of one unit, for every option at each point. Its share of the set-up is left out at first."""
    unit, chances = process.units[place], points.chances[0]
    kernels = unit.kernels[: unit.offered]
    ahead = np.einsum("bs,aost->obat", chances, kernels)
    sights = np.flatnonzero(kernels.any(axis=(0, 2, 3)))
    barred = np.where(unit.allowed[:, : unit.offered], 0.0, np.inf)
    failed, short = (_over_spans(process, place, it) for it in (unit.failed, terms.short[place]))
    kept = 0.0 if process.reviews else DAMPING
    later, found = np.zeros((unit.modes, 1, unit.size)), []
    for review in reversed(range(process.reviews or 2 * process.sweeps)):
        prices, span = process.prices_at(review), process.span_at(review)
        loss = terms.importance[place] * prices.downtime * failed[span] + prices.shortfall * short[span]
        loss += prices.upkeep * span.upkeep[place][DISCOUNTED]
        now = (unit.effects @ loss + prices.work[place][:, None])[: unit.offered]
        costs = np.tile(now + terms.importance[place] * prices.penalty * unit.failed, (len(chances), 1, 1))
        for sight in sights:
            plans = later[unit.mode_after[sight]]
            chosen = plans[(ahead[sight] @ plans.T).argmin(axis=2)]
            costs += process.discount * np.einsum("ast,bat->bas", kernels[:, sight], chosen)
        costs -= costs.min()
        if process.reviews or review == 0:
            found.append(costs.astype(np.float32))
        costs[:, 1:] += terms.setup * prices.setup
        best = (np.einsum("bas,bs->ba", costs, chances) + barred[:, None]).argmin(axis=2)
        later = kept * later + (1 - kept) * costs[np.arange(len(chances)), best]
    return np.array(found[::-1])


def _over_spans(process: Process, place: int, values: Array) -> dict[Any, Array]:
    """The discounted integral over each span, by the state after the work."""
    return {span: span.weights[DISCOUNTED] @ (span.passages[place] @ values) for span in (process.span, process.last)}
