"""One inspected component that keeps its age, as a Markov renewal process.

It renews whenever a repair leaves it at the start of a stage. `stage_values` finds what happens between renewals;
this module chains the renewals and prices them. Age-based work on a component of several stages is the same
problem: an inspection that takes no time and always ends in a repair.

Let π be the stationary vector of the chain of renewals, and Rᵢ and Lᵢ the expected reward and length of a cycle that
begins in stage i. The long-run rate of the reward is Σ πᵢ·Rᵢ / Σ πᵢ·Lᵢ. See Birolini, Reliability Engineering (2007),
appendix A7.6.
"""

import math
import threading
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...causes import BREAKDOWN, INSPECTION, PLANNED, SUDDEN_FAILURE
from ...compiled import compiled, prepared
from ...components import SAME, Component, Inspection, Repair, Stage
from ...distributions import FAMILIES, scalar
from ...errors import NotExact, NotExactForSome
from ...numbers import ZERO, Array, Numbers, stack
from ...plant import Plant
from ...values import INSTANT, Choice
from ..chains.graph import Graph
from ..outcome import LongRun
from ..renewal_cycle import Cycle, outcomes
from ..tails import FAR
from . import piecewise
from .piecewise import Table
from .stage_values import Room, Setting, stage_values

#: What an event leads to, if not a renewal: the unit goes on as it was, or has failed for good.
GOES_ON, FAILS_FOR_GOOD = -1, -2
#: The values of `stage_values`: two for wearing out, then three for each stage, from the last.
_WORN_OUT, _UNSEEN, _FIRST_OF_STAGES = range(3)
_INSPECTIONS, _RUNNING, _TIME_LEFT = range(3)
_PER_STAGE = 3
_rooms = threading.local()


class _Event(NamedTuple):
    """A kind of event: how many `times` it happens in a cycle, and for how long it then stays `unseen` in all."""

    stage: int
    cause: int
    choice: Choice
    times: Array
    unseen: Array


class _Described(NamedTuple):
    """One candidate's numbers for a stage. `spread` is the width of the middle of its wear's distribution."""

    first_parameter: float
    second_parameter: float
    third_parameter: float
    shock: float
    interval: float
    goes_on: float
    spread: float


_INTERVAL = _Described._fields.index("interval")


def inspection_of(component: Component, stage: Stage) -> Inspection:
    if preventive := component.preventive:
        return Inspection(preventive.after, then=preventive.do)
    return stage.inspection


def _values_of(stages: int) -> int:
    """How many values `stage_values` finds for this many stages."""
    return _FIRST_OF_STAGES + _PER_STAGE * stages


def leads_to(component: Component, stage: int, repair: Repair | None, failed: bool) -> int:
    """The stage at whose start the unit renews, or `GOES_ON`, or `FAILS_FOR_GOOD`."""
    wear = component.stages[stage].wear
    name = component.title
    if repair is not None and repair.to != SAME:
        return repair.to
    if repair is None and failed and not component.hidden:
        return FAILS_FOR_GOOD
    if component.preventive or (repair is None and failed):
        raise NotExact(f"{name} is not renewed by every failure and every planned job")
    if repair is None:
        return GOES_ON
    if wear is None or wear.memoryless or repair.age_factor == ZERO:
        return stage
    if repair.is_minimal and not failed:
        return GOES_ON
    raise NotExact(f'{name} keeps some of its age through the repair "{repair.name}"')


def check(component: Component) -> None:
    if component.preventive and component.inspected:
        raise NotExact(f"{component.title} has both inspections and age-based work")
    check_inspections(component, [inspection_of(component, stage) for stage in component.stages])


def check_inspections(component: Component, inspections: list[Inspection]) -> None:
    """That they come at fixed intervals, between which only its wear has an age, and that it rests during them."""
    check_intervals(component, inspections)
    if any(inspection.online and inspection.takes != INSTANT for inspection in inspections):
        raise NotExact(f"{component.title} goes on wearing while it is inspected")


def check_intervals(component: Component, inspections: list[Inspection]) -> None:
    name = component.title
    if any(stage.shock and stage.shock.family != "exponential" for stage in component.stages):
        raise NotExact(f"{name} has shocks that age")
    if any(it.every and not it.every.fixed_above_zero for it in inspections):
        raise NotExact(f"{name} has random intervals")
    if component.hidden and not all(stage.inspection.every for stage in component.stages):
        raise NotExact(f"{name} can fail unseen for good")


def _events(component: Component, counts: Array, numbers: Numbers) -> Iterator[_Event]:
    """`counts` is (value, ...)."""
    last = len(component.stages) - 1
    inspected = any(inspection_of(component, stage).every for stage in component.stages)
    if component.stages[last].wear:
        yield _Event(last, BREAKDOWN, component.corrective, counts[_WORN_OUT], counts[_UNSEEN])
    for index, stage in enumerate(component.stages):
        later_stages = last - index
        own = counts[_values_of(later_stages) :]
        if stage.shock:
            rate = numbers[stage.shock.slots[0]]
            yield _Event(index, SUDDEN_FAILURE, component.after_shock, rate * own[_RUNNING], rate * own[_TIME_LEFT])
        if inspected:
            times = own[_INSPECTIONS]
            yield _Event(index, PLANNED, inspection_of(component, stage).then, times, np.zeros_like(times))


def _tally(component: Component, counts: Array, numbers: Numbers) -> tuple[Cycle, dict[int, Array]]:
    """What these counts amount to, and how often they end in each kind of renewal."""
    running = counts[_FIRST_OF_STAGES + _RUNNING :: _PER_STAGE].sum(axis=0)
    cycle = Cycle(component, numbers, running)
    ends: dict[int, Array] = {}
    for index, cause, choice, times, unseen in _events(component, counts, numbers):
        stage = component.stages[index]
        inspection = inspection_of(component, stage)
        failed = cause != PLANNED
        if not failed or component.hidden:
            cycle.lose(cause, unseen)
            cycle.stand(cause if failed else INSPECTION, inspection.takes, times)
            cycle.spend(INSPECTION, inspection.cost, times)
        elif cause == SUDDEN_FAILURE or not (stage.wear and stage.wear.fixed):
            cycle.drifts = cycle.drifts | (times > 0)
        for repair, probability in outcomes(component, choice):
            share = times * numbers[probability]
            end = leads_to(component, index, repair, failed)
            ends[end] = ends.get(end, 0.0) + share
            if repair or failed or inspection.takes != INSTANT:
                cycle.stops = cycle.stops + share
            if repair:
                cycle.repair(cause, repair, share)
    ends.pop(GOES_ON, None)
    return cycle, ends


def applies(component: Component) -> bool:
    return bool(component.inspected or component.preventive or len(component.stages) > 1)


def long_run(plant: Plant, numbers: Numbers, detail: bool) -> LongRun:
    return by_stage(plant, numbers)[0]


def by_stage(plant: Plant, numbers: Numbers) -> tuple[LongRun, Array]:
    """The long run, and the share of time for which the unit runs in each stage, as (stage, candidate)."""
    component = plant.components[0]
    check(component)
    stages = len(component.stages)
    _tally(component, np.zeros((_values_of(stages), 1)), numbers)  # refuses unsuitable repairs before any work is done
    counts = _counts(component, numbers)
    cycle, ends = _tally(component, counts, numbers)
    if not (np.abs(sum(ends.values()) - 1) < 2e-6).all():
        raise NotExactForSome(f"the wear of {component.title} could not be integrated to 1e-5")

    # The chain has a node for a renewal in each stage, and a last one for a unit that has failed for good.
    lost = stages
    sources = np.tile(np.arange(stages), len(ends))
    targets = np.repeat([lost if end == FAILS_FOR_GOOD else end for end in ends], stages)
    chances = np.vstack(list(ends.values()))
    lengths = np.vstack([cycle.up + cycle.down, np.ones(numbers.size)])
    rates, split = Graph(stages + 1, sources, targets).visits(chances, lengths)

    per_unit_time = (counts * rates[:stages]).sum(axis=1)
    cycle, _ = _tally(component, per_unit_time, numbers)
    cycle.lose(BREAKDOWN, rates[lost])
    running = per_unit_time[_FIRST_OF_STAGES + _RUNNING :: _PER_STAGE][::-1]
    return cycle.long_run("markov_renewal", split), running / (cycle.up + cycle.down)


def _wear(stage: Stage, numbers: Numbers) -> tuple[list[Array], Array, Array]:
    """The three parameters of a stage's wear, its spread, and the age by which it has surely come."""
    zero = numbers[ZERO]
    if stage.wear is None:
        return [zero, zero, zero], zero, 1 / zero
    parameters = stage.wear.values(numbers)
    if stage.wear.fixed:
        age = parameters[0] * (1 - 1e-9)  # wear that falls due with an inspection comes first
        return [age, zero, zero], zero, age
    low, high, far = FAMILIES[stage.wear.family].time_at(np.array([[0.3], [1.4], [FAR]]), *parameters)
    padding = [zero] * (3 - len(parameters))
    return [*parameters, *padding], high - low, far


def _describe(component: Component, numbers: Numbers) -> Array:
    """The fields of `_Described`, as (stage, field, candidate)."""
    zero = numbers[ZERO]
    described = []
    longest_life = np.zeros(1)
    for index, stage in enumerate(component.stages):
        inspection = inspection_of(component, stage)
        parameters, spread, far = _wear(stage, numbers)
        shock = numbers[stage.shock.slots[0]] if stage.shock else zero
        longest_life = longest_life + np.minimum(far, FAR / shock)
        goes_on = zero
        for repair, probability in outcomes(component, inspection.then):
            if leads_to(component, index, repair, failed=False) == GOES_ON:
                goes_on = goes_on + numbers[probability]
        interval = inspection.every.mean(numbers) if inspection.every else 1 / zero
        described.append(stack([*parameters, shock, interval, np.minimum(goes_on, 1), spread], numbers.size))
    table = np.array(described)
    intervals = table[:, _INTERVAL]
    # An inspection that never comes is one that comes after the unit has surely failed.
    intervals[:] = np.where(np.isinf(intervals), 2 * longest_life, intervals)
    if not (np.isfinite(table).all() and (intervals > 0).all()):
        raise NotExactForSome(f"{component.title} can stay in one stage for good")
    return table


def _settings(codes: list[int], stages: list[_Described], hidden: bool) -> tuple[Setting, ...]:
    """Rounding the range of r to powers of two lets candidates share the tables of the stages they have in common."""
    intervals = [stage.interval for stage in stages]
    shortest = 2.0 ** math.floor(math.log2(min(intervals)))
    settings = []
    grain = math.inf
    for index, stage in enumerate(stages):
        law = (codes[index], stage.first_parameter, stage.second_parameter, stage.third_parameter)
        longest = 2.0 ** math.ceil(math.log2(max(intervals[: index + 1])))
        settings.append(Setting(law, stage.shock, stage.interval, stage.goes_on, hidden, shortest, longest, grain))
        grain = max(stage.spread, 1e-6 * shortest)  # this stage's wear blurs whatever is finer in the next
    return tuple(settings)


def _counts(component: Component, numbers: Numbers) -> Array:
    """The values of `stage_values` for a renewal in each stage, as (value, stage, candidate)."""
    stages = len(component.stages)
    codes = [scalar.CODES.index(stage.wear.family) if stage.wear else scalar.EXPONENTIAL for stage in component.stages]
    counts = np.zeros((numbers.size, stages, _values_of(stages)))
    time_units = np.empty(numbers.size)
    for row, described in enumerate(_describe(component, numbers).transpose(2, 0, 1).tolist()):
        settings = _settings(codes, list(map(_Described._make, described)), component.hidden)
        time_units[row] = settings[0].shortest
        for index in reversed(range(stages)):
            found = _solved(settings[index:], index > 0)
            if found is None:
                raise NotExactForSome(f"the intervals and wear times of {component.title} are too far apart")
            values, _ = found
            counts[row, index, : len(values)] = values
    # The power of time in each value: a chance and a time; then a number, a time and a time's integral.
    powers = np.array([0, 1, *[0, 1, 2] * stages])
    return np.asarray(np.maximum(counts, 0) * time_units[:, None, None] ** powers).transpose(2, 1, 0)


@lru_cache(maxsize=64)
def _worn_out(end: float, shortest: float, hidden: bool) -> tuple[Table, Any]:
    """The values once the last stage has ended: one failure, which stays unseen for the time r if it is hidden.

    Their table comes with the same as the kernel takes it.
    """
    series = np.zeros((1, _FIRST_OF_STAGES, piecewise.TERMS))
    series[0, _WORN_OUT, 0] = 1.0
    series[0, _UNSEEN, :2] = hidden * end / shortest / 2  # r = end·(T₀ + T₁)/2
    table = Table(np.ones(1, np.int64), np.array([0.0, end]), series)
    return table, prepared(table)


def _room(functions: int) -> tuple[Room, Any]:
    """This thread's own, and the same as the kernel takes it."""
    rooms: dict[str, tuple[Room, Any]] = vars(_rooms)
    if str(functions) not in rooms:
        room = Room.empty(functions)
        rooms[str(functions)] = room, prepared(room)
    return rooms[str(functions)]


@lru_cache(maxsize=512)
def _solved(settings: tuple[Setting, ...], tabulated: bool) -> tuple[Array, Table] | None:
    """For the first of these stages: the values on a renewal, and their table."""
    first = settings[0]
    if len(settings) == 1:
        after, after_as_argument = _worn_out(first.longest + first.interval, first.shortest, first.hidden)
    elif following := _solved(settings[1:], True):
        after = after_as_argument = following[1]
    else:
        return None
    room, room_as_argument = _room(after.series.shape[1] + _PER_STAGE)
    if not compiled(stage_values, "the inspection solver")(first, room_as_argument, after_as_argument, tabulated):
        return None
    table = room.values.trimmed() if tabulated else after
    return room.samples[0].copy(), table
