"""A time with one candidate's numbers, for the methods that take their candidates one by one."""

from typing import NamedTuple

import numpy as np

from .distributions import FAMILIES
from .numbers import Array, Numbers
from .values import Time


class Law(NamedTuple):
    """The `family` is "fixed", or one of `FAMILIES`. Equal laws hash alike, so they serve as keys of caches."""

    family: str
    values: tuple[float, ...]

    @classmethod
    def of(cls, time: Time, numbers: Numbers) -> "Law":
        """For the first candidate."""
        return cls(time.family, tuple(float(column[0]) for column in time.values(numbers)))

    @classmethod
    def always(cls, length: float) -> "Law":
        return cls("fixed", (length,))

    @property
    def fixed(self) -> bool:
        return self.family == "fixed"

    @property
    def columns(self) -> tuple[Array, ...]:
        """Its values as those of a batch of one."""
        return tuple(np.array(self.values)[:, None])

    @property
    def mean(self) -> float:
        if self.fixed:
            return self.values[0]
        return float(FAMILIES[self.family].mean(*self.columns)[0])

    @property
    def kinks(self) -> tuple[float, ...]:
        """The times at which its density is not smooth."""
        if self.fixed:
            return self.values
        return tuple(float(kink[0]) for kink in FAMILIES[self.family].kinks(*self.columns))

    def times_at(self, hazards: Array) -> Array:
        """The times by which the cumulative hazard has these values."""
        if self.fixed:
            return np.full(hazards.shape, self.values[0])
        return FAMILIES[self.family].time_at(hazards, *self.columns)

    def time_at(self, hazard: float) -> float:
        return float(self.times_at(np.array([hazard]))[0])

    def hazards(self, ages: Array) -> tuple[Array, Array]:
        """The cumulative hazard, and the hazard rate, which is zero for a fixed time."""
        if self.fixed:
            return np.where(ages < self.values[0], 0.0, np.inf), np.zeros(ages.shape)
        ages = np.maximum(ages, 1e-300)
        cumulative, age_times_rate = FAMILIES[self.family].hazards(ages, *self.columns)
        return cumulative, age_times_rate / ages


NO_LENGTH = Law.always(0.0)
#: The life of what never wears.
ENDLESS = Law.always(np.inf)
