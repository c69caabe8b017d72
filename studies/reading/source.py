"""What all the studies of a file share: its parameters, model and fitted data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .binding import Binding, bind
from .nodes import Node
from .ranges import Range

if TYPE_CHECKING:
    from ...models.fitting import Fit


@dataclass(eq=False)
class Source:
    """`parameters` includes those of each fit, named like `bearing.shape`. `hours` is the length of `unit`."""

    unit: str
    hours: float | None
    parameters: dict[str, Node]
    model: Node | None
    fits: Mapping[str, "Fit | None"]
    uncertain: dict[str, Range] = field(default_factory=dict)
    _bindings: dict[tuple[object, ...], Binding] = field(default_factory=dict)

    def bind(self, settings: Mapping[str, Node], horizon: Node | None = None) -> Binding:
        key = (horizon, *settings.items())
        if key not in self._bindings:
            if len(self._bindings) >= 2048:
                del self._bindings[next(iter(self._bindings))]
            model = self.model or Node({}, "", None, "model")
            self._bindings[key] = bind(model, horizon, self.parameters | dict(settings), self.hours, self.fits)
        return self._bindings[key]
