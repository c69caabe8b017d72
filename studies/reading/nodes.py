"""A document's values, each with the place it came from."""

import datetime
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..errors import USED_AT, InputError, Mistake
from . import limits
from .tally import Tally, diagram_too_large, holds_rows, too_deep, too_many

NO_VALUE = "has no value. Give one, indent the lines that belong to it, or remove it."


# Never changed, though not frozen: a large diagram has millions, and frozen ones take four times as long to make.
@dataclass(eq=False, slots=True)
class Node:
    """`value` is a scalar, a list of nodes, or a dict of nodes. It is `blank` if nothing at all was written."""

    value: Any
    file: str
    line: int | None
    place: str
    column: int | None = None
    blank: bool = False

    def mistake(self, message: str) -> Mistake:
        return Mistake(self.file, self.line, self.place, message, self.column)

    def holding(self, value: Any) -> "Node":
        return Node(value, self.file, self.line, self.place, self.column)

    def used_at(self, use: "Node") -> "Node":
        """A definition, with the place that refers to it."""
        return Node(
            self.value, self.file, self.line, f"{self.place}{USED_AT}{use.place})"[:400], self.column, self.blank
        )

    def at(self, path: Iterable[str | int]) -> "Node":
        """What these keys lead to, as far as they lead."""
        node = self
        for step in path:
            if isinstance(node.value, dict):
                node = node.value.get(step, node)
        return node

    def without_line(self) -> "Node":
        return replace(self, line=None, column=None)

    @property
    def is_number(self) -> bool:
        return isinstance(self.value, int | float) and not isinstance(self.value, bool)

    def plain(self) -> Any:
        value = self.value
        if type(value) is dict:
            return {key: node.plain() for key, node in value.items()}
        if type(value) is list:
            return [node.plain() for node in value]
        return value

    def children(self) -> Collection["Node"]:
        if isinstance(self.value, dict):
            return self.value.values()
        if isinstance(self.value, list):
            return self.value
        return ()

    def scalars(self) -> Iterator["Node"]:
        if not isinstance(self.value, dict | list):
            yield self
        for node in self.children():
            yield from node.scalars()

    def shown(self) -> str:
        """The value, as a message names it."""
        if isinstance(self.value, dict):
            return "a map"
        if isinstance(self.value, list):
            return "a list"
        if isinstance(self.value, str):
            return f'"{self.value[:60]}"'
        if self.value is None:
            return "nothing"
        return str(self.value).lower()


@dataclass(slots=True)
class Lined:
    """A value and where it was written, before its place is known. An alias shares the value."""

    value: Any
    line: int | None
    column: int | None = None
    blank: bool = False


#: The entries of a map, by key.
Fields = dict[str, Node]


def as_node(data: Any, file: str, place: str = "") -> Node:
    """Plain data, or `Lined` data, as nodes. Shared parts are copied, within the limits."""
    return _Converter(file, place).node(data, None, place)


class _Converter:
    def __init__(self, file: str, root: str) -> None:
        self._file = file
        self._values = Tally(limits.VALUES, limits.ROW_VALUES)
        self._characters = Tally(limits.CHARACTERS, limits.ROW_CHARACTERS)
        self._key_characters = 0
        self._path: list[str | int] = []
        if root:
            self._path.append("")  # the value of a setting, which holds no rows
        self._deepest = limits.NESTING + len(self._path)

    def node(self, item: Any, line: int | None, place: str) -> Node:
        if type(item) is Lined:
            here = Node(None, self._file, item.line, place[:200], item.column, item.blank)
            item = item.value
        else:
            here = Node(None, self._file, line, place[:200])
        if len(self._path) > self._deepest:
            raise too_deep(here.file, here.line, here.place)
        values = self._values
        values.count += 1
        if values.count > values.ceiling:
            raise too_many(here.file, here.line, here.place)
        # The commonest kinds come first.
        kind = type(item)
        if kind is dict:
            here.value = self._map(item, here, place)
        elif kind is float or kind is bool:
            here.value = item
        elif isinstance(item, str):
            here.value = self._text(item, here)
        elif kind is int:
            here.value = _whole(item)
        elif isinstance(item, Mapping):
            here.value = self._map(item, here, place)
        elif isinstance(item, list | tuple | range) or (isinstance(item, np.ndarray) and item.ndim):
            here.value = self._list(item, here, place)
        else:
            here.value = _scalar(item, here)
        return here

    def _text(self, text: str, here: Node) -> Any:
        characters = self._characters
        characters.count += len(text)
        if characters.count > characters.ceiling:
            raise InputError(here.mistake(f"the values hold more than the limit of {limits.CHARACTERS:,} characters"))
        if type(text) is str and len(text) <= limits.TEXT_LENGTH:
            return text
        return _scalar(text, here)

    def _row(self, item: Any, line: int | None, place: str) -> Node:
        self._values.open_row()
        self._characters.open_row()
        row = self.node(item, line, place)
        self._values.close_row()
        self._characters.close_row()
        characters = self._characters.in_rows + self._key_characters
        if self._values.in_rows > limits.DIAGRAM_VALUES or characters > limits.DIAGRAM_CHARACTERS:
            raise diagram_too_large(row.file, row.line, row.place)
        return row

    def _map(self, item: Mapping[Any, Any], here: Node, place: str) -> dict[str, Node]:
        for key in item:
            if type(key) is not str or len(key) > limits.KEY_LENGTH:
                item = dict(zip(_keys(item, here), item.values(), strict=True))
                break
        path = self._path
        convert = self.node
        if len(path) <= 2 and holds_rows(path):
            convert = self._row
        found = {}
        for key, value in item.items():
            self._key_characters += len(key)
            path.append(key)
            found[key] = convert(value, here.line, f"{place}.{key}".lstrip(".")[:400])
            path.pop()
        return found

    def _list(self, items: Any, here: Node, place: str) -> list[Node]:
        convert = self.node
        if holds_rows(self._path):
            convert = self._row
        self._path.append(0)
        found = [convert(item, here.line, f"{place}[{index}]") for index, item in enumerate(items)]
        self._path.pop()
        return found


def _key_text(key: Any) -> str:
    if isinstance(key, bool | None):
        return str(key).lower()
    return str(key)


def _whole(number: int) -> int | float:
    """One too large for 64 bits becomes a float."""
    if abs(number) < 2**63:
        return number
    if abs(number) < 10**308:
        return float(number)
    return np.inf


def _keys(item: Mapping[Any, Any], here: Node) -> list[str]:
    keys = [_key_text(key) for key in item]
    if len(set(keys)) < len(keys):
        raise InputError(here.mistake("duplicate key: one is written both as text and as a number. Remove one."))
    if any(len(key) > limits.KEY_LENGTH for key in keys):
        raise InputError(here.mistake(f"a key is longer than the limit of {limits.KEY_LENGTH} characters"))
    return keys


def _scalar(item: Any, here: Node) -> Any:
    if isinstance(item, datetime.timedelta):
        return f"{item.total_seconds()!r} s"
    if isinstance(item, np.generic | np.ndarray) and item.dtype.kind in "mM":
        raise InputError(here.mistake('a NumPy date or duration cannot stand here; write it like "30 d"'))
    if isinstance(item, np.generic | np.ndarray):
        item = item.item()
    if isinstance(item, os.PathLike | datetime.date | datetime.time):
        return str(item)
    if isinstance(item, str) and len(item) > limits.TEXT_LENGTH:
        raise InputError(here.mistake(f"longer than the limit of {limits.TEXT_LENGTH:,} characters"))
    if item is None or isinstance(item, str | bool):
        return item
    if isinstance(item, Integral):
        return _whole(int(item))
    if isinstance(item, Real):
        return float(item)
    raise InputError(here.mistake(f"a {type(item).__name__} cannot stand here; use numbers, text, lists and dicts"))
