"""Finds the top of a log-likelihood, and refuses when the records do not define one."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..numbers import Array

_STEP = 2e-4  # of the finite differences
_ITERATIONS = 80
_LARGEST_ERROR = 5.0  # a standard error of a logarithm: a factor of 18,000 either way at 95%


class FitError(ValueError):
    """The records do not support a fit. The message says why."""


@dataclass(frozen=True)
class Maximum:
    """The best point, the log-likelihood there, and the inverse of the observed information."""

    point: Array
    log_likelihood: float
    covariance: Array

    def aicc(self, records: float) -> float | None:
        return aicc(self.log_likelihood, len(self.point), records)

    def of(self, part: slice) -> "Maximum":
        """These coordinates alone."""
        return Maximum(self.point[part], self.log_likelihood, self.covariance[part, part])

    def given(self, part: slice) -> Callable[[Array], Array]:
        """The whole point for any values of these coordinates. The others follow by their regression on them."""
        regression = self.covariance[:, part] @ np.linalg.inv(self.covariance[part, part])
        return lambda own: self.point + regression @ (own - self.point[part])


def aicc(log_likelihood: float, parameters: int, records: float) -> float | None:
    """Akaike's criterion for k parameters and n records, 2kn / (n − k − 1) − 2 log L; None if n is too small."""
    if records <= parameters + 1:
        return None
    return 2 * parameters * records / (records - parameters - 1) - 2 * log_likelihood


def maximise(log_likelihood: Callable[[Array], float], start: Array) -> Maximum | None:
    """Damped Newton ascent over coordinates of order one. None if there is no finite, well-defined maximum.

    The step is |H|⁻¹g, for the gradient g and the Hessian H with its eigenvalues made positive, so it always leads
    uphill. It is halved until the likelihood rises.
    """
    with np.errstate(all="ignore"):
        point, value = start, log_likelihood(start)
        for _ in range(_ITERATIONS):
            gradient, hessian = _derivatives(log_likelihood, point, value)
            if not np.isfinite(hessian).all():
                return None
            curvatures, axes = np.linalg.eigh(-hessian)
            step = axes @ (axes.T @ gradient / np.maximum(np.abs(curvatures), 1e-9))
            if gradient @ step < 1e-9 + 1e-13 * abs(value):
                if curvatures[0] < max(_LARGEST_ERROR**-2, 1e-6 * abs(value) * _STEP):
                    return None
                return Maximum(point + step, value, (axes / curvatures) @ axes.T)
            step /= max(1.0, np.abs(step).max() / 1.5)
            for _ in range(25):
                if value < (trial := log_likelihood(point + step)) < np.inf:
                    break
                step /= 2
            else:
                return None
            point, value = point + step, trial
    return None


def _derivatives(function: Callable[[Array], float], point: Array, value: float) -> tuple[Array, Array]:
    """The gradient and Hessian by central differences."""
    steps = _STEP * np.eye(len(point))
    up = np.array([function(point + step) for step in steps])
    down = np.array([function(point - step) for step in steps])
    bends = up + down - 2 * value
    hessian = np.diag(bends)
    for i, j in combinations(range(len(point)), 2):
        both = steps[i] + steps[j]
        bend = function(point + both) + function(point - both) - 2 * value
        hessian[i, j] = hessian[j, i] = (bend - bends[i] - bends[j]) / 2
    return (up - down) / (2 * _STEP), hessian / _STEP**2
