"""One candidate's cycles as tables, from which `cycle_sums.py` integrates any interval without visiting its steps.

Each integral is ∫ w(t)·e^(−δt)·max(d(t) − F, 0) dt, for a flow F that stays the same. The steps are sorted by their
demand d into a few bands. Running sums of w and w·d over the steps of all bands from each one up give the part of the
bands that lie wholly above F. Only the steps of the one band in which F lies are taken singly. If the plant has few
flows, the bands end at those, and F lies in none. A price by itself is the weight w of a demand of 1.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..blocks import Block
from ..components import Component
from ..copies import copies_of
from ..cycles import Steps, steps_of, together
from ..diagram import Diagram
from ..discounting import annuity
from ..model import Model
from ..numbers import ZERO, Array, Numbers
from ..output import ROUNDING, capacity, stage_capacities
from ..plant import Plant
from ..tables import Index, records
from ..values import NONE

#: The rows of `Cycles.integrals`, each followed by its discounted twin. `JOINT` is the demand, weighed by its price.
DOWNTIME_PRICE, DEMAND, OUTPUT_PRICE, JOINT = range(0, 8, 2)
#: A running sum has these columns. The last is the place among the `members` of its own band's next step.
SUM_COLUMNS = 3
WEIGHT, AMOUNT, MEMBER = range(SUM_COLUMNS)
#: The most bands, and the most bands times steps.
_BANDS, _CELLS = 32, 1_000_000


@dataclass(slots=True)
class Integral:
    """Of no `steps`, if the model has no such cycle. The fields from `bounds` on are places in `Cycles.sums`.

    `bounds` has each band's least and greatest demand. `values` has d and w for each step in the order of time, and
    `members` has them band by band; both with w integrated over the step. `running` is (band, step, column).
    `per_loss` is 1 / (e^(−δ·step) − 1).
    """

    steps: int = 0
    step: float = 1.0
    per_step: float = 1.0
    per_turn: float = 1.0
    decay: float = 0.0
    per_loss: float = 0.0
    bands: int = 0
    bounds: Index = 0
    values: Index = 0
    members: Index = 0
    running: Index = 0


@dataclass(slots=True)
class Tariff:
    """The values of a lump cost are `Cycles.costs[first:first + steps]`."""

    first: Index
    steps: int
    per_step: float


class Cycles(NamedTuple):
    """`tariff_of` has the row in `tariffs` of each slot, or `NONE`; it is empty if the model has no cycle."""

    integrals: Any
    sums: Any
    tariff_of: Any
    tariffs: Any
    costs: Any


@lru_cache(maxsize=64)
def without_cyclic_prices(model: Model) -> Model:
    """The kernel pays for losses at such prices itself, and adds that to the cost of work."""
    prices = [name for name in ("downtime_cost", "shortfall_cost") if getattr(model, name) in model.cycle_of]
    changes: dict[str, Any] = dict.fromkeys(prices, ZERO)
    return replace(model, **changes) if changes else model


def cycles_of(model: Model, numbers: Numbers, decay: float) -> Cycles:
    if not model.cycles:
        return NO_CYCLES
    of_losses = (model.downtime_cost, model.demand, model.shortfall_cost)
    steady = [steps_of(model, slot, numbers) for slot in of_losses]
    flows = _flows(model.form, numbers) if model.demand in model.cycle_of else ()
    tariff_of = np.full(len(numbers.columns), NONE, np.int64)
    tariffs: list[Tariff] = []
    costs, first = [np.empty(0)], 0
    for slot in (cycle.slot for cycle in model.cycles if cycle.slot not in of_losses):
        steps = steps_of(model, slot, numbers)
        assert steps
        tariff_of[slot] = len(tariffs)
        tariffs.append(Tariff(first, len(steps.values), 1 / steps.step))
        costs.append(steps.values)
        first += len(steps.values)
    return Cycles(*_integrals(*steady, flows, decay), tariff_of, records(tariffs, Tariff), np.concatenate(costs))


@lru_cache(maxsize=4)
def _integrals(
    downtime: Steps | None, demand: Steps | None, price: Steps | None, flows: tuple[float, ...], decay: float
) -> tuple[Any, Array]:
    """Kept, since the candidates of a search seldom differ in their cycles."""
    wanted: dict[int, tuple[Array, Array, float]] = {}
    for row, steps in ((DOWNTIME_PRICE, downtime), (OUTPUT_PRICE, price)):
        if steps:
            wanted[row] = np.ones(len(steps.values)), steps.values, steps.period
    if demand:
        wanted[DEMAND] = demand.values, np.ones(len(demand.values)), demand.period
    if demand and price and (both := together(demand, price)):
        wanted[JOINT] = both
    rows, sums = [Integral()] * (JOINT + 2), [np.empty(0)]
    for row, cycle in wanted.items():
        rows[row] = rows[row + 1] = _tabulate(*cycle, flows, 0.0, sums)
        if decay:
            rows[row + 1] = _tabulate(*cycle, flows, decay, sums)
    return records(rows, Integral), np.concatenate(sums)


def _tabulate(
    demands: Array, weights: Array, period: float, flows: tuple[float, ...], decay: float, sums: list[Array]
) -> Integral:
    """Adds its tables to the `sums`."""
    count = len(demands)
    step = period / count
    worths = weights * np.exp(-decay * step * np.arange(count)) * annuity(step, decay)
    levels = np.unique(demands)
    tops = _tops(demands, levels, flows)
    lows = np.append(levels[0], levels[np.searchsorted(levels, tops[:-1]) + 1])
    band = np.searchsorted(tops, demands)
    order = np.argsort(band, kind="stable")
    running = np.zeros((len(tops) + 1, count + 1, SUM_COLUMNS))
    for own, table in enumerate(running[:-1]):
        above = worths * (band >= own)
        table[1:, WEIGHT], table[1:, AMOUNT] = np.cumsum(above), np.cumsum(above * demands)
        table[1:, MEMBER] = np.cumsum(band == own)
        table[:, MEMBER] += np.count_nonzero(band < own)
    pairs = (lows, tops), (demands, worths), (demands[order], worths[order])
    places = []
    for table in (*map(np.column_stack, pairs), running):
        places.append(sum(map(len, sums)))
        sums.append(table.ravel())
    per_loss = 1 / math.expm1(-decay * step) if decay else 0.0
    return Integral(count, step, 1 / step, 1 / count, decay, per_loss, len(tops), *places)


def _tops(demands: Array, levels: Array, flows: tuple[float, ...]) -> Array:
    """The greatest demand of each band. The bands end at the flows, or have one level or about as many steps each."""
    bands = int(np.clip(_CELLS // len(demands), 1, _BANDS))
    if 0 < len(flows) <= bands:
        met = np.searchsorted(levels, np.add(flows, ROUNDING * levels[-1]), side="right")
        return np.asarray(levels[np.union1d(met[met > 0], [len(levels)]) - 1])
    if len(levels) <= bands:
        return levels
    ends = np.arange(1, bands + 1) * len(demands) // bands
    return np.unique(np.sort(demands)[ends - 1])


def _flows(form: Plant | Diagram, numbers: Numbers) -> tuple[float, ...]:
    """Those that it may have, if they are few, and else none. They bear only on the speed."""
    if isinstance(form, Plant):
        found = _flows_of(form.root, numbers)
    else:
        found = {0.0, *(float(capacity(state.capacity, numbers)[0]) for state in form.states)}
    return tuple(sorted(found)) if len(found) <= _BANDS else ()


def _flows_of(node: Block | Component, numbers: Numbers) -> set[float]:
    """It stops adding once they are too many. A network is taken to have any sum of its members' flows."""
    if isinstance(node, Component):
        return {0.0, *(float(level[0]) for level in stage_capacities(node, numbers))}
    found = {0.0}
    for member in node.members:
        own = _flows_of(member, numbers)
        for _ in range(min(copies_of(member, numbers), _BANDS)):
            if node.kind == "series":
                found |= own
            else:
                found = {flow + more for flow in found for more in own}
            if len(found) > _BANDS:
                return found
    return found


NO_CYCLES = Cycles(*_integrals(None, None, None, (), 0.0), np.empty(0, np.int64), records([], Tariff), np.empty(0))
