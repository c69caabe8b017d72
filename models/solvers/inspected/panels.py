"""Polynomials on panels, held as powers of a coordinate z that runs from −1 to 1 across each panel."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ...numbers import Array, Indices
from ..quadrature import gauss

#: The end nodes lie just inside a panel: they belong to its side of a jump, and no step can hide behind them.
_INSET = 1e-7
_POINTS = 8
_AT, _WEIGHTS = gauss(_POINTS)[:2]


class Basis(NamedTuple):
    """Lobatto nodes on [0, 1], and matrices to apply to the values there.

    `to_powers` gives the polynomial's coefficients, `to_mean` its mean, and `to_tail` its last two Legendre
    coefficients, which measure its error.
    """

    nodes: Array
    to_powers: Array
    to_mean: Array
    to_tail: Array


@cache
def basis(order: int) -> Basis:
    z = np.zeros(1)
    if order > 1:
        inner = legendre.Legendre.basis(order - 1).deriv().roots()
        z = np.concatenate([[_INSET - 1], inner, [1 - _INSET]])
    to_powers = np.asarray(np.linalg.inv(np.vander(z, increasing=True)), dtype=float)
    to_legendre = np.linalg.inv(legendre.legvander(z, order - 1))
    return Basis((z + 1) / 2, to_powers, to_legendre[0], to_legendre[-2:] * (order > 1))


def nodes_of(low: Array, high: Array, order: int) -> Array:
    """The nodes of the panels with these ends, as (panel, node)."""
    return np.asarray(low[:, None] + (high - low)[:, None] * basis(order).nodes)


def locate(edges: Array, points: Array, order: int) -> tuple[Indices, Array]:
    """The panel of each point, and the powers of its coordinate there, as (point, power)."""
    panel = edges[1:-1].searchsorted(points)
    low, high = edges[panel], edges[panel + 1]
    z = (2 * points - low - high) / (high - low)
    return panel, np.vander(z, order, increasing=True)


def convolve(ages: Array, series: Array, ends: Array, edges: Array, span: float, moments: Array) -> None:
    """A kernel. Adds ∫ g(end − r)·z(r)ᵏ dr to `moments`, as (end, panel, k), over each panel of `edges` up to `span`.

    g is zero below zero, and has the `series`, as (panel, power), between the `ages`. Each Gauss rule covers a
    stretch on which both factors are polynomials.
    """
    last = len(series) - 1
    for row in range(len(ends)):
        piece = 0
        for panel in range(len(edges) - 2, -1, -1):
            low, high = edges[panel], edges[panel + 1]
            age = max(ends[row] - min(high, span), 0.0)
            oldest = ends[row] - low
            while age < oldest:
                while piece < last and ages[piece + 1] <= age:
                    piece += 1
                stop = oldest if piece == last else min(oldest, ages[piece + 1])
                piece_scale = 2 / (ages[piece + 1] - ages[piece])
                panel_scale = 2 / (high - low)
                for point in range(_POINTS):
                    t = age + (stop - age) * _AT[point]
                    z = (t - ages[piece]) * piece_scale - 1
                    term = 0.0
                    for power in range(series.shape[1] - 1, -1, -1):
                        term = term * z + series[piece, power]
                    term *= (stop - age) * _WEIGHTS[point]
                    z = (oldest - t) * panel_scale - 1
                    for power in range(moments.shape[2]):
                        moments[row, panel, power] += term
                        term *= z
                age = stop
