"""Exact results from a new plant up to a time: for Markov models, and for units that are never repaired."""

from collections.abc import Callable

import numpy as np

from ..distributions import FAMILIES
from ..errors import NotExactForSome
from ..numbers import Array, Numbers
from ..plant import Component, Diagram, Plant, Time
from . import transient
from .chain import Chain, diagram_chain
from .combine import Chances, structure
from .outcome import Course
from .parts import Part, divide
from .quadrature import integrate_over_time
from .statespace import chain_of
from .steady import by_size, of_members

#: The first panels of an integral, as shares of its end.
_PANELS = np.exp(-np.array([70.0, 40, 23, 14, 9, 6, 4, 2, 1, 0]))


def course(form: Plant | Diagram, numbers: Numbers, times: Array) -> Course:
    if isinstance(form, Diagram):
        return transient.course(diagram_chain(form)[0], numbers, times)
    return _course(divide(form), numbers, times)


def time_spent(form: Plant | Diagram, numbers: Numbers, horizon: float) -> Array:
    """The time up and the time down, where `course` does not give them."""

    def chances(times: Array) -> Array:
        found = course(form, numbers, times)
        return np.stack(np.broadcast_arrays(found.up, found.down), axis=1)

    return integrate_over_time(chances, _marks(form, numbers, horizon))


def reliability(form: Plant | Diagram, numbers: Numbers, times: Array) -> Array:
    """The chance of no stop up to each time, as (time, candidate)."""
    if isinstance(form, Diagram):
        return transient.reliability(diagram_chain(form)[0], numbers, times)
    return _survival(divide(form, until_stop=True), numbers, times).up


def time_to_stop(form: Plant | Diagram, numbers: Numbers, horizon: float) -> Array:
    """The mean time to the first stop; infinite if it may never come."""
    if isinstance(form, Diagram):
        return transient.time_to_stop(diagram_chain(form)[0], numbers)
    part = divide(form, until_stop=True)
    if part.how == "whole" and _lives(part.plant) is None:
        return np.asarray(
            _of_chain(part.plant, numbers, True, lambda chain, group: transient.time_to_stop(chain, group)[None])[0]
        )
    for decades in (8, 40, 120):
        times = horizon * 10.0 ** np.arange(-8, decades + 1, 1 if decades == 8 else 2)
        area = times[:, None] * reliability(form, numbers, times)
        matters = area > 1e-14 * area.max(axis=0)
        if not matters[-1].any():
            break
    ending = ~matters[-1]
    end = times[np.flatnonzero(matters[:, ending].any(axis=1)).max(initial=0) + 1]
    mean = integrate_over_time(lambda t: reliability(form, numbers, t) * ending, _marks(form, numbers, end))
    return np.where(ending, mean, np.inf)


def _lives(plant: Plant) -> list[Time] | None:
    """The times that race to the first stop of a lone unit, if nothing else can stop it."""
    lone = plant.lone
    return _failure_times(lone) if lone and len(lone.stages) == 1 and not (lone.inspected or lone.preventive) else None


def _failure_times(component: Component) -> list[Time]:
    return [time for time in (component.stages[0].wear, component.stages[0].shock) if time]


def _lifetime(lives: list[Time], numbers: Numbers, times: Array) -> Chances:
    hazard = np.zeros((len(times), 1))
    for life in lives:
        values, t = life.values(numbers), times[:, None]
        hazard = hazard + (
            np.where(t < values[0], 0, np.inf) if life.fixed else FAMILIES[life.family].hazards(t, *values)[0]
        )
    hazard = np.where(hazard < 700, hazard, np.inf)
    return Chances(np.exp(-hazard), -np.expm1(-hazard), np.zeros(1))


def _marks(form: Plant | Diagram, numbers: Numbers, end: float) -> Array:
    """Edges for an integral up to `end`, with one wherever a life has a kink or a sudden rise."""
    marks = [end * _PANELS]
    for life in (life for c in (form.components if isinstance(form, Plant) else ()) for life in _failure_times(c)):
        values = life.values(numbers)
        if life.fixed:
            marks += values
        else:
            early, late = FAMILIES[life.family].time_at(np.array([[1e-9], [30.0]]), *values)
            marks += [*FAMILIES[life.family].kinks(*values), early[late < 3 * early], late[late < 3 * early]]
    edges = np.unique(np.clip(np.concatenate(marks), marks[0][0], end))
    if len(edges) > 100 and numbers.size > 1:
        raise NotExactForSome("the batch has too many different kinks")
    return edges


def _of_chain(plant: Plant, numbers: Numbers, until_stop: bool, solve: Callable[[Chain, Numbers], Array]) -> Array:
    """Columns of results, whose last axis is the candidate."""
    fewer, back = numbers.distinct(plant.slots)
    groups = by_size(plant, fewer, lambda group: solve(chain_of(plant, group, until_stop=until_stop), group))
    whole = np.empty((*groups[0][1].shape[:-1], fewer.size))
    for rows, result in groups:
        whole[..., rows] = result
    return whole if fewer.size == 1 else whole[..., back]


def _course(part: Part, numbers: Numbers, times: Array) -> Course:
    if part.how == "independent":
        members = of_members(part, numbers, lambda member: _course(member, numbers, times))
        chances = [(Chances(one.up, one.down, np.zeros(1)), count) for one, count in members]
        up, down, _ = structure(part.plant.root, numbers, chances)
        nothing = np.zeros((len(times), 1))
        return Course(up + nothing, down + nothing, sum((one.work * count for one, count in members), nothing))
    if (lives := _lives(part.plant)) is not None and part.plant.components[0].left_alone:
        up, down, _ = _lifetime(lives, numbers, times)
        return Course(up, down, np.zeros((len(times), 1)))

    def columns(chain: Chain, group: Numbers) -> Array:
        found = transient.course(chain, group, times)
        return np.array([found.up, found.down, found.work, *(found.spent or ())])

    up, down, work, time_up, time_down = _of_chain(part.plant, numbers, False, columns)
    return Course(up, down, work, (time_up, time_down))


def _survival(part: Part, numbers: Numbers, times: Array) -> Chances:
    if part.how == "independent":
        members = of_members(part, numbers, lambda member: _survival(member, numbers, times))
        up, down, stops = structure(part.plant.root, numbers, members)
        return Chances(up + np.zeros((len(times), 1)), down, stops)
    if (lives := _lives(part.plant)) is not None:
        return _lifetime(lives, numbers, times)
    up = _of_chain(part.plant, numbers, True, lambda chain, group: transient.reliability(chain, group, times))
    return Chances(up, 1 - up, np.zeros(1))
