"""Reads one component, and its modes."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from ...models import metrics
from ...models.components import NEW, SAME, Component, Preventive, Repair, Stage, Start, mode_name
from ...models.numbers import ONE, ZERO, Slot
from ...models.values import ALWAYS, NEVER, NONE, Option
from . import limits
from . import quantities as q
from .degradation import Wear, refuse_repairs
from .inspections import Inspections
from .nodes import Fields, Node
from .ratings import Ratings, fitted_stages, is_fitted
from .shutdowns import Job, read_work
from .slots import SlotReader

#: The keys of a component that stand for those of its only stage.
_ON_A_STAGE = {"life": "wear", "wear": "wear", "moves": "moves", "shock": "shock", "opportunistic": "opportunistic"}
#: Of a component with modes: the keys that are the default of each mode, and those that only a mode may have.
_FOR_EACH_MODE = ("corrective", "after_shock", "hidden", "start", "idle_wear")
_ONLY_ON_A_MODE = ("life", "wear", "step", "moves", "degradation", "stages", "shock", "inspection")
_NOT_ITS_OWN = {*_FOR_EACH_MODE, *_ONLY_ON_A_MODE, "diagnostic_coverage", "start_failure"} - {"idle_wear"}


def read_component(reader: SlotReader, name: str, node: Node, jobs: Iterable[Job] = ()) -> Component:
    """`jobs` are its entries in the shutdowns."""
    fields = reader.fields(node, "component")
    if "modes" in fields:
        return _with_modes(reader, name, node, fields, jobs)
    stage_fields = _stage_fields(reader, node, fields)
    written = reader.entries(fields.get("repairs"), "repairs by name", defines="repair")
    repairs = tuple(_repair(reader, title, at, list(stage_fields), ()) for title, at in written.items())
    part = _part(reader, name, node, fields, stage_fields, repairs, jobs)
    _check_levels(reader, fields, part, written)
    return part


def _check_levels(reader: SlotReader, fields: Fields, whole: Component, repairs: Fields) -> None:
    """A reading needs `degradation`, and not every repair suits that."""
    measured = [part for part in whole.with_modes if part.degradation]
    own = whole.used_repairs if whole.modes else whole.repairs
    for part in measured:
        refuse_repairs(reader, part, {repair.name for repair in (*part.used_repairs, *own)}, repairs)
    if not measured:
        _refuse_level(reader, fields)


def _refuse_level(reader: SlotReader, fields: Fields) -> None:
    if "start" in fields and (level := reader.map_in(fields["start"]).get("level")):
        reader.fail(level, 'this is a reading of "degradation". Add that, or give a stage or an age.')


def _part(
    reader: SlotReader,
    name: str,
    node: Node,
    fields: Fields,
    stage_fields: dict[str, Fields],
    repairs: tuple[Repair, ...],
    jobs: Iterable[Job] = (),
) -> Component:
    """A component or a mode."""
    targets = {repair.name: index for index, repair in enumerate(repairs)} | {"none": NONE}
    inspections = Inspections(reader, fields, stage_fields)
    ratings = Ratings(reader, fields, stage_fields)
    wear = Wear(reader, fields, stage_fields)
    stages = tuple(
        Stage(
            title,
            ratings.step or wear.of_stage(title),
            reader.clock(stage.get("shock")),
            inspections.of_stage(title, targets),
            *_opportunity(reader, stage.get("opportunistic"), targets),
            reader.optional(stage.get("capacity"), q.RATE),
            ratings.moves(title),
            wear.until.get(title),
        )
        for title, stage in stage_fields.items()
    )
    inspections.require_interval(name, node)
    corrective = reader.choice(fields.get("corrective"), targets, "repair")
    after_shock = corrective
    if "after_shock" in fields:
        after_shock = reader.choice(fields["after_shock"], targets, "repair")
    planned = iter(_planned(reader, fields.get("preventive"), targets))
    return Component(
        name=name,
        stages=stages,
        repairs=repairs,
        corrective=corrective,
        after_shock=after_shock,
        preventive=next(planned, None),
        first_inspection=inspections.first_date(stages),
        hidden=inspections.hidden,
        count=reader.slot(fields.get("count"), q.COUNT, ONE),
        attributes=_attributes(reader, fields.get("attributes")),
        also_by_date=next(planned, None),
        start=_start(reader, fields.get("start"), list(stage_fields), wear),
        shutdown_work=read_work(reader, jobs, targets),
        capacity=reader.optional(fields.get("capacity"), q.RATE),
        diagnosed=inspections.diagnosed(),
        full_every=inspections.full_every(),
        idle_wear=reader.slot(fields.get("idle_wear"), q.PROBABILITY),
        start_failure=reader.trial(fields.get("start_failure"), NEVER),
        degradation=wear.degradation,
    )


def _with_modes(reader: SlotReader, name: str, node: Node, fields: Fields, jobs: Iterable[Job]) -> Component:
    nodes = _mode_nodes(reader, fields)
    defaults = {key: fields[key] for key in _FOR_EACH_MODE if key in fields}
    mode_fields = {title: defaults | reader.fields(at, "mode") for title, at in nodes.items()}
    _hand_to_modes(fields, list(mode_fields.values()))
    stage_fields = {title: _stage_fields(reader, nodes[title], own) for title, own in mode_fields.items()}
    all_stages = list(dict.fromkeys(["new", *(stage for own in stage_fields.values() for stage in own)]))
    written = reader.entries(fields.get("repairs"), "repairs by name", defines="repair")
    repairs = [_repair(reader, title, at, all_stages, nodes) for title, at in written.items()]

    def leading_to(stages: Collection[str]) -> tuple[Repair, ...]:
        places = {all_stages.index(stage): place for place, stage in enumerate(stages)} | {SAME: SAME}
        return tuple(replace(repair, to=places.get(repair.to, 0)) for repair in repairs)

    modes = tuple(
        _part(reader, mode_name(name, title), nodes[title], mode_fields[title], stages, leading_to(stages))
        for title, stages in stage_fields.items()
    )
    own = {key: at for key, at in fields.items() if key not in _NOT_ITS_OWN}
    stage = {key: at for key, at in own.items() if key == "opportunistic"}
    whole = _part(reader, name, node, own, {"working": stage}, leading_to(()), jobs)
    for (title, stages), mode in zip(stage_fields.items(), modes, strict=True):
        acting = {repair.name for repair in (*mode.used_repairs, *whole.used_repairs)}
        for repair in (it for it in repairs if it.name in acting and it.to > 0 and all_stages[it.to] not in stages):
            problem = f'it acts on the mode "{title}", which has no stage "{all_stages[repair.to]}".'
            reader.fail(written[repair.name], f"{problem} Give that mode the stage, or a repair of its own.")
        if not mode.degradation:
            _refuse_level(reader, reader.map_in(nodes[title]))
    whole = replace(whole, modes=modes, start=_start(reader, fields.get("start"), None))
    _check_levels(reader, fields, whole, written)
    return whole


def _hand_to_modes(fields: Fields, modes: list[Fields]) -> None:
    """A component's diagnostics are those of each hidden mode, and its failure to start is that of the first mode."""
    takers = {"diagnostic_coverage": [mode for mode in modes if "hidden" in mode] or modes, "start_failure": modes[:1]}
    for key in takers.keys() & fields.keys():
        for mode in takers[key]:
            is_evident = "hidden" in mode and mode["hidden"].value is False and len(takers[key]) > 1
            if not is_evident:
                mode.setdefault(key, fields[key])


def _mode_nodes(reader: SlotReader, fields: Fields) -> dict[str, Node]:
    for key in _ONLY_ON_A_MODE:
        if key in fields:
            reader.fail(fields[key], f'with "modes", put {key} on each mode that it applies to.')
    nodes = reader.entries(fields["modes"], "modes by name", defines="mode")
    if not 0 < len(nodes) <= limits.MODES:
        if not reader.has_failed_under(fields["modes"]):
            reader.fail(fields["modes"], f"give from 1 up to the limit of {limits.MODES} modes, not {len(nodes)}.")
        return {}
    for title in nodes.keys() & {"all", "none"}:
        reader.fail(nodes[title], f'"renews: {title}" has a meaning of its own. Give this mode another name.')
    return nodes


def _stage_fields(reader: SlotReader, node: Node, fields: Fields) -> dict[str, Fields]:
    if is_fitted(reader, fields.get("moves")):
        return _stages_of_a_fit(reader, node, fields)
    own = {key: fields[key] for key in _ON_A_STAGE if key in fields}
    stages = reader.entries(fields.get("stages"), "stages by name, best first", defines="stage")
    if "stages" not in fields:
        if "life" in own and "wear" in own:
            reader.fail(own["wear"], '"life" and "wear" are the same thing. Keep one.')
        says_how = own.keys() - {"opportunistic"} or not reader.is_off(fields.get("degradation"))
        if not says_how and not reader.has_failed_under(node):
            reader.fail(node, 'give "life" or "stages". For a part that never fails, write life: never.')
        return {"working": {_ON_A_STAGE[key]: at for key, at in own.items()}}
    for key, at in own.items():
        reader.fail(at, f'with "stages", put {_ON_A_STAGE[key]} on each stage that it applies to.')
    if not 0 < len(stages) <= limits.STAGES:
        if not reader.has_failed_under(fields["stages"]):
            reader.fail(fields["stages"], f"give from 1 up to the limit of {limits.STAGES} stages, not {len(stages)}.")
        return {"working": {}}
    for index, (title, at) in enumerate(stages.items()):
        if title == "same" or (title == "new" and index > 0):
            reader.fail(at, f'"to: {title}" has a meaning of its own. Give this stage another name.')
    return {title: reader.fields(at, "stage") for title, at in stages.items()}


def _stages_of_a_fit(reader: SlotReader, node: Node, fields: Fields) -> dict[str, Fields]:
    """A fitted table gives the stages, unless they are written, and the moves of each that has none of its own."""
    moves = fields["moves"]
    others = {"stages": fitted_stages(reader, moves)} | {key: at for key, at in fields.items() if key != "moves"}
    return {title: {"moves": moves} | stage for title, stage in _stage_fields(reader, node, others).items()}


def _repair(reader: SlotReader, name: str, node: Node, stages: list[str], modes: Collection[str]) -> Repair:
    if name == "none":
        reader.fail(node, '"none" means no repair. Give this one another name.')
    fields = reader.fields(node, "repair")
    places = {title: index for index, title in enumerate(stages)} | {"new": 0, "same": SAME}
    to = reader.one_of(fields.get("to"), places, "stage", "new")
    if (
        "age" in fields
        and to != "same"
        and not (reader.is_parameter(fields.get("to")) or reader.has_failed_under(node))
    ):
        reader.fail(fields["age"], 'this applies only with "to: same". Add that, or remove it.')
    cost = reader.slot(fields.get("cost"), q.COST)
    factor = reader.slot(fields.get("age"), q.AGE_FACTOR, ONE)
    takes = reader.time(fields.get("takes"))
    renews = _renews(reader, fields.get("renews"), list(modes))
    delay = reader.time(fields.get("delay"))
    running = reader.setting(fields, "repair", "waits") == "running"
    spare = _spare(reader, fields.get("uses"))
    succeeds = reader.trial(fields.get("succeeds"), ALWAYS)
    return Repair(name, places[to], takes, cost, factor, renews, spare, delay, running, succeeds)


def _spare(reader: SlotReader, node: Node | None) -> str:
    if node is None or reader.is_off(node):
        return ""
    if not reader.spares:
        name = reader.text(node)
        reader.fail(
            node, f"the model has no spares. Under model, add spares: {{{name}: {{stock: 1, lead_time: 30 d}}}}."
        )
        return ""
    return reader.one_of(node, reader.spares, "spare")


def _renews(reader: SlotReader, node: Node | None, modes: list[str]) -> tuple[int, ...]:
    if node is None or reader.is_off(node):
        return ()
    if not modes:
        reader.fail(node, 'this applies only to a component with "modes". Add those, or remove it.')
        return ()
    known = [*modes, "all"]
    names = {reader.one_of(at, known, "mode") for at in reader.items(node)}
    return tuple(place for place, mode in enumerate(modes) if names & {mode, "all"})


def _start(reader: SlotReader, node: Node | None, stages: list[str] | None, wear: Wear | None = None) -> Start:
    """Without `stages`, only the age is read."""
    if node is None or reader.is_off(node) or reader.resolve(node).value == "new":
        return NEW
    fields = reader.fields(node, "start")
    age = reader.slot(fields.get("age"), q.DURATION)
    if wear and wear.degradation and not reader.is_off(fields.get("level")):
        if "stage" in fields:
            reader.fail(fields["stage"], 'the stage follows from "level". Keep one of them.')
        return Start(age=age, level=wear.level(fields["level"]))
    if stages is None or "stage" not in fields:
        return Start(age=age)
    places = {"new": 0} | {title: index for index, title in enumerate(stages)}
    choice = reader.choice(fields["stage"], places, "stage")
    if isinstance(reader.resolve(fields["stage"]).value, dict):
        return Start(tuple(Option(max(stage, 0), chance) for stage, chance in choice), 0, age)
    known = max(choice[0].target, 0)  # a stage that is not there has been reported
    return Start((Option(known, ONE),), known, age)


def _opportunity(reader: SlotReader, node: Node | None, targets: dict[str, int]) -> tuple[int, Slot]:
    if node is None or reader.resolve(node).value is None:
        return NONE, ZERO
    fields = {"do": node}
    if isinstance(reader.resolve(node).value, dict):
        fields = reader.fields(node, "opportunistic")
    repair = targets[reader.one_of(fields.get("do"), targets, "repair", "none")]
    return repair, reader.slot(fields.get("min_age"), q.DURATION)


def _planned(reader: SlotReader, node: Node | None, targets: dict[str, int]) -> list[Preventive]:
    """The work by age and then that by date, as far as each is switched on."""
    if node is None or reader.is_off(node):
        return []
    fields = reader.fields(node, "preventive")
    if not fields.keys() & {"age", "every"} and not reader.has_failed_under(node):
        reader.fail(node, 'give "age" (running time), "every" (calendar time) or both.')
    if "first" in fields and "every" not in fields:
        reader.fail(fields["first"], 'this is the first date of "every". Add that, or give the part\'s age in "start".')
    age = reader.clock(fields.get("age"), q.SPAN, interval_of="doing the planned work")
    every = reader.calendar(fields.get("every"), interval_of="doing the planned work")
    do = reader.choice(fields.get("do"), targets, "repair")
    first = reader.optional(fields.get("first"), q.DURATION)
    defer = reader.flag(fields.get("defer"))
    found = []
    if age:
        found.append(Preventive(age, False, do, None, defer))
    if every:
        found.append(Preventive(every, True, do, first, defer))
    return found if any(option.target != NONE for option in do) else []


def _attributes(reader: SlotReader, node: Node | None) -> tuple[tuple[str, Slot], ...]:
    entries = reader.entries(node, "numbers by name")
    for name, at in entries.items():
        if name in (*metrics.LONG_RUN, *metrics.HORIZON, metrics.LIFE_CYCLE) and name not in metrics.YIELDING:
            reader.fail(at, f'"{name}" is a built-in metric. Give this attribute another name.')
    return tuple((name, reader.slot(at, q.PRICE if name == "price" else q.ANY)) for name, at in entries.items())
