"""How the first objective changes along each variable through a point."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .cache import Cache
from .problem import Categorical, Floats, Problem
from .scored import Scored
from .space import WIDE, Space

CURVE_POINTS = 41
_EDGE_POINTS = 7
_EDGE_PRECISION = 1e-3
_EDGE_ROUNDS = 7
_NO_EFFECT = 1e-9


@dataclass(frozen=True)
class Profile:
    """One variable across its range, with the others held."""

    values: NDArray[Any]
    objectives: Floats
    """The first objective at each value; NaN where the candidate failed."""
    feasible: NDArray[np.bool_]
    near: tuple[float, float] | None
    """The unbroken feasible range around the point within the tolerance; None if categorical or infeasible."""
    at_bound: str | None
    """Either "low" or "high" when an ordered variable that has an effect sits at that end of its range."""
    no_effect: bool
    errors: Floats | None = None
    """Under noise: the standard error of each objective's distance from the point's."""
    near_errors: tuple[float, float] | None = None

    @property
    def is_idle(self) -> bool:
        """Whether the variable neither changes the objective nor breaks a limit. Values that failed do not count."""
        return self.no_effect and bool(self.feasible[~np.isnan(self.objectives)].all())

    def at(self, value: Any) -> float:
        """The objective at one of the values, or between two numbers."""
        if (same := self.values == value).any():
            return float(self.objectives[same][0])
        return float(np.interp(value, self.values, self.objectives))

    def raised(self, sigmas: float) -> Floats:
        """The objectives, plus so many of their errors if they have any."""
        if self.errors is None:
            return self.objectives
        return self.objectives + sigmas * self.errors


def inspect_optimum(problem: Problem, point: Mapping[str, Any], tolerance: float = 0.01) -> dict[str, Profile]:
    """The profile of each variable through `point`; `tolerance` is relative to the first objective there.

    One batch draws all the curves. A few more subdivide the intervals where the near ranges end, until they are
    known to 0.1%. For a noisy problem, see `noisy_profiles`.
    """
    if not tolerance >= 0:
        raise ValueError(f"tolerance must be at least 0, got {tolerance!r}")
    space = Space(problem.variables)
    cache = Cache(problem, space)
    row = space.row(point)
    curves = [_curve(space, row, j) for j in range(len(row))]
    scored = cache.score(np.vstack([row, *(Space.along(row, j, curve) for j, curve in enumerate(curves))]))
    value = scored.objectives[0, 0]
    ceiling = value + tolerance * abs(value) if np.isfinite(value) else value
    ordered = [j for j, variable in enumerate(space.variables) if not isinstance(variable, Categorical)]
    lines = {j: curves[j] for j in ordered} if cache.recall(row[None]).violation[0] == 0 else {}

    def brackets(j: int) -> list[tuple[float, float]]:
        return _brackets(cache.recall(Space.along(row, j, lines[j])), j, row[j], ceiling)

    for _ in range(_EDGE_ROUNDS):
        for j in lines:
            lines[j] = np.unique(np.concatenate([lines[j], *(_between(space, j, *ends) for ends in brackets(j))]))
        cache.score(np.vstack([row, *(Space.along(row, j, line) for j, line in lines.items())]))
    edges = {j: np.array([inside for inside, _ in brackets(j)]) for j in lines}
    return {
        variable.name: _profile(space, row, j, cache.recall(Space.along(row, j, curves[j])), edges.get(j))
        for j, variable in enumerate(space.variables)
    }


def _curve(space: Space, row: Floats, j: int) -> Floats:
    """Places along variable `j`, spread evenly or, over a wide range, by ratio; the point's own among them."""
    if j not in space.tables:
        places = space.rows(Space.along(space.genes(row), j, np.linspace(0, 1, CURVE_POINTS)))[:, j]
        if 0 < WIDE * places[0] <= places[-1]:
            places = np.geomspace(places[0], places[-1], CURVE_POINTS)
    elif isinstance(space.variables[j], Categorical):
        places = np.arange(len(space.tables[j]), dtype=float)
    else:
        places = np.rint(np.linspace(0, len(space.tables[j]) - 1, CURVE_POINTS))
    return np.union1d(places, row[j : j + 1])


def _brackets(line: Scored, j: int, own: float, ceiling: float) -> list[tuple[float, float]]:
    """On each side of `own`, the last place that is near and the first that is not (or the last again)."""
    places = line.rows[:, j]
    far = (line.violation > 0) | (line.objectives[:, 0] > ceiling)
    below = int(np.flatnonzero(far & (places < own)).max(initial=-1))
    above = int(np.flatnonzero(far & (places > own)).min(initial=len(places)))
    return [(places[below + 1], places[max(below, 0)]), (places[above - 1], places[min(above, len(places) - 1)])]


def _between(space: Space, j: int, inside: float, outside: float) -> Floats:
    """Places that subdivide a bracket; none once it is narrow enough."""
    places = np.linspace(inside, outside, _EDGE_POINTS + 2)[1:-1]
    if j in space.tables:
        return np.rint(places)
    return places if abs(outside - inside) > _EDGE_PRECISION * abs(inside) else places[:0]


def _profile(space: Space, row: Floats, j: int, curve: Scored, edges: Floats | None) -> Profile:
    name = space.variables[j].name
    values = space.batch(curve.rows)[name]
    solved = np.isfinite(curve.violation)
    found = curve.objectives[solved, 0]
    no_effect = len(found) > 1 and bool(np.ptp(found) <= _NO_EFFECT * np.abs(found).max())
    near = at_bound = None
    if edges is not None:
        low, high = sorted(space.batch(Space.along(row, j, edges))[name].tolist())
        near = (low, high)
    if len(values) > 1 and not no_effect and not isinstance(space.variables[j], Categorical):
        own = space.batch(row[None])[name][0]
        at_bound = {values.max(): "high", values.min(): "low"}.get(own)
    objectives = np.where(solved, curve.objectives[:, 0], np.nan)
    return Profile(values, objectives, curve.violation == 0, near, at_bound, no_effect)
