"""Which shutdowns take place, and how long the plant runs between them, once their dates have begun to repeat."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...errors import NotExact, NotExactForSome
from ...numbers import Numbers, Slot
from ...periods import turns_of
from ...plant import Plant

#: The most dates that are gone through.
_MOST_DATES = 100_000
#: Dates this near, as a share of the shortest interval, are one moment.
_TIE = 1e-9
_TOO_LONG = "the dates of its shutdowns take too long to repeat"


class Due(NamedTuple):
    """Work at every `nth` of the shutdowns that have this place among the plant's."""

    shutdown: int
    nth: int


class Held(NamedTuple):
    """One shutdown that takes place. It is the `number`th of its own, and the plant then `runs` until the next."""

    shutdown: int
    number: int
    runs: float


@dataclass(frozen=True)
class Calendar:
    """The shutdowns `held` in each `period`. Their numbers are those of the first such period."""

    period: float
    held: list[Held]

    @property
    def running(self) -> float:
        """The share of time outside shutdowns."""
        return sum(held.runs for held in self.held) / self.period

    def rate(self, shutdown: int) -> float:
        return sum(held.shutdown == shutdown for held in self.held) / self.period

    def rate_of_any(self, shutdown: int, nths: set[int]) -> float:
        """Of the times that a shutdown's number is a multiple of one of these."""
        least = [nth for nth in nths if not any(nth % other == 0 for other in nths - {nth})]
        cycle = math.lcm(*least)
        if cycle > _MOST_DATES:
            raise NotExactForSome(_TOO_LONG)
        due = np.zeros(cycle, dtype=bool)
        for nth in least:
            due[::nth] = True
        return self.rate(shutdown) * float(due.mean())

    def whole_cycle(self, nths: Iterable[int]) -> tuple[int, Iterator[Held]]:
        """The periods after which work at these nths repeats, and the shutdowns in them."""
        periods = math.lcm(*nths)
        if periods * len(self.held) > _MOST_DATES:
            raise NotExactForSome(_TOO_LONG)
        return periods, self._through(periods)

    def is_always(self, work: Sequence[Due]) -> bool:
        """Whether some of this work is due at every shutdown."""
        return all(Due(held.shutdown, 1) in work for held in self.held)

    def runs_between(self, work: Sequence[Due]) -> dict[float, float]:
        """Each running time from one of these jobs to the next, and its rate. It is empty if none is ever due."""
        periods, shutdowns = self.whole_cycle(due.nth for due in work)
        runs = [0.0]
        for held in shutdowns:
            if any(due.shutdown == held.shutdown and held.number % due.nth == 0 for due in work):
                runs.append(0.0)
            runs[-1] += held.runs
        before, *runs = runs
        if runs:
            runs[-1] += before
        lengths = Counter(float(f"{run:.12g}") for run in runs)
        return {run: times / (periods * self.period) for run, times in lengths.items()}

    def _through(self, periods: int) -> Iterator[Held]:
        each_period = Counter(held.shutdown for held in self.held)
        for period in range(periods):
            for held in self.held:
                yield held._replace(number=held.number + period * each_period[held.shutdown])


def slots_of(plant: Plant) -> list[Slot]:
    """The numbers that a plant's calendar depends on."""
    slots = [slot for it in plant.shutdowns for slot in (it.every, it.first, *it.takes.slots)]
    return [slot for slot in slots if slot is not None]


def calendar_of(plant: Plant, numbers: Numbers) -> Calendar:
    """Of the batch's first candidate.

    Once every shutdown has had its first date, the dates repeat with the intervals' common multiple. What takes place
    repeats from the first shutdown that falls on the same point of that period as an earlier one.
    """
    for it in plant.shutdowns:
        if not it.takes.fixed:
            raise NotExact(f'the length of the shutdown "{it.name}" is not fixed (shutdowns.takes)')
    intervals = [numbers.first(it.every) for it in plant.shutdowns]
    firsts = [numbers.first(it.first_date) for it in plant.shutdowns]
    lengths = [numbers.first(it.takes.slots[0]) for it in plant.shutdowns]
    tie = _TIE * min(intervals)
    dates_a_period = _dates_a_period(intervals)
    starts: list[tuple[float, int, int]] = []
    seen: dict[tuple[int, int], int] = {}
    times_held = [0] * len(intervals)
    for date, shutdown, turn in _taking_place(intervals, firsts, lengths, tie):
        times_held[shutdown] += 1
        starts.append((date, shutdown, times_held[shutdown]))
        if date >= max(firsts):
            earlier = seen.setdefault((shutdown, turn % dates_a_period[shutdown]), len(starts) - 1)
            if earlier < len(starts) - 1:
                return _repeating(starts[earlier:], lengths, tie)
    raise NotExactForSome(_TOO_LONG)


def _dates_a_period(intervals: list[float]) -> list[int]:
    """How many dates each shutdown has in the intervals' common multiple."""
    shortest = min(intervals)
    ratios = [ratio for interval in intervals if (ratio := turns_of(interval, shortest))]
    turns = math.lcm(*(ratio.numerator for ratio in ratios))
    if len(ratios) < len(intervals) or turns > _MOST_DATES:
        raise NotExactForSome(_TOO_LONG)
    return [int(turns / ratio) for ratio in ratios]


def _taking_place(
    intervals: list[float], firsts: list[float], lengths: list[float], tie: float
) -> Iterator[tuple[float, int, int]]:
    """The date, the shutdown and its turn. Of those with one date, the longest interval takes place."""
    turns = [0] * len(intervals)
    ranked = sorted(range(len(intervals)), key=lambda shutdown: -intervals[shutdown])
    free_from = -math.inf
    for _ in range(_MOST_DATES):
        dates = [first + turn * interval for first, turn, interval in zip(firsts, turns, intervals, strict=True)]
        shutdown = next(it for it in ranked if dates[it] <= min(dates) + tie)
        if dates[shutdown] >= free_from:
            yield dates[shutdown], shutdown, turns[shutdown]
            free_from = dates[shutdown] + max(lengths[shutdown] - tie, 2 * tie)
        turns[shutdown] += 1


def _repeating(starts: list[tuple[float, int, int]], lengths: list[float], tie: float) -> Calendar:
    """From the starts of one period, and the first of the next."""
    held = []
    for (date, shutdown, number), (following, *_) in pairwise(starts):
        held.append(Held(shutdown, number, following - date - lengths[shutdown]))
    if min(it.runs for it in held) <= tie:
        raise NotExactForSome("one of its shutdowns begins just as another ends")
    return Calendar(starts[-1][0] - starts[0][0], held)
