"""Sorts a batch by the values that change a model's shape, so that solvers can read the shape from the model alone.

In a simplified model a time of zero is `INSTANT`, a rate of zero is no clock, an outcome of probability zero is
gone, a count, need or age factor of one is `ONE`, and a crew that nobody can wait for is no crew.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar, cast

import numpy as np

from .numbers import ONE, ZERO, Flags, Indices, Numbers, Slot, alike
from .plant import INSTANT, Block, Choice, Component, Diagram, Option, Plant, Stage, Time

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
    _Rewriter(lambda question: asked.setdefault(question, False)).form(form)
    return list(asked)


@lru_cache(maxsize=512)
def _simplest(form: Plant | Diagram, answers: bytes) -> Plant | Diagram:
    known = dict(zip(_questions(form), map(bool, answers), strict=True))
    return _Rewriter(known.__getitem__).form(form)


class _Rewriter:
    def __init__(self, holds: Callable[[_Question], bool]) -> None:
        self._holds = holds

    def _is_zero(self, slot: Slot) -> bool:
        return slot == ZERO or (slot != ONE and self._holds(("zero", slot, ())))

    def _zero(self, slot: Slot) -> Slot:
        return ZERO if self._is_zero(slot) else slot

    def _one(self, slot: Slot) -> Slot:
        return ONE if slot == ONE or self._holds(("one", slot, ())) else slot

    def _time(self, time: Time) -> Time:
        return INSTANT if time.fixed and self._is_zero(time.slots[0]) else time

    def _clock(self, time: Time | None) -> Time | None:
        if time is None or (time.family == "exponential" and self._is_zero(time.slots[0])):
            return None
        return self._time(time)

    def _choice(self, choice: Choice) -> Choice:
        kept = tuple(option for option in choice if not self._is_zero(option.probability))
        return (Option(kept[0].target, ONE),) if len(kept) == 1 else kept

    def _stage(self, stage: Stage) -> Stage:
        old = stage.inspection
        new = replace(old, every=self._clock(old.every), takes=self._time(old.takes), then=self._choice(old.then))
        wear, shock = self._clock(stage.wear), self._clock(stage.shock)
        return replace(stage, wear=wear, shock=shock, inspection=new, min_age=self._zero(stage.min_age))

    def _component(self, old: Component) -> Component:
        preventive = old.preventive
        if preventive:
            after = self._clock(preventive.after)
            preventive = replace(preventive, after=after, do=self._choice(preventive.do)) if after else None
        return replace(
            old,
            stages=tuple(map(self._stage, old.stages)),
            repairs=tuple(
                replace(repair, takes=self._time(repair.takes), age_factor=self._zero(self._one(repair.age_factor)))
                for repair in old.repairs
            ),
            corrective=self._choice(old.corrective),
            after_shock=self._choice(old.after_shock),
            preventive=preventive,
        )

    def _block(self, block: Block) -> Block:
        members = [self._block(m) if isinstance(m, Block) else self._component(m) for m in block.members]
        return replace(block, members=tuple(members), need=self._one(block.need))

    def form(self, form: Plant | Diagram) -> Plant | Diagram:
        if isinstance(form, Diagram):
            timed = [(old, self._clock(old.after)) for old in form.transitions]
            kept = [replace(old, after=after, to=self._choice(old.to)) for old, after in timed if after]
            return replace(form, transitions=tuple(kept))
        counts = {component.name: component.count for component in form.components}
        crews = [c for c in form.crews if not self._holds(("covers", c.size, tuple(counts[n] for n in c.serves)))]
        root = self._block(form.root)
        only = root.members[0]
        # Counts are left as numbers elsewhere, so that a search over them keeps its candidates in one batch.
        if len(root.members) == 1 and isinstance(only, Component):
            root = replace(root, members=(replace(only, count=self._one(only.count)),))
        return replace(form, root=root, crews=tuple(crews))
