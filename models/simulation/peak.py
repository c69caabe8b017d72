"""The peak chance of being down, by looking at simulated plants just before and after each date and test."""

import math

import numpy as np

from ..numbers import Array, Numbers
from ..plant import Plant
from ..solvers.dated.clocks import calendars_of
from ..solvers.dated.cycles import dates_of, families_of
from .kernel import IS_UP
from .runner import Runner
from .scales import scales_of
from .trials import BLOCKS

_MOST_PHASES, _MOST_LOOKS = 512, 2048
#: As a share of the cycle.
_BESIDE = 1e-7
#: With fewer plants seen down at the peak, it is not known.
_FEWEST = 20


def simulated_peak(plant: Plant, numbers: Numbers, runner: Runner, events: float) -> Array | None:
    """In each block of histories, from about this many events in all.

    None if the dates do not soon repeat, or the events are too few.
    """
    calendars = [it for part in plant.components_and_modes for it in calendars_of(part).values()]
    family, *others = families_of(calendars, numbers)
    period = family.period
    if others or len(phases := _phases(plant, numbers, period)) > _MOST_PHASES:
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
    """On both sides of each date in the cycle, of the mean end of its test, and of the end of a fixed repair."""
    times = []
    for part in plant.components_and_modes:
        tests = {0.0, *(float(stage.inspection.takes.mean(numbers)[0]) for stage in part.stages)}
        repairs = {0.0, *(numbers.first(it.takes.slots[0]) for it in part.used_repairs if it.takes.fixed)}
        lags = {test + repair for test in tests for repair in repairs}
        for first, interval in (dates_of(calendar, numbers) for calendar in calendars_of(part).values()):
            times += [first + lag + interval * np.arange(round(period / interval)) for lag in lags]
    shares = np.unique(np.round(np.concatenate(times) / period % 1, 9) % 1)
    return np.asarray(period * np.sort(np.add.outer(shares, [-_BESIDE, _BESIDE]).ravel()))
