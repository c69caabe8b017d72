"""Runs the search for a goal."""

from dataclasses import replace
from typing import Any

from ...models.errors import NO_EXACT_METHOD
from ...models.methods import SIMULATED
from ...models.request import Request
from ...optim import Options, Outcome, search
from ...optim.gaps import with_gap
from ...optim.plan import planned_budget
from ...optim.problem import point_in
from ..analysis.findings import NoAnswer, first_failure
from ..errors import Interrupted
from ..phrases import listed
from ..results.rows import Rows
from .aims import shown
from .scoring import Scorer
from .separable import allocation


def find(scorer: Scorer) -> Outcome:
    """Raises `NoAnswer` if every candidate failed, and `Interrupted` on Ctrl-C."""
    candidates = scorer.findings.candidates
    earlier = len(candidates)
    options = replace(scorer.goal.options, start=scorer.today)
    if (outcome := allocation(scorer)) is None:
        options = _for_search(scorer, options, spent=sum(map(len, candidates[earlier:])))
        scorer.evaluator.progress.expect(planned_budget(scorer.problem, options) * scorer.solved_each)
        outcome = search(scorer.problem, options)
    scorer.recording = False
    if outcome.stopped == "interrupted":
        raise Interrupted(so_far(scorer, outcome))
    outcome = _checked(outcome, candidates[earlier:])
    if outcome.proven or not outcome.feasible or scorer.pace.noisy or len(scorer.goal.objectives) > 1:
        return outcome
    try:
        return with_gap(scorer.problem, options, outcome)
    except KeyboardInterrupt:
        raise Interrupted(so_far(scorer, outcome)) from None


def _for_search(scorer: Scorer, options: Options, spent: int) -> Options:
    """An allocation that gave no answer has `spent` some of the budget."""
    if options.budget:
        options = replace(options, budget=max(options.budget - spent, 1))
    if scorer.pace.noisy or scorer.goal.each:
        options = replace(options, hints=scorer.hints)
    return options


def _checked(outcome: Outcome, candidates: list[Rows]) -> Outcome:
    """It is no proof if a valid policy went unsolved, or was only simulated."""
    failures = [failure for rows in candidates if (failure := first_failure(rows))]
    if not len(outcome.objectives):
        reason = next(iter(failures), NoAnswer("its objective or a limit has no value there."))
        raise NoAnswer(f"no candidate could be evaluated. For example: {reason}", reason.input)
    unsolved = any(not failure.input or NO_EXACT_METHOD in str(failure) for failure in failures)
    simulated = any((rows.solved.method == SIMULATED).any() for rows in candidates)
    return replace(outcome, proven=outcome.proven and not unsolved and not simulated)


def may_go_on(scorer: Scorer) -> bool:
    """Whether the study leaves the effort of a simulated search to the search itself."""
    options = scorer.goal.options
    return scorer.pace.noisy and options.polish and not (options.budget or options.time_limit or options.patience)


def follow(scorer: Scorer, outcome: Outcome, leads: list[dict[str, Any]]) -> Outcome | None:
    """Searches on from better points than the optimum, as lie across a plateau where the slopes are all zero."""
    own = point_in(outcome.points)
    options = Options(seed=scorer.goal.options.seed + outcome.evaluations, runs=1, hints=[*leads, own])
    scorer.recording = True
    further = search(scorer.problem, options)
    scorer.recording = False
    if further.stopped == "interrupted":
        raise KeyboardInterrupt
    if not further.feasible:
        return None
    history = outcome.history + [(outcome.evaluations + count, value) for count, value in further.history]
    evaluations, failed = outcome.evaluations + further.evaluations, outcome.failed + further.failed
    return replace(further, search=outcome.search, history=history, evaluations=evaluations, failed=failed)


def so_far(scorer: Scorer, outcome: Outcome) -> str:
    if not len(outcome.objectives):
        return ""
    at = outcome.knee or 0
    vary = scorer.goal.vary
    words = scorer.evaluator.wording
    values = {name: vary[name].plain(entry) for name, entry in point_in(outcome.points, at).items()}
    scores = (
        f"{words.label(name)} {words.quantity(name, sign * value)}"
        for (name, sign), value in zip(map(shown, scorer.goal.objectives), outcome.objectives[at], strict=True)
    )
    state = "" if outcome.feasible else " (it breaks a limit)"
    return (
        f"Best so far in {scorer.findings.study.name}, after {outcome.evaluations:,} evaluations{state}: "
        f"{words.policy(values, values)}, with {listed(scores)}."
    )


def final_request(scorer: Scorer) -> Request:
    """A winner's own simulation flatters it, so it is reported from other random numbers."""
    request = scorer.findings.study.request
    return replace(request, seed=request.seed + 2**54) if scorer.pace.noisy else request
