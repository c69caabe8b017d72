"""The semi-Markov kernel: clocks start together; which runs out first, and how long does that take?

With S the chance that none has run out, the mean time is ∫S dt and clock i wins with chance ∫hᵢS dt. Both are
integrated over log time, which makes every scale alike and removes the singularity of Weibull shapes below 1.
Panels start at each clock's quantiles and are halved until their error is small. Two common cases have a shorter way:
clocks that all candidates share are tabulated once, and Weibull times go to `power_laws.py`.

These are the embedded chain's probabilities and the mean sojourns in the two-stage method of Kumar, Kumar, Singh and
Soni, Eksploatacja i Niezawodnosc 23 (2021) 195-208.
"""

from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from ...distributions import FAMILIES
from ...errors import SolverError
from ...numbers import Array, Indices, stack
from ..quadrature import gauss, integral_series, mean_and_error
from . import power_laws
from .clock import Clock

_ORDER = 24
_TOLERANCE = 2e-11
#: A table cuts each panel into so many strips, on which a polynomial of low degree is as accurate.
_STRIPS, _STRIP_ORDER = 64, 8
#: For fewer candidates than this, power laws are integrated sooner than they are tabulated.
_FEW = 32
#: Cumulative hazards that mark panels. Before the first, so little has happened that S = 1.
_LEVELS = np.array([1e-11, 1.0, 700.0])[:, None]
_PIECE = 512

#: The candidates of some panels, their two ends, and their integrals as (integrand, panel).
_Panels = tuple[Indices, Array, Array, Array]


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
        return _of_exponentials(clocks, deadline)
    varied = max(len(value) for clock in clocks for value in clock.numbers)
    worth_a_table = varied == 1 and (len(deadline) >= _FEW or not power_laws.are_power_laws(clocks))
    if worth_a_table and np.isfinite(deadline).all():
        totals = _from_table(clocks, deadline)
    else:
        size = max(varied, len(deadline))
        deadline = np.broadcast_to(deadline, size)
        parts = (slice(start, start + _PIECE) for start in range(0, size, _PIECE))
        totals = np.hstack([_directly([clock.rows(part) for clock in clocks], deadline[part]) for part in parts])
    lasts = _chance_of_lasting(clocks, deadline)
    surplus = lasts - 1
    for clock, wins in zip(clocks, totals[1:], strict=True):
        surplus = surplus + clock.weighted(wins)
    if not np.abs(surplus).max() < 1e-8:
        raise SolverError("the chances of the competing times could not be integrated to 1e-8; check their spread")
    return Race(totals[1:], totals[0], lasts)


def _of_exponentials(clocks: Sequence[Clock], deadline: Array) -> Race:
    rate = sum((clock.values[0] * clock.weight for clock in clocks), np.zeros(1))
    exponent = -rate * deadline
    mean, lasts = np.expm1(exponent) / -rate, np.exp(exponent)
    if not rate.all():
        mean, lasts = np.where(rate > 0, mean, deadline), np.where(rate > 0, lasts, 1.0)
    wins = stack([clock.values[0] * mean for clock in clocks], len(mean))
    return Race(wins, mean, lasts)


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
    return reduce(np.add, (clock.weighted(own) for clock, (own, _) in zip(clocks, each, strict=True))), each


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
    if not power_laws.are_power_laws(clocks):
        return _by_panels(clocks, deadline)
    with np.errstate(all="ignore"):
        totals, errors = power_laws.integrals(clocks, deadline)
    accurate = (errors <= _TOLERANCE) & np.isfinite(totals)
    if len(others := np.flatnonzero(~accurate.all(axis=0))):
        totals[:, others] = _by_panels([clock.rows(others) for clock in clocks], deadline[others])
    return totals


def _by_panels(clocks: Sequence[Clock], deadline: Array) -> Array:
    edges = _edges(clocks, deadline)
    owner, _, _, integrals = _panels(clocks, edges, so_far=False)
    return _opening(clocks, np.exp(edges[0])) + _totals(owner, integrals, len(deadline))


class _Table(NamedTuple):
    """The `edges` of panels in log time, and the `places` of those among the strips.

    `series` is (power, integrand, strip): the integral from time zero, as a polynomial in the share of the strip.
    """

    edges: Array
    places: Array
    series: Array


@lru_cache(maxsize=256)
def _table(key: tuple[tuple[str, tuple[float, ...]], ...], reach: float) -> _Table:
    """For clocks that all candidates share."""
    clocks = [Clock(family, tuple(np.array(numbers[:-1])[:, None]), np.array(numbers[-1:])) for family, numbers in key]
    first_edges = _edges(clocks, np.array([reach]))
    _, low, _, _ = _panels(clocks, first_edges, so_far=True)
    edges = np.append(np.sort(low), first_edges[-1])
    places = _STRIPS * np.arange(len(edges), dtype=float)
    # The last strip has no width, and serves every deadline beyond the end.
    cuts = np.interp(np.arange(places[-1] + 2), places, edges)
    values = _integrands(clocks, cuts[:-1], cuts[1:], _STRIP_ORDER) * np.diff(cuts)[:, None]
    steps = np.hstack([_opening(clocks, np.exp(edges[:1])), values @ gauss(_STRIP_ORDER)[1]])
    before = np.cumsum(steps, axis=1)[:, :-1]
    return _Table(edges, places, np.array([before, *np.moveaxis(integral_series(values), -1, 0)]))


def _from_table(clocks: Sequence[Clock], deadline: Array) -> Array:
    """When only the deadline varies, each candidate needs just the polynomial of one strip."""
    key = tuple((clock.family, tuple(float(value[0]) for value in clock.numbers)) for clock in clocks)
    reach = np.inf
    if not any(clock.weight[0] >= 1e-3 for clock in clocks):  # no clock can be counted on to end the table
        reach = float(2 ** np.ceil(np.log2(deadline.max())))
    table, log_deadline = _table(key, reach), np.log(deadline)
    place = np.interp(log_deadline, table.edges, table.places)
    strip = place.astype(np.intp)
    share = place - strip
    totals, *lower = table.series.take(strip, axis=-1, mode="clip")[::-1]
    for coefficient in lower:
        totals *= share
        totals += coefficient
    if log_deadline.min() < table.edges[0]:
        early = log_deadline < table.edges[0]
        totals[:, early] = _opening(clocks, deadline[early])
    return np.asarray(totals)
