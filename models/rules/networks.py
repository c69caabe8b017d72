"""Paths and flows through a network block.

From its `vertex0` on come its source and its sink, and then an entry and an exit for each member. Each arc is followed
by its reverse: first the arc through each member, then the links, which limit nothing. Between calls, the arc
through a member has room for 1 while the member is able.
"""

import math

from ..compiled import helper, inline
from ..tables import Arc, BlockRow, Vertex
from ..values import NONE

SOURCE, SINK, FIRST_ENTRY = range(3)


@inline
def through(arcs: list[Arc], block: BlockRow, place: int) -> Arc:
    """The arc through the member at this place."""
    return arcs[block.arc0 + 2 * place]


@inline
def set_open(arcs: list[Arc], block: BlockRow, place: int, able: bool) -> bool:
    """Returns whether that changes anything."""
    arc = through(arcs, block, place)
    changed = able != (arc.room > 0)
    arc.room = 1.0 * able
    return changed


@helper
def find_path(vertices: list[Vertex], arcs: list[Arc], block: BlockRow) -> bool:
    """Whether arcs with room lead from source to sink. The shortest such path is left in `via`, from the sink back."""
    source, sink = block.vertex0 + SOURCE, block.vertex0 + SINK
    for v in range(source, source + FIRST_ENTRY + 2 * (block.member1 - block.member0)):
        vertices[v].via = vertices[v].queued = NONE
    tail = last = source
    while tail != NONE and vertices[sink].via == NONE:
        a = vertices[tail].arc
        while a != NONE:
            head = arcs[a].head
            if arcs[a].room > 0 and head != source and vertices[head].via == NONE:
                vertices[head].via = a
                vertices[last].queued = head
                last = head
            a = arcs[a].sibling
        tail = vertices[tail].queued
    return vertices[sink].via != NONE


@helper
def greatest_flow(vertices: list[Vertex], arcs: list[Arc], block: BlockRow) -> float:
    """With each member's flow as the room of its arc, which the caller must set open or shut again afterwards.

    The shortest path with room is filled until there is none: the method of Edmonds and Karp.
    """
    total = 0.0
    while total < math.inf and find_path(vertices, arcs, block):
        least = math.inf
        a = vertices[block.vertex0 + SINK].via
        while a != NONE:
            least = min(least, arcs[a].room)
            a = vertices[arcs[a ^ 1].head].via
        total += least
        a = vertices[block.vertex0 + SINK].via
        while a != NONE and least < math.inf:
            arcs[a].room -= least
            arcs[a ^ 1].room += least
            a = vertices[arcs[a ^ 1].head].via
    for a in range(block.arc0 + 1, block.arc1, 2):
        arcs[a].room = 0.0
    return total
