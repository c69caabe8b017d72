"""Lays a plant out as the tables of `tables.py`."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import or_

from . import ranks
from .numbers import ZERO, Slot
from .plant import CAUSES, FIRST_STAGE, SAME, Account, Block, Component, Plant, Repair, Shutdown
from .tables import (
    AGEING,
    ALL_CLOCKS,
    DATE,
    DUE,
    INSPECT,
    PREVENTIVE,
    ROTATION,
    SHOCK,
    SHUTDOWN_DATES,
    WEAR,
    WORK,
    BlockRow,
    CrewRow,
    OptionRow,
    RepairRow,
    StageRow,
    System,
    Tables,
    Unit,
    WorkRow,
)
from .values import INSTANT, NONE, Choice, Time


@dataclass
class Layout:
    """The tables, and what their rows stand for.

    A unit's `component` is a place in `names`: first those of the `components`, each followed by its modes, and then
    those of the plant's calendars. Each has an owner, which for a mode is its component. The `times` of each are
    consecutive, with a name for each.
    """

    tables: Tables
    components: list[Component] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    owners: list[str] = field(default_factory=list)
    times: list[Time] = field(default_factory=list)
    time_names: list[list[str]] = field(default_factory=list)

    @property
    def accounts(self) -> list[Account]:
        return [(name, cause) for name in self.names for cause in CAUSES]

    @property
    def copies(self) -> list[tuple[str, int]]:
        """For each unit, its name and which copy it is, from 0."""
        counters = [itertools.count() for _ in self.names]
        return [(self.names[unit.component], next(counters[unit.component])) for unit in self.tables.units]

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


def lay_out(plant: Plant, sizes: dict[Slot, int], precedence: Sequence[int] = ()) -> Layout:
    """The tables of a plant with these counts, needs and crew sizes, and its shutdowns in this order."""
    system = System(plant.wear_while_down, plant.cause_only, plant.overrun_waits, plant.restart)
    system.opportunistic = any(part.opportunistic for part in plant.components_and_modes)
    system.has_shutdowns = bool(plant.shutdowns)
    system.setup_cost = plant.setup_cost
    layout = Layout(Tables.of(system))
    tables, rotations = layout.tables, list[tuple[int, Slot]]()
    _add_block(layout, plant.root, NONE, sizes, rotations)
    _add_crews(layout, plant, sizes)
    for place in precedence or range(len(plant.shutdowns)):
        _add_shutdown(layout, plant.shutdowns[place], place)
    for block, every in rotations:
        rotation = _add_calendar(layout, "rotation", every, every)
        rotation.role, rotation.date_rank, rotation.block = ROTATION, ranks.ROTATION, block
    streams = 0
    for unit in tables.units:
        unit.stream0 = streams
        streams += len(layout.time_names[unit.component])
    system.work_may_wait = any(unit.clocks >> DUE & 1 for unit in tables.units)
    tables.touched.extend([0] * len(tables.units))
    return layout


def _add_crews(layout: Layout, plant: Plant, sizes: dict[Slot, int]) -> None:
    tables = layout.tables
    for index, crew in enumerate(plant.crews):
        tables.crews.append(CrewRow(sizes[crew.size], len(tables.queue), pre_empts=crew.priority or plant.cause_only))
        priorities = {name: place if crew.priority else 0 for place, name in enumerate(crew.serves)}
        for unit in tables.units:
            if (priority := priorities.get(layout.owners[unit.component])) is not None:
                unit.crew, unit.priority = index, priority
                tables.queue.append(0)


def _add_block(
    layout: Layout, block: Block, parent: int, sizes: dict[Slot, int], rotations: list[tuple[int, Slot]]
) -> int:
    """Returns it as a member."""
    tables = layout.tables
    index, row = len(tables.blocks), BlockRow(parent, series=block.kind == "series", standby=block.kind == "standby")
    tables.blocks.append(row)
    members: list[int] = []
    for member in block.members:
        if isinstance(member, Block):
            members.append(_add_block(layout, member, index, sizes, rotations))
        elif count := sizes[member.count]:
            parts = [_add_part(layout, part, member) for part in member.with_modes]
            members += [_add_copy(tables, member, parts, index) for _ in range(count)]
    _fill(tables, row, members, len(members) if row.series else sizes[block.need])
    if block.rotate is not None and members:
        rotations.append((index, block.rotate))
    return -1 - index


def _fill(tables: Tables, block: BlockRow, members: Sequence[int], need: int) -> None:
    block.need = max(1, need)
    block.member0, block.member1 = len(tables.members), len(tables.members) + len(members)
    tables.members.extend(members)


def _add_copy(tables: Tables, component: Component, parts: list[Unit], block: int) -> int:
    """Adds the units of one copy, in a block of their own if it has modes, and returns it as a member."""
    peers = range(len(tables.units), len(tables.units) + len(parts))
    member = peers.start
    if component.modes:
        row = BlockRow(block, series=True, of_modes=True, capacity=_or_none(component.capacity))
        _fill(tables, row, peers, len(peers))
        block = len(tables.blocks)
        member = -1 - block
        tables.blocks.append(row)
    for part in parts:
        tables.units.append(replace(part, block=block, peer0=peers.start, peer1=peers.stop, has_peers=len(parts) > 1))
    return member


def add_choice(options: list[OptionRow], choice: Choice) -> int:
    options.extend(OptionRow(*option, last=i == len(choice)) for i, option in enumerate(choice, 1))
    return len(options) - len(choice)


def _or_none(slot: Slot | None) -> int:
    return NONE if slot is None else slot


def _clock_set(present: dict[int, object]) -> int:
    return sum(1 << clock for clock, there in present.items() if there)


def _add_part(layout: Layout, part: Component, whole: Component) -> Unit:
    """Adds the rows that all copies of a component or mode share, and gives the unit that each is a copy of."""
    tables, unit = layout.tables, layout.open(part.name, whole.name)
    layout.components.append(part)
    unit.stages, unit.hidden = len(part.stages), part.hidden
    unit.corrective = add_choice(tables.options, part.corrective)
    unit.after_shock = add_choice(tables.options, part.after_shock)
    unit.first_inspection = _or_none(part.first_inspection)
    _add_planned(layout, unit, part)
    _add_stages(layout, unit, part)
    for repair in part.repairs:
        to, reach = _extent(repair, whole.with_modes.index(part), len(whole.modes))
        takes = layout.add_time(repair.takes, f'repair "{repair.name}"')
        tables.repairs.append(RepairRow(to, takes, repair.cost, repair.age_factor, reach))
    unit.start, unit.start_known = add_choice(tables.options, part.start.stage), part.start.known
    unit.start_age = part.start.age if part.minds_age else ZERO
    may_wait = unit.defers or (unit.start_age != ZERO and unit.due_age != NONE)
    if may_wait or len(part.start.stage) > 1:
        unit.at_once = layout.add_time(INSTANT, "no time")
    unit.dated = _clock_set({DATE: unit.date != NONE, INSPECT: part.first_inspection is not None})
    while_running = reduce(or_, (row.running for row in tables.stages[unit.stage0 :])) & ALL_CLOCKS
    unit.clocks = _clock_set({WORK: True, DUE: may_wait, INSPECT: part.inspected}) | while_running | unit.dated
    return unit


def _add_planned(layout: Layout, unit: Unit, part: Component) -> None:
    for work in part.planned:
        unit.preventive_do, unit.defers = add_choice(layout.tables.options, work.do), work.defer
        if work.calendar:
            unit.date = layout.add_time(work.after, "calendar interval")
            unit.first_date = work.after.slots[0] if work.first is None else work.first
        else:
            unit.preventive = layout.add_time(work.after, "preventive interval")
            unit.due_age = work.after.slots[0] if work.after.fixed else NONE


def _add_stages(layout: Layout, unit: Unit, part: Component) -> None:
    intervals = [stage.inspection.every for stage in part.stages]
    usual_capacity = None if part.modes else part.capacity
    for stage in part.stages:
        inspection, where = stage.inspection, f" in {stage.name}" if len(part.stages) > 1 else ""
        row = StageRow(
            running=AGEING | _clock_set({WEAR: stage.wear, SHOCK: stage.shock, PREVENTIVE: unit.preventive != NONE}),
            wear=layout.add_time(stage.wear, f"wear{where}"),
            shock=layout.add_time(stage.shock, f"shock time{where}"),
            every=layout.add_time(inspection.every, f"inspection interval{where}"),
            takes=layout.add_time(inspection.takes, f"inspection time{where}"),
            cost=inspection.cost,
            then=add_choice(layout.tables.options, inspection.then),
            online=inspection.online,
            instant=inspection.takes == INSTANT,
            opportunistic=stage.opportunistic,
            min_age=stage.min_age,
            known_as=intervals.index(inspection.every),
            capacity=_or_none(usual_capacity if stage.capacity is None else stage.capacity),
        )
        layout.tables.stages.append(row)


def _extent(repair: Repair, place: int, modes: int) -> tuple[int, int]:
    """A repair's `to` and its `reach`, for the unit at this place among its peers. Place 0 is the component's own."""
    if not modes:
        return repair.to, 0
    every_mode = set(range(1, modes + 1))
    renewed = {mode + 1 for mode in repair.renews}
    acted_on = {place} if place else every_mode
    restarted = renewed if repair.to == SAME else renewed | acted_on
    if restarted >= every_mode:
        renewed.add(0)
    to = 0 if place in renewed else repair.to
    return to, sum(1 << peer for peer in (renewed | acted_on) - {place})


def _add_calendar(layout: Layout, name: str, every: Slot, first: Slot) -> Unit:
    tables, unit = layout.tables, layout.open(name, name)
    unit.date, unit.first_date = layout.add_time(Time("fixed", (every,)), "interval"), first
    unit.dated = 1 << DATE
    unit.clocks = 1 << WORK | unit.dated
    unit.start = add_choice(tables.options, FIRST_STAGE)
    tables.stages.append(StageRow())
    tables.units.append(unit)
    return unit


def _add_shutdown(layout: Layout, shutdown: Shutdown, place: int) -> None:
    """Its length and its cost are held as those of a repair."""
    tables = layout.tables
    work0 = len(tables.works)
    for u, part in enumerate(tables.units):
        works = layout.components[part.component].shutdown_work if part.component < len(layout.components) else ()
        tables.works.extend(WorkRow(u, it.do, it.nth, it.min_age) for it in works if it.shutdown == place)
    first = shutdown.every if shutdown.first is None else shutdown.first
    unit = _add_calendar(layout, shutdown.name, shutdown.every, first)
    unit.role, unit.date_rank = SHUTDOWN_DATES, ranks.SHUTDOWN
    unit.work0, unit.work1 = work0, len(tables.works)
    if shutdown.takes == INSTANT:
        unit.work_rank = ranks.LAST
    tables.repairs.append(RepairRow(takes=layout.add_time(shutdown.takes, "length"), cost=shutdown.cost))
