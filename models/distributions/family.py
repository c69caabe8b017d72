"""All that the project knows of a distribution: how it is written, computed, drawn and fitted."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from types import ModuleType
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from ..compiled import inline
from ..numbers import Array

#: A distribution inside a kernel: its code and up to three parameters.
Law = tuple[int, float, float, float]

#: exp(−H) is zero in floating point a little beyond this.
LARGEST_HAZARD = 700.0


@cache
def special_functions() -> ModuleType:
    from scipy import special  # slow to import, and most models do without it

    return special  # type: ignore[no-any-return]


def from_tails(below: Array, above: Array) -> Array:
    """H, from whichever of P(T <= t) and P(T > t) is the more accurate."""
    return np.where(below < 0.5, -np.log1p(-np.minimum(below, 0.5)), -np.log(np.maximum(above, 1e-305)))


@inline
def one_from_tails(below: float, above: float) -> float:
    if below < 0.5:
        return -math.log1p(-below)
    return -math.log(max(above, 1e-305))


class Written(NamedTuple):
    """A key of a distribution in a study file, and the kind of number that it holds."""

    kind: Literal["shape", "span", "duration", "rate", "mu", "sigma", "any"]
    description: str


class Condition(NamedTuple):
    """Arithmetic on the keys, the kind of number that it must come to, and what to say if it does not."""

    expression: str
    kind: Literal["positive", "not negative", "sigma"]
    complaint: str


class Form(NamedTuple):
    """One way to write a distribution. `parameters` gives each as arithmetic on the `keys`, if they differ."""

    keys: tuple[str, ...]
    parameters: tuple[str, ...] = ()
    conditions: tuple[Condition, ...] = ()


BOUNDS = {"min": Written("duration", "The least value."), "max": Written("duration", "The greatest value.")}
WIDTH = Condition("$max - $min", "positive", "max must be above min. For a fixed value, write just the number.")


class Scalar(NamedTuple):
    """Helpers for kernels: H and the hazard rate at a time above zero, and the time at which H has a value."""

    hazards: Callable[[Law, float], tuple[float, float]]
    time_at: Callable[[Law, float], float]


class Coordinates(ABC):
    """Something that is fitted, as points at which its likelihood is nearly quadratic."""

    name: str
    parameters: tuple[str, ...]

    @abstractmethod
    def values(self, point: Array, pivot: float) -> tuple[Any, ...]:
        """The parameters at `point`, whose first axis runs over the coordinates."""

    @abstractmethod
    def point(self, values: Sequence[float], pivot: float) -> Array:
        """The inverse of `values`."""


class Fitted(Coordinates):
    """A distribution as it is fitted. `values` are its parameters, in the order of `parameters`.

    A point is (log H) or (log H, log shape), where H is the cumulative hazard at a `pivot` age amid the failures.
    The likelihood is nearly quadratic there even under heavy censoring, where in (shape, scale) it is a curved ridge.
    So Newton's method converges quickly, and a normal law describes the uncertainty well.
    The hazards here are not capped as the solvers' are, since a likelihood must keep falling in a poor fit's tail.
    """

    def point(self, values: Sequence[float], pivot: float) -> Array:
        named = dict(zip(self.parameters, values, strict=True))
        point = [self.hazard(np.array([pivot]), *values)[0]]
        if "shape" in named:
            point.append(named["shape"])
        if "sigma" in named:
            point.append(1 / np.float64(named["sigma"]))
        return np.log(point)

    @abstractmethod
    def hazard(self, time: Array, *values: float) -> Array:
        """The cumulative hazard, -log P(T > time)."""

    @abstractmethod
    def log_density(self, time: Array, *values: float) -> Array:
        """The logarithm of the probability density."""


class Family(ABC):
    """A family of continuous distributions, described by the cumulative hazard H so that both tails stay accurate.

    Every method takes its parameters as arrays, in the order of `parameters`, and broadcasts. A `bounded` family has
    kinks at its parameters. In an `endless` one, H can be computed at any age.
    """

    title: ClassVar[str]
    parameters: ClassVar[tuple[str, ...]]
    keys: ClassVar[Mapping[str, Written]]
    forms: ClassVar[tuple[Form, ...]]
    scalar: ClassVar[Scalar]
    fitted: ClassVar[Fitted | None] = None
    bounded: ClassVar[bool] = False
    endless: ClassVar[bool] = True

    @abstractmethod
    def hazards(self, t: Array, *p: Array) -> tuple[Array, Array]:
        """H(t), and t times the hazard rate."""

    def hazards_with_log(self, t: Array, log_t: Array, *p: Array) -> tuple[Array, Array]:
        """The same, for a caller that has log t at hand."""
        return self.hazards(t, *p)

    @abstractmethod
    def time_at(self, hazard: Array, *p: Array) -> Array:
        """The time at which H reaches this value."""

    @abstractmethod
    def mean(self, *p: Array) -> Array:
        """The mean time."""

    def standard(self, *p: float) -> tuple[float, tuple[float, ...]]:
        """A scale, and the parameters of the time divided by it. Times of one shape then share their tables."""
        return 1.0, p

    def power(self, *p: Array) -> Array | None:
        """The power of time to which H is proportional, if there is one."""
        return None

    def kinks(self, *p: Array) -> tuple[Array, ...]:
        """The times at which the density is not smooth."""
        return p if self.bounded else ()
