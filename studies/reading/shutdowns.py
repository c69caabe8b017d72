"""Reads a plant's shutdowns, and the work that each component has in them."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from ...models.components import ShutdownWork
from ...models.numbers import ONE
from ...models.sharing import Shutdown
from ...models.values import NONE
from . import limits
from . import quantities as q
from .nodes import Node
from .slots import SlotReader


class Job(NamedTuple):
    """An entry under `work`, and its shutdown's place in the plant, which is `NONE` for one that is switched off."""

    shutdown: int
    node: Node


class Shutdowns:
    """Those `held` are not switched off. `names` are all that `work` may name."""

    def __init__(self, reader: SlotReader, node: Node | None, names: Collection[str]) -> None:
        self._reader = reader
        self._work: list[tuple[int, dict[str, Node]]] = []
        self.held: list[Shutdown] = []
        written = reader.entries(node, "shutdowns by name")
        if node and len(written) > limits.SHUTDOWNS:
            reader.fail(node, f"more than the limit of {limits.SHUTDOWNS} shutdowns.")
            return
        for name, at in written.items():
            if name in names:
                reader.fail(at, f'"{name}" is the name of a component or a type. Give this shutdown another.')
            self._read(name, at, names)

    def _read(self, name: str, node: Node, names: Collection[str]) -> None:
        reader = self._reader
        if reader.is_off(node):
            return
        fields = reader.fields(node, "shutdown")
        every = reader.calendar(fields.get("every"), interval_of="shutting down")
        first = reader.optional(fields.get("first"), q.DURATION)
        takes = reader.time(fields.get("takes"))
        cost = reader.slot(fields.get("cost"), q.COST)
        work = reader.entries(fields.get("work"), "components, each with its repair")
        known = {reader.one_of(at.holding(title), names, "component"): at for title, at in work.items()}
        self._work.append((len(self.held) if every else NONE, known))
        if every:
            self.held.append(Shutdown(name, every.slots[0], first, takes, cost))

    def jobs_of(self, *names: str) -> list[Job]:
        """In each shutdown, the entry of the first of these names that has one."""
        jobs = []
        for shutdown, work in self._work:
            jobs += [Job(shutdown, work[name]) for name in names if name in work][:1]
        return jobs


def read_work(reader: SlotReader, jobs: Iterable[Job], targets: Mapping[str, int]) -> tuple[ShutdownWork, ...]:
    """`targets` gives the place of each of the component's repairs."""
    found = []
    for shutdown, node in jobs:
        fields = {"do": node}
        if isinstance(reader.resolve(node).value, dict):
            fields = reader.fields(node, "shutdown_work")
        repair = targets[reader.one_of(fields.get("do"), targets, "repair", "none")]
        nth = reader.slot(fields.get("nth"), q.NTH, ONE)
        min_age = reader.slot(fields.get("min_age"), q.DURATION)
        if NONE not in (shutdown, repair):
            found.append(ShutdownWork(shutdown, repair, nth, min_age))
    return tuple(found)
