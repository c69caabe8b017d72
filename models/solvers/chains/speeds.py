"""Speeds of ageing in a chain, which is built once for all their values.

The rules multiply speeds. So the walk takes a different prime for each, and the prime factors of an edge's speed tell
which of them multiply its rate.
"""

from dataclasses import replace

import numpy as np

from ...blocks import Block
from ...components import Component
from ...errors import NotExact
from ...layout import Layout
from ...numbers import ONE, ZERO, Array, Slot
from ...periods import primes_from
from ...plant import Plant
from ...values import INSTANT, Time
from .chain import Chain

#: Up to here, a float holds every whole number.
_EXACT = 2.0**53


def require_one_load(plant: Plant) -> None:
    """A shared unit takes the greatest speed of its places, and which that is would depend on the numbers."""
    loads: dict[str, tuple[Block, ...]] = {}

    def visit(node: Block | Component, above: tuple[Block, ...]) -> None:
        if isinstance(node, Block):
            for member in node.members:
                visit(member, (*above, node) if node.loads else above)
        elif loads.setdefault(node.name, above) != above:
            raise NotExact(f"{node.title} stands in places that share different loads (structure.load_sharing)")

    if plant.shared_units:
        visit(plant.root, ())


def stand_in(layout: Layout) -> None:
    """Points each speed in the tables at a prime, in a new slot, and notes it in `layout.speeds`."""
    tables, primes = layout.tables, primes_from(2)
    new_slots = {ZERO: ZERO, ONE: ONE}

    def new_slot(slot: Slot) -> Slot:
        if slot not in new_slots:
            prime = next(primes)
            layout.speeds[prime], new_slots[slot] = slot, len(tables.values)
            tables.values.append(float(prime))
        return new_slots[slot]

    for stage in tables.stages:
        stage.idle_wear = new_slot(stage.idle_wear)
    for block in (block for block in tables.blocks if block.shares_load):
        speeds = slice(block.member1, block.member1 + (block.member1 - block.member0) + 1)
        tables.members[speeds] = map(new_slot, tables.members[speeds])


def scaled(chain: Chain, layout: Layout, speeds: Array) -> Chain:
    """With a time of its own for each time at each speed. The times of calendars still come last."""
    speeds = speeds[: len(chain.edges)]
    changed = np.flatnonzero(speeds != 1)
    if not len(changed):
        return chain
    if speeds.max() >= _EXACT:
        raise NotExact("too many blocks that share a load lie inside each other (structure.load_sharing)")
    pairs, back = np.unique(np.stack([chain.edges["time"][changed], speeds[changed]]), axis=1, return_inverse=True)
    names = layout.time_titles
    added = [_at_speed(chain.times[int(time)], int(speed), layout, names[int(time)]) for time, speed in pairs.T]
    first, edges = layout.calendar_time0, chain.edges.copy()
    edges["time"][edges["time"] >= first] += len(added)
    edges["time"][changed] = first + back.ravel()
    return replace(chain, edges=edges, times=[*chain.times[:first], *added, *chain.times[first:]])


def _at_speed(time: Time, speed: int, layout: Layout, name: str) -> Time:
    if time == INSTANT:
        return time
    if time.family != "exponential":
        raise NotExact(f"{name} is not exponential and runs at several speeds (idle_wear or structure.load_sharing)")
    factors = []
    for prime, slot in layout.speeds.items():
        while speed % prime == 0:
            factors.append(slot)
            speed //= prime
    return Time(time.family, (*time.slots, *factors))
