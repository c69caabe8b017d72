"""Solves the renewal equations of a kernel, with ever more frequencies until the answer no longer depends on them.

The error is judged by inverting the same transforms with twice the blur. A kink shows in the figures, and a jump
right at the time shows in their slopes.
"""

import math
from typing import NamedTuple

import numpy as np

from ...discounting import annuity
from ...errors import NotExactForSome
from ...numbers import Array, Numbers, alike
from ...request import ACCURACY
from ..outcome import Chances, Course, Period, Profile
from .clocks import Pauses
from .dates import Events
from .laplace import Complex, Line
from .process import DOWN, START, STOPS, Kernel

METHOD = "renewal_equations"
_FEWEST, _MOST = 256, 1 << 18
#: A search stops refining here. What is then still blurred lies at the edge of a cliff, from which it keeps back.
_MOST_ROUGH = 2048
#: So many frequencies for each beat show its ripple, which past so many beats is under the accuracy.
_PER_BEAT, _RIPPLE = 7.5, 0.2
#: The chance of being up need be no more accurate than one of this size.
_SMALL_CHANCE = 0.2
#: The chance of being down is sharpened to this share of itself, while that takes no more than so many frequencies.
_DOWN_ACCURACY, _CHEAP = 1e-3, 1 << 13
#: A total is lost in rounding below this share of what it is soon after the end.
_FLOOR, _SOON = 1e-6, 1.6
#: How many events times frequencies may be taken out of a transform.
_MOST_FIXED, _MOST_RANDOM = 100_000_000, 4_000_000
#: In a profile, less likely outages stay blurred.
_LEAST_OUTAGE = 1e-5


class _Solution(NamedTuple):
    """The transforms, less any `events` of a single candidate."""

    line: Line
    transforms: Complex
    events: Events | None = None

    def without(self, events: Events, times: Array) -> "_Solution":
        """With the events near these times taken out."""
        line = self.line
        near = events.near(times, 16 * line.width, _MOST_FIXED // line.size, min(_MOST_RANDOM // line.size, 1000))
        return _Solution(line, self.transforms - near.transforms(line)[:, None], near)

    def at(self, times: Array) -> Array:
        """The work, stops and time down so far, and the chance of being down, as (those, candidate, time)."""
        line = self.line
        found = line.invert(np.concatenate([self.transforms / line.z, self.transforms[DOWN:]]), times)
        if self.events:
            found += self.events.totals(times, line)[:, None]
        return found

    def errors(self, times: Array) -> Array:
        line = self.line
        figures = np.concatenate([self.transforms / line.z, self.transforms[DOWN:]])
        both = np.stack([figures, figures * line.z * line.width / 2])
        return np.asarray(np.abs(line.invert(both, times) - line.invert(both, times, blur=2)).sum(axis=0))


def _first_size(kernel: Kernel, numbers: Numbers, end: float, accuracy: float) -> Array:
    beats = end / kernel.beat(numbers)
    wanted = np.where(beats * accuracy < _RIPPLE, _PER_BEAT * beats, 0.0)
    return np.asarray(2.0 ** np.ceil(np.log2(np.maximum(wanted, _FEWEST))))


def _shortfall(kernel: Kernel, solution: _Solution, period: Period) -> tuple[Array, Array]:
    """The figures at the period's times, and for each candidate its largest error as a share of what is allowed."""
    times, line = period.times, solution.line
    found = solution.at(np.append(times, _SOON * line.end))
    floors = _FLOOR * np.abs(found[..., -1:]) + 1e-300
    floors[-1] = floors[DOWN] / line.end
    found = np.where(np.abs(found) > floors, found, 0.0)[..., :-1]
    # A kink costs in proportion to the width of all the blurs together, of which only the last is doubled.
    errors = solution.errors(times) / (math.sqrt(1 + 3 / kernel.blurs) - 1)
    errors[..., times == 0] = 0
    allowed = period.accuracy / 2 * np.abs(found[..., -1:]) + floors
    down = found[-1, :, -1:]
    allowed[-1] = period.accuracy / 2 * np.maximum(1 - down, _SMALL_CHANCE)
    if line.size < _CHEAP:
        allowed[-1] = np.minimum(allowed[-1], _DOWN_ACCURACY * np.abs(down) + floors[-1])
    errors[-1, :, :-1] = 0  # only the last chance must be accurate
    if period.drawn:
        errors[..., :-1] = 0
    needed = np.array([period.work, period.stops, period.time_down, period.chance])
    return found, (errors / allowed)[needed].max(axis=(0, 2))


def _events(kernel: Kernel, line: Line, numbers: Numbers) -> Events:
    return kernel.moves(line, numbers).events(START, line.end + 16 * line.width)


def _refined(kernel: Kernel, numbers: Numbers, solution: _Solution, period: Period) -> Array:
    """The figures of one candidate whose first solution was not good enough."""
    line = solution.line
    most = min(_MOST, kernel.most_frequencies(numbers, line.end))
    events = _events(kernel, line, numbers)
    while True:
        found, shortfall = _shortfall(kernel, solution.without(events, period.times), period)
        enough_for_search = period.accuracy > ACCURACY and line.size >= _MOST_ROUGH
        if shortfall[0] <= 1 or (enough_for_search and np.isfinite(shortfall[0])):
            return found
        if 2 * line.size > most or not np.isfinite(shortfall[0]):
            raise NotExactForSome("its renewal equations could not be solved to 1e-4")
        growth = 2 if shortfall[0] < 2 or 4 * line.size > most else 4
        line = Line(line.end, growth * line.size, line.decay)
        solution = _Solution(line, kernel.transforms(line, numbers, Pauses(line)))
        if kernel.blurs > 1:
            events = _events(kernel, line, numbers)


def course(kernel: Kernel, numbers: Numbers, period: Period) -> Course:
    times = period.times
    sizes = np.broadcast_to(_first_size(kernel, numbers, times[-1], period.accuracy), numbers.size)
    decays = np.broadcast_to(period.decay, numbers.size)
    figures = np.empty((4, numbers.size, len(times)))
    for group in alike([sizes, decays], numbers.size):
        line = Line(float(times[-1]), int(sizes[group[0]]), float(decays[group[0]]))
        pieces = math.ceil(len(group) * line.size / kernel.most_at_once)
        for rows in np.array_split(group, min(len(group), pieces)):
            transforms = kernel.transforms(line, numbers.take(rows), Pauses(line))
            figures[:, rows], shortfalls = _shortfall(kernel, _Solution(line, transforms), period)
            for place in np.flatnonzero(~(shortfalls <= 1)):
                row, own = rows[place : place + 1], transforms[:, place : place + 1]
                figures[:, row] = _refined(kernel, numbers.take(row), _Solution(line, own), period)
    work, stops, time_down, down = figures.swapaxes(1, 2) * (times > 0)[:, None]
    down = (down * np.exp(decays * times[:, None])).clip(0, 1)
    down[1 - down < period.accuracy / 2 * _SMALL_CHANCE] = 1
    whole = annuity(times[:, None], decays)
    time_down = time_down.clip(0, whole)
    return Course(METHOD, 1 - down, down, work, stops.clip(0), (whole - time_down, time_down))


def profile(kernel: Kernel, numbers: Numbers, end: float) -> Profile:
    """For one candidate. The caller judges its accuracy, by making it sharper."""
    line = Line(end, 2 * int(_first_size(kernel, numbers, end, ACCURACY)[0]))
    events = _events(kernel, line, numbers)
    outages = events.take(np.flatnonzero(np.abs(events.amounts[:, DOWN]) > _LEAST_OUTAGE))
    return _profile(kernel, numbers, line, outages)._replace(sudden=bool(events.amounts[:, STOPS].any()))


def _profile(kernel: Kernel, numbers: Numbers, line: Line, outages: Events) -> Profile:
    if line.size > min(_MOST, kernel.most_frequencies(numbers, line.end)):
        raise NotExactForSome("the outages of its parts are too brief to be set against each other")
    grid = np.linspace(0, line.end, line.size // 16 + 1)
    solution = _Solution(line, kernel.transforms(line, numbers, Pauses(line))).without(outages, grid)
    listed = solution.events or outages

    def at(times: Array) -> Chances:
        order = np.argsort(times)
        stops, down = line.invert(solution.transforms[STOPS:, 0], times)
        down[order] += listed.totals(times[order], line)[-1]
        return Chances(1 - down[:, None], down[:, None], stops[:, None])

    marks = np.concatenate([grid, listed.fixed, listed.latest])
    return Profile(METHOD, at, marks, sharper=lambda: _profile(kernel, numbers, Line(line.end, 4 * line.size), outages))
