"""The cycles over which several calendars are averaged.

Calendars whose intervals have a common multiple are a family, which repeats with that period. Families with the
unrelated periods A > B drift through all their relative phases. With B changed to q·A/p, for a prime q, they repeat
after q·A, and meet q evenly spaced phases on the way. That is a rule of q points for the average over the phase. Its
first point lies at a root of the Bernoulli polynomial B₂, which cancels the error from the kink where two dates cross.
The results for the two whole p on either side of q·A/B are then interpolated, with an error of about 1/p².
"""

import math
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from ... import limits
from ...errors import NotExactForSome
from ...numbers import Numbers
from ...periods import primes_from, turns_of
from .clocks import Calendar

#: The least p, and the least p·q.
_LEAST_TURNS, _LEAST_POINTS = 600, 30_000
INTERLEAVED = "too many unrelated intervals of its dates are interleaved"
ROOT_OF_B2 = 0.5 - math.sqrt(1 / 12)


class Dates(NamedTuple):
    first: float
    interval: float


class Cycle(NamedTuple):
    """A `period` in which all these dates repeat, and its weight in the long run. Most repeat with its `beat`."""

    period: float
    dates: dict[Calendar, Dates]
    weight: float
    beat: float


class Family(NamedTuple):
    period: float
    dates: dict[Calendar, Dates]


def dates_of(calendar: Calendar, numbers: Numbers) -> Dates:
    return Dates(numbers.first(calendar.first), numbers.first(calendar.every))


def families_of(calendars: Iterable[Calendar], numbers: Numbers) -> list[Family]:
    """The one with the longest period comes first."""
    dated = {calendar: dates_of(calendar, numbers) for calendar in calendars}
    families: list[Family] = []
    for calendar, dates in sorted(dated.items(), key=lambda item: -item[1].interval):
        for place, family in enumerate(families):
            turns = turns_of(family.period, dates.interval)
            if turns and turns.numerator <= limits.DATES:
                families[place] = Family(family.period * turns.denominator, family.dates | {calendar: dates})
                break
        else:
            families.append(Family(dates.interval, {calendar: dates}))
    return sorted(families, key=lambda family: -family.period)


def cycles_of(families: list[Family], offset: float = ROOT_OF_B2, skipped: int = 0) -> list[Cycle]:
    """Their weights add up to one. Another rule for the phases is had with some primes `skipped`."""
    anchor, *others = families
    if not others:
        return [Cycle(anchor.period, anchor.dates, 1.0, anchor.period)]
    if len(families) > limits.UNRELATED_INTERVALS:
        raise NotExactForSome(INTERLEAVED)
    ratio = anchor.period / others[0].period
    primes = primes_from(max(_LEAST_TURNS / ratio, math.sqrt(_LEAST_POINTS / ratio), 3))
    prime = next(islice(primes, skipped, None))
    period = prime * anchor.period
    if period > limits.DATES * min(dates.interval for family in families for dates in family.dates.values()):
        raise NotExactForSome("its dates take too long to repeat")

    def cycle(turns: list[int], weight: float) -> Cycle:
        dates = dict(anchor.dates)
        for place, (family, own) in enumerate(zip(others, turns, strict=True), 1):
            dates |= _fitted(family, period / own, _origin(anchor) + place * offset * anchor.period / own)
        return Cycle(period, dates, weight, anchor.period)

    brackets = [_bracket(period / family.period, prime) for family in others]
    fewest = [low for low, _, _ in brackets]
    cycles = [cycle(fewest, 1 - sum(share for *_, share in brackets))]
    for place, (_, high, share) in enumerate(brackets):
        cycles.append(cycle([*fewest[:place], high, *fewest[place + 1 :]], share))
    return cycles


def _bracket(turns: float, prime: int) -> tuple[int, int, float]:
    """The nearest whole numbers that the prime does not divide, and how far the turns lie from one to the other."""
    low = math.floor(turns)
    high = low + 1
    low -= low % prime == 0
    high += high % prime == 0
    return low, high, (turns - low) / (high - low)


def _origin(family: Family) -> float:
    return next(iter(family.dates.values())).first


def _fitted(family: Family, period: float, origin: float) -> dict[Calendar, Dates]:
    """Its dates, stretched to this period and moved to this origin."""
    stretch = period / family.period
    return {
        calendar: Dates(origin + (first - _origin(family)) * stretch, interval * stretch)
        for calendar, (first, interval) in family.dates.items()
    }
