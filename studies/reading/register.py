"""`model.register`: its rows and groups, each value with the cell that it came from."""

import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError, Mistake, suggest
from ..records.keys import REGISTER_ROLES, as_list, check_register
from ..records.register import RegisterTable, Usual, read_register_table
from ..records.register_cells import PLACEHOLDERS, Value
from ..records.words import heading, label, shown, text
from . import limits
from .mistakes import note
from .nodes import Node
from .parameters import Parameters
from .reader import Reader
from .yaml_text import read_yaml

_OF_A_GROUP = ("need", "arrangement", "rotate")


class Row(NamedTuple):
    """One component. `cells` has those of its cells that replace a parameter. `group` is empty if it has none.

    `type` holds the name as the sheet spells it, or None.
    """

    tag: str
    type: Node
    group: str
    cells: dict[str, Node]
    node: Node


@dataclass
class Group:
    """`settings` has the first cell that gives its `need`, `arrangement` or `rotate`, and the tag of that row."""

    node: Node
    tags: list[str] = field(default_factory=list)
    settings: dict[str, tuple[str, Node]] = field(default_factory=dict)


@dataclass(eq=False)
class Register:
    """`rows` go by tag, in the order of the sheet."""

    table: RegisterTable
    rows: dict[str, Row] = field(default_factory=dict)
    groups: dict[str, Group] = field(default_factory=dict)

    @property
    def columns(self) -> dict[str, str]:
        """The header of each parameter that has a column."""
        return {key[1:]: title for key, title in self.table.titles.items() if key[0] == "$"}

    def has(self, name: str, parameters: Collection[str]) -> bool:
        """Whether a name is TAG.parameter, for one of these parameters."""
        tag, _, parameter = name.rpartition(".")
        return tag in self.rows and parameter in parameters

    def unknown(self, name: str, parameters: Collection[str]) -> str:
        """Why a name is neither a parameter nor TAG.parameter."""
        tag, dot, parameter = name.rpartition(".")
        if dot and tag not in self.rows:
            return f'the register has no tag "{tag}". {suggest(tag, self.rows)}'
        if parameter in parameters:
            return f"the type of {tag} does not use {parameter}."
        return f'no parameter named "{parameter}". {suggest(parameter, parameters)}'


def read_register(
    reader: Reader, node: Node, folder: Path, overridden: Collection[str]
) -> tuple[Register, dict[str, Any]]:
    """The register, and keys that would read it so again from anywhere. Raises if there is no table to go on with.

    `node` has its parameters put in. The columns of the `overridden` parameters are left out.
    """
    entry = node.plain()
    parameters = reader.parameters
    faults = check_register(entry)
    reader.fail_each(node, faults)
    if not faults:
        for name in entry.get("columns", {}):
            known = [*REGISTER_ROLES, *parameters.nodes]
            if not reader.known(name, node.at(("columns", name)), known, "role or parameter"):
                faults.append((("columns", name), ""))
    if faults:
        raise InputError(*reader.mistakes)
    usual = {name: _usual(parameters, name) for name in parameters.nodes}
    try:
        table, mistakes = read_register_table(entry, folder, usual, parameters.hours_per_unit)
        if dropped := {name: table.titles[f"${name}"] for name in overridden if f"${name}" in table.titles}:
            entry = _without(entry, dropped)
            table, mistakes = read_register_table(entry, folder, usual, parameters.hours_per_unit)
            table.notes += [f'{name} is set for every row, in place of "{shown(it)}".' for name, it in dropped.items()]
    except InputError as error:
        raise InputError(*reader.mistakes, *error.mistakes) from None
    note(reader.mistakes, *mistakes)
    file = (folder / entry["file"].replace("\\", "/")).resolve().as_posix()
    return register_of(table, reader.mistakes), entry | {"file": file}


def _usual(parameters: Parameters, name: str) -> Usual:
    if name not in parameters.base:
        return Usual(is_flag=isinstance(parameters.nodes[name].value, bool))
    if parameters.powers[name] == frozenset([1]):
        return Usual(duration=float(parameters.base[name][0]))
    return Usual(is_plain_number=parameters.powers[name] is None)


def _without(entry: dict[str, Any], dropped: Mapping[str, str]) -> dict[str, Any]:
    """The keys that leave out these parameters' columns."""
    given = entry.get("columns", {})
    columns = {name: header for name, header in given.items() if name in REGISTER_ROLES or name not in dropped}
    headers = [given.get(name, title) for name, title in dropped.items()]
    return entry | {"columns": columns, "ignore": [*as_list(entry.get("ignore", [])), *headers, *dropped]}


def register_of(table: RegisterTable, mistakes: list[Mistake]) -> Register:
    """A row whose tag is at fault gets a stand-in for it, so that its other cells are still checked."""
    return _Builder(table, mistakes).register()


class _Builder:
    def __init__(self, table: RegisterTable, mistakes: list[Mistake]) -> None:
        self._table = table
        self._mistakes = mistakes
        self._told = {(it.line, it.place) for it in mistakes}
        self._register = Register(table)
        self._tags: dict[str, Node] = {}
        self._groups: dict[str, str] = {}
        self._maps: dict[str, Node] = {}

    def register(self) -> Register:
        found = self._register
        for index in range(len(self._table.lines)):
            named = self._node(index, "name")
            tag = self._tag(named)
            cells = {
                key[1:]: self._value(index, key)
                for key, column in self._table.cells.items()
                if key[0] == "$" and column[index] is not None
            }
            kind = named.holding(None)
            if "type" in self._table.cells:
                kind = self._node(index, "type")
            found.rows[tag] = Row(tag, kind, self._group(index, tag), cells, named)
        for name, group in found.groups.items():
            if tagged := self._tags.get(_folded(name)):
                self._fail(group.node, f'"{shown(name)}" is also the tag in row {tagged.line}. Rename one of them.')
        return found

    def _fail(self, node: Node, message: str) -> None:
        if (node.line, node.place) not in self._told:
            note(self._mistakes, node.mistake(message))

    def _cell(self, index: int, key: str) -> Value:
        if key not in self._table.cells:
            return None
        return self._table.cells[key][index]

    def _node(self, index: int, key: str) -> Node:
        table = self._table
        return Node(table.cells[key][index], table.file, table.lines[index], table.place(index, key))

    def _is_name(self, node: Node) -> bool:
        """If not, the mistake is noted."""
        name = node.value
        if len(name) > limits.TAG_LENGTH:
            self._fail(node, f"longer than the limit of {limits.TAG_LENGTH} characters. Shorten it.")
        elif "$" in name or any(unicodedata.category(char) == "Cc" for char in name):
            self._fail(node, f'"{shown(name)}" cannot be a name, as it has a $ or a control character. Remove that.')
        else:
            return True
        return False

    def _tag(self, node: Node) -> str:
        if node.value is None:
            self._fail(node, 'this row has no tag. Give it one, or leave the row out with "unless".')
        elif (first := self._tags.setdefault(_folded(node.value), node)) is not node:
            self._fail(node, f'the tag "{shown(node.value)}" is already in row {first.line}. Give each row its own.')
        elif self._is_name(node):
            return str(node.value)
        return f"$row {node.line}"

    def _value(self, index: int, key: str) -> Node:
        """A cell that opens with a bracket holds YAML, such as a distribution."""
        node = self._node(index, key)
        typed = node.value
        if isinstance(typed, str) and len(typed) > limits.TEXT_LENGTH:
            self._fail(node, f"longer than the limit of {limits.TEXT_LENGTH:,} characters")
            return replace(node, value=None, blank=True)
        if not (isinstance(typed, str) and typed[0] in "{["):
            return node
        if typed not in self._maps:
            faults: list[Mistake] = []
            try:
                written = read_yaml(typed, node.file, faults, "cell")
            except InputError as error:
                faults = list(error.mistakes)
            if faults:
                example = "Write a distribution like {weibull: {shape: 2, scale: 3 y}}."
                self._fail(node, f'"{shown(typed)}": {faults[0].message.partition(". ")[0].rstrip(".")}. {example}')
                return replace(node, value=None, blank=True)
            self._maps[typed] = written
        return _in_cell(self._maps[typed], node)

    def _group(self, index: int, tag: str) -> str:
        settings = {key: self._node(index, key) for key in _OF_A_GROUP if _is_given(self._cell(index, key))}
        if not _is_given(self._cell(index, "group")):
            for key, node in settings.items():
                if label(node.value) not in ("1", "series", "single"):
                    self._fail(node, f"this row is in no group, so it has no {key}. Give it one, or empty this cell.")
            return ""
        node = self._node(index, "group")
        name = self._groups.setdefault(_folded(node.value), node.value)
        if name not in self._register.groups and not self._is_name(node):
            return ""
        group = self._register.groups.setdefault(name, Group(node))
        group.tags.append(tag)
        for key, at in settings.items():
            if key == "arrangement" and at.value[0] != "$":
                at = at.holding(heading(at.value))
            _, first = group.settings.setdefault(key, (tag, at))
            if first.value != at.value:
                message = f'the group "{shown(name)}" has the {key} {shown(first.value)} in row {first.line}'
                self._fail(at, f"{message}, but {shown(at.value)} here. Give it one.")
        return name


def _folded(name: str) -> str:
    """What two spellings of a tag or a group share. Unlike a `label`, it keeps 1.0 apart from 1."""
    return text(name).casefold()


def _is_given(value: Value) -> bool:
    return value is not None and label(value) not in (*PLACEHOLDERS, "none")


def _in_cell(written: Node, cell: Node) -> Node:
    """A copy whose every part has the cell's row and column."""
    value = written.value
    if isinstance(value, dict):
        value = {key: _in_cell(item, cell) for key, item in value.items()}
    elif isinstance(value, list):
        value = [_in_cell(item, cell) for item in value]
    return Node(value, cell.file, cell.line, cell.place + written.place.removeprefix("cell"), blank=written.blank)
