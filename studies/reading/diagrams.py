"""Reads a model as states."""

from ...models.plant import Diagram, State, Transition
from . import quantities as q
from .nodes import Node
from .slots import SlotReader


def read_diagram(reader: SlotReader, node: Node, fields: dict[str, Node]) -> Diagram:
    written = reader.entries(fields.get("states"), "states by name")
    if not written:
        fields = {key: at for key, at in fields.items() if key == "states"}  # every name in the rest would be unknown
    if not written and not reader.has_failed_under(node):
        reader.fail(fields.get("states", node), "give at least one state.")
    elif len(written) > 1 and not reader.items(fields.get("transitions")) and not reader.has_failed_under(node):
        reader.fail(fields.get("transitions", node), 'give "transitions", such as [{from: run, to: fix, after: 900}].')
    numbers = {name: index for index, name in enumerate(written)}

    def state(name: str, at: Node) -> State:
        own = reader.fields(at, "state", "up")
        return State(name, reader.flag(own.get("up")), reader.slot(own.get("cost_rate"), q.RATE))

    def transition(at: Node) -> Transition:
        own = reader.fields(at, "transition", "from", "to", "after")
        source = numbers.get(reader.one_of(own.get("from"), numbers, "state"), 0)
        to, after = reader.choice(own.get("to"), numbers, "state"), reader.time(own.get("after"), ends=False)
        return Transition(source, to, after, reader.slot(own.get("cost"), q.AMOUNT))

    states = tuple(state(name, at) for name, at in written.items())
    transitions = tuple(map(transition, reader.items(fields.get("transitions"))))
    return Diagram(states, transitions, numbers.get(reader.one_of(fields.get("start"), numbers, "state"), 0))
