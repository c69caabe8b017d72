"""Censored and truncated lifetimes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numbers import Array


@dataclass(frozen=True)
class Lives:
    """`count` units, watched from the age `entry`, failed at an age in (`after`, `before`].

    Equal ends mean a failure at that age, and an infinite `before` a unit still working at `after`.
    """

    after: Array
    before: Array
    entry: Array
    count: Array

    @classmethod
    def of(cls, after: ArrayLike, before: ArrayLike, entry: ArrayLike = 0.0, count: ArrayLike = 1.0) -> "Lives":
        """Lives in order of age, with ties gathered and rows that count nothing removed."""
        table = np.array(np.broadcast_arrays(after, before, entry, count), dtype=float)
        table = table[:, table[3] > 0]
        table = table[:, np.lexsort(table[2::-1])]
        first = np.ones(table.shape[1], dtype=bool)
        first[1:] = (table[:3, 1:] != table[:3, :-1]).any(axis=0)
        counts = np.bincount(np.cumsum(first) - 1, table[3]).astype(float)
        return cls(table[0, first], table[1, first], table[2, first], counts)

    @property
    def failed(self) -> NDArray[np.bool_]:
        return np.isfinite(self.before)

    @property
    def exact(self) -> NDArray[np.bool_]:
        return np.equal(self.after, self.before)

    @property
    def fit_one_age(self) -> bool:
        """Whether a failure has a known age, and every other unit may have failed at just that age too."""
        return bool(self.exact.any() and self.after.max() <= self.before.min())

    @property
    def last_seen(self) -> Array:
        """The age at which each row was last looked at."""
        return np.where(self.failed, self.before, self.after)

    @property
    def middle(self) -> Array:
        """A rough age for each row: the middle of its interval, or the age reached."""
        return (self.after + self.last_seen) / 2
