"""What lies around each variable of a plan: how far it may move, what it saves, and whether its work pays at all."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ...models.numbers import Array, Indices
from .by_rows import Plan, RowSearch
from .cohorts import Cohort
from .division import NEVER
from .series import Prices

NEAR = 0.01
#: The metrics in which a saving is told.
SAVED = ("cost_rate", "unavailability", "shortfall_rate")
#: Work pays if it saves this share of its tag's own cost, at its best value or so many times beyond its range.
_WORTH_DOING, _BEYOND = 1e-3, (2, 4, 16)
_ROOT_STEPS, _HALVINGS = 5, 24


@dataclass
class Margin:
    """`near` is the range within 1%. `saved` and `errors` are rates, by metric. `dropped` is what is saved beside
    the best value if work that does not pay is left out."""

    near: tuple[float, float] | None = None
    pays: bool = True
    saved: dict[str, float] = field(default_factory=dict)
    errors: dict[str, float] = field(default_factory=dict)
    dropped: dict[str, float] = field(default_factory=dict)


def margins_of(search: RowSearch, own: Mapping[str, float]) -> dict[str, Margin]:
    """`own` has, for each variable, its tag's part of the objective."""
    found: dict[str, Margin] = {}
    prices = search.prices(search.weights)
    savings = losses_at(search, search.division.aim.today)
    for cohort in search.cohorts:
        for axis, names in enumerate(zip(*cohort.names, strict=True)):
            margins = [Margin(saved=savings[name]) for name in names]
            found |= dict(zip(names, margins, strict=True))
            if cohort.axes[axis].ordered:
                line = _Line(cohort, axis, prices, np.array([own.get(name, 0.0) for name in names]))
                _fill(search, line, margins)
    return found


def losses_at(plan: Plan, point: Mapping[str, float]) -> dict[str, dict[str, float]]:
    """What each metric loses if one variable alone takes its value in this point. If it has none there, today's."""
    found: dict[str, dict[str, float]] = {}
    for cohort in plan.cohorts:
        values = cohort.table(point)
        for axis, names in enumerate(zip(*cohort.names, strict=True)):
            terms = plan.terms[cohort.pieces]
            moved = np.flatnonzero(values[:, axis] != cohort.values[:, axis])
            terms[moved] = cohort.terms_with(moved, axis, values[moved, axis])
            found |= dict(zip(names, _by_metric(plan, cohort.pieces, terms), strict=True))
    return found


def _by_metric(plan: Plan, pieces: Indices, terms: Array) -> list[dict[str, float]]:
    columns = {
        metric: plan.prices(weights).losses(pieces, terms).tolist()
        for metric in SAVED
        if (weights := plan.series.weights(metric))
    }
    rows = zip(*columns.values(), strict=True)
    return [{metric: loss for metric, loss in zip(columns, row, strict=True) if np.isfinite(loss)} for row in rows]


class _Line:
    """One variable of each piece of a cohort, with the rest held. A loss is a share of the tag's own cost."""

    def __init__(self, cohort: Cohort, axis: int, prices: Prices, own: Array) -> None:
        self.cohort = cohort
        self.axis = axis
        self._prices = prices
        self._own = np.maximum(own, 1e-300)
        self.scale = cohort.scales[axis]
        points = np.column_stack([it.places(column) for it, column in zip(cohort.scales, cohort.values.T, strict=True)])
        self._best = points[:, axis]
        self._places, terms = cohort.problems.lines(points, axis)
        size, count, width = terms.shape
        self._losses = self.losses(np.repeat(cohort.rows, count), terms.reshape(-1, width)).reshape(size, count)

    def losses(self, rows: Indices, terms: Array) -> Array:
        with np.errstate(all="ignore"):
            shares = self._prices.losses(self.cohort.pieces[rows], terms) / self._own[rows]
        return np.where(np.isnan(shares), np.inf, shares)

    def losses_at(self, rows: Indices, values: Array) -> Array:
        return self.losses(rows, self.cohort.terms_with(rows, self.axis, values))

    def end(self, side: int) -> Array:
        """The furthest place to that side, 1 or -1, before the loss passes 1%."""
        places = self._places[::side]
        losses = self._losses[:, ::side]
        rows = self.cohort.rows
        beyond = side * (places - self._best[:, None]) > 0
        outside = beyond & (losses > NEAR)
        ends = np.full(len(rows), places[-1])
        rows = rows[outside.any(axis=1)]
        first = outside[rows].argmax(axis=1)
        before = np.maximum(first - 1, 0)
        on_line = beyond[rows, before] & (first > 0)
        inner = np.where(on_line, places[before], self._best[rows]), np.where(on_line, losses[rows, before], 0.0)
        ends[rows] = self._crossing(rows, np.array(inner), np.array([places[first], losses[rows, first]]))
        return ends

    def _crossing(self, rows: Indices, inner: Array, outer: Array) -> Array:
        """From places and their losses on both sides. Near an optimum the loss's square root is almost straight."""
        axis = self.cohort.axes[self.axis]
        for _ in range(_HALVINGS if axis.count else _ROOT_STEPS):
            share = 0.5 if axis.count else _between(inner[1], outer[1])
            places = axis.nearest(inner[0] + share * (outer[0] - inner[0]))
            new = np.flatnonzero((places != inner[0]) & (places != outer[0]))
            tried = np.array([places[new], self.losses_at(rows[new], self.scale.values(rows[new], places[new]))])
            within = tried[1] <= NEAR
            inner[:, new[within]] = tried[:, within]
            outer[:, new[~within]] = tried[:, ~within]
        if axis.count:
            return np.asarray(inner[0])
        return np.asarray(inner[0] + np.isfinite(outer[1]) * _between(inner[1], outer[1]) * (outer[0] - inner[0]))


def _between(inner: Array, outer: Array) -> Array:
    """How far from one loss to the other 1% is likely to lie."""
    low = np.sqrt(np.maximum(inner, 0))
    high = np.sqrt(outer)
    return np.where(np.isfinite(outer), (np.sqrt(NEAR) - low) / (high - low), 0.5)


def _fill(search: RowSearch, line: _Line, margins: list[Margin]) -> None:
    cohort = line.cohort
    top = line.end(1)
    lows, highs = (line.scale.values(cohort.rows, ends).tolist() for ends in (line.end(-1), top))
    for margin, near in zip(margins, zip(lows, highs, strict=True), strict=True):
        margin.near = near
    is_interval = [search.division.is_interval(names[line.axis]) for names in cohort.names]
    rows = np.flatnonzero((top == cohort.axes[line.axis].top) & is_interval)
    without = cohort.terms_with(rows, line.axis, NEVER)
    loss = line.losses(rows, without)
    futile = loss <= _WORTH_DOING
    for factor in _BEYOND:
        some = np.flatnonzero(futile)
        futile[some] = loss[some] <= line.losses_at(rows[some], factor * np.array(highs)[rows[some]]) + _WORTH_DOING
    for row, losses in zip(rows[futile], _by_metric(search, cohort.pieces[rows[futile]], without[futile]), strict=True):
        margins[row].pays = False
        margins[row].dropped = {metric: -amount for metric, amount in losses.items()}
