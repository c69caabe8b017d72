"""The mean time to a new plant's first stop, from many independent histories, or from a long run if it is rare."""

import math
from dataclasses import replace

import numpy as np

from ..doubts import About, Doubt
from ..numbers import Array
from ..request import Request
from .run import EVENTS, FIRST_STOP, NEVER_STOPPED
from .runner import Runner
from .sampled import Growth, Sampled
from .scarcity import count_bound, widen
from .trials import Trial, by_count

#: The fewest histories that give an error.
_LEAST = 256
#: The most first stops that may be expected within a warm-up, for their rate to give the mean time.
_RARE = 0.03


def from_long_run(trial: Trial, sampled: Sampled, gap: float) -> None:
    """Once a plant has forgotten its start, a rare first stop comes at a steady rate ρ.

    Stops with none in the `gap` before them come at the rate ρ·exp(−ρ·gap), whose inverse is about 1/ρ + gap. With P
    the chance of a stop in the warm-up W, the mean is (1 − P)(W + 1/ρ) + P·W/2, to within a share of about (ρW)²/2.
    """
    run = sampled.branched
    warm_up = run.marks[0] + run.jitter / 2
    early, late = sampled.first_stops[:, [0, -1]].T
    rates = (late - early) / (run.marks[-1] - run.marks[0])

    def mean_time(early: Array, rate: Array) -> dict[str, Array]:
        return {"mttf": (1 - early) * (warm_up + 1 / rate - gap) + early * warm_up / 2}

    if rates.any() and max(rates.mean() * gap, early.mean()) < _RARE:
        trial.measure(np.array([early, rates]), mean_time)


def time_to_stop(runner: Runner, request: Request) -> Trial:
    def attempt(blocks: int, histories: int, events: float, growth: Growth | None) -> Trial | None:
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
    return trial or Trial(0, {"mttf": math.nan}, warnings={"few_stops": Doubt(About.FIRST_STOP)})
