"""How much simulation a study of many points spends on each."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

import numpy as np

from ...models.methods import FAILED, METHODS, SIMULATED, SLOW
from ...models.numbers import Indices
from ...models.request import ACCURACY, Effort, Request, Solved
from ...models.spares import STOCKOUT
from ..evaluation.evaluator import Evaluator
from ..evaluation.points import Points
from ..metric_names import is_chance

#: At level L, a point gets 4**L of this many parts of the effort that `precision` asks for.
_PARTS = 128
_MOST_CALIBRATED = 5
#: A chance of some outcome need not be more precise than one of this size.
_SMALL_CHANCE = 0.5
#: Nor need the share of stock-outs, which a search meets at every size.
_SMALL_STOCKOUT = 0.2
#: Searches of continuous variables, and draws, leave out ripples of renewal equations that are smaller than this.
ROUGH_ACCURACY = 1e-3
#: So many points are worth even the slowest exact method.
_FEW = 30


def for_many(request: Request, count: float) -> Request:
    return replace(request, quick=count > _FEW and request.method != "exact")


class Pace:
    """The requests for some metrics at many points like the `sample`. All simulations share their random numbers.

    A search ends far from most of its sample. It may give `likely`, which is asked for points nearer the end only if
    the model must be simulated. Then each level also costs four times the last, however long the plant's memory is.
    `accuracy` is as in a request, and `count` the most points that there can be.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        sample: Points,
        wanted: frozenset[str],
        likely: Callable[[], Points] | None = None,
        accuracy: float = ACCURACY,
        count: float = math.inf,
    ) -> None:
        self._evaluator = evaluator
        self._request = replace(for_many(evaluator.study.request, count), wanted=wanted, accuracy=accuracy)
        self._full: Effort | None = None
        self.slow, self._least_runs = False, 2
        #: The relative error that the exact figures may have, where that is enough to matter.
        self.blur = 0.0
        #: About how many events, and how much of the long run, a point takes at level 0; known with `likely`.
        self.events = self.span = 1.0
        doubtful = sample.take(self._not_exact(sample))
        if not likely:
            self._calibrate(doubtful)
        elif self._simulates(doubtful):
            self._calibrate_for_search(likely(), doubtful)

    def _simulates(self, points: Points) -> bool:
        """A point that no exact method takes may simply be invalid."""
        shortest = replace(self._request, rough=True)
        rows = (self._evaluator.rows(points.take(np.array([row])), shortest) for row in range(points.size))
        return any(found.solved.method[0] == SIMULATED for found in rows)

    @property
    def noisy(self) -> bool:
        return self._full is not None

    @property
    def usual_draws(self) -> int:
        """Of the uncertain data, for each candidate of a search."""
        if self.noisy:
            return 32
        if self.slow:
            return 64
        return 256

    def _measure_level_0(self, points: Points) -> None:
        """No history is shorter than its warm-up, so the lowest levels might otherwise all be the same."""
        first = points.take(np.arange(min(points.size, _MOST_CALIBRATED)))
        notes = self._evaluator.rows(first, self.request()).solved.notes.values()
        sizes = [(note["events"], note["span"], *note.get("effort", Effort())) for note in notes if "events" in note]
        if sizes and (full := self._full):
            self.events, self.span, _, _, histories, _, lifetimes = np.median(sizes, axis=0).tolist()
            self._full = full._replace(
                length=max(full.length, _PARTS * self.span / max(full.runs, 1)),
                histories=max(full.histories, int(_PARTS * histories)),
                lifetimes=max(full.lifetimes, int(_PARTS * lifetimes)),
            )
            self._least_runs = 1  # which halves what goes on warming up

    def _calibrate_for_search(self, likely: Points, doubtful: Points) -> None:
        """Exact methods may take all the `likely` points, and yet not the others."""
        for points in (likely, doubtful):
            self._calibrate(points)
            if self.noisy:
                break
        self._measure_level_0(points)

    def _not_exact(self, sample: Points) -> Indices:
        """The points that may have to be simulated. It notes how the exact methods fare on the rest."""
        request = self._request
        if request.method == "simulate":
            return np.arange(sample.size)
        methods = self._evaluator.rows(sample, replace(request, method="exact")).solved.method
        self.slow = bool(np.isin(methods, SLOW).any())
        if (methods == METHODS.index("renewal_equations")).any():
            self.blur = request.accuracy
        return np.flatnonzero((methods == FAILED) & (request.method == "auto"))

    def _calibrate(self, sample: Points) -> None:
        """Sets the full effort to the median of what some of the points need."""
        request = self._request
        quick = replace(request, precision=4 * request.precision, max_events=max(request.max_events // 100, 100_000))
        trials = (self._evaluator.rows(sample.take(np.array([row])), quick).solved for row in range(sample.size))
        simulated = (solved for solved in trials if solved.method[0] == SIMULATED)
        if needs := [self._needed(solved) for solved in islice(simulated, _MOST_CALIBRATED)]:
            span, runs, *counts = np.median(needs, axis=0).tolist()
            self._full = Effort(span / max(runs, 1), round(runs), *map(math.ceil, counts))

    def _needed(self, solved: Solved) -> list[float]:
        """The effort that would bring a quick simulation to the precision, with the length of all its runs together."""
        request = self._request
        errors = [_relative_error(solved, name) for name in request.wanted or () if name in solved.errors]
        worst = np.nanmax([1e-3 * request.precision, *errors])
        growth = min((worst / request.precision) ** 2, 16)
        length, runs, *counts = Effort(*solved.notes[0]["effort"])
        return [length * runs * growth, runs, *(count * growth for count in counts)]

    def request(self, level: int = 0) -> Request:
        if (full := self._full) is None:
            return self._request
        share = 4**level / _PARTS
        runs = max(self._least_runs, math.ceil(full.runs * share / 4 if full.runs <= 64 else full.runs * share))
        counts = (math.ceil(count * share) for count in full[2:])
        return replace(self._request, rough=True, effort=Effort(full.length * full.runs * share / runs, runs, *counts))


def _relative_error(solved: Solved, metric: str) -> float:
    value = float(solved.metrics[metric][0])
    error = float(solved.errors[metric][0])
    size = abs(value)
    if is_chance(metric):
        size = min(value, 1 - value)
    if metric.startswith("chance("):
        size = max(size, _SMALL_CHANCE)
    if metric == STOCKOUT:
        size = max(size, _SMALL_STOCKOUT)
    if size > 0:
        return error / size
    return math.inf if error else 0.0
