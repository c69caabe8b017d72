"""The probability of failure on demand (PFD) of a plant with hidden failures: its average and its peak.

A demand that comes at a random moment finds the plant down with the chance of its unavailability, so that is the
average. The peak is the most that this chance reaches over the cycle of its tests, in the long run.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .errors import ModelError, NotExact, SolverError
from .methods import FAILED, METHODS, SIMULATED
from .metrics import PFD, PFD_AVERAGE, PFD_PEAK, of_demands
from .plant import Plant
from .request import Case, Request, Solved
from .solvers.dated.jobs import LONG_RUN
from .solvers.tested.sawtooth import sawtooth

#: The events for a simulated peak that nobody has asked for by name.
_SOME_EVENTS = 4_000_000
_SAME_AS = "unavailability"
_NO_CALENDAR = (
    "pfd_peak needs tests on a calendar, since otherwise no date is worse than another in the long run. Give the "
    'inspections "schedule: calendar", or use pfd_average'
)
_NOT_FOUND = (
    "pfd_peak has no exact method here, and simulating it needs method: auto, dates that soon repeat, and enough "
    "events to see the plant down on them. Raise max_events, or use pfd_average"
)


class _Peak(NamedTuple):
    height: float
    error: float
    method: str
    curve: dict[str, list[float]] | None = None
    samples: list[float] | None = None


def with_unavailability(request: Request) -> Request:
    """The request that gives what the PFD is made from."""
    if request.wanted is None or request.wanted.isdisjoint(PFD):
        return request
    focus = _SAME_AS if request.focus in PFD else request.focus
    return replace(request, wanted=request.wanted | {_SAME_AS}, focus=focus)


def with_pfd(case: Case, solved: Solved) -> Solved:
    """The average comes with the long run. The peak takes longer, so only rows in detail get it unasked."""
    request, names = case.request, of_demands(case.model)
    if _SAME_AS not in solved.metrics or not request.wants(*names):
        return solved
    if PFD_AVERAGE in names:
        _add_average(solved)
    is_asked = PFD_PEAK in (request.wanted or ())
    if PFD_PEAK not in names or not (is_asked or (request.detail and request.wanted is None)):
        return solved
    rows = (np.array([row]) for row in range(len(solved)))
    return Solved.chain([_with_peak(case.take(row), solved.take(row), is_asked) for row in rows])


def _add_average(solved: Solved) -> None:
    notes = solved.notes.values()
    by_metric = (note[key] for note in notes for key in ("methods", "samples") if key in note)
    for known in (solved.metrics, solved.errors, *by_metric):
        if _SAME_AS in known:
            known[PFD_AVERAGE] = known[_SAME_AS]


def _with_peak(case: Case, solved: Solved, is_asked: bool) -> Solved:
    """Of one candidate, which fails if its peak is asked for and cannot be had."""
    plant, request, note = case.form, case.request, solved.notes.get(0, {})
    if solved.method[0] == FAILED or not isinstance(plant, Plant):
        return solved
    peak = _exact_peak(case, plant)
    has_calendar = any(part.hidden and part.on_calendar for part in plant.components_and_modes)
    if peak is None and has_calendar and request.method != "exact":
        peak = _simulated_peak(case, plant, _events(request, note, is_asked))
    if peak is None and is_asked:
        return Solved.failure(1, _NOT_FOUND if has_calendar else _NO_CALENDAR, invalid=True)
    if peak is None:
        return solved
    solved.metrics[PFD_PEAK] = np.maximum(peak.height, solved.metrics[_SAME_AS])
    if not request.rough and (peak.error or solved.method[0] == SIMULATED):
        solved.errors[PFD_PEAK] = np.array([peak.error])
    if "methods" in note:
        note["methods"] |= {PFD_PEAK: peak.method}
    if peak.samples and request.detail:
        note.setdefault("samples", {})[PFD_PEAK] = peak.samples
    if peak.curve and request.detail:
        solved.notes[0] = note | {"pfd_curve": peak.curve}
    return solved


def _exact_peak(case: Case, plant: Plant) -> _Peak | None:
    if case.request.method == "simulate" or plant.shutdowns:
        return None
    try:
        found = sawtooth(plant, case.numbers)
    except (NotExact, SolverError, ModelError):
        return None
    return _Peak(found.peak, 0.0, LONG_RUN, {"time": found.times.clip(0).tolist(), "pfd": found.down.tolist()})


def _events(request: Request, note: dict[str, Any], is_asked: bool) -> float:
    """For a simulated peak. In a search, as many as the candidate's long run had."""
    some = min(request.max_events, _SOME_EVENTS)
    if request.rough:
        return float(max(note.get("events", 0), some / 4))
    if is_asked:
        return max(some, request.max_events / 8)
    return some


def _simulated_peak(case: Case, plant: Plant, events: float) -> _Peak | None:
    from .simulation.batch import peak_of
    from .simulation.trials import error_of

    if (blocks := peak_of(case, plant, events)) is None:
        return None
    return _Peak(float(blocks.mean()), float(error_of(blocks)), METHODS[SIMULATED], samples=blocks.tolist())
