"""Python's operators on numbers. What is known is worked out at once, so that a test of it leaves no dead branch."""

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from .assembly import Body
from .values import (
    Compound,
    Known,
    Leaf,
    NotCompilable,
    Register,
    Type,
    Value,
    is_too_long,
    joined,
    known,
    leaf,
    named,
    possible,
    registers_of,
)

Operator = Callable[[Any, Any], Any]

_ON_FLOATS: dict[Operator, str] = {
    operator.add: "fadd",
    operator.sub: "fsub",
    operator.mul: "fmul",
    operator.truediv: "fdiv",
}
_BITWISE: dict[Operator, str] = {operator.and_: "and", operator.or_: "or", operator.xor: "xor"}
_ON_INTEGERS: dict[Operator, str] = {
    operator.add: "add",
    operator.sub: "sub",
    operator.mul: "mul",
    **_BITWISE,
}
#: For floats, integers and words. Only `!=` holds of a NaN.
_COMPARISONS: dict[Operator, tuple[str, str, str]] = {
    operator.eq: ("oeq", "eq", "eq"),
    operator.ne: ("une", "ne", "ne"),
    operator.lt: ("olt", "slt", "ult"),
    operator.le: ("ole", "sle", "ule"),
    operator.gt: ("ogt", "sgt", "ugt"),
    operator.ge: ("oge", "sge", "uge"),
}


def convert(body: Body, value: Value, to: Type) -> Leaf:
    """As `bool`, `int`, `np.uint64` or `float` would."""
    value = leaf(value)
    if value.type == to:
        return value
    if to == Type.BOOL:
        return compare(body, operator.ne, value, known(0))
    if isinstance(value, Known):
        with suppress(ArithmeticError, ValueError):
            return known(to.cast(value.value))
    if to == Type.FLOAT:
        signed = "sitofp" if value.type == Type.INT else "uitofp"
        return body.compute(to, f"{signed} {body.typed(value)} to double")
    if value.type == Type.FLOAT:  # frozen, so that one out of range is some number and no licence for LLVM
        signed = "fptosi" if to == Type.INT else "fptoui"
        return body.compute(to, f"freeze i64 {body.name(f'{signed} {body.typed(value)} to i64')}")
    if value.type == Type.BOOL:
        return body.compute(to, f"zext {body.typed(value)} to i64")
    return Register(to, body.operand(value))


def operands(body: Body, value: Value, sort: Value) -> list[str]:
    """What the registers of a sort must hold for it to stand for this value."""
    if isinstance(sort, Register):
        return [body.operand(convert(body, value, sort.type))]
    if isinstance(sort, Compound) and isinstance(value, Compound) and sort.registers:
        pairs = zip(value.parts, sort.parts, strict=True)
        return [operand for part, its_sort in pairs for operand in operands(body, part, its_sort)]
    return []


def select(body: Body, condition: Value, yes: Value, no: Value) -> Value:
    """One of two values that are both worked out."""
    if isinstance(condition, Known):
        return yes if condition.value else no
    sort = joined(yes, no)
    test = body.typed(condition)
    names = []
    for held, one, other in zip(registers_of(sort), operands(body, yes, sort), operands(body, no, sort), strict=True):
        names.append(body.name(f"select {test}, {held.type.llvm} {one}, {held.type.llvm} {other}"))
    return named(sort, iter(names))


def compare(body: Body, test: Operator, left: Value, right: Value) -> Leaf:
    types = leaf(left).type, leaf(right).type
    outcome = _compare_as(body, max(*types, Type.INT), test, left, right)
    if set(types) != {Type.INT, Type.WORD}:
        return outcome
    integer, if_negative = (left, test(-1, 0)) if types[0] == Type.INT else (right, test(0, -1))
    return leaf(select(body, compare(body, operator.lt, integer, known(0)), known(if_negative), outcome))


def _compare_as(body: Body, common: Type, test: Operator, left: Value, right: Value) -> Leaf:
    left, right = convert(body, left, common), convert(body, right, common)
    outcomes = {bool(test(one.value, other.value)) for one in possible(left) for other in possible(right)}
    if len(outcomes) == 1:
        return known(*outcomes)
    of_floats, signed, unsigned = _COMPARISONS[test]
    instruction = {Type.FLOAT: f"fcmp {of_floats}", Type.INT: f"icmp {signed}", Type.WORD: f"icmp {unsigned}"}[common]
    return body.compute(Type.BOOL, f"{instruction} {body.typed(left)}, {body.operand(right)}")


def negate(body: Body, value: Value) -> Value:
    value = leaf(value)
    if value.type != Type.FLOAT:
        return calculate(body, operator.sub, known(0), value)
    if isinstance(value, Known):
        return known(-value.value)
    return body.compute(Type.FLOAT, f"fneg {body.typed(value)}")


def calculate(body: Body, step: Operator, left: Value, right: Value) -> Value:
    common = max(leaf(left).type, leaf(right).type)
    if step is operator.truediv:
        common = Type.FLOAT
    elif step not in _BITWISE:
        common = max(common, Type.INT)
    left, right = convert(body, left, common), convert(body, right, common)
    if isinstance(left, Known) and isinstance(right, Known):
        with suppress(ArithmeticError, ValueError):
            return _folded(step, left, right)
    if common == Type.FLOAT:
        return _of_floats(body, step, left, right)
    return _of_integers(body, step, left, right)


def _folded(step: Operator, left: Known, right: Known) -> Known:
    """Raises an error where Python's answer is not the processor's, which then has to work it out."""
    if step is operator.pow and left.type == Type.FLOAT:
        step = math.pow  # which gives no complex numbers
    with np.errstate(all="ignore"):
        result = known(step(left.value, right.value))
    if is_too_long(result):
        raise OverflowError
    return result


def _of_floats(body: Body, step: Operator, left: Leaf, right: Leaf) -> Value:
    if step is operator.pow:
        return body.call_c("pow", Type.FLOAT, left, right)
    if step not in _ON_FLOATS:
        raise NotCompilable(f"floats have no {step.__name__} here")
    return _instruction(body, _ON_FLOATS[step], left, right)


def _of_integers(body: Body, step: Operator, left: Leaf, right: Leaf) -> Value:
    zero = known(left.type.cast(0))
    if step in (operator.and_, operator.mul) and zero in (left, right):
        return zero
    if step in (operator.lshift, operator.rshift):
        return zero if left == zero else _shift(body, step, left, right)
    if step in (operator.floordiv, operator.mod) and left.type == Type.INT:
        quotient, remainder = _divide(body, left, right)
        return quotient if step is operator.floordiv else remainder
    if step not in _ON_INTEGERS:
        raise NotCompilable(f"these integers have no {step.__name__} here")
    return _instruction(body, _ON_INTEGERS[step], left, right)


def _instruction(body: Body, name: str, left: Value, right: Value) -> Value:
    return body.compute(leaf(left).type, f"{name} {body.typed(left)}, {body.operand(right)}")


def _shift(body: Body, step: Operator, number: Leaf, places: Leaf) -> Value:
    """LLVM leaves a shift by 64 places or more undefined. In Python all the bits are then gone, but for the sign."""
    some_stay = compare(body, operator.lt, convert(body, places, Type.WORD), known(64))
    if step is operator.rshift and number.type == Type.INT:
        return _instruction(body, "ashr", number, select(body, some_stay, places, known(63)))
    shifted = _instruction(body, "shl" if step is operator.lshift else "lshr", number, places)
    return select(body, some_stay, shifted, known(number.type.cast(0)))


def _divide(body: Body, left: Leaf, right: Leaf) -> tuple[Value, Value]:
    """As `divmod`. The processor rounds toward zero, and Python down. Zero divides as 1 does, since it would crash."""
    divisor = select(body, convert(body, right, Type.BOOL), right, known(1))
    quotient, remainder = _instruction(body, "sdiv", left, divisor), _instruction(body, "srem", left, divisor)
    unlike_signs = compare(body, operator.lt, calculate(body, operator.xor, remainder, divisor), known(0))
    rounded_up = calculate(body, operator.and_, unlike_signs, convert(body, remainder, Type.BOOL))
    correction = select(body, rounded_up, divisor, known(0))
    return calculate(body, operator.sub, quotient, rounded_up), calculate(body, operator.add, remainder, correction)
