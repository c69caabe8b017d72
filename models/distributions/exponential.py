"""The exponential distribution: H(t) = rate · t."""

from typing import Any

import numpy as np

from ..compiled import inline
from ..numbers import Array
from .family import Family, Fitted, Form, Law, Scalar, Written


@inline
def _hazards(law: Law, t: float) -> tuple[float, float]:
    rate = law[1]
    return rate * t, rate


@inline
def _time_at(law: Law, hazard: float) -> float:
    return hazard / law[1]


class _Fitted(Fitted):
    name, parameters = "exponential", ("mean",)

    def values(self, point: Array, pivot: float) -> tuple[Any, ...]:
        return (pivot * np.exp(-point[0]),)

    def hazard(self, time: Array, *values: float) -> Array:
        return time / values[0]

    def log_density(self, time: Array, *values: float) -> Array:
        return np.asarray(-time / values[0] - np.log(values[0]))


class Exponential(Family):
    title = "exponential"
    parameters = ("rate",)
    keys = {
        "mean": Written("span", "The mean time."),
        "rate": Written("rate", "Events per unit of time, in place of mean."),
    }
    forms = (Form(("mean",), ("1 / $mean",)), Form(("rate",)))
    scalar = Scalar(_hazards, _time_at)
    fitted = _Fitted()

    def hazards(self, t: Array, *p: Array) -> tuple[Array, Array]:
        return p[0] * t, p[0] * t

    def time_at(self, hazard: Array, *p: Array) -> Array:
        return hazard / p[0]

    def standard(self, *p: float) -> tuple[float, tuple[float, ...]]:
        (rate,) = p
        return float(np.divide(1.0, rate)), (1.0,)

    def mean(self, *p: Array) -> Array:
        return 1 / p[0]

    def power(self, *p: Array) -> Array:
        return np.ones(1)
