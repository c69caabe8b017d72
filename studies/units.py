"""Units of time, and the one in which a duration reads best."""

import math

HOURS_PER_YEAR = 8760.0

_SPELLINGS = {
    1 / 3600: "s sec secs second seconds",
    1 / 60: "min mins minute minutes",
    1.0: "h hr hrs hour hours",
    24.0: "d day days",
    168.0: "w wk wks week weeks",
    HOURS_PER_YEAR / 12: "mo month months",
    HOURS_PER_YEAR: "y yr yrs year years",
}

#: The length in hours of each unit, by its lower-case spelling.
HOURS = {word: hours for hours, words in _SPELLINGS.items() for word in words.split()}

#: Measures of use that may stand for time. They cannot be turned into hours or years.
USAGE = ("km", "mi", "miles", "cycles", "starts", "operations", "revolutions", "tonnes")

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS: tuple[str, ...] = ("January", "February", "March", "April", "May", "June", "July", "August", "September")
MONTHS += ("October", "November", "December")

#: Each unit that durations are told in, with the hours below which it is used.
_NATURAL = (("s", 1 / 60), ("min", 1.0), ("h", 72.0), ("days", 2400.0), ("weeks", HOURS_PER_YEAR))


def natural_unit(hours: float) -> str:
    """The unit that suits a duration of this size."""
    return next((unit for unit, below in _NATURAL if abs(hours) < below), "years")


def plainest_unit(hours: float) -> str:
    """The natural unit, unless the duration is a whole number of a longer one: 6 months, not 26.07 weeks."""
    natural = natural_unit(hours)
    for unit in ("years", "months", "weeks", "days"):
        count = hours / HOURS[unit]
        if HOURS[unit] >= HOURS[natural] and math.isclose(count, round(count), rel_tol=1e-9):
            return unit
    return natural
