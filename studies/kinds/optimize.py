"""`kind: optimize`: the best policy beside today's, or the Pareto front."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...models.methods import FAILED
from ...models.request import Request
from ...optim import Outcome
from ...optim.problem import point_in
from ..analysis import period
from ..analysis.difference_words import in_words
from ..analysis.differences import add_spreads, difference, is_clear, preference, saving, side_by_side
from ..analysis.findings import Findings, NoAnswer, first_failure
from ..analysis.uncertainty import spread_over_draws
from ..errors import Interrupted
from ..evaluation.points import Points
from ..metric_names import is_parameter
from ..optimum.fronts import describe_front
from ..optimum.post_optimality import PostOptimality
from ..optimum.worth import ranked_changes
from ..phrases import capital, listed
from ..plans import coupled, coupled_plan, divided
from ..plans.sheets import NotDivided
from ..reading.stores import BELOW_STOCK
from ..results.rows import Rows
from ..search.accounting import account
from ..search.aims import Aim
from ..search.constraints import broken_limits, doubtful_limits
from ..search.drifting import find_in_good_time
from ..search.scoring import Scorer
from ..search.searching import final_request, follow, may_go_on, so_far
from ..search.starts import Point
from ..wording import FEW_VARIABLES

#: Reported statistics of a simulated model take this level of effort.
_FINAL_LEVEL = 4
#: How often a search starts again from a better point that the profiles have found.
_MOST_LEADS = 2
_NAMED = 4


def run(findings: Findings) -> None:
    goal = findings.study.goal
    assert goal
    findings.details |= {
        "varied": list(goal.vary),
        "objectives": [objective._asdict() for objective in goal.objectives],
        "limits": list(dict.fromkeys(limit.text for limit in goal.limits)),
    }
    aim = Aim(findings, goal, Points())
    estimate = None
    reason = ""
    if divided.wants_plan(goal):
        try:
            _by_rows(aim)
            return
        except NotDivided as refusal:
            reason = str(refusal)
        if goal.each:
            estimate = coupled.Estimate(aim)
    if estimate and len(goal.vary) > coupled.FEW_TASKS:
        _of_many(estimate, reason)
        return
    scorer, outcome = find_in_good_time(Scorer(findings, goal, Points()))
    try:
        if outcome.failed:
            _warn_of_failures(findings)
        if not outcome.feasible:
            _nearest(scorer, outcome)
        if len(goal.objectives) > 1:
            describe_front(scorer, outcome)
        elif estimate and (standard := coupled_plan.better_standard(aim, scorer, point_in(outcome.points))):
            outcome = _on_standard(estimate, scorer, outcome, standard, reason)
        else:
            outcome, point = _best(scorer, outcome)
            if estimate:
                coupled_plan.describe(estimate, scorer, point, reason)
    except KeyboardInterrupt:
        raise Interrupted(so_far(scorer, outcome)) from None
    account(scorer, outcome)


def _warn_of_failures(findings: Findings) -> None:
    """A search over both a stock and its reorder point is sure to meet pairs that are no policy at all."""
    rows = Rows.chain(findings.candidates)
    idle = [row for row, note in rows.solved.notes.items() if BELOW_STOCK.rule in note.get("failure", "")]
    if idle:
        rows = rows.take(np.delete(np.arange(len(rows)), idle))
    findings.warn_of_failures(rows, "candidates")


def _by_rows(aim: Aim) -> None:
    """Raises `NotDivided`, before the findings have changed, unless the plant divides."""
    search = divided.search_by_rows(aim)
    policy = aim.points(search.point)
    _beside_today(aim, policy, aim.findings.study.request, lambda rows, points: None)
    divided.describe(search)
    spread_over_draws(aim.findings, [policy], [0])


def _of_many(estimate: coupled.Estimate, reason: str) -> None:
    """A plant that does not divide, with too many variables to look around each."""
    aim = estimate.aim
    scorer, outcome, point = coupled.search_many(estimate)
    if not outcome.feasible:
        _nearest(scorer, outcome)
    if standard := coupled_plan.better_standard(aim, scorer, point):
        outcome = _on_standard(estimate, scorer, outcome, standard, reason)
    else:
        _as_plan(estimate, scorer, point, reason)
    account(scorer, outcome)


def _on_standard(estimate: coupled.Estimate, scorer: Scorer, outcome: Outcome, point: Point, reason: str) -> Outcome:
    """The search has not looked around this point, so its estimate of what may be gained no longer holds."""
    _as_plan(estimate, scorer, point, reason)
    scorer.findings.summary.append(
        "Standard intervals did better than the search's own, so they are given as the best."
    )
    return replace(outcome, gap=None, runs=[])


def _as_plan(estimate: coupled.Estimate, scorer: Scorer, point: Point, reason: str) -> None:
    aim = estimate.aim
    policy = aim.points(point)
    _beside_today(aim, policy, final_request(scorer), partial(scorer.complete, level=_FINAL_LEVEL))
    _warn_of_limits(scorer)
    coupled_plan.describe(estimate, scorer, point, reason)
    spread_over_draws(aim.findings, [policy], [0])


def _nearest(scorer: Scorer, outcome: Outcome) -> None:
    findings = scorer.findings
    point = scorer.points({name: column[:1] for name, column in outcome.points.items()})
    findings.rows = findings.in_detail(point, final_request(scorer))
    scorer.complete(findings.rows, point, _FINAL_LEVEL)
    findings.rows.note(0, name="nearest", feasible=False)
    policy = scorer.policy(findings.rows.row(0))
    message = (
        f"no policy {'meets' if outcome.proven else 'was found that meets'} every limit. The nearest, {policy}, breaks "
        f"{listed(broken_limits(scorer, findings.rows, 0, always=True))}. Ease that limit, or widen the ranges."
    )
    findings.warn("infeasible", capital(message))
    raise NoAnswer(message)


def _best(scorer: Scorer, outcome: Outcome) -> tuple[Outcome, Point]:
    """Gives the policy that is reported, after the outcome with its gap."""
    findings, words = scorer.findings, scorer.evaluator.wording
    around = PostOptimality(scorer, outcome)
    for _ in range(_MOST_LEADS if may_go_on(scorer) else 0):
        if not around.leads or (further := follow(scorer, outcome, around.leads)) is None:
            break
        outcome = further
        around = PostOptimality(scorer, further)
    policy = scorer.points(around.point)
    _beside_today(
        scorer, policy, final_request(scorer), partial(scorer.complete, level=_FINAL_LEVEL), around.is_in_vain
    )
    if "today" in findings.details:
        findings.details["changes"] = ranked_changes(scorer, around.point)
    _warn_of_limits(scorer)
    findings.summary += period.luck(words, findings.rows.row(0), "with this policy, ", tuple(_told(scorer)))
    around.describe()
    spread_over_draws(findings, [policy], [0])
    return around.outcome, around.point


def _warn_of_limits(scorer: Scorer) -> None:
    findings = scorer.findings
    if broken := broken_limits(scorer, findings.rows, 0):
        message = f"In the fresh simulation the policy breaks {listed(broken)}. Tighten that limit for a margin."
        findings.warn("limit_in_doubt", message)
    elif doubtful := doubtful_limits(scorer, findings.rows):
        message = f"The simulation is too rough to tell whether the policy meets {listed(doubtful)}."
        findings.warn("limit_in_doubt", f"{message} Raise max_events, or ask for a smaller precision.")


def _told(aim: Aim) -> list[str]:
    """The metrics by which the best policy is told."""
    objective = aim.goal.objectives[0].name
    return (aim.goal.quantities or ["availability"]) if is_parameter(objective) else [objective]


def _beside_today(
    aim: Aim, policy: Points, request: Request, complete: Callable[[Rows, Points], None], in_vain: bool = False
) -> None:
    """Gives the findings the row of this policy, and today's. `complete` adds to a row what the goal reads.

    A search was `in_vain` if none of its variables has any effect.
    """
    findings, words, vary = aim.findings, aim.evaluator.wording, aim.goal.vary
    both = side_by_side(findings, [policy, Points()], request)
    add_spreads(findings, both, [policy, Points()], request)
    findings.rows, today = both.take([0]), both.take([1])
    if failure := first_failure(findings.rows):
        raise failure
    complete(findings.rows, policy)
    findings.rows.note(0, name="best")
    best = findings.rows.row(0)
    figures = listed(words.metric(best, name) for name in _told(aim))
    if len(vary) <= FEW_VARIABLES:
        findings.summary.append(f"The best policy is {words.policy(best['parameters'], vary)}: {figures}.")
    else:
        findings.summary.append(f"The best policy over {len(vary):,} variables has {figures}.")
    if today.solved.method[0] != FAILED:
        complete(today, Points())
        _against_today(aim, today, in_vain)


def _against_today(aim: Aim, today: Rows, in_vain: bool) -> None:
    findings = aim.findings
    words = aim.evaluator.wording
    objective = aim.goal.objectives[0].name
    both = Rows.chain([findings.rows, today])
    change = difference(both, 0, 1)
    today.note(0, name="today")
    row = today.row(0)
    broken = broken_limits(aim, today, 0)
    findings.details |= {"today": row | {"feasible": not broken}, "difference": change, "saving": saving(words, change)}
    present = "today's policy"
    if len(aim.goal.vary) == 1:
        present += f", {words.policy(row['parameters'], aim.goal.vary)}"
    if row["parameters"] == findings.rows.row(0)["parameters"]:
        ending = "" if broken else ", so nothing need change"
        if in_vain:
            ending = f", but only because nothing that was varied changes the {aim.subject}"
        findings.summary.append(f"That is today's policy{ending}.")
    elif row["metrics"]["availability"] == 0 and not words.end:
        findings.summary.append(f"With {present}, the plant has {words.metric(row, objective)}.")
    else:
        findings.summary.append(f"Against {present}, it {in_words(words, change, objective)}.")
        if not is_clear(change, objective):
            findings.warn("indistinguishable", "The best policy and today's cannot be told apart at this precision.")
        elif not broken and preference(both, 0, 1, aim.goal.objectives[0]) < 0:
            _warn_that_today_is_better(aim)
    if broken:
        findings.summary.append(f"Today's policy breaks {listed(broken)}.")


def _warn_that_today_is_better(aim: Aim) -> None:
    """Unless the search may have left today's out on purpose."""
    if any(warning["code"] == "slow_drift_avoided" for warning in aim.findings.warnings):
        return
    message = "Today's policy is better than the best that was found."
    if outside := [aim.evaluator.wording.full_name(name) for name in aim.goal.vary if not aim.admits_today(name)]:
        message += f" The ranges leave out today's {listed(outside, _NAMED)}. Widen them, or keep today's policy."
    aim.findings.warn("today_is_better", message)
