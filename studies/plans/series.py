"""A series' long run from the terms of its pieces, and the prices at which each piece can be optimised by itself.

With W a piece's cost rate of work, and U and A its shares of time down and up, the plant has

    in a halting series:      A = 1 / (1 + Σ Uᵢ/Aᵢ),    W = A · Σ Wᵢ/Aᵢ
    in an independent one:    A = Π Aᵢ,                 W = Σ Wᵢ

While it is up, the pieces' flows are independent in both. With ρᵢ(x) the chance that piece i then delivers x or less,
the mean output is A·Q, where Q = ∫ Π (1 − ρᵢ(x)) dx up to the demand.
"""

from typing import NamedTuple

import numpy as np

from ...models import metrics
from ...models.model import Model
from ...models.numbers import Array, Indices, Numbers
from .partial_flows import Levels

#: The columns of a piece's terms: Wᵢ and Uᵢ, or in a halting series each over Aᵢ; and then ρᵢ at each of its levels.
WORK, DOWN, PARTIAL = range(3)
_NEARLY_ONE = 1 - 1e-12


class Weights(NamedTuple):
    """An objective, as what it charges for the cost of work, for time down and for demand not met."""

    work: float
    down: float
    short: float

    def mixed(self, other: "Weights", factor: float) -> "Weights":
        return Weights(*(own + factor * added for own, added in zip(self, other, strict=True)))


class Totals(NamedTuple):
    """`flow` is Q, and `lack` the demand less Q."""

    work: float
    down: float
    up: float
    flow: float
    lack: float

    @property
    def short(self) -> float:
        return self.down * (self.flow + self.lack) + self.up * self.lack

    def weighed(self, weights: Weights) -> float:
        return weights.work * self.work + weights.down * self.down + weights.short * self.short


class Series:
    """Terms are (piece, column)."""

    def __init__(self, model: Model, numbers: Numbers, how: str, levels: Levels) -> None:
        self._model = model
        self._numbers = numbers
        self.levels = levels
        self.halting = how == "halting"
        self.width = PARTIAL + levels.demands.shape[1]
        self._edges, places = np.unique(np.append(levels.edges, 0.0), return_inverse=True)
        self._places = places[:-1].reshape(levels.edges.shape)

    def weights(self, metric: str) -> Weights | None:
        """What makes the metric worse. None if it is no such sum."""
        model, numbers = self._model, self._numbers
        found = {
            "cost_rate": Weights(1, numbers.first(model.downtime_cost), numbers.first(model.shortfall_cost)),
            "availability": Weights(0, 1, 0),
            "unavailability": Weights(0, 1, 0),
        }
        if self.levels.demand:
            found |= {
                "shortfall_rate": Weights(0, 0, 1),
                "production_availability": Weights(0, 0, 1 / self.levels.demand),
            }
        return found.get(metric)

    def terms(self, own: Array, up: Array, copies: Array) -> Array:
        """From the figures of one copy by itself. A piece that stops the plant for good has none."""
        terms = own / np.where(up > 0, up, np.nan)[:, None]
        terms[:, PARTIAL:] = _of_any(terms[:, PARTIAL:].clip(0, _NEARLY_ONE), copies[:, None]).clip(0, _NEARLY_ONE)
        if self.halting:
            terms[:, :PARTIAL] *= copies[:, None]
        else:
            terms[:, WORK] = np.where(up > 0, copies * own[:, WORK], np.nan)
            terms[:, DOWN] = _of_any(own[:, DOWN], copies).clip(0, _NEARLY_ONE)
        return terms

    def totals(self, terms: Array) -> Totals:
        work = float(terms[:, WORK].sum())
        if self.halting:
            down_per_up = float(terms[:, DOWN].sum())
            up = 1 / (1 + down_per_up)
            work, down = work * up, down_per_up * up
        else:
            log_up = float(np.log1p(-terms[:, DOWN]).sum())
            up = float(np.exp(log_up))
            down = float(-np.expm1(log_up))
        lost = float(np.diff(self._edges) @ -np.expm1(self._log_above(terms)))
        return Totals(work, down, up, self.levels.top - lost, self.levels.demand - self.levels.top + lost)

    def _log_above(self, terms: Array) -> Array:
        """Between each two edges, the logarithm of the chance that every piece delivers more."""
        logs = np.log1p(-terms[:, PARTIAL:]).ravel()
        begun, ended = (
            np.bincount(places.ravel(), logs, len(self._edges))
            for places in (self._places[:, :-1], self._places[:, 1:])
        )
        return np.asarray(np.cumsum(begun - ended, dtype=float)[:-1])

    def flow_prices(self, terms: Array) -> Array:
        """How much Q falls with each ρ of each piece."""
        integral = np.append(0, np.cumsum(np.diff(self._edges) * np.exp(self._log_above(terms))))
        return np.asarray(np.diff(integral[self._places], axis=1) / (1 - terms[:, PARTIAL:]))

    def metrics(self, terms: Array) -> dict[str, Array]:
        """Those that have `weights`."""
        totals = self.totals(terms)
        unknown = np.array([np.nan])
        up, down, work, short = (np.array([it]) for it in (totals.up, totals.down, totals.work, totals.short))
        found = metrics.long_run(self._model, self._numbers, up, down, unknown, work, short, unknown)
        return {name: column for name, column in found.items() if self.weights(name)}


class Prices:
    """What an objective charges each piece for its terms, with the other pieces as they are in `terms`.

    In a halting series the objective is a ratio of sums, N/D. If its present value is λ, then N − λ·D is a sum over the
    pieces, and whatever makes that negative lowers the ratio. Minimising it piece by piece, and then taking the new λ,
    is Dinkelbach's iteration. In an independent series the objective is linear in the terms of any one piece.
    """

    def __init__(self, series: Series, terms: Array, weights: Weights) -> None:
        self._halting = series.halting
        self._terms = terms.copy()
        self._weights = weights
        self._totals = series.totals(terms)
        self._flow_prices = series.flow_prices(terms)

    def values(self, pieces: Indices, terms: Array) -> Array:
        """Their differences are those of the objective, to first order."""
        weights = self._weights
        totals = self._totals
        now = self._terms[pieces]
        flow_prices = self._flow_prices[pieces]
        flow_lost = (flow_prices * terms[:, PARTIAL:]).sum(axis=1)
        if self._halting:
            worth_of_running = totals.up * (weights.down + weights.short * totals.flow) - weights.work * totals.work
            own = weights.work * terms[:, WORK] + weights.short * flow_lost + worth_of_running * terms[:, DOWN]
            return np.asarray(totals.up * own)
        flow = totals.flow + (flow_prices * now[:, PARTIAL:]).sum(axis=1) - flow_lost
        own = terms[:, DOWN] * (weights.down + weights.short * flow) + weights.short * flow_lost
        return np.asarray(weights.work * terms[:, WORK] + own * totals.up / (1 - now[:, DOWN]))

    def losses(self, pieces: Indices, terms: Array) -> Array:
        """Exactly what the objective loses if each of these pieces alone takes these terms."""
        now = self._terms[pieces]
        change = self.values(pieces, terms) - self.values(pieces, now)
        if self._halting:
            return np.asarray(change / (1 + self._totals.up * (terms[:, DOWN] - now[:, DOWN])))
        return change


def _of_any(chance: Array, copies: Array) -> Array:
    """That at least one of so many independent copies has it."""
    return np.asarray(-np.expm1(copies * np.log1p(-chance)))
