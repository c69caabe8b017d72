"""The distributions for one value at a time, as helpers for compiled kernels. `distributions.py` has the batched forms.

A law is a tuple: its code, which is its place in `CODES`, and up to three parameters.
"""

import math

from .compiled import helper, inline
from .distributions import FAMILIES

CODES = ("fixed", *FAMILIES)
FIXED, EXPONENTIAL, WEIBULL, LOGNORMAL, GAMMA, UNIFORM, TRIANGULAR = range(7)

Law = tuple[int, float, float, float]

_LARGEST_HAZARD = 700.0
_LOG_ROOT_2PI = math.log(2 * math.pi) / 2


@inline
def _from_tails(below: float, above: float) -> float:
    return -math.log1p(-below) if below < 0.5 else -math.log(max(above, 1e-305))


@helper
def _normal_hazard(z: float) -> float:
    if z > 30:
        return z * z / 2 + math.log(z) + _LOG_ROOT_2PI + 1 / (z * z)
    return _from_tails(math.erfc(-z / math.sqrt(2)) / 2, math.erfc(z / math.sqrt(2)) / 2)


@helper
def _gamma_hazard(shape: float, x: float) -> float:
    """By the series of the lower incomplete gamma function, or Legendre's continued fraction for the upper."""
    log_front = shape * math.log(x) - x - math.lgamma(shape)
    if x < shape + 1:
        term = total = 1 / shape
        n = shape
        while term > 1e-16 * total:
            n += 1
            term *= x / n
            total += term
        return -math.log1p(-min(total * math.exp(log_front), 1 - 1e-16))
    depth = int(60 + 6 * math.sqrt(shape))
    fraction = x - shape + 2 * depth + 1
    for k in range(depth, 0, -1):
        fraction = x - shape + 2 * k - 1 - k * (k - shape) / fraction
    return math.log(fraction) - log_front


@helper
def hazards(law: Law, t: float) -> tuple[float, float]:
    """The cumulative hazard at a time above zero, and the hazard rate (zero for a fixed time)."""
    code, a, b, c = law
    if code == WEIBULL:
        hazard = math.exp(min(a * math.log(t / b), 600.0))
        return hazard, a * hazard / t
    if code == EXPONENTIAL:
        return a * t, a
    if code == LOGNORMAL:
        z = (math.log(t) - a) / b
        hazard = _normal_hazard(z)
        return hazard, math.exp(hazard - z * z / 2 - _LOG_ROOT_2PI) / (b * t)
    if code == GAMMA:
        hazard = _gamma_hazard(a, t / b)
        return hazard, math.exp(a * math.log(t / b) - t / b - math.lgamma(a) + hazard) / t
    end = a if code == FIXED else b if code == UNIFORM else c
    if t >= end:
        return _LARGEST_HAZARD, 0.0
    if t <= a:
        return 0.0, 0.0
    if code == UNIFORM:
        return _from_tails((t - a) / (b - a), (b - t) / (b - a)), 1 / (b - t)
    if t < b:
        below = (t - a) ** 2 / ((c - a) * (b - a))
        return _from_tails(below, 1 - below), 2 * below / ((t - a) * (1 - below))
    above = (c - t) ** 2 / ((c - a) * (c - b))
    return _from_tails(1 - above, above), 2 / (c - t)


@helper
def _by_newton(law: Law, hazard: float, guess: float) -> float:
    """Solves log H = log hazard in log time, where it is concave or nearly straight."""
    t = guess
    for _ in range(200):
        found, rate = hazards(law, t)
        step = (math.log(hazard) - math.log(found)) * found / (rate * t) if found > 1e-300 else 0.1
        t *= math.exp(max(-30.0, min(step, 30.0)))
        if abs(step) < 1e-7 or t < 1e-290:
            break
    return t


@helper
def time_at(law: Law, hazard: float) -> float:
    """The time at which the cumulative hazard reaches a value above zero."""
    code, a, b, c = law
    if code == WEIBULL:
        return b * math.exp(math.log(hazard) / a)
    if code == EXPONENTIAL:
        return hazard / a
    if code == LOGNORMAL:
        start = math.sqrt(2 * hazard) - 1 if hazard > 0.5 else 1 - math.sqrt(-2 * math.log(hazard))
        return math.exp(a + b * math.log(_by_newton((LOGNORMAL, 0.0, 1.0, 0.0), hazard, math.exp(start))))
    if code == GAMMA:
        return _by_newton(law, hazard, a * b)
    if code == FIXED:
        return a
    below = -math.expm1(-hazard)
    if code == UNIFORM:
        return a + (b - a) * below
    if below * (c - a) < b - a:
        return a + math.sqrt(below * (c - a) * (b - a))
    return c - math.sqrt(math.exp(-hazard) * (c - a) * (c - b))
