"""An inspected unit that keeps its age, as a renewal process. `markov_renewal.py` has its long run.

It renews whenever a repair leaves it at the start of a stage. Within a cycle it is followed stage by stage. For each
cell of the time left until the next inspection (see `stage_tables.py`), the transform is that of the inspection's date.
Each inspection that leaves the unit alone multiplies it by w = exp(−sT)·g, where g is the transform of the inspection's
length. The error of the cells is taken out by Richardson's extrapolation from two widths.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...errors import NotExact, NotExactForSome
from ...numbers import Array, Numbers
from ...plant import Component
from ...values import INSTANT, Choice
from ..markov_renewal import FAILS_FOR_GOOD, GOES_ON, check, inspection_of, leads_to
from ..renewal_cycle import outcomes
from .clocks import BRIEF, law_of, pause
from .dates import Leg, Moves
from .laplace import REACH, Complex, Line
from .process import DOWN, STOPS, WORK, Kernel, Process
from .repairs import LOST, Stop, add_stop_moves, add_stops
from .stage_tables import SHOCKED, WORN, Table, Wear, table_of

#: The weights of the coarse and the fine cells.
_RICHARDSON = (-1 / 3, 4 / 3)
#: Cells are halved until the result changes by less than this share of the accuracy.
_SETTLED, _MOST_CELLS = 0.3, 2000
#: Dates are followed while they are this likely, and this many at most enter a stage.
_LEAST_CHANCE, _MOST_ARRIVALS = 1e-9, 600
#: The most entries of tables times frequencies: to hold at once, and in all.
_MOST_AT_ONCE, _MOST_WORK = 1_000_000, 4e9

#: Whence a unit enters a stage: the stage whose interval runs, and whether it has only just been renewed.
_Entry = tuple[int, bool]


class StageKernel(Kernel):
    def __init__(self, component: Component, until_stop: bool, accuracy: float) -> None:
        check(component)
        if any(stage.wear and stage.wear.fixed for stage in component.stages):
            raise NotExact(f"{component.title} has a stage of fixed length")
        self.component, self.until_stop, self.accuracy = component, until_stop, accuracy
        self._last: _Unit | None = None

    def _unit(self, numbers: Numbers, end: float) -> "_Unit":
        """The last is kept, since a candidate is often solved again more finely."""
        values = [end, *map(numbers.first, sorted(self.component.survey.slots))]
        if self._last is None or self._last.values != values:
            self._last = _Unit(self, numbers, end, values)
        return self._last

    def most_frequencies(self, numbers: Numbers, end: float) -> float:
        return _MOST_WORK / self._unit(numbers, end).work

    def beat(self, numbers: Numbers) -> Array:
        """The first stage's interval. Later ones begin on scattered dates."""
        every = inspection_of(self.component, self.component.stages[0]).every
        return every.mean(numbers) if every else np.full(1, np.inf)

    def transforms(self, line: Line, numbers: Numbers) -> Complex:
        units = (self._unit(one, line.end) for one in numbers.pieces(1))
        return np.concatenate([unit.transforms(line, unit.level) for unit in units], axis=1)

    def moves(self, numbers: Numbers, end: float) -> Moves:
        return self._unit(numbers, end).moves()


class _Unit:
    """One candidate. At a `level`, a cell is at most the least spread of a stage over that level."""

    def __init__(self, kernel: StageKernel, numbers: Numbers, end: float, values: list[float]) -> None:
        self._component, self._until_stop, self._accuracy = kernel.component, kernel.until_stop, kernel.accuracy
        self._numbers, self._end, self.values = numbers, end, values
        self._visits = [inspection_of(self._component, stage) for stage in self._component.stages]
        self._wears = [self._wear(stage) for stage in range(len(self._visits))]
        spreads = [wear.spread for wear in self._wears]
        self._cells = [math.ceil(wear.interval / min(*spreads[i:], end)) or 1 for i, wear in enumerate(self._wears)]
        self._tables: dict[tuple[int, _Entry, int], Table] = {}
        choices = [(stage, visit.then, False) for stage, visit in enumerate(self._visits)]
        choices += [(stage, self._remedy(way), True) for stage, way in self._failures()]
        self._stops = {stop for choice in choices for stop, _ in self._outcomes(*choice) if stop} | {LOST}
        self._renewals = sorted({0, *(stop[1] for stop in self._stops if not isinstance(stop, str))})

    def _failures(self) -> Iterator[tuple[int, int]]:
        stages = self._component.stages
        yield from ((index, SHOCKED) for index, stage in enumerate(stages) if stage.shock)
        if stages[-1].wear:
            yield len(stages) - 1, WORN

    def _remedy(self, way: int) -> Choice:
        return self._component.corrective if way == WORN else self._component.after_shock

    def _outcomes(self, stage: int, choice: Choice, failed: bool) -> Iterator[tuple[Stop | None, float]]:
        """Where each outcome of a choice leads, or None if the unit goes on as it was."""
        for repair, chance in outcomes(self._component, choice):
            stop: Stop | None = None
            if (self._until_stop and (failed or repair or self._visits[stage].takes != INSTANT)) or (
                after := leads_to(self._component, stage, repair, failed)
            ) == FAILS_FOR_GOOD:
                stop = LOST
            elif repair and after == GOES_ON:
                raise NotExact(f'{self._component.title} keeps its age through the repair "{repair.name}"')
            elif repair:
                stop = repair, after
            yield stop, self._numbers.first(chance)

    def _wear(self, index: int) -> Wear:
        stage, visit, numbers = self._component.stages[index], self._visits[index], self._numbers
        family, values = law_of(stage.wear, numbers) if stage.wear else ("", ())
        shock = numbers.first(stage.shock.slots[0]) if stage.shock else 0.0
        interval = numbers.first(visit.every.slots[0]) if visit.every else math.inf
        goes_on = sum(chance for stop, chance in self._outcomes(index, visit.then, False) if stop is None)
        return Wear(family, values, shock, min(interval, REACH * self._end), min(goes_on, 1.0))

    def _edges(self, stage: int, level: int) -> Array:
        return np.linspace(0, self._wears[stage].interval, self._cells[stage] * level + 1)

    def _table(self, stage: int, entry: _Entry, level: int) -> Table:
        if (stage, entry, level) not in self._tables:
            known, renewed = entry
            edges = self._edges(known, level)
            if len(edges) > _MOST_CELLS:
                raise NotExactForSome(f"the intervals and wear times of {self._component.title} are too far apart")
            entries = edges[-1:] if renewed else (edges[1:] + edges[:-1]) / 2
            table = table_of(self._wears[stage], entries, edges, self._edges(stage, level), REACH * self._end)
            self._tables[stage, entry, level] = table
        return self._tables[stage, entry, level]

    @cached_property
    def level(self) -> int:
        """Judged at a few slow frequencies."""
        line = Line(4 * self._end, 4)
        level, coarse = 2, self.transforms(line, 2)
        while True:
            fine = self.transforms(line, 2 * level)
            if (np.abs(fine - coarse) <= _SETTLED * self._accuracy * np.abs(fine[..., :1])).all():
                return level
            level, coarse = 2 * level, fine

    @property
    def work(self) -> float:
        """For each frequency, in multiplications. A cell takes as long as a few hundred."""
        used = (self.level, 2 * self.level)
        tables = [table for (_, _, level), table in self._tables.items() if level in used]
        return sum(it.early.size + (len(it.seen) + 10) * it.late[0].size + 300 * it.early.shape[-1] for it in tables)

    def transforms(self, line: Line, level: int) -> Complex:
        process = Process(line, 1)
        for start in self._renewals:
            for weight, own in zip(_RICHARDSON, (level, 2 * level), strict=True):
                self._cycle(process, line, start, own, weight)
        add_stops(process, self._stops, line, self._numbers)
        return process.solve()

    def _cycle(self, process: Process, line: Line, start: int, level: int, weight: float) -> None:
        """Adds all that happens from a renewal in the stage `start` to the next stop for a repair."""
        entering: dict[_Entry, Complex] = {(start, True): weight * line.delay(self._wears[start].interval)[:, None]}
        failures = list(self._failures())
        for stage in range(start, len(self._wears)):
            again = (
                line.delay(self._wears[stage].interval) * pause(line, self._visits[stage].takes, self._numbers)[0][0]
            )
            leaving: dict[int, Complex] = defaultdict(lambda: np.zeros(1, complex))
            seen = np.zeros(line.size, complex)
            for entry, masses in entering.items():
                table = self._table(stage, entry, level)
                leaving[entry[0]] = leaving[entry[0]] + _times_real(masses, table.early)
                own, late = _over_inspections(masses, again, table)
                seen += own
                if late.size:
                    leaving[stage] = leaving[stage] + late
            self._inspect(process, line, start, stage, seen)
            for way in (way for place, way in failures if place == stage):
                for known, exits in leaving.items():
                    self._fail(process, line, start, stage, way, exits[:, way], self._edges(known, level))
            entering = {(known, False): exits[:, WORN] for known, exits in leaving.items()}

    def _inspect(self, process: Process, line: Line, start: int, stage: int, seen: Complex) -> None:
        """Inspections that find the unit working, with the transform `seen`."""
        visit = self._visits[stage]
        ended = seen if self._until_stop else self._visit(process, line, start, stage, seen)
        for stop, chance in self._outcomes(stage, visit.then, False):
            if stop or visit.takes != INSTANT:
                process.earn(start, STOPS, chance * seen)
            if stop:
                process.lead(start, stop, chance * ended)

    def _visit(self, process: Process, line: Line, start: int, stage: int, begun: Complex) -> Complex:
        """Pays for inspections, and gives the transform of their ends."""
        visit = self._visits[stage]
        ends, stay = pause(line, visit.takes, self._numbers)
        process.earn(start, WORK, self._numbers.first(visit.cost) * begun)
        process.earn(start, DOWN, stay * begun)
        return np.asarray(begun * ends[0])

    def _fail(
        self, process: Process, line: Line, start: int, stage: int, way: int, masses: Complex, edges: Array
    ) -> None:
        """Failures in each cell of the time before an inspection."""
        ordered = failing = _before_inspection(line, masses, edges)
        process.earn(start, STOPS, failing)
        if self._component.hidden and not self._until_stop:
            found = masses.sum(axis=1)
            process.earn(start, DOWN, (failing - found) / line.s)
            ordered = self._visit(process, line, start, stage, found)
        for stop, chance in self._outcomes(stage, self._remedy(way), True):
            process.lead(start, stop, chance * ordered)

    def moves(self) -> Moves:
        moves = Moves(self._numbers)
        for start in self._renewals:
            for weight, level in zip(_RICHARDSON, (self.level, 2 * self.level), strict=True):
                self._cycle_moves(moves, start, level, weight)
        add_stop_moves(moves, self._stops)
        return moves

    def _cycle_moves(self, moves: Moves, start: int, level: int, weight: float) -> None:
        """As `_cycle`, but date by date."""
        entering = {((start, True), moves.leg(self._wears[start].interval)): np.array([weight])}
        unseen = list(self._failures()) if self._component.hidden and not self._until_stop else []
        for stage in range(start, len(self._wears)):
            takes = self._visits[stage].takes
            again = moves.leg(self._wears[stage].interval).then(moves.leg(takes))
            leaving: dict[tuple[int, int], tuple[Leg, Array]] = {}
            for (entry, date), masses in entering.items():
                table = self._table(stage, entry, level)
                exits = [(entry[0], date, np.tensordot(masses, table.early, 1))]
                seen = table.seen @ masses
                within_reach = (REACH * self._end - date.fixed) / again.fixed
                still_sharp = (BRIEF * self._end) ** 2 / again.blur if again.blur else math.inf
                count = min(int((np.abs(seen) > _LEAST_CHANCE).sum()), int(min(within_reach, still_sharp) + 1))
                for visit in range(count):
                    self._visit_moves(moves, start, stage, seen[visit], date.then(again, visit), None)
                if table.late.size and count > 0:
                    late = np.einsum("e,newc->nwc", masses, table.late[:count])
                    exits += [(stage, date.then(again, visit + 1), late[visit]) for visit in range(count)]
                for known, when, chances in exits:
                    _, before = leaving.get((known, when.key), (when, 0.0))
                    leaving[known, when.key] = when, before + chances
            for way in (way for place, way in unseen if place == stage):
                for when, chances in leaving.values():
                    self._visit_moves(moves, start, stage, chances[way].sum(), when, way)
            likeliest = sorted(leaving.items(), key=lambda item: -abs(item[1][1][WORN].sum()))[:_MOST_ARRIVALS]
            entering = {((known, False), when): chances[WORN] for (known, _), (when, chances) in likeliest}

    def _visit_moves(self, moves: Moves, start: int, stage: int, chance: float, date: Leg, way: int | None) -> None:
        """An inspection on a date, of a unit that works or has failed in some `way`."""
        visit, working = self._visits[stage], way is None
        timed = visit.takes != INSTANT
        ended = date
        if not self._until_stop:
            moves.add(start, chance, date, work=self._numbers.first(visit.cost), down=working)
            ended = date.then(moves.leg(visit.takes))
            moves.add(start, chance, ended, down=-1)
        choice = visit.then if way is None else self._remedy(way)
        for stop, share in self._outcomes(stage, choice, not working):
            if working and (stop or timed):
                moves.add(start, chance * share, date, stops=1)
            if stop:
                moves.add(start, chance * share, ended, stop)


def _times_real(masses: Complex, table: Array) -> Complex:
    """The product over the masses' last axis and the table's first, without making the table complex."""
    flat = table.reshape(len(table), -1)
    parts = np.concatenate([masses.real, masses.imag]) @ flat
    product = np.empty((len(masses), flat.shape[1]), complex)
    product.real, product.imag = np.split(parts, 2)
    return product.reshape(len(masses), *table.shape[1:])


def _over_inspections(masses: Complex, again: Complex, table: Table) -> tuple[Complex, Complex]:
    """The transforms of the inspections in a stage, and of the exits after them: sums over the powers of `again`."""
    visits, entries = table.seen.shape
    both = np.concatenate([table.seen[..., None], table.late.reshape(visits, entries, -1)], axis=2)
    found = np.empty((len(masses), both.shape[2]), complex)
    step = max(1, _MOST_AT_ONCE // max(visits, both[0].size))
    for part in (slice(first, first + step) for first in range(0, len(masses), step)):
        powers = np.vander(again[part], visits, increasing=True)
        found[part] = (masses[part, None] @ _times_real(powers, both))[:, 0]
    return found[:, 0], (found[:, 1:] * again[:, None]).reshape(len(masses), *table.late.shape[2:])


def _before_inspection(line: Line, masses: Complex, edges: Array) -> Complex:
    """The transform of events that are spread through each cell, with the slope that their neighbours suggest."""
    width = edges[1]
    half = line.s * width / 2
    powers = np.vander(np.exp(2 * half), len(edges) - 1, increasing=True)
    level = np.sinh(half) / half
    tilt = np.where(np.abs(half) > 1e-3, (np.cosh(half) - level) / half, half / 3) / 2
    slopes = np.gradient(masses, axis=1)
    return np.asarray(np.exp(half) * (level * (masses * powers).sum(axis=1) + tilt * (slopes * powers).sum(axis=1)))
