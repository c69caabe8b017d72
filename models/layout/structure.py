"""The rows of the blocks, and the units in them."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..blocks import IN, OUT, Block
from ..components import Component
from ..numbers import ONE, Slot
from ..plant import Plant
from ..rules.networks import FIRST_ENTRY, SINK, SOURCE
from ..sharing import CommonCause
from ..tables import Arc, BlockRow, Tables, Unit, Vertex
from ..values import NONE
from .parts import add_part
from .plant_wide import add_duty
from .rows import Layout, or_none


class Structure:
    """Lays a plant's structure out. `rotations` lists the blocks that rotate, each with its interval.

    The blocks that are written come first, parents before members, and then those that hold one copy each.
    """

    def __init__(self, layout: Layout, plant: Plant, sizes: dict[Slot, int]) -> None:
        self._layout = layout
        self._tables = layout.tables
        self._sizes = sizes
        self._shared = {name for unit in plant.shared_units for name in unit.members}
        self._copies: dict[str, list[int]] = {}
        self._causes: dict[str, dict[int, list[CommonCause]]] = {}
        for cause in plant.common_causes:
            for name, place in zip(cause.members, cause.parts, strict=True):
                self._causes.setdefault(name, {}).setdefault(place, []).append(cause)
        self.rotations: list[tuple[int, Slot]] = []
        self._tables.blocks.extend(BlockRow() for _ in plant.root.blocks())
        self._places = iter(range(len(self._tables.blocks)))
        self._add_block(plant.root, NONE)
        self._add_duties()

    def victims(self, cause: CommonCause) -> list[int]:
        """The units that a common cause strikes, in order."""
        members = zip(cause.members, cause.parts, strict=True)
        return sorted(self._first_unit(copy) + place for name, place in members for copy in self._copies.get(name, ()))

    def _first_unit(self, copy: int) -> int:
        tables = self._tables
        if copy >= 0:
            return copy
        return tables.members[tables.blocks[-1 - copy].member0]

    def _add_block(self, block: Block, parent: int) -> int:
        """Returns it as a member."""
        tables, index = self._tables, next(self._places)
        row = tables.blocks[index]
        row.parent, row.series, row.standby = parent, block.kind == "series", block.kind == "standby"
        members: list[int] = []
        for member in block.members:
            if isinstance(member, Block):
                members.append(self._add_block(member, index))
            else:
                members += self._place(member, index)
        _fill(tables, row, members, len(members) if row.series else self._sizes[block.need])
        if row.standby and not block.switch_back:
            row.stays = True
            tables.members.extend(members)  # a unit holds its own duty; `_add_duties` sees to the blocks
        elif block.loads:
            row.shares_load = True
            speeds = {load.working: load.speed for load in block.loads}
            tables.members.extend(speeds.get(working, ONE) for working in range(len(members) + 1))
        elif block.kind == "network":
            _add_links(tables, row, block)
        if block.rotate is not None and members:
            self.rotations.append((index, block.rotate))
        return -1 - index

    def _place(self, component: Component, block: int) -> list[int]:
        """Its copies, as members. They are added where it first stands."""
        count = self._sizes[component.count]
        if count and component.name not in self._copies:
            causes = self._causes.get(component.name, {})
            places = range(len(component.with_modes))
            parts = [add_part(self._layout, component, place, causes.get(place, [])) for place in places]
            self._copies[component.name] = [self._add_copy(component, parts, block) for _ in range(count)]
        return self._copies.get(component.name, [])

    def _add_copy(self, component: Component, parts: list[Unit], block: int) -> int:
        """Adds the units of one copy, in a block of their own if it has modes or is shared. Returns it as a member."""
        tables = self._tables
        peers = range(len(tables.units), len(tables.units) + len(parts))
        member = peers.start
        if component.modes or component.name in self._shared:
            row = BlockRow(block, series=True, of_modes=True)
            if component.modes:
                row.capacity = or_none(component.capacity)
            _fill(tables, row, peers, len(peers))
            block = len(tables.blocks)
            member = -1 - block
            tables.blocks.append(row)
        for part in parts:
            copy = replace(part, block=block, peer0=peers.start, peer1=peers.stop, has_peers=len(parts) > 1)
            tables.units.append(copy)
        return member

    def _add_duties(self) -> None:
        members = self._tables.members
        for row in (row for row in self._tables.blocks if row.stays):
            for i in range(row.member1, row.member1 + (row.member1 - row.member0)):
                if members[i] < 0:
                    members[i] = add_duty(self._layout)


def _fill(tables: Tables, block: BlockRow, members: Sequence[int], need: int) -> None:
    block.need = max(1, need)
    block.member0, block.member1 = len(tables.members), len(tables.members) + len(members)
    tables.members.extend(members)


def _add_links(tables: Tables, row: BlockRow, network: Block) -> None:
    """As `rules/networks.py` describes, with every member shut."""
    row.network, row.vertex0, row.arc0 = True, len(tables.vertices), len(tables.arcs)
    entries = {place: FIRST_ENTRY + 2 * place for place in range(len(network.members))}
    exits = {place: entry + 1 for place, entry in entries.items()}
    tables.vertices.extend(Vertex() for _ in range(FIRST_ENTRY + 2 * len(entries)))

    def add_pair(tail: int, head: int, room: float) -> None:
        for start, end, free in ((tail, head, room), (head, tail, 0.0)):
            vertex = tables.vertices[row.vertex0 + start]
            tables.arcs.append(Arc(row.vertex0 + end, vertex.arc, free))
            vertex.arc = len(tables.arcs) - 1

    for place in entries:
        add_pair(entries[place], exits[place], 0.0)
    exits[IN], entries[OUT] = SOURCE, SINK
    for tail, head in network.links:
        add_pair(exits[tail], entries[head], math.inf)
    row.arc1 = len(tables.arcs)
