"""The questions that the exact solvers are asked. Each gives some metrics, or raises `NotExact`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from . import metrics
from .numbers import ZERO, Array
from .plant import Account, Plant
from .request import Case, Solved, breakdown, curve_times, year_ends
from .solvers import first_stop, horizon, steady
from .solvers.outcome import UNKNOWN, LongRun, Period
from .solvers.shutdowns import steady as with_shutdowns


class Question(NamedTuple):
    """It is asked if one of these `metrics` is wanted and has no answer yet."""

    metrics: tuple[str, ...]
    answer: Callable[[Case], Solved]


def _steady(case: Case) -> LongRun:
    form, request = case.form, case.request
    if isinstance(form, Plant) and form.shutdowns:
        asked = Period(np.empty(0), accuracy=request.accuracy, quick=request.quick)
        return with_shutdowns.long_run(form, case.numbers, request.detail, asked)
    return steady.long_run(form, case.numbers, request.detail)


def _long_run(case: Case) -> Solved:
    model, numbers = case.model, case.numbers
    result = _steady(case)
    work = sum(result.work.values(), np.zeros(1))
    found = metrics.long_run(model, numbers, result.up, result.down, result.stops, work, numbers[ZERO], numbers[ZERO])
    solved = Solved.of(numbers.size, result.method, found)
    if case.request.detail:
        solved.notes = {row: {"breakdown": _breakdown(case, result, row)} for row in range(numbers.size)}
    return solved


def _breakdown(case: Case, result: LongRun, row: int) -> list[dict[str, Any]]:
    def own(columns: dict[Account, Array]) -> dict[Account, float]:
        return {account: float(column[row % len(column)]) for account, column in columns.items()}

    downtime, down = own(result.downtime or {}), float(result.down[row % len(result.down)])
    if (rest := down - sum(downtime.values())) > 1e-6 * down:
        downtime[UNKNOWN] = rest
    return breakdown(case.model, case.numbers.take(np.array([row])), own(result.work), downtime, {})


def _is_priced(case: Case) -> bool:
    return bool(case.numbers[case.model.downtime_cost].any())


def _life_cycle(case: Case) -> Solved:
    model, numbers = case.model, case.numbers
    period = Period(np.array([case.life]), numbers[model.decay], case.request.accuracy, quick=case.request.quick)
    course = horizon.course(case.form, numbers, replace(period, stops=False, time_down=_is_priced(case), chance=False))
    time_down = course.spent[1][-1] if course.spent else numbers[ZERO]
    cost = metrics.life_cycle_cost(model, numbers, case.life, course.work[-1], time_down, numbers[ZERO])
    return Solved.of(numbers.size, course.method, {metrics.LIFE_CYCLE: cost})


def _course(case: Case, stops: bool = False) -> Solved:
    model, numbers, request = case.model, case.numbers, case.request
    times = curve_times(case.end, request.detail and bool(case.horizon))
    period = Period(
        times=times,
        accuracy=request.accuracy,
        quick=request.quick,
        drawn=True,
        stops=stops,
        time_down=request.wants("mean_availability", "total_downtime")
        or (request.wants("total_cost") and _is_priced(case)),
        chance=request.wants("point_availability") or not request.wants(*metrics.TOTALS),
    )
    course = horizon.course(case.form, numbers, period)
    nothing = np.zeros((len(times), 1))
    time_up, time_down = course.spent or (nothing, nothing)
    found = metrics.totals(model, numbers, case.end, time_up[-1], time_down[-1], course.work[-1], numbers[ZERO])
    found["point_availability"] = course.up[-1].clip(0, 1)
    if stops:
        found["stops"] = course.stops[-1]
    solved = Solved.of(numbers.size, course.method, found)
    if len(times) > 1:
        _note(solved, "curves", {"time": times[:, None], "availability": course.up, "unavailability": course.down})
    return solved


def _by_year(case: Case) -> Solved:
    """Notes the mean totals up to the end of each year."""
    years = year_ends(case.end, case.request.year)
    course = horizon.course(case.form, case.numbers, replace(Period(years), stops=False, chance=False))
    assert course.spent
    costs = metrics.cost(case.model, case.numbers, course.work, course.spent[1], case.numbers[ZERO], years[:, None])
    solved = Solved.of(case.numbers.size, course.method, {})
    _note(solved, "year_ends", {"total_cost": costs, "total_downtime": course.spent[1]})
    return solved


def _note(solved: Solved, key: str, columns: dict[str, Array]) -> None:
    """Gives each row its own of these columns, which are (time, candidate)."""
    for row in range(len(solved)):
        own = {name: column[:, row % column.shape[1]].tolist() for name, column in columns.items()}
        solved.notes.setdefault(row, {})[key] = own


def _reliability(case: Case) -> Solved:
    times = curve_times(case.end, case.request.detail)
    method, curve = first_stop.reliability(case.form, case.numbers, times)
    solved = Solved.of(case.numbers.size, method, {"reliability": curve[-1].clip(0, 1)})
    if case.request.detail:
        _note(solved, "curves", {"time": times[:, None], "reliability": curve.clip(0, 1)})
    return solved


def _time_to_stop(case: Case) -> Solved:
    method, mean = first_stop.time_to_stop(case.form, case.numbers, case.end)
    return Solved.of(case.numbers.size, method, {"mttf": mean})


#: In the order asked. The stops bring the rest of the course with them, but it can often be had without.
QUESTIONS = (
    Question(metrics.LONG_RUN, _long_run),
    Question((metrics.LIFE_CYCLE,), _life_cycle),
    Question(("stops",), lambda case: _course(case, stops=True)),
    Question(("point_availability", *metrics.TOTALS), _course),
    Question(("reliability",), _reliability),
    Question(("mttf",), _time_to_stop),
)
BY_YEAR = Question((), _by_year)
