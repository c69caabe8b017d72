"""The solver's jobs for one unit that wears by a table of ratings."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...components import Component
from ...errors import NotExact
from ...numbers import Array, Indices, Numbers, alike
from ...plant import Plant
from ..batches import courses_joined, joined, one_by_one, only_for_some
from ..chains import by_chain, transient
from ..chains.chain import Chain
from ..outcome import Chances, Course, LongRun, Period, Profile, Span
from .rated_chain import rated_chain, timing_slots
from .rated_course import Track, followed

METHOD = "markov_renewal"
Result = TypeVar("Result")


def applies(unit: Component) -> bool:
    return unit.rated


def _by_timing(
    plant: Plant, numbers: Numbers, until_stop: bool, solve: Callable[[Chain, Numbers], Result]
) -> list[tuple[Indices, Result]]:
    """Solves each group of candidates that has one chain."""
    groups, found = alike([numbers[slot] for slot in timing_slots(plant)], numbers.size), []
    with only_for_some(len(groups) > 1):
        for rows in groups:
            own = numbers.take(rows)
            built = rated_chain(plant, own, until_stop)
            found.append((rows, solve(built.chain, built.with_lengths(own))))
    return found


def long_run(plant: Plant, numbers: Numbers, detail: bool) -> LongRun:
    groups = _by_timing(plant, numbers, False, lambda chain, own: by_chain.long_run_of(chain, own, detail))
    return replace(joined(groups, numbers.size), method=METHOD)


def time_to_stop(plant: Plant, numbers: Numbers) -> tuple[str, Array]:
    means = np.empty(numbers.size)
    for rows, own in _by_timing(plant, numbers, True, transient.time_to_stop):
        means[rows] = own
    return METHOD, means


def _track(plant: Plant, one: Numbers, end: float, until_stop: bool) -> Track:
    built = rated_chain(plant, one, until_stop)
    return followed(built.chain, built.with_lengths(one), end)


def course(plant: Plant, numbers: Numbers, period: Period, until_stop: bool = False) -> Course:
    def solve(one: Numbers) -> Course:
        track = _track(plant, one, float(period.times[-1]), until_stop)
        up, down = track.chances[track.rows(period.times)].T[..., None]
        time_up, time_down, work, stops = track.totals(period.times, one.first(-1))[..., None]
        return Course(METHOD, up, down, work, stops, (time_up, time_down))

    with_decay = numbers.with_column(period.decay)
    return courses_joined(one_by_one(with_decay, solve), numbers.size)


def survival(plant: Plant, numbers: Numbers, times: Array) -> tuple[str, Chances]:
    found = course(plant, numbers, Period(times), until_stop=True)
    return METHOD, Chances(found.up, found.down, np.zeros(1))


def profile(plant: Plant, numbers: Numbers, span: Span) -> Profile:
    if numbers.size > 1:
        raise NotExact("its steps are followed for one candidate at a time")
    track = _track(plant, numbers, span.end, span.until_stop)

    def at(times: Array) -> Chances:
        up, down = track.chances[track.rows(times)].T[..., None]
        return Chances(up, down, np.zeros(1))

    return Profile(METHOD, at, track.times, sudden=True)
