"""What is known of the plant, in the form that a search takes: points to start from, and blocks of variables."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...models.components import Component
from ...models.discounting import annuity
from ...models.metrics import COURSE, LIFE_CYCLE, MEAN_PRODUCTION
from ...models.numbers import ZERO
from ...models.plant import Plant
from ...models.ratings import wear_times
from ...models.values import NONE
from ...optim import Problem, Scores
from ...optim.coordinates import coordinate_search
from ...optim.problem import Batch
from ..reading.binding import Binding
from ..reading.expressions import names_in
from ..results.rows import Rows
from .aims import Aim

Point = dict[str, Any]

#: Where a stop is worth using, it is from some such share of the age at which the work would be due anyway.
_OPPORTUNE_SHARES = (0.6, 0.25, 0.1)
#: The work that is then left to its own stop can wait this much longer.
_LONGER = 1.3
#: The places in their ranges from which stores and shifts start too.
_SUPPLY_SHARES = (0.35, 0.7, 1.0)
_SLIGHT = 1e-30


def hints(aim: Aim) -> list[Point]:
    """For each objective, the optimum of the plant with its couplings cut, and the same with its stops put to use."""
    of_period = aim.wanted & {*COURSE, LIFE_CYCLE, *aim.findings.study.bounds}
    wanted = aim.wanted - of_period | frozenset(name for total in of_period for name in _long_run_for(aim, total))
    request = replace(aim.findings.study.request, method="exact", wanted=wanted, uncoupled=True)
    today, held = today_in_range(aim), _of_crews_and_stores(aim)
    free = [variable for variable in aim.goal.variables if variable.name not in held]

    def stand_in(batch: Batch) -> Scores:
        size = len(batch[free[0].name])
        rows = aim.evaluator.rows(aim.points({n: batch.get(n, np.full(size, x)) for n, x in today.items()}), request)
        if of_period:
            _spread_long_run(aim, rows)
        aim.take_as_certain(rows)
        return aim.judge(rows)

    problem = Problem(free, stand_in, len(aim.goal.objectives), len(aim.sides))
    found = [today]
    for objective in range(problem.objectives if free else 0):
        start = {variable.name: today[variable.name] for variable in free}
        tuned = today | (coordinate_search(problem, start, objective) or {})
        found += [tuned, *_variants(aim, tuned)]
    return [point for place, point in enumerate(found) if point not in found[:place]]


def _long_run_for(aim: Aim, total: str) -> list[str]:
    """The long-run metrics that stand in for one of the period. Any brings all that are no dearer to find."""
    luck = {it.name: it.metric for it in aim.findings.study.request.luck}
    dearer = {"total_cost": "cost_rate", LIFE_CYCLE: "cost_rate", MEAN_PRODUCTION: "production_availability"}
    return ["availability", dearer.get(luck.get(total, total), "availability")]


def _spread_long_run(aim: Aim, rows: Rows) -> None:
    """The long run, spread over the period, is near enough for a start, and far quicker than the period itself."""
    binding = aim.evaluator.bind(aim.fixed.settings)
    solved = rows.solved
    model = binding.model
    life = binding.value(model.life or ZERO)
    end = binding.value(binding.horizon) or life
    price = solved.metrics.get("price", 0.0)
    solved.metrics = {
        "point_availability": solved.metric("availability"),
        "mean_availability": solved.metric("availability"),
        MEAN_PRODUCTION: solved.metric("production_availability"),
        "total_cost": end * solved.metric("cost_rate"),
        "total_downtime": end * solved.metric("unavailability"),
        "stops": end * solved.metric("stop_rate"),
        LIFE_CYCLE: price + annuity(life, binding.value(model.decay)) * solved.metric("cost_rate"),
    } | solved.metrics
    for luck in aim.findings.study.request.luck:
        mean = solved.metrics[luck.metric]
        if luck.sign:  # too small to break a limit, yet ordered as the chance is
            mean = _SLIGHT * (mean if luck.sign[0] == ">" else 1 / mean)
        solved.metrics[luck.name] = mean


def _of_crews_and_stores(aim: Aim) -> set[str]:
    """Nobody waits in the stand-in, so it would see only what crews and stores cost, and these keep today's values."""
    binding = aim.evaluator.bind(aim.fixed.settings)
    if not isinstance(form := binding.model.form, Plant):
        return set()
    slots = [crew.size for crew in form.crews]
    slots += [slot for crew in form.crews if crew.hours for slot in (crew.hours.opens, crew.hours.lasts)]
    slots += [slot for store in form.stores for slot in (store.stock, store.reorder_at, store.order_size)]
    return {name for slot in slots for name in names_in(binding.reader.formulas[slot])}


def today_in_range(aim: Aim) -> Point:
    point = {}
    for name, span in aim.goal.vary.items():
        point[name] = _nearest(aim, name, aim.today.get(name, span.quantile(np.array([0.5]))[0]))
    return point


def _nearest(aim: Aim, name: str, value: float) -> float:
    span = aim.goal.vary[name]
    if span.listed is None:
        return min(max(float(value), span.low), span.high)
    return float(span.listed[np.abs(span.listed - value).argmin()])


def _variants(aim: Aim, point: Point) -> Iterator[Point]:
    """The point with other values for what the stand-in leaves out."""
    binding = aim.evaluator.bind(aim.fixed.settings)
    form = binding.model.form
    if not isinstance(form, Plant) or binding.mistakes:
        return
    for share in _OPPORTUNE_SHARES:
        yield _using_stops(aim, binding, form, point, share)
    for share in _SUPPLY_SHARES:
        yield _supplied(aim, binding, form, point, share)


def _numeric(aim: Aim) -> set[str]:
    return {name for name, span in aim.goal.vary.items() if not span.options}


def _using_stops(aim: Aim, binding: Binding, form: Plant, point: Point, share: float) -> Point:
    """The stand-in has no opportunistic work, so it says nothing of the age from which that pays."""
    numeric = _numeric(aim)
    columns = {name: np.array([point[name]]) for name in numeric if name in binding.parameters.formulas}
    numbers = binding.numbers(columns, 1)[0]
    changed = dict(point)
    for component in form.components:
        for stage in component.stages:
            threshold = _parameter(binding, stage.min_age)
            if stage.opportunistic == NONE or threshold not in numeric:
                continue
            with np.errstate(all="ignore"):
                due = sum(wear_times(component, numbers))
            if component.preventive:
                due = min(due, float(component.preventive.after.mean(numbers)[0]))
            changed[threshold] = _nearest(aim, threshold, share * due)
            if (age := _planned_age(binding, component)) in numeric - {threshold}:
                changed[age] = _nearest(aim, age, _LONGER * point[age])
    return changed


def _supplied(aim: Aim, binding: Binding, form: Plant, point: Point, share: float) -> Point:
    """The stand-in says nothing of stores and shifts, so they move up their ranges together.

    Where a reorder point is varied, its stock starts at the top, so that the reorder point is free to rise.
    """
    vary = aim.goal.vary
    numeric = _numeric(aim)
    shares: dict[str, float] = {}
    for hours in (crew.hours for crew in form.crews if crew.hours):
        shares |= dict.fromkeys(names_in(binding.reader.formulas[hours.lasts]), share)
    for store in form.stores:
        stock, reorder_at, size = (_parameter(binding, it) for it in (store.stock, store.reorder_at, store.order_size))
        shares |= {size: share / 2, reorder_at: 0.7 * share, stock: 1.0 if reorder_at in numeric else share}
    places = {name: np.array([min(shares[name], 1 - 1e-9)]) for name in vary if name in numeric & shares.keys()}
    return point | {name: _nearest(aim, name, vary[name].quantile(place)[0]) for name, place in places.items()}


def _parameter(binding: Binding, slot: int) -> str:
    """The parameter that a slot simply is, if any."""
    formula = binding.reader.formulas[slot]
    return str(formula[1]) if formula[0] == "parameter" else ""


def _planned_age(binding: Binding, component: Component) -> str:
    planned = component.preventive
    return _parameter(binding, planned.after.slots[0]) if planned and planned.after.fixed else ""
