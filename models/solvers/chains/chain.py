"""A semi-Markov chain: the states of a model and the clocks that race in each, without their numbers."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...causes import Account
from ...diagram import Diagram
from ...errors import ModelError
from ...numbers import ZERO, Flags, Indices
from ...values import INSTANT, NONE, Time
from .graph import Graph

EDGE = np.dtype(
    [("target", "i4"), ("time", "i4"), ("probability", "i4"), ("copies", "i2"), ("rank", "i1"), ("leads", "?")]
)
CHARGE = np.dtype([("at", "i4"), ("account", "i4"), ("slot", "i4")])
#: Paid for so many `units`: the spares on the shelf of a `store`, or one for a state of a diagram.
RENT = np.dtype([("at", "i4"), ("account", "i4"), ("slot", "i4"), ("units", "i4"), ("store", "i4")])
#: On an edge, one of the `spares.FLOWS` of a store grows by a `count`.
TALLY = np.dtype([("at", "i4"), ("store", "i4"), ("flow", "i4"), ("count", "i4")])
BLAME = np.dtype([("at", "i4"), ("account", "i4"), ("share", "f8")])
#: What an edge did to a unit: its `clock` that ran out, if any; those that are `fresh`; the share of its age `kept`.
TRACE = np.dtype([("kept", "f8"), ("fresh", "i2"), ("clock", "i2")], align=True)
CONDITION = np.dtype([("able", "?"), ("stage", "i1"), ("cause", "i1"), ("runs", "?"), ("ages", "?")])


@dataclass(frozen=True, eq=False)
class Chain:
    """It starts in state 0. Edges are sorted by source; a clock has one for each outcome, the first of which `leads`.

    An `instant` state has one clock, of length zero. Of fixed times that tie, those of the lowest `rank` share the
    win. `charges` are paid on an edge, `rents` for time in a state, and `blames` share out a down state's time.
    A plant with capacities has `conditions`, as (state, unit). Only where some standby block does not switch back is
    `runs` sure to be false for an idle unit.
    """

    up: Flags
    instant: Flags
    source: Indices
    edges: NDArray[Any]
    times: list[Time]
    accounts: list[Account]
    charges: NDArray[Any]
    rents: NDArray[Any]
    blames: NDArray[Any]
    conditions: NDArray[Any] | None = None
    stores: tuple[str, ...] = ()
    tallies: NDArray[Any] = field(default_factory=lambda: np.empty(0, TALLY))

    @cached_property
    def graph(self) -> Graph:
        return Graph(len(self.up), self.source, np.ascontiguousarray(self.edges["target"]))

    @cached_property
    def markov(self) -> bool:
        if all(time.memoryless for time in self.times):
            return True
        return all(self.times[time].memoryless for time in np.unique(self.edges["time"]))

    @cached_property
    def stopping(self) -> Indices:
        """The edges from up to down."""
        return np.flatnonzero(self.up[self.source] & ~self.up[self.graph.target])

    def instant_loop(self) -> Indices:
        """The states on or between loops that take no time."""
        inner = self.instant[self.source] & self.instant[self.graph.target] if self.instant.any() else slice(0)
        source, target = self.source[inner], self.graph.target[inner]
        while not (kept := np.isin(source, target) & np.isin(target, source)).all():
            source, target = source[kept], target[kept]
        return np.unique(source)

    @cached_property
    def has_retries(self) -> bool:
        """Whether some instant events may come round again, as a repair of no length does until it succeeds."""
        return len(self.instant_loop()) > 0

    @property
    def stands_still(self) -> bool:
        """Whether it has an instant state from which no way leads to one that lasts."""
        if not self.has_retries:
            return False
        free = ~self.instant
        while (freed := free[self.graph.target] & ~free[self.source]).any():
            free[self.source[freed]] = True
        return not free.all()


@lru_cache(maxsize=256)
def diagram_chain(diagram: Diagram) -> tuple[Chain, list[str]]:
    """The chain of the states that a diagram can reach, and their names."""
    leaving: dict[int, list[int]] = {}
    for index, transition in enumerate(diagram.transitions):
        leaving.setdefault(transition.source, []).append(index)
    order, number = [diagram.start], {diagram.start: 0}
    instant, source, edges, charges = [], [], list[Any](), []
    for state, origin in enumerate(order):
        exits = leaving.get(origin, [])
        at_once = [index for index in exits if diagram.transitions[index].after == INSTANT][:1]
        instant.append(bool(at_once))
        for rank, index in enumerate(at_once or exits):
            transition = diagram.transitions[index]
            for outcome, (target, probability) in enumerate(transition.to):
                if number.setdefault(target, len(order)) == len(order):
                    order.append(target)
                if transition.cost != ZERO:
                    charges.append((len(edges), 2 * state + 1, transition.cost))
                source.append(state)
                edges.append((number[target], index, probability, 1, min(rank, 127), outcome == 0))
    states = [diagram.states[origin] for origin in order]
    rents = [(i, 2 * i, state.cost_rate, 1, NONE) for i, state in enumerate(states) if state.cost_rate != ZERO]
    chain = Chain(
        up=np.array([state.up for state in states]),
        instant=np.array(instant),
        source=np.array(source, dtype=np.int32),
        edges=np.array(edges, dtype=EDGE),
        times=[transition.after for transition in diagram.transitions],
        accounts=[account for state in states for account in state.accounts],
        charges=np.array(charges, dtype=CHARGE),
        rents=np.array(rents, dtype=RENT),
        blames=np.array([(i, 2 * i, 1.0) for i, s in enumerate(states) if not s.up], dtype=BLAME),
    )
    if len(loop := chain.instant_loop()):
        names = ", ".join(states[i].name for i in loop[:10])
        raise ModelError(f"a loop of zero-length states ({names}): give one of its transitions a time above zero")
    return chain, [state.name for state in states]
