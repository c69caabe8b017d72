"""Fits a list of lines, each "if these clauses hold, give this order", to what each order costs in each case.

It minimises the cost of the orders given, plus a price for each clause. Lines are added one at a time. Each is a box,
found by setting one clause at a time at its best while the others stay; then every earlier line is fitted again.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...models.numbers import Array, Flags, Indices
from .. import limits
from .facts import Clause

#: A box may gain nothing until it has two clauses. So it is also grown with the losses cut to these shares.
_LENIENCE = (1.0, 0.1, 0.005)
_PASSES = 4
_Clauses = tuple[Clause, ...]


class Line(NamedTuple):
    clauses: _Clauses
    option: int

    @property
    def effort(self) -> float:
        return _effort(self.clauses)


class Lines(NamedTuple):
    """The first line that holds, and whose option is open, gives the order. Failing that, it is `otherwise`."""

    lines: tuple[Line, ...]
    otherwise: int

    @property
    def effort(self) -> float:
        return sum(line.effort for line in self.lines)

    def options(self, codes: Indices, allowed: Flags) -> Indices:
        """For each case, a column of `allowed`."""
        chosen = np.where(allowed[:, self.otherwise], self.otherwise, allowed.argmax(axis=1))
        for line in reversed(self.lines):
            chosen[_hold(line.clauses, codes) & allowed[:, line.option]] = line.option
        return chosen


def _effort(clauses: _Clauses) -> float:
    """A line with no clause must still be read."""
    return sum(clause.effort for clause in clauses) or 0.5


def _hold(clauses: _Clauses, codes: Indices) -> Flags:
    found = np.ones(len(codes), dtype=bool)
    for clause in clauses:
        found &= clause.holds(codes)
    return found


class Choices:
    """The clauses that a line may hold. With all the codes laid end to end, one running sum scores them all."""

    def __init__(self, clauses: list[Clause], sizes: list[int]) -> None:
        self.clauses = clauses
        self.starts = np.cumsum([0, *sizes])
        fact, low, high = np.array([clause[:3] for clause in clauses], dtype=np.intp).reshape(-1, 3).T
        self._low, self._high = self.starts[fact] + low, self.starts[fact] + high
        self._wraps = high < low
        self._efforts = np.array([clause.effort for clause in clauses])

    def best(self, codes: Indices, gains: Array, price: float) -> _Clauses:
        """The clause that keeps the most gain, after its price; or none, if all the cases together gain more."""
        if not self.clauses:
            return ()
        places = (codes + self.starts[:-1]).ravel()
        by_code = np.bincount(places, np.repeat(gains, codes.shape[1]), self.starts[-1])
        below = np.concatenate([[0.0], by_code.cumsum()])
        whole = gains.sum()
        scores = below[self._high] - below[self._low] + whole * self._wraps - price * self._efforts
        best = int(scores.argmax())
        return (self.clauses[best],) if scores[best] > whole else ()


@dataclass(eq=False)
class Cases:
    """`codes` is (case, fact). `costs` and `allowed` are (case, option). A clause of effort 1 costs the `price`."""

    codes: Indices
    costs: Array
    allowed: Flags
    choices: Choices
    price: float

    def fit(self, defaults: list[int]) -> Lines:
        """The best list, with one of these options as its `otherwise`."""
        return min(map(self._grown, defaults), key=self._score)

    def _paid(self, lines: Lines) -> Array:
        return self.costs[np.arange(len(self.costs)), lines.options(self.codes, self.allowed)]

    def _score(self, lines: Lines) -> float:
        return float(self._paid(lines).sum()) + self.price * lines.effort

    def _grown(self, otherwise: int) -> Lines:
        found = Lines((), otherwise)
        options = [option for option in np.flatnonzero(self.allowed.any(axis=0)).tolist() if option != otherwise]
        for _ in range(limits.SHORT_LINES if options else 0):
            longer = self._refitted(min((self._with_line(found, option) for option in options), key=self._score))
            if self._score(longer) >= self._score(found):
                break
            found = longer
        return found

    def _gains(self, lines: Lines, place: int, option: int) -> Array:
        """What each case would gain from a line for this option, put in at this place."""
        reaches = self.allowed[:, option].copy()
        for line in lines.lines[:place]:
            reaches &= ~(_hold(line.clauses, self.codes) & self.allowed[:, line.option])
        return np.where(reaches, self._paid(lines) - self.costs[:, option], 0.0)

    def _with_line(self, lines: Lines, option: int) -> Lines:
        """Its place matters only among lines for other options."""
        places = [len(lines.lines)]
        if any(line.option != option for line in lines.lines):
            places.append(0)
        found = []
        for place in places:
            gains = self._gains(lines, place, option)
            for share in _LENIENCE:
                start = self._box((), np.maximum(gains, share * gains))
                found.append(_inserted(lines, place, Line(self._box(start, gains), option)))
        return min(found, key=self._score)

    def _refitted(self, lines: Lines) -> Lines:
        for place in reversed(range(len(lines.lines))):
            line = lines.lines[place]
            rest = lines._replace(lines=lines.lines[:place] + lines.lines[place + 1 :])
            better = line._replace(clauses=self._box(line.clauses, self._gains(rest, place, line.option)))
            lines = min(rest, _inserted(rest, place, better), key=self._score)
        return lines

    def _box(self, clauses: _Clauses, gains: Array) -> _Clauses:
        matters = gains != 0
        codes = self.codes[matters]
        gains = gains[matters]

        def with_best(others: _Clauses) -> _Clauses:
            inside = _hold(others, codes)
            return others + self.choices.best(codes[inside], gains[inside], self.price)

        for _ in range(_PASSES):
            before = set(clauses)
            if len(clauses) < limits.SHORT_CLAUSES:
                clauses = with_best(clauses)
            for _ in range(len(clauses)):
                clauses = with_best(clauses[1:])
            if set(clauses) == before:
                break
        return tuple(sorted(clauses))


def _inserted(lines: Lines, place: int, line: Line) -> Lines:
    return lines._replace(lines=(*lines.lines[:place], line, *lines.lines[place:]))
