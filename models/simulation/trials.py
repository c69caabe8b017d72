"""Repeats a simulation at growing sizes until its metrics are precise enough, or the budget of events is spent."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..doubts import About, Doubt
from ..metrics import CHANCES
from ..numbers import Array
from ..request import Request
from .sampled import Growth

#: Independent blocks of histories. Their spread gives the errors, and their fixed number pairs up two policies.
BLOCKS = 64
_MOST_GROWTH, _MARGIN = 32.0, 1.25


@dataclass
class Trial:
    """One simulation. `needs` and `wishes` say by how much it should grow, for the main metrics and for the others.

    If it used rare-event sampling, `sampling` says by how much that part should.
    """

    events: float
    values: dict[str, float] = field(default_factory=dict)
    errors: dict[str, float] = field(default_factory=dict)
    samples: dict[str, Array] = field(default_factory=dict)
    needs: float = 0.0
    wishes: float = 0.0
    warnings: dict[str, Doubt] = field(default_factory=dict)
    notes: dict[str, Any] = field(default_factory=dict)
    sampling: Growth | None = None

    def measure(self, blocks: Array, metrics: Callable[..., dict[str, Array]]) -> None:
        """Takes metrics of the means of each row of `blocks`, with errors by the jackknife.

        With θ from all n blocks and θᵢ from all but block i, the samples (n − 1)(θ − θᵢ) are Tukey's pseudo-values
        less θ. The error is that of their mean, as in `se.jack` of the R package asbio.
        """
        count = blocks.shape[1]
        if count == 1:
            self.values |= {name: float(column[0]) for name, column in metrics(*blocks).items()}
            return
        total = blocks.sum(axis=1, keepdims=True)
        means = np.hstack([total / count, (total - blocks) / (count - 1)])
        for name, column in metrics(*means).items():
            estimate, without_one = column[0], column[1:]
            samples = (count - 1) * (estimate - without_one)
            self.values[name] = float(estimate)
            self.errors[name] = float(error_of(samples))
            self.samples[name] = samples

    def growth(self, request: Request, names: Iterable[str], reference: Callable[[float], float] = abs) -> float:
        """The factor that would bring these metrics, where wanted, to the precision asked for: (error / aim)²."""
        sizes = {name: reference(self.values[name]) for name in names if name in self.values and request.wants(name)}
        ratios = [self.errors[name] / size / request.precision for name, size in sizes.items() if 0 < size < math.inf]
        return max((ratio**2 for ratio in ratios if math.isfinite(ratio)), default=0.0)

    def narrow(self, request: Request) -> None:
        """With a focus, few events matter only as far as they have widened that metric's error."""
        if not request.focus:
            return
        value, error = self.values.get(request.focus, 1.0), self.errors.get(request.focus, 0.0)
        size = min(value, 1 - value) if request.focus in CHANCES else abs(value)
        self.wishes = self.needs = 0.0
        if "not_settled" in self.warnings and request.focus in self.values:
            self.needs = 4.0
        if error > 0 and size > 0:
            self.needs = max(self.needs, (error / size / request.precision) ** 2)
        elif error > 0:
            self.needs = math.inf

    def sampling_grown(self, factor: float) -> Growth | None:
        """When the trial grows by this factor, its sampling grows only as far as its own figures need."""
        if self.sampling is None or self.sampling.factor <= 1:
            return self.sampling
        return self.sampling._replace(factor=min(factor, _MARGIN * self.sampling.factor))

    def too_few(self, doubt: Doubt, growth: float = math.inf) -> None:
        self.needs = max(self.needs, growth)
        self.warnings["few_stops"] = doubt


def error_of(samples: Array) -> Array:
    """The standard error of the mean along the last axis."""
    return np.asarray(samples.std(axis=-1, ddof=1) / math.sqrt(samples.shape[-1]))


def _affordable(growth: float, events_left: float, last: Trial) -> float:
    """The growth with a margin, as far as the events allow; zero if none is called for."""
    if growth > 1:
        return min(_MARGIN * growth, events_left / last.events)
    return 0.0


def until_precise(first: Trial, grown: Callable[[Trial, float, float], Trial | None], request: Request) -> Trial:
    """`grown` takes the last trial, a factor and the events left, and gives None if they were not enough."""
    trial = first
    spent = first.events
    while not request.rough:
        trial.narrow(request)
        needed = _affordable(trial.needs, request.max_events - spent, trial)
        wished = _affordable(trial.wishes, request.max_events / 4 - spent, trial)
        factor = min(max(needed, wished), _MOST_GROWTH)
        if factor < 1.2:
            break
        larger = grown(trial, factor, request.max_events - spent)
        if larger is None:
            break
        trial = larger
        spent += larger.events
    if trial.needs > 1 and not trial.warnings:
        reached = math.sqrt(trial.needs) * request.precision
        trial.warnings["precision_not_met"] = Doubt(About.PRECISION, reached, aim=request.precision)
    return trial


def by_count(
    attempt: Callable[[int, int, float, Growth | None], Trial | None], least: int, request: Request
) -> Trial | None:
    """Grows from `least` histories. `attempt` takes the blocks, the histories in each, the events and the growth."""
    blocks = min(least, BLOCKS)

    def counted(histories: int, events: float, growth: Growth | None = None) -> Trial | None:
        if trial := attempt(blocks, histories, events, growth):
            trial.notes["count"] = histories * blocks
        return trial

    def grown(last: Trial, factor: float, events: float) -> Trial | None:
        return counted(math.ceil(last.notes["count"] / blocks * factor), events, last.sampling_grown(factor))

    events = request.max_events / 2
    first = counted(math.ceil(least / blocks), events) or counted(1, events)
    if first is None:
        return None
    return until_precise(first, grown, request)
