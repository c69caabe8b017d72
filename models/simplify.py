"""Sorts a batch by the values that change a model's shape, so that solvers can read the shape from the model alone.

In a simplified model a time of zero is `INSTANT`, a rate of zero is no clock, an outcome of probability zero is
gone, a count, need or age factor of one is `ONE`, a crew that nobody can wait for is no crew, and only a member
of a standby block has the keys of one. A unit starts in the stage in which its level lies.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar, cast

import numpy as np

from .components import Component
from .declarations import simplest
from .diagram import Diagram
from .edits import with_components
from .features import COMMON_CAUSES, IDLE_WEAR, START_FAILURE, START_LEVEL
from .numbers import ONE, ZERO, Flags, Indices, Numbers, Slot, alike
from .plant import Plant
from .values import NEVER, Option

Form = TypeVar("Form", bound=Plant | Diagram)
#: A question about the numbers: is this slot zero, is it one, or does it cover the sum of these others?
_Question = tuple[str, Slot, tuple[Slot, ...]]


def simplified(form: Form, numbers: Numbers) -> Iterator[tuple[Indices, Form]]:
    """Groups of candidates, each with the simplest model that is true for it."""
    answers = [_answer(question, numbers) for question in _questions(form)]
    for rows in alike(answers, numbers.size):
        row = rows[0]
        yield rows, cast(Form, _simplest(form, bytes(bool(answer[row % len(answer)]) for answer in answers)))


def _answer(question: _Question, numbers: Numbers) -> Flags:
    kind, slot, others = question
    if kind == "covers":
        return np.asarray(numbers[slot] >= sum(numbers[other] for other in others))
    return np.asarray(numbers[slot] == (1 if kind == "one" else 0))


@lru_cache(maxsize=512)
def _questions(form: Plant | Diagram) -> list[_Question]:
    asked: dict[_Question, bool] = {}
    _rewritten(form, lambda question: asked.setdefault(question, False))
    return list(asked)


@lru_cache(maxsize=512)
def _simplest(form: Plant | Diagram, answers: bytes) -> Plant | Diagram:
    known = dict(zip(_questions(form), map(bool, answers), strict=True))
    return _rewritten(form, known.__getitem__)


def _rewritten(form: Plant | Diagram, holds: Callable[[_Question], bool]) -> Plant | Diagram:
    def equals(slot: Slot, constant: Slot) -> bool:
        if slot in (ZERO, ONE):
            return slot == constant
        return holds(("one" if constant == ONE else "zero", slot, ()))

    simple: Plant | Diagram = simplest(form, equals)
    if isinstance(simple, Diagram):
        return simple
    simple = _without_unused_keys(simple)
    if START_LEVEL in simple.survey.features:
        simple = with_components(simple, lambda part: _in_its_stage(part, holds))
    # A component and each of its modes may have a repair on order at once.
    jobs = {component.name: [component.count] * len(component.with_modes) for component in simple.components}
    crews = []
    for crew in simple.crews:
        if crew.hours or not holds(("covers", crew.size, tuple(count for name in crew.serves for count in jobs[name]))):
            crews.append(crew)
    root, only = simple.root, simple.root.members[0]
    if len(root.members) == 1 and isinstance(only, Component) and equals(only.count, ONE):
        root = replace(root, members=(replace(only, count=ONE),))
    return replace(simple, root=root, crews=tuple(crews))


def _in_its_stage(part: Component, holds: Callable[[_Question], bool]) -> Component:
    """Every question is put whatever the answers, since they are listed before any is known."""
    level = part.start.level
    if level is None:
        return part
    new, *ends, fails_at = part.levels
    reached_rising = sum(holds(("covers", level, (until,))) for until in ends)
    reached_falling = sum(holds(("covers", until, (level,))) for until in ends)
    stage = reached_rising if holds(("covers", fails_at, (new,))) else reached_falling
    return replace(part, start=replace(part.start, stage=(Option(stage, ONE),), known=stage))


def _without_unused_keys(plant: Plant) -> Plant:
    """A component in no standby block is never idle, and is never called. A common shock of rate zero strikes none."""
    if plant.survey.features.keys().isdisjoint({IDLE_WEAR, START_FAILURE, COMMON_CAUSES}):
        return plant
    struck = {part.name for cause in plant.common_causes if cause.shock for part in plant.struck_by(cause)}

    def changed(part: Component) -> Component:
        part = replace(part, common_shock=part.name in struck)
        if part.name in plant.may_idle:
            return part
        return replace(part, idle_wear=ZERO, start_failure=NEVER)

    return with_components(plant, changed)
