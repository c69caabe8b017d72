"""Gauss rules that stand for a random time, or for a sum of such times, by a few values with their chances.

A rule of q points has the distribution's first 2q − 1 moments m. With H₀ = [mᵢ₊ⱼ] = L·Lᵀ and H₁ = [mᵢ₊ⱼ₊₁], its
points are the eigenvalues of the Jacobi matrix L⁻¹·H₁·L⁻ᵀ, and its chances are the squared first components of the
eigenvectors. The method is that of Golub and Welsch, "Calculation of Gauss quadrature rules", Math. Comp. 23 (1969),
as the NAG Library's page on d01td describes it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...numbers import Array

#: A time whose standard deviation is this share of its mean, or less, is fixed.
_NO_SPREAD = 1e-9
_ROUNDING = 1e-13


class Rule(NamedTuple):
    """Values and their weights."""

    values: Array
    weights: Array

    @property
    def mean(self) -> float:
        return float(self.values @ self.weights / self.weights.sum())

    @property
    def deviation(self) -> float:
        return math.sqrt((self.values - self.mean) ** 2 @ self.weights / self.weights.sum())

    @property
    def fixed(self) -> bool:
        return len(self.values) == 1 or self.deviation <= _NO_SPREAD * self.mean

    def weighted(self, factor: float) -> "Rule":
        return Rule(self.values, factor * self.weights)


NO_TIME = Rule(np.zeros(1), np.ones(1))


def pooled(rules: Sequence[Rule]) -> Rule:
    """All their values, in order. Those that differ by rounding alone are one."""
    values, weights = (np.concatenate(column) for column in zip(*rules, strict=True))
    order = np.argsort(values)
    values = values[order]
    firsts = np.flatnonzero(np.diff(values, prepend=-np.inf) > _ROUNDING * np.abs(values))
    return Rule(values[firsts], np.add.reduceat(weights[order], firsts))


def followed_by(first: Rule, second: Rule) -> Rule:
    """Of the sum of two independent times."""
    values = np.add.outer(first.values, second.values)
    return pooled([Rule(values.ravel(), np.outer(first.weights, second.weights).ravel())])


def of_sums(term: Rule, counts: Array, points: int) -> Rule:
    """For each count n, the rule of a sum of n independent terms, as (count, point). Its cumulants are n times theirs.

    Raises `LinAlgError` if the moments are too far apart for floating point.
    """
    if term.fixed:
        return Rule(term.mean * counts[:, None], np.ones((len(counts), 1)))
    standard = (term.values - term.mean) / term.deviation
    term_moments = term.weights @ np.vander(standard, 2 * points, increasing=True) / term.weights.sum()
    orders = np.arange(2 * points)
    cumulants = _cumulants(term_moments)[:, None] * counts ** (1 - orders[:, None] / 2)
    moments = _moments(cumulants).T
    hankel = np.add.outer(orders[:points], orders[:points])
    whitening = np.linalg.inv(np.linalg.cholesky(moments[:, hankel]))
    jacobi = whitening @ moments[:, hankel + 1] @ whitening.transpose(0, 2, 1)
    nodes, vectors = np.linalg.eigh(jacobi)
    values = term.mean * counts[:, None] + term.deviation * np.sqrt(counts)[:, None] * nodes
    return Rule(values, vectors[:, 0] ** 2)


def condensed(rule: Rule, points: int) -> Rule:
    """A rule of few points with the same total weight and first moments."""
    values, chances = of_sums(rule, np.ones(1), points)
    return Rule(values[0], chances[0] * rule.weights.sum())


def _cumulants(moments: Array) -> Array:
    """κₙ = mₙ − Σ C(n − 1, k − 1)·κₖ·mₙ₋ₖ, over 0 < k < n."""
    cumulants = np.zeros_like(moments)
    for n in range(1, len(moments)):
        cumulants[n] = moments[n] - sum(math.comb(n - 1, k - 1) * cumulants[k] * moments[n - k] for k in range(1, n))
    return cumulants


def _moments(cumulants: Array) -> Array:
    """The same identity, solved for the moments."""
    moments = np.ones_like(cumulants)
    for n in range(1, len(cumulants)):
        moments[n] = sum(math.comb(n - 1, k - 1) * cumulants[k] * moments[n - k] for k in range(1, n + 1))
    return moments
