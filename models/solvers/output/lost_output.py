"""Puts one candidate's lost output down to parts, from the top block downward.

Each block gets the output that is lost at each level of its flow, and passes it on to the levels of its members. The
columns are times in a calendar of proof tests, or there is only one.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...causes import DESIGN, Account
from ...errors import NotExact
from ...numbers import Array, Indices, Numbers
from ...output import when_new
from ..quadrature import composite_rule
from . import flows
from .block_flows import passed_down
from .flow_tree import Branch, Leaf, Tree, in_pieces, lack_at, mean_lack
from .flows import Adder, Flow, Tally
from .joint_flows import listed
from .load_duration import LoadDuration

_ORDER = 12
#: The most pairs of levels that are kept for one block's way back.
_MOST_PAIRS = 20_000_000
#: What a block that adds its members' flows keeps a tally of.
_FLOW, _BELOW_NEW, _UP = range(3)


class _Traced(NamedTuple):
    """A part's flow in grains, and what passes on the output lost at each of its levels."""

    flow: Flow
    pass_on: Callable[[Array], None]


_Members = list[tuple[_Traced, Array]]


def lost_output(
    tree: Tree, numbers: Numbers, demand: Array, new: Array, weights: Array, load: LoadDuration | None = None
) -> dict[Account, float]:
    """`new` is the plant's flow when new, and `weights` those of the columns. A `load` peaks at `demand`."""
    per_unit = flows.grains_per_unit(demand)
    by_design, _ = mean_lack(flows.in_grains(new, per_unit), demand, per_unit, load)

    def of_piece(columns: slice) -> dict[Account, float]:
        tracer = _Tracer(numbers, float(demand[0]), per_unit, columns, len(weights), defaultdict(float))
        (levels, chances), pass_on = tracer.traced(tree)
        lacking, _ = mean_lack(levels, demand, per_unit, load)
        weighted = chances * weights[columns] / per_unit
        tracer.found[DESIGN] = float((weighted * np.minimum(lacking, by_design)).sum())
        pass_on(weighted * np.maximum(lacking - by_design, 0))
        return tracer.found

    found: dict[Account, float] = defaultdict(float)
    for piece in in_pieces(len(weights), of_piece):
        for account, amount in piece.items():
            found[account] += amount
    return {account: amount for account, amount in found.items() if amount}


class _Tracer(NamedTuple):
    """For some `columns` of all `width`. What reaches the leaves is added to `found`."""

    numbers: Numbers
    demand: float
    per_unit: Array
    columns: slice
    width: int
    found: dict[Account, float]

    def traced(self, tree: Tree) -> _Traced:
        if isinstance(tree, Leaf):
            return self._leaf(tree)
        members = [(self.traced(member), count) for _, member, count in tree.members]
        if tree.part.how == "halting":
            return _halting(members)
        if tree.part.is_graph:
            return self._graph(tree, [member for member, _ in members])
        if tree.part.is_series:
            return _series(members)
        return _parallel(members, self._when_new(tree), self.numbers.first(tree.part.plant.root.need))

    def _graph(self, branch: Branch, members: list[_Traced]) -> _Traced:
        """State by state, as in a chain."""
        own = [Flow(member.flow.levels / self.per_unit, member.flow.chances) for member in members]
        each = [(part, flow, count) for (part, _, count), flow in zip(branch.members, own, strict=True)]
        top, chances = listed(branch.part, each, branch.column)

        def pass_on(lost: Array) -> None:
            by_level = [np.zeros((len(flow.levels), lost.shape[1])) for flow in own]
            for copy, share in passed_down(top, self.numbers, np.ones(len(lost)), self.demand):
                place, rows = copy.leaf
                by_level[place] += flows.sums_by_place(rows, lost * share[:, None], len(by_level[place]))
            for member, amounts in zip(members, by_level, strict=True):
                member.pass_on(amounts)

        levels = flows.in_grains(top.flow, self.per_unit)
        return _regrouped(_Traced(Flow(levels, chances), pass_on), levels)

    def _when_new(self, branch: Branch) -> list[Array]:
        """A member that limits nothing is counted from the demand."""
        new = [when_new(part.plant.root, self.numbers)[1] for part, _, _ in branch.members]
        return [flows.in_grains(np.where(np.isinf(flow), self.demand, flow), self.per_unit) for flow in new]

    def _leaf(self, leaf: Leaf) -> _Traced:
        def pass_on(lost: Array) -> None:
            whole = np.zeros((len(lost), self.width))
            whole[:, self.columns] = lost
            for account, amount in (leaf.blame(whole, self.demand) if leaf.blame else {}).items():
                self.found[account] += amount

        levels, chances = leaf.flow.take(self.columns)
        return _Traced(Flow(flows.in_grains(levels, self.per_unit), chances), pass_on)


def _ratio(part: Array, whole: Array) -> Array:
    return np.where(whole > 0, part / whole, 0.0)


def _regrouped(traced: _Traced, levels: Array) -> _Traced:
    """With these in place of its levels, and the rows that then agree made one."""
    keys, chances, places = flows.merged(levels[None], traced.flow.chances)
    rows = places[:, 0]
    shares = _ratio(traced.flow.chances, chances[rows])
    return _Traced(Flow(keys[0], chances), lambda lost: traced.pass_on(lost[rows] * shares))


def _series(members: _Members) -> _Traced:
    """The members with the least flow share equally.

    At the least level, each is there with the chance q = P(flow = x) / P(flow ≥ x). If N others are there too, its
    share is E[1 / (1 + N)] = ∫ Π (1 − u·q) du over the others, with u from 0 to 1.
    """
    flow = flows.least([(member.flow, count) for member, count in members])
    if not members:
        return _Traced(flow, lambda lost: None)
    tying = [_regrouped(member, np.rint(member.flow.levels)) for member, _ in members]
    ends = np.cumsum([len(member.flow.levels) for member in tying])
    copies = np.repeat([count[0] for _, count in members], np.diff(ends, prepend=0))[:, None]
    at_level = -np.expm1(-flows.stacked([flows.hazards(member.flow) for member in tying]))
    levels, places = np.unique(np.concatenate([member.flow.levels[:, 0] for member in tying]), return_inverse=True)
    shares = _shares_of_ties(at_level, copies, places, len(levels))

    def pass_on(lost: Array) -> None:
        by_level = np.zeros((len(levels), lost.shape[1]))
        np.add.at(by_level, np.searchsorted(levels, np.rint(flow.levels[:, 0])), lost)
        for member, own in zip(tying, np.split(by_level[places] * shares, ends[:-1]), strict=True):
            member.pass_on(own)

    return _Traced(flow, pass_on)


def _shares_of_ties(at_level: Array, copies: Array, places: Indices, levels: int) -> Array:
    """For each level of each member, its copies' share of what is lost at that level."""
    flows.require_room(len(places), at_level.shape[1])
    # With many members, the integrand falls steeply from u = 0.
    panels = max(math.ceil(math.log(copies.sum() / _ORDER, 4)), 0)
    edges = np.append(0, 4.0 ** np.arange(-panels, 1))
    shares = np.zeros_like(at_level)
    for node, weight in zip(*composite_rule(edges, _ORDER), strict=True):
        own = np.log1p(-node * at_level)
        shares += weight * np.exp(flows.sums_by_place(places, copies * own, levels)[places] - own)
    shares *= copies * at_level
    return _ratio(shares, flows.sums_by_place(places, shares, levels)[places])


def _halting(members: _Members) -> _Traced:
    """One member at a time is down. While all are up they are as any series."""
    flow = flows.least_while_halting([(member.flow, count) for member, count in members])
    each = [flows.while_up(member.flow) for member, _ in members]
    down_per_up = sum((count * ratio for (_, ratio), (_, count) in zip(each, members, strict=True)), np.zeros(1))
    if np.isinf(down_per_up).any():
        raise NotExact("which of its parts stops it for good is a matter of chance")
    passed: list[Array] = []
    running = _series([(_Traced(own, passed.append), it[1]) for (own, _), it in zip(each, members, strict=True)])

    def pass_on(lost: Array) -> None:
        running.pass_on(lost * (flow.levels > 0))
        for (member, count), (_, ratio), while_up in zip(members, each, passed, strict=True):
            down = member.flow.chances * (member.flow.levels == 0)
            share = _ratio(count * ratio, down_per_up) * _ratio(down, down.sum(axis=0))
            member.pass_on(while_up + share * lost[0])

    return _Traced(flow, pass_on)


class _Step(NamedTuple):
    """The chances of a tally and of what was added to it, and the row that each pair of theirs leads to."""

    before: Array
    added: Array
    places: Indices


def _parallel(members: _Members, new: list[Array], need: float) -> _Traced:
    """The members share in proportion to how far each is below its flow when new.

    With L the loss, dᵢ a member's lack and D that of all, a member gets E[dᵢ · L / D]. The mean of L / D over the other
    members comes from going back through the convolution.
    """
    ceilings = [np.inf] * _UP
    if need > 1:
        ceilings.append(need)
    adder = Adder(np.array(ceilings))
    ones = [_tally_of(member.flow, own, len(ceilings)) for (member, _), own in zip(members, new, strict=True)]
    tally, steps = _forward(adder, ones, [count for _, count in members])

    def pass_on(lost: Array) -> None:
        per_lack = _ratio(_ratio(lost, tally.chances), tally.sums[_BELOW_NEW])
        for (member, count), one, mean in zip(members[::-1], ones[::-1], _backward(steps, per_lack), strict=True):
            member.pass_on(count * one.chances * one.sums[_BELOW_NEW] * mean)

    levels = tally.sums[_FLOW]
    whole = _Traced(Flow(levels, tally.chances), pass_on)
    if need > 1:
        levels = np.where(tally.sums[_UP] >= need, levels, 0.0)
    return _regrouped(whole, levels)


def _tally_of(flow: Flow, new: Array, sums: int) -> Tally:
    below = np.where(lack_at(flow.levels, new) > 0, new - flow.levels, 0.0)
    return Tally(np.array([flow.levels, below, flow.levels > 0][:sums]), flow.chances)


def _forward(adder: Adder, ones: list[Tally], counts: list[Array]) -> tuple[Tally, list[_Step]]:
    """Adds each member in two steps: all its copies but one, and then that one."""
    tally, steps, kept = adder.nothing, [], 0
    for one, count in zip(ones, counts, strict=True):
        for addend in (adder.times(one, count - 1), one):
            kept += len(tally.chances) * len(addend.chances)
            if kept > _MOST_PAIRS:
                raise NotExact("it has too many levels of flow to share out what is lost")
            after, places = adder.paired(tally, addend)
            steps.append(_Step(tally.chances, addend.chances, places.reshape(len(addend.chances), -1)))
            tally = after
    return tally, steps


def _backward(steps: list[_Step], means: Array) -> Iterator[Array]:
    """Of a quantity that each row of the last tally has: its mean given one copy's level, from the last member on."""
    for place, (before, added, places) in enumerate(reversed(steps)):
        by_pair = means[places]
        if place % 2 == 0:
            yield (by_pair * before).sum(axis=1)
        means = (by_pair * added[:, None]).sum(axis=0)
