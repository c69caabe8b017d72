"""The flow of a part that is solved whole: from its time in each state of its chain, or in each of its stages."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from ... import limits
from ...causes import CAUSES, WORN, Account
from ...diagram import Diagram
from ...errors import NotExact
from ...numbers import Array, Indices, Numbers, columns_of, stack
from ...output import lack, stage_capacities
from ...plant import Plant
from ..batches import by_size, joined
from ..chains import semimarkov, transient
from ..chains.by_chain import pieces_for
from ..chains.chain import Chain, diagram_chain
from ..chains.statespace import chain_of
from ..inspected import markov_renewal
from ..outcome import LongRun
from . import flows
from .flow_tree import Blame, Leaf
from .flows import TRICKLE, Flow
from .state_flows import blame_states, flow_by_state

#: Some rows of a batch: their long run, their chain, their share of time in each state, and their numbers.
Shares = tuple[Indices, LongRun, Chain, Array, Numbers]


def _chains(form: Plant | Diagram, numbers: Numbers) -> Iterator[tuple[Indices, Chain, Numbers]]:
    """The batch in pieces that each have one chain."""
    if isinstance(form, Diagram):
        groups = [(np.arange(numbers.size), (diagram_chain(form)[0], numbers))]
    else:
        groups = by_size(form, numbers, lambda own: (chain_of(form, own), own))
    for rows, (chain, own) in groups:
        for inner, piece in pieces_for(chain, own):
            yield rows[inner], chain, piece


def _leaf(levels: Array, chances: Array, blame: Blame | None) -> Leaf:
    """From rows whose levels may repeat. `blame` takes the output lost in each of those rows."""
    keys, sums, places = flows.merged(levels[None], chances)
    if blame is None:
        return Leaf(Flow(keys[0], sums))
    shares = np.where(chances > 0, chances / sums[places[:, 0]], 0.0)
    return Leaf(Flow(keys[0], sums), lambda lost, demand: blame((lost[places[:, 0]] * shares).sum(axis=1), demand))


def of_chain(form: Plant | Diagram, numbers: Numbers, detail: bool) -> tuple[LongRun, Leaf]:
    """In the long run."""

    def solved() -> Iterator[Shares]:
        for rows, chain, own in _chains(form, numbers):
            result, time = semimarkov.long_run(chain, own, detail)
            yield rows, result, chain, time, own

    return of_shares(form, solved(), numbers.size, detail)


def of_shares(form: Plant | Diagram, pieces: Iterable[Shares], size: int, detail: bool) -> tuple[LongRun, Leaf]:
    results, leaves = [], []
    for rows, result, chain, time, own in pieces:
        blame = partial(blame_states, form, chain, own) if detail else None
        results.append((rows, result))
        leaves.append((rows, _leaf(flow_by_state(form, chain, own), time, blame)))
    if len(leaves) == 1:
        return results[0][1], leaves[0][1]
    flow = flows.joined_flows([(rows, leaf.flow) for rows, leaf in leaves], size)
    return joined(results, size), Leaf(flow)


def of_stages(plant: Plant, numbers: Numbers, detail: bool) -> tuple[LongRun, Leaf]:
    """In the long run, of a unit that is a Markov renewal process."""
    unit = plant.components[0]
    result, running = markov_renewal.by_stage(plant, numbers)
    outages = result.downtime or {}
    accounts = [*outages, *[(unit.name, CAUSES[WORN])] * len(running)]
    working = np.maximum(stack(stage_capacities(unit, numbers), numbers.size), TRICKLE)
    levels = flows.narrowed(flows.stacked([np.zeros((len(outages), 1)), working]))
    chances = stack([*outages.values(), *running], numbers.size)

    def blame(lost: Array, demand: float) -> dict[Account, float]:
        found = dict.fromkeys(accounts, 0.0)
        for account, amount in zip(accounts, lost.tolist(), strict=True):
            found[account] += amount
        return found

    return result, _leaf(levels, chances, blame if detail else None)


def of_one_level(result: LongRun, level: Array) -> Leaf:
    """Of a part that has this flow whenever it is up. What it loses while down is shared as its downtime is."""

    def blame(lost: Array, demand: float) -> dict[Account, float]:
        per_down = np.where(result.down > 0, lost[0] / result.down, 0.0)
        return {account: float((share * per_down).sum()) for account, share in (result.downtime or {}).items()}

    return Leaf(Flow.up_or_down(level, result.up, result.down), blame)


def chain_at(form: Plant | Diagram, numbers: Numbers, times: Array) -> Flow:
    """Of a Markov chain at these times. Its columns are each time with each candidate."""
    groups = []
    for rows, chain, own in _chains(form, numbers):
        by_state = flow_by_state(form, chain, own)
        keys, _, places = flows.merged(by_state[None], np.ones_like(by_state))
        levels = keys[0]
        if len(by_state) * len(levels) > limits.STATE_LEVELS:
            raise NotExact(f"its states times its levels of flow pass the limit of {limits.STATE_LEVELS:,}")
        is_at_level = places[:, None] == np.arange(len(levels))[:, None]
        chances, _ = transient.earned(chain, own, 1.0 * is_at_level, times, np.zeros(1))
        columns = (np.arange(len(times))[:, None] * numbers.size + rows).ravel()
        flow = Flow(flows.narrowed(np.tile(levels, len(times))), chances.swapaxes(0, 1).reshape(len(levels), -1))
        groups.append((columns, flow))
    return flows.joined_flows(groups, len(times) * numbers.size)


def chain_shortfall(form: Plant | Diagram, numbers: Numbers, demand: Array, times: Array, decay: Array) -> Array:
    """Of a whole plant that is a Markov chain: the discounted demand not met up to each time, as (time, candidate)."""
    found = np.empty((len(times), numbers.size))
    for rows, chain, own in _chains(form, numbers):
        lacking = lack(flow_by_state(form, chain, own), columns_of(demand, rows))
        _, until = transient.earned(chain, own, lacking[:, None], times, columns_of(decay, rows))
        found[:, rows] = until[:, 0]
    return found
