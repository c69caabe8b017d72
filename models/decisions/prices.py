"""What time in a state and the taking of an edge cost, at the prices of each place in the cycles."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .. import limits, metrics, output
from ..cycles import Steps, steps_of, together
from ..errors import NotExact
from ..numbers import Array, Indices, Slot
from ..periods import ratio_of
from ..solvers.output.state_flows import flow_by_state
from .offers import Ruled
from .states import States

#: The most equal pieces that a review is cut into, so that no price changes within one.
_MOST_PIECES = 200


class Calendar(NamedTuple):
    """Reviews are at the `dates` of the phases. Prices change only between so many `pieces` of each, if not zero."""

    dates: Array
    pieces: int

    @classmethod
    def of(cls, ruled: Ruled) -> "Calendar":
        review, model = ruled.task.review, ruled.model
        if review is None:
            return cls(np.zeros(1), 0)
        cycles = [steps for cycle in model.cycles if (steps := steps_of(model, cycle.slot, ruled.numbers))]
        phases = math.ceil(ruled.life / review - 1e-9) or _phases_of(cycles, review)
        if phases > limits.RULE_REVIEWS:
            raise NotExact(
                f'the life has more than the limit of {limits.RULE_REVIEWS:,} reviews (take a longer "review")'
            )
        lengths = [steps.step for steps in cycles]
        if ruled.life:
            lengths.append(ruled.life)
        ratios = [ratio_of(length, review, limits.JOINT_STEPS) for length in lengths]
        pieces = math.lcm(*(ratio.denominator if ratio else 0 for ratio in ratios))
        if pieces > _MOST_PIECES:
            pieces = 0
        return cls(np.arange(phases, dtype=float) * review, pieces)


def _phases_of(cycles: list[Steps], review: float) -> int:
    ratios = [ratio_of(steps.period, review, limits.RULE_REVIEWS) for steps in cycles]
    phases = math.lcm(*(ratio.numerator if ratio else 0 for ratio in ratios))
    if not 0 < phases <= limits.RULE_REVIEWS:
        problem = f"the reviews and the cycles do not come round together within {limits.RULE_REVIEWS:,} reviews"
        raise NotExact(f'{problem} (take a "review" that divides the period of each cycle)')
    return phases


class Tariff(NamedTuple):
    """Mean prices over the same stretch of each phase, which is their last axis. Nothing counts beyond a life.

    `counted` is the share of the stretch that does. The `lack` of demand, its cost and the share of the time with any
    have a row for each of `Prices.flows`.
    """

    counted: Array
    work: Array
    downtime: Array
    lack: Array
    cost_of_lack: Array
    time_short: Array


class Costs(NamedTuple):
    """Of the objective: for a unit of time in each state, and for taking each edge; by phase."""

    rates: Array
    lumps: Array


@dataclass(frozen=True, eq=False)
class Prices:
    states: States
    calendar: Calendar
    _known: dict[tuple[float, float], Tariff] = field(default_factory=dict)

    @cached_property
    def flows(self) -> tuple[Array, Indices]:
        """The distinct flows, and the place among them of each state's, and last of the new plant's."""
        ruled, chain = self.states.ruled, self.states.chain
        if not ruled.model.has_output:
            return np.zeros(1), np.zeros(len(chain.up) + 1, int)
        flows = np.where(chain.up, np.inf, 0.0)
        if ruled.has_capacities:
            flows = flow_by_state(ruled.plant, chain, ruled.numbers)[:, 0]
        return np.unique(np.append(flows, output.new_flow(ruled.plant, ruled.numbers)), return_inverse=True)

    @cached_property
    def _slots(self) -> tuple[Indices, Indices, Indices]:
        """The distinct slots, and the place among them of each charge's and of each rent's."""
        chain = self.states.chain
        present = np.bincount(np.concatenate([chain.charges["slot"], chain.rents["slot"]]), minlength=1) > 0
        places = np.cumsum(present) - 1
        return np.flatnonzero(present), places[chain.charges["slot"]], places[chain.rents["slot"]]

    @property
    def charge_slots(self) -> Indices:
        """Each charge's row in a tariff's `work`."""
        return self._slots[1]

    @property
    def rent_slots(self) -> Indices:
        return self._slots[2]

    def tariff(self, start: float, end: float) -> Tariff:
        """From and to these times after each review. With no length it is that of a moment, with no end of all time."""
        if (start, end) not in self._known:
            self._known[start, end] = self._tariff(start + self.calendar.dates, end + self.calendar.dates)
        return self._known[start, end]

    def _tariff(self, starts: Array, ends: Array) -> Tariff:
        ruled = self.states.ruled
        counted = np.ones(len(starts))
        if ruled.life and ends[0] > starts[0]:
            counted = np.clip((ruled.life - starts) / (ends - starts), 0, 1).round(9)

        def mean(values: Array, period: float) -> Array:
            return counted * _mean_between(values, period, starts, ends)

        def price(slot: Slot) -> Array:
            return mean(*self._series(slot))

        work = np.array([price(slot) for slot in self._slots[0].tolist()]).reshape(-1, len(starts))
        demands, prices, period = self._market
        lacks = [output.lack(flow, demands) for flow in self.flows[0]]
        return Tariff(
            counted=counted,
            work=work,
            downtime=price(ruled.model.downtime_cost),
            lack=np.array([mean(lack, period) for lack in lacks]),
            cost_of_lack=np.array([mean(lack * prices, period) for lack in lacks]),
            time_short=np.array([mean((lack > 0).astype(float), period) for lack in lacks]),
        )

    def _series(self, slot: Slot) -> tuple[Array, float]:
        """Its values in equal steps, and their period."""
        ruled = self.states.ruled
        steps = steps_of(ruled.model, slot, ruled.numbers)
        if steps:
            return steps.values, steps.period
        return ruled.numbers[slot][:1], 1.0

    @cached_property
    def _market(self) -> tuple[Array, Array, float]:
        """The demand and the price of not meeting it in the same equal steps, and their period."""
        model, numbers = self.states.ruled.model, self.states.ruled.numbers
        demand, price = (steps_of(model, slot, numbers) for slot in (model.demand, model.shortfall_cost))
        if demand and price:
            if both := together(demand, price):
                return both
            raise NotExact("the cycles of demand and shortfall_cost do not come round together (cycle)")
        prices, period = self._series(model.shortfall_cost)
        if demand:
            return demand.values, prices, demand.period
        if model.has_output:
            return output.demand(model, numbers), prices, period
        return np.zeros(1), prices, period

    @cached_property
    def _charging(self) -> csr_array:
        chain = self.states.chain
        entries = (np.ones(len(chain.charges)), (chain.charges["at"], self.charge_slots))
        return csr_array(entries, shape=(len(chain.edges), len(self._slots[0])))

    @cached_property
    def _renting(self) -> csr_array:
        chain = self.states.chain
        entries = (1.0 * chain.rents["units"], (chain.rents["at"], self.rent_slots))
        return csr_array(entries, shape=(len(chain.up), len(self._slots[0])))

    def costs(self, start: float, end: float) -> Costs:
        """Without wages, which no rule changes."""
        chain, tariff, aim = self.states.chain, self.tariff(start, end), self.states.ruled.task.minimize
        down, levels = ~chain.up[:, None], self.flows[1][:-1]
        if aim in metrics.COSTS:
            rates = self._renting @ tariff.work + down * tariff.downtime + tariff.cost_of_lack[levels]
            return Costs(rates, self._charging @ tariff.work)
        free = np.zeros((len(chain.edges), len(tariff.counted)))
        if aim == "unavailability":
            return Costs(down * tariff.counted, free)
        return Costs(tariff.lack[levels], free)


def _mean_between(values: Array, period: float, starts: Array, ends: Array) -> Array:
    """Of a number that has these values in equal steps. At a moment, it has that of the step which begins then."""
    if len(values) == 1 or math.isinf(ends[0]):
        return np.full(len(starts), values.mean())
    step = period / len(values)
    first, last = starts / step, ends / step
    at_start = values[np.floor(first + 1e-7).astype(int) % len(values)]
    if ends[0] == starts[0]:
        return np.asarray(at_start)
    sums = np.concatenate([[0.0], np.cumsum(values)])

    def integral(steps: Array) -> Array:
        turns, rest = np.divmod(steps, len(values))
        return np.asarray(turns * sums[-1] + np.interp(rest, np.arange(len(sums)), sums))

    within_one = np.floor(first + 1e-7) >= np.ceil(last - 1e-7) - 1
    return np.where(within_one, at_start, (integral(last) - integral(first)) / (last - first))
