"""Valid models that are seldom what was meant, or whose long run lies beyond any plant's life."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from ...models.blocks import components_of
from ...models.components import SAME, Component, Repair
from ...models.decisions.task import Task
from ...models.diagram import Diagram
from ...models.drift import Beat, telling_drifts
from ...models.features import CAPACITIES
from ...models.links import on_paths
from ...models.numbers import Numbers
from ...models.periods import SAME_RATIO
from ...models.plant import Plant
from ...models.values import ALWAYS, NONE, Time
from ..phrases import amount, listed, significant
from ..reading.binding import Binding
from ..units import HOURS_PER_YEAR
from ..wording import Wording

#: A warning's code and message.
Caution = tuple[str, str]

#: A drift is slow if it takes this many years and this many intervals.
_SLOW = 10
#: In years.
_SHORTEST_LIFE, _LONGEST_LIFE = 5, 200


def slips(form: Plant | Diagram, tasks: Collection[Task] = ()) -> Iterator[Caution]:
    """What looks like a slip of the pen. Work that is left to the rule of one of these `tasks` is none."""
    if isinstance(form, Diagram):
        return
    parts = form.components_and_modes
    punctual = [
        part.name
        for part in parts
        if any(stage.shock and stage.shock.fixed for stage in part.stages)
        or (len(part.stages) == 1 and not part.rated and part.stages[0].wear and part.stages[0].wear.fixed)
    ]
    punctual += [name for cause in form.common_causes if cause.after.fixed for name in cause.members]
    if punctual:
        advice = "For a mean time between failures, write {exponential: {mean: ...}}."
        yield "fixed_life", f"A plain number makes {listed(punctual)} fail at exactly that age, every time. {advice}"
    decided = {name for task in tasks for name in task.options}
    undecided = [whole for whole in form.components if decided.isdisjoint(part.name for part in whole.with_modes)]
    failing = [(part, whole) for whole in undecided for part in whole.with_modes if part.failure_choices]
    if names := [part.name for part, whole in failing if _never_mended(part) and _has_idle_repairs(whole)]:
        yield "never_repaired", f'A failure of {listed(names)} is for good. To mend it, name a repair as "corrective".'
    if names := [part.name for part, whole in failing if part.hidden and part.repairs and not _is_found(part, whole)]:
        yield "never_repaired", f'A hidden failure of {listed(names)} is never found. Give it an "inspection".'
    if form.lone and not form.shutdowns and any(work.defer for work in form.lone.planned):
        advice = 'Remove "defer", or add a spare or a shutdown.'
        yield "never_done", f"Planned work always stops {form.lone.name}, so it is deferred for ever. {advice}"
    if names := [part.name for part, whole in failing if _has_lasting_failures(part, whole)]:
        problem = f"The failures of {listed(names)} that its tests cannot reveal are never mended, so they build up."
        yield "never_repaired", f'{problem} Give its inspection a "full_every", or plan a renewal.'
    yield from _odd_structure(form)
    if form.stores:
        used = {repair.uses for part in parts for repair in (*part.used_repairs, *_decided_repairs(part, tasks))}
        if names := [store.name for store in form.stores if store.name not in used]:
            problem = f"No repair that is ever ordered uses the spare {listed(names)}, so it only costs its holding."
            yield "unused_store", f'{problem} Name it in a repair, as "uses: {names[0]}", or remove it.'


def _decided_repairs(part: Component, tasks: Collection[Task]) -> Iterator[Repair]:
    for options in (task.options[part.name] for task in tasks if part.name in task.options):
        for places in (*(options.working or ()), options.failed or ()):
            yield from (part.repairs[place] for place in places if place >= 0)


def _has_lasting_failures(part: Component, whole: Component) -> bool:
    if part.full_every is not None or all(stage.inspection.testable == ALWAYS for stage in part.stages):
        return False
    choices = [*(work.do for work in (*part.planned, *whole.planned)), *(it.inspection.then for it in part.stages)]
    jobs = {option.target for choice in choices for option in choice} | {work.do for work in whole.shutdown_work}
    return not whole.modes_renew and all(part.repairs[job].to == SAME for job in jobs - {NONE})


def _odd_structure(plant: Plant) -> Iterator[Caution]:
    networks = [block for block in plant.root.blocks() if block.kind == "network"]
    stray = [
        block.members[place] for block in networks for place in set(range(len(block.members))) - on_paths(block.links)
    ]
    if names := sorted({component.name for member in stray for component in components_of(member)}):
        yield "off_path", f'No path from "in" to "out" passes {listed(names)}. Links go one way: check them.'
    shared = [plant.by_name[name] for unit in plant.shared_units for name in unit.members]
    if names := [whole.name for whole in shared if not CAPACITIES.isdisjoint(whole.survey.features)]:
        problem = f"The capacity of {listed(names)} counts in full in each of its places."
        yield "capacity_counted_twice", f"{problem} If they must share it, write the structure as a network."


def _has_idle_repairs(whole: Component) -> bool:
    return len({repair.name for part in whole.with_modes for repair in part.used_repairs}) < len(whole.repairs)


def _is_found(part: Component, whole: Component) -> bool:
    """By an inspection, or by work that mends it unseen."""
    return part.inspected or bool(whole.shutdown_work) or whole.modes_renew or part.diagnosed == ALWAYS


def lost_work(form: Plant | Diagram, numbers: Numbers) -> Iterator[Caution]:
    """Work that is planned and can never be done."""
    if isinstance(form, Plant):
        yield from _lost_dates(form, numbers)
        yield from _empty_shelves(form, numbers)


def _empty_shelves(form: Plant, numbers: Numbers) -> Iterator[Caution]:
    """Work that cannot wait for a spare, from a store that never keeps one."""
    bare = {
        store.name for store in form.stores if not numbers.first(store.stock) and numbers.first(store.order_size) == 1
    }
    if bare:
        for part in form.components_and_modes:
            jobs = {work.do for work in part.shutdown_work} | {stage.opportunistic for stage in part.stages}
            for repair in (part.repairs[job] for job in sorted(jobs - {NONE}) if part.repairs[job].uses in bare):
                problem = (
                    f"{repair.name} of {part.name} cannot wait for a spare in a stop, and no {repair.uses} is kept."
                )
                yield "never_done", f'The work {problem} Give its store a "stock" of 1 or more.'


def _lost_dates(form: Plant, numbers: Numbers) -> Iterator[Caution]:
    """Calendar work or inspections whose every date is the first instant of a shutdown, and so is skipped."""
    for shutdown in form.shutdowns:
        every = numbers.first(shutdown.every)
        first = numbers.first(shutdown.first_date)
        names = [
            part.name
            for part in form.components_and_modes
            for start, interval in _calendars(part, numbers)
            if _is_multiple(start - first, every) and _is_multiple(interval, every)
        ]
        if names:
            problem = f"Every date of the calendar of {listed(names)} falls in {shutdown.name}, and so is skipped."
            yield "never_done", f'{problem} Move the dates with "first", or list the work under the shutdown.'


def _calendars(part: Component, numbers: Numbers) -> Iterator[tuple[float, float]]:
    """The first date and the interval of each."""
    dated = [(work.first, work.after) for work in part.planned if work.calendar]
    if part.full_every is not None:
        dated.append((None, Time("fixed", (part.full_every,))))
    every = part.stages[0].inspection.every
    if part.first_inspection is not None and all(stage.inspection.every == every for stage in part.stages) and every:
        dated.append((part.first_inspection, every))
    for first, time in dated:
        interval = numbers.first(time.slots[0])
        yield (interval if first is None else numbers.first(first)), interval


def _is_multiple(length: float, of: float) -> bool:
    return length >= 0 and math.isclose(length, round(length / of) * of, rel_tol=SAME_RATIO)


def odd_life(binding: Binding, words: Wording) -> Iterator[Caution]:
    """A life that was written with no unit, and is far too short or too long in the file's own."""
    slot = binding.model.life
    if slot is None or slot not in binding.reader.without_unit or not words.hours:
        return
    life = binding.value(slot)
    years = life / words.period.length
    meant = f"{life:.10g} y" if life <= _LONGEST_LIFE else f"{life:.10g} h"
    if years > _LONGEST_LIFE or (years < life <= _LONGEST_LIFE and years < _SHORTEST_LIFE):
        yield (
            "odd_life",
            (
                f"The plant's life is {words.duration(life)}, because a plain number is in {words.unit}. "
                f'If you meant another unit, write it, as in "life: {meant}".'
            ),
        )


def _never_mended(part: Component) -> bool:
    return all(option.target == NONE for choice in part.failure_choices for option in choice)


def in_step(form: Plant | Diagram, numbers: Numbers, words: Wording, *, horizon: bool = False) -> Caution | None:
    """Redundant units whose work starts in step, and comes apart too slowly for the long run to be of use, or never.

    A study that has a `horizon`, or a life, is not advised to get one.
    """
    with np.errstate(all="ignore"):
        found = telling_drifts(form, numbers)
    year = HOURS_PER_YEAR / words.hours if words.hours else 0.0
    for one, other, time in found:
        who = f"the copies of {one.name}" if one.name == other.name else f"{one.name} and {other.name}"
        if time == math.inf and one.kind == "planned work":
            advice = 'Stagger it with "first", or let it wait with "defer: true".'
            return (
                "stopped_together",
                f"Planned work stops {who} at the same time, so none covers for another. {advice}",
            )
        if _SLOW * max(one.interval, other.interval, year) < time < math.inf:
            wait = f"{_roughly(time)} {words.unit}"
            if year:
                wait = f"{_roughly(time / year)} years"
            message = (
                f"The long-run figures count on the {one.kind} of {who} drifting apart, which takes some {wait}. "
                f"Until then the plant can be down far more. {_advice(one, other, horizon)}"
            )
            return "slow_drift", message
    return None


def _roughly(value: float) -> str:
    return amount(significant(value, 2))


def _advice(one: Beat, other: Beat, horizon: bool) -> str:
    if one.calendar and other.calendar and one.kind != "planned work":
        return 'Give them one interval, or one a whole multiple of the other, and stagger them with "first".'
    mend = "Rely on those figures only if you stagger the work."
    if one.kind == "tests":
        mend = 'Write "schedule: calendar" in their inspections.'
    if one.kind == "moves":
        mend = "Units that move at the same moments fail together more often."
    if horizon:
        return f"{mend} The figures over the period are not affected."
    return f"{mend} To see the first years, give the study a horizon."
