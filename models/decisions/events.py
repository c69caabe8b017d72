"""What chance does from each node, as sparse matrices that already hold all that follows at the same moment."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array

from ..errors import TIME_STANDS_STILL, ModelError
from ..numbers import Array, Flags, Indices
from ..solvers.chains.semimarkov import gather
from .axes import Timer
from .grid import Grid
from .levels import jumps
from .states import States

#: A smaller chance of a moment's going on is dropped.
_NEGLIGIBLE = 1e-17


class Events(NamedTuple):
    """From each node: the weight of each node that it `moves` to, and of each of the chain's `edges` on the way."""

    moves: Any
    edges: Any

    def after(self, first: Any) -> "Events":
        """Where this matrix leads there."""
        return Events(first @ self.moves, first @ self.edges)

    def then(self, later: "Events") -> "Events":
        return Events(self.moves @ later.moves, self.edges + self.moves @ later.edges)

    def plus(self, other: "Events") -> "Events":
        return Events(self.moves + other.moves, self.edges + other.edges)


def edge_weights(states: States) -> Array:
    """Each edge's chance once its clock has run out, times its rate if that is constant."""
    chain, numbers = states.chain, states.ruled.numbers
    rates = np.array([it.values(numbers)[0][0] if it.family == "exponential" else 1.0 for it in chain.times])
    weights = rates[chain.edges["time"]] * chain.edges["copies"]
    if not chain.edges["leads"].all():
        weights *= gather(numbers, chain.edges["probability"])[:, 0]
    return np.asarray(weights)


@dataclass(frozen=True, eq=False)
class Chance:
    grid: Grid

    @cached_property
    def _weights(self) -> Array:
        return edge_weights(self.grid.axes.states)

    def _along(self, edges: Indices) -> Events:
        grid, states = self.grid, self.grid.axes.states
        arcs = grid.arcs(edges[states.by_chance[edges]])
        weights = arcs.weights * self._weights[arcs.edges]
        taken = csr_array((weights, (arcs.sources, arcs.edges)), shape=(grid.size, len(self._weights)))
        return Events(grid.matrix(arcs.sources, arcs.targets, weights), taken)

    def nodes_of(self, timer: Timer) -> Indices:
        """Those at which it could run out."""
        states = self.grid.axes.states
        return self.grid.nodes_of(np.unique(states.chain.source[timer.edges[states.by_chance[timer.edges]]]))[0]

    def ages(self, timer: Timer, nodes: Indices) -> Array:
        grid = self.grid
        points = grid.points[nodes, timer.axis]
        return np.asarray(points * np.where(points > 0, grid.scales["spacing"][grid.state[nodes], timer.axis], 0.0))

    @cached_property
    def _instants(self) -> tuple[Flags, Events]:
        """The nodes that are left at once, and their first event. A fixed time that has been reached is one."""
        grid, chain = self.grid, self.grid.axes.states.chain
        instant = chain.instant[grid.state]
        first = self._along(np.flatnonzero(chain.instant[chain.source]))
        for timer in sorted((it for it in grid.axes.timers if it.law.fixed), key=lambda it: it.rank):
            nodes = self.nodes_of(timer)
            due = np.zeros(grid.size, bool)
            due[nodes] = self.ages(timer, nodes) >= timer.law.mean * (1 - 1e-9)
            first = first.plus(self._along(timer.edges).after(diags_array(1.0 * (due & ~instant))))
            instant = instant | due
        return instant, first

    @cached_property
    def lasting(self) -> Flags:
        """The nodes in which time passes."""
        return np.asarray(~self._instants[0] & (self.grid.rests == np.arange(self.grid.size)))

    @cached_property
    def moment(self) -> Events:
        """From any node to the next that lasts. Each round doubles the length of the runs that it covers."""
        instant, first = self._instants
        staying = np.flatnonzero(~instant)
        rest = self.grid.matrix(staying, self.grid.rests[staying], np.ones(len(staying)))
        moment = Events(first.moves + rest, first.edges)
        for _ in range(20):
            if not (moment.moves @ ~self.lasting > _NEGLIGIBLE).any():
                return Events(moment.moves @ diags_array(1.0 * self.lasting), moment.edges)
            moment = moment.then(moment)
        raise ModelError(TIME_STANDS_STILL)

    def firing(self, timer: Timer) -> Events:
        return self._along(timer.edges).then(self.moment)

    @cached_property
    def rates(self) -> Events:
        """Of all that comes at a constant rate: exponential times, and the jumps of levels."""
        axes, chain = self.grid.axes, self.grid.axes.states.chain
        constant = np.array([time.family == "exponential" for time in chain.times])[chain.edges["time"]]
        rates = self._along(np.flatnonzero(constant))
        for axis in sorted({timer.axis for timer in axes.levels}):
            wear = self._along(np.concatenate([timer.edges for timer in axes.levels if timer.axis == axis]))
            within, beyond = jumps(self.grid, axis, wear.moves)
            rates = rates.plus(wear.after(beyond)).plus(self.standing.after(within))
        return rates.then(self.moment)

    @cached_property
    def leaving(self) -> Array:
        """The sum of the `rates` from each node."""
        return np.asarray(self.rates.moves.sum(axis=1))

    @cached_property
    def standing(self) -> Events:
        """Nothing happens."""
        size = self.grid.size
        return Events(eye_array(size, format="csr"), csr_array((size, len(self._weights))))
