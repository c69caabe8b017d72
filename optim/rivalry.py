"""Measures how much worse other points are than one, with common random numbers."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from .controls import Replicator, fresh_streams
from .ledger import Ledger
from .options import Options
from .problem import Problem, magnitude
from .scored import Scored, join
from .space import Space

_LEVEL = 2
_FIRST_PAIRS, _MOST_PAIRS = 8, 64


class Rivalry:
    """Sets points against `best`, by the first objective."""

    def __init__(self, problem: Problem, best: Mapping[str, Any], seed: int) -> None:
        self._problem = problem
        self._space = Space(problem.variables)
        self._ledger, self._best = Ledger(problem, self._space, Options()), self._space.row(best)
        self._rng = np.random.default_rng([seed, 2])

    @cached_property
    def _replicator(self) -> Replicator:
        replicator = Replicator(self._ledger)
        replicator.tune(self._best, self._rng)
        return replicator

    def loss(self, other: Mapping[str, Any], threshold: float) -> tuple[float, float]:
        """By what share `other` is worse, and the error of that. It is infinite if `other` breaks a limit more.

        Under noise it goes on until the share is clearly above or below the `threshold`, or known to a quarter of it.
        """
        rows = np.array([self._best, self._space.row(other)])
        if (rows[0] == rows[1]).all():
            return 0.0, 0.0
        if not self._problem.noisy:
            return _share(self._ledger.score(rows))
        scored = self._ledger.caches[0].known
        while True:
            pairs = max(len(scored) // 2, _FIRST_PAIRS)
            streams = np.repeat(fresh_streams(self._rng, pairs), 2)
            scored = join(scored, self._replicator.replicate(np.tile(rows, (pairs, 1)), _LEVEL, streams)[0])
            loss, error = _share(scored)
            if error <= max(abs(loss - threshold) / 3, abs(threshold) / 4) or len(scored) >= 2 * _MOST_PAIRS:
                return loss, error


def _share(scored: Scored) -> tuple[float, float]:
    """The rows alternate between the best and the other."""
    if not np.isfinite(scored.violation).all():
        return math.inf, 0.0
    before, after = (scored.constraints[side::2].mean(axis=0) for side in (0, 1))
    if (after > np.maximum(before, 0)).any():
        return math.inf, 0.0
    old, new = (scored.objectives[side::2, 0] for side in (0, 1))
    shares = (new - old) / magnitude(old.mean())
    return float(shares.mean()), float(shares.std() / math.sqrt(max(len(shares) - 1, 1)))
