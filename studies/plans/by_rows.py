"""Finds the best plan of a divided plant: each piece is optimised by itself, at prices that the whole plant sets."""

import math
import time
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...models.errors import reason_in
from ...models.numbers import Array
from ...models.request import Solved
from ...optim.compass import values_of
from ...optim.many import LINE
from ...optim.problem import magnitude
from ..metric_names import more_is_better
from ..reading.expressions import names_in
from ..reading.ranges import Range
from ..reading.study import Limit
from ..results.rows import Rows
from ..search.aims import excess
from .cohorts import Cohort, OutOfTime, cohorts_of
from .division import Division
from .series import Prices, Weights
from .sheets import NotDivided

#: The prices have settled when a round gains less than this share of the objective.
_SETTLED = 1e-10
_MOST_ROUNDS = 40
#: About how many times a piece is solved, for each point of a line through each of its variables.
_USUAL_LINES = 3
#: The price of a limit is sought within this factor either way, until it leaves this share of the objective in doubt.
_PRICE_RANGE, _LIMIT_GAP, _MOST_PRICES = 1e9, 1e-7, 60
#: A value this near the best, as a share of the piece's own, is as good.
_AS_GOOD = 1e-9


def objective_weights(division: Division) -> Weights:
    """Raises `NotDivided` unless the goal has one objective, which is a sum over the pieces."""
    (name, maximize), *others = division.aim.goal.objectives
    weights = division.series.weights(name)
    if others or weights is None or maximize != more_is_better(name):
        raise NotDivided("its objective is not a sum over its parts")
    return weights


class Plan:
    """A value of each variable of a division, and the `terms` of the pieces with those."""

    def __init__(self, division: Division, vary: Mapping[str, Range]) -> None:
        self.division, self.series = division, division.series
        self.cohorts = cohorts_of(division, vary)
        self.terms = np.zeros((len(division.pieces), self.series.width))

    @property
    def point(self) -> dict[str, float]:
        return {
            name: value
            for cohort in self.cohorts
            for names, values in zip(cohort.names, cohort.values.tolist(), strict=True)
            for name, value in zip(names, values, strict=True)
        }

    def move_to(self, point: Mapping[str, float]) -> None:
        for cohort in self.cohorts:
            cohort.values = cohort.table(point)
            self.terms[cohort.pieces] = self.division.terms(cohort.pieces, cohort.values)

    def prices(self, weights: Weights) -> Prices:
        """A piece that has no terms is taken never to fail."""
        return Prices(self.series, np.nan_to_num(self.terms), weights)

    def metrics(self) -> dict[str, float]:
        return {name: float(column[0]) for name, column in self.series.metrics(np.nan_to_num(self.terms)).items()}


class RowSearch(Plan):
    """`weights` are those of the objective, with the price of any limit that binds.

    `gap` is the share of the objective that may still be gained near the plan. In a stand-in, a piece that no exact
    method takes is `unsolved`, and stays at the first point tried.
    """

    def __init__(self, division: Division, vary: Mapping[str, Range], objective: Weights) -> None:
        super().__init__(division, vary)
        self.objective = self.weights = objective
        self.gap = 0.0
        self.proven = False
        self.stopped = "done"
        self.binding_limit: Limit | None = None
        self.unsolved: list[int] = []
        self.refusals = 0
        self._last_gain, self._unique = 0.0, False

    def run(self, time_limit: float | None = None) -> None:
        deadline = time.monotonic() + (time_limit or math.inf)
        tries = sum(len(it.pieces) * LINE * _USUAL_LINES * len(it.axes) ** 2 for it in self.cohorts)
        self.division.aim.evaluator.progress.expect(tries)
        refused_before = self.division.refusals
        self._try_grids()
        for cohort in self.cohorts:
            cohort.deadline = deadline
        self._solve(self.objective)
        slack = self._meet_limits()
        for cohort in self.cohorts:
            cohort.deadline = math.inf
        if not self.binding_limit:
            self._prefer_plain_values()
        self.refusals = self.division.refusals - refused_before
        self._judge(slack)

    def _try_grids(self) -> None:
        prices = self.prices(self.objective)
        for cohort in self.cohorts:
            lowest = cohort.problems.best(cohort.valuation(prices)).values
            self.unsolved += cohort.pieces[~np.isfinite(lowest)].tolist()
        if self.unsolved and not self.division.stand_in:
            part = self.division.pieces[self.unsolved[0]].components[0]
            if self.division.refusal:
                raise NotDivided(reason_in(self.division.refusal))
            raise NotDivided(f'no exact method gives "{part}" a long run in which it works')

    def _solve(self, weights: Weights) -> None:
        """On the grids first, which costs nothing, and then with descents."""
        self.weights = weights
        from_above = self._from_extreme(weights, weights)
        if not self.series.halting:
            # Here a piece is worth more care the better the others are, so the prices can settle in several places.
            # All of those lie between the ones reached from the highest prices and from none.
            from_below = self._from_extreme(Weights(weights.work or 1, 0, 0), weights)
            self._unique = math.isclose(from_above, from_below, rel_tol=_SETTLED)
            if from_above < from_below:
                self._from_extreme(weights, weights)
        try:
            self._settle(weights, descend=True)
        except OutOfTime:
            self.stopped = "time_limit"
            self._settle(weights, descend=False)

    def _from_extreme(self, first: Weights, weights: Weights) -> float:
        self.terms[:] = 0
        self._respond(self.prices(first))
        return self._settle(weights, descend=False)

    def _settle(self, weights: Weights, descend: bool) -> float:
        """Each round gives every piece its best response to the prices of the last."""
        value = self._value(weights)
        for _ in range(_MOST_ROUNDS):
            prices = self.prices(weights)
            if descend:
                for cohort in self.cohorts:
                    cohort.problems.improve(cohort.valuation(prices))
            self._respond(prices)
            before = value
            value = self._value(weights)
            self._last_gain = abs(before - value)
            if self._last_gain <= _SETTLED * abs(value) and not (descend and self._has_other_dips(prices)):
                break
        return value

    def _has_other_dips(self, prices: Prices) -> bool:
        found = [cohort.problems.look_along_axes(cohort.valuation(prices)) for cohort in self.cohorts]
        return any(found)

    def _respond(self, prices: Prices) -> None:
        for cohort in self.cohorts:
            best = cohort.problems.best(cohort.valuation(prices))
            cohort.values = cohort.values_at(cohort.rows, best.points)
            self.terms[cohort.pieces] = best.terms

    def _value(self, weights: Weights) -> float:
        return self.series.totals(np.nan_to_num(self.terms)).weighed(weights)

    # Limits

    def _excess(self, limit: Limit) -> float:
        found = self.series.metrics(np.nan_to_num(self.terms))
        return float(excess(limit, Rows({}, Solved.of(1, "markov", found)))[0])

    def _limit_weights(self, limit: Limit) -> Weights | None:
        """None unless it keeps one sum over the pieces on the good side of a number."""
        for own, other, sign in ((limit.left, limit.right, "<"), (limit.right, limit.left, ">")):
            is_number = not any([*names_in(other), *names_in(other, "metric")])
            if own[0] == "metric" and is_number and limit.sign != "==":
                at_most = limit.sign[0] == sign
                return self.series.weights(own[1]) if at_most != more_is_better(own[1]) else None
        return None

    def _meet_limits(self) -> float:
        """Puts a price on a limit that the best plan breaks. Gives what that may leave to gain."""
        limits = self.division.aim.goal.limits
        priced = [(limit, weights) for limit in limits if (weights := self._limit_weights(limit))]
        broken = [(limit, weights) for limit, weights in priced if self._excess(limit) > 0]
        slack = 0.0
        for limit, weights in broken:
            slack = self._price(limit, weights)
            if all(self._excess(other) <= 0 for other, _ in priced):
                break
        if not self.division.stand_in and (len(priced) < len(limits) or any(self._excess(it) > 0 for it in limits)):
            raise NotDivided("no price on its downtime or cost meets its limits")
        return slack

    def _price(self, limit: Limit, weights: Weights) -> float:
        """Finds the least multiplier μ at which the plan that minimises objective + μ·metric meets the limit.

        No plan within the limit then does better by more than μ times the room that this one leaves, which is given.
        """
        self.binding_limit = limit
        usual = math.log(abs(self._value(self.objective)) / max(self._value(weights), 1e-300) or 1.0)
        low = usual - math.log(_PRICE_RANGE)
        high = usual + math.log(_PRICE_RANGE)
        broken = _Trial(low, self._excess(limit), self._value(weights))
        trials = list[_Trial]()
        guess = self._rough_price(limit, weights, low, high)
        kept = None
        doubt = math.inf
        for _ in range(_MOST_PRICES):
            self._solve(self.objective.mixed(weights, math.exp(guess)))
            trials.append(trial := _Trial(guess, self._excess(limit), self._value(weights)))
            if trial.excess > 0:
                low, broken = guess, trial
            else:
                high = guess
                kept = (trial, self.point, self.weights)
            if kept:
                doubt = math.exp(high) * _room(kept[0], broken)
            if doubt <= _LIMIT_GAP * abs(self._value(self.objective)) or high - low < _LIMIT_GAP:
                break
            guess = _next_guess(trials, low, high)
        if kept:
            self.move_to(kept[1])
            self.weights = kept[2]
        return doubt

    def _rough_price(self, limit: Limit, weights: Weights, low: float, high: float) -> float:
        """Its logarithm, by bisection among the points that are known already, if any of those will do."""
        usual = (low + high) / 2
        top = high
        while high - low > 0.01:
            middle = (low + high) / 2
            self._settle(self.objective.mixed(weights, math.exp(middle)), descend=False)
            low, high = (middle, high) if self._excess(limit) > 0 else (low, middle)
        return usual if high == top else high

    # The answer

    def _prefer_plain_values(self) -> None:
        """Where it makes no difference, a variable keeps today's value, or failing that goes to the top."""
        today = self.division.aim.today
        for cohort in self.cohorts:
            for axis, scale in enumerate(cohort.scales):
                if cohort.axes[axis].ordered:
                    self._take_if_as_good(
                        cohort, axis, scale.values(cohort.rows, np.full(len(cohort.rows), cohort.axes[axis].top))
                    )
                present = cohort.table(today)[:, axis]
                self._take_if_as_good(cohort, axis, np.where(np.isnan(scale.places(present)), np.nan, present))

    def _take_if_as_good(self, cohort: Cohort, axis: int, values: Array) -> None:
        valuation = cohort.valuation(self.prices(self.weights))
        rows = np.flatnonzero(np.isfinite(values) & (values != cohort.values[:, axis]))
        terms = cohort.terms_with(rows, axis, values[rows])
        now = values_of(valuation, rows, self.terms[cohort.pieces[rows]])
        as_good = values_of(valuation, rows, terms) <= now + _AS_GOOD * np.abs(now)
        cohort.values[rows[as_good], axis] = values[rows[as_good]]
        self.terms[cohort.pieces[rows[as_good]]] = terms[as_good]

    def _judge(self, slack: float) -> None:
        doubts = sum(float(cohort.problems.doubts.sum()) for cohort in self.cohorts)
        self.gap = (doubts + self._last_gain + slack) / magnitude(self._value(self.objective))
        all_tried = all(cohort.problems.exhaustive for cohort in self.cohorts) and not self.refusals
        one_answer = (self.series.halting or self._unique) and not self.series.levels.demands.size
        self.proven = all_tried and one_answer and not self.binding_limit and self.gap <= _SETTLED
        if self.stopped != "done":
            self.gap = math.inf


class _Trial(NamedTuple):
    """The logarithm of a limit's price, and the plan's excess over the limit and its limited metric at that price."""

    log_price: float
    excess: float
    amount: float


def _room(within: _Trial, broken: _Trial) -> float:
    """How far a plan's metric is from the limit, which lies between the two."""
    return max(broken.amount - within.amount, 0) * within.excess / (within.excess - broken.excess)


def _next_guess(trials: list[_Trial], low: float, high: float) -> float:
    """By the secant through the last two trials, aimed just inside the limit. Else halfway, but by no great leap."""
    last = trials[-1]
    if len(trials) > 1 and (change := last.excess - trials[-2].excess) and len(trials) < _MOST_PRICES / 3:
        guess = last.log_price - (last.excess + 1e-12) * (last.log_price - trials[-2].log_price) / change
        if low < guess < high and abs(guess - last.log_price) < len(trials):
            return guess
    reach = 0.3 * len(trials) ** 2
    return min(max((low + high) / 2, last.log_price - reach), last.log_price + reach)
