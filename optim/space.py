"""The variables of a problem as columns of a matrix.

A *row* names a point exactly: the value of each continuous variable and the index of each discrete one.
Its *genes* are the same, but with continuous values mapped to [0, 1], through the logarithm where asked.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .problem import Batch, Categorical, Continuous, Floats, Stepped, Variable

WIDE = 100
"""A linear range is wide if its ends are this many times apart, and a list if it has this many steps."""
_WIDEST = 1e6
"""The ratio that stands in for that of a range from 0."""


class Space:
    """Converts between genes, rows and batches. A continuous variable with low == high counts as discrete."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = tuple(variables)
        self.tables = {j: table for j, variable in enumerate(variables) if (table := _table(variable)) is not None}
        ranges = {j: v for j, v in enumerate(variables) if isinstance(v, Continuous) and j not in self.tables}
        self.continuous = np.array(list(ranges), dtype=np.intp)
        self.discrete = np.array(list(self.tables), dtype=np.intp)
        self.counts = np.array([len(table) for table in self.tables.values()], dtype=np.intp)
        self.ordered = np.array([isinstance(variables[j], Stepped) for j in self.tables], dtype=bool)
        self.combinations = math.prod(self.counts.tolist())
        self.size = math.inf if ranges else self.combinations
        self.low = np.array([v.low for v in ranges.values()], dtype=float)
        self.high = np.array([v.high for v in ranges.values()], dtype=float)
        self._log = np.array([v.log for v in ranges.values()], dtype=bool)
        self._origin = self._warp(self.low)
        self._span = self._warp(self.high) - self._origin

    def _warp(self, values: Floats) -> Floats:
        return np.log(values, out=values.copy(), where=self._log)

    def unit(self, rows: Floats) -> Floats:
        """The continuous genes of one row or of several."""
        return np.clip((self._warp(rows[..., self.continuous]) - self._origin) / self._span, 0.0, 1.0)

    def from_unit(self, unit: Floats) -> Floats:
        """The values of the continuous variables' genes; 0 and 1 give the bounds exactly."""
        values = self._origin + np.clip(unit, 0.0, 1.0) * self._span
        np.exp(values, out=values, where=self._log)
        return np.where(unit <= 0, self.low, np.where(unit >= 1, self.high, np.clip(values, self.low, self.high)))

    def genes(self, rows: Floats) -> Floats:
        """The genes of one row or of several."""
        genes = rows.copy()
        genes[..., self.continuous] = self.unit(rows)
        return genes

    def rows(self, genes: Floats) -> Floats:
        """The rows that genes stand for."""
        rows = genes.copy()
        rows[..., self.continuous] = self.from_unit(genes[..., self.continuous])
        return rows

    def moved(self, row: Floats, unit: Floats) -> Floats:
        """Copies of `row` with the continuous genes set to each line of `unit`."""
        rows = np.tile(row, (len(unit), 1))
        rows[:, self.continuous] = self.from_unit(unit)
        return rows

    @staticmethod
    def along(row: Floats, column: int, places: Floats) -> Floats:
        """Copies of `row` with one column set to each of `places`."""
        rows = np.tile(row, (len(places), 1))
        rows[:, column] = places
        return rows

    def scales(self, row: Floats) -> Floats:
        """For each continuous gene, the distance that changes its value by about 100%, and at most 1."""
        # Near 0 a value says nothing of its scale, so a share of the range stands in.
        floor = np.select([self.low < 0, self.low == 0], [1e-2, 1e-4]) * self._span
        size = np.where(self._log, 1.0, np.maximum(np.abs(row[self.continuous]), floor))
        return np.minimum(size / self._span, 1.0)

    def batch(self, rows: Floats) -> Batch:
        """Rows as the columns that `Problem.evaluate` takes."""
        return {
            variable.name: self.tables[j][rows[:, j].astype(np.intp)] if j in self.tables else rows[:, j].copy()
            for j, variable in enumerate(self.variables)
        }

    def row(self, point: Mapping[str, Any]) -> Floats:
        """The row of a point; ValueError if the point lacks a variable or lies outside the space."""
        row = np.empty(len(self.variables))
        for j, variable in enumerate(self.variables):
            if variable.name not in point:
                raise ValueError(f"a point needs a value for every variable, and has none for {variable.name}")
            place = _place(variable, point[variable.name])
            if place is None:
                raise ValueError(f"{variable.name} must lie in its range, got {point[variable.name]!r}")
            row[j] = place
        return row

    def enumerated(self, first: int, last: int) -> Floats:
        """The discrete genes of combinations `first` to `last` - 1, the last variable changing fastest."""
        numbers = np.arange(first, last)
        genes = np.empty((len(numbers), len(self.counts)))
        for j in reversed(range(len(self.counts))):
            numbers, genes[:, j] = np.divmod(numbers, self.counts[j])
        return genes

    def box(self) -> tuple[Floats, Floats]:
        """Bounds on the genes, within which rounding gives each discrete value equally often."""
        lower, upper = np.zeros(len(self.variables)), np.ones(len(self.variables))
        lower[self.discrete] = -0.49
        upper[self.discrete] = self.counts - 0.51
        return lower, upper

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        """The genes of a Latin hypercube.

        Half the values of a wide range are spread by ratio. Spread evenly from 10 to 5,000,000, a thousand values
        would leave out everything below 5,000.
        """
        genes = latin_hypercube(size, len(self.variables), rng)
        ratios = np.ones(len(self.variables))
        ratios[self.discrete] = np.where(self.ordered, self.counts, 1)
        linear = ~self._log & (self.low >= 0)
        ratios[self.continuous[linear]] = (
            self.high[linear] / np.where(self.low > 0, self.low, self.high / _WIDEST)[linear]
        )
        twice = 2 * genes[:, ratios >= WIDE]
        ratio = ratios[ratios >= WIDE]
        genes[:, ratios >= WIDE] = np.where(twice < 1, (ratio ** np.minimum(twice, 1) - 1) / (ratio - 1), twice - 1)
        genes[:, self.discrete] = np.minimum(np.floor(genes[:, self.discrete] * self.counts), self.counts - 1)
        return genes


def latin_hypercube(size: int, dimensions: int, rng: np.random.Generator) -> Floats:
    """Random points of the unit cube, one in each of `size` equal slices of every axis."""
    return (np.argsort(rng.random((size, dimensions)), axis=0) + rng.random((size, dimensions))) / size


def _table(variable: Variable) -> NDArray[Any] | None:
    """Every value of a discrete variable, typed as in a batch; None for a range."""
    if isinstance(variable, Continuous):
        return np.array([float(variable.low)]) if variable.low == variable.high else None
    if isinstance(variable, Stepped):
        return np.asarray(variable.values)
    whole = all(isinstance(option, int | np.integer) and not isinstance(option, bool) for option in variable.options)
    return np.fromiter(variable.options, dtype=np.int64 if whole else object)


def _place(variable: Variable, value: Any) -> float | None:
    """What a row holds for `value`, or None if the variable cannot take it."""
    if isinstance(variable, Categorical):
        return next((i for i, option in enumerate(variable.options) if option is value or option == value), None)
    if not isinstance(value, int | float | np.number):
        return None
    if isinstance(variable, Stepped):
        values = np.asarray(variable.values, dtype=float)
        nearest = int(np.argmin(np.where(values == value, -1.0, np.abs(np.nan_to_num(values) - value))))
        return nearest if math.isclose(values[nearest], float(value)) else None
    if not variable.low <= float(value) <= variable.high:
        return None
    return float(value) if variable.low < variable.high else 0.0
