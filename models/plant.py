"""The compiled model: what every solver and the simulator read.

A model holds the shape of a plant and the slot of each number, so one model serves a whole batch of candidates.
Models compare by identity, which makes them cheap keys for the solvers' caches.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from .distributions import FAMILIES
from .numbers import ONE, ZERO, Array, Numbers, Slot

NONE = -1  #: in a choice: no repair
SAME = -1  #: as a repair's `to`: stage and age are kept

#: Why a component is out, or money is spent.
CAUSES = ("breakdown", "shock", "inspection", "planned", "waiting")
BREAKDOWN, SHOCK, INSPECTION, PLANNED, WAITING = range(5)

#: Who is charged, and why: a component and one of `CAUSES`, or a state.
Account = tuple[str, str]


class Time(NamedTuple):
    """A duration: "fixed", or one of `FAMILIES`."""

    family: str
    slots: tuple[Slot, ...]

    @property
    def fixed(self) -> bool:
        return self.family == "fixed"

    @property
    def memoryless(self) -> bool:
        return self.family == "exponential" or self == INSTANT

    def values(self, numbers: Numbers) -> tuple[Array, ...]:
        return tuple(numbers[slot] for slot in self.slots)

    def mean(self, numbers: Numbers) -> Array:
        return numbers[self.slots[0]] if self.fixed else FAMILIES[self.family].mean(*self.values(numbers))


INSTANT = Time("fixed", (ZERO,))


class Option(NamedTuple):
    """One outcome of a choice: a repair (or `NONE`), or a state."""

    target: int
    probability: Slot


Choice = tuple[Option, ...]
NOTHING: Choice = (Option(NONE, ONE),)


@dataclass(frozen=True)
class Repair:
    name: str
    to: int
    takes: Time
    cost: Slot
    age_factor: Slot


@dataclass(frozen=True)
class Inspection:
    """What applies to one stage. Without `every`, none is planned once this stage is known."""

    every: Time | None = None
    takes: Time = INSTANT
    cost: Slot = ZERO
    then: Choice = NOTHING
    online: bool = False


@dataclass(frozen=True)
class Stage:
    name: str
    wear: Time | None
    shock: Time | None
    inspection: Inspection
    opportunistic: int
    min_age: Slot


@dataclass(frozen=True)
class Preventive:
    after: Time
    calendar: bool
    do: Choice


@dataclass(frozen=True, eq=False)
class Component:
    """`first_visit` is set only for inspections on a calendar."""

    name: str
    stages: tuple[Stage, ...]
    repairs: tuple[Repair, ...]
    corrective: Choice
    after_shock: Choice
    preventive: Preventive | None
    first_visit: Slot | None
    hidden: bool
    count: Slot
    attributes: tuple[tuple[str, Slot], ...]

    @cached_property
    def inspected(self) -> bool:
        return any(stage.inspection.every for stage in self.stages)

    @cached_property
    def on_calendar(self) -> bool:
        return self.first_visit is not None or (self.preventive is not None and self.preventive.calendar)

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
        choices = [*self.failure_choices, *([self.preventive.do] if self.preventive else [])]
        choices += [stage.inspection.then for stage in self.stages if self.inspected]
        targets = {option.target for choice in choices for option in choice}
        targets |= {stage.opportunistic for stage in self.stages}
        return [self.repairs[target] for target in sorted(targets - {NONE})]

    @cached_property
    def times(self) -> list[Time]:
        """Every time that can run."""
        times = [time for stage in self.stages for time in (stage.wear, stage.shock, stage.inspection.every)]
        times += [stage.inspection.takes for stage in self.stages if self.inspected]
        times += [repair.takes for repair in self.used_repairs]
        return [time for time in (*times, self.preventive.after if self.preventive else None) if time]

    @cached_property
    def left_alone(self) -> bool:
        """Whether nothing is ever done to it."""
        return not (self.used_repairs or self.inspected)


@dataclass(frozen=True, eq=False)
class Block:
    """A series needs all its members, and has no use for `need`. A block with no members is down."""

    kind: Literal["series", "parallel", "standby"]
    members: tuple["Block | Component", ...]
    need: Slot = ONE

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
    name: str
    size: Slot
    serves: tuple[str, ...]
    priority: bool


@dataclass(frozen=True, eq=False)
class Plant:
    """A model as components."""

    root: Block
    crews: tuple[Crew, ...] = ()
    wear_while_down: bool = False
    cause_only: bool = False
    overrun_waits: bool = False
    restart: bool = False

    @cached_property
    def components(self) -> list[Component]:
        return components_of(self.root)

    @cached_property
    def sizes(self) -> list[Slot]:
        """The whole numbers that shape the state space."""
        counts = [component.count for component in self.components]
        return counts + [block.need for block in self.root.blocks()] + [crew.size for crew in self.crews]

    @property
    def ages(self) -> bool:
        """Whether some part's chance of wearing or failing depends on its age."""
        stages = [stage for component in self.components for stage in component.stages]
        return any(time and not time.memoryless for stage in stages for time in (stage.wear, stage.shock))

    @cached_property
    def slots(self) -> list[Slot]:
        """Every number that its behaviour or its cost of work depends on."""
        slots = set(self.sizes)
        for part in self.components:
            choices = [part.corrective, part.after_shock, *(stage.inspection.then for stage in part.stages)]
            choices += [part.preventive.do] if part.preventive else []
            slots.update(option.probability for choice in choices for option in choice)
            slots.update(slot for time in part.times for slot in time.slots)
            slots.update(slot for stage in part.stages for slot in (stage.inspection.cost, stage.min_age))
            slots.update(slot for repair in part.repairs for slot in (repair.cost, repair.age_factor))
            slots.add(part.first_visit or ZERO)
        return sorted(slots)

    @cached_property
    def lone(self) -> Component | None:
        """The plant's one unit, if it has no other and never waits for a crew."""
        root, only = self.root, self.root.members[0]
        simple = len(root.members) == 1 and root.need == ONE and not self.crews
        return only if simple and isinstance(only, Component) and only.count == ONE else None


@dataclass(frozen=True)
class State:
    name: str
    up: bool
    cost_rate: Slot

    @property
    def accounts(self) -> tuple[Account, Account]:
        return (self.name, "time in state"), (self.name, "leaving state")


@dataclass(frozen=True)
class Transition:
    source: int
    to: Choice
    after: Time
    cost: Slot


@dataclass(frozen=True, eq=False)
class Diagram:
    """A model as states."""

    states: tuple[State, ...]
    transitions: tuple[Transition, ...]
    start: int


@dataclass(frozen=True, eq=False)
class Model:
    """A plant or a diagram, and the money that does not change how it behaves.

    `annuity` turns a cost rate into its present value over the plant's life.
    """

    form: Plant | Diagram
    downtime_cost: Slot = ZERO
    wages: tuple[tuple[str, Slot], ...] = ()
    annuity: Slot | None = None

    @cached_property
    def attributes(self) -> dict[str, list[tuple[Slot, Slot]]]:
        """For each attribute, the count and value of the components that have it."""
        found: dict[str, list[tuple[Slot, Slot]]] = {}
        for component in self.form.components if isinstance(self.form, Plant) else ():
            for name, slot in component.attributes:
                found.setdefault(name, []).append((component.count, slot))
        return found
