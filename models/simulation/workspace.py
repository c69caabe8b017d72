"""The arrays that the simulator's kernel runs on, and how they are made from a model."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, cast

import numpy as np

from ..causes import Account
from ..diagram import Diagram
from ..distributions import FAMILIES
from ..distributions.scalar import CODES
from ..layout import Layout, add_choice, lay_out
from ..numbers import Numbers
from ..plant import Plant
from ..tables import CLOCKS, Index, Key, System, Tables, packed, records
from ..values import NONE, Time
from .quantiles import EMPTY, tabulate

#: How many times a stream draws at once; a power of two.
AHEAD = 16
#: How many sums a history keeps. `run.py` names them.
TOTALS = 12
#: The bytes of two cache lines, which processors fetch together.
_LINES = 128


@dataclass(slots=True)
class LawRow:
    """A time is drawn from its `table` of quantiles, times its `scale`. Its parameters follow."""

    code: int = 0
    table: Index = 0
    scale: float = 1.0
    a: float = 0.0
    b: float = 0.0
    c: float = 0.0


@dataclass(slots=True)
class Timer:
    """A clock runs out at `due`; while paused it has `left`, which is negative until a time is drawn.

    Calendar dates are `anchor + turns * step`, since adding step after step would let equal dates drift apart. Any
    other clock has as its `step` the speed at which it runs, and `left` is the time that it would need at a speed of 1.
    Its `anchor` is the time that was drawn for it.

    The clock of measured wear has the `path` and the `origin` of `levels.py`, and the `room` that it was wound with.
    """

    due: float = 0.0
    left: float = 0.0
    anchor: float = 0.0
    step: float = 0.0
    turns: int = 0
    path: Key = 0
    origin: float = 0.0
    room: float = 0.0


@dataclass(slots=True)
class Spell:
    """What a clock was wound with: a random `length` of some `time`, at an `age`. A length of zero stands for none."""

    length: float = 0.0
    age: float = 0.0
    worth: float = 1.0
    time: int = 0


@dataclass(slots=True)
class Doing:
    """A unit as the diary last saw it, at the time `since`. A `queued` one runs on, and waits for its crew."""

    since: float = 0.0
    activity: int = 0
    status: int = 0
    done: int = 0
    failed: bool = False
    queued: bool = False


@dataclass(slots=True)
class Entry:
    """A node of the tournament that finds the next event. `who` sorts by rank, unit and clock."""

    due: float = np.inf
    who: int = 0


@dataclass(slots=True)
class StateRow:
    """Its exits are `exits[exit0:exit1]`, and exit i has law i and stream i."""

    up: bool
    cost_rate: int
    capacity: int
    exit0: int
    exit1: int


@dataclass(slots=True)
class ExitRow:
    to: int
    cost: int


@dataclass(slots=True)
class Progress:
    """Of the history being run: its `block`, its next `mark`, and a diagram's `state`.

    It is `in_outage` once its stop has lasted any time. Its losses go to their accounts too while it is to `itemise`.
    """

    block: Index = 0
    mark: Index = 0
    state: Index = 0
    up: bool = True
    in_outage: bool = False
    was_short: bool = False
    itemise: bool = False


class Workspace(NamedTuple):
    """What the simulator needs beside `Tables`. A diagram has `states` and `exits`; a plant has none.

    After the streams of the times come one for the choices of each unit or state, and one for the history itself.
    """

    laws: list[LawRow]
    quantiles: Any
    keys: Any
    streams: Any
    ahead: Any
    timers: list[Timer]
    spells: list[Spell]
    doings: list[Doing]
    tree: list[Entry]
    states: list[StateRow]
    exits: list[ExitRow]
    culprits: Any
    shares: Any
    progress: list[Progress]
    so_far: Any


class Prototype(NamedTuple):
    tables: Tables
    workspace: Workspace
    times: list[Time]
    accounts: list[Account]
    layout: Layout | None
    start: int

    def bound(self, numbers: Numbers) -> "Prototype":
        """With the numbers of one candidate."""
        values = [float(column[0]) for column in numbers.columns]
        rows = []
        tables: dict[tuple[Any, ...], int] = {}
        for time in self.times:
            parameters = [values[slot] for slot in time.slots]
            scale, table = 1.0, 0
            if not time.fixed:
                scale, standard = FAMILIES[time.family].standard(*parameters)
                table = tables.setdefault((time.family, *standard), len(tables))
            rows.append(LawRow(CODES.index(time.family), table, scale, *parameters))
        quantiles = np.array([tabulate(*law) for law in tables] or [EMPTY])
        workspace = self.workspace._replace(laws=records(rows, LawRow), quantiles=quantiles)
        return self._replace(tables=self.tables._replace(values=cast(Any, np.array(values))), workspace=workspace)

    def instance(self) -> tuple[Tables, Workspace]:
        """Arrays of their own for one thread."""
        return Tables._make(map(apart, self.tables)), Workspace._make(
            [*self.workspace[:2], *map(apart, self.workspace[2:])]
        )


def apart(array: Any) -> Any:
    """A copy that begins on a cache line, and shares none with another thread's."""
    room = np.empty(array.nbytes + 3 * _LINES, np.uint8)
    start = _LINES + -room.ctypes.data % _LINES
    room.data[start : start + array.nbytes] = array.tobytes()  # NumPy would copy records field by field
    return np.ndarray(array.shape, array.dtype, room, start)


def prototype(form: Plant | Diagram, numbers: Numbers) -> Prototype:
    if isinstance(form, Diagram):
        return _of_diagram(form).bound(numbers)
    sizes = tuple(int(numbers.first(slot)) for slot in form.sizes)
    intervals = [numbers.first(shutdown.every) for shutdown in form.shutdowns]
    longest_first = tuple(sorted(range(len(intervals)), key=lambda place: -intervals[place]))
    return _of_plant(form, sizes, longest_first).bound(numbers)


def _workspace(names: list[Any], units: int, states: list[StateRow], exits: list[ExitRow]) -> Workspace:
    """Streams are named, not numbered, so that a part keeps its random numbers when the rest of the plant changes."""
    digests = b"".join(hashlib.blake2b(ascii(name).encode(), digest_size=8).digest() for name in [*names, "history"])
    keys = np.frombuffer(digests, "<u8").astype(np.uint64)
    return Workspace(
        laws=[],
        quantiles=None,
        keys=keys,
        streams=keys,
        ahead=np.zeros((len(keys), AHEAD)),
        timers=records([Timer()] * (units * CLOCKS), Timer),
        spells=records([Spell()] * (units * CLOCKS), Spell),
        doings=records([Doing()] * units, Doing),
        tree=records([Entry()] * (2 << max(units - 1, 1).bit_length()), Entry),
        states=records(states, StateRow),
        exits=records(exits, ExitRow),
        culprits=np.zeros(units, np.int64),
        shares=np.zeros(units),
        progress=records([Progress()], Progress),
        so_far=np.zeros(TOTALS),
    )


@lru_cache(maxsize=64)
def _of_plant(plant: Plant, sizes: tuple[int, ...], precedence: tuple[int, ...]) -> Prototype:
    return of_layout(lay_out(plant, dict(zip(plant.sizes, sizes, strict=True)), precedence))


def of_layout(layout: Layout) -> Prototype:
    """Not yet `bound`."""
    units = layout.tables.units
    copies = layout.copies
    names = [
        (copy, time) for copy, unit in zip(copies, units, strict=True) for time in layout.time_names[unit.component]
    ]
    workspace = _workspace([*names, *copies], len(units), [], [])
    return Prototype(packed(layout.tables), workspace, layout.times, layout.accounts, layout, 0)


@lru_cache(maxsize=64)
def _of_diagram(diagram: Diagram) -> Prototype:
    tables = Tables.of(System())
    ordered = sorted(diagram.transitions, key=lambda transition: transition.source)
    bounds = np.searchsorted([transition.source for transition in ordered], range(len(diagram.states) + 1)).tolist()
    states = [
        StateRow(state.up, state.cost_rate, NONE if state.capacity is None else state.capacity, *bounds[i : i + 2])
        for i, state in enumerate(diagram.states)
    ]
    exits = [ExitRow(add_choice(tables.options, transition.to), transition.cost) for transition in ordered]
    names = [(diagram.states[t.source].name, i - bounds[t.source]) for i, t in enumerate(ordered)]
    workspace = _workspace([*names, *(state.name for state in diagram.states)], 0, states, exits)
    accounts = [account for state in diagram.states for account in state.accounts]
    return Prototype(
        packed(tables), workspace, [transition.after for transition in ordered], accounts, None, diagram.start
    )
