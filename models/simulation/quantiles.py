"""Quantile functions as tables of polynomials, which make a draw several times cheaper than logarithms do.

A chance q = min(p, 1 - p) falls in one of eight cells of its power of two, so the cells narrow toward the tails,
and a float's leading bits name its cell.

In each cell the time is a polynomial of degree 5 in q, through Chebyshev points. SciPy's `NumericalInversePolynomial`
inverts by pieces in the same way, but searches for its cell.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from ..compiled import bits_of, inline
from ..distributions import FAMILIES
from ..numbers import Array

_TERMS, _OCTAVES, _CELL_BITS = 6, 11, 3
_CELLS = _OCTAVES << _CELL_BITS
#: The bits of a float that lie below those that name its cell.
_REST = 52 - _CELL_BITS
#: The leading bits of 0.5.
_HALF = 1022 << _CELL_BITS
_TOLERANCE = 1e-8
#: The table of a time that is never drawn.
EMPTY = np.full((2 * (_CELLS + 1), _TERMS), np.nan)


@lru_cache(maxsize=1024)
def tabulate(family: str, *values: float) -> Array:
    """The polynomials, as (cell, power). They are NaN in the far tails, and wherever they miss the tolerance."""
    # Places within a cell: the nodes, then three more at which to check.
    places = np.append((chebyshev.chebpts1(_TERMS) + 1) / 2, [0, 0.5, 1])
    cells = _HALF - 1 - np.arange(_CELLS)[:, None]
    low = (cells << _REST).view(np.float64)
    high = ((cells + 1) << _REST).view(np.float64)
    chances = low + (high - low) * places
    # Each cell has two rows: the late tail, then the early one.
    hazards = np.stack([-np.log(chances), -np.log1p(-chances)], axis=1).reshape(-1, len(places))
    times = FAMILIES[family].time_at(hazards, *np.array(values)[:, None])
    powers = np.vander(places, _TERMS, increasing=True)
    terms = times[:, :_TERMS] @ np.linalg.inv(powers[:_TERMS]).T
    accurate = (np.abs(terms @ powers.T - times) < _TOLERANCE * times).all(axis=1)
    terms[~accurate] = np.nan
    return np.vstack([terms, EMPTY[:2]])


@inline
def look_up(table: Any, p: float) -> float:
    """The time that is outlived with chance p, or NaN if the table does not know it."""
    bits = bits_of(min(p, 1 - p))
    cell = min(_HALF - 1 - (bits >> _REST), _CELLS)
    terms = table[2 * cell + (p > 0.5)]
    x = (bits & ((1 << _REST) - 1)) * 2.0**-_REST  # the place within the cell
    square = x * x
    # In pairs, which the processor works out side by side.
    return float(
        terms[0] + terms[1] * x + square * (terms[2] + terms[3] * x) + square * square * (terms[4] + terms[5] * x)
    )
