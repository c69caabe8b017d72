"""The limits of a goal that a policy breaks, or may break, in words."""

import numpy as np

from ...models.metrics import DRIFT
from ..metric_names import is_chance
from ..reading.study import Limit
from ..results.rows import Rows
from .aims import Aim, excess, sides
from .scoring import Scorer

#: An error of this share of a limit is too large to say whether a figure near it meets it.
_LARGE_ERROR = 0.05


def broken_limits(scorer: Aim, rows: Rows, row: int, always: bool = False) -> list[str]:
    """The limits that a row breaks, each with its two sides. With `always`, at least the one nearest to breaking."""
    one = rows.take([row])
    limits = [limit for limit in scorer.goal.limits if limit.text != DRIFT]
    over = np.array([excess(limit, one)[0] for limit in limits])
    broken = ~(over <= 1e-9) | (always & (over == over.max(initial=-np.inf)))
    return [_with_sides(scorer, limit, one) for limit, is_broken in zip(limits, broken, strict=True) if is_broken]


def doubtful_limits(scorer: Scorer, rows: Rows) -> list[str]:
    """The limits on a simulated figure that the first row meets only within two errors, where those are large."""
    found = []
    for limit in scorer.goal.limits:
        errors = [float(rows.solved.errors[name][0]) for name in limit.names("metric") if name in rows.solved.errors]
        left, right = (float(side[0]) for side in sides(limit, rows))
        size = 1 - right if is_chance(str(limit.left[1])) else abs(right)
        if limit.left[0] == "metric" and errors and max(abs(left - right) / 2, _LARGE_ERROR * size) < errors[0]:
            found.append(limit.text)
    return found


def _with_sides(scorer: Aim, limit: Limit, row: Rows) -> str:
    """Both sides are money or durations if one of them is just such a metric or parameter."""
    measured = ""
    for kind, name, *_ in (limit.right, limit.left):
        if kind == "metric":
            measured = name
        elif kind == "parameter":
            measured = f"${name}"
    left, right = (scorer.evaluator.wording.number(measured, side[0], digits=6) for side in sides(limit, row))
    errors = row.solved.errors.get(limit.left[1]) if limit.left[0] == "metric" else None
    if errors is not None and errors[0] > 0:
        left += f" ± {scorer.evaluator.wording.number(measured, errors[0], digits=2)}"
    return f"{limit.text} ({left} against {right})"
