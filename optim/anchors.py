"""Points on the front of a noisy problem, found by descents on weighted sums of its objectives.

An evolutionary search cannot place many variables through noise, but it can fill in between such points.
"""

from itertools import pairwise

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


def find(ledger: Ledger, finish: Finish, rng: np.random.Generator) -> Floats:
    """The rows of the anchors and of points on the lines between them. It spends at most half of the budget."""
    space, count = ledger.space, ledger.problem.objectives
    axes = Axes(space)
    half = ledger.room / 2
    reserve = half if np.isfinite(half) else 0.0
    opening = ledger.score(ledger.with_start(space.rows(space.sample(int(min(16, half / 4 + 1)), rng))), 1)
    opening = opening.leaders(len(opening))
    tolerance = _LOOSER * ledger.problem.noise.tolerance
    gaps = list[float]()
    mixtures = [np.array([share, 1 - share]) for share in _MIXTURES] if count == 2 else [np.full(count, 1 / count)]
    finish.settled = True

    def anchored(row: Floats, weights: Floats) -> tuple[Floats, Floats] | None:
        descent = Descent(ledger, axes, row, weights, int(rng.integers(2**62)))
        if ledger.room - reserve < 4 * descent.least_evaluations:
            finish.settled = False
            return None
        descend(ledger, descent, tolerance, reserve, share=1 / (count + len(mixtures) + 1 - len(gaps)))
        found = descent.finish(tolerance).scored
        if not np.isfinite([descent.forecast, found.violation[0]]).all():
            finish.settled = False
            return None
        gaps.append(descent.gap / descent.scale)
        finish.gap, finish.settled = max(gaps), finish.settled and descent.settled(tolerance)
        return found.rows[0], found.objectives[0]

    if not len(opening):
        return opening.rows
    sizes = np.abs(opening.objectives).mean(axis=0)
    sizes[sizes == 0] = 1.0
    ends = [anchored(opening.best(index).rows[0], (own + _TRACE) / sizes) for index, own in enumerate(np.eye(count))]
    anchors = [end for end in ends if end]
    if len(anchors) < count:
        return np.array([row for row, _ in anchors]).reshape(-1, len(space.variables))
    spans = np.maximum(np.ptp([values for _, values in anchors], axis=0), 0.01 * sizes)
    for mixture in mixtures:
        weights = mixture / spans
        nearest = min(anchors, key=lambda anchor: float(anchor[1] @ weights))
        anchors += filter(None, [anchored(nearest[0], weights)])
    rows = [row for row, _ in sorted(anchors, key=lambda anchor: anchor[1][0])]
    shares = np.linspace(0, 1, _BETWEEN + 2)[1:-1, None]
    lines = [axes.moved(a, (1 - shares) * axes.place(a) + shares * axes.place(b)) for a, b in pairwise(rows)]
    return np.vstack([rows, *lines])
