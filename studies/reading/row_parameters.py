"""Gives each row of a register its own copy of the parameters that it uses, named TAG.parameter.

A row's parameter has the first of these definitions that exists:

    OWN   a setting of TAG.parameter
    CELL  its cell, unless a study sets the parameter for all rows
    FILE  the parameter's definition

In each, `$other` means the row's own `other`, and the parameter's own name means the next definition down. So the
cell `2 * $life`, in the column of life, doubles the file's value.
"""

from collections.abc import Collection, Iterable, Mapping

from ...models.numbers import Array
from ..errors import Mistake
from . import limits
from .mistakes import note
from .nodes import Node
from .parameters import REFERENCE, Parameters, RowText, mentioned
from .register import Register, Row

OWN, CELL, FILE = range(3)


class RowParameters(Parameters):
    """`nodes` may hold settings of TAG.parameter. The `overridden` parameters are set, so their cells do not count.

    A row's parameters come into being as `in_row` meets them.
    """

    def __init__(
        self,
        nodes: Mapping[str, Node],
        hours_per_unit: float | None,
        mistakes: list[Mistake],
        register: Register,
        overridden: Collection[str],
    ) -> None:
        self.register = register
        self.tags = self._rows = register.rows
        self._settings = {name: node for name, node in nodes.items() if register.has(name, nodes)}
        shared = {name: node for name, node in nodes.items() if name not in self._settings}
        self._parameter_of: dict[str, str] = {}
        #: For each parameter, the rows' copies that a column of its values takes the place of.
        self._copies: dict[str, list[str]] = {}
        self._yielding: dict[str, str] = {}
        self._cells: dict[str, Node] = {}
        super().__init__(shared, hours_per_unit, mistakes)
        self._mistakes = mistakes
        self._overridden = overridden
        self._with_cells: set[str] = set()
        self._open: list[str] = []
        self._mentions: dict[Node, bool] = {}

    def in_row(self, tag: str, node: Node) -> Node:
        """The same value, in which each `$name` means the row's own parameter."""
        return self._scoped(self._rows[tag], node, "", OWN, set())

    def include_settings(self) -> None:
        """Makes sure of each TAG.parameter that is set, which the row's type need not use."""
        for name in self._settings:
            tag, _, parameter = name.rpartition(".")
            if parameter in self.shared:
                self._define(self._rows[tag], parameter, OWN)

    def _scoped(self, row: Row, node: Node, defined: str, layer: int, needs: set[str]) -> Node:
        """Within the definition of `defined`, that name means its `layer`. Adds the names met to `needs`."""
        value = node.value
        if isinstance(value, str):
            if "$" not in value:
                return node
            value = RowText(value)
            value.names = {}
            for name in REFERENCE.findall(value):
                if name in self.shared:
                    value.names[name] = self._define(row, name, layer if name == defined else OWN)
            needs.update(value.names.values())
        elif not self._mentions_any(node):
            return node
        elif isinstance(value, dict):
            value = {key: self._scoped(row, item, defined, layer, needs) for key, item in value.items()}
        else:
            value = [self._scoped(row, item, defined, layer, needs) for item in value]
        return Node(value, node.file, node.line, node.place, node.column)

    def _mentions_any(self, node: Node) -> bool:
        if not node.children():
            return False
        if node not in self._mentions:
            self._mentions[node] = any(isinstance(it.value, str) and "$" in it.value for it in node.scalars())
        return self._mentions[node]

    def _define(self, row: Row, parameter: str, layer: int) -> str:
        """The name of the row's parameter, by its definitions from this layer down."""
        if layer > FILE:
            return parameter  # its definition is circular, which has been told
        name = f"{row.tag}.{parameter}{'#' * layer}"
        if name in self.nodes:
            return name
        if name in self._open or len(self._open) > limits.CHAINED_PARAMETERS:
            self._refuse_circle(name)
            return name
        self._parameter_of[name] = parameter
        node, layer = self._definition(row, parameter, layer)
        if layer != FILE:
            self._cells[name] = node
        if layer != OWN:
            self._copies.setdefault(parameter, []).append(name)
            self._yielding[name] = parameter
        if layer == CELL:
            self._with_cells.add(parameter)
        if layer == FILE and (parameter in self.broken or not self._needs[parameter]):
            self._follow(name, parameter)
            return name
        self._open.append(name)
        needs: set[str] = set()
        self.nodes[name] = self._scoped(row, node, parameter, layer + 1, needs)
        self._open.pop()
        self._check(name, needs)
        return name

    def _definition(self, row: Row, parameter: str, layer: int) -> tuple[Node, int]:
        if layer == OWN and (node := self._settings.get(f"{row.tag}.{parameter}")):
            return node, OWN
        if layer <= CELL and parameter in row.cells and parameter not in self._overridden:
            return row.cells[parameter], CELL
        return self.nodes[parameter], FILE

    def _follow(self, name: str, parameter: str) -> None:
        """The row has just the file's value."""
        self.nodes[name] = self.nodes[parameter]
        if parameter in self.broken:
            self.broken.add(name)
        elif parameter in self.formulas:
            self.formulas[name] = ("parameter", parameter)
            self.base[name] = self.base[parameter]
            self.powers[name] = self.powers[parameter]

    def _check(self, name: str, needs: set[str]) -> None:
        node = self.nodes[name]
        for other in needs:
            self._users.setdefault(other, []).append(name)
        if node.blank:  # a bad cell, which has been told
            self.broken.add(name)
        elif not node.is_number:
            self._references(name, self._mistakes)
        if name in self.broken or not self.broken.isdisjoint(needs):
            self.broken.add(name)
            return
        if node.children() or needs:
            self._sizes[name] = self.size(node)
        self._work_out(name, self._mistakes)

    def _refuse_circle(self, name: str) -> None:
        loop = self._open
        if name in loop:
            loop = loop[loop.index(name) :]
        self.broken.update([name, *loop])
        at = next((self._cells[it] for it in loop if it in self._cells), self.nodes[self._parameter_of[loop[0]]])
        if name in loop:
            path = " → ".join(f"${self._parameter_of[it]}" for it in [*loop, name][:12])
            note(self._mistakes, at.mistake(f"circular parameter: {path}. Give one a value of its own."))
        else:
            self.nodes[name] = at
            note(
                self._mistakes,
                at.mistake(f"past the limit of {limits.CHAINED_PARAMETERS} parameters that each need the next."),
            )

    def unknown(self, name: str) -> str:
        return self.register.unknown(name, self.shared)

    def parameter_of(self, name: str) -> str:
        return self._parameter_of.get(name, name)

    def copies(self, name: str) -> list[str]:
        return self._copies.get(name, [])

    def cell_behind(self, names: Iterable[str]) -> Node | None:
        waiting = list(names)
        seen = set(waiting)
        for name in waiting:
            if name in self._cells:
                return self._cells[name]
            if name in self._parameter_of and isinstance(text := self.nodes[name].value, str):
                more = [other for other in mentioned(text) if other not in seen]
                seen.update(more)
                waiting += more
        return None

    def _value(self, name: str, columns: Mapping[str, Array], values: Mapping[str, Array]) -> Array:
        if (parameter := self._yielding.get(name, "")) in columns:
            return columns[parameter]
        return super()._value(name, columns, values)

    def by_row(self, varied: Iterable[str] = ()) -> set[str]:
        varied = set(varied)
        own = {self._parameter_of[name] for name in varied.union(self._settings) if name in self._parameter_of}
        found = (self._with_cells - varied) | own
        for name in self._order:
            if name not in varied and not found.isdisjoint(self._needs[name]):
                found.add(name)
        return found
