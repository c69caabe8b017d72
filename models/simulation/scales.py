"""The time scales of one candidate, which set how long a simulation must warm up and how far it may run."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from .. import features as f
from ..components import Component, Repair
from ..copies import size_of
from ..diagram import Diagram
from ..laws import Law
from ..numbers import Numbers
from ..plant import Plant
from ..ratings import wear_times
from ..sharing import CommonCause, Store
from ..values import ALWAYS, NONE
from ..working_hours import seasons
from . import outline
from .detection import LONGEST, attempts, mean_of, never_found, sorts
from .likeness import Likeness, likenesses
from .outline import Event, Outline
from .shortages import memory_of, stockouts
from .structure import can_work, vital


@dataclass(frozen=True)
class Scales:
    """`memory` is about how long the state at one moment still matters; `ageing` is the running time over which each
    component's age does. `outage` and `up_period` are the means of the longest kind of each, and `finest` is that of
    the shortest time. A plant's `parts` are the likenesses of its components and modes.
    """

    form: Plant | Diagram
    numbers: Numbers
    memory: float
    ageing: dict[str, float]
    outage: float
    up_period: float
    finest: float
    parts: Sequence[Likeness] = ()

    @cached_property
    def _outlines(self) -> dict[str, Outline]:
        if isinstance(self.form, Diagram):
            return {"": outline.of_diagram(self.form, self.numbers)}
        needed = vital(self.form, self.numbers)
        return {it.part.name: _outline(self.form, it, self.numbers, it.whole.name in needed) for it in self.parts}

    @property
    def shortfall(self) -> float:
        """The mean of the longest kind of spell in which output may be lost."""
        if self.form.survey.features.keys() & {f.STAGE_CAPACITY, f.STATE_CAPACITY}:
            return max(self.outage, self.up_period)
        return self.outage

    @cached_property
    def events(self) -> list[Event]:
        """What costs money or time, with rough rates."""
        events = [event for found in self._outlines.values() for event in found.events]
        if isinstance(self.form, Plant):
            events += [it for cause in self.form.common_causes for it in self._of_cause(self.form, cause)]
            events += [it for store in self.form.stores for it in stockouts(store, self.uses(store), self.numbers)]
        return [event for event in events if event.rate > 0]

    def uses(self, store: Store) -> list[Event]:
        """The repairs that ask it for a spare."""
        return self._repairs_by_spare.get(store.name, [])

    @cached_property
    def _repairs_by_spare(self) -> dict[str, list[Event]]:
        found: dict[str, list[Event]] = {}
        for event in (event for it in self._outlines.values() for event in it.events):
            found.setdefault(event.spare, []).append(event)
        return found

    def _of_cause(self, plant: Plant, cause: CommonCause) -> list[Event]:
        """The stop that it brings, if it takes more than the plant can spare. Its members' outlines have its costs."""
        struck = [it.part for it in self.parts if it.is_struck_by(cause)]
        if not struck or can_work(plant.root, self.numbers, cause.members):
            return []
        name, rate = f'the common cause "{cause.name}"', 1 / max(mean_of(cause.after, self.numbers), 1e-100)
        part = struck[0]
        choice = part.after_shock if cause.shock else part.corrective
        events = outline.unfound(part, name, rate, self.numbers)
        for option in (option for option in choice if option.target != NONE):
            lasts = mean_of(part.repairs[option.target].takes, self.numbers)
            own_rate = rate * self.numbers.first(option.probability)
            events.append(Event(name, own_rate, 0.0, lasts, down=True, stops=True, by_failure=True))
        return events

    @property
    def doomed(self) -> bool:
        """Whether the plant is sure to end down for good."""
        if isinstance(self.form, Diagram):
            return self._outlines[""].doomed
        lost = {it.whole.name for it in self.parts if self._outlines[it.part.name].doomed and not it.rescued}
        speeds = [self.numbers.first(load.speed) for block in self.form.root.blocks() for load in block.loads]
        return not can_work(self.form.root, self.numbers, lost if all(speeds) else ())  # the last may never age

    @cached_property
    def longest_repair(self) -> float:
        """The time that a repair outlasts with a chance of about 1e-11."""
        lengths = [0.0]
        for takes in {repair.takes for it in self.parts for repair in it.part.used_repairs}:
            law = Law.of(takes, self.numbers)
            lengths += [law.mean, law.time_at(25.0)]
        return min(max(lengths), LONGEST)

    @property
    def starts_in_step(self) -> bool:
        """Whether its units have ages or inspection clocks, which all begin together."""
        by_clock = any(it.part.inspected and it.part.first_inspection is None for it in self.parts)
        return by_clock or any(self.ageing.values())

    @property
    def starts_down(self) -> bool:
        if isinstance(self.form, Diagram):
            return not self.form.states[self.form.start].up
        return self.up_period == 0


def scales_of(form: Plant | Diagram, numbers: Numbers) -> Scales:
    if isinstance(form, Diagram):
        return _of_diagram(form, numbers)
    return _of_plant(form, numbers)


def _of_diagram(diagram: Diagram, numbers: Numbers) -> Scales:
    means = [mean_of(transition.after, numbers) for transition in diagram.transitions]
    stays = [math.inf] * len(diagram.states)
    for transition, mean in zip(diagram.transitions, means, strict=True):
        stays[transition.source] = min(stays[transition.source], mean)
    tour = sum(_finite(stays))
    slowest_clock = min(max([tour, *means]), 1000 * tour)
    memory = max(slowest_clock, outline.of_diagram(diagram, numbers).memory)
    outage = sum(stay for stay, state in zip(stays, diagram.states, strict=True) if not state.up)
    up_period = sum(stay for stay, state in zip(stays, diagram.states, strict=True) if state.up)
    return Scales(diagram, numbers, memory or 1.0, {}, outage, up_period, min(filter(None, means), default=1.0))


def _of_plant(plant: Plant, numbers: Numbers) -> Scales:
    alike, numbers = likenesses(plant, numbers)
    parts = [it.part for it in alike]
    ageing = {part.name: _ageing(part, numbers) for part in parts}
    outages = [outage_of(part, numbers) for part in parts]
    outages += [mean_of(shutdown.takes, numbers) for shutdown in plant.shutdowns]
    dates = _dates(plant, numbers) + seasons(plant, numbers)
    dates += [mean_of(cause.after, numbers) for cause in plant.common_causes if not cause.after.memoryless]
    dates += [mean_of(stage.inspection.every, numbers) for part in parts for stage in part.stages]
    memory = max([0.0, *ageing.values(), *_finite(dates)]) + max([0.0, *_finite(outages)])
    for it in alike:
        if not _always_renewed(it.part, numbers):
            found = _outline(plant, it, numbers, vital=False)
            memory = max(memory, found.memory)
            ageing[it.part.name] = max(ageing[it.part.name], found.running)
        if _renewed_by_date(it.part, numbers):
            ageing[it.part.name] = 0.0
    up_period = 0.0
    if can_work(plant.root, numbers):
        up_period = max(sum(stays_of(part, numbers)) for part in parts)
    times = [time for whole in dict.fromkeys(it.whole for it in alike) for time in whole.survey.times]
    times += [shutdown.takes for shutdown in plant.shutdowns]
    finest = min(filter(None, (mean_of(time, numbers) for time in times)), default=1.0)
    scales = Scales(plant, numbers, memory or finest, ageing, max(outages, default=0.0), up_period, finest, alike)
    return _with_stores(scales, plant.stores)


def _with_stores(scales: Scales, stores: Sequence[Store]) -> Scales:
    """An outage may last a lead time longer, and a shelf that starts full takes a while to be drawn down."""
    if not stores:
        return scales
    lead_time = max(mean_of(store.lead_time, scales.numbers) for store in stores)
    drawing_down = max(memory_of(store, scales.uses(store), scales.numbers) for store in stores)
    return replace(scales, memory=max(scales.memory + lead_time, drawing_down), outage=scales.outage + lead_time)


def _dates(plant: Plant, numbers: Numbers) -> list[float]:
    """When each calendar begins, and how long it takes to come round."""
    present = [part for whole in plant.components if numbers.first(whole.count) for part in whole.with_modes]
    slots = [slot for part in present for slot in (part.first_inspection, part.full_every)]
    slots += [work.first for part in present for work in part.planned]
    slots += [slot for shutdown in plant.shutdowns for slot in (shutdown.every, shutdown.first)]
    dates = [numbers.first(slot) for slot in slots if slot is not None]
    dates += [mean_of(work.after, numbers) for part in present for work in part.planned]
    for work in (work for part in present for work in part.shutdown_work):
        dates.append(numbers.first(plant.shutdowns[work.shutdown].every) * numbers.first(work.nth))
    for block in plant.root.blocks():
        if block.rotate is not None:
            dates.append(numbers.first(block.rotate) * size_of(block, numbers))
    return dates


def _outline(plant: Plant, it: Likeness, numbers: Numbers, vital: bool) -> Outline:
    mended = all(numbers.first(crew.size) for crew in plant.crews if it.whole.name in crew.serves)
    return outline.of_component(it.part, numbers, mended, vital)


def stays_of(part: Component, numbers: Numbers) -> list[float]:
    shocks = [mean_of(stage.shock, numbers) for stage in part.stages]
    wears = [min(mean, LONGEST) if math.isfinite(mean) else mean for mean in wear_times(part, numbers)]
    return list(map(min, wears, shocks))


def _ageing(part: Component, numbers: Numbers) -> float:
    """One life, or one planned interval."""
    ageless = len(part.stages) == 1 and all(time.memoryless for time in part.lives)
    life = 0.0
    if _may_be_lost(part, numbers) or not ageless:
        life = sum(_finite(stays_of(part, numbers)))
    if part.preventive:
        return max(life, mean_of(part.preventive.after, numbers))
    return life


def outage_of(part: Component, numbers: Numbers) -> float:
    if _may_be_lost(part, numbers):
        return math.inf
    unseen = 0.0
    for stage in part.stages:
        if part.inspected or part.hidden:
            waits = max((sort.waits for sort in sorts(part, stage, numbers)), default=0.0)
            unseen = max(unseen, waits + mean_of(stage.inspection.takes, numbers))
    once = unseen + max((mean_of(repair.takes, numbers) for repair in part.used_repairs), default=0.0)
    return once * max((attempts(part, choice, numbers) for choice in part.failure_choices), default=1.0)


def _may_be_lost(part: Component, numbers: Numbers) -> bool:
    if part.failure_choices and any(never_found(part, stage, numbers) for stage in part.stages):
        return True
    if any(math.isinf(attempts(part, choice, numbers)) for choice in part.failure_choices):
        return True
    return part.may_get_no_repair


def _always_renewed(part: Component, numbers: Numbers) -> bool:
    """Such a part remembers no more than one life."""
    return not (part.rated or _may_be_lost(part, numbers)) and all(map(_renews, part.used_repairs))


def _renews(repair: Repair) -> bool:
    return repair.to == 0 and repair.succeeds == ALWAYS


def _renewed_by_date(part: Component, numbers: Numbers) -> bool:
    """Such a part forgets its age however seldom it runs."""
    planned = part.preventive
    if planned is None or not planned.calendar or planned.defer or _may_be_lost(part, numbers):
        return False
    return all(option.target != NONE and _renews(part.repairs[option.target]) for option in planned.do)


def _finite(values: Iterable[float]) -> list[float]:
    return [value for value in values if math.isfinite(value)]
