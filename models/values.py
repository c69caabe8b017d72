"""The times and choices that a model is made of."""

import math
from functools import reduce
from operator import mul
from typing import NamedTuple

from .distributions import FAMILIES
from .numbers import ONE, ZERO, Array, Numbers, Slot

NONE = -1  #: in a choice: no repair


class Time(NamedTuple):
    """A duration: "fixed", or one of `FAMILIES`. In a chain, an exponential's rate may be followed by factors."""

    family: str
    slots: tuple[Slot, ...]

    @property
    def fixed(self) -> bool:
        return self.family == "fixed"

    @property
    def fixed_above_zero(self) -> bool:
        """Such a time can keep a beat, or end on a date."""
        return self.fixed and self != INSTANT

    @property
    def bounded(self) -> bool:
        """Whether it has a least and a greatest value, as a fixed time has."""
        return self.fixed or FAMILIES[self.family].bounded

    @property
    def memoryless(self) -> bool:
        return self.family == "exponential" or self == INSTANT

    def values(self, numbers: Numbers) -> tuple[Array, ...]:
        values = tuple(numbers[slot] for slot in self.slots)
        if self.family == "exponential" and len(values) > 1:
            return (reduce(mul, values),)
        return values

    def mean(self, numbers: Numbers) -> Array:
        if self.fixed:
            return numbers[self.slots[0]]
        return FAMILIES[self.family].mean(*self.values(numbers))


INSTANT = Time("fixed", (ZERO,))


class Option(NamedTuple):
    """One outcome of a choice: a repair (or `NONE`), or a state."""

    target: int
    probability: Slot


Choice = tuple[Option, ...]
NOTHING: Choice = (Option(NONE, ONE),)

#: The outcomes of a trial, which is a choice between these two.
NO, YES = range(2)
NEVER: Choice = (Option(NO, ONE),)
ALWAYS: Choice = (Option(YES, ONE),)


def chance_of(choice: Choice, target: int, numbers: Numbers) -> Array:
    """The probability of one outcome."""
    return sum((numbers[option.probability] for option in choice if option.target == target), numbers[ZERO])


def first_chance(choice: Choice, target: int, numbers: Numbers) -> float:
    """The same, for the first candidate."""
    return float(chance_of(choice, target, numbers)[0])


def mean_or_never(time: Time | None, numbers: Numbers) -> float:
    """For the first candidate. It is infinite for what never happens."""
    if time is None:
        return math.inf
    return float(time.mean(numbers)[0])
