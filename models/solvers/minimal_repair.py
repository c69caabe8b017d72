"""Periodic replacement with minimal repair.

A failure that is mended `to: same` leaves the hazard as it was, so such failures form a Poisson process in running
time. The cycle ends at the first failure that renews the unit, or at the planned replacement.

If a failure of hazard hᵢ renews with chance pᵢ, the cycle outlasts the age t with chance S(t) = exp(−Σ pᵢHᵢ(t)). Up to
the planned age T it runs for ∫S dt and has ∫hᵢS dt failures of each kind. With no renewing failures and no repair
times, the cost rate is (c_planned + c_failure H(T)) / T: the "as good as old" model of `optimal_replacement_time` in
the Python package reliability.
"""

import numpy as np

from ..causes import PLANNED
from ..components import SAME, Component, Repair
from ..distributions import FAMILIES
from ..errors import NotExactForSome
from ..numbers import Array, Flags, Numbers
from ..plant import Plant
from ..values import INSTANT
from .chains.clock import Clock
from .chains.competing_risks import race
from .outcome import LongRun
from .renewal_cycle import Cycle, outcomes, repairs_in, ways_to_fail


def _renews(repair: Repair | None) -> bool:
    return repair is not None and repair.to != SAME


def is_patched_or_renewed(component: Component) -> bool:
    """Whether it has one stage, each failure gets a minimal repair or renews it, and any planned work renews it."""
    if len(component.stages) > 1 or component.inspected or component.hidden:
        return False
    if any(life.fixed for life in component.lives):
        return False
    mends = repairs_in(component, *component.failure_choices)
    if not all(repair and (repair.is_minimal or _renews(repair)) for repair in mends):
        return False
    planned = component.preventive
    return planned is None or (planned.after.fixed_above_zero and all(map(_renews, repairs_in(component, planned.do))))


def applies(component: Component) -> bool:
    if not is_patched_or_renewed(component):
        return False
    mends, preventive = repairs_in(component, *component.failure_choices), component.preventive
    if preventive is None:
        return any(map(_renews, mends))
    if not preventive.calendar:
        return True
    # On a calendar, the running time between two dates is known only if nothing else takes time from it.
    at_once = all(repair and repair.is_minimal and repair.takes == repair.delay == INSTANT for repair in mends)
    work, *others = repairs_in(component, preventive.do)
    return at_once and not others and work is not None and work.takes.fixed and work.delay.fixed


def _outlived(clock: Clock, deadline: Array) -> Flags:
    """Whether patches can carry the unit to an age at which its hazard is infinite, or too large to compute."""
    family = FAMILIES[clock.family]
    if family.endless:
        return np.zeros(1, dtype=bool)
    # Past a bound any patch is one too many. A tail is out of reach if a tenth of the failures renew the unit.
    patched_on = clock.weight < (1 if family.bounded else 0.1)
    return patched_on & ~(family.hazards(deadline, *clock.values)[0] < 600)


def long_run(plant: Plant, numbers: Numbers, detail: bool) -> LongRun:
    component = plant.components[0]
    preventive = component.preventive
    deadline = np.full(1, np.inf)
    planned = []
    if preventive:
        deadline = preventive.after.mean(numbers)
        planned = [(repair, probability) for repair, probability in outcomes(component, preventive.do) if repair]
    if preventive and preventive.calendar:
        work = planned[0][0]
        deadline = deadline - work.delay.mean(numbers) - work.takes.mean(numbers)
        if (deadline <= 0).any():
            raise NotExactForSome(f'the planned work on "{component.name}" outlasts its interval')
    failures = [(life, list(outcomes(component, remedy)), cause) for life, remedy, cause in ways_to_fail(component)]
    clocks = []
    for time, mends, _ in failures:
        renewing = sum((numbers[probability] for repair, probability in mends if _renews(repair)), np.zeros(1))
        clocks.append(Clock(time.family, time.values(numbers), renewing))
    if any(_outlived(clock, deadline).any() for clock in clocks):
        raise NotExactForSome(f'"{component.name}" is patched beyond the end of its life')
    result = race(clocks, deadline)
    cycle = Cycle(component, numbers, result.mean, result.lasts + result.wins.sum(axis=0))
    for (_, mends, cause), clock, count in zip(failures, clocks, result.wins, strict=True):
        cycle.drifts = cycle.drifts | (clock.weight > 0)
        for repair, probability in mends:
            if repair:
                cycle.repair(cause, repair, count * numbers[probability])
    for repair, probability in planned:
        cycle.repair(PLANNED, repair, result.lasts * numbers[probability])
    return cycle.long_run("renewal")
