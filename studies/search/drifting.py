"""Keeps a search from winning by a long run that comes too late.

Redundant units start in step, and the long run takes them as having drifted apart. With intervals of 8,760 and 8,761 h
that takes millennia. So a winner that drifts slowly is judged again by its downtime from new. If that is clearly
worse, the search is repeated with every such policy judged so. That is slow, so a large search first tries the
policies that come out of step in good time.
"""

import math
from dataclasses import replace

import numpy as np

from ...models.metrics import DRIFT, LONG_RUN, PFD
from ...models.numbers import Array, Indices
from ...optim import Outcome
from ...optim.problem import Batch
from ..analysis.findings import NoAnswer
from ..evaluation.evaluator import Evaluator
from ..evaluation.points import Points
from ..reading.expressions import number
from ..reading.study import Limit
from ..results.rows import Rows, evenly
from .derived import derive
from .scoring import Scorer
from .searching import find

#: The years that matter, for a study with no horizon or life. Units must come out of step within half of them.
_YEARS = 20
#: A winner is flattered if its objective is this much worse from new, beyond so many standard errors.
_FLATTERED, _CLEARLY = 0.01, 3
#: Of a front, so many policies are judged again; and in a search, so many at most.
_MOST_JUDGED, _MOST_SEARCHED = 5, 200
#: The precision and the most events for a downtime that must be simulated: of a candidate, and of a winner.
_ROUGH, _FINE = (0.02, 2_000_000), (0.005, 40_000_000)


def find_in_good_time(scorer: Scorer) -> tuple[Scorer, Outcome]:
    """The outcome, with the scorer of the search that it comes from."""
    outcome, window = find(scorer), _window(scorer)
    if not (outcome.feasible and window and scorer.wanted.intersection([*LONG_RUN, *PFD])):
        return scorer, outcome
    if (score := _flattered(scorer, outcome)) is None:
        return scorer, outcome
    first_years = scorer.evaluator.wording.duration(window)
    for make in (_limited, _from_new) if scorer.goal.combinations > _MOST_SEARCHED else (_from_new,):
        other = make(scorer)
        found = _feasible_outcome(other)
        if found and _better(scorer, found, score):
            scorer.findings.warn(
                "slow_drift_avoided",
                "Some policies look better in the long run, but only once redundant units have drifted out of step. "
                f"They do worse in the first {first_years}, so the search passed them over. To let those years alone "
                "decide, search on total_downtime, total_cost or life_cycle_cost.",
            )
            return other, replace(found, proven=False)
    verdict = "it breaks a limit" if score == math.inf else "it does worse than its long-run figures say"
    message = f"In the first {first_years}, while redundant units keep in step, {verdict}."
    scorer.findings.warn("slow_drift", f"{message} No policy was found that does better in that time.")
    return scorer, replace(outcome, proven=False)


def _better(scorer: Scorer, found: Outcome, score: float) -> bool:
    """Whether `found` keeps the limits from new, and clearly beats a first objective of `score`."""
    best = float(found.objectives[0, 0])
    beats = len(scorer.goal.objectives) > 1 or best < score - _FLATTERED * abs(best)
    return beats and not (scorer.goal.limits and _flattered(scorer, found) == math.inf)


def _window(scorer: Scorer) -> float:
    words = scorer.evaluator.wording
    known = [time for time in (words.life, words.end) if time and time > 0]
    return known[0] if known else _YEARS * words.period.length * bool(words.hours)


def _flattered(scorer: Scorer, outcome: Outcome) -> float | None:
    """If the outcome is flattered: its first objective from new, which is infinite if it then breaks a limit."""
    picks = evenly(len(outcome.objectives), _MOST_JUDGED, outcome.knee or 0)
    points = scorer.points({name: column[picks] for name, column in outcome.points.items()})
    if not (extra := _extra_downtime(scorer, points, clearly=True)).any():
        return None
    rows = scorer.evaluator.rows(points, replace(scorer.findings.study.request, wanted=scorer.wanted))
    scorer.take_as_certain(rows)
    lasting = scorer.judge(rows)
    rows = _with_downtime(scorer, rows, extra)
    scorer.take_as_certain(rows)
    early = scorer.judge(rows)
    if early.constraints is not None and lasting.constraints is not None:
        allowed = np.maximum(lasting.constraints, 0) + _FLATTERED / 2
        if (early.constraints > allowed).any():
            return math.inf
    worse = early.objectives > lasting.objectives + _FLATTERED * np.abs(lasting.objectives)
    return float(early.objectives[0, 0]) if worse.any() else None


def _extra_downtime(scorer: Scorer, points: Points, *, clearly: bool = False) -> Array:
    """For the points that drift slowly: the share of the first years by which they are down for longer.

    With `clearly`, only what a finer simulation leaves in no doubt.
    """
    evaluator = scorer.evaluator
    study = scorer.findings.study
    window = _window(scorer)
    drifts = evaluator.rows(points, replace(study.request, wanted=frozenset([DRIFT]), drift=True)).solved.metric(DRIFT)
    extra = np.zeros(points.size)
    if len(slow := np.flatnonzero(drifts > window / 2)):
        precision, events = _FINE if clearly else _ROUGH
        rough = replace(study.request, method="auto", quick=True, precision=precision, max_events=events)
        lasting = evaluator.rows(points.take(slow), replace(rough, wanted=frozenset(["unavailability"]))).solved
        from_new = Evaluator(evaluator.source, replace(study, horizon=study.node.holding(window)), evaluator.engine)
        early = from_new.rows(points.take(slow), replace(rough, wanted=frozenset(["total_downtime"]))).solved
        doubt = clearly * _CLEARLY * np.nan_to_num(early.errors.get("total_downtime", 0.0))
        extra[slow] = np.fmax((early.metric("total_downtime") - doubt) / window - lasting.metric("unavailability"), 0)
    return extra


def _with_downtime(scorer: Scorer, rows: Rows, share: Array) -> Rows:
    binding = scorer.evaluator.bind(scorer.fixed.settings)
    factors = {"unavailability": 1.0, "availability": -1.0, "cost_rate": binding.value(binding.model.downtime_cost)}
    factors["cost_rate"] += binding.value(binding.model.shortfall_cost) * binding.demand
    if scorer.evaluator.wording.output:
        factors |= {"production_availability": -1.0, "shortfall_probability": 1.0, "shortfall_rate": binding.demand}
    changed = {name: rows.solved.metric(name) + factor * share for name, factor in factors.items()}
    return Rows(rows.parameters, replace(rows.solved, metrics=rows.solved.metrics | changed))


class _FromNew(Scorer):
    """Charges each candidate that drifts slowly with its downtime from new."""

    def rows(self, batch: Batch, level: int = 0, streams: Indices | None = None) -> Rows:
        rows = _with_downtime(self, super().rows(batch, level, streams), _extra_downtime(self, self.points(batch)))
        derive(self.goal, rows)
        return rows


def _from_new(scorer: Scorer) -> Scorer:
    options = scorer.goal.options
    if options.search != "exhaustive":
        options = replace(options, budget=min(options.budget or _MOST_SEARCHED, _MOST_SEARCHED))
    return _FromNew(scorer.findings, replace(scorer.goal, options=options), scorer.fixed)


def _limited(scorer: Scorer) -> Scorer:
    findings, goal = scorer.findings, scorer.goal
    limit = Limit(DRIFT, ("metric", DRIFT), "<=", number(_window(scorer) / 2))
    findings.evaluator.study = replace(findings.study, request=replace(findings.study.request, drift=True))
    return Scorer(findings, replace(goal, limits=(*goal.limits, limit)), scorer.fixed)


def _feasible_outcome(scorer: Scorer) -> Outcome | None:
    try:
        outcome = find(scorer)
    except NoAnswer:
        return None
    return outcome if outcome.feasible else None
