"""How a chain whose times are all fixed fares from its start, moment by moment.

The chance x of entering a state of length d at the time t leaves it at t + d. With P the chances of the moves among the
instant states, what reaches those then passes through them x(I − P)⁻¹ times, before it comes to rest.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...discounting import annuity
from ...errors import NotExact, NotExactForSome
from ...numbers import Array, Indices, Numbers, add_up
from ..chains.chain import Chain
from ..chains.semimarkov import gather, through_instants

#: Times that differ by less than this share of the whole are one moment.
_TIE = 1e-12
#: The histories that reach a moment are dropped if together they have less chance than this.
_NEGLIGIBLE = 1e-30


class Track(NamedTuple):
    """From each of the `times` to the next, the `chances` of being up and down; and what that moment `brings` in cost
    and in stops. Both are (time, 2).
    """

    times: Array
    chances: Array
    brings: Array

    def rows(self, times: Array) -> Indices:
        """Of the last moments by these times."""
        return np.searchsorted(self.times, times * (1 + _TIE), side="right") - 1

    def totals(self, times: Array, decay: float) -> Array:
        """The discounted time up, time down, cost and stops until these times, as (those, time)."""
        rows, worth = self.rows(times), np.exp(-decay * self.times)[:, None]
        rates = self.chances * worth
        lengths = annuity(np.diff(self.times), np.array([decay]))
        before = np.cumsum(np.vstack([np.zeros(2), rates[:-1] * lengths[:, None]]), axis=0)
        since = annuity(np.maximum(times - self.times[rows], 0.0), np.array([decay]))
        spent = before[rows] + rates[rows] * since[:, None]
        return np.vstack([spent.T, np.cumsum(self.brings * worth, axis=0)[rows].T])


def _jumps(chain: Chain, numbers: Numbers) -> tuple[Array, Any]:
    """Where the start, and the end of each state, come to rest. Two more columns hold the cost and the stops."""
    from scipy.sparse import csr_array, diags_array

    size, edges = len(chain.up), len(chain.edges)
    chances = gather(numbers, chain.edges["probability"])[:, 0]
    costs = add_up(chain.charges["at"], gather(numbers, chain.charges["slot"]), edges)[:, 0]
    stops = chain.up[chain.source] & ~chain.up[chain.graph.target]
    weights = np.concatenate([chances, chances * costs, chances * stops])
    columns = np.concatenate([chain.graph.target, np.full(edges, size), np.full(edges, size + 1)])
    moves = csr_array((weights, (np.tile(chain.source, 3), columns)), shape=(size + 2, size + 2))
    instant = np.append(chain.instant, [False, False])
    onward = through_instants(diags_array(1.0 * instant) @ moves, instant)
    return onward[[0]].toarray()[0], (moves @ onward)[:size].T.tocsr()


def _lengths(chain: Chain, numbers: Numbers) -> Array:
    """Of each state. One that is never left lasts for ever."""
    if not all(time.fixed for time in chain.times):
        raise NotExact("it wears by a table of ratings (stages.moves), and some of its times are random")
    lengths = np.full(len(chain.up), np.inf)
    lengths[chain.source] = np.array([numbers.first(time.slots[0]) for time in chain.times])[chain.edges["time"]]
    return lengths


def followed(chain: Chain, numbers: Numbers, end: float) -> Track:
    """Of one candidate."""
    lengths, sort = np.unique(_lengths(chain, numbers), return_inverse=True)
    arriving, jumps = _jumps(chain, numbers)
    size, now = len(chain.up), 0.0
    times, brings, stays = [], [], []
    waiting: list[tuple[float, int, Indices, Array]] = []
    while True:
        times.append(now)
        brings.append(arriving[size:])
        entered = np.flatnonzero(arriving[:size] > _NEGLIGIBLE)
        for own in np.unique(sort[entered]):
            states = entered[sort[entered] == own]
            chances, up = arriving[states], chain.up[states]
            stays.append((len(times) - 1, now + lengths[own], chances[up].sum(), chances[~up].sum()))
            heapq.heappush(waiting, (now + lengths[own], len(stays), states, chances))
        now = waiting[0][0]
        if now > end * (1 + _TIE):
            return _track(np.array(times), np.array(brings), stays)
        if len(times) == limits.RATED_MOMENTS:
            raise NotExactForSome(
                f"its steps and its work may end at more than the limit of {limits.RATED_MOMENTS:,} moments"
            )
        leaving = np.zeros(size)
        while waiting and waiting[0][0] <= now * (1 + _TIE):
            *_, states, chances = heapq.heappop(waiting)
            leaving[states] += chances
        arriving = jumps @ leaving


def _track(times: Array, brings: Array, stays: list[tuple[int, float, float, float]]) -> Track:
    """Each stay has its first moment, its end, and its chances up and down. Nothing is subtracted."""
    chances = np.zeros((len(times), 2))
    for first, end, *own in stays:
        chances[first : np.searchsorted(times, end / (1 + 2 * _TIE))] += own
    return Track(times, chances, brings)
