"""The parameters in force: which are numbers, how they depend on each other, and their values for a batch."""

import re
from collections.abc import Collection, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

import numpy as np

from ...models.numbers import Array
from ..errors import Mistake, suggest
from . import limits
from .dimensions import Powers, powers_of_time
from .expressions import NAME, ExpressionError, Formula, evaluate, names_in, number, parse, substituted
from .mistakes import note
from .nodes import NO_VALUE, Node
from .quantities import ANY
from .tally import ROW_KEYS, diagram_too_large, too_many

REFERENCE = re.compile(rf"\$({NAME})")


#: What results give for a parameter that has no one value, since the rows of a register have their own.
BY_ROW = "by row"


class RowText(str):
    """Text as one row of a register reads it. `names` gives the row's own parameter for each that it mentions."""

    names: dict[str, str]


def meant(text: str, name: str) -> str:
    """The parameter that `$name` stands for in this text."""
    if isinstance(text, RowText):
        return text.names.get(name, name)
    return name


def mentioned(text: str) -> list[str]:
    return [meant(text, name) for name in REFERENCE.findall(text)]


class NoNumber(ExpressionError):
    """Arithmetic on the parameter `name`, which is no number."""

    name = ""


class Parameters:
    """`formulas` holds the numeric ones, each after those it needs. The `broken` ones have had their fault reported.

    `nodes` holds the `shared` ones. With a register, which has `tags`, it also holds each row's: see `RowParameters`.
    """

    tags: Collection[str] = ()

    def __init__(self, nodes: Mapping[str, Node], hours_per_unit: float | None, mistakes: list[Mistake]) -> None:
        self.shared = nodes
        self.nodes = dict(nodes)
        self.hours_per_unit = hours_per_unit
        self.formulas: dict[str, Formula] = {}
        self.powers: dict[str, Powers] = {}
        self.base: dict[str, Array] = {}
        self.broken: set[str] = set()
        self._ranks: dict[str, int] = {}
        self._sizes: dict[str, int] = {}
        self._needs = {name: self._references(name, mistakes) for name in nodes}
        self._users: dict[str, list[str]] = {}
        for name, needs in self._needs.items():
            for other in needs:
                self._users.setdefault(other, []).append(name)
        self._order = self._in_order(mistakes)
        for name in self._order:
            if name in self.broken or self._needs[name] & self.broken:
                self.broken.add(name)
            else:
                self._sizes[name] = self.size(nodes[name])
                self._work_out(name, mistakes)

    def unknown(self, name: str) -> str:
        return f'no parameter named "{name}". {suggest(name, self.shared)}'

    def size(self, node: Node) -> int:
        """How many values it holds with parameters put in. Like aliases, they can multiply past the limit."""
        value = node.value
        if type(value) is dict:
            size = 1 + sum(map(self.size, value.values()))
        elif type(value) is list:
            size = 1 + sum(map(self.size, value))
        elif isinstance(value, str) and "$" in value:
            return self._sizes.get(meant(value, value.strip()[1:]), 1)
        else:
            return 1
        if size > limits.VALUES:
            raise too_many(node.file, node.line, node.place)
        return size

    def model_size(self, model: Node) -> tuple[int, int]:
        """The same for a model: the values apart from its states and transitions, and the values in those."""
        if not isinstance(model.value, dict):
            return self.size(model), 0
        rest = 1
        in_rows = 0
        for key, node in model.value.items():
            if key not in ROW_KEYS or not node.children():
                rest += self.size(node)
                continue
            for size in map(self.size, node.children()):
                in_rows += size
                if size > limits.ROW_VALUES:
                    rest += size - limits.ROW_VALUES
            if in_rows > limits.DIAGRAM_VALUES:
                raise diagram_too_large(node.file, node.line, node.place)
        if rest > limits.VALUES:
            raise too_many(model.file, model.line, model.place)
        return rest, in_rows

    @property
    def multiplies(self) -> bool:
        """Whether any parameter stands for more than one value."""
        return any(size > 1 for size in self._sizes.values())

    def _references(self, name: str, mistakes: list[Mistake]) -> set[str]:
        found = set()
        for node in self.nodes[name].scalars():
            if node.blank:
                note(mistakes, node.mistake(NO_VALUE))
                self.broken.add(name)
            if not isinstance(node.value, str):
                continue
            for other in mentioned(node.value):
                if other in self.nodes or other in self.broken:
                    found.add(other)
                else:
                    note(mistakes, node.mistake(self.unknown(other)))
                    self.broken.add(name)
        return found

    def _in_order(self, mistakes: list[Mistake]) -> list[str]:
        while True:
            try:
                return list(
                    TopologicalSorter({name: sorted(needs) for name, needs in self._needs.items()}).static_order()
                )
            except CycleError as error:
                loop = error.args[1][::-1]
                path = " → ".join(f"${name}" for name in loop[:12])
                note(mistakes, self.nodes[loop[0]].mistake(f"circular parameter: {path}. Give one a value of its own."))
                self.broken.update(loop)
                self._needs |= {name: set() for name in loop}

    def _work_out(self, name: str, mistakes: list[Mistake]) -> None:
        node = self.nodes[name]
        try:
            if (formula := self.numeric(node)) is None:
                return
            self.powers[name] = powers_of_time(formula, self.powers)
            with np.errstate(all="ignore"):
                value = evaluate(formula, self.base)
            if not np.isfinite(value[0]):
                raise ExpressionError(ANY.complaint(value[0]))
        except ExpressionError as error:
            note(mistakes, self.mistake_in(node, error, name))
            self.broken.add(name)
        else:
            self.formulas[name] = formula
            self.base[name] = value

    def mistake_in(self, node: Node, error: ExpressionError, defined: str = "") -> Mistake:
        """For a formula that cannot be worked out. If a register's cell may be the cause, the mistake is the cell's.

        `defined` is the parameter that the formula defines, if any.
        """
        names = [defined]
        if isinstance(error, NoNumber):
            names = [error.name]
        elif isinstance(node.value, str):
            names += mentioned(node.value)
        cell = self.cell_behind(names)
        if cell is None or cell.place == node.place:
            return node.mistake(f"{node.shown()}: {error}")
        return cell.used_at(node).mistake(f"{cell.shown()} does not suit {node.shown()}: {error}")

    def numeric(self, node: Node) -> Formula | None:
        """The formula of a value that could be of any kind, or None if it is no number."""
        if node.is_number:
            return number(node.value)
        if not isinstance(node.value, str):
            return None
        if alias := REFERENCE.fullmatch(node.value.strip()):
            if (name := meant(node.value, alias[1])) in self.formulas:
                return ("parameter", name)
            return None
        # Text that is plainly meant as arithmetic must be right; any other may be a name.
        arithmetic = re.search(r"[$*/(]|^[-+.0-9][-+.,0-9e]*(\s|$)", node.value)
        try:
            return self.formula(node.value)
        except ExpressionError:
            if arithmetic and not re.match(r"([^\W\d]|\.*/)[^$*]*$", node.value):
                raise
            return None

    def is_meant_as_number(self, node: Node) -> bool:
        try:
            return self.numeric(node) is not None
        except ExpressionError:
            return True

    def formula(self, text: str) -> Formula:
        formula = parse(str(text), self.hours_per_unit)
        if isinstance(text, RowText):
            formula = substituted(formula, {name: ("parameter", meant(text, name)) for name in names_in(formula)})
        self.check_names(formula)
        return formula

    def check_names(self, formula: Formula) -> None:
        for name in names_in(formula):
            if name not in self.nodes:
                raise ExpressionError(self.unknown(name))
            if name not in self.formulas:
                error = NoNumber(f"${name} is {self.nodes[name].shown()}, but a number is needed here.")
                error.name = name
                raise error

    def parameter_of(self, name: str) -> str:
        """For a row's TAG.parameter, that parameter. Any other name is its own."""
        return name

    def copies(self, name: str) -> list[str]:
        """The rows' own versions of a parameter, which a value for all rows takes the place of."""
        return []

    def cell_behind(self, names: Iterable[str]) -> Node | None:
        """The first cell of a register, or setting for one row, from which any of these parameters follows."""
        return None

    def by_row(self, varied: Iterable[str] = ()) -> set[str]:
        """The shared parameters that need not be the same in every row, when these are varied."""
        return set()

    def has_number(self, name: str) -> bool:
        """Whether the parameter is a number, at least in some row."""
        return name in self.formulas or any(copy in self.formulas for copy in self.copies(name))

    def takes_numbers(self, name: str) -> bool:
        """Whether a column of numbers can stand for the parameter, without the model being read again."""
        return name in self.formulas and all(copy in self.formulas for copy in self.copies(name))

    def affected_by(self, names: Iterable[str]) -> set[str]:
        """These parameters, and all that follow from them."""
        found = set(names)
        found.update([copy for name in found for copy in self.copies(name)])
        waiting = list(found)
        while waiting:
            more = [name for name in self._users.get(waiting.pop(), ()) if name not in found]
            found.update(more)
            waiting += more
        return found

    def values(self, columns: Mapping[str, Array], affected: set[str]) -> dict[str, Array]:
        """Every numeric parameter, with these columns in place of their own values."""
        values = self.base | dict(columns)
        following = [name for name in affected if name in self.formulas and name not in columns]
        for name in sorted(following, key=self.rank):
            values[name] = self._value(name, columns, values)
        return values

    def rank(self, name: str) -> int:
        """Its place in `formulas`. Any other name comes last."""
        if len(self._ranks) != len(self.formulas):
            self._ranks = {other: rank for rank, other in enumerate(self.formulas)}
        return self._ranks.get(name, len(self._ranks))

    def _value(self, name: str, columns: Mapping[str, Array], values: Mapping[str, Array]) -> Array:
        return evaluate(self.formulas[name], values)
