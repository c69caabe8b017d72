"""The situations in which a rule has a choice, and its orders in each: as a table by unit, and as runs of arcs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import rules
from ..numbers import Array, Flags, Indices
from ..solvers.chains.state_keys import field
from ..values import NONE
from .orders import WAIT
from .process import Process, Rule
from .states import States


@dataclass(frozen=True, eq=False)
class Situations:
    """Each of the `nodes` at each phase, phase by phase.

    Copies that are lumped change places as their orders are given. So an order is known by its `form`: the offer that
    it would be on the first of the lump.
    """

    process: Process

    @property
    def _states(self) -> States:
        return self.process.grid.axes.states

    @cached_property
    def nodes(self) -> Indices:
        process = self.process
        with_choice = np.zeros(process.grid.size, bool)
        with_choice[process.orders.sources] = True
        return np.flatnonzero(with_choice & process.asks & process.arrivals)

    @cached_property
    def all_nodes(self) -> Indices:
        return np.tile(self.nodes, self.process.phases)

    @cached_property
    def phases(self) -> Indices:
        return np.repeat(np.arange(self.process.phases), len(self.nodes))

    @cached_property
    def units(self) -> list[int]:
        return list(np.unique(self._states.offers["unit"]).tolist())

    @cached_property
    def _form_of(self) -> Indices:
        """For each offer."""
        offers, packing = self._states.offers, self._states.packing
        leaders = np.array([bits.lump0 for bits in packing])
        first_offers = np.array([bits.offer0 for bits in packing])
        return np.asarray(np.arange(len(offers)) + (first_offers[leaders] - first_offers)[offers["unit"]])

    @cached_property
    def _forms(self) -> Indices:
        """By (decided unit, stage, whether failed, job), or -1. One more stage, the last, has none."""
        offers = self._states.offers
        jobs = max(len(self._states.part_of(u).repairs) for u in self.units)
        table = np.full((len(self.units), offers["stage"].max() + 2, 2, jobs + 1), -1)
        decided = np.searchsorted(self.units, offers["unit"])
        table[decided, offers["stage"], offers["failed"].astype(int), offers["job"]] = self._form_of
        return table

    @cached_property
    def _open(self) -> list[Indices]:
        """For each decided unit, as (node, job): the form of that order, or -1 if it is not on offer."""
        process, found = self.process, []
        count = len(self._states.offers)
        offered = np.zeros((len(self._states.origins), count + 1), bool)
        edges = np.flatnonzero(self._states.offer_of >= 0)
        offered[self._states.chain.source[edges], self._form_of[self._states.offer_of[edges]]] = True
        states = process.grid.state[self.nodes]
        for place, u in enumerate(self.units):
            bits, codes = self._states.packing[u], self._states.codes(u)[states]
            status = field(codes, 0, bits.cause)
            free = ((status == rules.RUNNING) | (status == rules.FAILED)) & ~self._states.booked(u)[states]
            stage = np.minimum(field(codes, bits.stage, bits.known), self._forms.shape[1] - 1)
            forms = self._forms[place, np.where(free, stage, -1), 1 * (status == rules.FAILED)]
            found.append(np.where(offered[states[:, None], forms], forms, -1).astype(np.int32))
        return found

    def allowed(self, place: int) -> Flags:
        """For a decided unit, as (situation, job), with a last column for doing nothing."""
        forms = self._open[place]
        allowed = forms[:, : len(self._states.part_of(self.units[place]).repairs) + 1] >= 0
        allowed[:, NONE] = ~(self._states.offers["obliged"][forms] & (forms >= 0)).any(axis=1)
        return np.tile(allowed, (self.process.phases, 1))

    def forms_along(self, paths: Indices) -> Indices:
        return np.where(paths == WAIT, -1, self._form_of[self.process.orders.offers[paths]])

    def by_unit(self, paths: Indices) -> tuple[Indices, Indices]:
        """As (situation, unit): the job that these runs order, and its turn. Of copies alike, the last goes first."""
        jobs = np.full((len(self.all_nodes), len(self.units)), NONE, np.int16)
        turns = np.zeros_like(jobs)
        for turn, forms in enumerate(self.forms_along(paths)):
            rows = np.flatnonzero(forms >= 0)
            forms, job = forms[rows], self._states.offers["job"][forms[rows]]
            for place in reversed(range(len(self.units))):
                fits = (self._open[place][rows % len(self.nodes), job] == forms) & (jobs[rows, place] == NONE)
                jobs[rows[fits], place], turns[rows[fits], place] = job[fits], turn
                rows, forms, job = rows[~fits], forms[~fits], job[~fits]
        return jobs, turns

    @cached_property
    def _index(self) -> tuple[Indices, Indices]:
        """A key for the source and the form of each order, sorted; and the orders in that sequence."""
        orders = self.process.orders
        keys = orders.sources.astype(np.int64) * len(self._states.offers) + self._form_of[orders.offers]
        sequence = np.argsort(keys, kind="stable")
        return keys[sequence], sequence

    def paths_of(self, jobs: Indices, turns: Indices) -> Indices:
        """The reverse of `by_unit`. An order that is no longer on offer when its turn comes is left out."""
        own = np.arange(len(jobs)) % len(self.nodes)
        forms = np.stack([forms[own, jobs[:, place]] for place, forms in enumerate(self._open)], axis=1)
        sequence = np.argsort(np.where(forms >= 0, turns, np.iinfo(turns.dtype).max), axis=1, kind="stable")
        keys, orders = self._index
        nodes, paths = self.all_nodes.copy(), []
        for form in np.take_along_axis(forms, sequence, axis=1).T:
            rows = np.flatnonzero(form >= 0)
            if not len(rows):
                break
            wanted = nodes[rows].astype(np.int64) * len(self._states.offers) + form[rows]
            places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
            rows, places = rows[keys[places] == wanted], places[keys[places] == wanted]
            paths.append(np.full(len(nodes), WAIT))
            paths[-1][rows] = orders[places]
            nodes[rows] = self.process.orders.targets[orders[places]]
        return np.array([*paths, np.full(len(nodes), WAIT)])

    def ends(self, paths: Indices) -> tuple[Indices, Array]:
        """The node that each run leads to, and what its orders cost: infinite if a failure is left that must not be."""
        process = self.process
        nodes, costs = self.all_nodes.copy(), np.zeros(len(self.all_nodes))
        for orders in paths:
            rows = np.flatnonzero(orders != WAIT)
            nodes[rows] = process.orders.targets[orders[rows]]
            costs[rows] += process.edge_costs[self.phases[rows], process.orders.edges[orders[rows]]]
        return process.grid.rests[nodes], np.where(process.orders.owing[nodes], np.inf, costs)

    def rule_of(self, paths: Indices) -> Rule:
        process = self.process
        rule = Rule(np.tile(process.grid.rests, (process.phases, 1)), np.tile(process.penalties, (process.phases, 1)))
        rule.rests[self.phases, self.all_nodes], costs = self.ends(paths)
        rule.costs[self.phases, self.all_nodes] += costs
        return rule

    def traffic(self, paths: Indices, arrivals: Array) -> Array:
        """As (edge, phase): how often the rule orders it."""
        traffic = np.zeros((len(self._states.chain.edges), self.process.phases))
        visits = arrivals[self.phases, self.all_nodes]
        for orders in paths:
            rows = np.flatnonzero((orders != WAIT) & (visits > 0))
            np.add.at(traffic, (self.process.orders.edges[orders[rows]], self.phases[rows]), visits[rows])
        return traffic
