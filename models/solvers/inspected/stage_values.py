"""The kernel of the inspection solver: what becomes of a unit that enters a stage a time r before its inspection.

Let f and S be the density and survival of the stage's wear, each times the chance of no shock; T its interval;
c the chance that an inspection leaves the unit as it is; and V' the values of the next stage. Then

    V(r) = ∫₀ʳ f(t) V'(r − t) dt + c ∫ᵣʳ⁺ᵀ φ(t) V'(r + T − t) dt,   with φ(t) = Σₙ cⁿ f(t + nT),

plus the stage's own inspections and running time, which are the same sums and integrals over S. The values are the
chance of wearing out and the time then left until the inspection; and for each stage from the last to this one, its
inspections, its running time, and the integral of the time left while running. Times are in units of `shortest`.

The tail of φ is summed by Gregory's formula (see `series`), and V is held as Chebyshev series (see `piecewise`).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...compiled import helper, inline
from ...distributions.family import Law
from ...distributions.scalar import EXPONENTIAL, FIXED, hazards, kinked, time_at
from ..quadrature import gauss
from ..tails import FAR, GREGORY
from .piecewise import NODES, TERMS, Table, fit, panel_at, value

_TOLERANCE = 2e-6
#: The kinds of table, in the order of `Room`.
_OWN, _LATER, _REPEATED, _VALUES = range(4)
_DENSITY, _SURVIVAL = range(2)
#: Where a stage's own values stand, after those of the later stages.
_INSPECTIONS, _RUNNING, _TIME_LEFT = range(3)

_POINTS = 6
_AT, _WEIGHTS = gauss(_POINTS)[:2]


class Setting(NamedTuple):
    """One stage of one candidate. Values are needed for r up to `longest`, to a resolution of `grain`."""

    wear: Law
    shock: float
    interval: float
    carry_on: float
    hidden: bool
    shortest: float
    longest: float
    grain: float


class Room(NamedTuple):
    """Tables of (f, S), of their sums over later intervals, and of both together; the values; and scratch space."""

    own: Table
    later: Table
    repeated: Table
    values: Table
    shifts: Any
    weights: Any
    pending: Any
    samples: Any
    mass: Any
    moments: Any

    @classmethod
    def empty(cls, functions: int, panels: int = 4000, terms: int = 50_000) -> "Room":
        return cls(
            own=Table.empty(panels, 2),
            later=Table.empty(panels, 2),
            repeated=Table.empty(panels, 2),
            values=Table.empty(panels, functions),
            shifts=np.empty(terms),
            weights=np.empty(terms),
            pending=np.empty(panels),
            samples=np.empty((TERMS, functions)),
            mass=np.empty((2, functions)),
            moments=np.empty(TERMS),
        )


@helper
def _plan_sum(s: Setting, room: Room) -> int:
    """Shifts and weights that stand for Σₙ cⁿ g(x + T + nT). Far terms, where g is smooth, become an integral."""
    fading = -math.log(s.carry_on) + s.shock * s.interval
    terms = min(time_at(s.wear, FAR) / s.interval, FAR / fading) + 1
    spread = 1.0  # of the wear, in log time
    if s.wear[0] != EXPONENTIAL:
        spread = min(1.0, math.log(time_at(s.wear, math.e) / time_at(s.wear, 1.0)))
    direct = 4 + 8 / spread
    if kinked(s.wear) or fading > 0.2 or terms < 40 + 8 / spread:
        direct = terms
    if not direct + 100 < len(room.shifts):
        return -1
    count = int(direct)
    for n in range(count):
        room.shifts[n] = n + 1
        room.weights[n] = 1.0
    if direct < terms:
        for i in range(len(GREGORY)):
            room.shifts[count + i] = count + 1 + i
            room.weights[count + i] = GREGORY[i]
        start = math.log(count + 1)
        width = 1.2 * spread
        count += len(GREGORY)
        while start < math.log(terms):
            if count + _POINTS > len(room.shifts):
                return -1
            for i in range(_POINTS):
                room.shifts[count] = math.exp(start + width * _AT[i])
                room.weights[count] = room.shifts[count] * width * _WEIGHTS[i]
                count += 1
            start += width
    for n in range(count):
        room.weights[n] *= s.carry_on ** (room.shifts[n] - 1)
        room.shifts[n] *= s.interval
    return count


@inline
def _both_at(table: Table, panel: int, z: float) -> tuple[float, float]:
    """The density and the survival, by Clenshaw's recurrence on both at once."""
    series = table.series
    density = density_before = survival = survival_before = 0.0
    for k in range(TERMS - 1, 0, -1):
        density, density_before = 2 * z * density + (series[panel, _DENSITY, k] - density_before), density
        survival, survival_before = 2 * z * survival + (series[panel, _SURVIVAL, k] - survival_before), survival
    density = z * density - density_before + series[panel, _DENSITY, 0]
    survival = z * survival - survival_before + series[panel, _SURVIVAL, 0]
    return density, survival


@inline
def _add_moments(moments: Any, weight: float, z: float) -> None:
    """Adds weight·Tₖ(z) to each, by Tₖ₊₁ = 2z·Tₖ − Tₖ₋₁."""
    term = weight
    following = z * weight
    for k in range(TERMS):
        moments[k] += term
        term, following = following, 2 * z * following - term


@helper
def _overlap(
    s: Setting, room: Room, table: Table, after: Table, low: float, high: float, scale: float, row: int
) -> None:
    """Adds what happens between two ages, the second of which brings the inspection.

    Each Gauss rule covers a stretch that lies within one panel of `table` and one of `after`.
    """
    out = room.samples[row]
    moments = room.moments
    inherited = after.series.shape[1]
    last_panel = table.size[0] - 1
    running = time_left = 0.0
    age = low
    panel = panel_at(table, low)
    for next_panel in range(panel_at(after, high - low), -1, -1):
        end = high - after.edges[next_panel]
        stretch = 2 / (after.edges[next_panel + 1] - after.edges[next_panel])
        moments[:] = 0.0
        while age < end:
            left, right = table.edges[panel], table.edges[panel + 1]
            stop = end if panel == last_panel else min(end, right)
            for i in range(_POINTS):
                t = age + (stop - age) * _AT[i]
                weight = (stop - age) * _WEIGHTS[i]
                density, survival = _both_at(table, panel, (2 * t - left - right) / (right - left))
                running += weight * survival
                time_left += weight * survival * (high - t)
                _add_moments(moments, weight * density, (end - t) * stretch - 1)
            age = stop
            if stop == right and panel < last_panel:
                panel += 1
        for function in range(inherited):
            total = 0.0
            for k in range(TERMS):
                total += moments[k] * after.series[next_panel, function, k]
            out[function] += scale * total
    out[inherited + _RUNNING] += scale * running / s.shortest
    if s.hidden:
        out[inherited + _TIME_LEFT] += scale * time_left / (s.shortest * s.shortest)


@helper
def _enter(s: Setting, room: Room, after: Table, r: float, row: int) -> None:
    """V(r), into a row of the samples."""
    inherited = after.series.shape[1]
    room.samples[row, :] = 0.0
    _overlap(s, room, room.own, after, 0.0, r, 1.0, row)
    if s.carry_on > 0:
        _overlap(s, room, room.repeated, after, r, r + s.interval, s.carry_on, row)
    every_interval = room.repeated if s.carry_on > 0 else room.own
    room.samples[row, inherited + _INSPECTIONS] = value(every_interval, _SURVIVAL, r)
    if s.wear[0] == FIXED:
        lasts = s.wear[1]
        inspections = max(0.0, math.ceil((lasts - r) / s.interval))
        chance = s.carry_on**inspections * math.exp(-s.shock * lasts)
        time_left = r + inspections * s.interval - lasts
        for function in range(inherited):
            room.samples[row, function] += chance * value(after, function, time_left)


@inline
def _density_and_survival(s: Setting, x: float) -> tuple[float, float]:
    hazard, rate = hazards(s.wear, x)
    survival = math.exp(-hazard - s.shock * x)
    return rate * survival, survival


@helper
def _sample(kind: int, s: Setting, room: Room, after: Table, terms: int, opening: float, x: float, row: int) -> None:
    """The functions of this kind of table at x, into a row of the samples."""
    if kind == _VALUES:
        _enter(s, room, after, x, row)
        return
    density = survival = 0.0
    if kind == _LATER:
        for n in range(terms):
            later_density, later_survival = _density_and_survival(s, x + room.shifts[n])
            density += room.weights[n] * later_density
            survival += room.weights[n] * later_survival
    else:
        density, survival = _density_and_survival(s, x)
        if x < opening and s.wear[0] != FIXED:  # the density may be infinite at zero, so its mean stands in
            density = -math.expm1(-hazards(s.wear, opening)[0]) / opening
        if kind == _REPEATED:
            density += s.carry_on * value(room.later, _DENSITY, x)
            survival += s.carry_on * value(room.later, _SURVIVAL, x)
    room.samples[row, _DENSITY] = density
    room.samples[row, _SURVIVAL] = survival


@inline
def _sort_descending(edges: Any, count: int) -> None:
    """By insertion, since a helper may not allocate."""
    for i in range(1, count):
        while i > 0 and edges[i - 1] < edges[i]:
            edges[i - 1], edges[i] = edges[i], edges[i - 1]
            i -= 1


@helper
def _seed(kind: int, s: Setting, pending: Any, opening: float, end: float) -> int:
    """Lists, from the right, the edges that a search for rough panels could miss. Returns how many, or -1."""
    most = len(pending) // 2
    pending[0] = end
    pending[1] = opening if kind == _OWN or kind == _REPEATED else end
    count = 2
    x = s.shortest
    while x < end and count < most:
        pending[count] = x
        count += 1
        x *= 4

    early, middle, late = time_at(s.wear, 1e-4), time_at(s.wear, 0.7), time_at(s.wear, 25.0)
    sharp = kinked(s.wear) or late - early < 2 * s.interval
    repeats = kind != _OWN and s.carry_on > 0 and sharp  # a sum over intervals shows each mark once in every interval
    marks = (early, middle, late)
    if kinked(s.wear):
        marks = (s.wear[1], s.wear[2], s.wear[3])
    elif not repeats and kind == _LATER:
        marks = (0.0, 0.0, late)
    elif not repeats and late > 30 * early:
        marks = (0.0, middle, late)
    for mark in marks:
        x = mark
        if repeats:
            x -= s.interval * max(0.0, math.ceil((mark - end) / s.interval))
        while 0 < x <= end:
            if count > most:
                return -1
            pending[count] = x
            count += 1
            if not repeats:
                break
            x -= s.interval
    _sort_descending(pending, count)
    return count


@inline
def _is_rough(table: Table, panel: int, s: Setting, room: Room, left: float, right: float) -> bool:
    """Whether the last terms of a panel's series are large beside a function's mean so far."""
    guess, mass = room.mass[0], room.mass[1]
    span = max(right, s.shortest)
    weight = min(1.0, (right - left) / min(s.grain, span))
    rough = False
    for function in range(table.series.shape[1]):
        error = abs(table.series[panel, function, TERMS - 1]) + abs(table.series[panel, function, TERMS - 2])
        middle = abs(room.samples[TERMS // 2, function])
        level = max(guess[function], mass[function] + (right - left) * middle) / span
        rough |= error * weight > _TOLERANCE * level and error > 0.1 * _TOLERANCE * middle
    return rough


@helper
def _tabulate(kind: int, table: Table, s: Setting, room: Room, after: Table, terms: int, end: float) -> bool:
    """Splits panels, from the left, until the error of each is small beside the function's integral so far."""
    median = math.inf if s.wear[0] == FIXED else time_at(s.wear, 0.7)
    early = 0.9 * min(s.shortest, 1 / s.shock, median)
    opening = 1e-8 * early
    functions = table.series.shape[1]

    # Until the integral has grown, a guess at it stands in.
    guess, mass = room.mass[0], room.mass[1]
    guess[:] = 1e-18 * s.shortest if kind == _VALUES else 1e-40
    mass[:] = 0.0
    for x in (early, 0.9 * s.shortest):
        _sample(kind, s, room, after, terms, opening, x, 0)
        for function in range(functions):
            guess[function] = max(guess[function], 0.3 * x * abs(room.samples[0, function]))
    if kind != _VALUES:
        guess[_DENSITY] = min(guess[_DENSITY], 0.3)

    pending = room.pending  # a stack of right edges, with the nearest on top
    count = _seed(kind, s, pending, opening, end)
    panel = 0
    while 0 < count < len(pending) and panel < len(table.series):
        left, right = table.edges[panel], pending[count - 1]
        width = right - left
        if width <= 1e-14 * right:
            count -= 1
            continue
        for node in range(TERMS):
            _sample(kind, s, room, after, terms, opening, (left + right + width * NODES[node]) / 2, node)
        fit(table, panel, room.samples)
        if _is_rough(table, panel, s, room, left, right) and width > 1e-12 * right and right > opening:
            near_zero = left < right / 9
            pending[count] = right / 3 if near_zero else (left + right) / 2
            count += 1
            continue
        for function in range(functions):
            mass[function] += width * abs(room.samples[TERMS // 2, function])
        panel += 1
        count -= 1
        table.edges[panel] = right
    table.size[0] = panel
    return count == 0


def stage_values(s: Setting, room: Room, after: Table, tabulated: bool) -> bool:
    """Leaves V(T) in the first row of the samples and, if asked, V in `room.values`. False if the room is too small."""
    terms = _plan_sum(s, room) if s.carry_on > 0 else 0
    if terms < 0:
        return False
    tables = (room.own, room.later, room.repeated, room.values)
    wanted = (True, s.carry_on > 0, s.carry_on > 0, tabulated)
    for kind in range(len(tables)):
        end = s.longest if kind == _VALUES else s.longest + s.interval
        if wanted[kind] and not _tabulate(kind, tables[kind], s, room, after, terms, end):
            return False
    _enter(s, room, after, s.interval, 0)
    return True
