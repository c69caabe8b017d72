"""The peak chance of being down, by looking at simulated plants just before and just after each date of their cycle."""

import math
from collections.abc import Iterable
from itertools import product

import numpy as np

from ..numbers import Array, Numbers
from ..plant import Plant
from ..solvers.dated.clocks import Calendar, calendars_of
from ..solvers.dated.cycles import Family, families_of
from ..tables import DATE
from ..values import Time
from .kernel import IS_UP
from .runner import Runner
from .scales import scales_of
from .trials import BLOCKS, error_of

_MOST_PHASES, _MOST_LOOKS = 512, 2048
#: As a share of the cycle.
_BESIDE = 1e-7
#: With fewer plants seen down at the peak, it is not known.
_FEWEST = 20


def simulated_peak(plant: Plant, numbers: Numbers, runner: Runner, events: float) -> tuple[float, float] | None:
    """With its standard error, from about this many events. The greatest of several estimates errs on the high side.

    None if the dates do not soon repeat, or the events are too few.
    """
    calendars = [it for part in plant.components_and_modes for it in calendars_of(part).values()]
    family, *others = families_of(calendars, numbers)
    phases = _phases(family, _work_ends(plant, numbers))
    if others or len(phases) > _MOST_PHASES:
        return None
    period = family.period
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
    return float(highest.mean()), float(error_of(highest))


def _work_ends(plant: Plant, numbers: Numbers) -> list[tuple[Calendar, float]]:
    """How long after a date a test of fixed length ends, and a repair of fixed length that follows it.

    Failures go on meanwhile, so the chance of being down may be greatest just before such an end.
    """
    found: list[tuple[Calendar, float]] = []
    for part in plant.components_and_modes:
        calendars = [it for clock, it in calendars_of(part).items() if clock != DATE]
        tests = _fixed_lengths((stage.inspection.takes for stage in part.stages), numbers)
        repairs = _fixed_lengths((repair.takes for repair in part.repairs), numbers)
        found += product(calendars, map(sum, product(tests, {0.0, *repairs})))
    return found


def _fixed_lengths(times: Iterable[Time], numbers: Numbers) -> set[float]:
    return {numbers.first(time.slots[0]) for time in times if time.fixed}


def _phases(family: Family, lengths: list[tuple[Calendar, float]]) -> Array:
    dates = {
        calendar: it.first + it.interval * np.arange(round(family.period / it.interval))
        for calendar, it in family.dates.items()
    }
    ends = [dates[calendar] + length for calendar, length in lengths if calendar in dates]
    shares = np.unique(np.round(np.concatenate([*dates.values(), *ends]) / family.period % 1, 9) % 1)
    return np.asarray(family.period * np.sort(np.add.outer(shares, [-_BESIDE, _BESIDE]).ravel()))
