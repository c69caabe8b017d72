"""Records a search in its study, and says how far its answer can be trusted."""

from typing import Any

import numpy as np

from ...models.features import CREW_HOURS
from ...models.metrics import COURSE, LIFE_CYCLE
from ...optim import Outcome
from ...optim.problem import magnitude
from ...optim.strategies import STRATEGIES
from ..phrases import gap_in_words, percent
from .aims import shown
from .scoring import Scorer

_SEARCH_WORDS = {name: it.words for name, it in STRATEGIES.items()} | {
    "allocation": "A search block by block",
    "along_each": "A search along each variable",
}


def account(scorer: Scorer, outcome: Outcome) -> None:
    findings = scorer.findings
    evaluations = sum(map(len, findings.candidates)) or outcome.evaluations
    findings.details |= {"search": _record(scorer, outcome), "proven": outcome.proven, "evaluations": evaluations}
    how = f"{_SEARCH_WORDS[outcome.search]} evaluated {evaluations:,} policies"
    if scorer.pace.noisy:
        how = f"{_SEARCH_WORDS[outcome.search]} made {evaluations:,} evaluations"
    if outcome.proven:
        findings.summary.append(f"{how}, which proves that none in these ranges is better.")
    else:
        findings.summary.append(f"{how}. That is no proof{_of_runs(scorer, outcome)}.{_of_gap(scorer, outcome)}")
    if outcome.stopped == "time_limit":
        findings.warn("time_limit", "The search stopped at its time limit, so another run may end elsewhere.")
    if not outcome.settled:
        warn_unsettled(scorer, "The search had not settled, so a better policy may well exist.")
    if scorer.pace.noisy:
        _tell_what_is_smoothed(scorer)
        if findings.rows.solved.errors:
            findings.summary.append("The figures come from a fresh simulation, independent of those in the search.")


def _record(scorer: Scorer, outcome: Outcome) -> dict[str, Any]:
    """The `search` of the study's JSON."""
    name, sign = shown(scorer.goal.objectives[0])
    return {
        "name": outcome.search,
        "stopped": outcome.stopped,
        "failed": outcome.failed,
        "objective": name,
        "history": [[count, sign * value] for count, value in outcome.history],
        "runs": [sign * value for value in outcome.runs],
        "gap": 0.0 if outcome.proven else outcome.gap,
        "settled": outcome.settled,
    }


def _tell_what_is_smoothed(scorer: Scorer) -> None:
    durations = scorer.evaluator.wording.durations
    if not any(name in durations and span.is_continuous for name, span in scorer.goal.vary.items()):
        return
    if scorer.wanted.intersection([*COURSE, LIFE_CYCLE]):
        scorer.findings.caveat(
            "A job that falls just inside or outside the end of the period makes a small step, which a simulated "
            "search smooths over. What may still be gained leaves those steps out."
        )
    model = scorer.evaluator.bind().model
    if model.cycles or CREW_HOURS in model.form.survey.features:
        scorer.findings.caveat(
            "An interval that falls in step with the shifts, seasons or cycles makes a narrow dip or spike, which a "
            "simulated search smooths over. What may still be gained leaves those out, so sweep the round figures."
        )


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
    if outcome.gap is None and outcome.settled:
        return ""
    if outcome.gap is None:
        return " How much may still be gained is unknown."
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
