"""`kind: sweep`: the metrics over a grid or along each parameter, with the best policy at each point if asked."""

import math
from functools import reduce

import numpy as np

from ...models.methods import FAILED
from ...optim import Outcome
from ...optim.problem import TOP_LEVEL, point_in
from ..analysis.effort import for_many
from ..analysis.findings import Findings, NoAnswer, first_failure
from ..evaluation.points import Points
from ..optimum.bounds import warn_of_ends_among
from ..optimum.left_alone import as_today, without_effect
from ..optimum.movement import how_optima_move
from ..phrases import gap_in_words
from ..plans import coupled, divided
from ..plans.sheets import NotDivided
from ..reading.study import Goal
from ..results.rows import Rows
from ..search.accounting import warn_unsettled
from ..search.aims import Aim
from ..search.drifting import find_in_good_time
from ..search.scoring import Scorer
from ..search.searching import final_request

#: Figures that differ by a smaller share are the same.
_ROUNDING = 1e-12
_INFEASIBLE = "At some points no policy meets every limit; their rows show the nearest."


def run(findings: Findings) -> None:
    study = findings.study
    lines = {name: Points.within(study.vary, {name: span.listed}) for name, span in study.vary.items()}
    batches = list(lines.values())
    if study.style == "grid":
        batches = [reduce(Points.crossed, batches)]
    axes = [{"name": name, "size": line.size, "log": study.vary[name].log} for name, line in lines.items()]
    findings.details |= {"design": study.style, "axes": axes, "varied": [*study.vary, *study.choices]}
    if study.goal:
        points = [batch.take(np.array([row])) for batch in batches for row in range(batch.size)]
        _reoptimise(findings, study.goal, points)
    else:
        count = sum(batch.size for batch in batches)
        findings.evaluator.progress.expect(count)
        request = for_many(study.request, count)
        findings.rows = Rows.chain([findings.evaluator.rows(batch, request) for batch in batches])
    findings.warn_of_failures(findings.rows, "points")
    failure = first_failure(findings.rows)
    if failure and (not failure.input or (findings.rows.solved.method == FAILED).all()):
        raise failure
    _extremes(findings)


def _reoptimise(findings: Findings, goal: Goal, points: list[Points]) -> None:
    rows = findings.rows = Rows.chain([_best_at(findings, goal, point) for point in points])
    notes = [rows.solved.notes.get(row, {}) for row in range(len(rows))]
    proven = all(note.get("proven") for note in notes)
    findings.details |= {"proven": proven, "objectives": [objective._asdict() for objective in goal.objectives]}
    sure = "Every one is proven." if proven else "They come from searches, not proofs."
    if not proven and (gaps := [note["gap"] for note in notes if note.get("gap") is not None]):
        settled = all(note.get("settled", True) for note in notes)
        sure += f" Near them, {gap_in_words(max(gaps), settled)} may still be gained."
    aim = findings.evaluator.wording.label(goal.objectives[0].name)
    findings.summary.append(f"Each row holds the best policy for {aim} at its point. {sure}")
    findings.summary += how_optima_move(findings, [name for name, span in goal.vary.items() if not span.each])


def _planned_at(aim: Aim) -> Rows | None:
    """None if the goal is one for the usual search."""
    try:
        search = divided.search_by_rows(aim)
    except NotDivided:
        if not aim.goal.each or len(aim.goal.vary) <= coupled.FEW_TASKS:
            return None
        scorer, outcome, point = coupled.search_many(coupled.Estimate(aim))
        rows = aim.evaluator.rows(aim.points(point), final_request(scorer))
        scorer.complete(rows, aim.points(point), TOP_LEVEL)
        rows.note(0, proven=False, feasible=outcome.feasible, gap=outcome.gap, settled=outcome.settled)
        if not outcome.feasible:
            aim.findings.warn("infeasible", _INFEASIBLE)
        return rows
    rows = aim.evaluator.rows(aim.points(search.point), aim.findings.study.request)
    record = divided.record(search)
    rows.note(0, proven=search.proven, feasible=True, gap=record["gap"], settled=record["settled"])
    return rows


def _best_at(findings: Findings, goal: Goal, point: Points) -> Rows:
    try:
        if divided.wants_plan(goal) and (planned := _planned_at(Aim(findings, goal, point))) is not None:
            return planned
        scorer, outcome = find_in_good_time(Scorer(findings, goal, point))
    except NoAnswer as refusal:
        rows = findings.evaluator.rows(point, findings.study.request)
        rows.solved = rows.solved.failure(1, str(refusal), refusal.input)
        return rows
    return _row_of(scorer, outcome)


def _row_of(scorer: Scorer, outcome: Outcome) -> Rows:
    found = outcome.points
    if outcome.feasible and not outcome.proven:
        idle = list(found)
        if scorer.pace.noisy:
            idle = without_effect(scorer, point_in(found))
        found = as_today(scorer, found, idle)
    best = scorer.points(found)
    rows = scorer.evaluator.rows(best, final_request(scorer))
    scorer.complete(rows, best, TOP_LEVEL)
    rows.note(0, proven=outcome.proven and outcome.feasible, feasible=outcome.feasible)
    if not outcome.feasible:
        scorer.findings.warn("infeasible", _INFEASIBLE)
    else:
        rows.note(0, gap=0.0 if outcome.proven else outcome.gap, settled=outcome.settled)
        if not outcome.settled:
            warn_unsettled(scorer, "At some points the search had not settled, so better policies may well exist.")
    if errors := {name: error for name, error in outcome.errors.items() if found[name] == outcome.points[name]}:
        rows.note(0, best_errors=errors)
    warn_of_ends_among(scorer, found)
    return rows


def _told_metrics(findings: Findings) -> list[str]:
    study, words = findings.study, findings.evaluator.wording
    if study.goal:
        return [study.goal.objectives[0].name]
    usual = ["availability", "cost_rate"]
    if words.end:
        usual = ["total_downtime", words.total_cost]
    return [*words.production, *usual, *study.bounds]


def _extremes(findings: Findings) -> None:
    rows, words = findings.rows, findings.evaluator.wording
    for metric in _told_metrics(findings):
        values = rows.varying_part(metric)
        if not np.isfinite(values).any() or math.isclose(np.nanmin(values), np.nanmax(values), rel_tol=_ROUNDING):
            continue
        ends = [rows.row(int(pick(values))) for pick in (np.nanargmin, np.nanargmax)]
        low, high = (
            f"{words.figure(row, metric)} at {words.policy(row['parameters'], findings.study.vary)}" for row in ends
        )
        subject = words.heading(metric) if words.end else words.label(metric)
        findings.summary.append(f"Over {len(rows):,} points, the {subject} runs from {low}, to {high}.")
    if not findings.summary:
        findings.summary.append(f"Availability and cost are the same at all {len(rows):,} points.")
