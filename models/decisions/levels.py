"""A gamma process on the points of a level, as jumps at constant rates.

Jumps larger than y come at the rate α·E₁(y/β), for the shape rate α and the scale β. Each leads to the point in whose
cell it lands. The jumps that stay within a cell are made up for by more to the next point, so that the mean rise is
αβ. The error is then of the order of the square of the spacing.
"""

from typing import Any

import numpy as np
from scipy.special import exp1

from ..numbers import Array, Indices, runs_of
from .grid import Grid

#: Rarer jumps than this, beside the commonest, are dropped.
_NEGLIGIBLE = 1e-14


def jump_rates(points: Array, ends: Array, shape_rate: float, scale: float) -> Array:
    """From each point to each other, and last to failure. `ends` has the end of each point's cell."""
    room = (ends[None, :] - points[:, None]) / scale
    passing = shape_rate * exp1(np.where(room > 0, room, np.inf))
    rates = np.triu(-np.diff(passing, prepend=0.0, append=0.0), 1)
    beyond = shape_rate * scale * np.exp(-room[:, -1])
    rise = (rates[:, :-1] * (points[None, :] - points[:, None])).sum(axis=1) + beyond
    to_next = np.diff(points, append=2 * ends[-1] - points[-1])
    rates[np.arange(len(points)), np.arange(len(points)) + 1] += (shape_rate * scale - rise) / to_next
    return np.where(rates > _NEGLIGIBLE * rates.max(), rates, 0.0)


def jumps(grid: Grid, axis: int, wear: Any) -> tuple[Any, Any]:
    """The rates from node to node: of the jumps that end there, and of those that go on from there to failure.

    `wear` leads from each node to the beginning of the next stage.
    """
    axes, states = grid.axes, grid.axes.states
    nodes = np.flatnonzero(np.diff(wear.indptr))
    assert states.chain.conditions is not None
    stages = states.chain.conditions["stage"][grid.state[nodes], axes.axes[axis].unit].astype(int)
    bounds = axes.bounds(axes.axes[axis])
    sizes = axes.level_sizes(axes.axes[axis], grid.fineness.factor)
    firsts = np.concatenate([[0], np.cumsum(sizes)])
    stage_of, within = runs_of(sizes)
    spacing = (np.diff(bounds) / (sizes - 0.5))[stage_of]
    points = bounds[stage_of] + within * spacing
    rates = jump_rates(points, points + spacing / 2, *axes.process_of(axes.axes[axis]))

    entries = _entries(grid, axis, wear, nodes, stages, len(sizes))
    own = firsts[stages] + grid.points[nodes, axis]
    from_point, to_point = np.nonzero(rates[:, :-1])
    pair, rows = _matches(from_point, own, len(points))
    entry = entries[rows, stage_of[to_point[pair]]]
    targets = entry + within[to_point[pair]] * grid.scales["stride"][grid.state[entry], axis]
    ending = grid.matrix(nodes[rows], targets, rates[from_point, to_point][pair])
    return ending, grid.matrix(nodes, entries[:, -1], rates[own, -1])


def _matches(wanted: Indices, held: Indices, count: int) -> tuple[Indices, Indices]:
    """Every pair of places at which these two have the same value. The values are below `count`."""
    by_value = np.argsort(held, kind="stable")
    counts = np.bincount(held, minlength=count)
    starts = np.cumsum(counts) - counts
    places, within = runs_of(counts[wanted])
    return places, by_value[starts[wanted[places]] + within]


def _entries(grid: Grid, axis: int, wear: Any, nodes: Indices, stages: Indices, count: int) -> Indices:
    """As (node, stage): the node at which that stage would begin, all else being the same."""
    entries = np.zeros((len(nodes), count), int)
    reached = nodes - grid.points[nodes, axis] * grid.scales["stride"][grid.state[nodes], axis]
    for stage in range(count):
        earlier = stages < stage
        reached[earlier] = wear.indices[wear.indptr[reached[earlier]]]
        entries[:, stage] = reached
    return entries
