"""A new plant up to its first stop: its reliability R(t), and the mean time to that stop, ∫R dt."""

from contextlib import suppress

import numpy as np

from ..diagram import Diagram
from ..errors import NotExact, NotExactForSome
from ..numbers import Array, Numbers
from ..plant import Plant
from .batches import of_members
from .dispatch import FIRST_FAILURE, dispatch
from .modes import opened_until_stop
from .outcome import Chances, Period
from .parts import Part, divide
from .profiles import integrals
from .structure.combine import most_general, structure

#: Renewal equations are followed until the reliability is below this, for so many fourfold steps at most.
_NEGLIGIBLE, _MOST_STEPS = 1e-5, 12


def reliability(form: Plant | Diagram, numbers: Numbers, times: Array) -> tuple[str, Array]:
    """The method, and the chance of no stop up to each time, as (time, candidate)."""
    if isinstance(form, Diagram):
        method, chances = dispatch(lambda solver: solver.survival, form, numbers, times)
    else:
        method, chances = _survival(divide(opened_until_stop(form), until_stop=True), numbers, times)
    return method, chances.up


def _survival(part: Part, numbers: Numbers, times: Array) -> tuple[str, Chances]:
    if part.how != "independent":
        return dispatch(lambda solver: solver.survival, part.plant, numbers, times)
    members = of_members(part, numbers, lambda member: _survival(member, numbers, times))
    up, down, stops = structure(part.plant.root, numbers, [(chances, count) for (_, chances), count in members])
    return most_general(method for (method, _), _ in members), Chances(up + np.zeros((len(times), 1)), down, stops)


def time_to_stop(form: Plant | Diagram, numbers: Numbers, horizon: float) -> tuple[str, Array]:
    """The method, and the mean time, which is infinite if the stop may never come."""
    if isinstance(form, Diagram):
        return dispatch(lambda solver: solver.time_to_stop, form, numbers)
    part = divide(opened_until_stop(form), until_stop=True)
    if part.how == "whole" and not _only_fails(part.plant):
        with suppress(NotExact):
            return dispatch(lambda solver: solver.time_to_stop, part.plant, numbers)
    method, _ = _survival(part, numbers, np.array([horizon]))
    if method in ("lifetime", "markov"):
        return method, _to_the_far_tail(part, numbers, horizon)
    return method, np.concatenate([_until_negligible(part, one, horizon) for one in numbers.pieces(1)])


def _only_fails(plant: Plant) -> bool:
    """Whether it is one unit with one stage, and nothing comes before its first failure."""
    unit = plant.components[0]
    return FIRST_FAILURE.accepts(plant) and not (unit.preventive or unit.inspected)


def _area(part: Part, numbers: Numbers, end: float) -> Array:
    period = Period(np.array([end]), stops=False, time_down=False)
    return np.asarray(integrals(part, numbers, period, until_stop=True)[1][0, 0])


def _to_the_far_tail(part: Part, numbers: Numbers, horizon: float) -> Array:
    """Looks ever further for the time past which t·R(t) no longer matters."""
    for decades, step in ((8, 1), (40, 2), (120, 2)):
        times = horizon * 10.0 ** np.arange(-8, decades + 1, step)
        area = times[:, None] * _survival(part, numbers, times)[1].up
        matters = area > 1e-14 * area.max(axis=0)
        if not matters[-1].any():
            break
    ending = np.broadcast_to(~matters[-1], numbers.size)
    mean = np.full(numbers.size, np.inf)
    if ending.any():
        last = np.flatnonzero(matters[:, ~matters[-1]].any(axis=1)).max(initial=0)
        mean[ending] = _area(part, numbers.take(np.flatnonzero(ending)), times[last + 1])
    return mean


def _until_negligible(part: Part, numbers: Numbers, horizon: float) -> Array:
    """For one candidate, up to a time by which the stop has all but surely come, and not much further."""

    def may_last(time: float) -> bool:
        return bool(_survival(part, numbers, np.array([time]))[1].up[0, 0] > _NEGLIGIBLE)

    end, short = horizon, may_last(horizon)
    for _ in range(_MOST_STEPS):
        other = end * 4 if short else end / 4
        if may_last(other) != short:
            return _area(part, numbers, max(end, other))
        end = other
    raise NotExactForSome("its first stop may never come")
