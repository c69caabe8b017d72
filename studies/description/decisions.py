"""What a policy study may decide, in words."""

from collections.abc import Iterator, Sequence

from ...models.components import Component
from ...models.decisions.task import LOOK, Options, Task
from ...models.metrics import LIFE_CYCLE
from ...models.plant import Plant
from ...models.values import NONE
from ..metric_names import label
from ..phrases import listed
from ..reading.source import Source
from ..reading.study import Study


def option_name(repairs: Sequence[str], option: int) -> str:
    """As it is written under `decide`."""
    if option == NONE:
        return "none"
    if option == LOOK:
        return "inspect"
    return repairs[option]


def task_lines(source: Source, study: Study) -> Iterator[str]:
    """Sentences, indented by two spaces a level. Components with the same options are told together."""
    task = study.task
    plant = source.bind(study.settings).model.form
    if task is None or not isinstance(plant, Plant):
        return
    yield f"{study.name} seeks the rule with the least {label(task.minimize)}."
    yield from (f"  {line}" for line in _terms(source, study, task))
    alike: dict[tuple[str, ...], list[str]] = {}
    for part in plant.components_and_modes:
        if part.name in task.options:
            alike.setdefault(tuple(_options(part, task.options[part.name])), []).append(part.name)
    for lines, names in alike.items():
        yield f"  {listed(names)}:"
        yield from (f"    {line}" for line in lines)


def _terms(source: Source, study: Study, task: Task) -> Iterator[str]:
    words = source.wording()
    when = "at every change of state"
    if task.review:
        when = words.every(task.review)
    if task.minimize == LIFE_CYCLE:
        when += " from time 0"
    knowing = "the true state of each unit"
    if study.style == "observed":
        knowing = "only its own orders, the readings of inspections, and the failures that show"
    yield f"It decides {when}, knowing {knowing}."
    if task.penalty:
        yield f"Each review that finds the plant down costs {words.money(task.penalty)}."


def _options(part: Component, options: Options) -> Iterator[str]:
    repairs = [repair.name for repair in part.repairs]

    def choice(listed: Sequence[int]) -> str:
        return " or ".join("nothing" if it == NONE else option_name(repairs, it) for it in listed)

    if options.working is not None and len(set(options.working)) == 1:
        yield f"while it works: {choice([*options.working[0], NONE])}"
    elif options.working is not None:
        for stage, own in zip(part.stages, options.working, strict=True):
            yield f"in {stage.name}: {choice([*own, NONE])}"
    if options.failed is not None:
        yield f"once failed: {choice(options.failed)}"
