"""Stands between every search and the problem: counts evaluations, and alone decides when to stop."""

import math
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import NoReturn

import numpy as np

from .cache import Cache, judged
from .options import Options
from .problem import TOP_LEVEL, Floats, Indices, Problem, Scores
from .scored import Scored, join
from .space import Space

_MOST_IDLE_BATCHES = 25
#: How far, as a share of each value, the points of an opening lie from a start.
_NEAR = 0.2


class PhaseOver(Exception):
    """Unwinds a search from `Ledger.score` to `Ledger.phase`."""


class Ledger:
    """Scores rows for searches, which run as phases and need no stopping rule of their own.

    `stopped` is "done" until a limit has cut some phase short, and then names that limit. `start` holds the
    starting points, and `effort` counts evaluations by their cost, with 1 for each at level 0.
    """

    def __init__(self, problem: Problem, space: Space, options: Options) -> None:
        self.problem, self.space = problem, space
        self.caches = [Cache(problem, space, level) for level in range(TOP_LEVEL + 1)]
        self.evaluations = self.failed = 0
        self.effort = 0.0
        self.history: list[tuple[int, float]] = []
        self.stopped = "done"
        #: The polished point of each objective and combination of discrete values that a climb has tried.
        self.polished: dict[tuple[object, ...], Scored] = {}
        self.start = np.empty((0, len(space.variables)))
        for point in (options.start or {}, *options.hints):
            with suppress(ValueError):
                self.start = np.vstack([self.start, space.row(point)])
        self.start = self.start[np.sort(np.unique(self.start, axis=0, return_index=True)[1])]
        self._budget = options.budget or math.inf
        self._deadline = monotonic() + (options.time_limit or math.inf)
        self._patience = options.patience
        self._front = self.caches[0].known
        self._improved_at = self._idle = 0
        self._end = self._budget
        self._exploring = False
        self._visited: list[Scored] = []

    @property
    def covered(self) -> bool:
        """Whether every point of a discrete space has been evaluated; meaningful until a level above 0 is used."""
        return self.evaluations >= self.space.size

    def phase(self, work: Callable[[], Scored | None], quota: float, *, exploring: bool = False) -> Scored:
        """Run `work` until it returns or a limit ends it; give its result, or else the best point it visited.

        It may make `quota` new evaluations. An exploring phase also ends when patience runs out, when the space
        is covered, or when it keeps asking for points that are already known.
        """
        self._end = min(self.evaluations + quota, self._budget)
        self._exploring, self._idle, self._visited = exploring, 0, [self._front[:0]]
        result = None
        with suppress(PhaseOver):
            result = work()
        return join(*self._visited).best() if result is None else result

    @property
    def room(self) -> float:
        """How many more evaluations the budget allows."""
        return self._budget - self.evaluations

    def opening(self, size: int, rng: np.random.Generator) -> Floats:
        """The genes of a first population. If noise makes evaluations dear, half of it is at or near the starts."""
        space = self.space
        genes = self.space.sample(size, rng)
        if self.problem.noisy and len(self.start):
            near = np.resize(self.start[::-1], (size // 2, len(space.variables)))
            spread = _NEAR * np.array([space.scales(row) for row in near]).reshape(len(near), -1)
            spread[: len(self.start)] = 0
            near = space.genes(near)
            near[:, space.continuous] = np.clip(rng.normal(near[:, space.continuous], spread), 0, 1)
            genes[: len(near)] = near
        return genes

    def with_start(self, rows: Floats) -> Floats:
        """`rows`, led by the starts if they are the very first batch."""
        return rows if self.evaluations else np.concatenate([self.start, rows])

    def score(self, rows: Floats, level: int = 0) -> Scored:
        """The scores of `rows`. If they do not all fit in the phase, evaluates those that do and ends it."""
        cache = self.caches[level]
        new = cache.unseen(self.with_start(rows))
        self._idle = 0 if len(new) else self._idle + 1
        if len(new) or self._exploring:
            self._check_limits()
        fitting = int(min(len(new), self._end - self.evaluations))
        fresh = cache.evaluate(new[:fitting])
        self._record(fresh, level)
        self._visited.append(fresh.best())
        if fitting < len(new):
            self._cut_short()
        scored = cache.recall(rows)
        self._visited.append(scored.best())
        return scored

    def replicate(self, rows: Floats, level: int, streams: Indices) -> Scores:
        """Scores from the random numbers of these streams. Ends the phase unless all the rows fit in it.

        A problem that has no streams gives its usual scores.
        """
        if len(rows) > self._end - self.evaluations:
            self._cut_short()
        if self.problem.noise.replicate is None:
            scored = self.score(rows, level)
            return Scores(scored.objectives, scored.constraints)
        self._check_limits()
        scores = self.problem.noise.replicate(self.space.batch(rows), level, streams)
        self._count(judged(self.problem, rows, scores), level)
        return scores

    def _cut_short(self) -> NoReturn:
        if self._budget < math.inf and self.stopped == "done":
            self.stopped = "budget"
        raise PhaseOver

    def _count(self, fresh: Scored, level: int) -> None:
        self.evaluations += len(fresh)
        self.effort += len(fresh) * 4**level
        self.failed += int(np.isinf(fresh.violation).sum())

    def _check_limits(self) -> None:
        if self._exploring and (self.covered or self._idle > _MOST_IDLE_BATCHES):
            raise PhaseOver
        if self.evaluations and monotonic() >= self._deadline:
            self.stopped = "time_limit"
            raise PhaseOver
        if self._exploring and self._patience and self.evaluations - self._improved_at >= self._patience:
            self.stopped = "patience"
            raise PhaseOver

    def _record(self, fresh: Scored, level: int) -> None:
        before = self.evaluations
        self._count(fresh, level)
        if level or not len(fresh):
            return
        best = int(fresh.order()[0])
        value = float(fresh.objectives[best, 0])
        if fresh.violation[best] == 0 and (not self.history or value < self.history[-1][1]):
            self.history.append((before + best + 1, value))
        if self._patience:
            both = join(self._front, fresh)
            front = both.front()
            newest = int(front.max(initial=-1)) - len(self._front)
            if newest >= 0:
                self._improved_at = before + newest + 1
            self._front = both[front]
