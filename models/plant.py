"""A model as components."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from . import features as f
from .blocks import Block, components_of
from .components import Component, own_name
from .declarations import Number, Pieces, Setting, Surveyed, declarations, pieces_in
from .numbers import ONE, ZERO, Numbers, Slot
from .sharing import CommonCause, Crew, SharedUnit, Shutdown, Store, members_of


@dataclass(frozen=True, eq=False)
class Plant(Surveyed):
    root: Annotated[Block, Pieces()]
    crews: Annotated[tuple[Crew, ...], Pieces(f.CREWS)] = ()
    wear_while_down: Annotated[bool, Setting(f.WEAR_WHILE_DOWN)] = False
    cause_only: Annotated[bool, Setting(f.CAUSE_ONLY)] = False
    overrun_waits: Annotated[bool, Setting(f.OVERRUN_WAITS)] = False
    restart: Annotated[bool, Setting(f.RESTART)] = False
    shutdowns: Annotated[tuple[Shutdown, ...], Pieces(f.SHUTDOWNS)] = ()
    setup_cost: Annotated[Slot, Number(f.SETUP_COST)] = ZERO
    common_causes: Annotated[tuple[CommonCause, ...], Pieces(f.COMMON_CAUSES)] = ()
    shared_units: Annotated[tuple[SharedUnit, ...], Pieces(f.SHARED_UNITS)] = ()
    stores: Annotated[tuple[Store, ...], Pieces(f.SPARES)] = ()

    @cached_property
    def components(self) -> list[Component]:
        return components_of(self.root)

    @cached_property
    def components_and_modes(self) -> list[Component]:
        return [part for component in self.components for part in component.with_modes]

    @cached_property
    def owners(self) -> dict[str, tuple[str, str]]:
        """For the full name of each mode, its component's name and its own."""
        return {mode.name: (it.name, own_name(it, mode)) for it in self.components for mode in it.modes}

    @cached_property
    def by_name(self) -> dict[str, Component]:
        return {component.name: component for component in self.components}

    def struck_by(self, cause: CommonCause) -> list[Component]:
        """The components and modes that it fails."""
        return [self.by_name[name].with_modes[place] for name, place in zip(cause.members, cause.parts, strict=True)]

    @cached_property
    def may_idle(self) -> set[str]:
        """The components and modes that stand in a standby block."""
        standby = (block for block in self.root.blocks() if block.kind == "standby")
        return {part.name for block in standby for whole in components_of(block) for part in whole.with_modes}

    @cached_property
    def sizes(self) -> list[Slot]:
        """The whole numbers that shape the state space."""
        return sorted(self.survey.sizes)

    def sizes_in(self, numbers: Numbers) -> dict[Slot, int]:
        """Their values for the first candidate."""
        return {slot: int(numbers.first(slot)) for slot in self.sizes}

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
        return any(not life.memoryless for part in self.components_and_modes for life in part.lives)

    @cached_property
    def has_dates(self) -> bool:
        """Whether some part is tested or worked on by the calendar."""
        return any(part.on_calendar for part in self.components_and_modes)

    @cached_property
    def slots(self) -> list[Slot]:
        """Every number that its behaviour or its cost of work depends on."""
        return sorted(self.survey.slots)

    @cached_property
    def is_one_component(self) -> bool:
        """Whether it is one copy of one component, which may have modes."""
        root, only = self.root, self.root.members[0]
        alone = len(root.members) == 1 and root.need == ONE and root.kind != "network"
        return alone and isinstance(only, Component) and only.count == ONE

    @cached_property
    def lone(self) -> Component | None:
        """The plant's one unit, if it has no other, has no modes and never waits for a crew."""
        if self.is_one_component and not (self.crews or self.components[0].modes):
            return self.components[0]
        return None
