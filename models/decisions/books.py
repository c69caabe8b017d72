"""The metrics of a plant under a rule, from the time that it spends in each state and the edges that it takes."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from .. import metrics, output, spares
from ..causes import DESIGN, Account
from ..numbers import ZERO, Array
from ..request import Solved, breakdown
from ..solvers.chains.semimarkov import accounted
from ..solvers.output.state_flows import blame_states
from .passage import Stretch
from .process import Process

METHOD = "decision_process"
PENALTY: Account = ("plant", "penalty")
_LACK, _COST_OF_LACK = range(2)


class Books:
    """Sums over stretches, at the prices of each. They are for a unit of time in the long run, or for a whole life."""

    def __init__(self, process: Process) -> None:
        self._process, self._prices = process, process.passage.prices
        self._states = process.grid.axes.states
        chain = self._states.chain
        self._traffic = np.zeros(len(chain.edges))
        self._charges = np.zeros(len(chain.charges))
        self._rents = np.zeros(len(chain.rents))
        self._time, self._downtime_cost = np.zeros((2, len(chain.up)))
        #: By state, and last for a plant that stays new: the demand not met, its cost, and the time with any.
        self._lacks = np.zeros((3, len(chain.up) + 1))
        self._penalties = 0.0

    def add(self, stretch: Stretch) -> None:
        chain, prices = self._states.chain, self._prices
        tariff = prices.tariff(stretch.start, stretch.end)
        time = np.add.reduceat(stretch.time, self._process.grid.offsets[:-1])
        self._time += time @ tariff.counted
        self._traffic += stretch.traffic @ tariff.counted
        self._charges += (stretch.traffic[chain.charges["at"]] * tariff.work[prices.charge_slots]).sum(axis=1)
        self._rents += (time[chain.rents["at"]] * tariff.work[prices.rent_slots]).sum(axis=1) * chain.rents["units"]
        self._downtime_cost += time @ tariff.downtime * ~chain.up
        if self._states.ruled.model.has_output:
            time = np.vstack([time, time.sum(axis=0)])
            for sums, lack in zip(self._lacks, (tariff.lack, tariff.cost_of_lack, tariff.time_short), strict=True):
                sums += (time * lack[prices.flows[1]]).sum(axis=1)

    def add_decisions(self, arrivals: Array, ordered: Array) -> None:
        """How often each node is come to, and each edge is ordered, by phase."""
        self._penalties += self._states.ruled.task.penalty * arrivals[:, self._process.down].sum()
        self.add(Stretch(*self._process.moment, np.zeros(arrivals.T.shape), ordered))

    def long_run(self, year: float) -> Solved:
        ruled, chain = self._states.ruled, self._states.chain
        model, numbers = ruled.model, ruled.numbers
        result = accounted(chain, numbers, self._time[:, None], lambda edges: self._traffic[edges, None], detail=True)
        short, _, time_short = self._lacks[:, :-1].sum(axis=1, keepdims=True)
        found = metrics.long_run(model, numbers, result.up, result.down, result.stops, numbers[ZERO], short, time_short)
        work, costs = self._work(), self._costs()
        found["cost_rate"] = np.array([sum(costs.values())])
        flows = np.array([[result.spares[it.name, flow] for flow in spares.FLOWS] for it in model.stores])
        note: dict[str, object] = {}
        if model.stores:
            found[spares.STOCKOUT] = spares.stockout_probability(*flows.sum(axis=0)[[spares.ASKED, spares.SHORT]])
            note["spares"] = {
                store.name: _figures(own, [work[account] for account in store.accounts], year)
                for store, own in zip(model.stores, flows, strict=True)
            }
        lost = self._lost(self._lacks[_LACK])
        note["breakdown"] = breakdown(model, numbers, work, self._blamed(self._time), lost, costs=costs)
        return replace(Solved.of(1, METHOD, found | metrics.attributes(model, numbers)), notes={0: note})

    def over_life(self, life_cycle_cost: float) -> Solved:
        ruled, up = self._states.ruled, self._states.chain.up
        model, numbers = ruled.model, ruled.numbers
        time_up = self._time[up].sum(keepdims=True)
        time_down = self._time[~up].sum(keepdims=True)
        short = self._lacks[_LACK, :-1].sum(keepdims=True)
        found = metrics.totals(model, numbers, ruled.life, time_up, time_down, numbers[ZERO], short)
        found["total_cost"] = np.array([sum(self._costs(ruled.life).values())])
        found[metrics.LIFE_CYCLE] = np.array([life_cycle_cost])
        return Solved.of(1, METHOD, found | metrics.attributes(model, numbers))

    def _named(self, places: Array, amounts: Array) -> metrics.Accounts:
        """Several of a chain's accounts may have one name."""
        found: metrics.Accounts = defaultdict(float)
        sums = np.bincount(places, amounts)
        for place in np.flatnonzero(sums).tolist():
            found[self._states.chain.accounts[place]] += float(sums[place])
        return found

    def _work(self) -> metrics.Accounts:
        chain = self._states.chain
        payers = np.concatenate([chain.charges["account"], chain.rents["account"]])
        return self._named(payers, np.concatenate([self._charges, self._rents]))

    def _blamed(self, amounts: Array) -> metrics.Accounts:
        """An amount for each state that is down, put down to whoever holds it down."""
        blames = self._states.chain.blames
        return self._named(blames["account"], amounts[blames["at"]] * blames["share"])

    def _lost(self, lacks: Array) -> metrics.Accounts:
        """What even a new plant would lack is the design's, and so is what no unit can be blamed for."""
        ruled, chain = self._states.ruled, self._states.chain
        if not ruled.model.has_output:
            return {}
        beyond = np.maximum(lacks[:-1] - lacks[-1] * self._time / self._time.sum(), 0.0)
        found = self._blamed(beyond)
        if ruled.has_capacities:
            demand = float(output.demand(ruled.model, ruled.numbers)[0])
            found = blame_states(ruled.plant, chain, ruled.numbers, beyond, demand)
        rest = lacks[:-1].sum() - sum(found.values())
        if rest > 1e-9 * lacks[:-1].sum():
            return found | {DESIGN: rest}
        return found

    def _costs(self, span: float = 1.0) -> metrics.Accounts:
        ruled = self._states.ruled
        costs = self._work()
        wages = {(crew, "wages"): span * ruled.numbers.first(slot) for crew, slot in ruled.model.wages}
        lost = self._lost(self._lacks[_COST_OF_LACK])
        for amounts in (self._blamed(self._downtime_cost), lost, wages, {PENALTY: self._penalties}):
            for account, amount in amounts.items():
                costs[account] += amount
        return costs


def _figures(flows: Array, costs: list[float], year: float) -> dict[str, float]:
    ordering, holding = np.array(costs)[:, None]
    return {name: float(column[0]) for name, column in spares.figures(flows, ordering, holding, year).items()}
