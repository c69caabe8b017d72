"""The stationary vector of a large irreducible chain, by Gauss-Seidel sweeps that GMRES speeds up if slow."""

from typing import Any

import numpy as np

from ..compiled import compiled
from ..errors import SolverError
from ..numbers import Array, Indices

#: The largest relative imbalance accepted at any state. It is near rounding, so that slow parts of a stiff chain show.
_RESIDUAL = 3e-14
_TINY = 1e-280
_WORK = 3e10


def _sweep(starts: Any, sources: Any, rates: Any, leaving: Any, x: Any) -> float:
    """Balances each state in turn. Returns the largest relative imbalance met."""
    worst = 0.0
    for state in range(len(x)):
        inflow = 0.0
        for k in range(np.uint64(starts[state]), np.uint64(starts[state + 1])):
            inflow += x[np.uint32(sources[k])] * rates[k]
        new = inflow / leaving[state]
        worst = max(worst, abs(new - x[state]) / (abs(new) + _TINY))
        x[state] = new
    return worst


def stationary_by_iteration(size: int, source: Indices, target: Indices, weights: Array) -> Array:
    """Raises `SolverError` unless inflow and outflow agree at every state, however unlikely."""
    from scipy.sparse import csr_array
    from scipy.sparse.linalg import LinearOperator, gmres

    weights = np.where(source == target, 0.0, weights)
    leaving = np.bincount(source, weights, size)
    into = csr_array(
        (weights, (target.astype(np.int32, copy=False), source.astype(np.int32, copy=False))), (size, size)
    )
    kernel = compiled(_sweep, "the sparse solver")
    x, sweeps = np.zeros(size), 0

    def sweep(vector: Array) -> float:
        nonlocal sweeps
        sweeps += 1
        return kernel(into.indptr, into.indices, into.data, leaving, vector)

    def imbalance(relative: Array) -> Array:
        moved = relative * x
        sweep(moved)
        return relative - moved / x

    x[:] = 1 / leaving
    residual, restart = np.inf, int(np.clip(2e7 // size, 10, 60))
    while sweeps < min(50_000, _WORK / len(weights)):
        before = residual
        for _ in range(10):
            if (residual := sweep(x)) <= _RESIDUAL:
                return np.asarray(x / x.sum())
        x[:] = np.maximum(x / x.sum(), 1e-300)
        if sweeps > 30 and residual > before / 10:
            operator = LinearOperator((size, size), imbalance, dtype=float)
            step, _ = gmres(operator, -imbalance(np.ones(size)), rtol=1e-6, restart=restart, maxiter=1)
            x *= np.maximum(1 + step, 1e-3)
    raise SolverError(
        f"the chain of {size:,} states did not converge (relative residual {residual:.1g}); use method: simulate"
    )
