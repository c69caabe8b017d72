"""Reads a table of condition ratings: `step`, and the `moves` of each stage."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from ...models.components import FAILURE, Component
from ...models.numbers import ONE
from ...models.values import Choice, Option, Time
from ..errors import suggest
from . import quantities as q
from .expressions import Formula, number
from .nodes import Fields, Node
from .slots import SlotReader, total

FAILED = "failed"
_AT_MOST_ALL = q.TOTAL._replace(
    rule="the chances of moving sum to {}. Make them sum to 1 or less: the rest is the chance of staying.",
    test=lambda x: x <= 1 + 2e-6,
)


@cache
def _step_of_a_fit(step: float) -> q.Quantity:
    rule = f'the step is {{}}, but the table was fitted over {step:.10g}. Remove "step", or change it under "data".'
    return q.SPAN._replace(rule=rule, test=lambda x: abs(x - step) <= 1e-9 * step)


def conditions(stages: list[str]) -> dict[str, int]:
    """The targets that a move or a reading may name."""
    places = {title: place for place, title in enumerate(stages)}
    return places | {FAILED: places.get(FAILED, FAILURE)}


class _Fitted(NamedTuple):
    """A table that is fitted under `data`. `rows` has the chance of each move, by the names of its two ends."""

    step: float
    stages: list[str]
    rows: dict[str, dict[str, Formula]]


def is_fitted(reader: SlotReader, moves: Node | None) -> bool:
    """Whether it is written as {fitted: NAME}. A stage of that name would have a chance instead."""
    written = reader.map_in(moves) if moves else {}
    return written.keys() == {"fitted"} and not reader.resolve(written["fitted"]).is_number


def _fitted(reader: SlotReader, moves: Node) -> _Fitted | None:
    """None once a fault has been told."""
    node = reader.map_in(moves)["fitted"]
    _, chances = reader.fitted(node)
    if not chances:
        return None
    fit = reader.fits[reader.text(node)]
    if not (fit and fit.table):
        reader.fail(node, 'this data is not fitted as a table. Give it "fit: ratings" and a "step".')
        return None
    rows: dict[str, dict[str, Formula]] = {}
    for first, second in fit.table["moves"]:
        rows.setdefault(first, {})[second] = chances[f"{first}.{second}"]
    return _Fitted(fit.table["step"], fit.table["stages"], rows)


def fitted_stages(reader: SlotReader, moves: Node) -> Node:
    """Those of a fitted table, as `stages` would give them."""
    table = _fitted(reader, moves)
    return moves.holding({title: moves.holding({}) for title in (table.stages if table else ["working"])})


class Ratings:
    """Of one component or mode. `step` is None unless it wears by a table."""

    def __init__(self, reader: SlotReader, fields: Fields, stages: dict[str, Fields]) -> None:
        self._reader = reader
        self._stages = stages
        self._targets = conditions(list(stages))
        self.step: Time | None = None
        written = {title: stage["moves"] for title, stage in stages.items() if "moves" in stage}
        self._fitted = {title: _fitted(reader, at) for title, at in written.items() if is_fitted(reader, at)}
        first = next(iter(written.values()), None)
        step = fields.get("step")
        if first is None:
            if step:
                reader.fail(step, 'this applies only with "moves" on the stages. Add those, or remove it.')
        elif step or self._fitted:
            self.step = self._step(step, first)
            self._check_stages(step or first)
        else:
            reader.fail(first, 'these are the chances over one "step". Add that to the component, as step: 1 y.')

    def _step(self, node: Node | None, moves: Node) -> Time:
        """A fitted table brings its own, and holds for no other."""
        reader = self._reader
        fitted = [table.step for table in self._fitted.values() if table]
        if node is None:
            step = Time("fixed", (reader.slot_of(number(fitted[0] if fitted else 1)),))
        else:
            step = reader.time(node, q.SPAN)
        if not step.fixed:
            problem = 'give a fixed time, not a distribution. For a random time in a stage, use "wear".'
            reader.fail(node or moves, problem)
            return step
        for own in set(fitted):
            reader.check(reader.formulas[step.slots[0]], _step_of_a_fit(own), node or moves)
        return step

    def _check_stages(self, step: Node) -> None:
        reader = self._reader
        if FAILED in self._stages:
            reader.fail(step, f'"{FAILED}" follows the stages by itself. List only the working ones under "stages".')
        for stage in self._stages.values():
            if "wear" in stage:
                reader.fail(stage["wear"], 'with "step", the stages wear by their "moves". Remove this.')
            shock = reader.clock(stage.get("shock"))
            if shock and not shock.memoryless:
                reader.fail(
                    stage["shock"], 'with "step", a shock needs a constant rate, as {exponential: {mean: 20 y}}.'
                )

    def moves(self, title: str) -> Choice:
        """From this stage, with the chance of staying."""
        if self.step is None:
            return ()
        reader = self._reader
        node = self._stages[title].get("moves")
        place = self._targets[title]
        if node is None or reader.is_off(node):
            return (Option(place, ONE),)
        if title in self._fitted:
            return self._fitted_moves(title, node)
        if title in reader.map_in(node) or not isinstance(reader.resolve(node).value, dict):
            return reader.choice(node, self._targets, "stage")
        entries = reader.entries(node, "chances")
        names = [reader.one_of(at.holding(name), self._targets, "stage", title) for name, at in entries.items()]
        chances = [reader.formula(at, q.PROBABILITY) for at in entries.values()]
        return self._with_the_rest(title, names, chances, reader.resolve(node))

    def _fitted_moves(self, title: str, node: Node) -> Choice:
        reader = self._reader
        table = self._fitted[title]
        row = table.rows.get(title, {}) if table else {}
        if table and title not in table.stages:
            reader.fail(node, f'the fitted table has no stage "{title}". {suggest(title, table.stages)}')
        elif table and not row:
            reader.fail(node, f'the records show nothing of what follows "{title}". Give that stage its own "moves".')
        if lacking := [name for name in row if name not in self._targets]:
            reader.fail(node, f'the fitted table also has the stage "{lacking[0]}". Add it to "stages".')
            row = {}
        for chance in row.values():
            reader.check(chance, q.PROBABILITY, node)
        return self._with_the_rest(title, list(row), list(row.values()), node)

    def _with_the_rest(self, title: str, names: list[str], chances: list[Formula], node: Node) -> Choice:
        """Chances that sum to a little over 1, by rounding, are scaled down."""
        self._reader.check(total(chances), _AT_MOST_ALL, node)
        whole: Formula = ("max", total(chances), number(1))
        shares: list[Formula] = [("-", whole, total(chances)), *chances]
        slots = [self._reader.slot_of(("/", share, whole)) for share in shares]
        return tuple(Option(self._targets[name], slot) for name, slot in zip([title, *names], slots, strict=True))


def refuse_ratings(reader: SlotReader, clocks: Node, components: Iterable[Component]) -> None:
    """Under `clocks: restart`."""
    if rated := [part for whole in components for part in whole.with_modes if part.rated]:
        reader.fail(clocks, f'the "step" of {rated[0].title} would begin again at every event. Use clocks: keep.')
