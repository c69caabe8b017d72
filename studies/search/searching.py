"""Runs the search for a goal, and says how far its answer can be trusted."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...models.errors import NO_EXACT_METHOD
from ...models.features import CREW_HOURS
from ...models.methods import SIMULATED
from ...models.metrics import COURSE, DRIFT, LIFE_CYCLE
from ...models.model import Model
from ...models.request import Request
from ...optim import Options, Outcome, search
from ...optim.gaps import with_gap
from ...optim.plan import planned_budget
from ...optim.problem import magnitude, point_in
from ...optim.strategies import STRATEGIES
from ..analysis.findings import NoAnswer, first_failure
from ..errors import Interrupted
from ..phrases import gap_in_words, listed, percent
from ..reading.study import Limit
from ..results.rows import Rows
from ..wording import is_chance
from .aims import Aim, excess, shown, sides
from .scoring import Scorer
from .separable import allocation

_SEARCH_WORDS = {name: it.words for name, it in STRATEGIES.items()} | {
    "allocation": "A search block by block",
    "along_each": "A search along each variable",
}
#: An error of this share of a limit is too large to say whether a figure near it meets it.
_LARGE_ERROR = 0.05


def find(scorer: Scorer) -> Outcome:
    """Raises `NoAnswer` if every candidate failed, and `Interrupted` on Ctrl-C."""
    candidates = scorer.findings.candidates
    earlier = len(candidates)
    options = replace(scorer.goal.options, start=scorer.today)
    if (outcome := allocation(scorer)) is None:
        spent = sum(map(len, candidates[earlier:]))
        options = replace(options, budget=options.budget and max(options.budget - spent, 1))
        if scorer.pace.noisy or scorer.goal.each:
            options = replace(options, hints=scorer.hints)
        each = 1 + (scorer.draws.size if scorer.draws else 0)
        scorer.evaluator.progress.expect(planned_budget(scorer.problem, options) * each)
        outcome = search(scorer.problem, options)
    scorer.recording = False
    own = candidates[earlier:]
    if outcome.stopped == "interrupted":
        raise Interrupted(so_far(scorer, outcome))
    failures = [failure for rows in own if (failure := first_failure(rows))]
    if not len(outcome.objectives):
        reason = failures[0] if failures else NoAnswer("its objective or a limit has no value there.")
        raise NoAnswer(f"no candidate could be evaluated. For example: {reason}", reason.input)
    unsure = any(not failure.input or NO_EXACT_METHOD in str(failure) for failure in failures)
    simulated = any((rows.solved.method == SIMULATED).any() for rows in own)
    outcome = replace(outcome, proven=outcome.proven and not unsure and not simulated)
    if outcome.proven or not outcome.feasible or scorer.pace.noisy or len(scorer.goal.objectives) > 1:
        return outcome
    try:
        return with_gap(scorer.problem, options, outcome)
    except KeyboardInterrupt:
        raise Interrupted(so_far(scorer, outcome)) from None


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


def broken_limits(scorer: Aim, rows: Rows, row: int, always: bool = False) -> list[str]:
    """The limits that a row breaks, each with its two sides. With `always`, at least the one nearest to breaking."""
    one = rows.take([row])
    limits = [limit for limit in scorer.goal.limits if limit.text != DRIFT]
    over = np.array([excess(limit, one)[0] for limit in limits])
    broken = ~(over <= 1e-9) | (always & (over == over.max(initial=-np.inf)))
    return [_with_sides(scorer, limit, one) for limit, is_broken in zip(limits, broken, strict=True) if is_broken]


def doubtful_limits(scorer: Scorer, rows: Rows) -> list[str]:
    """The limits on a simulated figure that the first row meets only within two errors, where those are large."""
    found = []
    for limit in scorer.goal.limits:
        errors = [float(rows.solved.errors[name][0]) for name in limit.names("metric") if name in rows.solved.errors]
        left, right = (float(side[0]) for side in sides(limit, rows))
        size = 1 - right if is_chance(str(limit.left[1])) else abs(right)
        if limit.left[0] == "metric" and errors and max(abs(left - right) / 2, _LARGE_ERROR * size) < errors[0]:
            found.append(limit.text)
    return found


def _with_sides(scorer: Aim, limit: Limit, row: Rows) -> str:
    """Both sides are money or durations if one of them is just such a metric or parameter."""
    measured = ""
    for kind, name, *_ in (limit.right, limit.left):
        if kind == "metric":
            measured = name
        elif kind == "parameter":
            measured = f"${name}"
    left, right = (scorer.evaluator.wording.number(measured, side[0], digits=6) for side in sides(limit, row))
    errors = row.solved.errors.get(limit.left[1]) if limit.left[0] == "metric" else None
    if errors is not None and errors[0] > 0:
        left += f" ± {scorer.evaluator.wording.number(measured, errors[0], digits=2)}"
    return f"{limit.text} ({left} against {right})"


def account(scorer: Scorer, outcome: Outcome) -> None:
    """Adds the search's record to the answer, and says how sure it is."""
    findings = scorer.findings
    name, sign = shown(scorer.goal.objectives[0])
    record = {
        "name": outcome.search,
        "stopped": outcome.stopped,
        "failed": outcome.failed,
        "objective": name,
        "history": [[count, sign * value] for count, value in outcome.history],
        "runs": [sign * x for x in outcome.runs],
        "gap": 0.0 if outcome.proven else outcome.gap,
        "settled": outcome.settled,
    }
    evaluations = sum(map(len, findings.candidates)) or outcome.evaluations
    findings.details |= {"search": record, "proven": outcome.proven, "evaluations": evaluations}
    work = f"made {evaluations:,} evaluations" if scorer.pace.noisy else f"evaluated {evaluations:,} policies"
    how = f"{_SEARCH_WORDS[outcome.search]} {work}"
    if outcome.proven:
        findings.summary.append(f"{how}, which proves that none in these ranges is better.")
    else:
        findings.summary.append(f"{how}. That is no proof{_of_runs(scorer, outcome)}.{_of_gap(scorer, outcome)}")
    if outcome.stopped == "time_limit":
        findings.warn("time_limit", "The search stopped at its time limit, so another run may end elsewhere.")
    if not outcome.settled:
        warn_unsettled(scorer, "The search had not settled, so a better policy may well exist.")
    if scorer.pace.noisy and scorer.wanted.intersection([*COURSE, LIFE_CYCLE]) and _varies_times(scorer):
        findings.summary.append(
            "A job that falls just inside or outside the end of the period makes a small step, which a simulated "
            "search smooths over. What may still be gained leaves those steps out."
        )
    if scorer.pace.noisy and _varies_times(scorer) and _follows_the_calendar(findings.evaluator.bind().model):
        findings.summary.append(
            "An interval that falls in step with the shifts, seasons or cycles makes a narrow dip or spike, which a "
            "simulated search smooths over. What may still be gained leaves those out, so sweep the round figures."
        )
    if scorer.pace.noisy and findings.rows.solved.errors:
        findings.summary.append("The figures come from a fresh simulation, independent of those in the search.")


def _follows_the_calendar(model: Model) -> bool:
    return bool(model.cycles) or CREW_HOURS in model.form.survey.features


def _varies_times(scorer: Scorer) -> bool:
    durations = scorer.evaluator.wording.durations
    return any(name in durations and span.is_continuous for name, span in scorer.goal.vary.items())


def _of_runs(scorer: Scorer, outcome: Outcome) -> str:
    if len(outcome.runs) < 2:
        return " that none is better"
    spread = float(np.ptp(outcome.runs) / magnitude(min(outcome.runs)))
    if spread > 0.01:
        message = f"The runs differ by {percent(spread)}, so a better policy may exist. Raise budget."
        scorer.findings.warn("runs_disagree", message)
    agreement = "agree to 0.01%" if spread < 1e-4 else f"differ by {percent(spread)}"
    return f"; its {len(outcome.runs)} independent runs {agreement}"


def _of_gap(scorer: Scorer, outcome: Outcome) -> str:
    if outcome.gap is None:
        return " How much may still be gained is unknown." * (not outcome.settled)
    size = gap_in_words(outcome.gap, outcome.settled)
    if len(scorer.goal.objectives) > 1:
        return f" At the points that anchor the front, {size} may still be gained."
    return f" Near this policy, {size} may still be gained."


def warn_unsettled(scorer: Scorer, message: str) -> None:
    options = scorer.goal.options
    limits = {"budget": options.budget, "time_limit": options.time_limit, "patience": options.patience}
    if given := [key for key, value in limits.items() if value]:
        advice = f"Raise {' or '.join(given)}, or leave {'them' if len(given) > 1 else 'it'} out."
    elif not options.polish:
        advice = 'Leave out "polish: false".'
    elif scorer.pace.noisy:
        advice = "Raise max_events, or put this policy in as today's and search again."
    else:
        advice = "Give a larger budget, or more runs."
    scorer.findings.warn("search_not_settled", f"{message} {advice}")
