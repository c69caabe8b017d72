"""Reads lengths of time that are written in several parts, as programs export them."""

import re

from ..units import HOURS

_NUMBER = r"\d{1,12}(?:[.,]\d{1,9})?"
_CLOCK = r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?"
_PART = re.compile(rf"({_NUMBER}) ?([a-z]{{1,7}})(?:\(s\))?\.?(?:,? and |,? |:)?")
_LAST_CLOCK = re.compile(rf"\+?{_CLOCK}")
#: 1.04:30:00 is how .NET writes a day and four and a half hours.
_DAYS_AND_CLOCK = re.compile(r"(\d{1,6})[.: ]([01]\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d{1,9})?)")
_ISO = re.compile(
    "p(?=.)(?:(N)y)?(?:(N)m)?(?:(N)w)?(?:(N)d)?(?:t(?=.)(?:(N)h)?(?:(N)m)?(?:(N)s)?)?".replace("N", _NUMBER)
)
_ISO_UNITS = ("y", "mo", "w", "d", "h", "min", "s")
_SHOWS_MINUTES = re.compile(r"\d ?h[a-z]*,? ?\d+ ?m\b|\dm ?\d+ ?s\b|\dh\d+m", re.IGNORECASE)
_MAY_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


def hours(word: str, mark: str, m_is_minutes: bool) -> float | None:
    """The hours in `36:30`, `1d 04:30`, `2 days, 3:15:00`, `1h 20m`, `PT36H` and the like, or None.

    `mark` is the decimal mark. Alone, "m" might be months or metres.
    """
    word = " ".join(word[:100].lower().split())
    if iso := _ISO.fullmatch(word):
        return sum(_number(part) * HOURS[unit] for part, unit in zip(iso.groups(), _ISO_UNITS, strict=True))
    if timed := _DAYS_AND_CLOCK.fullmatch(word):
        return 24 * int(timed[1]) + _clock(*timed.groups()[1:])
    total = 0.0
    last_unit = float("inf")
    at = 0
    while part := _PART.match(word, at):
        unit = HOURS.get(part[2])
        if part[2] == "m" and m_is_minutes:
            unit = HOURS["min"]
        grouped = _MAY_BE_THOUSANDS.fullmatch(part[1])
        if unit is None or unit >= last_unit or (grouped and grouped[1] != mark):
            return None
        total += _number(part[1]) * unit
        last_unit = unit
        at = part.end()
    if at and at == len(word):
        return total
    if last_unit > 1 and (clock := _LAST_CLOCK.fullmatch(word, at)):
        return total + _clock(*clock.groups())
    return None


def shows_minutes(word: str) -> bool:
    """Whether an "m" stands beside hours or seconds, and so means minutes throughout its column."""
    return bool(_SHOWS_MINUTES.search(word[:100]))


def _number(word: str | None) -> float:
    return float((word or "0").replace(",", "."))


def _clock(whole_hours: str, minutes: str, seconds: str | None) -> float:
    return int(whole_hours) + int(minutes) / 60 + _number(seconds) / 3600
