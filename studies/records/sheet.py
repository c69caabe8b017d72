"""Turns the XML of a workbook's sheet into rows of cells."""

import re
from functools import cache, lru_cache

from . import limits
from .cell_formats import Convert
from .words import Cell, Echo, Measured, Unsaved

_WIDEST = 16_384  # the columns of a sheet
_DIGITS = re.compile(r"[\d.,'’\s]+")
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")

Attributes = dict[str, str]
#: A merged range: its first and last row, and its first and last column counted from 0.
Range = tuple[int, int, int, int]


class RichText:
    """Gathers the text of a value, which may come in runs, without its phonetic guides."""

    def __init__(self, file: str) -> None:
        self._file = file
        self.text: list[str] = []
        self._has_value = self._inline = False
        self._depth = 0
        self._others = 0
        self._runs: list[str] = []
        self._phonetic = False

    def start(self, name: str, attributes: Attributes) -> None:
        self.text.clear()
        self._depth += 1
        if self._depth > limits.XML_DEPTH:
            raise ValueError("elements nested without end")
        name = local_name(name)
        if name in ("t", "v") and not self._has_value:
            self._has_value = True
        elif name == "is" and not self._inline:
            self._inline = True
        else:
            self.count_other()
            self._phonetic |= name == "rPh"

    def count_other(self) -> None:
        """A small archive can unpack to so many elements that passing over them takes minutes."""
        self._others += 1
        if self._others > limits.WORKBOOK_ELEMENTS:
            raise limits.exceeded(self._file, limits.WORKBOOK_ELEMENTS, "texts or marks", "Save the sheet as CSV.")

    def end(self, name: str) -> None:
        self._depth -= 1
        name = local_name(name)
        if name == "rPh":
            self._phonetic = False
        elif name in ("t", "v") and not self._phonetic:
            self._runs += self.text

    def take(self) -> str:
        whole = "".join(self._runs)
        self._runs.clear()
        self._has_value = self._inline = False
        if "_x00" in whole:
            return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), whole)
        return whole


class Sheet(RichText):
    """Turns the events of a sheet's XML into rows."""

    def __init__(self, file: str, strings: list[str], formats: dict[str, Convert], never_calculated: bool) -> None:
        super().__init__(file)
        #: The numbers of the rows that are hidden, by hand or by a filter.
        self.hidden: set[int] = set()
        self._strings = strings
        self._formats = formats
        self._never_calculated = never_calculated
        self._rows: list[tuple[int, list[Cell]]] = []
        self._cells: list[Cell] = []
        self._number = 0
        self._at = -1
        self._cell: Attributes = {}
        self._formula = False
        self._empty = 0

    def take_rows(self) -> list[tuple[int, list[Cell]]]:
        rows = self._rows
        self._rows = []
        return rows

    def start(self, name: str, attributes: Attributes) -> None:
        local = local_name(name)
        if local == "c":
            self._cell = attributes
            self._formula = False
            self._at += 1
            if place := attributes.get("r"):
                expected = self._at
                self._at = column_number(place.rstrip("0123456789"))
                if self._at < expected:
                    self.count_other()
            if self._at >= _WIDEST:
                raise limits.exceeded(self._file, limits.COLUMNS, "columns")
        elif local == "f":
            if self._formula:
                self.count_other()
            self._formula = True
        elif local == "row":
            number = int(attributes.get("r", self._number + 1))
            if number <= self._number:
                raise ValueError("rows out of order")
            self._number = number
            self._at = -1
            if attributes.get("hidden") in ("1", "true"):
                self.hidden.add(number)
            if self._number > limits.ROWS:
                raise limits.exceeded(self._file, limits.ROWS, "rows")
        else:
            super().start(name, attributes)

    def end(self, name: str) -> None:
        local = local_name(name)
        if local == "c":
            self._put(self._value(self._has_value, self.take()))
        elif local == "row":
            if self._cells:
                self._rows.append((self._number, self._cells))
                self._cells = []
        elif local != "f":
            super().end(name)

    def _value(self, has_value: bool, saved: str) -> Cell:
        kind = self._cell.get("t", "n")
        # Programs that cannot calculate save no value, or else a zero and a request to calculate on opening.
        missing = not saved and not (kind == "str" and has_value)
        if self._formula and (missing or (self._never_calculated and saved in ("", "0"))):
            return Unsaved(f"={_letters(self._at)}{self._number}")
        if not saved:
            return ""
        if kind == "n":
            convert = self._formats.get(self._cell.get("s", "0"), float)
            if len(saved) > 15 and saved.isdecimal():
                return saved  # a serial number, which a float would round
            return convert(float(saved))
        if kind == "s":
            saved = self._strings[int(saved)]
        if kind == "b":
            return str(saved in ("1", "true"))
        if saved[-1:].isdecimal():  # it may be a number stored as text, in a column whose format gives the unit
            shown = self._formats.get(self._cell.get("s", "0"), float)(1.0)
            if isinstance(shown, Measured) and _DIGITS.fullmatch(saved):
                return f"{saved} {shown.unit}"
        return saved

    def _put(self, value: Cell) -> None:
        if value == "":
            self._empty += 1
            if self._empty > limits.PARSED_EMPTY_CELLS:
                mend = "Save the sheet as CSV."
                raise limits.exceeded(
                    self._file, limits.PARSED_EMPTY_CELLS, "cells that hold empty text or no address", mend
                )
            return
        if self._at >= limits.COLUMNS:
            raise limits.exceeded(self._file, limits.COLUMNS, "columns")
        self._cells += [""] * (self._at + 1 - len(self._cells))
        self._cells[self._at] = value


class Merged:
    """Gives every cell of a merged range the value of its first. Rows must come in order."""

    def __init__(self, ranges: list[Range]) -> None:
        self._waiting = ranges[::-1]
        #: By column: the last row of the range that covers it, and its value.
        self._open: dict[int, tuple[int, Cell]] = {}

    def fill(self, number: int, cells: list[Cell]) -> None:
        while self._waiting and self._waiting[-1][0] <= number:
            top, bottom, left, right = self._waiting.pop()
            if top == number and left < len(cells) and (value := cells[left]) != "":
                echo = Echo(value) if type(value) is str else value
                self._open |= dict.fromkeys(range(left, min(right + 1, limits.COLUMNS)), (bottom, echo))
                self._open[left] = bottom, value
        for at, (bottom, value) in list(self._open.items()):
            if bottom < number:
                del self._open[at]
            else:
                cells += [""] * (at + 1 - len(cells))
                cells[at] = value


@lru_cache(maxsize=256)
def local_name(name: str) -> str:
    """An element's name without its prefix."""
    return name.rpartition(":")[2]


@cache
def column_number(letters: str) -> int:
    """A is 0, and AA is 26."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _letters(column: int) -> str:
    """The inverse of `column_number`."""
    higher, last = divmod(column, 26)
    if higher:
        return _letters(higher - 1) + chr(ord("A") + last)
    return chr(ord("A") + last)
