"""The probability of failure on demand (PFD) of a plant with hidden failures: its average and its peak.

A demand that comes at a random moment finds the plant down with the chance of its unavailability, so that is the
average. The peak is the most that this chance reaches over the cycle of its tests, in the long run.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from .errors import ModelError, NotExact, SolverError
from .methods import FAILED, SIMULATED
from .metrics import PFD, PFD_AVERAGE, PFD_PEAK, of_demands
from .plant import Plant
from .request import Case, Request, Solved
from .solvers.sawtooth import sawtooth

#: The events for a simulated peak that nobody has asked for by name.
_SOME_EVENTS = 4_000_000
_SAME_AS = "unavailability"
_NO_CALENDAR = (
    "pfd_peak is left out, because no test of a hidden failure keeps to a calendar, and so no moment is worse than "
    'another in the long run. Give the tests "schedule: calendar".'
)
_NOT_FOUND = (
    "pfd_peak is left out where no exact method gives it and the simulation could not: that needs dates that soon "
    "repeat, and enough events to see the plant down on them. Limit pfd_average instead, or raise max_events."
)


def with_unavailability(request: Request) -> Request:
    """The request that gives what the PFD is made from."""
    if request.wanted is None or request.wanted.isdisjoint(PFD):
        return request
    focus = _SAME_AS if request.focus in PFD else request.focus
    return replace(request, wanted=request.wanted | {_SAME_AS}, focus=focus)


def add_pfd(case: Case, solved: Solved) -> None:
    """The average comes with the long run. The peak takes longer, so only rows in detail get it unasked."""
    request, names = case.request, of_demands(case.model)
    if _SAME_AS not in solved.metrics or not request.wants(*names):
        return
    if PFD_AVERAGE in names:
        _add_average(solved)
    is_asked = PFD_PEAK in (request.wanted or ())
    if PFD_PEAK in names and (is_asked or (request.detail and request.wanted is None)):
        solved.metrics[PFD_PEAK] = np.full(len(solved), np.nan)
        for row in np.flatnonzero(solved.method != FAILED).tolist():
            _add_peak(case.take(np.array([row])), solved, row, is_asked)


def _add_average(solved: Solved) -> None:
    notes = solved.notes.values()
    by_metric = (note[key] for note in notes for key in ("methods", "samples") if key in note)
    for known in (solved.metrics, solved.errors, *by_metric):
        if _SAME_AS in known:
            known[PFD_AVERAGE] = known[_SAME_AS]


def _add_peak(case: Case, solved: Solved, row: int, is_asked: bool) -> None:
    assert isinstance(case.form, Plant)
    note = solved.notes.get(row, {})
    added = _exact_peak(case, case.form)
    has_calendar = any(part.hidden and part.on_calendar for part in case.form.components_and_modes)
    if not added and has_calendar and case.request.method != "exact":
        added = _simulated_peak(case, case.form, note, is_asked)
    average = solved.metrics[_SAME_AS][row]
    if added:
        solved.metrics[PFD_PEAK][row] = max(added["peak"], average)
    elif case.request.rough and has_calendar:  # a search's first glance, which need only rank the candidates
        solved.metrics[PFD_PEAK][row] = average
    elif is_asked:
        warning = {"code": "left_out", "message": _NOT_FOUND if has_calendar else _NO_CALENDAR}
        note["warnings"] = [*note.get("warnings", ()), warning]
    if added and not case.request.rough and (added["error"] or solved.method[row] == SIMULATED):
        solved.errors.setdefault(PFD_PEAK, np.full(len(solved), np.nan))[row] = added["error"]
    if added and "methods" in note:
        note["methods"] = note["methods"] | {PFD_PEAK: added["method"]}
    if "curve" in added and case.request.detail:
        note["pfd_curve"] = added["curve"]
    if note:
        solved.notes[row] = note


def _exact_peak(case: Case, plant: Plant) -> dict[str, Any]:
    if case.request.method == "simulate" or plant.shutdowns:
        return {}
    try:
        found = sawtooth(plant, case.numbers)
    except (NotExact, SolverError, ModelError):
        return {}
    curve = {"time": found.times.clip(0).tolist(), "pfd": found.down.tolist()}
    return {"peak": found.peak, "error": 0.0, "method": "periodic", "curve": curve}


def _simulated_peak(case: Case, plant: Plant, note: dict[str, Any], is_asked: bool) -> dict[str, Any]:
    from .simulation.batch import peak_of

    events: float = min(case.request.max_events, _SOME_EVENTS)
    if is_asked:
        events = max(note.get("events", 0), events / 40) if case.request.rough else case.request.max_events / 8
    if found := peak_of(case, plant, events):
        return {"peak": found[0], "error": found[1], "method": "simulation"}
    return {}
