"""The profile of each variable through the optimum of a noisy problem: a smooth curve with its error.

A first stage spans each range. Later ones simulate more around the places where the objective has risen by the
tolerance, until those are known well enough. All lines share their random numbers with the optimum itself.
"""

import math
from collections.abc import Mapping
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from .axes import Axes
from .controls import Replicator, fresh_streams
from .ledger import Ledger
from .options import Options
from .problem import TOP_LEVEL, Categorical, Floats, Indices, Problem
from .profiles import CURVE_POINTS, Profile
from .scored import Scored
from .smoothing import Sample, smooth
from .space import Space

_FIRST_PLACES, _FINE_PLACES = 11, 161
#: Later places, as multiples of the distance to an edge. Further out, a rise stands clearer of the noise.
_AROUND_EDGE = (0.7, 1.2, 1.8)
_MOST_STAGES = 8
#: With a larger error, as a share of the tolerance, a range is unknown.
_MOST_DOUBT = 0.5
#: Replications in a stage. With many variables, setting up each simulation is what takes the time.
_REPLICATIONS, _FEWER_REPLICATIONS, _MANY = 8, 4, 20
#: Rises beyond this many tolerances are fitted by ratio, and so are distances beyond this share of the value.
_STEEP, _FAR = 5, 0.6
_NO_EFFECT = 1e-9


class _Stage(NamedTuple):
    """What some `places` gave above the optimum, as (replication, place, response). The objective is response 0."""

    places: Floats
    rises: Floats


class _Line:
    """One variable's stages, and the `rises` (place, response) and objective's `errors` fitted at its `places`.

    Rises are in units of the tolerance. Places are as in a row, and `own` is the optimum's.
    """

    def __init__(self, axes: Axes, row: Floats, column: int) -> None:
        self.column = column
        self.own = row[column]
        self.stages = list[_Stage]()
        space = axes.space
        self.ordered = not isinstance(space.variables[column], Categorical)
        self.smooth = column in axes.columns
        if not self.smooth:
            self.places = np.arange(len(space.tables[column]), dtype=float)
            return
        axis = int(np.flatnonzero(axes.columns == column)[0])
        self._axes = axes
        self._axis = axis
        self._row = row
        self._centre = axes.place(row)[axis]
        size = 1.0 if axes.by_ratio[axis] else abs(self._centre) + axes.stepped[axis]
        self._width = min(_FAR * size or math.inf, (axes.high - axes.low)[axis] / 2)
        self.places = self.spread(_FINE_PLACES)

    def _warped(self, places: Floats) -> Floats:
        """Distances from the optimum, on a scale that is even nearby and logarithmic far away."""
        along = self._axes.place(Space.along(self._row, self.column, places))[:, self._axis]
        return np.asarray(np.arcsinh((along - self._centre) / self._width))

    def _unwarped(self, distances: Floats) -> Floats:
        """The distinct places nearest to these, and the optimum's."""
        axes = self._axes
        along = np.tile(axes.place(self._row), (len(distances), 1))
        along[:, self._axis] = self._centre + self._width * np.sinh(distances)
        places = axes.moved(self._row, np.clip(along, axes.low, axes.high))[:, self.column]
        return np.union1d(places[~np.isclose(places, self.own, rtol=1e-9, atol=0)], [self.own])

    def spread(self, count: int) -> Floats:
        """So many places over the whole range."""
        if not self.smooth:
            return self.places
        ends = np.array([self._axes.low[self._axis], self._axes.high[self._axis]])
        first, last = np.arcsinh((ends - self._centre) / self._width)
        return self._unwarped(np.linspace(first, last, count))

    def next_places(self) -> Floats:
        if not self.stages:
            return self.spread(_FIRST_PLACES)
        if not self.smooth:
            return np.union1d(self.places[self.rises[:, 0] - 3 * self.errors <= 2], [self.own])
        edges = self._warped(np.array(self.edges(0)))
        step = np.abs(np.diff(self._warped(self.places))).min(initial=math.inf)
        edges = np.array([-1, 1]) * np.maximum(np.abs(edges), step)
        inner, outer = (self._warped(np.array(self.edges(sigmas))) for sigmas in (2, -2))
        doubts = inner[np.abs(inner) < np.abs(edges) / 2], outer[np.abs(outer) > 2 * np.abs(edges)]
        walls = self._warped(self._before_failures()[::4])
        return self._unwarped(np.concatenate([np.outer(edges, _AROUND_EDGE).ravel(), *doubts, walls]))

    def _before_failures(self) -> Floats:
        """The untried places between the range and a failure that ends it."""
        inside = self._inside(0)
        untried = (self._solved > 0) & (self._solved < 1)
        below = takewhile(untried.__getitem__, range(inside.start - 1, -1, -1))
        above = takewhile(untried.__getitem__, range(inside.stop, len(untried)))
        return np.asarray(self.places[[*below, *above]])

    def fit(self, levels: Floats) -> None:
        """`levels` are the constraints' values at the optimum."""
        tried = np.concatenate([stage.places for stage in self.stages])
        solved = np.concatenate([np.isfinite(stage.rises[..., 0]).all(axis=0) for stage in self.stages])
        fitted = [self._curve(response) for response in range(1 + len(levels))]
        self.rises = np.column_stack([curve for curve, _ in fitted])
        self.errors = fitted[0][1]
        order = np.argsort(tried)
        # Between a place that was solved and one that failed, this lies between 0 and 1.
        self._solved = np.interp(self.places, tried[order], solved[order].astype(float))
        self.rises[(self._solved < 1) & (self.places != self.own)] = np.nan
        self.feasible = np.isfinite(self.rises[:, 0]) & (self.rises[:, 1:] + levels <= 1e-9).all(axis=1)

    def _curve(self, response: int) -> tuple[Floats, Floats]:
        stages = []
        for places, rises in self.stages:
            solved = np.isfinite(rises[..., response]).all(axis=0)
            stages.append(Sample(places[solved], rises[:, solved, response]))
        if not any(np.abs(values).max(initial=0) > _NO_EFFECT for _, values in stages):
            return np.zeros(len(self.places)), np.zeros(len(self.places))
        return self._smoothed(stages) if self.smooth else self._averaged(stages)

    def _smoothed(self, stages: list[Sample]) -> tuple[Floats, Floats]:
        """Fits asinh(rise), since a rise far from the optimum can be a thousand times the one that matters."""
        samples = []
        for places, values in stages:
            mean = values.mean(axis=0)
            scatter = (values - mean) / np.hypot(_STEEP, mean)
            if len(places):
                samples.append(Sample(self._warped(places), np.arcsinh(mean / _STEEP) + scatter))
        curve, errors = smooth(samples, self._warped(self.places))
        return _STEEP * np.sinh(curve), _STEEP * np.cosh(curve) * errors

    def _averaged(self, stages: list[Sample]) -> tuple[Floats, Floats]:
        """Each value's mean in the last stage that tried it."""
        means = np.full(len(self.places), np.nan)
        errors = np.zeros(len(self.places))
        for places, values in stages:
            means[places.astype(int)] = values.mean(axis=0)
            errors[places.astype(int)] = values.std(axis=0, ddof=1) / math.sqrt(len(values))
        return means, errors

    def _inside(self, sigmas: float) -> slice:
        """The unbroken feasible places around the optimum, where the rise plus so many errors is within tolerance."""
        far = ~self.feasible | (self.rises[:, 0] + sigmas * self.errors > 1)
        below = int(np.flatnonzero(far & (self.places < self.own)).max(initial=-1))
        return slice(below + 1, int(np.flatnonzero(far & (self.places > self.own)).min(initial=len(far))))

    def edges(self, sigmas: float) -> tuple[float, float]:
        inside = self._inside(sigmas)
        heights = self.rises[:, 0] + sigmas * self.errors

        def crossing(last: int, beyond: int) -> float:
            whole = not self.smooth or self.column in self._axes.space.tables
            if whole or not 0 <= beyond < len(heights) or not self.feasible[beyond]:
                return float(self.places[last])
            return float(np.interp(1, heights[[last, beyond]], self.places[[last, beyond]]))

        return crossing(inside.start, inside.start - 1), crossing(inside.stop - 1, inside.stop)

    def unfinished(self, aim: float) -> bool:
        return self.doubt > aim or (self.smooth and len(self.stages) < 2 and len(self._before_failures()) > 0)

    @property
    def doubt(self) -> float:
        """The error of the curve where it bears on the range, or of the edges' places, whichever is the smaller.

        On a parabola the two agree. A steep wall has a rough height but a sharp place, and a plateau the reverse.
        """
        inside = self._inside(0)
        bearing = slice(max(inside.start - 1, 0), inside.stop + 1) if self.ordered else slice(None)
        rises = self.rises[bearing, 0]
        errors = self.errors[bearing]
        if not self.smooth:
            return float(errors[np.abs(rises - 1) < 3 * errors].max(initial=0))
        in_height = float(np.nan_to_num(errors / np.maximum(np.abs(rises - 1) / 2 + 0.75, 1)).max())
        inner, edges, outer = (np.abs(self._warped(np.array(self.edges(sigmas)))) for sigmas in (2, 0, -2))
        in_place = float(((outer - inner) / np.maximum(2 * edges, 1e-300)).max())
        return min(in_height, max(in_place, float(np.median(self.errors[inside])) / 2))


def inspect_noisy_optimum(
    problem: Problem, point: Mapping[str, Any], tolerance: float, sharpness: float, most_effort: float, seed: int
) -> dict[str, Profile]:
    """The profiles, known at their edges to the share `sharpness` of the objective if `most_effort` allows.

    A range that stays in much doubt is unknown, and its `near` is None.
    """
    space = Space(problem.variables)
    axes = Axes(space)
    row = space.row(point)
    rng = np.random.default_rng([seed, 1])
    ledger = Ledger(problem, space, Options())
    replicator = Replicator(ledger)
    replicator.tune(row, rng)
    count = _REPLICATIONS if len(row) <= _MANY else _FEWER_REPLICATIONS
    here = replicator.replicate(np.tile(row, (count, 1)), 2, fresh_streams(rng, count))[0]
    if not np.isfinite(here.violation).all():
        return {}
    value = float(here.objectives[:, 0].mean())
    units = np.append(tolerance * (abs(value) or 1.0), np.full(problem.constraints, tolerance))
    levels = np.minimum(_responses(here)[:, 1:].mean(axis=0), 0) / tolerance
    lines = [_Line(axes, row, column) for column in range(len(row))]
    doubtful = lines
    effort = float(count)
    for _ in range(_MOST_STAGES):
        places = [line.next_places() for line in doubtful]
        left = (most_effort - ledger.effort) / sum(map(len, places))
        effort = min(effort, left / 2 if left > effort else left)
        if effort < count and doubtful[0].stages:
            break
        level = int(np.clip(math.log(max(effort / count, 1), 4) + 1e-9, 0, TOP_LEVEL))
        streams = fresh_streams(rng, max(int(effort / 4**level), count))
        found = _rises(replicator, row, doubtful, places, level, streams)
        for line, own, rises in zip(doubtful, places, found, strict=True):
            line.stages.append(_Stage(own, rises / units))
            line.fit(levels)
        if not (doubtful := [line for line in doubtful if line.unfinished(sharpness / tolerance)]):
            break
        shortfall = float(np.median([line.doubt for line in doubtful])) * tolerance / sharpness
        effort *= 4 if shortfall > 1.5 else 2
    return {space.variables[line.column].name: _profile(space, row, line, value, units[0]) for line in lines}


def _responses(scored: Scored) -> Floats:
    values = np.column_stack([scored.objectives[:, 0], np.nan_to_num(scored.constraints, posinf=1.0, neginf=-1.0)])
    return np.where(np.isfinite(scored.violation)[:, None], values, np.nan)


def _rises(
    replicator: Replicator, row: Floats, lines: list[_Line], places: list[Floats], level: int, streams: Indices
) -> list[Floats]:
    """For each line, what its places give above the optimum in each stream. The optimum is simulated only once."""
    rows = np.vstack([row, *(Space.along(row, line.column, own) for line, own in zip(lines, places, strict=True))])
    distinct, index = np.unique(rows, axis=0, return_inverse=True)
    scored = replicator.replicate(np.tile(distinct, (len(streams), 1)), level, np.repeat(streams, len(distinct)))[0]
    values = _responses(scored).reshape(len(streams), len(distinct), -1)[:, index.ravel()]
    return np.split(values[:, 1:] - values[:, :1], np.cumsum(list(map(len, places)))[:-1], axis=1)


def _profile(space: Space, row: Floats, line: _Line, value: float, unit: float) -> Profile:
    name = space.variables[line.column].name

    def values_at(places: Any) -> Any:
        return space.batch(Space.along(row, line.column, np.asarray(places)))[name]

    shown = np.unique(np.abs(line.places[:, None] - line.spread(CURVE_POINTS)).argmin(axis=0))
    rises = line.rises[:, 0]
    solved = np.isfinite(line.rises[:, 0])
    no_effect = solved.sum() > 1 and not rises[solved].any()
    near = near_errors = at_bound = None
    if line.ordered and line.doubt <= _MOST_DOUBT:
        low, high = sorted(values_at(line.edges(0)).tolist())
        reach = np.abs(values_at(line.edges(-2)) - values_at(line.edges(2))) / 4
        near = (low, high)
        near_errors = (float(reach[0]), float(reach[1]))
    if line.ordered and (rises > 2 * line.errors).any() and line.own in line.places[[0, -1]]:
        at_bound = "low" if values_at([line.own])[0] == values_at(line.places).min() else "high"
    objectives = value + unit * rises[shown]
    errors = unit * line.errors[shown]
    curve = values_at(line.places[shown]), objectives, line.feasible[shown]
    return Profile(*curve, near, at_bound, bool(no_effect), errors, near_errors)
