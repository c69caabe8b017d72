"""Puts a table's dates or clock readings, and its window, on one axis in the study's unit."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from functools import cache
from math import nan
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from ..units import HOURS
from . import dates
from .limits import YEARS
from .numbers import BLANKS, Numbers
from .table import Table
from .words import label, shown, text

_NUMBERED_DATES = (
    (30_000, 60_000, "a spreadsheet's day numbers", "d"),
    (5e8, 4e9, "Unix times in seconds", "s"),
    (5e11, 4e12, "Unix times in milliseconds, which must first be divided by 1,000", "s"),
)
_PLAIN_TIME = re.compile(r"([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?")
_SWAP_EVIDENCE = 3  # dates of each kind


class Timeline:
    """Reads the columns `roles`, which all hold dates or all hold numbers. Those `beside` share their decimal mark."""

    def __init__(
        self,
        table: Table,
        roles: list[str],
        entry: Mapping[str, Any],
        hours_per_unit: float | None,
        beside: Sequence[str] = (),
    ):
        self._table = table
        self._entry = entry
        self._hours_per_unit = hours_per_unit
        self._roles = [role for role in roles if role in table.cells]
        self._zone = None
        if "time_zone" in entry:
            self._zone = ZoneInfo(entry["time_zone"])
        self._first_row: dict[bool, tuple[str, int]] = {}  # with, and without, a zone of its own
        cells = table.cells[roles[0]]
        sample = [word for word in map(text, cells[:: len(cells) // 50 + 1]) if label(word) not in BLANKS]
        self.dated = 2 * sum(any(self._date(word, order) for order in dates.ORDERS) for word in sample) > len(sample)
        numeric_roles = ["duration", *beside]
        if not self.dated:
            numeric_roles += self._roles
        self.numbers = Numbers(table, numeric_roles, entry, hours_per_unit)
        if self.dated and hours_per_unit is None:
            message = "holds dates, but the study's time_unit is not a time. Give readings in that unit instead."
            raise table.error(message, column=table.titles[roles[0]])
        self._seconds_per_unit = 3600 * (hours_per_unit or nan)
        self._order = entry.get("date_order") or "ymd"
        if self.dated and not entry.get("date_order"):
            self._order = self._detect_order()
        if self.dated and table.header.grid.sheet is not None:
            self._check_half_converted()

    def column(self, role: str, blanks: frozenset[str] = frozenset()) -> NDArray[np.float64]:
        """The moments in a column; NaN for `blanks` and for the cells it flags."""
        if not self.dated:
            return self._readings(role, blanks)
        table = self._table
        values = []
        bad = []
        midnight = cache(self._midnight)
        for index, cell in enumerate(table.cells[role]):
            word = text(cell)
            # Most logs write a day, a space and a plain time. Rows share their days, so each is parsed once.
            day, _, clock = word.rpartition(" ")
            if (plain := _PLAIN_TIME.fullmatch(clock)) and (start := midnight(day)) is not None:
                values.append(start + 3600 * int(plain[1]) + 60 * int(plain[2]) + int(plain[3] or 0))
                if False not in self._first_row:
                    self._first_row[False] = role, index
                continue
            moment = self._date(word, self._order)
            if moment is None:
                values.append(nan)
                if label(cell) not in blanks:
                    bad.append(index)
                continue
            values.append(dates.seconds(moment, self._zone))
            zoned = moment.tzinfo is not None
            if zoned not in self._first_row:
                self._first_row[zoned] = role, index
        message = (
            f"{{cell}} is not a date from {YEARS[0]} to {YEARS[-1]} that fits the others. "
            "Write it like 2024-01-31 14:30."
        )
        table.flag(bad, role, message)
        if len(self._first_row) == 2 and self._zone is None:
            role, index = self._first_row.pop(False)
            table.flag(
                [index], role, '{cell} has no time zone, while other dates do. Give it with the key "time_zone".'
            )
        return np.divide(values, self._seconds_per_unit)

    def _midnight(self, word: str) -> float | None:
        """The seconds at the start of a day, if `word` is a day alone and the clock never shifts."""
        if self._zone is None and ":" not in word and (moment := self._date(f"{word} 00:00", self._order)):
            return dates.seconds(moment, None)
        return None

    def next_day(self, role: str, rows: NDArray[np.intp]) -> NDArray[np.float64]:
        """The moments in these rows of a column of sound dates, at the same time of the following day."""
        moments = (self._date(text(self._table.cells[role][row]), self._order) for row in rows)
        seconds = [dates.seconds(moment + timedelta(days=1), self._zone) for moment in moments if moment]
        return np.divide(seconds, self._seconds_per_unit)

    @property
    def day(self) -> float:
        """The length of a day if the moments are dates, and else 0."""
        if self.dated:
            return 86_400 / self._seconds_per_unit
        return 0.0

    def window(self) -> tuple[float | None, float | None]:
        """The ends of the window that the entry gives."""
        opens, closes = self._edge("from"), self._edge("to")
        if opens is not None and closes is not None and opens >= closes:
            raise self._table.error('"window" must have "from" before "to". Mend it.')
        return opens, closes

    def _edge(self, key: str) -> float | None:
        value = self._entry.get("window", {}).get(key)
        if value is None:
            return None
        if self.dated:
            # Alone, a date is read in the file's order only if the entry states it.
            word = text(value)
            orders = [self._order]
            if "date_order" not in self._entry:
                orders = dates.likely_orders([word])
            if len(orders) == 1 and (moment := self._date(word, orders[0])):
                return dates.seconds(moment, self._zone) / self._seconds_per_unit
        elif re.fullmatch(r"-?\d{1,15}(\.\d+)?(e[-+]?\d\d?)?", text(value)):
            return float(value) * self.numbers.scale
        like = "a date like 2024-01-31, as the file has dates" if self.dated else "a plain number, as in the file"
        raise self._table.error(f'"window" has "{key}: {shown(value)}". Write {like}.')

    def _readings(self, role: str, blanks: frozenset[str]) -> NDArray[np.float64]:
        values = self.numbers.times(role, blanks, signed=True)
        known = values[~np.isnan(values)] / self.numbers.scale
        if self._hours_per_unit and len(known) and role == self._roles[0] != "time":
            self._check_numbered_dates(role, known.min(), known.max())
        return values

    def _check_numbered_dates(self, role: str, least: float, most: float) -> None:
        """Objects to readings that look like dates counted in a unit of their own."""
        table = self._table
        given = self._entry.get("unit")
        for low, high, what, unit in _NUMBERED_DATES:
            if not low <= least <= most <= high:
                continue
            if given is None:
                message = f'holds what may be {what}. Say what they count with the key "unit", such as "unit: {unit}".'
                raise table.error(message, column=table.titles[role])
            if "duration" in table.cells and HOURS[given.lower()] != HOURS[unit]:
                message = (
                    f'The column "{shown(table.titles[role])}" may hold {what}, yet it was taken in {given}, like '
                    "the durations. If these are dates, format them as dates."
                )
                table.warnings.append(("numbered_dates", message))

    @staticmethod
    def _date(word: str, order: str) -> datetime | None:
        moment = dates.parse(word, order)
        if moment and moment.year in YEARS:
            return moment
        return None

    def _check_half_converted(self) -> None:
        """A spreadsheet that expects the other order swaps day and month where it can, and leaves the rest as text."""
        table = self._table
        counts = {True: 0, False: 0}  # of date cells, and of text cells
        for role in self._roles:
            for word in map(text, table.cells[role]):
                if moment := self._date(word, self._order):
                    converted = word[4:5] == "-" and (word[10:11] == "T" or " + " in table.titles[role])
                    if converted == (moment.day > 12):
                        return
                    counts[converted] += 1
        if min(counts.values()) >= _SWAP_EVIDENCE:
            message = (
                "days up to the 12th are stored as dates and later days as text, so the spreadsheet has probably "
                "swapped day and month in the former. Import the source again, giving the order of its dates."
            )
            raise table.error(message, column=table.titles[self._roles[0]])

    def _detect_order(self) -> str:
        table = self._table
        orders = dates.likely_orders(text(cell) for role in self._roles for cell in table.cells[role])
        if len(orders) == 1:
            return orders[0]
        for role in self._roles:
            for row, cell in zip(table.rows, table.cells[role], strict=True):
                if len({dates.parse(text(cell), order) for order in orders}) > 1:
                    message = (
                        f'"{shown(cell)}" can be read in more than one order of day, month and year, and no other '
                        f'date tells which. Set the key "date_order" to {" or ".join(orders)}.'
                    )
                    raise table.error(message, row, table.titles[role])
        return orders[0]
