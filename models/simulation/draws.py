"""Random draws for the simulator. Each stream is a SplitMix64 counter, so any history can be made on any thread."""

import math
from typing import Any

import numpy as np

from ..compiled import helper, inline
from ..layout import OptionRow
from ..scalar import EXPONENTIAL, FIXED, GAMMA, LOGNORMAL, WEIBULL, Law, hazards, time_at

_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIX1, _MIX2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_11, _27, _30, _31 = map(np.uint64, (11, 27, 30, 31))


@inline
def mix(z: Any) -> Any:
    z = (z ^ (z >> _30)) * _MIX1
    z = (z ^ (z >> _27)) * _MIX2
    return z ^ (z >> _31)


@inline
def _fraction(counter: Any) -> float:
    return (float(np.int64(mix(counter) >> _11) | 1)) * 2.0**-53


@inline
def uniform(streams: Any, stream: int) -> float:
    """Strictly between 0 and 1."""
    streams[stream] += _STEP
    return _fraction(streams[stream])


@inline
def _normal(p: float) -> float:
    """The normal quantile, by Acklam's rational approximation (relative error 1e-9)."""
    q = p - 0.5
    if abs(q) <= 0.47575:
        r = q * q
        top = ((-39.69683028665376 * r + 220.9460984245205) * r - 275.9285104469687) * r + 138.3577518672690
        low = ((-54.47609879822406 * r + 161.5858368580409) * r - 155.6989798598866) * r + 66.80131188771972
        return ((top * r - 30.66479806614716) * r + 2.506628277459239) * q / ((low * r - 13.28068155288572) * r + 1)
    r = math.sqrt(-2 * math.log(min(p, 1 - p)))
    top = ((-0.007784894002430293 * r - 0.3223964580411365) * r - 2.400758277161838) * r - 2.549732539343734
    low = ((0.007784695709041462 * r + 0.3224671290700398) * r + 2.445134137142996) * r + 3.754408661907416
    return math.copysign(((top * r + 4.374664141464968) * r + 2.938163982698783) / (low * r + 1), q)


@helper
def _gamma(shape: float, counter: Any) -> float:
    """Marsaglia and Tsang's method, on a stream of its own so that rejections shift no later draw."""
    d = shape - 1 / 3 if shape >= 1 else shape + 2 / 3
    boost = 1.0 if shape >= 1 else _fraction(counter) ** (1 / shape)
    while True:
        counter += _STEP + _STEP
        z = _normal(_fraction(counter - _STEP))
        v = (1 + z / math.sqrt(9 * d)) ** 3
        if v > 0 and math.log(_fraction(counter)) < z * z / 2 + d * (1 - v + math.log(v)):
            return float(d * v * boost)


@helper
def _remaining(law: Law, age: float, p: float) -> float:
    hazard = hazards(law, age)[0] if age > 0 else 0.0
    return max(time_at(law, hazard - math.log(p)) - age, 0.0)


@inline
def duration(law: Law, age: float, streams: Any, stream: int) -> float:
    """The time still to run for a clock that has this age."""
    code, a, b, _ = law
    if code == FIXED:
        return max(a - age, 0.0)
    p = uniform(streams, stream)
    if code == EXPONENTIAL:
        return -math.log(p) / a
    if age == 0:
        if code == WEIBULL:
            return b * math.exp(math.log(-math.log(p)) / a)
        if code == LOGNORMAL:
            return math.exp(a - b * _normal(p))
        if code == GAMMA:
            return b * _gamma(a, mix(streams[stream]))
    return _remaining(law, age, p)


@inline
def choose(options: list[OptionRow], values: list[float], option: int, streams: Any, stream: int) -> int:
    """One option of the choice that begins here."""
    if not options[option].last:
        p = uniform(streams, stream)
        while not options[option].last and p > values[options[option].probability]:
            p -= values[options[option].probability]
            option += 1
    return option
