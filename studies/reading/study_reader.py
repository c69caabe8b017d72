"""Reads what all studies share, and tries the model under every setting that a study names."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from ...models import metrics
from ...models.numbers import Array
from ...models.request import MAX_EVENTS, Request
from ...models.spares import STOCKOUT
from ..errors import nearest
from ..metric_names import LUCK, is_parameter, metric_of
from ..units import HOURS_PER_YEAR
from . import limits
from . import quantities as q
from .binding import Binding
from .expressions import ExpressionError
from .goals import Vocabulary, read_goal
from .keys import SECTIONS, Key
from .luck import read_luck
from .mistakes import note
from .nodes import Fields, Node
from .parameters import Parameters
from .ranges import Range
from .reader import Reader
from .source import Source
from .study import Goal, Study


@dataclass(frozen=True)
class Question:
    """How one kind of study is written: its own `keys`, and the function that reads them into the `Study`.

    `borrow` may add fields from the file's other studies before anything is read.
    """

    keys: dict[str, Key] = field(default_factory=dict)
    read: Callable[["StudyReader"], None] | None = None
    borrow: Callable[[Reader, Fields, Mapping[str, Node]], Fields] | None = None
    of_model: bool = True

    @property
    def all_keys(self) -> dict[str, Key]:
        return SECTIONS["study"] | self.keys


_NEEDS_OUTPUT = 'needs a model with output. Give its parts a "capacity", or the model a "demand".'


def read_study(
    source: Source, questions: Mapping[str, Question], name: str, written: Mapping[str, Node], reader: Reader
) -> Study | None:
    """`written` holds all the file's studies, since one may name another."""
    node = written[name]
    entries = reader.entries(node, "keys such as kind", blanks=True)
    if "kind" not in entries and not reader.has_failed_under(node):
        reader.fail(node, f'the key "kind" is missing. Choose from: {", ".join(questions)}.')
    kind = reader.one_of(entries.get("kind"), questions, "kind of study")
    if not kind:
        return None
    question = questions[kind]
    fields = reader.fields(node, question.all_keys)
    if question.borrow:
        fields = question.borrow(reader, fields, written)
    own = StudyReader(source, reader, name, kind, node, fields)
    own.study.of_model = question.of_model
    if question.of_model:
        if source.model is None:
            reader.fail(node, 'this study needs a "model" at the top of the file.')
            return own.study
        own.bind_model()
    if question.read:
        question.read(own)
    return own.study


class StudyReader:
    """`study` is filled in as its keys are read. `binding` is the model under the study's own settings."""

    def __init__(self, source: Source, reader: Reader, name: str, kind: str, node: Node, fields: Fields) -> None:
        self.source = source
        self.reader = reader
        self.fields = fields
        settings = self.settings(fields.get("set"))
        if settings:
            reader.parameters = Parameters(source.parameters | settings, source.hours, reader.mistakes)
        request = Request(
            method=reader.setting(fields, "study", "method"),
            seed=int(reader.constant(fields.get("seed"), q.whole(0, limits.SEED), 0)),
            precision=reader.constant(fields.get("precision"), q.between(*limits.PRECISION), 0.005),
            max_events=int(reader.constant(fields.get("max_events"), q.whole(*limits.EVENTS), MAX_EVENTS)),
        )
        draws = None
        if "draws" in fields:
            draws = int(reader.constant(fields["draws"], q.whole(0, limits.DRAWS), 0))
        description = reader.prose(fields.get("description"))
        self.study = Study(name, kind, node, description, settings, fields.get("horizon"), request, draws)

    def bind_model(self) -> None:
        self.binding = self.try_model({})
        if self.source.register:
            self.reader.parameters = self.binding.parameters
            self.source.refuse_unused(self.reader, self.study.settings, [self.binding])
        self._metrics = metrics.names(self.binding.model, True)
        for node in self.reader.items(self.fields.get("show")):
            if name := self.reader.text(node).strip():
                self._add_luck(name, node)
        year = HOURS_PER_YEAR / self.source.hours if self.source.hours else 0.0
        if self.binding.model.stores:
            self.study.request = replace(self.study.request, year=year)
        if self.reader.flag(self.fields.get("spread"), default=False) and self._has_period(
            "spread", self.fields["spread"]
        ):
            self.study.request = replace(self.study.request, spread=True, year=year)

    def _has_period(self, what: str, node: Node) -> bool:
        """If not, the mistake is noted."""
        found = self.binding.model.life is not None or bool(self.binding.horizon)
        if not found and not self.binding.mistakes:
            self.reader.fail(node, f'{what} needs a "horizon" on the study, such as horizon: 1 y.')
        return found

    def _add_luck(self, name: str, node: Node) -> None:
        study = self.study
        if name in study.bounds or not self._has_period(name, node):
            return
        if len(study.bounds) >= limits.FIGURES_OF_LUCK:
            self.reader.fail(
                node, f"more than the limit of {limits.FIGURES_OF_LUCK} quantiles and chances. Take fewer."
            )
            return
        try:
            luck, study.bounds[name] = read_luck(name, self.reader.parameters)
        except ExpressionError as error:
            self.reader.fail(node, f'"{name[:60]}": {error}')
            return
        if luck.metric == metrics.MEAN_PRODUCTION and not self.binding.model.has_output:
            self.reader.fail(node, f"{luck.metric} {_NEEDS_OUTPUT}")
        study.request = replace(study.request, luck=(*study.request.luck, luck))

    def settings(self, node: Node | None) -> dict[str, Node]:
        entries = self.reader.entries(node, "parameter values")
        return {name: at for name, at in entries.items() if self.source.may_change(self.reader, name, at)}

    def try_model(self, settings: dict[str, Node], numbers: bool = True) -> Binding:
        binding = self.source.bind(self.study.settings | settings, self.study.horizon)
        told = set(self.reader.mistakes)
        note(
            self.reader.mistakes, *(it for it in (binding.faults() if numbers else binding.mistakes) if it not in told)
        )
        return binding

    def metric(self, name: str, node: Node, statistics: bool = False) -> str:
        reader = self.reader
        bare = metric_of(name) if statistics else name
        if LUCK.fullmatch(bare) and bare not in self._metrics:
            self._add_luck(bare, node)
        elif bare not in self._metrics and self.binding.mistakes and not nearest(bare, self._metrics):
            return name  # it may be an attribute in a part of the model that could not be read
        elif not self._is_metric(bare, node):
            return name
        if bare != name and not (self.source.uncertain or self.source.fits):
            advice = 'declare parameters under "uncertain", or fit "data"'
            if bare in metrics.TOTALS and name[0] == "p":
                advice += f". For the luck of one plant, write q{name[1:]}"
            reader.fail(node, f"{name} needs uncertain data: {advice}.")
        elif bare != name and self.study.draws == 0:
            reader.fail(node, f'{name} needs draws of the uncertain data. Remove "draws: 0".')
        return name

    def _is_metric(self, name: str, node: Node) -> bool:
        """Whether the study has this metric. If not, the mistake is noted."""
        reader, model = self.reader, self.binding.model
        if name in reader.parameters.nodes and name not in self._metrics:
            reader.fail(node, f'"{name}" is a parameter, not a metric. In a limit or a formula, write ${name}.')
        elif name == metrics.LIFE_CYCLE and name not in self._metrics:
            reader.fail(node, f'{name} needs "life_cycle" in the model, such as life_cycle: {{life: 20 y}}.')
        elif name in metrics.PFD and name not in self._metrics:
            reader.fail(node, f'{name} needs a component with "hidden: true". Otherwise, use unavailability.')
        elif name in (*metrics.OUTPUT, metrics.MEAN_PRODUCTION) and name not in self._metrics:
            reader.fail(node, f"{name} {_NEEDS_OUTPUT}")
        elif name == STOCKOUT and name not in self._metrics:
            reader.fail(node, f'{name} needs "spares" in the model, and a repair that "uses" one.')
        elif reader.known(name, node, self._metrics, "metric") in metrics.HORIZON and name not in metrics.names(
            model, self.study.horizon is not None
        ):
            reader.fail(node, f'{name} needs a "horizon" on the study, such as horizon: 1 y.')
        else:
            return True
        return False

    def ranges(self, node: Node | None, use: str) -> dict[str, Range]:
        reader = self.reader
        ranges = self.source.ranges(self.reader, node, use)
        if node is not None and not ranges and not reader.has_failed_under(node):
            reader.fail(node, "name at least one parameter to vary.")
        bindings = [self.binding]
        # The rows whose present value is no number are tried together, since each trial reads the whole register.
        of_rows = [name for name, span in ranges.items() if self.source.is_of_a_row(name) and not span.options]
        ones = {name: ranges[name].node.holding(1) for name in of_rows if name not in self.binding.parameters.formulas}
        for name, span in ranges.items():
            for option in span.options:
                tried = self.try_model({name: option}, numbers=False)
                if self.source.register:
                    bindings.append(tried)
                self._metrics = list(dict.fromkeys(self._metrics + metrics.names(tried.model, True)))
                if name in tried.parameters.base and not tried.mistakes:
                    self._try_values(tried, name, option, tried.parameters.base[name])
            if span.options:
                continue
            binding = self.binding
            note(reader.mistakes, *self.source.sample_faults(name, span, self.study.settings, self.study.horizon))
            if name in ones:
                binding = self.try_model(ones, numbers=False)
            elif not binding.parameters.takes_numbers(name):
                binding = self.try_model({name: span.node.holding(1)}, numbers=False)
            if span.values is None and binding.counts(name):
                reader.fail(span.node, f"{name} must be a whole number. Add step: 1, or list its values.")
            elif use == "sweep" and span.values is not None and not binding.mistakes:
                self._try_values(
                    binding, name, span.node, span.values if len(span.values) <= 1000 else span.values[[0, 1, -1]]
                )
        self.source.refuse_unused(self.reader, {name: span.node for name, span in ranges.items()}, bindings)
        return self.source.for_each_row(reader, ranges, bindings)

    def _try_values(self, binding: Binding, name: str, node: Node, values: Array) -> None:
        """Refuses a value that the parameter cannot have, whatever the others are."""
        if not binding.names_with(name) and not self.binding.faults():
            for row, fault in list(binding.numbers({name: values}, len(values), joint=False)[1].items())[:1]:
                self.reader.fail(node, f"with {name} = {values[row]:g}, {fault.place} {fault.message}")

    def goal(self, node: Node, fields: dict[str, Node]) -> Goal:
        vary = self.ranges(fields.get("vary"), "search")
        metric = partial(self.metric, statistics=True)
        known = Vocabulary(metric, self._metrics, self.source.functions, self.binding.model.attributes)
        goal = read_goal(self.reader, node, fields, vary, known, self.study.request.seed)
        for name in (name for limit in goal.limits for name in limit.names("parameter")):
            if name in vary and vary[name].options:
                self.reader.fail(fields["subject_to"], f"${name} is not always a number, so no limit can use it.")
        if self.source.register:
            self._refuse_by_row(goal, fields.get("subject_to", node))
        return goal

    def _refuse_by_row(self, goal: Goal, node: Node) -> None:
        """A limit or an objective needs one value of each parameter that it uses."""
        used = [name for limit in goal.limits for name in limit.names("parameter")]
        used += [name[1:] for derived in goal.derived.values() for name in derived.inputs if is_parameter(name)]
        used += [objective.name[1:] for objective in goal.objectives if is_parameter(objective.name)]
        by_row = self.binding.parameters.by_row([*goal.vary, *self.study.vary])
        for name in (name for name in used if name in by_row and name not in goal.vary):
            tag = next(iter(self.binding.parameters.tags))
            self.reader.fail(node, f"${name} differs from row to row. Name one row's, such as ${tag}.{name}.")
