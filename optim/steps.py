"""The best step that a response surface predicts: along its axes, and among its options."""

from typing import NamedTuple

import numpy as np

from .problem import Flags, Floats, Indices

#: The price of a broken constraint, in gains of the objective across the box for each change of it across the box.
_PENALTY = 1e3
_SEGMENTS = 4
#: The longest step, in half-widths.
REACH = 1.5


class Model(NamedTuple):
    """Minimise slope·z + z·hessian·z / 2 for z from `lower` to `upper`, with levels + slopes·z ≤ 0."""

    slope: Floats
    hessian: Floats
    levels: Floats
    slopes: Floats
    lower: Floats
    upper: Floats

    def change(self, step: Floats) -> float:
        return float(step @ (self.slope + self.hessian @ step / 2))


def along_axes(model: Model) -> tuple[Floats, Floats]:
    """The step and each constraint's price, by the method of multipliers.

    The prices are capped, so if no step meets the constraints it gives one that comes nearest.
    """
    from scipy.optimize import minimize

    step, prices = np.zeros(len(model.slope)), np.zeros(len(model.levels))
    if not len(step):
        return step, prices
    size = max(float(np.abs(model.slope).max()), float(np.abs(model.hessian).max()), 1e-300)
    slope, hessian = model.slope / size, model.hessian / size
    norms = np.linalg.norm(model.slopes, axis=1)
    norms[norms == 0] = np.inf  # no step can mend such a constraint
    levels = model.levels / norms
    slopes = model.slopes / norms[:, None]
    stiffness = 30.0

    def pressure(z: Floats) -> Floats:
        return np.asarray(np.clip(prices + stiffness * (levels + slopes @ z), 0, _PENALTY))

    def lagrangian(z: Floats) -> tuple[float, Floats]:
        force = pressure(z)
        penalty = force @ (levels + slopes @ z) - np.square(force - prices).sum() / (2 * stiffness)
        return float(z @ (slope + hessian @ z / 2) + penalty), slope + hessian @ z + force @ slopes

    bounds = np.column_stack([model.lower, model.upper])
    options = {"ftol": 1e-14, "gtol": 1e-9}
    for _ in range(40):
        step = minimize(lagrangian, step, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
        before = prices
        prices = pressure(step)
        if np.allclose(before, prices, atol=1e-6):
            break
    return step, prices * size / norms


def among_options(model: Model, columns: Indices, costs: Floats, uses: Floats) -> Indices:
    """The options to take, at most one for each column: a mixed-integer programme.

    Option k adds `costs[k]` to the objective and `uses[:, k]` to the constraints. The axes take part as straight
    segments, since a move along them may make room for an option.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    if not len(model.levels):
        order = np.lexsort((costs, columns))
        best = order[np.unique(columns[order], return_index=True)[1]]
        return np.asarray(best[costs[best] < 0])
    middles = (np.arange(_SEGMENTS) + 0.5) / _SEGMENTS
    ends = np.stack([model.lower, model.upper])[:, None]
    lengths = np.broadcast_to(ends / _SEGMENTS, (2, _SEGMENTS, len(model.slope)))
    segment_costs = (lengths * (model.slope + np.diag(model.hessian) * ends * middles[:, None])).ravel()
    segment_uses = (model.slopes[:, None, None] * lengths).reshape(len(model.levels), -1)
    costs, uses = np.concatenate([costs, segment_costs]), np.hstack([uses, segment_uses])
    norms = np.maximum(np.abs(uses).max(axis=1), 1e-300)
    costs = costs / max(float(np.abs(costs).max()), 1e-300)
    breaches = np.eye(len(norms))
    one_each = np.zeros((len(np.unique(columns)), len(costs) + len(norms)))
    one_each[np.unique(columns, return_inverse=True)[1], np.arange(len(columns))] = 1
    limits = LinearConstraint(
        np.hstack([uses / norms[:, None], -breaches]), ub=np.clip(-model.levels / norms, -1e6, 1e6)
    )
    found = milp(
        np.concatenate([costs, np.full(len(norms), _PENALTY)]),
        constraints=[limits, LinearConstraint(one_each, ub=1)],
        integrality=np.arange(one_each.shape[1]) < len(columns),
        bounds=Bounds(0, np.concatenate([np.ones(len(costs)), np.full(len(norms), np.inf)])),
        options={"node_limit": 2000, "mip_rel_gap": 1e-3},
    )
    return np.empty(0, np.intp) if found.x is None else np.flatnonzero(found.x[: len(columns)] > 0.5)


def onto_constraints(model: Model, margin: Floats, binding: Flags, stepped: Flags, widths: Floats) -> Floats:
    """The shortest move along the axes after which the constraints that are broken or `binding` are met by `margin`."""
    which = (model.levels > 0) | binding
    slopes = model.slopes[which]
    wanted = -(model.levels + margin)[which]
    step = np.linalg.lstsq(slopes, wanted)[0]
    at_bound = ((model.lower >= 0) & (step < 0)) | ((model.upper <= 0) & (step > 0))
    free = ~at_bound
    if (free & ~stepped).any():
        free &= ~stepped
    move = np.clip(np.linalg.lstsq(slopes * free, wanted)[0] * free, -REACH, REACH) * widths
    if (model.levels > 0).any():  # rounding must not undo the move
        largest = stepped & (np.abs(move) == np.abs(move).max())
        move = np.where(largest, np.sign(move) * np.ceil(np.abs(move)), move)
    return np.asarray(move)
