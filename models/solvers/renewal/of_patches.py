"""A unit with minimal repairs as a renewal process. `minimal_repair.py` has its long run.

Patches leave the hazard as it was, so by the running time t their number is Poisson, with the mean Λ(t) = q·H(t) for
the share q of failures that are patched. Each puts the calendar off by a pause of transform g. So whatever happens at
the running time t has the transform exp(−st) · Σₖ gᵏ · exp(−Λ) Λᵏ / k!.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...components import Component, Repair
from ...distributions import FAMILIES
from ...errors import NotExact, NotExactForSome
from ...numbers import Array, Numbers, Slot
from ...values import INSTANT
from ..chains.clock import Clock
from ..minimal_repair import is_patched_or_renewed
from ..renewal_cycle import outcomes, repairs_in, ways_to_fail
from .clocks import Masses, Pauses, lasting, masses_of
from .dates import Moves
from .laplace import REACH, Complex, Line
from .process import DOWN, START, STOPS, WORK, Kernel, Process
from .repairs import Stop, add_stop_moves, add_stops

#: On a calendar, every cycle but the first is short by the planned work.
_LATER = 1
#: The most patches that are expected in a cycle: of those that take time, and of all.
_MOST_TIMED, _MOST_PATCHES = 400, 600
#: The most frequencies times numbers of patches.
_MOST_WORK = 2_000_000


class _Outcome(NamedTuple):
    """What is done, with some chance, when the clock at this place runs out."""

    clock: int
    repair: Repair
    chance: Slot


def applies(component: Component) -> bool:
    mends = repairs_in(component, *component.failure_choices)
    return is_patched_or_renewed(component) and any(repair and repair.is_minimal for repair in mends)


class PatchKernel(Kernel):
    def __init__(self, component: Component) -> None:
        planned = component.preventive
        self._lives = component.lives
        self._planned = planned
        self._jobs = [(repair, it) for repair, it in outcomes(component, planned.do) if repair] if planned else []
        self._mends = [
            _Outcome(clock, repair, chance)
            for clock, way in enumerate(ways_to_fail(component))
            for repair, chance in outcomes(component, way.remedy)
            if repair
        ]
        self._timed = [it for it in self._mends if it.repair.is_minimal and it.repair.takes != INSTANT]
        self._dated = planned is not None and planned.calendar
        if len({it.repair.takes for it in self._timed}) > 1:
            raise NotExact(f"{component.title} has minimal repairs of different lengths")
        self._patch_takes = self._timed[0].repair.takes if self._timed else INSTANT
        only_patched = all(it.repair.is_minimal for it in self._mends)
        one_length = len(self._jobs) == 1 and self._jobs[0][0].takes.fixed
        if self._dated and (self._timed or not only_patched or not one_length):
            raise NotExact(
                f"{component.title} has work on calendar dates, and other repairs that take time or renew it"
            )
        self._title = component.title

    def most_frequencies(self, numbers: Numbers, end: float) -> float:
        patches = self._patches(numbers, np.minimum(self.beat(numbers), REACH * end))
        return _MOST_WORK / _most_patches(float(patches.max()))

    def _stop(self, repair: Repair) -> Stop:
        return repair, _LATER if self._dated else START

    def _stops(self) -> set[Stop]:
        repairs = [it.repair for it in self._mends if not it.repair.is_minimal]
        return {self._stop(repair) for repair in (*repairs, *(job for job, _ in self._jobs))}

    def _deadlines(self, numbers: Numbers) -> Iterator[tuple[int, Array]]:
        """Each state in which a cycle begins, and the running time until its planned work."""
        if self._planned is None:
            yield START, np.full(1, np.inf)
            return
        interval = self._planned.after.mean(numbers)
        yield START, interval
        if self._dated:
            rest = interval - self._jobs[0][0].takes.mean(numbers)
            if (rest <= 0).any():
                raise NotExactForSome(f"the planned work on {self._title} outlasts its interval")
            yield _LATER, rest

    def _clocks(self, numbers: Numbers, among: list[_Outcome]) -> list[Clock]:
        """Each weighs its hazard by the chance of these outcomes."""
        clocks = []
        for place, life in enumerate(self._lives):
            weight = sum((numbers[it.chance] for it in among if it.clock == place), np.zeros(1))
            clocks.append(Clock(life.family, life.values(numbers), weight))
        return clocks

    def _ending(self, numbers: Numbers) -> list[Clock]:
        return self._clocks(numbers, [it for it in self._mends if not it.repair.is_minimal])

    def _patches(self, numbers: Numbers, time: Array) -> Array:
        """Λ, at a running time for each candidate."""
        mean = np.zeros(1)
        for clock in self._clocks(numbers, self._timed):
            mean = mean + clock.weight * FAMILIES[clock.family].hazards(time, *clock.values)[0]
        return mean

    def beat(self, numbers: Numbers) -> Array:
        return next(self._deadlines(numbers))[1]

    def transforms(self, line: Line, numbers: Numbers, pauses: Pauses) -> Complex:
        process = Process(line, numbers.size * pauses.size)
        ends, stay = pauses.of(self._patch_takes, numbers)
        for state, deadline in self._deadlines(numbers):
            race = masses_of(line, self._ending(numbers), deadline)
            failures = self._failures(line, numbers, race, ends)
            for clock, repair, chance in self._mends:
                failing = failures[clock] * numbers[chance][:, None]
                process.earn(state, STOPS, failing)
                if not repair.is_minimal:
                    process.lead(state, self._stop(repair), failing)
                    continue
                process.earn(state, WORK, failing * numbers[repair.cost][:, None])
                if repair.takes != INSTANT:
                    process.earn(state, DOWN, failing * stay)
            patches = self._patches(numbers, np.minimum(deadline, REACH * line.end))
            reached = race.lasts[:, None] * line.delay(deadline) * np.exp(patches[:, None] * (ends - 1))
            for repair, chance in self._jobs:
                process.earn(state, STOPS, reached * numbers[chance][:, None])
                process.lead(state, self._stop(repair), reached * numbers[chance][:, None])
        add_stops(process, self._stops(), pauses, numbers)
        return process.solve()

    def _failures(self, line: Line, numbers: Numbers, race: Masses, pauses: Complex) -> Complex:
        """The transform of each clock's failures in a cycle, by Horner's rule in the number of patches before."""
        weights = [clock.weight[:, None] for clock in self._clocks(numbers, self._timed)]
        mean = sum((weight * hazard for weight, hazard in zip(weights, race.hazards, strict=True)), np.zeros(1))
        endless = all(FAMILIES[life.family].endless for life in self._lives)
        if mean.max() > _MOST_TIMED or not (endless or np.max(race.hazards) < _MOST_PATCHES):
            raise NotExactForSome(f"{self._title} is patched hundreds of times between renewals")
        events = np.array(race.events)
        if not self._timed:
            return line.of_masses(race.times, events)
        total = np.zeros(1, complex)
        log_mean = np.log(mean + 1e-300)
        for count in reversed(range(_most_patches(float(mean.max())))):
            chance = np.exp(count * log_mean - mean - math.lgamma(count + 1))
            total = total * pauses + line.of_masses(race.times, events * chance)
        return total

    def moves(self, line: Line, numbers: Numbers, running: bool = False) -> Moves:
        moves = Moves(numbers, running)
        for state, deadline in self._deadlines(numbers):
            if not deadline[0] < REACH * line.end:
                continue
            mean = float(self._patches(numbers, deadline)[0])
            chance = float(lasting(self._ending(numbers), deadline)[0]) * math.exp(-mean)
            for count in range(_most_patches(mean) if self._timed else 1):
                after = moves.run(float(deadline[0])).then(moves.pause(self._patch_takes), count)
                for repair, share in self._jobs:
                    moves.add(state, chance * numbers.first(share), after, self._stop(repair), stops=1)
                chance *= mean / (count + 1)
        add_stop_moves(moves, self._stops())
        return moves


def _most_patches(mean: float) -> int:
    """A Poisson count of this mean is all but surely below this."""
    return int(mean + 7 * math.sqrt(mean) + 8)
