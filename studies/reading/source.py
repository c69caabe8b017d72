"""What all the studies of a file share: its parameters, model and fitted data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..errors import InputError, Mistake
from ..memory import collector_paused
from ..wording import Wording
from . import limits
from .binding import Binding, bind
from .derived import Function
from .nodes import Node
from .ranges import Range, read_range
from .reader import Reader

if TYPE_CHECKING:
    from ...models.fitting import Fit


@dataclass(eq=False)
class Source:
    """`parameters` includes those of each fit, named like `bearing.shape`. `hours` is the length of `unit`.

    The `settled` parameters were put into keys that are read only once, such as the unit or the data. `listed`
    counts the values that the ranges read so far hold. `functions` are objectives given from Python, by their calls.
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
    _bindings: dict[tuple[object, ...], Binding] = field(default_factory=dict)

    def wording(self, *bindings: Binding) -> Wording:
        """The file's words. A parameter is a duration or a cost if one of these readings of the model uses it so."""
        readers = [binding.reader for binding in bindings]
        return Wording(
            self.unit,
            {name for reader in readers for name in reader.durations},
            self.currency,
            self.labels,
            {name for reader in readers for name in reader.costs},
            {name for reader in readers for name in reader.cost_rates},
        )

    def may_change(self, reader: Reader, name: str, node: Node) -> bool:
        """Whether a study may give this parameter another value. If not, the mistake is noted."""
        if name not in self.parameters:
            reader.fail(node, reader.parameters.unknown(name))
        elif self.settled and not self.settled.isdisjoint(reader.parameters.affected_by([name])):
            where = "time_unit, currency, labels, data or the model's path"
            reader.fail(node, f"${name} is used in {where}, which all studies share. Change it with --set instead.")
        return name in self.parameters

    def ranges(self, reader: Reader, node: Node | None, use: str) -> dict[str, Range]:
        found = {}
        for name, at in reader.entries(node, "parameters, each with a list of values or {min, max}").items():
            known = self.may_change(reader, name, at)
            span = read_range(reader, at, use)
            if span is not None and span.values is not None:
                self.listed += len(span.values)
            if self.listed > limits.LISTED_VALUES:
                message = f"the file's ranges hold more than the limit of {limits.LISTED_VALUES:,} values. Take fewer."
                raise InputError(at.mistake(message))
            if known and span:
                found[name] = span
        return found

    def sample_faults(
        self, name: str, span: Range, settings: Mapping[str, Node], horizon: Node | None
    ) -> list[Mistake]:
        """What is wrong with the units of a range, for the places where the model uses its parameter."""
        usual = {(it.line, it.place) for it in self.bind(settings, horizon).mistakes}
        for sample in span.samples:
            for fault in self.bind({**settings, name: sample}, horizon).mistakes:
                if (fault.line, fault.place) not in usual:
                    return [sample.mistake(f"{sample.shown()} does not suit {fault.place}: {fault.message}")]
        return []

    def bind(self, settings: Mapping[str, Node], horizon: Node | None = None) -> Binding:
        key = (horizon, *settings.items())
        if key not in self._bindings:
            if len(self._bindings) >= 2048:
                del self._bindings[next(iter(self._bindings))]
            model = self.model or Node({}, "", None, "model")
            with collector_paused():
                self._bindings[key] = bind(model, horizon, self.parameters | dict(settings), self.hours, self.fits)
        return self._bindings[key]
