"""What a small Markov chain does between two dates: exp(Q·t), and the rewards on the way."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ...errors import NotExactForSome
from ...numbers import Array, Indices, slices
from ..chains.uniformisation import from_each_state
from ..quadrature import gauss, nodes_between

#: The rewards: time up and down, moves from up to down and back, and then those of the accounts.
UP, DOWN, STOPS, STARTS, OF_ACCOUNTS = range(5)
_ORDER = 12
#: The most numbers that are gathered at once, and that are held for all the lengths of a cycle.
MOST_GATHERED, _MOST_HELD = 2_000_000, 30_000_000


class _Table(NamedTuple):
    """What `Spells.over` gives, as Legendre series (panel, term, state, those) between the `edges`."""

    edges: Array
    series: Array

    def located(self, times: Array) -> Iterator[tuple[Array, Indices, Array]]:
        """Each panel's series, with the places of the times that lie in it, and their Legendre polynomials."""
        panels = np.clip(np.searchsorted(self.edges, times) - 1, 0, len(self.series) - 1)
        places = 2 * (times - self.edges[panels]) / np.diff(self.edges)[panels] - 1
        polynomials = np.asarray(legendre.legvander(places, _ORDER - 1), dtype=np.float64)
        for panel in np.flatnonzero(np.bincount(panels)):
            within = np.flatnonzero(panels == panel)
            yield self.series[panel], within, polynomials[within]


class Spells:
    """`rates` is (state, state), and `rewards` (state, reward), in a unit of time."""

    def __init__(self, rates: Array, rewards: Array) -> None:
        self._rates = rates - np.diag(np.diag(rates))
        self.rewards = rewards
        self.size = len(rates)
        self._fastest = float(self._rates.sum(axis=1).max())
        self._table = lru_cache(maxsize=4)(self._tabulated)

    def over(self, lengths: Array, decay: float = 0.0) -> Array:
        """From each state, the chance of each after these lengths and then the rewards, as (length, state, those).

        Discounting is the same as leaving, at the rate `decay`, for a further state that has no rewards.
        """
        if len(lengths) * self.size**2 > _MOST_HELD:
            raise NotExactForSome(f"its chain of {self.size} states has too many different gaps between its dates")
        if len(lengths) <= _ORDER:
            return self._without_sink(*self._with_sink(lengths, decay))
        found = np.empty((len(lengths), self.size, self.size + self.rewards.shape[1]))
        for series, within, polynomials in self._table(_power_of_two(lengths), decay).located(lengths):
            found[within] = np.tensordot(polynomials, series, 1)
        found[lengths <= 0] = np.eye(*found.shape[1:])  # a series is only nearly zero where it should be
        return np.maximum(found, 0, out=found)

    def at(self, vectors: Array, rows: Indices, since: Array, count: int) -> Array:
        """The rates of the first so many rewards, as (reward, time), a time `since` one of these vectors held."""
        rewards, found = self.rewards[:, :count], np.empty((len(since), count))
        for series, within, polynomials in self._table(_power_of_two(since), 0.0).located(since):
            of_rewards = (series[..., : self.size] @ rewards).transpose(1, 0, 2).reshape(self.size, -1)
            for part in slices(len(within), MOST_GATHERED // sum(of_rewards.shape)):
                terms = (vectors[rows[within[part]]] @ of_rewards).reshape(-1, _ORDER, count)
                found[within[part]] = (polynomials[part, None] @ terms)[:, 0]
        found[since <= 0] = vectors[rows[since <= 0]] @ rewards
        return np.maximum(found.T, 0)

    def bends(self, longest: float, ratio: float, decay: float = 0.0) -> Array:
        """Times since a date that grow by this ratio, between which all chances are smooth."""
        shortest = min(ratio / 2 / max(self._fastest + decay, 1e-300), longest / ratio)
        return np.append(0, shortest * ratio ** np.arange(math.ceil(math.log(longest / shortest, ratio)) + 1))

    def _with_sink(self, lengths: Array, decay: float) -> tuple[Array, Array]:
        """The chances and the rewards, with one more state for what is discounted."""
        size = self.size + 1
        rates = np.pad(self._rates, (0, 1))
        rates[:-1, -1] = decay
        rewards = np.hstack([np.eye(size), np.pad(self.rewards, [(0, 1), (0, 0)])])
        at_end, earned = from_each_state(rates, rewards, lengths)
        return at_end[..., :size], earned[..., size:]

    @staticmethod
    def _without_sink(chances: Array, earned: Array) -> Array:
        return np.concatenate([chances[:, :-1, :-1], earned[:, :-1]], axis=2)

    def _tabulated(self, longest: float, decay: float) -> _Table:
        """From the second panel on, each is twice the last, so its values are the squares of that one's."""
        edges = self.bends(longest, 2.0, decay)
        first, second = nodes_between(edges[:3], _ORDER)[0]
        values = [self._without_sink(*self._with_sink(first, decay))]
        chances, earned = self._with_sink(second, decay)
        for _ in edges[2:]:
            values.append(self._without_sink(chances, earned))
            chances, earned = chances @ chances, earned + chances @ earned
            chances[chances < 1e-150] = 0  # products of smaller numbers are subnormal, and slow
            chances /= chances.sum(axis=2, keepdims=True)
        return _Table(edges, np.array([np.tensordot(gauss(_ORDER)[2].T, own, 1) for own in values]))


def _power_of_two(times: Array) -> float:
    """The next above them all, so that candidates share a table."""
    return 2.0 ** math.ceil(math.log2(times.max() or 1.0))
