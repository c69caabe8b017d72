"""What all the studies of a file share: its parameters, model and fitted data."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError, Mistake
from ..memory import collector_paused
from ..wording import Wording
from . import limits
from .binding import Binding, bind
from .cycle_files import CycleFiles
from .derived import Function
from .dimensions import powers_of_time
from .expressions import number
from .nodes import Node
from .parameters import Parameters
from .ranges import Range, Standard, read_range
from .reader import Reader
from .register import Register
from .row_parameters import RowParameters
from .slots import SlotReader

if TYPE_CHECKING:
    from ...models.fitting import Fit

#: Readings of the model are kept for use again: between so many, as far as they hold no more rows of a register.
_BINDINGS_KEPT = (4, 2048)
_ROWS_KEPT = 50_000


@dataclass(eq=False)
class Source:
    """`parameters` includes those of each fit, named like `bearing.shape`. `hours` is the length of `unit`.

    The `settled` parameters were put into keys that are read only once, such as the unit or the data. `listed`
    counts the values that the ranges read so far hold. `functions` are objectives given from Python, by their calls.
    `looked_at` are the names that some policy study may inspect.

    With a `register`, a study may also set or vary TAG.parameter, and `parameters` holds those that the file sets.
    """

    unit: str
    hours: float | None
    parameters: dict[str, Node]
    model: Node | None
    fits: Mapping[str, "Fit | None"]
    uncertain: dict[str, Range] = field(default_factory=dict)
    settled: set[str] = field(default_factory=set)
    listed: int = 0
    functions: Mapping[str, Function] = field(default_factory=dict)
    currency: str = ""
    labels: dict[str, str] = field(default_factory=dict)
    register: Register | None = None
    cycle_files: CycleFiles = field(default_factory=CycleFiles)
    looked_at: set[str] = field(default_factory=set)
    _bindings: dict[tuple[object, ...], Binding] = field(default_factory=dict)

    def wording(self, *bindings: Binding, rows: Collection[str] = ()) -> Wording:
        """The file's words. A parameter is a duration or a cost if one of these readings of the model uses it so.

        Of the names TAG.parameter, it knows those among `rows`.
        """
        readers = [binding.reader for binding in bindings]
        labels = dict(self.labels)
        # A row's parameter that is no number today, such as "never", is of the sort that it has in the other rows.
        used_as = {name: name for name in self.parameters}
        for name in rows:
            tag, _, parameter = name.rpartition(".")
            used_as[name] = name
            if not any(name in reader.parameters.formulas for reader in readers):
                used_as[name] = parameter
            if parameter in self.labels:
                labels.setdefault(name, f"{self.labels[parameter]} of {tag}")

        def among(uses: list[set[str]]) -> set[str]:
            return {name for names in uses for name, other in used_as.items() if other in names}

        return Wording(
            self.unit,
            among([reader.durations for reader in readers]),
            self.currency,
            labels,
            among([reader.costs for reader in readers]),
            among([reader.cost_rates for reader in readers]),
        )

    def is_of_a_row(self, name: str) -> bool:
        """Whether a name is TAG.parameter."""
        return self.register is not None and self.register.has(name, self.parameters)

    def definition(self, name: str) -> Node:
        """Where the file defines a parameter; for TAG.parameter, that parameter."""
        return self.parameters.get(name) or self.parameters[name.rpartition(".")[2]]

    def may_change(self, reader: Reader, name: str, node: Node) -> bool:
        """Whether a study may give this parameter another value. If not, the mistake is noted."""
        if self.is_of_a_row(name):
            return True
        if name not in self.parameters and self.register:
            reader.fail(node, self.register.unknown(name, self.parameters))
        elif name not in self.parameters:
            reader.fail(node, reader.parameters.unknown(name))
        elif self.settled and not self.settled.isdisjoint(reader.parameters.affected_by([name])):
            where = "time_unit, currency, labels, data or the model's path"
            if self.register:
                where = "time_unit, currency, labels, data, the model's path or the register's keys"
            reader.fail(node, f"${name} is used in {where}, which all studies share. Change it with --set instead.")
        return name in self.parameters

    def ranges(self, reader: Reader, node: Node | None, use: str) -> dict[str, Range]:
        found = {}
        for name, at in reader.entries(node, "parameters, each with a list of values or {min, max}").items():
            known = self.may_change(reader, name, at)
            span = read_range(reader, name, at, use)
            if span is not None and span.values is not None:
                self.listed += len(span.values)
            if self.listed > limits.LISTED_VALUES:
                message = f"the file's ranges hold more than the limit of {limits.LISTED_VALUES:,} values. Take fewer."
                raise InputError(at.mistake(message))
            if known and span and self._may_have_each(reader, name, span):
                found[name] = span
        return found

    def _may_have_each(self, reader: Reader, name: str, span: Range) -> bool:
        """If not, the mistake is noted."""
        if span.each and not self.register:
            reader.fail(span.node, '"each" gives every row of a register its own variable, but the model has none.')
        elif span.each and "." in name:
            reader.fail(span.node, f'{name} is not a parameter of every row. Remove "each".')
        else:
            return True
        return False

    def refuse_unused(self, reader: Reader, named: Mapping[str, Node], bindings: list[Binding]) -> None:
        """A TAG.parameter that bears on nothing in these readings of the model is a slip."""
        if any(binding.mistakes for binding in bindings):
            return
        for name, node in named.items():
            if self.is_of_a_row(name) and not any(binding.bears(name) for binding in bindings):
                reader.fail(node, f"{bindings[0].parameters.unknown(name)} Check the tag, or remove this.")

    def for_each_row(self, reader: Reader, ranges: Mapping[str, Range], bindings: list[Binding]) -> dict[str, Range]:
        """A range with `each` becomes one for each row that uses its parameter in any of these readings of the model.

        A row's own range, where it has one, takes the place of that.
        """
        found: dict[str, Range] = {}
        for name, span in ranges.items():
            if not (span.each and self.register):
                found.setdefault(name, span)
                continue
            variables = [f"{tag}.{name}" for tag in self.register.rows]
            used = [it for it in variables if any(binding.bears(it) for binding in bindings)]
            if not used and not any(binding.mistakes for binding in bindings):
                reader.fail(span.node, f'no row\'s type uses {name}, so "each" has nothing to vary. Remove it.')
            for variable in used:
                found[variable] = span
                if variable in ranges:
                    found[variable] = replace(ranges[variable], each=name, standard=_within(span, ranges[variable]))
        return found

    def sample_faults(
        self, name: str, span: Range, settings: Mapping[str, Node], horizon: Node | None
    ) -> list[Mistake]:
        """What is wrong with the units of a range, for the places where the model uses its parameter."""
        binding = self.bind(settings, horizon)
        usual = {(it.line, it.place) for it in binding.mistakes}
        for sample in span.samples:
            if self.register and not self._is_worth_trying(binding, name, sample):
                continue
            for fault in self.bind({**settings, name: sample}, horizon).mistakes:
                if (fault.line, fault.place) not in usual:
                    return [sample.mistake(f"{sample.shown()} does not suit {fault.place}: {fault.message}")]
        return []

    def _is_worth_trying(self, binding: Binding, name: str, sample: Node) -> bool:
        """Reading a register again takes long. A unit that a type has met, in a row or a trial, needs no trial."""
        parameters = binding.parameters
        powers = powers_of_time(parameters.numeric(sample) or number(0), parameters.powers)
        tag, _, parameter = name.rpartition(".")
        trial = (binding.types.get(tag, tag), parameter, powers)
        if trial in binding.units_tried:
            return False
        binding.units_tried.add(trial)
        type_of = {copy: binding.types.get(copy.rpartition(".")[0]) for copy in parameters.copies(parameter)}
        met = {kind for copy, kind in type_of.items() if parameters.powers.get(copy) == powers}
        if tag:
            return binding.types.get(tag) not in met
        return parameters.powers.get(name) != powers or not met.issuperset(type_of.values())

    def bind(self, settings: Mapping[str, Node], horizon: Node | None = None) -> Binding:
        key = (horizon, *settings.items())
        if key in self._bindings:
            self._bindings[key] = self._bindings.pop(key)  # the last to be used is the last to go
            return self._bindings[key]
        rows = len(self.register.rows) if self.register else 1
        if len(self._bindings) >= np.clip(_ROWS_KEPT // rows, *_BINDINGS_KEPT):
            del self._bindings[next(iter(self._bindings))]
        model = self.model or Node({}, "", None, "model")
        with collector_paused():
            self._bindings[key] = bind(model, horizon, self._reader(settings))
        return self._bindings[key]

    def _reader(self, settings: Mapping[str, Node]) -> SlotReader:
        mistakes: list[Mistake] = []
        nodes = self.parameters | dict(settings)
        if self.register:
            parameters: Parameters = RowParameters(nodes, self.hours, mistakes, self.register, settings)
        else:
            parameters = Parameters(nodes, self.hours, mistakes)
        reader = SlotReader(parameters, self.fits, mistakes, self.cycle_files)
        reader.looked_at = self.looked_at
        return reader


def _within(general: Range, own: Range) -> tuple[Standard, ...]:
    """The standard values that lie in a row's own range."""
    if own.options:
        return ()
    low, high = own.ends
    return tuple(it for it in general.standard if low <= it.value <= high)
