"""The functions of Python, `math` and NumPy that a kernel may call."""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .arithmetic import Operator, compare, convert, negate, select
from .assembly import Body
from .marks import bits_of, rarely
from .values import Array, Known, NotCompilable, Tuple, Type, Value, known, leaf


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
    return convert(body, _of_float(name, body, number), Type.INT)


def _bits_of(body: Body, number: Value) -> Value:
    return body.compute(Type.INT, f"bitcast {body.typed(convert(body, number, Type.FLOAT))} to i64")


def _rarely(body: Body, condition: Value) -> Value:
    condition = convert(body, condition, Type.BOOL)
    if isinstance(condition, Known):
        return condition
    return body.call_c("llvm.expect.i1", Type.BOOL, condition, known(False))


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
    math.floor: partial(_rounded, "llvm.floor.f64"),
    math.ceil: partial(_rounded, "llvm.ceil.f64"),
    math.sqrt: partial(_of_float, "llvm.sqrt.f64"),
    **{
        function: partial(_of_float, function.__name__)
        for function in (math.exp, math.expm1, math.log, math.log1p, math.log2, math.cos, math.erfc, math.lgamma)
    },
}
