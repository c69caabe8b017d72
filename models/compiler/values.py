"""What the compiler knows of a value: a tree, whose leaves are constants, words of the arguments, or registers.

A value's *sort* is the same tree without the names of its registers. Variables and functions are typed by sorts.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property, reduce
from typing import Any

import numpy as np


class NotCompilable(TypeError):
    """A kernel goes beyond the subset of Python that is compiled."""


class Type(IntEnum):
    """Where two types of number meet, the later one is taken. A WORD is an `np.uint64`."""

    BOOL = 0
    INT = 1
    WORD = 2
    FLOAT = 3
    ADDRESS = 4

    @property
    def llvm(self) -> str:
        return ("i1", "i64", "i64", "double", "ptr")[self]

    def cast(self, number: Any) -> Any:
        if self == Type.WORD:
            return np.uint64(int(number) % 2**64)
        return {Type.BOOL: bool, Type.INT: int, Type.FLOAT: float}[self](number)


def type_of(thing: object) -> Type | None:
    """Of a Python or NumPy number."""
    if isinstance(thing, float | np.floating):
        return Type.FLOAT
    if isinstance(thing, bool | np.bool_):
        return Type.BOOL
    if isinstance(thing, np.uint64):
        return Type.WORD
    if isinstance(thing, int | np.integer):
        return Type.INT
    return None


@dataclass(frozen=True)
class Known:
    """A constant: a number, or a module, function or string. Its `text` tells 0 from 0.0 and False."""

    value: Any = field(compare=False)
    text: str

    @property
    def type(self) -> Type:
        found = type_of(self.value)
        if found is None:
            raise NotCompilable(f"{self.text} is not a number")
        return found


def known(thing: object) -> Known:
    number = type_of(thing)
    if number is not None:
        thing = number.cast(thing)
    return Known(thing, repr(thing))


@dataclass(frozen=True)
class Argument:
    """The word at this `place` among the kernel's arguments, which any function can read for itself."""

    type: Type
    place: int


@dataclass(frozen=True)
class Register:
    """If any are listed, its value is `among` these."""

    type: Type
    name: str = ""
    among: frozenset[Known] = frozenset()


Leaf = Known | Argument | Register


@dataclass(frozen=True)
class Compound:
    """Its `form` is what two such values must share for one variable to hold either."""

    form: Any
    parts: tuple["Value", ...]

    @cached_property
    def registers(self) -> tuple[Register, ...]:
        return tuple(register for part in self.parts for register in registers_of(part))


class Tuple(Compound):
    """Its `form` is the names of its parts, if it is a named tuple."""


class Row(Compound):
    """One record of the dtype `form`. Its only part is its address."""


class Array(Compound):
    """Of the dtype `form`. Its parts are its address, its shape, and its strides in bytes."""

    @property
    def axes(self) -> int:
        return len(self.parts) // 2

    @property
    def shape(self) -> tuple["Value", ...]:
        return self.parts[1 : 1 + self.axes]

    @property
    def strides(self) -> tuple["Value", ...]:
        return self.parts[1 + self.axes :]


Value = Leaf | Compound


def is_too_long(value: Value) -> bool:
    """Whether it is an integer constant that no register can hold."""
    return isinstance(value, Known) and type(value.value) is int and not -(2**63) <= value.value < 2**63


def leaf(value: Value) -> Leaf:
    if isinstance(value, Compound):
        raise NotCompilable(f"a number is needed, not this {type(value).__name__.lower()}")
    return value


def possible(value: Value) -> frozenset[Known]:
    """All that a number may be. None are listed if it may be anything."""
    if isinstance(value, Known):
        return frozenset([value])
    return value.among if isinstance(value, Register) else frozenset()


def registers_of(value: Value) -> tuple[Register, ...]:
    if isinstance(value, Compound):
        return value.registers
    return (value,) if isinstance(value, Register) else ()


def named(value: Value, names: Iterator[str]) -> Value:
    """With these names for its registers, in turn."""
    if isinstance(value, Register):
        return Register(value.type, next(names), value.among)
    if isinstance(value, Compound) and value.registers:
        return replace(value, parts=tuple(named(part, names) for part in value.parts))
    return value


def sort_of(value: Value) -> Value:
    return named(value, iter([""] * len(registers_of(value))))


def variable(value: Value) -> Value:
    """The sort that holds this value and any other numbers in the place of its own."""
    if isinstance(value, Tuple) and value.form is None:
        return Tuple(None, tuple(map(variable, value.parts)))
    if isinstance(value, Compound) or (isinstance(value, Known) and type_of(value.value) is None):
        return sort_of(value)
    return Register(value.type)


def joined(*values: Value) -> Value:
    """The narrowest sort that holds any of these values."""
    return reduce(_join, map(sort_of, values))


def _join(one: Value, other: Value) -> Value:
    if one == other:
        return one
    if not (isinstance(one, Compound) and isinstance(other, Compound)):
        return Register(max(leaf(one).type, leaf(other).type))
    if (type(one), len(one.parts)) != (type(other), len(other.parts)) or one.form != other.form:
        raise NotCompilable("values of different forms meet here")
    return replace(one, parts=tuple(map(_join, one.parts, other.parts)))
