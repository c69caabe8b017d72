"""Each component and mode as a plain component that ages much as it does, from which a simulation is sized."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..components import Component, Preventive
from ..numbers import ONE, Array, Numbers
from ..plant import Plant
from ..sharing import CommonCause, Hours
from ..values import INSTANT, Option, Time
from ..working_hours import longest_break, share_at_work
from .detection import mean_of


class Likeness(NamedTuple):
    """`part` stands for `whole` or one of its modes. Of all the planned work that reaches it, it has the most frequent,
    and likewise of its own shocks and those of common causes.

    It is `rescued` if something may mend it after a failure that its own keys leave for good. `place` is
    its place in `whole.with_modes`.
    """

    part: Component
    whole: Component
    rescued: bool
    place: int

    def is_struck_by(self, cause: CommonCause) -> bool:
        return (self.whole.name, self.place) in zip(cause.members, cause.parts, strict=True)


def likenesses(plant: Plant, numbers: Numbers) -> tuple[list[Likeness], Numbers]:
    """Of the components that are present; and the numbers, with those added that the likenesses need."""
    columns: list[Array] = list(numbers.columns)
    extended = Numbers(columns, numbers.size)
    hours = {name: crew.hours for crew in plant.crews for name in crew.serves}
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
            likeness = Likeness(plain, whole, rescued, whole.with_modes.index(part))
            for cause in plant.common_causes:
                if cause.shock and likeness.is_struck_by(cause):
                    plain = _with_shock(plain, cause.after, extended)
            found.append(likeness._replace(part=_with_waits(plain, hours.get(whole.name), columns)))
    return found, extended


def _with_waits(part: Component, hours: Hours | None, columns: list[Array]) -> Component:
    """Each repair takes its delay too, and its crew's time off. The new times are added to the `columns`."""
    if hours is None and all(repair.delay == INSTANT for repair in part.repairs):
        return part
    numbers = Numbers(columns, 1)
    repairs = []
    for repair in part.repairs:
        takes = mean_of(repair.takes, numbers)
        if hours:
            share = share_at_work(hours, numbers)
            takes = takes / share + (1 - share) * longest_break(hours, numbers) / 2
        columns.append(np.array([mean_of(repair.delay, numbers) + takes]))
        repairs.append(replace(repair, takes=Time("fixed", (len(columns) - 1,)), delay=INSTANT))
    return replace(part, repairs=tuple(repairs))


def _with_shock(part: Component, shock: Time, numbers: Numbers) -> Component:
    sooner = [min(stage.shock, shock, key=lambda time: mean_of(time, numbers)) for stage in part.stages]
    return replace(part, stages=tuple(replace(it, shock=time) for it, time in zip(part.stages, sooner, strict=True)))


def _may_rescue_a_mode(whole: Component) -> bool:
    """While a component is out, only work that needs no running can still be ordered on it."""
    if not whole.modes:
        return False
    if any(work.defer for work in whole.planned) or whole.opportunistic:
        return True
    return whole.modes_renew
