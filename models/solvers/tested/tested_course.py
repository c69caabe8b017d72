"""One proof-tested unit from new, date by date. `proof_tests.py` has its long run, and says which units are meant.

A cycle begins when a test ends with a repair, and lasts until the next such test. Let c(k, y) be the chance of a state
at the phase y of a cycle's kth interval, and rₙ the chance that a cycle begins with the plant's nth interval. Then the
chance of that state is c₀(n, y) + Σₘ rₘ·c(n − m, y), where c₀ is for the cycle that begins with the new unit, and r
obeys the same equation. Every term is positive, so small chances keep their digits.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ... import limits
from ...components import Component, Repair
from ...distributions import FAMILIES
from ...errors import NotExactForSome
from ...laws import Law
from ...numbers import Array, Numbers
from ...plant import Plant
from ...values import NONE, Choice, Time, first_chance
from ..batches import courses_joined
from ..outcome import Chances, Course, Period, Profile, Span
from ..quadrature import gauss, nodes_between
from ..renewal_cycle import outcomes
from .proof_tests import QUANTILES, kind_of

METHOD = "test_dates"
_ORDER = 12
_MOST_ENTRIES = 20_000_000
#: Dates this close, as a share of the interval, are one moment.
_TIE = 1e-9


class _States(NamedTuple):
    """Chances within a cycle. A unit that is `held` by a test works, but is out. `failing` is a rate."""

    running: Array
    held: Array
    unseen: Array
    failing: Array


def applies(component: Component) -> bool:
    return kind_of(component) is not None


def course(plant: Plant, numbers: Numbers, period: Period) -> Course:
    """Its `stops` are only those that tests cause, and it leaves the rest to the integral of its profile."""
    end = float(period.times[-1])
    each = []
    for row, one in enumerate(numbers.pieces(1)):
        rows = np.array([row])
        each.append((rows, _Tested(plant.components[0], one, end).course(period.take(rows))))
    return courses_joined(each, numbers.size)


def profile(plant: Plant, numbers: Numbers, span: Span) -> Profile:
    unit = _Tested(plant.components[0], numbers, span.end)
    return Profile(METHOD, unit.at, unit.marks, sudden=bool(unit.stopping.any()))


class _Tested:
    """For one candidate. Interval n ends with test n, and its phase runs from the end of the test before."""

    def __init__(self, component: Component, numbers: Numbers, end: float) -> None:
        kind = kind_of(component)
        assert kind
        long_run = kind(component, numbers)
        self._component, self._numbers = component, numbers
        self._test = component.stages[0].inspection
        self._interval, self._runs, self._phases = long_run.interval, long_run.runs, long_run.marks
        self._offline = long_run.stops_for_tests
        self._origin = long_run.origin - self._interval
        self._lives = component.lives
        self._ageless = all(life.memoryless for life in self._lives)
        self._kept = first_chance(self._test.then, NONE, numbers)
        self._count = max(math.floor((end - self._origin) / self._interval + _TIE) + 1, 1)
        if self._count > limits.TESTS:
            raise NotExactForSome(f"{component.title} is tested more than {limits.TESTS:,} times")

    def _chances(self, choice: Choice) -> list[tuple[Repair | None, float]]:
        return [(repair, self._numbers.first(chance)) for repair, chance in outcomes(self._component, choice)]

    @cached_property
    def _mends(self) -> list[tuple[Repair, float]]:
        """The repairs of a failure, each with its chance. Two ways to fail are both exponential."""
        rates = [self._numbers.first(life.slots[0]) if self._ageless else 1.0 for life in self._lives]
        return [
            (repair, chance * rate / sum(rates))
            for choice, rate in zip(self._component.failure_choices, rates, strict=True)
            for repair, chance in self._chances(choice)
            if repair
        ]

    def _hazards(self, age: Array) -> tuple[Array, Array]:
        """H and the hazard rate."""
        age = np.maximum(age, 1e-300)
        both = np.sum([FAMILIES[life.family].hazards(age, *life.values(self._numbers)) for life in self._lives], axis=0)
        return both[0], both[1] / age

    def _since(self, start: Array | float, k: Array, y: Array) -> _States:
        """At the phase y of the kth interval, for a unit that began to run at the time `start` of the cycle."""
        interval, runs = self._interval, self._runs
        first_test = np.maximum(np.ceil((start - runs) / interval - _TIE), 0)
        tests = np.maximum(k - first_test, 0)
        in_test = self._offline & (k >= first_test) & (y >= runs)
        idle = self._offline * (interval - runs)
        age = k * interval + y - start - idle * tests - in_test * (y - runs)
        passed = np.where(tests > 0, (k - 1) * interval + runs - start - idle * (tests - 1), 0.0)
        hazard, rate = self._hazards(age)
        before = np.where(passed > 0, self._hazards(passed)[0], 0.0)
        uncalled = (age >= -_TIE * interval) * self._kept**tests
        working = uncalled * np.exp(-hazard)
        unseen = uncalled * np.exp(-before) * -np.expm1(np.minimum(before - hazard, 0))
        return _States(working * ~in_test, working * in_test, unseen, working * ~in_test * rate)

    def _after(self, takes: Time, k: Array, y: Array) -> tuple[_States, Array]:
        """The states after a repair that began with the cycle, and the chance that it is still going on."""
        values, elapsed = takes.values(self._numbers), k * self._interval + y
        if takes.fixed:
            return self._since(values[0], k, y), (elapsed < values[0] - _TIE * self._interval).astype(float)
        family = FAMILIES[takes.family]
        marks = np.concatenate([[0], family.time_at(QUANTILES, *values), *family.kinks(*values)])
        turns = np.arange(marks.max() // self._interval + 1)[:, None] * self._interval
        marks = np.unique(np.concatenate([marks, (turns + self._runs).ravel(), (turns + self._interval).ravel()]))
        if elapsed.size * len(marks) * _ORDER > _MOST_ENTRIES:
            raise NotExactForSome(f"a repair of {self._component.title} can last many test intervals")
        edges = np.minimum(marks, elapsed[..., None])
        ends, widths = nodes_between(edges, _ORDER)
        hazard, scaled_rate = family.hazards(np.maximum(ends, 1e-300), *values)
        shares = np.exp(-hazard) * scaled_rate * widths / np.maximum(ends, 1e-300) + 1e-300
        lasting = np.where(edges > 0, np.exp(-family.hazards(np.maximum(edges, 1e-300), *values)[0]), 1.0)
        chances = -np.diff(lasting)[..., None] * shares / shares.sum(axis=-1, keepdims=True)
        states = self._since(ends, k[..., None, None], y[..., None, None])
        return _States._make((chances * it).sum(axis=(-2, -1)) for it in states), lasting[..., -1]

    @cached_property
    def _cycle(self) -> Array:
        """The states and then the chance of being under repair, as (state, interval, phase).

        The phases are the nodes of each panel, and last of all the start of the test. Once every repair has ended, an
        ageless unit's intervals differ only by the chance of passing one.
        """
        y = np.append(nodes_between(self._phases, _ORDER)[0].ravel(), self._runs)
        longest = max(Law.of(repair.takes, self._numbers).time_at(QUANTILES[-1]) for repair, _ in self._mends)
        own = min(self._count, int(longest / self._interval) + 3) if self._ageless else self._count
        if self._count * len(y) > _MOST_ENTRIES / 10:
            raise NotExactForSome(f"{self._component.title} is tested too often to follow")
        k, phases = np.broadcast_arrays(np.arange(own)[:, None], y)
        table = np.zeros((5, own, len(y)))
        for repair, chance in self._mends:
            states, repairing = self._after(repair.takes, k, phases)
            table += chance * np.array([*states, repairing])
        wears_for = self._runs if self._offline else self._interval
        passing = np.exp(-self._hazards(np.array([wears_for]))[0])
        later = table[:, -1:] * passing ** np.arange(1, self._count - own + 1)[:, None]
        return np.concatenate([table, later], axis=1)

    @cached_property
    def _at_tests(self) -> tuple[Array, Array, Array]:
        """For each test: the chances that it finds the unit working, that it finds it failed, and of a cycle before."""
        dates = np.arange(self._count, dtype=float)
        first = self._since(-self._origin, dates, np.full(self._count, self._runs))
        found = np.array([first.running + first.held, first.unseen])
        running, held, unseen, _, _ = self._cycle[..., -1]
        in_cycle, begun = np.array([running + held, unseen]), np.zeros(self._count)
        for date in range(1, self._count):
            begun[date] = found[1, date - 1] + (1 - self._kept) * found[0, date - 1]
            found[:, date:] += begun[date] * in_cycle[:, : self._count - date]
        return found[0], found[1], begun

    @cached_property
    def _series(self) -> Array:
        """The later cycles' chances of being up and down and rate of failing, as (those, interval, panel, term)."""
        running, held, unseen, failing, repairing = self._cycle[..., :-1]
        cycle = np.array([running, held + unseen + repairing, failing])
        begun, total = self._at_tests[2], np.empty(cycle.shape)
        for date in range(self._count):
            total[:, date] = begun[date::-1] @ cycle[:, : date + 1]
        return np.asarray(total.reshape(3, self._count, -1, _ORDER) @ gauss(_ORDER)[2])

    @property
    def _dates(self) -> Array:
        return self._origin + self._runs + self._interval * np.arange(self._count)

    @property
    def marks(self) -> Array:
        return (self._dates[:, None] - self._runs + self._phases).ravel()

    @property
    def stopping(self) -> Array:
        """The chance that each test stops a working unit."""
        return self._at_tests[0] * (1.0 if self._offline else 1 - self._kept)

    def at(self, times: Array) -> Chances:
        """Events at a time have happened by then."""
        tie = _TIE * self._interval
        k = np.floor((times - self._origin + tie) / self._interval)
        y = np.maximum(times - self._origin - k * self._interval, 0)
        y = np.where(np.abs(y - self._runs) < tie, self._runs, y)
        first = self._since(-self._origin, k, y)
        panel = np.minimum(np.searchsorted(self._phases, y + tie, "right"), len(self._phases) - 1) - 1
        place = 2 * (y - self._phases[panel]) / np.diff(self._phases)[panel] - 1
        terms = self._series[:, k.clip(0, self._count - 1).astype(int), panel]
        up, down, failing = (terms * legendre.legvander(place.clip(-1, 1), _ORDER - 1)).sum(axis=2).clip(0)
        columns = (up + first.running, down + first.held + first.unseen, failing + first.failing)
        return Chances._make(column[:, None] for column in columns)

    def course(self, period: Period) -> Course:
        working, failed, _ = self._at_tests
        mend, renewal = (
            sum(chance * self._numbers.first(repair.cost) for repair, chance in repairs if repair)
            for repairs in (self._mends, self._chances(self._test.then))
        )

        def so_far(dates: Array, amounts: Array) -> Array:
            sums = np.append(0, np.cumsum(amounts * np.exp(-period.decay * dates)))
            return np.asarray(sums[np.searchsorted(dates, period.times + _TIE * self._interval), None])

        tests = so_far(self._dates, (working + failed) * self._numbers.first(self._test.cost))
        repairs = so_far(self._dates + self._interval - self._runs, failed * mend + working * renewal)
        up, down, _ = self.at(period.times)
        return Course(METHOD, up, down, tests + repairs, so_far(self._dates, self.stopping))
