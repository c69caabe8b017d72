"""Reads numbers and durations, with either decimal mark and any usual thousands separator."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from math import nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..units import HOURS, USAGE
from . import durations, limits
from .table import Table
from .words import UNITS, Cell, Measured, label, shown, some, text, tokens

#: Cells that stand for no value.
BLANKS = frozenset(["", "-", "–", "—", "na", "n/a", "nan", "nat", "null", "none"])


def _spelling(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+|[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    return re.compile(rf"([-+−]?(?:(?:{grouped}|\d+)(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][-+]?\d+)?) ?([A-Za-z]*)")


DECIMAL_MARKS = {"point": ".", "comma": ","}
_SPELLINGS = {"point": _spelling(r"\.", ","), "comma": _spelling(",", r"\.")}
_TO_PYTHON = {"point": str.maketrans("−", "-", ", '’"), "comma": str.maketrans("−,", "-.", ". '’")}
_LETTER_AS_UNIT = re.compile(r"(?<=[(\[_/ ])[a-zч](?=[)\]]|$)")
_OTHER_UNITS = {"m", "ms", "msec", "millis", "milliseconds", "shifts", "kh", "thousand", "thousands"}
_DAYS_FIRST = re.compile(r"\bdd?:hh?\b", re.IGNORECASE)
_WITH_UNIT = re.compile(r"(.{0,40}\d) ?([^\W\d_]{1,12}|%)")
_CLOCK_LIKE = re.compile(r"\d+(:\d+){1,2}")
_USAGE_WORDS = {*USAGE, "mileage", "odometer"} - {"starts", "operations", "mi"}  # these have other meanings


class Numbers:
    """Reads the columns `roles` of a table, which share one decimal mark."""

    def __init__(self, table: Table, roles: Iterable[str], entry: Mapping[str, Any], hours_per_unit: float | None):
        self._table = table
        self._hours_per_unit = hours_per_unit
        self._unit: str = entry.get("unit", "").lower()
        self._decimal = entry.get("decimal") or decimal_mark(table, [role for role in roles if role in table.cells])
        #: The file's unit, in the study's.
        self.scale = 1.0
        if self._unit:
            if hours_per_unit is None:
                raise table.error('"unit" cannot be converted, as the study\'s time_unit is not a time. Remove "unit".')
            self.scale = HOURS[self._unit] / hours_per_unit

    def times(self, role: str, blanks: frozenset[str] = frozenset(), signed: bool = False) -> NDArray[np.float64]:
        """A column of times in the study's unit; NaN for `blanks` and for the cells it flags."""
        self._check_formats(role)
        self._check_unit(role)
        return self._column(role, blanks, signed, self.scale, self._hours_per_unit)

    def counts(self, role: str) -> NDArray[np.float64]:
        """A column of whole numbers; NaN for the cells it flags."""
        values = self._column(role, frozenset(), False, 1.0, None)
        self._table.flag(values % 1 > 0, role, "{cell} is not a whole number. Give the number of units.")
        return values

    def levels(self, role: str, blanks: frozenset[str]) -> NDArray[np.float64]:
        """A column of measurements, which may carry one unit, as "4.5 mm" does; NaN for `blanks` and flagged cells."""
        units: dict[str, int] = {}
        bare = list(self._table.cells[role])
        for index, cell in enumerate(bare):
            if isinstance(cell, Measured):
                units.setdefault(cell.unit.lower(), index)
            elif isinstance(cell, str) and (found := _WITH_UNIT.fullmatch(text(cell))):
                units.setdefault(found[2].lower(), index)
                bare[index] = found[1]
        message = f"{{cell}} is in another unit than those in {some(list(units)[:1])}. Give all readings in one."
        self._table.flag(list(units.values())[1:], role, message)
        return self._column(role, blanks, True, 1.0, None, bare)

    def _check_formats(self, role: str) -> None:
        """Objects to words in a workbook's formats that leave the unit in doubt."""
        table = self._table
        if table.header.grid.sheet is None or self._hours_per_unit is None:
            return
        cells = list(zip(table.rows, table.cells[role], strict=True))
        words = {cell.unit: row for row, cell in cells if isinstance(cell, Measured)}
        for word, row in words.items():
            hours = _hours_in(word)
            if hours:
                table.notes.append(f'"{shown(table.titles[role])}" is read in {shown(word)}, as its format shows.')
            if self._unit or hours == self._hours_per_unit:
                continue
            if hours is None:
                message = (
                    f'this number is shown with "{shown(word)}", which is not a known unit of time. Give its unit in '
                    'the key "unit", or set time_unit (--time-unit for availopt fit) to km, miles or cycles.'
                )
                raise table.error(message, row, table.titles[role])
            if plain := [row for row, cell in cells if self._is_plain(cell)]:
                message = f'this number has no unit, while others are shown in {shown(word)}. Give the key "unit".'
                raise table.error(message, plain[0], table.titles[role])

    def _check_unit(self, role: str) -> None:
        """Objects if the header names another unit than the one that its numbers would be taken in."""
        table = self._table
        title = self._table.titles[role]
        words = {word for word in tokens(title) if len(word) > 1} | {*_LETTER_AS_UNIT.findall(title.lower())}
        words = {UNITS.get(word, word) for word in words}
        if title.isalpha() and title.islower():  # such as "agedays"
            words |= {unit for unit in ("minutes", "days", "weeks", "months", "years") if title.endswith(unit)}
        if role == "after":
            words.discard("min")  # the least age, not minutes
        self._check_other_units(role, title, words)
        usage = words.intersection(_USAGE_WORDS)
        if usage and self._hours_per_unit is not None and not self._unit and words.isdisjoint(HOURS):
            message = (
                f'The header "{shown(title)}" names a measure of use, yet its numbers were taken as times. '
                "Set time_unit (--time-unit for availopt fit) to km, miles or cycles."
            )
            table.warnings.append(("unit_in_header", message))
        named = {HOURS[word]: word for word in words if word in HOURS}
        if not named or self._hours_per_unit is None or HOURS.get(self._unit, self._hours_per_unit) in named:
            return
        if not any(map(self._is_plain, table.cells[role])):
            return
        word = named[min(named)]
        if not self._unit:
            message = (
                f"the header names a unit ({word}) that is not the study's. Give the unit of the numbers in the key "
                f'"unit", such as "unit: {word}".'
            )
            raise table.error(message, table.header.row, title)
        message = (
            f'The header "{shown(title)}" names a unit ({word}), yet its numbers were taken in {self._unit}, '
            'as the key "unit" says. All columns must share one unit.'
        )
        table.warnings.append(("unit_in_header", message))

    def _check_other_units(self, role: str, title: str, words: set[str]) -> None:
        """Objects to a header that names a unit, or an order of parts, that is not read."""
        table = self._table
        if self._hours_per_unit is None:
            return
        if _DAYS_FIRST.search(title):
            days_first = [at for at, cell in enumerate(table.cells[role]) if _CLOCK_LIKE.fullmatch(text(cell))]
            message = '{cell} would be read with its hours first, but the header has days. Write it like "1d 04:30".'
            table.flag(days_first, role, message)
        other = words & _OTHER_UNITS
        if other and not self._unit and words.isdisjoint(HOURS) and any(map(self._is_plain, table.cells[role])):
            message = (
                f'The header "{shown(title)}" may name a unit ({min(other)}), yet its numbers were taken in the '
                'study\'s. Give their unit in the key "unit", or convert them.'
            )
            table.warnings.append(("unit_in_header", message))

    def _is_plain(self, cell: Cell) -> bool:
        """Whether a cell is a number that does not carry its own unit."""
        if isinstance(cell, Measured):
            return _hours_in(cell.unit) is None
        word = text(cell)
        # 12:30 may be minutes and seconds, if the header says so.
        return bool(re.fullmatch(r"[^a-zA-Z]*\d(?:[eE][-+]?\d+)?\.?", word)) and word.count(":") < 2

    def _column(
        self,
        role: str,
        blanks: frozenset[str],
        signed: bool,
        scale: float,
        hours_per_unit: float | None,
        cells: list[Cell] | None = None,
    ) -> NDArray[np.float64]:
        table = self._table
        cells = cells or table.cells[role]
        values = np.array([self._value(cell, scale, hours_per_unit) for cell in cells])
        bad = [index for index in np.flatnonzero(np.isnan(values)).tolist() if label(cells[index]) not in blanks]
        if hours_per_unit:
            values[bad] = self._durations([text(cells[index]) for index in bad]) / hours_per_unit
            bad = [index for index in bad if np.isnan(values[index])]
        table.flag(
            bad,
            role,
            f'{{cell}} is not a number (with a decimal {self._decimal}). Mend it, or leave the row out with "unless".',
        )
        size = np.abs(values)
        wild = (size > limits.NUMBER) | ((size > 0) & (size < 1 / limits.NUMBER))
        table.flag(
            wild, role, f"{{cell}} is outside the limits of {1 / limits.NUMBER:g} to {limits.NUMBER:g}. Mend it."
        )
        negative = (values < 0) & ~wild & (not signed)
        table.flag(negative, role, "{cell} is negative. Give zero or more.")
        return np.where(wild | negative, nan, values)

    def _durations(self, words: list[str]) -> NDArray[np.float64]:
        """The hours in cells that are not single numbers, or NaN."""
        mark = DECIMAL_MARKS[self._decimal]
        m_is_minutes = any(map(durations.shows_minutes, words))
        return np.array([durations.hours(word, mark, m_is_minutes) for word in words], dtype=float)

    def _value(self, cell: Cell, scale: float, hours_per_unit: float | None) -> float:
        if isinstance(cell, float):
            if isinstance(cell, Measured) and hours_per_unit and (hours := _hours_in(cell.unit)):
                return cell * hours / hours_per_unit
            return cell * scale
        if self._decimal == "point" and cell.replace(".", "", 1).isdecimal():
            return float(cell) * scale
        if found := number_and_word(text(cell), self._decimal):
            value, unit = found
            if not unit:
                return value * scale
            if hours_per_unit and unit in UNITS:
                return value * HOURS[UNITS[unit]] / hours_per_unit
        return nan


def number_and_word(word: str, decimal: str) -> tuple[float, str] | None:
    """The number in a cell such as "1.200,5 Std", and the word after it in lower case, if any."""
    if match := _SPELLINGS[decimal].fullmatch(word):
        return float(match[1].translate(_TO_PYTHON[decimal])), match[2].lower()
    return None


@lru_cache(maxsize=64)
def _hours_in(unit: str) -> float | None:
    """The length of the unit of time that a cell format names."""
    words = [word for word in tokens(unit) if word in UNITS]
    if not words:
        return None
    return HOURS[UNITS[words[0]]]


def decimal_mark(table: Table, roles: list[str]) -> str:
    """The mark that the cells show. Raises if they read differently with each and nothing tells which is meant."""
    votes = dict.fromkeys(_SPELLINGS, 0)
    doubtful = []
    for role in roles:
        for index, cell in enumerate(table.cells[role]):
            if isinstance(cell, str) and ("." in cell or "," in cell):
                marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text(cell))]
                if len(marks) == 2:
                    doubtful.append((role, index, cell.strip()))
                elif marks:
                    votes[marks[0]] += 1
                    if votes[marks[0]] >= 100:
                        return marks[0]
    if any(votes.values()) or not doubtful:
        return max(votes, key=votes.__getitem__)
    role, index, cell = doubtful[0]
    # Programs that separate with commas write decimal points. But none writes both 950 and 6.700 unless for 6,700.
    padded = any("." in word and word.endswith("0") for *_, word in doubtful)
    bare = any(text(other).isdecimal() and float(text(other)) > 0 for other in table.cells[role])
    if table.header.grid.separator == "," and not (padded and bare):
        return "point"
    message = (
        f'"{shown(cell)}" may have a decimal mark or a thousands separator, and no other cell tells which. '
        'Set the key "decimal" to point or comma.'
    )
    raise table.error(message, table.rows[index], table.titles[role])
