"""What a workbook's number means, by the format that it is shown in."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from .words import Cell, Measured

Convert = Callable[[float], Cell]

#: The formats that a workbook names by number alone, as far as they show dates or times.
BUILT_IN = {
    **dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 55), 57, 58], "yyyy-mm-dd"),
    **dict.fromkeys([*range(18, 22), *range(32, 36), 45, 47, 55, 56], "h:mm:ss"),
    46: "[h]:mm:ss",
}
_PIECE = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[([^\]]*)\]|(general|e[-+]|.)', re.IGNORECASE | re.DOTALL)
_FIRST_YEARS = 731  # days. No record is dated so early, so a smaller number is a length of time.
_LONGEST_DURATION = 20_000  # days. A greater number is a date, even if only its time of day is shown.


def converter(code: str, epoch: datetime) -> Convert:
    """Turns the numbers that have this format into cells. `epoch` is the workbook's day 0."""
    symbols, words = "", ""
    for quoted, escaped, bracketed, symbol in _PIECE.findall(code[:255]):
        if symbol == ";":  # the format of negative numbers follows
            break
        if re.fullmatch("h+|m+|s+", bracketed.lower()):
            return duration
        words += quoted + escaped
        if len(symbol) == 1:
            symbols += symbol.lower()
    if "y" in symbols or "mmm" in symbols:
        return partial(_moment, epoch, 1)
    if re.search("[dhms]", symbols):
        return partial(_moment, epoch, _FIRST_YEARS if "d" in symbols else _LONGEST_DURATION)
    if unit := " ".join(re.findall(r"[^\W\d_]+", words)):
        return partial(Measured.of, unit=unit)
    return float


def duration(days: float) -> Cell:
    """As hours, minutes and seconds."""
    if not abs(days) < 1e7:
        return Measured.of(days, "d")
    minutes, milliseconds = divmod(round(abs(days) * 86_400_000), 60_000)
    sign = "-" if days < 0 else ""
    return f"{sign}{minutes // 60}:{minutes % 60:02}:{milliseconds / 1000:06.3f}"


def _moment(epoch: datetime, least: float, days: float) -> Cell:
    if days < least:
        return duration(days)
    try:
        return (epoch + timedelta(milliseconds=round(days * 86_400_000))).isoformat()
    except (OverflowError, ValueError):
        return "#VALUE!"
