"""The long-run metrics of a case from the exact solvers, with their breakdown. Each answer may raise `NotExact`."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from .. import metrics, spares
from ..causes import Account
from ..cycles import steps_of
from ..numbers import ZERO, Array, alike
from ..output import demand
from ..plant import Plant
from ..request import Case, Solved, breakdown
from ..solvers import beats, steady
from ..solvers.outcome import UNKNOWN, LongRun, Period
from ..solvers.output import steady_output
from ..solvers.output.flow_tree import Shortfall
from ..solvers.output.load_duration import load_duration
from ..solvers.shutdowns import steady as with_shutdowns


def _steady(case: Case) -> LongRun:
    form, request = case.form, case.request
    if isinstance(form, Plant) and form.shutdowns:
        asked = Period(np.empty(0), accuracy=request.accuracy, quick=request.quick)
        return with_shutdowns.long_run(form, case.numbers, request.detail, asked)
    return steady.long_run(form, case.numbers, request.detail)


def without_output(case: Case, cycles: bool = False) -> Solved:
    """Without the metrics that need the output. With `cycles`, it refuses a plant that their means misjudge."""
    if cycles:
        beats.require_no_beat(case.form)
    nothing, result = case.numbers[ZERO], _steady(case)
    if cycles:
        beats.require_drift(case.form, result)
    solved = _of_long_run(case, result, Shortfall(nothing, nothing), None)
    return solved.without(metrics.needing_output(case.model, case.numbers))


def with_output(case: Case) -> Solved:
    numbers, detail = case.numbers, case.request.detail
    if detail and numbers.size > 1:
        return Solved.chain([with_output(replace(case, numbers=one)) for one in numbers.pieces(1)])
    found = steady_output.long_run(case.form, numbers, demand(case.model, numbers), detail, partial(_steady, case))
    return _of_long_run(case, *found)


def with_cycles(case: Case) -> Solved:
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
