"""Averages a structure of proof-tested units over time. Units tested on related dates are not independent.

At any one time t they are, so the structure's unavailability U(t) follows from its members'. Over their common period
P, the long run is the average unavailability (1/P)·∫ U(t) dt, which ISO/TR 12489 calls PFDavg (as the IADC's lexicon
quotes it). The integral is taken by Gauss panels between the times at which some unit's state jumps or bends.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...errors import NotExactForSome
from ...numbers import Array, Flags, Numbers
from ...periods import turns_of
from ..outcome import NO, LongRun
from ..parts import Part
from ..quadrature import composite_rule
from ..structure.combine import independent
from .proof_tests import TestedUnit

_ORDER = 10
_MOST_NODES = 2_000_000
#: As shares of a period: dates this near are one moment, and this long after a date its events are over.
_TIE, _JUST_AFTER = 1e-13, 1e-12


class _Grid(NamedTuple):
    """Times in a common period. `jumps` weighs the chance of being down just before and after tests begin."""

    times: Array
    before_tests: Flags
    weights: Array
    jumps: Array


#: The leaves that are tested on fixed dates, each with the class that solves it.
Tested = dict[Part, type[TestedUnit]]


def long_run(part: Part, tested: Tested, numbers: Numbers, detail: bool, solve: Callable[[Part], LongRun]) -> LongRun:
    """For one candidate. `solve` gives the long run of a part that holds no tested unit."""
    units = {leaf: kind(leaf.plant.components[0], numbers) for leaf, kind in tested.items()}
    beats = _beats(units)

    def own_beats(piece: Part) -> list[list[Part]]:
        return [beat for beat in beats if set(beat) & set(piece.leaves)]

    def averaged(piece: Part) -> LongRun:
        """A piece whose dates are related to none outside it."""
        if not own_beats(piece):
            if (result := solve(piece)).rhythmic.any():
                raise NotExactForSome("a unit keeps a fixed beat beside the dates of proof tests")
            return result
        settled = {member: averaged(member) for member in _closed(piece, numbers, beats)}
        open_beats = [beat for beat in own_beats(piece) if not any(beat[0] in member.leaves for member in settled)]
        grids = _crossed([_grid([units[leaf] for leaf in beat]) for beat in open_beats])
        grid_of = {leaf: grid for beat, grid in zip(open_beats, grids, strict=True) for leaf in beat}

        def over_time(inner: Part) -> LongRun:
            if inner in settled:
                return settled[inner]
            if inner in units:
                return _at(units[inner], grid_of[inner])
            members = [(over_time(member), numbers[count]) for member, count in inner.members]
            return independent(inner.plant.root, numbers, members, detail)

        if grids:
            return _mean(over_time(piece), grids[0])
        return over_time(piece)

    return averaged(part)


def phase_by_phase(tested: Tested, numbers: Numbers) -> tuple[dict[Part, LongRun], Array]:
    """For one candidate: each unit at the same times, which stand in the place of candidates, and their weights."""
    units = {leaf: kind(leaf.plant.components[0], numbers) for leaf, kind in tested.items()}
    beats = _beats(units)
    grids = _crossed([_grid([units[leaf] for leaf in beat]) for beat in beats])
    found = {leaf: _at(units[leaf], grid) for beat, grid in zip(beats, grids, strict=True) for leaf in beat}
    return found, grids[0].weights


def in_common_period(
    tested: Tested, numbers: Numbers
) -> tuple[float, Array, Array, Callable[[Array], dict[Part, LongRun]]]:
    """For one candidate: the period, the starts and ends of its tests, its marks, and the units at any times."""
    units = {leaf: kind(leaf.plant.components[0], numbers) for leaf, kind in tested.items()}
    beat, *unrelated = _beats(units)
    if unrelated:
        raise NotExactForSome("the dates of its proof tests do not repeat")
    period = _period([units[leaf] for leaf in beat])
    tests = np.concatenate([_dates(unit, np.array([0, unit.runs]), period) for unit in units.values()])
    marks = np.concatenate([_dates(unit, unit.marks, period) for unit in units.values()])

    def at(times: Array) -> dict[Part, LongRun]:
        grid = _Grid(times, NO, np.empty(0), np.empty(0))
        return {leaf: _at(unit, grid) for leaf, unit in units.items()}

    return period, tests, marks, at


def _closed(part: Part, numbers: Numbers, beats: list[list[Part]]) -> list[Part]:
    """The largest pieces inside a part that can be averaged by themselves."""
    found = []
    for member, count in part.members:
        leaves = set(member.leaves)
        own_beats = [set(beat) for beat in beats if leaves & set(beat)]
        has_copies = numbers.first(count) > 1
        if any(has_copies or beat - leaves for beat in own_beats):
            found += _closed(member, numbers, beats)
        else:
            found.append(member)
    return found


def _beats(units: dict[Part, TestedUnit]) -> list[list[Part]]:
    """The units in groups that have a common period, shortest interval first."""

    def interval(leaf: Part) -> float:
        return units[leaf].interval

    beats: list[list[Part]] = []
    for leaf in sorted(units, key=interval):
        related = [beat for beat in beats if any(turns_of(interval(leaf), interval(other)) for other in beat)]
        merged = [leaf, *(other for beat in related for other in beat)]
        beats = [beat for beat in beats if beat not in related]
        beats.append(sorted(merged, key=interval))
    return beats


def _period(units: list[TestedUnit]) -> float:
    """Of units with related intervals, the shortest first."""
    ratios = [turns_of(unit.interval, units[0].interval) for unit in units]
    turns = math.lcm(*(ratio.numerator for ratio in ratios if ratio))
    if not all(ratios) or turns * sum(len(unit.marks) for unit in units) * _ORDER > _MOST_NODES:
        raise NotExactForSome("the dates of the proof tests take too long to repeat")
    return turns * units[0].interval


def _dates(unit: TestedUnit, phases: Array, period: float) -> Array:
    """The times in the period at which the unit is at these phases."""
    starts = np.arange(round(period / unit.interval))[:, None] * unit.interval
    return np.asarray((unit.origin + starts + phases).ravel() % period)


def _grid(units: list[TestedUnit]) -> _Grid:
    """The nodes of the common period of these units; then the moments at which tests stop them, twice over."""
    period = _period(units)
    dates = partial(_dates, period=period)
    edges = np.unique(np.concatenate([[0, period], *(dates(unit, unit.marks) for unit in units)]))
    times, weights = composite_rule(edges, _ORDER)

    tests = [dates(unit, np.array([unit.runs])) for unit in units if unit.stops_for_tests]
    begun = np.sort((np.concatenate([np.empty(0), *tests]) + _JUST_AFTER * period) % period)
    begun = begun[np.diff(begun, prepend=-period) > _TIE * period]  # tests that begin together are one moment

    mended = [dates(unit, np.array([_JUST_AFTER * period])) for unit in units if unit.mends_at_once]
    around_repairs = np.concatenate([np.empty(0), *mended])[:, None] + np.array([-_TIE, _TIE]) * period
    tests_at_repairs = np.diff(np.searchsorted(begun, around_repairs))
    if tests_at_repairs.any():
        raise NotExactForSome("a unit is mended in no time just as another stops for its test, so their order counts")

    # The stops at a test are the chance of being down just after it begins, less that just before.
    sides = np.repeat([0.0, 1.0, -1.0], [len(times), len(begun), len(begun)])
    return _Grid(
        times=np.concatenate([times, begun, begun]),
        before_tests=sides < 0,
        weights=np.concatenate([weights / period, np.zeros(2 * len(begun))]),
        jumps=sides / period,
    )


def _crossed(grids: list[_Grid]) -> list[_Grid]:
    """Every combination of the times of unrelated periods, all with the combination's weights."""
    if len(grids) < 2:
        return grids
    sizes = [len(grid.times) for grid in grids]
    if math.prod(sizes) > _MOST_NODES:
        raise NotExactForSome("too many unrelated intervals of proof tests are interleaved")
    places = np.indices(sizes).reshape(len(grids), -1)
    weights = np.ones(1)
    jumps = np.zeros(1)
    for grid, at in zip(grids, places, strict=True):
        jumps = jumps * grid.weights[at] + weights * grid.jumps[at]  # the product rule: one period jumps at a time
        weights = weights * grid.weights[at]
    return [
        _Grid(grid.times[at], grid.before_tests[at], weights, jumps) for grid, at in zip(grids, places, strict=True)
    ]


def _at(unit: TestedUnit, grid: _Grid) -> LongRun:
    """The unit at each time of the grid. It is solved once for each distinct phase."""
    phases = (grid.times - unit.origin) % unit.interval
    about_to_be_tested = grid.before_tests & (np.abs(phases - unit.runs) < 1e-11 * grid.times.max())
    # That moment has the same phase as the test's beginning, so it is told apart by a negative key.
    keys, back = np.unique(np.where(about_to_be_tested, -1.0, phases), return_inverse=True)
    distinct = np.where(keys < 0, unit.runs, keys)
    testing = (keys >= unit.runs) & (unit.runs < unit.interval)
    return unit.at(distinct, testing).take(back)


def _mean(result: LongRun, grid: _Grid) -> LongRun:
    """The average over the grid."""
    mean = result.averaged(grid.weights)
    stops_at_tests = (result.down * grid.jumps).sum()
    return replace(mean, stops=mean.stops + stops_at_tests, rhythmic=NO, split=NO)
