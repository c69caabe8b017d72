"""The numbers of a demand or a price that follows a cycle."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from . import limits
from .model import Cycle, Model
from .numbers import Array, Numbers, Slot
from .periods import ratio_of


class Steps(NamedTuple):
    """One candidate's cycle. Equal ones hash alike, and quickly."""

    cycle: Cycle
    varied: tuple[float, ...]
    period: float

    @property
    def values(self) -> Array:
        return _values(self.cycle, self.varied)

    @property
    def step(self) -> float:
        return self.period / len(self.cycle.fixed)


@lru_cache(maxsize=256)
def _values(cycle: Cycle, varied: tuple[float, ...]) -> Array:
    values = np.array(cycle.fixed)
    values[[step for step, _ in cycle.varied]] = varied
    values.flags.writeable = False
    return values


def steps_of(model: Model, slot: Slot | None, numbers: Numbers) -> Steps | None:
    """For the first candidate. None if this slot follows no cycle."""
    cycle = model.cycle_of.get(slot)
    if cycle is None:
        return None
    return Steps(cycle, tuple(numbers.first(own) for _, own in cycle.varied), numbers.first(cycle.period))


def peak(model: Model, slot: Slot, numbers: Numbers) -> float:
    """The greatest value of any number, for the first candidate."""
    if steps := steps_of(model, slot, numbers):
        return float(steps.values.max())
    return numbers.first(slot)


def mean_until(cycle: Cycle, numbers: Numbers, end: float) -> Array:
    """Its mean from time 0 to the end, for each candidate."""
    count = len(cycle.fixed)
    passed = end / numbers[cycle.period] * count
    turns, rest = np.divmod(passed, count)
    fixed = np.interp(rest, np.arange(count + 1), np.cumsum([0.0, *cycle.fixed]))
    varied = sum(numbers[slot] * np.clip(rest - step, 0, 1) for step, slot in cycle.varied)
    return np.asarray((turns * count * numbers[cycle.slot] + fixed + varied) / passed)


@lru_cache(maxsize=16)
def together(first: Steps, second: Steps) -> tuple[Array, Array, float] | None:
    """The values of both in the same equal steps, and the period of those. None if they would be too many."""
    ratio = ratio_of(first.step, second.step, limits.JOINT_STEPS)
    if ratio is None:
        return None
    repeats = ratio.numerator, ratio.denominator
    counts = len(first.values) * repeats[0], len(second.values) * repeats[1]
    count = math.lcm(*counts)
    if count > limits.JOINT_STEPS:
        return None
    one = np.tile(np.repeat(first.values, repeats[0]), count // counts[0])
    other = np.tile(np.repeat(second.values, repeats[1]), count // counts[1])
    return one, other, first.period * (count // counts[0])
