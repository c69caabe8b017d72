"""A sensitivity study's metric as a function of its parameters."""

from dataclasses import replace

import numpy as np

from ...models.numbers import Array
from ..analysis.effort import Pace
from ..analysis.findings import Findings, NoAnswer, first_failure
from ..evaluation.points import Points
from ..metric_names import label
from ..results.rows import Rows


def record(findings: Findings, rows: Rows, points: Points) -> None:
    varied = {name: column for name, column in rows.parameters.items() if name in points.columns}
    findings.candidates.append(Rows(varied, replace(rows.solved, notes={})))


class Response:
    """Over the unit cube, whose axes are the quantiles of the study's ranges."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._ranges = {name: findings.study.vary[name] for name in findings.study.factors}
        sample = np.random.default_rng(findings.study.request.seed).uniform(0.05, 0.95, (8, len(self._ranges)))
        self.pace = Pace(findings.evaluator, self._points(sample), frozenset([findings.study.metric]))

    def _points(self, shares: Array) -> Points:
        columns = {name: span.quantile(shares[:, i]) for i, (name, span) in enumerate(self._ranges.items())}
        return Points.within(self._ranges, columns)

    def __call__(self, shares: Array, level: int) -> Array:
        """`shares` is (..., parameter). One missing value would bias every index, so none may fail."""
        findings = self._findings
        points = self._points(shares.reshape(-1, shares.shape[-1]))
        findings.evaluator.progress.expect(points.size)
        rows = findings.evaluator.rows(points, self.pace.request(level))
        record(findings, rows, points)
        if failure := first_failure(rows):
            raise NoAnswer(
                f"part of these ranges cannot be evaluated, so narrow them. For example: {failure}", failure.input
            )
        if not np.isfinite(values := rows.varying_part(findings.study.metric)).all():
            raise NoAnswer(
                f"the {label(findings.study.metric)} has no finite value in part of these ranges. Narrow them."
            )
        return values.reshape(shares.shape[:-1])
