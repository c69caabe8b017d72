"""Variables that are not worth changing, and so keep today's values."""

from typing import Any

import numpy as np

from ...optim.problem import Batch, is_within_limits, magnitude
from ...optim.profiles import Profile
from ...optim.rivalry import Rivalry
from ..search.scoring import Scorer

#: A variable is flat if it may be this many times smaller or larger for under 1% of the objective.
_FLAT = 3
#: The share of an exact objective that all the variables left alone may cost together.
_EXACT_ALLOWANCE = 1e-4
#: Of a simulated one, as a share of what the search itself leaves.
_NOISY_ALLOWANCE = 0.5
#: A simulated curve may overstate a small loss so many times.
_DOUBT = 3
_MOST_TRIALS = 5


def hardly_mattering(
    scorer: Scorer, point: dict[str, Any], profiles: dict[str, Profile], proven: bool
) -> tuple[list[str], float]:
    """The flat variables that can all have today's values at next to no cost, and that cost as a share.

    Each of two variables may be flat only because of the other, so they are tried together.
    """
    allowance = 0.0 if proven else _EXACT_ALLOWANCE
    if scorer.pace.noisy:
        allowance = _NOISY_ALLOWANCE * scorer.problem.noise.tolerance
    losses = {}
    for name, profile in profiles.items():
        if scorer.admits_today(name) and _is_flat(profile, point[name], scorer.today[name]):
            here = profile.at(point[name])
            losses[name] = max(profile.at(scorer.today[name]) - here, 0.0) / magnitude(here)
    names = sorted(losses, key=lambda name: (losses[name], not profiles[name].no_effect))
    names = [name for name in names if losses[name] <= allowance * (_DOUBT if scorer.pace.noisy else 1)]
    rivalry = Rivalry(scorer.problem, point, scorer.goal.options.seed + 1)
    kept = 0
    cost = 0.0
    too_many = len(names) + 1
    size = len(names)
    for _ in range(_MOST_TRIALS):  # a bisection on how many of them to take
        if size <= kept:
            break
        loss, error = rivalry.loss(point | {name: scorer.today[name] for name in names[:size]}, allowance)
        if loss + error <= allowance:
            kept = size
            cost = max(loss, 0.0)
        else:
            too_many = size
        size = (kept + too_many) // 2
    return [name for name in profiles if name in names[:kept]], cost


def _is_flat(profile: Profile, own: float, today: float) -> bool:
    if profile.no_effect:
        return True
    if profile.near is None:  # options, or a range that is unknown
        here = profile.at(own)
        heights = profile.raised(2)
        return bool(profile.feasible.all() and (heights <= here + 0.01 * abs(here)).all())
    low, high = profile.values.min(), profile.values.max()
    if own > 0:
        low = max(low, own / _FLAT)
        high = min(high, own * _FLAT)
    return bool(profile.near[0] <= min(low, today) and max(high, today) <= profile.near[1])


def as_today(scorer: Scorer, batch: Batch, names: list[str]) -> Batch:
    """Gives these variables today's values wherever that makes no difference, in place of whatever the search tried."""
    level = 2 if scorer.pace.noisy else 0
    if not (names := [name for name in names if scorer.admits_today(name)]):
        return batch
    before = scorer.scores(batch, level).objectives
    for name in names:
        scores = scorer.scores(batch | {name: np.full(len(before), scorer.today[name])}, level)
        same = np.isclose(scores.objectives, before, rtol=1e-8, atol=0).all(axis=1)
        same &= is_within_limits(scores)
        batch = batch | {name: np.where(same, scorer.today[name], batch[name])}
    return batch


def without_effect(scorer: Scorer, point: dict[str, Any]) -> list[str]:
    """The variables of a simulated model that change no objective, wherever they are in their ranges."""
    vary = scorer.goal.vary
    shares = np.array([0.0, 0.5, 1 - 1e-12])
    batch = {name: np.full((len(vary), len(shares)), value) for name, value in point.items()}
    for index, (name, span) in enumerate(vary.items()):
        batch[name][index] = span.quantile(shares)
    objectives = scorer.scores({name: column.ravel() for name, column in batch.items()}, 1).objectives
    lines = objectives.reshape(len(vary), len(shares), -1)
    solved = (line[~np.isnan(line).any(axis=1)] for line in lines)
    return [name for name, line in zip(vary, solved, strict=True) if len(line) > 1 and (line == line[0]).all()]
