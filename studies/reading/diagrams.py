"""Reads a model as states."""

from collections.abc import Callable, Hashable
from functools import lru_cache, partial
from typing import Generic, TypeVar

from ...models.diagram import Diagram, State, Transition
from ...models.numbers import ONE, ZERO
from ...models.values import Option
from . import quantities as q
from .nodes import Node
from .reader import numerals
from .slots import SlotReader

#: With more states and transitions than this, what is written many times is read only once.
MANY_ROWS = 1_000
_STATE_KEYS = {"up", "cost_rate"}
_NEEDED_KEYS = {"from", "to", "after"}
_TRANSITION_KEYS = _NEEDED_KEYS | {"cost"}

_Read = TypeVar("_Read")


def read_diagram(reader: SlotReader, node: Node, fields: dict[str, Node]) -> Diagram:
    written = reader.entries(fields.get("states"), "states by name")
    if not written:
        fields = {key: at for key, at in fields.items() if key == "states"}  # every name in the rest would be unknown
    if not written and not reader.has_failed_under(node):
        reader.fail(fields.get("states", node), "give at least one state.")
    elif len(written) > 1 and not reader.items(fields.get("transitions")) and not reader.has_failed_under(node):
        reader.fail(fields.get("transitions", node), 'give "transitions", such as [{from: run, to: fix, after: 900}].')
    numbers = {name: index for index, name in enumerate(written)}
    rows = _Rows(reader, numbers)
    if len(written) + _length(fields.get("transitions")) > MANY_ROWS:
        rows = _ManyRows(reader, numbers)
    states = tuple(rows.state(name, at) for name, at in written.items())
    transitions = tuple(map(rows.transition, reader.items(fields.get("transitions"))))
    return _diagram(states, transitions, rows.number_of(fields.get("start")))


#: Studies whose settings leave a diagram as it is share one object, and so all that the solvers keep about it.
_diagram = lru_cache(maxsize=2)(Diagram)


def _length(node: Node | None) -> int:
    if node is not None and isinstance(node.value, list):
        return len(node.value)
    return 0


class _Rows:
    """Reads states and transitions. `numbers` gives each state's place."""

    def __init__(self, reader: SlotReader, numbers: dict[str, int]) -> None:
        self._reader = reader
        self._numbers = numbers

    def number_of(self, node: Node | None) -> int:
        return self._numbers.get(self._reader.one_of(node, self._numbers, "state"), 0)

    def state(self, name: str, node: Node) -> State:
        reader = self._reader
        own = reader.fields(node, "state")
        up = reader.flag(own.get("up"))
        cost_rate = reader.slot(own.get("cost_rate"), q.COST_RATE)
        capacity = reader.optional(own.get("capacity"), q.RATE)
        if capacity not in (None, ZERO) and "up" in own and own["up"].value is False:
            reader.fail(own["capacity"], 'a state that is down delivers nothing. Remove this, or write "up: true".')
        return State(name, up, cost_rate, capacity)

    def transition(self, node: Node) -> Transition:
        reader = self._reader
        own = reader.fields(node, "transition")
        source = self.number_of(own.get("from"))
        to = reader.choice(own.get("to"), self._numbers, "state")
        after = reader.time(own.get("after"), ends=False)
        return Transition(source, to, after, reader.slot(own.get("cost"), q.COST))


class _ManyRows(_Rows):
    """Gives the same rows and slots sooner. Any row that is not plainly well formed is read the long way."""

    def __init__(self, reader: SlotReader, numbers: dict[str, int]) -> None:
        super().__init__(reader, numbers)
        self._named: dict[str | float, int] = {name: index for name, index in numbers.items() if "$" not in name}
        self._named |= {value: numbers[names[0]] for value, names in numerals(numbers).items() if len(names) == 1}
        self._certain = [(Option(index, ONE),) for index in range(len(numbers))]
        self._times = _Once(reader, partial(reader.time, ends=False))
        self._costs = _Once(reader, partial(reader.slot, quantity=q.COST))
        self._cost_rates = _Once(reader, partial(reader.slot, quantity=q.COST_RATE))

    def _plainly_named(self, node: Node) -> int | None:
        if type(node.value) in (str, int, float):
            return self._named.get(node.value)
        return None

    def state(self, name: str, node: Node) -> State:
        own = node.value
        if not _has_keys(own, {"up"}, _STATE_KEYS) or type(own["up"].value) is not bool:
            return super().state(name, node)
        cost_rate = ZERO
        if "cost_rate" in own:
            cost_rate = self._cost_rates.read(own["cost_rate"])
        return State(name, own["up"].value, cost_rate)

    def transition(self, node: Node) -> Transition:
        own = node.value
        if not _has_keys(own, _NEEDED_KEYS, _TRANSITION_KEYS):
            return super().transition(node)
        source = self._plainly_named(own["from"])
        if source is None:
            source = self.number_of(own["from"])
        target = self._plainly_named(own["to"])
        if target is None:
            to = self._reader.choice(own["to"], self._numbers, "state")
        else:
            to = self._certain[target]
        after = self._times.read(own["after"])
        cost = ZERO
        if "cost" in own:
            cost = self._costs.read(own["cost"])
        return Transition(source, to, after, cost)


def _has_keys(value: object, needed: set[str], allowed: set[str]) -> bool:
    """Whether it is a map of such keys, each with a value."""
    if type(value) is not dict or not needed <= value.keys() <= allowed:
        return False
    return not any([at.blank for at in value.values()])  # noqa: C419 (a list is quicker)


class _Once(Generic[_Read]):
    """Reads each spelling once, unless it is wrong. A rule on a parameter is thus blamed on its first use."""

    def __init__(self, reader: SlotReader, read: Callable[[Node], _Read]) -> None:
        self._mistakes = reader.mistakes
        self._read = read
        self._known: dict[Hashable, _Read] = {}

    def read(self, node: Node) -> _Read:
        spelling = _spelling(node)
        found = self._known.get(spelling)
        if found is None:
            before = len(self._mistakes)
            found = self._read(node)
            if len(self._mistakes) == before:
                self._known[spelling] = found
        return found


def _spelling(node: Node) -> Hashable:
    """Equal for nodes that read alike."""
    value = node.value
    kind = type(value)
    if kind is dict:
        return tuple([(key, _spelling(inner)) for key, inner in value.items()])
    if kind is str or kind is float or kind is int:
        return value  # type: ignore[no-any-return]
    return node  # equal to itself alone, so that true is never taken for 1
