"""A model read under one setting of its names and distributions. Only its numbers then change from batch to batch."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...models import output
from ...models.diagram import Diagram
from ...models.errors import ModelError
from ...models.model import Model
from ...models.numbers import ZERO, Array, Numbers, Slot
from ...models.plant import Plant
from ...models.simplify import simplified
from ..errors import Mistake
from ..units import HOURS_PER_YEAR
from . import quantities as q
from .diagrams import read_diagram
from .dimensions import powers_of_time
from .equipment import Equipment
from .expressions import Formula, evaluate, names_in, number
from .nodes import Node
from .parameters import Parameters
from .plants import PlantReader
from .reader import UNKNOWN, Check
from .slots import SlotReader

#: In `Binding.touches`: the parameter bears on the plant as a whole.
EVERYTHING = ""


@dataclass(eq=False)
class Binding:
    """`touches` tells which components each parameter bears on. `model` is unsound if there are `mistakes`.

    `types` gives the type of each component that has one, in the order of the register. `units_tried` is
    kept by `Source.sample_faults`.
    """

    model: Model
    horizon: Slot
    reader: SlotReader
    touches: dict[str, set[str]]
    node: Node
    types: dict[str, str] = field(default_factory=dict)
    units_tried: set[tuple[object, ...]] = field(default_factory=set)
    equipment: Equipment | None = None
    _faults: list[Mistake] | None = None
    _plans: dict[frozenset[str], tuple[set[str], list[Slot], list[Check], Mistake | None]] = field(default_factory=dict)

    @property
    def parameters(self) -> Parameters:
        return self.reader.parameters

    @property
    def mistakes(self) -> list[Mistake]:
        return self.reader.mistakes

    def value(self, slot: Slot) -> float:
        """At the parameters' present values."""
        return self.reader.value(self.reader.formulas[slot])

    @property
    def present_numbers(self) -> Numbers:
        """Those of one candidate, at the parameters' present values."""
        return self.numbers({}, 1)[0]

    @cached_property
    def demand(self) -> float:
        """At the parameters' present values; zero for a model without output."""
        if not self.model.has_output:
            return 0.0
        return float(output.demand(self.model, self.present_numbers)[0])

    def counts(self, name: str) -> bool:
        """Whether the parameter must be a whole number."""
        return name in self._counting

    @cached_property
    def _counting(self) -> set[str]:
        names = {name for slot in self.reader.whole for name in names_in(self.reader.formulas[slot])}
        return names | set(map(self.parameters.parameter_of, names))

    def names_with(self, name: str) -> bool:
        """Whether a numeric parameter serves as a name, by itself or through others."""
        return bool(self.reader.named and self.reader.named & self.parameters.affected_by([name]))

    def bears(self, name: str) -> set[str]:
        """The components that a parameter bears on, by itself or through others."""
        return {part for other in self.parameters.affected_by([name]) for part in self.touches.get(other, ())}

    def uses_fit(self, name: str) -> bool:
        fit = self.reader.fits.get(name)
        return fit is not None and any(f"{name}.{key}" in self.touches for key in fit.parameters)

    def faults(self) -> list[Mistake]:
        """All that is wrong with the model at the parameters' present values."""
        if self._faults is None:
            self._faults = self.mistakes + self.reader.present_faults()
            if isinstance(self.model.form, Diagram) and not self._faults:
                from ...models.solvers.chains.chain import diagram_chain

                try:
                    for _, form in simplified(self.model.form, self.present_numbers):
                        diagram_chain(form)
                except ModelError as error:
                    self._faults.append(self.reader.resolve(self.node).value["transitions"].mistake(f"{error}."))
            if not self._faults and self.model.has_output:
                try:
                    output.demand(self.model, self.present_numbers)
                except ModelError as error:
                    self._faults.append(self.node.mistake(f"{error}."))
        return self._faults

    def _column(self, slot: Slot, values: Mapping[str, Array]) -> Array:
        column = evaluate(self.reader.formulas[slot], values)
        if slot in self.reader.whole:
            return np.rint(column)
        return column

    @cached_property
    def _base(self) -> list[Array]:
        return [self._column(slot, self.parameters.base) for slot in range(len(self.reader.formulas))]

    @cached_property
    def _slots_with(self) -> dict[str, list[int]]:
        return _by_parameter(self.reader.formulas)

    @cached_property
    def _checks_with(self) -> dict[str, list[int]]:
        return _by_parameter(check.formula for check in self.reader.checks)

    @cached_property
    def _broken(self) -> list[tuple[Check, float]]:
        return self.reader.broken_checks()

    def _plan(self, varied: frozenset[str]) -> tuple[set[str], list[Slot], list[Check], Mistake | None]:
        """The parameters, slots and checks that follow these, and the fault in what does not follow them."""
        if varied not in self._plans:
            reader = self.reader
            affected = self.parameters.affected_by(varied)
            slots, places = (
                sorted({place for name in affected for place in index.get(name, ())})
                for index in (self._slots_with, self._checks_with)
            )
            checks = {reader.checks[place][:2]: reader.checks[place] for place in places}
            fault = None
            for check, value in self._broken:
                if affected.isdisjoint(names_in(check.formula)):
                    fault = reader.blamed(check).mistake(check.quantity.complaint(value))
            self._plans[varied] = affected, slots, list(checks.values()), fault
        return self._plans[varied]

    def values(self, columns: Mapping[str, Array]) -> dict[str, Array]:
        with np.errstate(all="ignore"):
            return self.parameters.values(columns, self._plan(frozenset(columns))[0])

    def numbers(
        self, columns: Mapping[str, Array], size: int, joint: bool = True
    ) -> tuple[Numbers, dict[int, Mistake]]:
        """The numbers of a batch, and the fault of each candidate that breaks a rule."""
        with np.errstate(all="ignore"):
            _, slots, checks, fault = self._plan(frozenset(columns))
            values = self.values(columns)
            table = list(self._base)
            for slot in slots:
                table[slot] = self._column(slot, values)
            faults: dict[int, Mistake] = {}
            if fault:
                faults = dict.fromkeys(range(size), fault)
            for formula, quantity, node in checks:
                if quantity.joint and not joint:
                    continue
                column = evaluate(formula, values)
                allowed = quantity.allows(column)
                if not allowed.all():
                    for row in np.flatnonzero(~np.broadcast_to(allowed, size)).tolist():
                        faults[row] = faults.get(row) or node.mistake(quantity.complaint(column[row % len(column)]))
        return Numbers(table, size), faults


def _by_parameter(formulas: Iterable[Formula]) -> dict[str, list[int]]:
    """For each parameter, the places of the formulas that use it."""
    places: dict[str, list[int]] = {}
    for place, formula in enumerate(formulas):
        for name in names_in(formula):
            places.setdefault(name, []).append(place)
    return places


def bind(model: Node, horizon: Node | None, reader: SlotReader) -> Binding:
    """Rules that depend on numeric parameters are left to `Binding.numbers`, or to `Binding.faults`."""
    if reader.parameters.multiplies:
        reader.parameters.model_size(model)
    written = reader.map_in(model)
    plants = PlantReader(reader)
    form: Plant | Diagram
    if written.keys().isdisjoint(("components", "register")) and ("states" in written or "transitions" in written):
        fields = reader.fields(model, "diagram")
        form = read_diagram(reader, model, fields)
    else:
        fields = reader.fields(model, "plant")
        form = plants.plant(model, fields)
    price = reader.slot(fields.get("downtime_cost"), q.DOWNTIME_COST)
    life, decay = _life_cycle(reader, fields.get("life_cycle"))
    until = ZERO
    if not reader.is_off(horizon):
        until = reader.slot(horizon, q.SPAN)
    demand = reader.optional(fields.get("demand"), q.DEMAND)
    shortfall_cost = reader.slot(fields.get("shortfall_cost"), q.COST)
    touches = plants.touches | {name: {EVERYTHING} for name in reader.used}
    found = Model(form, price, tuple(plants.wages), life, decay, demand, shortfall_cost, tuple(reader.cycles))
    return Binding(found, until, reader, touches, model, plants.types, equipment=plants.equipment)


def _life_cycle(reader: SlotReader, node: Node | None) -> tuple[Slot | None, Slot]:
    """The life, and the rate at which money loses its worth in each unit of time."""
    fields = reader.fields(node, "life_cycle")
    hours = reader.parameters.hours_per_unit
    if "life" not in fields:
        return None, ZERO
    written = reader.formula(fields["life"], q.SPAN)
    life = reader.slot_of(written)
    if written is not UNKNOWN and powers_of_time(written, reader.parameters.powers) is None:
        reader.without_unit.add(life)
    if "discount_rate" not in fields:
        return life, ZERO
    if hours is None:
        reader.fail(fields["discount_rate"], "a yearly rate needs a time_unit that is a time. Remove it.")
    yearly = ("log", ("+", number(1), reader.formula(fields["discount_rate"], q.PROBABILITY)))
    return life, reader.slot_of(("*", yearly, number((hours or 1) / HOURS_PER_YEAR)))
