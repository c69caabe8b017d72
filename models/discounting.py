"""Present values. Money at the time t is worth exp(−δt) today, where the `decay` δ is log(1 + the discount rate)."""

import numpy as np

from .numbers import Array


def annuity(time: Array | float, decay: Array | float) -> Array:
    """The present value of one per unit of time, paid until this time: (1 − exp(−δt)) / δ."""
    exponent = np.maximum(np.multiply(decay, time), 1e-100)
    return np.asarray(time * (-np.expm1(-exponent) / exponent))
