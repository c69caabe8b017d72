"""The gamma distribution: H(t) = −log Q(shape, t / scale), with Q the upper incomplete gamma ratio.

It is SciPy's `gamma(shape, scale=scale)`.
"""

import math
from typing import Any

import numpy as np

from ..compiled import helper, inline
from ..numbers import Array
from .family import (
    Family,
    Fitted,
    Form,
    Law,
    Scalar,
    Written,
    from_tails,
    special_functions,
)
from .inversion import MOST_STEPS, newton_step


@inline
def _both_tails(log_chance: float) -> tuple[float, float]:
    return -log_chance, -math.log1p(-min(math.exp(log_chance), 1 - 1e-16))


@helper
def gamma_tails(shape: float, x: float) -> tuple[float, float]:
    """−log P and −log Q, by the series of the lower incomplete gamma ratio or Legendre's fraction for the upper.

    With a the shape and f = xᵃ e⁻ˣ / Γ(a): P = f Σ xⁿ / (a (a + 1) … (a + n)), and
    Q = f / (x − a + 1 − 1 (1 − a) / (x − a + 3 − 2 (2 − a) / (x − a + 5 − …))).
    """
    log_front = shape * math.log(x) - x - math.lgamma(shape)
    if x < shape + 1:
        term = total = 1 / shape
        n = shape
        while term > 1e-16 * total:
            n += 1
            term *= x / n
            total += term
        return _both_tails(math.log(total) + log_front)
    depth = int(60 + 6 * math.sqrt(shape))
    fraction = x - shape + 2 * depth + 1
    for k in range(depth, 0, -1):
        fraction = x - shape + 2 * k - 1 - k * (k - shape) / fraction
    upper, lower = _both_tails(log_front - math.log(fraction))
    return lower, upper


@inline
def _hazards(law: Law, t: float) -> tuple[float, float]:
    _, shape, scale, _ = law
    x = t / scale
    hazard = gamma_tails(shape, x)[1]
    return hazard, math.exp(shape * math.log(x) - x - math.lgamma(shape) + hazard) / t


@helper
def _time_at(law: Law, hazard: float) -> float:
    _, shape, scale, _ = law
    t = shape * scale
    for _ in range(MOST_STEPS):
        found, rate = _hazards(law, t)
        t, done = newton_step(t, found, rate, hazard)
        if done:
            break
    return t


class _Fitted(Fitted):
    name, parameters = "gamma", ("shape", "scale")

    def values(self, point: Array, pivot: float) -> tuple[Any, ...]:
        hazard, shape = np.exp(point[0]), np.exp(point[1])
        early = special_functions().gammaincinv(shape, -np.expm1(-hazard))
        late = special_functions().gammainccinv(shape, np.exp(-hazard))
        return shape, pivot / np.where(hazard < 1, early, late)

    def hazard(self, time: Array, *values: float) -> Array:
        shape, scale = values
        failed = special_functions().gammainc(shape, time / scale)
        hazard = np.asarray(-np.log1p(-failed))
        late = failed > 0.99
        hazard[late] = -np.log(special_functions().gammaincc(shape, time[late] / scale))
        return hazard

    def log_density(self, time: Array, *values: float) -> Array:
        shape, scale = values
        age = time / scale
        return np.asarray((shape - 1) * np.log(age) - age - np.log(scale) - special_functions().gammaln(shape))


class Gamma(Family):
    title = "gamma"
    parameters = ("shape", "scale")
    keys = {
        "shape": Written("shape", "The shape."),
        "scale": Written("span", "The scale: the mean divided by the shape."),
    }
    forms = (Form(parameters),)
    endless = False
    scalar = Scalar(_hazards, _time_at)
    fitted = _Fitted()

    def hazards(self, t: Array, *p: Array) -> tuple[Array, Array]:
        shape, scale = p
        special = special_functions()
        x = t / scale
        hazard = from_tails(special.gammainc(shape, x), special.gammaincc(shape, x))
        return hazard, np.exp(shape * np.log(x) - x - special.gammaln(shape) + hazard)

    def time_at(self, hazard: Array, *p: Array) -> Array:
        shape, scale = p
        late = np.exp(-np.minimum(hazard, 700))  # `hazards` can tell no later time, and infinity would pass for a life
        early = special_functions().gammaincinv(shape, -np.expm1(-hazard))
        return np.asarray(scale * np.where(hazard < 0.5, early, special_functions().gammainccinv(shape, late)))

    def standard(self, *p: float) -> tuple[float, tuple[float, ...]]:
        shape, scale = p
        return scale, (shape, 1.0)

    def mean(self, *p: Array) -> Array:
        return p[0] * p[1]
