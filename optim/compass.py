"""Descents in many small problems at once. `many.py` says what their points and terms are."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .problem import Floats, Indices

#: Each takes the problem that each row belongs to. One gives the terms of points, and the other the values of terms.
Measure = Callable[[Indices, Floats], Floats]
Valuation = Callable[[Indices, Floats], Floats]
#: A descent ends when its neighbours are higher by less than this share, or are this near.
LEVEL, _SHORTEST_STEP = 1e-8, 1e-8
_SHRINK, _REACH = 16, 4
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


def values_of(valuation: Valuation, owners: Indices, terms: Floats) -> Floats:
    """A point that could not be measured is infinitely bad."""
    values = valuation(owners, terms)
    return np.where(np.isnan(values), np.inf, values)


class Descents:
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
            going = going[(rises > LEVEL * np.abs(self.values[going])).any(axis=0)]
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
        settled = bracketed & (rise <= LEVEL * np.abs(height))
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
