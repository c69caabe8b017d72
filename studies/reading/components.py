"""Reads one component."""

from ...models import metrics
from ...models.numbers import ONE, ZERO, Slot
from ...models.plant import SAME, Component, Inspection, Preventive, Repair, Stage
from ...models.values import NONE
from . import limits
from . import quantities as q
from .nodes import Node
from .slots import SlotReader

_Fields = dict[str, Node]
#: The keys of a component that stand for those of its only stage.
_ON_A_STAGE = {"life": "wear", "wear": "wear", "shock": "shock", "opportunistic": "opportunistic"}


def read_component(reader: SlotReader, name: str, node: Node) -> Component:
    fields = reader.fields(node, "component")
    stage_fields = _stage_fields(reader, node, fields)
    written = reader.entries(fields.get("repairs"), "repairs by name", defines="repair")
    repairs = tuple(_repair(reader, title, at, list(stage_fields)) for title, at in written.items())
    targets = {title: index for index, title in enumerate(written)} | {"none": NONE}
    common = _inspection_fields(reader, fields.get("inspection"), {})
    visits = [_inspection_fields(reader, stage.get("inspection"), common) for stage in stage_fields.values()]
    stages = tuple(
        Stage(
            title,
            reader.clock(stage.get("wear")),
            reader.clock(stage.get("shock")),
            _inspection(reader, visit, targets),
            *_opportunity(reader, stage.get("opportunistic"), targets),
        )
        for (title, stage), visit in zip(stage_fields.items(), visits, strict=True)
    )
    if any(visits) and not any("every" in visit for visit in [common, *visits]):
        at = fields.get("inspection") or next(
            stage["inspection"] for stage in stage_fields.values() if "inspection" in stage
        )
        if not reader.has_failed_under(node):
            reader.fail(at, 'the key "every" is missing, so no inspection would take place. Give the interval.')
    corrective = reader.choice(fields.get("corrective"), targets, "repair")
    after_shock = corrective
    if "after_shock" in fields:
        after_shock = reader.choice(fields["after_shock"], targets, "repair")
    return Component(
        name=name,
        stages=stages,
        repairs=repairs,
        corrective=corrective,
        after_shock=after_shock,
        preventive=_preventive(reader, fields.get("preventive"), targets),
        first_inspection=_first_inspection(reader, visits, stages),
        hidden=reader.flag(fields.get("hidden")),
        count=reader.slot(fields.get("count"), q.COUNT, ONE),
        attributes=_attributes(reader, fields.get("attributes")),
    )


def _stage_fields(reader: SlotReader, node: Node, fields: _Fields) -> dict[str, _Fields]:
    own = {key: fields[key] for key in _ON_A_STAGE if key in fields}
    stages = reader.entries(fields.get("stages"), "stages by name, best first", defines="stage")
    if "stages" not in fields:
        if "life" in own and "wear" in own:
            reader.fail(own["wear"], '"life" and "wear" are the same thing. Keep one.')
        if not own.keys() - {"opportunistic"} and not reader.has_failed_under(node):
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


def _repair(reader: SlotReader, name: str, node: Node, stages: list[str]) -> Repair:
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
    return Repair(name, places[to], reader.time(fields.get("takes")), cost, factor)


def _inspection_fields(reader: SlotReader, node: Node | None, common: _Fields) -> _Fields:
    if node is not None and reader.resolve(node).value in ("none", "never"):
        return {"every": node}
    return common | reader.fields(node, "inspection")


def _inspection(reader: SlotReader, fields: _Fields, targets: dict[str, int]) -> Inspection:
    return Inspection(
        every=reader.clock(fields.get("every"), q.SPAN, interval_of="inspecting"),
        takes=reader.time(fields.get("takes")),
        cost=reader.slot(fields.get("cost"), q.COST),
        then=reader.choice(fields.get("then"), targets, "repair"),
        online=reader.flag(fields.get("online")),
    )


def _first_inspection(reader: SlotReader, visits: list[_Fields], stages: tuple[Stage, ...]) -> Slot | None:
    """None unless the inspections keep to a calendar."""
    planned = [(visit, stage.inspection.every) for visit, stage in zip(visits, stages, strict=True)]
    dated = [
        (visit, every) for visit, every in planned if reader.setting(visit, "inspection", "schedule") == "calendar"
    ]
    for visit, every in planned:
        on_dates = any(visit is other for other, _ in dated)
        if dated and every and not on_dates:
            reader.fail(dated[0][0]["schedule"], "all stages share one schedule. Put it on the component's inspection.")
        if "first" in visit and not on_dates and ("schedule" not in visit or visit["schedule"].value == "relative"):
            reader.fail(visit["first"], 'this applies only with "schedule: calendar". Add that, or remove it.')
        if on_dates and every and not every.fixed:
            reader.fail(visit["every"], "a calendar needs a fixed interval, not a distribution.")
    intervals = [every.slots[0] for _, every in dated if every]
    firsts = [visit["first"] for visit, _ in dated if "first" in visit]
    for other in firsts:
        if other.value != firsts[0].value:
            reader.fail(other, "all stages share one first date. Put it on the component's inspection.")
    if not intervals:
        return None
    if not firsts:
        return intervals[0]
    return reader.slot(firsts[0], q.DURATION)


def _opportunity(reader: SlotReader, node: Node | None, targets: dict[str, int]) -> tuple[int, Slot]:
    if node is None or reader.resolve(node).value is None:
        return NONE, ZERO
    fields = {"do": node}
    if isinstance(reader.resolve(node).value, dict):
        fields = reader.fields(node, "opportunistic", "do")
    repair = targets[reader.one_of(fields.get("do"), targets, "repair", "none")]
    return repair, reader.slot(fields.get("min_age"), q.DURATION)


def _preventive(reader: SlotReader, node: Node | None, targets: dict[str, int]) -> Preventive | None:
    if node is None or reader.is_off(node):
        return None
    fields = reader.fields(node, "preventive", "do")
    if ("age" in fields) == ("every" in fields) and not reader.has_failed_under(node):
        reader.fail(node, 'give either "age" (running time) or "every" (calendar time).')
    after = reader.clock(fields.get("age") or fields.get("every"), q.SPAN, interval_of="doing the planned work")
    do = reader.choice(fields.get("do"), targets, "repair")
    calendar = "age" not in fields
    if calendar and after and not after.fixed:
        reader.fail(fields["every"], "a calendar needs a fixed interval, not a distribution.")
    if after and any(option.target != NONE for option in do):
        return Preventive(after, calendar, do)
    return None


def _attributes(reader: SlotReader, node: Node | None) -> tuple[tuple[str, Slot], ...]:
    entries = reader.entries(node, "numbers by name")
    for name, at in entries.items():
        if name in (*metrics.LONG_RUN, *metrics.HORIZON, metrics.LIFE_CYCLE) and name not in metrics.YIELDING:
            reader.fail(at, f'"{name}" is a built-in metric. Give this attribute another name.')
    return tuple((name, reader.slot(at, q.PRICE if name == "price" else q.ANY)) for name, at in entries.items())
