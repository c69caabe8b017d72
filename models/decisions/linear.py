"""The chain that a rule leaves: among the nodes in which it lets time pass, from one turn of the phases to the next."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse import coo_array
from scipy.sparse.linalg import LinearOperator, gmres

from ..errors import SolverError
from ..numbers import Array, Indices
from ..solvers.chains.graph import Graph
from .at_once import AtOnce
from .process import Process, Rule

#: The most nodes, and the most operations, for which the matrix is written out.
_MOST_DENSE, _DENSE_WORK = 1500, 3e8
#: A discount this slight changes no answer, but lets a rule have several closed classes.
_LEAK = 1e-12
#: The most numbers in the vectors that GMRES keeps.
_KRYLOV = 30_000_000


@dataclass(frozen=True, eq=False)
class Followed:
    process: Process
    rule: Rule

    @cached_property
    def _nodes(self) -> list[tuple[Indices, Indices]]:
        """For each phase: those nodes, and the place among them to which each arrival leads."""
        found = []
        for rests in self.rule.rests:
            used = np.zeros(len(rests), bool)
            used[rests[self.process.arrivals]] = True
            found.append((np.flatnonzero(used), np.maximum(np.cumsum(used) - 1, 0)[rests]))
        return found

    @property
    def nodes(self) -> Indices:
        """Those of the first phase."""
        return self._nodes[0][0]

    @cached_property
    def _turn(self) -> Callable[[Array], Array]:
        """G: the expected values after one turn."""
        passage, later = self.process.passage, self._nodes[1:] + self._nodes[:1]
        steps = [passage.between(nodes, places) for (nodes, _), (_, places) in zip(self._nodes, later, strict=True)]

        def turn(values: Array) -> Array:
            for step in reversed(steps):
                values = step(values)
            return values

        return turn

    @cached_property
    def _dense(self) -> Array | None:
        count, process = len(self.nodes), self.process
        if count > _MOST_DENSE or count * process.phases * process.passage.work > _DENSE_WORK:
            return None
        return self._turn(np.eye(count))

    @property
    def stands_still(self) -> bool:
        """Whether from some node it orders work that takes no time without end."""
        passing = self.process.passage.lengths[self.nodes] > 0
        while not passing.all():
            further = passing | (self._turn(passing.astype(float)) > 0)
            if (further == passing).all():
                return True
            passing = further
        return False

    def values(self, guess: Array) -> tuple[Array, float]:
        """Of letting time pass at each node of the first phase, up to a constant; and how far any is off.

        They solve W = c − g·τ + G·W, with the long-run cost rate g (Howard's evaluation of a policy). Taking g as the
        sum of W over that of τ fixes the constant. The `guess` is corrected, so errors shrink at each call.
        """
        process, nodes = self.process, self.nodes
        lengths = process.phases * process.passage.lengths
        own = lengths[nodes]
        missed = self._looked_ahead(guess)[nodes] - guess[nodes]
        rate = missed.sum() / own.sum()
        correction = self._solved(missed - rate * own, own)
        values = guess.copy()
        values[nodes] += correction - correction.mean()
        values[nodes] -= values[nodes].min()
        found = self._looked_ahead(values) - (rate + correction.sum() / own.sum()) * lengths
        return found, float(np.abs(found - values)[nodes].max())

    def _looked_ahead(self, values: Array) -> Array:
        process, rule = self.process, self.rule
        for phase in reversed(range(process.phases)):
            later = (phase + 1) % process.phases
            values = process.costs[phase] + process.passage.ahead(rule.costs[later] + values[rule.rests[later]])
        return values

    def _solved(self, right: Array, lengths: Array) -> Array:
        shares = lengths / lengths.sum()
        if self._dense is None:
            return _iterated(lambda x: x - self._turn(x) + shares * x.sum(), right, 1e-5, restarts=1)[0]
        staying = 1 - _LEAK * np.minimum(shares * len(shares), 1e3)
        matrix = np.eye(len(right)) - staying[:, None] * self._dense + shares[:, None]
        return np.asarray(lu_solve(lu_factor(matrix, check_finite=False), right, check_finite=False))

    def arrivals(self) -> Array:
        """As (phase, node): how often a passage ends there, for each unit of time in the long run."""
        process = self.process
        start = np.bincount(self._nodes[0][1], process.start[0], len(self.nodes)).astype(float)
        resting = np.zeros(process.grid.size)
        resting[self.nodes] = self._stationary(start)
        resting /= resting @ process.passage.lengths * process.phases
        return self._turned(resting)

    def _turned(self, resting: Array) -> Array:
        process = self.process
        arrivals = np.empty((process.phases, len(resting)))
        for phase in [*range(1, process.phases), 0]:
            arrivals[phase] = process.passage.onward(resting)
            resting = np.bincount(self.rule.rests[phase], arrivals[phase], len(resting)).astype(float)
        return arrivals

    def _stationary(self, start: Array) -> Array:
        """In proportion to how often each node is come to, in the long run from this start."""
        passage, (nodes, places) = self.process.passage, self._nodes[0]
        if isinstance(passage, AtOnce):
            return _of_jumps(passage.among(nodes, places).tocoo(), start, passage.lengths[nodes])
        if self._dense is not None:
            matrix = np.eye(len(nodes)) - (1 - _LEAK) * self._dense.T
            return np.asarray(np.linalg.solve(matrix, _LEAK * start).clip(0))

        def unbalanced(mass: Array) -> Array:
            resting = np.bincount(nodes, mass, len(places)).astype(float)
            return np.asarray(mass - np.bincount(places, self._turned(resting)[0], len(nodes)) + start * mass.sum())

        mass, converged = _iterated(unbalanced, start, 1e-12, restarts=5)
        if not converged:
            raise SolverError("the long run under the rule did not converge. Take a longer review")
        return np.maximum(mass, 0.0)


def _of_jumps(jumps: coo_array, start: Array, lengths: Array) -> Array:
    """By the solver of all Markov chains, whose walks set out from node 0."""
    first = int(start.argmax())
    order = np.arange(len(start))
    order[[0, first]] = first, 0
    graph = Graph(len(start), order[jumps.row], order[jumps.col])
    return np.asarray(graph.visits(jumps.data[:, None], lengths[order, None])[0][order, 0])


def _iterated(product: Callable[[Array], Array], right: Array, tolerance: float, restarts: int) -> tuple[Array, bool]:
    """By GMRES, and whether it converged."""
    count = len(right)
    operator = LinearOperator((count, count), product, dtype=float)
    kept = min(600, max(_KRYLOV // count, 20))
    solution, failed = gmres(operator, right, rtol=tolerance, restart=kept, maxiter=restarts * (600 // kept))
    return solution, not failed
