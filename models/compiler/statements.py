"""Translates statements."""

import ast
import operator
from collections.abc import Callable

from . import memory
from .arithmetic import calculate, compare, convert
from .assembly import Block, Body
from .expressions import OPERATORS, Arm, Expressions, Program, merge
from .library import length
from .memory import Cell
from .scope import Scope
from .values import Array, Known, NotCompilable, Tuple, Type, Value, known

_ZERO, _ONE = known(0), known(1)


class Statements:
    """Of one function. `line` is that of the statement in hand."""

    def __init__(self, program: Program, scope: Scope, body: Body) -> None:
        self._scope = scope
        self._body = body
        self._expressions = Expressions(program, scope, body)
        self._returns: list[Arm] = []
        #: For each loop that the statement is in, where `continue` and `break` lead.
        self._loops: list[tuple[Block, Block]] = []
        self.line = 0

    def result(self, statements: list[ast.stmt]) -> Value:
        """Translates a whole function, and ends where all its returns meet."""
        self._run([*statements, ast.Return(None, lineno=statements[-1].lineno)])
        if not self._returns:
            raise NotCompilable("the function never returns")
        return merge(self._body, self._returns)

    def _run(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            if self._body.block.reached:
                self.line = statement.lineno
                self._translate(statement)

    def _translate(self, statement: ast.stmt) -> None:
        evaluate = self._expressions.value
        match statement:
            case ast.Assign(targets, source):
                value = evaluate(source)
                for target in targets:
                    self._assign(target, value)
            case ast.AnnAssign(target, _, source) if source:
                self._assign(target, evaluate(source))
            case ast.AugAssign():
                self._update(statement)
            case ast.Expr(call):
                evaluate(call)
            case ast.If():
                self._if(statement)
            case ast.While(orelse=[]):
                self._while(statement)
            case ast.For(orelse=[]):
                self._for(statement)
            case ast.Continue():
                self._body.jump(self._loops[-1][0])
            case ast.Break():
                self._body.jump(self._loops[-1][1])
            case ast.Return(source):
                value = evaluate(source) if source else known(None)
                self._returns.append((self._body.leave(), value))
            case _:
                raise NotCompilable(f"this {type(statement).__name__} cannot be compiled")

    def _assign(self, target: ast.expr, value: Value) -> None:
        match target:
            case ast.Name(name):
                self._scope.assign(name, value)
            case ast.Tuple(targets) if isinstance(value, Tuple) and len(value.parts) == len(targets):
                for each, part in zip(targets, value.parts, strict=True):
                    self._assign(each, part)
            case ast.Attribute() | ast.Subscript():
                self._put(self._expressions.locate(target), value)
            case _:
                raise NotCompilable(f"`{ast.unparse(target)}` cannot take this value")

    def _put(self, place: Value | Cell, value: Value) -> None:
        if isinstance(place, Cell):
            self._expressions.write(place, value)
        elif not isinstance(place, Array) or place.form.names:
            raise NotCompilable("only the numbers in an array or a record can be set")
        elif isinstance(value, Array):
            memory.copy(self._body, value, place)
        else:
            self._count(place.shape[0], lambda i: self._put(memory.element_of(self._body, place, [i]), value))

    def _update(self, statement: ast.AugAssign) -> None:
        target, expressions = statement.target, self._expressions
        place = self._scope.read(target.id) if isinstance(target, ast.Name) else expressions.locate(target)
        before = expressions.read(place)
        after = calculate(self._body, OPERATORS[type(statement.op)], before, expressions.value(statement.value))
        if isinstance(target, ast.Name):
            self._scope.assign(target.id, after)
        else:
            self._put(place, after)

    def _if(self, statement: ast.If) -> None:
        body = self._body
        yes, no, after = body.new_block(), body.new_block(), body.new_block()
        self._expressions.branch(statement.test, yes, no)
        for block, statements in ((yes, statement.body), (no, statement.orelse)):
            body.enter(block)
            self._run(statements)
            body.jump(after)
        body.enter(after)

    def _while(self, loop: ast.While) -> None:
        body = self._body
        test, inside, after = body.new_block(), body.new_block(), body.new_block()
        body.jump(test)
        body.enter(test)
        self._expressions.branch(loop.test, inside, after)
        self._repeat(inside, lambda: self._run(loop.body), test, after)

    def _for(self, loop: ast.For) -> None:
        def turn(item: Value | Cell) -> None:
            self._assign(loop.target, self._expressions.read(item))
            self._run(loop.body)

        match loop.iter:
            case ast.Call(ast.Name("range"), [stop], []):
                self._count(self._expressions.value(stop), turn)
            case ast.Call(ast.Name("range"), ends, []):
                start, end, *step = map(self._expressions.value, ends)
                self._count(end, turn, start, *step)
            case sequence:
                items = self._expressions.value(sequence)
                self._count(length(self._body, items), lambda i: turn(self._item(items, i)))

    def _item(self, items: Value, index: Value) -> Value | Cell:
        if isinstance(items, Tuple):
            return memory.item_of(self._body, items, index)
        assert isinstance(items, Array)
        return memory.element_of(self._body, items, [index])

    def _count(self, stop: Value, turn: Callable[[Value], None], start: Value = _ZERO, step: Value = _ONE) -> None:
        """A loop over a range."""
        body = self._body
        if not isinstance(step, Known):
            raise NotCompilable("the step of a range must be a constant")
        start, stop = convert(body, start, Type.INT), convert(body, stop, Type.INT)
        within = operator.lt if step.value > 0 else operator.gt
        if compare(body, within, start, stop) == known(False):
            return
        counter = body.slot(Type.INT)
        body.emit(f"store {body.typed(start)}, ptr {counter}")
        test, inside, after = body.new_block(), body.new_block(), body.new_block()
        body.jump(test)
        body.enter(test)
        index = body.compute(Type.INT, f"load i64, ptr {counter}")
        body.emit(f"store i64 {body.name(f'add nsw {body.typed(index)}, {step.value}')}, ptr {counter}")
        body.branch(compare(body, within, index, stop), inside, after)
        self._repeat(inside, lambda: turn(index), test, after)

    def _repeat(self, inside: Block, turn: Callable[[], None], test: Block, after: Block) -> None:
        self._loops.append((test, after))
        self._body.enter(inside)
        turn()
        self._body.jump(test)
        self._loops.pop()
        self._body.enter(after)
