"""Points on the front of a noisy problem, found by descents on weighted sums of its objectives.

An evolutionary search cannot place many variables through noise, but it can fill in between such points.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .axes import Axes
from .descent import Descent
from .ledger import Ledger
from .noisy import Finish, descend
from .problem import Floats

#: The anchors settle to this multiple of the tolerance of a single optimum.
_LOOSER = 5
#: The share of the first objective in each mixture of two, after both have been scaled to the front.
_MIXTURES = (0.5, 0.8, 0.2)
#: At an end of the front the other objectives count this much, so that they are not left needlessly bad.
_TRACE = 0.01
_BETWEEN = 3


class _Anchor(NamedTuple):
    row: Floats
    objectives: Floats


class _Anchoring:
    """Descends to each of `count` anchors in turn, and notes in `finish` how well they have settled."""

    def __init__(self, ledger: Ledger, finish: Finish, rng: np.random.Generator, count: int) -> None:
        self._ledger = ledger
        self._finish = finish
        self._rng = rng
        self._count = count
        self.axes = Axes(ledger.space)
        self._reserve = ledger.room / 2 if np.isfinite(ledger.room) else 0.0
        self._gaps: list[float] = []

    def descend_from(self, row: Floats, weights: Floats) -> _Anchor | None:
        ledger, finish = self._ledger, self._finish
        tolerance = _LOOSER * ledger.problem.noise.tolerance
        descent = Descent(ledger, self.axes, row, weights, int(self._rng.integers(2**62)))
        if ledger.room - self._reserve < 4 * descent.least_evaluations:
            finish.settled = False
            return None
        descend(ledger, descent, tolerance, self._reserve, share=1 / (self._count + 1 - len(self._gaps)))
        found = descent.finish(tolerance).scored
        if not np.isfinite([descent.forecast, found.violation[0]]).all():
            finish.settled = False
            return None
        self._gaps.append(descent.gap / descent.scale)
        finish.gap = max(self._gaps)
        finish.settled = finish.settled and descent.settled(tolerance)
        return _Anchor(found.rows[0], found.objectives[0])


def find(ledger: Ledger, finish: Finish, rng: np.random.Generator) -> Floats:
    """The rows of the anchors and of points on the lines between them. It spends at most half of the budget."""
    space, count = ledger.space, ledger.problem.objectives
    mixtures = _mixtures(count)
    anchoring = _Anchoring(ledger, finish, rng, count + len(mixtures))
    sample = space.sample(int(min(16, ledger.room / 8 + 1)), rng)
    opening = ledger.score(ledger.with_start(space.rows(sample)), 1)
    opening = opening.leaders(len(opening))
    finish.settled = True
    if not len(opening):
        return opening.rows
    sizes = np.abs(opening.objectives).mean(axis=0)
    sizes[sizes == 0] = 1.0
    anchors: list[_Anchor] = []
    for index, own in enumerate(np.eye(count)):
        anchors += filter(None, [anchoring.descend_from(opening.best(index).rows[0], (own + _TRACE) / sizes)])
    if len(anchors) < count:
        return np.array([anchor.row for anchor in anchors]).reshape(-1, len(space.variables))
    spans = np.maximum(np.ptp([anchor.objectives for anchor in anchors], axis=0), 0.01 * sizes)
    for mixture in mixtures:
        weights = mixture / spans
        nearest = min(anchors, key=lambda anchor: float(anchor.objectives @ weights))
        anchors += filter(None, [anchoring.descend_from(nearest.row, weights)])
    return _with_lines_between(anchoring.axes, anchors)


def _mixtures(objectives: int) -> list[Floats]:
    if objectives == 2:
        return [np.array([share, 1 - share]) for share in _MIXTURES]
    return [np.full(objectives, 1 / objectives)]


def _with_lines_between(axes: Axes, anchors: list[_Anchor]) -> Floats:
    rows = [anchor.row for anchor in sorted(anchors, key=lambda anchor: anchor.objectives[0])]
    shares = np.linspace(0, 1, _BETWEEN + 2)[1:-1, None]
    lines = [axes.moved(a, (1 - shares) * axes.place(a) + shares * axes.place(b)) for a, b in pairwise(rows)]
    return np.vstack([rows, *lines])
