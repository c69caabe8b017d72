"""Geometry of trade-offs. Every function takes finite objectives (n, k), all minimised."""

import numpy as np

from .problem import Floats, Indices


def nondominated(objectives: Floats) -> Indices:
    """The rows that no other row beats or repeats, in order of the first objective."""
    order = np.lexsort(objectives.T[::-1])
    rest = objectives[order, 1:].T
    if len(rest) == 1:
        return order[np.flatnonzero(rest[0] < np.minimum.accumulate(np.append(np.inf, rest[0]))[:-1])]
    kept = []
    while len(order):
        kept.append(order[0])
        better = (rest < rest[:, :1]).any(axis=0)
        order = order[better]
        rest = rest.compress(better, axis=1)
    return np.array(kept, dtype=np.intp)


def thin(front: Floats, size: int) -> Indices:
    """At most `size` rows that represent a sorted front well, its ends among them."""
    if len(front) <= size:
        return np.arange(len(front))
    unit = _normalised(front)
    return _by_area(unit, size) if front.shape[1] == 2 and size >= 2 else _by_distance(unit, size)


def knee(front: Floats) -> int:
    """The row with the least sum of objectives, each scaled to [0, 1] over the front.

    With two objectives this is the point farthest below the line between the ends.
    """
    return int(compromises(front)[0])


def compromises(front: Floats) -> Indices:
    """All the rows, from the knee to the worst compromise."""
    return np.argsort(_normalised(front).sum(axis=1), kind="stable")


def _normalised(front: Floats) -> Floats:
    span = np.ptp(front, axis=0)
    unit: Floats = (front - front.min(axis=0)) / np.where(span > 0, span, 1.0)
    return unit


def _by_area(unit: Floats, size: int) -> Indices:
    """Drop the points that add least hypervolume, never two neighbours in one pass."""
    kept = np.arange(len(unit))
    while len(kept) > size:
        x, y = unit[kept].T
        area = np.diff(x)[1:] * -np.diff(y)[:-1]
        least = np.argsort(area, kind="stable")[: (len(kept) - size) // 3 + 1]
        kept = np.delete(kept, least[least % 2 == least[0] % 2] + 1)
    return kept


def _by_distance(unit: Floats, size: int) -> Indices:
    """Take each objective's best point, then again and again the point farthest from those taken."""
    ends = list(dict.fromkeys(np.argmin(unit, axis=0).tolist()))
    distance = np.full(len(unit), np.inf)
    kept = []
    for turn in range(size):
        kept.append(ends[turn] if turn < len(ends) else int(np.argmax(distance)))
        distance = np.minimum(distance, np.square(unit - unit[kept[-1]]).sum(axis=1))
    return np.unique(np.array(kept, dtype=np.intp))
