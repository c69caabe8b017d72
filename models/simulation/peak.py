"""The peak chance of being down, by looking at simulated plants just before and after each date and test."""

import math

import numpy as np

from .. import limits
from ..laws import Law
from ..numbers import Array, Numbers
from ..plant import Plant
from ..solvers.dated.clocks import calendars_of
from ..solvers.dated.cycles import dates_of, families_of
from .run import IS_UP
from .runner import Runner
from .scales import scales_of
from .trials import BLOCKS

_MOST_LOOKS = 2048
#: As a share of the cycle.
_BESIDE = 1e-7
#: The cumulative hazards of a repair's time at which it is looked at.
_EARLY = np.array([1e-4, 0.01, 0.04, 0.1, 0.2, 0.4])
#: With fewer plants seen down at the peak, it is not known.
_FEWEST = 20


def simulated_peak(plant: Plant, numbers: Numbers, runner: Runner, events: float) -> Array | None:
    """In each block of histories, from about this many events in all.

    None if the dates do not soon repeat, or the events are too few.
    """
    calendars = [it for part in plant.components_and_modes for it in calendars_of(part).values()]
    family, *others = families_of(calendars, numbers)
    period = family.period
    if others or len(phases := _phases(plant, numbers, period)) > limits.PEAK_MOMENTS:
        return None
    forgetting = scales_of(plant, numbers).memory * (8 if plant.ages else 1)
    unseen = 2 + math.ceil((forgetting + max(dates.first for dates in family.dates.values())) / period)
    each_cycle = runner.pilot(unseen * period)[0] * period + len(phases) / 4
    cycles = int(min(_MOST_LOOKS // len(phases), events / BLOCKS / each_cycle - unseen))
    if cycles < 1:
        return None
    histories = int(events / BLOCKS / each_cycle / (unseen + cycles))
    looks = np.add.outer(period * np.arange(unseen, unseen + cycles), phases).ravel()
    if (run := runner.run(BLOCKS, max(histories, 1), looks, 2 * events, from_start=True)) is None:
        return None
    seen = cycles * run.histories
    down = 1 - run.totals[..., IS_UP].reshape(BLOCKS, cycles, len(phases)).sum(axis=1) / seen
    highest = down[:, down.mean(axis=0).argmax()]
    if highest.sum() * seen < _FEWEST:
        return None
    return np.asarray(highest)


def _phases(plant: Plant, numbers: Numbers, period: float) -> Array:
    """On both sides of each date in the cycle, of the mean end of its test, and of the end of a fixed repair.

    The chance goes on rising after a test until repairs end faster than units fail, so there are also some looks while
    the first of the other repairs end.
    """
    jumps, bends = list[Array](), [np.empty(0)]
    for part in plant.components_and_modes:
        tests = np.unique([0.0, *(stage.inspection.takes.mean(numbers)[0] for stage in part.stages)])
        times = {repair.takes for repair in part.used_repairs}
        fixed = np.unique([0.0, *(numbers.first(time.slots[0]) for time in times if time.fixed)])
        early = [Law.of(time, numbers).times_at(_EARLY) for time in times if not (time.fixed or time.memoryless)]
        for first, interval in (dates_of(calendar, numbers) for calendar in calendars_of(part).values()):
            ends = np.add.outer(first + interval * np.arange(round(period / interval)), tests)
            jumps.append(np.add.outer(ends, fixed).ravel())
            bends += [np.add.outer(ends[:, -1], lags).ravel() for lags in early]
    beside = np.add.outer(_shares(jumps, period), [-_BESIDE, _BESIDE]).ravel()
    return np.asarray(period * np.sort(np.append(beside, _shares(bends, period))))


def _shares(times: list[Array], period: float) -> Array:
    return np.unique(np.round(np.concatenate(times) / period % 1, 9) % 1)
