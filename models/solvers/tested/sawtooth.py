"""A plant's long-run chance of being down at each time of its cycle of dates, and the peak of that."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...errors import NotExact
from ...numbers import Array, Numbers
from ...plant import Plant
from .. import steady
from ..dated.clocks import calendars_of
from ..dated.cycles import ROOT_OF_B2, Cycle, cycles_of, families_of
from ..dated.together import dated_leaves
from ..dispatch import tested_units
from ..parts import Part, divide
from ..quadrature import nodes_between
from ..starts import forgotten
from . import periodic

#: As a share of the cycle: how far from a date the chances before and after it are taken.
_BESIDE = 1e-10
#: Of dates that do not repeat, as a share of the gap between two phases. The worst is to miss another date narrowly.
_NARROWLY = 1e-3
_MOST_TEETH, _POINTS = 40, 240


class Sawtooth(NamedTuple):
    """The chances of being `down` at some `times`, which take in the peak."""

    peak: float
    times: Array
    down: Array


class _Curve(NamedTuple):
    """It repeats with the `period`, and mostly with the `beat`. It jumps on `dates`, and is smooth between `marks`."""

    period: float
    beat: float
    dates: Array
    marks: Array
    down: Callable[[Array], Array]


def sawtooth(plant: Plant, numbers: Numbers) -> Sawtooth:
    """For one candidate. Raises `NotExact` if no method gives it."""
    part = divide(plant)
    try:
        curves = [(1.0, _of_tested_units(part, numbers))]
    except NotExact:
        curves = _of_dated_chains(part if part.members else Part(forgotten(part.plant)), numbers)
    peaks = [_peak(curve) for _, curve in curves]
    peak = sum(weight * height for (weight, _), (_, height) in zip(curves, peaks, strict=True))
    nearest = int(np.argmax([weight for weight, _ in curves]))
    return Sawtooth(min(peak, 1.0), *_around(curves[nearest][1], peaks[nearest][0]))


def _of_tested_units(part: Part, numbers: Numbers) -> _Curve:
    tested = tested_units(part)
    if not tested or any(leaf not in tested for leaf in dated_leaves(part, numbers)):
        raise NotExact("not all its parts with dates are single tested units")
    period, dates, marks, units_at = periodic.in_common_period(tested, numbers)
    whole = steady.at_each_time(part, numbers, detail=False)
    return _Curve(period, period, dates, marks, lambda times: whole(units_at(times)).down)


def _of_dated_chains(part: Part, numbers: Numbers) -> list[tuple[float, _Curve]]:
    """Each with its weight."""
    dated = (it for leaf in dated_leaves(part, numbers) for it in leaf.plant.components_and_modes)
    families = families_of((calendar for it in dated for calendar in calendars_of(it).values()), numbers)
    if len(families) not in (1, 2):  # of more, no cycle is sure to come near the worst phases of all at once
        raise NotExact("it has no dates, or too many unrelated ones")
    together = steady.dated_together(part, numbers, detail=False)
    offset = ROOT_OF_B2 if any(it.lags for it in together.appointments) else _NARROWLY

    def curve(cycle: Cycle) -> _Curve:
        tracks = together.tracks(cycle)
        dates = np.concatenate([track.moments.times for track in tracks.values()])
        marks = np.concatenate([track.marks for track in tracks.values()])
        return _Curve(cycle.period, cycle.beat, dates, marks, lambda times: together.at(tracks, times).down)

    return [(cycle.weight, curve(cycle)) for cycle in cycles_of(families, offset)]


def _beside(curve: _Curve, dates: Array) -> Array:
    return np.ravel(dates[:, None] + np.array([-_BESIDE, _BESIDE]) * curve.period)


def _down(curve: _Curve, times: Array) -> Array:
    return np.broadcast_to(curve.down(times % curve.period), len(times))


def _peak(curve: _Curve) -> tuple[float, float]:
    """Its time and its height. It nearly always lies beside a date; if not, its neighbourhood is searched."""
    edges = np.unique(np.concatenate([[0, curve.period], curve.marks]))
    times = np.unique(np.append(_beside(curve, np.append(curve.dates, edges[1:-1])), nodes_between(edges, 2)[0]))
    for _ in range(3):
        down = _down(curve, times)
        best = int(down.argmax())
        time, near = times[best], times[max(best - 1, 0) : best + 2]
        times = np.unique(np.append(np.linspace(near[0], near[-1], 40), time))
    return float(time), float(down[best])


def _around(curve: _Curve, peak: float) -> tuple[Array, Array]:
    """The beat in which the peak lies, or if that has many dates, those nearest to it. Times count from its start."""
    near = 2 * _BESIDE * curve.period
    start = np.floor((peak - near / 4) / curve.beat) * curve.beat
    dates = np.unique((curve.dates - start) % curve.period)
    dates = dates[(np.diff(dates, prepend=-np.inf) > near) & (dates > near) & (dates < curve.beat - near)]
    dates = np.concatenate([[0], dates, [curve.beat]])
    first = np.clip(np.searchsorted(dates, peak - start) - _MOST_TEETH // 2, 0, max(len(dates) - _MOST_TEETH - 1, 0))
    dates = dates[first : first + _MOST_TEETH + 1]
    times = np.unique([*np.linspace(dates[0], dates[-1], _POINTS)[1:-1], *_beside(curve, dates)[1:], peak - start])
    return times, _down(curve, start + times)
