"""What the short form of a rule may ask about, as seen from one unit: itself, the other units, and the plant."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...models.decisions.table import Column, RuleTable
from ...models.numbers import Flags, Indices
from ...models.values import NONE
from ..results.rows import evenly
from .families import Family

#: A span of the cycle begins and ends at one of so many places.
_MOST_ENDS = 54
#: Among many copies, the rule may count up to this many, or ask about all.
_MOST_COUNTED = 4
#: How much harder a clause is to follow: if it is about something else than the unit, if it has two ends, if it
#: depends on the orders given before, and if it counts past one.
_FOREIGN, _TWO_ENDS, _IN_TURN, _COUNTING = 0.2, 0.1, 0.15, 0.5

#: Of the other units: those in their last stage or down; those just given work; those that are either down or just
#: given work; and the same among the unit's copies.
Tally = Literal["worn", "ordered", "out", "copies out"]


class Fact(NamedTuple):
    """A column of the unit itself, or of another `subject`; or else a `tally` of the other units.

    Its code is one more than the column's value, so that zero is "does not apply". Of several `copies`, it is the
    `nth` highest code. A tally's code is a count, up to `copies`. Its subject names what it counts, if that is one
    component; or for those that are worn, the last stage if they all have the same.
    """

    subject: str = ""
    column: Column | None = None
    nth: int = 1
    copies: int = 1
    own: bool = False
    tally: Tally | None = None

    @property
    def size(self) -> int:
        return 1 + (len(self.column.labels) if self.column else self.copies)


class Clause(NamedTuple):
    """That the code of the fact at this place is from `low` and under `high`. If `high` is lower, it wraps round."""

    fact: int
    low: int
    high: int
    effort: float = 1.0

    def holds(self, codes: Indices) -> Flags:
        """`codes` has a column for each fact."""
        return self.covers(codes[:, self.fact])

    def covers(self, code: Indices) -> Flags:
        if self.low < self.high:
            return (code >= self.low) & (code < self.high)
        return (code >= self.low) | (code < self.high)


def working_labels(condition: Column) -> Flags:
    return np.array(condition.works, dtype=bool)


def _last_stage(condition: Column) -> int:
    return max(int(working_labels(condition).sum()) - 1, 0)


def _is_down(family: Family) -> Flags:
    """As (copy, situation)."""
    column, values = family.traits[0]
    return np.append(~working_labels(column), False)[values]


@dataclass(eq=False)
class Outlook:
    """The table as the copies of the family at this `place` see it.

    Families take their turns in order, and copies from the worst to the best. Each knows what was ordered before.
    """

    table: RuleTable
    families: list[Family]
    place: int

    @property
    def family(self) -> Family:
        return self.families[self.place]

    @property
    def repairs(self) -> list[str]:
        return self.table.units[self.family.units[0]].repairs

    @property
    def condition(self) -> Column:
        return self.family.traits[0].column

    @cached_property
    def _copies(self) -> Indices:
        """As (turn, situation), the copy whose turn it is. Of copies alike, the last is first, as in the table."""
        return np.lexsort([trait.values for trait in reversed(self.family.traits)], axis=0)[::-1]

    def _in_turn(self, by_copy: Indices) -> Indices:
        return np.take_along_axis(by_copy, self._copies, axis=0)

    @cached_property
    def turns(self) -> Indices:
        """As (turn, situation), the place of the unit in the table."""
        return np.array(self.family.units)[self._copies]

    @cached_property
    def conditions(self) -> Indices:
        """As (turn, situation)."""
        return self._in_turn(self.family.traits[0].values)

    @cached_property
    def works(self) -> Flags:
        """As (turn, situation)."""
        return working_labels(self.condition)[self.conditions]

    @cached_property
    def allowed(self) -> Flags:
        """As (turn, situation, option)."""
        by_copy = np.array([self.table.units[unit].allowed for unit in self.family.units])
        return np.take_along_axis(by_copy, self._copies[..., None], axis=0)

    @property
    def _others(self) -> list[Family]:
        return [family for family in self.families if family is not self.family]

    @cached_property
    def _fixed(self) -> list[tuple[Fact, Indices]]:
        """The facts that no order changes, with their codes as (turn, situation) or by situation alone."""
        name = self.family.name
        found = []
        for column, by_copy in self.family.traits:
            values = self._in_turn(by_copy)
            found.append((Fact(name, column, own=True), values + 1))
            found += _ranked(name, column, np.array([np.delete(values, turn, axis=0) for turn in range(len(values))]))
        for family in self._others:
            found += (it for trait in family.traits for it in _ranked(family.name, *trait))
        found += self._worn()
        return [(fact, codes.astype(np.int32)) for fact, codes in found if np.ptp(codes)]

    def _worn(self) -> list[tuple[Fact, Indices]]:
        """Where there is only one other component, its own facts say the same."""
        parts = [self.family, *(family for family, _ in self._down)]
        last = [_last_stage(family.traits[0].column) for family in parts]
        if len(parts) + (len(self.turns) > 1) < 3 or not any(last):
            return []
        worn = [family.traits[0].values >= max(stage, 1) for family, stage in zip(parts, last, strict=True)]
        names = {family.traits[0].column.labels[stage] for family, stage in zip(parts, last, strict=True) if stage}
        stage = "".join(names) if len(names) == 1 else ""
        fact = Fact(stage, copies=sum(map(len, worn)) - 1, tally="worn")
        return [(fact, sum(it.sum(axis=0) for it in worn) - self._in_turn(worn[0]))]

    @cached_property
    def _down(self) -> list[tuple[Family, Flags]]:
        """Of the other components."""
        return [(it, _is_down(it)) for it in self._others if it.traits[0].column.what == "condition"]

    @cached_property
    def _earlier(self) -> list[int]:
        """The units of the families before this one."""
        return [unit for family in self.families[: self.place] for unit in family.units]

    @cached_property
    def _tallies(self) -> list[Fact]:
        copies = len(self.family.units) - 1
        others = copies + sum(len(down) for _, down in self._down)
        earlier = copies + len(self._earlier)
        found = []
        if copies:
            found.append(Fact(self.family.name, copies=copies, tally="copies out"))
        only = ""
        if not copies and len(self._earlier) == 1:
            only = self.families[0].name
        if earlier:
            found.append(Fact(only, copies=earlier, tally="ordered"))
        if others > copies and others + earlier > 1:
            found.append(Fact(only if others == 1 else "", copies=others, tally="out"))
        return found

    @cached_property
    def facts(self) -> list[Fact]:
        return [fact for fact, _ in self._fixed] + self._tallies

    def codes(self, turn: int, orders: Indices) -> Indices:
        """As (situation, fact). Of the `orders`, only those from before this turn are read."""
        columns = [codes if codes.ndim == 1 else codes[turn] for _, codes in self._fixed]
        tallies = self._counted(turn, orders)
        columns += [tallies[fact.tally] for fact in self._tallies if fact.tally]
        return np.array(columns, dtype=np.int32).reshape(len(columns), len(orders)).T

    def _counted(self, turn: int, orders: Indices) -> dict[Tally, Indices]:
        given = orders != NONE
        of_copies = given[np.arange(len(orders)), self.turns[:turn]]
        copies_out = (~self.works).sum(axis=0) - ~self.works[turn] + (of_copies & self.works[:turn]).sum(axis=0)
        out = copies_out.copy()
        for place, (family, down) in enumerate(self._down):
            out += (down | given[:, family.units].T if place < self.place else down).sum(axis=0)
        ordered = of_copies.sum(axis=0) + given[:, self._earlier].sum(axis=1)
        return {"copies out": copies_out, "ordered": ordered, "out": out}

    @cached_property
    def clauses(self) -> list[Clause]:
        """All that a line may hold."""
        return [
            Clause(place, low, high, 1 + _FOREIGN * (not fact.own) + extra)
            for place, fact in enumerate(self.facts)
            for low, high, extra in _spans(fact)
        ]


def _ranked(subject: str, column: Column, values: Indices) -> list[tuple[Fact, Indices]]:
    """`values` ends in the axes (copy, situation). At least n copies reach a code if the nth highest does."""
    copies = values.shape[-2]
    if copies > 1 and column.amounts is None and column.what != "condition":
        return []
    falling = -np.sort(-values, axis=-2)
    counts = sorted({*range(1, min(copies, _MOST_COUNTED) + 1), copies} - {0})
    return [(Fact(subject, column, nth, copies), falling[..., nth - 1, :] + 1) for nth in counts]


def _spans(fact: Fact) -> Iterator[tuple[int, int, float]]:
    """The `low` and `high` of each clause, and what it adds to the effort."""
    column, size = fact.column, fact.size
    if column is None:
        for low, high, _ in _one_ended(range(1, size), 0, size):
            yield low, high, _IN_TURN * (fact.tally != "worn") + _COUNTING * ((low or high) > 1)
    elif column.what == "condition":
        yield from _conditions(fact, int(working_labels(column).sum()))
    elif column.what == "time":
        ends = (1 + evenly(size - 1, _MOST_ENDS)).tolist()
        yield from _one_ended(range(2, size), 1, size)
        yield from ((low, high, _TWO_ENDS) for low in ends[1:] for high in ends[1:] if low != high)
    else:
        yield from _one_ended(range(2, size), int(fact.copies == 1), size)


def _one_ended(cuts: range, start: int, end: int) -> Iterator[tuple[int, int, float]]:
    for cut in cuts:
        yield cut, end, 0.0
        yield start, cut, 0.0


def _conditions(fact: Fact, stages: int) -> Iterator[tuple[int, int, float]]:
    """The stages come first, and then the ways of being down."""
    down = stages + 1
    yield from _one_ended(range(2, min(down + 1, fact.size)), 1, fact.size)
    if fact.copies == 1:
        yield from ((low, high, _TWO_ENDS) for low in range(2, down) for high in range(low + 1, down + 1))
        yield from ((code, code + 1, _TWO_ENDS) for code in range(down, fact.size))
