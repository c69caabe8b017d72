"""A block's chances given that one of its independent members is up, or down, for each member in turn.

All keep their relative accuracy, and so does the difference between them, which is Birnbaum's measure.
"""

import decimal
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...errors import NotExact
from ...numbers import Array
from .bdd import DecisionDiagram
from .frontier import DOWN, UP

#: The most nodes of a decision diagram, times the moments at which it is worked out.
MOST_CELLS = 1_000_000
#: A decision diagram is worked out to so many digits, of which the last ten may be rounding.
_DIGITS = 100
_ROUNDING = decimal.Decimal(10) ** (10 - _DIGITS)


class Shares(NamedTuple):
    """Of the time, up and down."""

    up: Array
    down: Array


ALWAYS_UP = Shares(np.ones(1), np.zeros(1))
ALWAYS_DOWN = Shares(np.zeros(1), np.ones(1))


class Conditional(NamedTuple):
    if_up: Shares
    if_down: Shares
    birnbaum: Array


#: Of a member of a block that is down whatever it does.
IRRELEVANT = Conditional(ALWAYS_DOWN, ALWAYS_DOWN, np.zeros(1))
#: A member's shares, and its number of copies.
Member = tuple[Shares, int]


def of_k_of_n(need: int, members: Sequence[Member]) -> Iterator[Conditional]:
    """For one copy of each. It counts the others that are up, or those that are down if that list is shorter.

    Halving the members finds every one's count of the others in n log n steps.
    """
    fatal = sum(count for _, count in members) - need + 1
    of_down = fatal <= need

    def added(tally: Array, more: Sequence[Member]) -> Array:
        for shares, count in more:
            uncounted, counted = shares if of_down else reversed(shares)
            for _ in range(count):
                tally = _with_one_more(tally, uncounted, counted)
        return tally

    def given(others: Array) -> Conditional:
        short, deciding, reached = others[:-2].sum(axis=0), others[-2], others[-1]
        if of_down:
            return Conditional(Shares(short + deciding, reached), Shares(short, deciding + reached), deciding)
        return Conditional(Shares(deciding + reached, short), Shares(reached, short + deciding), deciding)

    def each(tally: Array, some: Sequence[Member]) -> Iterator[Conditional]:
        if len(some) == 1:
            ((shares, count),) = some
            yield given(added(tally, [(shares, count - 1)]))
            return
        first, second = some[: len(some) // 2], some[len(some) // 2 :]
        yield from each(added(tally, second), first)
        yield from each(added(tally, first), second)

    if fatal <= 0 or not members:
        return iter([IRRELEVANT] * len(members))
    return each(np.eye(min(fatal, need) + 1, 1), members)


def _with_one_more(tally: Array, uncounted: Array, counted: Array) -> Array:
    """`tally[j]` is the chance that j are counted. The last entry stands for all more."""
    result = tally * uncounted
    result[-1] = tally[-1]
    result[1:] += tally[:-1] * counted
    return result


def of_halting(members: Sequence[Member]) -> Iterator[Conditional]:
    """In a series that halts, each is given only in proportion. A member that is down for good freezes the rest."""
    ratios = [float(shares.down[0] / shares.up[0]) if shares.up[0] else np.inf for shares, _ in members]
    totals = [ratio * count for ratio, (_, count) in zip(ratios, members, strict=True)]
    before = np.cumsum([0, *totals])
    after = np.cumsum([0, *reversed(totals)])[::-1]
    for place, (_, count) in enumerate(members):
        others = before[place] + after[place + 1]
        if count > 1:
            others += ratios[place] * (count - 1)
        if np.isinf(others):
            yield IRRELEVANT
        else:
            yield Conditional(Shares(np.ones(1), np.array([others])), ALWAYS_DOWN, np.ones(1))


def of_diagram(diagram: DecisionDiagram, units: Sequence[Shares]) -> list[Conditional]:
    """With B a unit's Birnbaum measure and u its own chance, U is U − uB given that it is up, and U + (1 − u)B if not.

    B is the sum over the unit's nodes of P(reached)·(U(low) − U(high)). These subtract, so they take many digits.
    """
    moments = max((len(unit.down) for unit in units), default=1)
    if moments * len(diagram.level) > MOST_CELLS:
        raise NotExact("its decision diagram is too large to give every unit's importance at once")
    with decimal.localcontext(prec=_DIGITS):
        downs = [_in_decimals(unit) for unit in units]
        whole, measures = _birnbaum(diagram, downs)
        found = []
        for down, measure in zip(downs, measures, strict=True):
            least = whole - down * measure
            least = np.where(least > _ROUNDING * whole, least, 0)
            most = whole + (1 - down) * measure
            found.append(Conditional(_as_shares(least), _as_shares(most), _as_floats(measure)))
    return found


def _in_decimals(unit: Shares) -> Any:
    """Its chance of being down, from whichever share has the more digits. One moment alone is a plain number."""
    pairs = zip(*(column.tolist() for column in np.broadcast_arrays(*unit)), strict=True)
    chances = [decimal.Decimal(down) if down < up else 1 - decimal.Decimal(up) for up, down in pairs]
    return np.array(chances) if len(chances) > 1 else chances[0]


def _birnbaum(diagram: DecisionDiagram, downs: list[Any]) -> tuple[Any, list[Any]]:
    """The chance that the structure is down, and each unit's measure."""
    nodes = list(enumerate(zip(diagram.level.tolist(), diagram.low.tolist(), diagram.high.tolist(), strict=True)))[2:]
    ups = [1 - down for down in downs]
    fails: dict[int, Any] = {DOWN: 1, UP: 0}
    for node, (unit, low, high) in nodes:
        fails[node] = downs[unit] * fails[low] + ups[unit] * fails[high]
    reached: list[Any] = [int(node == diagram.root) for node in range(len(diagram.level))]
    measures: list[Any] = [0] * len(downs)
    for node, (unit, low, high) in reversed(nodes):
        measures[unit] = measures[unit] + reached[node] * (fails[low] - fails[high])
        reached[low] = reached[low] + reached[node] * downs[unit]
        reached[high] = reached[high] + reached[node] * ups[unit]
    return fails[diagram.root], measures


def _as_floats(values: Any) -> Array:
    return np.atleast_1d(values).astype(float).clip(0, 1)


def _as_shares(down: Any) -> Shares:
    return Shares(_as_floats(np.where(1 - down > _ROUNDING, 1 - down, 0)), _as_floats(down))
