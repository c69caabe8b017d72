"""What a column seems to hold, judged from its header and its first cells."""

import re
from dataclasses import dataclass
from functools import cached_property
from math import lgamma

import numpy as np

from . import dates, durations, status
from .limits import YEARS
from .numbers import BLANKS
from .spells import Indices, Mask, Times
from .vocabulary import CLOCKS, DATES, EMPTY, NUMBERS, WORDS, ideas, roles_for
from .words import UNITS, Cell, Unsaved, label, text

_CLOCK = re.compile(r"(?:[01]?\d|2[0-4])(?::[0-5]\d){1,2}(?:[.,]\d+)? ?(?:[ap]\.?m\.?)?", re.IGNORECASE)
_NUMBER = re.compile(r"[-+−]?[\d.,][\d.,'’ ]*(?:e[-+]?\d+)? ?[a-z]{0,7}", re.IGNORECASE)
#: The states of a work order, which say nothing of its outage.
_WORKFLOW = {"open", "closed", "close", "complete", "completed", "comp", "done", "resolved", "teco", "clsd", "cleared"}
_WORKFLOW |= {"in progress", "active", "finished", "acknowledged"}
_STATE_CODES = {"-1", "0", "1", "2", "3", "9", "99"}
_SAMPLE = 60
_BEYOND_CHANCE = np.log(1000)
_UNLIKELY = np.log(50)


@dataclass(frozen=True)
class Column:
    name: str
    cells: list[Cell]

    @cached_property
    def _coded(self) -> tuple[list[str], Indices]:
        labels: dict[str, int] = {}
        codes = {}
        for cell in dict.fromkeys(self.cells):
            word = label(cell).rstrip(".")
            codes[cell] = labels.setdefault("" if word in BLANKS else word, len(labels))
        return list(labels), np.array([codes[cell] for cell in self.cells], dtype=np.intp)

    @property
    def labels(self) -> list[str]:
        """The distinct cells, with "" for all that are blank."""
        return self._coded[0]

    @property
    def codes(self) -> Indices:
        """For each cell, its index in `labels`."""
        return self._coded[1]

    @cached_property
    def filled(self) -> list[str]:
        return [word for word in self.labels if word]

    @cached_property
    def content(self) -> str:
        """What most of its cells are."""
        words = _words(self.cells[:: len(self.cells) // (10 * _SAMPLE) + 1])
        if len(words) < _SAMPLE:  # the column is short, or mostly empty
            words = _words(self.cells)
        kinds = [_kind(word) for word in words[:: len(words) // _SAMPLE + 1]]
        if not kinds:
            return EMPTY
        if NUMBERS in kinds and kinds.count(CLOCKS) < 0.9 * len(kinds):  # durations, some of them under a day
            kinds = [NUMBERS if kind == CLOCKS else kind for kind in kinds]
        return max((WORDS, DATES, CLOCKS, NUMBERS), key=kinds.count)

    @cached_property
    def roles(self) -> dict[str, int]:
        return roles_for(self.name, self.content)

    @property
    def ideas(self) -> frozenset[str]:
        return ideas(self.name)

    def holds(self, *wanted: str) -> bool:
        """Whether its header has any of these ideas."""
        return not self.ideas.isdisjoint(wanted)

    @property
    def is_descriptive(self) -> bool:
        """Whether its header shows it to describe a row without changing what the row is."""
        return self.is_background or self.holds(
            "remark", "context", "intended", "location", "class", "mode", "asset", "piece", "one", "date", "duration"
        )

    @cached_property
    def is_background(self) -> bool:
        """Whether its header names a circumstance, such as a cost, a place, a year or who did the work."""
        if self.holds("failure", "censored", "status", "event", "running", "good", "type", "reason"):
            return False
        return self.holds("context", "intended", "location", "unit", "interval")

    @property
    def is_quantity(self) -> bool:
        """Whether it holds numbers other than the small ones that serve as codes for a state."""
        return self.content == NUMBERS and not {*self.filled} <= _STATE_CODES

    @property
    def repeats(self) -> bool:
        """Whether it has a few values, each in several rows."""
        return 2 <= len(self.labels) <= max(2, len(self.cells) / 2) and len(self.labels) < len(self.cells)

    @property
    def is_yes_no(self) -> bool:
        return bool(self.filled) and all(word in status.YES_NO or word == "x" for word in self.filled)

    @property
    def is_units(self) -> bool:
        """Whether its cells are units of time. Y and S alone may be answers."""
        if not self.filled or not {*self.filled} <= UNITS.keys():
            return False
        return max(map(len, self.filled)) > 1 or "h" in self.filled or self.holds("one", "many")

    @property
    def is_workflow(self) -> bool:
        return bool(self.filled) and {*self.filled} <= _WORKFLOW

    @cached_property
    def is_status(self) -> bool:
        """Whether its cells alone show it to tell failures from other rows. Left and right may be sides."""
        if self.content != WORDS or any(status.usual_meaning(word) < 0 for word in self.filled):
            return False
        meanings = {status.usual_meaning(word) for word in self.filled}
        return {status.WORKING, status.FAILED} <= meanings


def _words(cells: list[Cell]) -> list[str]:
    return [text(cell) for cell in cells if cell != "" and label(cell) not in BLANKS and not isinstance(cell, Unsaved)]


def _kind(word: str) -> str:
    if _CLOCK.fullmatch(word):
        return CLOCKS
    if any((moment := dates.parse(word, order)) and moment.year in YEARS for order in dates.ORDERS):
        return DATES
    if _NUMBER.fullmatch(word[:60]) or durations.hours(word, ".", True) is not None:
        return NUMBERS
    return WORDS


@dataclass(frozen=True)
class MeterSigns:
    """How far the ages of rows that share an asset look like readings of its meter."""

    #: They have the form of readings, though that may be chance or the way the file is sorted.
    possible: bool
    #: That form is hard to put down to either.
    likely: bool
    #: Moreover each asset has one working row, at its highest reading.
    certain: bool
    #: There are working rows, but the assets do not end with them, as they would at a last reading.
    contrary: bool = False
    #: The whole file is in order of age, so the order of an asset's rows shows nothing.
    sorted_by_age: bool = False


def meter_signs(asset: Indices, age: Times, failed: Mask) -> MeterSigns:
    """Of n separate lives, the working one would be the highest once in n, and they would rise once in n factorial."""
    size = np.bincount(asset)
    repeated = size > 1
    if not repeated.any():
        return MeterSigns(False, False, False)
    highest = np.zeros(len(size))
    np.maximum.at(highest, asset, age)
    working = np.bincount(asset, ~failed)
    topped = repeated & (working == 1) & (np.bincount(asset, ~failed & (age == highest[asset])) == 1)
    mostly_topped = topped.sum() >= 0.8 * repeated.sum()
    against_topped = np.log(size[topped]).sum()

    order = np.argsort(asset, kind="stable")
    steps = np.diff(age[order])[np.diff(asset[order]) == 0]
    direction = max(1, -1, key=lambda sign: (sign * steps > 0).sum())
    astray = (direction * steps <= 0).sum()
    in_order = astray <= 0.15 * len(steps) and (len(steps) >= 3 or 4 * len(steps) >= len(age))
    against_order = 0.0
    sorted_by_age = astray >= (direction * np.diff(age) < 0).sum()
    if in_order and not sorted_by_age:
        against_order = sum(lgamma(rows + 1) for rows in size[repeated].tolist())

    likely = (mostly_topped and against_topped > _UNLIKELY) or against_order > _BEYOND_CHANCE
    certain = (working == 1).all() and topped[repeated].all() and max(against_topped, against_order) > _BEYOND_CHANCE
    contrary = (~failed).any() and not mostly_topped
    return MeterSigns(*map(bool, (mostly_topped or in_order, likely, certain, contrary, sorted_by_age)))
