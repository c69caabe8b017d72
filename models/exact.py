"""The questions that the exact solvers are asked. Each gives some metrics, or raises `NotExact`."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from . import metrics, spares
from .causes import Account
from .cycles import steps_of
from .errors import NotExact
from .numbers import ZERO, Array, alike
from .output import demand
from .plant import Plant
from .request import Case, Solved, breakdown, curve_times, year_ends
from .solvers import beats, first_stop, horizon, steady
from .solvers.outcome import UNKNOWN, Course, LongRun, Period
from .solvers.output import horizon_output, steady_output
from .solvers.output.flow_tree import Shortfall
from .solvers.output.load_duration import load_duration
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


def _long_run(case: Case, cycles: bool = False) -> Solved:
    """Without the metrics that need the output. With `cycles`, it refuses a plant that their means misjudge."""
    if cycles:
        beats.require_no_beat(case.form)
    nothing, result = case.numbers[ZERO], _steady(case)
    if cycles:
        beats.require_drift(case.form, result)
    solved = _of_long_run(case, result, Shortfall(nothing, nothing), None)
    return _without_output(case, solved)


def _long_run_with_output(case: Case) -> Solved:
    numbers, detail = case.numbers, case.request.detail
    if detail and numbers.size > 1:
        return Solved.chain([_long_run_with_output(replace(case, numbers=one)) for one in numbers.pieces(1)])
    found = steady_output.long_run(case.form, numbers, demand(case.model, numbers), detail, partial(_steady, case))
    return _of_long_run(case, *found)


def _long_run_with_cycles(case: Case) -> Solved:
    """With the output, for each set of values that the cycles of the demand and its price have in the batch."""
    beats.require_no_beat(case.form)
    model, numbers = case.model, case.numbers
    cycles = [model.cycle_of[slot] for slot in (model.demand, model.shortfall_cost) if slot in model.cycle_of]
    slots = [slot for cycle in cycles for slot in (cycle.period, *(own for _, own in cycle.varied))]
    groups = alike([numbers[slot] for slot in slots], numbers.size)
    if case.request.detail:
        groups = list(np.arange(numbers.size)[:, None])
    return Solved.gather(numbers.size, [(rows, _under_one_load(case.take(rows))) for rows in map(np.sort, groups)])


def _under_one_load(case: Case) -> Solved:
    model, numbers = case.model, case.numbers
    solve = partial(
        steady_output.long_run, case.form, numbers, detail=case.request.detail, plain=cache(partial(_steady, case))
    )
    wanted, price = (steps_of(model, slot, numbers) for slot in (model.demand, model.shortfall_cost))
    priced = None
    if wanted is None:
        found = solve(demand(model, numbers))
    else:
        peak = wanted.values.max(keepdims=True)
        found = solve(peak, load=load_duration(wanted))
        if price and price.values.any():
            priced = solve(peak, load=load_duration(wanted, price))
    beats.require_drift(case.form, found.result)
    return _of_long_run(case, *found, priced)


def _of_long_run(
    case: Case,
    result: LongRun,
    short: Shortfall,
    lost: metrics.Accounts | None,
    priced: steady_output.Output | None = None,
) -> Solved:
    """Where its price moves with the demand, the shortfall that counts at the mean price is the `priced` one."""
    model, numbers = case.model, case.numbers
    work = sum(result.work.values(), np.zeros(1))
    found = metrics.long_run(model, numbers, result.up, result.down, result.stops, work, *short)
    paid = None
    if priced:
        found["cost_rate"] = metrics.cost(model, numbers, work, result.down, priced.shortfall.rate, 1.0)
        paid = _with_rest(priced.lost, float(priced.shortfall.rate[0]))
    flows = _flows_of_spares(case, result)
    if model.stores:
        in_all = flows.sum(axis=0)
        found[spares.STOCKOUT] = spares.stockout_probability(in_all[spares.ASKED], in_all[spares.SHORT])
    solved = Solved.of(numbers.size, result.method, found)
    if case.request.detail:
        if lost is not None:
            lost = _with_rest(lost, float(short.rate[0]))
        solved.notes = {row: {"breakdown": _breakdown(case, result, lost, paid, row)} for row in range(numbers.size)}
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
    if not lacking:
        return solved
    return replace(solved, metrics={name: it for name, it in solved.metrics.items() if name not in lacking})


def _breakdown(
    case: Case, result: LongRun, lost: metrics.Accounts | None, paid: metrics.Accounts | None, row: int
) -> list[dict[str, Any]]:
    def own(columns: dict[Account, Array]) -> metrics.Accounts:
        return {account: float(column[row % len(column)]) for account, column in columns.items()}

    downtime = _with_rest(own(result.downtime or {}), float(result.down[row % len(result.down)]))
    numbers, work = case.numbers.take(np.array([row])), own(result.work)
    costs = None
    if paid is not None:
        costs = metrics.costs(case.model, numbers, work, downtime, dict.fromkeys(lost or (), 0.0) | paid)
    rows = breakdown(case.model, numbers, work, downtime, lost or {}, costs=costs)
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
    needing = set(metrics.needing_output(case.model, case.numbers)).difference(_following(case))
    course, short = _followed(case, period, "total_cost" in needing)
    assert course.spent
    costs = metrics.cost(case.model, case.numbers, course.work, course.spent[1], short, years[:, None])
    solved = Solved.of(case.numbers.size, course.method, {})
    means = {"total_cost": costs, "total_downtime": course.spent[1]}
    _note(solved, "year_ends", {name: mean for name, mean in means.items() if name not in _following(case)})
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


def _following(case: Case) -> tuple[str, ...]:
    return metrics.following_cycles(case.model, case.form, case.numbers)


def _over_time_with_cycles(case: Case) -> Solved:
    raise NotExact("its demand or a price follows a cycle (cycle), which is solved exactly only in the long run")


def _apart_from(following: tuple[str, ...], answer: Callable[[Case], Solved], case: Case) -> Solved:
    """The answer without these metrics, and without the notes that hold one."""
    solved = answer(case)
    for note in solved.notes.values():
        if any(name in row for row in note.get("breakdown", ()) for name in following):
            del note["breakdown"]
        if "cost_rate" in following:
            note.pop("spares", None)
    return replace(solved, metrics={name: it for name, it in solved.metrics.items() if name not in following})


def _beside_cycles(case: Case, usual: list[Question]) -> list[Question]:
    """What follows a cycle is asked for first. If that is refused, the other metrics may still be exact."""
    following, needing = _following(case), metrics.needing_output(case.model, case.numbers)
    lasting = [name for name in metrics.LONG_RUN if name in following]
    with_output = [name for name in lasting if name in needing or (needing and case.request.wants(*metrics.OUTPUT))]
    found = [
        Question(tuple(with_output), _long_run_with_cycles),
        Question(tuple(name for name in lasting if name not in needing), partial(_long_run, cycles=True)),
        Question(tuple(name for name in following if name not in lasting), _over_time_with_cycles),
    ]
    for names, answer in usual:
        others = tuple(name for name in names if name not in following)
        found.append(Question(others, partial(_apart_from, following, answer)))
    return found


def questions(case: Case) -> list[Question]:
    """In the order asked. The output and the stops bring other metrics with them, which can often be had without."""
    needing = metrics.needing_output(case.model, case.numbers)

    def of(names: tuple[str, ...], output: bool) -> tuple[str, ...]:
        return tuple(name for name in names if (name in needing) == output)

    usual = [
        Question(of(metrics.LONG_RUN, output=True), _long_run_with_output),
        Question(of(metrics.LONG_RUN, output=False), _long_run),
        Question((metrics.LIFE_CYCLE,), _life_cycle),
        Question(("stops",), partial(_course, stops=True)),
        Question(of(metrics.TOTALS, output=True), partial(_course, output=True)),
        Question(of(("point_availability", *metrics.TOTALS), output=False), _course),
        Question(("reliability",), _reliability),
        Question(("mttf",), _time_to_stop),
    ]
    if _following(case):
        return _beside_cycles(case, usual)
    return usual


BY_YEAR = Question((), _by_year)
