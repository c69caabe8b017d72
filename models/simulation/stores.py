"""The long-run figures of stores, with their errors, from what a run counted."""

from typing import Any

import numpy as np

from .. import spares
from ..numbers import Array
from ..request import Request
from ..spares import ASKED, SHORT, STOCKOUT
from .run import OF_WORK, Run
from .runner import Runner
from .scarcity import ENOUGH, count_bound, widen
from .trials import Trial


def measure(trial: Trial, runner: Runner, run: Run, request: Request) -> None:
    """Adds the metric of all stores together, and with `detail` the figures of each, between the outer marks."""
    counts = (run.spares[:, -1] - run.spares[:, 0]).transpose(1, 2, 0)
    asked, short = counts.sum(axis=0)[[ASKED, SHORT]]
    trial.measure(np.array([asked, short]), lambda *means: {STOCKOUT: spares.stockout_probability(*means)})
    if request.rough:
        return
    widen(trial, {STOCKOUT: _error_of_share(asked.sum(), short.sum())})
    if not request.detail:
        return
    span = float(run.marks[-1] - run.marks[0]) * run.histories
    place_of = {account: place for place, account in enumerate(runner.prototype.accounts)}
    trial.notes["spares"] = {}
    for store, own in zip(runner.model.stores, counts, strict=True):
        costs = run.accounts[:, OF_WORK, [place_of[account] for account in store.accounts]].T
        trial.notes["spares"][store.name] = _figures(own, costs, span, request.year)


def _figures(counts: Array, costs: Array, span: float, year: float) -> dict[str, Any]:
    """From one store's counts and its two costs, which each block added up over this span."""
    trial = Trial(0)
    trial.measure(
        np.vstack([costs, counts]) / span,
        lambda ordering, holding, *flows: spares.figures(np.array(flows), ordering, holding, year),
    )
    asked, short = counts[[ASKED, SHORT]].sum(axis=1).tolist()
    floor = _error_of_count(short) / span / counts.shape[1]
    widen(trial, {STOCKOUT: _error_of_share(asked, short), "stockout_rate": floor, "stockouts_per_year": floor * year})
    return trial.values | {"errors": trial.errors}


def _error_of_count(seen: float) -> float:
    """The least error of a count that is too small for the spread between blocks to tell."""
    if seen >= ENOUGH:
        return 0.0
    return (count_bound(seen) - seen) / 2


def _error_of_share(asked: float, short: float) -> float:
    return min(_error_of_count(short) / max(asked, 1.0), 0.5)
