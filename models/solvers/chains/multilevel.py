"""Iterates towards the traffic of a large chain: by sweeps, and where those are slow, by multilevel aggregation.

A Gauss-Seidel sweep sets φⱼ = Σᵢ φᵢ pᵢⱼ for each state in turn, which soon balances neighbours but not groups far
apart. A cycle therefore lumps states into groups, solves the chain of the flows between the groups in the same way,
and scales each group to the answer. See De Sterck, Miller, Sanders and Winlaw, "Recursively accelerated multilevel
aggregation for Markov chains", SIAM J. Sci. Comput. 32 (2010) 1652-1671, on such W-cycles and on speeding them up
by recombining a window of iterates.
"""

import math
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...compiled import compiled
from ...numbers import Array, Indices
from .aggregates import aggregate
from .elimination import Band
from .jumps import FLOOR, NEGLIGIBLE, Jumps, scaled, totals_by

#: A relative change that is only rounding.
SETTLED = 2e-15
#: Sweeps alone go on while ten of them cut the change by this factor.
_QUICK = 4
#: This halves the sweeps of a plant whose units share a crew. Twice as much would add to them.
_OVERSHOOT = 0.2
_COARSEST = 100
#: Elimination is quicker than cycles if it takes at most this many steps an edge.
_THIN = 200
#: A level has at most this share of the states of the one above.
_SHRINK = 0.3
_WINDOW = 12
#: The groups are drawn afresh after a cycle that changes some traffic by more than this share.
_REGROUP = 0.7


def _sweep(starts: Any, sources: Any, chances: Any, traffic: Any, backward: bool, overshoot: float) -> float:
    """Returns the largest relative change. Each traffic moves past its inflow by a share, but stays above zero."""
    worst = 0.0
    for turn in range(len(traffic)):
        state = len(traffic) - 1 - turn if backward else turn
        inflow = FLOOR
        for k in range(starts[state], starts[state + 1]):
            inflow += traffic[sources[k]] * chances[k]
        change = inflow - traffic[state]
        worst = max(worst, abs(change) / (inflow + NEGLIGIBLE))
        traffic[state] = max(inflow + overshoot * change, inflow / 2)
    return worst


def by_sweeps(jumps: Jumps) -> tuple[Array, bool]:
    """The traffic after as many sweeps as are quick, and whether it has settled.

    After the first ten, sweeps overshoot for as long as that is quick: successive over-relaxation.
    """
    from scipy.sparse import csr_array

    into = csr_array((jumps.chance, (jumps.target, jumps.source)), (jumps.size, jumps.size))
    sweep = compiled(_sweep, "the solver of large chains")
    traffic, before, overshoot = np.ones(jumps.size), math.inf, 0.0
    for tens in range(40):
        for _ in range(10):
            change = sweep(into.indptr, into.indices, into.data, traffic, False, overshoot)
            if change <= SETTLED:
                return scaled(traffic), True
        traffic = scaled(traffic)
        if tens == 0:
            overshoot = _OVERSHOOT
        elif tens > 3 and change > before / _QUICK:
            if not overshoot:
                break
            overshoot = 0.0
        before = change
    return traffic, False


class _Level:
    """The edges of one chain of the hierarchy, sorted by target. Their chances come with each cycle.

    A level with a `band` is small or thin enough for elimination. That helps a long queue, where cycles are slow.
    """

    def __init__(self, size: int, source: Indices, target: Indices) -> None:
        self.size, self.source, self.target = size, source, target
        self._starts = np.searchsorted(target, np.arange(size + 1)).astype(np.int32)
        self.coarser: _Level | None = None
        band = Band.of(size, source, target)
        self.band = band if size <= _COARSEST or band.work <= _THIN * len(source) else None

    def _coarsen(self, flow: Array) -> "_Level":
        count, group = self.size, np.arange(self.size, dtype=np.int32)
        source, target, place = self.source, self.target, np.arange(len(flow))
        while count > max(_SHRINK * self.size, _COARSEST):
            count, own, _, _ = aggregate(count, source, target, flow, pairs=True)
            # An edge inside a group gets the last key, and so a place beyond the coarse edges.
            keys = np.where(own[source] == own[target], count**2, own[target].astype(np.int64) * count + own[source])
            keys, merged = np.unique(np.append(keys, count**2), return_inverse=True)
            flow = totals_by(merged[:-1], flow)[: len(keys) - 1]
            target, source = (end.astype(np.int32) for end in np.divmod(keys[:-1], count))
            group, place = own[group], merged[place]
        self._group, self._place = group, place
        return _Level(count, source, target)

    def cycle(self, chance: Array, traffic: Array) -> Array:
        jumps = Jumps(self.size, self.source, self.target, chance)
        if self.band:
            return self.band.traffic(jumps)
        sweep = compiled(_sweep, "the solver of large chains")
        traffic = traffic.copy()
        for backward in (False, True):
            sweep(self._starts, self.source, chance, traffic, backward, 0.0)
        flow = jumps.flows(traffic)
        coarser = self.coarser = self.coarser or self._coarsen(flow)
        if coarser.size > 1:
            between = totals_by(self._place, flow)[: len(coarser.source)]
            lumped, leaving = Jumps.of(coarser.size, coarser.source, coarser.target, between)
            balanced = coarser.cycle(lumped.chance, scaled(leaving))
            if not coarser.band and 2 * len(coarser.source) < len(self.source):
                balanced = coarser.cycle(lumped.chance, balanced)
            traffic = scaled(traffic / leaving[self._group] * balanced[self._group])
        for backward in (False, True):
            sweep(self._starts, self.source, chance, traffic, backward, 0.0)
        return scaled(traffic)


def by_cycles(jumps: Jumps, traffic: Array) -> Iterator[tuple[Array, float]]:
    """Ever better traffic, each with the largest relative change that its cycle made.

    Anderson's mixing takes the combination of the last cycles whose changes cancel best, in logarithms.
    """
    order = np.argsort(jumps.target, kind="stable")
    top, chance = _Level(jumps.size, jumps.source[order], jumps.target[order]), jumps.chance[order]
    moves, turns = deque[Array](maxlen=_WINDOW), deque[Array](maxlen=_WINDOW)
    last: tuple[Array, Array] | None = None
    while True:
        better = top.cycle(chance, traffic)
        counts = better > NEGLIGIBLE
        ratio = better / traffic
        change = np.log(ratio / ratio[better.argmax()]) * counts
        size = float(np.abs(change).max())
        yield better, size
        traffic = better
        if size > _REGROUP:
            top.coarser, last = None, None
            moves.clear()
            turns.clear()
            continue
        if last:
            moves.append(np.log(better / last[0]) * counts)
            turns.append(change - last[1])
            table = np.array(turns)
            lengths = np.linalg.norm(table, axis=1) + FLOOR
            table /= lengths[:, None]
            shares = np.linalg.lstsq(table @ table.T, table @ change, rcond=1e-10)[0] / lengths
            traffic = scaled(better * np.exp(-np.clip(shares @ np.array(moves), -1, 1)))
        last = better, change
