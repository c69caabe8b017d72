"""What a rule that goes by what is seen can take. Anything else is refused by name, with its mend."""

from dataclasses import replace

from .. import features as f
from ..blocks import Block
from ..components import AS_FAILED, LAST_KNOWN, Component, Inspection, Preventive
from ..copies import copies_of, size_of
from ..decisions.task import LOOK, Options, Task, without_own_work
from ..edits import with_components
from ..errors import NotExact
from ..model import Model
from ..numbers import ONE, Numbers
from ..plant import Plant
from ..values import ALWAYS, NONE, NOTHING, Choice, Option, Time

_OF_UNITS = {f.WEAR, f.SHOCK, f.STAGES, f.MOVES, f.HIDDEN, f.COUNT, f.START_STAGE, f.CAPACITY, f.STAGE_CAPACITY}
_OF_WORK = {f.CORRECTIVE, f.AFTER_SHOCK, f.PREVENTIVE, f.REPAIR_COST, f.REPAIR_TO, f.REPAIR_AGE, f.REPAIR_SUCCEEDS}
_OF_LOOKS = {f.INSPECTION, f.INSPECTION_COST, f.INSPECTION_ONLINE, f.INSPECTION_FINDS, f.FALSE_FAILURES, f.FINDS_FAILED}
_OF_PLANT = {f.PARALLEL, f.NEED, f.NETWORK, f.SHARED_UNITS, f.WEAR_WHILE_DOWN, f.SETUP_COST}
SUPPORTS = frozenset(_OF_UNITS | _OF_WORK | _OF_LOOKS | _OF_PLANT)
_MONEY = frozenset({f.DOWNTIME_COST, f.LIFE_CYCLE, f.DISCOUNT, f.DEMAND, f.SHORTFALL_COST, f.CYCLES})
_SOME_TIME = Time("fixed", (ONE,))
_AT_ONCE = 'Work is taken to be done at the review: remove "takes", and add the cost of the time lost to "cost"'


def options_of(task: Task, part: Component) -> Options:
    return task.options.get(part.name, Options())


def while_working(options: Options) -> tuple[int, ...]:
    return options.working[0] if options.working else ()


def listed(options: Options) -> list[int]:
    """All that the rule may order, but doing nothing."""
    return [it for it in dict.fromkeys([*while_working(options), *(options.failed or ())]) if it != NONE]


def mended_at_once(part: Component, options: Options) -> bool:
    """Whether a failure may get its repair when it comes, and not at a review."""
    repaired = any(option.target != NONE for choice in part.failure_choices for option in choice)
    return repaired and options.failed is None and not part.hidden


def stays_failed(part: Component, options: Options) -> bool:
    """Whether it can be failed for any length of time."""
    if mended_at_once(part, options):
        return part.may_get_no_repair
    return bool(part.failure_choices)


def require_supported(model: Model, plant: Plant, numbers: Numbers, task: Task) -> None:
    """Raises `NotExact`."""
    for part in plant.components:
        _require_decided(part, options_of(task, part))
    ruled = with_components(plant, lambda part: _under_the_rule(part, options_of(task, part)))
    try:
        ruled.require_within(SUPPORTS)
        model.require_within(_MONEY)
    except NotExact as refusal:
        timed = any(f"({it.key})" in str(refusal) for it in (f.REPAIR_TIME, f.INSPECTION_TIME))
        mend = _AT_ONCE if timed else "Remove that, or search a policy of a given form with kind: optimize"
        raise NotExact(f"{refusal}. {mend}") from None
    for part in plant.components:
        _require_memoryless(part, options_of(task, part), plant, numbers)
        if LOOK in listed(options_of(task, part)):
            _require_plain_readings(part, numbers)
    if not plant.wear_while_down and _may_freeze(plant.root, numbers, task):
        raise NotExact(
            "a working unit stops wearing while a block that holds it is down (while_down.wear), which ties the units "
            'together. Add "while_down: {wear: true}" to the model'
        )


def _require_decided(part: Component, options: Options) -> None:
    """Work that the rule does not order would go on beside it, unknown to it."""
    entry = f'"{part.name}: {{working: [...]}}" under "decide"'
    if part.planned and options.working is None:
        raise NotExact(f"{part.title} has planned work of its own (preventive). List that repair in {entry}")
    if any(stage.inspection.every for stage in part.stages) and LOOK not in listed(options):
        raise NotExact(f'{part.title} has inspections of its own (inspection.every). List "inspect" in {entry}')
    if options.working and len(set(map(frozenset, options.working))) > 1:
        raise NotExact(
            f"{part.title} has options that go by its stage (decide), which the rule does not know. "
            'Give one list under "working"'
        )


def _under_the_rule(part: Component, options: Options) -> Component:
    """A stand-in with the features that come into play: its own keys order just what the rule may order."""
    orders = listed(options)
    repairs: Choice = tuple(Option(place, ONE) for place in orders if place != LOOK)
    stages = []
    for stage in part.stages:
        visit = Inspection(testable=stage.inspection.testable)
        if LOOK in orders:
            visit = replace(stage.inspection, every=_SOME_TIME, then=visit.then)
        stages.append(replace(stage, inspection=visit))
    preventive = Preventive(Time("exponential", (ONE,)), False, repairs) if repairs else None
    part = replace(without_own_work(part, options), stages=tuple(stages), preventive=preventive, first_inspection=None)
    if part.hidden:  # nobody is told of a failure, so it orders nothing
        return replace(part, corrective=NOTHING, after_shock=NOTHING)
    return part


def _require_memoryless(part: Component, options: Options, plant: Plant, numbers: Numbers) -> None:
    times = [stage.shock for stage in part.stages]
    if not part.rated:
        times += [stage.wear for stage in part.stages]
    if aged := next((time for time in times if time and time.family != "exponential"), None):
        raise NotExact(
            f"{part.title} has a time to wear or fail that is not exponential ({aged.family}). "
            'Describe its ageing by several exponential stages, or by a table of "moves"'
        )
    if not (part.rated and mended_at_once(part, options)):
        return
    mend = f'List its repairs in "{part.name}: {{failed: [...]}}" under "decide"'
    if part.has_shocks:
        raise NotExact(f"{part.title} would fall out of step with the reviews when repaired after a shock. {mend}")
    if numbers.first(plant.setup_cost):
        raise NotExact(
            f"{part.title} has repairs that the rule does not order, and that may share a setup_cost. {mend}"
        )


def _require_plain_readings(part: Component, numbers: Numbers) -> None:
    visits = [stage.inspection for stage in part.stages]
    if len({numbers.first(visit.cost) for visit in visits}) > 1:
        raise NotExact(
            f"{part.title} has inspections whose cost goes by the stage (inspection.cost), but they are paid before "
            "it is known. Give one cost"
        )
    if len(visits) > 1 and any(LAST_KNOWN in dict(it) for visit in visits for it in (visit.finds, visit.finds_failed)):
        raise NotExact(
            f"{part.title} has inspections that may see only the stage last known (inspection.finds). On each stage, "
            'write "finds" as a choice of readings, such as {good: 0.1, worn: 0.9}'
        )


def _mended_as_it_fails(part: Component, options: Options, numbers: Numbers, task: Task) -> bool:
    """Whether it fails only at reviews, is then known to have failed, and must get a repair that is sure to work."""
    step = part.stages[0].wear
    if not (part.rated and step and options.failed) or part.hidden or part.has_shocks:
        return False
    misread = LOOK in listed(options) and any(stage.inspection.finds_failed != AS_FAILED for stage in part.stages)
    sure = all(order >= 0 and part.repairs[order].succeeds == ALWAYS for order in options.failed)
    return sure and not misread and numbers.first(step.slots[0]) == task.review


def _may_freeze(block: Block, numbers: Numbers, task: Task) -> bool:
    """Whether this block, or one within it, may be down while one of its own units works."""

    def may_be_down(node: Block | Component) -> bool:
        if isinstance(node, Component):
            options = options_of(task, node)
            return stays_failed(node, options) and not _mended_as_it_fails(node, options, numbers, task)
        return any(map(may_be_down, node.members))

    members = [it for it in block.members if copies_of(it, numbers)]
    needs_one = block.kind == "parallel" and numbers.first(block.need) == 1
    if size_of(block, numbers) > 1 and not needs_one and any(map(may_be_down, members)):
        return True
    return any(_may_freeze(it, numbers, task) for it in members if isinstance(it, Block))
