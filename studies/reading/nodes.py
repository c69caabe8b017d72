"""A document's values, each with the place it came from."""

import datetime
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..errors import InputError, Mistake
from . import limits


@dataclass(frozen=True, eq=False)
class Node:
    """`value` is a scalar, a list of nodes, or a dict of nodes."""

    value: Any
    file: str
    line: int | None
    place: str

    def mistake(self, message: str) -> Mistake:
        return Mistake(self.file, self.line, self.place, message)

    def holding(self, value: Any) -> "Node":
        return Node(value, self.file, self.line, self.place)

    def without_line(self) -> "Node":
        return Node(self.value, self.file, None, self.place)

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


@dataclass(frozen=True)
class Lined:
    """A value and its line, before its place is known. An alias shares it."""

    value: Any
    line: int | None


def as_node(data: Any, file: str, place: str = "") -> Node:
    """Plain data, or `Lined` data, as nodes. Shared parts are copied, within the limits."""
    count = 0

    def convert(item: Any, line: int | None, place: str, depth: int) -> Node:
        nonlocal count
        if isinstance(item, Lined):
            item, line = item.value, item.line
        count += 1
        here = Node(None, file, line, place[:200])
        if depth > limits.NESTING:
            raise InputError(here.mistake(f"nested deeper than the limit of {limits.NESTING} levels"))
        if count > limits.VALUES:
            raise InputError(here.mistake(f"more than the limit of {limits.VALUES:,} values, with aliases expanded"))
        if isinstance(item, Mapping):
            keys = (key if isinstance(key, str) else str(key).lower() for key in item)
            pairs = zip(keys, item.values(), strict=True)
            return here.holding({k: convert(v, line, f"{place}.{k}".lstrip(".")[:400], depth + 1) for k, v in pairs})
        if isinstance(item, list | tuple | range) or (isinstance(item, np.ndarray) and item.ndim):
            return here.holding([convert(v, line, f"{place}[{i}]", depth + 1) for i, v in enumerate(item)])
        return here.holding(_scalar(item, here))

    return convert(data, None, place, 0)


def _scalar(item: Any, here: Node) -> Any:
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
