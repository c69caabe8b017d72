"""Answers a request by simulation, one candidate at a time, all from the same random numbers."""

import logging
import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

import numpy as np

from .. import metrics
from ..errors import ModelError, SolverError
from ..methods import FAILED
from ..numbers import Array
from ..plant import Plant
from ..request import Case, Effort, Request, Solved
from .cycle_tables import without_cyclic_prices
from .first_stop import time_to_stop
from .horizon import course
from .peak import simulated_peak
from .ruling import Ruling
from .runner import Runner, cores, in_threads
from .sampler import Sampler
from .scales import Scales, scales_of
from .spread import spread
from .steady import long_run
from .trials import Trial
from .workspace import Prototype, prototype

Result = TypeVar("Result")

#: The most events for figures that a request sets aside.
_ASIDE_EVENTS = 4_000_000
#: A stop visits every unit, so from this many the wait is long enough to be announced.
MANY_UNITS = 500
#: Large and odd, so that the streams of neighbouring seeds do not coincide.
_STREAM_STRIDE = 0x2545F4914F6CDD1D
_LOG = logging.getLogger("availopt")


@cache
def _announce(units: int) -> None:
    _LOG.info(
        "Simulating %s units and modes. Each stop visits them all, so this can take an hour or more. "
        "A lower max_events ends sooner, with a larger error.",
        f"{units:,}",
    )


def _each(case: Case, work: Callable[[int, Case, Runner], Result]) -> list[Result | Solved]:
    """What the work gives for each row, or the row's failure."""
    halt = np.zeros(256, dtype=bool)[128:129]  # all threads read it, so it shares its cache line with nothing
    request = case.request
    threads = request.threads or cores()
    across = min(threads, case.numbers.size) if request.rough else 1

    def one(row: int) -> Result | Solved:
        own = case.take(np.array([row]))
        try:
            with np.errstate(all="ignore"):
                made = prototype(case.form, own.numbers)
                if len(made.tables.units) >= MANY_UNITS:
                    _announce(len(made.tables.units))
                runner = Runner(case.model, made, own.numbers, _seed(own), threads // across, halt)
                return work(row, replace(own, model=without_cyclic_prices(case.model)), runner)
        except (ModelError, SolverError) as error:
            return Solved.failure(1, str(error), invalid=isinstance(error, ModelError))

    return in_threads(one, range(case.numbers.size), across, halt)


def _seed(case: Case) -> int:
    stream = int(case.numbers.columns[-1][0]) if case.request.streamed else 0
    return (case.request.seed + stream * _STREAM_STRIDE) % 2**62


def simulate(case: Case) -> Solved:
    return Solved.chain(_each(case, _candidate))


def simulate_under(case: Case, made: Prototype, rule: Ruling) -> Solved:
    """One candidate of the plant that was `made`, run by a rule. The case's form only sizes the simulation."""
    return _each(case, lambda row, own, runner: _candidate(row, own, replace(runner, prototype=made, rule=rule)))[0]


def peak_of(case: Case, plant: Plant, events: float) -> Array | None:
    """One candidate's peak chance of being down in each block, if this many events can tell."""
    (found,) = _each(case, lambda row, own, runner: simulated_peak(plant, own.numbers, runner, events))
    return None if isinstance(found, Solved) else found


def add_spread(case: Case, solved: Solved, exact: list[dict[str, list[float]]]) -> None:
    """Notes the spread of each row that was solved. If it cannot be simulated, the row keeps its metrics."""
    rows = np.flatnonzero(solved.method != FAILED).tolist()
    notes = [solved.notes.get(row, {}) for row in rows]
    found = _each(case.take(np.array(rows, int)), lambda place, own, runner: spread(own, runner, exact[rows[place]]))
    for row, note, added in zip(rows, notes, found, strict=True):
        if isinstance(added, Solved):
            warning = {"code": "left_out", "message": f"The spread is left out: {added.notes[0]['failure']}."}
            added = {"warnings": [*note.get("warnings", ()), warning]}
        solved.notes[row] = note | added


def _candidate(row: int, case: Case, runner: Runner) -> Solved:
    """The life shares the histories of a period that is as long."""
    request, scales = case.request, scales_of(case.form, case.numbers)
    steady = period = life = lives = Trial(0)
    of_period = [*metrics.COURSE, "reliability", *(luck.name for luck in request.luck)]
    if case.life == case.end:
        of_period.append(metrics.LIFE_CYCLE)
    elif request.wants(metrics.LIFE_CYCLE):
        effort = Effort(histories=request.effort.lifetimes)
        only = replace(request, wanted=frozenset([metrics.LIFE_CYCLE]), effort=effort)
        life = course(replace(case, horizon=0.0, request=only), runner, scales)
    aside = request
    if request.period_first:
        aside = replace(request, max_events=min(request.max_events, _ASIDE_EVENTS))
    if request.wants(*metrics.LONG_RUN) or (request.wants("mttf") and _is_redundant(runner, scales, request)):
        steady = long_run(case.model, case.form, runner, scales, aside)
    if request.wants(*of_period):
        period = course(case, runner, scales)
    if request.wants("mttf") and "mttf" not in steady.values:
        lives = time_to_stop(runner, aside)
    counts = (trial.notes.get("count", 0) for trial in (period, lives, life))
    effort = Effort(steady.notes.get("length", 0.0), steady.notes.get("runs", 0), *counts)
    return _as_row((life, period, lives, steady), effort, request)


def _as_row(trials: tuple[Trial, ...], effort: Effort, request: Request) -> Solved:
    solved = Solved.of(1, "simulation", {name: value for trial in trials for name, value in trial.values.items()})
    if request.rough:
        note = _rough_notes(trials, effort)
    else:
        note = _notes(trials, effort)
        solved.errors = {name: np.array([error]) for trial in trials for name, error in trial.errors.items()}
    if request.detail:
        for trial in trials:
            note |= {key: trial.notes[key] for key in ("breakdown", "spares", "curves") if key in trial.notes}
        note["samples"] = {name: samples.tolist() for trial in trials for name, samples in trial.samples.items()}
    solved.notes[0] = note
    return solved


def _is_redundant(runner: Runner, scales: Scales, request: Request) -> bool:
    guess = Sampler(runner, scales, request, math.inf).guess
    return guess is not None and guess.is_redundant and not scales.doomed


def _notes(trials: tuple[Trial, ...], effort: Effort) -> dict[str, Any]:
    """Each warning says which metrics it is `of`."""
    warnings = [
        {"code": code, **doubt.to_json(), "of": list(trial.values)}
        for trial in trials
        for code, doubt in trial.warnings.items()
    ]
    note: dict[str, Any] = {"effort": list(effort), "warnings": warnings}
    if any(trial.sampling for trial in trials):
        note["sampling"] = "rare_events"
    return note


def _rough_notes(trials: tuple[Trial, ...], effort: Effort) -> dict[str, Any]:
    """The luck is that of the last trial that has any, for each unit of its `span`: a time, or so many histories."""
    note: dict[str, Any] = {"events": sum(trial.events for trial in trials), "span": 0.0, "effort": list(effort)}
    for trial in trials:
        note |= {key: trial.notes[key] for key in ("shares", "luck", "span") if key in trial.notes}
        if "totals" in trial.notes:
            note["totals"] = note.get("totals", {}) | trial.notes["totals"]
    return note
