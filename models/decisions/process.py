"""A decision process: at each decision the rule gives its orders, and then the plant passes to the next."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import metrics
from ..numbers import Array, Flags, Indices
from .grid import Grid
from .offers import Ruled
from .orders import WAIT, Choices, Orders
from .passage import Passage

#: How many passages back it is asked whether a node can be come to.
_HINDSIGHT = 3


class Rule(NamedTuple):
    """As (phase, node): the node in which time passes after a decision there, and what the decision costs."""

    rests: Indices
    costs: Array


@dataclass(frozen=True, eq=False)
class Process:
    passage: Passage

    @property
    def grid(self) -> Grid:
        return self.passage.grid

    @property
    def ruled(self) -> Ruled:
        return self.grid.axes.states.ruled

    @property
    def phases(self) -> int:
        return len(self.passage.prices.calendar.dates)

    @cached_property
    def orders(self) -> Orders:
        return Orders.of(self.grid)

    @cached_property
    def costs(self) -> Array:
        """As (phase, node): of letting time pass there, until the next decision."""
        return np.ascontiguousarray(self.passage.costs().T)

    @property
    def moment(self) -> tuple[float, float]:
        """The stretch whose prices hold for an order. Without reviews, the rule does not know the date."""
        if self.ruled.task.review:
            return 0.0, 0.0
        return 0.0, math.inf

    @cached_property
    def edge_costs(self) -> Array:
        """As (phase, edge)."""
        return np.ascontiguousarray(self.passage.prices.costs(*self.moment).lumps.T)

    @cached_property
    def down(self) -> Flags:
        return np.asarray(~self.grid.axes.states.chain.up[self.grid.state])

    @cached_property
    def penalties(self) -> Array:
        """In the objective, for coming to a decision at each node."""
        task = self.ruled.task
        return np.asarray(self.down * task.penalty * (task.minimize in metrics.COSTS))

    @cached_property
    def asks(self) -> Flags:
        return self.passage.asks()

    @cached_property
    def _unasked(self) -> Indices:
        return np.flatnonzero(~self.asks)

    @cached_property
    def _lasting(self) -> Flags:
        """The nodes from which time passes if nothing is ordered."""
        return np.asarray(self.passage.lengths[self.grid.rests] > 0)

    @cached_property
    def start(self) -> tuple[Array, Array]:
        """The chance of each node at time 0, and how often each edge is taken before that."""
        return self.passage.settled(self.grid.start())

    @property
    def start_cost(self) -> float:
        """Of what happens at time 0 before the first decision. The long run forgets it."""
        if self.ruled.life:
            return float(self.start[1] @ self.edge_costs[0])
        return 0.0

    @cached_property
    def arrivals(self) -> Flags:
        """The nodes that a passage may end in under some rule, and perhaps a few more."""
        arrivals = np.ones(self.grid.size, bool)
        for _ in range(_HINDSIGHT):
            arrivals = (self.passage.onward(self._rests_after(arrivals).astype(float)) > 0) | (self.start[0] > 0)
        return arrivals

    @cached_property
    def usable(self) -> Flags:
        """The nodes in which some rule lets time pass."""
        return self._rests_after(self.arrivals)

    def _rests_after(self, arrivals: Flags) -> Flags:
        reached = (self.orders.reach(arrivals & self.asks) & ~self.orders.owing) | (arrivals & ~self.asks)
        rests = np.zeros(self.grid.size, bool)
        rests[self.grid.rests[reached]] = True
        return rests

    def decide(self, values: Array, phase: int, before: Indices | None, slack: float) -> tuple[Array, Choices]:
        """The least value of coming to each node, given the `values` of letting time pass; and how to get it."""
        order_costs = self.edge_costs[phase][self.orders.edges]
        least, choices = self.orders.best(values, order_costs, self._lasting, before, slack)
        unasked = self._unasked
        choices.rests[unasked], choices.costs[unasked] = self.grid.rests[unasked], 0.0
        least[unasked] = values[self.grid.rests[unasked]]
        return least + self.penalties, choices._replace(costs=choices.costs + self.penalties)

    def paths(self, first: Indices, phases: Indices, nodes: Indices) -> Indices:
        """As (turn, situation): the orders that follow from the `first` at each phase and node, and then `WAIT`."""
        turns = [first[phases, nodes]]
        while (turns[-1] != WAIT).any():
            turns.append(np.where(turns[-1] == WAIT, WAIT, first[phases, self.orders.targets[turns[-1]]]))
        return np.array(turns)
