"""A quick, rough optimum of a problem without noise whose variables hardly interact, to start another search from."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .axes import Axes
from .cache import Cache
from .problem import Floats, Problem, point_in
from .scored import join
from .space import Space

#: The points along each axis in the first pass, which covers its range, and in the later ones, which close in.
_FIRST_POINTS, _LATER_POINTS = 13, 6
_PASSES = 4
#: A smaller relative gain leaves a variable as it is.
_SLIGHT = 1e-7


def coordinate_search(problem: Problem, start: Mapping[str, Any], objective: int = 0) -> dict[str, Any] | None:
    """Moves every variable to its best value with the others held, all at once. None if `start` cannot be scored."""
    space = Space(problem.variables)
    axes = Axes(space)
    cache = Cache(problem, space)
    point = cache.score(space.row(start)[None])
    if not np.isfinite(point.violation[0]):
        return None
    spacing = (axes.high - axes.low) / (_FIRST_POINTS - 1)
    places = np.linspace(axes.low, axes.high, _FIRST_POINTS)
    for _ in range(_PASSES):
        row = point.rows[0]
        value = point.objectives[0, objective]
        lines = _lines(axes, row, places)
        tried = cache.score(np.vstack([row, *lines.values()]))
        together = row.copy()
        for column, line in lines.items():
            best = cache.recall(line).best(objective)
            if (best.violation[0], best.objectives[0, objective]) < (point.violation[0], value - _SLIGHT * abs(value)):
                together[column] = best.rows[0, column]
        if (together != row).any():
            point = join(cache.score(together[None]), tried).best(objective)
        places = axes.place(point.rows[0]) + np.linspace(-0.8, 0.8, _LATER_POINTS)[:, None] * spacing
        spacing = spacing / 3
    return point_in(space.batch(point.rows))


def _lines(axes: Axes, row: Floats, places: Floats) -> dict[int, Floats]:
    """For each column, the rows that differ from `row` in it alone."""
    along = axes.moved(row, places)
    values = {column: along[:, column] for column in axes.columns.tolist()}
    values |= {column: np.arange(len(axes.space.tables[column])) for column in axes.switches.tolist()}
    return {column: axes.space.along(row, column, line) for column, line in values.items()}
