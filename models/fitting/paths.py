"""The likelihood of passing through wear stages whose changes are seen only between visits.

If stage j is left at T_j, the visits bound each T_j, and the likelihood is the integral of the stage densities over
those bounds. Each bound is cut into cells, finer toward its ends, and probability is carried from the middle of each
cell to the cells of the next bound by differences of the distribution function. The error falls about as the square
of the number of cells, and densities that are infinite at zero do no harm.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..distributions import FITTED
from ..laws import Law
from ..numbers import Array, Indices


@dataclass(frozen=True)
class Cycle:
    """One asset from a renewal, or from its first visit, to the next renewal or the end of its records.

    At time 0 it is in the stage numbered `first`. It left that stage and each one after within the (after, before]
    of `exits`, in turn; equal ends mean a failure at a known time. An infinite `before` means it was last seen in
    that stage, and then it may also be known not to have failed until `working_until`.
    """

    first: int
    exits: tuple[tuple[float, float], ...]
    working_until: float = 0.0


class _Group(NamedTuple):
    """Cycles that pass the same stages from the `first`, with their `bounds` as (cycle, stage, after or before).

    The chance of each is added with this `sign` to that of its row. If `exact`, the last exit is at a known time.
    """

    first: int
    sign: float
    exact: bool
    rows: Indices
    bounds: Array


class Paths:
    """The log-likelihood of `cycles` through `stages` stages, with `cells` cells to a bound."""

    def __init__(self, cycles: Sequence[Cycle], stages: int, cells: int) -> None:
        counts = Counter(cycles)
        self._counts = np.array(list(counts.values()), dtype=float)
        groups = defaultdict(list)
        for index, cycle in enumerate(counts):
            exits = cycle.exits[: stages - cycle.first]
            after, before = exits[-1]
            groups[cycle.first, len(exits), 1.0, after == before].append((index, exits))
            if cycle.working_until > after:
                # Take away the ways of running through all the remaining stages since the last visit.
                rest = ((after, cycle.working_until),) * (stages - cycle.first - len(exits) + 1)
                groups[cycle.first, stages - cycle.first, -1.0, False].append((index, exits[:-1] + rest))
        self._groups = [
            _Group(first, sign, exact, np.array([index for index, _ in rows]), np.array([exits for _, exits in rows]))
            for (first, _, sign, exact), rows in groups.items()
        ]
        self._cuts = (1 - np.cos(np.linspace(0, np.pi, cells + 1))) / 2
        self._stages = stages

    @property
    def size(self) -> int:
        """How many transfer probabilities one evaluation holds."""
        cells = len(self._cuts)
        shapes = (group.bounds.shape for group in self._groups)
        return sum(cycles * (2 * cells + max(stages - 2, 0) * cells**2) for cycles, stages, _ in shapes)

    def likelihood(self) -> Callable[[Sequence[Law]], float]:
        """A function of one law for each stage."""
        # Finite differences move one or two stages at a time, over seven points for each.
        transfers = [lru_cache(maxsize=7)(self._transfers) for _ in range(self._stages)]

        def log_likelihood(laws: Sequence[Law]) -> float:
            by_stage = [transfers[stage](stage, law) for stage, law in enumerate(laws)]
            chances = np.zeros(len(self._counts))
            for number, (first, sign, _, indices, bounds) in enumerate(self._groups):
                mass = by_stage[first][number]
                for stage in range(first + 1, first + bounds.shape[1]):
                    mass = mass @ by_stage[stage][number]
                chances[indices] += sign * mass[:, 0, 0]
            return float(self._counts @ np.log(chances))

        return log_likelihood

    def _transfers(self, stage: int, law: Law) -> dict[int, Array]:
        """For each group that passes `stage`: the chance of leaving it in each cell, given the cell of entry."""
        family, values = FITTED[law.family], law.values

        def between(times: Array) -> Array:
            hazard = np.minimum(family.hazard(np.maximum(times, 0.0), *values), 1e100)
            return np.asarray(np.exp(-hazard[..., :-1]) * -np.expm1(-np.diff(hazard)))

        transfers = {}
        for number, (first, _, exact, _, bounds) in enumerate(self._groups):
            step = stage - first
            last = bounds.shape[1] - 1
            if not 0 <= step <= last:
                continue
            entered = np.zeros((len(bounds), 2))
            if step:
                entered = self._edges(bounds[:, step - 1])
            left = bounds[:, step]
            if step < last:
                left = self._edges(left)
            if step < last or not exact:
                middles = (entered[:, :-1, None] + entered[:, 1:, None]) / 2
                transfers[number] = between(left[:, None, :] - middles)
            elif step:  # the density of the failure, averaged over each cell of entry
                rising_stays = left[:, :1] - entered[:, ::-1]
                transfers[number] = (between(rising_stays)[:, ::-1] / np.diff(entered))[..., None]
            else:
                transfers[number] = np.exp(family.log_density(left[:, :1, None], *values))
        return transfers

    def _edges(self, bounds: Array) -> Array:
        return np.asarray(bounds[:, :1] + (bounds[:, 1:] - bounds[:, :1]) * self._cuts)
