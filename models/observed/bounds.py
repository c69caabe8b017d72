"""Costs that no rule can beat: from grids over the whole plant, or for a large one over groups of its units."""

import math
from contextlib import suppress

import numpy as np

from ..numbers import slices
from .beliefs import Beliefs
from .effort import SECOND, OutOfTime, Watch
from .grids import Grid, grid_of, on_grids, points_for
from .process import DISCOUNTED, Process

#: The work of each finer grid. The first is finished whatever the time.
_WORKS = (0.2 * SECOND, 2 * SECOND, 14 * SECOND)
_OF_GROUPS = 4 * SECOND


def bound(process: Process, met: Beliefs, cost: float, watch: Watch) -> tuple[float, bool]:
    """The bound, and whether it is that of the whole plant. Grids are made for the beliefs `met`."""
    own = [Beliefs([chances], seen[None]) for chances, seen in zip(*met, strict=True)]
    if found := _refined(process, own, cost, watch):
        return max(found), True
    corners = [grid_of(unit, beliefs.take(slice(1)), 0) for unit, beliefs in zip(process.units, own, strict=True)]
    return _of_a_large_plant(process, corners, watch), False


def _refined(process: Process, met: list[Beliefs], cost: float, watch: Watch) -> list[float]:
    """The bounds from ever finer grids, until one is near the rule's cost or gains nothing."""
    tried, found = None, list[float]()
    with suppress(OutOfTime):
        for work in _WORKS:
            is_first, is_last = work == _WORKS[0], work == _WORKS[-1]
            counts = points_for(process, watch.allowed(work) if is_last else work)
            if counts is None or counts == tried:
                continue
            tried = counts
            grids = list(map(grid_of, process.units, met, counts))
            found.append(on_grids(process, grids, None if is_first else watch))
            stalled = len(found) > 1 and found[-1] - found[-2] <= watch.precision * cost / 10
            if stalled or cost - found[-1] <= watch.precision * cost:
                break
    return found


def _of_a_large_plant(process: Process, corners: list[Grid], watch: Watch) -> float:
    """A plant is down whenever it would be with only one group's failures. So if each of g groups pays 1/g of the
    costs of such stops and of its set-ups, they pay no more together than the plant does. Each size of group is tried.
    """
    count = len(process.units)
    alone = sum(on_grids(process.of_group(slice(at, at + 1), 0.0), [corners[at]], None) for at in range(count))
    found = alone + _at_the_least_risk(process)
    with suppress(OutOfTime):
        for size in range(1, count):
            groups = list(slices(count, size))
            parts = [process.of_group(group, 1 / len(groups)) for group in groups]
            if not all(points_for(part, _OF_GROUPS / len(groups)) for part in parts):
                break
            each = (on_grids(part, corners[group], watch) for part, group in zip(parts, groups, strict=True))
            found = max(found, math.fsum(each))
    return found


def _at_the_least_risk(process: Process) -> float:
    """Whatever is done, no unit is less likely to be failed than from its best state; and the structure is coherent."""
    total = 0.0
    for review in range(process.reviews or 1):
        prices, span = process.prices_at(review), process.span_at(review)
        at_nodes = [(own @ unit.failed).min(axis=1) for unit, own in zip(process.units, span.passages, strict=True)]
        at_review = [[(unit.wear @ unit.failed).min()] for unit in process.units]
        down = process.chance_down_given(np.hstack([at_nodes, at_review]))
        cost = prices.downtime * span.weights[DISCOUNTED] @ down[:-1]
        if review or not process.reviews:
            cost += prices.penalty * down[-1]
        total += process.discount**review * cost
    if process.reviews:
        return total
    return total / process.span.length
