"""The Weibull distribution: H(t) = (t / scale)^shape.

It is SciPy's `weibull_min(shape, scale=scale)`.
"""

import math
from typing import Any

import numpy as np

from ..compiled import inline
from ..numbers import Array
from .family import (
    Family,
    Fitted,
    Form,
    Law,
    Scalar,
    Written,
    special_functions,
)

#: Below this, `math.gamma` could overflow, which it raises as an error.
_LEAST_PLAIN_SHAPE = 0.01


@inline
def _hazards(law: Law, t: float) -> tuple[float, float]:
    _, shape, scale, _ = law
    hazard = math.exp(min(shape * math.log(t / scale), 600.0))
    return hazard, shape * hazard / t


@inline
def _time_at(law: Law, hazard: float) -> float:
    _, shape, scale, _ = law
    return scale * math.exp(math.log(hazard) / shape)


class _Fitted(Fitted):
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


class Weibull(Family):
    title = "Weibull"
    parameters = ("shape", "scale")
    keys = {
        "shape": Written("shape", "The shape, β: above 1 for wear-out."),
        "scale": Written("span", "The characteristic life, η."),
    }
    forms = (Form(parameters),)
    scalar = Scalar(_hazards, _time_at)
    fitted = _Fitted()

    def hazards(self, t: Array, *p: Array) -> tuple[Array, Array]:
        return self.hazards_with_log(t, np.log(t), *p)

    def hazards_with_log(self, t: Array, log_t: Array, *p: Array) -> tuple[Array, Array]:
        shape, scale = p
        hazard = np.exp(np.minimum(shape * (log_t - np.log(scale)), 600))
        return hazard, shape * hazard

    def time_at(self, hazard: Array, *p: Array) -> Array:
        shape, scale = p
        return scale * hazard ** (1 / shape)

    def standard(self, *p: float) -> tuple[float, tuple[float, ...]]:
        shape, scale = p
        return scale, (shape, 1.0)

    def mean(self, *p: Array) -> Array:
        shape, scale = p
        if np.size(shape) == 1 and shape > _LEAST_PLAIN_SHAPE:  # so most studies never wait for SciPy's import
            return np.asarray(scale * np.full(np.shape(shape), math.gamma(1 + 1 / np.ravel(shape)[0])))
        return np.asarray(scale * special_functions().gamma(1 + 1 / shape))

    def power(self, *p: Array) -> Array:
        return p[0]
