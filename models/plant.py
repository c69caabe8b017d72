"""The compiled model: what every solver and the simulator read.

A model holds the shape of a plant and the slot of each number, so one model serves a whole batch of candidates.
Models compare by identity, which makes them cheap keys for the solvers' caches.
Every field declares its feature: see `declarations.py`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, Literal

from . import features as f
from .declarations import (
    Amount,
    Clock,
    Duration,
    Label,
    Members,
    Number,
    OneRepair,
    Outcomes,
    Pieces,
    Repairs,
    Setting,
    Size,
    Survey,
    Surveyed,
    Word,
    declarations,
    pieces_in,
    survey_into,
)
from .numbers import ONE, ZERO, Slot
from .values import INSTANT, NONE, NOTHING, Choice, Time

SAME = -1  #: as a repair's `to`: stage and age are kept

#: Why a unit is out, or money is spent. A unit's state holds one of these.
UNIT_CAUSES = ("breakdown", "shock", "inspection", "planned")
#: Downtime is also put down to what follows from the states of all units.
CAUSES = (*UNIT_CAUSES, "waiting")
BREAKDOWN, SUDDEN_FAILURE, INSPECTION, PLANNED, WAITING = range(len(CAUSES))

#: Who is charged, and why: a component and one of `CAUSES`, or a state.
Account = tuple[str, str]


@dataclass(frozen=True)
class Repair:
    name: Annotated[str, Label()]
    to: Annotated[int, Setting(f.REPAIR_TO, 0)]
    takes: Annotated[Time, Duration(f.REPAIR_TIME)]
    cost: Annotated[Slot, Amount(f.REPAIR_COST)]
    age_factor: Annotated[Slot, Number(f.REPAIR_AGE, ONE, special=(ONE, ZERO))]


@dataclass(frozen=True)
class Inspection:
    """What applies to one stage. Without `every`, none is planned once this stage is known."""

    every: Annotated[Time | None, Clock(f.INSPECTION)] = None
    takes: Annotated[Time, Duration(f.INSPECTION_TIME)] = INSTANT
    cost: Annotated[Slot, Amount(f.INSPECTION_COST)] = ZERO
    then: Annotated[Choice, Repairs(f.INSPECTION_THEN)] = NOTHING
    online: Annotated[bool, Setting(f.INSPECTION_ONLINE)] = False


def _live_min_age(stage: "Stage") -> Slot:
    return ZERO if stage.opportunistic == NONE else stage.min_age


@dataclass(frozen=True)
class Stage:
    name: Annotated[str, Label()]
    wear: Annotated[Time | None, Clock(f.WEAR)]
    shock: Annotated[Time | None, Clock(f.SHOCK)]
    inspection: Annotated[Inspection, Pieces()]
    opportunistic: Annotated[int, OneRepair(f.OPPORTUNISTIC)]
    min_age: Annotated[Slot, Number(f.OPPORTUNISTIC_AGE, live=_live_min_age)]


@dataclass(frozen=True)
class Preventive:
    after: Annotated[Time, Clock(f.PREVENTIVE, essential=True)]
    calendar: Annotated[bool, Setting(f.PREVENTIVE_CALENDAR)]
    do: Annotated[Choice, Repairs(f.PREVENTIVE)]


def _live_stages(component: "Component") -> tuple[Stage, ...]:
    if component.inspected:
        return component.stages
    return tuple(replace(stage, inspection=Inspection()) for stage in component.stages)


def _live_repairs(component: "Component") -> tuple[Repair, ...]:
    return tuple(component.used_repairs)


def _live_corrective(component: "Component") -> Choice:
    return component.corrective if component.stages[-1].wear else NOTHING


def _live_after_shock(component: "Component") -> Choice:
    return component.after_shock if any(stage.shock for stage in component.stages) else NOTHING


@dataclass(frozen=True, eq=False)
class Component(Surveyed):
    """`first_inspection` is set only for inspections on a calendar.

    A `count` stays a number even where it is one, so that a search over counts keeps its candidates in one batch.
    """

    name: Annotated[str, Label()]
    stages: Annotated[tuple[Stage, ...], Pieces(f.STAGES, 1, live=_live_stages)]
    repairs: Annotated[tuple[Repair, ...], Pieces(live=_live_repairs)]
    corrective: Annotated[Choice, Repairs(f.CORRECTIVE, live=_live_corrective)]
    after_shock: Annotated[Choice, Repairs(f.AFTER_SHOCK, live=_live_after_shock)]
    preventive: Annotated[Preventive | None, Pieces()]
    first_inspection: Annotated[Slot | None, Amount(f.INSPECTION_CALENDAR, None)]
    hidden: Annotated[bool, Setting(f.HIDDEN)]
    count: Annotated[Slot, Size(f.COUNT)]
    attributes: Annotated[tuple[tuple[str, Slot], ...], Label()]

    @property
    def title(self) -> str:
        return f'"{self.name}"'

    @cached_property
    def inspected(self) -> bool:
        return any(stage.inspection.every for stage in self.stages)

    @cached_property
    def on_calendar(self) -> bool:
        return self.first_inspection is not None or (self.preventive is not None and self.preventive.calendar)

    @cached_property
    def opportunistic(self) -> bool:
        return any(stage.opportunistic != NONE for stage in self.stages)

    @cached_property
    def failure_choices(self) -> list[Choice]:
        """The choices that a failure can lead to."""
        choices = [self.corrective] if self.stages[-1].wear else []
        return choices + ([self.after_shock] if any(stage.shock for stage in self.stages) else [])

    @cached_property
    def used_repairs(self) -> list[Repair]:
        """The repairs that something can order."""
        ordered = survey_into(Survey(), self, self.title, skip=["repairs"]).repairs
        return [self.repairs[place] for place in sorted(ordered)]

    @cached_property
    def left_alone(self) -> bool:
        """Whether nothing is ever done to it."""
        return not (self.used_repairs or self.inspected)


_KINDS_OF_BLOCK = {"series": None, "parallel": f.PARALLEL, "standby": f.STANDBY}


@dataclass(frozen=True, eq=False)
class Block:
    """A series needs all its members, and has no use for `need`. A block with no members is down."""

    kind: Annotated[Literal["series", "parallel", "standby"], Word(words=_KINDS_OF_BLOCK)]
    members: Annotated[tuple["Block | Component", ...], Pieces()]
    need: Annotated[Slot, Size(f.NEED, special=(ONE,))] = ONE

    def blocks(self) -> Iterator["Block"]:
        """This block and all below it, parents first."""
        yield self
        for member in self.members:
            if isinstance(member, Block):
                yield from member.blocks()


def components_of(node: Block | Component) -> list[Component]:
    """The components at or below a node, in the order written."""
    if isinstance(node, Component):
        return [node]
    return [component for member in node.members for component in components_of(member)]


@dataclass(frozen=True)
class Crew:
    name: Annotated[str, Label()]
    size: Annotated[Slot, Size(f.CREWS)]
    serves: Annotated[tuple[str, ...], Members()]
    priority: Annotated[bool, Setting(f.CREW_PRIORITY)]


def members_of(thing: Any) -> set[str]:
    """The names of the components that share this piece of the model; none if it is not a shared thing."""
    kind: type = type(thing)
    lists = [getattr(thing, name) for name, declared in declarations(kind).items() if isinstance(declared, Members)]
    return set().union(*lists)


@dataclass(frozen=True, eq=False)
class Plant(Surveyed):
    """A model as components."""

    root: Annotated[Block, Pieces()]
    crews: Annotated[tuple[Crew, ...], Pieces(f.CREWS)] = ()
    wear_while_down: Annotated[bool, Setting(f.WEAR_WHILE_DOWN)] = False
    cause_only: Annotated[bool, Setting(f.CAUSE_ONLY)] = False
    overrun_waits: Annotated[bool, Setting(f.OVERRUN_WAITS)] = False
    restart: Annotated[bool, Setting(f.RESTART)] = False

    @cached_property
    def components(self) -> list[Component]:
        return components_of(self.root)

    @cached_property
    def sizes(self) -> list[Slot]:
        """The whole numbers that shape the state space."""
        return sorted(self.survey.sizes)

    @cached_property
    def shared(self) -> dict[str, tuple[Any, ...]]:
        """The things that components share, such as crews, by the field that holds them."""
        kind: type = type(self)
        held = {
            name: pieces_in(getattr(self, name)) for name, it in declarations(kind).items() if isinstance(it, Pieces)
        }
        return {name: things for name, things in held.items() if any(map(members_of, things))}

    @property
    def ages(self) -> bool:
        """Whether some part's chance of wearing or failing depends on its age."""
        stages = [stage for component in self.components for stage in component.stages]
        return any(time and not time.memoryless for stage in stages for time in (stage.wear, stage.shock))

    @cached_property
    def slots(self) -> list[Slot]:
        """Every number that its behaviour or its cost of work depends on."""
        return sorted(self.survey.slots)

    @cached_property
    def lone(self) -> Component | None:
        """The plant's one unit, if it has no other and never waits for a crew."""
        root, only = self.root, self.root.members[0]
        simple = len(root.members) == 1 and root.need == ONE and not self.crews
        return only if simple and isinstance(only, Component) and only.count == ONE else None


@dataclass(frozen=True)
class State:
    name: Annotated[str, Label()]
    up: Annotated[bool, Setting(f.STATES)]
    cost_rate: Annotated[Slot, Amount(f.STATE_COST)]

    @property
    def accounts(self) -> tuple[Account, Account]:
        return (self.name, "time in state"), (self.name, "leaving state")


@dataclass(frozen=True)
class Transition:
    source: Annotated[int, Setting(f.STATES, 0)]
    to: Annotated[Choice, Outcomes(f.STATES)]
    after: Annotated[Time, Clock(f.STATES, essential=True)]
    cost: Annotated[Slot, Amount(f.TRANSITION_COST)]


@dataclass(frozen=True, eq=False)
class Diagram(Surveyed):
    """A model as states."""

    states: Annotated[tuple[State, ...], Pieces(f.STATES)]
    transitions: Annotated[tuple[Transition, ...], Pieces()]
    start: Annotated[int, Setting(f.STATES, 0)]


@dataclass(frozen=True, eq=False)
class Model(Surveyed):
    """A plant or a diagram, and the money that does not change how it behaves.

    Costs within the `life` are discounted at the rate `decay`: see `discounting.py`. The `form` has its own survey,
    taken once it is simplified.
    """

    form: Annotated[Plant | Diagram, Pieces(live=lambda model: None)]
    downtime_cost: Annotated[Slot, Amount(f.DOWNTIME_COST)] = ZERO
    wages: Annotated[tuple[tuple[str, Slot], ...], Setting(f.WAGES, ())] = ()
    life: Annotated[Slot | None, Amount(f.LIFE_CYCLE, None)] = None
    decay: Annotated[Slot, Amount(f.DISCOUNT)] = ZERO

    @cached_property
    def attributes(self) -> dict[str, list[tuple[Slot, Slot]]]:
        """For each attribute, the count and value of the components that have it."""
        found: dict[str, list[tuple[Slot, Slot]]] = {}
        for component in self.form.components if isinstance(self.form, Plant) else ():
            for name, slot in component.attributes:
                found.setdefault(name, []).append((component.count, slot))
        return found
