"""The value of a cycle at a moment, and its integrals between two events: see `cycle_tables.py`."""

import math
from typing import Any

from ..compiled import helper, inline
from ..output import ROUNDING
from ..values import NONE
from .cycle_tables import (
    AMOUNT,
    DEMAND,
    DOWNTIME_PRICE,
    JOINT,
    MEMBER,
    OUTPUT_PRICE,
    SUM_COLUMNS,
    WEIGHT,
    Cycles,
    Integral,
)

#: A time this close to the start of a step is that start: relatively, but never by more than a share of the step.
_CLOSE, _CLOSEST_SHARE = 1e-11, 1e-4


@inline
def _place(time: float, per_step: float) -> tuple[int, float]:
    """The steps that have ended by this time, and the share of the next that has passed."""
    steps = time * per_step
    slack = min(steps * _CLOSE, _CLOSEST_SHARE)
    whole = int(steps + slack)
    share = steps - whole
    return whole, share * (share > slack)


@inline
def lump(cycles: Cycles, slot: int, usual: float, now: float) -> float:
    """The cost in this slot, if it is paid now."""
    if len(cycles.tariff_of) == 0 or cycles.tariff_of[slot] == NONE:
        return usual
    tariff = cycles.tariffs[cycles.tariff_of[slot]]
    step, _ = _place(now, tariff.per_step)
    return float(cycles.costs[tariff.first + step % tariff.steps])


@inline
def _in_step(
    row: Integral, sums: Any, step: int, start: float, share: float, flow: float, bar: float
) -> tuple[float, float]:
    """Over a share of one step of the period, which begins `start` steps after time 0."""
    demand, weight = sums[row.values + 2 * step], sums[row.values + 2 * step + 1]
    worth = share * row.step
    if row.decay:
        worth = math.exp(-row.decay * start * row.step) * -math.expm1(-row.decay * worth) / row.decay
    weight *= worth * (demand > bar)
    return weight * (demand - flow), weight


@inline
def _band_of(row: Integral, sums: Any, bar: float) -> int:
    """The first that has a demand above the bar, or else the last."""
    band, left = 0, row.bands
    while left > 1:
        half = left >> 1
        band += half * (sums[row.bounds + 2 * (band + half) - 1] <= bar)
        left -= half
    return band


@helper
def _in_steps(
    row: Integral, sums: Any, band: int, first: int, end: int, flow: float, bar: float
) -> tuple[float, float]:
    """Over whole steps of the first period."""
    width = SUM_COLUMNS * (row.steps + 1)
    low, high = row.running + band * width + SUM_COLUMNS * first, row.running + band * width + SUM_COLUMNS * end
    amount = weight = 0.0
    if sums[row.bounds + 2 * band] <= bar:
        for member in range(int(sums[low + MEMBER]), int(sums[high + MEMBER])):
            demand = sums[row.members + 2 * member]
            own = sums[row.members + 2 * member + 1] * (demand > bar)
            amount, weight = amount + own * demand, weight + own
        low, high = low + width, high + width
    amount += sums[high + AMOUNT] - sums[low + AMOUNT]
    weight += sums[high + WEIGHT] - sums[low + WEIGHT]
    return max(amount - flow * weight, 0.0), weight


@inline
def _worth_of_turns(row: Integral, first: int, count: int) -> float:
    """What so many periods are worth together, beside the one that starts at time 0."""
    if not row.decay:
        return 1.0 * count
    exponent = -row.decay * row.step * row.steps
    return math.exp(exponent * first) * math.expm1(exponent * count) / math.expm1(exponent)


@inline
def _turn_and_step(row: Integral, steps: int) -> tuple[int, int]:
    turn = int((steps + 0.5) * row.per_turn)
    return turn, min(max(steps - turn * row.steps, 0), row.steps - 1)


@helper
def integral(row: Integral, sums: Any, start: float, end: float, flow: float) -> tuple[float, float, bool]:
    """∫ w·max(d − flow, 0) and ∫ w over the time with any lack, both discounted; and whether the end has a lack."""
    bar = flow + ROUNDING * sums[row.bounds + 2 * row.bands - 1]
    (before, begun), (after, ended) = _place(start, row.per_step), _place(end, row.per_step)
    (turn, first), (last_turn, last) = _turn_and_step(row, before), _turn_and_step(row, after)
    goes_on = sums[row.values + 2 * last] > bar
    if before == after:
        amount, weight = _in_step(row, sums, first, before + begun, ended - begun, flow, bar)
        return amount, weight, goes_on
    head = _in_step(row, sums, first, before + begun, 1 - begun, flow, bar)
    tail = _in_step(row, sums, last, after, ended, flow, bar)
    amount, weight = head[0] + tail[0], head[1] + tail[1]
    band, first = _band_of(row, sums, bar), first + 1
    while turn <= last_turn:  # the rest of this period, all whole ones, and the start of the last
        until = last if turn == last_turn else row.steps
        count = max(last_turn - turn, 1) if first == 0 else 1
        whole, worth = _in_steps(row, sums, band, first, until, flow, bar), _worth_of_turns(row, turn, count)
        amount, weight = amount + worth * whole[0], weight + worth * whole[1]
        turn, first = turn + count, 0
    return amount, weight, goes_on


@inline
def price_of_lack(cycles: Cycles, present: int, start: float, end: float, peak: float, short: float) -> float:
    """The cost of the demand not met by a flow that is `short` of its peak. `present` is 1 for its present value."""
    rows, sums = cycles.integrals, cycles.sums
    if not rows[DEMAND].steps:
        return short * integral(rows[OUTPUT_PRICE + present], sums, start, end, 0.0)[0]
    if rows[JOINT].steps:
        return integral(rows[JOINT + present], sums, start, end, peak - short)[0]
    return _price_by_price(rows[OUTPUT_PRICE], rows[DEMAND + present], sums, start, end, peak - short)


@helper
def _price_by_price(price: Integral, demand: Integral, sums: Any, start: float, end: float, flow: float) -> float:
    """For cycles that never come round together."""
    cost = 0.0
    for step in range(_place(start, price.per_step)[0], _place(end, price.per_step)[0] + 1):
        since, until = max(start, step * price.step), min(end, (step + 1) * price.step)
        if since < until:
            cost += sums[price.values + 2 * (step % price.steps) + 1] * integral(demand, sums, since, until, flow)[0]
    return cost


@inline
def price_of_downtime(cycles: Cycles, present: int, start: float, end: float) -> float:
    return integral(cycles.integrals[DOWNTIME_PRICE + present], cycles.sums, start, end, 0.0)[0]


@inline
def lack(cycles: Cycles, present: int, start: float, end: float, flow: float) -> tuple[float, float, bool]:
    """The demand not met, the time with any, and whether that goes on at the end."""
    return integral(cycles.integrals[DEMAND + present], cycles.sums, start, end, flow)
