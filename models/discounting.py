"""Present values. Money at the time t is worth exp(−δt) today, where the `decay` δ is log(1 + the discount rate)."""

import math

import numpy as np

from .compiled import inline
from .numbers import Array


def annuity(time: Array | float, decay: Array | float) -> Array:
    """The present value of one per unit of time, paid until this time: (1 − exp(−δt)) / δ."""
    exponent = np.maximum(np.multiply(decay, time), 1e-100)
    return np.asarray(time * (-np.expm1(-exponent) / exponent))


@inline
def worth_at(time: float, decay: float) -> float:
    """For kernels: the present value of 1 paid at this time."""
    return math.exp(-decay * time) if decay else 1.0


@inline
def worth_over(start: float, length: float, decay: float) -> float:
    """For kernels: the present value of one per unit of time, paid from this start for this long."""
    if not decay:
        return length
    return worth_at(start, decay) * -math.expm1(-decay * length) / decay
