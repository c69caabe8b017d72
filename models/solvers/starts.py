"""Takes today's condition out of a unit whose long run does not depend on it."""

from dataclasses import replace
from functools import lru_cache
from typing import TypeVar, cast

from .. import features as f
from ..components import NEW, Component
from ..diagram import Diagram
from ..edits import with_components
from ..plant import Plant

Form = TypeVar("Form", bound=Plant | Diagram)


def forgotten(form: Form) -> Form:
    """Only a component that is the whole plant is sure to keep running, and so to leave its start behind."""
    if not isinstance(form, Plant) or f.STARTS.isdisjoint(form.survey.features) or not form.is_one_component:
        return form
    (whole,) = form.components
    if all(map(_forgets, whole.modes or [whole])):
        return cast(Form, from_new(form))
    return form


@lru_cache(maxsize=512)
def from_new(plant: Plant) -> Plant:
    return with_components(plant, _as_new)


def _as_new(part: Component) -> Component:
    return replace(part, start=replace(part.start, stage=NEW.stage, known=NEW.known, age=NEW.age, level=NEW.level))


def _forgets(part: Component) -> bool:
    """Whether all its histories meet: at a failure that may come at any age, or else at a repair that is sure to come.

    A hidden failure must be looked for whichever stage is known, and be found whichever it came in.
    """
    if part.rated:  # a table need not lead on from every stage
        return False
    if len(part.stages) > 1 and not all(stage.wear for stage in part.stages):
        return False
    if part.hidden and not all(stage.inspection.every for stage in part.stages):
        return False
    if part.hidden and part.misreads and len(part.stages) > 1:
        return False
    if not any(life.bounded for life in part.lives):
        return True
    return not (part.may_get_no_repair or part.inspected)
