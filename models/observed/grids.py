"""A cost that no rule can beat, from grids of beliefs.

The least cost is concave in each unit's belief, so at a mixture of beliefs it is at least the mixture of their costs.
Each unit gets a grid of beliefs, and each next belief is replaced by a mixture of grid points with the same mean, as if
the rule were told a little more than it is. That is an ordinary decision process over the product of the grids, and
its optimum is a bound. With only the certain beliefs in the grids, it is the optimum with full knowledge of the stages.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

from ..numbers import Array, Flags
from .beliefs import Beliefs
from .effort import Watch
from .process import DAMPING, Prices, Process, expected
from .units import Unit

_MOST_POINTS, _MOST_CELLS = 256, 4_000_000
#: A belief is mixed from the corners and so many points near it. Each point of a grid takes this work.
_NEAREST, _OF_A_POINT = 32, 6e7
#: Single precision is used above this many cells. The bound is then lowered by this share for each review.
_FEW_CELLS, _ROUNDING = 20_000, 4e-7


class Grid(NamedTuple):
    """One unit's points, as (point, state). `moves` is (option, point, point), and `allowed` is (option, point)."""

    points: Array
    moves: Array
    allowed: Flags
    start: Array


def _corners(unit: Unit) -> Beliefs:
    """Each state that a mode can have, as certain."""
    seen = np.concatenate([np.full(len(states), unit.unseen - mode) for mode, states in enumerate(unit.supports)])
    return Beliefs([np.eye(unit.size)[np.concatenate(unit.supports)]], seen[None])


def _points(unit: Unit, met: Beliefs, count: int) -> Beliefs:
    """The corners, and then in turn the belief that brings those `met` nearest to a point of their own mode."""
    pool, weights = met.distinct([unit])
    keys = np.random.default_rng(0).exponential(size=pool.size) / weights  # the least are a sample by weight
    drawn = np.argsort(keys)[: 400 + 2 * count]
    # Each that is drawn stands for the rare ones that are not.
    pool, weights = pool.take(drawn), np.maximum(weights[drawn], 1 / keys[drawn[-1]])

    def distances(points: Beliefs) -> Array:
        alike = pool.modes([unit]) == points.modes([unit]).T
        return np.where(alike, cdist(points.chances[0], pool.chances[0]), np.inf)

    corners, chosen = _corners(unit), list[int]()
    nearest, between = distances(corners).min(axis=0), distances(pool)
    while corners.size + len(chosen) < count and nearest.max() > 1e-9:
        chosen.append(int((np.minimum(nearest, between) @ weights).argmin()))
        nearest = np.minimum(nearest, between[chosen[-1]])
    return Beliefs.chain([corners, pool.take(np.array(chosen, dtype=int))])


def _mixtures(points: Array, beliefs: Array) -> Array:
    """For each belief, the weights of the points that have it as their mean and lie nearest to it.

    The linear programme is only so accurate. Its weights are cut until their mean is nowhere above the belief, and the
    rest goes to the corners, which are the first points. So the mean is exact.
    """
    size = points.shape[1]
    if len(points) == size:
        return beliefs
    spread = cdist(beliefs, points, "sqeuclidean")
    near = np.argsort(np.where(np.arange(len(points)) < size, -1, spread), kind="stable")[:, : size + _NEAREST]
    means = sparse.block_diag(points[near].transpose(0, 2, 1), format="csr")
    found = linprog(np.take_along_axis(spread, near, 1).ravel(), A_eq=means, b_eq=beliefs.ravel(), method="highs-ds")
    weights = np.zeros(spread.shape)
    if found.x is not None:
        np.put_along_axis(weights, near, found.x.reshape(near.shape).clip(0), 1)
    weights[:, :size] = 0
    mean = weights @ points
    weights *= np.divide(beliefs, mean, out=np.ones(mean.shape), where=mean > beliefs).min(axis=1, keepdims=True)
    weights[:, :size] = (beliefs - weights @ points).clip(0)
    return np.asarray(weights)


def grid_of(unit: Unit, met: Beliefs, count: int) -> Grid:
    points = _points(unit, met, count)
    chances, modes = points.chances[0], points.modes([unit])[0]
    weights = np.einsum("gs,aost->agot", chances, unit.kernels[: unit.offered])
    totals = weights.sum(axis=3)
    moves, start = np.zeros((unit.offered, points.size, points.size)), np.zeros(points.size)
    for mode, states in enumerate(unit.supports):
        own = np.flatnonzero(modes == mode)
        option, point, _ = reached = np.nonzero((totals > 0) & (unit.mode_after == mode))
        if len(option):
            mixtures = _mixtures(chances[np.ix_(own, states)], weights[reached][:, states] / totals[reached][:, None])
            np.add.at(moves, (option[:, None], point[:, None], own), totals[reached][:, None] * mixtures)
        if mode == 0:
            start[own] = _mixtures(chances[np.ix_(own, states)], unit.start[None, states])[0]
    return Grid(chances, moves, unit.allowed[modes, : unit.offered].T, start)


def points_for(process: Process, work: float) -> list[int] | None:
    """The points of each unit's grid, as many as the work allows. None if even the corners are too many."""
    if process.size > _MOST_CELLS:
        return None
    orders = math.prod(unit.offered for unit in process.units)
    passes = 2 if any(it.downtime or it.shortfall for it in process.prices) else 1

    def fits(counts: list[int]) -> bool:
        cells = math.prod(counts)
        sweep = passes * (orders * cells * (30 + max(counts)) + orders * 3e5 + 1e6)
        return cells <= _MOST_CELLS and _sweeps(process) * sweep + _OF_A_POINT * (sum(counts) - corners) <= work

    counts = [_corners(unit).size for unit in process.units]
    corners = sum(counts)
    if not fits(counts):
        return None
    while min(counts) < _MOST_POINTS:
        more = counts.copy()
        more[counts.index(min(counts))] += 1
        if not fits(more):
            break
        counts = more
    return counts


def _sweeps(process: Process) -> int:
    return process.reviews or 8 * process.memory


class _Relaxed:
    """The decision process on the grids."""

    def __init__(self, process: Process, grids: list[Grid]) -> None:
        self.process, self.grids = process, grids
        self.dtype: Any = np.float64 if math.prod(len(it.points) for it in grids) <= _FEW_CELLS else np.float32
        self.down = expected(process.down, [grid.points for grid in grids]).ravel().astype(self.dtype)
        pairs = zip(grids, process.units, strict=True)
        self._after = [(grid.points @ unit.effects[: unit.offered]).astype(self.dtype) for grid, unit in pairs]
        self._moves = [np.where(grid.moves < 1e-30, 0, grid.moves).astype(self.dtype) for grid in grids]

    def earlier(self, review: int, later: NDArray[Any]) -> NDArray[Any]:
        """The least costs at this review, from those at the next."""
        prices, losses = self.process.prices_at(review), self.process.until_next(review)
        until_next = losses.astype(self.dtype) if losses.any() else None
        least = self._least(0, self.process.discount * later, until_next, prices, idle=True)
        return np.asarray(least + self.dtype(prices.penalty) * self.down)

    def _least(
        self, place: int, later: NDArray[Any], losses: NDArray[Any] | None, prices: Prices, idle: bool
    ) -> NDArray[Any]:
        """Over the orders of this unit and those after it. Each in turn has its axis moved from first to last.

        The set-up is charged with the first order that is not to do nothing.
        """
        if place == len(self.grids):
            return later if losses is None else later + losses
        least = None
        after_it = math.prod(len(grid.points) for grid in self.grids[place + 1 :])
        for option, (moves, after) in enumerate(zip(self._moves[place], self._after[place], strict=True)):
            moved = (later.reshape(len(moves), -1).T @ moves.T).ravel()
            lost = None if losses is None else (losses.reshape(after.shape[1], -1).T @ after.T).ravel()
            costs = self._least(place + 1, moved, lost, prices, idle and not option)
            setup = prices.setup if idle and option else 0.0
            costs += self.dtype(prices.work[place][option] + setup)
            costs.reshape(-1, len(moves), after_it)[:, ~self.grids[place].allowed[option]] = np.inf
            least = costs if least is None else np.minimum(least, costs, out=least)
        assert least is not None
        return least


def on_grids(process: Process, grids: list[Grid], watch: Watch | None) -> float:
    """In the long run, no rule gains less in a review than the least gain of a step of value iteration."""
    relaxed = _Relaxed(process, grids)
    costs, least = np.zeros(relaxed.down.shape, relaxed.dtype), 0.0
    rounding = _ROUNDING if relaxed.dtype == np.float32 else 0.0
    for review in reversed(range(_sweeps(process))):
        if watch:
            watch.check()
        earlier = relaxed.earlier(review, costs)
        if not process.reviews:
            gains = earlier - costs
            least = max(least, float((gains - 4 * rounding * earlier).min()))
            if gains.max() <= least * (1 + 1e-4):
                break
            earlier = costs + (1 - DAMPING) * gains
            earlier -= earlier.min()
        costs = earlier
    if not process.reviews:
        return least / process.span.length
    return float(expected(costs, [grid.start[None] for grid in grids]).item() * (1 - rounding * process.reviews))
