"""The inspections of a unit that come on known dates. It goes through a cycle as `of_stages.py` does, date by date."""

import math
from itertools import product

import numpy as np

from ...numbers import Array
from ...values import INSTANT
from .clocks import BRIEF
from .dates import Leg, Moves
from .inspected import RICHARDSON, Entry, Inspected
from .laplace import REACH
from .repairs import add_stop_moves
from .stage_tables import WORN

#: Dates are followed while they are this likely, and this many at most enter a stage.
_LEAST_CHANCE, _MOST_ARRIVALS = 1e-9, 600

#: By the stage whose interval runs and the key of the next inspection's date: that date, and chances by cell.
_Leaving = dict[tuple[int, int], tuple[Leg, Array]]


def moves_of(unit: Inspected, level: int, running: bool) -> Moves:
    moves = Moves(unit.numbers, running)
    for start in unit.renewals:
        for weight, own in zip(RICHARDSON, (level, 2 * level), strict=True):
            _Cycle(unit, moves, start, own).follow(weight)
    add_stop_moves(moves, unit.stops)
    return moves


class _Cycle:
    def __init__(self, unit: Inspected, moves: Moves, start: int, level: int) -> None:
        self._unit, self._moves, self._start, self._level = unit, moves, start, level

    def follow(self, weight: float) -> None:
        unit, start = self._unit, self._start
        entering = {((start, True), self._moves.run(unit.wears[start].interval)): np.array([weight])}
        for stage in range(start, len(unit.wears)):
            leaving: _Leaving = {}
            for (entry, date), masses in entering.items():
                for known, when, chances in self._through(stage, entry, date, masses):
                    _, before = leaving.get((known, when.key), (when, 0.0))
                    leaving[known, when.key] = when, before + chances
            if unit.unseen:
                for way, (when, chances) in product(unit.remedies[stage], leaving.values()):
                    self._visit(stage, chances[way].sum(), when, way)
            likeliest = sorted(leaving.items(), key=lambda item: -abs(item[1][1][WORN].sum()))[:_MOST_ARRIVALS]
            entering = {((known, False), when): chances[WORN] for (known, _), (when, chances) in likeliest}

    def _through(self, stage: int, entry: Entry, date: Leg, masses: Array) -> list[tuple[int, Leg, Array]]:
        """Notes the inspections in a stage, from that on the `date`, and gives the exits from it."""
        unit, moves = self._unit, self._moves
        again = moves.run(unit.wears[stage].interval).then(moves.pause(unit.visits[stage].takes))
        table = unit.table(stage, entry, self._level)
        seen = table.seen @ masses
        within_reach = (REACH * unit.end - date.fixed) / again.fixed
        still_sharp = (BRIEF * unit.end) ** 2 / again.blur if again.blur else math.inf
        count = min(int((np.abs(seen) > _LEAST_CHANCE).sum()), int(min(within_reach, still_sharp) + 1))
        for visit in range(count):
            self._visit(stage, seen[visit], date.then(again, visit), None)
        exits = [(entry[0], date, np.tensordot(masses, table.early, 1))]
        if table.late.size and count > 0:
            late = np.einsum("e,newc->nwc", masses, table.late[:count])
            exits += [(stage, date.then(again, visit + 1), late[visit]) for visit in range(count)]
        return exits

    def _visit(self, stage: int, chance: float, date: Leg, way: int | None) -> None:
        """An inspection on a date, of a unit that works or has failed in some `way`."""
        unit, moves, start = self._unit, self._moves, self._start
        visit, working = unit.visits[stage], way is None
        ended = date
        if not unit.until_stop:
            ended = date.then(moves.pause(visit.takes))
            moves.add(start, chance, date, work=unit.numbers.first(visit.cost), down=working)
            moves.add(start, chance, ended, down=-1)
        for stop, share in unit.findings[stage] if way is None else unit.remedies[stage][way]:
            if working and (stop or visit.takes != INSTANT):
                moves.add(start, chance * share, date, stops=1)
            if stop:
                moves.add(start, chance * share, ended, stop)
