"""The point-based backup: the best plan for each of some beliefs, given the plans of the next review.

    Q(b, a) = c(b, a) + γ Σₒ P(o | b, a) · minₖ αₖ·bᵃᵒ

Every joint order a and every joint sight o is weighed. The next belief bᵃᵒ is a product of the units' own, of which
each has only a few. So with the units in two halves, and αₖ as a matrix over the states of the one and of the other,
all the αₖ·bᵃᵒ of a belief are the entries of L·αₖ·Rᵀ, where the rows of L and R are the halves' next beliefs.

For the plain backup on one joint belief, see the solver `PBVI` of AI-Toolbox.
"""

import math
from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..numbers import Array, Indices, slices
from .beliefs import Beliefs
from .plans import Layer, Mode, Plans, by_mode, modes_of, states_in
from .process import Process
from .units import Unit, product_of

#: The most numbers held for the beliefs that are weighed together, so that they stay in the processor's cache.
_IN_CACHE = 1 << 17
_MOST_CELLS = 1 << 22
#: Single precision is twice as fast, and is used above this many joint states.
_FEW_STATES = 64


class Outcomes(NamedTuple):
    """The pairs of an option and a sight that leave one unit in one mode. Their matrices cover only its states.

    Pairs that leave no doubt of the state lead to the same belief. `leaf` numbers the next beliefs that may differ.
    """

    option: Indices
    kernels: Array
    likelihood: Array
    leaf: Indices

    @classmethod
    def of(cls, unit: Unit, mode: int) -> "Outcomes":
        option, sight = np.nonzero(unit.kernels[: unit.offered].any(axis=(2, 3)) & (unit.mode_after == mode))
        states = unit.supports[mode]
        kernels = unit.kernels[option, sight][:, :, states]
        reached = kernels.any(axis=1)
        is_certain = reached.sum(axis=1) == 1
        only_state = reached @ np.arange(len(states))
        own_number = -1 - np.arange(len(option))
        _, leaf = np.unique(np.where(is_certain, only_state, own_number), return_inverse=True)
        return cls(option, kernels, unit.sights[option, :, sight][:, states], leaf)

    @property
    def leaves(self) -> int:
        return len(set(self.leaf.tolist()))


class _Ahead(NamedTuple):
    """Of one unit and mode. `beliefs` is (row, leaf, state), and their `chances` are (row, option, leaf)."""

    beliefs: NDArray[Any]
    chances: NDArray[Any]

    def transposed(self) -> "_Ahead":
        return _Ahead(self.beliefs.transpose(0, 2, 1), self.chances.transpose(0, 2, 1))


def _ahead(outcomes: Outcomes, chances: Array, options: int, dtype: Any) -> _Ahead:
    """A sight with no chance still needs a plan, so it gets the belief that would follow from knowing nothing."""
    weights = np.einsum("bs,jst->bjt", chances, outcomes.kernels)
    totals = weights.sum(axis=2)
    weights = np.where(totals[:, :, None] > 0, weights, outcomes.kernels.sum(axis=1))
    weights = weights[:, np.unique(outcomes.leaf, return_index=True)[1]]
    by_option = np.zeros((len(chances), options, outcomes.leaves))
    for option, leaf, total in zip(outcomes.option, outcomes.leaf, totals.T, strict=True):
        by_option[:, option, leaf] += total
    beliefs = weights / weights.sum(axis=2, keepdims=True)
    return _Ahead(_flushed(beliefs).astype(dtype), _flushed(by_option).astype(dtype))


def _flushed(chances: Array) -> Array:
    """Products of tiny chances would be subnormal numbers, with which a processor is very slow."""
    return np.where(chances < 1e-14, 0.0, chances)


def _kron(factors: Sequence[NDArray[Any]], rows: int, dtype: Any) -> NDArray[Any]:
    """The Kronecker product of matrices, for each row."""
    whole = np.ones((rows, 1, 1), dtype)
    for factor in reversed(factors):
        shape = np.multiply(whole.shape[1:], factor.shape[1:])
        whole = np.multiply(factor[:, :, None, :, None], whole[:, None, :, None, :], order="C").reshape(rows, *shape)
    return whole


class Backups:
    """`work` counts what has been done, in multiplications, with an allowance for each step of Python."""

    def __init__(self, process: Process, exact: bool = False) -> None:
        self.process, self.units = process, process.units
        self.dtype = np.float64 if exact or process.size <= _FEW_STATES else np.float32
        self.outcomes = [[Outcomes.of(unit, mode) for mode in range(unit.modes)] for unit in self.units]
        self.modes = modes_of(self.units)
        self.options = [unit.offered for unit in self.units]
        self.work = 0.0
        half = len(self.units) // 2
        self._halves = slice(half), slice(half, None)

    def _of(self, mode: Mode) -> list[Outcomes]:
        return [outcomes[own] for outcomes, own in zip(self.outcomes, mode, strict=True)]

    @cached_property
    def leaves(self) -> dict[Mode, int]:
        """Of the modes to which a rule's own orders can lead."""
        counts = {mode: math.prod(it.leaves for it in self._of(mode)) for mode in self.modes}
        return {mode: count for mode, count in counts.items() if count}

    @cached_property
    def _places(self) -> dict[Mode, Indices]:
        """Of each mode's states among all joint states."""
        every = np.arange(self.process.size).reshape(self.process.shape)
        supports = {mode: [it.supports[own] for it, own in zip(self.units, mode, strict=True)] for mode in self.modes}
        return {mode: every[np.ix_(*states)].ravel() for mode, states in supports.items()}

    def ending(self) -> Layer:
        """The plans after the last review, which cost nothing."""
        nothing = np.zeros((1, len(self.units)), dtype=np.int16)
        return {mode: Plans(np.zeros((1, states_in(self.units, mode)), self.dtype), nothing) for mode in self.modes}

    def layer(self, review: int, beliefs: Beliefs, later: Layer) -> Layer:
        """A plan for each belief."""
        widest = max(math.prod(self.options), self.process.size * 8, *self.leaves.values())
        pieces = slices(beliefs.size, _MOST_CELLS // widest)
        plans = Plans.chain([self._plans(review, beliefs.take(rows), later) for rows in pieces])
        return {
            mode: Plans(plans.costs[rows][:, self._places[mode]], plans.orders[rows])
            for mode, rows in by_mode(self.units, beliefs)
        }

    def _plans(self, review: int, beliefs: Beliefs, later: Layer) -> Plans:
        ahead = [
            [_ahead(it, chances, unit.offered, self.dtype) for it in outcomes]
            for unit, outcomes, chances in zip(self.units, self.outcomes, beliefs.chances, strict=True)
        ]
        costs = self._costs_now(review, beliefs) + self.process.discount * self._costs_later(ahead, later)
        orders = np.array(np.unravel_index(costs.argmin(axis=1), self.options))
        onward = np.zeros((beliefs.size, self.process.size), self.dtype)
        for mode in self.leaves:
            onward[:, self._places[mode]] += self._onward(mode, ahead, orders, later[mode])
        self.work += 1.2e7 * len(self.leaves) + 3e6 * len(self.units) + 600 * onward.size + 100 * costs.size
        return Plans(self._brought_back(review, onward, orders), orders.T.astype(np.int16))

    def _costs_now(self, review: int, beliefs: Beliefs) -> Array:
        """Until the next review, as (row, joint order). Infinite for orders that are not allowed."""
        prices, rows = self.process.prices_at(review), beliefs.size
        own = [
            np.where(unit.allowed[mode], work, np.inf)[:, : unit.offered]
            for unit, mode, work in zip(self.units, beliefs.modes(self.units), prices.work, strict=True)
        ]
        costs = reduce(lambda whole, part: (whole[:, :, None] + part[:, None]).reshape(rows, -1), own)
        costs[:, 1:] += prices.setup
        if (losses := self.process.until_next(review)).any():
            parts = zip(self.units, beliefs.chances, strict=True)
            after = [np.einsum("bs,ast->bat", chances, unit.effects[: unit.offered]) for unit, chances in parts]
            left, right = (_kron(after[half], rows, float) for half in self._halves)
            costs += (left @ losses.reshape(left.shape[2], -1) @ right.transpose(0, 2, 1)).reshape(rows, -1)
        return costs

    def _costs_later(self, ahead: list[list[_Ahead]], later: Layer) -> NDArray[Any]:
        """From the next review on, as (row, joint order). The matrices of the second half are held transposed."""
        rows = len(ahead[0][0].beliefs)
        first, second = self._halves
        lefts: dict[Mode, _Ahead] = {}
        rights: dict[Mode, _Ahead] = {}
        total = np.zeros((rows, math.prod(self.options)), self.dtype)
        for mode in self.leaves:
            parts = [unit[own] for unit, own in zip(ahead, mode, strict=True)]
            if mode[first] not in lefts:
                lefts[mode[first]] = self._together(parts[first], rows)
            if mode[second] not in rights:
                rights[mode[second]] = self._together([part.transposed() for part in parts[second]], rows)
            left, right = lefts[mode[first]], rights[mode[second]]
            least = self._least(left.beliefs, later[mode].costs, right.beliefs)
            total += (left.chances @ least @ right.chances).reshape(rows, -1)
        return total

    def _together(self, parts: list[_Ahead], rows: int) -> _Ahead:
        beliefs = _kron([part.beliefs for part in parts], rows, self.dtype)
        chances = _kron([part.chances for part in parts], rows, self.dtype)
        return _Ahead(beliefs, chances)

    def _least(self, left: NDArray[Any], costs: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
        """minₖ L·αₖ·Rᵀ for each row, given L and Rᵀ."""
        rows, lefts, left_states = left.shape
        _, right_states, rights = right.shape
        plans = len(costs)
        stacked = costs.reshape(plans, left_states, right_states).transpose(1, 0, 2).reshape(-1, right_states)
        least = np.empty((rows, lefts, rights), self.dtype)
        for part in slices(rows, _IN_CACHE // (plans * rights * max(lefts, left_states))):
            halfway = (stacked @ right[part]).reshape(-1, left_states, plans * rights)
            (left[part] @ halfway).reshape(-1, lefts, plans, rights).min(axis=2, out=least[part])
        self.work += rows * plans * (rights * (left_states * (right_states + lefts) + 12 * lefts) + 600 * lefts)
        self.work += 200 * least.size
        return least

    def _onward(self, mode: Mode, ahead: list[list[_Ahead]], orders: Indices, plans: Plans) -> NDArray[Any]:
        """Σₒ P(o | s′)·αₒ(s′) over the sights that lead to this mode, where αₒ is the cheapest plan after o."""
        rows, picks = np.arange(orders.shape[1]), list[Indices]()
        for outcomes, own in zip(self._of(mode), orders, strict=True):
            kept, pick = np.nonzero(own[rows, None] == outcomes.option)
            rows, picks = rows[kept], [*(earlier[kept] for earlier in picks), pick]
        total = np.zeros((orders.shape[1], plans.costs.shape[1]), self.dtype)
        parts = list(zip(ahead, mode, self._of(mode), picks, strict=True))
        for part in slices(len(rows), _MOST_CELLS // max(plans.costs.shape)):
            beliefs = product_of([unit[own].beliefs[rows[part], it.leaf[pick[part]]] for unit, own, it, pick in parts])
            likelihood = product_of([it.likelihood[pick[part]].astype(self.dtype) for _, _, it, pick in parts])
            weighed = likelihood * plans.costs[(beliefs @ plans.costs.T).argmin(axis=1)]
            count = len(weighed)
            sums = csr_array((np.ones(count, self.dtype), (rows[part], np.arange(count))), shape=(len(total), count))
            total += sums @ weighed
        self.work += len(rows) * (plans.costs.shape[1] * (len(plans.costs) + 150) + 4000)
        return total

    def _brought_back(self, review: int, onward: NDArray[Any], orders: Indices) -> NDArray[Any]:
        """The costs of the plans from this review on, given those from the next."""
        process, prices, rows = self.process, self.process.prices_at(review), len(onward)
        costs = onward.T
        for unit in self.units:
            costs = costs.reshape(unit.size, -1).T @ unit.wear.T.astype(self.dtype)
        costs = process.discount * costs.reshape(rows, -1) + process.until_next(review).ravel().astype(self.dtype)
        for unit, own in zip(self.units, orders, strict=True):
            effects = unit.effects[own].astype(self.dtype)
            costs = costs.reshape(rows, unit.size, -1).transpose(0, 2, 1) @ effects.transpose(0, 2, 1)
        work = np.sum([price[own] for price, own in zip(prices.work, orders, strict=True)], axis=0)
        work += prices.setup * orders.any(axis=0)
        costs = costs.reshape(rows, -1)
        costs += work[:, None].astype(self.dtype)
        costs += (prices.penalty * process.down.ravel()).astype(self.dtype)
        return np.asarray(costs)
