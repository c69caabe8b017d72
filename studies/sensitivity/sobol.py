"""Sobol indices, by Saltelli's and Jansen's estimators on independently scrambled Sobol sequences.

With samples A and B, and Aᵢ for A with its column i from B, the indices of parameter i are

    first order = mean(f(B) (f(Aᵢ) − f(A))) / Var f        total = mean((f(A) − f(Aᵢ))²) / (2 Var f)

as in SciPy's `sobol_indices`, which follows Saltelli and others, Computer Physics Communications 181 (2010) 259-270.
"""

from typing import Any

import numpy as np

from ...models.numbers import Array
from ..analysis.findings import Findings
from ..analysis.uncertainty import even_shares
from ..metric_names import label
from ..phrases import amount, listed, percent
from .responses import Response

_SCRAMBLES = 8
#: Student's t for a 95% interval from that many scrambles.
_T_95 = 2.365
#: Half the width at which the intervals are narrow enough for every index to be within 0.01.
_AIM = 0.004


def analyse(findings: Findings) -> dict[str, dict[str, Any]]:
    study = findings.study
    response = Response(findings)
    count = len(study.factors)
    each = _SCRAMBLES * (count + 2)
    budget = study.budget or max(16 * each, _usual_budget(response))
    values = np.empty((_SCRAMBLES, count + 2, 0))
    affordable = 1 << ((budget // each).bit_length() - 1)  # a power of two, as Sobol points need
    size = min(256, affordable)
    while True:
        seeds = ([study.request.seed, scramble] for scramble in range(_SCRAMBLES))
        shares = np.array([_design(even_shares(size, 2 * count, seed)[values.shape[2] :]) for seed in seeds])
        values = np.concatenate([values, response(shares, 1)], axis=2)
        if np.ptp(values) <= 1e-13 * np.abs(values).max():
            findings.warn("no_effect", f"None of these parameters changes the {label(study.metric)}.")
            return {name: {"first_order": 0.0, "total": 0.0} for name in study.factors}
        indices = _indices(values)
        # The intervals come from the jackknife over the scrambles.
        others = np.array([_indices(np.delete(values, scramble, axis=0)) for scramble in range(_SCRAMBLES)])
        reach = _T_95 * others.std(axis=0) * np.sqrt(_SCRAMBLES - 1)
        if reach.max() <= _AIM or 2 * size * each > budget:
            break
        size *= 2
    if not reach.max() <= 0.01:
        advice = "Raise budget, or screen with analysis: morris." if response.pace.noisy else "Raise budget."
        findings.warn("precision_not_met", f"The indices are known only to ± {amount(reach.max(), 2)}. {advice}")
    order = np.argsort(-indices[1], kind="stable").tolist()
    names = [findings.evaluator.wording.name(name) for name in study.factors]
    shares_of = listed(f"{names[i]} {percent(min(indices[1, i], 1))}" for i in order[:5] if indices[1, i] >= 0.005)
    findings.summary.append(f"Shares of the variance in {label(study.metric)}, interactions included: {shares_of}.")
    found: dict[str, dict[str, Any]] = {}
    for i in order:
        own = found[study.factors[i]] = {}
        for kind, name in enumerate(("first_order", "total")):
            own[name] = indices[kind, i]
            own[f"{name}_interval"] = indices[kind, i] + reach[kind, i] * np.array([-1, 1])
    return found


def _usual_budget(response: Response) -> int:
    if response.pace.noisy:
        return 3_000
    if response.pace.slow:
        return 200_000
    return 4_000_000


def _design(shares: Array) -> Array:
    """Two samples A and B, then A with each column in turn from B, as (sample, point, parameter)."""
    a, b = np.hsplit(shares, 2)
    return np.array([a, b, *(np.where(swapped, b, a) for swapped in np.eye(a.shape[1], dtype=bool))])


def _indices(values: Array) -> Array:
    """First-order and total indices, from values as (scramble, sample, point)."""
    centred = (values - values[:, :2].mean()) / np.ptp(values)
    change = centred[:, 2:] - centred[:, :1]
    first_order = (centred[:, 1:2] * change).mean(axis=(0, 2))
    total = (change**2).mean(axis=(0, 2)) / 2
    variance = max(centred[:, :2].var(), 1e-300)
    return np.asarray(np.array([first_order, total]) / variance)
