"""The distributions that can be fitted, and the coordinates they are fitted in.

A point is (log H) or (log H, log shape), where H is the cumulative hazard at a `pivot` age amid the failures.
The likelihood is nearly quadratic there even under heavy censoring, where in (shape, scale) it is a curved ridge.
So Newton's method converges quickly, and a normal law describes the uncertainty well.
The hazards here are not capped as the solvers' are, since a likelihood must keep falling in a poor fit's tail.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array = NDArray[np.float64]


class Family(ABC):
    """A distribution of positive times. `values` are its parameters, in the order of `parameters`."""

    name: str
    parameters: tuple[str, ...]

    @abstractmethod
    def values(self, point: Array, pivot: float) -> tuple[Any, ...]:
        """The parameters at `point`, whose first axis runs over the coordinates."""

    @abstractmethod
    def hazard(self, time: Array, *values: float) -> Array:
        """The cumulative hazard, -log P(T > time)."""

    @abstractmethod
    def log_density(self, time: Array, *values: float) -> Array:
        """The logarithm of the probability density."""


class Exponential(Family):
    name, parameters = "exponential", ("mean",)

    def values(self, point: Array, pivot: float) -> tuple[Any, ...]:
        return (pivot * np.exp(-point[0]),)

    def hazard(self, time: Array, *values: float) -> Array:
        return time / values[0]

    def log_density(self, time: Array, *values: float) -> Array:
        return np.asarray(-time / values[0] - np.log(values[0]))


class Weibull(Family):
    name, parameters = "weibull", ("shape", "scale")

    def values(self, point: Array, pivot: float) -> tuple[Any, ...]:
        shape = np.exp(point[1])
        return shape, pivot * np.exp(-point[0] / shape)

    def hazard(self, time: Array, *values: float) -> Array:
        shape, scale = values
        return (time / scale) ** shape

    def log_density(self, time: Array, *values: float) -> Array:
        shape, scale = values
        log_age = np.log(time / scale)
        return np.asarray(np.log(shape / scale) + (shape - 1) * log_age - np.exp(shape * log_age))


class Lognormal(Family):
    name, parameters = "lognormal", ("mu", "sigma")

    def values(self, point: Array, pivot: float) -> tuple[Any, ...]:
        sigma = np.exp(-point[1])
        return np.log(pivot) + sigma * special.ndtri_exp(-np.exp(point[0])), sigma

    def hazard(self, time: Array, *values: float) -> Array:
        mu, sigma = values
        return np.asarray(-special.log_ndtr((mu - np.log(time)) / sigma))

    def log_density(self, time: Array, *values: float) -> Array:
        mu, sigma = values
        log_time = np.log(time)
        return np.asarray(-0.5 * ((log_time - mu) / sigma) ** 2 - log_time - np.log(sigma * np.sqrt(2 * np.pi)))


class Gamma(Family):
    name, parameters = "gamma", ("shape", "scale")

    def values(self, point: Array, pivot: float) -> tuple[Any, ...]:
        hazard, shape = np.exp(point[0]), np.exp(point[1])
        early, late = special.gammaincinv(shape, -np.expm1(-hazard)), special.gammainccinv(shape, np.exp(-hazard))
        return shape, pivot / np.where(hazard < 1, early, late)

    def hazard(self, time: Array, *values: float) -> Array:
        shape, scale = values
        failed = special.gammainc(shape, time / scale)
        hazard = np.asarray(-np.log1p(-failed))
        late = failed > 0.99
        hazard[late] = -np.log(special.gammaincc(shape, time[late] / scale))
        return hazard

    def log_density(self, time: Array, *values: float) -> Array:
        shape, scale = values
        age = time / scale
        return np.asarray((shape - 1) * np.log(age) - age - np.log(scale) - special.gammaln(shape))


FAMILIES: dict[str, Family] = {family.name: family for family in (Exponential(), Weibull(), Lognormal(), Gamma())}
