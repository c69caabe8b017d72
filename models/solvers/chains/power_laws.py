"""A race between Weibull and exponential times, by one Gauss rule.

Each cumulative hazard is a power of time: Hᵢ(sT) = Hᵢ(T) s^kᵢ. Up to an end T, with S = exp(−Σ wᵢ Hᵢ(T) s^kᵢ),

    ∫S dt = T ∫₀¹ S ds   and   ∫hᵢS dt = Hᵢ(T) ∫₀¹ S d(s^kᵢ).

So a node costs one exponential, however many clocks there are, wherever the candidates share their shapes.
The rule is in v, with s = v^p. That makes every power of v high enough for its singularity at zero not to show.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...distributions import FAMILIES
from ...numbers import Array, stack
from ..quadrature import gauss, mean_and_error
from .clock import Clock

#: The lowest power of v. A Gauss rule's error from v^m falls as the order to the power −2m.
_LOWEST_POWER = 4
#: The rule's order grows with the root of the ratio of the powers, in steps, up to the greatest.
_ORDER_AT_ONE, _ORDER_STEP, _GREATEST_ORDER = 41, 16, 192


def _powers(clocks: Sequence[Clock]) -> list[Array]:
    """Of those clocks that have one."""
    found = (FAMILIES[clock.family].power(*clock.values) for clock in clocks)
    return [power for power in found if power is not None]


def are_power_laws(clocks: Sequence[Clock]) -> bool:
    return len(_powers(clocks)) == len(clocks)


def integrals(clocks: Sequence[Clock], deadline: Array) -> tuple[Array, Array]:
    """∫S dt and each ∫hᵢS dt up to the deadline, as (integrand, candidate); and their relative errors.

    The errors are large where the shapes are too far apart for one rule, and NaN where the race has no end.
    """
    # Time itself is the power 1, and gives the mean.
    powers = np.array(np.broadcast_arrays(np.ones(1), *_powers(clocks)))
    end = _end(clocks, deadline, powers)
    at_end = stack([end, *(FAMILIES[it.family].hazards(end, *it.values)[0] for it in clocks)], len(end))
    weighted = at_end[1:] * stack([clock.weight for clock in clocks], len(end))

    ratios = powers / powers.min(axis=0)
    nodes = gauss(_order(float(ratios.max())))[0]
    exponents = _LOWEST_POWER * ratios[..., None]
    growth = np.exp(exponents * np.log(nodes))
    survival = np.exp(np.einsum("ic,icn->cn", -weighted, growth[1:]))
    mean, error = mean_and_error(growth * (exponents / nodes) * survival)
    return at_end * mean, error / mean


def _order(ratio: float) -> int:
    """Nodes crowd towards the end of a rule, as the square of its order, and that is where the highest power rises."""
    order = min(_GREATEST_ORDER, _ORDER_AT_ONE * math.sqrt(ratio))
    return _ORDER_STEP * math.ceil(order / _ORDER_STEP)


def _end(clocks: Sequence[Clock], deadline: Array, powers: Array) -> Array:
    """The deadline, or else a time after which less than 1e-15 of any integral remains.

    In terms of the whole hazard y, no integrand falls more slowly than the gamma density y^(r−1) exp(−y), where r is
    the ratio of the highest power to the lowest. That has such a tail beyond 34 + 3r.
    """
    level = 34 + 3 * powers.max(axis=0) / powers[1:].min(axis=0)
    end = deadline
    for clock in clocks:
        end = np.minimum(end, FAMILIES[clock.family].time_at(level / clock.weight, *clock.values))
    return end
