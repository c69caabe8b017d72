"""The states that a plant can reach under any rule, and the edges between them: by chance, or by an order."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..components import Component
from ..errors import NotExact
from ..layout import Layout
from ..numbers import Flags, Indices
from ..solvers.chains import speeds, statespace, walking
from ..solvers.chains.chain import Chain
from ..solvers.chains.reachability import EDGES, ORDERED, STATES, Walk
from ..solvers.chains.setup_cost import setup_charges, with_paid_copies
from ..solvers.chains.state_keys import Packing, field, unit_of
from ..tables import Offer, records
from .offers import Ruled

ADVICE = "decide on fewer components, give them fewer stages or repairs, or use count for identical ones"


@dataclass(frozen=True, eq=False)
class States:
    """With a set-up cost, the `chain` has a second copy of some states, in which that has been `paid` at this moment.

    The first copies keep the numbers that they have in the `walk`, which `origins` gives for every state. For each
    edge, `offer_of` has its row among the `offers`, or -1 if it comes by chance.
    """

    ruled: Ruled
    layout: Layout
    walk: Walk
    chain: Chain
    origins: Indices
    paid: Flags
    offers: NDArray[Any]
    offer_of: Indices
    traces: NDArray[Any]

    @cached_property
    def packing(self) -> list[Packing]:
        return [walking.packing_of(self.walk, u) for u in range(len(self.layout.tables.units))]

    @cached_property
    def rests(self) -> Indices:
        """Where the plant is once time passes: a set-up is paid for only one moment."""
        return np.where(self.chain.instant, np.arange(len(self.origins)), self.origins)

    @cached_property
    def by_chance(self) -> Flags:
        """The edges that the plant takes if the rule leaves it alone."""
        source = self.chain.source
        return np.asarray((self.offer_of < 0) & (self.rests[source] == source))

    def part_of(self, u: int) -> Component:
        return self.layout.components[self.layout.tables.units[u].component]

    def codes(self, u: int) -> Indices:
        """Of a unit, in each state."""
        bits = self.packing[u]
        return np.asarray(field(self.walk.keys[self.origins, bits.word] >> bits.shift, 0, bits.end))

    def booked(self, u: int) -> Flags:
        """Whether a unit runs on with a repair on order, in each state."""
        if not any(repair.waits_running for repair in self.part_of(u).repairs):
            return np.zeros(len(self.origins), bool)
        codes, places = np.unique(self.codes(u), return_inverse=True)
        return np.array([unit_of(code, self.packing[u]).booked for code in codes.tolist()])[places]


def states_of(ruled: Ruled) -> States:
    most = limits.RULE_AGEING_STATES if ruled.remembers else limits.RULE_STATES
    if ruled.fewest_states() > most:
        raise NotExact(f"the plant has more than the limit of {most:,} states ({ADVICE})")
    speeds.require_one_load(ruled.plant)
    offers = ruled.lay_out()[1]
    layout, walk = walking.explored(
        lambda: ruled.lay_out()[0], lambda layout, room: _prepared(ruled, layout, offers, room), most, ADVICE
    )
    chain = statespace.as_chain(layout, walk)
    ordered = chain.edges["rank"] == ORDERED
    offer_of = np.where(ordered, chain.edges["time"], -1)
    chain.edges["time"][ordered] = 0
    chain = speeds.scaled(chain, layout, walk.speeds)
    count = int(walk.cursor[STATES])
    traces = walk.traces[: walk.cursor[EDGES]]
    origins, paid = np.arange(count), np.zeros(count, bool)
    states = States(ruled, layout, walk, chain, origins, paid, records(offers, Offer), offer_of, traces)
    if setup_charges(chain).any():
        return _with_set_ups(states)
    return states


def _prepared(ruled: Ruled, layout: Layout, offers: list[Offer], room: int) -> Walk:
    conditions = ruled.has_capacities or ruled.remembers
    walk = walking.prepare(layout, room, conditions=conditions, traces=ruled.remembers, apart=ruled.told_apart(layout))
    for repair in layout.tables.repairs:
        layout.tables.values[repair.age_factor] = ruled.numbers.first(repair.age_factor)
    bounds = np.searchsorted([offer.unit for offer in offers], np.arange(len(walk.packing) + 1)).tolist()
    for u, bits in enumerate(walk.packing):
        bits.offer0, bits.offer1 = bounds[u : u + 2]
    return walk._replace(offers=offers, at_once=ruled.task.review is None)


def _with_set_ups(states: States) -> States:
    """At a review, nothing has been paid yet. Without one, the rule may join the work that another unit has ordered."""
    chain, ordered = states.chain, states.offer_of >= 0
    onward = ordered | chain.instant[chain.edges["target"]] | (states.ruled.task.review is None)
    copied = with_paid_copies(chain, ordered | chain.instant[chain.source], onward, keep_all=True)
    return replace(
        states,
        chain=copied.chain,
        origins=copied.states,
        paid=copied.paid,
        offer_of=states.offer_of[copied.edges],
        traces=states.traces[copied.edges],
    )
