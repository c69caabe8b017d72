"""What a plant is made of: the rows of its register and its other components, each with its description."""

from collections.abc import Iterator
from functools import cached_property

from ...models.components import Component
from ..errors import USED_AT, suggest
from ..records.words import label, shown, some
from .components import read_component
from .inspections import refuse_unplanned
from .mistakes import distinct, note
from .nodes import Node
from .register import Row
from .row_parameters import RowParameters
from .shutdowns import Shutdowns
from .slots import SlotReader

#: In `structure`: every group and row that it does not name.
OTHERS = "others"
_ARRANGEMENTS = ("parallel", "standby", "series")
_ITSELF, _GROUP, _TYPE = range(3)


class Equipment:
    """`places` tells where each component is named, and `groups` each group. `described` holds the types, and
    `types` the type of each component that has one.
    """

    def __init__(self, reader: SlotReader, fields: dict[str, Node]) -> None:
        self._reader = reader
        self.described = reader.entries(fields.get("types"), "types by name", defines="type")
        self._components = reader.entries(fields.get("components"), "components by name")
        self._spellings = {label(name): name for name in self.described}
        self._scope: RowParameters | None = None
        self.rows: dict[str, Row] = {}
        self.groups: dict[str, Node] = {}
        self.types: dict[str, str] = {}
        if "register" in fields:
            self._take_register(fields["register"])
        self.places = {tag: row.node for tag, row in self.rows.items()} | self._components

    def _take_register(self, node: Node) -> None:
        reader = self._reader
        if not isinstance(reader.parameters, RowParameters):
            reader.fail(node, "all studies share one register, so no study can choose a model that has another.")
            return
        self._scope = reader.parameters
        register = self._scope.register
        self.rows = register.rows
        self.groups = {name: group.node for name, group in register.groups.items()}
        for name in self._components:
            if clash := self.groups.get(name) or (name in self.rows and self.rows[name].node):
                reader.fail(clash, f'"{name}" is also the name of one of "components". Rename one of them.')
        self.groups = {
            name: at for name, at in self.groups.items() if name not in self.rows and name not in self._components
        }
        if not self.described:
            reader.fail(node, 'its rows need "types": a description of each kind of component, under model.')
        elif "type" not in register.table.cells and len(self.described) > 1:
            reader.fail(node, "say which column holds the types, as columns: {type: HEADER}.")
        else:
            self.types = {tag: kind for tag, row in self.rows.items() if (kind := self._type_of(row))}

    def _type_of(self, row: Row) -> str:
        name = row.type.value
        if name in self.described:
            return str(name)
        if name is not None and label(name) in self._spellings:
            return self._spellings[label(name)]
        if name is None and len(self.described) == 1 and row.type.place == row.node.place:  # no column of types
            return next(iter(self.described))
        if name is None:
            self._reader.fail(row.type, f"this row has no type. {suggest('', self.described)}")
        else:
            self._reader.fail(row.type, f'no type named "{shown(name)}". {suggest(name, self.described)}')
        return ""

    def read(self, name: str, shutdowns: Shutdowns) -> Component:
        reader = self._reader
        if name in self._components or self._scope is None:
            node = self._with_type(name, self._components[name])
            return read_component(reader, name, node, shutdowns.jobs_of(name, self.types.get(name, name)))
        scope = self._scope
        row = self.rows[name]
        if name not in self.types:
            return read_component(reader, name, row.node.holding({"life": row.node.holding("never")}))
        before = len(reader.mistakes)
        jobs = [job._replace(node=scope.in_row(name, job.node)) for job in shutdowns.jobs_of(name, self.types[name])]
        component = read_component(reader, name, scope.in_row(name, self.described[self.types[name]]), jobs)
        if len(reader.mistakes) > before:  # a fault of the type is met again in each of its rows
            reader.mistakes[:] = distinct(reader.mistakes)
        return component

    def _with_type(self, name: str, node: Node) -> Node:
        """A component's own keys take the place of its type's."""
        reader = self._reader
        own = reader.map_in(node)
        if "type" not in own:
            return node
        keys = {"life": node.holding("never")}
        if kind := reader.one_of(own["type"], self.described, "type"):
            self.types[name] = kind
            keys = reader.map_in(self.described[kind])
        return node.holding(keys | {key: at for key, at in own.items() if key != "type"})

    def finish(self) -> None:
        """Checks what no component has used: types, and settings for single rows."""
        reader = self._reader
        if self._scope:
            self._scope.include_settings()
        used = set(self.types.values())
        for name, node in self.described.items():
            if name not in used:
                apart = SlotReader(reader.parameters, reader.fits, [])
                apart.spares = reader.spares
                read_component(apart, name, node)
                refuse_unplanned(apart, reader.looked_at)
                # A row could have given a parameter another value.
                note(reader.mistakes, *(it for it in apart.mistakes if USED_AT not in it.place))

    def outermost(self) -> Iterator[str]:
        """The groups, and the components that are in none. A group stands where its first row does."""
        names = (self._group_of(name) or name for name in self.places)
        return iter(dict.fromkeys(names))

    def _group_of(self, name: str) -> str:
        if name in self.rows and self.rows[name].group in self.groups:
            return self.rows[name].group
        return ""

    @cached_property
    def _of_type(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name, kind in self.types.items():
            found.setdefault(kind, []).append(name)
        return found

    def covered_by(self, name: str) -> Iterator[tuple[str, int]]:
        """Once all are read: the components that a name stands for, and how broadly."""
        if name in self.places:
            yield name, _ITSELF
        if name in self.groups:
            yield from ((member, _GROUP) for member in self.members(name))
        yield from ((member, _TYPE) for member in self._of_type.get(name, ()))

    def members(self, group: str) -> list[str]:
        assert self._scope
        return self._scope.register.groups[group].tags

    def block(self, name: str) -> Node:
        """A group, as `structure` would give it."""
        assert self._scope
        group = self._scope.register.groups[name]
        keys = {key: self._scope.in_row(tag, node) for key, (tag, node) in group.settings.items()}
        kind = keys.pop("arrangement", group.node.holding("parallel"))
        if not self._reader.one_of(kind, _ARRANGEMENTS, "arrangement"):
            kind = kind.holding("parallel")
        if kind.value == "series" and "need" in keys and keys["need"].value == len(group.tags):
            del keys["need"]
        members = [self.rows[tag].node.holding(tag) for tag in group.tags]
        return group.node.holding(keys | {"kind": kind, "members": group.node.holding(members)})

    def refuse_left_out(self, names: list[str]) -> None:
        """Of the components that the structure lacks. The rows of a register are told together."""
        reader = self._reader
        for name in names:
            if name in self._components:
                reader.fail(self.places[name], f'"{name}" is not in the structure. Add it there, or remove it.')
        if rows := [name for name in names if name not in self._components]:
            lacking = some(dict.fromkeys(self._group_of(name) or name for name in rows))
            message = f'"structure" leaves out {lacking}. Name each there, or put {OTHERS} in a list for all the rest.'
            reader.fail(self.places[rows[0]], message)
