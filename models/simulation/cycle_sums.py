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
def _band_of(row: Integral, sums: Any, bar: float) -> int:
    """The first that has a demand above the bar, or else the last."""
    band, left = 0, row.bands
    while left > 1:
        half = left >> 1
        band += half * (sums[row.bounds + 2 * (band + half) - 1] <= bar)
        left -= half
    return band


@inline
def _in_steps(row: Integral, sums: Any, band: int, first: int, end: int, bar: float) -> tuple[float, float]:
    """The sums of w·d and of w over those steps of the first period, from `first` to before `end`, above the bar."""
    width = SUM_COLUMNS * (row.steps + 1)
    low, high = row.running + band * width + SUM_COLUMNS * first, row.running + band * width + SUM_COLUMNS * end
    amount = weight = 0.0
    if sums[row.bounds + 2 * band] <= bar:
        for member in range(int(sums[low + MEMBER]), int(sums[high + MEMBER])):
            demand = sums[row.members + 2 * member]
            own = sums[row.members + 2 * member + 1] * (demand > bar)
            amount, weight = amount + own * demand, weight + own
        low, high = low + width, high + width
    return amount + (sums[high + AMOUNT] - sums[low + AMOUNT]), weight + (sums[high + WEIGHT] - sums[low + WEIGHT])


@inline
def _in_step(row: Integral, sums: Any, band: int, step: int, bar: float) -> tuple[float, float]:
    """Likewise of one step. Running sums that will be read anyway serve best, if they can."""
    if sums[row.bounds + 2 * band] > bar:
        return _in_steps(row, sums, band, step, step + 1, bar)
    demand = sums[row.values + 2 * step]
    weight = sums[row.values + 2 * step + 1] * (demand > bar)
    return weight * demand, weight


@inline
def _locate(row: Integral, time: float) -> tuple[int, int, float]:
    """The periods that have ended, the step of the next, and the share of that step's present value that has passed."""
    steps, share = _place(time, row.per_step)
    turn = int((steps + 0.5) * row.per_turn)
    if row.decay:
        share = math.expm1(-row.decay * row.step * share) * row.per_loss
    return turn, min(max(steps - turn * row.steps, 0), row.steps - 1), share


@helper
def _in_turns(
    row: Integral, sums: Any, band: int, first: int, turns: int, last: int, bar: float
) -> tuple[float, float, float]:
    """From a step of the first period to one that is so many periods later; and what that period is worth."""
    whole, worth = turns - 1.0, 1.0
    if row.decay:
        exponent = -row.decay * row.step * row.steps
        whole = math.exp(exponent) * math.expm1(exponent * whole) / math.expm1(exponent)
        worth = math.exp(exponent * turns)
    head, tail = _in_steps(row, sums, band, first, row.steps, bar), _in_steps(row, sums, band, 0, last, bar)
    amount, weight = head[0] + worth * tail[0], head[1] + worth * tail[1]
    if turns > 1:
        each = _in_steps(row, sums, band, 0, row.steps, bar)
        amount, weight = amount + whole * each[0], weight + whole * each[1]
    return amount, weight, worth


@inline
def integral(row: Integral, sums: Any, start: float, end: float, flow: float) -> tuple[float, float, bool]:
    """∫ w·max(d − flow, 0) and ∫ w over the time with any lack, both discounted; and whether the end has a lack."""
    bar = flow + ROUNDING * sums[row.bounds + 2 * row.bands - 1]
    band = _band_of(row, sums, bar)
    if row.decay or sums[row.bounds + 2 * band] <= bar:
        return _in_general(row, sums, band, start, end, flow, bar)
    (turn, first, begun), (last_turn, last, ended) = _locate(row, start), _locate(row, end)
    table = row.running + band * SUM_COLUMNS * (row.steps + 1)
    ends = table + SUM_COLUMNS * first, table + SUM_COLUMNS * last, table + SUM_COLUMNS * row.steps
    amount = _between(sums, ends, AMOUNT, begun, ended, last_turn - turn)
    weight = _between(sums, ends, WEIGHT, begun, ended, last_turn - turn)
    goes_on = sums[ends[1] + SUM_COLUMNS + WEIGHT] > sums[ends[1] + WEIGHT]
    return max(amount - flow * weight, 0.0), max(weight, 0.0), goes_on


@inline
def _between(sums: Any, ends: tuple[int, int, int], column: int, begun: float, ended: float, turns: int) -> float:
    """From a share of one step to a share of another. `ends` are the places of those, and of the period's end."""
    first, last, whole = ends[0] + column, ends[1] + column, ends[2] + column
    head, tail = sums[first + SUM_COLUMNS] - sums[first], sums[last + SUM_COLUMNS] - sums[last]
    return float((sums[last] - sums[first] + turns * sums[whole]) + (ended * tail - begun * head))


@helper
def _in_general(
    row: Integral, sums: Any, band: int, start: float, end: float, flow: float, bar: float
) -> tuple[float, float, bool]:
    """`integral`, if it is discounted or the flow lies within a band."""
    (turn, first, begun), (last_turn, last, ended) = _locate(row, start), _locate(row, end)
    if turn == last_turn:
        amount, weight = _in_steps(row, sums, band, first, last, bar)
    else:
        amount, weight, worth = _in_turns(row, sums, band, first, last_turn - turn, last, bar)
        ended *= worth
    head, tail = _in_step(row, sums, band, first, bar), _in_step(row, sums, band, last, bar)
    amount += ended * tail[0] - begun * head[0]
    weight += ended * tail[1] - begun * head[1]
    if row.decay:
        worth = math.exp(-row.decay * row.step * row.steps * turn)
        amount, weight = worth * amount, worth * weight
    return max(amount - flow * weight, 0.0), max(weight, 0.0), tail[1] > 0


@helper
def _apart(row: Integral, sums: Any, start: float, end: float, flow: float) -> tuple[float, float, bool]:
    """`integral`, for the rarer callers: each copy of it takes time to compile."""
    return integral(row, sums, start, end, flow)


@inline
def _of_row(cycles: Cycles, row: int, present: int, start: float, end: float, flow: float) -> tuple[float, float, bool]:
    if present:
        return _apart(cycles.integrals[row + 1], cycles.sums, start, end, flow)
    return integral(cycles.integrals[row], cycles.sums, start, end, flow)


@inline
def price_of_lack(cycles: Cycles, present: int, start: float, end: float, peak: float, short: float) -> float:
    """The cost of the demand not met by a flow that is `short` of its peak. `present` is 1 for its present value."""
    rows, sums = cycles.integrals, cycles.sums
    if not rows[DEMAND].steps:
        return short * _of_row(cycles, OUTPUT_PRICE, present, start, end, 0.0)[0]
    if rows[JOINT].steps:
        return _of_row(cycles, JOINT, present, start, end, peak - short)[0]
    return _price_by_price(rows[OUTPUT_PRICE], rows[DEMAND + present], sums, start, end, peak - short)


@helper
def _price_by_price(price: Integral, demand: Integral, sums: Any, start: float, end: float, flow: float) -> float:
    """For cycles that never come round together."""
    cost = 0.0
    for step in range(_place(start, price.per_step)[0], _place(end, price.per_step)[0] + 1):
        since, until = max(start, step * price.step), min(end, (step + 1) * price.step)
        if since < until:
            cost += (
                sums[price.values + 2 * (step % price.steps) + 1]
                * price.per_step
                * _apart(demand, sums, since, until, flow)[0]
            )
    return cost


@inline
def price_of_downtime(cycles: Cycles, present: int, start: float, end: float) -> float:
    return _of_row(cycles, DOWNTIME_PRICE, present, start, end, 0.0)[0]


@inline
def lack(cycles: Cycles, present: int, start: float, end: float, flow: float) -> tuple[float, float, bool]:
    """The demand not met, the time with any, and whether that goes on at the end."""
    return _of_row(cycles, DEMAND, present, start, end, flow)
