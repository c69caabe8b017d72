"""Reads measured wear: a gamma process, the levels at which its stages end, and today's reading."""

from collections.abc import Iterable
from itertools import pairwise

from ...models.components import SAME, Component
from ...models.degradation import Degradation
from ...models.numbers import Slot
from ...models.values import NONE, Time
from . import limits
from . import quantities as q
from .expressions import Formula, number
from .nodes import Fields, Node
from .reader import UNKNOWN
from .slots import GAMMA_PROCESS, SlotReader

_LEVEL = q.ANY._replace(power=0)
_PROCESS = {"shape_rate": q.POSITIVE_RATE, "scale": q.POSITIVE}
_WAY = q.Quantity(
    f"the way from new to fails_at must be from 1/{limits.WEAR_SCALES:,} up to the limit of {limits.WEAR_SCALES:,} "
    "times the scale, not {}. Give all three in the same unit.",
    lambda x: (x >= 1 / limits.WEAR_SCALES) & (x <= limits.WEAR_SCALES),
    joint=True,
)
_FALLING = q.at_least_zero(
    'the readings fall with wear, so give "new", the level of a new part. If this is the amount lost, write new: 0.'
)
_IN_ORDER = q.at_least_zero("this level must lie between the one at which the stage begins and fails_at.")
_WORKING = q.at_least_zero("today's level must lie between new and fails_at.")
_NOT_FAILED = q.POSITIVE._replace(rule="today's level is fails_at, at which it has failed already.", joint=True)
#: In scales. A stage of no width still has a `wear` that is a distribution.
_LEAST_WIDTH = number(1e-12)


def _apart(one: Formula, other: Formula) -> Formula:
    return ("max", ("-", one, other), ("-", other, one))


def _between(first: Formula, level: Formula, last: Formula) -> Formula:
    """Not negative if the level lies between the two, whichever is the greater."""
    return ("*", ("-", level, first), ("-", last, level))


class Wear:
    """How each stage of a component or mode ends: after a time, or at a level of its `degradation`."""

    def __init__(self, reader: SlotReader, fields: Fields, stages: dict[str, Fields]) -> None:
        self._reader = reader
        self._stages = stages
        self._times: dict[str, Time] = {}
        self.until: dict[str, Slot] = {}
        self.degradation: Degradation | None = None
        if reader.is_off(fields.get("degradation")):
            for at in (stage["until"] for stage in stages.values() if "until" in stage):
                reader.fail(at, 'this is a level of "degradation". Add that to the component, or give "wear" instead.')
            return
        self.degradation = _degradation(reader, fields["degradation"])
        self._read_levels(self.degradation, fields)

    def of_stage(self, title: str) -> Time | None:
        return self._times.get(title) or self._reader.clock(self._stages[title].get("wear"))

    def _read_levels(self, process: Degradation, fields: Fields) -> None:
        reader = self._reader
        new, fails_at, scale = (reader.formulas[slot] for slot in (process.new, process.fails_at, process.scale))
        others = [fields.get("step"), *(stage.get("wear") for stage in self._stages.values())]
        for at in filter(None, others):
            reader.fail(at, '"degradation" takes the place of this. Keep one of them.')
        *earlier, last = self._stages
        if "until" in self._stages[last]:
            reader.fail(self._stages[last]["until"], "the last stage ends at fails_at. Remove this.")
        levels = [new]
        for title in earlier:
            until = UNKNOWN
            if written := self._stages[title].get("until"):
                until = reader.formula(written, _LEVEL)
                reader.check(_between(levels[-1], until, fails_at), _IN_ORDER, written)
            elif not reader.has_failed_under(stage := reader.map_in(fields["stages"])[title]):
                reader.fail(stage, 'give "until", the level at which this stage ends.')
            self.until[title] = reader.slot_of(until)
            levels.append(until)
        for title, (begins, ends) in zip(self._stages, pairwise([*levels, fails_at]), strict=True):
            width = ("max", ("/", _apart(begins, ends), scale), _LEAST_WIDTH)
            self._times[title] = Time("passage", (process.shape_rate, reader.slot_of(width)))

    def level(self, node: Node) -> Slot | None:
        """Today's reading."""
        reader = self._reader
        if self.degradation is None:
            return None
        new, fails_at = reader.formulas[self.degradation.new], reader.formulas[self.degradation.fails_at]
        level = reader.formula(node, _LEVEL)
        reader.check(_between(new, level, fails_at), _WORKING, node)
        reader.check(_apart(level, fails_at), _NOT_FAILED, node)
        return reader.slot_of(level)


def _degradation(reader: SlotReader, node: Node) -> Degradation:
    fields = reader.fields(node, "degradation")
    shape_rate, scale = _process(reader, node, fields)
    new = number(0)
    fails_at = UNKNOWN
    if "new" in fields:
        new = reader.formula(fields["new"], _LEVEL)
    if "fails_at" in fields:
        fails_at = reader.formula(fields["fails_at"], _LEVEL)
        reader.check(("/", _apart(new, fails_at), scale), _WAY, fields["fails_at"])
        if "new" not in fields and _is_falling(reader, fields):
            reader.check(("-", new, fails_at), _FALLING, fields["fails_at"])
    return Degradation(*map(reader.slot_of, (shape_rate, scale, new, fails_at)))


def _is_falling(reader: SlotReader, fields: Fields) -> bool:
    """Whether it is fitted to readings that fall, as those of a thickness do."""
    fit = reader.fits.get(str(reader.resolve(fields["fitted"]).value)) if "fitted" in fields else None
    return bool(fit and fit.wear and fit.wear["direction"] == "falling")


def _process(reader: SlotReader, node: Node, fields: Fields) -> list[Formula]:
    """Its shape rate and its scale."""
    found: dict[str, Formula] = {}
    if (GAMMA_PROCESS in fields) == ("fitted" in fields):
        if not reader.has_failed_under(node):
            reader.fail(node, "give either gamma_process: {shape_rate: ..., scale: ...} or fitted: NAME.")
    elif GAMMA_PROCESS in fields:
        written = reader.fields(fields[GAMMA_PROCESS], GAMMA_PROCESS)
        found = {key: reader.formula(at, _PROCESS[key]) for key, at in written.items()}
    else:
        found = _fitted(reader, fields["fitted"])
    return [found.get(key, UNKNOWN) for key in _PROCESS]


def _fitted(reader: SlotReader, node: Node) -> dict[str, Formula]:
    distribution, found = reader.fitted(node)
    if found and distribution != GAMMA_PROCESS:
        reader.fail(node, f'this data is fitted as a time. Give it "fit: {GAMMA_PROCESS}", or use it as a life.')
        return {}
    for key in _PROCESS.keys() & found.keys():
        reader.check(found[key], _PROCESS[key], node)
    return found


def refuse_repairs(reader: SlotReader, part: Component, acting: Iterable[str], nodes: Fields) -> None:
    """Of the repairs that act on a part with `degradation`: those that have no meaning for a level."""
    mends = {part.repairs[option.target].name for option in part.corrective if option.target != NONE}
    for repair in (it for it in part.repairs if it.name in acting and it.to == SAME):
        fields = reader.map_in(nodes[repair.name])
        if "age" in fields:
            reader.fail(fields["age"], f'{part.title} has a level of wear, not an age. Give a stage in "to" instead.')
        elif repair.name in mends and "to" in fields:
            problem = f"this would leave {part.title} beyond fails_at when it has worn out."
            reader.fail(fields["to"], f'{problem} Give "corrective" a repair that leads to new or to a stage.')
