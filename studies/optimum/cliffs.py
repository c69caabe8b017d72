"""Keeps an optimum back from a cliff.

Over a life of 20 years, planned work every 10 years is done twice, and every 10.001 years once. A search ends right at
such an edge, where the policy as it is printed could fall on the wrong side.
"""

from typing import Any, NamedTuple

import numpy as np

from ...models.metrics import HORIZON, LIFE_CYCLE
from ...optim.problem import along, is_within_limits, magnitude
from ..search.scoring import Scorer

#: A step of this share is more than a printed value is rounded by, and a loss of this share on one side is a cliff.
_STEP, _CLIFF = 2e-3, 2e-3


class Cliff(NamedTuple):
    """Its `side` is 0 if it lies below the optimum, and 1 if above."""

    side: int
    sentence: str


def back_from_cliffs(scorer: Scorer, point: dict[str, Any]) -> tuple[dict[str, Any], float, dict[str, Cliff]]:
    """The point, the share of the objective that the move loses, and the cliff of each variable that has one."""
    words = scorer.evaluator.wording
    loss = 0.0
    cliffs = dict[str, Cliff]()
    if scorer.pace.noisy or not scorer.wanted.intersection([*HORIZON, LIFE_CYCLE]):
        return point, loss, cliffs
    for name, span in scorer.goal.vary.items():
        if not span.is_continuous or name not in words.durations:
            continue
        values = (point[name] * (1 + _STEP * np.array([0, -1, 1, -2, 2]))).clip(span.low, span.high)
        scores = scorer.scores(along(point, name, values))
        here, *others = scores.objectives[:, 0]
        losses = (np.array(others) - here) / magnitude(here)
        safe = int(losses[1] < losses[0])
        # On a mere slope, twice the step would lose twice as much.
        steep = losses[1 - safe] > max(_CLIFF, 5 * abs(losses[safe]), 0.75 * losses[3 - safe])
        if steep and is_within_limits(scores)[1 + safe]:
            point = point | {name: float(values[1 + safe])}
            loss = loss + max(losses[safe], 0.0)
            way, where = ("down", "at or just below") if safe else ("up", "just above")
            sentence = (
                f"Do not round {words.name(name)} {way}: {where} {words.duration(values[0])}, work moves across the "
                f"end of the period and the {scorer.subject} jumps."
            )
            cliffs[name] = Cliff(1 - safe, sentence)
    return point, loss, cliffs
