"""A Markov plant with shutdowns, through its chain at their dates.

Between two dates the plant is a Markov chain with the generator Q, inside a shutdown as outside. So a cycle of the
calendar has the transition matrix P = Π exp(Q·t)·J, over its spells of the lengths t and the jumps J that end them.
From the stationary vector of P follow the mean time in each state and the number of jumps from it.

Their ratio is then taken as the rate of that jump. The Markov chain with those rates balances every state's traffic at
the same shares of time, so its long run is the plant's, and is put down to accounts as that of any other chain.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...components import Component
from ...edits import with_components, without_shutdowns
from ...errors import NotExact, NotExactForSome
from ...numbers import ONE, Array, Flags, Numbers
from ...plant import Plant
from ..batches import joined, one_by_one
from ..chains import semimarkov
from ..chains.chain import Chain
from ..chains.graph import stationary_vector
from ..chains.statespace import chain_of
from ..chains.uniformisation import from_each_state
from ..outcome import NO, LongRun
from ..output.flow_tree import Leaf
from ..output.whole_flows import of_shares
from .dates import calendar_of

METHOD = "markov_renewal"
_BY_CHANCE = "chance decides which long run it has between its shutdowns"


class _Sort(NamedTuple):
    """A shutdown, with the names of the components that it works on this time."""

    shutdown: int
    work: frozenset[str]


class _Spell(NamedTuple):
    """It lasts this long, among the states of one `phase`, and then the clock of the time `ending` runs out."""

    phase: int
    length: float
    ending: int


#: The phase of the states outside any shutdown. Any other is the place of the time that ends it.
_RUNNING = -1


def long_run(plant: Plant, numbers: Numbers, detail: bool) -> LongRun:
    return joined(one_by_one(numbers, lambda one: _solved(plant, one, detail)[0]), numbers.size)


def flow(plant: Plant, numbers: Numbers, detail: bool) -> tuple[LongRun, Leaf]:
    each = ((np.array([row]), *_solved(plant, one, detail), one) for row, one in enumerate(numbers.pieces(1)))
    return of_shares(plant, each, numbers.size, detail)


def _solved(plant: Plant, numbers: Numbers, detail: bool) -> tuple[LongRun, Chain, Array]:
    """For one candidate, with its chain and the share of time in each state."""
    _require_markov(plant, numbers)
    cycle = list(_cycle(plant, numbers))
    sorts = tuple(dict.fromkeys(sort for sort, _ in cycle))
    if len(sorts) > limits.SHUTDOWN_SORTS or len(cycle) > limits.CYCLE_SHUTDOWNS:
        raise NotExactForSome("the work in its shutdowns takes too long to repeat")
    chain = chain_of(_with_sorts(plant, sorts), numbers)
    first_date = len(chain.times) - 2 * len(sorts)  # each sort has an interval and a length, after all other times
    spells = []
    for sort, runs in cycle:
        date = first_date + 2 * sorts.index(sort)
        if length := numbers.first(plant.shutdowns[sort.shutdown].takes.slots[0]):
            spells += [_Spell(_RUNNING, runs, date), _Spell(date + 1, length, date + 1)]
        else:
            spells.append(_Spell(_RUNNING, runs, date))
    weights, holding = semimarkov.markov_weights(chain, numbers)
    weights[:, 0] = _Spells(chain, weights[:, 0], first_date).with_rates_of_dates(spells)
    result, time = semimarkov.with_weights(chain, numbers, weights, holding, detail)
    if result.split.any():
        raise NotExactForSome(_BY_CHANCE)
    return replace(result, method=METHOD, rhythmic=~NO), chain, time


def _require_markov(plant: Plant, numbers: Numbers) -> None:
    if not plant.shutdowns:
        raise NotExact("it has no shutdowns")
    if not _is_markov(plant):
        raise NotExact("some of its times are neither exponential nor zero")
    if sum(numbers.first(component.count) > 0 for component in plant.components) > limits.SHUTDOWN_COMPONENTS:
        raise NotExactForSome("it has too many components for one chain")


@lru_cache(maxsize=64)
def _is_markov(plant: Plant) -> bool:
    """A shutdown's work takes no time of its own."""
    return all(time.memoryless for time in without_shutdowns(plant).survey.times)


def _cycle(plant: Plant, numbers: Numbers) -> Iterator[tuple[_Sort, float]]:
    """Each shutdown until the work repeats, with the running time before it."""
    calendar = calendar_of(plant, numbers)
    jobs = [
        (component.name, work.shutdown, int(numbers.first(work.nth)))
        for component in plant.components
        for work in component.shutdown_work
    ]
    runs = calendar.held[-1].runs
    for held in calendar.whole_cycle(nth for *_, nth in jobs)[1]:
        due = (name for name, shutdown, nth in jobs if shutdown == held.shutdown and held.number % nth == 0)
        yield _Sort(held.shutdown, frozenset(due)), runs
        runs = held.runs


@lru_cache(maxsize=64)
def _with_sorts(plant: Plant, sorts: tuple[_Sort, ...]) -> Plant:
    """Each sort is a shutdown of its own, so that no state need count them."""

    def with_work(part: Component) -> Component:
        own = {work.shutdown: work for work in part.shutdown_work}
        jobs = [
            replace(own[it.shutdown], shutdown=place, nth=ONE) for place, it in enumerate(sorts) if part.name in it.work
        ]
        return replace(part, shutdown_work=tuple(jobs))

    return with_components(replace(plant, shutdowns=tuple(plant.shutdowns[it.shutdown] for it in sorts)), with_work)


class _Spells:
    """A chain's moves between the states that last. Its times from `first_date` on are those of the calendar."""

    def __init__(self, chain: Chain, weights: Array, first_date: int) -> None:
        self._chain = chain
        self._time = chain.edges["time"]
        self._dated = (self._time >= first_date) & ~chain.instant[chain.source]
        self._weights = np.where(self._dated, 1.0, weights)
        phases = np.full(len(chain.up), _RUNNING)
        ends = self._dated & ((self._time - first_date) % 2 == 1)
        phases[chain.source[ends]] = self._time[ends]
        self._states = {it: np.flatnonzero((phases == it) & ~chain.instant) for it in np.unique(phases).tolist()}
        if max(map(len, self._states.values())) > limits.SPELL_STATES:
            raise NotExactForSome(
                f"its chain has more than the limit of {limits.SPELL_STATES} states between two dates"
            )
        self._onward = semimarkov.through_instants(self._matrix(chain.instant[chain.source]), chain.instant)

    def with_rates_of_dates(self, spells: list[_Spell]) -> Array:
        """The weight of each edge. In a state that the long run never sees, any rate serves."""
        following = [spell.phase for spell in (*spells[1:], spells[0])]
        solved = {key: self._spell(*key) for key in set(zip(spells, following, strict=True))}
        steps = [solved[key] for key in zip(spells, following, strict=True)]
        chances, split = stationary_vector(reduce(np.matmul, (at_end @ jump for at_end, _, jump in steps)))
        if split:
            raise NotExactForSome(_BY_CHANCE)
        time, jumps = np.zeros(len(self._chain.up)), np.zeros((len(self._chain.times), len(self._chain.up)))
        for spell, (at_end, spent, jump) in zip(spells, steps, strict=True):
            states = self._states[spell.phase]
            time[states] += chances @ spent
            jumps[spell.ending, states] += chances @ at_end
            chances = chances @ at_end @ jump
        source = self._chain.source
        rates = np.divide(jumps[self._time, source], time[source], out=np.ones(len(source)), where=time[source] > 0)
        return np.where(self._dated, rates, self._weights)

    def _spell(self, spell: _Spell, following: int) -> tuple[Array, Array, Array]:
        """From each of its states: the chance of each at its end, and the time in each. Then the jump that ends it."""
        rates = self._moves(~self._dated, spell.phase, spell.phase)
        (at_end,), (spent,) = from_each_state(rates, np.eye(len(rates)), np.array([spell.length]))
        return at_end, spent, self._moves(self._dated & (self._time == spell.ending), spell.phase, following)

    def _moves(self, edges: Flags, start: int, end: int) -> Array:
        """The weights of these edges from the states of one phase, to where they come to rest in another."""
        moves = self._matrix(edges)[self._states[start]] @ self._onward
        return np.asarray(moves[:, self._states[end]].toarray())

    def _matrix(self, edges: Flags) -> Any:
        from scipy.sparse import csr_array

        chain, size = self._chain, len(self._chain.up)
        return csr_array((self._weights[edges], (chain.source[edges], chain.graph.target[edges])), (size, size))
