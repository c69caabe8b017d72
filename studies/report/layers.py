"""Lays a network out in layers from `in` to `out`, in an order within each that keeps its links from crossing."""

from collections import defaultdict
from collections.abc import Sequence
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from ...models.blocks import IN, OUT
from ...models.links import reached
from ...models.solvers.structure.orders import distances
from .. import limits

_SWEEPS = 30
#: Towards the order written, which parts vertices that have the same neighbours.
_NUDGE = 1e-3
#: The most members and bends, together, that are laid out.
_MOST_VERTICES = 2000
Link = tuple[int, int]


class Route(NamedTuple):
    """The vertices that a link passes, from its tail to its head."""

    vertices: list[int]
    two_way: bool


class Layout(NamedTuple):
    """Vertices past the members' places are bends: points at which a long link crosses a layer."""

    layers: list[list[int]]
    routes: list[Route]


def laid_out(members: int, links: Sequence[Link]) -> Layout | None:
    """None if the network is too large to take in at a glance."""
    if members > limits.DRAWN_MEMBERS:
        return None
    both_ways = {(tail, head) for tail, head in links} & {(head, tail) for tail, head in links}
    depths = _depths(members, links, both_ways)
    routes = []
    for tail, head in links:
        if (tail, head) in both_ways and tail > head:
            continue
        way = 1 if depths[head] > depths[tail] else -1
        crossed = range(depths[tail] + way, depths[head], way)
        bends = {len(depths) + count: depth for count, depth in enumerate(crossed)}
        depths |= bends
        if len(depths) > _MOST_VERTICES:
            return None
        routes.append(Route([tail, *bends, head], (tail, head) in both_ways))
    layers: list[list[int]] = [[] for _ in range(depths[OUT] + 1)]
    for vertex, depth in depths.items():
        layers[depth].append(vertex)
    return Layout(_untangled(layers, routes), routes)


def _depths(members: int, links: Sequence[Link], both_ways: set[Link]) -> dict[int, int]:
    """The longest way to each. A two-way link counts away from `in` or not at all, and one that closes a cycle not."""
    heads: list[set[int]] = [set() for _ in range(members)]
    for tail, head in (link for link in links if min(link) >= 0):
        heads[tail].add(head)
    away = distances(heads, [head for tail, head in links if tail == IN])
    inner = [(tail, head) for tail, own in enumerate(heads) for head in sorted(own)]
    onward: list[Link] = []
    tails: dict[int, list[int]] = {member: [] for member in range(members)}
    for tail, head in sorted(inner, key=lambda link: away[link[0]] - away[link[1]]):
        if away[head] > away[tail] or ((tail, head) not in both_ways and tail not in reached(onward, head)):
            onward.append((tail, head))
            tails[head].append(tail)
    depths = {IN: 0}
    for member in TopologicalSorter(tails).static_order():
        depths[member] = 1 + max((depths[tail] for tail in tails[member]), default=0)
    return {IN: 0, OUT: max(depths.values()) + 1} | dict(sorted(depths.items()))


def _untangled(layers: list[list[int]], routes: list[Route]) -> list[list[int]]:
    """Sweeps to and fro. Each vertex moves to the mean of its neighbours in the layer before, then towards those beside
    it, and the layer is spread out again.
    """
    depth = {vertex: number for number, layer in enumerate(layers) for vertex in layer}
    neighbours = defaultdict(list)  # by a vertex, and how many layers further they lie
    for one, other in (pair for route in routes for pair in pairwise(route.vertices)):
        neighbours[one, depth[other] - depth[one]].append(other)
        neighbours[other, depth[one] - depth[other]].append(one)
    written = {vertex: place - (len(layer) - 1) / 2 for layer in layers for place, vertex in enumerate(layer)}
    height = dict(written)

    def moved(layer: list[int], further: int, share: float) -> dict[int, float]:
        own = np.array([height[it] + _NUDGE * written[it] for it in layer])
        means = np.array([fmean(height[near] for near in neighbours[it, further] or [it]) for it in layer])
        return dict(zip(layer, (own + share * (means - own)).tolist(), strict=True))

    for sweep in range(_SWEEPS):
        way = (-1) ** sweep
        for layer in layers[::way]:
            height |= moved(layer, -way, 0.99)
            height |= moved(layer, 0, 0.5)
            found = np.array([height[it] for it in layer])
            spread = (found - found.mean()) / (np.ptp(found) or 1) * (len(layer) - 1)
            height |= dict(zip(layer, spread.tolist(), strict=True))
    ordered = [sorted(layer, key=height.__getitem__) for layer in layers]
    if ordered[1][0] > ordered[1][-1]:
        return [layer[::-1] for layer in ordered]
    return ordered
