"""The exact passage between reviews, where nothing but its own failure bears on a unit's ageing.

With Q the rates of all exponential times, and Aᵢ(t) the step in which the life i ends with its chance over a time t,
the plant moves by exp(Qt)·A₁(t)···Aₙ(t), provided that all of these commute. Whatever still runs at the end has then
run throughout, and is one review older. A Markov chain is the case with no such lives.

exp(Qt) is applied by uniformisation: see `solvers/chains/uniformisation.py`. Costs are integrated by Gauss's rule.
"""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import expm
from scipy.sparse import diags_array
from scipy.special import gammaln

from ..laws import Law
from ..numbers import Array, Indices
from ..simulation.ruling import AGE
from ..solvers.quadrature import composite_rule
from .events import Events
from .passage import Reviewed, Stretch, panels

_MOST_DENSE = 700


class _Life(NamedTuple):
    """It runs in the `nodes`, at the `ages` that have these `places`. Its `end` has a row for each of them."""

    law: Law
    nodes: Indices
    ages: Array
    places: Indices
    end: Events

    def chances(self, time: float) -> Array:
        """Of ending within this time, as a column."""
        passed = self.law.hazards(self.ages + time)[0] - self.law.hazards(self.ages)[0]
        return np.asarray(-np.expm1(-passed)[self.places, None])

    def rates(self, time: float) -> Array:
        return np.asarray(self.law.hazards(self.ages + time)[1][self.places, None])

    def ahead(self, values: Array, time: float) -> Array:
        values = values.copy()
        values[self.nodes] += self.chances(time) * (self.end.moves @ values - values[self.nodes])
        return values

    def onward(self, mass: Array, time: float) -> Array:
        ending = self.chances(time) * mass[self.nodes]
        mass = mass + self.end.moves.T @ ending
        mass[self.nodes] -= ending
        return np.asarray(mass)


class Independent(Reviewed):
    """Use it only if it `holds`. An age has a point for each review."""

    def holds(self) -> bool:
        """Products are compared on one random vector, which all but surely tells any two matrices apart."""
        grid, axes = self.grid, self.grid.axes
        if not self.prices.calendar.pieces:
            return False
        if any(timer.law.fixed or axes.axes[timer.axis].measure != AGE for timer in axes.timers):
            return False
        ages = [timer.axis for timer in axes.timers]
        reviews = axes.start[ages] / self._review
        if not np.allclose(reviews, reviews.round(), rtol=0, atol=1e-9):
            return False
        for timer, life in zip(axes.timers, self._lives, strict=True):
            if (grid.scales["size"][grid.state[life.end.moves.indices], timer.axis] > 1).any():
                return False
        probe = np.random.default_rng(0).random((grid.size, 1))
        steps = [self._uniformised.dot, *(partial(life.ahead, time=life.law.time_at(0.5)) for life in self._lives)]
        lasting = self._chance.lasting
        pairs = ((one(other(probe)), other(one(probe))) for one, other in combinations(steps, 2))
        return all(np.abs(one - other)[lasting].max() < 1e-12 for one, other in pairs)

    @cached_property
    def _lives(self) -> list[_Life]:
        lives = []
        for timer in self.grid.axes.timers:
            nodes = self._chance.nodes_of(timer)
            ages, places = np.unique(self._chance.ages(timer, nodes), return_inverse=True)
            end = self._chance.firing(timer)
            lives.append(_Life(timer.law, nodes, ages, places, Events(end.moves[nodes], end.edges[nodes])))
        return lives

    @cached_property
    def _fastest(self) -> float:
        return float(self._chance.leaving.max())

    @cached_property
    def _uniformised(self) -> Any:
        fastest = self._fastest or 1.0
        return (self._chance.rates.moves / fastest + diags_array(1 - self._chance.leaving / fastest)).tocsr()

    @cached_property
    def _whole_review(self) -> Array | None:
        """exp(QT), where that is small enough to be held."""
        if not self._fastest or self.grid.size > _MOST_DENSE:
            return None
        rates = (self._uniformised.toarray() - np.eye(self.grid.size)) * self._fastest
        return np.asarray(expm(rates * self._review).clip(0))

    @property
    def work(self) -> float:
        jumps = self._fastest * self._review
        of_rates = (jumps + 8 * math.sqrt(jumps)) * self._uniformised.nnz
        return float(of_rates + (3 + 4 * len(self._lives)) * self.grid.size)

    def _flow(self, steps: Any, values: Array, time: float) -> Array:
        """exp(Qt)·values, or with the transposed steps the same for a mass."""
        jumps = self._fastest * time
        if not jumps:
            return values
        counts = np.arange(int(jumps + 8 * math.sqrt(jumps) + min(12, 4 + 40 * jumps)))
        weights = np.exp(counts * math.log(jumps) - jumps - gammaln(counts + 1))  # Poisson's
        weights /= weights.sum()
        total = weights[0] * values
        for weight in weights[1:]:
            values = steps @ values
            total += weight * values
        return np.asarray(total)

    @cached_property
    def _older(self) -> Any:
        """Every running age goes on to its next point."""
        grid = self.grid
        return grid.matrix(*grid.around(grid.state, grid.points + 1.0 * grid.axes.ageing[grid.state]))

    def ahead(self, values: Array) -> Array:
        columns = self._older @ values.reshape(len(values), -1)
        for life in self._lives:
            columns = life.ahead(columns, self._review)
        if self._whole_review is None:
            columns = self._flow(self._uniformised, columns, self._review)
        else:
            columns = self._whole_review @ columns
        discount = math.exp(-self._decay * self._review)
        return np.asarray(discount * (self._chance.moment.moves @ columns).reshape(values.shape))

    def onward(self, mass: Array) -> Array:
        columns = self._chance.moment.moves.T @ mass.reshape(len(mass), -1)
        if self._whole_review is None:
            columns = self._flow(self._uniformised.T, columns, self._review)
        else:
            columns = self._whole_review.T @ columns
        for life in self._lives:
            columns = life.onward(columns, self._review)
        return np.asarray((self._older.T @ columns).reshape(mass.shape))

    @cached_property
    def _pieces(self) -> list[tuple[float, float, Array, Array]]:
        """Each stretch of steady prices: its start and end, and the times and weights of its integral."""
        bounds = np.linspace(0, self._review, self.prices.calendar.pieces + 1)
        ends = panels(self._review, (life.law for life in self._lives), self._fastest, bounds.tolist())
        times, weights = composite_rule(ends, 8 if len(bounds) < 20 else 4)
        piece = np.searchsorted(bounds, times) - 1
        return [(*bounds[i : i + 2], times[piece == i], weights[piece == i]) for i in range(len(bounds) - 1)]

    def costs(self) -> Array:
        """By Horner's scheme in exp(Qt), from the last time to the first."""
        chance, state = self._chance, self.grid.state
        total, later = np.zeros((self.grid.size, len(self.prices.calendar.dates))), self._review
        for start, end, times, weights in reversed(self._pieces):
            rates, lumps = self.prices.costs(start, end)
            steady = rates[state] + chance.rates.edges @ lumps
            at_ends = [life.end.edges @ lumps for life in self._lives]
            for time, weight in zip(times[::-1], weights[::-1], strict=True):
                spent = steady.copy()
                for life, at_end in zip(self._lives, at_ends, strict=True):
                    spent[life.nodes] += life.rates(time) * at_end
                for life in self._lives:
                    spent = life.ahead(spent, time)
                total = self._flow(self._uniformised, total, later - time)
                total += weight * math.exp(-self._decay * time) * spent
                later = time
        return self._from_the_review(self._flow(self._uniformised, total, later))

    def stretches(self, mass: Array) -> Iterator[Stretch]:
        chance = self._chance
        mass, at_once = self.settled(mass)
        yield Stretch(0.0, 0.0, 0 * mass, at_once)
        earlier, backward = 0.0, self._uniformised.T
        for start, end, times, weights in self._pieces:
            spent = np.zeros_like(mass)
            endings = [np.zeros((len(life.nodes), mass.shape[1])) for life in self._lives]
            for time, weight in zip(times, weights, strict=True):
                mass = present = self._flow(backward, mass, time - earlier)
                earlier = time
                for life in self._lives:
                    present = life.onward(present, time)
                spent += weight * present
                for life, ending in zip(self._lives, endings, strict=True):
                    ending += weight * life.rates(time) * present[life.nodes]
            of_lives = (life.end.edges.T @ ending for life, ending in zip(self._lives, endings, strict=True))
            yield Stretch(start, end, spent, sum(of_lives, chance.rates.edges.T @ spent))
