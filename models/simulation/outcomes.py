"""Quantiles and chances from the outcomes of many histories, each with samples that give its error.

A chance is a mean over the blocks. A quantile x at the share p moves with the share of outcomes below it, by
δx = −δF / f(x), and 1/f is the slope of the quantile function over a band of shares around p.
"""

import math
import operator

import numpy as np

from ..metrics import Luck
from ..numbers import Array
from .scarcity import ENOUGH, count_bound
from .trials import Trial, error_of

_SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
#: The band reaches this many standard errors of F to each side.
_BAND = 2.5
#: Outcomes are sums, so those that are this near a bound, relatively, are on it.
_ROUNDING = 1e-11


def quantile(outcomes: Array, share: float) -> tuple[float, Array]:
    """Of outcomes as (block, history): the quantile, and a sample for each block whose mean has its error."""
    reach = _BAND * math.sqrt(share * (1 - share) / outcomes.size)
    shares = np.clip([share - reach, share, share + reach], 0, 1)
    low, value, high = np.quantile(outcomes, shares, method="median_unbiased").tolist()
    if len(outcomes) < 2 or high - low <= _ROUNDING * abs(value):
        return value, np.zeros(len(outcomes))
    # Where many outcomes are the same, the share below the band's middle shows the noise and that below x may not.
    below = (outcomes <= (low + high) / 2).mean(axis=1)
    return value, (below.mean() - below) * (high - low) / (shares[2] - shares[0])


def chance(outcomes: Array, sign: str, bound: float) -> tuple[float, Array]:
    on_bound = np.abs(outcomes - bound) <= _ROUNDING * abs(bound)
    shares = _SIGNS[sign](np.where(on_bound, bound, outcomes), bound).mean(axis=1)
    return float(shares.mean()), shares - shares.mean()


def measure(trial: Trial, luck: Luck, outcomes: Array, bound: float) -> None:
    """A chance that was seldom or never met gets the error of so few counts."""
    floor = 0.0
    if luck.sign:
        value, samples = chance(outcomes, luck.sign, bound)
        if (minority := round(min(value, 1 - value) * outcomes.size)) < ENOUGH:
            floor = (count_bound(minority) - minority) / 2 / outcomes.size
    else:
        value, samples = quantile(outcomes, luck.share)
    trial.values[luck.name] = value
    if len(samples) > 1:
        trial.samples[luck.name] = samples
        trial.errors[luck.name] = max(float(error_of(samples)), floor)
