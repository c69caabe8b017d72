"""Reads dates and times of day in their usual spellings."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache

from .words import Cell, text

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
#: Other systems' spellings, and the same in the usual one.
_RESPELLINGS = [
    (re.compile(spelling), usual)
    for spelling, usual in (
        (r"(\d\d)([a-z]{3})(\d{4})[: ](\d\d:.+)", r"\1 \2 \3 \4"),  # SAS
        (r"(\d\d)([a-z]{3})(\d{4})", r"\1 \2 \3"),
        (r"(\S{6,11})[- ](\d\d?)\.(\d\d)\.(\d\d)(?:[.,]\d+)?( [ap]m|)", r"\1 \2:\3:\4\5"),  # Oracle and Db2
        (r"(\S{6,11}) (\d\d?)[.h](\d\d)", r"\1 \2:\3"),
        (r"([a-z]{3} [a-z]{3} \d\d?) (\d\d:\d\d:\d\d(?: [a-z]{3,4})?) (\d{4})", r"\1 \3 \2"),  # C and Java
        (r"(\d\d?:\d\d(?::\d\d)?),? (\S{6,11})", r"\2 \1"),
    )
]
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_PART = r"(\d{1,4}|[^\W\d_]{3,10})(?:st|nd|rd|th)?"
_DAY = re.compile(rf"{_PART}[-/., 年]{{1,2}}{_PART}[-/., 月]{{1,2}}(\d{{1,4}})[.日]?")
_COMPACT = re.compile(r"(\d{8})(?:[T ](.+)|(\d{4}|\d{6}))?")
_MIDNIGHT = re.compile(r"[T ](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)$", re.IGNORECASE)
#: Spreadsheets and databases give a time of day one of these days.
_NO_DAY = re.compile(r"^(?:1899-12-3[01]|19[07]0-01-01)[T ]")
_TERSE_TIME = re.compile(r"(\d\d?)[h ]?(\d\d)|(\d\d)(\d\d)(\d\d)")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_PLAIN_EPOCH = datetime(1970, 1, 1)
ORDERS = ("dmy", "mdy", "ymd")


def parse(word: str, order: str) -> datetime | None:
    """The moment that `word` spells, taking `order` where the spelling leaves it open."""
    try:
        if word[4:5] == "-" and word[13:14] != ".":  # 14.30 is no decimal hour
            return datetime.fromisoformat(word)
        if compact := _COMPACT.fullmatch(word):
            return datetime.fromisoformat(f"{compact[1]}T{compact[2] or compact[3] or '00'}")
    except ValueError:
        pass
    day, time = _halves(word)
    midnight = _day(day, order)
    if midnight is None or time is None:
        return midnight
    hours, minutes, seconds, half_day, zone_name, sign, zone_hours, zone_minutes = time.groups()
    hour, minute = int(hours), int(minutes)
    second = float((seconds or "0").replace(",", "."))
    last_hour = 12 if half_day else 24
    if hour > last_hour or minute > 59 or second >= 61 or (zone_name and zone_name not in _ZONES):
        return None
    if half_day:
        hour %= 12
    if half_day == "p":
        hour += 12
    try:
        moment = midnight + timedelta(0, 3600 * hour + 60 * minute + second)
        if sign:
            shift = timedelta(hours=int(zone_hours), minutes=int(zone_minutes or 0))
            if sign == "-":
                shift = -shift
            return moment.replace(tzinfo=timezone(shift))
        if zone_name:
            return moment.replace(tzinfo=timezone(timedelta(hours=_ZONES[zone_name])))
        return moment
    except (ValueError, OverflowError):
        return None


def joined(day: Cell, time: Cell) -> str:
    """A date and a time of day from two cells, as one word. It is no date unless both parts are sound."""
    clock = _NO_DAY.sub("", text(time))
    if isinstance(time, float) and 0 <= time < 1:  # a spreadsheet's share of a day
        clock = str(timedelta(seconds=min(round(time * 86_400), 86_399)))
    elif terse := _TERSE_TIME.fullmatch(clock):
        clock = ":".join(filter(None, terse.groups()))
    if ":" not in clock:
        clock = f"at {clock or 'no time'}?"
    elif clock[1] == ":":
        clock = f"0{clock}"
    word = _MIDNIGHT.sub("", text(day))
    if re.fullmatch(r"[3-5]\d{4}", word):  # beside a time of day, this can only be a spreadsheet's day number
        word = (date(1899, 12, 30) + timedelta(int(word))).isoformat()
    return f"{word} {clock}"


def has_time_of_day(word: str) -> bool:
    """Whether a date has a time other than midnight."""
    if ":" in word:
        return ":" in _MIDNIGHT.sub("", word)
    return any((moment := parse(word, order)) and (moment.hour or moment.minute) for order in ORDERS)


def likely_orders(words: Iterable[str]) -> list[str]:
    """The orders that read the most of `words`, one for each different reading."""
    # Rows share their days, so the commonest form of time is cut off before the slower search for any other.
    words = set(map(_without_plain_time, words))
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
    on_the_clock = (moment - _PLAIN_EPOCH).total_seconds()
    if zone and (shift := zone.utcoffset(moment)):
        return on_the_clock - shift.total_seconds()
    return on_the_clock


def _without_plain_time(word: str) -> str:
    """`word` without what seems to be " hh:mm:ss" or " hh:mm" at its end."""
    if word[-9::3] == " ::":
        return word[:-9]
    if word[-6::3] == " :":
        return word[:-6]
    return word


def _halves(word: str) -> tuple[str, re.Match[str] | None]:
    """The day in `word`, and its time of day."""
    word = " ".join(word[:80].lower().split())
    time = _TIME.search(word)
    if time is None:
        word = next((found.expand(usual) for form, usual in _RESPELLINGS if (found := form.fullmatch(word))), word)
        time = _TIME.search(word)
    if time is None:
        return word, None
    return word[: time.start()], time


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
        return datetime(_full_year(year), _MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None


def _full_year(digits: str) -> int:
    """Two digits stand for a year from 1969 to 2068."""
    year = int(digits)
    if len(digits) == 4:
        return year
    if year < 69:
        return 2000 + year
    return 1900 + year
