"""One reading of a divided plant, with its alike pieces as the rows of a sheet: a template, and columns of numbers."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...models.numbers import Array, Flags, Indices, Numbers, Slot
from ...models.plant import Plant
from ...models.templates import instance_of
from ..reading.binding import Binding
from ..reading.expressions import Formula, evaluate, names_in
from ..reading.quantities import Quantity
from ..reading.reader import Check

_LEAVES = ("number", "unit")


class NotDivided(Exception):
    """Why the rows cannot be optimised one by one. The words follow "because"."""


class Member(NamedTuple):
    """A member of the plant's series, and the slot of its number of copies."""

    plant: Plant
    copies: Slot


class Shape(NamedTuple):
    """What the rows of a sheet share. A formula's parameters are places: those of `values`, then of the constants."""

    template: Plant
    slots: tuple[Formula, ...]
    copies: Formula
    rules: tuple[tuple[Formula, Quantity], ...]


class Batch(NamedTuple):
    numbers: Numbers
    copies: Array
    allowed: Flags


@dataclass
class Sheet:
    """`constants` has a list for each row. `label` tells it from the other sheets of a study."""

    shape: Shape
    label: str
    constants: list[list[float]] = field(default_factory=list)
    _table: Array | None = None

    def batch(self, rows: Indices, values: Array) -> Batch:
        """For these rows, with their variables at these values, which are (candidate, variable)."""
        if self._table is None:
            self._table = np.array(self.constants).T
        constants = [column[:1] if (column == column[0]).all() else column for column in self._table[:, rows]]
        known = {str(place): column for place, column in enumerate([*values.T, *constants])}
        allowed = np.ones(len(rows), dtype=bool)
        for formula, quantity in self.shape.rules:
            allowed &= quantity.allows(evaluate(formula, known))
        columns = [evaluate(formula, known) for formula in self.shape.slots]
        return Batch(Numbers(columns, len(rows)), evaluate(self.shape.copies, known), allowed)


class Sheets:
    """Piece i is the row `row_of[i]` of `sheets[sheet_of[i]]`. One that this reading lacks has the sheet -1.

    `variables` lists those of each piece. Only the `numeric` ones are left open; the reading has settled the others.
    """

    def __init__(
        self,
        binding: Binding,
        members: Sequence[Member | None],
        variables: Sequence[list[str]],
        numeric: Collection[str],
    ) -> None:
        self._binding = binding
        self._numeric = set(numeric)
        self._moving = binding.parameters.affected_by(numeric)
        self._base = binding.present_numbers
        self.sheets: list[Sheet] = []
        self.sheet_of, self.row_of = np.full((2, len(members)), -1)
        rules = self._rules_by_piece(variables)
        places = dict[tuple[Shape, int], int]()
        for piece, (member, own) in enumerate(zip(members, variables, strict=True)):
            if member is None:
                continue
            shape, constants = self._row(member, own, rules[piece])
            if places.setdefault((shape, len(own)), len(self.sheets)) == len(self.sheets):
                self.sheets.append(Sheet(shape, member.plant.components[0].name))
            self.sheet_of[piece] = places[shape, len(own)]
            sheet = self.sheets[self.sheet_of[piece]]
            self.row_of[piece] = len(sheet.constants)
            sheet.constants.append(constants)

    def _rules_by_piece(self, variables: Sequence[list[str]]) -> list[list[Check]]:
        """A rule that ties several pieces together is left to the evaluation of the whole plant."""
        piece_of = {name: piece for piece, own in enumerate(variables) for name in own}
        rules: list[list[Check]] = [[] for _ in variables]
        for check in self._binding.reader.checks:
            if self._moving.isdisjoint(names_in(check.formula)):
                continue
            pieces = {piece_of[name] for name in variables_in(self._binding, check.formula, self._numeric)}
            if len(pieces) == 1:
                rules[pieces.pop()].append(check)
        return rules

    def _row(self, member: Member, own: list[str], rules: list[Check]) -> tuple[Shape, list[float]]:
        template, slots, _ = instance_of(member.plant)
        formulas, parameters = self._binding.reader.formulas, self._binding.parameters
        places = {name: ("parameter", str(place)) for place, name in enumerate(own)}
        constants: list[float] = []

        def constant(value: float) -> Formula:
            constants.append(value)
            return ("parameter", str(len(own) + len(constants) - 1))

        def opened(formula: Formula) -> Formula:
            kind, name = formula[:2]
            if kind in _LEAVES:
                return constant(name)
            if kind != "parameter":
                return (kind, *map(opened, formula[1:]))
            if name not in self._moving:
                return constant(parameters.base[name][0])
            if name not in self._numeric:
                return opened(parameters.formulas[name])
            if name not in places:
                raise NotDivided(f"{name} bears on several parts of the plant")
            return places[name]

        def of_slot(slot: Slot) -> Formula:
            if self._moving.isdisjoint(names_in(formulas[slot])):
                return constant(self._base.first(slot))
            return opened(formulas[slot])

        shaped = tuple(map(of_slot, slots))
        checks = tuple((opened(rule.formula), rule.quantity) for rule in rules)
        return Shape(template, shaped, of_slot(member.copies), checks), constants


def variables_in(binding: Binding, formula: Formula, variables: Collection[str] | Mapping[str, object]) -> set[str]:
    """Those of the variables that a formula follows, directly or through other parameters."""
    found = set()
    waiting = list(names_in(formula))
    seen = set(waiting)
    for name in waiting:
        if name in variables:
            found.add(name)
        elif name in binding.parameters.formulas:
            more = set(names_in(binding.parameters.formulas[name])) - seen
            seen |= more
            waiting += more
    return found
