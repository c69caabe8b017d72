"""Translates a kernel and all that it calls. A function is translated once for each set of sorts that it is given."""

import ast
import linecache
from collections.abc import Callable
from functools import cache
from itertools import count
from typing import Any, NamedTuple

from .arithmetic import convert, operands
from .assembly import ENTRY, Body, Module
from .marks import MERGED
from .memory import FieldValues
from .scope import Scope, Widened
from .statements import Statements
from .values import NotCompilable, Type, Value, leaf, named, registers_of, sort_of, variable

_RESULTS = {None: None, bool: Type.INT, int: Type.INT, float: Type.FLOAT}


def translate(kernel: Callable[..., Any], arguments: list[Value], at_first: FieldValues) -> str:
    """The kernel as a module of LLVM's, for arguments in which some fields have known values `at_first`.

    Such a field is taken to have no others. If any code that can then be reached gives it another, that may bring more
    code within reach. So the translation is repeated until it finds no new value. This is conditional constant
    propagation, with one variable for each field.
    """
    fields = dict(at_first)
    while True:
        assumed = dict(fields)
        text = _Program(fields).whole(kernel, arguments)
        if fields == assumed:
            return text


class _Translated(NamedTuple):
    name: str
    result: Value


class _Program:
    def __init__(self, fields: FieldValues) -> None:
        self.fields = fields
        self._module = Module()
        self._done: dict[tuple[Any, ...], _Translated] = {}
        self._begun: list[Callable[..., Any]] = []

    def whole(self, kernel: Callable[..., Any], arguments: list[Value]) -> str:
        body = Body(self._module)
        result = self._call(body, kernel, arguments, tuple(arguments))
        declared = _RESULTS[kernel.__annotations__["return"]]
        if declared is None:
            body.emit("ret void")
        elif leaf(result).type == Type.FLOAT and declared != Type.FLOAT:
            raise NotCompilable(f"{kernel.__name__} returns a float")
        else:
            body.emit(f"ret {body.typed(convert(body, result, declared))}")
        self._module.add(body.text(f"{declared.llvm if declared else 'void'} @{ENTRY}(ptr %arguments) nounwind"))
        return self._module.text

    def call(self, body: Body, function: Callable[..., Any], arguments: list[Value]) -> Value:
        return self._call(body, function, arguments, tuple(map(sort_of if MERGED[function] else variable, arguments)))

    def _call(
        self, body: Body, function: Callable[..., Any], arguments: list[Value], sorts: tuple[Value, ...]
    ) -> Value:
        key = (function, *sorts)
        callee = self._done.get(key)
        if callee is None:
            callee = self._done[key] = self._define(function, sorts)
        passed = ["ptr %arguments"]
        for argument, sort in zip(arguments, sorts, strict=True):
            pairs = zip(registers_of(sort), operands(body, argument, sort), strict=True)
            passed += [f"{register.type.llvm} {operand}" for register, operand in pairs]
        structure = _structure(callee.result)
        results = body.name(f"call {structure} {callee.name}({', '.join(passed)})")
        return named(callee.result, (body.name(f"extractvalue {structure} {results}, {i}") for i in count()))

    def _define(self, function: Callable[..., Any], sorts: tuple[Value, ...]) -> _Translated:
        if function in self._begun:
            raise NotCompilable(f"{function.__name__} calls itself")
        names = (f"%p{i}" for i in count())
        parameters = [named(sort, names) for sort in sorts]
        self._begun.append(function)
        body, result = self._body_of(function, parameters)
        self._begun.pop()

        structure, results = _structure(result), "poison"
        for i, register in enumerate(registers_of(result)):
            results = body.name(f"insertvalue {structure} {results}, {body.typed(register)}, {i}")
        body.emit(f"ret {structure} {results}")

        name = f'@"{function.__name__}.{len(self._done)}"'
        received = [body.typed(register) for parameter in parameters for register in registers_of(parameter)]
        merged = "alwaysinline" if MERGED.get(function, True) else "noinline"
        heading = f"internal {structure} {name}({', '.join(['ptr %arguments', *received])}) nounwind {merged}"
        self._module.add(body.text(heading))
        return _Translated(name, sort_of(result))

    def _body_of(self, function: Callable[..., Any], parameters: list[Value]) -> tuple[Body, Value]:
        code = function.__code__
        tree = _definitions(code.co_filename).get(code.co_firstlineno)
        if tree is None or tree.name != code.co_name:
            raise OSError(f"{code.co_filename} has changed since availopt was started. Start it again.")
        if len(parameters) != len(tree.args.args):
            raise NotCompilable(f"{function.__name__} takes {len(tree.args.args)} arguments")
        sorts: dict[str, Value] = {}
        while True:
            body = Body(self._module)
            scope = Scope(function, tree, body, sorts)
            statements = Statements(self, scope, body)
            try:
                for parameter, value in zip(tree.args.args, parameters, strict=True):
                    scope.receive(parameter.arg, value)
                return body, statements.result(tree.body)
            except Widened:
                continue
            except NotCompilable as refusal:
                refusal.add_note(f"in {function.__name__}, at line {statements.line} of {code.co_filename}")
                raise


def _structure(result: Value) -> str:
    """The type in which a function returns its registers."""
    return "{" + ", ".join(register.type.llvm for register in registers_of(result)) + "}"


@cache
def _definitions(file: str) -> dict[int, ast.FunctionDef]:
    """By the line on which each begins, with its decorators."""
    tree = ast.parse("".join(linecache.getlines(file)))
    functions = (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef))
    return {min([it.lineno] + [mark.lineno for mark in it.decorator_list]): it for it in functions}
