"""Says how a study's figures were found. A row's metrics need not all have the same method."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...models.methods import EXACT_METHODS, METHODS, SIMULATED
from ...models.metrics import LONG_RUN, PFD_AVERAGE
from ...models.request import Solved
from ..metric_names import label
from ..phrases import listed, listed_in_full

_ERRORS = "± is one standard error."
_RARE_EVENTS = "Stops too rare to wait for were measured by rare-event sampling."


def method_of(row: dict[str, Any], metric: str) -> str:
    return str(row.get("methods", {}).get(metric, row["method"]))


def methods_told(solved: Solved, on_grid: bool = False) -> Iterator[str]:
    notes = solved.notes.values()
    by_metric = [note["methods"] for note in notes if "methods" in note]
    used = {METHODS[code] for code in np.flatnonzero(np.bincount(solved.method))}
    used.update(*(methods.values() for methods in by_metric))
    exact = listed(method.words for name, method in EXACT_METHODS.items() if name in used)
    mixed = [methods for methods in by_metric if "simulation" in methods.values() and len(set(methods.values())) > 1]
    spread = ""
    if any("spread" in note for note in notes):
        spread = " The spread is simulated."
    if mixed:
        simulated = _named(name for methods in mixed for name, method in methods.items() if method == "simulation")
        subject = "Simulation" if len(mixed) == len(solved) else "In some rows, simulation"
        yield f"{subject} gave the {simulated}{_because(solved)}. {_ERRORS}"
        yield f"The other metrics were solved exactly, by {exact}.{spread}"
    elif (solved.method == SIMULATED).any() and exact:
        yield f"Some rows were solved exactly, by {exact}."
        yield f"The others were simulated{_because(solved)}. {_ERRORS}"
    elif (solved.method == SIMULATED).any():
        yield f"Simulated{_because(solved)}. {_ERRORS}"
    elif exact and on_grid:
        yield f"Solved on a grid, by {exact}.{spread}"
    elif exact:
        yield f"Solved exactly, by {exact}.{spread}"
    if any("sampling" in note for note in notes):
        yield _RARE_EVENTS


def _because(solved: Solved) -> str:
    """The commonest reason for simulating, as the end of a sentence."""
    reasons = Counter(note["reason"] for note in solved.notes.values() if "reason" in note)
    if not reasons:
        return ""
    return f", because {reasons.most_common(1)[0][0]}"


def _named(metrics: Iterator[str]) -> str:
    names = list(metrics)
    together = (*LONG_RUN, PFD_AVERAGE) if "availability" in names else ()
    return listed_in_full(dict.fromkeys("long-run figures" if name in together else label(name) for name in names))
