"""The compiled model: what every solver and the simulator read.

A model holds the shape of a plant and the slot of each number, so one model serves a whole batch of candidates.
Models compare by identity, which makes them cheap keys for the solvers' caches.
Every field declares its feature: see `declarations.py`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from . import features as f
from .declarations import Amount, Pieces, Setting, Surveyed
from .diagram import Diagram
from .numbers import ZERO, Slot
from .plant import Plant
from .sharing import Store


@dataclass(frozen=True, eq=False)
class Cycle:
    """A number that changes in equal steps, and repeats after its `period`. Its own `slot` holds its mean.

    No other number has that slot. The values are `fixed`, but for the steps that are `varied`: each of those has a
    slot, and zero among the fixed. So a year of hourly values adds nothing to a candidate's numbers.
    """

    slot: Annotated[Slot, Amount(f.CYCLES)]
    period: Annotated[Slot, Amount(f.CYCLES)]
    fixed: Annotated[tuple[float, ...], Setting(f.CYCLES, ())]
    varied: Annotated[tuple[tuple[int, Slot], ...], Setting(f.CYCLES, ())] = ()


@dataclass(frozen=True, eq=False)
class Model(Surveyed):
    """A plant or a diagram, and the money that does not change how it behaves.

    Costs within the `life` are discounted at the rate `decay`: see `discounting.py`. The `form` has its own survey,
    taken once it is simplified.
    """

    form: Annotated[Plant | Diagram, Pieces(live=lambda model: None)]
    downtime_cost: Annotated[Slot, Amount(f.DOWNTIME_COST)] = ZERO
    wages: Annotated[tuple[tuple[str, Slot], ...], Setting(f.WAGES, ())] = ()
    life: Annotated[Slot | None, Amount(f.LIFE_CYCLE, None)] = None
    decay: Annotated[Slot, Amount(f.DISCOUNT)] = ZERO
    demand: Annotated[Slot | None, Amount(f.DEMAND, None)] = None
    shortfall_cost: Annotated[Slot, Amount(f.SHORTFALL_COST)] = ZERO
    cycles: Annotated[tuple[Cycle, ...], Pieces(f.CYCLES)] = ()

    @cached_property
    def cycle_of(self) -> dict[Slot | None, Cycle]:
        return {cycle.slot: cycle for cycle in self.cycles}

    @cached_property
    def has_output(self) -> bool:
        """Whether it says what the plant delivers, and not only whether it is up."""
        if self.demand is not None or self.shortfall_cost != ZERO:
            return True
        return not f.CAPACITIES.isdisjoint(self.form.survey.features)

    @property
    def stores(self) -> tuple[Store, ...]:
        if isinstance(self.form, Plant):
            return self.form.stores
        return ()

    @cached_property
    def hides_waiting(self) -> bool:
        """Whether it tells its waits apart, but has failures whose time unseen or unmended counts with their repair."""
        if not isinstance(self.form, Plant) or self.form.survey.features.keys().isdisjoint(f.SUPPLIES | {f.CREW_HOURS}):
            return False
        return any(part.hidden or part.may_get_no_repair for part in self.form.components_and_modes)

    @cached_property
    def starts_new(self) -> bool:
        return f.STARTS.isdisjoint(self.form.survey.features)

    @cached_property
    def attributes(self) -> dict[str, list[tuple[Slot, Slot]]]:
        """For each attribute, the count and value of the components that have it."""
        found: dict[str, list[tuple[Slot, Slot]]] = {}
        if not isinstance(self.form, Plant):
            return found
        for component in self.form.components:
            for name, slot in component.attributes:
                found.setdefault(name, []).append((component.count, slot))
        return found
