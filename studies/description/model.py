"""A model in words, and as a tree and a state diagram to draw."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from ...models import output
from ...models.blocks import IN, OUT, Block, components_of
from ...models.components import Component
from ...models.decisions.task import Task
from ...models.diagram import Diagram, State, Transition
from ...models.errors import ModelError, NotExact
from ...models.plant import Plant
from ...models.sharing import CommonCause, Hours, Shutdown, Store
from ...models.simplify import simplified
from ...models.solvers.chains.chain import Chain, diagram_chain
from ...models.solvers.chains.statespace import small_chain
from .. import limits
from ..phrases import amount, clock, listed, share, spans
from ..units import DAYS, MONTHS
from .cautions import in_step, lost_work, odd_life, slips
from .components import ComponentWords
from .cycles import cycle_cautions
from .register import component_lines, member_list

#: Of a large diagram, so many states and so many transitions are told.
_SAMPLE = 5
_MOST_LINKS_TOLD = 40


class Description(ComponentWords):
    """Of the model as the file's own parameters set it."""

    def lines(self) -> list[str]:
        """Sentences, indented by two spaces a level."""
        model = self._model
        if isinstance(model.form, Diagram):
            lines = list(self._diagram(model.form))
        else:
            lines = list(self._plant(model.form))
        if price := self._number(model.downtime_cost):
            cycle = self._cycle(model.downtime_cost, self._words.money)
            lines.append(f"Downtime costs {self._words.money(price)} per {self._unit}{cycle}.")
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

    def _demand(self) -> str:
        model = self._model
        new = float(output.new_flow(model.form, self._numbers)[0])
        if model.demand is None:
            text = f"The demand is the flow with everything new, {self._flow(new)}."
        else:
            text = f"The demand is {self._flow(self._number(model.demand))}{self._cycle(model.demand, amount)}."
            if math.isfinite(new):
                text += f" With everything new the flow is {amount(new)}."
        if price := self._number(model.shortfall_cost):
            cycle = self._cycle(model.shortfall_cost, self._words.money)
            text += f" Each unit not met costs {self._words.money(price)}{cycle}."
        return text

    def _discount(self) -> str:
        if not (decay := self._number(self._model.decay)):
            return "Its costs are not discounted."
        rate = math.expm1(decay * self._words.period.length)
        return f"Each cost is discounted from its date, by {amount(100 * rate)}% a year."

    def cautions(self, *, horizon: bool = False, tasks: Collection[Task] = ()) -> list[str]:
        drift = in_step(self._model.form, self._numbers, self._words, horizon=horizon or self._model.life is not None)
        form = self._model.form
        found = [*slips(form, tasks), *lost_work(form, self._numbers), *odd_life(self._binding, self._words)]
        found += cycle_cautions(self._binding)
        return [message for _, message in (*found, *filter(None, [drift]))]

    def _diagram(self, diagram: Diagram) -> Iterator[str]:
        names = [state.name for state in diagram.states]
        if len(names) + len(diagram.transitions) > limits.TOLD_ROWS:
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
        if shared := [name for unit in plant.shared_units for name in unit.members]:
            yield f"The same unit in each of its places: {listed(shared, 20)}."
        yield from component_lines(self._binding, self._words, self._component)
        for crew in plant.crews:
            order = "by priority, in that order" if crew.priority else "first come, first served"
            yield f"Crew {crew.name}, of {self._number(crew.size):g}, repairs {listed(crew.serves, 20)}: {order}."
            if crew.hours:
                yield f"  It works {self._hours(crew.hours)}."
        yield from map(self._store, plant.stores)
        yield from (self._common_cause(plant, cause) for cause in plant.common_causes)
        yield from map(self._shutdown, plant.shutdowns)
        if cost := self._number(plant.setup_cost):
            cycle = self._cycle(plant.setup_cost, self._words.money)
            yield f"Each moment at which work is ordered costs {self._words.money(cost)} to set up{cycle}."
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

    def _hours(self, hours: Hours) -> str:
        opens, lasts = (24 * self._number(slot) / self._number(hours.day) for slot in (hours.opens, hours.lasts))
        when = ["all day" if opens == 0 and lasts == 24 else f"from {clock(opens)} to {clock(opens + lasts)}"]
        if opens + lasts > 24:
            when[0] += " the next day"
        if len(hours.days) < len(DAYS):
            when.append(f"on {spans(hours.days, DAYS)}")
        if len(hours.months) < len(MONTHS):
            when.append(f"in {spans(hours.months, MONTHS)}")
        return ", ".join(when)

    def _store(self, store: Store) -> str:
        stock, level, size = (self._number(slot) for slot in (store.stock, store.reorder_at, store.order_size))
        when = (
            "a repair finds none there or coming for it"
            if level < 0
            else f"those free or on order fall to {level:,.0f}"
        )
        text = f"The store of {store.name} starts with {stock:,.0f}, and orders {size:,.0f} whenever {when}."
        text += f" An order takes {self._time(store.lead_time)}{self._cost(store.order_cost)}."
        if rate := self._number(store.holding_cost):
            text += f" Each spare on the shelf costs {self._words.money(rate)} per {self._unit}."
        return text

    def _shutdown(self, shutdown: Shutdown) -> str:
        when = f"every {self._span(shutdown.every)}"
        if shutdown.first is not None:
            when += f", {self._first_date(shutdown.first)}"
        return f"Shutdown {shutdown.name} comes {when}, takes {self._time(shutdown.takes)}{self._cost(shutdown.cost)}."

    def _common_cause(self, plant: Plant, cause: CommonCause) -> str:
        parts = plant.struck_by(cause)
        counts = [plant.by_name[name].count for name in cause.members]
        members = listed([self._counted(replace(it, count=n)) for it, n in zip(parts, counts, strict=True)], 20)
        text = f"Common cause {cause.name} fails {members} together, every {self._time(cause.after)}"
        if cause.shock or not (life := parts[0].stages[0].wear) or not (rate := self._number(life.slots[0])):
            return f"{text}, beside their own failures."
        common = self._number(cause.after.slots[0]) / rate
        shown = self._chance(parts[0].diagnosed)
        if not 0 < shown < 1:
            return f"{text}: {share(common)} of each one's failures."
        of_shown = common * self._chance(cause.diagnosed) / shown
        of_hidden = common * (1 - self._chance(cause.diagnosed)) / (1 - shown)
        return f"{text}: {share(of_hidden)} of each one's hidden failures, and {share(of_shown)} of those that show."

    def _block(self, node: Block | Component) -> str:
        if isinstance(node, Component):
            return self._counted(node)
        if node.kind == "network":
            return self._network(node)
        members = member_list(self._binding, node.members, self._block)
        if node.kind == "series":
            return f"all of ({members})"
        if node.kind == "standby":
            members += f", the rest on {'warm' if self._is_warm(node) else 'cold'} standby"
        if not node.switch_back:
            members += ", with no switching back"
        if node.rotate is not None:
            members += f", changing over every {self._span(node.rotate)}"
        if speeds := [f"{amount(self._number(load.speed))} times as fast with {load.working}" for load in node.loads]:
            members += f", ageing {listed(speeds, 20)} working"
        return f"{self._number(node.need):g} of ({members})"

    def _network(self, network: Block) -> str:
        if len(network.links) > _MOST_LINKS_TOLD:
            return f"a path through a network of {len(network.members):,} members and {len(network.links):,} links"
        names = {IN: "in", OUT: "out"} | dict(enumerate(map(self._block, network.members)))
        heads: dict[int, list[str]] = {}
        for tail, head in network.links:
            heads.setdefault(tail, []).append(names[head])
        links = [f"{names[tail]} to {', '.join(targets)}" for tail, targets in heads.items()]
        return f"a path through ({'; '.join(links)})"

    def structure(self) -> dict[str, Any] | None:
        """Blocks as {kind, need, members} and components as {name, count}, each with any marks that apply."""
        plant = self._model.form
        if not isinstance(plant, Plant):
            return None
        shared = {name for unit in plant.shared_units for name in unit.members}
        causes: dict[str, list[str]] = {}
        for cause in plant.common_causes:
            for name in cause.members:
                causes.setdefault(name, []).append(cause.name)

        def tree(node: Block | Component) -> dict[str, Any]:
            found: dict[str, Any]
            if isinstance(node, Component):
                found = {"name": node.name, "count": int(self._number(node.count))}
                marks = {"shared": node.name in shared, "causes": causes.get(node.name)}
            else:
                found = {"kind": node.kind, "need": int(self._number(node.need)), "members": [*map(tree, node.members)]}
                marks = {"warm": self._is_warm(node), "shares_load": bool(node.loads)}
                if 0 < len(node.links) <= limits.DRAWN_LINKS:
                    found["links"] = [*map(list, node.links)]
            return found | {key: mark for key, mark in marks.items() if mark}

        return tree(plant.root)

    def _is_warm(self, block: Block) -> bool:
        parts = (part for whole in components_of(block) for part in whole.with_modes)
        return block.kind == "standby" and any(self._number(part.idle_wear) for part in parts)

    def states(self) -> dict[str, Any] | None:
        """The states as {name, up} and their transitions as {from, to, after, probability}, if there are few."""
        _, form = next(simplified(self._model.form, self._numbers))
        found: tuple[Chain, list[str]] | None
        try:
            if isinstance(form, Diagram):
                found = diagram_chain(form)
            else:
                found = small_chain(form, self._numbers, limits.DRAWN_STATES)
        except (ModelError, NotExact):
            return None
        if found is None or len(found[1]) > limits.DRAWN_STATES:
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
