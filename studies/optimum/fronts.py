"""A Pareto front as rows: its knee, the price of each step along it, and where today's policy lies."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...models.methods import FAILED
from ...models.metrics import LIFE_CYCLE
from ...models.numbers import Array, Indices
from ...optim import Outcome, Scores
from ...optim.pareto import nondominated
from ...optim.problem import Batch, point_in
from ...optim.profiles import inspect_optimum
from .. import limits
from ..analysis.findings import NoAnswer, first_failure
from ..evaluation.points import Points
from ..metric_names import label
from ..phrases import RANKING_DIGITS, listed, significant
from ..results.rows import Rows, evenly
from ..search.constraints import broken_limits
from ..search.scoring import Scorer
from ..search.searching import final_request
from ..units import HOURS_PER_YEAR
from .bounds import warn_at_bound, warn_of_ends_among, warn_of_no_effect
from .knee import choose_knee
from .left_alone import as_today, without_effect


def describe_front(scorer: Scorer, outcome: Outcome) -> None:
    findings = scorer.findings
    batch, idle = _policies(scorer, outcome)
    rows = _in_full(scorer, scorer.points(batch))
    scores = scorer.judge(rows).objectives
    front = _front(rows, scores)
    findings.rows = rows.take(front)
    scores = scores[front]
    batch = {name: column[front] for name, column in batch.items()}
    knee, reason = choose_knee(scorer, findings.rows, scores)
    findings.details["knee"] = knee
    for row in range(len(front)):
        findings.rows.note(row, knee=row == knee)
    names = [objective.name for objective in scorer.goal.objectives]
    findings.summary += _of_knee(scorer, names, knee, reason)
    _price_steps(scorer, names)
    _price_output(scorer, names)
    _place_today(scorer, scores)
    if scorer.pace.noisy:
        warn_of_ends_among(scorer, {name: column[[0, knee, -1]] for name, column in batch.items() if name not in idle})
    else:
        idle = _look_at_variables(scorer, batch, scores, knee)
    warn_of_no_effect(scorer, idle, "any objective")


def _policies(scorer: Scorer, outcome: Outcome) -> tuple[Batch, list[str]]:
    """Those to report, and the variables that may have no effect. They take today's values wherever that is so."""
    batch, idle = outcome.points, list(outcome.points)
    if scorer.pace.noisy:
        kept = evenly(len(outcome.objectives), limits.SIMULATED_FRONT_ROWS)
        batch = {name: column[kept] for name, column in batch.items()}
        idle = without_effect(scorer, point_in(outcome.points, outcome.knee or 0))
    return as_today(scorer, batch, idle), idle


def _front(rows: Rows, scores: Array) -> Indices:
    """The rows that no other beats, by their first objective."""
    solved = np.flatnonzero(rows.solved.method != FAILED)
    if not len(solved):
        raise first_failure(rows) or NoAnswer("no policy on the front could be evaluated.")
    # Two designs that differ only by rounding are equally good, so the dearer of them is no trade-off.
    rounded = np.vectorize(significant)(scores[solved], RANKING_DIGITS)
    front = solved[nondominated(rounded)]
    return front[np.argsort(scores[front, 0], kind="stable")]


def _of_knee(scorer: Scorer, names: list[str], knee: int, reason: str) -> list[str]:
    rows, words = scorer.findings.rows, scorer.evaluator.wording
    row = rows.row(knee)
    objectives = listed(map(words.label, names))
    policy = f"{scorer.policy(row)}: {listed(words.metric(row, name) for name in names)}"
    if len(rows) == 1:
        return [f"One policy is best in {objectives} at once.", f"It is {policy}."]
    return [
        f"{len(rows)} policies trade {objectives} against each other.",
        f"The best compromise (the knee) is {policy}.",
        reason,
    ]


def _in_full(scorer: Scorer, points: Points) -> Rows:
    rows = scorer.evaluator.rows(points, final_request(scorer))
    scorer.complete(rows, points, 4)
    return rows


def _price_steps(scorer: Scorer, names: list[str]) -> None:
    """`marginal_cost`: what each hour of downtime saved costs, from the next less available row to this one."""
    rows, words = scorer.findings.rows, scorer.evaluator.wording
    money = next((name for name in ("cost_rate", "total_cost", "price", LIFE_CYCLE) if name in names), None)
    lasting = {"availability", "unavailability"} & set(names)
    if money is None or words.hours is None or not (lasting or {"mean_availability", "total_downtime"} & set(names)):
        return
    down = rows.solved.metric("unavailability") if lasting else 1 - rows.solved.metric("mean_availability")
    cost = rows.solved.metric(money)
    per = {"cost_rate": words.hours, "total_cost": words.hours * (words.end or 0)}.get(money, HOURS_PER_YEAR)
    _note_marginal_costs(rows, cost, down * per)
    unit = f"{label(money)} per hour of downtime saved a year"
    if money in ("cost_rate", "total_cost"):
        unit = "cost per hour of downtime saved"
    scorer.findings.details["marginal_cost_unit"] = unit


def _price_output(scorer: Scorer, names: list[str]) -> None:
    """Where output is traded and downtime is not, `marginal_cost` is that of each unit of output saved."""
    findings, words = scorer.findings, scorer.evaluator.wording
    money = next((name for name in ("cost_rate", "price") if name in names), None)
    is_traded = words.output and not {"production_availability", "shortfall_rate"}.isdisjoint(names)
    if money is None or not is_traded or "marginal_cost_unit" in findings.details:
        return
    unit, length = "cost per unit of output saved", 1.0
    if money == "price":
        unit = f"price per unit of output saved {words.period.words}"
        length = words.period.length
    metric = findings.rows.solved.metric
    _note_marginal_costs(findings.rows, metric(money), length * metric("shortfall_rate"))
    findings.details["marginal_cost_unit"] = unit


def _note_marginal_costs(rows: Rows, cost: Array, loss: Array) -> None:
    for better, worse in pairwise(np.argsort(loss, kind="stable").tolist()):
        if loss[worse] > loss[better]:
            rows.note(better, marginal_cost=float((cost[better] - cost[worse]) / (loss[worse] - loss[better])))


def _place_today(scorer: Scorer, scores: Array) -> None:
    findings, words = scorer.findings, scorer.evaluator.wording
    today = _in_full(scorer, Points())
    if today.solved.method[0] == FAILED:
        return
    own = scorer.judge(today).objectives[0]
    broken = broken_limits(scorer, today, 0)
    no_worse = (scores <= own).all(axis=1)
    better = (scores < own - 1e-9 * np.abs(own)).any(axis=1)
    beaten = int((no_worse & better).sum())
    today.note(0, name="today", feasible=not broken, dominated_by=beaten)
    row = findings.details["today"] = today.row(0)
    figures = listed(words.metric(row, objective.name) for objective in scorer.goal.objectives)
    verdict = f"it breaks {listed(broken)}" if broken else f"{_so_many(beaten, len(scores))} better all round"
    findings.summary.append(f"Today's policy has {figures}; {verdict}.")


def _so_many(count: int, among: int) -> str:
    if count == among:
        return "each of these is"
    if count > 1:
        return f"{count} of these are"
    return f"{count or 'none'} of these is"


def _look_at_variables(scorer: Scorer, batch: Batch, scores: Array, middle: int) -> list[str]:
    """Looks along each variable from the front's ends, for bounds that hold it back and variables that do nothing."""
    idle = set(batch)
    for index in range(scores.shape[1]):

        def one(points: Batch, index: int = index) -> Scores:
            found = scorer.scores(points)
            return Scores(found.objectives[:, index], found.constraints)

        problem = replace(scorer.problem, evaluate=one, objectives=1, refine=None)
        for row in dict.fromkeys((int(scores[:, index].argmin()), middle)):
            point = point_in(batch, row)
            for name, profile in inspect_optimum(problem, point, 1e100).items():
                if not profile.no_effect:
                    idle.discard(name)
                if profile.at_bound and scorer.goal.vary[name].is_continuous:
                    warn_at_bound(scorer, name, point[name], profile.at_bound)
    return [name for name in batch if name in idle]
