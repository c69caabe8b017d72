"""What a study gathers as it goes: rows, sentences, warnings and the other keys of its JSON."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from ...models.methods import FAILED
from ...models.metrics import PFD_AVERAGE
from ...models.plant import Plant
from ...models.request import Request
from ..description.cautions import Caution, in_step, lost_work, odd_life, slips
from ..description.cycles import cycle_cautions
from ..description.register import register_cautions, replaced_cells
from ..evaluation.evaluator import Evaluator
from ..evaluation.points import Points
from ..phrases import amount, listed, listed_in_full, name_of_row
from ..reading.stores import BELOW_STOCK
from ..reading.study import Study
from ..results.export import dumps
from ..results.outputs import StudyOutput
from ..results.rows import Rows, evenly
from . import safety
from .doubts import simulation_warnings
from .methods_told import methods_told

_SOME_ROWS = 30
#: Cautions read the model again for each row, so a larger plant gets them for fewer.
_MOST_PARTS = 300
_RESTART = (
    "With clocks: restart, every part is young again at each change of state, which can flatter a plant. "
    "Run with --verify to see the figure with ages kept."
)


class NoAnswer(Exception):
    """The study cannot be answered. If `input`, the fault lies in the study file."""

    def __init__(self, message: str, input: bool = False) -> None:
        super().__init__(message)
        self.input = input


def first_failure(rows: Rows) -> NoAnswer | None:
    """Why some row failed: a solver's reason if there is one, since that is no fault of the input."""
    notes = [note for note in rows.solved.notes.values() if "failure" in note]
    note = next((note for note in notes if not note["invalid"]), notes[0] if notes else None)
    return note and NoAnswer(f"{note['failure'].rstrip('.')}.", note["invalid"])  # type: ignore[return-value]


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
        """A search over both a stock and its reorder point is sure to meet pairs that are no policy at all."""
        if what == "candidates":
            idle = [row for row, note in rows.solved.notes.items() if BELOW_STOCK.rule in note.get("failure", "")]
            rows = rows.take(np.delete(np.arange(len(rows)), idle)) if idle else rows
        if (failed := int((rows.solved.method == FAILED).sum())) and (failure := first_failure(rows)):
            self.warn(
                "failed_candidates",
                f"{failed:,} of {len(rows):,} {what} could not be evaluated. For example: {failure}",
            )

    def result(self) -> StudyOutput:
        study = self.study
        candidates = Rows.chain(self.candidates)
        details: dict[str, Any] = {"time_unit": self.evaluator.source.unit}
        details |= {"description": study.description} if study.description else {}
        if study.of_model:
            self._tell_of_safety()
            self._tell_method()
            self._tell_of_data()
            self._caution()
            details |= self._setting()
        details |= {
            "summary": self.summary,
            "warnings": self.warnings,
            "evaluations": len(candidates) or len(self.rows),
        }
        # Through JSON and back, so that a result is the same before and after it is stored.
        stored = orjson.loads(dumps(details | {"proven": False} | self.details))
        return StudyOutput(study.name, study.kind, stored, self.rows, candidates, self.files, self.rule)

    def _setting(self) -> dict[str, Any]:
        binding = self.evaluator.bind()
        request = self.study.request
        horizon = {"horizon": binding.value(binding.horizon)} if binding.horizon else {}
        return {
            "seed": request.seed,
            "precision": request.precision,
            **horizon,
            **self.evaluator.wording.to_json(),
        }

    def _tell_of_safety(self) -> None:
        form = self.evaluator.bind().model.form
        if PFD_AVERAGE in self.rows.solved.metrics and isinstance(form, Plant):
            safety.note_bands(self.rows, self.details.get("today"))
            self.summary += safety.sentences(self.evaluator.wording, self.rows, form.has_dates)

    def _tell_method(self) -> None:
        solved = self.rows.solved
        form = self.evaluator.bind().model.form
        words = self.evaluator.wording
        for warning in simulation_warnings(solved.notes, words, several=len(solved) > 1, horizon=bool(words.end)):
            self.warn(*warning)
        told = methods_told(solved)
        if self.details.get("grid_error"):
            told = (sentence.replace("Solved exactly", "Solved on a grid") for sentence in told)
        self.summary += told
        if isinstance(form, Plant) and form.restart and form.ages and len(solved) and "verified" not in self.details:
            self.summary.append(_RESTART)

    def some_rows(self, most: int = _SOME_ROWS) -> list[int]:
        """The rows that were solved, or of a large table, some spread through it."""
        solved = np.flatnonzero(self.rows.solved.method != FAILED)
        return list(solved[evenly(len(solved), most)].tolist())

    def _caution(self) -> None:
        binding = self.evaluator.bind()
        self._caution_of_period()
        self._warn_of_moving_demand()
        for caution in cycle_cautions(binding):
            self.warn(*caution)
        if not isinstance(form := binding.model.form, Plant) or not len(self.rows):
            return
        tasks = [self.study.task] if self.study.task else []
        for caution in (*slips(form, tasks), *lost_work(form, binding.present_numbers)):
            self.warn(*caution)
        if any(block.kind != "series" for block in form.root.blocks()):
            self._warn_of_drift(self.some_rows(min(_SOME_ROWS, 1 + _MOST_PARTS // len(form.components))))

    def _caution_of_period(self) -> None:
        evaluator = self.evaluator
        study = self.study
        binding = self.evaluator.bind()
        # A range whose values have no unit has no samples, so its ends are plain numbers too.
        ranges = {
            name: span for name, span in study.vary.items() if not (span.samples or span.options or study.factors)
        }
        ends = [
            {name: it.node.holding(end)}
            for name, it in ranges.items()
            for end in it.ends
            if 0 < end < np.inf and binding.model.life and evaluator.follows(binding.model.life, [name])
        ]
        for settings in [*(study.policies.values() or [{}]), *ends][:_SOME_ROWS]:
            for caution in odd_life(evaluator.bind(settings), evaluator.wording):
                self.warn(*caution)
        slots = {"horizon": binding.horizon, "life": binding.model.life, "discount_rate": binding.model.decay}
        if unlike := [key for key, slot in slots.items() if slot and evaluator.follows(slot, study.choices)]:
            self.warn(
                "unlike_periods",
                f"The policies need not have the same {listed(unlike)}. A shorter or more discounted period costs less "
                "for that reason alone, so their totals do not show which is the better policy.",
            )

    def _warn_of_moving_demand(self) -> None:
        """A demand that is left to its default follows the design, and then a smaller plant seems to lose less."""
        evaluator = self.evaluator
        study = self.study
        today = self.evaluator.bind()
        if not today.model.has_output or today.model.demand is not None or not (study.choices or study.vary):
            return
        parts = len(today.model.form.components) if isinstance(today.model.form, Plant) else 1
        rows = map(self.rows.row, self.some_rows(min(_SOME_ROWS, 1 + _MOST_PARTS // parts)))
        demands = [today.demand, *(evaluator.bind(Points.at(row["parameters"]).settings).demand for row in rows)]
        if not math.isclose(min(demands), max(demands), rel_tol=1e-9):
            self.warn(
                "moving_demand",
                f"Each policy is measured against its own flow when new, from {amount(min(demands))} to "
                f'{amount(max(demands))}, so their outputs cannot be compared. Give the model a "demand".',
            )

    def _warn_of_drift(self, indices: list[int]) -> None:
        """Names every policy that a warning holds for. Of a sweep's or a front's rows, the first will do."""
        names: dict[Caution, list[str]] = {}
        for index in indices:
            row = self.rows.row(index)
            own = self.evaluator.bind(Points.at(row["parameters"]).settings)
            numbers = own.present_numbers
            if drift := in_step(
                own.model.form, numbers, self.evaluator.wording, horizon=bool(self.evaluator.wording.end)
            ):
                names.setdefault(drift, []).append(name_of_row(row, index))
                if "name" not in row:
                    break
        for (code, message), policies in names.items():
            lead = f"For {listed_in_full(policies)}: " if len(self.rows) > 1 else ""
            self.warn(code, lead + message)

    def _tell_of_data(self) -> None:
        source = self.evaluator.source
        for caution in (*register_cautions(source), *replaced_cells(source, self.study)):
            self.warn(*caution)
        touched = self.evaluator.bind().touches
        fits = source.fits
        self.show_fits(
            [name for name, fit in fits.items() if fit and any(f"{name}.{key}" in touched for key in fit.parameters)]
        )

    def show_fits(self, names: list[str]) -> None:
        for name in names:
            if fit := self.evaluator.source.fits[name]:
                self.details.setdefault("fits", {})[name] = fit.to_json()
                for code, message in fit.warnings:
                    self.warn(code, f"{name}: {message}")
