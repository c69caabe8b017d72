"""The mean time to a new plant's first stop, from many independent histories."""

import math
from dataclasses import replace

import numpy as np

from ..request import Request
from .kernel import EVENTS, FIRST_STOP, NEVER_STOPPED
from .runner import Runner
from .scarcity import count_bound, widen
from .trials import Trial, by_count

#: The fewest histories that give an error.
_LEAST = 256


def time_to_stop(runner: Runner, request: Request) -> Trial:
    def attempt(blocks: int, histories: int, events: float) -> Trial | None:
        if (run := runner.run(blocks, histories, np.array([1e300]), events, until_stop=True)) is None:
            return None
        trial = Trial(run.counts[:, EVENTS].sum())
        if run.totals[:, 0, NEVER_STOPPED].any():
            trial.values["mttf"] = math.inf
            return trial
        trial.measure(run.counts[None, :, FIRST_STOP] / histories, lambda mean: {"mttf": mean})
        if any(not time.fixed for time in runner.prototype.times):  # all may be alike, yet the next differ
            widen(trial, {"mttf": trial.values["mttf"] * count_bound(0) / 2 / (blocks * histories)})
        trial.wishes = trial.growth(request, ["mttf"])
        return trial

    least = max(request.effort.lives, 64 if request.rough else _LEAST)
    trial = by_count(attempt, least, replace(request, max_events=2 * request.max_events))
    message = "The first stop is too rare to simulate within the budget of events, so mttf is left out."
    return trial or Trial(0, {"mttf": math.nan}, warnings={"few_stops": message})
