"""How a Markov chain fares from its start: availability and cost up to a time, reliability, and time to first stop.

With generator Q and start p₀, the distribution is p(t) = p₀ exp(Qt). A reward r gives p(t)·r at a time, and ∫p·r dt
up to it. Discounting at the rate δ is the same as leaving the chain at that rate. Reliability is the same with every
stop leading to a state that is never left.
"""

from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import NotExact, NotExactForSome
from ...numbers import Array, Indices, Numbers, add_up, runs_of
from .chain import Chain
from .graph import Graph
from .semimarkov import embedded_chain, gather, markov_weights, rent_rates
from .uniformisation import propagate


class _Jumps(NamedTuple):
    """Moves between states that last. `stops` counts the stops on the way, which may take no time."""

    source: Indices
    target: Indices
    weight: Array
    cost: Array
    stops: Indices

    def where(self, rows: Indices) -> "_Jumps":
        return _Jumps._make(column[rows] for column in self)

    def merged(self) -> "_Jumps":
        """Those with the same ends and stops as one, at their mean cost."""
        keys, group = np.unique(np.stack([self.source, self.target, self.stops]), axis=1, return_inverse=True)
        weight, paid = (add_up(group.ravel(), it, keys.shape[1]) for it in (self.weight, self.weight * self.cost))
        cost = np.divide(paid, weight, out=np.zeros_like(paid), where=weight > 0)
        return _Jumps(keys[0], keys[1], weight, cost, keys[2])


def _rounds_of_retries(chain: Chain, weights: Array) -> int:
    """How many instant events in a row leave too small a chance of any more to count, from any state."""
    edges = np.flatnonzero(chain.instant[chain.source])
    source, target = chain.source[edges], chain.graph.target[edges]
    going_on = np.repeat(1.0 * chain.instant[:, None], weights.shape[1], axis=1)
    for rounds in range(limits.INSTANT_EVENTS):
        if going_on.max() < 1e-18:
            return rounds
        going_on = add_up(source, weights[edges] * going_on[target], len(chain.up))
    raise NotExactForSome("a repair that takes no time is tried too often before it succeeds (repairs.succeeds)")


def _jumps(chain: Chain, numbers: Numbers) -> tuple[_Jumps, _Jumps]:
    """The chain with its instant states bridged: the ways in at time zero, and all other moves."""
    if not chain.markov:
        raise NotExact("some of its times are neither exponential nor zero")
    weights, _ = markov_weights(chain, numbers)
    targets = chain.graph.target
    costs = add_up(chain.charges["at"], gather(numbers, chain.charges["slot"]), len(targets))
    starts = np.searchsorted(chain.source, np.arange(len(chain.up) + 1))
    stopping = (chain.up[chain.source] & ~chain.up[targets]).astype(np.int16)

    most_rounds = _rounds_of_retries(chain, weights) if chain.has_retries else len(chain.up)

    def bridged(jumps: _Jumps) -> _Jumps:
        done: list[_Jumps] = []
        while (pending := chain.instant[jumps.target]).any():
            done.append(jumps.where(~pending))
            jumps = jumps.where(pending & (len(done) <= most_rounds))
            if chain.has_retries:
                jumps = jumps.merged()
            # Each jump into an instant state fans out into one for each edge that leaves it.
            fans = starts[jumps.target + 1] - starts[jumps.target]
            if fans.sum() > 50_000_000:
                raise NotExact("too many instant events follow one another")
            rows, ways_out = runs_of(fans)
            jumps = jumps.where(rows)
            edges = starts[jumps.target] + ways_out
            stops = jumps.stops + stopping[edges]
            weight, cost = jumps.weight * weights[edges], jumps.cost + costs[edges]
            jumps = _Jumps(jumps.source, targets[edges], weight, cost, stops)
        jumps = _Jumps(*map(np.concatenate, zip(*done, jumps, strict=True)))
        return jumps.merged() if chain.has_retries else jumps

    first_state = np.zeros(1, dtype=np.int32)
    certain = np.ones((1, numbers.size))
    entry = _Jumps(first_state, first_state, certain, np.zeros_like(certain), (~chain.up[:1]).astype(np.int16))
    moves = _Jumps(chain.source, targets, weights, costs, stopping)
    return bridged(entry), bridged(moves.where(~chain.instant[chain.source]))


def course(chain: Chain, numbers: Numbers, times: Array, decay: Array) -> Array:
    """The columns of a `Course`, and then the rate of stops, as (column, time, candidate)."""
    entries, moves = _jumps(chain, numbers)
    states = len(chain.up)
    rewards = np.zeros((states, 4, numbers.size))
    rewards[:, 0] = chain.up[:, None]
    rewards[:, 1] = ~chain.up[:, None]
    rewards[:, 2] = add_up(chain.rents["at"], rent_rates(chain, numbers), states)
    rewards[:, 2] += add_up(moves.source, moves.weight * moves.cost, states)
    rewards[:, 3] = add_up(moves.source, moves.weight * moves.stops[:, None], states)
    at, until = _followed(chain, entries, moves, rewards, times, decay)
    up, down, _, stop_rate = at.swapaxes(0, 1) * np.exp(decay * times[:, None])
    time_up, time_down, work, stops = until.swapaxes(0, 1)
    work = work + (entries.weight * entries.cost).sum(axis=0)
    stops = stops + (entries.weight * entries.stops[:, None]).sum(axis=0)
    return np.array([up, down, work, stops, time_up, time_down, stop_rate])


def earned(chain: Chain, numbers: Numbers, rewards: Array, times: Array, decay: Array) -> tuple[Array, Array]:
    """Of `rewards`, which are (state, reward, candidate): their discounted means at the times, and totals to then."""
    return _followed(chain, *_jumps(chain, numbers), rewards, times, decay)


def _followed(
    chain: Chain, entries: _Jumps, moves: _Jumps, rewards: Array, times: Array, decay: Array
) -> tuple[Array, Array]:
    lasting, batch = ~chain.instant, entries.weight.shape[1]
    discounted = bool(decay.any())
    number: Indices = np.cumsum(lasting) - int(not discounted)  # what is discounted away goes to a state 0 of its own
    size = int(lasting.sum()) + discounted
    source, target, rates = number[moves.source], number[moves.target], moves.weight
    kept = np.zeros((size, rewards.shape[1], batch))
    kept[number[lasting]] = rewards[lasting]
    if discounted:
        source, target = np.append(source, np.arange(1, size)), np.append(target, np.zeros(size - 1, int))
        rates = np.vstack([rates, np.broadcast_to(decay, (size - 1, batch))])
    start = add_up(number[entries.target], entries.weight, size)
    return propagate(source, target, rates, start, kept, times, sink=discounted)


def _until_stop(chain: Chain, numbers: Numbers) -> tuple[Indices, Indices, Array, Array]:
    """The moves among up states, numbered from 1, with every stop leading to state 0; and the start."""
    entries, moves = _jumps(chain, numbers)
    running = chain.up & ~chain.instant
    number = np.cumsum(running)
    moves = moves.where(running[moves.source])
    start = add_up(np.where(entries.stops, 0, number[entries.target]), entries.weight, int(number[-1]) + 1)
    return number[moves.source], np.where(moves.stops, 0, number[moves.target]), moves.weight, start


def reliability(chain: Chain, numbers: Numbers, times: Array) -> Array:
    """The chance of no stop up to each time, as (time, candidate)."""
    source, target, rates, start = _until_stop(chain, numbers)
    rewards = np.ones((len(start), 1, numbers.size))
    rewards[0] = 0
    return propagate(source, target, rates, start, rewards, times, sink=True)[0][:, 0]


def time_to_stop(chain: Chain, numbers: Numbers) -> Array:
    """The mean time to the first stop, infinite if it may never come: the cycle of a chain that restarts at each."""
    if not chain.markov:
        return _semi_markov_time_to_stop(chain, numbers)
    source, target, rates, start = _until_stop(chain, numbers)
    entered = np.flatnonzero(start.any(axis=1))
    graph = Graph(len(start), np.concatenate([0 * entered, source]), np.concatenate([entered, target]))
    visits, _ = graph.visits(np.vstack([start[entered], rates]), np.ones_like(start))
    return np.asarray(visits[1:].sum(axis=0) / visits[0])


def _semi_markov_time_to_stop(chain: Chain, numbers: Numbers) -> Array:
    """Likewise, with every down state taken as one that lasts a unit of time and then leads to the start."""
    chances, sojourns = embedded_chain(chain, numbers)
    number = np.where(chain.up, np.cumsum(chain.up), 0)
    running = chain.up[chain.source]
    source, target = number[chain.source[running]], number[chain.graph.target[running]]
    graph = Graph(int(chain.up.sum()) + 1, np.append(0, source), np.append(number[0], target))
    once = np.ones((1, numbers.size))
    lengths = np.vstack([once, sojourns[chain.up]])
    visits, _ = graph.visits(np.vstack([once, chances[running]]), lengths)
    return np.asarray((visits * lengths)[1:].sum(axis=0) / visits[0])
