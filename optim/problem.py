"""What a search sees: variables, and a function that scores a batch of points."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
Batch = dict[str, NDArray[Any]]
"""Points as one column per variable."""

TOP_LEVEL = 4
"""The highest level of effort that `Problem.refine` is asked for."""


@dataclass(frozen=True)
class Continuous:
    """Any number from `low` to `high`. With `log`, it is searched by ratio and not by difference."""

    name: str
    low: float
    high: float
    log: bool = False

    def __post_init__(self) -> None:
        if not (self.low <= self.high and math.isfinite(self.high - self.low)):
            raise ValueError(f"{self.name}: a range must be finite with low <= high, got {self.low} to {self.high}")
        if self.log and self.low <= 0:
            raise ValueError(f"{self.name}: a log range must start above 0, got {self.low}")


@dataclass(frozen=True)
class Stepped:
    """One of some numbers, listed in order."""

    name: str
    values: Sequence[float] | NDArray[Any]

    def __post_init__(self) -> None:
        if len(self.values) == 0:
            raise ValueError(f"{self.name}: a variable needs at least one value, got none")


@dataclass(frozen=True)
class Categorical:
    """One of some objects that have no order."""

    name: str
    options: Sequence[Any]

    def __post_init__(self) -> None:
        if len(self.options) == 0:
            raise ValueError(f"{self.name}: a variable needs at least one option, got none")


Variable = Continuous | Stepped | Categorical


@dataclass(frozen=True)
class Scores:
    """Objectives (n, k), all minimised, and constraints (n, c), each met when <= 0.

    A row with an objective that is not finite, or with a NaN constraint, is a failed candidate. From
    `Noise.replicate`, `shares` (n, k, blocks) may give the part of each objective that each block accounts for.
    It may also give `controls`: columns of mean zero that go with the noise, in which one random event at level 0
    counts about 1.
    """

    objectives: NDArray[Any]
    constraints: NDArray[Any] | None = None
    shares: NDArray[Any] | None = None
    controls: Mapping[str, Floats] = field(default_factory=dict)


def constraints_of(scores: Scores) -> Floats:
    """With no columns if there are none."""
    if scores.constraints is None:
        return np.empty((len(scores.objectives), 0))
    return scores.constraints


def is_within_limits(scores: Scores) -> Flags:
    return np.asarray((constraints_of(scores) <= 0).all(axis=1))


@dataclass(frozen=True)
class Noise:
    """What a simulated problem can tell a search beside its scores.

    `replicate(batch, level, streams)` is `refine` with a whole number for each row: rows with the same number share
    their random numbers, and others are independent. `blocks` are groups of variables that act on one part of the
    problem. The search goes on until it expects to gain less than the share `tolerance` of the objective, or has spent
    `most_effort`, counted in evaluations at level 0.
    """

    replicate: Callable[[Batch, int, Indices], Scores] | None = None
    blocks: Sequence[Sequence[str]] = ()
    tolerance: float = 1e-3
    most_effort: float = 1e6


@dataclass(frozen=True)
class Problem:
    """Variables, and a function from a batch to its `Scores` or to a plain array of objectives.

    `objectives` and `constraints` are the numbers of columns. A noisy problem also gives `refine(batch, level)`,
    which is `evaluate` with 4**level times the effort and with common random numbers, and may say more in `noise`.
    """

    variables: Sequence[Variable]
    evaluate: Callable[[Batch], Scores | NDArray[Any]]
    objectives: int = 1
    constraints: int = 0
    refine: Callable[[Batch, int], Scores | NDArray[Any]] | None = None
    noise: Noise = Noise()

    @property
    def noisy(self) -> bool:
        """Whether `evaluate` gives only rough values."""
        return self.refine is not None


def point_in(batch: Batch, row: int = 0) -> dict[str, Any]:
    """One of its points, in Python's own types."""
    return {name: column.item(row) for name, column in batch.items()}


def magnitude(value: float) -> float:
    """Its size, as something to divide by."""
    return max(abs(value), 1e-300)


def along(point: Mapping[str, Any], name: str, values: NDArray[Any]) -> Batch:
    """Copies of a point, with one variable at each of these values."""
    return {key: np.full(len(values), value) for key, value in point.items()} | {name: values}
