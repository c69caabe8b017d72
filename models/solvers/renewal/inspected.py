"""One candidate of an inspected unit: its stages, what each event leads to, and its tables."""

import math
from collections.abc import Iterator

import numpy as np

from ...components import Component
from ...errors import NotExact, NotExactForSome
from ...laws import ENDLESS, Law
from ...numbers import Array, Numbers
from ...values import INSTANT, Choice, mean_or_never
from ..inspected.markov_renewal import FAILS_FOR_GOOD, GOES_ON, inspection_of, leads_to
from ..renewal_cycle import outcomes
from .laplace import REACH
from .repairs import LOST, Stop
from .stage_tables import SHOCKED, WORN, Table, Wear, table_of

#: The weights of the results with some cells and with twice as many, which take out an error of the second order.
RICHARDSON = (-1 / 3, 4 / 3)
_MOST_CELLS = 2000

#: Whence a unit enters a stage: the stage whose interval runs, and whether it has only just been renewed.
Entry = tuple[int, bool]
#: Where each outcome of a choice leads, with its chance. None is that the unit goes on as it was.
Outcomes = list[tuple[Stop | None, float]]


class Inspected:
    """`findings` follow an inspection in each stage, and `remedies` each way of failing in it.

    At a `level`, a cell is at most the least spread of a stage, over that level.
    """

    def __init__(self, component: Component, numbers: Numbers, end: float, until_stop: bool) -> None:
        self.numbers, self.end, self.until_stop = numbers, end, until_stop
        self.unseen = component.hidden and not until_stop
        self.visits = [inspection_of(component, stage) for stage in component.stages]
        self._component = component
        self.findings = [list(self._outcomes(stage, visit.then, False)) for stage, visit in enumerate(self.visits)]
        self.remedies = [self._remedies(stage) for stage in range(len(self.visits))]
        self.wears = [self._wear(stage) for stage in range(len(self.visits))]
        choices = [*self.findings, *(choice for ways in self.remedies for choice in ways.values())]
        self.stops = {stop for choice in choices for stop, _ in choice if stop} | {LOST}
        self.renewals = sorted({0, *(stop[1] for stop in self.stops if not isinstance(stop, str))})
        spreads = [wear.spread for wear in self.wears]
        self._cells = [math.ceil(wear.interval / min(*spreads[i:], end)) or 1 for i, wear in enumerate(self.wears)]
        self.tables: dict[tuple[int, Entry, int], Table] = {}

    def _remedies(self, index: int) -> dict[int, Outcomes]:
        component, stage = self._component, self._component.stages[index]
        choices = {SHOCKED: component.after_shock} if stage.shock else {}
        if stage.wear and index == len(component.stages) - 1:
            choices[WORN] = component.corrective
        return {way: list(self._outcomes(index, choice, True)) for way, choice in choices.items()}

    def _outcomes(self, stage: int, choice: Choice, failed: bool) -> Iterator[tuple[Stop | None, float]]:
        for repair, chance in outcomes(self._component, choice):
            stop: Stop | None = None
            if self.until_stop:
                stop = LOST if failed or repair or self.visits[stage].takes != INSTANT else None
            elif (after := leads_to(self._component, stage, repair, failed)) == FAILS_FOR_GOOD:
                stop = LOST
            elif repair and after == GOES_ON:
                raise NotExact(f'{self._component.title} keeps its age through the repair "{repair.name}"')
            elif repair:
                stop = repair, after
            yield stop, self.numbers.first(chance)

    def _wear(self, index: int) -> Wear:
        stage, visit, numbers = self._component.stages[index], self.visits[index], self.numbers
        law = Law.of(stage.wear, numbers) if stage.wear else ENDLESS
        shock = numbers.first(stage.shock.slots[0]) if stage.shock else 0.0
        interval = mean_or_never(visit.every, numbers)
        goes_on = sum(chance for stop, chance in self.findings[index] if stop is None)
        return Wear(law, shock, min(interval, REACH * self.end), min(goes_on, 1.0))

    def edges(self, stage: int, level: int) -> Array:
        """Of the cells of a stage's interval."""
        cells = self._cells[stage] * level
        return np.asarray(np.arange(cells + 1) * (self.wears[stage].interval / cells), float)

    def table(self, stage: int, entry: Entry, level: int) -> Table:
        if (stage, entry, level) not in self.tables:
            known, renewed = entry
            edges = self.edges(known, level)
            if len(edges) > _MOST_CELLS:
                raise NotExactForSome(f"the intervals and wear times of {self._component.title} are too far apart")
            entries = edges[-1:] if renewed else (edges[1:] + edges[:-1]) / 2
            table = table_of(self.wears[stage], entries, edges, self.edges(stage, level), REACH * self.end)
            self.tables[stage, entry, level] = table
        return self.tables[stage, entry, level]
