"""One component that is inspected while it runs, on calendar dates or imperfectly, as a Markov renewal process.

It renews whenever a repair leaves it at the start of a stage. On a calendar, the time then left until the next date is
part of its state. `rounds_states` writes down what can happen, and `collocation` solves it. This module says which
components that is valid for, and accepts a candidate only if two resolutions agree.
"""

import math
from functools import lru_cache

import numpy as np

from ...causes import CAUSES, PLANNING, UNIT_CAUSES, Account
from ...components import AS_FAILED, FAILURE, LAST_KNOWN, SAME, TRUE_STAGE, Component, Repair, Stage
from ...errors import NotExact, NotExactForSome
from ...numbers import ZERO, Array, Numbers
from ...plant import Plant
from ...values import INSTANT, NEVER, Choice
from ..outcome import NO, LongRun
from ..renewal_cycle import repairs_in
from .collocation import Meshes, long_run_rates
from .densities import Resolution
from .markov_renewal import check_intervals
from .rounds_states import DOWNTIME, IN_PLANNING, REWARDS, SLIPS, STOPS, UP, WORK, States
from .rounds_unit import UnitNumbers, unit_numbers

_USUAL = Resolution(order=10, points=5, terms=12, tolerance=2e-6, table_tolerance=1e-8)
_COARSE = Resolution(order=8, points=3, terms=8, tolerance=1e-4, table_tolerance=1e-8)
_FINE = Resolution(order=12, points=7, terms=18, tolerance=1e-7, table_tolerance=1e-9)
#: The relative difference within which two resolutions agree.
_AGREEMENT = 2e-5
#: A cause with a smaller share of the downtime, or of the cost of work, need only be as accurate as this share.
_SMALL_SHARE = 1e-6
_IS_TIME = np.zeros(REWARDS)
_IS_TIME[UP] = _IS_TIME[DOWNTIME:WORK] = 1


def applies(component: Component) -> bool:
    imperfect = component.misreads or component.diagnosed != NEVER
    on_dates = component.first_inspection is not None
    return component.inspected and (imperfect or on_dates or any(map(_runs_on, component.stages)))


def _runs_on(stage: Stage) -> bool:
    """Whether the unit wears during an inspection that begins in this stage."""
    return stage.inspection.online and stage.inspection.takes != INSTANT


def long_run(plant: Plant, numbers: Numbers, detail: bool) -> LongRun:
    component = plant.components[0]
    _check(component)
    try:
        found = [_rates(unit_numbers(component, candidate)) for candidate in numbers.pieces(1)]
    except NotExactForSome as refusal:
        raise NotExactForSome(f"for {component.title}, {refusal}") from None
    rates = np.maximum(np.transpose(found), 0)

    def by_cause(first: int) -> dict[Account, Array]:
        columns = {(component.name, cause): rates[first + place] for place, cause in enumerate(UNIT_CAUSES)}
        return {account: column for account, column in columns.items() if column.any()}

    # Units on one calendar are not independent, however random their lives are: their outages share its phase.
    keeps_beat = (component.first_inspection is not None) | (rates[SLIPS] <= 1e-9 * rates[STOPS])
    downtime = by_cause(DOWNTIME)
    if rates[IN_PLANNING].any():
        downtime[component.name, CAUSES[PLANNING]] = rates[IN_PLANNING]
    down = rates[DOWNTIME:WORK].sum(axis=0)
    return LongRun("markov_renewal", rates[UP], down, rates[STOPS], by_cause(WORK), downtime, keeps_beat, NO)


def _check(component: Component) -> None:
    """Refuses what is ruled out whatever the numbers."""
    stages, name = component.stages, component.title
    check_intervals(component, [stage.inspection for stage in stages])
    if component.first_inspection is not None:
        _check_dates(component)
    if component.may_get_no_repair:
        raise NotExact(f"{name} is not repaired after every failure")
    if any(stage.inspection.finds_failed != AS_FAILED for stage in stages):
        _check_misses(component)
    renewed_in = {0, *(repair.to for repair in component.used_repairs)} - {SAME}
    for index in range(len(stages)):
        if _renewed_in_place(component, index):
            renewed_in.add(index)
    for index in renewed_in:
        if all(stage.wear and stage.wear.fixed for stage in stages[index:]):
            raise NotExact(f"{name} has a life of fixed length, so its long run may depend on how it begins")


def _check_dates(component: Component) -> None:
    name = component.title
    if not all(stage.inspection.every for stage in component.stages):
        raise NotExact(f"{name} has inspections on calendar dates, and a stage that ends them")
    for repair in component.used_repairs:
        if INSTANT not in (repair.delay, repair.takes) and not (repair.delay.fixed and repair.takes.fixed):
            raise NotExact(f'{name} has dates, and "{repair.name}" has a delay and a length, not both fixed')


def _check_misses(component: Component) -> None:
    """Of a unit whose hidden failures can be missed."""
    visits = [stage.inspection for stage in component.stages]
    if any(FAILURE not in dict(visit.finds_failed) for visit in visits):
        raise NotExact(f"{component.title} has failures that its inspections never find")
    for repair in repairs_in(component, *(visit.then for visit in visits)):
        if repair and repair.to == SAME:
            raise NotExact(f'{component.title} may stay failed through the repair "{repair.name}"')


def _seen_in(component: Component, index: int) -> list[Stage]:
    """The stages that an inspection may see in this one."""
    readings = {option.target for option in component.stages[index].inspection.finds}
    if LAST_KNOWN in readings:
        readings |= {option.target for stage in component.stages[:index] for option in stage.inspection.finds}
        readings |= set(range(index))
    if TRUE_STAGE in readings:
        readings.add(index)
    return [stage for place, stage in enumerate(component.stages) if place in readings]


def _renewed_in_place(component: Component, index: int) -> bool:
    """Whether a repair `to: same` can be done in this stage. Refuses one that does not renew it."""

    def in_place(choices: list[Choice]) -> list[Repair]:
        return [repair for repair in repairs_in(component, *choices) if repair and repair.to == SAME]

    stage, wear = component.stages[index], component.stages[index].wear
    seen_so_far = [seen for earlier in range(index + 1) for seen in _seen_in(component, earlier)]
    after_online = in_place([seen.inspection.then for seen in seen_so_far if _runs_on(seen)])
    if after_online and wear and wear.fixed:
        raise NotExact(f'a stage of {component.title} may end just as the repair "{after_online[0].name}" is ordered')
    choices = [seen.inspection.then for seen in _seen_in(component, index)]
    if stage.shock:
        choices.append(component.after_shock)
    if wear and index + 1 == len(component.stages):
        choices.append(component.corrective)
    repairs = after_online + in_place(choices)
    for repair in repairs:
        if wear and not wear.memoryless and repair.age_factor != ZERO:
            raise NotExact(f'{component.title} keeps some of its age through the repair "{repair.name}"')
    return bool(repairs)


def _scales(rates: Array) -> Array:
    """What the error of each rate is measured against."""
    scales = np.abs(rates)
    for causes in (scales[DOWNTIME:WORK], scales[WORK:]):
        causes[:] = np.maximum(causes, _SMALL_SHARE * causes.sum())
    scales[SLIPS] = math.inf
    return np.asarray(scales + 1e-300)


def _rates(unit: UnitNumbers) -> Array:
    found = _rates_or_reason(unit)
    if isinstance(found, str):
        raise NotExactForSome(found)
    return found


@lru_cache(maxsize=4096)
def _rates_or_reason(unit: UnitNumbers) -> Array | str:
    """Kept, because a batch in which one candidate is refused is solved again in halves."""
    meshes: Meshes = {}
    usual = _solve(unit, meshes, _USUAL)
    if isinstance(usual, str) or _agree(usual, _solve(unit, meshes, _COARSE)):
        return usual
    fine = _solve(unit, meshes, _FINE)
    if isinstance(fine, str) or _agree(fine, usual):
        return fine
    return "two resolutions of its inspections do not agree to 1e-4"


def _solve(unit: UnitNumbers, meshes: Meshes, resolution: Resolution) -> Array | str:
    """The rates, or why there are none."""
    try:
        return long_run_rates(States(unit, resolution).start, meshes, resolution, _IS_TIME, _scales)
    except NotExactForSome as refusal:
        return str(refusal)
    except np.linalg.LinAlgError:
        return "the equations of its inspections are singular"


def _agree(rates: Array, others: Array | str) -> bool:
    return not isinstance(others, str) and bool((np.abs(rates - others) <= _AGREEMENT * _scales(rates)).all())
