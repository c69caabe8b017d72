"""Where a chain spends its time in the long run, from a weight on each edge.

Weights are rates or probabilities, as (edge, candidate). Everything reduces to the stationary vector of an
irreducible graph: `elimination.py` takes a whole batch of small ones, and `large_chains.py` each large one.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...compiled import compiled
from ...errors import SolverError
from ...numbers import Array, Flags, Indices, add_up, alike
from .elimination import Plan
from .large_chains import stationary

_MOST_DENSE = 64
_MOST_PLANNED = 2500
_CHEAP_ELIMINATION = 2e7
#: Over the edges, before the strongly connected parts are searched for.
_PASSES = 3


@dataclass(frozen=True, eq=False)
class Graph:
    """A directed graph whose walks start at node 0."""

    size: int
    source: Indices
    target: Indices

    def visits(self, weights: Array, holding: Array) -> tuple[Array, Flags]:
        """The long-run rate x of each node: x·holding is its share of time, and x·weight the traffic on an edge.

        Also gives, for each candidate, whether chance decides between several closed classes.
        """
        if weights.min(initial=1.0) > 0 or not len(doubtful := np.flatnonzero((weights == 0).any(axis=1))):
            return self._visits(weights, holding), np.full(weights.shape[1], len(self._classes) > 1)
        visits, split = np.empty_like(holding), np.empty(weights.shape[1], dtype=bool)
        for rows in alike(list(weights[doubtful] == 0) if weights.shape[1] > 1 else [], weights.shape[1]):
            kept = weights[:, rows[0]] > 0
            graph = Graph(self.size, self.source[kept], self.target[kept])
            visits[:, rows] = graph._visits(weights[kept][:, rows], holding[:, rows])
            split[rows] = len(graph._classes) > 1
        return visits, split

    def _visits(self, weights: Array, holding: Array) -> Array:
        visits = np.zeros(holding.shape)
        for (nodes, edges, inner), chance in zip(self._classes, self._chances(weights), strict=True):
            x = inner._stationary(weights[edges])
            visits[nodes] = x * (chance / np.einsum("ij,ij->j", x, holding[nodes]))
        if not np.isfinite(visits).all():
            raise SolverError("the chain's rates are too far apart for the range of floating-point numbers")
        return visits

    @cached_property
    def _parts(self) -> tuple[Indices, Flags, Indices]:
        """Each node's strongly connected part, which nodes can be reached, and the closed parts among those."""
        part, reached = self._parts_by_closure() if self.size <= _MOST_DENSE else self._parts_by_search()
        if (part == part[0]).all():
            return part, reached, part[:1]
        leaky = part[self.source][part[self.source] != part[self.target]]
        return part, reached, np.setdiff1d(part[reached], leaky)

    def _parts_by_closure(self) -> tuple[Indices, Flags]:
        """Quicker for a small graph than importing SciPy, or even calling it."""
        leads = np.eye(self.size, dtype=bool)
        leads[self.source, self.target] = True
        for _ in range((self.size - 1).bit_length()):
            leads = leads @ leads
        return (leads & leads.T).argmax(axis=1), leads[0]

    def _parts_by_search(self) -> tuple[Indices, Flags]:
        onward, back = np.zeros((2, self.size), dtype=bool)
        if compiled(_is_soon_one_part, "the solver of large chains")(self.source, self.target, onward, back):
            return np.zeros(self.size, np.int32), onward

        from scipy.sparse import csgraph, csr_array

        order = np.argsort(self.source, kind="stable") if (np.diff(self.source) < 0).any() else slice(None)
        starts = np.searchsorted(self.source[order], np.arange(self.size + 1, dtype=np.int32)).astype(np.int32)
        links = (np.ones(len(self.target)), self.target[order].astype(np.int32), starts)
        matrix = csr_array(links, shape=(self.size, self.size))
        matrix.sum_duplicates()
        count, part = csgraph.connected_components(matrix, connection="strong")
        reached = np.full(self.size, count == 1)
        if count > 1:
            reached[csgraph.breadth_first_order(matrix, 0, return_predecessors=False)] = True
        return part, reached

    @cached_property
    def _classes(self) -> list[tuple[Indices | slice, Indices | slice, "Graph"]]:
        """The nodes, edges and graph of each closed class that can be reached."""
        part, _, closed = self._parts
        if (part == closed[0]).all():
            return [(slice(None), slice(None), Graph(self.size, self.source, self.target))]
        node_order, edge_order = np.argsort(part, kind="stable"), np.argsort(part[self.source], kind="stable")
        node_bounds = np.searchsorted(part[node_order], [closed, closed + 1]).T
        edge_bounds = np.searchsorted(part[self.source][edge_order], [closed, closed + 1]).T
        classes: list[tuple[Indices | slice, Indices | slice, Graph]] = []
        for (n0, n1), (e0, e1) in zip(node_bounds, edge_bounds, strict=True):
            nodes, edges = node_order[n0:n1], edge_order[e0:e1]
            ends = (np.searchsorted(nodes, end[edges]) for end in (self.source, self.target))
            classes.append((nodes, edges, Graph(len(nodes), *ends)))
        return classes

    def _chances(self, weights: Array) -> Array:
        """The chance of ending in each closed class: the traffic into it, if every end led back to the start."""
        part, reached, closed = self._parts
        if len(closed) == 1:
            return np.ones((1, 1))
        passing = reached & ~np.isin(part, closed)
        edges, number = np.flatnonzero(passing[self.source]), np.cumsum(passing) - 1
        source, target = self.source[edges], self.target[edges]
        ending = ~passing[target]
        x = Graph(int(passing.sum()), number[source], np.where(ending, 0, number[target]))._stationary(weights[edges])
        traffic = x[number[source[ending]]] * weights[edges[ending]]
        into = add_up(np.searchsorted(closed, part[target[ending]]), traffic, len(closed))
        return np.asarray(into / into.sum(axis=0))

    @cached_property
    def _elimination(self) -> Plan:
        return Plan.of(self.size, self.source, self.target)

    def _stationary(self, weights: Array) -> Array:
        """A vector that balances the traffic at every node of an irreducible graph."""
        if self.size == 1:
            return np.ones((1, weights.shape[1]))
        small = self.size <= _MOST_PLANNED
        if not small or self._elimination.work > _CHEAP_ELIMINATION:
            try:
                return np.stack([stationary(self.size, self.source, self.target, own) for own in weights.T], axis=1)
            except SolverError:
                if not small:
                    raise
        return self._elimination.stationary(weights)


def _is_soon_one_part(source: Any, target: Any, onward: Any, back: Any) -> bool:
    """Whether a few passes over the edges show that node 0 leads to every node, and every node back to it.

    That settles most plants, whose states are numbered breadth first, ten times as fast as a search does.
    """
    onward[0] = back[0] = True
    for _ in range(_PASSES):
        for edge in range(len(source)):
            onward[target[edge]] |= onward[source[edge]]
            back[source[edge]] |= back[target[edge]]
        linked = 0
        for node in range(len(onward)):
            linked += onward[node] and back[node]
        if linked == len(onward):
            return True
    return False


def stationary_vector(cycle: Array) -> tuple[Array, bool]:
    """Of a dense matrix of chances, and whether it has several closed classes.

    A node 0 leads to every state that a cycle can end in, so that the answer holds for any start.
    """
    ends = np.flatnonzero(cycle.any(axis=0))
    inner = cycle[np.ix_(ends, ends)]
    source, target = np.nonzero(inner)
    graph = Graph(len(ends) + 1, np.append(0 * ends, source + 1), np.append(np.arange(len(ends)), target) + 1)
    weights = np.append(np.ones(len(ends)), inner[source, target])
    visits, split = graph.visits(weights[:, None], np.ones((graph.size, 1)))
    return add_up(ends, visits[1:], len(cycle))[:, 0], bool(split.any())
