"""The best rule: by policy iteration in the long run, and by backward induction over a life.

For any values W, with TW the values one best decision and one passage earlier and τ the time that the passage takes,
no rule has a cost rate below the least of (TW − W)/τ. That is the bound. The rule that takes those best decisions
costs no more than the greatest among the nodes in which it lets time pass, and the iteration ends when the two meet.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..errors import TIME_STANDS_STILL, ModelError
from ..numbers import Array, Indices
from .linear import Followed
from .process import Process, Rule

_MOST_ROUNDS, _PATIENCE = 200, 6
#: The relative gap between the bounds that ends the iteration, and one at which patience begins to run out.
_CLOSED, _NEARLY = 1e-9, 1e-7
#: Of the values, relatively.
_ROUNDING = 1e-13
#: More events of no length than this in a row are not allowed for in the bound.
_LONGEST_MOMENT = 100


class Solution(NamedTuple):
    """As (phase, node): the `first` order, and the `values` of letting time pass. No rule costs less than `bound`."""

    rule: Rule
    first: Indices
    values: Array
    bound: float


def solve(process: Process, tick: Callable[[], None]) -> Solution:
    if process.ruled.life:
        return _over_life(process, tick)
    return _in_long_run(process, tick)


def _blank(process: Process) -> Solution:
    shape = (process.phases, process.grid.size)
    rule = Rule(rests=np.empty(shape, np.int32), costs=np.empty(shape))
    return Solution(rule, first=np.empty(shape, np.int32), values=np.empty(shape), bound=0.0)


def _decide(process: Process, into: Solution, phase: int, values: Array, before: Indices | None, slack: float) -> Array:
    rounding = _ROUNDING * float(np.abs(values).max())
    least, choices = process.decide(values, phase, before, slack + rounding)
    into.first[phase], into.rule.rests[phase], into.rule.costs[phase] = choices
    into.values[phase] = values
    return least


def _over_life(process: Process, tick: Callable[[], None]) -> Solution:
    solution, least = _blank(process), np.zeros(process.grid.size)
    for phase in reversed(range(process.phases)):
        least = _decide(process, solution, phase, process.costs[phase] + process.passage.ahead(least), None, 0.0)
        tick()
    return solution._replace(bound=float(process.start[0] @ least) + process.start_cost)


def _improved(process: Process, values: Array, before: Solution | None, slack: float) -> tuple[Solution, Array]:
    """The best decisions through one turn of the phases, if these values follow it; and the values before it."""
    solution = _blank(process)
    for phase in [0, *range(process.phases - 1, 0, -1)]:
        least = _decide(process, solution, phase, values, before and before.first[phase], slack)
        values = process.costs[phase - 1] + process.passage.ahead(least)
    return solution, values


def _first_values(process: Process) -> Array:
    """Under which failed units get their repairs, and nothing else is done."""
    orders = process.orders
    failed = process.grid.axes.states.offers["failed"][orders.offers]
    dearer_than_any_order = 2 * process.edge_costs.max(initial=0.0) + 1.0
    return np.asarray(np.bincount(orders.sources[failed], minlength=process.grid.size) * dearer_than_any_order)


def _in_long_run(process: Process, tick: Callable[[], None]) -> Solution:
    solution, _ = _improved(process, _first_values(process), None, 0.0)
    followed = Followed(process, solution.rule)
    if followed.stands_still:
        raise ModelError(TIME_STANDS_STILL)
    values, bound, idle = np.zeros(process.grid.size), -np.inf, 0
    for _ in range(_MOST_ROUNDS):
        values, noise = followed.values(values)
        better, earlier = _improved(process, values, solution, 4 * noise)
        rates, lower = _rates_and_bound(process, earlier - values)
        bound = max(bound, lower)
        followed = Followed(process, better.rule)
        if followed.stands_still:
            # Only rounding can make a loop of free work seem a gain. The rule stays, with the values just found for it.
            return solution._replace(values=better.values, bound=bound)
        upper = float(rates[followed.nodes].max())
        gap = (upper - lower) / (abs(upper) or 1.0)
        changed = (better.first != solution.first)[:, process.arrivals].any()
        idle += not changed or gap <= _NEARLY
        solution = better
        tick()
        if idle > _PATIENCE or gap <= _CLOSED:
            break
    return solution._replace(bound=bound)


def _rates_and_bound(process: Process, rises: Array) -> tuple[Array, float]:
    """(TW − W)/τ at each node in which time passes, and else −∞; and a cost rate that no rule can beat."""
    lengths = process.phases * process.passage.lengths
    lasting = process.usable & (lengths > 0)
    rates = np.divide(rises, lengths, out=np.full(len(rises), -np.inf), where=lasting)
    unsettled = min(rises[process.usable & ~lasting].min(initial=0.0), 0.0)
    return rates, float(rates[lasting].min() + unsettled * _LONGEST_MOMENT / lengths[lasting].min())
