"""A plant's tables, and what their rows stand for."""

import itertools
from collections import Counter
from dataclasses import dataclass, field

from ..causes import CAUSES, Account
from ..components import Component
from ..numbers import Slot
from ..tables import PART, OptionRow, Tables, Unit
from ..values import NONE, Choice, Time


@dataclass
class Layout:
    """The tables, and what their rows stand for.

    A unit's `component` is a place in `names`: first those of the `components`, each followed by its modes, and then
    those of the plant's own units. Each has an owner, which for a mode is its component. The `times` of each are
    consecutive, with a name for each. Those of shutdowns, rotations and shifts come last, from `calendar_time0` on.
    """

    tables: Tables
    components: list[Component] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    owners: list[str] = field(default_factory=list)
    times: list[Time] = field(default_factory=list)
    time_names: list[list[str]] = field(default_factory=list)
    calendar_time0: int = 0
    #: The row of each store, by its name.
    stores: dict[str, int] = field(default_factory=dict)
    #: Once a walk has put its stand-ins for the speeds of ageing in the tables: the slot that each stands for.
    speeds: dict[int, Slot] = field(default_factory=dict)

    @property
    def accounts(self) -> list[Account]:
        return [(name, cause) for name in self.names for cause in CAUSES]

    @property
    def copies(self) -> list[tuple[str, int]]:
        """For each unit, its name and which copy it is, from 0."""
        counters = [itertools.count() for _ in self.names]
        return [(self.names[unit.component], next(counters[unit.component])) for unit in self.tables.units]

    @property
    def unit_names(self) -> list[str]:
        """Copies are numbered."""
        copies = self.copies
        several = {name for name, copy in copies if copy}
        return [f"{name} #{copy + 1}" if name in several else name for name, copy in copies]

    @property
    def time_titles(self) -> list[str]:
        """For each time, how a message names it."""
        owners = zip(self.names, self.time_names, strict=True)
        return [f'the {name} of "{owner}"' for owner, names in owners for name in names]

    def stores_of(self, unit: Unit) -> set[int]:
        """Those that its repairs name."""
        if unit.role != PART:
            return set()
        repairs = self.components[unit.component].repairs
        return {self.stores[repair.uses] for repair in repairs if repair.uses in self.stores}

    @property
    def users(self) -> Counter[int]:
        """For each store, how many units may ask it for a spare."""
        return Counter(store for unit in self.tables.units for store in self.stores_of(unit))

    def open(self, name: str, owner: str) -> Unit:
        """The start of a unit, to which the rows and times that are added next belong."""
        self.names.append(name)
        self.owners.append(owner)
        self.time_names.append([])
        tables = self.tables
        return Unit(
            component=len(self.names) - 1, stage0=len(tables.stages), repair0=len(tables.repairs), time0=len(self.times)
        )

    def add_time(self, time: Time | None, name: str) -> int:
        if time is None:
            return NONE
        self.times.append(time)
        self.time_names[-1].append(name)
        return len(self.times) - 1


def add_choice(options: list[OptionRow], choice: Choice) -> int:
    options.extend(OptionRow(*option, last=i == len(choice)) for i, option in enumerate(choice, 1))
    return len(options) - len(choice)


def add_chance(options: list[OptionRow], choice: Choice, usual: Choice) -> int:
    """`NONE` if it is sure to go the usual way."""
    if choice == usual:
        return NONE
    return add_choice(options, choice)


def or_none(slot: Slot | None) -> int:
    return NONE if slot is None else slot
