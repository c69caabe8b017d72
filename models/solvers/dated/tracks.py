"""One dated chain, followed from moment to moment.

Over a gap of the length t its distribution is multiplied by exp(Q·t), and at a moment by that moment's jump J. The
long run starts each cycle from the stationary vector of P = Π exp(Q·t)·J. This is the multi-phase Markov model of
proof tests. No step subtracts, so small chances keep their digits.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import accumulate

import numpy as np

from ...errors import NotExactForSome
from ...numbers import Array, Indices, Numbers, slices
from ..chains.graph import stationary_vector
from .cycles import Cycle, dates_of
from .matrices import DatedChain, Matrices, matrices_of
from .moments import TIE, Moments, moments_of
from .spells import MOST_GATHERED, OF_ACCOUNTS, Spells

#: The most moments times the cube of the states.
_MOST_WORK = 4e10


@dataclass(frozen=True, eq=False)
class Track:
    """At time 0 and just after each moment: the `vectors` of the states' chances, and the `totals` of the rewards.

    `jumped` has the rewards of each moment itself. All three are discounted, if anything is.
    """

    dated: DatedChain
    spells: Spells
    moments: Moments
    vectors: Array
    totals: Array
    jumped: Array

    @cached_property
    def _times(self) -> Array:
        return np.append(0, self.moments.times)

    def rows(self, times: Array) -> Indices:
        """Of the last moments by these times."""
        return np.searchsorted(self.moments.times, times + TIE * self.moments.end, side="right")

    def at(self, times: Array, accounts: bool = False) -> Array:
        """The rates of the rewards, as (reward, time). Steps at a time have been taken by then."""
        rows = self.rows(times)
        rewards = self.dated.rewards if accounts else OF_ACCOUNTS
        return self.spells.at(self.vectors, rows, times - self._times[rows], rewards)

    @property
    def marks(self) -> Array:
        """The times between which its chances are smooth."""
        gaps = np.diff(self._times, append=self.moments.end)
        bends = self.spells.bends(gaps.max(), 4.0)
        return np.asarray((self._times[:, None] + bends)[bends < gaps[:, None]])


def in_cycle(dated: DatedChain, numbers: Numbers, cycle: Cycle) -> Track:
    """In the long run. Its last moment, which has no steps, is the end of the cycle."""
    times, kind, kinds, end = moments_of(dated.appointments, cycle.dates, numbers, cycle.period)
    moments = Moments(np.append(times, end), np.append(kind, len(kinds)), [*kinds, ()], end)
    matrices = matrices_of(dated, frozenset(moments.kinds), numbers)
    legs = _Legs(matrices, moments, 0.0)
    start, split = stationary_vector(legs.product())
    if split:
        raise NotExactForSome("chance decides which long run it has between its dates")
    return legs.followed(dated, np.append(start, np.zeros(dated.rewards)))


def from_new(dated: DatedChain, numbers: Numbers, looks: Array, decay: float = 0.0) -> Track:
    """Up to the last of the `looks`, each of which is a moment."""
    dates = {it.calendar: dates_of(it.calendar, numbers) for it in dated.appointments}
    moments = moments_of(dated.appointments, dates, numbers, float(looks[-1]), looks=looks)
    matrices = matrices_of(dated, frozenset([*moments.kinds, ()]), numbers)
    return _Legs(matrices, moments, decay).followed(dated, matrices.start)


class _Legs:
    """A leg is a gap and the moment that ends it. Those that are alike share their matrices."""

    def __init__(self, matrices: Matrices, moments: Moments, decay: float) -> None:
        self._spells, self._moments = matrices.spells, moments
        size = self._spells.size
        gaps = np.diff(moments.times, prepend=0.0)
        order = np.argsort(gaps)
        is_new = np.diff(gaps[order], prepend=-np.inf) > TIE * moments.end / 100
        length = np.empty(len(gaps), dtype=np.int64)
        length[order] = np.cumsum(is_new) - 1
        keys, self._leg = np.unique(length * len(moments.kinds) + moments.kind, return_inverse=True)
        lengths, kinds = np.divmod(keys, len(moments.kinds))

        over_gaps = self._spells.over(gaps[order][is_new], decay)[lengths]
        jumps = np.array([matrices.jumps[steps] for steps in moments.kinds])[kinds]
        through = over_gaps[..., :size] @ jumps
        distinct = list(np.ascontiguousarray(through[..., :size]))
        self._moves: list[Array] = [distinct[leg] for leg in self._leg.tolist()]
        self._in_gaps = over_gaps[..., size:]
        self._at_moments = through[..., size:]

    def product(self) -> Array:
        size = self._spells.size
        if len(self._leg) * size**3 > _MOST_WORK:
            raise NotExactForSome(f"its chain of {size} states has too many dates in a cycle")
        return reduce(np.dot, self._moves)

    def followed(self, dated: DatedChain, start: Array) -> Track:
        """`start` holds the chances of the states, and then the rewards so far."""
        size = self._spells.size
        vectors = np.array(list(accumulate(self._moves, np.dot, initial=start[:size])))
        in_gaps, jumped = np.empty((2, len(self._leg), dated.rewards))
        for rows in slices(len(self._leg), MOST_GATHERED // (size * dated.rewards)):
            in_gaps[rows] = (vectors[:-1][rows, None] @ self._in_gaps[self._leg[rows]])[:, 0]
            jumped[rows] = (vectors[:-1][rows, None] @ self._at_moments[self._leg[rows]])[:, 0]
        totals = np.cumsum(np.vstack([start[size:], in_gaps + jumped]), axis=0)
        return Track(dated, self._spells, self._moments, vectors, totals, jumped)
