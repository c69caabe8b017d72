"""How often each unit fails and for how long, and what that makes of the plant. It only guides the sampling."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..components import Component
from ..errors import NotExact
from ..laws import Law
from ..layout import Layout
from ..numbers import ONE, Array, Flags, Indices, Numbers
from ..plant import Plant
from ..solvers.structure.bdd import DecisionDiagram, Evaluation, Unit, diagram_of
from ..tables import COMMON_CAUSE, PART, records
from ..values import NONE, YES, Time, first_chance
from .detection import mean_of
from .forest import DEEP_HAZARD, DEEP_RUNNING, FAULTY, FORCED, HAZARD, RUNNING, SEEN, UNFORCED, Forest, Node, Source
from .scales import Scales, outage_of, stays_of

#: A unit that is out for more of the time than this is left to fail by itself.
_COMMON = 0.2
#: A fault begins on entering stages that are this short beside those before them.
_SHORT_STAGES = 0.05
#: The share of the copies that are spread evenly, whatever the structure says; and that if output is at stake too.
_SPREAD, _SPREAD_FOR_OUTPUT = 0.1, 0.5
_TINY = 1e-300


class _Guess(NamedTuple):
    """Of one unit: the stage of `Source`, its faults in a unit of running time, and their mean length.

    It `drifts` if it has outages that no hazard brings and no calendar holds in place, and `defers` if those wait.
    """

    stage: int = 0
    rate: float = 0.0
    lasts: float = 0.0
    fails_to_start: float = 0.0
    drifts: bool = False
    defers: bool = False


@dataclass(frozen=True)
class Rarity:
    """Each array is by unit. It fails at its `rates` while it runs, and at its `deep_rates` while another has a fault.

    `running` and `unforced` are its shares of the time: in running, and out with no fault.
    """

    diagram: DecisionDiagram
    layout: Layout
    variables: Indices
    stages: Indices
    rates: Array
    deep_rates: Array
    lasts: Array
    fails_to_start: Array
    drifts: Flags
    defers: Flags
    forced: Flags
    running: Array
    unforced: Array

    def _by_variable(self, amounts: Array) -> Array:
        present = self.variables != NONE
        return np.bincount(self.variables[present], amounts[present]).astype(float)

    @cached_property
    def _shares(self) -> Array:
        """Of the time that each unit would have a fault, if it always ran."""
        return self.deep_rates * self.lasts / (1 + self.deep_rates * self.lasts)

    @cached_property
    def _chances(self) -> Array:
        return self._by_variable(self._shares + self.fails_to_start).clip(1e-30, 0.9)

    def _evaluate(self, *down: Array) -> Evaluation:
        chances = np.transpose(down)[: len(self.diagram.units)].clip(0, 1)
        return self.diagram.chances(1 - chances, chances)

    @cached_property
    def _criticalities(self) -> Array:
        """By unit, with all others at their usual chances; as in `criticality.py`."""
        tables, struck = self.layout.tables, [self._chances]
        for cause in (unit for unit in tables.units if unit.role == COMMON_CAUSE):
            struck.append(self._chances.copy())
            struck[-1][self.variables[tables.members[cause.work0 : cause.work1]]] = 1.0
        found = self._evaluate(*struck)
        by_variable = np.concatenate([found.birnbaum[:, 0], (found.down[1:] - found.down[0]).clip(0), [0.0]])
        return by_variable[self.variables]

    @property
    def stop_rate(self) -> float:
        return float(self.rates @ self._criticalities)

    @property
    def unavailability(self) -> float:
        """Too high by the size of the cut sets."""
        return float(self._shares @ self._criticalities)

    @property
    def is_redundant(self) -> bool:
        """Whether few of its failures stop it."""
        return self.stop_rate < 0.05 * float(self.rates.sum())

    def learn(self, seen: Array, time: float) -> "Rarity":
        """With what a run has `seen` of each unit in this time."""
        hazard, running = seen[:, HAZARD] + seen[:, DEEP_HAZARD], seen[:, RUNNING] + seen[:, DEEP_RUNNING]
        rates = _ratio(hazard, running, self.rates)
        return replace(
            self,
            rates=rates,
            deep_rates=_ratio(seen[:, DEEP_HAZARD], seen[:, DEEP_RUNNING], rates),
            lasts=_ratio(seen[:, FORCED], hazard, self.lasts),
            forced=self.forced & (seen[:, FAULTY] < _COMMON * time),
            running=running / time,
            unforced=seen[:, UNFORCED] / time,
        )

    def _unforced(self, drifting: bool) -> Array:
        return self._by_variable(self.unforced * (self.drifts == drifting))

    @property
    def _may_all_meet(self) -> bool:
        """Whether outages that are not forced may stop the plant by themselves."""
        return bool((self.drifts & ~self.defers & (self.unforced > 0)).any())

    @property
    def can_help(self) -> bool:
        """Not if most stops need no failure at all, as when work that is due by age happens to overlap."""
        drifting = self._unforced(drifting=True)
        whole, without_faults = self._evaluate(self._chances + drifting, drifting).down
        return bool(self.forced.any() and not (self._may_all_meet and without_faults > whole / 2))

    def unseen(self, roots: float, unavailability: float) -> float:
        """The least error of the unavailability, for the stops that need outages which cannot be forced.

        If these take the share p of the time, a term Q that needs j of them is met about roots·pʲ times. Its error is
        Q / √(roots·pʲ), which is Q with √p in place of each p, over √roots. A term with no fault is met 1/p times as
        often. Outages on a calendar meet each other always or never, so those count one at a time.
        """
        faults, drifting, dated = self._chances, self._unforced(drifting=True), self._unforced(drifting=False)
        found = self._evaluate(faults, faults + drifting, faults + np.sqrt(drifting), np.sqrt(drifting))
        of_faults, usual, stretched, without_faults = found.down
        spread = stretched - of_faults - without_faults * (1 - self._may_all_meet * math.sqrt(drifting.max()))
        dated = dated[: len(found.birnbaum)]
        spread += np.sqrt(dated) @ found.birnbaum[:, 1]
        at_stake = usual - of_faults + dated @ found.birnbaum[:, 1]
        error = min(max(spread, 0.0) / math.sqrt(max(roots, 1)), at_stake)
        return float(error * max(1.0, unavailability / max(of_faults + at_stake, _TINY)))

    def forest(self, pace: float, gap: float, blocks: int, for_output: bool) -> Forest:
        """Half the roots go by what they add to the stops, and half by what they add to the time down."""
        active = self.forced & (self.rates > 0)
        spread = (_SPREAD_FOR_OUTPUT if for_output else _SPREAD) / max(active.sum(), 1)
        arrivals = self.rates * self.running * active
        stops = arrivals * self._criticalities
        gains = pace / 2 * (1 / max(stops.sum(), _TINY) + self.lasts / max(float(stops @ self.lasts), _TINY))
        least = np.where(active, spread / self._shares.clip(1e-30), 1.0)
        root_least = np.where(active, spread * pace / self.rates.clip(_TINY), 1.0)
        columns = self.variables, self.stages, self.forced, least, gains.clip(0, 1e200), root_least
        sources = records([Source(*row) for row in zip(*columns, strict=True)], Source)
        nodes: Any = np.zeros(len(self.diagram.level), records([], Node).dtype)
        nodes["variable"], nodes["low"], nodes["high"] = self.diagram.level, self.diagram.low, self.diagram.high
        seen = np.zeros((blocks, len(sources), SEEN))
        return Forest(pace, gap, sources, nodes, self.diagram.root, self._chances, seen)


def _ratio(amounts: Array, per: Array, otherwise: Array) -> Array:
    return np.where((amounts > 0) & (per > 0), amounts / per, otherwise)


def rarity_of(plant: Plant, layout: Layout, scales: Scales, span: float) -> Rarity | None:
    """A first guess for histories this long. None if the structure is too large for a decision diagram."""
    try:
        diagram = diagram_of(plant.root, scales.numbers)
    except NotExact:
        return None
    guesses = {it.part.name: _guess(it.part, scales.numbers, span) for it in scales.parts}
    levels = {unit: level for level, unit in enumerate(diagram.units)}
    variables, rows, causes = [], [], 0
    for unit, (name, copy) in zip(layout.tables.units, layout.copies, strict=True):
        if unit.role == PART:
            variables.append(levels[Unit(layout.owners[unit.component], copy)])
            rows.append(guesses.get(name, _Guess(drifts=True)))
        elif unit.role == COMMON_CAUSE:
            time = layout.times[layout.tables.stages[unit.stage0].wear]
            longest = max((rows[u].lasts for u in layout.tables.members[unit.work0 : unit.work1]), default=0.0)
            variables.append(len(levels) + causes)
            rows.append(_Guess(0, _mean_hazard(time, scales.numbers, span), longest))
            causes += 1
        else:
            variables.append(NONE)
            rows.append(_Guess())
    stages, rates, lasts, fails_to_start, drifts, defers = map(np.array, zip(*rows, strict=True))
    return Rarity(
        diagram=diagram,
        layout=layout,
        variables=np.array(variables),
        stages=stages,
        rates=rates,
        deep_rates=rates,
        lasts=lasts,
        fails_to_start=fails_to_start,
        drifts=drifts,
        defers=defers,
        forced=(rates > 0) | (fails_to_start > 0),
        running=np.ones(len(rows)),
        unforced=np.zeros(len(rows)),
    )


def _mean_hazard(time: Time | None, numbers: Numbers, age: float) -> float:
    """Up to this age, or to its mean."""
    if time is None or time.fixed:
        return 0.0
    mean = mean_of(time, numbers)
    hazard, _ = Law.of(time, numbers).hazards(np.array([min(age, mean)]))
    return max(float(hazard[0]) / min(age, mean), 1e-30 / mean)


def _guess(part: Component, numbers: Numbers, span: float) -> _Guess:
    stays = stays_of(part, numbers)
    if part.degradation:  # its wear is never forced, as a fixed life is not
        unforced = Time("fixed", (ONE,))
        part = replace(part, stages=tuple(replace(stage, wear=unforced) for stage in part.stages))
    random = [place for place, stage in enumerate(part.stages) if stage.wear and not stage.wear.fixed]
    short = (place for place in random if sum(stays[place + 1 :]) <= _SHORT_STAGES * min(sum(stays[: place + 1]), span))
    stage = next(short, len(stays) - 1)
    planned = part.preventive.after if part.preventive else None
    oldest = min(span + numbers.first(part.start.age), mean_of(planned, numbers))
    rate = sum(_mean_hazard(time, numbers, oldest) for time in part.stages[stage].lives)
    rate += sum(_mean_hazard(other.shock, numbers, oldest) for other in part.stages if other is not part.stages[stage])
    if stage and math.isfinite(stays[stage]):
        rate *= stays[stage] / sum(stays[: stage + 1])
    lasts = min(outage_of(part, numbers) + sum(stays[stage + 1 :]), span / 2)
    fails_to_start = first_chance(part.start_failure, YES, numbers)
    by_age = part.preventive is not None and not part.preventive.calendar
    by_clock = part.inspected and (part.first_inspection is None or len(part.stages) > 1)
    fixed_life = any(time.fixed for time in part.stages[stage].lives)
    defers = bool(part.preventive and part.preventive.defer) and not (by_clock or fixed_life)
    return _Guess(stage, rate, lasts, fails_to_start, by_age or by_clock or fixed_life, defers)
