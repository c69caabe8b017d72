"""Metrics from a new plant up to a horizon, and the time to its first stop, from many independent histories."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .. import metrics
from ..errors import SolverError
from ..numbers import Array
from ..plant import Model
from ..request import CURVE_POINTS, Request
from .kernel import DOWN_TIME, EVENTS, FIRST_STOP, IS_UP, NEVER_STOPPED, OUTAGES, WORK
from .runner import Runner
from .scales import Scales
from .trials import BLOCKS, ENOUGH_OUTAGES, Trial, error_of, most_likely_count, until_precise


def _by_count(attempt: Callable[[int, float], Trial | None], least: int, request: Request) -> Trial | None:
    """`attempt` takes the histories in each block, and the events it may use."""

    def counted(histories: int, events: float) -> Trial | None:
        if trial := attempt(histories, events):
            trial.notes["count"] = histories * BLOCKS
        return trial

    def grown(last: Trial, factor: float, events: float) -> Trial | None:
        return counted(math.ceil(last.notes["count"] / BLOCKS * factor), events)

    first = counted(max(1, -(-least // BLOCKS)), request.max_events / 2) or counted(1, request.max_events / 2)
    return first and until_precise(first, grown, request)


def course(model: Model, runner: Runner, scales: Scales, horizon: float, request: Request) -> Trial:
    marks = np.linspace(0, horizon, CURVE_POINTS + 1) if request.detail else np.array([horizon])

    def derive(up: Array, down: Array, work: Array, unstopped: Array) -> dict[str, Array]:
        found = metrics.course(model, runner.numbers, horizon, up, np.array([horizon - down, down]), work)
        return found | {"reliability": unstopped}

    def attempt(histories: int, events: float) -> Trial | None:
        if (run := runner.run(BLOCKS, histories, marks, events)) is None:
            return None
        totals, count, trial = run.totals.T / histories, BLOCKS * histories, Trial(run.counts[:, EVENTS].sum())
        trial.measure(totals[[IS_UP, DOWN_TIME, WORK, NEVER_STOPPED], -1], derive)
        for name in ("point_availability", "reliability"):  # a chance never seen to fail is still not certain
            trial.errors[name] = max(trial.errors[name], 1 / count)
        trial.needs = trial.growth(request, ["mean_availability"], lambda value: min(value, 1 - value))
        trial.needs = max(trial.needs, trial.growth(request, ["total_cost"]))
        trial.wishes = trial.growth(request, ["point_availability", "reliability"], lambda value: max(value, 0.02))
        outages = round(run.totals[:, -1, OUTAGES].sum())
        if outages < ENOUGH_OUTAGES and scales.outage > 0 and not request.rough:
            bound = min(1.0, most_likely_count(outages) / count * min(scales.outage / horizon, 1))
            trial.errors["mean_availability"] = max(trial.errors["mean_availability"], bound / 2)
            trial.too_few(
                f"Only {outages} outages were seen in {count:,} histories to the horizon, too few for an estimate. "
                f"The share of it spent down is likely below {bound:.2g}. Raise max_events."
            )
        curves = {
            "availability": totals[IS_UP],
            "unavailability": 1 - totals[IS_UP],
            "reliability": totals[NEVER_STOPPED],
        }
        trial.notes["curves"] = {"time": marks.tolist()} | {name: c.mean(axis=1).tolist() for name, c in curves.items()}
        trial.notes["curves"]["errors"] = {name: error_of(curve).tolist() for name, curve in curves.items()}
        return trial

    if (trial := _by_count(attempt, max(request.effort.histories, 0 if request.rough else 1024), request)) is None:
        raise SolverError(
            f"{BLOCKS} histories to the horizon take more than the limit of {request.max_events:,} events; "
            "shorten the horizon or raise max_events"
        )
    return trial


def time_to_stop(runner: Runner, request: Request) -> Trial:
    def attempt(histories: int, events: float) -> Trial | None:
        if (run := runner.run(BLOCKS, histories, np.array([1e300]), events, until_stop=True)) is None:
            return None
        trial = Trial(run.counts[:, EVENTS].sum())
        if run.totals[:, 0, NEVER_STOPPED].any():
            trial.values["mttf"] = math.inf
            return trial
        trial.measure(run.counts[None, :, FIRST_STOP] / histories, lambda mean: {"mttf": mean})
        trial.wishes = trial.growth(request, ["mttf"])
        return trial

    least = max(request.effort.lives, 0 if request.rough else 256)
    trial = _by_count(attempt, least, replace(request, max_events=2 * request.max_events))
    message = "The first stop is too rare to simulate within the budget of events, so mttf is left out."
    return trial or Trial(0, warnings={"few_stops": message})
