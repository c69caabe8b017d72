"""Translates expressions."""

import ast
import operator
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, Protocol

from . import memory
from .arithmetic import Operator, calculate, compare, convert, negate, operands
from .assembly import Block, Body
from .library import LIBRARY
from .marks import MERGED
from .memory import Cell, FieldValues
from .scope import Scope
from .values import (
    Array,
    Known,
    NotCompilable,
    Row,
    Tuple,
    Type,
    Value,
    joined,
    known,
    leaf,
    named,
    possible,
    registers_of,
)

OPERATORS: dict[type[ast.AST], Operator] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}

#: One of the ways to a point in the code: the block that it ends in, and the value that it brings.
Arm = tuple[Block, Value]


class Program(Protocol):
    """The rest of the kernel. `fields` has all the values that some fields can hold, in any record, during the call."""

    fields: FieldValues

    def call(self, body: Body, function: Callable[..., Any], arguments: list[Value]) -> Value: ...


def merge(body: Body, arms: list[Arm]) -> Value:
    """Goes on where the arms meet, with the value of whichever was taken."""
    if len(arms) == 1:
        body.enter(arms[0][0])
        return arms[0][1]
    sort = joined(*(value for _, value in arms))
    meeting = body.new_block()
    brought = []
    for block, value in arms:
        body.enter(block)
        brought.append([f"[{operand}, %{block.label}]" for operand in operands(body, value, sort)])
        body.jump(meeting)
    body.enter(meeting)
    choices = zip(registers_of(sort), zip(*brought, strict=True), strict=True)
    return named(sort, (body.name(f"phi {register.type.llvm} {', '.join(ways)}") for register, ways in choices))


class Expressions:
    def __init__(self, program: Program, scope: Scope, body: Body) -> None:
        self._program = program
        self._scope = scope
        self._body = body

    def value(self, node: ast.expr) -> Value:
        match node:
            case ast.Name(name):
                return self._scope.read(name)
            case ast.Attribute() | ast.Subscript():
                return self.read(self.locate(node))
            case ast.Constant(constant):
                return known(constant)
            case ast.Tuple(items):
                return Tuple(None, tuple(map(self.value, items)))
            case ast.BinOp(left, step, right) if type(step) in OPERATORS:
                return calculate(self._body, OPERATORS[type(step)], self.value(left), self.value(right))
            case ast.UnaryOp(ast.USub(), number):
                return negate(self._body, self.value(number))
            case ast.UnaryOp(ast.Invert(), number):
                return calculate(self._body, operator.xor, self.value(number), known(-1))
            case ast.UnaryOp(ast.Not(), test):
                return calculate(self._body, operator.xor, self._truth(test), known(True))
            case ast.Compare(_, tests) if all(type(test) in OPERATORS for test in tests):
                return self._short_circuit(self._comparisons(node), len(tests), ends_at=False)
            case ast.BoolOp(either, terms):
                return self._short_circuit(map(self.value, terms), len(terms), ends_at=isinstance(either, ast.Or))
            case ast.IfExp():
                return self._conditional(node)
            case ast.Call(function, arguments, []):
                return self._call(self.value(function), [self.value(argument) for argument in arguments])
        raise NotCompilable(f"`{ast.unparse(node)}` cannot be compiled")

    def branch(self, test: ast.expr, yes: Block, no: Block) -> None:
        match test:
            case ast.UnaryOp(ast.Not(), opposite):
                self.branch(opposite, no, yes)
            case ast.BoolOp(either, [*earlier, last]):
                for term in earlier:
                    undecided = self._body.new_block()
                    if isinstance(either, ast.Or):
                        self.branch(term, yes, undecided)
                    else:
                        self.branch(term, undecided, no)
                    if not self._body.enter(undecided):
                        return
                self.branch(last, yes, no)
            case _:
                self._body.branch(self._truth(test), yes, no)

    def locate(self, node: ast.Attribute | ast.Subscript) -> Value | Cell:
        """The cell that it names if it is a number in memory, and otherwise its value."""
        whole = self.value(node.value)
        if isinstance(node, ast.Attribute):
            return self._attribute(whole, node.attr)
        if isinstance(whole, Array):
            return self._within(whole, node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice])
        index = self.value(node.slice)
        if isinstance(whole, Tuple):
            return memory.item_of(self._body, whole, index)
        if isinstance(whole, Row) and isinstance(index, Known):
            return memory.field_of(self._body, whole, index.value)
        raise NotCompilable(f"`{ast.unparse(node.value)}` cannot be indexed so")

    def read(self, place: Value | Cell) -> Value:
        if not isinstance(place, Cell):
            return place
        values = self._program.fields.get(place.field, frozenset())
        if len(values) == 1:
            return next(iter(values))
        return replace(memory.load(self._body, place), among=values)

    def write(self, cell: Cell, value: Value) -> None:
        """Also notes what the field may now hold."""
        value = memory.fitted(self._body, cell, value)
        fields = self._program.fields
        if cell.field in fields and possible(value) and all(map(cell.holds, possible(value))):
            fields[cell.field] |= possible(value)
        else:
            fields.pop(cell.field, None)
        if len(fields.get(cell.field, ())) != 1:
            memory.store(self._body, cell, value)

    def _truth(self, node: ast.expr) -> Value:
        return convert(self._body, self.value(node), Type.BOOL)

    def _attribute(self, whole: Value, name: str) -> Value | Cell:
        if isinstance(whole, Row):
            return memory.field_of(self._body, whole, name)
        if isinstance(whole, Tuple) and name in (whole.form or ()):
            place: int = whole.form.index(name)
            return whole.parts[place]
        if isinstance(whole, Array) and name == "shape":
            return Tuple(None, whole.shape)
        if isinstance(whole, Known) and hasattr(whole.value, name):
            return self._scope.constant(getattr(whole.value, name))
        raise NotCompilable(f"`.{name}` cannot be compiled here")

    def _within(self, array: Array, indices: list[ast.expr]) -> Value | Cell:
        *leading, last = indices
        if not isinstance(last, ast.Slice):
            return memory.element_of(self._body, array, list(map(self.value, indices)))
        view = memory.element_of(self._body, array, list(map(self.value, leading)))
        if last.step or not isinstance(view, Array):
            raise NotCompilable("this slice cannot be compiled")
        start = self.value(last.lower) if last.lower else known(0)
        stop = self.value(last.upper) if last.upper else view.shape[0]
        return memory.slice_of(self._body, view, start, stop)

    def _comparisons(self, chain: ast.Compare) -> Iterator[Value]:
        left = self.value(chain.left)
        for test, other in zip(chain.ops, chain.comparators, strict=True):
            right = self.value(other)
            yield compare(self._body, OPERATORS[type(test)], left, right)
            left = right

    def _short_circuit(self, terms: Iterator[Value], count: int, ends_at: bool) -> Value:
        """The first term whose truth is `ends_at`, or else the last. Each is worked out only if it is needed."""
        body = self._body
        arms: list[Arm] = []
        for _ in range(count - 1):
            term = next(terms)
            ends, goes_on = body.new_block(), body.new_block()
            yes, no = (ends, goes_on) if ends_at else (goes_on, ends)
            body.branch(convert(body, term, Type.BOOL), yes, no)
            if ends.reached:
                arms.append((ends, known(ends_at) if leaf(term).type == Type.BOOL else term))
            if not body.enter(goes_on):
                return merge(body, arms)
        last = next(terms)
        return merge(body, [*arms, (body.leave(), last)])

    def _conditional(self, node: ast.IfExp) -> Value:
        yes, no = self._body.new_block(), self._body.new_block()
        self.branch(node.test, yes, no)
        arms: list[Arm] = []
        for block, outcome in ((yes, node.body), (no, node.orelse)):
            if self._body.enter(block):
                value = self.value(outcome)
                arms.append((self._body.leave(), value))
        return merge(self._body, arms)

    def _call(self, function: Value, arguments: list[Value]) -> Value:
        if isinstance(function, Known) and function.value in LIBRARY:
            return LIBRARY[function.value](self._body, *arguments)
        if isinstance(function, Known) and function.value in MERGED:
            return self._program.call(self._body, function.value, arguments)
        raise NotCompilable("a kernel may call only its library, and functions marked @helper or @inline")
