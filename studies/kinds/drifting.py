"""Keeps a search from winning by a long run that comes too late.

Redundant units start in step, and the long run takes them as having drifted apart. With intervals of 8,760 and 8,761 h
that takes millennia. So a winner that drifts slowly is judged again by its downtime from new. If that is clearly
worse, the search is repeated among the policies that come out of step in good time.
"""

from dataclasses import replace

import numpy as np

from ...models.metrics import DRIFT, LONG_RUN
from ...models.numbers import Array
from ...optim import Outcome, Scores
from ..evaluation.evaluator import Evaluator
from ..evaluation.points import Points
from ..phrases import amount
from ..reading.expressions import number
from ..reading.study import Limit
from ..results.rows import Rows, evenly
from ..wording import Wording
from .findings import NoAnswer
from .scoring import Scorer
from .searching import find

#: The years that matter, for a study with no horizon or life. Units must come out of step within half of them.
_YEARS = 20
#: A winner is flattered if its objective is this much worse from new, beyond so many standard errors.
_FLATTERED, _CLEARLY = 0.01, 3
_MOST_JUDGED = 5


def find_in_good_time(scorer: Scorer) -> tuple[Scorer, Outcome]:
    """The outcome, with the scorer of the search that it comes from."""
    outcome, words = find(scorer), scorer.evaluator.wording
    window = _window(words)
    if not (outcome.feasible and window and scorer.wanted.intersection(LONG_RUN)):
        return scorer, outcome
    picks = evenly(len(outcome.objectives), _MOST_JUDGED, outcome.knee or 0)
    points = scorer.points({name: column[picks] for name, column in outcome.points.items()})
    request = replace(scorer.findings.study.request, wanted=frozenset([DRIFT]), drift=True)
    slow = np.flatnonzero(scorer.evaluator.rows(points, request).solved.metric(DRIFT) > window / 2)
    if not len(slow):
        return scorer, outcome
    lasting, early = _judged_twice(scorer, points.take(slow), window)
    worse = (early.objectives > lasting.objectives + _FLATTERED * np.abs(lasting.objectives)).any()
    breaks = False
    if early.constraints is not None and lasting.constraints is not None:
        breaks = bool((early.constraints > np.maximum(lasting.constraints, 0) + _FLATTERED / 2).any())
    if not (worse or breaks):
        return scorer, outcome
    other = _limited(scorer, window / 2)
    single = len(scorer.goal.objectives) == 1
    if other and (breaks or not single or other[1].objectives[0, 0] < early.objectives[0, 0]):
        scorer.findings.warn(
            "slow_drift_avoided",
            "Some policies look better in the long run, but only once redundant units have drifted out of step, and "
            f"they do worse in the first {words.duration(window)}. So the search kept to those that come out of step "
            f"within {words.duration(window / 2)}. To let the first years decide, search on total_downtime, total_cost "
            "or life_cycle_cost.",
        )
        return other
    verdict = "it breaks a limit" if breaks else "it does worse than its long-run figures say"
    scorer.findings.warn(
        "slow_drift",
        f"In the first {words.duration(window)}, while redundant units keep in step, {verdict}. No better policy was "
        "found in which they come out of step sooner.",
    )
    return scorer, outcome


def _window(words: Wording) -> float:
    known = [time for time in (words.life, words.end) if time and time > 0]
    return known[0] if known else _YEARS * words.period[1] * bool(words.hours)


def _judged_twice(scorer: Scorer, points: Points, window: float) -> tuple[Scores, Scores]:
    """By the long run; and with the downtime from new in its place, where that is clearly more."""
    study = scorer.findings.study
    rows = scorer.evaluator.rows(points, replace(study.request, wanted=scorer.wanted))
    scorer.take_as_certain(rows)
    lasting = scorer.judge(rows)
    over_window = Evaluator(
        scorer.evaluator.source, replace(study, horizon=study.node.holding(window)), scorer.evaluator.engine
    )
    request = replace(study.request, wanted=frozenset(["total_downtime"]), max_events=study.request.max_events // 10)
    early = over_window.rows(points, request).solved
    least = early.metric("total_downtime") - _CLEARLY * np.nan_to_num(early.errors.get("total_downtime", 0.0))
    _add_downtime(scorer, rows, np.fmax(least / window - rows.solved.metric("unavailability"), 0))
    scorer.take_as_certain(rows)
    return lasting, scorer.judge(rows)


def _add_downtime(scorer: Scorer, rows: Rows, share: Array) -> None:
    binding, found = scorer.evaluator.bind(scorer.fixed.settings), rows.solved.metrics
    price = binding.value(binding.model.downtime_cost)
    for name, factor in (("unavailability", 1.0), ("availability", -1.0), ("cost_rate", price)):
        found[name] = rows.solved.metric(name) + factor * share


def _limited(scorer: Scorer, longest: float) -> tuple[Scorer, Outcome] | None:
    """A search with a limit on the drift; None if it finds nothing within all the limits."""
    findings, goal = scorer.findings, scorer.goal
    limit = Limit(f"{DRIFT} <= {amount(longest)}", ("metric", DRIFT), "<=", number(longest))
    findings.evaluator.study = replace(findings.study, request=replace(findings.study.request, drift=True))
    limited = Scorer(findings, replace(goal, limits=(*goal.limits, limit)), scorer.fixed)
    try:
        outcome = find(limited)
    except NoAnswer:
        return None
    return (limited, outcome) if outcome.feasible else None
