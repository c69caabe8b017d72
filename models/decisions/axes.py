"""What a state of the walk does not tell: ages, levels, and how long other times that have a memory have run."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..laws import Law
from ..numbers import Array, Flags, Indices
from ..periods import ratio_of
from ..rules.moves import within_step
from ..simulation.ruling import AGE, LEVEL, SCALE, Axis
from ..tables import CLOCKS, PART, PREVENTIVE, SHOCK, WEAR
from .states import States

#: At the coarsest: the points along a level, and along a short time that is fixed or random.
_LEVEL_POINTS, _FIXED_POINTS, _RANDOM_POINTS = 32, 4, 12
#: A cumulative hazard at which a time other than a life is taken to be over.
OVER = 12.0
#: The most points on one axis.
MAX_POINTS = 20_000


class Timer(NamedTuple):
    """A clock with a memory, wherever it counts down one `law`. Its `edges` are the outcomes of its running out."""

    axis: int
    law: Law
    rank: int
    edges: Indices


class Fineness(NamedTuple):
    """A review has so many `steps`, and an age a point for each. Other axes have `factor` times the fewest points.

    A life is followed until its cumulative hazard is `cap`, and then stays as old as that.
    """

    steps: int
    factor: int
    cap: float


@dataclass(frozen=True, eq=False)
class Axes:
    """`kept` has, as (edge, axis), the share of each reading that is left after the edge.

    Of `timers` and `levels`, the first are the clocks that run out at a time, and the second those of measured wear.
    """

    states: States
    axes: list[Axis]
    timers: list[Timer]
    levels: list[Timer]
    kept: Array

    @classmethod
    def of(cls, states: States) -> "Axes":
        chain, traces = states.chain, states.traces
        aged = np.array([not time.memoryless for time in chain.times])[chain.edges["time"]]
        edges = np.flatnonzero(aged & (states.offer_of < 0))
        if not len(edges):
            return cls(states, [], [], [], np.ones((len(chain.edges), 0)))
        units = traces["clock"][edges].argmax(axis=1)
        kinds = np.stack([units, traces["clock"][edges, units], *(chain.edges[it][edges] for it in ("time", "rank"))])
        distinct, kind_of = np.unique(kinds, axis=1, return_inverse=True)
        axes: list[Axis] = []
        timers = []
        for kind, (unit, clock, time, rank) in enumerate(distinct.T.tolist()):
            if (axis := Axis(unit, _measure(states, unit, clock))) not in axes:
                axes.append(axis)
            law = Law.of(chain.times[time], states.ruled.numbers)
            timers.append(Timer(axes.index(axis), law, rank, edges[kind_of.ravel() == kind]))
        levels = [timer for timer in timers if axes[timer.axis].measure == LEVEL]
        timers = [timer for timer in timers if axes[timer.axis].measure != LEVEL]
        return cls(states, axes, timers, levels, np.transpose([_kept(traces[:, it.unit], it) for it in axes]))

    @cached_property
    def running(self) -> Flags:
        """As (state, axis): whether its reading grows with time."""
        chain = self.states.chain
        running = np.zeros((len(chain.up), len(self.axes)), bool)
        for timer in (*self.timers, *self.levels):
            running[chain.source[timer.edges], timer.axis] = True
        for place, axis in enumerate(self.axes):
            if axis.measure == AGE and self.states.layout.tables.units[axis.unit].role == PART:
                assert chain.conditions is not None
                running[:, place] = chain.conditions["ages"][:, axis.unit] & ~chain.instant
        return running

    @cached_property
    def ageing(self) -> Flags:
        """Likewise, but for levels, which move only by their jumps."""
        return np.asarray(self.running & np.array([axis.measure != LEVEL for axis in self.axes], bool))

    @cached_property
    def start(self) -> Array:
        """The readings at time 0. The long run forgets them."""
        states, readings = self.states, np.zeros(len(self.axes))
        numbers = states.ruled.numbers
        if not states.ruled.life:
            return readings
        for place, axis in enumerate(self.axes):
            if states.layout.tables.units[axis.unit].role != PART:
                continue
            part = states.part_of(axis.unit)
            if axis.measure == AGE and part.rated and (step := part.stages[0].wear):
                readings[place] = within_step(numbers.first(part.start.age), numbers.first(step.slots[0]))
            elif axis.measure in (AGE, PREVENTIVE):
                readings[place] = numbers.first(part.start.age)
            elif axis.measure == LEVEL and part.degradation and part.start.level is not None:
                readings[place] = part.degradation.distance(part.start.level, numbers)[0]
        return readings

    def bounds(self, axis: Axis) -> Array:
        """Of a level: the distance from new at which each stage begins, and then that of failure."""
        part, numbers = self.states.part_of(axis.unit), self.states.ruled.numbers
        assert part.degradation
        return np.array([part.degradation.distance(level, numbers)[0] for level in part.levels])

    def level_sizes(self, axis: Axis, factor: int) -> Indices:
        """The points in each stage."""
        bounds = self.bounds(axis)
        return np.asarray(factor * np.ceil(_LEVEL_POINTS * np.diff(bounds) / bounds[-1] + 0.5).astype(int))

    def process_of(self, axis: Axis) -> tuple[float, float]:
        """Of a level: its shape rate and its scale."""
        degradation, numbers = self.states.part_of(axis.unit).degradation, self.states.ruled.numbers
        assert degradation
        return numbers.first(degradation.shape_rate), numbers.first(degradation.scale)

    def fewest_steps(self, review: float, pieces: int) -> int:
        """Enough to follow the shortest life, and so that fixed lives and these pieces of a review end on steps."""
        lives = [timer.law for timer in self.timers if self.axes[timer.axis].measure == AGE]
        ratios = [ratio_of(law.mean, review, 10_000) for law in lives if law.fixed]
        whole = math.lcm(*(ratio.denominator for ratio in ratios if ratio))
        whole = next(it for it in (math.lcm(whole, pieces), whole, 1) if it <= 64)
        shortest = min((law.time_at(1.0) / (1 if law.fixed else 8) for law in lives), default=review)
        return whole * math.ceil(review / shortest / whole - 1e-9)

    def scales(self, fineness: Fineness) -> NDArray[Any]:
        """As (state, axis), but for the strides. An axis has one point where its reading is zero, or tells nothing."""
        states = self.states
        scales = np.zeros((len(states.origins), len(self.axes)), SCALE)
        for timer in self.timers:
            where = states.chain.source[timer.edges]
            size, spacing = self._points(timer, fineness)
            scales["size"][where, timer.axis] = np.maximum(scales["size"][where, timer.axis], size)
            scales["spacing"][where, timer.axis] = spacing
        for place, axis in enumerate(self.axes):
            own = scales[:, place]
            own["size"][self.running[:, place] & (axis.measure == LEVEL)] = 1
            for name in ("size", "spacing"):
                own[name] = self._spread(own[name], place, backward=True)
            if axis.measure == LEVEL:
                self._cut_level(own, axis, fineness.factor)
            above_zero = self.running[:, place].copy()
            above_zero[0] |= self.start[place] > 0
            own["size"][~self._spread(above_zero, place, backward=False)] = 1
        scales["size"] = np.maximum(scales["size"], 1)
        scales["spacing"][scales["spacing"] == 0] = np.inf
        return scales[states.origins]

    def _points(self, timer: Timer, fineness: Fineness) -> tuple[int, float]:
        """How many, and how far apart. A short time has points closer than a step."""
        ruled, law = self.states.ruled, timer.law
        assert ruled.task.review
        spacing = ruled.task.review / fineness.steps
        if self.axes[timer.axis].measure == AGE:
            extent = law.time_at(fineness.cap)
            if ruled.life and not law.fixed:
                extent = min(extent, self.start[timer.axis] + ruled.life + spacing)
        else:
            extent = law.time_at(OVER)
            on_steps = law.fixed and math.isclose(extent / spacing, round(extent / spacing), rel_tol=1e-9)
            if not on_steps:
                fewest = _FIXED_POINTS if law.fixed else _RANDOM_POINTS
                spacing = min(spacing, extent / fineness.factor / fewest)
        count = math.ceil(min(extent / spacing, 1e15) - 1e-9) + 1
        if law.fixed:  # its end must be reached, however far
            return count, spacing
        return min(count, MAX_POINTS), spacing

    def _cut_level(self, scales: NDArray[Any], axis: Axis, factor: int) -> None:
        """A stage has a point at its beginning, and its last lies half a spacing before its end."""
        conditions, bounds = self.states.chain.conditions, self.bounds(axis)
        assert conditions is not None
        widths, sizes = np.diff(bounds), self.level_sizes(axis, factor)
        stages = conditions["stage"][:, axis.unit]
        scales["size"] *= sizes[stages]
        scales["origin"], scales["spacing"] = bounds[stages], (widths / (sizes - 0.5))[stages]

    def _spread(self, values: NDArray[Any], axis: int, backward: bool) -> NDArray[Any]:
        """The greatest of the values in the states that a reading can go on to, or have come from."""
        chain, origins = self.states.chain, self.states.origins
        carrying = self.kept[:, axis] > 0
        giver, taker = origins[chain.source[carrying]], origins[chain.edges["target"][carrying]]
        if backward:
            giver, taker = taker, giver
        values = values.copy()
        while (grows := values[giver] > values[taker]).any():
            np.maximum.at(values, taker[grows], values[giver[grows]])
        return values


def _measure(states: States, u: int, clock: int) -> int:
    if clock == WEAR and states.layout.tables.units[u].role == PART and states.part_of(u).degradation:
        return LEVEL
    return AGE if clock in (WEAR, SHOCK) else clock


def _kept(traces: NDArray[Any], axis: Axis) -> Array:
    if axis.measure < CLOCKS:
        return np.asarray(1.0 - ((traces["fresh"] >> axis.measure) & 1))
    return np.asarray(traces["kept"])
