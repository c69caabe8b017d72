"""Tests whether the failures of repaired assets come faster or slower as the assets age."""

import numpy as np
from numpy.typing import NDArray

from ..numbers import Array

_Z_1_PERCENT = 2.5758
_Z_5_PERCENT = 1.96
_FEWEST_FAILURES = 6


def trend(asset: NDArray[np.intp], born: Array, entry: Array, length: Array, failed: NDArray[np.bool_]) -> int:
    """1 if failures come significantly faster with age, −1 if slower, else 0.

    Each spell of running began when its `asset` had the age `born`, and was watched from `entry` to `length`.
    The log-rank test has the 1% level whatever the distribution of lives, but takes a fleet's few bad assets for
    ageing. The Lewis-Robinson test looks within each asset, so it must agree, at the 5% level.
    """
    if failed.sum() < _FEWEST_FAILURES:
        return 0
    between = _log_rank(born, entry, length, failed)
    within = _lewis_robinson(asset, born, entry, length, failed)
    if abs(between) > _Z_1_PERCENT and np.sign(between) * within > _Z_5_PERCENT:
        return int(np.sign(between))
    return 0


def _log_rank(born: Array, entry: Array, length: Array, failed: NDArray[np.bool_]) -> float:
    """Σ (x − mean x) / √Σ var x over the failures, where x is `born`, among the spells that lasted as long."""
    x = born - born.mean()
    moments = np.array([np.ones(len(x)), x, x**2])
    ages = np.sort(length[failed])

    def reaching(ends: Array) -> Array:
        order = np.argsort(ends)
        tails = np.cumsum(moments[:, order[::-1]], axis=1)[:, ::-1]
        return np.pad(tails, ((0, 0), (0, 1)))[:, np.searchsorted(ends[order], ages)]

    count, total, squares = reaching(length) - reaching(entry)
    count = np.maximum(count, 1)
    variance = float((squares / count - (total / count) ** 2).sum())
    if variance <= 1e-9 * moments[2].sum():
        return 0.0
    return float((x[failed].sum() - (total / count).sum()) / np.sqrt(variance))


def _lewis_robinson(
    asset: NDArray[np.intp], born: Array, entry: Array, length: Array, failed: NDArray[np.bool_]
) -> float:
    """Laplace's Σ (t − middle) / √Σ (span² / 12), over the coefficient of variation of the lives.

    The sums run over the ages t at failure, each with the middle and span of the ages at which its asset was watched.
    """
    first = np.full(asset.max() + 1, np.inf)
    last = np.zeros(asset.max() + 1)
    np.minimum.at(first, asset, born + entry)
    np.maximum.at(last, asset, born + length)
    first, last = first[asset[failed]], last[asset[failed]]
    lives = length[failed]
    # A trend itself spreads the lives, so their variation is taken as no more than that of random failures.
    variation = np.clip(lives.std() / lives.mean(), 0.05, 1.0)
    lateness = born[failed] + lives - (first + last) / 2
    return float(lateness.sum() / np.sqrt(((last - first) ** 2).sum() / 12) / variation)
