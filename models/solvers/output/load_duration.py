"""A demand that follows a cycle, as its load duration curve: all that matters to a plant that keeps no beat."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ... import limits
from ...cycles import Steps, together
from ...errors import NotExactForSome
from ...numbers import Array


class LoadDuration(NamedTuple):
    """The distinct demands dₖ in rising order, the share Wₖ of the time at or above each, and the mean lack Lₖ there.

    A flow x just below dₖ lacks Lₖ + Wₖ·(dₖ − x) on average, and Lₖ = Σ Wⱼ·(dⱼ − dⱼ₋₁) over j > k. No term is negative,
    so a rare shortfall keeps its digits.
    """

    levels: Array
    shares: Array
    lacks: Array

    @classmethod
    def of(cls, demands: Array, weights: Array) -> "LoadDuration":
        levels, places = np.unique(demands, return_inverse=True)
        shares = _sums_from(np.bincount(places, weights).astype(float)) / weights.sum()
        return cls(levels, shares, _sums_from(np.append(shares[1:] * np.diff(levels), 0.0)))

    def lack(self, flows: Array, slack: float) -> tuple[Array, Array]:
        """At each flow: the mean demand not met, and the share of the time with any. A lack within `slack` is none."""
        above = np.searchsorted(self.levels, flows + slack, side="right")
        is_short = above < len(self.levels)
        above = np.where(is_short, above, 0)
        lacks = self.lacks[above] + self.shares[above] * np.where(is_short, self.levels[above] - flows, 0.0)
        return is_short * lacks, is_short * self.shares[above]


def _sums_from(terms: Array) -> Array:
    """Of each term and all after it."""
    return np.cumsum(terms[::-1])[::-1]


@lru_cache(maxsize=64)
def load_duration(demand: Steps, price: Steps | None = None) -> LoadDuration:
    """With a `price`, each moment weighs by that, so that the mean price times the lack is the cost."""
    if price is None:
        return LoadDuration.of(demand.values, np.ones(len(demand.values)))
    if (both := together(demand, price)) is None:
        raise NotExactForSome(
            f"the cycles of demand and shortfall_cost do not come round together within {limits.JOINT_STEPS:,} steps"
        )
    return LoadDuration.of(*both[:2])
