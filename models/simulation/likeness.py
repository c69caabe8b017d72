"""Each component and mode as a plain component that ages much as it does, from which a simulation is sized."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..numbers import ONE, Array, Numbers
from ..plant import Component, Plant, Preventive
from ..values import Option, Time
from .outline import mean_of


class Likeness(NamedTuple):
    """`part` stands for `whole` or one of its modes. Of all the planned work that reaches it, it has the most frequent.

    It is `rescued` if something may mend it after a failure that its own keys leave for good.
    """

    part: Component
    whole: Component
    rescued: bool


def likenesses(plant: Plant, numbers: Numbers) -> tuple[list[Likeness], Numbers]:
    """Of the components that are present; and the numbers, with those added that the likenesses need."""
    columns: list[Array] = list(numbers.columns)
    extended = Numbers(columns, numbers.size)
    found = []
    for whole in plant.components:
        if not numbers.first(whole.count):
            continue
        in_shutdowns = []
        for work in whole.shutdown_work:
            every = numbers.first(plant.shutdowns[work.shutdown].every) * numbers.first(work.nth)
            columns.append(np.array([every * max(1.0, np.ceil(numbers.first(work.min_age) / every))]))
            in_shutdowns.append(Preventive(Time("fixed", (len(columns) - 1,)), True, (Option(work.do, ONE),)))
        rescued = bool(in_shutdowns) or _may_rescue_a_mode(whole)
        for part in whole.modes or (whole,):
            planned = [*part.planned, *whole.planned, *in_shutdowns]
            soonest = min(planned, key=lambda work: mean_of(work.after, extended), default=None)
            plain = part
            if soonest is not part.preventive or part is not whole:
                plain = replace(part, count=whole.count, preventive=soonest, also_by_date=None)
            found.append(Likeness(plain, whole, rescued))
    return found, extended


def _may_rescue_a_mode(whole: Component) -> bool:
    """While a component is out, only work that needs no running can still be ordered on it."""
    if not whole.modes:
        return False
    if any(work.defer for work in whole.planned) or whole.opportunistic:
        return True
    return any(repair.renews for mode in whole.modes for repair in mode.used_repairs)
