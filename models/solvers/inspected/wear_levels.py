"""What a gamma process does from each of many levels, in one interval. Time is in shape, and levels are in scales.

A function V of the level, such as the inspections still to come, is smooth within a stage. Near the stage's end u it
behaves as (u − x)^s, and at a distance d from there it changes over about √d. So it is held as a polynomial on each of
some cells, which shrink geometrically towards u and are even in √d elsewhere.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...distributions.family import special_functions
from ...numbers import Array, Indices

_ORDER = 7
_NODES = np.polynomial.legendre.leggauss(_ORDER)[0]
#: From the powers of a place within a cell to the weight of each node's value there.
_TO_NODES = np.linalg.inv(np.vander(_NODES, increasing=True))
#: Distances from the end of a stage at which cells meet, up to one scale; and the step in √d beyond that.
_GRADED, _STEP = np.array([0.0, 1e-4, 2e-3, 0.03, 0.22]), 1.0
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)
#: A gamma density of shape s is smooth between the squares of √s plus each of these.
_ABOUT_THE_MEAN = np.array([-4.5, -2.75, -1.25, 0.0, 1.25, 2.75, 4.5])
#: Rises below this share of the way to the next cell are taken together, at their mean.
_SLIGHT = 1e-4
_RISING = np.linspace(1, 0, 5)
#: With under one scale of room, the chance of having failed rises steeply at first. It is smooth between these shapes.
_EARLY = np.array([0.0, 0.4, 2.0, 8.0])
#: A hazard that nothing outlives.
_FAR = 40.0


def _pieces(marks: Array) -> tuple[Indices, Array, Array]:
    """Of those between each row's marks that have a length: the row, Gauss's points, and their weights."""
    marks = np.sort(marks, axis=1)
    halves = np.diff(marks, axis=1) / 2
    rows, places = np.nonzero(halves > 0)
    half = halves[rows, places, None]
    return rows, marks[rows, places, None] + half * (1 + _POINTS), half * _WEIGHTS


def _distances(width: float) -> Array:
    """From the end of a stage this wide to the edges of its cells, the farthest first."""
    graded = min(width, 1.0)
    roots = math.sqrt(graded), math.sqrt(width)
    even = np.linspace(*roots, 1 + math.ceil((roots[1] - roots[0]) / _STEP)) ** 2
    return np.append(graded * _GRADED, even)[::-1]


@dataclass(frozen=True)
class Mesh:
    """Cells in rising order, each with its stage. The polynomials are in log(pole − level), with a pole just beyond
    the end of the stage.
    """

    lows: Array
    highs: Array
    poles: Array
    stages: Indices

    @classmethod
    def over(cls, bounds: Array, stages: Indices) -> "Mesh":
        """Of these stages alone. Stage k lies between `bounds` k and k + 1."""
        cells = []
        for stage in stages:
            begins, ends = bounds[stage : stage + 2]
            edges = np.unique(np.append(begins, ends - _distances(ends - begins)[1:]))
            cells += [(low, high, ends + (ends - edges[-2]) / 2, stage) for low, high in pairwise(edges)]
        lows, highs, poles, own = np.reshape(cells, (-1, 4)).T
        return cls(lows, highs, poles, own.astype(int))

    @cached_property
    def _spans(self) -> Array:
        """Of the logarithm, over each cell."""
        return np.asarray(np.log1p((self.highs - self.lows) / (self.poles - self.highs)))

    @property
    def levels(self) -> Array:
        """Of the nodes."""
        shrunk = -np.expm1(-self._spans[:, None] * (1 + _NODES) / 2)
        return (self.lows[:, None] + (self.poles - self.lows)[:, None] * shrunk).ravel()

    @property
    def node_stages(self) -> Indices:
        return np.repeat(self.stages, _ORDER)

    def moves(self, levels: Array, shape: float) -> Array:
        """As (level, node): the weights with which E V(level + a gamma amount) follows from V at the nodes."""
        count, cells = len(levels), len(self.lows)
        if not cells:
            return np.zeros((count, 0))
        rows, rises, chances = _rises(np.union1d(self.lows, self.highs) - levels[:, None], shape)
        reached = levels[rows, None] + rises
        middle = reached[:, len(_POINTS) // 2]
        cell = np.searchsorted(self.lows, middle, side="right") - 1
        chances *= ((cell >= 0) & (middle < self.highs[cell]))[:, None]
        low, high, pole = self.lows[cell, None], self.highs[cell, None], self.poles[cell, None]
        place = -2 * np.log1p((low - reached.clip(low, high)) / (pole - low)) / self._spans[cell, None] - 1
        moments, owners, each = np.empty((count * cells, _ORDER)), rows * cells + cell % cells, np.ones(len(_POINTS))
        for power in range(_ORDER):
            moments[:, power] = np.bincount(owners, chances @ each, len(moments))
            chances *= place
        return (moments @ _TO_NODES).reshape(count, -1)


def _rises(edges: Array, shape: float) -> tuple[Indices, Array, Array]:
    """A rule for a gamma density, in pieces that end at each row's `edges`: each piece's row, points and chances.

    The density may be infinite at zero, so it is integrated in the logarithm of the rise.
    """
    least = _SLIGHT * np.where(edges > 0, edges, 1.0).min(axis=1, initial=1.0, keepdims=True)
    usual = np.tile(np.maximum(math.sqrt(shape) + _ABOUT_THE_MEAN, 1) ** 2, (len(edges), 1))
    most = np.maximum(np.minimum(edges[:, -1:], usual[:, -1:] + _FAR), least)
    marks = np.hstack([edges, usual, least**_RISING]).clip(least, most)
    rows, logs, weights = _pieces(np.log(marks))
    rises = np.exp(logs)
    chances = weights * np.exp(shape * logs - rises - math.lgamma(shape))
    alike = np.ones(len(_POINTS))
    slight = least * shape / (shape + 1) * alike
    slight_chances = special_functions().gammainc(shape, least) * alike / len(alike)
    return np.append(rows, np.arange(len(edges))), np.vstack([rises, slight]), np.vstack([chances, slight_chances])


def landings(levels: Array, shape: float, bounds: Array) -> Array:
    """As (level, stage): the chance of lying in each stage after a gamma rise, from the more accurate tail."""
    special = special_functions()
    rises = np.maximum(bounds - levels[:, None], 0)
    below, above = special.gammainc(shape, rises), special.gammaincc(shape, rises)
    return np.asarray(np.where(rises[:, :-1] > shape, -np.diff(above), np.diff(below)))


class Run(NamedTuple):
    """From each level: the time that it runs, and the chances that it `lasts`, is `worn` out, or fails by a `shock`.

    Each kind of failure has E[the time at which it comes, if it comes], counted back from the end of the run.
    """

    running: Array
    lasts: Array
    worn: Array
    shock: Array
    since_worn: Array
    since_shock: Array


def run_for(room: Array, length: float, shocks: float) -> Run:
    """For a time r, from levels with this room left before failure, with shocks at the rate λ.

    With Q(t) the chance that a gamma amount of shape t exceeds the room, it runs for ∫ e^(−λt) (1 − Q) dt. By parts,
    it wears out with the chance e^(−λr) Q(r) + λ ∫ e^(−λt) Q dt.
    """
    special, room = special_functions(), room[:, None]
    end = np.minimum(room + 10 * np.sqrt(room) + _FAR, min(length, _FAR / max(shocks, 1e-300)))
    usual = np.maximum(np.sqrt(room) + _ABOUT_THE_MEAN, 0) ** 2
    rows, times, weights = _pieces(np.hstack([end, usual, _EARLY * (room < 1)]).clip(0, end))
    weights = weights * np.exp(-shocks * times)
    beyond = special.gammaincc(times, room[rows])
    worn, sound, left = weights * beyond, weights * (1 - beyond), end[rows] - times

    def total(terms: Array) -> Array:
        return np.bincount(rows, terms @ np.ones(len(_POINTS)), len(room)).astype(float)

    running, unstruck = total(sound), np.exp(-shocks * end[:, 0])
    wears_out = unstruck * special.gammaincc(end, room)[:, 0] + shocks * total(worn)
    late = np.nan_to_num(length - end[:, 0], posinf=0.0)
    return Run(
        running=running,
        lasts=unstruck * special.gammainc(end, room)[:, 0] * (end[:, 0] == length),
        worn=wears_out,
        shock=shocks * running,
        since_worn=total(worn * (1 + shocks * left)) + late * wears_out,
        since_shock=shocks * (total(sound * left) + late * running),
    )
