"""The leading minimal cut sets of an importance study, each with the share of time for which all of it is out.

They are sought as if their members were independent, and then worked out as they are. A common cause that stops the
plant by itself is a cut set of one, as in a fault tree, and the others are ranked by what is left without it.
"""

import math
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from ...models.copies import copies_of
from ...models.errors import ModelError, NotExact, SolverError
from ...models.methods import FAILED
from ...models.numbers import Numbers
from ...models.plant import Plant
from ...models.sharing import CommonCause
from ...models.simplify import simplified
from ...models.solvers.structure.cut_sets import Cut, leading_cuts
from ...models.solvers.structure.leverage import Leverage
from ...models.values import YES, chance_of
from ...models.variants import by_itself, can_watch, stops_without, watching, without_causes
from .. import limits
from ..analysis.findings import Findings
from ..phrases import RANKING_DIGITS, significant
from .variants import Outage, Variant, leverage_of, of_downtime, solved_alike

#: So many times as many are sought as are listed, since dependence changes their order.
_SURPLUS = 3
#: The most common causes for which the sets that they favour are sought.
_MOST_CAUSES = 10
#: A cut set's simulation has this precision and this share of the events. Past the last error, an estimate is better.
_PRECISION, _SHARE_OF_EVENTS, _WORST_ERROR = 0.02, 0.05, 0.2
_Out = tuple[tuple[str, int], ...]


class _Figure(NamedTuple):
    """The `basis` is "exact", "simulation" or "estimate"."""

    value: float
    basis: str = "exact"
    error: float = 0.0

    @classmethod
    def of(cls, outage: Outage) -> "_Figure":
        return cls(outage.down, "simulation" if outage.simulated else "exact", outage.error)

    def keys(self) -> dict[str, Any]:
        return {"unavailability": self.value, "basis": self.basis} | ({"error": self.error} if self.error else {})


class _Outages:
    """Works out the cut sets of one plant. Its `label` tells it from the study's others."""

    def __init__(self, findings: Findings, variant: Variant, leverage: Leverage | None, label: str) -> None:
        self._evaluator = findings.evaluator
        self._leverage = leverage
        self._label = label
        self._plant, self._numbers = variant
        self._components = {it.name: it for it in self._plant.components if copies_of(it, self._numbers)}
        self._known: dict[_Out, _Figure] = {}
        request = findings.study.request
        self._exact_only = request.method == "exact"
        events = max(int(_SHARE_OF_EVENTS * request.max_events), min(request.max_events, 100_000))
        self._request = of_downtime(request, method="auto", precision=_PRECISION, max_events=events)

    def _exactly(self, out: Mapping[str, int]) -> float | None:
        if self._leverage:
            with suppress(NotExact, SolverError):
                return self._leverage.all_out(out)
        return None

    def _alone(self, what: str, plants: dict[str, Plant]) -> dict[str, float]:
        variants = {(self._label, what, name): (plant, self._numbers) for name, plant in plants.items()}
        solved = solved_alike(self._evaluator, variants, self._request)
        if lacking := [key[-1] for key in variants if key not in solved]:
            raise NotExact(f'"{lacking[0]}" cannot be solved by itself')
        return {name: outage.down for (*_, name), outage in solved.items()}

    @cached_property
    def _chances(self) -> dict[str, float]:
        """Of one copy's being out. A part that fails in no other way has its chance of not starting."""
        exact = {name: it for name in self._components if (it := self._exactly({name: 1})) is not None}
        others = [it for it in self._components.values() if it.name not in exact]
        alone = self._alone("alone", {it.name: by_itself(self._plant, it) for it in others})
        for component in others:
            trial = component.with_modes[bool(component.modes)].start_failure
            alone[component.name] = alone[component.name] or float(chance_of(trial, YES, self._numbers)[0])
        return exact | alone

    @cached_property
    def _causes(self) -> dict[CommonCause, float]:
        """Each with what it adds to the chance that a member is out, the largest first."""
        struck = {}
        for cause in self._plant.common_causes:
            for member in [self._components[name] for name in cause.members if name in self._components][:1]:
                struck[cause] = by_itself(self._plant, member)
        with_it = self._alone("struck", {cause.name: plant for cause, plant in struck.items()})
        without = self._alone("spared", {it.name: without_causes(plant, {it.name}) for it, plant in struck.items()})
        added = {cause: max(with_it[cause.name] - without[cause.name], 0.0) for cause in struck}
        return dict(sorted(added.items(), key=lambda item: -item[1]))

    def candidates(self) -> dict[_Out, Cut]:
        root, chances = self._plant.root, self._chances
        found = leading_cuts(root, self._numbers, chances, _SURPLUS * limits.CUT_SETS)
        for cause in list(self._causes)[:_MOST_CAUSES]:
            favoured = chances | dict.fromkeys(cause.members, 1.0)
            for cut in leading_cuts(root, self._numbers, favoured, limits.CUT_SETS):
                spared = sum(copies * self._log_chance(name) for name, copies in cut.out if name in cause.members)
                found.append(Cut(cut.weight + spared, cut.out))
        places = {name: place for place, name in enumerate(self._components)}
        return {tuple(sorted(cut.out, key=lambda item: places[item[0]])): cut for cut in found if cut.out}

    def _log_chance(self, name: str) -> float:
        return math.log(max(self._chances[name], sys.float_info.min))

    def estimate(self, out: _Out) -> _Figure:
        """The product of the members' chances, and a term for each common cause that strikes several."""
        value = math.prod(self._chances[name] ** copies for name, copies in out)
        for cause, chance in self._causes.items():
            if sum(copies for name, copies in out if name in cause.members) > 1:
                value += chance * math.prod(self._chances[name] ** n for name, n in out if name not in cause.members)
        return _Figure(min(value, 1.0), "estimate")

    def quickly(self, sets: list[_Out]) -> dict[_Out, _Figure]:
        """Exactly, or from one simulation of the plant for all of them, or else as estimates."""
        new = [out for out in sets if out not in self._known]
        exact = {out: _Figure(value) for out in new if (value := self._exactly(dict(out))) is not None}
        logged = self._logged([out for out in new if out not in exact and self._shows_in_diary(out)])
        self._known |= {out: exact.get(out) or logged.get(out) or self.estimate(out) for out in new}
        return {out: self._known[out] for out in sets}

    def _shows_in_diary(self, out: _Out) -> bool:
        """Whether that is the best way to have it."""
        parts = [part for name, _ in out for part in self._components[name].with_modes]
        return not (any(part.opportunistic for part in parts) or can_watch(self._plant, set(dict(out))))

    def _logged(self, sets: list[_Out]) -> dict[_Out, _Figure]:
        """Those that were seen often enough."""
        if not sets or self._exact_only:
            return {}
        from ...models.simulation.logged_outages import logged_outages

        request, found = self._request, None
        with suppress(ModelError, SolverError):
            found = logged_outages(self._plant, self._numbers, list(map(dict, sets)), request.seed, request.max_events)
        seen = zip(sets, found or (), strict=False)
        return {
            out: _Figure(it.share, "simulation", it.error) for out, it in seen if it.error < _WORST_ERROR * it.share
        }

    def figures(self, sets: list[_Out]) -> dict[_Out, _Figure]:
        """In place of an estimate, where it can, it solves a plant that is down just when the set is out."""
        found = self.quickly(sets)
        rough = [out for out in sets if found[out].basis == "estimate" and can_watch(self._plant, set(dict(out)))]
        request = replace(self._request, method="exact") if self._exact_only else self._request
        variants = {(self._label, out): watching(self._plant, self._numbers, dict(out)) for out in rough}
        for out, solved in zip(rough, self._evaluator.of_variants(variants, request), strict=True):
            if solved.method[0] != FAILED and (outage := Outage.of(solved)).error <= _WORST_ERROR * outage.down:
                found[out] = _Figure.of(outage)
        return found

    def is_only_way_down(self, out: _Out) -> bool:
        other_stops = self._plant.shutdowns or self._plant.overrun_waits
        return not other_stops and self.count(out) == 1 and list(self.candidates()) == [out]

    def count(self, out: _Out) -> int:
        """The ways to choose its copies."""
        return math.prod(math.comb(copies_of(self._components[name], self._numbers), n) for name, n in out)


def cut_sets(
    findings: Findings, variant: Variant, leverage: Leverage | None, usual: Outage, causes: dict[str, dict[str, Any]]
) -> list[dict[str, Any]]:
    """`causes` has the indices of the common causes."""
    plant, numbers = variant
    fatal = {it.name for it in plant.common_causes if it.name in causes and _stops_plant(plant, numbers, it)}
    try:
        lines = _of_components(findings, variant, leverage, usual, fatal)
    except NotExact as refusal:
        findings.warn("left_out", f"The cut sets are left out, because {refusal}.")
        return []
    lines += [_of_cause(name, index, usual) for name, index in causes.items() if name in fatal]
    return sorted(lines, key=lambda line: -significant(line["share"], RANKING_DIGITS))[: limits.CUT_SETS]


def _stops_plant(plant: Plant, numbers: Numbers, cause: CommonCause) -> bool:
    members = set(cause.members)
    return stops_without(
        plant, numbers, {it.name: copies_of(it, numbers) for it in plant.components if it.name in members}
    )


def _of_cause(name: str, index: dict[str, Any], usual: Outage) -> dict[str, Any]:
    """Its figure is the unavailability that goes with it."""
    share = max(index["fussell_vesely"], 0.0)
    error = index.get("fussell_vesely_error")
    figure = _Figure(share * usual.down)
    if error is not None or usual.simulated:
        figure = _Figure(figure.value, "simulation", math.hypot((error or 0) * usual.down, share * usual.error))
    return {"members": [name], **figure.keys(), "count": 1, "share": share, "common_cause": True}


def _of_components(
    findings: Findings, variant: Variant, leverage: Leverage | None, usual: Outage, fatal: set[str]
) -> list[dict[str, Any]]:
    plant, numbers = variant
    whole = apart = _Outages(findings, variant, leverage, "cut set")
    if fatal:
        ((_, spared),) = simplified(without_causes(plant, fatal), numbers)
        apart = _Outages(findings, (spared, numbers), leverage_of(spared, numbers), "cut set without causes")
    cuts = apart.candidates() or whole.candidates()

    def log_total(out: _Out, figure: _Figure) -> float:
        """Where a set's own share of the time is too small for a number to hold, that of all its like may not be."""
        if figure.value > 0:
            return math.log(figure.value) + math.log(whole.count(out))
        return cuts[out].weight if cuts[out].weight - math.log(whole.count(out)) < -700 else -math.inf

    rough = apart.quickly(list(cuts))
    leading = sorted(cuts, key=lambda out: -log_total(out, rough[out]))[: limits.CUT_SETS]
    figures = whole.figures(leading)
    if len(cuts) == 1 and figures[leading[0]].basis != "exact" and whole.is_only_way_down(leading[0]):
        figures[leading[0]] = _Figure.of(usual)
    own = apart.figures(leading) if fatal else figures
    lines = []
    for out in leading:
        line = {"members": [name for name, copies in out for _ in range(copies)], **figures[out].keys()}
        line["count"] = _as_number(whole.count(out))
        line["share"] = math.exp(min(log_total(out, own[out]) - math.log(usual.down), 0.0))
        lines.append(line | ({"without_common_causes": own[out].keys()} if fatal else {}))
    return lines


def _as_number(count: int) -> float:
    """One that JSON can hold."""
    return count if count < 2**53 else float(min(count, int(sys.float_info.max)))
