"""`--verify`: simulates exact results as a second opinion, and shows what restarting the clocks hides."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...models.methods import SIMULATED
from ...models.plant import Plant
from ...models.request import ACCURACY, Request
from ..evaluation.points import Points
from ..metric_names import label
from ..phrases import JsonRow, listed, more_or_less, name_of_row, percent
from ..results.rows import Rows
from .findings import Findings

#: Standard errors. Chance alone passes this about once in 10,000 comparisons.
AGREEMENT = 4.2
#: Two rules of nearly equal cost may differ this many times as much in their other metrics.
_BESIDE = 5
_COMPARED = (
    "unavailability",
    "cost_rate",
    "stop_rate",
    "shortfall_rate",
    "shortfall_probability",
    "stockout_probability",
    "mean_production_availability",
    "point_availability",
    "mean_availability",
    "reliability",
    "mttf",
    "total_cost",
    "total_downtime",
    "stops",
    "life_cycle_cost",
)
_Simulator = Callable[[dict[str, Any], Request], Rows]


def cross_check(findings: Findings) -> None:
    if findings.verify:
        findings.verify()
    else:
        check_rows(findings, lambda row, request: findings.evaluator.rows(Points.at(row["parameters"]), request))


def check_rows(findings: Findings, simulate: _Simulator, slack: float = 0.0) -> None:
    """Of figures from a grid, the study's own metric may be off by the share `slack`, and the others by more."""
    chosen = findings.some_rows()
    request = replace(findings.study.request, method="simulate", spread=False)
    findings.evaluator.progress.expect(len(chosen))
    verdicts = {}
    for index in chosen:
        row = findings.rows.row(index)
        if row["method"] != "simulation":
            verdicts[name_of_row(row, index)] = _compare(findings, index, row, simulate(row, request), slack)
        _keep_clocks(findings, index, row, announce=len(chosen) <= 6)
    findings.details["verified"] = {
        "rows": len(verdicts),
        "agrees": all(verdict is not False for verdict in verdicts.values()),
    }
    exact = int((findings.rows.solved.method > SIMULATED).sum())
    if agreed := sum(verdict is True for verdict in verdicts.values()):
        which = "the exact result" if exact == 1 else f"{agreed} of the {exact:,} exact results"
        if slack:
            which = "the result from the grid"
        if len(verdicts) < exact:
            which += "; the rest were not tried"
        findings.summary.append(f"A simulation agrees with {which}.")
    if unsure := [name for name, verdict in verdicts.items() if verdict is None]:
        findings.warn("not_verified", f"A simulation is too rough to confirm or refute {listed(unsure)}.")


def _compare(findings: Findings, index: int, row: JsonRow, rows: Rows, slack: float) -> bool | None:
    """None if the simulation is too rough to tell."""
    other = rows.row(0)
    words = findings.evaluator.wording
    apart = []
    for name in _COMPARED:
        own_slack = slack if name == findings.study.metric else _BESIDE * slack
        if _disagree(row, other, name, ACCURACY + own_slack):
            apart.append(f"{label(name)} ({words.figure(row, name)} against {words.figure(other, name)})")
    agrees: bool | None = not apart
    doubts = {warning["code"] for warning in rows.solved.notes.get(0, {}).get("warnings", [])}
    if other["method"] == "failed" or doubts & {"few_stops", "not_settled"}:
        agrees = None
    findings.rows.note(index, verify={"agrees": agrees, "metrics": other["metrics"], "errors": other["errors"]})
    if agrees is False:
        where = name_of_row(row, index)
        findings.warn("verify_failed", f"For {where}, the exact result and a simulation disagree on {listed(apart)}.")
    return agrees


def _disagree(exact: JsonRow, simulated: JsonRow, metric: str, accuracy: float) -> bool:
    if metric not in exact["metrics"] or metric in exact["errors"] or metric not in simulated["errors"]:
        return False
    value = exact["metrics"][metric]
    allowed = AGREEMENT * simulated["errors"][metric] + accuracy * abs(value)
    return bool(abs(value - simulated["metrics"][metric]) > allowed)


def _keep_clocks(findings: Findings, index: int, row: dict[str, Any], announce: bool) -> None:
    point = Points.at(row["parameters"])
    words = findings.evaluator.wording
    form = findings.evaluator.bind(point.settings).model.form
    if not (isinstance(form, Plant) and form.restart and form.ages):
        return
    request = replace(findings.study.request, method="auto", spread=False)
    kept = findings.evaluator.rows(point, request, keep_clocks=True).row(0)
    if kept["method"] == "failed":
        return
    findings.rows.note(index, kept_clocks={key: kept[key] for key in ("method", "metrics", "errors")})
    if announce and row["metrics"]["unavailability"]:
        change = kept["metrics"]["unavailability"] / row["metrics"]["unavailability"] - 1
        findings.caveat(
            f"With ages kept, {row.get('name', 'the plant')} has {words.metric(kept, 'availability')} in place of "
            f"{words.figure(row, 'availability')}: {percent(abs(change))} {more_or_less(change)} downtime."
        )
