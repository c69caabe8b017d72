"""Differences between policies. Simulated ones share their random numbers, so their errors are paired."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ...models.methods import FAILED
from ...models.metrics import LIFE_CYCLE, LONG_RUN
from ...models.request import SPREAD, Effort, Request, Solved
from ..evaluation.points import Points
from ..reading.study import Objective
from ..results.rows import Rows
from ..wording import LOST_A_YEAR, Wording
from .findings import Findings

#: Student's t for a 95% interval, with the 63 degrees of freedom of the simulator's blocks.
T_95 = 1.998
_LIKE_SIZE = 8
#: A difference of this many errors is known well enough.
_FAR = 20
#: A smaller difference, relatively, is mere rounding.
_ROUNDING = 1e-14
#: Two policies are alike if they differ by less than this share, which a search may leave.
_ALIKE = 1e-6
SAVED_TOTALS = ("total_downtime", "total_cost", LIFE_CYCLE)
#: The `metrics` of one row less those of another, with `errors` and 95% `intervals` for the simulated ones.
Difference = dict[str, dict[str, Any]]


def side_by_side(findings: Findings, policies: list[Points], request: Request | None = None) -> Rows:
    """The policies in detail. Simulations of like size are all run as long as the longest, to pair them fully.

    That is spared for a policy that is far from all the others already.
    They lack their spreads, which `add_spreads` gives once the rows are final.
    """
    request = replace(request or findings.study.request, detail=True, spread=False)
    each = [findings.evaluator.rows(policy, request) for policy in policies]
    notes = [rows.solved.notes.get(0, {}) for rows in each]
    efforts = {place: Effort(*note["effort"]) for place, note in enumerate(notes) if "effort" in note}
    first = Rows.chain(each)
    for place, own in efforts.items():
        longest = _longest_of_like_size(own, efforts.values())
        is_far = all(_are_far_apart(first.solved, [place, other], request) for other in efforts if other != place)
        if _falls_short(own, longest, request) and not is_far:
            each[place] = findings.evaluator.rows(policies[place], replace(request, effort=longest))
    return Rows.chain(each)


def _falls_short(own: Effort, longest: Effort, request: Request) -> bool:
    """A long run or a first stop that the request sets aside is no reason to simulate the period again."""
    if request.period_first:
        return (own.histories, own.lifetimes) != (longest.histories, longest.lifetimes)
    return own != longest


def _are_far_apart(solved: Solved, pair: list[int], request: Request) -> bool:
    """Whether each simulated figure of two rows differs by many errors, even without their common random numbers."""
    aside = (*LONG_RUN, "mttf") if request.period_first else ()
    for name in solved.errors.keys() - aside:
        one, other = solved.metrics[name][pair]
        error = np.hypot(*np.nan_to_num(solved.errors[name][pair]))
        if error and not abs(one - other) >= _FAR * error:
            return False
    return True


def _longest_of_like_size(own: Effort, efforts: Iterable[Effort]) -> Effort:
    peers = [other for other in efforts if (np.array(other) <= _LIKE_SIZE * np.array(own)).all()]
    return Effort(*map(max, zip(*peers, strict=True)))


def add_spreads(findings: Findings, rows: Rows, policies: list[Points], request: Request | None = None) -> None:
    request = replace(request or findings.study.request, detail=True, wanted=frozenset([SPREAD]))
    if not request.spread:
        return
    for index, policy in enumerate(policies):
        if rows.solved.method[index] != FAILED:
            added = findings.evaluator.rows(policy, request).solved.notes.get(0, {})
            own = rows.solved.notes[index]
            warnings = [*own.get("warnings", ()), *added.get("warnings", ())]
            rows.note(index, **(added | own | {"warnings": warnings}))


def difference(rows: Rows, row: int, base: int) -> Difference:
    solved = rows.solved
    with np.errstate(invalid="ignore"):
        values = {name: float(column[row] - column[base]) for name, column in solved.metrics.items()}
    values = {name: value for name, value in values.items() if np.isfinite(value)}
    values |= {name: 0.0 for name in values if abs(values[name]) < _ROUNDING * abs(solved.metrics[name][base])}
    if "unavailability" in values:
        values["availability"] = 0.0 - values["unavailability"]
    errors = {name: error for name in values if (error := _paired_error(solved, name, [row, base])) is not None}
    intervals = {name: [values[name] - T_95 * error, values[name] + T_95 * error] for name, error in errors.items()}
    return {"metrics": values, "errors": errors, "intervals": intervals}


def _paired_error(solved: Solved, metric: str, pair: list[int]) -> float | None:
    """None unless it was simulated in either row."""
    notes = [solved.notes.get(row, {}) for row in pair]
    samples = [note.get("samples", {}) for note in notes]
    if not any(metric in own for own in samples):
        return None
    own, other = (np.array(found.get(metric, 0.0), dtype=float) for found in samples)
    steps = own - other
    error = float(np.std(steps, ddof=1) / np.sqrt(steps.size))
    warnings = [warning for note in notes for warning in note.get("warnings", ())]
    if any(it["code"] == "few_stops" and metric in it.get("of", [metric]) for it in warnings):
        # Pairing cannot cancel the stops that neither simulation met.
        return max(error, float(np.hypot(*np.nan_to_num(solved.errors[metric][pair]))))
    return error


def is_clear(change: Difference, metric: str) -> bool:
    return metric not in change["errors"] or bool(abs(change["metrics"][metric]) > T_95 * change["errors"][metric])


def preference(rows: Rows, row: int, base: int, objective: Objective) -> int:
    """1 if the row is clearly better than the base, and -1 if clearly worse. 0 if they are alike, or it is unknown."""
    name, maximize = objective.with_all_digits()
    change = difference(rows, row, base)
    step = change["metrics"].get(name)
    if not step or abs(step) <= _ALIKE * abs(rows.solved.metric(name)[base]) or not is_clear(change, name):
        return 0
    return 1 if (step > 0) == maximize else -1


def saving(words: Wording, change: Difference) -> dict[str, Any]:
    """What a change saves a year, with the standard errors of that: over the period if there is one."""
    lasting = _saved(words.yearly(change["metrics"]), words.yearly(change["errors"]))
    if not words.end:
        return lasting
    both = (
        {name: it[name] for name in SAVED_TOTALS if name in it} | words.yearly_over_period(it)
        for it in (change["metrics"], change["errors"])
    )
    over_period = _saved(*both)
    # Where the period has no one length, the long run gives the figures by the year.
    errors = lasting.get("errors", {}) | over_period.get("errors", {})
    found = lasting | over_period | {"errors": errors, "long_run": lasting}
    for amounts in (found, errors):
        amounts.pop(LOST_A_YEAR, None)  # it is known only of the long run
    return found


def _saved(steps: dict[str, float], errors: dict[str, float]) -> dict[str, Any]:
    if not steps:
        return {}
    return {name: 0.0 - step for name, step in steps.items()} | {"errors": errors}
