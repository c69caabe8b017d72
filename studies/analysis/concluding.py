"""Ends a study of any kind: says how its figures were found, and gives its findings as an output."""

from typing import Any

from ...models.metrics import PFD_AVERAGE
from ...models.plant import Plant
from ..description.register import register_cautions, replaced_cells
from ..results.export import as_stored
from ..results.outputs import StudyOutput
from ..results.rows import Rows
from . import safety
from .cautions import add_cautions
from .doubts import simulation_warnings
from .findings import Findings
from .methods_told import methods_told

_RESTART = (
    "With clocks: restart, every part is young again at each change of state, which can flatter a plant. "
    "Run with --verify to see the figure with ages kept."
)


def concluded(findings: Findings) -> StudyOutput:
    study = findings.study
    candidates = Rows.chain(findings.candidates)
    details: dict[str, Any] = {"time_unit": findings.evaluator.source.unit}
    if study.description:
        details["description"] = study.description
    if study.of_model:
        _tell_of_safety(findings)
        _tell_method(findings)
        _tell_of_data(findings)
        add_cautions(findings)
        details |= _setting(findings)
    details |= {
        "summary": findings.summary,
        "warnings": findings.warnings,
        "evaluations": len(candidates) or len(findings.rows),
        "proven": False,
    }
    stored = as_stored(details | findings.details)  # so that a result is the same before and after it is saved
    return StudyOutput(study.name, study.kind, stored, findings.rows, candidates, findings.files, findings.rule)


def _setting(findings: Findings) -> dict[str, Any]:
    binding = findings.evaluator.bind()
    request = findings.study.request
    setting = {"seed": request.seed, "precision": request.precision}
    if binding.horizon:
        setting["horizon"] = binding.value(binding.horizon)
    return setting | findings.evaluator.wording.to_json()


def _tell_of_safety(findings: Findings) -> None:
    form = findings.evaluator.bind().model.form
    if PFD_AVERAGE in findings.rows.solved.metrics and isinstance(form, Plant):
        safety.note_bands(findings.rows, findings.details.get("today"))
        findings.summary += safety.sentences(findings.evaluator.wording, findings.rows, form.has_dates)


def _tell_method(findings: Findings) -> None:
    solved = findings.rows.solved
    words = findings.evaluator.wording
    for warning in simulation_warnings(solved.notes, words, several=len(solved) > 1, horizon=bool(words.end)):
        findings.warn(*warning)
    findings.summary += methods_told(solved, on_grid=bool(findings.details.get("grid_error")))
    form = findings.evaluator.bind().model.form
    if isinstance(form, Plant) and form.restart and form.ages and len(solved) and "verified" not in findings.details:
        findings.caveat(_RESTART)


def _tell_of_data(findings: Findings) -> None:
    source = findings.evaluator.source
    for caution in (*register_cautions(source), *replaced_cells(source, findings.study)):
        findings.warn(*caution)
    binding = findings.evaluator.bind()
    findings.show_fits([name for name, fit in source.fits.items() if fit and binding.uses_fit(name)])
