"""The remaining life of each part that starts from a reading: as the data's best values have it, and with its doubt."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...models.components import Component
from ...models.model import Model
from ...models.numbers import Array
from ...models.plant import Plant
from ...models.remaining_life import RemainingLife, processes
from ..evaluation.evaluator import Evaluator
from ..evaluation.points import Points
from ..phrases import amount
from ..wording import Wording
from .findings import Findings
from .uncertainty import draws

QUANTILES = {"q5": 0.05, "q10": 0.1, "q50": 0.5, "q90": 0.9, "q95": 0.95}
_DRAWS = 1024
#: Of the parts that wear out soonest: how many are told in a sentence, and how many have a curve of how many points.
_TOLD, _DRAWN, _POINTS = 3, 6, 81


def note_remaining_lives(findings: Findings) -> None:
    """On the study's one row, the soonest first."""
    evaluator = findings.evaluator
    binding, numbers = evaluator.numbers_at(Points())
    if not (parts := _with_readings(binding.model)):
        return
    doubts = _in_doubt(evaluator)
    lives = {part.name: RemainingLife(*processes(part, numbers)) for part in parts}
    found: dict[str, dict[str, Any]] = {}
    for part in parts:
        levels = {"level": part.start.level, "fails_at": part.levels[-1]}
        found[part.name] = {key: numbers.first(slot) for key, slot in levels.items() if slot is not None}
        found[part.name] |= _figures(lives[part.name])
        if part.name in doubts:
            found[part.name]["uncertain"] = _figures(doubts[part.name])
    soonest = sorted(found, key=lambda name: found[name].get("uncertain", found[name])["q10"])
    for name in soonest[:_DRAWN]:
        found[name]["curve"] = _curve(lives[name], doubts.get(name))
    findings.rows.note(0, remaining_life={name: found[name] for name in soonest})
    for name in soonest[:_TOLD]:
        findings.summary += _sentences(evaluator.wording, name, found[name])
    if len(soonest) > _TOLD:
        findings.summary.append(f"Of {len(soonest):,} parts with a reading, these may wear out soonest.")


def _with_readings(model: Model) -> list[Component]:
    if not isinstance(model.form, Plant):
        return []
    return [part for part in model.form.components_and_modes if part.start.level is not None]


def _in_doubt(evaluator: Evaluator) -> dict[str, RemainingLife]:
    """Of the parts whose remaining life differs among the draws of the uncertain data."""
    sample = draws(evaluator, _DRAWS, [Points()])
    drawn: dict[str, list[Array]] = {}
    if sample:
        for model, numbers in evaluator.sound_models(sample):
            for part in _with_readings(model):
                drawn.setdefault(part.name, []).append(processes(part, numbers))
    joined = {name: np.hstack(own) for name, own in drawn.items()}
    return {name: RemainingLife(*own) for name, own in joined.items() if np.ptp(own, axis=1).any()}


def _figures(life: RemainingLife) -> dict[str, float]:
    return {"mean": life.mean} | {key: life.quantile(chance) for key, chance in QUANTILES.items()}


def _curve(life: RemainingLife, in_doubt: RemainingLife | None) -> dict[str, list[float]]:
    times = np.linspace(0, max(it.quantile(0.995) for it in (life, in_doubt) if it), _POINTS)
    curve = {"time": times.tolist(), "worn_out": life.worn_out_by(times).tolist()}
    if in_doubt:
        curve["uncertain"] = in_doubt.worn_out_by(times).tolist()
    return curve


def _sentences(words: Wording, name: str, life: dict[str, Any]) -> Iterator[str]:
    def spread(figures: dict[str, float]) -> str:
        return words.span("mttf", figures["q10"], figures["q90"], digits=3, joint="and")

    yield (
        f"From today's reading of {amount(life['level'])}, {name} runs for {words.duration(life['mean'], digits=3)} on "
        f"average before it wears to {amount(life['fails_at'])}; in 8 cases of 10, for between {spread(life)}."
    )
    if "uncertain" in life:
        yield f"With the doubt in the data too, that is between {spread(life['uncertain'])}."
