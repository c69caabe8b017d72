"""The lognormal distribution: H(t) = −log Φ(−z), with z = (log t − mu) / sigma.

It is SciPy's `lognorm(sigma, scale=exp(mu))`.
"""

import math
from typing import Any

import numpy as np

from ..compiled import helper, inline
from ..numbers import Array
from .family import (
    Condition,
    Family,
    Fitted,
    Form,
    Law,
    Scalar,
    Written,
    one_from_tails,
    special_functions,
)
from .inversion import MOST_STEPS, newton_step

_LOG_ROOT_2PI = math.log(2 * math.pi) / 2
#: Of the logarithm, from the mean and the standard deviation of the time.
_VARIANCE = "log(1 + ($sd / $mean) ** 2)"


@helper
def _normal_hazard(z: float) -> float:
    if z > 30:  # the first terms of the asymptotic series
        return z * z / 2 + math.log(z) + _LOG_ROOT_2PI + 1 / (z * z)
    return one_from_tails(math.erfc(-z / math.sqrt(2)) / 2, math.erfc(z / math.sqrt(2)) / 2)


@inline
def _hazards(law: Law, t: float) -> tuple[float, float]:
    _, mu, sigma, _ = law
    z = (math.log(t) - mu) / sigma
    hazard = _normal_hazard(z)
    return hazard, math.exp(hazard - z * z / 2 - _LOG_ROOT_2PI) / (sigma * t)


@helper
def _time_at(law: Law, hazard: float) -> float:
    code, mu, sigma, _ = law
    # Start from the leading term of the nearer tail.
    z = math.sqrt(2 * hazard) - 1 if hazard > 0.5 else 1 - math.sqrt(-2 * math.log(hazard))
    standard = math.exp(z)
    for _ in range(MOST_STEPS):
        found, rate = _hazards((code, 0.0, 1.0, 0.0), standard)
        standard, done = newton_step(standard, found, rate, hazard)
        if done:
            break
    return math.exp(mu + sigma * math.log(standard))


class _Fitted(Fitted):
    name, parameters = "lognormal", ("mu", "sigma")

    def values(self, point: Array, pivot: float) -> tuple[Any, ...]:
        sigma = np.exp(-point[1])
        return np.log(pivot) + sigma * special_functions().ndtri_exp(-np.exp(point[0])), sigma

    def hazard(self, time: Array, *values: float) -> Array:
        mu, sigma = values
        return np.asarray(-special_functions().log_ndtr((mu - np.log(time)) / sigma))

    def log_density(self, time: Array, *values: float) -> Array:
        mu, sigma = values
        log_time = np.log(time)
        return np.asarray(-0.5 * ((log_time - mu) / sigma) ** 2 - log_time - np.log(sigma * np.sqrt(2 * np.pi)))


class Lognormal(Family):
    title = "lognormal"
    parameters = ("mu", "sigma")
    keys = {
        "mu": Written("mu", "The mean of the time's natural logarithm."),
        "sigma": Written("sigma", "The standard deviation of the time's natural logarithm."),
        "mean": Written("span", "The mean time; with sd, in place of mu and sigma."),
        "sd": Written("span", "The standard deviation of the time."),
    }
    forms = (
        Form(parameters),
        Form(
            ("mean", "sd"),
            (f"log($mean) - {_VARIANCE} / 2", f"sqrt({_VARIANCE})"),
            (Condition(f"sqrt({_VARIANCE})", "sigma", "sd is too far from mean in size."),),
        ),
    )
    scalar = Scalar(_hazards, _time_at)
    fitted = _Fitted()

    def hazards(self, t: Array, *p: Array) -> tuple[Array, Array]:
        mu, sigma = p
        z = (np.log(t) - mu) / sigma
        hazard = -special_functions().log_ndtr(-z)
        return hazard, np.exp(hazard - z * z / 2) / (sigma * np.sqrt(2 * np.pi))

    def time_at(self, hazard: Array, *p: Array) -> Array:
        mu, sigma = p
        return np.asarray(np.exp(mu - sigma * special_functions().ndtri_exp(-hazard)))

    def standard(self, *p: float) -> tuple[float, tuple[float, ...]]:
        mu, sigma = p
        return float(np.exp(mu)), (0.0, sigma)

    def mean(self, *p: Array) -> Array:
        mu, sigma = p
        return np.exp(mu + sigma * sigma / 2)
