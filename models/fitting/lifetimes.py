"""Fits a distribution to censored and truncated lifetimes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..distributions import FITTED
from ..distributions.family import Fitted
from ..numbers import Array
from .goodness import checked, strays
from .lives import Lives
from .maximise import FitError, Maximum, maximise
from .profile import Likelihood
from .result import Fit, summarise

_CLEARLY_BETTER = 10.0  # a difference in AICc that leaves the worse model no support
_MANY_FAILURES = 1000  # from here on, Wald intervals are as good as the profile's and cost nothing


def fit_lives(lives: Lives, distribution: str = "best") -> Fit:
    """The maximum-likelihood fit of `distribution`, or with "best" of the one with the lowest AICc."""
    maxima, scores = _maxima(lives, list(FITTED))
    ranked = {name: score for name, score in scores.items() if score is not None}
    best = min(ranked, key=ranked.__getitem__, default="exponential")
    name = best if distribution == "best" else distribution
    fit = _summary(lives, name, maxima, scores)
    if name in ranked and (lead := ranked[name] - ranked[best]) > _CLEARLY_BETTER:
        warning = ("better_fit", f"The {best} distribution fits much better: its AICc is lower by {lead:.0f}.")
        fit = replace(fit, warnings=(*fit.warnings, warning))
    if distribution == "best" and len(ranked) <= 1:
        warning = ("no_choice", f"The records settle no distribution but the {name}, so they do not show it is right.")
        fit = replace(fit, warnings=(*fit.warnings, warning))
    return checked(fit, lives)


def fit_power_law(lives: Lives) -> Fit:
    """The Weibull life of assets that repairs leave as old as they were (Crow-AMSAA).

    Each of `lives` is a spell of running, from the asset's age at its start to that at its end. The likelihood of a
    Poisson process with (t / scale)^shape failures expected by age t is that of such left-truncated Weibull lives.
    """
    fit = _summary(lives, "weibull", *_maxima(lives, ["exponential", "weibull"]))
    if strays(fit, lives):
        message = "The failures do not follow a power law of age. Check for overhauls, or for unlike assets."
        return replace(fit, warnings=(*fit.warnings, ("poor_fit", message)))
    return fit


def _maxima(lives: Lives, names: list[str]) -> tuple[dict[str, Maximum | None], dict[str, float | None]]:
    """The maximum of each distribution's likelihood, and its AICc."""
    records = int(lives.count.sum())
    if not lives.failed.any():
        raise FitError(f"none of the {records} record(s) ends in a failure, so no distribution can be fitted")
    maxima = {name: _maximum(FITTED[name], lives) for name in names}
    return maxima, {name: maximum.aicc(records) if maximum else None for name, maximum in maxima.items()}


def _summary(lives: Lives, name: str, maxima: dict[str, Maximum | None], scores: dict[str, float | None]) -> Fit:
    failures = int(lives.count[lives.failed].sum())
    maximum = maxima[name]
    if maximum is None:
        others = ", ".join(other for other in maxima if maxima[other])
        advice = "Add records"
        if others:
            advice += f", or fit another distribution ({others})"
        raise FitError(
            f"the {name} fit did not converge: the {failures} failure(s) are too few or too alike to settle its "
            f"parameters. {advice}"
        )
    likelihood = None
    if failures < _MANY_FAILURES:
        likelihood = _likelihood(FITTED[name], lives)
    return summarise(
        FITTED[name],
        _pivot(lives),
        maximum,
        records=int(lives.count.sum()),
        failures=failures,
        candidates=scores,
        likelihood=likelihood,
    )


def _pivot(lives: Lives) -> float:
    """The geometric mean of the ages at failure."""
    failed = lives.failed
    return float(np.exp(np.average(np.log(lives.middle[failed]), weights=lives.count[failed])))


def _likelihood(family: Fitted, lives: Lives) -> Likelihood:
    """The sum of log f(t), or log [S(after) - S(before)], less log S(entry)."""
    exact = lives.exact
    late = lives.entry > 0
    vague = lives.failed & ~exact
    ages, at_age = lives.after[exact], lives.count[exact]
    survived, at_survived = lives.after[~exact], lives.count[~exact]
    before, at_before = lives.before[vague], lives.count[vague]
    among_survived = vague[~exact]
    entry, at_entry = lives.entry[late], lives.count[late]

    def log_likelihood(values: Sequence[float]) -> float:
        hazard = family.hazard(survived, *values)
        total = (at_age * family.log_density(ages, *values)).sum() - (at_survived * hazard).sum()
        if len(before):
            within = np.log(-np.expm1(hazard[among_survived] - family.hazard(before, *values)))
            total += (at_before * within).sum()
        if len(entry):
            total += (at_entry * family.hazard(entry, *values)).sum()
        return float(total)

    return log_likelihood


def _maximum(family: Fitted, lives: Lives) -> Maximum | None:
    if len(family.parameters) > 1 and lives.fit_one_age:
        return None  # the likelihood grows without end as the distribution narrows, and rounding can feign a top
    likelihood = _likelihood(family, lives)
    pivot = _pivot(lives)

    def log_likelihood(point: Array) -> float:
        return likelihood(family.values(point, pivot))

    # Start from the exponential's estimate, or if that is hopeless (its tail underflows) from a flatter shape.
    exposure = max(float(lives.count @ (lives.middle - lives.entry)), 1e-9 * pivot)
    log_hazard = np.log(lives.count[lives.failed].sum() * pivot / exposure)
    starts = (np.array(start[: len(family.parameters)]) for start in ([log_hazard, 0.0], [-1.0, -1.5]))
    return next(filter(None, (maximise(log_likelihood, start) for start in starts)), None)
