"""The pieces whose variables are of the same sorts, as problems for `optim.many`."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...models.numbers import Array, Indices
from ...optim.compass import Axis, Valuation
from ...optim.many import ManyProblems
from ..reading.ranges import Range
from .division import Division
from .series import Prices

#: A range whose ends are further apart than this is searched by ratio, even without `log`.
_WIDE = 20


class OutOfTime(Exception):
    pass


def axis_of(span: Range) -> Axis:
    if span.options:
        return Axis(len(span.options), ordered=False)
    return Axis(0 if span.values is None else len(span.values))


class _Scale:
    """Turns places on one axis into the values of each piece's own variable."""

    def __init__(self, spans: list[Range]) -> None:
        self._listed = None
        if spans[0].listed is not None:
            known = {span: np.sort(listed) for span in set(spans) if (listed := span.listed) is not None}
            self._listed = [known[span] for span in spans]
        self._low, self._high, log = np.array([(span.low, span.high, span.log) for span in spans]).T
        self._log = (log > 0) | ((self._low > 0) & (self._high > _WIDE * self._low))

    def values(self, rows: Indices, places: Array) -> Array:
        if self._listed:
            return np.array([self._listed[row][int(place)] for row, place in zip(rows, places, strict=True)])
        low, high = self._low[rows], self._high[rows]
        with np.errstate(all="ignore"):
            inside = np.where(self._log[rows], low * (high / low) ** places, low + (high - low) * places)
        return np.asarray(np.where(places < 1, inside, high))

    def places(self, values: Array) -> Array:
        """Of a value for each piece. NaN for one that is out of its range."""
        if self._listed:
            found = (np.flatnonzero(own == value) for own, value in zip(self._listed, values, strict=True))
            return np.array([own[0] if len(own) else np.nan for own in found])
        low, high = self._low, self._high
        with np.errstate(all="ignore"):
            places = np.where(self._log, np.log(values / low) / np.log(high / low), (values - low) / (high - low))
        return np.where((low <= values) & (values <= high), np.nan_to_num(places), np.nan)


class Cohort:
    """`names` are the variables of each of its `pieces`, and `values` theirs at present, both as (piece, axis).

    After the `deadline`, any further descent raises `OutOfTime`.
    """

    def __init__(self, division: Division, pieces: list[int], vary: Mapping[str, Range]) -> None:
        self.division = division
        self.pieces = np.array(pieces)
        self.names = [division.pieces[piece].variables for piece in pieces]
        self.axes = [axis_of(vary[name]) for name in self.names[0]]
        self.scales = [_Scale([vary[name] for name in column]) for column in zip(*self.names, strict=True)]
        self.deadline = np.inf
        self.values = np.zeros((len(pieces), len(self.axes)))
        self._problems: ManyProblems | None = None

    @property
    def problems(self) -> ManyProblems:
        if self._problems is None:
            self._problems = ManyProblems(len(self.pieces), self.axes, self._measure)
        return self._problems

    @property
    def rows(self) -> Indices:
        return np.arange(len(self.pieces))

    def values_at(self, rows: Indices, points: Array) -> Array:
        values = np.empty(points.shape)
        for axis, scale in enumerate(self.scales):
            values[:, axis] = scale.values(rows, points[:, axis])
        return values

    def _measure(self, rows: Indices, points: Array) -> Array:
        if time.monotonic() > self.deadline:
            raise OutOfTime
        return self.division.terms(self.pieces[rows], self.values_at(rows, points))

    def valuation(self, prices: Prices) -> Valuation:
        return lambda rows, terms: prices.values(self.pieces[rows], terms)

    def table(self, point: Mapping[str, Any]) -> Array:
        """The point's values, as (piece, axis). NaN for those that it lacks."""
        return np.array([[point.get(name, np.nan) for name in own] for own in self.names], dtype=float)

    def terms_with(self, rows: Indices, axis: int, values: Array | float) -> Array:
        """The terms of these pieces with one variable changed."""
        changed = self.values[rows]
        changed[:, axis] = values
        return self.division.terms(self.pieces[rows], changed)


def cohorts_of(division: Division, vary: Mapping[str, Range]) -> list[Cohort]:
    by_axes: dict[tuple[Axis, ...], list[int]] = {}
    for index, piece in enumerate(division.pieces):
        by_axes.setdefault(tuple(axis_of(vary[name]) for name in piece.variables), []).append(index)
    return [Cohort(division, pieces, vary) for pieces in by_axes.values()]
