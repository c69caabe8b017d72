"""The questions that the exact solvers are asked. Each gives some metrics, or raises `NotExact`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from . import metrics, spares
from .numbers import ZERO, Array
from .output import demand
from .plant import Account, Plant
from .request import Case, Solved, breakdown, curve_times, year_ends
from .solvers import first_stop, horizon, horizon_output, steady, steady_output
from .solvers.flow_tree import Shortfall
from .solvers.outcome import UNKNOWN, Course, LongRun, Period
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
    """Without the metrics that need the output."""
    nothing = case.numbers[ZERO]
    solved = _of_long_run(case, _steady(case), Shortfall(nothing, nothing), None)
    return _without_output(case, solved)


def _long_run_with_output(case: Case) -> Solved:
    numbers, detail = case.numbers, case.request.detail
    if detail and numbers.size > 1:
        return Solved.chain([_long_run_with_output(replace(case, numbers=one)) for one in numbers.pieces(1)])
    found = steady_output.long_run(case.form, numbers, demand(case.model, numbers), detail, partial(_steady, case))
    return _of_long_run(case, *found)


def _of_long_run(case: Case, result: LongRun, short: Shortfall, lost: metrics.Accounts | None) -> Solved:
    model, numbers = case.model, case.numbers
    work = sum(result.work.values(), np.zeros(1))
    found = metrics.long_run(model, numbers, result.up, result.down, result.stops, work, *short)
    flows = _flows_of_spares(case, result)
    if model.stores:
        in_all = flows.sum(axis=0)
        found[spares.STOCKOUT] = spares.stockout_probability(in_all[spares.ASKED], in_all[spares.SHORT])
    solved = Solved.of(numbers.size, result.method, found)
    if case.request.detail:
        if lost is not None:
            lost = _with_rest(lost, float(short.rate[0]))
        solved.notes = {row: {"breakdown": _breakdown(case, result, lost, row)} for row in range(numbers.size)}
        _note_spares(case, result, flows, solved)
    return solved


def _flows_of_spares(case: Case, result: LongRun) -> Array:
    """As (store, flow, candidate). The stand-in has no stores, so nothing flows in it."""
    flows = np.zeros((len(case.model.stores), len(spares.FLOWS), case.numbers.size))
    if case.request.uncoupled:
        return flows
    for own, store in zip(flows, case.model.stores, strict=True):
        for rates, flow in zip(own, spares.FLOWS, strict=True):
            rates[:] = result.spares[store.name, flow]
    return flows


def _note_spares(case: Case, result: LongRun, flows: Array, solved: Solved) -> None:
    for own, store in zip(flows, case.model.stores, strict=True):
        ordering, holding = (result.work.get(account, case.numbers[ZERO]) for account in store.accounts)
        found = spares.figures(own, ordering, holding, case.request.year)
        for row, note in solved.notes.items():
            figures = {name: float(column[row % len(column)]) for name, column in found.items()}
            note.setdefault("spares", {})[store.name] = figures


def _without_output(case: Case, solved: Solved) -> Solved:
    lacking = metrics.needing_output(case.model, case.numbers)
    return replace(solved, metrics={name: it for name, it in solved.metrics.items() if name not in lacking})


def _breakdown(case: Case, result: LongRun, lost: metrics.Accounts | None, row: int) -> list[dict[str, Any]]:
    def own(columns: dict[Account, Array]) -> metrics.Accounts:
        return {account: float(column[row % len(column)]) for account, column in columns.items()}

    downtime = _with_rest(own(result.downtime or {}), float(result.down[row % len(result.down)]))
    rows = breakdown(case.model, case.numbers.take(np.array([row])), own(result.work), downtime, lost or {})
    if lost is None:
        return [{key: value for key, value in item.items() if key != "shortfall_rate"} for item in rows]
    return rows


def _with_rest(amounts: metrics.Accounts, whole: float) -> metrics.Accounts:
    rest = whole - sum(amounts.values())
    if rest > 1e-6 * whole:
        return amounts | {UNKNOWN: amounts.get(UNKNOWN, 0.0) + rest}
    return amounts


def _is_priced(case: Case) -> bool:
    return bool(case.numbers[case.model.downtime_cost].any())


def _needs_output(case: Case, *names: str) -> bool:
    """Whether one of these metrics is wanted, and depends on the output."""
    needing = set(names).intersection(metrics.needing_output(case.model, case.numbers))
    return bool(needing) and case.request.wants(*needing)


def _followed(case: Case, period: Period, output: bool) -> tuple[Course, Array]:
    """The course, and with `output` the demand not met, as (time, candidate)."""
    if not output:
        return horizon.course(case.form, case.numbers, period), np.zeros((len(period.times), 1))
    return horizon_output.course(case.form, case.numbers, demand(case.model, case.numbers), period)


def _life_cycle(case: Case) -> Solved:
    model, numbers = case.model, case.numbers
    period = Period(np.array([case.life]), numbers[model.decay], case.request.accuracy, quick=case.request.quick)
    period = replace(period, stops=False, time_down=_is_priced(case), chance=False)
    course, short = _followed(case, period, _needs_output(case, metrics.LIFE_CYCLE))
    time_down = course.spent[1][-1] if course.spent else numbers[ZERO]
    cost = metrics.life_cycle_cost(model, numbers, case.life, course.work[-1], time_down, short[-1])
    return Solved.of(numbers.size, course.method, {metrics.LIFE_CYCLE: cost})


def _course(case: Case, stops: bool = False, output: bool = False) -> Solved:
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
    course, short = _followed(case, period, output)
    nothing = np.zeros((len(times), 1))
    time_up, time_down = course.spent or (nothing, nothing)
    found = metrics.totals(model, numbers, case.end, time_up[-1], time_down[-1], course.work[-1], short[-1])
    found["point_availability"] = course.up[-1].clip(0, 1)
    if stops:
        found["stops"] = course.stops[-1]
    solved = Solved.of(numbers.size, course.method, found)
    if len(times) > 1:
        _note(solved, "curves", {"time": times[:, None], "availability": course.up, "unavailability": course.down})
    return solved if output else _without_output(case, solved)


def _by_year(case: Case) -> Solved:
    """Notes the mean totals up to the end of each year."""
    years = year_ends(case.end, case.request.year)
    period = replace(Period(years), stops=False, chance=False)
    course, short = _followed(case, period, "total_cost" in metrics.needing_output(case.model, case.numbers))
    assert course.spent
    costs = metrics.cost(case.model, case.numbers, course.work, course.spent[1], short, years[:, None])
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


def questions(case: Case) -> list[Question]:
    """In the order asked. The output and the stops bring other metrics with them, which can often be had without."""
    needing = metrics.needing_output(case.model, case.numbers)

    def of(names: tuple[str, ...], output: bool) -> tuple[str, ...]:
        return tuple(name for name in names if (name in needing) == output)

    return [
        Question(of(metrics.LONG_RUN, output=True), _long_run_with_output),
        Question(of(metrics.LONG_RUN, output=False), _long_run),
        Question((metrics.LIFE_CYCLE,), _life_cycle),
        Question(("stops",), partial(_course, stops=True)),
        Question(of(metrics.TOTALS, output=True), partial(_course, output=True)),
        Question(of(("point_availability", *metrics.TOTALS), output=False), _course),
        Question(("reliability",), _reliability),
        Question(("mttf",), _time_to_stop),
    ]


BY_YEAR = Question((), _by_year)
