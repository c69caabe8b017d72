"""Reads dates and times of day in their usual spellings."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache

_MONTH_NAMES = (
    "january januar janvier enero ene jän",
    "february februar février févr febrero",
    "march märz mär mrz mars marzo",
    "april avril avr abril abr",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet juil julio",
    "august août agosto ago",
    "september sept septembre septiembre",
    "october oktober okt octobre octubre",
    "november novembre noviembre",
    "december dezember dez décembre déc diciembre dic",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in (names[:3], *names.split())}
# Abbreviations with several meanings, such as CST, IST and BST, are left out.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2}
_ZONES |= {"eest": 3, "jst": 9, "est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

_TIME = re.compile(
    r"(?:,? |t)(?:at )?(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?([a-z]{1,4})? ?(?:([-+])(\d\d?):?(\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_PART = r"(\d{1,4}|[^\W\d_]{3,10})(?:st|nd|rd|th)?"
_DAY = re.compile(rf"{_PART}[-/., 年]{{1,2}}{_PART}[-/., 月]{{1,2}}(\d{{1,4}})[.日]?")
_COMPACT = re.compile(r"(\d{8})(?:[T ](.+)|(\d{4}|\d{6}))?")
_EPOCH, _PLAIN_EPOCH = datetime(1970, 1, 1, tzinfo=UTC), datetime(1970, 1, 1)
ORDERS = ("dmy", "mdy", "ymd")


def parse(word: str, order: str) -> datetime | None:
    """The moment that `word` spells, taking `order` where the spelling leaves it open."""
    try:
        if word[4:5] == "-":
            return datetime.fromisoformat(word)
        if compact := _COMPACT.fullmatch(word):
            return datetime.fromisoformat(f"{compact[1]}T{compact[2] or compact[3] or '00'}")
    except ValueError:
        pass
    day, time = _halves(word)
    midnight = _day(day, order)
    if midnight is None or time is None:
        return midnight
    hour, minute, second = int(time[1]), int(time[2]), float((time[3] or "0").replace(",", "."))
    if hour > (12 if time[4] else 24) or minute > 59 or second >= 61 or (time[5] and time[5] not in _ZONES):
        return None
    if time[4]:
        hour = hour % 12 + 12 * (time[4] == "p")
    zone = None
    try:
        if time[5] or time[6]:
            shift = timedelta(hours=int(time[7] or 0), minutes=int(time[8] or 0)) * (-1 if time[6] == "-" else 1)
            zone = timezone(shift if time[6] else timedelta(hours=_ZONES[time[5]]))
        moment = midnight + timedelta(0, 3600 * hour + 60 * minute + second)
        return moment.replace(tzinfo=zone) if zone else moment
    except (ValueError, OverflowError):
        return None


def likely_orders(words: Iterable[str]) -> list[str]:
    """The orders that read the most of `words`, one for each different reading."""
    days = list({_halves(word)[0] for word in words if word[4:5] != "-" or not word[:4].isdecimal()})
    readings = {order: tuple(_day(day, order) for day in days) for order in ORDERS}
    fewest = min(reading.count(None) for reading in readings.values())
    orders = list({days: order for order, days in reversed(readings.items()) if days.count(None) == fewest}.values())
    # Dates with dots, and with the month's name in the middle, have the day first wherever they are used.
    if "dmy" in orders and all(re.match(r"\d+(\.|[- /][^\W\d])", day) for day in days if _day(day, "dmy")):
        return ["dmy"]
    return sorted(orders)


def seconds(moment: datetime, zone: tzinfo | None) -> float:
    """Seconds since 1970. A moment with no zone of its own is in `zone`, or else on a clock that never shifts."""
    if moment.tzinfo is not None:
        return (moment - _EPOCH).total_seconds()
    shift = zone.utcoffset(moment) if zone else None
    return (moment - _PLAIN_EPOCH).total_seconds() - (shift.total_seconds() if shift else 0.0)


def _halves(word: str) -> tuple[str, re.Match[str] | None]:
    """The day in `word`, and its time of day."""
    word = " ".join(word[:80].lower().split())
    time = _TIME.search(word)
    return (word[: time.start()] if time else word), time


@lru_cache(maxsize=1 << 15)
def _day(word: str, order: str) -> datetime | None:
    match = _DAY.fullmatch(_WEEKDAY.sub("", word))
    if match is None:
        return None
    first, middle, last = match.groups()
    if not first.isdecimal():
        order = "mdy"
    elif len(first) == 4:
        order = "ymd"
    elif not middle.isdecimal() and (order == "mdy" or len(last) == 4):
        order = "dmy"
    year, month, day = (match[1 + order.index(part)] for part in "ymd")
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    try:
        century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
        return datetime(century + int(year), _MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None
