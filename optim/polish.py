"""Local polish of the continuous variables of one point, for problems without noise."""

from dataclasses import dataclass

import numpy as np

from .ledger import Ledger
from .local import model_at, restored, stencil
from .problem import Floats
from .quadratic import Quadratic, terms
from .scored import Scored, join

_DIFFERENCE = 3e-3
"""The step of finite differences as a share of a variable's value: wide enough to see past numerical roughness."""
_MOST_ROUGHNESS = 1e-7
_MOST_ITERATIONS = 60
_SHRINKS = 5


def expected_evaluations(dimensions: int) -> int:
    """About what polishing this many variables costs."""
    return 8 * (terms(dimensions) + 4) + 4 * dimensions if dimensions else 0


def polish(ledger: Ledger, start: Floats, objective: int) -> Scored:
    """The local minimum of one objective near the single row `start`, with its discrete variables held.

    Newton steps in a trust region alternate with trials of the bounds. Values closer than the objective's
    measured roughness count as equal, so the answer is where the gradient vanishes, or a bound, and not whichever
    point had the luckiest rounding error.
    """
    point = restored(ledger, ledger.score(start))
    for _ in range(3):
        local = _Local(ledger, objective, _roughness(ledger, point, objective))
        inside = local.descend(point)
        point = local.settle(inside)
        if not local.beats(point, inside):
            break
    return point


def _roughness(ledger: Ledger, point: Scored, objective: int) -> float:
    """The size of numerical noise in the objective, from third differences along a very short line.

    The first differences of the descent share its batch.
    """
    space = ledger.space
    row = point.rows[0]
    unit, scales = space.unit(row), space.scales(row)
    line = space.moved(row, unit + np.arange(1, 8)[:, None] * np.where(unit > 0.5, -3e-5, 3e-5) * scales)
    scored = ledger.score(np.vstack([line, stencil(space, row, _DIFFERENCE * scales)]))
    values = scored.objectives[: len(line), objective]
    size = abs(float(point.objectives[0, objective]))
    noise = float(np.abs(np.diff(values, 3)).max()) if np.isfinite(values).all() else 0.0
    return min(2 * noise, _MOST_ROUGHNESS * size) + 1e-15 * size


@dataclass(frozen=True)
class _Local:
    """Moves of a single point on one objective, whose values within `tolerance` are equal."""

    ledger: Ledger
    objective: int
    tolerance: float

    def beats(self, one: Scored, other: Scored) -> bool:
        """Whether the point `one` is better than `other` by more than roughness."""
        if one.violation[0] != other.violation[0]:
            return bool(one.violation[0] < other.violation[0])
        return bool(one.objectives[0, self.objective] < other.objectives[0, self.objective] - self.tolerance)

    def descend(self, point: Scored) -> Scored:
        """Step to the minimum of a finite-difference model until that gains nothing.

        Where the model misleads, as at a kink or beside failed candidates, the differences get finer.
        """
        difference = _DIFFERENCE
        radius = 0.5
        shrinks = 0
        for _ in range(_MOST_ITERATIONS):
            width = difference * self.ledger.space.scales(point.rows[0])
            model, nearby = model_at(self.ledger, point, self.objective, width)
            steps = nearby[:0] if model is None else self._steps(point, model, width, radius / difference)
            best = join(steps, nearby).best(self.objective)
            if self.beats(best, point):
                moved = np.abs(self._unit(best) - self._unit(point)) / width * difference
                point = best
                radius = float(np.clip(4 * moved.max(), 4 * difference, 4.0))
            elif len(steps) and not self.beats(point, steps.best(self.objective)):
                return next(steps[[i]] for i in range(len(steps)) if not self.beats(point, steps[[i]]))
            elif shrinks < _SHRINKS:
                difference, radius, shrinks = difference / 8, difference, shrinks + 1
            else:
                break
        return point

    def settle(self, point: Scored) -> Scored:
        """Move variables onto their bounds wherever that is no worse, and then drop meaningless digits.

        A variable that is as good at both bounds has no effect and stays where it is.
        """
        space, reference = self.ledger.space, point
        bounds = np.stack([space.low, space.high])
        for _ in range(len(space.continuous) + 1):
            values = point.rows[0, space.continuous]
            # One variable at a time, then all at once: an ordering constraint may allow no single move.
            moves = np.vstack([np.eye(len(values), dtype=bool), np.ones(len(values), dtype=bool)])
            trials = self._with_values(point, np.where(moves, bounds[:, None], values).reshape(-1, len(values)))
            if self.beats(trials.best(self.objective), point):
                point = reference = trials.best(self.objective)
                continue
            equal = np.array([not self.beats(reference, trials[[i]]) for i in range(len(trials))]).reshape(2, -1)
            frees = (moves & (values != bounds).all(axis=0)).any(axis=1)
            wanted = np.flatnonzero(equal & ~equal[::-1] & frees)
            if not len(wanted):
                break
            point = trials[wanted[:1]]
        values = point.rows[0, space.continuous]
        short = np.clip([float(f"{value:.9g}") for value in values], space.low, space.high)
        tidy = self._with_values(point, np.where((values == bounds).any(axis=0), values, short)[None])
        return point if self.beats(reference, tidy) else tidy

    def _unit(self, point: Scored) -> Floats:
        return self.ledger.space.unit(point.rows[0])

    def _with_values(self, point: Scored, values: Floats) -> Scored:
        rows = np.repeat(point.rows, len(values), axis=0)
        rows[:, self.ledger.space.continuous] = values
        return self.ledger.score(rows)

    def _steps(self, point: Scored, model: Quadratic, width: Floats, radius: float) -> Scored:
        """The model's minimum within `radius` and two shorter steps, in one batch.

        Those that break a constraint are moved back to it, longest first, until one is no worse than `point`.
        """
        unit = self._unit(point)
        lower = np.maximum(-unit / width, -radius)
        upper = np.minimum((1 - unit) / width, radius)
        places = unit + np.array([[1.0], [0.3], [0.06]]) * model.minimum(lower, upper) * width
        places = np.where(places < 1e-14, 0.0, np.where(places > 1 - 1e-14, 1.0, places))
        steps = self.ledger.score(self.ledger.space.moved(point.rows[0], places))
        tried = steps[:0]
        for i in range(len(steps)):
            tried = join(tried, restored(self.ledger, steps[[i]]))
            if not self.beats(point, tried[-1:]):
                break
        return join(tried, steps)
