"""How much of the calendar a crew's hours cover, for one candidate. `rules/hours.py` keeps them in the kernels."""

from functools import lru_cache

import numpy as np

from .numbers import Flags, Numbers
from .plant import Plant
from .rules.hours import DAYS_A_YEAR, MONTH_STARTS
from .sharing import Hours

DAYS_A_WEEK = 7
#: After this many days, the days of the week fall on the same dates again.
_REPEATS = DAYS_A_WEEK * DAYS_A_YEAR


@lru_cache(maxsize=256)
def _has_shift(hours: Hours) -> Flags:
    """For each day, until they repeat."""
    days = np.arange(_REPEATS)
    months = np.searchsorted(MONTH_STARTS, days % DAYS_A_YEAR, side="right")
    return np.asarray(np.isin(days % DAYS_A_WEEK, hours.days) & np.isin(months, hours.months))


def _lengths(hours: Hours, numbers: Numbers) -> tuple[float, float, float]:
    return numbers.first(hours.opens), numbers.first(hours.lasts), numbers.first(hours.day)


def seasons(plant: Plant, numbers: Numbers) -> list[float]:
    """The periods of its crews' hours, the longest first."""
    return sorted({_period(crew.hours, numbers) for crew in plant.crews if crew.hours}, reverse=True)


def is_seasonal(hours: Hours) -> bool:
    return len(hours.months) < 12


def _period(hours: Hours, numbers: Numbers) -> float:
    """A year if the crew keeps to a season, and else a week."""
    return numbers.first(hours.day) * (DAYS_A_YEAR if is_seasonal(hours) else DAYS_A_WEEK)


def share_at_work(hours: Hours, numbers: Numbers) -> float:
    _, lasts, day = _lengths(hours, numbers)
    return float(_has_shift(hours).mean()) * lasts / day


def longest_break(hours: Hours, numbers: Numbers) -> float:
    _, lasts, day = _lengths(hours, numbers)
    days = np.flatnonzero(_has_shift(hours))
    return float(np.diff(days, append=days[0] + _REPEATS).max()) * day - lasts


def time_at_work(hours: Hours, numbers: Numbers, end: float) -> float:
    """From time 0 to the end. The shift of the day before time 0 may reach past it."""
    opens, lasts, day = _lengths(hours, numbers)
    shifts = _has_shift(hours)
    repeats, rest = divmod(end, _REPEATS * day)
    days = np.arange(-1, _REPEATS)
    starts = days[shifts[days]] * day + opens
    within = (starts + lasts).clip(0, rest) - starts.clip(0, rest)
    return float(repeats * shifts.sum() * lasts + within.sum())
