"""A document's values, each with the place it came from."""

import datetime
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, Mistake
from . import limits

NO_VALUE = "has no value. Give one, indent the lines that belong to it, or remove it."


@dataclass(frozen=True, eq=False, slots=True)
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

    def without_line(self) -> "Node":
        return replace(self, line=None, column=None)

    @property
    def is_number(self) -> bool:
        return isinstance(self.value, int | float) and not isinstance(self.value, bool)

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        return [node.plain() for node in self.value] if isinstance(self.value, list) else self.value

    def scalars(self) -> Iterator["Node"]:
        if isinstance(self.value, dict | list):
            for node in self.value.values() if isinstance(self.value, dict) else self.value:
                yield from node.scalars()
        else:
            yield self

    def shown(self) -> str:
        """The value, as a message names it."""
        if isinstance(self.value, dict | list):
            return "a map" if isinstance(self.value, dict) else "a list"
        if isinstance(self.value, str):
            return f'"{self.value[:60]}"'
        return "nothing" if self.value is None else str(self.value).lower()


class Lined(NamedTuple):
    """A value and where it was written, before its place is known. An alias shares it."""

    value: Any
    line: int | None
    column: int | None = None
    blank: bool = False


def too_deep(file: str, line: int | None = None, place: str = "") -> InputError:
    return InputError(Mistake(file, line, place, f"nested deeper than the limit of {limits.NESTING} levels"))


def too_many(file: str, line: int | None = None, place: str = "") -> InputError:
    message = f"more than the limit of {limits.VALUES:,} values, counting each use of an alias or a parameter"
    return InputError(Mistake(file, line, place, message))


def as_node(data: Any, file: str, place: str = "") -> Node:
    """Plain data, or `Lined` data, as nodes. Shared parts are copied, within the limits."""
    count = characters = 0

    def convert(item: Any, line: int | None, place: str, depth: int) -> Node:
        nonlocal count, characters
        item, line, column, blank = item if isinstance(item, Lined) else Lined(item, line)
        count, characters = count + 1, characters + (len(item) if isinstance(item, str) else 0)
        here = Node(None, file, line, place[:200], column, blank)
        if depth > limits.NESTING or count > limits.VALUES:
            raise (too_deep if depth > limits.NESTING else too_many)(file, line, here.place)
        if characters > limits.CHARACTERS:
            raise InputError(here.mistake(f"the values hold more than the limit of {limits.CHARACTERS:,} characters"))
        if isinstance(item, Mapping):
            pairs = zip(_keys(item, here), item.values(), strict=True)
            return here.holding({k: convert(v, line, f"{place}.{k}".lstrip(".")[:400], depth + 1) for k, v in pairs})
        if isinstance(item, list | tuple | range) or (isinstance(item, np.ndarray) and item.ndim):
            return here.holding([convert(v, line, f"{place}[{i}]", depth + 1) for i, v in enumerate(item)])
        return here if blank else here.holding(_scalar(item, here))

    return convert(data, None, place, 0)


def _keys(item: Mapping[Any, Any], here: Node) -> list[str]:
    keys = [str(key).lower() if isinstance(key, bool | None) else str(key) for key in item]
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
    item = item.item() if isinstance(item, np.generic | np.ndarray) else item
    if isinstance(item, os.PathLike | datetime.date | datetime.time):
        return str(item)
    if isinstance(item, str) and len(item) > limits.TEXT_LENGTH:
        raise InputError(here.mistake(f"longer than the limit of {limits.TEXT_LENGTH:,} characters"))
    if item is None or isinstance(item, str | bool):
        return item
    if isinstance(item, Integral):
        return int(item) if abs(int(item)) < 2**63 else float(int(item)) if abs(int(item)) < 10**308 else np.inf
    if isinstance(item, Real):
        return float(item)
    raise InputError(here.mistake(f"a {type(item).__name__} cannot stand here; use numbers, text, lists and dicts"))
