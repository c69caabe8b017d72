"""Minimises many small problems of one shape at once, so that each step is one batch over them all.

A point has a place on each axis: from 0 to 1 on a continuous one, and else the index of a value. What a point gives is
measured once, as a row of terms. Its value is worked out from those, and may change between calls as prices do.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .problem import Floats, Indices

#: Each takes the problem that each row belongs to. One gives the terms of points, and the other the values of terms.
Measure = Callable[[Indices, Floats], Floats]
Valuation = Callable[[Indices, Floats], Floats]

#: The points of the first grid along each ordered axis, by the number of axes; and along a line through an optimum.
_GRID = {1: 25, 2: 11, 3: 7, 4: 5}
LINE = _GRID[1]
#: Listed values are all tried if they have at most so many combinations. So many points stand in for a larger grid.
_MOST_LISTED, _SCATTERED = 700, 256
#: Descents start from at most so many dips of the grid, which must be within this share of the deepest.
_MOST_STARTS, _PROMISING = 4, 0.25
#: A descent ends when its neighbours are higher by less than this share, or are this near.
_LEVEL, _SHORTEST_STEP = 1e-8, 1e-8
_RESTART_STEP, _SHRINK, _REACH = 1e-3, 16, 4
_MOST_ROUNDS = 80
#: Values that differ by a smaller share are the same but for rounding.
_ROUNDING = 1e-13


class Axis(NamedTuple):
    """It has `count` values, or is continuous if that is zero. Unless `ordered`, no value is near another."""

    count: int = 0  # type: ignore[assignment]
    ordered: bool = True

    @property
    def top(self) -> float:
        return self.count - 1 if self.count else 1.0

    def spaced(self, most: int) -> Floats:
        """Places from end to end."""
        if self.count and (self.count <= most or not self.ordered):
            return np.arange(self.count, dtype=float)
        return self.nearest(np.linspace(0, self.top, most))

    def nearest(self, places: Floats) -> Floats:
        inside = np.clip(places, 0, self.top)
        return np.rint(inside) if self.count else inside


class Found(NamedTuple):
    """A point of each problem, with its terms and its value."""

    points: Floats
    terms: Floats
    values: Floats


class ManyProblems:
    """Tries a grid in each of `size` problems. `improve` then descends from its dips.

    If `exhaustive`, the grid holds every point. `doubts` is how much lower each problem's value could lie between the
    last neighbours tried, if it is convex there; it is infinite where a descent had not ended.
    """

    def __init__(self, size: int, axes: Sequence[Axis], measure: Measure) -> None:
        self.size = size
        self.axes = axes
        self._measure = measure
        self.exhaustive = all(axis.count for axis in axes) and math.prod(it.count for it in axes) <= _MOST_LISTED
        self._grid, self._shape = self._first_points()
        self._grid_terms = self._of_each(np.broadcast_to(self._grid, (size, *self._grid.shape)))
        self._owners: Indices = np.empty(0, np.intp)
        self._points = np.empty((0, len(axes)))
        self._terms = np.empty((0, self._grid_terms.shape[2]))
        self.doubts = np.zeros(size)

    def _first_points(self) -> tuple[Floats, tuple[int, ...] | None]:
        """The points, and their shape if they are a whole grid."""
        most = _MOST_LISTED if self.exhaustive else _GRID.get(len(self.axes), 3)
        places = [axis.spaced(most) for axis in self.axes]
        shape = tuple(map(len, places))
        if math.prod(shape) <= _MOST_LISTED:
            return np.array(list(itertools.product(*places))).reshape(math.prod(shape), len(shape)), shape
        diagonal = np.linspace(0, 1, LINE)[:, None].repeat(len(shape), axis=1)
        shares = np.vstack([diagonal, np.random.default_rng(0).random((_SCATTERED, len(shape)))])
        return np.column_stack([it.nearest(it.top * own) for it, own in zip(self.axes, shares.T, strict=True)]), None

    def _of_each(self, points: Floats) -> Floats:
        """The terms of points that are given as (problem, point, axis)."""
        size, count, axes = points.shape
        terms = self._measure(np.repeat(np.arange(size), count), points.reshape(size * count, axes))
        return terms.reshape(size, count, -1)

    def best(self, valuation: Valuation) -> Found:
        """Of the grid and the descents so far. It measures nothing."""
        values = _values_of_each(valuation, self._grid_terms)
        everyone = np.arange(self.size)
        lowest = values.argmin(axis=1)
        found = Found(self._grid[lowest], self._grid_terms[everyone, lowest], values[everyone, lowest])
        reached = values_of(valuation, self._owners, self._terms)
        leaders = _lowest_of_each(self._owners, reached)
        leaders = leaders[reached[leaders] <= found.values[self._owners[leaders]]]
        for column, own in zip(found, (self._points, self._terms, reached), strict=True):
            column[self._owners[leaders]] = own[leaders]
        return found

    def improve(self, valuation: Valuation) -> None:
        """Goes on with the descents, and begins new ones where the grid is now lower than they are."""
        if self.exhaustive:
            return
        steps = np.full(self._points.shape, _RESTART_STEP)
        owners, cells = self._starts(valuation)
        self._add(owners, self._grid[cells], self._grid_terms[owners, cells])
        spacing = 1 / (_GRID.get(len(self.axes), 5) - 1)
        steps = np.vstack([steps, np.full((len(owners), len(self.axes)), spacing)])
        descents = _Descents(self.axes, self._measure, valuation, self._owners, self._points, self._terms)
        doubts = descents.run(steps)
        leaders = _lowest_of_each(self._owners, descents.values)
        self.doubts[self._owners[leaders]] = doubts[leaders]

    def _add(self, owners: Indices, points: Floats, terms: Floats) -> None:
        self._owners = np.concatenate([self._owners, owners])
        self._points = np.vstack([self._points, points])
        self._terms = np.vstack([self._terms, terms])

    def _starts(self, valuation: Valuation) -> tuple[Indices, Indices]:
        """The problems that lack a descent as low as their grid, each with the cells of its deepest dips."""
        values = _values_of_each(valuation, self._grid_terms)
        lowest = values.min(axis=1)
        reached = np.full(self.size, np.inf)
        np.minimum.at(reached, self._owners, values_of(valuation, self._owners, self._terms))
        dips = self._dips(values) & (values <= (lowest + _PROMISING * np.abs(lowest))[:, None])
        dips[np.arange(self.size), values.argmin(axis=1)] = True
        dips &= (lowest + _LEVEL * np.abs(lowest) < reached)[:, None] & np.isfinite(values)
        deepest = np.argsort(np.where(dips, values, np.inf), axis=1, kind="stable")[:, :_MOST_STARTS]
        owners, ranks = np.nonzero(np.take_along_axis(dips, deepest, axis=1))
        return owners, deepest[owners, ranks]

    def _dips(self, values: Floats) -> np.typing.NDArray[np.bool_]:
        """The cells that are clearly lower than their neighbours along every ordered axis."""
        dips = np.ones(values.shape, dtype=bool)
        if self._shape is None:
            return dips
        grid, marks = values.reshape(self.size, *self._shape), dips.reshape(self.size, *self._shape)
        for place, axis in enumerate(self.axes, 1):
            if axis.ordered:
                line, own = np.moveaxis(grid, place, 0), np.moveaxis(marks, place, 0)
                raised = line + _LEVEL * np.abs(line)
                own[1:] &= raised[1:] < line[:-1]
                own[:-1] &= raised[:-1] < line[1:]
        return dips

    def lines(self, points: Floats, axis: int) -> tuple[Floats, Floats]:
        """Places from end to end of an axis, and the terms there with the rest of each problem's point held."""
        if len(self.axes) == 1:
            return self._grid[:, 0], self._grid_terms
        places = self.axes[axis].spaced(LINE)
        moved = np.repeat(points[:, None], len(places), axis=1)
        moved[:, :, axis] = places
        return places, self._of_each(moved)

    def look_along_axes(self, valuation: Valuation) -> bool:
        """Begins a descent wherever a line through the best point has a lower one. Says whether any has."""
        if self.exhaustive or len(self.axes) < 2:
            return False
        best = self.best(valuation)
        before = len(self._owners)
        for axis in range(len(self.axes)):
            places, terms = self.lines(best.points, axis)
            values = _values_of_each(valuation, terms)
            lowest_values = values.min(axis=1)
            owners = np.flatnonzero(lowest_values + _LEVEL * np.abs(lowest_values) < best.values)
            lowest = values[owners].argmin(axis=1)
            points = best.points[owners]
            points[:, axis] = places[lowest]
            self._add(owners, points, terms[owners, lowest])
        return len(self._owners) > before


def values_of(valuation: Valuation, owners: Indices, terms: Floats) -> Floats:
    """A point that could not be measured is infinitely bad."""
    values = valuation(owners, terms)
    return np.where(np.isnan(values), np.inf, values)


def _values_of_each(valuation: Valuation, terms: Floats) -> Floats:
    size, count, width = terms.shape
    return values_of(valuation, np.repeat(np.arange(size), count), terms.reshape(-1, width)).reshape(size, count)


def _lowest_of_each(owners: Indices, values: Floats) -> Indices:
    order = np.lexsort([values, owners])
    return order[np.unique(owners[order], return_index=True)[1]]


class _Descents:
    """Compass searches, each hastened by the parabola through its three points on an axis.

    They move `points` and `terms` in place, and only ever downhill, so a kink or a step does no harm.
    """

    def __init__(
        self,
        axes: Sequence[Axis],
        measure: Measure,
        valuation: Valuation,
        owners: Indices,
        points: Floats,
        terms: Floats,
    ) -> None:
        self._axes = axes
        self._measure = measure
        self._valuation = valuation
        self._owners = owners
        self._points = points
        self._terms = terms
        self.values = values_of(valuation, owners, terms)

    def run(self, shares: Floats) -> Floats:
        """From steps of these shares of each axis. Gives the doubt that each is left with."""
        steps = shares * [axis.top for axis in self._axes]
        ordered = [place for place, axis in enumerate(self._axes) if axis.ordered]
        doubts = np.zeros(len(self.values))
        going = np.flatnonzero(np.isfinite(self.values))
        for _ in range(_MOST_ROUNDS if ordered else 0):
            if not len(going):
                break
            before = self._points[going]
            rises = np.array([self._step(going, axis, steps) for axis in ordered])
            if len(ordered) > 1:
                self._press_on(going, self._points[going] - before)
            doubts[going] = rises.sum(axis=0)
            going = going[(rises > _LEVEL * np.abs(self.values[going])).any(axis=0)]
        return doubts

    def _try(self, which: Indices, points: Floats) -> Floats:
        """The values at these points, to which the descents move where they are lower."""
        values = self.values[which]
        new = np.flatnonzero((points != self._points[which]).any(axis=1))
        if len(new):
            terms = self._measure(self._owners[which[new]], points[new])
            found = values_of(self._valuation, self._owners[which[new]], terms)
            lower = found < values[new] - _ROUNDING * np.abs(values[new])
            moving = which[new[lower]]
            self._points[moving] = points[new[lower]]
            self._terms[moving] = terms[lower]
            values[new] = found
            self.values[moving] = found[lower]
        return values

    def _step(self, which: Indices, place: int, steps: Floats) -> Floats:
        """One move along an axis. Gives how much higher the neighbours were, or infinity if one was lower."""
        axis = self._axes[place]
        centre = self._points[which]
        height = self.values[which]
        least = 1.0 if axis.count else _SHORTEST_STEP
        here = centre[:, place]
        step = np.maximum(steps[which, place], least)

        def rise_at(places: Floats) -> Floats:
            points = centre.copy()
            points[:, place] = places
            return np.where(places == here, 0.0, self._try(which, points) - height)

        left = axis.nearest(here - step)
        right = axis.nearest(here + step)
        on_left, on_right = rise_at(left), rise_at(right)
        bracketed = self._points[which, place] == here
        shift = _to_vertex(here - left, on_left, right - here, on_right)
        within_reach = np.abs(shift) < _REACH * step
        reach = np.clip(np.nan_to_num(shift), -_REACH * step, _REACH * step)
        rise = np.maximum(np.maximum(on_left, on_right), 0)
        settled = bracketed & (rise <= _LEVEL * np.abs(height))
        rise_at(axis.nearest(here + reach))

        factors = np.select([settled, bracketed, within_reach], [1, 1 / _SHRINK, 1 / 2], 2)
        steps[which, place] = np.minimum(step * factors, axis.top / 2)
        return np.select([bracketed & (step <= least), bracketed], [0.0, rise], np.inf)

    def _press_on(self, which: Indices, moves: Floats) -> None:
        """Goes on the way that a round went, ever further while that helps, as along a slanting valley."""
        for _ in range(8):
            before = self.values[which]
            ahead = self._points[which] + moves
            self._try(which, np.column_stack([it.nearest(own) for it, own in zip(self._axes, ahead.T, strict=True)]))
            helped = self.values[which] < before
            which = which[helped]
            moves = 2 * moves[helped]


def _to_vertex(back: Floats, on_left: Floats, ahead: Floats, on_right: Floats) -> Floats:
    """How far the lowest point of the parabola through (−back, on_left), (0, 0) and (ahead, on_right) is. Else NaN."""
    with np.errstate(all="ignore"):
        bend = on_left * ahead + on_right * back
        shift = (on_left * ahead**2 - on_right * back**2) / (2 * bend)
        return np.where((bend > 0) & np.isfinite(shift), shift, np.nan)
