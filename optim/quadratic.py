"""Local quadratic models of an objective and its constraints, and their minimum in a box."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .problem import Floats
from .scored import Scored


def terms(dimensions: int) -> int:
    """The number of coefficients of a quadratic."""
    return (dimensions + 1) * (dimensions + 2) // 2


def responses(scored: Scored, objective: int) -> Floats:
    """The columns that a model describes: one objective, then the constraints."""
    return np.column_stack([scored.objectives[:, objective], scored.constraints])


@dataclass(frozen=True)
class Quadratic:
    """value + gradient·z + z·hessian·z / 2 for each response; z is the offset from a centre."""

    value: Floats
    gradient: Floats
    hessian: Floats
    equal: NDArray[np.bool_]
    """Which responses are constraints that must be 0, and not just at most 0."""

    def at(self, z: Floats) -> Floats:
        """Every response at the offset `z`."""
        return self.value + (self.gradient + self.hessian @ z / 2) @ z

    def minimum(self, lower: Floats, upper: Floats, margin: Floats | float = 0.0) -> Floats:
        """The offset within a box around 0 that minimises the objective with each constraint <= -margin.

        SciPy's SLSQP solves it, with the box scaled to size 1 and each response to its change across the box, so
        the answer does not depend on the units of any of them.
        """
        if self.gradient.shape == (1, 1):
            return self._minimum_on_line(lower, upper)
        from scipy.optimize import minimize

        size = np.maximum(np.maximum(upper, -lower), 1e-300)
        gradient = self.gradient * size
        hessian = self.hessian * np.outer(size, size)
        change = np.maximum(np.abs(gradient).max(axis=1), np.abs(hessian).max(axis=(1, 2)))
        change[change == 0] = 1.0
        value = np.append(0.0, self.value[1:] + margin)
        # A constraint that no point of the box can meet or break would only confuse the solver.
        value = np.clip(value, -(len(size) ** 2 + 2) * change, np.inf) / change
        unit = Quadratic(value, gradient / change[:, None], hessian / change[:, None, None], self.equal)
        limits = [
            {
                "type": kind,
                "fun": lambda z, of: -unit.at(z)[of],
                "jac": lambda z, of: -unit._slopes(z)[of],
                "args": [of],
            }
            for kind, of in (("eq", np.flatnonzero(self.equal)), ("ineq", np.flatnonzero(~self.equal)[1:]))
            if len(of)
        ]
        bounds = np.column_stack([lower / size, upper / size])
        found = minimize(
            lambda z: (unit.at(z)[0], unit._slopes(z)[0]),
            np.zeros(len(size)),
            jac=True,
            method="SLSQP",
            bounds=bounds,
            constraints=limits,
            options={"ftol": 1e-15, "maxiter": 30 + 5 * len(size)},
        )
        z = np.nan_to_num(found.x)
        return np.where(z <= bounds[:, 0] + 1e-9, lower, np.where(z >= bounds[:, 1] - 1e-9, upper, z * size))

    def _minimum_on_line(self, lower: Floats, upper: Floats) -> Floats:
        """One variable with no constraint is the commonest search, and is over before SciPy could be imported."""
        slope, curvature = self.gradient[0], self.hessian[0, 0]
        if curvature > 0:
            return np.asarray(np.clip(-slope / curvature, lower, upper))
        if slope == 0:
            return np.zeros(1)
        return lower if slope > 0 else upper

    def _slopes(self, z: Floats) -> Floats:
        return self.gradient + self.hessian @ z


def fit(offsets: Floats, values: Floats) -> Quadratic | None:
    """The least-squares quadratic through `values` (n, responses) at `offsets` (n, d) of size about 1.

    Rows whose objective is not finite are left out, and if too few remain there is no model. A constraint that is
    infinite anywhere is modelled as always met.
    """
    usable = np.isfinite(values[:, 0])
    offsets, values = offsets[usable], values[usable]
    dimensions = offsets.shape[1]
    if len(offsets) < terms(dimensions):
        return None
    values = np.where(np.isfinite(values).all(axis=0), values, -1.0)
    i, j = np.triu_indices(dimensions)
    design = np.column_stack([np.ones(len(offsets)), offsets, offsets[:, i] * offsets[:, j]])
    coefficients = np.linalg.lstsq(design, values - values[0], rcond=None)[0].T
    half = np.zeros((values.shape[1], dimensions, dimensions))
    half[:, i, j] = coefficients[:, dimensions + 1 :]
    value = coefficients[:, 0] + values[0]
    gradient = coefficients[:, 1 : dimensions + 1]
    return Quadratic(value, gradient, half + half.swapaxes(1, 2), np.zeros(len(value), dtype=bool))
