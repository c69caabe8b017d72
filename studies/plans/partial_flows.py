"""The flows short of the demand at which the pieces of a series can run, and so limit its output."""

import math
from collections.abc import Sequence

import numpy as np

from ...models import output
from ...models.blocks import Block
from ...models.components import Component
from ...models.model import Model
from ...models.numbers import Array, Numbers
from ..phrases import significant
from .sheets import Member, NotDivided

#: The most flows below the demand that one piece may have.
_MOST_LEVELS = 40
#: Flows that agree to so many digits are the same.
_DIGITS = 11


class Levels:
    """`top` is the most that the plant delivers of its `demand`. Both are zero in a model without output.

    Row i of `edges` has piece i's possible flows below the top, in rising order, and then the top to the end. The
    piece falls short of `demands[i, l]` just when it delivers `edges[i, l]` or less. Spare places hold NaN.
    """

    def __init__(self, model: Model, members: Sequence[Member], numbers: Numbers) -> None:
        self.demand = self.top = 0.0
        flows: list[list[float]] = [[] for _ in members]
        if model.has_output:
            self.demand = _known(output.demand(model, numbers))
            flows = [sorted(_flows(member.plant.root, numbers, self.demand)) for member in members]
            self.top = min(self.demand, *(own[-1] for own in flows if own))
        width = max(sum(flow < self.top for flow in own) for own in flows)
        self.edges = np.full((len(members), width + 1), self.top)
        self.demands = np.full((len(members), width), np.nan)
        for row, own in enumerate(flows):
            for place, flow in enumerate(flow for flow in own if flow < self.top):
                self.edges[row, place] = flow
                self.demands[row, place] = (flow + own[place + 1]) / 2


def _known(column: Array) -> float:
    if math.isnan(column[0]):
        raise NotDivided("the search changes its capacities or its demand")
    return float(column[0])


def _flows(node: Block | Component, numbers: Numbers, demand: float) -> set[float]:
    """Every flow, up to the demand, that a block or one copy of a component could have while it is up."""
    if isinstance(node, Component):
        slots = [stage.capacity for part in node.with_modes for stage in part.stages if stage.capacity is not None]
        own = {_known(numbers[slot]) for slot in slots} | {_known(output.capacity(node.capacity, numbers))}
        found = {min(flow, demand) for flow in own}
    elif node.kind == "series":
        each = [_flows(member, numbers, demand) for member in node.members]
        most = min(map(max, each))
        found = {flow for own in each for flow in own if flow <= most}
    else:
        found = _sums(node, numbers, demand)
    if len(found) > _MOST_LEVELS:
        raise NotDivided(f"a group can deliver more than {_MOST_LEVELS} different flows")
    return found


def _sums(block: Block, numbers: Numbers, demand: float) -> set[float]:
    """Some of them may never occur, which costs only time. A network's flow is such a sum too: that of a cut."""
    sums: set[float] = set()
    for member in block.members:
        own = _flows(member, numbers, demand)
        if own == {demand}:
            sums.add(demand)
            continue
        for _ in range(int(_known(numbers[member.count])) if isinstance(member, Component) else 1):
            added = {significant(before + flow, _DIGITS) for before in sums for flow in own}
            sums |= own | {min(flow, demand) for flow in added}
            if len(sums) > _MOST_LEVELS:
                return sums
    return sums or {demand}
