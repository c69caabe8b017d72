"""What code may be tailored to: the arguments that are zero, and the fields that are the same in all records.

So a plant without crews, stores or a discount rate gets code without them, though no list of such features is kept.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .arguments import Arguments
from .marks import TAILORED, VARIED
from .memory import FieldValues
from .values import known


class Facts(NamedTuple):
    """`zeros` are places among the words of the arguments. `uniform` has, for each dtype, fields with their values."""

    zeros: tuple[int, ...] = ()
    uniform: tuple[tuple[np.dtype[Any], tuple[tuple[str, Any], ...]], ...] = ()

    @classmethod
    def of(cls, arguments: Arguments) -> "Facts":
        """Empty without tables. Only zeros within tuples count, since the other arguments change from call to call."""
        contents = {it.dtype: b"" for it in arguments.records if it.size and _is_marked(it.dtype)}
        if not contents:
            return cls()
        for records in arguments.records:
            if records.dtype in contents:  # marked or not, since the code cannot tell them apart
                contents[records.dtype] += records.tobytes()
        zeros = tuple(place for place in arguments.within_tuples if _is_zero(arguments.words[place]))
        return cls(zeros, tuple((dtype, _uniform(dtype, content)) for dtype, content in contents.items()))

    @property
    def fields(self) -> FieldValues:
        return {(dtype, name): frozenset([known(value)]) for dtype, fields in self.uniform for name, value in fields}


def _is_marked(dtype: np.dtype[Any]) -> bool:
    return TAILORED.items() <= (dtype.metadata or {}).items()


def _is_zero(word: Any) -> bool:
    return not word and math.copysign(1.0, word) > 0


def _is_neutral(number: float) -> bool:
    """Other floats are left out, or each candidate of a search would get code of its own."""
    return _is_zero(number) or number in (1.0, math.inf)


@lru_cache(maxsize=64)
def _uniform(dtype: np.dtype[Any], content: bytes) -> tuple[tuple[str, Any], ...]:
    rows = np.frombuffer(content, np.uint8).reshape(-1, dtype.itemsize)
    differs = (rows != rows[0]).any(axis=0).tolist()
    first = np.frombuffer(content, dtype, count=1)[0]
    metadata: Mapping[str, Any] = dtype.metadata or {}
    found = []
    for name, (own, offset, *_) in (dtype.fields or {}).items():
        if name in metadata.get(VARIED, ()):
            continue
        if not any(differs[offset : offset + own.itemsize]) and (own.kind != "f" or _is_neutral(first[name])):
            found.append((name, known(first[name]).value))
    return tuple(found)
