"""What each change of the best policy is worth.

That is what the objective loses if the one variable goes back to today's value, with the others at their best.
"""

import math
from typing import Any

import numpy as np

from ...models.numbers import Array
from ...optim.controls import fresh_streams
from ...optim.problem import constraints_of
from ..search.scoring import Scorer

#: A simulated loss is the mean over this many streams of random numbers, each shared with the best policy.
_STREAMS = 16
#: The level of effort for each of those, and the lower one for more than so many changes.
_LEVEL, _LOWER_LEVEL, _MANY = 2, 1, 8

_Change = dict[str, Any]


def ranked_changes(scorer: Scorer, point: dict[str, Any]) -> list[_Change]:
    """The `changes` of the study's JSON: first those that a limit needs, and then by worth."""
    findings = scorer.findings
    today = findings.details["today"]["parameters"]
    best = findings.rows.row(0)["parameters"]
    names = [name for name in point if today.get(name) != best.get(name)]
    if len(names) > 1:
        worths = _one_by_one(scorer, point, names)
    else:
        worths = {name: _of_lone_change(scorer) for name in names}
    changes = [{"parameter": name, "today": today.get(name), "best": best.get(name)} | worths[name] for name in names]
    return sorted(changes, key=lambda it: (not it["needed"], -(it["worth"] or 0.0)))


def _of_lone_change(scorer: Scorer) -> _Change:
    """It is worth the difference from today's policy, of which a second estimate would only confuse."""
    details = scorer.findings.details
    objective = scorer.goal.objectives[0].with_all_digits()
    change, error = (details["difference"][key].get(objective.name) for key in ("metrics", "errors"))
    worth = None
    if change is not None and (error is not None or not scorer.pace.noisy):
        worth = change if objective.maximize else -change
    return {"worth": worth, "error": error, "needed": not details["today"]["feasible"]}


def _one_by_one(scorer: Scorer, point: dict[str, Any], names: list[str]) -> dict[str, _Change]:
    level = _LEVEL if len(names) <= _MANY else _LOWER_LEVEL
    known = [name for name in names if name in scorer.today]
    best, *others = _scores(scorer, [point, *(point | {name: scorer.today[name]} for name in known)], level)
    scores = dict(zip(known, others, strict=True))
    for name in (name for name in names if name not in known):
        # Today's value is none that the search could take, such as "never". Left out, the variable has it.
        (scores[name],) = _scores(scorer, [{key: value for key, value in point.items() if key != name}], level)
    return {name: _loss(best, scores[name]) for name in names}


def _scores(scorer: Scorer, points: list[dict[str, Any]], level: int) -> list[Array]:
    """For each point, the objective and then the excess over each limit, as (stream, score)."""
    count = _STREAMS if scorer.pace.noisy else 1
    batch = {name: np.repeat([point[name] for point in points], count) for name in points[0]}
    streams = None
    if scorer.pace.noisy:
        streams = np.tile(fresh_streams(np.random.default_rng([scorer.goal.options.seed, 3]), count), len(points))
    scores = scorer.judge(scorer.rows(batch, level if scorer.pace.noisy else 0, streams))
    return np.split(np.hstack([scores.objectives, constraints_of(scores)]), len(points))


def _loss(best: Array, other: Array) -> _Change:
    """`needed` says that going back breaks a limit, or leaves a policy that cannot be evaluated."""
    losses = other[:, 0] - best[:, 0]
    if not np.isfinite(losses).all():
        return {"worth": None, "error": None, "needed": True}
    error = None
    if len(losses) > 1:
        error = float(losses.std(ddof=1) / math.sqrt(len(losses)))
    allowed = np.maximum(best[:, 1:].mean(axis=0), 0) + 1e-9
    return {"worth": float(losses.mean()), "error": error, "needed": not (other[:, 1:].mean(axis=0) <= allowed).all()}
