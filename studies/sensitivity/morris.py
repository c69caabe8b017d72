"""Morris's screening: the change in a metric when one parameter moves across half its range, from many places.

An elementary effect is (f(x + Δeᵢ) − f(x)) / Δ. `mu` is their mean, `mu_star` the mean of their sizes and `sigma` their
standard deviation, as in SALib's `analyze.morris`.
"""

from typing import Any

import numpy as np

from ..analysis.findings import Findings
from ..analysis.uncertainty import even_shares
from ..metric_names import label
from ..phrases import listed
from .responses import Response

_PLACES, _PLACES_SIMULATED = 128, 16


def analyse(findings: Findings) -> dict[str, dict[str, Any]]:
    study = findings.study
    response = Response(findings)
    count = len(study.factors)
    if study.budget:
        places = study.budget // (count + 1)
    elif response.pace.noisy:
        places = _PLACES_SIMULATED
    else:
        places = _PLACES
    start = 0.01 + 0.98 * even_shares(places, count, study.request.seed)
    step = np.where(start < 0.5, 0.49, -0.49)
    values = response(np.array([start, *(start + step * moved for moved in np.eye(count))]), 2)
    effects = (values[1:] - values[0]) / step.T
    sizes = np.abs(effects).mean(axis=1)
    reach = 2 * np.abs(effects).std(axis=1, ddof=1) / np.sqrt(places)
    order = np.argsort(-sizes, kind="stable").tolist()
    words = findings.evaluator.wording
    leaders = listed(
        f"{words.name(study.factors[i])} ({words.quantity(study.metric, sizes[i], digits=2)})"
        for i in order[:5]
        if sizes[i]
    )
    if leaders:
        findings.summary.append(f"The {label(study.metric)} changes most, across the range of each, with {leaders}.")
    else:
        findings.warn("no_effect", f"None of these parameters changes the {label(study.metric)}.")
    return {
        study.factors[i]: {
            "mu_star": sizes[i],
            "mu_star_interval": [max(sizes[i] - reach[i], 0.0), sizes[i] + reach[i]],
            "mu": effects[i].mean(),
            "sigma": effects[i].std(ddof=1),
        }
        for i in order
    }
