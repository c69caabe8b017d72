"""One unit as a hidden Markov chain from review to review, and Bayes's rule for what is known of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..numbers import Array, Flags, Indices

FAILED, NOTHING, INSPECT = "failed", "none", "inspect"


@dataclass(frozen=True, eq=False)
class Unit:
    """In a review, an option has its `effects`, the unit takes its `wear`, and then gives one of the `sights`.

    `conditions` are the stages and then "failed". Each state has one of them as its `condition`. A sight is a
    condition, or in one more place nothing at all. `effects` is (option, state, state), and `sights` is
    (option, state, sight). The first option is to do nothing.

    `allowed` is (mode, option). A unit whose options go by what was last seen has two modes, and is in the second
    when it was seen failed. Options that no mode allows come last: today's policy or a history may still use them.
    """

    name: str
    conditions: list[str]
    condition: Indices
    options: list[str]
    allowed: Flags
    start: Array
    effects: Array
    wear: Array
    sights: Array

    @property
    def size(self) -> int:
        return len(self.start)

    @property
    def modes(self) -> int:
        return len(self.allowed)

    @property
    def unseen(self) -> int:
        """The sight of nothing."""
        return len(self.conditions)

    @cached_property
    def failed(self) -> Array:
        """One in each state in which it does not work."""
        return np.asarray(self.condition == len(self.conditions) - 1, dtype=float)

    @cached_property
    def looks(self) -> Flags:
        """For each option, whether it gives a reading."""
        return np.asarray(self.sights[:, :, : self.unseen - 1].any(axis=(1, 2)))

    @cached_property
    def offered(self) -> int:
        """How many of the options a rule may ever choose."""
        return int(np.flatnonzero(self.allowed.any(axis=0))[-1]) + 1

    @cached_property
    def moves(self) -> Array:
        """From one review to the next, as (option, state, state)."""
        return self.effects @ self.wear

    @cached_property
    def kernels(self) -> Array:
        """The chance of a sight and of the next state together, as (option, sight, state, next state)."""
        return self.moves[:, None] * self.sights.transpose(0, 2, 1)[:, :, None]

    @cached_property
    def mode_after(self) -> Indices:
        """For each sight."""
        modes = np.zeros(self.unseen + 1, dtype=int)
        if self.kernels[:, self.unseen - 1].any():
            modes[self.unseen - 1] = self.modes - 1
        return modes

    @cached_property
    def supports(self) -> list[Indices]:
        """For each mode, the states that the unit can be in at a review."""
        possible = self.kernels.sum(axis=(0, 2)) > 0
        found = [possible[self.mode_after == mode].any(axis=0) for mode in range(self.modes)]
        found[0] |= self.start > 0
        return [np.flatnonzero(states) for states in found]

    @cached_property
    def memory(self) -> int:
        """About the most reviews that it takes to forget its state, as a power of two.

        Left alone it may soon fail, while repairs keep it going until it reaches a slow or rare stage. So each option
        is tried too: at every review, and only after a failure.
        """
        after_failure = np.where(self.failed[:, None] > 0, self.moves, self.wear)
        return max(map(_mixing_time, [*self.moves, *after_failure]))

    def moved(self, chances: Array, orders: Indices, by: Array) -> Array:
        """Each row of chances, times the matrix `by` which its own order moves it."""
        every = chances @ by.transpose(1, 0, 2).reshape(self.size, -1)
        return every.reshape(-1, self.size)[np.arange(len(orders)) * len(by) + orders]

    def weighed(self, foreseen: Array, orders: Indices, seen: Indices) -> tuple[Array, Flags]:
        """Bayes's rule, b′(s) ∝ b(s)·P(sight | s), and the rows whose sight had no chance.

        Such a row goes by its sight alone: as a reading, or failing that as the truth. Else it is as was foreseen.
        """
        likelihood = self.sights[orders, :, seen]
        weights = foreseen * likelihood
        totals = weights @ np.ones(self.size)
        impossible = totals <= 0
        if impossible.any():
            for instead in (likelihood, self.condition == seen[:, None], foreseen):
                weights = np.where(weights.any(axis=1, keepdims=True), weights, instead)
            totals = weights.sum(axis=1)
        return weights / totals[:, None], impossible

    def by_condition(self, chances: Array) -> Array:
        return chances @ np.eye(len(self.conditions))[self.condition]


def _mixing_time(chances: Array) -> int:
    """The steps after which a chain is within a twentieth of its limit from any state, as a power of two from 8.

    It is made to pause half the time, so that a table that goes round in a circle settles too.
    """
    powers = [(chances + np.eye(len(chances))) / 2]
    for _ in range(40):
        square = powers[-1] @ powers[-1]
        powers.append(square / square.sum(axis=1, keepdims=True))
    doublings = next(place for place, power in enumerate(powers) if np.abs(power - powers[-1]).max() < 0.05)
    return int(2 ** max(doublings - 1, 3))


def drawn(chances: Array, uniform: Array) -> Indices:
    """An outcome for each row of chances. One that has no chance is never drawn."""
    sums = chances @ np.tri(chances.shape[1]).T
    passed = sums[:, :-1] <= (uniform * sums[:, -1])[:, None]
    return (passed @ np.ones(chances.shape[1] - 1)).astype(int)


def product_of(factors: list[NDArray[Any]]) -> NDArray[Any]:
    """The Kronecker product, row by row. It is made with the rows innermost, which is several times as fast."""
    whole = np.ascontiguousarray(factors[0].T)
    for factor in factors[1:]:
        whole = (whole[:, None] * np.ascontiguousarray(factor.T)).reshape(-1, len(factor))
    return whole.T
