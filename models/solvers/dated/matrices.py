"""A dated plant's chain as small matrices: its rates between dates, and its jump at each kind of moment.

The walk keeps the copies of a dated component apart, so that a date takes each once and in order. Once the steps of a
moment are multiplied together, states that differ only in the order of their copies behave alike, and are lumped.
That is ordinary lumpability: all states of a block have the same rewards, and the same weights into each block. The
blocks are found by splitting until that holds, for random values of the model's numbers and so for all.
"""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ... import limits
from ...causes import Account
from ...errors import NotExact
from ...layout import lay_out
from ...numbers import ONE, ZERO, Array, Flags, Indices, Numbers
from ...plant import Plant
from ...tables import WORK
from ..chains.chain import Chain
from ..chains.semimarkov import gather, markov_weights, through_instants
from ..chains.statespace import chain_of
from .clocks import Appointment, Step, appointments, require_markov, times_of_dates
from .moments import Steps
from .spells import DOWN, OF_ACCOUNTS, STARTS, STOPS, UP, Spells

#: Signatures of about one that differ by more than this are of different blocks.
_ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class DatedChain:
    """`dated` marks the edges that a date takes."""

    chain: Chain
    appointments: list[Appointment]
    dated: Flags

    @cached_property
    def lasting(self) -> Indices:
        return np.flatnonzero(~self.chain.instant)

    @cached_property
    def payers(self) -> Indices:
        return np.unique(self.chain.charges["account"])

    @cached_property
    def blamed(self) -> Indices:
        return np.unique(self.chain.blames["account"])

    @property
    def rewards(self) -> int:
        """Those of the accounts are first the costs of the `payers`, and then the downtime of the `blamed`."""
        return OF_ACCOUNTS + len(self.payers) + len(self.blamed)

    def accounts(self, rewards: Array) -> tuple[list[tuple[Account, Array]], list[tuple[Account, Array]]]:
        """The costs and the downtime among these rewards."""
        names = [self.chain.accounts[account] for account in (*self.payers, *self.blamed)]
        named = list(zip(names, rewards[OF_ACCOUNTS:], strict=False))
        return named[: len(self.payers)], named[len(self.payers) :]

    @cached_property
    def clock(self) -> Indices:
        """For each edge, a number that the outcomes of one clock in one state share."""
        return np.asarray(np.cumsum(self.chain.edges["leads"]) - 1)

    @cached_property
    def timed(self) -> Flags:
        """The edges that only steps take."""
        ends = [it.step.place for it in self.appointments if it.lags]
        return np.asarray(self.dated | np.isin(self.chain.edges["time"], ends))

    @cached_property
    def slots(self) -> list[int]:
        """The numbers that its matrices depend on."""
        chain = self.chain
        rates = [slot for time in np.unique(chain.edges["time"][~self.timed]) for slot in chain.times[time].slots]
        others = np.unique(np.append(chain.edges["probability"], chain.charges["slot"])).tolist()
        return sorted({ZERO, ONE, *rates, *others})

    def edges_of(self, step: Step) -> Flags:
        """Every state that lasts has each date, in the same order. Of the work that ends, the first unit's is taken."""
        chain = self.chain
        if step.clock != WORK:
            dates = sum(not it.lags for it in self.appointments)
            places = (np.cumsum(self.dated & chain.edges["leads"]) - 1) % dates
            return np.asarray(self.dated & (places == step.place))
        ending = np.flatnonzero(chain.edges["time"] == step.place)
        _, firsts = np.unique(chain.source[ending], return_index=True)
        return np.isin(self.clock, self.clock[ending[firsts]])


def dated_chain(plant: Plant, numbers: Numbers, until_stop: bool = False) -> DatedChain:
    require_markov(plant)
    if sum(numbers.first(part.count) * len(part.with_modes) for part in plant.components) > limits.DATED_UNITS:
        raise NotExact(f"it has more than the limit of {limits.DATED_UNITS} units for one chain with dates")
    sizes = tuple(int(numbers.first(slot)) for slot in plant.sizes)
    return _with_dates(chain_of(plant, numbers, until_stop=until_stop), plant, sizes)


@lru_cache(maxsize=64)
def _with_dates(chain: Chain, plant: Plant, sizes: tuple[int, ...]) -> DatedChain:
    layout = lay_out(plant, dict(zip(plant.sizes, sizes, strict=True)))
    if not (found := appointments(layout)):
        raise NotExact("none of its units with dates is present")
    return DatedChain(chain, found, np.isin(chain.edges["time"], times_of_dates(layout)))


class _Moves:
    """Sparse matrices from the states that last to the next that do. Further rows and columns add up the rewards."""

    def __init__(self, dated: DatedChain, numbers: Numbers) -> None:
        from scipy.sparse import csr_array

        self._dated, chain = dated, dated.chain
        chances = gather(numbers, chain.edges["probability"])[:, 0]
        weights = np.where(dated.timed, chances, markov_weights(chain, numbers)[0][:, 0])
        weights /= np.bincount(dated.clock, chances)[dated.clock]
        states = len(chain.up)
        self._size = states + dated.rewards
        self._kept = np.append(dated.lasting, np.arange(states, self._size))

        # An edge has an entry for its target, and one for each of its rewards.
        starting = np.flatnonzero(~chain.up[chain.source] & chain.up[chain.graph.target])
        payers = OF_ACCOUNTS + np.searchsorted(dated.payers, chain.charges["account"])
        entries: list[tuple[Any, ...]] = [
            (np.arange(len(weights)), chain.graph.target, 1.0),
            (chain.stopping, states + STOPS, 1.0),
            (starting, states + STARTS, 1.0),
            (chain.charges["at"], states + payers, gather(numbers, np.append(chain.charges["slot"], ZERO))[:-1, 0]),
        ]
        edges, columns, amounts = map(np.concatenate, zip(*(np.broadcast_arrays(*it) for it in entries), strict=True))
        self._entries = csr_array((weights[edges] * amounts, (edges, columns)), (len(weights), self._size))
        instant = np.append(chain.instant, np.zeros(dated.rewards, dtype=bool))
        self._onward = through_instants(self._of_edges(chain.instant[chain.source]), instant)[:, self._kept]
        self._steps: dict[Step, Any] = {}

    def _of_edges(self, edges: Flags) -> Any:
        from scipy.sparse import csr_array

        taken = np.flatnonzero(edges)
        sources = csr_array((np.ones(len(taken)), (self._dated.chain.source[taken], taken)), (self._size, len(edges)))
        return sources @ self._entries

    @property
    def start(self) -> Any:
        return self._onward[[0]]

    @cached_property
    def running(self) -> Any:
        """The rates between dates."""
        chain = self._dated.chain
        return self._of_edges(~self._dated.timed & ~chain.instant[chain.source])[self._kept] @ self._onward

    @cached_property
    def standing(self) -> Array:
        """The rewards of a unit of time in each state, apart from those of its moves."""
        dated, chain = self._dated, self._dated.chain
        rewards = np.zeros((len(chain.up), dated.rewards))
        rewards[:, UP] = chain.up
        rewards[:, DOWN] = ~chain.up
        blamed = OF_ACCOUNTS + len(dated.payers) + np.searchsorted(dated.blamed, chain.blames["account"])
        np.add.at(rewards, (chain.blames["at"], blamed), chain.blames["share"])
        return rewards[dated.lasting]

    def before(self, steps: Steps, values: Array) -> Array:
        """The expected values before these steps, from the values after them."""
        for step in reversed(steps):
            values = self._step(step) @ values
        return values

    def _step(self, step: Step) -> Any:
        from scipy.sparse import diags_array

        if step not in self._steps:
            edges = self._dated.edges_of(step)
            stays = np.ones(self._size)
            stays[self._dated.chain.source[edges]] = 0
            self._steps[step] = (self._of_edges(edges) + diags_array(stays)).tocsr()[self._kept] @ self._onward
        return self._steps[step]


def _numbers(slots: list[int], values: Array, length: int) -> Numbers:
    """Those that the matrices do not depend on are one."""
    columns = np.ones((length, 1))
    columns[slots, 0] = values
    return Numbers(list(columns), 1)


@lru_cache(maxsize=64)
def _blocks(dated: DatedChain, kinds: frozenset[Steps], slots: int) -> Indices:
    """For each state that lasts, its block."""
    random = np.random.default_rng(0)
    values = np.append([0.0, 1.0], random.uniform(0.5, 1.5, len(dated.slots) - 2))
    moves, states = _Moves(dated, _numbers(dated.slots, values, slots)), len(dated.lasting)
    leaving = moves.running[:states, :states].sum(axis=1)
    blocks, count = _ranked(moves.standing @ random.random(dated.rewards)), 0
    while count <= blocks.max():
        count = blocks.max() + 1
        if count > limits.LUMPED_STATES:
            raise NotExact(f"its chain has more than the limit of {limits.LUMPED_STATES} states between two dates")
        own = random.random(count)[blocks]
        values = np.append(own, random.random(dated.rewards))
        signature = own + random.random() * ((moves.running @ values)[:states] - leaving * own)
        for steps in sorted(kinds):
            signature += random.random() * moves.before(steps, values)[:states]
        blocks = np.unique(blocks * states + _ranked(signature), return_inverse=True)[1]
    return blocks


def _ranked(signatures: Array) -> Indices:
    order = np.argsort(signatures)
    places = np.empty(len(order), dtype=np.int64)
    places[order] = np.cumsum(np.diff(signatures[order], prepend=signatures.min()) > _ROUNDING)
    return places


@dataclass(frozen=True, eq=False)
class Matrices:
    """Of the lumped states. The `start` and each of the `jumps` have a column for each state, and then each reward."""

    start: Array
    spells: Spells
    jumps: dict[Steps, Array] = field(repr=False)


def matrices_of(dated: DatedChain, kinds: frozenset[Steps], numbers: Numbers) -> Matrices:
    """They do not depend on the dates, so a search over intervals makes them once."""
    return _matrices(dated, kinds, tuple(map(numbers.first, dated.slots)), len(numbers.columns))


@lru_cache(maxsize=32)
def _matrices(dated: DatedChain, kinds: frozenset[Steps], values: tuple[float, ...], slots: int) -> Matrices:
    blocks = _blocks(dated, kinds, slots)
    _, heads = np.unique(blocks, return_index=True)
    size = len(heads)
    lumping = np.eye(size + dated.rewards)[np.append(blocks, size + np.arange(dated.rewards))]
    moves = _Moves(dated, _numbers(dated.slots, np.array(values), slots))
    running = moves.running[heads] @ lumping
    start = (moves.start @ lumping)[0]
    start[size + STOPS] += not dated.chain.up[0]
    spells = Spells(running[:, :size], running[:, size:] + moves.standing[heads])
    return Matrices(start, spells, {steps: moves.before(steps, lumping)[heads] for steps in kinds})
