"""A kernel's arguments as one block of words, which its machine code gets the address of.

A number is one word. An array is its address, its shape and its strides. A tuple is the words of its items.
"""

import struct
from collections.abc import Callable, Container, Hashable
from itertools import count
from typing import Any

import numpy as np

from .values import Argument, Array, Leaf, NotCompilable, Tuple, Type, Value, known, type_of


class Arguments:
    """Calls with the same `signature` can run the same code.

    `records` has the arrays of records among them, and `within_tuples` the places of the words that come of tuples.
    """

    def __init__(self, given: tuple[Any, ...]) -> None:
        self.given = tuple(it.argument if isinstance(it, Prepared) else it for it in given)
        self.words: list[Any] = []
        self.records: list[np.ndarray[Any, Any]] = []
        self._codes: list[str] = []
        self.within_tuples: list[int] = []
        self.signature = tuple(map(self._add_argument, given))

    def packed(self) -> bytes:
        return struct.pack("".join(self._codes), *self.words)

    def values(self, zeros: Container[int] = ()) -> list[Value]:
        """As the compiler sees them, if the words at these places are known to be zero."""
        places = count()

        def word(held: Type) -> Leaf:
            place = next(places)
            return known(held.cast(0)) if place in zeros else Argument(held, place)

        return [_value(thing, word) for thing in self.given]

    def _add_argument(self, argument: Any) -> Hashable:
        first = len(self.words)
        if isinstance(argument, Prepared):
            signature, argument = self._add_words(argument.alone), argument.argument
        else:
            signature = self._add(argument)
        if isinstance(argument, tuple):
            self.within_tuples += range(first, len(self.words))
        return signature

    def _add_words(self, alone: "Arguments") -> Hashable:
        self.words += alone.words
        self._codes += alone._codes
        self.records += alone.records
        return alone.signature[0]

    def _add(self, thing: Any) -> Hashable:
        if type(thing) is float:  # the commonest, so it is spared the search for a type
            self.words.append(thing)
            self._codes.append("d")
            return Type.FLOAT
        if isinstance(thing, np.ndarray):
            if not thing.ndim:
                raise NotCompilable("a kernel cannot take an array with no axes")
            self.words += (thing.ctypes.data, *thing.shape, *thing.strides)
            self._codes.append("Q" + "qq" * thing.ndim)
            if thing.dtype.names:
                self.records.append(thing)
            return thing.dtype, thing.ndim, _is_packed(thing)
        if isinstance(thing, tuple):
            return getattr(thing, "_fields", None), *[self._add(item) for item in thing]
        number = _number_type(thing)
        self.words.append(number.cast(thing))
        self._codes.append("qqQd"[number])
        return number


class Prepared:
    """Stands for an `argument` of many short calls, such as a tuple of arrays, whose words are then found only once."""

    def __init__(self, argument: Any) -> None:
        self.argument = argument
        self.alone = Arguments((argument,))


def _value(thing: Any, word: Callable[[Type], Leaf]) -> Value:
    if isinstance(thing, np.ndarray):
        parts = [word(Type.ADDRESS), *(word(Type.INT) for _ in range(2 * thing.ndim))]
        if _is_packed(thing):
            parts[-1] = known(thing.itemsize)
        return Array(thing.dtype, tuple(parts))
    if isinstance(thing, tuple):
        return Tuple(getattr(thing, "_fields", None), tuple(_value(item, word) for item in thing))
    return word(_number_type(thing))


def _is_packed(array: np.ndarray[Any, Any]) -> bool:
    """Whether neighbours on its last axis are neighbours in memory."""
    return array.flags.c_contiguous or array.strides[-1] == array.itemsize


def _number_type(thing: Any) -> Type:
    found = type_of(thing)
    if found is None:
        raise NotCompilable(f"a kernel cannot take a {type(thing).__name__}")
    return Type.WORD if found == Type.INT and thing >= 2**63 else found
