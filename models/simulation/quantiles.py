"""Quantile functions as tables of polynomials, which make a draw several times cheaper than logarithms do.

A chance q = min(p, 1 - p) falls in one of eight cells of its power of two, so the cells narrow toward the tails,
and a float's leading bits name its cell.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from ..compiled import inline
from ..distributions import FAMILIES
from ..numbers import Array

_TERMS, _OCTAVES, _CELL_BITS = 6, 11, 3
_CELLS = _OCTAVES << _CELL_BITS
_REST = 52 - _CELL_BITS
_HALF = 1022 << _CELL_BITS
_TOLERANCE = 1e-8
#: The table of a time that is never drawn.
EMPTY = np.full((2 * (_CELLS + 1), _TERMS), np.nan)


@lru_cache(maxsize=1024)
def tabulate(family: str, *values: float) -> Array:
    """The polynomials, as (cell, power). They are NaN in the far tails, and wherever they miss the tolerance."""
    x = np.append((chebyshev.chebpts1(_TERMS) + 1) / 2, [0, 0.5, 1])
    cells = _HALF - 1 - np.arange(_CELLS)[:, None]
    low, high = (((cells + end) << _REST).view(np.float64) for end in (0, 1))
    q = low + (high - low) * x
    hazards = np.stack([-np.log(q), -np.log1p(-q)], axis=1).reshape(-1, len(x))
    times, powers = FAMILIES[family].time_at(hazards, *np.array(values)[:, None]), np.vander(x, _TERMS, increasing=True)
    terms = times[:, :_TERMS] @ np.linalg.inv(powers[:_TERMS]).T
    terms[~(np.abs(terms @ powers.T - times) < _TOLERANCE * times).all(axis=1)] = np.nan
    return np.vstack([terms, EMPTY[:2]])


@inline
def look_up(table: Any, p: float) -> float:
    """The time that is outlived with chance p, or NaN if the table does not know it."""
    bits: Any = np.float64(min(p, 1 - p)).view(np.int64)
    cell = np.uint64(2 * min(_HALF - 1 - int(bits >> _REST), _CELLS) + (p > 0.5))
    x, c = (bits & ((1 << _REST) - 1)) * 2.0**-_REST, table[cell]
    square = x * x
    return float(c[0] + c[1] * x + square * (c[2] + c[3] * x) + square * square * (c[4] + c[5] * x))
