"""What the rule knows in each situation, in the words of the study file."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import rules
from ..components import SAME, Component, Repair
from ..numbers import Array, Indices
from ..periods import common_period
from ..simulation.ruling import AGE, LEVEL, Axis
from ..solvers.chains.state_keys import field, unit_of
from ..tables import DUTY, INSPECT, ORDER, PART, SHELF, WORK, Unit
from ..values import ALWAYS
from .situations import Situations
from .states import States
from .table import Column

_TIMES = {WORK: "work", INSPECT: "inspection interval"}
#: The groups of conditions, in the order listed.
_WORKING, _FAILED, _IN_HAND = range(3)


def columns_of(situations: Situations) -> list[Column]:
    """Those that differ between situations, and every decided unit's condition."""
    process = situations.process
    grid, states = process.grid, process.grid.axes.states
    of_node, names = grid.state[situations.nodes], states.layout.unit_names
    columns: list[Column] = []
    for u, unit in enumerate(states.layout.tables.units):
        if unit.role == PART:
            columns += _of_unit(states, u, names[u], states.codes(u)[of_node])
        elif unit.role == SHELF:
            columns += _of_store(states, u, of_node)
        elif unit.role == DUTY:
            columns.append(_worded(names[u], "duty", states.codes(u)[of_node] > 0, ["off duty", "on duty"]))
        columns += (_along(situations, a, names[u]) for a, axis in enumerate(grid.axes.axes) if axis.unit == u)
    columns.append(_worded("", "set-up", states.paid[of_node], ["not paid", "paid"]))
    decided = {names[u] for u in situations.units}
    columns = [it for it in columns if len(it.labels) > 1 or (it.what == "condition" and it.owner in decided)]
    columns = [it._replace(values=np.tile(it.values, process.phases)) for it in columns]
    if process.phases > 1:
        columns.append(_of_time(situations))
    return columns


def _worded(owner: str, what: str, values: Indices, labels: list[str]) -> Column:
    """With only the labels that occur."""
    present, places = np.unique(values, return_inverse=True)
    return Column(owner, what, [labels[int(it)] for it in present], places)  # type: ignore[arg-type]


def _counted(owner: str, what: str, amounts: Array, falling: bool = False) -> Column:
    """An amount of NaN does not apply."""
    applies = ~np.isnan(amounts)
    sign = -1 if falling else 1
    present, places = np.unique(sign * amounts[applies], return_inverse=True)
    values = np.full(len(amounts), -1)
    values[applies] = places
    present = sign * present + 0.0  # adding zero turns −0 into 0
    return Column(owner, what, [f"{it:.6g}" for it in present], values, present)  # type: ignore[arg-type]


def _of_unit(states: States, u: int, name: str, codes: Indices) -> Iterator[Column]:
    part, bits = states.part_of(u), states.packing[u]
    present = np.flatnonzero(np.bincount(codes)) if bits.end < 24 else np.unique(codes)
    places = np.searchsorted(present, codes)
    units = [unit_of(int(code), bits) for code in present]
    described = [_condition(part, unit, int(code) >> bits.place) for unit, code in zip(units, present, strict=True)]
    distinct = sorted(set(described))
    ranks = np.array([distinct.index(it) for it in described])
    labels = [it.words for it in distinct]
    yield Column(name, "condition", labels, ranks[places], works=[it.works for it in distinct])
    if part.inspected:
        yield _worded(name, "last seen", field(codes, bits.known, bits.job), [stage.name for stage in part.stages])


class _Condition(NamedTuple):
    """Conditions are sorted by their `group`, and then by the `stage` if that tells them apart."""

    group: int
    stage: int
    words: str
    works: bool


def _condition(part: Component, unit: Unit, ahead: int) -> _Condition:
    """Of a unit with so many `ahead` of it in a queue."""
    stage = part.stages[unit.stage].name
    stage_matters = len(part.stages) > 1 and any(map(_may_keep_stage, part.repairs))
    words, group = stage, _WORKING
    if unit.status == rules.FAILED:
        words = f"failed in {stage}" if stage_matters else "failed"
        group = _FAILED
    elif unit.status == rules.INSPECTING:
        found = "failed" if rules.has_failed(unit) else stage
        words, group = f"{found}, under inspection", _IN_HAND
    elif unit.status != rules.RUNNING:
        verb = "waiting for" if unit.awaits or ahead else "under"
        words, group = f"{verb} {part.repairs[unit.job].name}", _IN_HAND
    remarks = list(_remarks(part, unit, ahead))
    return _Condition(
        group=_IN_HAND if remarks else group,
        stage=unit.stage if group == _WORKING or stage_matters else 0,
        words=", ".join([words, *remarks]),
        works=unit.status in (rules.RUNNING, rules.OPPORTUNISTIC),
    )


def _may_keep_stage(repair: Repair) -> bool:
    return repair.to == SAME or repair.succeeds != ALWAYS


def _remarks(part: Component, unit: Unit, ahead: int) -> Iterator[str]:
    in_repair = unit.status not in (rules.RUNNING, rules.FAILED, rules.INSPECTING)
    may_go_back = in_repair and (_may_keep_stage(part.repairs[unit.job]) or unit.status == rules.OPPORTUNISTIC)
    if may_go_back and len(part.stages) > 1:
        yield f"from {part.stages[unit.stage].name}"
    if unit.booked:
        yield f"{part.repairs[unit.job].name} booked"
    if unit.awaits & rules.DELAY:
        yield "being planned"
    if unit.awaits & ~rules.DELAY:
        yield "no spare"
    if ahead:
        yield f"{ahead} ahead"
    if unit.waiting:
        yield "work due"
    if unit.done:
        yield "opportunity taken"


def _of_store(states: States, shelf: int, of_node: Indices) -> Iterator[Column]:
    tables, bits = states.layout.tables, states.packing[shelf]
    store = tables.repairs[tables.units[shelf].repair0].store
    name = list(states.layout.stores)[store]
    yield _counted(name, "spares", 1.0 * field(states.codes(shelf)[of_node], bits.job, bits.done))
    component = tables.units[shelf].component
    orders = [u for u, unit in enumerate(tables.units) if unit.role == ORDER and unit.component == component]
    on_the_way = sum(states.codes(u)[of_node] > 0 for u in orders)
    yield _counted(name, "on order", np.zeros(len(of_node)) + tables.stores[store].order_size * on_the_way)


def _along(situations: Situations, place: int, name: str) -> Column:
    grid, nodes = situations.process.grid, situations.nodes
    axis: Axis = grid.axes.axes[place]
    scales = grid.scales[grid.state[nodes], place]
    spacing = np.where(scales["size"] > 1, scales["spacing"], np.nan)
    readings = scales["origin"] + grid.points[nodes, place] * spacing
    if axis.measure == AGE:
        return _counted(name, "age", readings)
    if axis.measure != LEVEL:
        return _counted(f"{name}'s {_TIMES.get(axis.measure, 'preventive interval')}", "elapsed", readings)
    degradation, numbers = grid.axes.states.part_of(axis.unit).degradation, grid.axes.states.ruled.numbers
    assert degradation
    new, fails_at = numbers.first(degradation.new), numbers.first(degradation.fails_at)
    return _counted(name, "level", new + np.sign(fails_at - new) * readings, falling=fails_at < new)


def _of_time(situations: Situations) -> Column:
    """Since the start of the life, or the place in the cycles."""
    ruled, dates = situations.process.ruled, situations.process.passage.prices.calendar.dates
    if not ruled.life:
        period = common_period([ruled.numbers.first(cycle.period) for cycle in ruled.model.cycles], np.inf)
        dates = (dates / period).round(12) % 1 * period
    column = _counted("", "time", np.array([float(f"{date:.11g}") for date in dates]))
    return column._replace(values=column.values[situations.phases])
