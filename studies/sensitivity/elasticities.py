"""Local sensitivity: the percentage change in a metric for each percent of a parameter, and a tornado table.

The elasticity of y at x is (x / y) dy/dx, with the derivative by a central difference. Where the rows of a
register have their own values of a parameter, all of them move by one percentage, and x is their mean.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ...models.numbers import Array
from ...models.request import Effort
from ..analysis.differences import T_95, difference
from ..analysis.findings import Findings, NoAnswer
from ..analysis.methods_told import method_of
from ..evaluation.points import Points
from ..metric_names import label
from ..phrases import amount, listed, percent, raises_or_lowers
from ..reading.binding import Binding
from ..results.rows import Rows
from .responses import record

#: The tornado's swing, and the step of a derivative: exact ones take a small step, simulated ones the whole swing.
_SWING, _STEP = 0.1, 1e-3
#: These methods are too rough for so small a step.
_STEPS = {"renewal_equations": 0.02}
#: A second difference above this share of the metric is a jump, as when tests stop coinciding.
_JUMP = 0.01


def analyse(findings: Findings) -> dict[str, dict[str, Any]]:
    study, base = findings.study, findings.rows.solved
    if base.metric(study.metric)[0] == 0:
        raise NoAnswer(f"the {label(study.metric)} is zero, so it has no elasticities. Choose another metric.")
    findings.evaluator.progress.expect(7 * len(study.factors))
    method = method_of(findings.rows.row(0), study.metric)
    found = {name: _index(findings, name, method) for name in study.factors}
    ranked = dict(sorted(found.items(), key=lambda item: -abs(item[1].get("elasticity", 0))))
    for rank, index in enumerate(ranked.values(), 1):
        index["rank"] = rank
    words = findings.evaluator.wording
    leaders = [
        _in_words(words.name(name), index)
        for name, index in ranked.items()
        if abs(index.get("elasticity", 0)) > max(T_95 * index.get("error", 0), 1e-9)
    ]
    start = f"The base case has {words.metric(findings.rows.row(0), study.metric)}."
    findings.summary.append(f"{start} {listed(leaders[:3]) or 'No parameter has a clear elasticity'}.")
    if idle := [words.name(name) for name, index in ranked.items() if index.get("elasticity") == 0 and index["value"]]:
        findings.warn("no_effect", f"No effect on the {label(study.metric)} here: {listed(idle)}.")
    return ranked


def _in_words(name: str, index: dict[str, Any]) -> str:
    more = "1%"
    change = index["elasticity"]
    if index.get("whole"):
        more = "1"
        change = 100 * change / index["value"]
    if index.get("by_row"):
        name += " in every row"
    verb = raises_or_lowers(change)
    return f"{more} more of {name} {verb} it by {amount(abs(change), 2)}%"


def _trial_values(findings: Findings, name: str, value: float, whole: bool, method: str) -> tuple[Array, Array]:
    """The two ends of the derivative's step, and those of the tornado's swing."""
    sides = np.array([-1.0, 1.0])
    if whole:
        step = swing = value + np.array([0.0, 1.0])
    elif method == "simulation":
        step = swing = value + sides * _SWING * abs(value)
    else:
        step = value + sides * _STEPS.get(method, _STEP) * abs(value)
        swing = value + sides * _SWING * abs(value)
    span = findings.study.vary.get(name)
    if span and not span.options and name not in findings.evaluator.bind().parameters.by_row():
        shares = [0.05, 0.95] if span.family else [0, 1 - 1e-15]
        swing = span.quantile(np.array(shares))
    return step, swing


class _Factor:
    """A parameter, and the values that move with it: its own, or those of each row."""

    def __init__(self, binding: Binding, name: str) -> None:
        parameters = binding.parameters
        self.name = name
        self.whole = binding.counts(name)
        self.by_row = name in parameters.by_row()
        names = [name]
        if self.by_row:
            names = [f"{tag}.{name}" for tag in parameters.tags if f"{tag}.{name}" in parameters.nodes]
        self._present = {it: float(parameters.base[it][0]) for it in names if it in parameters.base}
        self._kept = {it: parameters.nodes[it] for it in names if it not in parameters.base}  # such as "never"
        self.value = float(np.mean([*self._present.values()] or [0.0]))
        if name in parameters.base:  # the rest of the model may use it too
            self._present[name] = float(parameters.base[name][0])

    def points(self, values: Array) -> Points:
        if not self.by_row:
            return Points.within({}, dict.fromkeys(self._present, values))
        if self.whole or not self.value:
            steps = np.rint(values - self.value)
            columns = {name: present + steps for name, present in self._present.items()}
        else:
            columns = {name: present * values / self.value for name, present in self._present.items()}
        return Points(len(values), columns, settings=self._kept)


def _index(findings: Findings, name: str, method: str) -> dict[str, Any]:
    factor = _Factor(findings.evaluator.bind(), name)
    step, swing = _trial_values(findings, name, factor.value, factor.whole, method)
    values, places = np.unique([factor.value, *step, *swing], return_inverse=True)
    rows = _rows_at(findings, factor, values, method)
    metric = rows.solved.metric(findings.study.metric)
    centre = places[0]
    low, high, *swung = np.where(np.isfinite(metric[places[1:]]), places[1:], centre).tolist()  # one-sided at a limit
    index: dict[str, Any] = {"value": factor.value, "swing": values[swung].tolist(), "metric": metric[swung].tolist()}
    if factor.whole:
        index["whole"] = True
    if factor.by_row:
        index["by_row"] = True
    called = findings.evaluator.wording.full_name(name)
    if low == high and factor.value == 0:
        findings.warn("no_elasticity", f"{called} is zero, so a percentage of it is nothing. Sweep it instead.")
        return {"elasticity": 0.0} | index
    if low == high:
        findings.warn("no_elasticity", f"{called} cannot change by itself. Sweep it instead.")
        return index
    small_central_step = not (factor.whole or method == "simulation") and centre not in (low, high)
    if small_central_step and (jump := _jump(findings, called, metric[[low, centre, high]], method)):
        findings.warn("no_elasticity", f"{jump}, so it has no elasticity. Sweep it.")
        return index
    return _elasticity(findings, rows, low, high, factor.value / (values[high] - values[low])) | index


def _rows_at(findings: Findings, factor: _Factor, values: Array, method: str) -> Rows:
    """A simulation runs through the histories of the base case, so that the differences are paired."""
    request = replace(findings.study.request, wanted=frozenset([findings.study.metric]), detail=method == "simulation")
    if method == "simulation":
        request = replace(request, effort=Effort(*findings.rows.solved.notes[0]["effort"]))
    rows = findings.evaluator.rows(factor.points(values), request)
    record(findings, replace(rows, parameters={factor.name: values}), Points.within({}, {factor.name: values}))
    return rows


def _base(findings: Findings) -> float:
    return float(findings.rows.solved.metric(findings.study.metric)[0])


def _jump(findings: Findings, called: str, heights: Array, method: str) -> str:
    """In words, if the metric has one within the derivative's step."""
    metric = findings.study.metric
    below, middle, above = heights
    if not abs(above + below - 2 * middle) > _JUMP * abs(_base(findings)):
        return ""
    down, start, up = (findings.evaluator.wording.number(metric, height) for height in heights)
    step = percent(_STEPS.get(method, _STEP))
    return f"The {label(metric)} jumps from {start} to {down} or {up} if {called} moves by {step}"


def _elasticity(findings: Findings, rows: Rows, low: int, high: int, value_per_step: float) -> dict[str, float]:
    metric = findings.study.metric
    per_change = value_per_step / _base(findings)
    before, after = rows.varying_part(metric)[[low, high]]
    found = {"elasticity": float((after - before) * per_change)}
    if abs(after - before) <= 1e-14 * max(abs(before), abs(after)):  # mere rounding
        found["elasticity"] = 0.0
    error = difference(rows, high, low)["errors"].get(metric)
    if error is not None:
        found["error"] = abs(error * per_change)
    return found
