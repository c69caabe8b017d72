"""A model in words, and as a tree and a state diagram to draw."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..models import output
from ..models.distributions import FAMILIES
from ..models.errors import ModelError, NotExact
from ..models.numbers import ONE, ZERO, Numbers
from ..models.plant import (
    NEW,
    SAME,
    Block,
    Component,
    Diagram,
    Model,
    Plant,
    Preventive,
    Repair,
    Shutdown,
    Stage,
    State,
    Transition,
    own_name,
)
from ..models.simplify import simplified
from ..models.solvers.chain import Chain, diagram_chain
from ..models.solvers.statespace import small_chain
from ..models.values import NONE, Choice, Time
from .cautions import in_step, lost_dates, odd_life, slips
from .phrases import amount, listed, percent
from .reading.source import Source
from .register_words import component_lines, member_list

_MOST_STATES_DRAWN = 24
#: Of a diagram with more states and transitions than the first number, the second number of each kind is told.
_MOST_ROWS_TOLD = 300
_SAMPLE = 5


class Description:
    """Of the model as the file's own parameters set it."""

    def __init__(self, source: Source) -> None:
        binding = self._binding = source.bind({})
        self._model: Model = binding.model
        self._numbers: Numbers = binding.numbers({}, 1)[0]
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
        return f", costs {self._words.money(self._number(slot))}{per}"

    def _choice(self, choice: Choice, names: list[str]) -> str:
        options = []
        for target, slot in choice:
            name = "nothing" if target == NONE else names[target]
            chance = self._number(slot)
            if chance == 1:
                options.append(name)
            elif chance:
                options.append(f"{name} ({percent(chance)})")
        return " or ".join(options)

    def lines(self) -> list[str]:
        """Sentences, indented by two spaces a level."""
        model = self._model
        if isinstance(model.form, Diagram):
            lines = list(self._diagram(model.form))
        else:
            lines = list(self._plant(model.form))
        if price := self._number(model.downtime_cost):
            lines.append(f"Downtime costs {self._words.money(price)} per {self._unit}.")
        if model.has_output:
            lines.append(self._demand())
        for name, slot in model.wages:
            if wage := self._number(slot):
                lines.append(f"Crew {name} costs {self._words.money(wage)} per {self._unit}.")
            else:
                lines.append(f"Crew {name} is free.")
        if model.life is not None:
            start = "starts new" if model.starts_new else "starts as it is today"
            lines.append(f"The plant {start} and runs for {self._span(model.life)}. {self._discount()}")
        return lines

    def _flow(self, flow: float) -> str:
        return f"{amount(flow)} per {self._unit}"

    def _demand(self) -> str:
        model = self._model
        new = float(output.new_flow(model.form, self._numbers)[0])
        if model.demand is None:
            text = f"The demand is the flow with everything new, {self._flow(new)}."
        else:
            text = f"The demand is {self._flow(self._number(model.demand))}."
            if math.isfinite(new):
                text += f" With everything new the flow is {amount(new)}."
        if price := self._number(model.shortfall_cost):
            text += f" Each unit not met costs {self._words.money(price)}."
        return text

    def _discount(self) -> str:
        if not (decay := self._number(self._model.decay)):
            return "Its costs are not discounted."
        rate = math.expm1(decay * self._words.period[1])
        return f"Each cost is discounted from its date, by {amount(100 * rate)}% a year."

    def cautions(self, *, horizon: bool = False) -> list[str]:
        drift = in_step(self._model.form, self._numbers, self._words, horizon=horizon or self._model.life is not None)
        form = self._model.form
        found = [*slips(form), *lost_dates(form, self._numbers), *odd_life(self._binding, self._words)]
        return [message for _, message in (*found, *filter(None, [drift]))]

    def _diagram(self, diagram: Diagram) -> Iterator[str]:
        names = [state.name for state in diagram.states]
        if len(names) + len(diagram.transitions) > _MOST_ROWS_TOLD:
            yield from self._large_diagram(diagram, names)
            return
        yield f"{len(names)} states, starting in {names[diagram.start]}."
        for index, state in enumerate(diagram.states):
            yield from self._state(state, [move for move in diagram.transitions if move.source == index], names)

    def _large_diagram(self, diagram: Diagram, names: list[str]) -> Iterator[str]:
        up = sum(state.up for state in diagram.states)
        yield (
            f"{len(names):,} states ({up:,} up, {len(names) - up:,} down) and "
            f"{len(diagram.transitions):,} transitions, starting in {names[diagram.start]}."
        )
        left = {move.source for move in diagram.transitions}
        if never_left := [name for index, name in enumerate(names) if index not in left]:
            yield f"Never left: {listed(never_left, _SAMPLE)}."
        early = [move for move in diagram.transitions if move.source < _SAMPLE]
        for index, state in enumerate(diagram.states[:_SAMPLE]):
            moves = [move for move in early if move.source == index]
            yield from self._state(state, moves[:_SAMPLE], names)
            if len(moves) > _SAMPLE:
                yield f"  … and {len(moves) - _SAMPLE:,} more."
        if len(names) > _SAMPLE:
            yield f"… and {len(names) - _SAMPLE:,} more states."

    def _state(self, state: State, moves: list[Transition], names: list[str]) -> Iterator[str]:
        status = "up" if state.up else "down"
        if state.up and state.capacity is not None:
            status += f", delivers {self._flow(self._number(state.capacity))}"
        yield f"{state.name}: {status}{self._cost(state.cost_rate, f' per {self._unit}')}"
        for move in moves:
            yield f"  to {self._choice(move.to, names)} after {self._time(move.after)}{self._cost(move.cost)}"
        if not moves:
            yield "  is never left"

    def _plant(self, plant: Plant) -> Iterator[str]:
        if not plant.is_one_component or plant.crews:
            yield f"The plant needs {self._block(plant.root)}."
        yield from component_lines(self._binding, self._words, self._component)
        for crew in plant.crews:
            order = "by priority, in that order" if crew.priority else "first come, first served"
            yield f"Crew {crew.name}, of {self._number(crew.size):g}, repairs {listed(crew.serves, 20)}: {order}."
        yield from map(self._shutdown, plant.shutdowns)
        if cost := self._number(plant.setup_cost):
            yield f"Each moment at which work is ordered costs {self._words.money(cost)} to set up."
        if not plant.lone and plant.wear_while_down:
            yield "Units go on wearing during a stop."
        elif not plant.lone:
            yield "A stopped unit does not wear."
        if plant.cause_only:
            yield "During a stop, only the repairs that cause it advance."
        if plant.overrun_waits:
            yield "A stop lasts until its opportunistic work is done."
        if plant.restart:
            yield "Every clock starts afresh at each change of state."
        else:
            yield "Every part keeps its age."

    def _shutdown(self, shutdown: Shutdown) -> str:
        when = f"every {self._span(shutdown.every)}"
        if shutdown.first is not None:
            when += f", {self._first_date(shutdown.first)}"
        return f"Shutdown {shutdown.name} comes {when}, takes {self._time(shutdown.takes)}{self._cost(shutdown.cost)}."

    def _first_date(self, slot: int) -> str:
        return f"first after {self._span(slot)}" if self._number(slot) else "first at once"

    def _block(self, node: Block | Component) -> str:
        if isinstance(node, Component):
            if node.count == ONE:
                return node.name
            return f"{self._number(node.count):g} × {node.name}"
        members = member_list(self._binding, node.members, self._block)
        if node.kind == "series":
            return f"all of ({members})"
        if node.kind == "standby":
            members += ", the rest on cold standby"
        if node.rotate is not None:
            members += f", changing over every {self._span(node.rotate)}"
        return f"{self._number(node.need):g} of ({members})"

    def _component(self, whole: Component) -> Iterator[str]:
        facts = [f"{name} {self._words.number(name, self._number(slot))}" for name, slot in whole.attributes]
        if whole.capacity is not None:
            facts.append(f"delivers {self._flow(self._number(whole.capacity))}")
        yield ", ".join([self._block(whole), *facts])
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

    def _life(self, part: Component) -> Iterator[str]:
        names = [repair.name for repair in part.repairs]
        outcomes = [*(f"wears to {stage.name}" for stage in part.stages[1:]), "fails"]
        for stage, outcome in zip(part.stages, outcomes, strict=True):
            indent = ""
            if len(part.stages) > 1:
                yield f"in {stage.name}:"
                indent = "  "
            yield from (indent + line for line in self._stage(part, stage, outcome))
        if part.failure_choices:
            when = "once an inspection finds a failure" if part.hidden else "on failure"
            work = self._choice(part.corrective, names).replace("nothing", "it stays failed")
            if part.after_shock != part.corrective:
                work += f"; after a shock: {self._choice(part.after_shock, names)}"
            yield f"{when}: {work}"

    def _plans(self, part: Component) -> Iterator[str]:
        """Its planned work, and how it stands today."""
        names = [repair.name for repair in part.repairs]
        if planned := part.planned:
            when = " or ".join(map(self._due, planned)) + ", whichever comes first" * (len(planned) > 1)
            deferred = ", once that would not take the plant down" * planned[0].defer
            yield f"{when}: {self._choice(planned[0].do, names)}{deferred}"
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
        if len(part.stages) > 1:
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
        if stage.wear:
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
        yield from self._opportunity(part, stage)

    def _opportunity(self, part: Component, stage: Stage) -> Iterator[str]:
        if stage.opportunistic != NONE:
            work = part.repairs[stage.opportunistic].name
            yield f"whenever the plant is down{self._least_age(stage.min_age)}: {work}"

    def structure(self) -> dict[str, Any] | None:
        """Blocks as {kind, need, members} and components as {name, count}."""

        def tree(node: Block | Component) -> dict[str, Any]:
            if isinstance(node, Component):
                return {"name": node.name, "count": int(self._number(node.count))}
            return {"kind": node.kind, "need": int(self._number(node.need)), "members": list(map(tree, node.members))}

        if isinstance(self._model.form, Plant):
            return tree(self._model.form.root)
        return None

    def states(self) -> dict[str, Any] | None:
        """The states as {name, up} and their transitions as {from, to, after, probability}, if there are few."""
        _, form = next(simplified(self._model.form, self._numbers))
        found: tuple[Chain, list[str]] | None
        try:
            if isinstance(form, Diagram):
                found = diagram_chain(form)
            else:
                found = small_chain(form, self._numbers, _MOST_STATES_DRAWN)
        except (ModelError, NotExact):
            return None
        if found is None or len(found[1]) > _MOST_STATES_DRAWN:
            return None
        chain, names = found
        moves = [
            {"from": source, "to": target, "after": self._time(chain.times[time]), "probability": self._number(chance)}
            for source, (target, time, chance, *_) in zip(chain.source.tolist(), chain.edges.tolist(), strict=True)
        ]
        return {
            "states": [{"name": n, "up": up} for n, up in zip(names, chain.up.tolist(), strict=True)],
            "transitions": moves,
        }
