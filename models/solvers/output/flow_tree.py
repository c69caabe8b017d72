"""A divided plant as a tree whose leaves have known flows, and the shortfall that follows from it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, TypeVar

import numpy as np

from ... import features as f
from ...blocks import Block, count_of
from ...causes import Account
from ...components import Component
from ...diagram import Diagram
from ...max_flow import max_flow
from ...numbers import Array, Flags, Numbers, Slot, columns_of
from ...output import ROUNDING, capacity, lack, stage_capacities
from ...plant import Plant
from ..parts import Part
from . import flows
from .flows import Flow, TooWide
from .joint_flows import listed
from .load_duration import LoadDuration

Result = TypeVar("Result")
#: The features under which a plant that is up has the flow that its blocks give it.
FLOWING = (
    f.LIVES
    | f.REPAIRS
    | f.INSPECTIONS
    | f.BLOCKS
    | f.CAPACITIES
    | f.SUPPLIES
    | {f.STAGES, f.MODES, f.REPAIR_RENEWS, f.START_STAGE, f.START_AGE, f.INSPECTION_CALENDAR}
    | {f.PREVENTIVE, f.PREVENTIVE_CALENDAR, f.PREVENTIVE_FIRST, f.PREVENTIVE_BOTH, f.PREVENTIVE_DEFER}
    | {f.OPPORTUNISTIC, f.OPPORTUNISTIC_AGE, f.ROTATE, f.SETUP_COST}
    | {f.WEAR_WHILE_DOWN, f.CAUSE_ONLY, f.OVERRUN_WAITS, f.RESTART}
    | {f.SHUTDOWNS, f.SHUTDOWN_FIRST, f.SHUTDOWN_TIME, f.SHUTDOWN_COST}
    | {f.SHUTDOWN_WORK, f.SHUTDOWN_NTH, f.SHUTDOWN_AGE}
    | {f.STATES, f.STATE_COST, f.TRANSITION_COST}
    | f.MISREADINGS
    | {f.REPAIR_SUCCEEDS, f.DIAGNOSTICS, f.TEST_COVERAGE, f.FULL_TESTS, f.COMMON_CAUSES}
    | {f.IDLE_WEAR, f.START_FAILURE, f.SWITCH_BACK, f.LOAD_SHARING, f.NETWORK, f.SHARED_UNITS}
)
#: In grains. Rounding each of the most units that a plant can have loses no more than this.
_SLACK = 5000

#: Takes the output lost at each level of a flow, as (level, candidate), and the demand. Puts it down to accounts.
Blame = Callable[[Array, float], dict[Account, float]]


class Leaf(NamedTuple):
    """A part that was solved whole. It has `blame` only for one candidate, in detail."""

    flow: Flow
    blame: Blame | None = None


@dataclass(frozen=True)
class Branch:
    """A divided part: the `column` of each of its blocks' needs, and each member with its tree and number of copies."""

    part: Part
    column: Callable[[Slot], Array]
    members: list[tuple[Part, "Leaf | Branch", Array]]


Tree = Leaf | Branch


class Shortfall(NamedTuple):
    """The mean demand not met, and the chance of any."""

    rate: Array
    chance: Array


class Bounds(NamedTuple):
    """While a part is up, its flow lies between these. If it is `even`, each block in it has only one level."""

    least: Array
    most: Array
    even: Flags

    def meets_alike(self, demand: Array) -> Flags:
        """Whether the output is the same whenever the part is up."""
        return np.equal(np.minimum(self.least, demand), np.minimum(self.most, demand))

    def shortfall(self, demand: Array, up: Array, down: Array) -> Shortfall:
        """Of a part that meets the demand alike, from its chances or from its times up and down."""
        lacking = lack(self.most, demand)
        return Shortfall(demand * down + lacking * up, (demand > 0) * down + (lacking > 0) * up)


def bounds_of(form: Plant | Diagram, numbers: Numbers) -> Bounds:
    if isinstance(form, Plant):
        return _bounds(form.root, numbers)
    slots = {state.capacity for state in form.states if state.up}
    return _spanning([capacity(slot, numbers) for slot in slots] or [np.zeros(1)])


def _spanning(levels: list[Array]) -> Bounds:
    least, most = reduce(np.minimum, levels), reduce(np.maximum, levels)
    return Bounds(least, most, least == most)


def _bounds(node: Block | Component, numbers: Numbers) -> Bounds:
    if isinstance(node, Component):
        return _spanning(stage_capacities(node, numbers))
    if node.kind == "network":
        return _of_network(node, [_bounds(member, numbers) for member in node.members])
    members = list(_present(node, numbers))
    if not members:
        return _spanning([np.zeros(1)])
    least = reduce(np.minimum, [np.where(count > 0, own.least, np.inf) for own, count in members])
    if node.kind == "series":
        most = reduce(np.minimum, [np.where(count > 0, own.most, np.inf) for own, count in members])
    else:
        least = least * numbers[node.need]
        each = [np.where(count > 0, own.most, 0.0) for own, count in members]
        most = sum((count * own for own, (_, count) in zip(each, members, strict=True)), np.zeros(1))
        if node.kind == "standby":
            most = np.minimum(most, numbers[node.need] * reduce(np.maximum, each))
    return Bounds(least, most, reduce(np.logical_and, [own.even for own, _ in members], least == most))


def _of_network(network: Block, members: list[Bounds]) -> Bounds:
    """While it is up, one path at least carries what its weakest member can."""
    least = reduce(np.minimum, [own.least for own in members])
    mosts = [own.most for own in members]
    most = max_flow(network, mosts)
    alike = (least == most) & (least == reduce(np.maximum, mosts))
    return Bounds(least, most, reduce(np.logical_and, [own.even for own in members], alike))


def _present(block: Block, numbers: Numbers) -> Iterator[tuple[Bounds, Array]]:
    for member in block.members:
        count = numbers[count_of(member)]
        if count.any():
            yield _bounds(member, numbers), count


def in_pieces(size: int, work: Callable[[slice], Result]) -> Iterator[Result]:
    """The work for consecutive pieces of a batch, each as wide as there is room for."""
    start, width = 0, size
    while start < size:
        try:
            found = work(slice(start, start + width))
        except TooWide:
            width = max(width // 4, 1)
            continue
        yield found
        start += width


def shortfall(tree: Tree, demand: Array, size: int, load: LoadDuration | None = None) -> Shortfall:
    """For a batch of this size. With a `load`, the demand is its peak."""

    def of_piece(rows: slice) -> Array:
        wanted = columns_of(demand, rows)
        per_unit = flows.grains_per_unit(wanted)
        levels, chances = _flow(tree, rows, per_unit, float((wanted * per_unit).max()))
        flows.require_room(len(levels), len(wanted))
        lacking, short = mean_lack(levels, wanted, per_unit, load)
        found = np.array([(chances * lacking).sum(axis=0) / per_unit, (chances * short).sum(axis=0)])
        return np.broadcast_to(found, (2, len(range(size)[rows])))

    return Shortfall(*np.concatenate(list(in_pieces(size, of_piece)), axis=1))


def lack_at(levels: Array, demand: Array) -> Array:
    """The demand not met at each level. Both are in grains."""
    is_short = (levels < demand * (1 - ROUNDING) - _SLACK) & (demand > 0)
    return np.where(is_short, demand - levels, 0.0)


def mean_lack(levels: Array, demand: Array, per_unit: Array, load: LoadDuration | None) -> tuple[Array, Array]:
    """At each level: the mean demand not met, both in grains, and the share of the time with any."""
    if load is None:
        lacking = lack_at(levels, demand * per_unit)
        return lacking, (lacking > 0).astype(float)
    lacking, short = load.lack(levels / per_unit, float(ROUNDING * demand[0] + _SLACK / per_unit[0]))
    return lacking * per_unit, short


def _flow(tree: Tree, rows: slice, per_unit: Array, ceiling: float) -> Flow:
    """In grains, up to a ceiling."""
    if isinstance(tree, Leaf):
        levels, chances = tree.flow.take(rows)
        return Flow(flows.narrowed(np.minimum(flows.in_grains(levels, per_unit), np.ceil(ceiling))), chances)
    members = [(_flow(member, rows, per_unit, ceiling), columns_of(count, rows)) for _, member, count in tree.members]
    if tree.part.how == "halting":
        return flows.least_while_halting(members)
    if tree.part.is_graph:
        each = [(part, *member) for (part, _, _), member in zip(tree.members, members, strict=True)]
        top, chances = listed(tree.part, each, lambda slot: columns_of(tree.column(slot), rows))
        return Flow.of(np.minimum(top.flow, np.ceil(ceiling)), chances)
    if tree.part.is_series:
        return flows.least(members)
    return flows.total(members, columns_of(tree.column(tree.part.plant.root.need), rows), np.ceil(ceiling))
