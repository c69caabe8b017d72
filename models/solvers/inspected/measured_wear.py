"""The long run of one component whose wear is a gamma process, as a Markov renewal process.

It renews whenever a repair leaves it at the level at which a stage begins. In between, its level at each inspection is
a Markov chain. With M the weights of going on from one level to another, and R what an interval from each level holds,
a cycle holds (I − M)⁻¹ R. With work by age, the intervals are followed one at a time until that age.
`wear_levels.py` gives M and R, and the cycles are chained as in `markov_renewal.py`.
"""

import heapq
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ... import limits
from ...causes import BREAKDOWN, INSPECTION, PLANNED, SUDDEN_FAILURE
from ...components import SAME, Component
from ...errors import NotExact, NotExactForSome
from ...numbers import Array, Indices, Numbers
from ...plant import Plant
from ...values import INSTANT, NONE, Choice, Time, chance_of, mean_or_never
from ..chains.graph import Graph
from ..outcome import LongRun
from ..renewal_cycle import Cycle, outcomes
from .markov_renewal import check_inspections
from .wear_levels import Mesh, landings, run_for

#: What is counted in a cycle. The inspections that find it working follow, one count for each stage.
_RUNNING, _WORN, _STRUCK, _UNSEEN_WORN, _UNSEEN_STRUCK, _DUE, _FOUND = range(7)
_NEGLIGIBLE = 1e-16
#: Ages that agree to this many digits of the planned age are one.
_DIGITS = 12


def applies(component: Component) -> bool:
    return component.degradation is not None


def _renews(component: Component, choice: Choice) -> bool:
    return all(target != NONE and component.repairs[target].to != SAME for target, _ in choice)


def _check(component: Component) -> None:
    name, stages, planned = component.title, component.stages, component.preventive
    check_inspections(component, [stage.inspection for stage in stages])
    if planned and not planned.after.fixed_above_zero:
        raise NotExact(f"{name} has random intervals")
    if not all(_renews(component, it) for it in (*component.failure_choices, *(work.do for work in component.planned))):
        raise NotExact(f"{name} is not renewed by every failure and every planned job")
    if len({stage.shock for stage in stages}) > 1:
        raise NotExact(f"{name} has measured wear, and shocks that depend on its stage")
    visits = {(stage.inspection.takes, stage.inspection.cost) for stage in stages}
    if component.hidden and component.has_shocks and len(visits) > 1:
        raise NotExact(f"{name} has measured wear, hidden shocks, and inspections that differ by stage")


class _Life:
    """One candidate, with time in shape and levels in scales.

    An interval may begin at a point: first those at which each stage begins, and then the nodes of the mesh.
    """

    def __init__(self, component: Component, numbers: Numbers) -> None:
        process, stages = component.degradation, component.stages
        assert process
        self._component, self._numbers = component, numbers
        self._shape_rate = numbers.first(process.shape_rate)
        distances = np.concatenate([process.distance(level, numbers) for level in component.levels])
        self._bounds = distances / numbers.first(process.scale)
        self._intervals = np.array([self._in_shape(stage.inspection.every) for stage in stages])
        self._shocks = 1 / self._in_shape(stages[0].shock)
        self._goes_on = np.array([self._chance_of_going_on(stage.inspection.then) for stage in stages])
        self._mesh = Mesh.over(self._bounds, np.flatnonzero(self._goes_on * component.inspected))
        self._levels = np.append(self._bounds[:-1], self._mesh.levels)
        self._known = np.append(np.arange(len(stages)), self._mesh.node_stages)
        if len(self._levels) > limits.WEAR_POINTS:
            raise NotExactForSome(f"the wear of {component.title} is too steady for the exact method")

    def _in_shape(self, time: Time | None) -> float:
        return mean_or_never(time, self._numbers) * self._shape_rate

    def _chance_of_going_on(self, choice: Choice) -> float:
        kept = outcomes(self._component, choice)
        return sum(self._numbers.first(chance) for repair, chance in kept if repair is None or repair.to == SAME)

    @cached_property
    def _by_interval(self) -> dict[float, Indices]:
        """The points from which each interval is counted."""
        own = self._intervals[self._known]
        return {float(interval): np.flatnonzero(own == interval) for interval in np.unique(own)}

    def _counts_of(self, interval: float, length: float) -> Array:
        """As (point, count), of an interval that planned work cuts short unless it has its whole `length`."""
        levels = self._levels[self._by_interval[interval]]
        run = run_for(np.maximum(self._bounds[-1] - levels, 0), length, self._shocks)
        counts = np.zeros((len(levels), _FOUND + len(self._intervals)))
        counts[:, _RUNNING], counts[:, _WORN], counts[:, _STRUCK] = run.running / self._shape_rate, run.worn, run.shock
        if self._component.hidden:
            counts[:, _UNSEEN_WORN] = (run.since_worn + (interval - length) * run.worn) / self._shape_rate
            counts[:, _UNSEEN_STRUCK] = (run.since_shock + (interval - length) * run.shock) / self._shape_rate
        counts[:, _DUE] = run.lasts
        return counts

    def _whole(self, interval: float) -> tuple[Array, Array]:
        """R and M, from the points of an interval that ends in an inspection."""
        levels = self._levels[self._by_interval[interval]]
        counts, moves = self._counts_of(interval, interval), np.zeros((len(levels), len(self._levels)))
        counts[:, _DUE] = 0.0
        if interval < math.inf:
            unstruck = math.exp(-self._shocks * interval)
            counts[:, _FOUND:] = unstruck * landings(levels, interval, self._bounds)
            going_on = unstruck * self._goes_on[self._mesh.node_stages]
            moves[:, len(self._intervals) :] = self._mesh.moves(levels, interval) * going_on
        return counts, moves

    def counts(self) -> Array:
        """As (count, stage in which the cycle begins)."""
        if self._component.preventive:
            return self._until(self._in_shape(self._component.preventive.after)).T
        size, stages = len(self._levels), len(self._intervals)
        counts, moves = np.empty((size, _FOUND + stages)), np.empty((size, size))
        for interval, points in self._by_interval.items():
            counts[points], moves[points] = self._whole(interval)
        return np.asarray(np.linalg.solve(np.eye(size) - moves, counts)[:stages].T)

    def _until(self, due: float) -> Array:
        """Follows the weights of the points from age to age. Planned work comes before an inspection of its moment."""
        stages = len(self._intervals)
        whole = {interval: self._whole(interval) for interval in self._by_interval if interval < due}
        counts = np.zeros((stages, _FOUND + stages))
        ages, weights = [(0.0, 0.0)], {0.0: np.eye(stages, len(self._levels))}
        for _ in range(limits.WEAR_AGES):
            key, age = heapq.heappop(ages)
            here = weights.pop(key)
            for interval, points in self._by_interval.items():
                own, later = here[:, points], round((age + interval) / due, _DIGITS)
                if np.abs(own).sum() < _NEGLIGIBLE:
                    continue
                if later >= 1:
                    counts += own @ self._counts_of(interval, min(due - age, interval))
                    continue
                counts += own @ whole[interval][0]
                if later not in weights:
                    heapq.heappush(ages, (later, age + interval))
                weights[later] = weights.get(later, 0.0) + own @ whole[interval][1]
            if not ages:
                return counts
        raise NotExactForSome(f"{self._component.title} may be inspected at too many ages before its planned work")


def _events(component: Component, counts: Array) -> Iterator[tuple[int, Choice, Array]]:
    """The cause, the choice of repair, and how often it is made."""
    yield BREAKDOWN, component.corrective, counts[_WORN]
    if component.has_shocks:
        yield SUDDEN_FAILURE, component.after_shock, counts[_STRUCK]
    if component.preventive:
        yield PLANNED, component.preventive.do, counts[_DUE]
    if component.inspected:
        for stage, times in zip(component.stages, counts[_FOUND:], strict=True):
            yield PLANNED, stage.inspection.then, times


def _tally_inspections(cycle: Cycle, counts: Array) -> None:
    """One that takes the unit out is a stop. If a repair follows, that stop is counted with the repair."""
    component = cycle.component
    for stage, times in zip(component.stages, counts[_FOUND:], strict=True):
        visit = stage.inspection
        cycle.stand(INSPECTION, visit.takes, times)
        cycle.spend(INSPECTION, visit.cost, times)
        if visit.takes != INSTANT:
            cycle.stops = cycle.stops + times * chance_of(visit.then, NONE, cycle.numbers)
    if not component.hidden:
        return
    failures = [(BREAKDOWN, _WORN, _UNSEEN_WORN)]
    if component.has_shocks:
        failures.append((SUDDEN_FAILURE, _STRUCK, _UNSEEN_STRUCK))
    visit = component.stages[-1].inspection
    for cause, failed, unseen in failures:
        cycle.lose(cause, counts[unseen])
        cycle.stand(cause, visit.takes, counts[failed])
        cycle.spend(INSPECTION, visit.cost, counts[failed])


def _tally(component: Component, counts: Array, numbers: Numbers) -> tuple[Cycle, Array]:
    """What these counts amount to, and how often they end in a renewal in each stage."""
    cycle = Cycle(component, numbers, counts[_RUNNING])
    if component.inspected:
        _tally_inspections(cycle, counts)
    if not component.hidden:
        cycle.drifts = cycle.drifts | (counts[_WORN] + counts[_STRUCK] > 0)
    ends = np.zeros((len(component.stages), *counts[_RUNNING].shape))
    for cause, choice, times in _events(component, counts):
        for repair, probability in outcomes(component, choice):
            if repair is None:
                continue
            share = times * numbers[probability]
            cycle.stops = cycle.stops + share
            cycle.repair(cause, repair, share)
            if repair.to != SAME:
                ends[repair.to] += share
    return cycle, ends


def long_run(plant: Plant, numbers: Numbers, detail: bool) -> LongRun:
    component = plant.components[0]
    _check(component)
    counts = np.stack([_Life(component, one).counts() for one in numbers.pieces(1)], axis=-1).clip(0)
    cycle, ends = _tally(component, counts, numbers)
    if not (np.abs(ends.sum(axis=0) - 1) < 1e-6).all():
        raise NotExactForSome(f"the wear of {component.title} could not be integrated to 1e-6")
    stages = np.arange(len(ends))
    renewals = Graph(len(ends), np.tile(stages, len(ends)), np.repeat(stages, len(ends)))
    rates, split = renewals.visits(np.vstack(list(ends)), cycle.up + cycle.down)
    return _tally(component, (counts * rates).sum(axis=1), numbers)[0].long_run("markov_renewal", split)
