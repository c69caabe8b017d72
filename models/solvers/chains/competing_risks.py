"""The semi-Markov kernel: clocks start together; which runs out first, and how long does that take?

With S the chance that none has run out, the mean time is ∫S dt and clock i wins with chance ∫hᵢS dt. Both are
integrated over log time, which makes every scale alike and removes the singularity of Weibull shapes below 1.
Panels start at each clock's quantiles and are halved until their error is small.

These are the embedded chain's probabilities and the mean sojourns in the two-stage method of Kumar, Kumar, Singh and
Soni, Eksploatacja i Niezawodnosc 23 (2021) 195-208.
"""

from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from ...distributions import FAMILIES
from ...errors import SolverError
from ...numbers import Array, Indices
from ..quadrature import gauss, mean_and_error

_ORDER = 24
_TOLERANCE = 2e-11
#: A table cuts each panel into so many strips, on which a rule of low order is as accurate.
_STRIPS, _STRIP_ORDER = 96, 4
#: Cumulative hazards that mark panels. Before the first, so little has happened that S = 1.
_LEVELS = np.array([1e-11, 1.0, 700.0])[:, None]
_PIECE = 512

#: The candidates of some panels, their two ends, and their integrals as (integrand, panel).
_Panels = tuple[Indices, Array, Array, Array]


class Clock(NamedTuple):
    """A random time. Its hazard counts `weight` times: the number of copies, or the chance that it ends the race."""

    family: str
    values: tuple[Array, ...]
    weight: Array

    def rows(self, rows: Indices | slice) -> "Clock":
        *values, weight = (v if len(v) == 1 else v[rows] for v in self.numbers)
        return Clock(self.family, tuple(values), weight)

    @property
    def numbers(self) -> tuple[Array, ...]:
        return (*self.values, self.weight)


class Race(NamedTuple):
    """`wins` is ∫hᵢS dt as (clock, candidate), without the weight; `lasts` is the chance of reaching the deadline."""

    wins: Array
    mean: Array
    lasts: Array


def race(clocks: Sequence[Clock], deadline: Array) -> Race:
    """The race between random clocks, cut short at the deadline, which may be infinite."""
    if len(clocks) == 1 and np.isinf(deadline).all() and (clocks[0].weight == 1).all():
        return Race(np.ones((1, 1)), FAMILIES[clocks[0].family].mean(*clocks[0].values), np.zeros(1))
    if all(clock.family == "exponential" for clock in clocks):
        rate = sum((clock.values[0] * clock.weight for clock in clocks), np.zeros(1))
        mean = np.where(rate > 0, -np.expm1(-rate * deadline) / rate, deadline)
        wins = np.array([clock.values[0] * mean for clock in clocks]).reshape(len(clocks), len(mean))
        return Race(wins, mean, np.where(rate > 0, np.exp(-rate * deadline), 1.0))
    varied = max(len(value) for clock in clocks for value in clock.numbers)
    if varied == 1 and np.isfinite(deadline).all():
        totals = _from_table(clocks, deadline)
    else:
        size = max(varied, len(deadline))
        deadline = np.broadcast_to(deadline, size)
        parts = (slice(start, start + _PIECE) for start in range(0, size, _PIECE))
        totals = np.hstack([_directly([clock.rows(part) for clock in clocks], deadline[part]) for part in parts])
    lasts = _chance_of_lasting(clocks, deadline)
    whole = lasts + sum(clock.weight * wins for clock, wins in zip(clocks, totals[1:], strict=True))
    if not (np.abs(whole - 1) < 1e-8).all():
        raise SolverError("the chances of the competing times could not be integrated to 1e-8; check their spread")
    return Race(totals[1:], totals[0], lasts)


def _chance_of_lasting(clocks: Sequence[Clock], deadline: Array) -> Array:
    """S at the deadline. Past the end of a bounded time it is exactly zero: any leak would change the long run."""
    possible = np.isfinite(deadline)
    hazard, _ = _hazards(clocks, np.where(possible, deadline, 1.0))
    for clock in clocks:
        family = FAMILIES[clock.family]
        if family.bounded:
            greatest = family.kinks(*clock.values)[-1]
            possible = possible & ((deadline < greatest) | (clock.weight == 0))
    return np.where(possible, np.exp(-hazard), 0.0)


def _hazards(clocks: Sequence[Clock], t: Array, log_t: Array | None = None) -> tuple[Array, list[tuple[Array, Array]]]:
    """The weighted sum of the cumulative hazards; and for each clock its own H and t·h."""
    if log_t is None:
        log_t = np.log(t)
    each = [FAMILIES[clock.family].hazards_with_log(t, log_t, *clock.values) for clock in clocks]
    shares = []
    for clock, (hazard, _) in zip(clocks, each, strict=True):
        if (clock.weight != 1).any():
            hazard = clock.weight * hazard
        shares.append(hazard)
    return reduce(np.add, shares), each


def _integrands(clocks: Sequence[Clock], low: Array, high: Array, order: int = _ORDER) -> Array:
    """t·S and t·hᵢ·S at the nodes of panels in log time, as (integrand, panel, node)."""
    log_t = low + (high - low) * gauss(order)[0][:, None]  # panels last, for NumPy is slow along short axes
    t = np.exp(log_t)
    total, each = _hazards(clocks, t, log_t)
    survival = np.exp(-total)
    values = np.empty((len(clocks) + 1, *t.shape))
    for row, factor in zip(values, (t, *(rate for _, rate in each)), strict=True):
        np.multiply(factor, survival, out=row)
    return values.swapaxes(1, 2)


def _opening(clocks: Sequence[Clock], t: Array) -> Array:
    """The integrals up to a time so early that S = 1."""
    return np.array(np.broadcast_arrays(t, *(own for own, _ in _hazards(clocks, t)[1])))


def _edges(clocks: Sequence[Clock], deadline: Array) -> Array:
    """The first panels' edges in log time, as (edge, candidate)."""
    marks = []
    start = end = deadline
    for clock in clocks:
        family = FAMILIES[clock.family]
        quantiles = family.time_at(_LEVELS / np.clip(clock.weight, 1e-3, None), *clock.values)
        start = np.minimum(start, family.time_at(_LEVELS[0] / np.maximum(clock.weight, 1), *clock.values))
        end = np.where(clock.weight >= 1e-3, np.minimum(end, quantiles[-1]), end)
        marks += [*quantiles[:-1], *family.kinks(*clock.values)]
    table = np.array(np.broadcast_arrays(start, *marks, end))
    ordered = np.sort(np.clip(table, start, end), axis=0)
    return np.asarray(np.log(np.clip(ordered, 1e-300, 1e300)))


def _panels(clocks: Sequence[Clock], edges: Array, so_far: bool) -> _Panels:
    """Halves panels until they are accurate: against their candidate's total, or its total `so_far`."""
    size = edges.shape[1]
    wide = edges[1:] > edges[:-1]
    owner = np.nonzero(wide)[1]
    low, high = edges[:-1][wide], edges[1:][wide]
    settled = np.zeros((len(clocks) + 1, size))
    accepted: list[_Panels] = []
    for _ in range(40):
        mean, error = mean_and_error(_integrands([clock.rows(owner) for clock in clocks], low, high))
        integrals = mean * (high - low)
        if so_far:
            scale = _running_totals([*accepted, (owner, low, high, integrals)])[:, -len(low) :]
        else:
            scale = (settled + _totals(owner, integrals, size))[:, owner]
        good = (error * (high - low) <= _TOLERANCE * scale + 1e-60).all(axis=0)
        good |= high - low < 1e-12 * np.maximum(np.abs(low), 1)  # too narrow to halve; the sum of the chances checks it
        accepted.append((owner[good], low[good], high[good], integrals[:, good]))
        if good.all():
            owner, low, high, integrals = (np.concatenate(part, axis=-1) for part in zip(*accepted, strict=True))
            return owner, low, high, integrals
        settled += _totals(owner[good], integrals[:, good], size)
        owner, low, high = owner[~good], low[~good], high[~good]
        if len(owner) > 2000 * size:
            break
        middle = (low + high) / 2
        owner = np.tile(owner, 2)
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
    raise SolverError("the competing times could not be integrated to 1e-8; check their spread")


def _running_totals(groups: list[_Panels]) -> Array:
    """For one candidate: the integrals up to the end of each panel."""
    order = np.argsort(np.concatenate([low for _, low, _, _ in groups]))
    in_order = np.hstack([integrals for *_, integrals in groups])[:, order]
    return np.asarray(in_order.cumsum(axis=1)[:, np.argsort(order)])


def _totals(owner: Indices, integrals: Array, size: int) -> Array:
    return np.array([np.bincount(owner, row, size) for row in integrals], dtype=float)


def _directly(clocks: Sequence[Clock], deadline: Array) -> Array:
    edges = _edges(clocks, deadline)
    owner, _, _, integrals = _panels(clocks, edges, so_far=False)
    return _opening(clocks, np.exp(edges[0])) + _totals(owner, integrals, len(deadline))


@lru_cache(maxsize=256)
def _table(key: tuple[tuple[str, tuple[float, ...]], ...], reach: float) -> tuple[Array, Array]:
    """The edges of strips and the integrals up to each, for clocks that all candidates share."""
    clocks = [Clock(family, tuple(np.array(numbers[:-1])[:, None]), np.array(numbers[-1:])) for family, numbers in key]
    edges = _edges(clocks, np.array([reach]))
    _, low, high, _ = _panels(clocks, edges, so_far=True)
    cuts = np.append(np.sort(np.linspace(low, high, _STRIPS, endpoint=False), axis=None), edges[-1])
    steps = np.hstack([_opening(clocks, np.exp(edges[0])), _over_strips(clocks, cuts[:-1], cuts[1:])])
    return cuts, np.cumsum(steps, axis=1)


def _over_strips(clocks: Sequence[Clock], low: Array, high: Array) -> Array:
    return _integrands(clocks, low, high, _STRIP_ORDER) @ gauss(_STRIP_ORDER)[1] * (high - low)


def _from_table(clocks: Sequence[Clock], deadline: Array) -> Array:
    """When only the deadline varies, each candidate needs just the part of one strip."""
    key = tuple((clock.family, tuple(float(value[0]) for value in clock.numbers)) for clock in clocks)
    reach = np.inf
    if not any(clock.weight[0] >= 1e-3 for clock in clocks):  # no clock can be counted on to end the table
        reach = float(2 ** np.ceil(np.log2(deadline.max())))
    edges, sums = _table(key, reach)
    high = np.clip(np.log(deadline), edges[0], edges[-1])
    strip = np.searchsorted(edges, high, side="right") - 1
    totals = sums[:, strip] + _over_strips(clocks, edges[strip], high)
    if (early := deadline < np.exp(edges[0])).any():
        totals[:, early] = _opening(clocks, deadline[early])
    return np.asarray(totals)
