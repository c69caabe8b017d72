"""Compares and quotes the words in a table, whatever their case, spacing or width."""

import re
import unicodedata
from collections.abc import Iterable

from ..terminal import printable
from ..units import HOURS

#: A workbook's numbers stay numbers. Everything else is text.
Cell = str | float


class Measured(float):
    """A workbook's number whose format shows a word beside it, as `0.0 "days"` does."""

    unit: str

    @classmethod
    def of(cls, value: float, unit: str) -> "Measured":
        number = cls(value)
        number.unit = unit
        return number


class Unsaved(str):
    """Stands for a workbook's formula that has no saved value. Its text is the cell's name, such as "=B2"."""


class Echo(str):
    """The text of a merged range, in a column after its first."""


_OTHER_LANGUAGES = {
    "s": "sek sekunden secondes segundos",
    "min": "minuten minutos minuti minuter minuty",
    "h": "std stunde stunden betriebsstunden heures horas uur uren timmar hodiny godziny ч часы часов",
    "d": "tage jour jours dias giorni dagen dagar dni dny дни дней сут",
    "w": "wochen semaines semanas",
    "mo": "monate mois meses",
    "y": "jahre annees anos",
}
#: The `unit` that each word in a header or a cell format stands for. The words are as `tokens` gives them.
UNITS = {word: unit for unit, words in _OTHER_LANGUAGES.items() for word in words.split()} | {w: w for w in HOURS}

_WHOLE = re.compile(r"(\d+)(?:[.,]0{1,2}|(?:[.,]0+)?e\+?0+)")
_PUNCTUATION = re.compile(r"[\W_]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_LETTERS = re.compile(r"[^\W\d_]+")


def text(cell: object) -> str:
    """A cell as trimmed text, with full-width and other compatibility characters made plain."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    word = str(cell)
    if not word.isascii():
        word = unicodedata.normalize("NFKC", word).replace("\u200b", "").strip("\ufeff")
    return word.strip()


def label(cell: object) -> str:
    """What two cells that name the same thing share: "Pump  A" is "pump a", and "1.0" is "1"."""
    word = " ".join(text(cell).casefold().split())
    if whole := _WHOLE.fullmatch(word):
        return whole[1]
    return word


def heading(cell: object) -> str:
    """What two spellings of a header share: "Start day" is "start_day"."""
    word = label(cell)
    return _PUNCTUATION.sub("", word) or word


def shown(cell: object) -> str:
    """A cell, short and safe enough for a message."""
    word = text(cell)
    if len(word) > 60:
        word = word[:57] + "..."
    return printable(word)


def some(items: Iterable[object], most: int = 8) -> str:
    """The first few of `items`, for a message."""
    items = list(items)
    first = ", ".join(map(shown, items[:most]))
    if len(items) > most:
        return f"{first} and {len(items) - most:,} more"
    return first


def tokens(cell: object) -> list[str]:
    """The words of a header or a remark, without case or accents: "EventStart_h" has event, start and h."""
    spaced = _CAMEL_HUMP.sub(" ", text(cell)[:200]).casefold()
    if not spaced.isascii():
        spaced = "".join(char for char in unicodedata.normalize("NFD", spaced) if not "\u0300" <= char <= "\u036f")
    return _LETTERS.findall(spaced)
