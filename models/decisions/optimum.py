"""The best rule on one grid: its table, its metrics, its bound, and what any other rule would cost."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import metrics
from ..errors import SolverError
from ..numbers import ZERO, Array, Indices
from ..request import Request, Solved
from ..values import NONE
from .books import Books
from .columns import columns_of
from .iteration import Solution, solve
from .linear import Followed
from .process import Process, Rule
from .situations import Situations
from .table import Decided, RuleTable

#: The bounds have met if they are this close, relatively.
PROOF = 1e-6
#: Beside the commonest situation, one that comes less often than this counts as avoided.
_AVOIDED = 1e-11


@dataclass(eq=False)
class Best:
    """`grid_error` is relative. It is zero unless ages or levels had to be rounded to a grid."""

    process: Process
    solution: Solution
    year: float = 0.0
    grid_error: float = 0.0

    @classmethod
    def of(cls, process: Process, year: float, tick: Callable[[], None]) -> "Best":
        return cls(process, solve(process, tick), year)

    @cached_property
    def _situations(self) -> Situations:
        return Situations(self.process)

    @property
    def states(self) -> int:
        return self.process.grid.size * self.process.phases

    @cached_property
    def _paths(self) -> Indices:
        situations = self._situations
        return self.process.paths(self.solution.first, situations.phases, situations.all_nodes)

    @cached_property
    def arrivals(self) -> Array:
        """As (phase, node): how often a passage ends there, in a unit of time or in the life."""
        return self._arrivals_under(self.solution.rule)

    def _arrivals_under(self, rule: Rule) -> Array:
        process = self.process
        if not process.ruled.life:
            return Followed(process, rule).arrivals()
        arrivals = [process.start[0]]
        for rests in rule.rests[:-1]:
            arrivals.append(process.passage.onward(np.bincount(rests, arrivals[-1], len(rests)).astype(float)))
        return np.array(arrivals)

    @cached_property
    def _discounts(self) -> Array:
        return np.exp(-self.process.ruled.decay * self.process.passage.prices.calendar.dates)

    @cached_property
    def _unchanged(self) -> float:
        """The part of the objective that no rule changes: wages, and the plant's price."""
        ruled = self.process.ruled
        nothing = (ruled.numbers[ZERO],) * 3
        if ruled.life:
            return float(metrics.life_cycle_cost(ruled.model, ruled.numbers, ruled.life, *nothing)[0])
        if ruled.task.minimize in metrics.COSTS:
            return float(metrics.cost(ruled.model, ruled.numbers, *nothing, 1.0)[0])
        return 0.0

    def _value_under(self, rule: Rule, arrivals: Array) -> float:
        process = self.process
        costs = rule.costs + np.take_along_axis(process.costs, rule.rests, axis=1)
        return float(self._discounts @ (arrivals * costs).sum(axis=1)) + process.start_cost + self._unchanged

    @cached_property
    def value(self) -> float:
        """Of the objective."""
        return self._value_under(self.solution.rule, self.arrivals)

    @property
    def lower(self) -> float:
        """No rule with this knowledge does better."""
        bound = max(self.solution.bound, 0.0)  # no cost is negative
        return min(bound + self._unchanged, self.value) * (1 - min(self.grid_error, 1.0))

    @property
    def proven(self) -> bool:
        rounding = 1e-14 * np.abs(self.process.costs).max() / self.process.passage.lengths.max()
        return not self.grid_error and bool(self.value - self.lower <= PROOF * abs(self.value) + rounding)

    @cached_property
    def solved(self) -> Solved:
        """One row."""
        process, books = self.process, Books(self.process)
        ordered = self._situations.traffic(self._paths, self.arrivals)
        if process.ruled.life:
            ordered[:, 0] += process.start[1]
        books.add_decisions(self.arrivals, ordered)
        pairs = zip(self.solution.rule.rests, self.arrivals, strict=True)
        resting = np.transpose([np.bincount(rests, mass, len(mass)) for rests, mass in pairs]).astype(float)
        for stretch in process.passage.stretches(resting):
            books.add(stretch)
        with np.errstate(all="ignore"):
            if process.ruled.life:
                return books.over_life(self.value)
            return books.long_run(self.year)

    @cached_property
    def table(self) -> RuleTable:
        situations, states = self._situations, self.process.grid.axes.states
        names, units = states.layout.unit_names, []
        for place, u in enumerate(situations.units):
            owner = states.layout.owners[states.layout.tables.units[u].component]
            repairs = [repair.name for repair in states.part_of(u).repairs]
            units.append(Decided(names[u], owner, repairs, situations.allowed(place)))
        return RuleTable(columns_of(situations), units, *situations.by_unit(self._paths), self._visits(self.arrivals))

    def _visits(self, arrivals: Array) -> Array:
        visits = arrivals[self._situations.phases, self._situations.all_nodes]
        return np.where(visits > _AVOIDED * visits.max(initial=0.0), visits, 0.0)

    def _paths_of(self, orders: Indices) -> Indices:
        """Orders that the best rule gives too keep their turns, and the others follow."""
        table = self.table
        later = np.arange(len(table.units), dtype=table.turns.dtype) + len(table.units)
        return self._situations.paths_of(orders, np.where(table.orders != NONE, table.turns, later))

    def outcome_of(self, orders: Indices) -> tuple[float, Array]:
        """The objective under another table of `orders`, and its visits. It is infinite if that is no valid rule."""
        rule, invalid = self._situations.rule_of(self._paths_of(orders)), (math.inf, self.table.visits)
        if np.isinf(rule.costs).any():
            return invalid
        try:
            with np.errstate(all="ignore"):
                arrivals = self._arrivals_under(rule)
        except SolverError:  # it orders work that takes no time without end
            return invalid
        return self._value_under(rule, arrivals), self._visits(arrivals)

    def regret(self, orders: Indices) -> Array:
        """In each situation, what it costs more to give these orders once, and then to follow the best rule."""
        situations, rule, values = self._situations, self.solution.rule, self.solution.values
        phases, nodes = situations.phases, situations.all_nodes
        rests, costs = situations.ends(self._paths_of(orders))
        best = rule.costs[phases, nodes] - self.process.penalties[nodes] + values[phases, rule.rests[phases, nodes]]
        return np.asarray(np.maximum(costs + values[phases, rests] - best, 0.0) * self._discounts[phases])

    def simulate(self, request: Request) -> Solved:
        """The plant in the simulator, under the best rule."""
        from .play import played

        return played(self._situations, self._paths, request)
