"""Where the solvers of inspections cut a sum over intervals short, and how they turn its tail into an integral.

Gregory's formula, with the forward differences Δ of the first terms, is

    Σₙ g(n) = ∫ g(x) dx + g(0)/2 − Δg(0)/12 + Δ²g(0)/24 − 19·Δ³g(0)/720 + …,   n and x from zero on.

See "Gregory formula" in the Encyclopedia of Mathematics.
"""

import math

import numpy as np

#: Where the cumulative hazard passes this, the rest of a distribution is left out.
FAR = 36.0

_COEFFICIENTS = (1 / 2, -1 / 12, 1 / 24, -19 / 720, 3 / 160, -863 / 60480, 275 / 24192)


def _weight(term: int) -> float:
    """Of one term in all the differences."""
    return sum(factor * (-1) ** (order - term) * math.comb(order, term) for order, factor in enumerate(_COEFFICIENTS))


#: The correction, as weights on the first terms.
GREGORY = np.array([_weight(term) for term in range(len(_COEFFICIENTS))])
