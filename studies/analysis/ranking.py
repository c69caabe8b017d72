"""What a comparison ranks by, and how long it simulates to settle the ranking."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...models.doubts import About
from ...models.metrics import LIFE_CYCLE, LONG_RUN, MEAN_PRODUCTION
from ...models.numbers import Array
from ..evaluation.points import Points
from ..metric_names import is_chance, more_is_better
from ..results.rows import Rows
from .differences import difference, side_by_side
from .doubts import warning_text, without_advice
from .findings import Findings, NoAnswer, first_failure

#: The early stages have these fractions of `max_events`, unless that is fewer than the least.
_STAGES, _LEAST_EVENTS = (16, 4), 2_000_000
#: In standard errors. It is above the usual 2, since the ranking is looked at more than once.
_CLEARLY = 3.5
#: Slow parts that are still young may hide this many times the downtime that was seen.
_YOUNG = 10


def compared(by: str) -> tuple[str, int]:
    """The metric that is compared, and the sign that makes less better."""
    if by == "availability":
        return "unavailability", 1
    if more_is_better(by):
        return by, -1
    return by, 1


def scores_of(rows: Rows, by: str) -> Array:
    measure, sign = compared(by)
    return np.nan_to_num(sign * rows.solved.metric(measure), nan=np.inf, posinf=np.inf, neginf=-np.inf)


def telling_pairs(order: list[int]) -> list[tuple[int, int]]:
    """Neighbours in the ranking, and each policy with the first."""
    pairs = [*pairwise(order), *((0, index) for index in order if index)]
    return list(dict.fromkeys((min(pair), max(pair)) for pair in pairs))


def solve_until_ranked(findings: Findings, policies: list[Points]) -> None:
    """Allows ever more events until the ranking is settled. After the first stage, they go to its metric alone."""
    study, request = findings.study, findings.study.request
    if findings.evaluator.wording.end and study.metric not in (*LONG_RUN, "mttf"):
        request = replace(request, period_first=True)
    budgets = [request.max_events // share for share in _STAGES if request.max_events // share >= _LEAST_EVENTS]
    for events in [*budgets, request.max_events]:
        rows = findings.rows = side_by_side(findings, policies, replace(request, max_events=events))
        for index, name in enumerate(study.policies):
            rows.note(index, name=name)
        if _lacks_events(findings, is_last=events == request.max_events):
            continue
        by = study.metric or usual_measure(findings)
        _require_for_all(findings, by)
        if _is_settled(rows, by, request.precision):
            _stop_asking_for_more(findings)
            break
        request = replace(request, focus=compared(by)[0])
    if request.period_first:
        _set_aside_warnings(findings, by)


def _lacks_events(findings: Findings, is_last: bool) -> bool:
    """Whether the next stage may give what this one could not. Raises `NoAnswer` for a failure that it cannot mend."""
    for index, name in enumerate(findings.study.policies):
        if failure := first_failure(findings.rows.take([index])):
            if is_last or failure.input or "event" not in str(failure):
                raise NoAnswer(f'policy "{name}": {failure}', failure.input)
            return True
    return "left_out" in _codes(findings.rows) and findings.study.request.method != "exact" and not is_last


def _set_aside_warnings(findings: Findings, by: str) -> None:
    """A figure that is neither ranked by nor told needs no warning that it is rough: its error says so."""
    for index, note in list(findings.rows.solved.notes.items()):
        kept = []
        for warning in note.get("warnings", ()):
            if {by, "total_downtime"} & set(warning.get("of", [by])):
                kept.append(warning)
            elif warning["code"] == "not_settled":
                kept.append(without_advice(warning))
        findings.rows.note(index, warnings=kept)


def _require_for_all(findings: Findings, by: str) -> None:
    for index, name in enumerate(findings.study.policies):
        note = findings.rows.solved.notes[index]
        left_out = [it for it in note.get("warnings", ()) if it["code"] == "left_out"]
        if left_out and np.isnan(findings.rows.solved.metric(by)[index]):
            reason = warning_text(left_out[0], findings.evaluator.wording)
            raise NoAnswer(f'policy "{name}" cannot be ranked. {reason}', input=True)


def _is_settled(rows: Rows, by: str, precision: float) -> bool:
    """Whether each pair that matters is clearly apart, or else known to be close to within the precision."""
    measure = compared(by)[0]
    values = rows.solved.metric(measure)
    simulated = np.array(
        [note.get("methods", {}).get(measure) == "simulation" for _, note in sorted(rows.solved.notes.items())]
    )
    if (simulated & np.isnan(values)).any():
        return False
    sizes = np.minimum(values, 1 - values) if is_chance(measure) else np.abs(values)
    biases = np.array([_possible_bias(rows, row, measure) for row in range(len(rows))])
    own = np.nan_to_num(rows.solved.errors.get(measure, np.zeros(len(rows))))
    if not (own + biases > precision * sizes).any():
        return True
    for first, second in telling_pairs(np.argsort(scores_of(rows, by), kind="stable").tolist()):
        change = difference(rows, second, first)
        bias = biases[first] + biases[second]
        error = change["errors"].get(measure, 0.0)
        size = max(sizes[first], sizes[second])
        apart = abs(change["metrics"].get(measure, math.inf)) > _CLEARLY * error + bias
        if not apart and error + bias > precision * size:
            return False
    return len(rows) > 1


def _possible_bias(rows: Rows, row: int, measure: str) -> float:
    """After a short warm-up with no drift, downtime may be many times what it seems. A drift has no bound."""
    note = rows.solved.notes.get(row, {})
    doubts = [it.get("about") for it in note.get("warnings", ()) if it["code"] == "not_settled"]
    if not doubts or measure not in LONG_RUN:
        return 0.0
    if doubts != [About.WARM_UP] or measure not in ("unavailability", "cost_rate", "shortfall_rate"):
        return math.inf
    value = float(rows.solved.metrics[measure][row])
    if measure == "cost_rate":
        value -= sum(item["work"] for item in note["breakdown"])
    return _YOUNG * (abs(value) + 2 * float(rows.solved.errors[measure][row]))


def _codes(rows: Rows) -> set[str]:
    return {warning["code"] for note in rows.solved.notes.values() for warning in note.get("warnings", ())}


def _stop_asking_for_more(findings: Findings) -> None:
    """Figures that fell short of the precision keep their errors, but more events would not change the answer."""
    rows = findings.rows
    if not _codes(rows) & {"precision_not_met", "few_stops", "not_settled"}:
        return
    for index, note in list(rows.solved.notes.items()):
        kept = [it for it in note.get("warnings", ()) if it["code"] != "precision_not_met"]
        rows.note(index, warnings=list(map(without_advice, kept)))
    findings.details["stopped_early"] = True


def usual_measure(findings: Findings) -> str:
    """Money if it tells the whole story, which it does not when losses are free. A period outranks the long run."""
    metric = findings.rows.solved.metric
    cost, loss, output = "cost_rate", "unavailability", "production_availability"
    if np.isfinite([metric("total_cost"), metric("total_downtime")]).all():
        cost, loss, output = "total_cost", "total_downtime", MEAN_PRODUCTION
    loses = metric(loss).any()
    if loss == "total_downtime" and not metric("availability").any():
        loss = "mean_availability"
    if findings.evaluator.wording.output and np.isfinite(metric(output)).all():
        loss = output
        loses = loses or (metric(output) < 1).any()
    model = findings.evaluator.bind().model
    is_priced = model.downtime_cost or model.shortfall_cost
    if not np.nan_to_num(metric(cost)).any() or (loses and not is_priced):
        return loss
    if np.isfinite(metric(LIFE_CYCLE)).all():
        return LIFE_CYCLE
    return cost
