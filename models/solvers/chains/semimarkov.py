"""The long run of a semi-Markov chain, in two stages: the race in each state, then the chain of the jumps.

With s the stationary distribution of the embedded chain and T the mean sojourns, the share of time in state i is
sᵢTᵢ / Σ sⱼTⱼ (Kumar, Kumar, Singh and Soni, Eksploatacja i Niezawodnosc 23 (2021) 195-208, equation 2).
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, reduce
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...causes import Account
from ...errors import NotExact
from ...numbers import ONE, Array, Flags, Indices, Numbers, Slot, add_up, stack
from ...spares import FLOWS, SHELVED
from ...values import INSTANT, Time
from ..outcome import NO, LongRun, add_to
from .chain import Chain
from .clock import Clock
from .competing_risks import race
from .setup_cost import setup_charges


class Competitor(NamedTuple):
    time: Time
    copies: int
    rank: int


class Races(NamedTuple):
    """The distinct races of a chain; each state's race; and each edge's row among all their competitors.

    `slots` are the distinct probabilities of outcomes, and `slot_of_edge` is each edge's place among them.
    """

    fields: list[tuple[Competitor, ...]]
    of_state: Indices
    of_edge: Indices
    slots: list[Slot]
    slot_of_edge: Indices


def long_run(chain: Chain, numbers: Numbers, detail: bool) -> tuple[LongRun, Array]:
    """With the share of time in each state, as (state, candidate)."""
    weights, holding = markov_weights(chain, numbers) if chain.markov else embedded_chain(chain, numbers)
    return with_weights(chain, numbers, weights, holding, detail)


def with_weights(chain: Chain, numbers: Numbers, weights: Array, holding: Array, detail: bool) -> tuple[LongRun, Array]:
    """The same, from each edge's rate or probability and each state's holding time."""
    visits, split = chain.graph.visits(weights, holding)
    time = visits * holding

    def traffic(edges: Indices) -> Array:
        return visits[chain.source[edges]] * weights[edges]

    result = accounted(chain, numbers, time, traffic, detail)
    if chain.markov:
        return replace(result, method="markov", split=split), time
    rhythmic = split | _only_fixed_times(chain, traffic)
    if rhythmic.any():
        rhythmic &= (result.stops > 0) | setup_charges(chain).any()
    return replace(result, method="semi_markov", rhythmic=rhythmic, split=split), time


def _only_fixed_times(chain: Chain, traffic: Callable[[Indices], Array]) -> Flags:
    """Whether no edge with a random time is taken in the long run. One such edge usually settles it."""
    edges = _random(chain)
    if len(edges) and traffic(edges[:1]).all():
        return NO
    return np.asarray((traffic(edges) == 0).all(axis=0))


def accounted(
    chain: Chain, numbers: Numbers, time: Array, traffic: Callable[[Indices], Array], detail: bool
) -> LongRun:
    """From the share of time in each state, and how often any edges are taken. It names no method."""
    blames = chain.blames
    downtime = None
    if detail:
        shares = time[blames["at"]] * blames["share"][:, None]
        downtime = _by_account(chain, blames["account"], shares)
    return LongRun(
        method="",
        up=time[chain.up].sum(axis=0),
        down=time[~chain.up].sum(axis=0),
        stops=traffic(chain.stopping).sum(axis=0),
        work=_work(chain, numbers, time, traffic),
        downtime=downtime,
        rhythmic=NO,
        split=NO,
        spares=flows_of_spares(chain, traffic(chain.tallies["at"]), time) if chain.stores else {},
    )


def _work(chain: Chain, numbers: Numbers, time: Array, traffic: Callable[[Indices], Array]) -> dict[Account, Array]:
    """What each account spends per unit of time."""
    charges, rents = chain.charges, chain.rents
    spent = []
    if len(charges):
        spent.append(traffic(charges["at"]) * gather(numbers, charges["slot"]))
    if len(rents):
        spent.append(time[rents["at"]] * rent_rates(chain, numbers))
    if not spent:
        return {}
    return _by_account(chain, np.concatenate([charges["account"], rents["account"]]), np.vstack(spent))


def rent_rates(chain: Chain, numbers: Numbers) -> Array:
    """What each rent costs per unit of time, as (rent, candidate)."""
    return np.asarray(gather(numbers, chain.rents["slot"]) * chain.rents["units"][:, None])


def flows_of_spares(chain: Chain, traffic: Array, time: Array) -> dict[Account, Array]:
    """From how often the edge of each tally is taken, and the share of time in each state."""
    if not chain.stores:
        return {}
    tallies, rents = chain.tallies, chain.rents
    places = np.concatenate([tallies["store"] * len(FLOWS) + tallies["flow"], rents["store"] * len(FLOWS) + SHELVED])
    amounts = np.vstack([traffic * tallies["count"][:, None], time[rents["at"]] * rents["units"][:, None]])
    names = list(product(chain.stores, FLOWS))
    return dict(zip(names, add_up(places, amounts, len(names)), strict=True))


def _by_account(chain: Chain, used: Indices, amounts: Array) -> dict[Account, Array]:
    """Sums the amounts by the account that each has `used`. Several of a chain's accounts may have one name."""
    sums = add_up(used, amounts, len(chain.accounts))
    found: dict[Account, Array] = {}
    for account in np.flatnonzero(np.bincount(used)):
        add_to(found, {chain.accounts[account]: sums[account]})
    return found


@lru_cache(maxsize=64)
def _random(chain: Chain) -> Indices:
    """The edges whose time is not fixed."""
    return np.flatnonzero(np.array([not time.fixed for time in chain.times])[chain.edges["time"]])


def gather(numbers: Numbers, slots: Indices) -> Array:
    """The values of many slots, few of them distinct, as (entry, candidate)."""
    present = np.bincount(slots) > 0
    return np.asarray(numbers.table(np.flatnonzero(present).tolist())[(np.cumsum(present) - 1)[slots]])


def markov_weights(chain: Chain, numbers: Numbers) -> tuple[Array, Array]:
    """Each edge's rate (out of an instant state, its probability), and each state's holding time per unit of rate."""
    edges = chain.edges
    rates = stack([numbers[ONE] if it == INSTANT else it.values(numbers)[0] for it in chain.times], numbers.size)
    weights = rates[edges["time"]]
    weights *= edges["copies"][:, None]
    if not edges["leads"].all():
        weights *= gather(numbers, edges["probability"])
    return weights, np.repeat((~chain.instant).astype(float)[:, None], numbers.size, axis=1)


def through_instants(moves: Any, instant: Flags) -> Any:
    """From the sparse moves of the instant states: for each state, the chance of each that is the next to last."""
    from scipy.sparse import diags_array

    onward = (moves + diags_array(1.0 * ~instant)).tocsr()
    while instant[onward.nonzero()[1]].any():
        onward = onward @ onward
    return onward


@lru_cache(maxsize=64)
def races_of(chain: Chain) -> Races:
    leads = chain.edges[chain.edges["leads"]]
    bounds = np.searchsorted(chain.source[chain.edges["leads"]], np.arange(len(chain.up) + 1)).tolist()
    competitors = [
        Competitor(chain.times[time], copies, rank) for _, time, _, copies, rank, _ in leads[:5_000_000].tolist()
    ]
    known: dict[tuple[Competitor, ...], tuple[int, int]] = {}
    of_state = []
    of_lead: list[int] = []
    rows = 0
    for start, end in pairwise(bounds):
        field = tuple(competitors[start:end])
        if field not in known:
            known[field] = (len(known), rows)
            rows += len(field)
        if len(known) > limits.RACES or end > len(competitors):
            raise NotExact(f"its states have more than the limit of {limits.RACES:,} different sets of competing times")
        number, first_row = known[field]
        of_state.append(number)
        of_lead += range(first_row, first_row + len(field))
    of_edge = np.array(of_lead)[np.cumsum(chain.edges["leads"]) - 1]
    slots, slot_of_edge = np.unique(chain.edges["probability"], return_inverse=True)
    return Races(list(known), np.array(of_state), of_edge, slots.tolist(), slot_of_edge)


def embedded_chain(chain: Chain, numbers: Numbers) -> tuple[Array, Array]:
    """Each edge's probability, and each state's mean sojourn."""
    races = races_of(chain)
    wins: list[Array] = []
    means = []
    for field in races.fields:
        chances, mean = _run(field, numbers)
        wins += chances
        means.append(mean)
    probabilities = [numbers[slot] for slot in races.slots]
    weights = stack(wins, numbers.size)[races.of_edge]
    weights *= stack(probabilities, max(map(len, probabilities), default=1))[races.slot_of_edge]
    return weights, stack(means, numbers.size)[races.of_state]


def _run(field: tuple[Competitor, ...], numbers: Numbers) -> tuple[list[Array], Array]:
    """Each competitor's chance of winning, and the mean time to the first."""
    if not field:  # a state that is never left, for which any sojourn serves
        return [], numbers[ONE]
    if len(field) == 1 and field[0].copies == 1:
        return [numbers[ONE]], field[0].time.mean(numbers)
    clocks = clocks_of(field, numbers)
    deadline, shares = shares_of_deadline(field, numbers)
    result = race(list(clocks.values()), deadline)
    chances = {i: clock.weighted(wins) for (i, clock), wins in zip(clocks.items(), result.wins, strict=True)}
    chances |= {i: result.lasts * share for i, share in shares.items()}
    return [chances[i] for i in range(len(field))], result.mean


def clocks_of(field: tuple[Competitor, ...], numbers: Numbers) -> dict[int, Clock]:
    """The random times of a race, by their places in it."""
    return {
        i: Clock(competitor.time.family, competitor.time.values(numbers), np.array([float(competitor.copies)]))
        for i, competitor in enumerate(field)
        if not competitor.time.fixed
    }


def shares_of_deadline(field: tuple[Competitor, ...], numbers: Numbers) -> tuple[Array, dict[int, Array]]:
    """The shortest fixed time of a race, and each fixed time's share of the chance of reaching it.

    Of those that end at the deadline, the ones of the lowest rank share it.
    """
    fixed = {i: numbers[competitor.time.slots[0]] for i, competitor in enumerate(field) if competitor.time.fixed}
    deadline = reduce(np.minimum, fixed.values()) if fixed else np.full(1, np.inf)
    if len(fixed) < 2:
        return deadline, dict.fromkeys(fixed, numbers[ONE])
    tied: dict[int, Flags] = {i: length == deadline for i, length in fixed.items()}
    first = np.full(1, np.inf)
    for i in fixed:
        first = np.where(tied[i], np.minimum(first, field[i].rank), first)
    votes = {i: (tied[i] & (first == field[i].rank)) * field[i].copies for i in fixed}
    return deadline, {i: vote / sum(votes.values()) for i, vote in votes.items()}
