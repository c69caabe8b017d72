"""The arrays that rare-event sampling needs beside the simulator's own. `branching.py` explains the method."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..tables import AGEING, COMMON_CAUSE, Index, Small, Tables, records
from ..values import NONE
from .workspace import Workspace, apart

#: A fault's number is a multiple of this, plus the depth of the branch that forced it, if one did.
DEPTHS = 64
#: The most faults that a branch may force.
_DEEPEST = 40
#: The most states whose criticalities are kept.
_MOST_KEPT = 4096
#: The last axis of `Forest.seen`. A unit's cumulative hazard and its time in running, each in the history itself and
#: then in the branches. The time that the faults forced on it last. In the history, its time with a fault, and its time
#: out with none.
SEEN = 7
HAZARD, DEEP_HAZARD, RUNNING, DEEP_RUNNING, FORCED, FAULTY, UNFORCED = range(SEEN)
#: Places in `Run.counts`: the branches that left the history itself, and the steps taken.
ROOTS, STEPS = 3, 4


@dataclass(slots=True)
class Source:
    """A unit as a source of faults. It has one from when it leaves the `stage` or fails, until it is back.

    `variable` is its place among the criticalities. Unless it is `forced`, its outages are all left to come by
    themselves. It is forced at least `least` times as often as it fails. In the history itself it is forced `root_gain`
    times as often for each unit of criticality, and `root_least` times more.
    """

    variable: Small = NONE
    stage: Index = 0
    forced: bool = False
    least: float = 0.0
    root_gain: float = 0.0
    root_least: float = 0.0


@dataclass(slots=True)
class Node:
    """Of a decision diagram: where it leads if its variable is down, and if it is up."""

    variable: Index
    low: Index
    high: Index


@dataclass(slots=True)
class Branch:
    """A history, or a copy of one with a `fault` forced on a `unit`. Its next event is `who`, at the time `due`.

    Until then it sends off a branch for each whole step from `point` up to `mass`. What fails at this very moment
    belongs to the fault that is `open`. `risk` is the chance that the plant was down, given its faults, as it set out.
    """

    weight: float = 1.0
    fault: int = 0
    unit: int = 0
    open: int = 0
    steered: int = 0
    up: bool = True
    last_stop: float = 0.0
    risk: float = 0.0
    due: float = 0.0
    who: int = 0
    point: float = 0.0
    mass: float = 0.0
    thinning: float = 1.0
    haste: float = 1.0
    saw_outage: bool = False
    saw_shortfall: bool = False


@dataclass(slots=True)
class Offer:
    """A clock that a branch may force before its next event: from what age and hazard, and how much more often."""

    mass: float = 0.0
    age: float = 0.0
    hazard: float = 0.0
    gain: float = 0.0


class Forest(NamedTuple):
    """The plan of a run, and one thread's room for it.

    The history sends off about `pace` branches in each unit of time. A stop is a first one if none came within `gap`
    before it. `chances` holds the share of the time that each variable is down: the units' copies, then the causes.

    `state` is the memory of all that an event can change, and `saved` has a copy for each depth. `faults` holds the
    number of each unit's fault, or zero, and `conditions` whether it is sound, near failure or out. `criticalities`
    keeps those of the states that `keys` names.
    """

    pace: float
    gap: float
    sources: list[Source]
    nodes: list[Node]
    root: int
    chances: Any
    seen: Any
    state: Any = None
    faults: Any = None
    conditions: Any = None
    saved: Any = None
    branches: Any = None
    offers: Any = None
    keys: Any = None
    criticalities: Any = None
    given: Any = None
    passes: Any = None

    def instance(self, tables: Tables, workspace: Workspace) -> tuple[Tables, Workspace, "Forest"]:
        """With room of its own for one thread, into which the tables and the clocks are moved."""
        units, variables = len(tables.units), len(self.chances)
        _age_causes(tables.units, tables.stages)
        marks = np.zeros(units, np.int64), np.zeros(units, np.int8)
        state, arrays = _in_one_piece([*tables, workspace.timers, workspace.tree, *marks])
        *rows, timers, tree, faults, conditions = arrays
        depths = min(units, _DEEPEST) + 1
        kept = min(_MOST_KEPT, 4 << min(units, 16))
        own = self._replace(
            state=state,
            faults=faults,
            conditions=conditions,
            saved=np.empty((depths, len(state)), state.dtype),
            branches=apart(records([Branch()] * depths, Branch)),
            offers=np.zeros((depths, 2 * units), records([], Offer).dtype),
            keys=apart(np.zeros(kept, np.uint64)),
            criticalities=np.empty((kept, variables + 1)),
            given=apart(np.zeros(variables)),
            passes=apart(np.zeros((len(self.nodes), 2))),
        )
        return Tables._make(rows), workspace._replace(timers=timers, tree=tree), own


def _age_causes(units: Any, stages: Any) -> None:
    """To force a common cause, a branch must know the age of its clock."""
    stages["running"][units["stage0"][units["role"] == COMMON_CAUSE]] |= AGEING


def _in_one_piece(arrays: list[Any]) -> tuple[Any, list[Any]]:
    """One array of words, and copies of these arrays that lie within it."""
    ends = np.cumsum([0, *(-(-array.nbytes // 8) for array in arrays)])
    words = apart(np.zeros(ends[-1], np.uint64))
    views = [np.ndarray(it.shape, it.dtype, words, 8 * start) for it, start in zip(arrays, ends, strict=False)]
    for view, array in zip(views, arrays, strict=True):
        view[:] = array
    return words, views
