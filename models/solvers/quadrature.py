"""Gauss-Legendre panels that know their own error.

∫f ≈ Σ wₖ f(xₖ), with the nodes and weights of NumPy's `leggauss`. The same values give f's Legendre coefficients,
cₙ = (n + ½) Σ wₖ f(xₖ) Pₙ(xₖ) on [−1, 1], and the last two of those measure the error.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import Legendre, Polynomial, legendre

from ..errors import SolverError
from ..numbers import Array


@cache
def gauss(order: int) -> tuple[Array, Array, Array]:
    """Nodes and weights on [0, 1], and the matrix that turns values at the nodes into Legendre coefficients."""
    nodes, weights = legendre.leggauss(order)
    to_series = legendre.legvander(nodes, order - 1) * weights[:, None] * (np.arange(order) + 0.5)
    return (nodes + 1) / 2, weights / 2, to_series


def mean_and_error(values: Array) -> tuple[Array, Array]:
    """The mean over each panel, whose nodes lie along the last axis, and an estimate of its error.

    A Gauss rule is exact to twice the degree that the nodes resolve, so its error is near the square of the last
    Legendre coefficients. The power 1.6 leaves a margin.
    """
    parts = values @ gauss(values.shape[-1])[2][:, [0, -2, -1]]
    mean = parts[..., 0]
    tail = np.abs(parts[..., 1]) + np.abs(parts[..., 2])
    scale = np.abs(mean) + 1e-300
    return mean, scale * np.minimum(tail / scale, 10) ** 1.6


def integral_series(values: Array) -> Array:
    """From f at the nodes on [0, 1], along the last axis: ∫f from 0 to x, as the coefficients of x, x², and so on."""
    order = values.shape[-1]
    # By way of the Legendre series, whose later terms are small, so that the large factors of the powers do no harm.
    return np.asarray(values @ gauss(order)[2] @ _legendre_integrals(order))


@cache
def _legendre_integrals(order: int) -> Array:
    """The same coefficients for each Legendre polynomial."""
    series = np.zeros((order, order))
    for degree in range(order):
        polynomial = Legendre.basis(degree, domain=[0, 1]).convert(kind=Polynomial)
        series[degree, : degree + 1] = polynomial.integ().coef[1:]
    return series


def nodes_between(edges: Array, order: int) -> tuple[Array, Array]:
    """The nodes and weights of the panels between consecutive edges (along the last axis), as (..., panel, node)."""
    nodes, weights, _ = gauss(order)
    widths = np.diff(edges)[..., None]
    return edges[..., :-1, None] + widths * nodes, widths * weights


def composite_rule(edges: Array, order: int) -> tuple[Array, Array]:
    """The same for one row of edges, with the nodes of all panels in order."""
    nodes, weights = nodes_between(edges, order)
    return nodes.ravel(), weights.ravel()


def integrate_over_time(function: Callable[[Array], Array], marks: Array, tolerance: float) -> Array:
    """∫f dt from the first mark to each, on panels in log time. `function` and the result are both (time, ...).

    A panel is halved until its error is within the `tolerance`, as a share of the whole integral.
    """
    nodes = gauss(16)[0]
    low, high, stretches = marks[:-1], marks[1:], np.arange(1, len(marks))
    settled = np.zeros(1)
    for _ in range(40):
        lengths = np.log1p((high - low) / low)[:, None]
        times = low[:, None] * np.exp(lengths * nodes)
        values = np.moveaxis(function(times.ravel()), 0, -1)
        by_panel = values.reshape(*values.shape[:-1], *times.shape)
        mean, error = mean_and_error(by_panel * times * lengths)  # dt = t d(log t)
        settled = settled + np.zeros((len(marks), *mean.shape[:-1]))
        whole = np.abs(settled.sum(axis=0) + mean.sum(axis=-1))
        good = (error <= tolerance * whole[..., None] + 1e-290).reshape(-1, len(low)).all(axis=0)
        np.add.at(settled, stretches[good], np.moveaxis(mean[..., good], -1, 0))
        if good.all():
            return settled.cumsum(axis=0)
        low, high, stretches = low[~good], high[~good], np.tile(stretches[~good], 2)
        if len(low) > 2000 + 2 * len(marks):
            break
        middle = np.sqrt(low) * np.sqrt(high)
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
    raise SolverError("an integral over time did not converge; use method: simulate")
