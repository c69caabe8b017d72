"""Distributions of flow, and those of a block of independent members. No chance is found by subtracting.

A flow of exactly zero is a part that is down, so one that works and delivers nothing has a `TRICKLE`. Flows that are
added should be whole numbers, which makes equal sums equal floats: see `in_grains`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import NotExact
from ...numbers import Array, Flags, Indices, columns_of

TRICKLE = 1e-200
#: The most levels times candidates that are held at once.
MOST_CELLS = 1_000_000
#: Flows are kept to this many digits of the demand.
_DIGITS = 14


class TooWide(Exception):
    """The batch must be taken in narrower pieces."""


class Flow(NamedTuple):
    """The `levels` in rising order, and the chance of each. Both are (level, candidate), or one column for all."""

    levels: Array
    chances: Array

    @classmethod
    def of(cls, levels: Array, chances: Array) -> "Flow":
        """From levels in any order, which may repeat."""
        keys, summed, _ = merged(levels[None], chances)
        return cls(keys[0], summed)

    @classmethod
    def up_or_down(cls, level: Array, up: Array, down: Array) -> "Flow":
        """Of a part that has one level while it works."""
        levels = stacked([np.zeros((1, 1)), np.maximum(level, TRICKLE)[None]])
        return cls(levels, stacked([down[None], up[None]]))

    def take(self, rows: Indices | slice) -> "Flow":
        return Flow(columns_of(self.levels, rows), columns_of(self.chances, rows))


def joined_flows(groups: Sequence[tuple[Indices, Flow]], size: int) -> Flow:
    """One batch from the flows of some of its candidates."""
    if len(groups) == 1:
        return groups[0][1]
    levels, chances = [], []
    for rows, flow in groups:
        spread = np.zeros((2, len(flow.levels), size))
        spread[0] = flow.levels[:, :1]
        spread[0][:, rows] = flow.levels
        spread[1][:, rows] = flow.chances
        levels.append(narrowed(spread[0]))
        chances.append(spread[1])
    return Flow.of(stacked(levels), stacked(chances))


#: Each member's flow, and its number of copies.
Members = Sequence[tuple[Flow, Array]]


def grains_per_unit(demand: Array) -> Array:
    """A power of ten, so that capacities written as decimals become whole numbers of grains."""
    size = np.where(demand > 0, demand, 1.0)
    return narrowed(10.0 ** np.minimum(_DIGITS - np.floor(np.log10(size)), 300))


def in_grains(flow: Array, per_unit: Array) -> Array:
    return np.where(flow > 0, np.maximum(np.rint(flow * per_unit), TRICKLE), 0.0)


def narrowed(columns: Array) -> Array:
    """One column, if all candidates have the same."""
    first = columns[..., :1]
    if columns.shape[-1] > 1 and (columns == first).all():
        return first
    return columns


def stacked(tables: Sequence[Array]) -> Array:
    """Joins the rows of tables that have one column or one for each candidate."""
    width = max(table.shape[-1] for table in tables)
    if width > 1:
        tables = [np.broadcast_to(table, (*table.shape[:-1], width)) for table in tables]
    return np.concatenate(tables, axis=-2)


def require_room(rows: int, width: int) -> None:
    if width > 1 and rows * width > MOST_CELLS:
        raise TooWide


def merged(keys: Array, amounts: Array) -> tuple[Array, Array, Indices]:
    """Sorts rows by their keys, which are (key, row, candidate), and sums the amounts of rows that are alike.

    Gives the keys, the sums, and the new place of each row. Spare rows repeat a candidate's last keys, with no amount.
    """
    if keys.shape[2] > 1:
        return _merged_for_each(keys, amounts)
    order = np.lexsort(keys[:, :, 0])
    ordered = keys.take(order, axis=1)
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = (ordered[:, 1:, 0] != ordered[:, :-1, 0]).any(axis=0)
    starts = np.flatnonzero(is_new)
    places = np.empty(len(order), dtype=np.intp)
    places[order] = np.cumsum(is_new) - 1
    return ordered.take(starts, axis=1), sums_by_place(places, amounts, len(starts)), places[:, None]


def sums_by_place(places: Indices, amounts: Array, rows: int) -> Array:
    """`places` has one column or one for each candidate."""
    width = amounts.shape[1]
    cells = places.reshape(len(amounts), -1)
    if width > 1:
        cells = cells * width + np.arange(width)
    return np.bincount(cells.ravel(), amounts.ravel(), rows * width).astype(float, copy=False).reshape(rows, width)


def _merged_for_each(keys: Array, amounts: Array) -> tuple[Array, Array, Indices]:
    order = np.lexsort(keys, axis=0)
    ordered = np.take_along_axis(keys, order[None], axis=1)
    ranks = np.zeros(order.shape, dtype=np.intp)
    ranks[1:] = np.cumsum((ordered[:, 1:] != ordered[:, :-1]).any(axis=0), axis=0)
    rows = int(ranks[-1].max()) + 1
    distinct = np.repeat(ordered[:, -1:], rows, axis=1)
    np.put_along_axis(distinct, ranks[None], ordered, axis=1)
    places = np.empty_like(ranks)
    np.put_along_axis(places, order, ranks, axis=0)
    return distinct, sums_by_place(places, np.broadcast_to(amounts, places.shape), rows), places


def hazards(flow: Flow) -> Array:
    """At each level x, the logarithm of P(flow ≥ x) / P(flow > x)."""
    above = np.zeros_like(flow.chances)
    above[:-1] = np.cumsum(flow.chances[:0:-1], axis=0)[::-1]
    return np.where(flow.chances > 0, np.log1p(flow.chances / above), 0.0)


def least(members: Members) -> Flow:
    """Of a series. With H(x) the sum of the members' `hazards` at the level x,

        P(least = x) = exp(−Σ H(y) over the levels y < x) · (1 − exp(−H(x))).

    So the work is that of sorting all their levels. A series with no members is down.
    """
    copies = sum((count for _, count in members), np.zeros(1))
    levels = [np.zeros((1, 1))]
    steps = [np.where(copies == 0, np.inf, 0.0)[None]]
    for flow, count in members:
        levels.append(flow.levels)
        steps.append(np.where(count > 0, count * hazards(flow), 0.0))
    require_room(sum(map(len, steps)), max(table.shape[1] for table in (*levels, *steps)))
    distinct, hazard = Flow.of(stacked(levels), stacked(steps))
    before = np.zeros_like(hazard)
    before[1:] = np.cumsum(hazard[:-1], axis=0)
    return Flow(distinct, np.exp(-before) * -np.expm1(-hazard))


def while_up(flow: Flow) -> tuple[Flow, Array]:
    """The flow given that the part is up, and its time down for each unit of time up, which may be infinite."""
    works = flow.levels > 0
    up = (flow.chances * works).sum(axis=0)
    down = (flow.chances * ~works).sum(axis=0)
    per_up = np.where(up > 0, 1 / up, 0.0)
    return Flow(flow.levels, flow.chances * works * per_up), down / up


def least_while_halting(members: Members) -> Flow:
    """Of a series in which each member runs only while all are up: see `combine.halting`.

    In running time the members are independent, and each has its own flow given that it is up.
    """
    running, down_per_up = [], np.zeros(1)
    for flow, count in members:
        own, ratio = while_up(flow)
        running.append((own, count))
        down_per_up = down_per_up + np.where(count > 0, count * ratio, 0.0)
    levels, chances = least(running)
    is_first = np.arange(len(levels))[:, None] == 0
    down = 1 / (1 + 1 / down_per_up)
    return Flow(levels, chances / (1 + down_per_up) + is_first * down)


class Tally(NamedTuple):
    """Several sums over the members so far, as (sum, row, candidate), and the chance of each row. The first is flow."""

    sums: Array
    chances: Array

    @property
    def width(self) -> int:
        return int(max(self.sums.shape[2], self.chances.shape[1]))

    def rows(self, which: Indices | slice) -> "Tally":
        return Tally(self.sums[:, which], self.chances[which])


@dataclass(frozen=True)
class Adder:
    """Convolves tallies. No sum goes past its ceiling. If `fatal`, the second at its ceiling leaves no flow."""

    ceilings: Array
    fatal: bool = False

    @property
    def nothing(self) -> Tally:
        return Tally(np.zeros((len(self.ceilings), 1, 1)), np.ones((1, 1)))

    def paired(self, first: Tally, second: Tally) -> tuple[Tally, Indices]:
        """The tally of both, and the place in it of each row of the second with each of the first."""
        pairs = len(first.chances) * len(second.chances)
        require_room(pairs, max(first.width, second.width))
        sums = (second.sums[:, :, None] + first.sums[:, None]).reshape(len(self.ceilings), pairs, -1)
        np.minimum(sums, self.ceilings[:, None, None], out=sums)
        if self.fatal:
            sums[0][sums[1] == self.ceilings[1]] = 0.0
        chances = (second.chances[:, None] * first.chances).reshape(pairs, -1)
        sums, chances, places = merged(sums, chances)
        return _within_limit(Tally(sums, chances)), places

    def add(self, first: Tally, second: Tally) -> Tally:
        """The tally of both, without the rows that no candidate can reach."""
        pairs = len(first.chances) * len(second.chances)
        if pairs > limits.FLOW_PAIRS:
            raise NotExact(f"a sum of its capacities has more than the limit of {limits.FLOW_PAIRS:,} pairs of levels")
        if pairs <= MOST_CELLS:
            both, _ = self.paired(first, second)
        else:
            half = len(second.chances) // 2
            both = _either(*(self.add(first, second.rows(rows)) for rows in (slice(half), slice(half, None))))
        if both.chances.all():
            return both
        return both.rows(np.flatnonzero(both.chances.any(axis=1)))

    def times(self, one: Tally, count: Array) -> Tally:
        """The tally of so many copies, by squaring."""
        left = count.astype(np.int64)
        found = None
        while True:
            odd = left % 2 == 1
            if odd.any():
                addend = one if odd.all() else self._only_where(one, odd)
                found = addend if found is None else self.add(found, addend)
            left = left // 2
            if not left.any():
                return found or self.nothing
            one = self.add(one, one)

    def _only_where(self, one: Tally, present: Flags) -> Tally:
        absent = Tally(self.nothing.sums, np.where(present, 0.0, 1.0)[None])
        return _either(Tally(one.sums, one.chances * present), absent)


def _either(first: Tally, second: Tally) -> Tally:
    sums, chances, _ = merged(stacked([first.sums, second.sums]), stacked([first.chances, second.chances]))
    return _within_limit(Tally(sums, chances))


def _within_limit(tally: Tally) -> Tally:
    if len(tally.chances) > limits.FLOW_LEVELS:
        advice = "round the capacities to fewer digits"
        raise NotExact(
            f"its capacities add up to more than the limit of {limits.FLOW_LEVELS:,} levels of flow ({advice})"
        )
    return tally


def total(members: Members, need: Array, ceiling: float) -> Flow:
    """Of a parallel block, up to a ceiling: P(sum = s) = Σ P(others = s − x) · P(member = x), a member at a time.

    If it needs several members, the number that are up is tallied too, or that of those down if fewer can be.
    """
    fatal = np.maximum(sum((count for _, count in members), np.zeros(1)) - need + 1, 0)
    counted = bool((need > 1).any())
    of_down = counted and fatal.max() < need.max()
    ceilings = [ceiling]
    if counted:
        ceilings.append(min(fatal.max(), need.max()))
    adder = Adder(np.array(ceilings), fatal=of_down)
    tally = adder.nothing
    for flow, count in members:
        sums = [flow.levels]
        if counted:
            is_counted = flow.levels == 0 if of_down else flow.levels > 0
            sums.append(is_counted.astype(float))
        tally = adder.add(tally, adder.times(Tally(np.array(sums), flow.chances), count))
    if not counted:
        return Flow(tally.sums[0], tally.chances)
    is_up = tally.sums[1] < fatal if of_down else tally.sums[1] >= need
    return Flow.of(narrowed(np.where(is_up, tally.sums[0], 0.0)), tally.chances)
