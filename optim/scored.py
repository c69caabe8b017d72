"""Points with their scores, and the one rule that says which are better."""

from dataclasses import dataclass

import numpy as np

from .pareto import nondominated, thin
from .problem import Floats, Indices

WORST_VIOLATION = 1e300
"""The most that a candidate which did not fail can break its constraints by."""


@dataclass(frozen=True)
class Scored:
    """Rows of a `Space` with their scores.

    `violation` sums the broken constraints: 0 if feasible and inf if failed. Less violation is always better;
    objectives decide only between equal violations.
    """

    rows: Floats
    objectives: Floats
    constraints: Floats
    violation: Floats

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, which: Indices | slice | list[int]) -> "Scored":
        return Scored(*(part[which] for part in self.parts))

    @property
    def parts(self) -> tuple[Floats, ...]:
        """The four arrays, in the order of the constructor."""
        return self.rows, self.objectives, self.constraints, self.violation

    def order(self, objective: int = 0) -> Indices:
        """Indices from best to worst on one objective; ties keep their order."""
        return np.lexsort((self.objectives[:, objective], self.violation))

    def best(self, objective: int = 0) -> "Scored":
        """The best point on one objective."""
        return self[self.order(objective)[:1]]

    def front(self) -> Indices:
        """The feasible points that none dominates; else the nearest to feasible; none if all failed."""
        feasible = np.flatnonzero(self.violation == 0)
        if len(feasible):
            return feasible[nondominated(self.objectives[feasible])]
        nearest = self.order()[:1]
        return nearest[np.isfinite(self.violation[nearest])]

    def leaders(self, size: int) -> "Scored":
        """Up to `size` points that did not fail, taken front by front; the last front is thinned to fit."""
        left = np.flatnonzero(np.isfinite(self.violation))
        if self.objectives.shape[1] == 1:
            return self[left[self[left].order()[:size]]]
        taken: list[int] = []
        while len(left) and len(taken) < size:
            layer = left[self[left].front()]
            taken.extend(layer[thin(self.objectives[layer], size - len(taken))].tolist())
            left = np.setdiff1d(left, layer)
        return self[taken]


def judge(rows: Floats, objectives: Floats, constraints: Floats) -> Scored:
    """Work out violations, and give failed candidates infinite objectives."""
    failed = ~np.isfinite(objectives).all(axis=1) | np.isnan(constraints).any(axis=1)
    violation = np.minimum(np.clip(constraints, 0.0, WORST_VIOLATION).sum(axis=1), WORST_VIOLATION)
    violation[failed] = np.inf
    return Scored(rows, np.where(np.isinf(violation)[:, None], np.inf, objectives), constraints, violation)


def join(*groups: Scored) -> Scored:
    """The groups one after another."""
    return Scored(*(np.concatenate(parts) for parts in zip(*(group.parts for group in groups), strict=True)))
