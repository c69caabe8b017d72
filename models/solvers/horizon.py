"""Exact results from a new plant up to some times: solves each part, and combines the parts."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from .. import features as f
from ..components import Component
from ..diagram import Diagram
from ..discounting import annuity
from ..errors import NotExact
from ..numbers import ZERO, Array, Numbers
from ..plant import Plant
from ..values import INSTANT
from .batches import of_members
from .dispatch import dispatch
from .modes import opened
from .outcome import Chances, Course, Period
from .parts import INDEPENDENT, Part, divide
from .profiles import integrals
from .structure.combine import most_general, structure


def course(form: Plant | Diagram, numbers: Numbers, period: Period) -> Course:
    """With all that the period needs."""
    if isinstance(form, Diagram):
        return dispatch(lambda solver: solver.course, form, numbers, period)
    part = divided(opened(form))
    found = _course(part, numbers, period)
    if found.spent or not (period.time_down or period.stops):
        return found
    stops_once = all(component.left_alone for component in form.components)
    method, totals = integrals(part, numbers, replace(period, stops=period.stops and not stops_once))
    time_up, time_down, stops = totals.swapaxes(0, 1)
    stops = found.down if stops_once else stops + found.stops
    return replace(found, method=most_general([method, found.method]), stops=stops, spent=(time_up, time_down))


@lru_cache(maxsize=512)
def divided(plant: Plant) -> Part:
    """Where no stop takes any time, it makes no difference what goes on during one.

    Units that start together may order their work at the same moments, and so share its set-ups.
    """
    fixed_shocks = any(cause.after.fixed for cause in plant.common_causes)
    if plant.setup_cost != ZERO and (fixed_shocks or any(map(_has_fixed_clocks, plant.components_and_modes))):
        return Part(plant)
    if never_out(plant) and plant.lies_within(INDEPENDENT - {f.CREWS, f.RESTART}):
        return divide(replace(plant, wear_while_down=True, cause_only=False))
    return divide(plant)


def _has_fixed_clocks(part: Component) -> bool:
    return part.full_every is not None or any(time.fixed for time in part.clocks)


def never_out(plant: Plant) -> bool:
    return not plant.crews and all(map(_is_never_out, plant.components_and_modes))


def _is_never_out(component: Component) -> bool:
    visits = [stage.inspection for stage in component.stages if component.inspected]
    return (
        not (component.hidden or component.may_get_no_repair)
        and all(repair.takes == repair.delay == INSTANT and not repair.uses for repair in component.used_repairs)
        and all(visit.takes == INSTANT or visit.online for visit in visits)
    )


def _course(part: Part, numbers: Numbers, period: Period) -> Course:
    """Where it has no `spent`, its `stops` are only those that the integral of its profile leaves out."""
    if part.how != "independent":
        return dispatch(lambda solver: solver.course, part.plant, numbers, period)
    instant = never_out(part.plant)
    if instant and period.stops and f.MOVES in part.plant.survey.features:
        raise NotExact("units that move on one beat may fail at the same moment (stages.moves)")
    of_each = replace(period, time_down=False, stops=period.stops and instant)
    members = of_members(part, numbers, lambda member: _distinct(member, numbers, of_each))
    nothing = np.zeros((len(period.times), 1))
    chances = [(Chances(one.up, one.down, one.stops), count) for one, count in members]
    up, down, stops = (column + nothing for column in structure(part.plant.root, numbers, chances))
    work = sum((one.work * count for one, count in members), nothing)
    method = most_general(one.method for one, _ in members)
    down_from_start = _starts_down(part, numbers) + nothing
    if not instant:
        return Course(method, up, down, work, down_from_start)
    whole = annuity(period.times[:, None], period.decay)
    return Course(method, up, down, work, stops * up + down_from_start, (up * whole, down * whole))


def _distinct(part: Part, numbers: Numbers, period: Period) -> Course:
    """Solves a member once for each set of numbers that it has in the batch."""
    if len(period.decay) > 1:
        return _course(part, numbers, period)
    fewer, back = numbers.distinct(part.plant.slots)
    return _course(part, fewer, period).take(back)


def _starts_down(part: Part, numbers: Numbers) -> Array:
    """1 for a candidate that has too few members to work at all."""
    if part.how != "independent":
        return np.zeros(1)
    starts = ((_starts_down(member, numbers), numbers[count]) for member, count in part.members)
    return structure(part.plant.root, numbers, [(Chances(1 - it, it, np.zeros(1)), count) for it, count in starts]).down
