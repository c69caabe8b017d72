"""Makes the arrays of a walk through the states of a plant, and runs it, with more room as it needs it."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from ... import limits
from ...compiled import compiled
from ...errors import NotExact
from ...layout import Layout
from ...numbers import ONE, ZERO
from ...tables import packed, records
from ...values import INSTANT
from . import reachability, speeds
from .chain import BLAME, CHARGE, CONDITION, EDGE, TRACE
from .packing import pack
from .reachability import AGE_CARRIED, BLAMES, CHARGES, CULPRIT, DONE, EDGES, STATES, Walk
from .state_keys import Packing

#: Up to this many states times units, plain Python is done before the kernel has loaded.
_SMALL = 3000
#: The states that the kernel first has room for.
_FIRST_ROOM = 20_000
#: A walk that has found this many edges is likely to go on for seconds.
_LONG = 500_000
_STATE = np.dtype([("edge0", "i4"), ("up", "?"), ("instant", "?")], align=True)


def explored(
    make_layout: Callable[[], Layout], make_walk: Callable[[Layout, int], Walk], most_states: int, advice: str
) -> tuple[Layout, Walk]:
    """In plain Python if the plant is small, and else afresh by machine code. `advice` ends a refusal."""
    layout = make_layout()
    walk = make_walk(layout, _SMALL // max(1, len(layout.tables.units)) + 2)
    if _finished(layout, walk, reachability.explore(layout.tables, walk)):
        return layout, walk
    fresh = make_layout()
    first = make_walk(fresh, _FIRST_ROOM)
    walk = packed(first)
    kernel = compiled(reachability.explore, "the state-space builder")
    while True:
        # Each call starts from the same tables, so that code which is tailored to them serves all.
        walk = walk._replace(packing=records(first.packing, Packing))
        explore = kernel.at_length if walk.cursor[EDGES] > _LONG else kernel
        if _finished(fresh, walk, explore(packed(fresh.tables), walk)):
            return fresh, walk
        walk = _with_more_room(walk, most_states, advice)


def _finished(layout: Layout, walk: Walk, status: int) -> bool:
    if status == AGE_CARRIED:
        time = layout.time_titles[walk.cursor[CULPRIT]]
        raise NotExact(f"{time} is not exponential and keeps its age through other events")
    return status == DONE


def _with_more_room(walk: Walk, most_states: int, advice: str) -> Walk:
    """Grows whichever arrays are over half full. The states grow by less, since a small hash table stays in cache."""
    most_states = min(most_states, limits.CHAIN_WORDS // len(walk.key))
    if walk.cursor[STATES] >= most_states:
        raise NotExact(f"the plant has more than the limit of {most_states:,} states ({advice})")
    if max(walk.cursor[EDGES], walk.cursor[CHARGES], walk.cursor[BLAMES]) >= limits.CHAIN_TRANSITIONS:
        raise NotExact(f"the plant has more than the limit of {limits.CHAIN_TRANSITIONS:,} transitions ({advice})")

    def grown(array: Any, used: int, most: int, factor: int = 8) -> Any:
        if 2 * used < len(array):
            return array
        larger = np.empty((min(factor * len(array), most), *array.shape[1:]), array.dtype)
        larger[:used] = array[:used]
        return larger

    keys = grown(walk.keys, walk.cursor[STATES], most_states, 4)
    most = limits.CHAIN_TRANSITIONS + 1_000_000
    return walk._replace(
        table=walk.table if keys is walk.keys else _hash_table(len(keys)),
        keys=keys,
        states=grown(walk.states, walk.cursor[STATES], most_states, 4),
        edges=grown(walk.edges, walk.cursor[EDGES], most),
        speeds=grown(walk.speeds, walk.cursor[EDGES], most) if len(walk.speeds) else walk.speeds,
        charges=grown(walk.charges, walk.cursor[CHARGES], most),
        blames=grown(walk.blames, walk.cursor[BLAMES], most),
        conditions=grown(walk.conditions, walk.cursor[STATES], most_states, 4),
        traces=grown(walk.traces, walk.cursor[EDGES], most),
    )


def _hash_table(states: int) -> Any:
    return np.full(1 << (3 * states // 2).bit_length(), -1, dtype=np.int32)


def prepare(
    layout: Layout,
    states: int,
    *,
    until_stop: bool = False,
    check_ages: bool = False,
    conditions: bool = False,
    traces: bool = False,
    apart: Collection[int] = (),
) -> Walk:
    """A walk with room for this many states, and with no offers."""
    tables = layout.tables
    packing = pack(layout, apart)
    words = max((bits.word for bits in packing), default=0) + 1
    units = len(packing)
    # The walk takes no ages, so any number serves for an age factor; a least age of zero is always reached.
    slots = [row.age_factor for row in tables.repairs] + [row.min_age for row in tables.stages]
    for unit in tables.units:
        unit.start_age = ZERO
    tables.values[:] = [0.0] * (max([ONE, *slots]) + 1)
    tables.values[ONE] = 1.0
    speeds.stand_in(layout)
    # The times of shutdowns come last. Whoever solves a chain that has them follows their dates.
    of_parts = layout.calendar_time0
    most_edges = 12 * states + 200 * units
    return Walk(
        packing=packing,
        instant=[time == INSTANT for time in layout.times],
        aged=[check_ages and not time.memoryless and i < of_parts for i, time in enumerate(layout.times)],
        until_stop=until_stop,
        offers=[],
        at_once=False,
        cursor=[0] * 6,
        key=[0] * words,
        queue=list(tables.queue),
        lengths=[0] * len(tables.crews),
        culprits=[0] * units,
        shares=[0.0] * units,
        table=_hash_table(states),
        keys=np.empty((states, words), dtype=np.int64),
        states=np.empty(states, _STATE),
        edges=np.empty(most_edges, EDGE),
        speeds=np.empty(most_edges if layout.speeds else 0),
        charges=np.empty(most_edges, CHARGE),
        blames=np.empty(6 * states + 4 * units, BLAME),
        conditions=np.empty((states, units * conditions), CONDITION),
        traces=np.empty((most_edges, units * traces), TRACE),
    )


def packing_of(walk: Walk, u: int) -> Packing:
    """Whether or not the walk was compiled."""
    row: Any = walk.packing[u]
    if isinstance(row, Packing):
        return row
    return Packing(**{name: row[name].item() for name in row.dtype.names})
