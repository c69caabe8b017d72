"""The best point near an optimum whose values are round numbers."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

from .cache import Cache
from .problem import Continuous, Floats, Problem
from .space import Space

_MOST_NEIGHBOURS = 729
_MOST_MOVES = 50


def best_rounded(
    problem: Problem, point: Mapping[str, Any], steps: Mapping[str, float], level: int = 0
) -> tuple[dict[str, Any], float] | None:
    """The best feasible point near `point` with each variable in `steps` on a positive multiple of its step.

    Returns it with its first objective, or None if there is none. Other variables are held. It tries the
    multiples on either side of each value, then moves to the best neighbour on the grid until none is better.
    A noisy problem is scored at `level` and makes no such moves, which would only follow the noise.
    """
    space = Space(problem.variables)
    cache, row = Cache(problem, space, level), space.row(point)
    ranges = {v.name: (j, v) for j, v in enumerate(space.variables) if isinstance(v, Continuous)}
    for name, size in steps.items():
        if name not in ranges or not 0 < size < np.inf:
            raise ValueError(f"a step must be above 0 and belong to a continuous variable, got {size!r} for {name}")
    step = np.array(list(steps.values()), dtype=float)
    columns = [ranges[name][0] for name in steps]
    low, high = np.array([(ranges[name][1].low, ranges[name][1].high) for name in steps]).reshape(-1, 2).T
    first, last = np.maximum(np.ceil(low / step - 1e-9), 1), np.floor(high / step + 1e-9)
    if (first > last).any():
        return None

    def rows(multiples: Floats) -> Floats:
        grid = np.tile(row, (len(multiples), 1))
        values = np.clip(np.clip(multiples, first, last) * step, low, high)
        grid[:, columns] = np.where(low < high, values, 0.0)
        return grid

    multiples = np.floor(np.array([point[name] for name in steps]) / step) + _offsets(len(step), (0, 1))
    for _ in range(1 if problem.noisy else _MOST_MOVES):
        scored = cache.score(rows(multiples))
        best = int(scored.order()[0])
        centre = np.clip(multiples[best], first, last)
        multiples = centre + _offsets(len(step), (0, -1, 1))
        if not len(cache.unseen(rows(multiples))):
            break
    if scored.violation[best] > 0:
        return None
    found = {name: column.tolist()[0] for name, column in space.batch(scored.rows[[best]]).items()}
    return found, float(scored.objectives[best, 0])


def _offsets(dimensions: int, moves: tuple[int, ...]) -> Floats:
    """Every combination of `moves`, staying put first; if there are too many, one variable or all at a time."""
    if len(moves) ** dimensions <= _MOST_NEIGHBOURS:
        return np.array(list(itertools.product(moves, repeat=dimensions)), dtype=float)
    return np.vstack([move * np.vstack([np.eye(dimensions), np.ones(dimensions)]) for move in moves])
