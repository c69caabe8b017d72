"""Turns a study's points into rows: binds each distinct structure once, and solves its numbers in batches."""

import datetime
import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ...models.metrics import DRIFT, tells_output
from ...models.model import Model
from ...models.numbers import ZERO, Array, Indices, Numbers, Slot, alike, at_length
from ...models.plant import Plant
from ...models.request import Request, Solved
from ...models.workload import rows_per_task
from ..reading.binding import Binding
from ..reading.expressions import evaluate, names_in
from ..reading.nodes import Node
from ..reading.parameters import BY_ROW
from ..reading.source import Source
from ..reading.study import Study
from ..results.journal import Journal
from ..results.rows import Rows, as_column
from ..wording import Wording
from .engines import Engine, Task
from .points import Points

_SLAB = 1 << 16


class Progress:
    """Told how far a study has come, in candidates. This one tells nobody."""

    def begin(self, study: str) -> None: ...

    def expect(self, candidates: int) -> None: ...

    def advance(self, candidates: int) -> None: ...


@dataclass
class _Group:
    """Points with one structure. `parts` gathers their results, by their places in the group."""

    rows: Indices
    binding: Binding
    settings: dict[str, Node]
    columns: dict[str, Array]
    streams: Indices | None
    parts: list[tuple[Indices, Solved]] = field(default_factory=list)


@dataclass
class Evaluator:
    source: Source
    study: Study
    engine: Engine = field(default_factory=Engine)
    journal: Journal | None = None
    progress: Progress = field(default_factory=Progress)
    #: The day on which the run began.
    date: datetime.date | None = None
    _task_sizes: dict[tuple[object, ...], int] = field(default_factory=dict)
    _numbers_as_nodes: dict[tuple[str, float], Node] = field(default_factory=dict)

    def bind(self, settings: Mapping[str, Node] | None = None) -> Binding:
        return self.source.bind(self.study.settings | dict(settings or {}), self.study.horizon)

    @cached_property
    def wording(self) -> Wording:
        """A parameter that is `never` today is a duration too, if a number in its place would be one.

        So is one that only an option of the search uses.
        """
        base = self.bind()
        unset = [(name, node) for name, node in base.parameters.shared.items() if node.value in ("never", "none")]
        settings = [{name: node.holding(1.0)} for name, node in unset[:20]]
        varied = self.study.goal.vary if self.study.goal else {}
        maps = [{name: it} for name, span in varied.items() for it in span.options if isinstance(it.value, dict)]
        others = map(self.bind, settings + maps[:50])
        life = self._length(base.model.life)
        words = self.source.wording(base, *others, rows=self._of_rows)
        words = replace(words, output=tells_output(base.model), worn=not base.model.starts_new)
        words = replace(words, unattended=base.model.hides_waiting)
        return replace(words, end=self._length(base.horizon) or life, life=life)

    @cached_property
    def _of_rows(self) -> list[str]:
        """The names TAG.parameter that the file or the study mentions. Results give these, not those of every row."""
        names = dict.fromkeys([*self.source.parameters, *self.study.mentioned])
        return list(filter(self.source.is_of_a_row, names))

    def _length(self, slot: Slot | None) -> float | None:
        """Of a horizon or a life: None if there is none, and NaN if the study varies it."""
        if not slot:
            return None
        return (
            math.nan
            if self.follows(slot, [*self.study.choices, *self.study.vary, *self.study.factors])
            else self.bind().value(slot)
        )

    def follows(self, slot: Slot, parameters: list[str]) -> bool:
        """Whether a number of the model depends on any of these parameters."""
        base = self.bind()
        return not base.parameters.affected_by(parameters).isdisjoint(names_in(base.reader.formulas[slot]))

    def rows(self, points: Points, request: Request, *, keep_clocks: bool = False) -> Rows:
        """The results, with the value of every parameter. `keep_clocks` overrides `clocks: restart`."""
        if points.size > _SLAB:
            slabs = (np.arange(start, min(start + _SLAB, points.size)) for start in range(0, points.size, _SLAB))
            return Rows.chain([self.rows(points.take(slab), request, keep_clocks=keep_clocks) for slab in slabs])
        groups = list(self._groups(points))
        jobs = [(group, *job) for group in groups for job in self._tasks(group, request, keep_clocks)]
        keys = [_key(group, task, keep_clocks) if self.journal else b"" for group, _, task in jobs]
        for (group, places, _), solved in zip(jobs, self._solve([task for *_, task in jobs], keys), strict=True):
            group.parts.append((places, solved))
        found = [(group.rows, self._as_rows(group)) for group in groups]
        return found[0][1] if len(found) == 1 else Rows.gather(points.size, found)

    def _solve(self, tasks: list[Task], keys: list[bytes]) -> list[Solved]:
        """Each is looked up in the journal by its key, or else solved and noted there."""
        found = {}
        for place, key in enumerate(keys):
            if self.journal and (known := self.journal.get(key)) is not None:
                found[place] = known
                self.progress.advance(len(known))
        waiting = [place for place in range(len(tasks)) if place not in found]
        for place, solved in zip(waiting, self.engine.solve([tasks[place] for place in waiting]), strict=True):
            if self.journal:
                self.journal.put(keys[place], solved)
            found[place] = solved
            self.progress.advance(len(solved))
        return [found[place] for place in range(len(tasks))]

    def of_template(self, label: object, model: Model, numbers: Numbers, request: Request) -> Solved:
        """Solves a piece of the study's model. With the numbers, its `label` must tell it from every other piece."""
        pieces = numbers.pieces(self._task_size(model, numbers, request, ZERO))
        tasks = [Task(model, piece, request, ZERO) for piece in pieces]
        keys = [_digest((label, request.method, task.numbers.size), task.numbers) for task in tasks]
        return Solved.chain(self._solve(tasks, keys))

    def of_variants(self, variants: Mapping[Any, tuple[Plant, Numbers]], request: Request) -> list[Solved]:
        """Solves plants that are made from the study's own. Their keys must tell them apart, and be plain data."""
        tasks = [Task(Model(plant), numbers, request, ZERO) for plant, numbers in variants.values()]
        asked = (request.method, request.detail, request.precision, request.max_events, [*request.effort])
        keys = [_digest((label, asked), numbers) for label, (_, numbers) in variants.items()]
        self.progress.expect(len(tasks))
        return self._solve(tasks, keys)

    def numbers_at(self, point: Points) -> tuple[Binding, Numbers]:
        """The model as one point has it."""
        (group,) = self._groups(point)
        return group.binding, group.binding.numbers(group.columns, 1)[0]

    def sound_models(self, points: Points) -> Iterator[tuple[Model, Numbers]]:
        """The model of each structure among the points, with the numbers of those that break no rule."""
        for group in (it for it in self._groups(points) if not it.binding.mistakes):
            numbers, faults = group.binding.numbers(group.columns, len(group.rows))
            if len(faults) < numbers.size:
                yield group.binding.model, numbers.take(np.delete(np.arange(numbers.size), list(faults)))

    def parameters_at(self, point: Points) -> dict[str, Any]:
        """The columns of parameters that the row of one point has."""
        (group,) = self._groups(point)
        group.parts.append((group.rows, Solved.blank(1)))
        return self._as_rows(group).parameters

    def settings_at(self, point: Points) -> dict[str, Node]:
        """Settings that would give that one point."""
        return dict(point.settings) | {
            name: self._node(point, name, float(it[0])) for name, it in point.columns.items()
        }

    def _groups(self, points: Points) -> Iterator[_Group]:
        def split(rows: Indices, names: list[str], settings: dict[str, Node]) -> Iterator[_Group]:
            for inner in alike([points.columns[name][rows] for name in names], len(rows)):
                own = rows[inner]
                chosen = settings | {
                    name: self._node(points, name, float(points.columns[name][own[0]])) for name in names
                }
                free = {name: column[own] for name, column in points.columns.items() if name not in chosen}
                binding = self.bind(chosen)
                if missing := [name for name in free if not binding.parameters.takes_numbers(name)]:
                    binding = self.bind(chosen := chosen | {name: self._node(points, name, 1.0) for name in missing})
                # A number that serves as a name, such as a stage called 2, changes the structure too.
                if naming := [name for name in free if binding.names_with(name)]:
                    yield from split(own, naming, chosen)
                else:
                    yield _Group(own, binding, chosen, free, None if points.streams is None else points.streams[own])

        fixed = {name: node for name, node in points.settings.items() if name not in points.columns}
        return split(np.arange(points.size), list(points.options), fixed)

    def _node(self, points: Points, name: str, value: float) -> Node:
        if name in points.options:
            return points.options[name][int(value)]
        return self._numbers_as_nodes.setdefault((name, value), self.source.definition(name).holding(value))

    def _tasks(self, group: _Group, request: Request, keep_clocks: bool) -> Iterator[tuple[Indices, Task]]:
        binding, size = group.binding, len(group.rows)
        if binding.mistakes:
            group.parts.append((np.arange(size), Solved.failure(size, str(binding.mistakes[0]), invalid=True)))
            return
        numbers, faults = binding.numbers(group.columns, size)
        if request.luck:
            numbers, request = self._with_bounds(group, numbers, request)
        if group.streams is not None:
            numbers = Numbers([*numbers.columns, group.streams.astype(float)], size)
            request = replace(request, streamed=True)
        valid = np.arange(size)
        if faults:
            failed = Solved.blank(len(faults))
            failed.notes = {i: {"failure": str(fault), "invalid": True} for i, fault in enumerate(faults.values())}
            group.parts.append((np.array(list(faults)), failed))
            numbers = numbers.take(valid := np.delete(valid, list(faults)))
        model = _with_kept_clocks(binding.model) if keep_clocks else binding.model
        step = self._task_size(model, numbers, request, binding.horizon)
        for start in range(0, len(valid), step):
            piece = numbers if step >= len(valid) else numbers.take(np.arange(start, min(start + step, len(valid))))
            yield valid[start : start + step], Task(model, piece, request, binding.horizon)

    def _with_bounds(self, group: _Group, numbers: Numbers, request: Request) -> tuple[Numbers, Request]:
        """Gives each figure of luck a slot for its bound, after the model's own."""
        values = group.binding.values(group.columns)
        with np.errstate(all="ignore"):
            bounds = [evaluate(self.study.bounds[luck.name], values) for luck in request.luck]
        placed = (luck._replace(bound=slot) for slot, luck in enumerate(request.luck, len(numbers.columns)))
        return Numbers([*numbers.columns, *bounds], numbers.size), replace(request, luck=tuple(placed))

    def _task_size(self, model: Model, numbers: Numbers, request: Request, horizon: int) -> int:
        key = (model, request.method, request.wanted, request.rough, request.streamed, request.uncoupled, request.quick)
        if key not in self._task_sizes and numbers.size > 1:
            self._task_sizes[key] = rows_per_task(model, numbers, request, horizon)
        return self._task_sizes.get(key, 1)

    def _as_rows(self, group: _Group) -> Rows:
        size, binding = len(group.rows), group.binding
        values = binding.parameters.base | group.columns if binding.mistakes else binding.values(group.columns)
        nodes = binding.parameters.nodes
        names = [name for name in binding.parameters.shared if "." not in name or name in group.columns]
        names += [name for name in (*self._of_rows, *group.columns) if name in nodes]
        parameters = {
            name: at_length(values[name], size) if name in values else as_column(nodes[name].plain(), size)
            for name in dict.fromkeys(names)
        }
        settings = self.study.settings | group.settings
        for name in binding.parameters.by_row(group.columns).difference(group.columns):
            if name not in settings:
                parameters[name] = as_column(BY_ROW, size)
            elif isinstance(text := settings[name].value, str) and "$" in text:  # each row works it out for itself
                parameters[name] = as_column(text, size)
        return Rows(parameters, group.parts[0][1] if len(group.parts) == 1 else Solved.gather(size, group.parts))


@lru_cache(maxsize=64)
def _with_kept_clocks(model: Model) -> Model:
    return replace(model, form=replace(model.form, restart=False)) if isinstance(model.form, Plant) else model


def _key(group: _Group, task: Task, keep_clocks: bool) -> bytes:
    """Names a task by all that decides its result. Stored journals are looked up by it, so it must not change."""
    asked = task.request
    wanted = None if asked.wanted is None else sorted(asked.wanted)
    accuracy = (asked.precision, asked.max_events, [*asked.effort[:4]], asked.rough)
    request: tuple[object, ...] = (asked.method, wanted, asked.detail, asked.seed, *accuracy)
    if asked.streamed or asked.uncoupled or asked.focus:  # left out otherwise, as in the oldest journals
        request += (asked.streamed, asked.uncoupled, asked.focus)
    if task.horizon or task.model.life is not None:  # the oldest journals have other metrics for these, or wrong ones
        request += (asked.effort.lifetimes, asked.spread, asked.accuracy, asked.quick, asked.period_first)
    if asked.drift:
        request += (DRIFT,)
    settings = [(name, node.plain()) for name, node in group.settings.items()]
    return _digest((request, settings, keep_clocks, task.numbers.size), task.numbers)


def _digest(about: object, numbers: Numbers) -> bytes:
    digest = hashlib.blake2b(ascii(about).encode(), digest_size=16)
    digest.update(np.concatenate(numbers.columns).astype("<f8").tobytes())
    return digest.digest()
