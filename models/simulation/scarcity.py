"""Widens the errors of figures that rest on too few events, where the spread between blocks says too little."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..doubts import About, Doubt
from ..request import Request
from .outline import Event
from .trials import Trial

#: With fewer events than this, a standard error is itself unreliable.
ENOUGH = 50


class Exposure(NamedTuple):
    """What was watched: so many histories, each of this length."""

    histories: int
    length: float

    @property
    def time(self) -> float:
        return self.histories * self.length


def count_bound(seen: float) -> float:
    """An upper 95% bound on the mean of a Poisson count."""
    return seen + 1.7 * math.sqrt(seen) + 3


def share_bound(share: float, periods: float, typical: float, exposure: Exposure) -> float:
    """An upper bound on a `share` of the time that was seen in a few `periods`, whose mean may be `typical`."""
    seen = share * exposure.time / max(periods, 1)
    lasts = max(min(typical, exposure.length), seen)
    return min(1.0, count_bound(periods) * lasts / exposure.time)


def widen(trial: Trial, floors: Mapping[str, float]) -> None:
    for name, floor in floors.items():
        if name in trial.errors:
            trial.errors[name] = max(trial.errors[name], floor)


class Effect(NamedTuple):
    """How much one event adds to a metric, and the size against which the metric's precision is judged."""

    metric: str
    step: float
    size: float


def allow_for(trial: Trial, event: Event, effects: Iterable[Effect], exposure: Exposure, request: Request) -> None:
    """Allows for an event that is expected only n times, and so may have been missed or met too often.

    Its count is off by about √n, or by n itself if that is below one.
    """
    expected = event.rate * exposure.time
    if expected >= ENOUGH:
        return
    for metric, step, size in effects:
        error = min(expected, math.sqrt(expected)) * step
        widen(trial, {metric: error})
        if error > request.precision * size and request.wants(metric) and "few_stops" not in trial.warnings:
            bound = (expected + 2 * math.sqrt(expected)) * step
            trial.too_few(Doubt(About.RARE_EVENT, bound, event.name, metric))
