"""The nodes of the decision process: each state of the walk, at each point of its axes."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..numbers import Array, Indices, runs_of
from .axes import Axes, Fineness


class Arcs(NamedTuple):
    """The `edges` of the chain, from each of their nodes. One whose end lies between points is split by `weights`."""

    edges: Indices
    sources: Indices
    targets: Indices
    weights: Array


@dataclass(frozen=True, eq=False)
class Grid:
    """A state's nodes are those from its offset on."""

    axes: Axes
    fineness: Fineness
    scales: NDArray[Any]

    @classmethod
    def of(cls, axes: Axes, fineness: Fineness) -> "Grid":
        return cls(axes, fineness, axes.scales(fineness))

    @cached_property
    def size(self) -> int:
        """It is known before anything is made for each node."""
        return math.ceil(min(self.scales["size"].prod(axis=1, dtype=float).sum(), 1e18))

    @cached_property
    def offsets(self) -> Indices:
        """With one more, for the end."""
        sizes = self.scales["size"]
        self.scales["stride"] = np.cumprod(sizes[:, ::-1], axis=1)[:, ::-1] // sizes
        return np.concatenate([[0], np.cumsum(sizes.prod(axis=1))])

    @cached_property
    def state(self) -> Indices:
        """Of each node."""
        return np.repeat(np.arange(len(self.scales)), np.diff(self.offsets))

    @cached_property
    def points(self) -> Indices:
        """As (node, axis)."""
        within = np.arange(self.size) - self.offsets[self.state]
        return np.asarray(within[:, None] // self.scales["stride"][self.state] % self.scales["size"][self.state])

    @cached_property
    def rests(self) -> Indices:
        """The node that the plant is in once time passes."""
        return np.asarray(np.arange(self.size) + (self.offsets[self.axes.states.rests] - self.offsets[:-1])[self.state])

    def nodes_of(self, states: Indices) -> tuple[Indices, Indices]:
        """All the nodes of these states, each with the place of its state among them."""
        if not self.axes.axes:
            return states, np.arange(len(states))
        places, within = runs_of(np.diff(self.offsets)[states])
        return self.offsets[states][places] + within, places

    def around(self, states: Indices, positions: Array) -> tuple[Indices, Indices, Array]:
        """The nodes around each row of positions, which are counted in points, with weights that keep their mean.

        Returns the row, the node and the weight of each.
        """
        rows, nodes, weights = np.arange(len(states)), self.offsets[states], np.ones(len(states))
        for axis in range(positions.shape[1]):
            position = np.minimum(positions[rows, axis], self.scales["size"][states[rows], axis] - 1)
            below = np.floor(position + 1e-9)
            share = position - below
            stride = self.scales["stride"][states[rows], axis]
            nodes = nodes + stride * below.astype(int)
            between = np.flatnonzero(share > 1e-9)
            above = weights[between] * share[between]
            weights[between] -= above
            rows = np.concatenate([rows, rows[between]])
            nodes = np.concatenate([nodes, nodes[between] + stride[between]])
            weights = np.concatenate([weights, above])
        return rows, nodes, weights

    def arcs(self, edges: Indices) -> Arcs:
        chain = self.axes.states.chain
        sources, places = self.nodes_of(chain.source[edges])
        edges = edges[places]
        rows, targets, weights = self.around(chain.edges["target"][edges], self.points[sources] * self.axes.kept[edges])
        if len(rows) > len(edges):
            edges, sources = edges[rows], sources[rows]
        return Arcs(edges, sources, targets, weights)

    def start(self) -> Array:
        """The chance of each node at time 0, before anything has happened."""
        scales = self.scales[:1]
        positions = np.maximum(self.axes.start - scales["origin"], 0.0) / scales["spacing"]
        _, nodes, weights = self.around(np.zeros(1, int), positions)
        return np.bincount(nodes, weights, self.size).astype(float)

    def matrix(self, sources: Indices, targets: Indices, weights: Array) -> Any:
        """From nodes to nodes."""
        return csr_array((weights, (sources, targets)), shape=(self.size, self.size))
