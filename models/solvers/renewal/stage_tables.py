"""What becomes of an inspected unit that enters a stage with the running time r left until its next inspection.

The times r lie in equal cells, and each cell stands at its middle. Inspections come at the ages r, r + T, r + 2T, …,
where T is the stage's own interval. The unit leaves the stage before the first of them, with some time r′ of the old
interval left, or after the nth, with some r′ of the new. Every entry is a difference of survival functions, so no
chance is lost, and the error is of the second order in the cells' width.
"""

import math
from typing import NamedTuple

import numpy as np

from ...errors import NotExactForSome
from ...laws import ENDLESS, Law
from ...numbers import Array
from .clocks import spread_of, time_at

#: The last axis but one of a table of exits. A stage without shocks has only the first.
WORN, SHOCKED = range(2)
_MOST_ENTRIES = 3_000_000
#: Past this hazard, the rest of a stage is left out.
_FAR = 20.0


class Wear(NamedTuple):
    """One candidate's stage. `goes_on` is the chance that an inspection leaves the unit as it is."""

    law: Law
    shock: float
    interval: float
    goes_on: float

    @property
    def _mean_time_to_shock(self) -> float:
        return 1 / self.shock if self.shock else math.inf

    @property
    def spread(self) -> float:
        """The shortest span over which its chance of leaving changes much."""
        if self.law == ENDLESS:
            return self._mean_time_to_shock
        return min(spread_of(self.law), self._mean_time_to_shock)

    def visits(self, reach: float) -> int:
        """How many inspections in this stage can matter within the time `reach`."""
        if not self.goes_on:
            return 1
        longest = min(time_at(self.law, _FAR), _FAR * self._mean_time_to_shock, reach)
        count = longest / self.interval + 1
        if self.goes_on < 1:
            count = min(count, 1 + _FAR / -math.log(self.goes_on))
        return int(count)

    def unworn(self, ages: Array) -> Array:
        hazard, _ = self.law.hazards(ages)
        return np.where(ages > 0, np.exp(-hazard), 1.0)

    def exits(self, ages: Array) -> Array:
        """The chances of each way out between ages that fall along the last axis, as (..., way, cell)."""
        unworn = self.unworn(ages)
        if not self.shock:
            return np.diff(unworn)[..., None, :]
        unshocked = np.exp(-self.shock * ages)
        halfway = np.sqrt(unshocked[..., 1:] * unshocked[..., :-1])
        in_half = -np.expm1(self.shock * np.diff(ages) / 2)
        shocked = in_half * (unworn[..., 1:] * unshocked[..., 1:] + unworn[..., :-1] * halfway)
        return np.stack([np.diff(unworn) * halfway, shocked], axis=-2)


class Table(NamedTuple):
    """For each entry: `early` exits as (entry, way, cell), the chance of being `seen` by each inspection as
    (inspection, entry), and `late` exits after each inspection as (inspection, entry, way, cell).

    The chances that the inspections leave the unit alone are counted.
    """

    early: Array
    seen: Array
    late: Array


def table_of(wear: Wear, entries: Array, old_edges: Array, new_edges: Array, reach: float) -> Table:
    visits = wear.visits(reach)
    if len(entries) * max(visits * len(new_edges), len(old_edges)) > _MOST_ENTRIES:
        raise NotExactForSome("its intervals and wear times are too far apart")
    early = wear.exits(np.maximum(entries[:, None] - old_edges, 0))
    ages = entries + wear.interval * np.arange(visits)[:, None]
    left_alone = wear.goes_on ** np.arange(visits + 1)
    seen = left_alone[:-1, None] * wear.unworn(ages) * np.exp(-wear.shock * ages)
    late = np.zeros((visits, len(entries), early.shape[1], 0))
    if wear.goes_on:
        late = left_alone[1:, None, None, None] * wear.exits(ages[..., None] + wear.interval - new_edges)
    return Table(early, seen, late)
