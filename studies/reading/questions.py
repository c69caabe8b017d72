"""Reads one study, and tries the model under every setting that the study names."""

import math
from functools import partial

import numpy as np

from ...models import metrics
from ...models.numbers import Array
from ...models.request import MAX_EVENTS, Request
from ..errors import nearest
from . import limits
from . import quantities as q
from .binding import Binding
from .goals import read_goal
from .keys import SECTIONS
from .mistakes import note
from .nodes import Node
from .parameters import Parameters
from .ranges import Range
from .reader import Reader
from .source import Source
from .study import Goal, Study, metric_of

_REQUIRED = {"compare": ("policies",), "sweep": ("vary",), "optimize": ("vary",), "sensitivity": ("of",)}


def read_study(source: Source, name: str, written: dict[str, Node], reader: Reader) -> Study | None:
    """`written` holds all the file's studies, since a sweep may name another."""
    node = written[name]
    entries, kinds = reader.entries(node, "keys such as kind", blanks=True), SECTIONS["fit"]["kind"].words
    if "kind" not in entries and not reader.has_failed_under(node):
        reader.fail(node, f'the key "kind" is missing. Choose from: {", ".join(kinds)}.')
    if not (kind := reader.one_of(entries.get("kind"), kinds, "kind of study")):
        return None
    fields = reader.fields(node, kind, *_REQUIRED.get(kind, ()))
    if kind == "sweep" and "optimize" in fields and not isinstance(reader.resolve(fields["optimize"]).value, dict):
        searches = [n for n, other in written.items() if isinstance(other.value, dict) and _is_search(other.value)]
        borrowed = written.get(reader.one_of(fields.pop("optimize"), searches, "optimize study"))
        fields = _borrow(reader, fields, borrowed) if borrowed else fields
    return _StudyReader(source, reader, name, kind, node, fields).study


def _is_search(fields: dict[str, Node]) -> bool:
    return "kind" in fields and fields["kind"].value == "optimize"


def _borrow(reader: Reader, fields: dict[str, Node], other: Node) -> dict[str, Node]:
    """A sweep's keys, with another study's search and, where the sweep is silent, its settings."""
    search = {key: at for key, at in other.value.items() if key in SECTIONS["search"]}
    common = {key: at for key, at in other.value.items() if key in SECTIONS["fit"] and key != "description"}
    settings = reader.entries(common.get("set"), "values") | reader.entries(fields.get("set"), "values")
    return common | fields | {"optimize": other.holding(search), "set": other.holding(settings)}


class _StudyReader:
    def __init__(
        self, source: Source, reader: Reader, name: str, kind: str, node: Node, fields: dict[str, Node]
    ) -> None:
        self._source, self._reader, self._fields = source, reader, fields
        settings = self._settings(fields.get("set"))
        if settings:
            reader.parameters = Parameters(source.parameters | settings, source.hours, reader.mistakes)
        request = Request(
            method=reader.setting(fields, kind, "method"),
            seed=int(reader.constant(fields.get("seed"), q.whole(0, 2**53), 0)),
            precision=reader.constant(fields.get("precision"), q.between(1e-6, 0.5), 0.005),
            max_events=int(reader.constant(fields.get("max_events"), q.whole(10_000, limits.EVENTS), MAX_EVENTS)),
        )
        draws = int(reader.constant(fields["draws"], q.whole(0, limits.DRAWS), 0)) if "draws" in fields else None
        description = reader.prose(fields.get("description"))
        self.study = Study(name, kind, node, description, settings, fields.get("horizon"), request, draws)
        if kind == "fit":
            if not source.fits:
                reader.fail(node, 'there is nothing to fit. Name files of records under "data".')
        elif source.model is None:
            reader.fail(node, 'this study needs a "model" at the top of the file.')
        else:
            self._binding = self._try({})
            self._metrics = metrics.names(self._binding.model, True)
            readers = {"compare": self._compare, "sweep": self._sweep, "optimize": self._optimize}
            (readers | {"sensitivity": self._sensitivity, "evaluate": lambda: None})[kind]()

    def _settings(self, node: Node | None) -> dict[str, Node]:
        entries = self._reader.entries(node, "parameter values")
        return {name: at for name, at in entries.items() if self._source.may_change(self._reader, name, at)}

    def _try(self, settings: dict[str, Node], numbers: bool = True) -> Binding:
        binding = self._source.bind(self.study.settings | settings, self.study.horizon)
        told = set(self._reader.mistakes)
        note(
            self._reader.mistakes, *(it for it in (binding.faults() if numbers else binding.mistakes) if it not in told)
        )
        return binding

    def _metric(self, name: str, node: Node, statistics: bool = False) -> str:
        reader, bare = self._reader, metric_of(name) if statistics else name
        if bare not in self._metrics and self._binding.mistakes and not nearest(bare, self._metrics):
            return name  # it may be an attribute in a part of the model that could not be read
        if bare in reader.parameters.nodes and bare not in self._metrics:
            reader.fail(node, f'"{bare}" is a parameter, not a metric. In a limit, write ${bare}.')
        elif bare == metrics.LIFE_CYCLE and bare not in self._metrics:
            reader.fail(node, f'{bare} needs "life_cycle" in the model, such as life_cycle: {{life: 20 y}}.')
        elif reader.known(bare, node, self._metrics, "metric") in metrics.HORIZON and self.study.horizon is None:
            reader.fail(node, f'{bare} needs a "horizon" on the study, such as horizon: 1 y.')
        elif bare != name and not (self._source.uncertain or self._source.fits):
            reader.fail(node, f'{name} needs uncertain data: declare parameters under "uncertain", or fit "data".')
        elif bare != name and self.study.draws == 0:
            reader.fail(node, f'{name} needs draws of the uncertain data. Remove "draws: 0".')
        return name

    def _ranges(self, node: Node | None, use: str) -> dict[str, Range]:
        reader, ranges = self._reader, self._source.ranges(self._reader, node, use)
        if node is not None and not ranges and not reader.has_failed_under(node):
            reader.fail(node, "name at least one parameter to vary.")
        for name, span in ranges.items():
            for option in span.options:
                tried = self._try({name: option}, numbers=False)
                self._metrics = list(dict.fromkeys(self._metrics + metrics.names(tried.model, True)))
                if name in tried.parameters.base and not tried.mistakes:
                    self._try_values(tried, name, option, tried.parameters.base[name])
            if span.options:
                continue
            binding = self._binding
            note(reader.mistakes, *self._source.sample_faults(name, span, self.study.settings, self.study.horizon))
            if name not in binding.parameters.formulas:
                binding = self._try({name: span.node.holding(1)}, numbers=False)
            if span.values is None and binding.counts(name):
                reader.fail(span.node, f"{name} must be a whole number. Add step: 1, or list its values.")
            elif use == "sweep" and span.values is not None and not binding.mistakes:
                self._try_values(
                    binding, name, span.node, span.values if len(span.values) <= 1000 else span.values[[0, 1, -1]]
                )
        return ranges

    def _try_values(self, binding: Binding, name: str, node: Node, values: Array) -> None:
        """Refuses a value that the parameter cannot have, whatever the others are."""
        if not binding.names_with(name) and not self._binding.faults():
            for row, fault in list(binding.numbers({name: values}, len(values), joint=False)[1].items())[:1]:
                self._reader.fail(node, f"with {name} = {values[row]:g}, {fault.place} {fault.message}")

    def _compare(self) -> None:
        reader, fields = self._reader, self._fields
        for name, at in reader.entries(fields.get("policies"), "policies by name", blanks=True).items():
            self.study.policies[name] = self._settings(at)
            self._try(self.study.policies[name])
        if "policies" in fields and not self.study.policies and not reader.has_failed_under(fields["policies"]):
            reader.fail(fields["policies"], "name at least one policy, such as today: {}.")
        if "by" in fields:
            self.study.metric = self._metric(reader.text(fields["by"]), fields["by"])

    def _sweep(self) -> None:
        reader, fields, study = self._reader, self._fields, self.study
        study.vary, study.style = self._ranges(fields.get("vary"), "sweep"), reader.setting(fields, "sweep", "design")
        sizes = [len(listed) for span in study.vary.values() if (listed := span.listed) is not None]
        if (math.prod(sizes) if study.style == "grid" else sum(sizes)) > limits.SWEEP_POINTS:
            reader.fail(fields["vary"], f"more than the limit of {limits.SWEEP_POINTS:,} points. Take fewer values.")
        if node := fields.get("optimize"):
            study.goal = self._goal(node, reader.fields(node, "search", "vary"))
            if len(study.goal.objectives) > 1:
                reader.fail(node, "a sweep re-optimises one objective. Keep one, and make the other a limit.")
            for name in (name for name in study.vary if name in study.goal.vary):
                reader.fail(study.vary[name].node, f"{name} is both swept and optimised. Remove it from one.")

    def _optimize(self) -> None:
        self.study.goal = self._goal(self.study.node, self._fields)

    def _goal(self, node: Node, fields: dict[str, Node]) -> Goal:
        vary, metric = self._ranges(fields.get("vary"), "search"), partial(self._metric, statistics=True)
        goal = read_goal(self._reader, node, fields, vary, metric, self.study.request.seed)
        for name in (name for limit in goal.limits for name in limit.names("parameter")):
            if name in vary and vary[name].options:
                self._reader.fail(fields["subject_to"], f"${name} is not always a number, so no limit can use it.")
        return goal

    def _sensitivity(self) -> None:
        reader, fields, study, binding = self._reader, self._fields, self.study, self._binding
        study.style = reader.setting(fields, "sensitivity", "analysis")
        study.metric = self._metric(reader.text(fields["of"]), fields["of"]) if "of" in fields else ""
        study.budget = int(reader.constant(fields.get("budget"), q.whole(1, limits.EVALUATIONS), 0)) or None
        node, numeric = fields.get("vary"), binding.parameters.formulas
        if node is not None and isinstance(reader.resolve(node).value, dict):
            study.vary = self._ranges(node, "spread")
            written = {name: span.node for name, span in study.vary.items()}
            if "analysis" not in fields:
                reader.fail(node, "ranges need analysis: sobol or morris. For elasticities, list only the names.")
        elif node is not None:
            written = {reader.one_of(at, binding.parameters.nodes, "parameter"): at for at in reader.items(node)}
        else:
            default = (
                [name for name in numeric if binding.bears(name)] if study.style == "local" else self._source.uncertain
            )
            written = dict.fromkeys((name for name in binding.parameters.nodes if name in default), study.node)
        study.factors = [name for name in written if name]
        study.vary = {name: span for name, span in (self._source.uncertain | study.vary).items() if name in written}
        for name in study.factors:
            if study.style == "local" and name not in numeric and name not in binding.parameters.broken:
                reader.fail(written[name], f"{name} is not a number, so it has no elasticity. Sweep it instead.")
            elif study.style != "local" and name not in study.vary:
                reader.fail(
                    written[name], f"{study.style} needs a range for {name}, such as {name}: {{min: 1, max: 2}}."
                )
        if not written and not reader.has_failed_under(study.node):
            reader.fail(study.node, 'name the parameters to look at under "vary".')
        least = (len(written) + 2) * (128 if study.style == "sobol" else 4)
        if study.style != "local" and (study.budget or np.inf) < least:
            reader.fail(fields["budget"], f"these {len(written)} parameters need at least {least} evaluations.")
