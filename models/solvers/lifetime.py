"""A lone unit of one stage, up to its first stop: R(t) = exp(−H_wear(t) − H_shock(t)), until any planned stop.

From the age a, each H(t) is H(a + t) − H(a).
"""

from functools import partial, reduce

import numpy as np

from ..distributions import FAMILIES
from ..distributions.family import LARGEST_HAZARD
from ..errors import NotExact, NotExactForSome
from ..numbers import ZERO, Array, Numbers
from ..plant import Plant
from ..values import INSTANT, NONE, NOTHING, Time
from .outcome import NO, Chances, Course, LongRun, Period, Profile, Span

#: A time that is less than this share of the age is short. A cumulative hazard past the second is out of reach.
_SHORT, _OLDEST = 1e-5, 500.0


def _first_planned_stop(plant: Plant, numbers: Numbers) -> Array:
    """When planned work or an inspection first stops a unit that has not failed; infinite if neither does."""
    component, dates = plant.components[0], [np.full(1, np.inf)]
    if plant.restart and (component.preventive or component.inspected):
        raise NotExact(f"{component.title} starts its clocks afresh at its planned work or inspections")
    for planned in component.planned:
        if not planned.after.fixed or any(option.target == NONE for option in planned.do):
            raise NotExact(f"{component.title} has planned work that comes by chance")
        if not planned.calendar:
            dates.append(np.maximum(planned.after.mean(numbers) - numbers[component.start.age], 0))
        else:
            dates.append(numbers[planned.first_date])
    visit = component.stages[0].inspection
    stops = visit.takes != INSTANT and not visit.online
    if visit.every and (stops or visit.then != NOTHING):
        if not (stops and visit.every.fixed):
            raise NotExact(f"{component.title} has inspections that stop it by chance")
        first = component.first_inspection
        dates.append(visit.every.mean(numbers) if first is None else numbers[first])
    return reduce(np.minimum, dates)


def _from_age(life: Time, values: tuple[Array, ...], age: Array, t: Array) -> tuple[Array, Array]:
    """H(a + t) − H(a), and t·h(a + t). Where t is too short for that difference, it is t·h(a + t/2)."""
    hazards = FAMILIES[life.family].hazards
    later, scaled_rate = hazards(age + t, *values)
    midway = t * hazards(age + t / 2, *values)[1] / (age + t / 2)
    so_far = hazards(age, *values)[0]
    if not FAMILIES[life.family].bounded and not (so_far < _OLDEST).all():
        raise NotExactForSome("a unit starts at an age that it is all but sure not to reach")
    gained = np.where(t < _SHORT * age, midway, later - so_far)
    return np.where(so_far < LARGEST_HAZARD, gained, np.inf), t * scaled_rate / (age + t)


def _chances(plant: Plant, numbers: Numbers, times: Array) -> Chances:
    t = times[:, None]
    hazard = np.where(t < _first_planned_stop(plant, numbers), 0, np.inf)
    scaled_rate = np.zeros(1)
    unit = plant.components[0]
    age = numbers[unit.start.age]
    for life in unit.lives:
        values = life.values(numbers)
        if life.fixed:
            hazard = hazard + np.where(t < values[0] - age, 0, np.inf)
        else:
            own, own_rate = FAMILIES[life.family].hazards(t, *values)
            if unit.start.age != ZERO and not life.memoryless:
                own, own_rate = _from_age(life, values, age, t)
            hazard, scaled_rate = hazard + own, scaled_rate + own_rate
    hazard = np.where(hazard < LARGEST_HAZARD, hazard, np.inf)
    up = np.exp(-hazard)
    return Chances(up, -np.expm1(-hazard), np.where((up > 0) & (t > 0), up * scaled_rate / t, 0.0))


def survival(plant: Plant, numbers: Numbers, times: Array) -> tuple[str, Chances]:
    return "lifetime", _chances(plant, numbers, times)


def course(plant: Plant, numbers: Numbers, period: Period) -> Course:
    """Of a unit that is never repaired."""
    up, down, _ = _chances(plant, numbers, period.times)
    nothing = np.zeros((len(period.times), 1))
    return Course("lifetime", up, down, nothing, nothing)


def profile(plant: Plant, numbers: Numbers, span: Span) -> Profile:
    """It has a mark wherever a life has a kink or a sudden rise."""
    ages: list[Array] = []
    unit = plant.components[0]
    lives = unit.lives
    for life in lives:
        values = life.values(numbers)
        if life.fixed:
            ages += values
        else:
            early, late = FAMILIES[life.family].time_at(np.array([[1e-9], [30.0]]), *values)
            steep = late < 3 * early
            ages += [*FAMILIES[life.family].kinks(*values), np.where(steep, early, 0.0), np.where(steep, late, 0.0)]
    marks = np.concatenate([_first_planned_stop(plant, numbers), *(age - numbers[unit.start.age] for age in ages)])
    at = partial(_chances, plant, numbers)
    return Profile("lifetime", at, marks[marks > 0], sudden=any(life.fixed for life in lives))


def long_run(plant: Plant, numbers: Numbers, detail: bool) -> LongRun:
    """A unit that wears out and is never repaired ends down for good."""
    zero, one = np.zeros(1), np.ones(1)
    return LongRun("lifetime", zero, one, zero, {}, {(plant.components[0].name, "breakdown"): one}, NO, NO)
