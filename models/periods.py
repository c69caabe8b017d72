"""Whether fixed intervals keep in step, and when they come round together."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count

from . import limits

#: Intervals whose ratio is this near a fraction, relatively, keep in step for good.
SAME_RATIO = 1e-11
#: Intervals whose ratio is no simpler than this drift through all their relative phases, to within 1e-6.
_MOST_TURNS = 2000
#: For `ratio_of`, which tries fractions so large that some would lie within `SAME_RATIO` by chance.
_SAME = 1e-12


def turns_of(longer: float, shorter: float) -> Fraction | None:
    """The ratio of two intervals, if it is simple enough for their dates to keep in step."""
    ratio = Fraction(longer / shorter).limit_denominator(_MOST_TURNS)
    if math.isclose(ratio, longer / shorter, rel_tol=SAME_RATIO):
        return ratio
    return None


def ratio_of(first: float, second: float, most: int) -> Fraction | None:
    """first / second, if it is a ratio of whole numbers up to `most`."""
    ratio = Fraction(first / second).limit_denominator(most)
    if ratio.numerator > most or not math.isclose(ratio, first / second, rel_tol=_SAME):
        return None
    return ratio


def common_period(periods: Sequence[float], longest: float) -> float:
    """The time after which the first period comes round with as many of the others as keep it within `longest`."""
    whole = periods[0]
    for period in periods[1:]:
        ratio = ratio_of(whole, period, limits.JOINT_STEPS)
        if ratio and whole * ratio.denominator <= longest:
            whole *= ratio.denominator
    return whole


def primes_from(least: float) -> Iterator[int]:
    for candidate in count(max(math.ceil(least), 2)):
        if all(candidate % factor for factor in range(2, math.isqrt(candidate) + 1)):
            yield candidate
