"""Today's policy on the rule's terms: its work is ordered at reviews, by what has been seen.

Each of its intervals is rounded up to whole reviews. An inspection is ordered one review before its reading is due.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .. import features as f
from ..components import SAME, Component, Preventive
from ..decisions.task import LOOK, Task
from ..errors import NotExact
from ..numbers import Array, Flags, Indices, Numbers
from ..values import NONE, Choice, Time, first_chance, mean_or_never
from .beliefs import Beliefs
from .gate import SUPPORTS, mended_at_once, options_of
from .matrices import SAME_TIME
from .units import Unit, drawn

_PLAYED = (SUPPORTS - {f.REPAIR_AGE}) | f.PREVENTIVE_DATES | {f.INSPECTION_THEN, f.INSPECTION_CALENDAR, f.START_AGE}


def obstacle(parts: Iterable[Component], task: Task) -> str:
    """Why it cannot be played so, if it cannot."""
    for part in parts:
        try:
            part.require_within(_PLAYED)
        except NotExact as refusal:
            return str(refusal)
        intervals = [*(work.after for work in part.planned), *(stage.inspection.every for stage in part.stages)]
        if any(time and not time.fixed for time in intervals):
            return f"{part.title} has work at random intervals"
        if any(len(choice) > 1 and NONE in dict(choice) for choice in part.failure_choices):
            return f"{part.title} is left failed by chance (corrective)"
        if len(set(part.failure_choices)) > 1 and not mended_at_once(part, options_of(task, part)):
            return f"{part.title} has another repair after a shock (after_shock), and a review does not show the cause"
    return ""


def orders_of(part: Component) -> list[int]:
    """All that its own keys can order."""
    repairs = [place for place, repair in enumerate(part.repairs) if repair in part.used_repairs]
    if any(stage.inspection.every for stage in part.stages):
        return [LOOK, *repairs]
    return repairs


class _Planned(NamedTuple):
    """In reviews. Work by age has no `first` date."""

    every: float
    first: float | None
    choice: Array

    def dates_by(self, review: int) -> int:
        assert self.first is not None
        return max(math.floor((review - self.first) / self.every + SAME_TIME) + 1, 0)


class Habits(NamedTuple):
    """Of one unit, with times in reviews. A choice is the chance of each option.

    `then` has a choice for each sight. `looks` has the interval between inspections for each stage last known.
    `leaves` has for each option the stage that it leaves, or `SAME`.
    """

    then: Array
    planned: list[_Planned]
    looks: Array
    look: int
    first_look: float | None
    leaves: Indices
    repairs: Indices
    known: int
    age: float

    @property
    def beat(self) -> int:
        """Its longest interval."""
        intervals = [*(work.every for work in self.planned), *self.looks]
        return math.ceil(max(filter(math.isfinite, intervals), default=0))

    @classmethod
    def of(cls, part: Component, orders: list[int], numbers: Numbers, review: float) -> "Habits":
        def chances(choice: Choice) -> Array:
            found = np.array([first_chance(choice, order, numbers) for order in orders])
            found[0] += 1 - found.sum()
            return found.clip(0)

        def reviews(time: Time | None) -> float:
            return mean_or_never(time, numbers) / review

        def planned(work: Preventive) -> _Planned:
            first = numbers.first(work.first_date) / review if work.calendar else None
            return _Planned(reviews(work.after), first, chances(work.do))

        after_failure = next(iter(part.failure_choices), ())
        then = [*(stage.inspection.then for stage in part.stages), after_failure, ()]
        return cls(
            then=np.array([chances(choice) for choice in then]),
            planned=[planned(work) for work in part.planned],
            looks=np.array([reviews(stage.inspection.every) for stage in part.stages]),
            look=orders.index(LOOK if LOOK in orders else NONE),
            first_look=None if part.first_inspection is None else numbers.first(part.first_inspection) / review,
            leaves=np.array([part.repairs[order].to if order >= 0 else SAME for order in orders]),
            repairs=np.array(orders) >= 0,
            known=part.start.known,
            age=numbers.first(part.start.age) / review,
        )


class _Memory:
    """Of one unit in many plants: the stage last known, the age, and the review at which a reading is next due."""

    def __init__(self, habits: Habits, plants: int) -> None:
        self.habits = habits
        self.known = np.full(plants, habits.known)
        self.age = np.full(plants, habits.age)
        self.due = habits.looks[self.known] if habits.first_look is None else np.full(plants, habits.first_look)

    def orders(self, review: int, seen: Indices, rng: np.random.Generator) -> Indices:
        habits = self.habits
        read = seen < len(habits.looks)
        self.known[read] = seen[read]
        orders = drawn(habits.then[seen], rng.random(len(seen)))
        for work in habits.planned:
            due = np.flatnonzero(self._is_due(work, review) & (orders == 0))
            orders[due] = drawn(np.tile(work.choice, (len(due), 1)), rng.random(len(due)))
            if work.first is None:
                self.age[due] = 0
        renewed = habits.leaves[orders] != SAME
        self.known[renewed] = habits.leaves[orders[renewed]]
        self.age = np.where(renewed, 0, self.age) + 1
        self._plan_looks(review, read | habits.repairs[orders])
        orders[(orders == 0) & (self.due <= review + 1 + SAME_TIME)] = habits.look
        return orders

    def _is_due(self, work: _Planned, review: int) -> Flags:
        if work.first is None:
            return np.asarray(self.age >= work.every - SAME_TIME)
        return np.full(len(self.age), work.dates_by(review) > work.dates_by(review - 1))

    def _plan_looks(self, review: int, visited: Flags) -> None:
        interval = self.habits.looks[self.known]
        passed = self.due <= review + SAME_TIME
        if self.habits.first_look is None:
            self.due = np.where(visited | passed, review + interval, self.due)
        else:
            self.due = np.where(passed, self.due + interval, self.due)
            self.due = np.where(visited & np.isinf(self.due), review + interval, self.due)


@dataclass(eq=False)
class Routine:
    units: list[Unit]
    habits: list[Habits]
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    _memories: list[_Memory] = field(default_factory=list)

    def orders(self, review: int, beliefs: Beliefs) -> Indices:
        if review == 0:
            self._memories = [_Memory(habits, beliefs.size) for habits in self.habits]
        pairs = zip(self._memories, beliefs.seen, strict=True)
        return np.array([memory.orders(review, seen, self.rng) for memory, seen in pairs])
