"""Counts the copies of components in one candidate, and tells whether enough of them work."""

import math
from collections.abc import Callable

import numpy as np

from .blocks import IN, OUT, Block, count_of
from .components import Component
from .links import reached
from .numbers import Array, Indices, Numbers


def copies_of(member: Block | Component, numbers: Numbers) -> int:
    return int(numbers.first(count_of(member)))


def size_of(block: Block, numbers: Numbers) -> int:
    """Its number of members, counting copies."""
    return sum(copies_of(member, numbers) for member in block.members)


def is_up(block: Block, numbers: Numbers, working: Callable[[Component], int]) -> bool:
    """The structure function. `working` gives how many of a component's copies work."""
    able = [is_up(it, numbers, working) if isinstance(it, Block) else working(it) for it in block.members]
    if block.kind == "network":
        return OUT in reached([(tail, head) for tail, head in block.links if head == OUT or able[head]], IN)
    if block.kind == "series":
        return sum(able) >= max(size_of(block, numbers), 1)
    return sum(able) >= numbers.first(block.need)


def chance_among(out: Indices, copies: int, chosen: int) -> Array:
    """While d of n copies are `out`, k that are chosen at random are all among them with the chance C(d, k)/C(n, k)."""
    ways = math.comb(copies, chosen)
    return np.array([math.comb(down, chosen) / ways for down in range(copies + 1)])[out]
