"""How one plant's period may turn out: quantiles in all and by year, the work of each year, and a sample history."""

import math
from typing import Any

import numpy as np

from .. import limits, metrics
from ..errors import SolverError
from ..layout import Layout
from ..numbers import Array
from ..plant import Plant
from ..request import Case, year_ends
from ..tables import PART, SHUTDOWN_DATES
from ..working_hours import time_at_work
from . import diary
from .outcomes import quantile
from .run import DOWN_TIME, EVENTS, LOSSES, STOPS, WORK, Run
from .runner import Runner
from .trials import BLOCKS, error_of

LEVELS = (10, 50, 90, 99)
#: The histories in a block at first.
_FIRST = 16
#: The share of `max_events` that a spread may take.
_BUDGET = 1 / 16


def spread(case: Case, runner: Runner, exact: dict[str, list[float]]) -> dict[str, Any]:
    """The notes of a row. `exact` has each metric's mean up to each year's end, if that is known."""
    years = year_ends(case.end, case.request.year)
    marks = years if len(years) else np.array([case.end])
    run = _precise_run(case, runner, marks)
    outcomes = _outcomes(case, run)
    notes: dict[str, Any] = {"spread": {name: _quantiles(values[..., -1]) for name, values in outcomes.items()}}
    if len(years):
        by_year = {name: np.diff(values, prepend=0.0) for name, values in outcomes.items()}
        notes["years"] = _years(runner, run, by_year, exact)
        if whole := int(case.end / case.request.year + 1e-9):
            notes["any_year"] = {name: _quantiles(values[..., :whole]) for name, values in by_year.items()}
            notes["any_year"]["total_downtime"] |= _if_any(by_year["total_downtime"][..., :whole])
    if isinstance(case.model.form, Plant) and case.model.form.crews:
        notes["crews"] = _crews(case, case.model.form, runner, run)
    if case.request.detail:
        notes["timeline"] = _timeline(case, runner)
    return notes


def with_diary(runner: Runner, histories: int, marks: Array, events: float, logged: int = 0) -> Run | None:
    tables, layout = runner.prototype.tables, runner.prototype.layout
    columns = diary.COLUMNS * len(layout.names if layout else ()) + len(tables.repairs)
    return runner.run(
        BLOCKS,
        histories,
        marks,
        events,
        outcomes=np.zeros((BLOCKS, histories, len(marks), LOSSES)),
        tally=np.zeros((BLOCKS, len(marks), max(columns, 1))),
        log=np.zeros((BLOCKS, logged, 3)),
    )


def _precise_run(case: Case, runner: Runner, marks: Array) -> Run:
    """Grows until the q90s reach the precision, or the events or the room are used up."""
    request = case.request
    budget = _BUDGET * request.max_events
    run = with_diary(runner, _FIRST, marks, request.max_events / 2) or with_diary(runner, 1, marks, request.max_events)
    if run is None:
        raise SolverError(
            f"{BLOCKS} histories for the spread take more than the limit of {request.max_events:,} events; "
            "shorten the horizon or raise max_events"
        )
    most = min(limits.SPREAD_OUTCOMES / BLOCKS / len(marks), run.histories * budget / run.counts[:, EVENTS].sum())
    errors = []
    for values in _outcomes(case, run).values():
        value, samples = quantile(values[..., -1], 0.9)
        if value:
            errors.append(float(error_of(samples)) / abs(value))
        elif values.any():  # more histories may lift it from zero
            errors.append(math.inf)
    growth = max(1.5 * (max(errors, default=0.0) / request.precision) ** 2, 16)
    histories = int(min(most, run.histories * growth))
    if histories <= run.histories:
        return run
    return with_diary(runner, histories, marks, 2 * budget) or run


def _outcomes(case: Case, run: Run) -> dict[str, Array]:
    """Each history's totals up to each mark, as (block, history, mark)."""
    work, down, short = np.moveaxis(run.outcomes, -1, 0)
    return {
        "total_downtime": down,
        "total_cost": metrics.cost(case.model, case.numbers, work, down, short, run.marks),
    }


def _quantiles(outcomes: Array) -> dict[str, Any]:
    found = {f"q{level}": quantile(outcomes.reshape(BLOCKS, -1), level / 100) for level in LEVELS}
    errors = {key: float(error_of(samples)) for key, (_, samples) in found.items()}
    return {key: value for key, (value, _) in found.items()} | {"errors": errors}


def _if_any(downtimes: Array) -> dict[str, float]:
    """Where most years have no downtime, their quantiles say little of the others."""
    some = downtimes[downtimes > 0]
    mean = float(some.mean()) if some.size else 0.0
    return {"years_simulated": downtimes.size, "chance_of_any": some.size / downtimes.size, "mean_if_any": mean}


def _years(runner: Runner, run: Run, by_year: dict[str, Array], exact: dict[str, list[float]]) -> list[dict[str, Any]]:
    layout, tallies = runner.prototype.layout, run.tally.mean(axis=0) / run.histories
    stops = np.diff(run.totals[..., STOPS].mean(axis=0), prepend=0.0) / run.histories
    years = []
    for index, (start, end) in enumerate(zip([0.0, *run.marks.tolist()], run.marks.tolist(), strict=False)):
        year: dict[str, Any] = {"year": index + 1, "from": start, "to": end}
        for name, values in by_year.items():
            own = _quantiles(values[..., index])
            means = values[..., index].mean(axis=1)
            if name in exact:
                in_year = float(np.diff(exact[name], prepend=0.0)[index])
                own = {"mean": max(in_year, 0.0)} | own  # a difference of totals may round below zero
            else:
                own = {"mean": float(means.mean())} | own
                own["errors"] = {"mean": float(error_of(means))} | own["errors"]
            year[name] = own
        year["stops"] = float(stops[index])
        if layout:
            year |= _counts(layout, tallies[index].tolist())
        years.append(year)
    return years


def _counts(layout: Layout, tally: list[float]) -> dict[str, Any]:
    """The failures of each component or mode, and how often each component gets each repair."""
    failures, repairs = {}, dict[str, dict[str, float]]()
    counts = iter(tally[diary.COLUMNS * len(layout.names) :])
    for place, part in enumerate(layout.components):
        if not part.modes:
            failures[part.name] = tally[diary.COLUMNS * place + diary.FAILURES]
        own = repairs.setdefault(layout.owners[place], {})
        for repair in part.repairs:
            own[repair.name] = own.get(repair.name, 0.0) + next(counts)
    return {"failures": failures, "repairs": repairs}


def _crews(case: Case, plant: Plant, runner: Runner, run: Run) -> dict[str, Any]:
    """Each crew's share of its hours spent on repairs, and a repair's mean wait for it within those hours."""
    names = runner.prototype.layout.owners if runner.prototype.layout else []
    tallies = run.tally.sum(axis=1)[:, : diary.COLUMNS * len(names)].reshape(BLOCKS, len(names), diary.COLUMNS)
    found = {}
    for crew in plant.crews:
        own = tallies[:, [name in crew.serves for name in names]].sum(axis=1).T / run.histories
        on_duty = time_at_work(crew.hours, case.numbers, case.end) if crew.hours else case.end
        capacity = case.numbers.first(crew.size) * on_duty
        busy = own[diary.TIME_IN_REPAIR] / capacity if capacity else np.zeros(BLOCKS)
        orders = own[diary.ORDERS].mean()
        wait = wait_error = 0.0
        if orders:  # the error of a ratio, by the delta method
            wait = own[diary.TIME_WAITING].mean() / orders
            wait_error = error_of(own[diary.TIME_WAITING] - wait * own[diary.ORDERS]) / orders
        found[crew.name] = {
            "utilisation": float(busy.mean()),
            "waiting_time": float(wait),
            "repairs": float(orders),
            "errors": {"utilisation": float(error_of(busy)), "waiting_time": float(wait_error)},
        }
    return found


def _timeline(case: Case, runner: Runner) -> dict[str, Any]:
    """Of some histories, the one in the middle by downtime and then by cost. Each spell is [from, to, activity]."""
    run = with_diary(runner, 1, np.array([case.end]), case.request.max_events, limits.TIMELINE_EVENTS + 1)
    if run is None:
        return {"until": 0.0, "units": {}, "plant": []}
    totals = run.totals[:, -1]
    log = run.log[np.lexsort([totals[:, WORK], totals[:, DOWN_TIME]])[BLOCKS // 2]]
    entries = log[1 : int(log[0, 0]) + 1]
    until = float(entries[-1, 0]) if len(entries) == limits.TIMELINE_EVENTS else case.end

    def spells(unit: int, names: list[str], usual: str) -> list[list[Any]]:
        starts, _, codes = entries[entries[:, 1] == unit].T.tolist()
        found = zip(starts, [*starts[1:], until], (names[int(code)] for code in codes), strict=False)
        return [[start, end, name] for start, end, name in found if name != usual]

    if isinstance(case.form, Plant):
        units = {name: spells(u, list(diary.ACTIVITIES), "running") for u, name in _unit_names(runner).items()}
        return {"until": until, "plant": spells(diary.PLANT, ["up", "down"], "up"), "units": units}
    states = case.form.states
    visits = spells(diary.PLANT, [state.name for state in states], "")
    stops = spells(diary.PLANT, ["up" if state.up else "down" for state in states], "up")
    return {"until": until, "plant": stops, "units": {}, "states": visits}


def _unit_names(runner: Runner) -> dict[int, str]:
    """Of the parts and the shutdowns, by their places. Copies are numbered."""
    layout = runner.prototype.layout
    assert layout
    named = enumerate(zip(layout.unit_names, layout.tables.units, strict=True))
    return {u: name for u, (name, unit) in named if unit.role in (PART, SHUTDOWN_DATES)}
