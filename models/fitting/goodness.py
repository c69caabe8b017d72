"""Sets a fitted distribution against the records it came from."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from ..distributions import FITTED
from ..numbers import Array
from .lives import Lives
from .nonparametric import failure_curve
from .result import Fit

_PLOT_POINTS = 200
_SIGNIFICANCE = 0.01
_ENOUGH_AT_RISK = 10
_OUTLYING = 1e-3  # the chance, under the fit, that any of the records lasts so long
_MATERIAL_GAP = 0.04  # as a share of the height that the observed curve reaches


class _Curves(NamedTuple):
    """The chance of failure by each of the `ages`. Where the `observed` curve jumps, it does so from its `foot`."""

    ages: Array
    observed: Array
    foot: Array
    fitted: Array

    def plot(self) -> dict[str, list[float]]:
        shown = np.unique(np.linspace(0, len(self.ages) - 1, _PLOT_POINTS).round().astype(int))
        columns = {"time": self.ages, "observed": self.observed, "fitted": self.fitted}
        return {name: column[shown].tolist() for name, column in columns.items()}


def checked(fit: Fit, lives: Lives) -> Fit:
    """`fit` with its plot, and with warnings if it strays from the records or reaches far beyond them."""
    compared = _well_watched(lives)
    notes = fit.notes
    if compared is None:
        note = "Too few units were watched at any one age to set the fit beside the records."
        return replace(fit, notes=(*notes, note))
    if compared is not lives:
        start = compared.entry.min()
        notes += (f"The fit is set beside the records from age {start:.4g}. Too few units were watched before it.",)
    curves = _curves(fit, lives, compared)
    warnings = (*fit.warnings, *_poor_fit(fit, lives, curves), *_outlier(fit, lives), *_extrapolated(fit, lives))
    return replace(fit, plot=curves.plot(), warnings=warnings, notes=notes)


def _curves(fit: Fit, lives: Lives, compared: Lives) -> _Curves:
    ages, observed = failure_curve(compared)
    # The records say nothing of ages before the first entry, so both curves start there from the fitted value.
    unseen = _failed_by(fit, compared.entry.min(keepdims=True))
    observed = unseen + (1 - unseen) * observed
    jumps = np.isin(ages, lives.before[lives.exact])
    foot = np.where(jumps, np.append(unseen, observed[:-1]), observed)
    return _Curves(ages, observed, foot, _failed_by(fit, ages))


def _poor_fit(fit: Fit, lives: Lives, curves: _Curves) -> Iterator[tuple[str, str]]:
    """Any value within a jump of the estimate agrees with it."""
    ages, observed, foot, fitted = curves
    gaps = np.maximum(foot - fitted, fitted - observed)
    worst = gaps.argmax()
    if gaps[worst] > _MATERIAL_GAP * observed[-1] and strays(fit, lives):
        message = (
            f"The {fit.distribution} curve disagrees with the records: by age {ages[worst]:.4g} it gives "
            f"{fitted[worst]:.1%} where they show {observed[worst]:.1%}. Try another distribution, "
            "or fit different failure modes and kinds of asset apart."
        )
        yield "poor_fit", message


def _outlier(fit: Fit, lives: Lives) -> Iterator[tuple[str, str]]:
    endured = _hazard(fit, lives.after) - _hazard(fit, lives.entry)
    if lives.count.sum() * np.exp(-endured.max()) < _OUTLYING:
        message = (
            f"One record lasts to age {lives.after[endured.argmax()]:.4g}, which the fit makes all but impossible, "
            "and it may distort the fit. Check for a typing error, missing rows or an asset taken out of service."
        )
        yield "outlier", message


def _extrapolated(fit: Fit, lives: Lives) -> Iterator[tuple[str, str]]:
    oldest = lives.last_seen.max()
    (reached,) = _failed_by(fit, np.array([oldest]))
    if reached < 0.5:
        message = (
            f"The records stop at age {oldest:.4g}, by which only {reached:.1%} fail. "
            "What the fit says of greater ages, and of the mean, is extrapolation."
        )
        yield "extrapolated", message


def _failed_by(fit: Fit, ages: Array) -> Array:
    return np.asarray(-np.expm1(-_hazard(fit, ages)))


def strays(fit: Fit, lives: Lives) -> bool:
    """Whether the failures differ significantly from those that the fit expects at each age."""
    hazards = (_hazard(fit, ages) for ages in (lives.entry, lives.after, lives.last_seen))
    return _p_value(lives, *hazards) < _SIGNIFICANCE


def _hazard(fit: Fit, ages: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.minimum(FITTED[fit.distribution].hazard(ages, *fit.parameters.values()), 1e100)


def _well_watched(lives: Lives) -> Lives | None:
    """The lives from the first age at which enough are at risk, or None if there is no such age.

    With late entries, one failure among the first few units would take the product limit to 100% for good.
    """
    if lives.entry.min() == lives.entry.max():
        return lives
    ages = np.sort(lives.entry)
    entered = np.cumsum(lives.count[np.argsort(lives.entry)])
    by_end = np.argsort(lives.last_seen)
    gone = np.append(0.0, np.cumsum(lives.count[by_end]))[np.searchsorted(lives.last_seen[by_end], ages, "right")]
    at_risk = entered - gone
    if at_risk.max() < 2:
        return None
    start = ages[np.argmax(at_risk >= np.clip(at_risk.max() / 2, 2, _ENOUGH_AT_RISK))]
    if not (lives.before <= start).any():
        return lives
    later = lives.after >= start
    later &= lives.last_seen > start
    if not lives.failed[later].any():
        return None
    return Lives.of(lives.after, lives.before, np.maximum(lives.entry, start), lives.count * later)


def _p_value(lives: Lives, entry: Array, after: Array, last: Array) -> float:
    """A chi-square test of the failures seen against those expected, in bands of age with equal numbers of failures.

    The arguments are cumulative hazards, on which scale the fitted life is a unit exponential. A failure in an
    interval is spread over it as the fit predicts, which makes the test conservative for such records.
    The statistic is G = 2 Σ (seen log(seen / expected) − seen + expected). Where the totals agree, that is the
    log-likelihood ratio of SciPy's `power_divergence`.
    """
    failed, count = lives.failed, lives.count
    bands = int(min(8, count[failed].sum() // 4))
    if bands < 3:
        return 1.0
    middles = (after + last)[failed] / 2
    cuts = np.quantile(middles, np.arange(1, bands) / bands, weights=count[failed], method="inverted_cdf")
    vague = failed & (last > after)
    sharp = failed & ~vague
    width = (last - after)[vague]
    chance = -np.expm1(-width)

    seen, expected = [0.0], [0.0]
    for cut in (*np.unique(cuts), np.inf):
        within = count[vague] @ (-np.expm1(-np.clip(cut - after[vague], 0, width)) / chance)
        # The mean time spent in the interval, below the cut, by a unit that fails in the interval.
        spent = within - count[vague] @ (np.clip(cut - after[vague], 0, width) * np.exp(-width) / chance)
        seen.append(float(count[sharp] @ (last[sharp] <= cut) + within))
        expected.append(float(count @ (np.minimum(after, cut) - np.minimum(entry, cut)) + spent))
    got, due = np.maximum(np.diff(seen), 0), np.maximum(np.diff(expected), 1e-12)
    return float(special.chdtrc(len(got) - 1, 2 * special.kl_div(got, due).sum()))
