"""`analysis: importance`: what each component and common cause does to the plant's long-run unavailability U.

With U₁ its value when a component is always out, and U₀ when it is never out, Birnbaum's measure is U₁ − U₀, Fussell
and Vesely's is 1 − U₀/U, the risk achievement worth is U₁/U and the risk reduction worth U/U₀. A plant that divides
gives them all in one pass. Any other is solved again with each change.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...models.components import Component
from ...models.copies import copies_of
from ...models.errors import NotExact
from ...models.methods import FAILED
from ...models.numbers import Numbers
from ...models.plant import Plant
from ...models.request import Effort, Request, Solved
from ...models.sharing import CommonCause
from ...models.simplify import simplified
from ...models.solvers.parts import Part
from ...models.solvers.structure.conditionals import Shares
from ...models.solvers.structure.leverage import Leverage
from ...models.variants import held, runs_on, stops_without, without_capacities, without_causes
from .. import limits
from ..analysis.doubts import simulation_warnings
from ..analysis.findings import Findings, NoAnswer
from ..evaluation.points import Points
from ..phrases import RANKING_DIGITS, significant
from . import importance_told
from .cut_sets import cut_sets
from .variants import DOWN_FOR_GOOD, NEVER_DOWN, Outage, Variant, error_of_sum, leverage_of, of_downtime, solved_alike

_ALWAYS_OUT, _NEVER_OUT, _REMOVED = "always out", "never out", "removed"
#: A changed plant is simulated for as long as the plant itself, and longer only if its error is this many times more.
_ROUGHER = 4
_Subject = Component | CommonCause
#: A subject's name, and what is changed about it.
_Change = tuple[str, str]


class _Effect(NamedTuple):
    """U, U₀ and U₁; then U − U₀ and U₁ − U₀, which can have more digits than those leave. A cause has U for U₁."""

    usual: Outage
    best: Outage
    worst: Outage
    gain: float
    birnbaum: float


@dataclass(frozen=True)
class _Changes:
    """Those of a plant, or of one of its parts: the plants that have to be solved, and the results that are plain."""

    variants: dict[_Change, Variant]
    known: dict[_Change, Outage]

    def add(self, plant: Plant, numbers: Numbers, subject: _Subject) -> None:
        name = subject.name
        if isinstance(subject, CommonCause):
            self.variants[name, _REMOVED] = without_causes(plant, {name}), numbers
            return
        if stops_without(plant, numbers, {name: 1}):
            self.known[name, _ALWAYS_OUT] = DOWN_FOR_GOOD
        else:
            self.variants[name, _ALWAYS_OUT] = held(plant, numbers, subject, out=True)
        if runs_on(plant, numbers, name):
            self.known[name, _NEVER_OUT] = NEVER_DOWN
        else:
            self.variants[name, _NEVER_OUT] = held(plant, numbers, subject, out=False)

    def ends(self, subject: _Subject, usual: Outage) -> tuple[Outage, Outage] | None:
        """U₀ and U₁, once both are known."""
        if isinstance(subject, CommonCause):
            best = self.known.get((subject.name, _REMOVED))
            return (best, usual) if best else None
        best, worst = (self.known.get((subject.name, change)) for change in (_NEVER_OUT, _ALWAYS_OUT))
        return (best, worst) if best and worst else None


def analyse(findings: Findings) -> dict[str, dict[str, Any]]:
    usual = Outage.of(findings.rows.solved)
    if usual.down == 0:
        advice = " in the simulation. Raise max_events" if usual.simulated else ""
        raise NoAnswer(f"there is no downtime to explain, since the plant never stops{advice}.")
    binding, numbers = findings.evaluator.numbers_at(Points())
    assert isinstance(binding.model.form, Plant)
    ((_, plant),) = simplified(without_capacities(binding.model.form), numbers)
    with np.errstate(all="ignore"):
        leverage = None
        if not usual.simulated or findings.study.request.method == "simulate":
            leverage = leverage_of(plant, numbers)
        effects: dict[str, _Effect] = {}
        if leverage and leverage.divided and not usual.simulated:
            effects = _by_parts(findings, leverage, numbers)
        effects |= _by_whole(findings, plant, numbers, usual, set(effects))
        indices = _ranked(
            {
                it.name: _of_component(effects[it.name], copies_of(it, numbers))
                for it in plant.components
                if it.name in effects
            }
        )
        causes = _ranked({it.name: _of_removal(effects[it.name]) for it in plant.common_causes if it.name in effects})
        findings.details["common_causes"] = causes
        findings.details["cut_sets"] = cut_sets(findings, (plant, numbers), leverage, usual, causes)
    findings.summary += importance_told.sentences(findings, indices, bool(plant.shutdowns))
    return indices


def _subjects(plant: Plant, numbers: Numbers) -> list[_Subject]:
    return [*(it for it in plant.components if copies_of(it, numbers)), *plant.common_causes]


def _by_parts(findings: Findings, leverage: Leverage, numbers: Numbers) -> dict[str, _Effect]:
    """Only the part that holds a subject is solved again. Whatever cannot be done so exactly is left out."""
    changes = _Changes({}, {})
    for leaf in leverage.leaves:
        for subject in _subjects(leaf.plant, numbers):
            changes.add(leaf.plant, numbers, subject)
    tied = {
        it.name for leaf in leverage.leaves if not _may_change(leverage, leaf) for it in _subjects(leaf.plant, numbers)
    }
    variants = {("part", *change): it for change, it in changes.variants.items() if change[0] not in tied}
    solved = solved_alike(findings.evaluator, variants, of_downtime(findings.study.request, method="exact"))
    changes.known.update({(name, change): outage for (_, name, change), outage in solved.items()})
    try:
        return dict(_through_levers(leverage, numbers, changes))
    except NotExact:
        return {}


def _may_change(leverage: Leverage, leaf: Part) -> bool:
    """One unit needs no solving, unless a common cause strikes it."""
    return (leaf.plant.is_one_component and not leaf.plant.common_causes) or leverage.stays_apart(leaf)


def _through_levers(leverage: Leverage, numbers: Numbers, changes: _Changes) -> Iterator[tuple[str, _Effect]]:
    usual = Outage(leverage.unavailability, 1 - leverage.unavailability)
    for leaf, lever in leverage.levers():
        own = leverage.shares(leaf)
        for subject in _subjects(leaf.plant, numbers):
            if ends := changes.ends(subject, DOWN_FOR_GOOD):
                best, worst = (Shares(np.array([it.up]), np.array([it.down])) for it in ends)
                least, most = (leverage.mean(lever.unavailability(it)) for it in (best, worst))
                gain, birnbaum = (leverage.mean(lever.difference(it, best)) for it in (own, worst))
                yield subject.name, _Effect(usual, Outage(least, 1 - least), Outage(most, 1 - most), gain, birnbaum)


def _by_whole(findings: Findings, plant: Plant, numbers: Numbers, usual: Outage, done: set[str]) -> dict[str, _Effect]:
    subjects = _most_blamed(findings, [it for it in _subjects(plant, numbers) if it.name not in done])
    changes = _Changes({}, {})
    for subject in subjects:
        changes.add(plant, numbers, subject)
    results: dict[_Change, Solved] = {}
    for worse in (False, True):
        variants = {change: it for change, it in changes.variants.items() if (change[1] == _ALWAYS_OUT) == worse}
        results |= zip(
            variants, findings.evaluator.of_variants(variants, _request(findings, usual, worse)), strict=True
        )
    _pass_on_doubts(findings, results)
    changes.known.update({change: Outage.of(solved) for change, solved in results.items()})
    effects = {}
    for subject in subjects:
        best, worst = changes.ends(subject, usual) or (usual, usual)
        effects[subject.name] = _Effect(usual, best, worst, usual.less(best), worst.less(best))
    return effects


def _request(findings: Findings, usual: Outage, worse: bool) -> Request:
    """A plant that is better than a simulated one runs through the same histories, so that the two can be paired."""
    request = of_downtime(findings.study.request, detail=usual.simulated)
    if usual.simulated and not worse:
        effort = Effort(*findings.rows.solved.notes[0]["effort"])
        return replace(request, effort=effort, precision=min(_ROUGHER * request.precision, 0.5))
    return request


def _most_blamed(findings: Findings, subjects: list[_Subject]) -> list[_Subject]:
    if len(subjects) <= limits.SOLVED_AGAIN:
        return subjects
    blame: Counter[str] = Counter()
    for item in findings.rows.row(0).get("breakdown", []):
        blame[item["part"]] += item["unavailability"]

    def blamed(subject: _Subject) -> float:
        return sum(blame[name] for name in (subject.members if isinstance(subject, CommonCause) else [subject.name]))

    findings.warn(
        "left_out",
        f"The whole plant has to be solved again for each of {len(subjects):,} components and common causes. Only the "
        f"{limits.SOLVED_AGAIN} with the largest shares of its downtime are ranked.",
    )
    return sorted(subjects, key=blamed, reverse=True)[: limits.SOLVED_AGAIN]


def _pass_on_doubts(findings: Findings, results: dict[_Change, Solved]) -> None:
    notes = {}
    for place, (change, solved) in enumerate(results.items()):
        note = solved.notes.get(0, {})
        if solved.method[0] == FAILED:
            raise NoAnswer(f"with {' '.join(change)}, {note['failure'].rstrip('.')}.", note["invalid"])
        notes[place] = note | {"name": f"the plant with {' '.join(change)}"}
    for warning in simulation_warnings(notes, findings.evaluator.wording, several=True, horizon=False):
        findings.warn(*warning)


def _of_removal(effect: _Effect) -> dict[str, Any]:
    """The errors of a ratio are those of its first-order change."""
    usual, best = effect.usual, effect.best
    left = best.down / usual.down
    index: dict[str, Any] = {"fussell_vesely": 1.0, "rrw": math.inf, "never_out": best.down}
    if left:
        index |= {"fussell_vesely": effect.gain / usual.down, "rrw": usual.down / best.down}
    if best.simulated or (usual.simulated and left):
        index["fussell_vesely_error"] = error_of_sum((1, best), (-left, usual)) / usual.down
        if left:
            index["rrw_error"] = index["fussell_vesely_error"] / left**2
    return index


def _of_component(effect: _Effect, copies: int) -> dict[str, Any]:
    usual, best, worst, _, birnbaum = effect
    removal = _of_removal(effect)
    raw = worst.down / usual.down
    index = {"birnbaum": birnbaum, "fussell_vesely": None, "raw": raw} | removal | {"always_out": worst.down}
    if best.simulated or worst.simulated:
        index["birnbaum_error"] = error_of_sum((1, worst), (-1, best))
    if usual.simulated or worst.simulated:
        index["raw_error"] = error_of_sum((1, worst), (-raw, usual)) / usual.down
    return index | {"copies": copies}


def _ranked(indices: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """Those that differ only by rounding keep the order of the structure."""

    def merit(name: str) -> list[float]:
        return [-significant(indices[name].get(key, 0), RANKING_DIGITS) for key in ("fussell_vesely", "raw")]

    return {name: indices[name] | {"rank": rank} for rank, name in enumerate(sorted(indices, key=merit), 1)}
