"""Reads how a component or mode is inspected, and which of its failures come to light."""

from collections.abc import Collection

from ...models.components import AS_FAILED, FAILURE, LAST_KNOWN, TRUE_STAGE, TRULY, Inspection, Stage
from ...models.numbers import Slot
from ...models.values import ALWAYS, NEVER, YES, Choice, Option
from . import quantities as q
from .nodes import Fields, Node
from .ratings import conditions
from .reader import Reader
from .slots import SlotReader


def _seen_or_missed(trial: Choice, truth: int) -> Choice:
    return tuple(Option(truth if target == YES else LAST_KNOWN, chance) for target, chance in trial)


class Inspections:
    """Each stage's keys stand over those of the component's own inspection."""

    def __init__(self, reader: SlotReader, fields: Fields, stages: dict[str, Fields]) -> None:
        self._reader = reader
        self._fields = fields
        self._stages = stages
        self._conditions = conditions(list(stages))
        self._common = self._keys(fields.get("inspection"), {})
        self._visits = {title: self._keys(stage.get("inspection"), self._common) for title, stage in stages.items()}
        self.hidden = reader.flag(fields.get("hidden"))

    def _keys(self, node: Node | None, common: Fields) -> Fields:
        if node is not None and self._reader.resolve(node).value in ("none", "never"):
            return {"every": node}
        return common | self._reader.fields(node, "inspection")

    def of_stage(self, title: str, repairs: dict[str, int]) -> Inspection:
        reader = self._reader
        fields = self._visits[title]
        finds, found = self._readings(fields.get("finds"))
        return Inspection(
            every=reader.clock(fields.get("every"), q.SPAN, interval_of="inspecting"),
            takes=reader.time(fields.get("takes")),
            cost=reader.slot(fields.get("cost"), q.COST),
            then=reader.choice(fields.get("then"), repairs, "repair"),
            online=reader.flag(fields.get("online")),
            finds=finds,
            finds_failed=self._of_failed(fields.get("finds_failed"), found),
            testable=self._if_hidden(fields.get("coverage"), ALWAYS),
        )

    def _names_stages(self, node: Node) -> bool:
        value = self._reader.resolve(node).value
        return isinstance(value, dict) or (isinstance(value, str) and value in self._conditions)

    def _readings(self, node: Node | None) -> tuple[Choice, Choice]:
        """What is seen of a working stage, and whether a failure is seen."""
        reader = self._reader
        usual = self._common.get("finds")
        if usual is not None and self._names_stages(usual) and len(self._stages) == 1:
            usual = None
        if usual is not None and self._names_stages(usual):
            reader.fail(usual, "here it is a chance, such as 0.8. Put a choice of stages on the stage that is misread.")
            return TRULY, ALWAYS
        if node is not None and self._names_stages(node):
            return reader.choice(node, self._conditions, "stage"), reader.trial(usual, ALWAYS)
        trial = reader.trial(node, ALWAYS)
        if len(self._stages) == 1:
            return TRULY, trial
        return _seen_or_missed(trial, TRUE_STAGE), trial

    def _of_failed(self, node: Node | None, found: Choice) -> Choice:
        """What is seen of a failed unit. Unless that is written, a hidden failure is seen by the trial `found`."""
        if node is None:
            return _seen_or_missed(found, FAILURE) if self.hidden else AS_FAILED
        return self._reader.choice(node, self._conditions, "stage")

    def _if_hidden(self, node: Node | None, default: Choice) -> Choice:
        """A share of the hidden failures. Where a parameter says whether they are hidden, it applies only then."""
        trial = self._reader.trial(node, default)
        if self.hidden:
            return trial
        if node is not None and not self._reader.is_parameter(self._fields.get("hidden")):
            self._reader.fail(node, 'this applies only with "hidden: true". Add that, or remove it.')
        return default

    def diagnosed(self) -> Choice:
        return self._if_hidden(self._fields.get("diagnostic_coverage"), NEVER)

    def require_interval(self, name: str, part: Node) -> None:
        """An inspection with none is noted, for `refuse_unplanned`."""
        visits = self._visits.values()
        if not any(visits) or any(visit.keys() & {"every", "full_every"} for visit in [self._common, *visits]):
            return
        at = next(it["inspection"] for it in [self._fields, *self._stages.values()] if "inspection" in it)
        if not self._reader.has_failed_under(part):
            self._reader.unplanned[name] = at

    def _shared(self, nodes: list[Node], what: str) -> Node | None:
        """The one value that all stages have."""
        for other in nodes:
            if other.value != nodes[0].value:
                self._reader.fail(other, f"all stages share one {what}. Put it on the component's inspection.")
        return next(iter(nodes), None)

    def full_every(self) -> Slot | None:
        written = [visit["full_every"] for visit in [self._common, *self._visits.values()] if "full_every" in visit]
        every = self._reader.calendar(self._shared(written, "interval of full tests"), interval_of="testing in full")
        return every.slots[0] if every else None

    def first_date(self, stages: tuple[Stage, ...]) -> Slot | None:
        """None unless the inspections keep to a calendar."""
        reader = self._reader
        planned = [(visit, stage.inspection.every) for visit, stage in zip(self._visits.values(), stages, strict=True)]
        dated = [it for it in planned if reader.setting(it[0], "inspection", "schedule") == "calendar"]
        for visit, every in planned:
            on_dates = any(visit is other for other, _ in dated)
            is_relative = "schedule" not in visit or visit["schedule"].value == "relative"
            if dated and every and not on_dates:
                at = dated[0][0]["schedule"]
                reader.fail(at, "all stages share one schedule. Put it on the component's inspection.")
            if "first" in visit and not on_dates and is_relative:
                reader.fail(visit["first"], 'this applies only with "schedule: calendar". Add that, or remove it.')
            if on_dates and every and not every.fixed:
                reader.fail(visit["every"], "a calendar needs a fixed interval, not a distribution.")
        intervals = [every.slots[0] for _, every in dated if every]
        first = self._shared([visit["first"] for visit, _ in dated if "first" in visit], "first date")
        if not intervals:
            return None
        return reader.slot(first, q.DURATION, intervals[0])


def inspected_by_rules(reader: Reader, studies: Node | None) -> set[str]:
    """The names under any study's `decide` that have `inspect` among their options. That study judges the rest."""

    def mentions_inspect(node: Node, depth: int = 3) -> bool:
        value = reader.resolve(node).value
        if isinstance(value, dict | list):
            inner = value.values() if isinstance(value, dict) else value
            return depth > 0 and any(mentions_inspect(it, depth - 1) for it in inner)
        return bool(value == "inspect")

    fields = map(reader.map_in, reader.map_in(studies).values() if studies else ())
    decided = [reader.map_in(study["decide"]) for study in fields if "decide" in study]
    return {name for units in decided for name, options in units.items() if mentions_inspect(options)}


def refuse_unplanned(reader: SlotReader, excused: Collection[str]) -> None:
    """Of the components and modes whose inspection has no interval. A rule may inspect those that are `excused`."""
    for name, at in reader.unplanned.items():
        if name not in excused:
            problem = 'the key "every" is missing, so no inspection would take place. Give the interval.'
            reader.fail(at, problem)
