"""Quadratic models around a point, from finite differences of a problem without noise."""

from dataclasses import replace

import numpy as np

from .ledger import Ledger
from .problem import Floats
from .quadratic import Quadratic, fit, responses
from .scored import Scored
from .space import Space

_INSIDE = 1e-10
"""How far below 0 a constraint is aimed, so that rounding does not leave it broken."""
_NEWTON_DIFFERENCE = 1e-5
_NEWTON_STEPS = 6


def stencil(space: Space, row: Floats, width: Floats) -> Floats:
    """Rows for central differences of `width` genes around `row`, shifted to keep inside the bounds."""
    axes, (i, j) = np.eye(len(width)), np.triu_indices(len(width), 1)
    pattern = np.vstack([np.zeros(len(width)), axes, -axes, axes[i] + axes[j]])
    return space.moved(row, np.clip(space.unit(row), width, 1 - width) + pattern * width)


def model_at(ledger: Ledger, point: Scored, objective: int, width: Floats) -> tuple[Quadratic | None, Scored]:
    """A model in units of `width`, and the one batch that it comes from."""
    space = ledger.space
    row = point.rows[0]
    scored = ledger.score(stencil(space, row, width))
    offsets = (space.unit(scored.rows) - space.unit(row)) / width
    values = responses(scored, objective)
    if (model := fit(offsets, values)) is None:
        return None, scored
    equal = np.zeros(values.shape[1], dtype=bool)
    for column in range(1, len(equal)):
        if (signed := _unfolded(offsets, values[:, column] + _INSIDE)) is not None:
            values[:, column], equal[column] = signed, True
    model = (equal.any() and fit(offsets, values)) or model
    exact = responses(point, objective)[0]
    return replace(model, value=np.where(np.isfinite(exact) & ~equal, exact, model.value), equal=equal), scored


def _unfolded(offsets: Floats, values: Floats) -> Floats | None:
    """The smooth h of a constraint that is |h| with its fold among the offsets; None for any other constraint.

    That is how an equality looks. The square of |h| is smooth, and its polar form at two points is h(z)·h(far),
    whose sign says which side of the fold z is on.
    """
    if not np.isfinite(values).all() or not -1e-2 * values.max() <= values.min() < values.max() / 2:
        return None
    square = fit(offsets, values[:, None] ** 2)
    far = offsets[np.argmax(values)]
    if square is None:
        return None
    polar = square.value[0] + (offsets + far) @ square.gradient[0] / 2 + offsets @ square.hessian[0] @ far / 2
    signed = np.where(polar < 0, -values, values)
    both = fit(offsets, np.column_stack([values, signed]))
    return signed if both and np.abs(both.hessian[1]).max() < 0.2 * np.abs(both.hessian[0]).max() else None


def restored(ledger: Ledger, point: Scored) -> Scored:
    """A feasible point close to `point`, by Newton's method on the constraints; else the nearest that it reached."""
    space = ledger.space
    held = np.zeros(ledger.problem.constraints, dtype=bool)
    for _ in range(_NEWTON_STEPS):
        if point.violation[0] == 0 or not np.isfinite(point.constraints).all():
            break
        row = point.rows[0]
        unit = space.unit(row)
        width = _NEWTON_DIFFERENCE * space.scales(row)
        if (model := model_at(ledger, point, 0, width)[0]) is None:
            break
        held |= (point.constraints[0] > 0) | model.equal[1:]
        slopes = model.gradient[1:][held]
        wanted = -(model.value + _INSIDE * ~model.equal)[1:][held]
        step = np.linalg.lstsq(slopes, wanted)[0]
        free = ~(((unit <= 0) & (step < 0)) | ((unit >= 1) & (step > 0)))
        step = np.linalg.lstsq(slopes * free, wanted)[0] * free
        trial = ledger.score(space.moved(row, (unit + step * width)[None]))
        if trial.violation[0] >= point.violation[0]:
            break
        point = trial
    return point
