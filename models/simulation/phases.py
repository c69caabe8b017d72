"""Sees that the histories of a long run cover every place in the model's cycles alike."""

import math

from ..diagram import Diagram
from ..model import Model
from ..numbers import Numbers
from ..periods import common_period
from ..plant import Plant
from ..rules.hours import DAYS_A_YEAR
from ..working_hours import DAYS_A_WEEK, is_seasonal, seasons


def whole_turn(model: Model, form: Plant | Diagram, numbers: Numbers, longest: float) -> float:
    """The time after which the cycles and the plant's calendars come round together.

    It is a multiple of the longest cycle. Others that would take it beyond `longest` are left out. Without a cycle,
    it is the year or the week of the crews' hours, and else zero.
    """
    if not model.cycles:
        if isinstance(form, Plant):
            return max(seasons(form, numbers), default=0.0)
        return 0.0
    periods = sorted({numbers.first(cycle.period) for cycle in model.cycles}, reverse=True)
    if isinstance(form, Plant):
        periods += sorted(filter(None, _calendars(form, numbers)), reverse=True)
    return common_period(periods, longest)


def longest_cycle(model: Model, numbers: Numbers) -> float:
    return max((numbers.first(cycle.period) for cycle in model.cycles), default=0.0)


def in_whole_turns(time: float, turn: float) -> float:
    """Rounds up."""
    if not turn:
        return time
    return turn * max(math.ceil(time / turn - 1e-9), 1)


def _calendars(plant: Plant, numbers: Numbers) -> set[float]:
    slots = [shutdown.every for shutdown in plant.shutdowns]
    slots += [block.rotate for block in plant.root.blocks() if block.rotate is not None]
    for part in plant.components_and_modes:
        slots += [work.after.slots[0] for work in part.planned if work.calendar]
        if part.first_inspection is not None:
            slots += [stage.inspection.every.slots[0] for stage in part.stages if stage.inspection.every]
        if part.full_every is not None:
            slots.append(part.full_every)
    found = set(map(numbers.first, slots))
    for hours in (crew.hours for crew in plant.crews if crew.hours):
        day = numbers.first(hours.day)
        found.add(day)
        if len(hours.days) < DAYS_A_WEEK:
            found.add(DAYS_A_WEEK * day)
        if is_seasonal(hours):
            found.add(DAYS_A_YEAR * day)
    return found
