"""Where the optimum may truly lie, given the uncertain data."""

from collections.abc import Mapping

import numpy as np

from ...models.numbers import Array
from ...optim.problem import along, is_within_limits, magnitude
from ...optim.profiles import Profile
from ..analysis.uncertainty import PERCENTILES, draws
from ..evaluation.points import Points
from ..phrases import percent
from ..search.aims import minimised
from ..search.scoring import Scorer
from ..search.starts import Point

_MOST_VARIABLES = 6
#: Beside its profile's values, each variable is tried at many more, within this logarithm of the optimum.
_CLOSE = 0.6
#: The share of the draws under which some value must meet the limits.
_FEASIBLE = 0.9


def tell_optimum_under_doubt(scorer: Scorer, point: Point, profiles: Mapping[str, Profile]) -> None:
    """Finds the best value of each of these variables under each draw, with the other variables held."""
    if scorer.pace.noisy or not 0 < len(profiles) <= _MOST_VARIABLES:
        return
    sample = draws(scorer.evaluator, scorer.pace.usual_draws, [scorer.points(point)])
    if sample is None:
        return
    words = scorer.evaluator.wording
    for name, profile in profiles.items():
        best = _best_under(scorer, point, name, _grid(scorer, name, point[name], profile), sample)
        if best is None or not np.isfinite(list(best.values())).all():
            continue
        scorer.findings.details["profiles"][name]["best"] = best
        span = words.span(f"${name}", best["p5"], best["p95"], digits=3, joint="and")
        scorer.findings.summary.append(
            f"Given the uncertain data, the truly best {words.name(name)} is 90% likely to lie between "
            f"{span}; this policy is on average {percent(best['loss'])} worse."
        )


def _grid(scorer: Scorer, name: str, own: float, profile: Profile) -> Array:
    count = 25 if scorer.pace.slow else 81
    close = np.clip(own * np.exp(np.linspace(-_CLOSE, _CLOSE, count)), *scorer.goal.vary[name].ends)
    return np.unique([*profile.values, *close, own])


def _best_under(scorer: Scorer, point: Point, name: str, grid: Array, sample: Points) -> dict[str, float] | None:
    """Percentiles of the best value, and the mean share of the objective that is lost by keeping the point's."""
    points = scorer.points(along(point, name, grid)).crossed(sample)
    scorer.evaluator.progress.expect(points.size)
    rows = scorer.evaluator.rows(points, scorer.pace.request())
    scorer.take_as_certain(rows)
    values = minimised(scorer.goal.objectives[0], rows).reshape(len(grid), -1)  # as (value, draw)
    allowed = np.isfinite(values) & is_within_limits(scorer.judge(rows)).reshape(values.shape)
    feasible = allowed.any(axis=0)
    if feasible.mean() < _FEASIBLE:
        return None
    ranked = np.where(allowed, values, np.inf)[:, feasible]
    least = ranked.min(axis=0)
    kept = values[np.searchsorted(grid, point[name]), feasible]
    loss = np.nanmean(np.maximum(kept - least, 0)) / magnitude(np.abs(least).mean())
    percentiles = np.percentile(grid[ranked.argmin(axis=0)], PERCENTILES)
    return {f"p{level}": value for level, value in zip(PERCENTILES, percentiles, strict=True)} | {"loss": loss}
