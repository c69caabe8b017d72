"""The functions of Python, `math` and NumPy that a kernel may call."""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .arithmetic import Operator, compare, convert, negate, select
from .assembly import Body
from .marks import bits_of, prefetch, rarely
from .memory import Cell, element_of
from .values import Array, Known, NotCompilable, Tuple, Type, Value, known, leaf

#: The functions of `math` that the C library works out.
FROM_C = ("exp", "expm1", "log", "log1p", "log2", "cos", "erfc", "lgamma")


def length(body: Body, items: Value) -> Value:
    if isinstance(items, Array):
        return items.shape[0]
    if isinstance(items, Tuple):
        return known(len(items.parts))
    raise NotCompilable("only an array or a tuple has a length")


def _extreme(beats: Operator, body: Body, first: Value, second: Value, *others: Value) -> Value:
    """As in Python, the earlier one stays unless it is beaten, and so also where either is NaN."""
    best = first
    for rival in (second, *others):
        best = select(body, compare(body, beats, rival, best), rival, best)
    return best


def _absolute(body: Body, number: Value) -> Value:
    if leaf(number).type == Type.FLOAT:
        return body.call_c("llvm.fabs.f64", Type.FLOAT, number)
    return _extreme(operator.gt, body, number, negate(body, number))


def _of_float(name: str, body: Body, number: Value) -> Value:
    return body.call_c(name, Type.FLOAT, convert(body, number, Type.FLOAT))


def _rounded(name: str, body: Body, number: Value) -> Value:
    if leaf(number).type == Type.FLOAT:
        number = _of_float(name, body, number)
    return convert(body, number, Type.INT)


def _bits_of(body: Body, number: Value) -> Value:
    return body.compute(Type.INT, f"bitcast {body.typed(convert(body, number, Type.FLOAT))} to i64")


def _rarely(body: Body, condition: Value) -> Value:
    condition = convert(body, condition, Type.BOOL)
    if isinstance(condition, Known):
        return condition
    return body.call_c("llvm.expect.i1", Type.BOOL, condition, known(False))


def _prefetch(body: Body, array: Array, index: Value) -> Value:
    cell = element_of(body, array, [index])
    if not isinstance(cell, Cell):
        raise NotCompilable("only a number can be prefetched")
    body.module.add("declare void @llvm.prefetch.p0(ptr, i32, i32, i32)")
    body.emit(f"call void @llvm.prefetch.p0({body.typed(cell.address)}, i32 0, i32 3, i32 1)")  # data, to read and keep
    return known(None)


#: Each takes the body that it is called in, and the arguments.
LIBRARY: dict[Any, Callable[..., Value]] = {
    bool: partial(convert, to=Type.BOOL),
    int: partial(convert, to=Type.INT),
    float: partial(convert, to=Type.FLOAT),
    np.int64: partial(convert, to=Type.INT),
    np.uint64: partial(convert, to=Type.WORD),
    len: length,
    abs: _absolute,
    min: partial(_extreme, operator.lt),
    max: partial(_extreme, operator.gt),
    bits_of: _bits_of,
    rarely: _rarely,
    prefetch: _prefetch,
    math.floor: partial(_rounded, "llvm.floor.f64"),
    math.ceil: partial(_rounded, "llvm.ceil.f64"),
    math.sqrt: partial(_of_float, "llvm.sqrt.f64"),
    **{getattr(math, name): partial(_of_float, name) for name in FROM_C},
}
