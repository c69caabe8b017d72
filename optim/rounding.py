"""Points near an optimum whose values are round numbers."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

from .cache import Cache
from .problem import Continuous, Floats, Problem, point_in
from .space import Space

_MOST_NEIGHBOURS = 729
_MOST_MOVES = 50
#: A rise by this share is more than noise.
_CLIFF = 0.02


class _Grid:
    """The positive multiples of each variable's step that lie in its range. `own` are those of the point itself."""

    def __init__(self, problem: Problem, point: Mapping[str, Any], steps: Mapping[str, float]) -> None:
        self.space = Space(problem.variables)
        self._row = self.space.row(point)
        ranges = {v.name: (j, v) for j, v in enumerate(problem.variables) if isinstance(v, Continuous)}
        for name, size in steps.items():
            if name not in ranges or not 0 < size < np.inf:
                raise ValueError(f"a step must be above 0 and belong to a continuous variable, got {size!r} for {name}")
        self._step = np.array(list(steps.values()), dtype=float)
        self._columns = [ranges[name][0] for name in steps]
        ends = [(ranges[name][1].low, ranges[name][1].high) for name in steps]
        self._low, self._high = np.array(ends).reshape(-1, 2).T
        self.first = np.maximum(np.ceil(self._low / self._step - 1e-9), 1)
        self.last = np.floor(self._high / self._step + 1e-9)
        self.own = np.array([point[name] for name in steps]) / self._step

    @property
    def empty(self) -> bool:
        return bool((self.first > self.last).any())

    def rows(self, multiples: Floats) -> Floats:
        rows = np.tile(self._row, (len(multiples), 1))
        values = np.clip(np.clip(multiples, self.first, self.last) * self._step, self._low, self._high)
        rows[:, self._columns] = np.where(self._low < self._high, values, 0.0)
        return rows

    def point(self, row: Floats) -> dict[str, Any]:
        return point_in(self.space.batch(row[None]))


def best_rounded(
    problem: Problem, point: Mapping[str, Any], steps: Mapping[str, float]
) -> tuple[dict[str, Any], float] | None:
    """The best feasible point near `point` with each variable in `steps` on a positive multiple of its step.

    Returns it with its first objective, or None if there is none. Other variables are held. It tries the
    multiples on either side of each value, then moves to the best neighbour on the grid until none is better.
    """
    if (grid := _Grid(problem, point, steps)).empty:
        return None
    cache = Cache(problem, grid.space)
    multiples = np.floor(grid.own) + _offsets(len(steps), (0, 1))
    for _ in range(_MOST_MOVES):
        scored = cache.score(grid.rows(multiples))
        best = int(scored.order()[0])
        centre = np.clip(multiples[best], grid.first, grid.last)
        multiples = centre + _offsets(len(steps), (0, -1, 1))
        if not len(cache.unseen(grid.rows(multiples))):
            break
    if scored.violation[best] > 0:
        return None
    return grid.point(scored.rows[best]), float(scored.objectives[best, 0])


def nearest_rounded(
    problem: Problem, point: Mapping[str, Any], steps: Mapping[str, float], level: int
) -> dict[str, Any] | None:
    """For a noisy problem, where a search would only follow the noise: the nearest multiples, or all down, or all up.

    It takes the first that is feasible at `level` and not clearly worse than the point, as it is past a cliff.
    """
    if (grid := _Grid(problem, point, steps)).empty:
        return None
    rows = grid.rows(np.array([np.rint(grid.own), np.floor(grid.own), np.ceil(grid.own)]))
    scored = Cache(problem, grid.space, level).score(np.vstack([grid.space.row(point), rows]))
    own = scored.objectives[0, 0]
    values = scored.objectives[1:, 0]
    allowed = (scored.violation[1:] == 0) & (values <= own + _CLIFF * abs(own))
    return grid.point(rows[allowed][0]) if allowed.any() else None


def _offsets(dimensions: int, moves: tuple[int, ...]) -> Floats:
    """Every combination of `moves`, staying put first; if there are too many, one variable or all at a time."""
    if len(moves) ** dimensions <= _MOST_NEIGHBOURS:
        return np.array(list(itertools.product(moves, repeat=dimensions)), dtype=float)
    return np.vstack([move * np.vstack([np.eye(dimensions), np.ones(dimensions)]) for move in moves])
