"""An inspected unit that keeps its age, as a renewal process. `markov_renewal.py` has its long run.

It renews whenever a repair leaves it at the start of a stage. Within a cycle it is followed stage by stage. For each
cell of the time left until the next inspection (see `stage_tables.py`), the transform is that of the inspection's date.
Each inspection that leaves the unit alone multiplies it by w = exp(−sT)·g, where g is the transform of the inspection's
length. The error of the cells is taken out by Richardson's extrapolation from two widths.
"""

from dataclasses import dataclass

import numpy as np

from ...components import Component
from ...errors import NotExact
from ...numbers import Array, Numbers, slices
from ...values import INSTANT
from ..inspected.markov_renewal import check, inspection_of
from .clocks import Pauses
from .dates import Moves
from .inspected import RICHARDSON, Entry, Inspected
from .laplace import Complex, Line
from .process import DOWN, STOPS, WORK, Kernel, Process
from .repairs import add_stops
from .stage_dates import moves_of
from .stage_tables import WORN, Table

_FIRST_LEVEL = 2
#: Cells are halved until the extrapolated result changes by less than this share of the accuracy.
_SETTLED = 0.3
#: The most entries of tables times frequencies: to hold at once, and in all.
_MOST_AT_ONCE, _MOST_WORK = 1_000_000, 4e9


@dataclass
class _Candidate:
    """`values` tell it from others. Its `level` is None until it is known how fine its cells must be."""

    values: list[float]
    unit: Inspected
    level: int | None = None


class StageKernel(Kernel):
    def __init__(self, component: Component, until_stop: bool, accuracy: float) -> None:
        check(component)
        if any(stage.wear and stage.wear.fixed for stage in component.stages):
            raise NotExact(f"{component.title} has a stage of fixed length")
        self._component, self._until_stop, self._accuracy = component, until_stop, accuracy
        self._last: _Candidate | None = None

    def _candidate(self, numbers: Numbers, end: float) -> _Candidate:
        """The last is kept, since a candidate is often solved again more finely."""
        values = [end, *map(numbers.first, sorted(self._component.survey.slots))]
        if self._last is None or self._last.values != values:
            self._last = _Candidate(values, Inspected(self._component, numbers, end, self._until_stop))
        return self._last

    def _level(self, candidate: _Candidate) -> int:
        """Judged at a few slow frequencies."""
        if candidate.level is None:
            pauses, level = Pauses(Line(4 * candidate.unit.end, 4)), _FIRST_LEVEL
            coarse, middle, fine = (_Cycles(candidate.unit, pauses, level * times).solve() for times in (1, 2, 4))
            while not self._agree(_extrapolated(coarse, middle), _extrapolated(middle, fine), _SETTLED):
                level *= 2
                coarse, middle, fine = middle, fine, _Cycles(candidate.unit, pauses, 4 * level).solve()
            candidate.level = level
        return candidate.level

    def _agree(self, one: Complex, other: Complex, share: float) -> bool:
        return bool((np.abs(one - other)[:, 0, :4] <= share * self._accuracy * np.abs(other[:, 0, :1])).all())

    def most_frequencies(self, numbers: Numbers, end: float) -> float:
        """For each frequency, a cell takes as long as a few hundred multiplications."""
        candidate = self._candidate(numbers, end)
        level = self._level(candidate)
        tables = [table for (*_, own), table in candidate.unit.tables.items() if own in (level, 2 * level)]
        work = (it.early.size + (len(it.seen) + 10) * it.late[0].size + 200 * it.early.shape[-1] for it in tables)
        return _MOST_WORK / sum(work)

    def beat(self, numbers: Numbers) -> Array:
        """The first stage's interval. Later ones begin on scattered dates."""
        every = inspection_of(self._component, self._component.stages[0]).every
        return every.mean(numbers) if every else np.full(1, np.inf)

    def transforms(self, line: Line, numbers: Numbers, pauses: Pauses) -> Complex:
        each = [self._of_one(pauses, self._candidate(one, line.end)) for one in numbers.pieces(1)]
        return np.concatenate(each, axis=1)

    def _of_one(self, pauses: Pauses, candidate: _Candidate) -> Complex:
        """Where even the coarsest cells agree, there is no need to look for the right ones."""
        level = candidate.level or _FIRST_LEVEL
        coarse, fine = (_Cycles(candidate.unit, pauses, own).solve() for own in (level, 2 * level))
        if candidate.level is None and self._agree(coarse, fine, 3.0):
            candidate.level = level
        if self._level(candidate) != level:
            return self._of_one(pauses, candidate)
        return _extrapolated(coarse, fine)

    def moves(self, line: Line, numbers: Numbers, running: bool = False) -> Moves:
        candidate = self._candidate(numbers, line.end)
        return moves_of(candidate.unit, self._level(candidate), running)


def _extrapolated(coarse: Complex, fine: Complex) -> Complex:
    return RICHARDSON[0] * coarse + RICHARDSON[1] * fine


class _Cycles:
    """The process of one candidate, with cells of one level. The `pauses` are for its repairs."""

    def __init__(self, unit: Inspected, pauses: Pauses, level: int) -> None:
        line = pauses.line
        self._unit, self._line, self._level, self._repairs = unit, line, level, pauses
        self._process = Process(line, pauses.size)
        self._intervals = line.delay(np.array([wear.interval for wear in unit.wears]))
        self._pauses = [[it[0] for it in Pauses(line).of(visit.takes, unit.numbers)] for visit in unit.visits]
        self._in_cells: dict[int, Complex] = {}

    def solve(self) -> Complex:
        for start in self._unit.renewals:
            self._follow(start)
        add_stops(self._process, self._unit.stops, self._repairs, self._unit.numbers)
        return self._process.solve()

    def _follow(self, start: int) -> None:
        """Adds all that happens from a renewal in the stage `start` to the next stop for a repair."""
        unit = self._unit
        entering: dict[Entry, Complex] = {(start, True): self._intervals[start][:, None]}
        for stage in range(start, len(unit.wears)):
            again = self._intervals[stage] * self._pauses[stage][0]
            leaving: dict[int, Complex] = {}
            seen = np.zeros(self._line.size, complex)
            for entry, masses in entering.items():
                table = unit.table(stage, entry, self._level)
                leaving[entry[0]] = leaving.get(entry[0], 0) + _times_real(masses, table.early)
                own, late = _over_inspections(masses, again, table)
                seen += own
                if late.size:
                    leaving[stage] = leaving.get(stage, 0) + late
            self._inspect(start, stage, seen)
            for way in unit.remedies[stage]:
                self._fail(start, stage, way, {known: exits[:, way] for known, exits in leaving.items()})
            entering = {(known, False): exits[:, WORN] for known, exits in leaving.items()}

    def _inspect(self, start: int, stage: int, seen: Complex) -> None:
        """Inspections that find the unit working, with the transform `seen`."""
        unit = self._unit
        ended = seen if unit.until_stop else self._visit(start, stage, seen)
        for stop, chance in unit.findings[stage]:
            if stop or unit.visits[stage].takes != INSTANT:
                self._process.earn(start, STOPS, chance * seen)
            if stop:
                self._process.lead(start, stop, chance * ended)

    def _visit(self, start: int, stage: int, begun: Complex) -> Complex:
        """Pays for inspections, and gives the transform of their ends."""
        ends, stay = self._pauses[stage]
        self._process.earn(start, WORK, self._unit.numbers.first(self._unit.visits[stage].cost) * begun)
        self._process.earn(start, DOWN, stay * begun)
        return np.asarray(begun * ends)

    def _fail(self, start: int, stage: int, way: int, masses: dict[int, Complex]) -> None:
        """Failures in each cell of the time before an inspection, by the stage whose interval runs."""
        failing = np.sum([np.einsum("fc,fc->f", own, self._cells(known)) for known, own in masses.items()], axis=0)
        self._process.earn(start, STOPS, failing)
        ordered = failing
        if self._unit.unseen:
            found = np.sum([own.sum(axis=1) for own in masses.values()], axis=0)
            self._process.earn(start, DOWN, (failing - found) / self._line.s)
            ordered = self._visit(start, stage, found)
        for stop, chance in self._unit.remedies[stage][way]:
            self._process.lead(start, stop, chance * ordered)

    def _cells(self, known: int) -> Complex:
        if known not in self._in_cells:
            self._in_cells[known] = _before_inspection(self._line, self._unit.edges(known, self._level))
        return self._in_cells[known]


def _times_real(masses: Complex, table: Array) -> Complex:
    """The product over the masses' last axis and the table's first, without making the table complex."""
    pairs = np.ascontiguousarray(masses.T).view(float)
    product = (table.reshape(len(table), -1).T @ pairs).view(complex)
    return np.asarray(product.T.reshape(len(masses), *table.shape[1:]))


def _powers(factor: Complex, count: int) -> Complex:
    """From the zeroth on, as (frequency, power). Doubling their number each time is far quicker than one by one."""
    powers = np.ones((count, len(factor)), complex)
    known = 1
    while known < count:
        np.multiply(powers[: min(known, count - known)], factor, out=powers[known : 2 * known])
        factor, known = factor * factor, 2 * known
    return powers.T


def _over_inspections(masses: Complex, again: Complex, table: Table) -> tuple[Complex, Complex]:
    """The transforms of the inspections in a stage, and of the exits after them: sums over the powers of `again`."""
    visits, entries = table.seen.shape
    both = np.concatenate([table.seen[..., None], table.late.reshape(visits, entries, -1)], axis=2)
    found = np.empty((both.shape[2], len(masses)), complex).T
    for part in slices(len(masses), _MOST_AT_ONCE // max(visits, both[0].size)):
        found[part] = np.einsum("fe,fec->fc", masses[part], _times_real(_powers(again[part], visits), both))
    return found[:, 0], (found[:, 1:] * again[:, None]).reshape(len(masses), *table.late.shape[2:])


def _before_inspection(line: Line, edges: Array) -> Complex:
    """What an event in each cell adds to a transform, as (frequency, cell), beside one at the inspection.

    Events are spread through a cell with the slope that its neighbours suggest, so each cell bears on theirs too.
    """
    half = line.s * edges[1] / 2
    middles = np.exp(half)[:, None] * _powers(np.exp(2 * half), len(edges) - 1)
    level = np.sinh(half) / half
    tilt = np.where(np.abs(half) > 1e-3, (np.cosh(half) - level) / half, half / 3) / 2
    sloped = middles * (tilt[:, None] / 2)
    sloped[:, [0, -1]] *= 2  # the end cells have only one neighbour
    weights = middles * level[:, None]
    weights[:, 1:] += sloped[:, :-1]
    weights[:, :-1] -= sloped[:, 1:]
    weights[:, 0] -= sloped[:, 0]
    weights[:, -1] += sloped[:, -1]
    return np.asarray(weights)
