"""Reads what has been done and found on a plant, review by review."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from ...models.observed.units import FAILED, INSPECT, NOTHING, Unit
from ..errors import InputError, Mistake, suggest
from ..units import HOURS
from . import dates, limits, status
from .keys import stage_cells
from .logbook_columns import CLOCK_ROLES, WORD_ROLES, open_logbook
from .numbers import BLANKS, number_and_word
from .spells import Mask, Times
from .table import Table
from .timeline import Timeline
from .words import heading, label, shown

#: The finding that a unit has not failed, made without an inspection.
WORKING = ""
#: How far from a review a row may be dated, as a share of the time between reviews.
_NEAR, _ON_TIME = 0.25, 0.05
_IDLE = ("nothing", "no action", "do nothing", "wait", *BLANKS)
_LOOKS = ("inspection", "inspected")
_RUNNING = ("working", "running", "ok", "up", "not failed")


class Line(NamedTuple):
    """A cell that says something: an option that was ordered, or a finding."""

    review: int
    unit: int
    is_work: bool
    word: str
    #: Its place in the table.
    place: int
    role: str

    @property
    def is_repair(self) -> bool:
        return self.is_work and self.word != INSPECT


@dataclass(frozen=True)
class Calendar:
    """The reviews are `interval` apart, in the study's unit. `start` and `now` are as the user wrote them."""

    interval: float
    hours_per_unit: float | None
    start: str | None
    now: str | None
    entry: Mapping[str, Any]

    def origin(self, dated: bool) -> float:
        if self.start is None and dated:
            raise _bad_option(
                "--start",
                "dates need the day of the first review, the study's time 0. Give it, as in --start 2020-04-01.",
            )
        return self._moment("--start", self.start or "0", dated)

    def review_now(self) -> int | None:
        if self.now is None:
            return None
        dated = self.now.lower() == "today" or self._date(self.now) is not None
        time = self._moment("--now", self.now, dated)
        if dated or (self.start and not self._date(self.start)):
            time -= self.origin(dated)
        if time < -_NEAR * self.interval:
            raise _bad_option("--now", "this is before the first review. Give a later time.")
        return int(np.ceil(time / self.interval - _NEAR))

    def _date(self, word: str) -> float | None:
        """In seconds."""
        if word.lower() == "today":
            word = date.today().isoformat()
        orders = [self.entry["date_order"]] if "date_order" in self.entry else dates.likely_orders([word])
        moments = {dates.parse(word, order) for order in (*orders, "ymd")} - {None}
        zone = ZoneInfo(self.entry["time_zone"]) if "time_zone" in self.entry else None
        if len(moments) == 1 and (moment := moments.pop()):
            return dates.seconds(moment, zone)
        return None

    def _moment(self, option: str, word: str, dated: bool) -> float:
        if dated:
            if self.hours_per_unit is None:
                raise _bad_option(option, "the study's time_unit is not a time, so give a number.")
            if (seconds := self._date(word)) is None:
                raise _bad_option(option, f'write "{shown(word)}" as a date like 2024-01-31.')
            return seconds / 3600 / self.hours_per_unit
        value, unit = number_and_word(word.strip(), "point") or (np.nan, "")
        unit = unit or self.entry.get("unit", "").lower()
        if unit:
            value *= HOURS.get(unit, np.nan) / (self.hours_per_unit or np.nan)
        if not abs(value) <= limits.NUMBER:
            raise _bad_option(option, f'"{shown(word)}" is not a time like those of the history. Write it as they are.')
        return value


def _bad_option(option: str, message: str) -> InputError:
    return InputError(Mistake("", None, option, message))


class Logbook(NamedTuple):
    """`last` is the latest review that has a row."""

    table: Table
    lines: list[Line]
    last: int


def read_logbook(entry: Mapping[str, Any], units: list[Unit], calendar: Calendar) -> Logbook | None:
    """None if the file has no records."""
    meanings = [_meanings(unit, entry) for unit in units]
    known = {role: {word for own in meanings for word in own[role]} for role in WORD_ROLES}
    table = open_logbook(entry, {"asset": {heading(unit.name) for unit in units}, **known})
    if table is None:
        return None
    owners = _owners(table, units)
    places = _places(table, entry, calendar)
    table.check()
    said = [
        [it for role in WORD_ROLES if (it := _said(table, index, role, units[owner], meanings[owner]))]
        for index, owner in enumerate(owners)
    ]
    # A failure that shows itself may come at any time, and is known at the next review.
    failures = np.array([[it[1:] for it in own] == [(False, FAILED)] for own in said])
    reviews = _reviews(table, places, failures, calendar.interval)
    table.check()
    lines = [
        Line(int(reviews[index]), owners[index], is_work, word, index, role)
        for index in np.argsort(places, kind="stable").tolist()
        for role, is_work, word in said[index]
    ]
    return Logbook(table, lines, int(reviews.max()))


def _meanings(unit: Unit, entry: Mapping[str, Any]) -> dict[str, dict[str, str]]:
    """For each role of words, what its cells mean, by their headings. The model's own names come first."""
    work = dict.fromkeys(_IDLE, NOTHING) | dict.fromkeys((INSPECT, *_LOOKS), INSPECT)
    for option in unit.options:
        work |= dict.fromkeys((f"{option}d", f"{option}ed", f"{option}ment"), option)
    work |= {option: option for option in unit.options}
    found = dict.fromkeys(_RUNNING, WORKING) | dict.fromkeys(status.FAILURE_WORDS, FAILED)
    found |= {name: name for name in unit.conditions}
    for name, cells in stage_cells(entry.get("stages", ())):
        found |= {str(cell): own for own in unit.conditions if label(own) == label(name) for cell in cells}
    return {"action": _by_heading(work), "finding": _by_heading(found)}


def _by_heading(meanings: Mapping[str, Any]) -> dict[str, Any]:
    """Also by label, which is tried first: it tells "B+" from "B-"."""
    return {form(word): meaning for form in (heading, label) for word, meaning in meanings.items()}


def _owners(table: Table, units: list[Unit]) -> list[int]:
    if "asset" not in table.cells:
        return [0] * len(table.rows)
    places = _by_heading({unit.name: place for place, unit in enumerate(units)})
    labels, codes = table.coded("asset")
    owners = np.array([places.get(word, places.get(heading(word), -1)) for word in labels])
    for code in np.flatnonzero(owners < 0)[: limits.MISTAKES_SHOWN]:
        mend = suggest(labels[code], (unit.name for unit in units))
        table.flag(codes == code, "asset", f"{{cell}} is not a unit of the model. {mend}")
    return list(owners[codes].tolist())


def _places(table: Table, entry: Mapping[str, Any], calendar: Calendar) -> Times:
    """Each row's time, in reviews since the first."""
    role = _clock_role(table)
    timeline = Timeline(table, [role], entry, calendar.hours_per_unit)
    if role == "review":
        return timeline.numbers.levels(role, frozenset())
    return (timeline.column(role) - calendar.origin(timeline.dated)) / calendar.interval


def _clock_role(table: Table) -> str:
    return next(role for role in CLOCK_ROLES if role in table.cells)


def _reviews(table: Table, places: Times, failures: Mask, interval: float) -> Times:
    role = _clock_role(table)
    off = np.abs(places - np.round(places))
    between = off > _NEAR
    message = (
        f"{{cell}} is not at a review. They come every {interval:g} of the study's time_unit, from time 0 or --start. "
        "Move the row to the review at which it was done or known."
    )
    early = places < -_NEAR
    table.flag(between & ~failures & ~early, role, message)
    table.flag(early, role, "{cell} is before the first review. Check --start, or remove the row.")
    table.note(((off > _ON_TIME) & ~between).sum(), "row(s) moved to the nearest review.")
    table.note(between.sum(), "failure(s) between reviews count from the next one.")
    return np.where(between, np.ceil(places), np.round(places))


def _said(
    table: Table, index: int, role: str, unit: Unit, meanings: dict[str, dict[str, str]]
) -> tuple[str, bool, str] | None:
    """The role, whether it is work, and its name in the model. One column may hold both work and findings."""
    if role not in table.cells:
        return None
    cell = table.cells[role][index]
    for sort in sorted(WORD_ROLES, key=lambda other: other != role):
        word = meanings[sort].get(label(cell), meanings[sort].get(heading(cell)))
        if word == NOTHING and sort == "action":
            return None
        if word is not None:
            return role, sort == "action", word
    names = {"action": unit.options, "finding": unit.conditions}
    if not all(other in table.cells for other in WORD_ROLES):
        names[role] = [*unit.options, *unit.conditions]
    what = {"action": "work that the study has for", "finding": "a condition of"}[role]
    table.flag([index], role, f'{{cell}} is not {what} "{shown(unit.name)}". {suggest(shown(cell), names[role])}')
    return None
