"""What a stored rule advises after a plant's own history."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...models import limits
from ...models.numbers import Array
from ...models.observed.beliefs import Beliefs
from ...models.observed.rule import Rule
from ...models.observed.units import FAILED, INSPECT, Unit
from ..errors import InputError, Mistake, suggest
from ..phrases import listed_in_full
from ..records.logbook import WORKING, Calendar, Line, Logbook, read_logbook
from ..records.table import Table
from ..wording import Wording
from .results import Result, StudyResult
from .runs import open_result

_AT_START = (
    'is dated at time 0, which the model\'s "start" describes. Date a reading at the review by which it was made: '
    "one that is ordered at time 0 is read at the next."
)
_NO_READING = "has no reading. Add it in this row if it was made by this review, or else at the next review."
_MEND = (
    "Mend the row, or add any repair that is missing. If it is right, allow for it in the model's wear or finds, "
    "and run the study again."
)


def advise(
    folder: Path, name: str | None, entry: Mapping[str, Any], start: str | None, now: str | None
) -> dict[str, Any]:
    """The JSON of `availopt advise`. `entry` names the history's file, if there is one, as a `data` entry does."""
    study = _study(open_result(folder), name, folder)
    rule = study.rule
    words = Wording.from_json(study.details)
    calendar = Calendar(rule.interval, words.hours, start, now, entry)
    book = None
    if "file" in entry:
        book = read_logbook(entry, rule.units, calendar)
    pasts = [_Past(unit, book.table if book else None, rule.interval) for unit in rule.units]
    if book:
        for line in book.lines:
            pasts[line.unit].add(line)
    review = calendar.review_now()
    notes = []
    if review is None:
        review = _next_review(book, pasts)
    _require_within_life(rule, review, book, now is not None)
    chances, seen = zip(*(past.belief_at(review) for past in pasts), strict=True)
    advice = rule.advice_at(review, Beliefs(list(chances), np.array(seen)[:, None]))
    warnings = study.warnings
    if book:
        book.table.check()
        unused = {line.place for line in book.lines if line.review > review - line.is_repair}
        book.table.note(len(unused), "row(s) hold work at this review, or lie after it. That is not counted.")
        notes = book.table.notes
        warnings += [{"code": code, "message": message} for code, message in book.table.warnings]
    if review and (not book or review > book.last):
        notes.append("Nothing is taken to have been done or found since the last row.")
    return {
        "study": study.name,
        "time_unit": words.unit,
        "review": review,
        "time": review * rule.interval,
        "units": {unit: {"chances": advice.chances[unit], "order": order} for unit, order in advice.orders.items()},
        "proven": study.proven,
        "gap": study.details["gap"],
        "notes": notes,
        "warnings": warnings,
    }


def _study(result: Result, name: str | None, folder: Path) -> StudyResult:
    ruled = [title for title, study in result.studies.items() if study._rule]
    if not ruled:
        message = 'has no finished study with "kind: policy" and "knowledge: observed". Run or resume one first.'
    elif name is None and len(ruled) > 1:
        message = f"has several rules ({listed_in_full(ruled)}). Choose one with --study."
    elif name is not None and name not in ruled:
        message = f'has no rule named "{name}". {suggest(name, ruled)}'
    else:
        return result[name or ruled[0]]
    raise InputError(Mistake(str(folder), None, "", message))


def _next_review(book: Logbook | None, pasts: list["_Past"]) -> int:
    """The last one in the history, unless its orders have been given already."""
    if book is None:
        return 0
    return book.last + any(past.has_orders(book.last) for past in pasts)


def _require_within_life(rule: Rule, review: int, book: Logbook | None, asked: bool) -> None:
    most = limits.UNIT_REVIEWS // len(rule.units)
    if rule.reviews is not None and review >= rule.reviews:
        reach = f"the rule's life ends with review {rule.reviews - 1:,}. Study a longer life"
    elif review > most:
        reach = f"the limit is {most:,}. Begin the history later"
    else:
        return
    message = f"the time to advise on is review {review:,}, but {reach}, or check the times and --start."
    if book and not asked:
        raise book.table.error(message)
    raise InputError(Mistake("", None, "--now", message))


@dataclass
class _Past:
    """One unit's history, by review. Faults in it are flagged in the `table`."""

    unit: Unit
    table: Table | None
    interval: float
    repairs: dict[int, list[Line]] = field(default_factory=lambda: defaultdict(list))
    inspections: dict[int, Line] = field(default_factory=dict)
    findings: dict[int, Line] = field(default_factory=dict)

    def add(self, line: Line) -> None:
        if line.is_repair:
            if all(other.word != line.word for other in self.repairs[line.review]):
                self.repairs[line.review].append(line)
        elif line.is_work:
            self.inspections[line.review] = line
        elif line.review == 0:
            if line.word != WORKING and not self._is_known_at_start(line.word):
                self._flag(line, _AT_START)
        elif self.findings.setdefault(line.review, line).word != line.word:
            self._flag(line, "differs from another finding on this unit at the same review. Keep one.")

    def _is_known_at_start(self, condition: str) -> bool:
        return bool(self.unit.by_condition(self.unit.start)[self.unit.conditions.index(condition)] > 1 - 1e-9)

    def has_orders(self, review: int) -> bool:
        return bool(self.repairs[review]) or (review in self.inspections and review not in self.findings)

    def belief_at(self, now: int) -> tuple[Array, int]:
        """Its chances as (1, state), and what was last seen: Bayes's rule, review by review."""
        unit = self.unit
        chances = unit.start[None]
        seen = unit.unseen
        read = self._readings(now)
        for review in range(now):
            for line in self.repairs.get(review, ()):
                chances = chances @ unit.effects[unit.options.index(line.word)]
                seen = unit.unseen
            chances, seen = self._after_sight(chances @ unit.wear, seen, review + 1, review + 1 in read)
        return chances, seen

    def _readings(self, now: int) -> set[int]:
        """The reviews whose findings come from inspections. `inspect` may be dated at the order or at the reading."""
        unit = self.unit
        shows_failure = unit.sights[0, :, unit.unseen - 1].any()
        plain = (WORKING, FAILED) if shows_failure else (WORKING,)
        read = {review for review, line in self.findings.items() if line.word not in plain}
        for review, line in self.inspections.items():
            here = self.findings.get(review)
            after = self.findings.get(review + 1)
            if here and here.word != WORKING and (here.place == line.place or not after):
                read.add(review)
            elif after:
                read.add(review + 1)
            elif review < now:
                self._flag(line, _NO_READING)
        return read

    def _after_sight(self, foreseen: Array, last: int, review: int, read: bool) -> tuple[Array, int]:
        """A unit with no row shows nothing, unless it was last seen failed and has had no repair."""
        unit = self.unit
        line = self.findings.get(review)
        if read and INSPECT not in unit.options:
            self._flag(line, 'is a reading, but the study cannot inspect this unit. List "inspect" under "decide".')
            return foreseen, last
        order = unit.options.index(INSPECT) if read else 0
        names = [*unit.conditions, WORKING]
        possible = (foreseen @ unit.sights[order])[0] > 0
        if line:
            sight = names.index(line.word)
        elif last == unit.unseen - 1 and possible[last]:
            sight = last
        else:
            sight = unit.unseen
        if not possible[sight]:
            self._rule_out(line, review, [names[it] or "no failure" for it in np.flatnonzero(possible)])
        return unit.weighed(foreseen, np.array([order]), np.array([sight]))[0], sight

    def _rule_out(self, line: Line | None, review: int, possible: list[str]) -> None:
        shows = f'after its history, "{self.unit.name}" can show only {" or ".join(possible)}'
        if line:
            self._flag(line, f"is impossible under the model: {shows}. {_MEND}")
            return
        message = f"by time {review * self.interval:g}, {shows}. Add that finding, or the repair that came first."
        if self.table:
            raise self.table.error(message)
        raise InputError(Mistake("", None, "--history", message))

    def _flag(self, line: Line | None, message: str) -> None:
        assert self.table
        assert line
        self.table.flag([line.place], line.role, f"{{cell}} {message}")
