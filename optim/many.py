"""Minimises many small problems of one shape at once, so that each step is one batch over them all.

A point has a place on each axis: from 0 to 1 on a continuous one, and else the index of a value. What a point gives is
measured once, as a row of terms. Its value is worked out from those, and may change between calls as prices do.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .compass import LEVEL, Axis, Descents, Measure, Valuation, values_of
from .problem import Floats, Indices

#: The points of the first grid along each ordered axis, by the number of axes; and along a line through an optimum.
_GRID = {1: 25, 2: 11, 3: 7, 4: 5}
LINE = _GRID[1]
#: Listed values are all tried if they have at most so many combinations. So many points stand in for a larger grid.
_MOST_LISTED, _SCATTERED = 700, 256
#: Descents start from at most so many dips of the grid, which must be within this share of the deepest.
_MOST_STARTS, _PROMISING = 4, 0.25
#: A descent goes on from steps of this share of each axis.
_RESTART_STEP = 1e-3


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
        descents = Descents(self.axes, self._measure, valuation, self._owners, self._points, self._terms)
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
        dips &= (lowest + LEVEL * np.abs(lowest) < reached)[:, None] & np.isfinite(values)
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
                raised = line + LEVEL * np.abs(line)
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
            owners = np.flatnonzero(lowest_values + LEVEL * np.abs(lowest_values) < best.values)
            lowest = values[owners].argmin(axis=1)
            points = best.points[owners]
            points[:, axis] = places[lowest]
            self._add(owners, points, terms[owners, lowest])
        return len(self._owners) > before


def _values_of_each(valuation: Valuation, terms: Floats) -> Floats:
    size, count, width = terms.shape
    return values_of(valuation, np.repeat(np.arange(size), count), terms.reshape(-1, width)).reshape(size, count)


def _lowest_of_each(owners: Indices, values: Floats) -> Indices:
    order = np.lexsort([values, owners])
    return order[np.unique(owners[order], return_index=True)[1]]
