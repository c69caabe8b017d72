"""When a crew is at work. Day 0 is a Monday, 1 January, and every year has 365 days."""

import math

from ..compiled import helper, inline
from ..tables import TIE, CrewRow

DAYS_A_YEAR = 365
#: The day of the year on which each month but January begins.
MONTH_STARTS = (31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334)
_ALL_MONTHS = 2**12 - 1


@inline
def _has_shift(crew: CrewRow, day: int) -> bool:
    if not (crew.days >> (day % 7)) & 1:
        return False
    if crew.months == _ALL_MONTHS:
        return True
    month = 0
    for start in MONTH_STARTS:
        month += day % DAYS_A_YEAR >= start
    return bool((crew.months >> month) & 1)


@helper
def look_up(crew: CrewRow, values: list[float], now: float) -> None:
    """Notes whether the crew is at work, and until when. Shifts with no break between them are one, up to a year."""
    opens, lasts, length = values[crew.opens], values[crew.lasts], values[crew.day]
    day = math.floor((now * TIE - opens) / length)  # the last on which a shift may have begun
    crew.at_work = _has_shift(crew, day) and now * TIE < day * length + opens + lasts
    if crew.at_work:
        last = day + DAYS_A_YEAR
        while lasts * TIE >= length and day < last and _has_shift(crew, day + 1):
            day += 1
        crew.until = day * length + opens + lasts
        return
    day += 1
    while not _has_shift(crew, day):
        day += 1
    crew.until = day * length + opens
