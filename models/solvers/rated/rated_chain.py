"""The semi-Markov chain of one unit that wears by a table. Each state holds the time left on each fixed clock.

So steps, inspections and planned work may have any lengths, if those meet in few enough ways. After a random time,
what is left on a fixed clock is unknown, and so is what has passed of a random one that ages. The unit is refused if
such a clock is ever needed again.
"""

import math
from fractions import Fraction
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from ... import limits, rules
from ...causes import SETUP
from ...components import Component
from ...errors import TIME_STANDS_STILL, ModelError, NotExact, NotExactForSome
from ...layout import lay_out
from ...numbers import ONE, ZERO, Numbers, Slot
from ...plant import Plant
from ...tables import CLOCKS, INSPECT, WEAR
from ...values import INSTANT, Time
from ..chains.chain import BLAME, CHARGE, EDGE, RENT, Chain
from ..chains.setup_cost import once_a_moment

#: Times that differ by less than this share of the step are one.
TIE = 1e-9
#: As what a clock has left: it starts afresh when it next runs.
_UNSTARTED = -1.0
_FIELDS = ["status", "cause", "stage", "known", "job", "waiting", "head_start", "pending", "untestable", "missed"]
_FIELDS += ["alarm", "awaits", "booked"]


class RatedChain(NamedTuple):
    """The chain's fixed times have slots after those of the model, whose values are the `lengths`."""

    chain: Chain
    lengths: list[float]

    def with_lengths(self, numbers: Numbers) -> Numbers:
        return Numbers([*numbers.columns, *(np.array([length]) for length in self.lengths)], numbers.size)


class _State(NamedTuple):
    """The unit's `_FIELDS`, its age, and what each clock has left. NaN is unknown."""

    fields: tuple[Any, ...]
    age: float
    left: tuple[float, ...]


def timing_slots(plant: Plant) -> list[Slot]:
    """The numbers that shape its chain."""
    (part,) = plant.components
    slots = [time.slots[0] for time in plant.survey.times if time.fixed]
    slots += [repair.age_factor for repair in part.repairs]
    slots += [work.first_date for work in part.planned if work.calendar]
    return sorted({*slots, part.start.age, part.first_inspection or ZERO, ONE})


def rated_chain(plant: Plant, numbers: Numbers, until_stop: bool = False) -> RatedChain:
    """For the timing of the batch's first candidate. With `until_stop`, down states are never left."""
    (part,) = plant.components
    if part.first_inspection is not None and len({stage.inspection.every for stage in part.stages}) > 1:
        raise NotExact(f"{part.title} has inspections on dates, at an interval that depends on its stage")
    _require_common_beat(part, numbers)
    timing = tuple((slot, numbers.first(slot)) for slot in timing_slots(plant))
    found = _built(plant, timing, len(numbers.columns), until_stop)
    if isinstance(found, Exception):
        raise type(found)(*found.args)
    return found


def _require_common_beat(part: Component, numbers: Numbers) -> None:
    """Refuses without a walk: an interval of p/q steps may end at q places within a step."""
    step = part.stages[0].wear
    assert step
    for every in (stage.inspection.every for stage in part.stages):
        if every and every.fixed:
            steps = numbers.first(every.slots[0]) / numbers.first(step.slots[0])
            if abs(Fraction(steps).limit_denominator(limits.PLACES_IN_A_STEP) - steps) > TIE:
                problem = "fall at too many places within its step (intervals of whole steps do not)"
                raise NotExactForSome(f"the inspections of {part.title} {problem}")


@lru_cache(maxsize=64)
def _built(
    plant: Plant, timing: tuple[tuple[Slot, float], ...], slots: int, until_stop: bool
) -> RatedChain | Exception:
    values = [0.0] * slots
    for slot, value in timing:
        values[slot] = value
    try:
        return _Explorer(plant, values).explored(until_stop)
    except (NotExact, ModelError) as refusal:
        return refusal.with_traceback(None)


class _Explorer:
    """Runs the rules in plain Python, breadth first."""

    def __init__(self, plant: Plant, values: list[float]) -> None:
        self._layout = lay_out(plant, dict.fromkeys(plant.sizes, 1))
        self._tables = self._layout.tables
        self._tables.values[:] = values
        (self._unit,), (self._system,) = self._tables.units, self._tables.system
        self._grain = TIE * values[self._tables.stages[0].step]
        self._states: list[_State] = []
        self._numbers: dict[tuple[Any, ...], int] = {}
        self._times = {INSTANT: 0}
        self._lengths: dict[int, tuple[Slot, float]] = {}
        self._sources: list[int] = []
        self._edges: list[tuple[int, int, Slot, int, int, bool]] = []
        self._charges: list[tuple[int, int, Slot]] = []

    def explored(self, until_stop: bool) -> RatedChain:
        self._begin()
        up, instant, blames = [], [], []
        for number, state in enumerate(self._states):
            self._enter(state)
            up.append(self._system.up)
            if not self._system.up:
                blames.append((number, rules.account(self._unit, rules.cause_of(self._unit)), 1.0))
            racing = [] if until_stop and not self._system.up else self._race(state)
            instant.append(any(time == INSTANT for _, time in racing))
            for clock, time in racing:
                self._follow(number, clock, time)
        chain = Chain(
            up=np.array(up),
            instant=np.array(instant),
            source=np.array(self._sources, dtype=np.int32),
            edges=np.array(self._edges, dtype=EDGE),
            times=list(self._times),
            accounts=self._layout.accounts,
            charges=np.array(self._charges, dtype=CHARGE),
            rents=np.empty(0, RENT),
            blames=np.array(blames, dtype=BLAME),
        )
        if chain.stands_still:
            raise ModelError(TIME_STANDS_STILL)
        return RatedChain(once_a_moment(chain), [length for _, length in self._lengths.values()])

    def _begin(self) -> None:
        unit, left = self._unit, [_UNSTARTED] * CLOCKS
        rules.begin(self._tables)
        for clock in (clock for clock in range(CLOCKS) if rules.on_calendar(unit, clock)):
            left[clock] = self._tables.values[unit.first_inspection if clock == INSPECT else unit.first_date]
        self._arrive(left)

    def _enter(self, state: _State) -> None:
        unit = self._unit
        self._system.now = unit.since = 0.0
        rules.touch(self._tables, 0)
        for name, value in zip(_FIELDS, state.fields, strict=True):
            setattr(unit, name, value)
        unit.age = state.age
        rules.settle(self._tables)
        rules.forget(self._tables)

    def _running(self) -> dict[int, Time]:
        clocks = (clock for clock in range(CLOCKS) if (self._unit.live >> clock) & 1)
        return {clock: self._layout.times[rules.time_of(self._tables, self._unit, clock)] for clock in clocks}

    def _race(self, state: _State) -> list[tuple[int, Time]]:
        """The clocks that may run out next, each with the time until then: the random ones, and the first other."""
        running = self._running()
        random = [(clock, time) for clock, time in running.items() if not time.fixed]
        fixed = [clock for clock, time in running.items() if time.fixed]
        if not fixed:
            return random
        soonest = min(state.left[clock] for clock in fixed)
        tied = [clock for clock in fixed if state.left[clock] <= soonest + self._grain]
        first = min(tied, key=lambda clock: rules.rank(self._unit, clock))
        if soonest <= self._grain:
            return [(first, INSTANT)]
        new_slot = len(self._tables.values) + len(self._lengths)
        slot, _ = self._lengths.setdefault(self._grains(soonest), (new_slot, soonest))
        return [(first, Time("fixed", (slot,))), *random]

    def _follow(self, number: int, clock: int, time: Time) -> None:
        """Adds an edge for each outcome of a clock running out."""
        tables, state, outcome = self._tables, self._states[number], 0
        while True:
            self._enter(state)
            left = self._pass_time(state, clock, time)
            choice = rules.fire(tables, 0, clock)
            if choice >= 0:
                rules.decide(tables, 0, choice + outcome)
            self._note_charges()
            chance = tables.options[choice + outcome].probability if choice >= 0 else ONE
            place = self._times.setdefault(time, len(self._times))
            self._sources.append(number)
            self._edges.append((self._arrive(left), place, chance, 1, 0, outcome == 0))
            if choice < 0 or tables.options[choice + outcome].last:
                return
            outcome += 1

    def _pass_time(self, state: _State, ending: int, time: Time) -> list[float]:
        """Until this clock runs out. Gives what each then has left."""
        passed = state.left[ending] if time.fixed else math.nan
        if time == INSTANT:
            passed = 0.0
        self._system.now, left = passed, list(state.left)
        running = self._running()
        for clock, own in running.items():
            if own.fixed:
                left[clock] -= passed
            elif passed and not own.memoryless:
                left[clock] = math.nan
        if rules.on_calendar(self._unit, ending):
            left[ending] = self._tables.values[running[ending].slots[0]]
        return left

    def _note_charges(self) -> None:
        unit, system, edge = self._unit, self._system, len(self._edges)
        if unit.bill != ZERO:
            self._charges.append((edge, rules.account(unit, unit.bill_cause), unit.bill))
        if system.setup_cost != ZERO and system.orderer == 0:
            self._charges.append((edge, rules.account(unit, SETUP), system.setup_cost))

    def _arrive(self, left: list[float]) -> int:
        """Finishes an event, and gives the number of the state that it has led to."""
        tables, unit = self._tables, self._unit
        rules.settle(tables)
        for clock in range(CLOCKS):
            if (unit.fresh >> clock) & 1 and not rules.on_calendar(unit, clock):
                left[clock] = _UNSTARTED
        rules.forget(tables)
        if not (tables.stages[unit.stage].running >> WEAR) & 1:
            unit.age = 0.0
        for clock, time in self._running().items():
            if time.fixed and left[clock] == _UNSTARTED:
                length = tables.values[time.slots[0]]
                left[clock] = float(np.maximum(length - rules.age_of(unit, clock), 0.0))
            if math.isnan(left[clock]):
                title = self._layout.time_titles[rules.time_of(tables, unit, clock)]
                raise NotExact(f"{title} keeps its age through a time that is random, or is itself random and ages")
        return self._number_of(_State(attrgetter(*_FIELDS)(unit), unit.age, tuple(left)))

    def _grains(self, time: float) -> Any:
        if math.isnan(time) or time == _UNSTARTED:
            return str(time)
        return round(time / self._grain)

    def _number_of(self, state: _State) -> int:
        key = (state.fields, *map(self._grains, (state.age, *state.left)))
        if self._numbers.setdefault(key, len(self._states)) == len(self._states):
            self._states.append(state)
        if len(self._states) > limits.RATED_STATES:
            problem = (
                f"has more than the limit of {limits.RATED_STATES:,} states, counting the times left on its clocks"
            )
            raise NotExactForSome(f'"{self._layout.names[0]}" {problem}')
        return self._numbers[key]
