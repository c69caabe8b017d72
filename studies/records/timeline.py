"""Puts a table's dates or clock readings, and its window, on one axis in the study's unit."""

import re
from collections.abc import Mapping
from datetime import datetime
from math import nan
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from . import dates
from .numbers import Numbers
from .table import Table
from .words import label, shown, text

# Systems write these years for "no date".
_YEARS = range(1902, 2200)
_NUMBERED_DATES = ((30_000, 60_000, "a spreadsheet's day numbers", "d"), (5e8, 4e12, "Unix times", "s"))


class Timeline:
    """Reads the columns `roles`, which all hold dates or all hold numbers."""

    def __init__(self, table: Table, roles: list[str], entry: Mapping[str, Any], hours_per_unit: float | None):
        self._table, self._entry, self._hours_per_unit = table, entry, hours_per_unit
        self._roles = [role for role in roles if role in table.cells]
        self._zone = ZoneInfo(entry["time_zone"]) if "time_zone" in entry else None
        self._first_row: dict[bool, tuple[str, int]] = {}  # with, and without, a zone of its own
        cells = table.cells[roles[0]]
        sample = [word for word in map(text, cells[:: len(cells) // 50 + 1]) if word]
        if "unit" in entry:  # then 20240131 is a number
            sample = ["" if word.isdecimal() else word for word in sample]
        self._dated = 2 * sum(any(self._date(word, order) for order in dates.ORDERS) for word in sample) > len(sample)
        self.numbers = Numbers(table, ["duration", *([] if self._dated else self._roles)], entry, hours_per_unit)
        if self._dated and hours_per_unit is None:
            message = "holds dates, but the study's time_unit is not a time. Give readings in that unit instead."
            raise table.error(message, column=table.titles[roles[0]])
        self._seconds_per_unit = 3600 * (hours_per_unit or nan)
        self._order = entry.get("date_order") or (self._detect_order() if self._dated else "ymd")

    def column(self, role: str, blanks: frozenset[str] = frozenset()) -> NDArray[np.float64]:
        """The moments in a column; NaN for `blanks` and for the cells it flags."""
        if not self._dated:
            return self._readings(role, blanks)
        table, values, bad = self._table, [], []
        for index, cell in enumerate(table.cells[role]):
            moment = self._date(text(cell), self._order)
            values.append(dates.seconds(moment, self._zone) if moment else nan)
            if moment is None:
                if label(cell) not in blanks:
                    bad.append(index)
            elif (zoned := moment.tzinfo is not None) not in self._first_row:
                self._first_row[zoned] = role, index
        message = f"{{cell}} is not a date from {_YEARS[0]} to {_YEARS[-1]} that fits the others. Write it like 2024-01-31 14:30."
        table.flag(bad, role, message)
        if len(self._first_row) == 2 and self._zone is None:
            role, index = self._first_row.pop(False)
            table.flag(
                [index], role, '{cell} has no time zone, while other dates do. Give it with the key "time_zone".'
            )
        return np.array(values) / self._seconds_per_unit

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
        if self._dated:
            # Alone, a date is read in the file's order only if the entry states it.
            word = text(value)
            orders = [self._order] if "date_order" in self._entry else dates.likely_orders([word])
            if len(orders) == 1 and (moment := self._date(word, orders[0])):
                return dates.seconds(moment, self._zone) / self._seconds_per_unit
        elif re.fullmatch(r"-?\d{1,15}(\.\d+)?(e[-+]?\d\d?)?", text(value)):
            return float(value) * self.numbers.scale
        like = "a date like 2024-01-31, as the file has dates" if self._dated else "a plain number, as in the file"
        raise self._table.error(f'"window" has "{key}: {shown(value)}". Write {like}.')

    def _readings(self, role: str, blanks: frozenset[str]) -> NDArray[np.float64]:
        values = self.numbers.times(role, blanks, signed=True)
        known = values[~np.isnan(values)]
        if self._hours_per_unit and "unit" not in self._entry and len(known) and role == self._roles[0]:
            for low, high, what, unit in _NUMBERED_DATES:
                if low <= known.min() and known.max() <= high:
                    message = (
                        f'holds what may be {what}. Say what they count with the key "unit", such as "unit: {unit}".'
                    )
                    raise self._table.error(message, column=self._table.titles[role])
        return values

    @staticmethod
    def _date(word: str, order: str) -> datetime | None:
        moment = dates.parse(word, order)
        return moment if moment and moment.year in _YEARS else None

    def _detect_order(self) -> str:
        table = self._table
        orders = dates.likely_orders(text(cell) for role in self._roles for cell in table.cells[role])
        for role in self._roles if len(orders) > 1 else ():
            for row, cell in zip(table.rows, table.cells[role], strict=True):
                if len({dates.parse(text(cell), order) for order in orders}) > 1:
                    message = (
                        f'"{shown(cell)}" can be read in more than one order of day, month and year, and no other '
                        f'date tells which. Set the key "date_order" to {" or ".join(orders)}.'
                    )
                    raise table.error(message, row, table.titles[role])
        return orders[0]
