"""Stands between every search and the problem: counts evaluations, and alone decides when to stop."""

import math
from collections.abc import Callable
from contextlib import suppress
from time import monotonic

import numpy as np

from .cache import Cache
from .options import Options
from .problem import TOP_LEVEL, Floats, Problem
from .scored import Scored, join
from .space import Space

_MOST_IDLE_BATCHES = 25


class PhaseOver(Exception):
    """Unwinds a search from `Ledger.score` to `Ledger.phase`."""


class Ledger:
    """Scores rows for searches, which run as phases and need no stopping rule of their own.

    `stopped` is "done" until a limit has cut some phase short, and then names that limit.
    """

    def __init__(self, problem: Problem, space: Space, options: Options) -> None:
        self.problem, self.space = problem, space
        self.caches = [Cache(problem, space, level) for level in range(TOP_LEVEL + 1)]
        self.evaluations = self.failed = 0
        self.history: list[tuple[int, float]] = []
        self.stopped = "done"
        self.start = np.empty((0, len(space.variables)))
        with suppress(ValueError):
            self.start = space.row(options.start or {})[None]
        self._budget = options.budget or math.inf
        self._deadline = monotonic() + (options.time_limit or math.inf)
        self._patience = options.patience
        self._front = self.caches[0].known
        self._improved_at = self._idle = 0
        self._end: float = 0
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

    def with_start(self, rows: Floats) -> Floats:
        """`rows`, led by the start point if they are the very first batch."""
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
            if self._budget < math.inf and self.stopped == "done":
                self.stopped = "budget"
            raise PhaseOver
        scored = cache.recall(rows)
        self._visited.append(scored.best())
        return scored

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
        self.evaluations += len(fresh)
        self.failed += int(np.isinf(fresh.violation).sum())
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
