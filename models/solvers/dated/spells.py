"""What a small Markov chain does between two dates: exp(Q·t), and the rewards on the way."""

import math

import numpy as np
from numpy.polynomial import legendre

from ...errors import NotExactForSome
from ...numbers import Array, Indices
from ..quadrature import gauss, nodes_between
from ..uniformisation import from_each_state

#: The rewards: time up and down, moves from up to down and back, and then those of the accounts.
UP, DOWN, STOPS, STARTS, OF_ACCOUNTS = range(5)
_ORDER = 12
#: The most lengths times the cube of the states.
_MOST_WORK = 1e9
#: The most numbers that are gathered at once.
_MOST_ENTRIES = 2_000_000


class Spells:
    """`rates` is (state, state), and `rewards` (state, reward), in a unit of time."""

    def __init__(self, rates: Array, rewards: Array) -> None:
        self._rates = rates - np.diag(np.diag(rates))
        self.rewards = rewards
        self.size = len(rates)
        self.fastest = float(self._rates.sum(axis=1).max())
        self._tables: dict[float, tuple[Array, Array]] = {}

    def over(self, lengths: Array, decay: float = 0.0) -> Array:
        """From each state, the chance of each after these lengths and then the rewards, as (length, state, those).

        Discounting is the same as leaving, at the rate `decay`, for a further state that has no rewards.
        """
        size = self.size
        rates = np.pad(self._rates, (0, 1))
        rates[:size, size] = decay
        at_end, earned = self._followed(
            rates, np.pad(np.hstack([np.eye(size), self.rewards]), [(0, 1), (0, 0)]), lengths
        )
        return np.concatenate([at_end[:, :size, :size], earned[:, :size, size:]], axis=2)

    def _followed(self, rates: Array, rewards: Array, lengths: Array) -> tuple[Array, Array]:
        if len(lengths) * self.size**3 > _MOST_WORK:
            raise NotExactForSome(f"its chain of {self.size} states has too many different gaps between its dates")
        return from_each_state(rates, rewards, lengths)

    def bends(self, longest: float, ratio: float) -> Array:
        """Times since a date that grow by this ratio, between which all chances are smooth."""
        shortest = min(ratio / 2 / max(self.fastest, 1e-300), longest)
        return np.append(0, shortest * ratio ** np.arange(math.ceil(math.log(longest / shortest, ratio)) + 1))

    def at(self, vectors: Array, rows: Indices, since: Array, rewards: int) -> Array:
        """The rates of the first so many rewards, as (reward, time), a time `since` one of these vectors held."""
        edges, series = self._table(2.0 ** math.ceil(math.log2(max(since.max(), 1e-300))))
        panels = np.clip(np.searchsorted(edges, since) - 1, 0, len(edges) - 2)
        places = 2 * (since - edges[panels]) / np.diff(edges)[panels] - 1
        found = np.empty((len(since), rewards))
        for panel in np.unique(panels):
            own = series[panel, :, :, :rewards].transpose(1, 0, 2).reshape(self.size, -1)
            within = np.flatnonzero(panels == panel)
            for part in np.array_split(within, 1 + len(within) * (self.size + own.shape[1]) // _MOST_ENTRIES):
                terms = (vectors[rows[part]] @ own).reshape(len(part), _ORDER, rewards)
                found[part] = np.einsum("tk,tkr->tr", legendre.legvander(places[part], _ORDER - 1), terms)
        at_once = since <= 0  # where a chance is zero, its series is only nearly so
        found[at_once] = vectors[rows[at_once]] @ self.rewards[:, :rewards]
        return np.maximum(found.T, 0)

    def _table(self, longest: float) -> tuple[Array, Array]:
        """exp(Q·t) times the rewards, as Legendre series (panel, term, state, reward) between edges."""
        reach = next((it for it in self._tables if longest <= it <= 4 * longest), longest)
        if reach not in self._tables:
            edges = self.bends(reach, 2.0)
            times = nodes_between(edges, _ORDER)[0]
            values = self._followed(self._rates, self.rewards, times.ravel())[0].reshape(*times.shape, self.size, -1)
            self._tables[reach] = edges, np.einsum("pnsr,nk->pksr", values, gauss(_ORDER)[2])
        return self._tables[reach]
