"""Reads a model as components: their structure, crews and rules."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

from ...models.blocks import Block, Load, components_of
from ...models.components import Component
from ...models.edits import among
from ...models.numbers import ONE, ZERO, Slot
from ...models.plant import Plant
from ...models.sharing import CommonCause, Crew, Store, shared_units_of
from . import limits
from . import quantities as q
from .common_causes import CommonCauses
from .crews import Claims
from .equipment import OTHERS, Equipment
from .expressions import Formula, names_in, number
from .hours import read_hours
from .inspections import refuse_unplanned
from .networks import read_links
from .nodes import Node
from .ratings import refuse_ratings
from .reader import Reader
from .shutdowns import Shutdowns
from .slots import SlotReader, total
from .stores import read_store, users_of, written_stores

_KINDS = ("series", "parallel", "standby")
_ONLY_THERE = {
    "rotate": "has members that take turns",
    "switch_back": "switches between its members",
    "load_sharing": "shares a load",
}
_UNITS = q.at_least_zero(f"the counts add up to more than the limit of {limits.UNITS:,} units.")
_Read = TypeVar("_Read")


def _members_of_all(causes: list[CommonCause]) -> list[str]:
    return [member for cause in causes for member in cause.members]


class PlantReader:
    """`touches` tells which components each parameter bears on. What is left in `reader.used` bears on all."""

    _listed: Equipment

    def __init__(self, reader: SlotReader) -> None:
        self._reader = reader
        self._components: dict[str, Component] = {}
        self._placed: set[str] = set()
        self._blocks = self._places = 0
        self._chosen = False
        self._names: dict[str, Node] = {}
        self._structure: Node | None = None
        self.types: dict[str, str] = {}
        self.equipment: Equipment | None = None
        self.touches: dict[str, set[str]] = {}
        self.wages: list[tuple[str, Slot]] = []

    def _bearing_on(self, read: Callable[[], _Read], names: Callable[[_Read], Any]) -> _Read:
        outer = self._reader.used
        self._reader.used = set()
        found = read()
        for parameter in self._reader.used:
            self.touches.setdefault(parameter, set()).update(names(found))
        self._reader.used = outer
        return found

    def plant(self, node: Node, fields: dict[str, Node]) -> Plant:
        reader = self._reader
        reader.spares = spares = written_stores(reader, fields.get("spares"))
        listed = self._listed = self.equipment = Equipment(reader, fields)
        written, self.types = listed.places, listed.types
        if not written and not reader.has_failed_under(node):
            message = 'give "components" or a "register", or else "states" and "transitions".'
            reader.fail(fields.get("components", node), message)
        if not written:
            fields = {}  # every name in the rest would be unknown
        shutdowns = Shutdowns(reader, fields.get("shutdowns"), written | listed.described)
        for name in written:
            read = partial(listed.read, name, shutdowns)
            self._components[name] = self._bearing_on(read, lambda component: [component.name])
        listed.finish()
        refuse_unplanned(reader, self._looked_at())
        self._names = written | listed.groups
        for mode in (mode for component in self._components.values() for mode in component.modes):
            if mode.name in written:
                reader.fail(written[mode.name], "results give this name to a mode. Give the component another.")
        counts = total([reader.formulas[component.count] for component in self._components.values()])
        reader.check(("-", number(limits.UNITS), counts), _UNITS, fields.get("components", node))
        rules = reader.fields(fields.get("while_down"), "while_down")
        causes = self._common_causes(fields.get("common_causes"))
        root = self._root(fields.get("structure"), written)
        causes = [among(cause, self._placed) for cause in causes]
        claims = Claims(reader, reader.entries(fields.get("crews"), "crews by name"), listed)
        crews = [self._bearing_on(partial(self._crew, name, claims), lambda crew: crew.serves) for name in claims.crews]
        restart = reader.setting(fields, "plant", "clocks") == "restart"
        if restart:
            refuse_ratings(reader, fields["clocks"], self._components.values())
        return Plant(
            root=root,
            crews=tuple(crews),
            wear_while_down=reader.flag(rules.get("wear")),
            cause_only=reader.setting(rules, "while_down", "repairs") == "cause",
            overrun_waits=reader.setting(rules, "while_down", "overrun") == "wait",
            restart=restart,
            shutdowns=tuple(shutdowns.held),
            setup_cost=reader.slot(fields.get("setup_cost"), q.COST),
            common_causes=tuple(cause for cause in causes if cause.members),
            shared_units=shared_units_of(root),
            stores=tuple(self._stores(spares, components_of(root))),
        )

    def _looked_at(self) -> set[str]:
        """The components and modes that a rule may inspect."""
        names = self._reader.looked_at
        wholes = [self._components[it] for name in names for it, _ in self._listed.covered_by(name)]
        return {*names, *(part.name for whole in wholes for part in whole.with_modes)}

    def _stores(self, written: dict[str, Node], components: list[Component]) -> Iterator[Store]:
        users = users_of(components) if written else {}
        for name, node in written.items():
            members = users.get(name) or [component.name for component in components[:1]]
            read = partial(read_store, self._reader, name, node, members, self._names)
            yield self._bearing_on(read, lambda store: store.members)

    def _common_causes(self, node: Node | None) -> list[CommonCause]:
        if node is None:
            return []
        causes = CommonCauses(self._reader, self._listed, self._components)
        found = []
        for name, at in causes.written(node).items():
            found += self._bearing_on(partial(causes.read, name, at), _members_of_all)
        return found

    def _root(self, node: Node | None, written: dict[str, Node]) -> Block:
        if node is None:
            return Block("series", tuple(filter(None, map(self._named, self._listed.outermost()))))
        self._structure = node
        before = len(self._reader.mistakes)
        root = self._member(node, 0, set())
        # A parameter that chooses between layouts may leave a component out on purpose.
        if len(self._reader.mistakes) == before and not (self._chosen or self._reader.has_failed_under(node)):
            self._listed.refuse_left_out([name for name in written if name not in self._placed])
        if isinstance(root, Block):
            return root
        if root is None:
            return Block("series", ())
        return Block("series", (root,))

    def _member(self, node: Node, depth: int, beside: set[str]) -> Block | Component | None:
        """`beside` gathers the names in its block."""
        reader = self._reader
        self._chosen |= reader.is_parameter(node)
        node = reader.resolve(node)
        if isinstance(node.value, dict):
            self._blocks += 1
            if depth > limits.NESTING or self._blocks > limits.UNITS:
                reader.fail(node, f"past the limit of {limits.NESTING} levels or {limits.UNITS:,} blocks.")
                return None
            return self._bearing_on(lambda: self._block(node, depth), lambda b: [c.name for c in components_of(b)])
        if isinstance(node.value, list):
            reader.fail(node, "say how these connect: {series: [...]}, {parallel: [...]} or {standby: [...]}.")
            return None
        name = reader.one_of(node, self._names, "component")
        if name and name in beside:
            reader.fail(node, f'"{name}" stands twice in one block. For several copies, give it a count.')
            return None
        beside.add(name)
        self._places += 1
        if self._places > limits.PLACES:
            reader.fail(node, f"the structure has more than the limit of {limits.PLACES:,} places.")
            return None
        return self._named(name)

    def _named(self, name: str) -> Block | Component | None:
        """Places a component, or a group of the register."""
        if name:
            self._placed.add(name)
        if name in self._listed.groups:
            return self._member(self._listed.block(name), 0, set())
        return self._components.get(name)

    def _with_the_rest(self, written: list[Node]) -> list[Node]:
        """Among a block's members, `others` stands for each group and row that the structure does not name."""
        if not self._listed.rows or OTHERS in self._names:
            return written
        members = []
        for at in written:
            if at.value == OTHERS and self._structure:
                named = set(self._names_under(self._structure, Reader(self._reader.parameters, [])))
                members += [at.holding(name) for name in self._listed.outermost() if name not in named]
            else:
                members.append(at)
        return members

    def _names_under(self, node: Node, quiet: Reader) -> Iterator[str]:
        node = self._reader.resolve(node)
        inside = node.children()
        if isinstance(node.value, dict) and "network" in node.value:
            inside = read_links(quiet, node.value["network"], self._names)[0]
        elif isinstance(node.value, dict):
            inside = [at for key, at in node.value.items() if key in (*_KINDS, "members")]
        elif not inside and node.value != OTHERS:
            yield quiet.one_of(node, self._names, "component")
        for at in inside:
            yield from self._names_under(at, quiet)

    def _block(self, node: Node, depth: int) -> Block:
        reader = self._reader
        before = len(reader.mistakes)
        fields = reader.fields(node, "structure")
        lists = [key for key in (*_KINDS, "network", "members") if key in fields]
        if len(lists) != 1 or ("kind" in fields) != ("members" in fields):
            if len(reader.mistakes) == before:
                reader.fail(
                    node, 'give one of "series", "parallel", "standby" and "network"; or "kind" with "members".'
                )
            return Block("series", ())
        kind: Any = lists[0]
        if "kind" in fields:
            kind = reader.setting(fields, "structure", "kind")
        self._chosen |= reader.is_parameter(fields[lists[0]])
        if kind == "network":
            return self._network(fields, depth)
        written = reader.items(fields[lists[0]])
        members = []
        names = set[str]()
        for at in self._with_the_rest(written):
            if self._blocks > limits.UNITS or self._places > limits.PLACES:
                break
            if member := self._member(at, depth + 1, names):
                members.append(member)
        if not written:
            reader.fail(fields[lists[0]], "a block needs at least one member.")
        if "need" in fields and ("series" in fields or ("kind" in fields and fields["kind"].value == "series")):
            reader.fail(fields["need"], 'a series needs all its members. For k out of n, use "parallel" with "need".')
        need = reader.slot(fields.get("need"), q.SIZE, ONE)
        size = total([number(1) if isinstance(m, Block) else reader.formulas[m.count] for m in members])
        if "need" in fields and len(reader.mistakes) == before and not any(names_in(size)):
            rule = q.at_least_zero(f"the block has only {reader.value(size):g} member(s). Lower it, or add members.")
            reader.check(("-", size, reader.formulas[need]), rule, fields["need"])
        if kind == "series":
            need = ONE
        rotate = self._rotation(fields, kind)
        switch_back = reader.flag(self._only_in("standby", "switch_back", fields, kind), default=True)
        loads = self._loads(self._only_in("parallel", "load_sharing", fields, kind), size)
        return Block(kind, tuple(members), need, rotate, switch_back, loads)

    def _only_in(self, home: str, key: str, fields: dict[str, Node], kind: str) -> Node | None:
        """A key of one kind of block. Where a parameter chooses the kind, it applies only if that is its home."""
        reader = self._reader
        if kind == home or reader.is_off(fields.get(key)):
            return fields.get(key) if kind == home else None
        if not reader.is_parameter(fields.get("kind")):
            reader.fail(fields[key], f"only a {home} block {_ONLY_THERE[key]}. Remove this.")
        return None

    def _rotation(self, fields: dict[str, Node], kind: str) -> Slot | None:
        every = self._reader.calendar(fields.get("rotate"), interval_of="changing over")
        if self._only_in("standby", "rotate", fields, kind) and every:
            return every.slots[0]
        return None

    def _loads(self, node: Node | None, size: Formula) -> tuple[Load, ...]:
        reader = self._reader
        if reader.is_off(node):
            return ()
        most = limits.UNITS if any(names_in(size)) or self._chosen else reader.value(size)
        loads = {}
        for working, at in reader.entries(node, "speeds, by the number of members working").items():
            speed = reader.slot(at, q.SPEED)
            if not (working.isascii() and working.isdigit() and len(working) < 10 and 1 <= int(working) <= most):
                reader.fail(at, f'"{working}" is no number of working members. Give one from 1 to {most:g}.')
            elif speed != ONE:
                loads[int(working)] = speed
        return tuple(Load(*entry) for entry in sorted(loads.items()))

    def _network(self, fields: dict[str, Node], depth: int) -> Block:
        reader = self._reader
        for key, home in (("rotate", "standby"), ("switch_back", "standby"), ("load_sharing", "parallel")):
            self._only_in(home, key, fields, "network")
        if "need" in fields:
            reader.fail(fields["need"], "a network needs one working path. Remove this.")
        written, links = read_links(reader, fields["network"], self._names)
        members = []
        for at in written:
            member = self._member(at, depth + 1, set()) or Block("series", ())
            if isinstance(member, Component) and member.count != ONE:
                member = Block("parallel", (member,))
            members.append(member)
        return Block("network", tuple(members), links=links)

    def _crew(self, name: str, claims: Claims) -> Crew:
        reader = self._reader
        fields = reader.fields(claims.crews[name], "crew")
        serves = [component for component in claims.served_by(name, fields) if component in self._placed]
        size = reader.slot(fields.get("size"), q.SIZE, ONE)
        wage = reader.slot(fields.get("cost_rate"), q.COST_RATE)
        if wage != ZERO:
            self.wages.append((name, reader.slot_of(("*", reader.formulas[size], reader.formulas[wage]))))
        by_priority = reader.setting(fields, "crew", "order") == "priority"
        return Crew(name, size, tuple(serves), by_priority, read_hours(reader, fields.get("hours")))
