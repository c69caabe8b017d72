"""Reads what a policy study may decide, when, and to what end."""

from collections.abc import Iterable, Iterator, Mapping

from ...models.components import Component
from ...models.decisions.task import LOOK, Options, Task
from ...models.metrics import LIFE_CYCLE
from ...models.plant import Plant
from ...models.values import NONE
from . import limits
from . import quantities as q
from .goals import read_time_limit
from .keys import TIME_LIMIT, Key, needed, word_key
from .nodes import Node
from .study_reader import StudyReader

INSPECT = "inspect"
KEYS = {
    "decide": needed(
        "*options", "For each component, mode, group or type, the work that the rule may order. The narrowest applies."
    ),
    "minimize": word_key(
        "What the rule is best for. `life_cycle_cost` needs `review`.",
        *("cost_rate", "unavailability", "shortfall_rate", LIFE_CYCLE),
    ),
    "review": Key("duration?", "The interval between decisions.", otherwise="a decision at every change of state"),
    "penalty": Key("number", "Paid at each review at which the plant is down before the decision.", 0),
    "knowledge": word_key(
        "`full` knows each unit's true state. `observed` knows only what is seen, needs `review`, and allows `inspect` "
        "among the options.",
        "full",
        "observed",
    ),
    "time_limit": TIME_LIMIT,
}
_ADD_REVIEW = 'Add the interval between decisions, such as "review: 1 week".'


def read_policy(own: StudyReader) -> None:
    reader, fields, study = own.reader, own.fields, own.study
    study.style = reader.setting(fields, KEYS, "knowledge")
    study.metric = reader.setting(fields, KEYS, "minimize")
    study.time_limit = read_time_limit(reader, fields.get("time_limit"))
    if "minimize" in fields:
        own.metric(study.metric, fields["minimize"])
    for key in sorted(fields.keys() & {"horizon", "spread", "show"}):
        problem = "a policy study looks at the long run, or with minimize: life_cycle_cost at the plant's life."
        reader.fail(fields[key], f"{problem} Remove this.")
    review = _review(own)
    penalty = reader.constant(fields.get("penalty"), q.AMOUNT, 0.0)
    plant = own.binding.model.form
    if own.binding.mistakes:
        return
    if not isinstance(plant, Plant):
        problem = 'a rule orders repairs on components, and this model is written as "states".'
        reader.fail(study.node, f'{problem} Write it as "components", or use kind: optimize.')
        return
    study.task = Task(_Decide(own, plant).read(), study.metric, review, penalty)


def _review(own: StudyReader) -> float | None:
    reader, fields, study = own.reader, own.fields, own.study
    if reader.is_off(fields.get("review")):
        if "penalty" in fields:
            reader.fail(fields["penalty"], f"this is paid at reviews, and there are none. {_ADD_REVIEW}")
        if study.metric == LIFE_CYCLE:
            reader.fail(fields["minimize"], f"a rule for the plant's life needs reviews. {_ADD_REVIEW}")
        if study.style == "observed":
            reader.fail(fields["knowledge"], f"a rule that goes by what is seen needs reviews. {_ADD_REVIEW}")
        return None
    review = reader.constant(fields["review"], q.SPAN)
    life = own.binding.model.life
    if study.metric == LIFE_CYCLE and life is not None and own.binding.value(life) / review > limits.REVIEWS:
        problem = f"the plant's life holds more than the limit of {limits.REVIEWS:,} reviews."
        reader.fail(fields["review"], f"{problem} Review less often, or minimize cost_rate.")
    return review


class _Decide:
    """A component has the options that name it most narrowly: itself before its group, and that before its type."""

    def __init__(self, own: StudyReader, plant: Plant) -> None:
        self._reader, self._plant = own.reader, plant
        self._node = own.fields.get("decide")
        self._equipment = own.binding.equipment
        self._observed = own.study.style == "observed"

    def read(self) -> dict[str, Options]:
        written = self._written()
        found: dict[str, Options] = {}
        for whole in self._plant.components:
            own = {
                part.name: self._options(part, written[part.name]) for part in whole.with_modes if part.name in written
            }
            found |= _handed_to_modes(whole, own)
        return found

    def _written(self) -> dict[str, Node]:
        """The entry of each component and mode that has one."""
        reader, equipment = self._reader, self._equipment
        assert equipment
        entries = reader.entries(self._node, "components, each with its options")
        if self._node and not entries and not reader.has_failed_under(self._node):
            reader.fail(self._node, "name at least one component, such as pump: {working: [overhaul]}.")
        names = [*equipment.places, *equipment.groups, *equipment.described, *self._plant.owners]
        claims = []
        for name, at in entries.items():
            if not reader.known(name, at, names, "component"):
                continue
            covered = [(part, breadth) for part, breadth in equipment.covered_by(name) if part in self._plant.by_name]
            if name in self._plant.owners:
                covered = [(name, 0)]
            if not covered:
                reader.fail(at, f'"{name}" stands for no component of the structure. Remove it.')
            claims += [(breadth, part, at) for part, breadth in covered]
        return {part: at for _, part, at in sorted(claims, key=lambda claim: -claim[0])}

    def _options(self, part: Component, node: Node) -> Options:
        reader = self._reader
        fields = reader.fields(node, "options")
        if not fields and not reader.has_failed_under(node):
            reader.fail(node, 'give "working", "failed" or both, such as {working: [overhaul]}.')
        options = Options()
        if "working" in fields:
            options = options._replace(working=self._working(part, fields["working"]))
        if "failed" in fields:
            options = options._replace(failed=self._failed(part, fields["failed"]))
        return options

    def _working(self, part: Component, node: Node) -> tuple[tuple[int, ...], ...]:
        reader = self._reader
        stages = [stage.name for stage in part.stages]
        lists = dict.fromkeys(stages, node)
        if isinstance(reader.resolve(node).value, dict):
            by_stage = reader.entries(node, "stages, each with a list of repairs")
            lists = {reader.known(name, at, stages, "stage"): at for name, at in by_stage.items()}
        listed = (self._listed(part, lists.get(stage)) for stage in stages)
        return tuple(tuple(option for option in options if option != NONE) for options in listed)

    def _failed(self, part: Component, node: Node) -> tuple[int, ...]:
        reader = self._reader
        options = self._listed(part, node)
        if self._observed and part.hidden:
            reader.fail(
                node, f'"{part.name}" is hidden, so it has the options under "working" at all times. Remove this.'
            )
        elif not options and not reader.has_failed_under(node):
            reader.fail(node, "list at least one repair, or none to leave it failed.")
        return options

    def _listed(self, part: Component, node: Node | None) -> tuple[int, ...]:
        return tuple(dict.fromkeys(self._each(part, self._reader.items(node))))

    def _each(self, part: Component, nodes: Iterable[Node]) -> Iterator[int]:
        reader = self._reader
        repairs = {repair.name: place for place, repair in enumerate(part.repairs)}
        known = repairs | {"none": NONE}
        if self._observed:
            known[INSPECT] = LOOK
        for at in nodes:
            is_look = reader.resolve(at).value == INSPECT
            if is_look and INSPECT not in known:
                problem = "with full knowledge there is nothing to learn by inspecting."
                reader.fail(at, f'{problem} Add "knowledge: observed", or remove this.')
            elif is_look and self._observed and INSPECT in repairs:
                reader.fail(at, f'here this means an inspection, so give the repair of "{part.name}" another name.')
            elif name := reader.one_of(at, known, f'repair of "{part.name}"'):
                yield known[name]


def _handed_to_modes(whole: Component, options: Mapping[str, Options]) -> dict[str, Options]:
    """Only its modes fail, so a component's `failed` is the default of each, as its `corrective` is."""
    found = dict(options)
    own = found.get(whole.name)
    if not whole.modes or own is None or own.failed is None:
        return found
    for mode in whole.modes:
        theirs = found.get(mode.name, Options())
        found[mode.name] = theirs._replace(failed=theirs.failed or own.failed)
    found[whole.name] = own._replace(failed=None)
    return {name: it for name, it in found.items() if it != Options()}
