"""One component in words: its modes, stages, plans and repairs."""

from collections.abc import Callable, Iterator

import numpy as np

from ...models.components import (
    FAILURE,
    LAST_KNOWN,
    NEW,
    SAME,
    TRUE_STAGE,
    Component,
    Preventive,
    Repair,
    Stage,
    own_name,
)
from ...models.cycles import steps_of
from ...models.degradation import Degradation
from ...models.distributions import FAMILIES
from ...models.model import Model
from ...models.numbers import ONE, ZERO, Numbers
from ...models.plant import Plant
from ...models.remaining_life import RemainingLife
from ...models.values import NONE, YES, Choice, Time, chance_of
from ..phrases import amount, listed, percent, share
from ..reading.source import Source
from .cycles import cycle_words

_NOT_LISTED = {NONE: "nothing", FAILURE: "failed"}


class ComponentWords:
    """Of the model as the file's own parameters set it. The words for its times and costs serve the rest of it too."""

    def __init__(self, source: Source) -> None:
        binding = self._binding = source.bind({})
        self._model: Model = binding.model
        self._numbers: Numbers = binding.present_numbers
        self._unit = source.unit
        self._words = source.wording(binding)

    def _number(self, slot: int) -> float:
        return self._numbers.first(slot)

    def _span(self, slot: int) -> str:
        return self._words.interval(self._number(slot))

    def _time(self, time: Time) -> str:
        first = self._number(time.slots[0])
        if time.fixed and not first:
            return "no time"
        if time.fixed:
            return self._span(time.slots[0])
        with np.errstate(all="ignore"):
            mean = float(time.mean(self._numbers)[0])
        if not mean < np.inf:
            return "unlimited time"
        family = FAMILIES[time.family]
        law = family.title
        if family.parameters[0] == "shape":
            law += f", shape {amount(first)}"
        return f"{self._words.duration(mean)} on average ({law})"

    def _cost(self, slot: int, per: str = "") -> str:
        if not self._number(slot):
            return ""
        return f", costs {self._words.money(self._number(slot))}{per}{self._cycle(slot, self._words.money)}"

    def _cycle(self, slot: int, tell: Callable[[float], str]) -> str:
        """What follows a number, if it is the mean of a cycle."""
        if steps := steps_of(self._model, slot, self._numbers):
            return cycle_words(steps, self._binding.reader.origins.get(slot), self._words, tell)
        return ""

    def _choice(self, choice: Choice, names: list[str]) -> str:
        options = []
        for target, slot in choice:
            name = _NOT_LISTED.get(target) or names[target]
            chance = self._number(slot)
            if chance == 1:
                options.append(name)
            elif chance:
                options.append(f"{name} ({percent(chance)})")
        return " or ".join(options)

    def _chance(self, choice: Choice, target: int = YES) -> float:
        return float(chance_of(choice, target, self._numbers)[0])

    def _flow(self, flow: float) -> str:
        return f"{amount(flow)} per {self._unit}"

    def _first_date(self, slot: int) -> str:
        return f"first after {self._span(slot)}" if self._number(slot) else "first at once"

    def _counted(self, component: Component) -> str:
        if component.count == ONE:
            return component.name
        return f"{self._number(component.count):g} × {component.name}"

    def _component(self, whole: Component) -> Iterator[str]:
        facts = [f"{name} {self._words.number(name, self._number(slot))}" for name, slot in whole.attributes]
        if whole.capacity is not None:
            facts.append(f"delivers {self._flow(self._number(whole.capacity))}")
        yield ", ".join([self._counted(whole), *facts])
        for mode in whole.modes:
            yield f"  mode {own_name(whole, mode)}:"
            yield from (f"    {line}" for line in (*self._life(mode), *self._plans(mode)))
        if whole.modes:
            own = [
                f"for all modes, {line}" for line in (*self._opportunity(whole, whole.stages[0]), *self._plans(whole))
            ]
        else:
            own = [*self._life(whole), *self._plans(whole)]
        yield from (f"  {line}" for line in own)
        for place, repair in enumerate(whole.repairs):
            effect = self._effect(whole, place)
            yield f"  {repair.name} takes {self._time(repair.takes)}{self._cost(repair.cost)}, and {effect}"
            if (chance := self._chance(repair.succeeds)) < 1:
                yield f"    it succeeds in {share(chance)} of attempts; the others are paid for, and change nothing"
            if waits := self._waits(repair):
                yield f"    {waits}"

    def _waits(self, repair: Repair) -> str:
        needs = []
        if repair.uses:
            needs.append(f"a spare {repair.uses}")
        if self._number(repair.delay.slots[0]) or not repair.delay.fixed:
            needs.append(f"a delay of {self._time(repair.delay)}")
        if not repair.waits_running:
            return f"it needs {' and '.join(needs)}" if needs else ""
        runs_on = "a working part runs on until the work begins"
        return f"it needs {' and '.join(needs)}; {runs_on}" if needs else runs_on

    def _life(self, part: Component) -> Iterator[str]:
        names = [repair.name for repair in part.repairs]
        outcomes = [*(f"wears to {stage.name}" for stage in part.stages[1:]), "fails"]
        if part.degradation:
            yield self._degradation(part.degradation)
        for stage, outcome in zip(part.stages, outcomes, strict=True):
            indent = ""
            if len(part.stages) > 1:
                yield f"in {stage.name}:"
                indent = "  "
            yield from (indent + line for line in self._stage(part, stage, outcome))
        if part.full_every is not None:
            yield f"tested in full on the calendar, every {self._span(part.full_every)}"
        yield from self._when_idle(part)
        if part.failure_choices:
            when = "once an inspection finds a failure" if part.hidden else "on failure"
            if shown := self._chance(part.diagnosed):
                yield f"diagnostics show {share(shown)} of its failures at once"
                when = "once a failure shows or is found"
            work = self._choice(part.corrective, names).replace("nothing", "it stays failed")
            if part.after_shock != part.corrective:
                work += f"; after a shock: {self._choice(part.after_shock, names)}"
            yield f"{when}: {work}"

    def _degradation(self, wear: Degradation) -> str:
        new, fails_at, scale = map(self._number, (wear.new, wear.fails_at, wear.scale))
        way = wear.distance(wear.fails_at, self._numbers) / scale
        life = RemainingLife(self._numbers[wear.shape_rate], way)
        period, length = self._words.period
        pace = amount(self._number(wear.shape_rate) * scale * length, 3)
        spread = self._words.span("mttf", life.quantile(0.1), life.quantile(0.9), digits=3)
        return (
            f"its level {'rises' if fails_at > new else 'falls'} from {amount(new)} by a gamma process, on average "
            f"{pace} {period}; left alone it lasts "
            f"{self._words.duration(life.mean)} on average, and {spread} in 8 cases of 10"
        )

    def _when_idle(self, part: Component) -> Iterator[str]:
        facts = []
        if speed := self._number(part.idle_wear):
            facts.append(f"ages at {share(speed)} of its running speed")
        if chance := self._chance(part.start_failure):
            facts.append(f"fails to start at {share(chance)} of calls")
        if facts:
            assert isinstance(self._model.form, Plant)
            never = "" if part.name in self._model.form.may_idle else ", but it stands in no standby block"
            yield f"on standby: {' and '.join(facts)}{never}"

    def _plans(self, part: Component) -> Iterator[str]:
        """Its planned work, and how it stands today."""
        names = [repair.name for repair in part.repairs]
        if planned := part.planned:
            when = " or ".join(map(self._due, planned))
            if len(planned) > 1:
                when += ", whichever comes first"
            what = self._choice(planned[0].do, names)
            if planned[0].defer:
                what += ", once that would not take the plant down"
            yield f"{when}: {what}"
        for work in part.shutdown_work:
            assert isinstance(self._model.form, Plant)
            when = f"in shutdown {self._model.form.shutdowns[work.shutdown].name}"
            if (nth := self._number(work.nth)) > 1:
                when += f", numbers {nth:g}, {2 * nth:g}, …"
            yield f"{when}{self._least_age(work.min_age)}: {names[work.do]}"
        if part.start != NEW and (part.minds_age or not part.modes):
            yield f"today: {self._today(part)}"

    def _due(self, work: Preventive) -> str:
        if not work.calendar:
            return f"after {self._time(work.after)} of running"
        when = f"on the calendar, every {self._time(work.after)}"
        return when if work.first is None else f"{when}, {self._first_date(work.first)}"

    def _today(self, part: Component) -> str:
        start = part.start
        text = f"has run {self._span(start.age)}" if self._number(start.age) else "is at age 0"
        if start.level is not None:
            level = f"its level is {amount(self._number(start.level))}"
            text = level if start.age == ZERO else f"{level}, and it {text}"
        elif len(part.stages) > 1:
            text += f" in {self._choice(start.stage, [stage.name for stage in part.stages])}"
        if len(start.stage) > 1:
            text += "; nobody knows which"
        by_age = [work.after for work in part.planned if not work.calendar and work.after.fixed]
        if by_age and start.age != ZERO and self._number(start.age) >= self._number(by_age[0].slots[0]):
            text += "; its planned work is overdue"
        return text

    def _least_age(self, slot: int) -> str:
        return f", from an age of {self._span(slot)}" if self._number(slot) else ""

    def _effect(self, whole: Component, place: int) -> str:
        if not whole.modes:
            return f"leaves it {self._left(whole, whole.repairs[place])}"
        renewed = whole.repairs[place].renews
        if len(renewed) == len(whole.modes):
            return "leaves every mode as new"
        furthest = max(whole.modes, key=lambda mode: mode.repairs[place].to)
        text = f"leaves the mode that it acts on {self._left(furthest, furthest.repairs[place])}"
        if renewed:
            text += f", and {listed([own_name(whole, whole.modes[mode]) for mode in renewed], 20)} as new"
        return text

    def _left(self, part: Component, repair: Repair) -> str:
        if repair.to == 0:
            return "as new"
        if repair.to != SAME:
            return f"at the start of {part.stages[repair.to].name}"
        factor = self._number(repair.age_factor)
        if factor == 1:
            return "as it was"
        return f"at {percent(factor)} of its age"

    def _stage(self, part: Component, stage: Stage, outcome: str) -> Iterator[str]:
        names = [repair.name for repair in part.repairs]
        if part.degradation:
            ends = part.degradation.fails_at if stage.until is None else stage.until
            yield f"{outcome} at a level of {amount(self._number(ends))}"
        elif stage.moves:
            yield self._moves(part, stage)
        elif stage.wear:
            yield f"{outcome} after {self._time(stage.wear)}"
        else:
            yield "does not wear"
        if stage.capacity is not None:
            yield f"delivers {self._flow(self._number(stage.capacity))}"
        if stage.shock:
            yield f"a shock strikes after {self._time(stage.shock)}"
        visit = stage.inspection
        work = f"takes {self._time(visit.takes)}{self._cost(visit.cost)}; then {self._choice(visit.then, names)}"
        if visit.every:
            when = f"every {self._time(visit.every)}"
            if part.first_inspection is not None:
                when += f" on the calendar from {self._span(part.first_inspection)}"
            if visit.online:
                when += " while running"
            yield f"inspected {when}; {work}"
        elif any(other.inspection.every for other in part.stages):
            yield f"not inspected once known to be here; an inspection that finds it here {work}"
        elif part.inspected:
            yield f"a test {work}"
        elif part.name in self._binding.reader.unplanned:
            yield f"an inspection that a rule orders takes {self._time(visit.takes)}{self._cost(visit.cost)}"
        yield from self._readings(part, stage)
        yield from self._opportunity(part, stage)

    def _moves(self, part: Component, stage: Stage) -> str:
        assert stage.wear
        names = [it.name for it in part.stages]
        away = tuple(option for option in stage.moves if option.target != names.index(stage.name))
        if not (moves := self._choice(away, names)):
            return "no move leaves it"
        stays = self._chance(stage.moves, names.index(stage.name))
        rest = f"; otherwise stays ({percent(stays)})" if stays > 1e-9 else ""
        return f"after each {self._time(stage.wear)} of running, moves to {moves}{rest}"

    def _readings(self, part: Component, stage: Stage) -> Iterator[str]:
        """How an inspection in this stage can be wrong."""
        visit = stage.inspection
        if missed := self._chance(visit.finds, LAST_KNOWN):
            yield f"{share(missed)} of inspections miss this stage, and see the one last known"
        elif not self._chance(visit.finds, TRUE_STAGE):
            yield f"an inspection sees {self._choice(visit.finds, [it.name for it in part.stages])}"
        if self._chance(visit.finds, FAILURE) and part.inspected:
            yield f"taken for failed, it gets {self._choice(part.corrective, [it.name for it in part.repairs])}"
        may_fail = part.fails_in(part.stages.index(stage)) if part.rated else stage is part.stages[-1]
        if not (stage.shock or may_fail or part.common_shock):
            return
        if any(seen >= 0 for seen, _ in visit.finds_failed):
            seen = self._choice(visit.finds_failed, [it.name for it in part.stages])
            yield f"once it has failed here, an inspection sees {seen}"
        elif (found := self._chance(visit.finds_failed, FAILURE)) < 1:
            yield f"{share(1 - found)} of inspections miss a hidden failure"
        if (testable := self._chance(visit.testable)) < 1:
            yield f"{share(1 - testable)} of its hidden failures wait for a full test or a renewal"

    def _opportunity(self, part: Component, stage: Stage) -> Iterator[str]:
        if stage.opportunistic != NONE:
            work = part.repairs[stage.opportunistic].name
            yield f"whenever the plant is down{self._least_age(stage.min_age)}: {work}"
