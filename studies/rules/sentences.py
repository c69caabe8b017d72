"""The short form of a rule, in words."""

from collections.abc import Iterator
from itertools import compress, groupby
from typing import Any, NamedTuple

import numpy as np

from ...models.decisions.table import Column
from ...models.numbers import Flags
from ..phrases import listed_in_full
from .columns import ColumnWords
from .facts import Clause, Fact, Outlook, working_labels
from .lines import Line, Lines
from .shortening import Brief, ShortForm

WORKING, FAILED = "working", "failed"
_MOST_STAGES_NAMED = 2
#: That one other unit is out, and is not; and that it has had its order, and has not.
_OF_ONE = (
    ("is down or just given work", "works and has not just been given work"),
    ("has just been given work", "has not just been given work"),
)
_Row = dict[str, str]


def lines_of(form: ShortForm, words: ColumnWords) -> list[_Row]:
    """Each has a `unit`, its `state`, the `order`, and `when` it is given, which is empty for "otherwise".

    Neighbours with the same lines share them.
    """
    pairs = zip(form.outlooks, form.briefs, strict=True)
    told = [(outlook, list(_Teller(outlook, words).rows(brief))) for outlook, brief in pairs]
    lines = []
    for rows, alike in groupby(told, key=lambda pair: pair[1]):
        units = listed_in_full(_units(outlook) for outlook, _ in alike)
        lines += [{"unit": units} | row for row in rows]
    return lines


def _units(outlook: Outlook) -> str:
    name = outlook.family.name
    return f"each {name}" if len(outlook.turns) > 1 else name


def notes_of(form: ShortForm, words: ColumnWords) -> list[str]:
    """What a reader must know to follow it."""
    facts = [
        outlook.facts[clause.fact]
        for outlook, brief in zip(form.outlooks, form.briefs, strict=True)
        for line in (*brief.working.lines, *brief.failed.lines)
        for clause in line.clauses
    ]
    notes = []
    if any(fact.tally not in (None, "worn") for fact in facts):
        order = "Take the units in the order given"
        if any(len(outlook.turns) > 1 for outlook in form.outlooks):
            order += ", and copies from the worst or oldest to the best"
        notes.append(f"{order}.")
    calendars = filter(None, (words.calendar(fact.column) for fact in facts if fact.column))
    if calendar := next(calendars, None):
        notes.append(f"Time 0 is taken as {calendar[1]}.")
    return notes


def sentences_of(lines: list[dict[str, Any]]) -> Iterator[str]:
    """One for each unit, such as "pump: overhaul if it is poor. Once it has failed: rebuild."."""
    for unit, rows in groupby(lines, key=lambda row: row["unit"]):
        parts = {state: _chain(list(own)) for state, own in groupby(rows, key=lambda row: row["state"])}
        if FAILED not in parts:
            yield f"{unit}: {parts[WORKING]}."
        elif WORKING not in parts:
            yield f"{unit}, once it has failed: {parts[FAILED]}."
        else:
            yield f"{unit}: {parts[WORKING]}. Once it has failed: {parts[FAILED]}."


def _chain(rows: list[_Row]) -> str:
    told = []
    for order, own in groupby(rows, key=lambda row: row["order"]):
        cases = [row["when"] for row in own]
        if order == "none":
            order = "leave it" if rows[0]["state"] == FAILED else "no work while it runs"
        told.append(f"{order} if {', or if '.join(cases)}" if all(cases) else order)
    return "; else ".join(told)


def _either(names: list[str]) -> str:
    if len(names) < 2:
        return listed_in_full(names)
    return " or ".join(listed_in_full(names).rsplit(" and ", 1))


class _Teller:
    def __init__(self, outlook: Outlook, words: ColumnWords) -> None:
        self._outlook, self._words = outlook, words
        self._options = [*outlook.repairs, "none"]
        #: As (condition, option): whether the option is ever open in that condition.
        self._open = np.zeros((len(outlook.condition.labels), len(self._options)), dtype=bool)
        np.logical_or.at(self._open, outlook.conditions.ravel(), np.concatenate(list(outlook.allowed)))
        self._works = working_labels(outlook.condition)
        self._decided = self._open[:, :-1].any(axis=1)

    def rows(self, brief: Brief) -> Iterator[_Row]:
        scopes = (WORKING, brief.working, self._works), (FAILED, brief.failed, ~self._works & self._decided)
        for state, lines, scope in scopes:
            if (scope & self._decided).any():
                for when, option in self._cases(lines, scope, state):
                    yield {"state": state, "when": when, "order": self._options[option]}

    def _cases(self, lines: Lines, scope: Flags, state: str) -> Iterator[tuple[str, int]]:
        for line in _tidied(lines.lines):
            when = self._when(line, scope & self._open.any(axis=1))
            yield when, line.option
            if not when:
                return
        if state == FAILED or not lines.lines:
            yield "", lines.otherwise

    def _when(self, line: Line, scope: Flags) -> str:
        """The unit's own condition comes first, cut to where the order is open."""
        own = scope & self._open[:, line.option]
        first, others = [], []
        for clause in line.clauses:
            fact = self._outlook.facts[clause.fact]
            what = fact.column and fact.column.what
            if fact.own and what == "condition":
                own &= clause.covers(np.arange(1, fact.size))
            elif fact.own or what == "time":
                first.append(self._clause(fact, clause))
            else:
                others.append(self._clause(fact, clause))
        if (own != scope).any():
            first.insert(0, f"it is {_conditions(self._outlook.condition, own)}")
        return " while ".join(" and ".join(clauses) for clauses in (first, others) if clauses)

    def _clause(self, fact: Fact, clause: Clause) -> str:
        column = fact.column
        if column is None:
            return _tally(fact, clause)
        if column.amounts is None and column.what != "condition":
            labels = compress(column.labels, clause.covers(np.arange(1, fact.size)))
            return f"{self._subject(fact, column)} is {_either(list(labels))}"
        if fact.copies > 1 or (fact.subject == self._outlook.family.name and not fact.own):
            return self._of_copies(fact, column, clause)
        if column.what == "condition":
            return f"{fact.subject} is {_conditions(column, clause.covers(np.arange(1, fact.size)))}"
        if column.what == "time":
            return self._time(column, clause, fact.size)
        return self._quantity(self._subject(fact, column), column, clause)

    def _subject(self, fact: Fact, column: Column) -> str:
        owner = f"the other {fact.subject}" if fact.subject == self._outlook.family.name else fact.subject
        return self._words.subject(column, "" if fact.own else owner)

    def _quantity(self, subject: str, column: Column, clause: Clause) -> str:
        """For a clause with one end."""
        at_least = clause.high > len(column.labels)
        edge = self._words.values(column)[(clause.low if at_least else clause.high) - 1]
        if column.what == "level" and column.amounts is not None and column.amounts[0] > column.amounts[-1]:
            return f"{subject} is {edge} or less" if at_least else f"{subject} is over {edge}"
        return f"{subject} is {edge} or more" if at_least else f"{subject} is under {edge}"

    def _of_copies(self, fact: Fact, column: Column, clause: Clause) -> str:
        at_least = clause.high == fact.size
        cut = clause.low if at_least else clause.high
        noun = f"other {fact.subject}" if fact.subject == self._outlook.family.name else fact.subject
        subject = _so_many(noun, fact.nth, fact.copies, at_least)
        if column.what == "condition":
            return f"{subject.being} {_conditions(column, np.arange(1, fact.size) >= cut)}"
        edge = self._words.values(column)[cut - 1]
        return f"{subject.having} reached {column.what} {edge}"

    def _time(self, column: Column, clause: Clause, size: int) -> str:
        texts = self._words.values(column)
        first = clause.low - 1
        last = (clause.high - 2) % (size - 1)
        span = self._words.span(texts, first, last)
        if self._words.calendar(column):
            return f"it is {span}"
        subject = f"the {self._words.title(column)}"
        if clause.high < clause.low:
            return f"{subject} is outside {self._words.span(texts, last + 1, first - 1)}"
        if clause.low == 1 or clause.high == size:
            return self._quantity(subject, column, clause)
        return f"{subject} is {span}"


def _tidied(lines: tuple[Line, ...]) -> Iterator[Line]:
    """Among neighbours with one order, the simplest is first."""
    for _, alike in groupby(lines, key=lambda line: line.option):
        yield from sorted(alike, key=lambda line: (len(line.clauses), line.clauses))


def _conditions(column: Column, among: Flags) -> str:
    """Such as "fair or worse", "poor or down", or "working"."""
    works = working_labels(column)
    stages = [label for label, inside in zip(column.labels, among & works, strict=True) if inside]
    down = [label for label, inside in zip(column.labels, among & ~works, strict=True) if inside]
    if down and among[~works].all():
        down = ["down"]
    places = np.flatnonzero(among & works)
    to_the_worst = len(stages) > 1 and among[works][places[0] :].all()
    if stages and among[works].all():
        stages = ["working"]
    elif to_the_worst and (len(stages) > _MOST_STAGES_NAMED or not down):
        stages = [stages[0], "worse"]
    return _either(stages + down)


class _Subject(NamedTuple):
    """Some units as the subject of a clause, with the verbs that agree with it."""

    words: str
    is_plural: bool = False

    @property
    def being(self) -> str:
        return f"{self.words} {'are' if self.is_plural else 'is'}"

    @property
    def having(self) -> str:
        return f"{self.words} {'have' if self.is_plural else 'has'}"


def _so_many(noun: str, count: int, among: int, at_least: bool) -> _Subject:
    """For at least this count, or else for fewer."""
    if among == 1 and at_least:
        return _Subject(f"the {noun}")
    if count == 1:
        return _Subject(f"any {noun}" if at_least else f"no {noun}")
    if count == among:
        return _Subject(f"every {noun}" if at_least else f"not every {noun}")
    units = f"{noun}s" if noun.endswith("unit") else f"{noun} units"
    return _Subject(f"{'at least' if at_least else 'fewer than'} {count} {units}", is_plural=True)


def _tally(fact: Fact, clause: Clause) -> str:
    at_least = clause.high == fact.size
    count = clause.low if at_least else clause.high
    if fact.tally == "worn":
        subject = _so_many("other unit", count, fact.copies, at_least)
        return f"{subject.being} {fact.subject or 'in the last stage'} or down"
    if fact.subject and fact.tally != "copies out":
        holds, fails = _OF_ONE[fact.tally == "ordered"]
        return f"{fact.subject} {holds if at_least else fails}"
    if fact.tally == "ordered":
        subject = _so_many("earlier unit", count, 0, at_least)
        return f"{subject.having} just been given work"
    subject = _so_many(f"other {fact.subject or 'unit'}", count, fact.copies, at_least)
    return f"{subject.being} down or just given work"
