"""The work that each variable of a plan times, and when it next falls due from today's condition."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from ...models.blocks import components_of
from ...models.components import Component, own_name
from ...models.numbers import ZERO, Numbers, Slot
from ...models.plant import Plant
from ...models.values import NONE, Choice
from ..reading.binding import Binding
from .sheets import variables_in

RUNNING, CALENDAR, BETWEEN, IDLE = "running time", "calendar", "time between inspections", "running time, on standby"


class Task(NamedTuple):
    """`basis` is the time in which the work is counted, and `due` how much of that is left; negative if it is overdue.

    `rivals` holds, for each other job that guards against the same failure, the variables that time it.
    `length` grows with the time between one job and the next.
    """

    tag: str
    mode: str
    name: str
    basis: str = ""
    due: float | None = None
    rivals: tuple[frozenset[str], ...] = ()
    length: float = 0.0


class _Job(NamedTuple):
    slots: tuple[Slot, ...]
    name: str
    basis: str = ""
    due: float | None = None


def tasks_of(binding: Binding, numbers: Numbers, variables: Collection[str]) -> dict[str, Task]:
    """For each variable that times some work. One that times several is told by the first to fall due."""
    plant = binding.model.form
    found = dict[str, Task]()
    if not isinstance(plant, Plant):
        return found

    def timing(job: _Job) -> frozenset[str]:
        formulas = (binding.reader.formulas[slot] for slot in job.slots)
        return frozenset().union(*(variables_in(binding, formula, variables) for formula in formulas))

    def add(names: frozenset[str], task: Task) -> None:
        for name in names:
            found[name] = _joined(found[name], task) if name in found else task

    idle = _on_standby(plant, numbers)
    for component in plant.components:
        jobs = [
            (part, job, timing(job))
            for part in component.with_modes
            for job in _jobs(plant, part, numbers, idle=component.name in idle)
        ]
        for part, job, names in jobs:
            rivals = (
                it for owner, other, it in jobs if other is not job and (owner is part or component in (owner, part))
            )
            mode = "" if part is component else own_name(component, part)
            length = sum(map(numbers.first, job.slots)) if names else 0.0
            add(names, Task(component.name, mode, job.name, job.basis, job.due, tuple(rivals), length))
    for stop in plant.shutdowns:
        first = numbers.first(stop.first_date)
        add(
            timing(_Job((stop.every,), stop.name)),
            Task("", "", stop.name, CALENDAR, first, (), numbers.first(stop.every)),
        )
    return found


def _joined(one: Task, other: Task) -> Task:
    first = min(one, other, key=lambda task: (task.due is None, task.due))
    names = dict.fromkeys([*one.name.split(", "), other.name])
    tag, mode = (own if own == others else "" for own, others in zip(one[:2], other[:2], strict=True))
    both = first._replace(rivals=one.rivals + other.rivals, length=one.length + other.length)
    return both._replace(tag=tag, mode=mode, name=", ".join(names))


def _on_standby(plant: Plant, numbers: Numbers) -> set[str]:
    """The components that stand idle for much of the time, or share a load, so that their age has no date."""
    idle = set()
    for block in plant.root.blocks():
        if block.loads or not block.switch_back:
            idle |= {component.name for component in components_of(block)}
        running = 0.0
        if block.kind == "standby":
            for member in block.members:
                if block.rotate is not None or running >= numbers.first(block.need):
                    idle |= {component.name for component in components_of(member)}
                running += numbers.first(member.count) if isinstance(member, Component) else 1
    return idle


def _repairs(part: Component, choice: Choice) -> str:
    return " or ".join(part.repairs[option.target].name for option in choice if option.target != NONE)


def _jobs(plant: Plant, part: Component, numbers: Numbers, idle: bool) -> Iterator[_Job]:
    for work in part.planned:
        slots = work.after.slots
        name = _repairs(part, work.do)
        interval = float(work.after.mean(numbers)[0])
        if work.calendar:
            yield _Job(slots, name, CALENDAR, numbers.first(work.first_date))
        else:
            due = interval - numbers.first(part.start.age)
            yield _Job(slots, name, IDLE if idle else RUNNING, due if work.after.fixed else None)
    yield from _inspections(part, numbers)
    for repair, least_age in dict.fromkeys((stage.opportunistic, stage.min_age) for stage in part.stages):
        if repair != NONE:
            yield _Job((least_age,), f"{part.repairs[repair].name} during a stop, from this age", RUNNING)
    for entry in part.shutdown_work:
        stop = plant.shutdowns[entry.shutdown]
        name = f"{part.repairs[entry.do].name} at {stop.name}"
        every = numbers.first(stop.every)
        first = numbers.first(stop.first_date)
        if entry.min_age == ZERO:
            yield _Job((entry.nth,), name, "shutdowns", first + (numbers.first(entry.nth) - 1) * every)
        else:
            yield _Job((entry.nth, entry.min_age), f"{name}, from an age", "shutdowns")


def _inspections(part: Component, numbers: Numbers) -> Iterator[_Job]:
    """Only those of the stage that it is known to be in have a date."""
    stages: dict[tuple[Slot, ...], list[int]] = {}
    for place, stage in enumerate(part.stages):
        if stage.inspection.every:
            stages.setdefault(stage.inspection.every.slots, []).append(place)
    for slots, places in stages.items():
        name = "test" if part.hidden else "inspection"
        every = part.stages[places[0]].inspection.every
        if len(stages) > 1:
            name += f" when {' or '.join(part.stages[place].name for place in places)}"
        due = None
        if every and every.fixed and part.start.known in places:
            due = numbers.first(slots[0] if part.first_inspection is None else part.first_inspection)
        yield _Job(slots, name, BETWEEN if part.first_inspection is None else CALENDAR, due)
