"""Tables of a time's density and survival, and of their sums over repeated intervals.

With a shock rate λ, the tables hold f(x)·exp(−λx) and S(x)·exp(−λx). If each interval has the length P, which may be
random, and is followed by another with the chance c, the sum of such a function g over the later intervals is

    Σₙ cⁿ·E g(x + P₁ + … + Pₙ),   n = 1, 2, …

Its first terms are added up. The rest, where g is smooth, become an integral with Gregory's end correction.
"""

import math
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...errors import NotExactForSome
from ...laws import ENDLESS, Law
from ...numbers import Array
from ..quadrature import composite_rule
from ..tails import FAR, GREGORY
from .moment_rules import NO_TIME, Rule, followed_by, of_sums, pooled
from .panels import basis, locate, nodes_of

_ORDER = 12
_MOST_TERMS = 50_000
_MOST_PANELS = 2000
_MOST_SAMPLES = 20_000_000
#: Past this cumulative hazard nothing survives, and the hazard rate may overflow.
_SPENT = 600
#: Cumulative hazards: where panels begin, those that outline a peak, and those of a curve's `quantiles`.
_QUANTILES = np.array([1e-6, 1e-3, 0.05, 0.7, 3, 9, 20, FAR])
_OUTLINE = np.array([1e-4, 0.7, 12])
_GENTLE = np.array([1e-8, 1e-5, 1e-3, 0.03, 0.4, 2, 6, 14])


class Resolution(NamedTuple):
    """How finely a candidate is solved.

    `order` is the nodes in a panel of a value function, `points` those of a rule for a random time, and `terms`
    scales how many terms of a sum are added up. `tolerance` is the relative error that one panel of a value function
    may cause, and `table_tolerance` the same for a table.
    """

    order: int
    points: int
    terms: int
    tolerance: float
    table_tolerance: float


class Curve(NamedTuple):
    """A function of age, with a `series` as (panel, power) between `edges`.

    It turns sharply at its `marks`, within the distance `blur`. Its `quantiles` divide it into gentle stretches.
    """

    edges: Array
    series: Array
    marks: Array
    blur: float
    quantiles: Array

    def at(self, ages: Array) -> Array:
        panel, powers = locate(self.edges, ages, _ORDER)
        return np.asarray(np.einsum("ij,ij->i", self.series[panel], powers))


class Tables(NamedTuple):
    """A fixed time has no density, but `atoms`: the ages at which it ends, with their chances."""

    density: Curve | None
    survival: Curve
    atoms: Rule


def later_intervals(law: Law, shock: float, carry_on: float, interval: Rule, resolution: Resolution) -> Rule:
    """Shifts s and weights w such that Σ w·g(x + s) is the sum over the later intervals."""
    typical, late, far = law.times_at(np.array([1, math.e, FAR]))
    fading = shock * interval.mean - math.log(carry_on)
    terms = min(far / interval.mean, FAR / fading if fading > 0 else math.inf) + 1
    if not interval.fixed:
        terms += 8 * math.sqrt(terms) * interval.deviation / interval.mean
        # A rule of a few points cannot stand for a sum that is spread more widely than the function it meets.
        if interval.deviation * math.sqrt(min(terms, typical / interval.mean + 1)) > late - typical:
            raise NotExactForSome("its inspections vary in length by more than its wear times do")
    spread = 1.0 if law == ENDLESS else min(1.0, math.log(late / typical))
    smooth = (law == ENDLESS or not law.kinks) and fading <= 0.2
    direct = math.ceil(resolution.terms * (1 + 1 / spread)) if smooth else math.inf
    if terms < direct + 40:
        direct = terms
    if not direct < _MOST_TERMS or math.isinf(terms):
        raise NotExactForSome("its intervals are too short beside its other times")
    counts = np.arange(1.0, int(direct) + 1)
    weights = np.ones(len(counts))
    if direct < terms:
        first = direct + 1
        log_edges = np.arange(math.log(first), math.log(terms) + spread, spread)
        log_counts, log_weights = composite_rule(log_edges, 8)
        counts = np.concatenate([counts, first + np.arange(len(GREGORY)), np.exp(log_counts)])
        weights = np.concatenate([weights, GREGORY, log_weights * np.exp(log_counts)])
    weights = weights * carry_on**counts
    if not interval.fixed and len(interval.values) < resolution.points:
        return _of_few_lengths(interval, counts, weights, resolution.points)
    return _of_counts(interval, counts, weights, resolution.points)


def _of_counts(interval: Rule, counts: Array, weights: Array, points: int) -> Rule:
    shifts, chances = of_sums(interval, counts, points)
    return Rule(shifts.ravel(), (chances * weights[:, None]).ravel())


def _of_few_lengths(interval: Rule, counts: Array, weights: Array, points: int) -> Rule:
    """The first sums have too few values for a Gauss rule, so they are listed in full."""
    listed = min(2 * points, len(counts))
    sums = accumulate([interval] * listed, followed_by)
    rules = [it.weighted(weight) for it, weight in zip(sums, weights, strict=False)]
    if listed < len(counts):
        rules.append(_of_counts(interval, counts[listed:], weights[listed:], points))
    return pooled(rules)


def own_tables(law: Law, shock: float, end: float, shortest: float, tolerance: float) -> Tables:
    """The tables of the time itself. Rounding their range lets the candidates of a search share them."""
    return _shared(law, shock, 2.0 ** math.ceil(math.log2(end)), 2.0 ** math.floor(math.log2(shortest)), tolerance)


@lru_cache(maxsize=512)
def _shared(law: Law, shock: float, end: float, shortest: float, tolerance: float) -> Tables:
    return tabulate(law, shock, end, shortest, tolerance, NO_TIME)


def tabulate(law: Law, shock: float, end: float, shortest: float, tolerance: float, terms: Rule) -> Tables:
    """The tables up to the age `end`, summed over the `terms`.

    Panels are halved until the error of each is small beside the function's integral up to there, or up to the
    `shortest` interval if that is later. So an early failure keeps its relative accuracy, however rare it is.
    """
    marks, blur = _marks(law, terms, end)
    seeds = [np.array([0, min(shortest, end), end]), marks, _steps(shortest, end)]
    opening, quantiles = 0.0, np.empty(0)
    if terms is NO_TIME:
        early = _early_ages(law, shock, shortest)
        seeds += [early, law.times_at(_QUANTILES), _QUANTILES[-5:] / shock]
        if not law.kinks:
            quantiles = law.times_at(_GENTLE)
        if len(early):
            opening = early.min()
    edges = np.unique(np.minimum(np.concatenate(seeds), end))
    edges = edges[(edges == 0) | (edges >= opening)]
    low, high = edges[:-1], edges[1:]
    values = _sample(law, shock, terms, low, high)
    if opening:  # the density may be infinite at zero, so its mean stands in
        values[0, 0] = -np.expm1(-law.hazards(high[:1])[0]) / high[0]
    integrals = np.cumsum(np.abs(values) @ basis(_ORDER).to_mean * (high - low), axis=1)
    starts, series = [], []
    while True:
        error = np.abs(values @ basis(_ORDER).to_tail.T).sum(axis=-1) * (high - low)
        level = integrals[:, edges[1:-1].searchsorted(np.maximum(high, shortest))]
        rough = (error > tolerance * level + 1e-60).any(axis=0) & (high - low > 1e-11 * high) & (high > opening)
        starts.append(low[~rough])
        series.append(values[:, ~rough] @ basis(_ORDER).to_powers.T)
        if not rough.any():
            break
        middle = (low[rough] + high[rough]) / 2
        low, high = np.concatenate([low[rough], middle]), np.concatenate([middle, high[rough]])
        if len(starts) > 60:
            raise NotExactForSome("one of its distributions is too steep to integrate")
        values = _sample(law, shock, terms, low, high)
    order = np.argsort(np.concatenate(starts))
    edges = np.append(np.concatenate(starts)[order], end)
    density, survival = (Curve(edges, part[order], marks, blur, quantiles) for part in np.concatenate(series, axis=1))
    return Tables(None if law.fixed else density, survival, _atoms(law, shock, terms, end))


def _steps(start: float, end: float) -> Array:
    """Ages that grow fourfold from one to the other."""
    return np.asarray(start * 4.0 ** np.arange(math.log(end / start, 4)))


def _marks(law: Law, terms: Rule, end: float) -> tuple[Array, float]:
    """The ages at which the sum has a kink or a narrow peak, and the width of such a peak."""
    outline = np.array(law.kinks) if law.kinks else law.times_at(_OUTLINE)
    blur = 0.0 if law.kinks else float(outline[-1] - outline[0])
    if terms is not NO_TIME and blur > terms.values[0]:  # the peaks of the terms run together
        return np.empty(0), blur
    marks = np.subtract.outer(outline, terms.values).ravel()
    return marks[(marks > 0) & (marks < end)], blur


def _early_ages(law: Law, shock: float, shortest: float) -> Array:
    """Ages that shrink towards zero, where the density may be singular, until what lies below cannot matter."""
    if law.kinks or law.family == "exponential":
        return np.empty(0)
    scale = min(shortest, law.time_at(0.7), 1 / shock if shock else math.inf)
    ages = scale / 3.0 ** np.arange(19)
    hazard = law.hazards(ages)[0]
    return ages[: np.count_nonzero(hazard > 1e-9 * hazard[0]) + 1]


def _sample(law: Law, shock: float, terms: Rule, low: Array, high: Array) -> Array:
    """The density and the survival at the nodes of these panels, as (function, panel, node)."""
    if len(low) > _MOST_PANELS or len(low) * _ORDER * len(terms.values) > _MOST_SAMPLES:
        raise NotExactForSome("its intervals are too short beside its other times")
    ages = nodes_of(low, high, _ORDER)[..., None] + terms.values
    hazard, rate = law.hazards(ages)
    rate = np.where(hazard < _SPENT, rate, 0.0)
    survival = np.exp(-hazard - shock * ages)
    return np.array([(rate * survival) @ terms.weights, survival @ terms.weights])


def _atoms(law: Law, shock: float, terms: Rule, end: float) -> Rule:
    if not law.fixed or law == ENDLESS:
        return Rule(np.empty(0), np.empty(0))
    ages = law.mean - terms.values
    within = (ages > 0) & (ages <= end)
    return Rule(ages[within], terms.weights[within] * math.exp(-shock * law.mean))
