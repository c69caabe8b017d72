"""The names that one function can see: its variables, and the constants of its module."""

import ast
import builtins
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from .arithmetic import operands
from .assembly import Body
from .values import Array, NotCompilable, Tuple, Value, joined, known, named, registers_of, sort_of, variable


class Widened(Exception):
    """A variable must hold more than was thought, so its function is translated again."""


class Scope:
    """`sorts` has the sort of each variable, and is kept from one try to the next."""

    def __init__(
        self, function: Callable[..., Any], tree: ast.FunctionDef, body: Body, sorts: dict[str, Value]
    ) -> None:
        self._body = body
        self._sorts = sorts
        self._assignments = Counter(
            node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        )
        self._unchanged: dict[str, Value] = {}
        self._slots: dict[str, list[str]] = {}
        cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
        self._outside = ({name: cell.cell_contents for name, cell in cells}, function.__globals__, vars(builtins))

    def receive(self, parameter: str, value: Value) -> None:
        if parameter not in self._assignments:
            self._unchanged[parameter] = value
            return
        self._assignments[parameter] += 1
        self.assign(parameter, value)

    def assign(self, name: str, value: Value) -> None:
        """A variable that is assigned in one place only keeps what is known of its value."""
        if name not in self._sorts:
            self._sorts[name] = sort_of(value) if self._assignments[name] == 1 else variable(value)
        sort = self._sorts[name]
        wider = joined(sort, value)
        if wider != sort:
            self._sorts[name] = wider
            raise Widened
        held = registers_of(sort)
        if name not in self._slots:
            self._slots[name] = [self._body.slot(register.type) for register in held]
        for register, operand, slot in zip(held, operands(self._body, value, sort), self._slots[name], strict=True):
            self._body.emit(f"store {register.type.llvm} {operand}, ptr {slot}")

    def read(self, name: str) -> Value:
        if name in self._unchanged:
            return self._unchanged[name]
        if name in self._slots:
            slots = zip(registers_of(self._sorts[name]), self._slots[name], strict=True)
            return named(self._sorts[name], (self._body.name(f"load {it.type.llvm}, ptr {slot}") for it, slot in slots))
        if name not in self._assignments:
            for names in self._outside:
                if name in names:
                    return self.constant(names[name])
        raise NotCompilable(f"{name} has no value yet")

    def constant(self, thing: object) -> Value:
        if isinstance(thing, tuple):
            return Tuple(getattr(thing, "_fields", None), tuple(map(self.constant, thing)))
        if isinstance(thing, np.ndarray):
            if thing.dtype.names:  # the facts of a call would be taken to hold of them too
                raise NotCompilable("records must be among the arguments")
            array = np.ascontiguousarray(thing)
            return Array(array.dtype, (self._body.module.table(array), *map(known, array.shape + array.strides)))
        return known(thing)
