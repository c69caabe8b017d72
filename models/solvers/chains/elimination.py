"""The stationary vector of an irreducible chain, by taking out its states one after another.

Taking out state k sends what entered it on to where it would have gone:

    aᵢⱼ ← aᵢⱼ + aᵢₖ aₖⱼ / sₖ,   with sₖ = Σⱼ aₖⱼ over the other states that are left.

Afterwards xₖ = Σᵢ xᵢ aᵢₖ / sₖ puts the states back. Since sₖ is a sum, and not one less the diagonal, nothing is ever
subtracted, and the rarest state is as accurate as the likeliest however seldom groups of states exchange.
This is the algorithm of Grassmann, Taksar and Heyman, as documented for QuantEcon's `gth_solve`.
"""

import math
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...compiled import compiled
from ...numbers import Array, Flags, Indices, add_up
from .jumps import FLOOR, Jumps, scaled, totals_by

#: The most entries times candidates that are held at once.
_MOST_ENTRIES = 4_000_000
#: So many entries are updated sooner one by one than by a table of indices.
_FEW_PAIRS = 6
_WIDEST = 1e150
#: A state is cheap to take out if its ways in times its ways out are at most this.
_CHEAP = 16
#: Rounds end before they leave this many times the edges that there were at first.
_MOST_FILL = 1.2
#: A round of cheap states is worth its pass over all edges if it takes out this share of the states.
_WORTH_A_ROUND = 0.03


class _Step(NamedTuple):
    """A state that is taken out: the earlier ones that lead `into` it and `out` of it, and those edges' entries."""

    state: int
    into: Indices
    out: Indices
    entering: slice
    leaving: slice


class Plan(NamedTuple):
    """The steps for a small graph, which serve a whole batch and touch only entries that are not zero.

    `place` numbers the `entries` of the matrix that are ever filled, and `start` is the place of each edge. Those of
    one step lie side by side, so that it reads them without a copy. Entry 0 takes all of the diagonal, and is not read.
    """

    steps: list[_Step]
    work: float
    place: Indices
    entries: int
    start: Indices

    @classmethod
    def of(cls, size: int, source: Indices, target: Indices) -> "Plan":
        linked = np.zeros((size, size), dtype=bool)
        linked[source, target] = True
        place = np.zeros((size, size), dtype=np.int32)
        steps, work, entries = [], 0.0, 1
        for k in range(size - 1, 0, -1):
            into, out = np.flatnonzero(linked[:k, k]), np.flatnonzero(linked[k, :k])
            linked[into, :k] |= linked[k, :k]
            first, middle, entries = entries, entries + len(into), entries + len(into) + len(out)
            place[into, k], place[k, out] = np.arange(first, middle), np.arange(middle, entries)
            steps.append(_Step(k, into, out, slice(first, middle), slice(middle, entries)))
            work += len(into) * len(out)
        return cls(steps, work, place, entries, place[source, target])

    def stationary(self, weights: Array) -> Array:
        """From weights as (edge, candidate), x as (node, candidate)."""
        most = max(1, _MOST_ENTRIES // self.entries)
        if weights.shape[1] <= most:
            return self._solve(weights)
        return np.hstack([self._solve(weights[:, i : i + most]) for i in range(0, weights.shape[1], most)])

    def _solve(self, weights: Array) -> Array:
        a = add_up(self.start, weights, self.entries)
        for step in self.steps:
            self._take_out(a, step)
        x = np.ones((len(self.place), weights.shape[1]))
        for step in reversed(self.steps):
            if len(step.into) == 1:
                np.multiply(x[step.into[0]], a[step.entering.start], out=x[step.state])
            else:
                x[step.state] = (x[step.into] * a[step.entering]).sum(axis=0)
        if x.min() > 1 / _WIDEST and x.max() < _WIDEST:
            return x
        # A state too rare for floating point may lead on to likely ones, so go by logarithms.
        logs = np.zeros_like(x)
        for step in reversed(self.steps):
            logs[step.state] = np.logaddexp.reduce(logs[step.into] + np.log(a[step.entering]), axis=0)
        return np.asarray(np.exp(logs - logs.max(axis=0)))

    def _take_out(self, a: Array, step: _Step) -> None:
        """Leaves aᵢₖ / sₖ in the place of aᵢₖ."""
        entering, leaving = a[step.entering], a[step.leaving]
        if len(leaving) == 1:  # as after most repairs, and then nothing is shared out
            total, onward = leaving[0], entering[:, None]
        else:
            total = leaving.sum(axis=0)
            onward = entering[:, None] * (leaving / total)
        if len(entering) * len(leaving) > _FEW_PAIRS:
            a[self.place[step.into[:, None], step.out]] += onward
        else:
            for (row, i), (column, j) in product(enumerate(step.into.tolist()), enumerate(step.out.tolist())):
                if i != j:
                    a[self.place[i, j]] += onward[row, column]
        entering /= total


def _eliminate_band(a: Any, width: int, x: Any, exponent: Any) -> None:
    """`a[i, j - i + width]` is the chance of a jump from i to j. The traffic comes out as x · 2^exponent."""
    size = len(x)
    for k in range(size - 1, 0, -1):
        first = max(k - width, 0)
        leaving, total = a[k, first - k + width : width], FLOOR
        for chance in leaving:
            total += chance
        for i in range(first, k):
            share = a[i, k - i + width] = a[i, k - i + width] / total
            if share > FLOOR:
                row = a[i, first - i + width : k - i + width]
                for j in range(len(row)):
                    row[j] += share * leaving[j]
    x[0] = 1.0
    for k in range(1, size):
        first, inflow, largest = max(k - width, 0), 0.0, FLOOR
        for i in range(first, k):
            inflow += x[i] * a[i, k - i + width]
            largest = max(largest, x[i])
        x[k], exponent[k] = inflow, exponent[k - 1]
        largest = max(largest, inflow)
        if not 1e-4 < largest < 1e4:
            shift = int(math.log2(largest))
            for i in range(first, k + 1):
                x[i] *= 2.0**-shift
                exponent[i] += shift


class Band(NamedTuple):
    """Each state's `place` in an order that keeps all edges within `width` of the diagonal, and so all fill too."""

    place: Indices
    width: int

    @classmethod
    def of(cls, size: int, source: Indices, target: Indices) -> "Band":
        """By SciPy's reverse Cuthill-McKee ordering."""
        from scipy.sparse import csgraph, csr_array

        links = csr_array((np.ones(len(source), dtype=np.float32), (source, target)), (size, size))
        place = np.argsort(csgraph.reverse_cuthill_mckee(links))
        return cls(place, int(np.abs(place[source] - place[target]).max(initial=1)))

    @property
    def entries(self) -> int:
        return len(self.place) * (2 * self.width + 1)

    @property
    def work(self) -> float:
        return self.width**2 * (len(self.place) - 2 * self.width / 3)

    def traffic(self, jumps: Jumps) -> Array:
        row, column = self.place[jumps.source], self.place[jumps.target]
        a = totals_by(row * 2 * self.width + column + self.width, jumps.chance, self.entries)
        x, exponent = np.empty(jumps.size), np.zeros(jumps.size, dtype=np.int64)
        compiled(_eliminate_band, "the solver of large chains")(a.reshape(jumps.size, -1), self.width, x, exponent)
        shift = np.maximum(exponent - exponent.max(), -2000).astype(np.int32)
        return np.asarray(scaled(np.ldexp(x, shift))[self.place])


class Round(NamedTuple):
    """States that were taken out together, and what puts them back."""

    kept: Flags
    into: Any
    leaving: Array


def reduced(jumps: Jumps, least: int) -> tuple[Jumps, list[Round]]:
    """The chain without the states that can go at next to no fill, such as all of a queue, a ring or a tree.

    Each round takes out many states, no two of them neighbours, by one sparse product. It stops at `least` states.
    """
    rounds: list[Round] = []
    most_edges = _MOST_FILL * len(jumps.source)
    while jumps.size > least and (gone := _cheap_states(jumps)).mean() >= _WORTH_A_ROUND:
        smaller, done = _without(jumps, gone)
        if len(smaller.source) > most_edges:
            break
        jumps = smaller
        rounds.append(done)
    return jumps, rounds


def restored(traffic: Array, rounds: list[Round]) -> Array:
    """The traffic of the whole chain, from that of the reduced one."""
    for kept, into, leaving in reversed(rounds):
        whole = np.empty(len(kept))
        whole[kept] = scaled(traffic / leaving)
        whole[~kept] = whole[kept] @ into
        traffic = scaled(whole)
    return traffic


def _cheap_states(jumps: Jumps) -> Flags:
    """Of two cheap neighbours the cheaper goes, and a lot decides between equals."""
    size, source, target, _ = jumps
    ways_out, ways_in = np.bincount(source, minlength=size), np.bincount(target, minlength=size)
    cost = ways_in * ways_out
    cheap: Flags = (cost <= _CHEAP) | (np.minimum(ways_in, ways_out) == 1)
    if cheap.mean() >= _WORTH_A_ROUND:
        lot = np.log2(cost).round() + np.random.default_rng(size).random(size)
        both = cheap[source] & cheap[target]
        one, other = source[both], target[both]
        cheap[np.where(lot[one] > lot[other], one, other)] = False
    return cheap


def _without(jumps: Jumps, gone: Flags) -> tuple[Jumps, Round]:
    from scipy.sparse import csr_array

    kept = ~gone
    matrix = csr_array((jumps.chance, (jumps.source, jumps.target)), (jumps.size, jumps.size))
    rows = matrix[kept]
    into, onward = rows[:, gone], matrix[gone][:, kept]
    # Scaled up, so that no product underflows and drops its edge.
    lift = FLOOR**-0.5
    through = (rows[:, kept] / FLOOR + (into * lift) @ (onward * lift)).tocoo()
    smaller, leaving = Jumps.of(int(kept.sum()), through.row, through.col, np.maximum(through.data * FLOOR, FLOOR))
    return smaller, Round(kept, into, leaving)
