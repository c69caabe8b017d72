"""What a study gathers as it goes: rows, sentences, warnings and the other keys of its JSON."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...models.methods import FAILED
from ...models.request import Request
from ..evaluation.evaluator import Evaluator
from ..evaluation.points import Points
from ..reading.study import Study
from ..results.rows import Rows, evenly

SOME_ROWS = 30


class NoAnswer(Exception):
    """The study cannot be answered. If `input`, the fault lies in the study file."""

    def __init__(self, message: str, input: bool = False) -> None:
        super().__init__(message)
        self.input = input


def first_failure(rows: Rows) -> NoAnswer | None:
    """Why some row failed: a solver's reason if there is one, since that is no fault of the input."""
    notes = [note for note in rows.solved.notes.values() if "failure" in note]
    if not notes:
        return None
    note = min(notes, key=lambda note: bool(note["invalid"]))
    return NoAnswer(f"{note['failure'].rstrip('.')}.", note["invalid"])


@dataclass
class Findings:
    """`files` are tables too long for the JSON, as columns. They go into the result folder alone, as does a packed
    `rule`. A study that has its own way to `verify` gives it here.
    """

    evaluator: Evaluator
    rows: Rows = field(default_factory=Rows.none)
    candidates: list[Rows] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    summary: list[str] = field(default_factory=list)
    warnings: list[dict[str, str]] = field(default_factory=list)
    files: dict[str, dict[str, NDArray[Any]]] = field(default_factory=dict)
    rule: bytes = b""
    verify: Callable[[], None] | None = None

    @property
    def study(self) -> Study:
        return self.evaluator.study

    def warn(self, code: str, message: str) -> None:
        if (warning := {"code": code, "message": message}) not in self.warnings:
            self.warnings.append(warning)

    def caveat(self, sentence: str) -> None:
        """A sentence of the summary that limits how far the answer holds. The report repeats it under "How sure"."""
        self.summary.append(sentence)
        self.details.setdefault("caveats", []).append(sentence)

    def fail(self, message: str, input: bool = False, passing: bool = False) -> None:
        """A `passing` failure is not saved, so that resuming tries again."""
        self.details["error"] = {"message": message, "input": input, "line": self.study.node.line, "passing": passing}

    def in_detail(self, points: Points, request: Request | None = None) -> Rows:
        """Rows with their breakdowns and curves, none of which may fail."""
        rows = self.evaluator.rows(points, replace(request or self.study.request, detail=True))
        if failure := first_failure(rows):
            raise failure
        return rows

    def warn_of_failures(self, rows: Rows, what: str) -> None:
        failed = int((rows.solved.method == FAILED).sum())
        if failed and (failure := first_failure(rows)):
            message = f"{failed:,} of {len(rows):,} {what} could not be evaluated."
            self.warn("failed_candidates", f"{message} For example: {failure}")

    def some_rows(self, most: int = SOME_ROWS) -> list[int]:
        """The rows that were solved, or of a large table, some spread through it."""
        solved = np.flatnonzero(self.rows.solved.method != FAILED)
        return list(solved[evenly(len(solved), most)].tolist())

    def show_fits(self, names: list[str]) -> None:
        for name in names:
            if fit := self.evaluator.source.fits[name]:
                self.details.setdefault("fits", {})[name] = fit.to_json()
                for code, message in fit.warnings:
                    self.warn(code, f"{name}: {message}")
