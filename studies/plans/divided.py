"""The plan of a plant that divides: every row is optimised exactly, and the whole plant confirms the result."""

import math
from dataclasses import replace

import numpy as np

from ...models.errors import reason_in
from ...models.methods import SIMULATED
from ...models.request import Solved
from ..phrases import gap_in_words
from ..reading.ranges import Range
from ..reading.study import Goal
from ..results.rows import Rows
from ..search.aims import Aim, shown
from ..wording import UNPAID
from .by_rows import RowSearch, objective_weights
from .division import Division
from .lines import OFF, Standards
from .margins import Margin, losses_at, margins_of
from .sheets import NotDivided
from .telling import EXACT, named
from .writing import own_shares, write_plan, write_standard

#: A goal with more variables than this is planned even without `each`.
MANY_VARIABLES = 60
#: The whole plant's figures must be those of its pieces to this share, which is the least accurate method's.
_AGREEMENT = 1e-5
#: A share of time down beyond which a plan that profits by it is warned of.
_MUCH_DOWN = 0.2


def wants_plan(goal: Goal) -> bool:
    return len(goal.objectives) == 1 and (bool(goal.each) or len(goal.vary) > MANY_VARIABLES)


def search_by_rows(aim: Aim) -> RowSearch:
    """Raises `NotDivided` where the search for whole plants must do it."""
    options, request = aim.goal.options, aim.findings.study.request
    if options.search != "auto" or options.budget or options.patience or not options.polish:
        raise NotDivided("the study sets how to search")
    if request.method == "simulate":
        raise NotDivided("the study asks for simulation")
    if aim.goal.limits and aim.goal.combinations < math.inf and len(aim.goal.vary) <= MANY_VARIABLES:
        # Those searches can close the gap that a price leaves between listed values.
        raise NotDivided("the study has limits and listed values")
    division = Division(aim, held=aim.evaluator.settings_at(aim.fixed))
    search = RowSearch(division, aim.goal.vary, objective_weights(division))
    search.run(options.time_limit)
    if search.refusals and request.method != "exact" and any(not it.is_continuous for it in aim.goal.vary.values()):
        # What is left of a list may be only its odd value, such as never.
        raise NotDivided(reason_in(division.refusal))
    _confirm(search)
    return search


def _confirm(search: RowSearch) -> None:
    """Raises `NotDivided` unless the whole plant gives just what its pieces did."""
    aim = search.division.aim
    request = replace(aim.findings.study.request, method="exact", wanted=frozenset(search.metrics()), spread=False)
    rows = aim.evaluator.rows(aim.points(search.point), request)
    if rows.solved.method[0] <= SIMULATED:
        raise NotDivided(reason_in(rows.solved.notes[0]["failure"]))
    for name, value in search.metrics().items():
        if not math.isclose(value, rows.solved.metric(name)[0], rel_tol=_AGREEMENT, abs_tol=1e-14):
            raise NotDivided("its parts affect each other")


def describe(search: RowSearch) -> None:
    """Once the findings have the best row, and today's."""
    division, aim = search.division, search.division.aim
    bearing = {
        name: division.binding.bears(name) or set(it.components) for it in division.pieces for name in it.variables
    }
    margins = margins_of(search, own_shares(aim, bearing))
    standard = _on_standard_intervals(search, margins)
    standards = Standards(standard.point, losses_at(search, standard.point)) if standard else None
    point = search.point
    write_plan(aim, {name: point[name] for name in aim.goal.vary}, margins, standards, EXACT)
    if standard:
        figures = [standard.metrics(), search.metrics()]
        if today := aim.findings.details.get("today"):
            figures.append(today["metrics"])
        columns = {name: np.array([it.get(name, np.nan) for it in figures]) for name in figures[0]}
        write_standard(aim, Rows({}, Solved(aim.findings.rows.solved.method.repeat(len(figures)), columns)))
    if search.binding_limit:
        aim.findings.details["planning"]["limit"] = search.binding_limit.text
    else:
        _warn_of_lines_that_lose(aim)
    _account(search)
    _warn_if_cheaper_standing(search)


def _warn_of_lines_that_lose(aim: Aim) -> None:
    """A task is best within its range, so it can lose only to a value of today's that the range leaves out."""
    details = aim.findings.details
    key = details["planning"]["ranked_by"]
    losing = [
        line
        for line in details["plan"]
        if line.get(key, 0) < 0 and not aim.admits_today(line["parameter"])
        if not (line["advice"] in UNPAID and line["today"] in OFF)
    ]
    if losing and details.get("today", {}).get("feasible"):
        message = f"For {named(losing)}, today's value is better than any in its range. Keep it, or widen the range."
        aim.findings.warn("better_left_alone", message)


def _warn_if_cheaper_standing(search: RowSearch) -> None:
    """A stopped series needs no work, so where stops are cheap enough the least cost is had by stopping."""
    totals = search.series.totals(search.terms)
    weights = search.weights
    worth = totals.up * (weights.down + weights.short * totals.flow)
    if search.series.halting and totals.down > _MUCH_DOWN and weights.work * totals.work > worth:
        search.division.aim.findings.warn(
            "cheaper_standing",
            "An hour of running costs more in work than an hour of downtime is priced at, so this plan gains by "
            "keeping the plant down. Check downtime_cost, or add a limit on availability.",
        )


def _on_standard_intervals(search: RowSearch, margins: dict[str, Margin]) -> RowSearch | None:
    """Work that does not pay stays as it is, and variables without standard values are optimised afresh."""
    aim, point = search.division.aim, search.point
    spans = {
        span: replace(span, values=np.array([it.value for it in span.standard]))
        for span in aim.goal.vary.values()
        if span.standard
    }
    if not spans:
        return None
    vary: dict[str, Range] = {name: spans.get(span, span) for name, span in aim.goal.vary.items()}
    vary |= {name: replace(vary[name], values=np.array([point[name]])) for name, it in margins.items() if not it.pays}
    standard = RowSearch(search.division, vary, search.objective)
    try:
        standard.run(aim.goal.options.time_limit)
    except NotDivided as refusal:
        aim.findings.warn("no_standard_plan", f"There is no plan on the standard intervals, because {refusal}.")
        return None
    return standard


def record(search: RowSearch) -> dict[str, object]:
    """The `search` of the study's JSON."""
    settled = math.isfinite(search.gap)
    gap = search.gap if settled else None
    return {
        "name": "rows",
        "stopped": search.stopped,
        "failed": search.refusals,
        "objective": shown(search.division.aim.goal.objectives[0])[0],
        "history": [],
        "runs": [],
        "gap": 0.0 if search.proven else gap,
        "settled": settled,
    }


def _account(search: RowSearch) -> None:
    division, findings = search.division, search.division.aim.findings
    findings.details |= {"search": record(search), "proven": search.proven, "evaluations": division.evaluations}
    pieces = sum(bool(piece.variables) for piece in division.pieces)
    how = f"The plant divides, so each of {pieces:,} parts was optimised by itself"
    if pieces == 1:
        how = "One part has all the variables, so it was optimised by itself"
    if search.binding_limit:
        how += f", with a price on {search.binding_limit.text} that just meets it"
    if search.proven:
        findings.summary.append(f"{how}. Every value was tried, which proves that no plan in these ranges is better.")
    elif math.isfinite(search.gap):
        gap = gap_in_words(search.gap, settled=True)
        findings.summary.append(f"{how}, over its whole range. Near this plan, {gap} may still be gained.")
    elif search.stopped == "time_limit":
        findings.summary.append(f"{how}. How much may still be gained is unknown.")
        findings.warn("time_limit", "The search stopped at its time limit, so a better plan may exist.")
    else:
        findings.summary.append(f"{how}. How much may still be gained is unknown.")
        findings.warn("search_not_settled", "The search had not settled for some part, so a better plan may exist.")
    if search.refusals:
        message = f"{search.refusals:,} values were passed over, because they could not be solved exactly."
        findings.warn("failed_candidates", f"{message} For example: {division.refusal.rstrip('.')}.")
