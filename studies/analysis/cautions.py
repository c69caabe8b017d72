"""Warnings that a study's model, or the way in which it varies that model, may not be what was meant."""

import math
from collections.abc import Iterator

from ...models.plant import Plant
from ..description.cautions import Caution, in_step, lost_work, odd_life, slips
from ..description.cycles import cycle_cautions
from ..evaluation.points import Points
from ..phrases import JsonRow, amount, listed, listed_in_full, name_of_row
from ..reading.binding import Binding
from ..reading.nodes import Node
from .findings import SOME_ROWS, Findings
from .starting_stock import stock_cautions

#: Cautions read the model again for each row, so a larger plant gets them for fewer.
_MOST_PARTS = 300


def add_cautions(findings: Findings) -> None:
    binding = findings.evaluator.bind()
    form = binding.model.form
    cautions = [*_of_odd_lives(findings), *_of_unlike_periods(findings), *_of_moving_demand(findings)]
    cautions += cycle_cautions(binding)
    cautions += stock_cautions(findings)
    if isinstance(form, Plant) and len(findings.rows):
        cautions += slips(form, list(filter(None, [findings.study.task])))
        cautions += lost_work(form, binding.present_numbers)
        if any(block.kind != "series" for block in form.root.blocks()):
            cautions += _of_drift(findings)
    for caution in cautions:
        findings.warn(*caution)


def _some_readings(findings: Findings) -> Iterator[tuple[int, JsonRow, Binding]]:
    """Some of the rows, each with its index and the model as it has it."""
    form = findings.evaluator.bind().model.form
    parts = len(form.components) if isinstance(form, Plant) else 1
    for index in findings.some_rows(min(SOME_ROWS, 1 + _MOST_PARTS // parts)):
        row = findings.rows.row(index)
        yield index, row, findings.evaluator.bind(Points.at(row["parameters"]).settings)


def _of_odd_lives(findings: Findings) -> Iterator[Caution]:
    evaluator = findings.evaluator
    policies: list[dict[str, Node]] = list(findings.study.policies.values()) or [{}]
    for settings in [*policies, *_extreme_lives(findings)][:SOME_ROWS]:
        yield from odd_life(evaluator.bind(settings), evaluator.wording)


def _extreme_lives(findings: Findings) -> Iterator[dict[str, Node]]:
    """Settings at the ends of each swept range that moves the life, if that was written with no unit."""
    life = findings.evaluator.bind().model.life
    if not life or findings.study.factors:
        return
    for name, span in findings.study.vary.items():
        if not (span.samples or span.options) and findings.evaluator.follows(life, [name]):
            yield from ({name: span.node.holding(end)} for end in span.ends if 0 < end < math.inf)


def _of_unlike_periods(findings: Findings) -> Iterator[Caution]:
    evaluator = findings.evaluator
    binding = evaluator.bind()
    slots = {"horizon": binding.horizon, "life": binding.model.life, "discount_rate": binding.model.decay}
    if unlike := [key for key, slot in slots.items() if slot and evaluator.follows(slot, findings.study.choices)]:
        message = (
            f"The policies need not have the same {listed(unlike)}. A shorter or more discounted period costs less "
            "for that reason alone, so their totals do not show which is the better policy."
        )
        yield "unlike_periods", message


def _of_moving_demand(findings: Findings) -> Iterator[Caution]:
    """A demand that is left to its default follows the design, and then a smaller plant seems to lose less."""
    study = findings.study
    today = findings.evaluator.bind()
    if not today.model.has_output or today.model.demand is not None or not (study.choices or study.vary):
        return
    demands = [today.demand, *(binding.demand for *_, binding in _some_readings(findings))]
    if not math.isclose(min(demands), max(demands), rel_tol=1e-9):
        message = (
            f"Each policy is measured against its own flow when new, from {amount(min(demands))} to "
            f'{amount(max(demands))}, so their outputs cannot be compared. Give the model a "demand".'
        )
        yield "moving_demand", message


def _of_drift(findings: Findings) -> Iterator[Caution]:
    """Names every policy that a warning holds for. Of a sweep's or a front's rows, the first will do."""
    words = findings.evaluator.wording
    names: dict[Caution, list[str]] = {}
    for index, row, binding in _some_readings(findings):
        if drift := in_step(binding.model.form, binding.present_numbers, words, horizon=bool(words.end)):
            names.setdefault(drift, []).append(name_of_row(row, index))
            if "name" not in row:
                break
    for (code, message), policies in names.items():
        if len(findings.rows) > 1:
            message = f"For {listed_in_full(policies)}: {message}"
        yield code, message
