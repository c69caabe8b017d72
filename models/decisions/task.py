"""What a rule may order, when, and to what end."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..components import Component
from ..values import NOTHING

#: Among a unit's options, beside `values.NONE` and the places of its repairs: an inspection.
LOOK = -2


class Options(NamedTuple):
    """The places of a component's repairs. Where a list is None, its `preventive` or `corrective` stays in force.

    `working` has a list for each stage. Doing nothing is always open to a working unit, and to a failed one only if
    `NONE` is listed.
    """

    working: tuple[tuple[int, ...], ...] | None = None
    failed: tuple[int, ...] | None = None


def without_own_work(part: Component, options: Options) -> Component:
    """Without the planned work and the repairs of failures that these options take the place of."""
    if options.working is not None:
        part = replace(part, preventive=None, also_by_date=None)
    if options.failed is not None:
        part = replace(part, corrective=NOTHING, after_shock=NOTHING)
    return part


@dataclass(frozen=True)
class Task:
    """`options` go by the names of components. Without a `review`, a decision is taken at every change of state.

    The `penalty` is paid at each review at which the plant is down before the decision.
    """

    options: Mapping[str, Options]
    minimize: str = "cost_rate"
    review: float | None = None
    penalty: float = 0.0
