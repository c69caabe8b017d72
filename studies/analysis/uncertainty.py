"""Draws of the uncertain parameters and fitted distributions, and what they do to the metrics."""

import warnings
from collections.abc import Iterable

import numpy as np

from ...models.metrics import CHANCES, PFD_AVERAGE, PFD_PEAK
from ...models.numbers import Array
from ..evaluation.evaluator import Evaluator
from ..evaluation.points import Points
from ..metric_names import STATISTIC, label
from ..phrases import amount, chance
from .effort import ROUGH_ACCURACY, Pace
from .findings import Findings

PERCENTILES = (5, 50, 95)
#: The level of effort for each draw of a simulated model.
LEVEL = 2
_DRAWS, _DRAWS_SIMULATED = 1024, 128


def even_shares(count: int, dimensions: int, seed: int | list[int]) -> Array:
    """Scrambled Sobol points strictly inside the unit cube, as (point, dimension)."""
    from scipy.stats import qmc

    sampler = qmc.Sobol(dimensions, rng=np.random.default_rng(seed))
    return np.asarray(sampler.random_base2((count - 1).bit_length())[:count] + 2.0**-31)


def draws(evaluator: Evaluator, usual: int, policies: Iterable[Points] = ()) -> Points | None:
    """None if nothing that bears on these policies is uncertain. A value that the study sets is taken as known."""
    source, study = evaluator.source, evaluator.study
    count = usual if study.draws is None else study.draws
    if not (count and (source.uncertain or source.fits)):
        return None
    settings = [{name: option} for points in policies for name, options in points.options.items() for option in options]
    bindings = [evaluator.bind(chosen) for chosen in ({}, *settings, *(points.settings for points in policies))]
    ranges = {
        name: span for name, span in source.uncertain.items() if study.settings.keys().isdisjoint((name, span.each))
    }
    fits = {
        name: fit for name, fit in source.fits.items() if fit and any(binding.uses_fit(name) for binding in bindings)
    }
    if not (dimensions := len(ranges) + sum(len(fit.parameters) for fit in fits.values())):
        return None
    from scipy.special import ndtri

    shares = iter(even_shares(count, dimensions, study.request.seed).T)
    columns = {name: span.quantile(next(shares)) for name, span in ranges.items()}
    for name, fit in fits.items():
        normals = ndtri(np.column_stack([next(shares) for _ in fit.parameters]))
        columns |= {f"{name}.{key}": column for key, column in fit.draw(normals).items()}
    return Points.within(ranges, columns)


def statistic(name: str, values: Array) -> Array:
    """The mean or percentile that a name such as p90(cost_rate) asks for, along the last axis.

    NaN where more than a tenth of the draws failed.
    """
    asked = STATISTIC.fullmatch(name)
    with warnings.catch_warnings(action="ignore"):
        if asked is None or asked[1] == "mean":
            result = np.nanmean(values, axis=-1)
        elif np.isnan(values).any():
            result = np.nanpercentile(values, int(asked[1][1:]), axis=-1)
        else:  # many times faster
            result = np.percentile(values, int(asked[1][1:]), axis=-1)
    return np.where(np.isnan(values).mean(axis=-1) > 0.1, np.nan, result)


def spread_over_draws(findings: Findings, policies: list[Points], rows: list[int], measure: str = "") -> Array | None:
    """Notes each metric's percentiles on these rows of the answer. Returns `measure`, as (policy, draw)."""
    evaluator = findings.evaluator
    if draws(evaluator, 1, policies) is None:
        return None
    wanted = frozenset(
        name
        for name in findings.rows.solved.metrics
        if name == measure or not ("(" in name or name in ("mttf", "stops", PFD_PEAK))
    )
    paces = [Pace(evaluator, policy, wanted, accuracy=ROUGH_ACCURACY) for policy in policies]
    usual = _DRAWS
    if any(pace.noisy or pace.blur for pace in paces):
        usual = _DRAWS_SIMULATED
    sample = draws(evaluator, usual, policies) or Points()
    evaluator.progress.expect(len(policies) * sample.size)
    measured = []
    for policy, pace, row in zip(policies, paces, rows, strict=True):
        drawn = evaluator.rows(policy.crossed(sample), pace.request(LEVEL))
        findings.warn_of_failures(drawn, "draws of the uncertain data")
        keys = ["mean", *(f"p{level}" for level in PERCENTILES)]
        found = {
            name: {key: float(statistic(f"{key}({name})", column)) for key in keys}
            for name, column in drawn.solved.metrics.items()
            if name in wanted
        }
        findings.rows.note(
            row, percentiles={name: it for name, it in found.items() if np.isfinite(list(it.values())).all()}
        )
        measured.append(drawn.solved.metric(measure))
    findings.details["draws"] = sample.size
    if len(rows) == 1:
        _summarise(findings, findings.rows.solved.notes[rows[0]]["percentiles"])
    return np.array(measured)


def _summarise(findings: Findings, spread: dict[str, dict[str, float]]) -> None:
    words = findings.evaluator.wording
    usual = ["availability", "cost_rate"]
    if words.end:
        usual = ["total_downtime", "reliability", words.total_cost]
    for name in (*usual, *words.production, PFD_AVERAGE):
        if name not in spread:
            continue
        ends = spread[name]["p5"], spread[name]["p95"]
        if name in CHANCES:
            low, high = map(chance, ends)
            span = f"{low} and {high}"
        else:
            low, high = (amount(end, 3) for end in ends)
            span = words.span(name, *ends, digits=3, joint="and")
            span = span.removesuffix(f" {words.over(name)}")  # the length of the period may be in doubt too
        if low != high:
            findings.summary.append(f"Given the uncertain data, the {label(name)} is 90% likely to lie between {span}.")
