"""Turns the cells of a register into the values that a study file would hold: "1,5 Jahre" becomes "1.5 y"."""

import re
import unicodedata
from typing import NamedTuple

from ..units import HOURS
from . import durations
from .collect import not_saved
from .numbers import BLANKS, DECIMAL_MARKS, number_and_word
from .words import UNITS, Cell, Measured, Unsaved, label, shown, text, tokens

#: None stands for an empty cell.
Value = str | float | bool | None

#: In a register, "none" is a value: no repair, or no planned work.
PLACEHOLDERS = BLANKS - {"", "none"}
_KEYWORDS = ("never", "none")
_FLAGS = {"true": True, "false": False}
_OTHER_FLAGS = dict.fromkeys(("yes", "y", "x", "1", "ja", "wahr", "oui", "vrai", "si", "sí", "verdadero"), True)
_OTHER_FLAGS |= dict.fromkeys(("no", "n", "0", "nein", "falsch", "non", "faux", "falso"), False)
_CODES = "EUR|USD|GBP|CHF|NOK|SEK|DKK|PLN|CZK|CAD|AUD|NZD|JPY|CNY|INR|BRL|ZAR|kr\\.?|zł|Kč"
_MONEY = re.compile(rf"(?:(?:{_CODES}|[A-Z]{{0,2}}\$|[€£¥₹₽]) ?)?([-−]?[\d.,'’ ]*\d) ?(?:{_CODES}|[$€£¥₹₽])?")
_SPREADSHEET_ERROR = re.compile(r"#[A-ZÀ-Ý/0]+[!?]?|#{3,}|Err:\d+")
_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ].*)?|\d{1,2}\.\d{1,2}\.\d{4}")
_LETTER_AS_UNIT = re.compile(r"(?<=[(\[/])\s*([^\W\d_])\s*(?=[)\]]|$)|(?<=[_ ])([a-zч])$")


class BadCell(ValueError):
    pass


class Unit(NamedTuple):
    """A unit of time that a header or a cell's format names. A `rate` is so much per unit."""

    word: str
    rate: bool

    def __str__(self) -> str:
        if self.rate:
            return f"per {self.word}"
        return self.word


def unit_in(title: str) -> Unit | None:
    """The unit in "Life (years)", "MTTR [d]" or "Failures per year", if it names just one."""
    words = [word for word in tokens(title) if len(word) > 1]
    words += ["".join(groups).lower() for groups in _LETTER_AS_UNIT.findall(title)]
    named = {word for word in words if word in UNITS}
    if not re.search(r"(?i)[(\[/]\s*min", title):
        named.discard("min")  # the least, not minutes
    named.discard("second")
    if len(named) != 1:
        return None
    (word,) = named
    rate = re.search(rf"(?i)(/|\b(per|pro|par|por|a)\b)[\s_]*{word}\b|_per_{word}\b|\b{word}\s*\^?[-−]1", title)
    return Unit(UNITS[word], bool(rate))


def check_cell(cell: Cell) -> None:
    """Raises `BadCell` for what a spreadsheet leaves where it has no value."""
    if isinstance(cell, Unsaved):
        raise BadCell(not_saved(cell))
    if _SPREADSHEET_ERROR.fullmatch(text(cell)):
        raise BadCell(f'"{shown(cell)}" is a spreadsheet\'s error. Mend its formula, or empty the cell.')


def without_currency(cell: Cell) -> Cell:
    """ "€ 17.000" is "17.000"."""
    if isinstance(cell, str) and (money := _MONEY.fullmatch(text(cell))):
        return money[1]
    return cell


def value_of(cell: Cell, decimal: str, *, is_flag: bool = False) -> Value:
    """`decimal` is "point" or "comma". Text that is no number or duration is left for the study's reader."""
    check_cell(cell)
    word = label(cell)
    if not word or word in PLACEHOLDERS:
        return None
    if word in _FLAGS or (is_flag and word in _OTHER_FLAGS):
        return (_FLAGS | _OTHER_FLAGS)[word]
    if word in _KEYWORDS:
        return word
    if isinstance(cell, Measured) and (unit := unit_in(f"({cell.unit})")):
        return f"{text(cell)} {unit}"
    if isinstance(cell, float):
        return float(cell)
    if _DATE.fullmatch(text(cell)):
        raise BadCell(f'"{shown(cell).removesuffix("T00:00:00")}" is a date. Give a number, or a time such as 3 y.')
    return _from_text(unicodedata.normalize("NFC", text(cell)), decimal)


def _from_text(word: str, decimal: str) -> Value:
    if word.endswith("%") and (share := number_and_word(word[:-1].strip(), decimal)) and not share[1]:
        return share[0] / 100
    if found := number_and_word(word, decimal):
        value, unit = found
        if not unit:
            return value
        if unit in UNITS:
            return f"{value:.15g} {UNITS[unit]}"
    mark = DECIMAL_MARKS[decimal]
    if hours := durations.hours(word, mark, durations.shows_minutes(word)):
        return f"{hours:.15g} h"
    if hours == 0:
        return 0.0
    if decimal == "comma" and not re.search(r"[{\[]|(min|max) ?\(", word):
        word = re.sub(r"(?<=\d),(?=\d)", ".", word)
    return word.replace("−", "-")


def is_own_unit(unit: Unit, hours_per_unit: float | None) -> bool:
    """Whether plain numbers are in this unit anyway."""
    return HOURS[unit.word] == hours_per_unit
