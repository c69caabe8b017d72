"""Separable problems: pick one option from each group, under limits on what they use together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .pareto import nondominated
from .problem import Floats, Indices

_WIDTHS = (128, 1024, 8192, 65_536)
_PAIRS_PER_STATE = 32
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Allocation:
    """The index of the option picked in each group, their total value, and whether no better pick exists."""

    choice: tuple[int, ...]
    value: float
    proven: bool


@dataclass(frozen=True)
class _Group:
    options: Indices
    values: Floats
    usage: Floats

    def only(self, which: Indices) -> "_Group":
        return _Group(self.options[which], self.values[which], self.usage[which])


def allocate(values: Sequence[ArrayLike], usage: Sequence[ArrayLike], limits: ArrayLike) -> Allocation | None:
    """Minimise the sum of `values[g][choice[g]]` with the sum of `usage[g][choice[g]]` within `limits`.

    An infinite value forbids an option. Sums may pass a limit by rounding (1e-12 relative), so 0.1 + 0.2 fits in
    0.3. Returns None if nothing fits.

    Dynamic programming over the groups, with the usage so far as its state. A state is dropped when its Lagrangian
    bound cannot beat the best pick known. The multipliers come from the linear relaxation, but any multipliers
    give a valid bound, so solver tolerances affect only the speed. Each pass keeps a limited number of states and
    is a proof if it never had more; if the widest pass still had, the answer has `proven` false, or is a
    ValueError when no pick was found.
    """
    room = np.atleast_1d(np.asarray(limits, dtype=float))
    if np.isnan(room).any():
        raise ValueError(f"limits must be numbers, got {room.tolist()}")
    if len(values) != len(usage):
        raise ValueError(f"values and usage need the same number of groups, got {len(values)} and {len(usage)}")
    binding = room < np.inf
    groups = [_group(*pair, binding) for pair in zip(values, usage, strict=True)]
    room = room[binding]
    if not groups:
        return Allocation((), 0.0, True) if (room >= 0).all() else None
    if not all(len(group.options) for group in groups) or np.isinf(room).any():
        return None
    room = room + _ROUNDING * (np.abs(room) + sum(np.abs(group.usage).min(axis=0) for group in groups))
    best = None
    for width in _WIDTHS:
        ceiling = np.inf if best is None else best.value
        groups = _promising(groups, ceiling)
        prices = _prices(groups, room)
        found, complete = (None, True) if prices is None else _sweep(groups, room, prices, ceiling, width)
        if found is not None and found.value < ceiling:
            best = found
        if complete:
            return best and Allocation(best.choice, best.value, True)
    if best is None:
        raise ValueError(f"no allocation was found or ruled out within {_WIDTHS[-1]:,} partial allocations")
    return best


def _group(values: ArrayLike, usage: ArrayLike, binding: ArrayLike) -> _Group:
    """The allowed options that no other option matches or beats in value and in every usage."""
    value = np.asarray(values, dtype=float)
    use = np.asarray(usage, dtype=float)
    mask = np.asarray(binding)
    if value.ndim != 1 or use.shape != (len(value), len(mask)):
        raise ValueError(f"usage needs a row per value and a column per limit, got {use.shape} for {value.shape}")
    use = use[:, mask]
    allowed = np.flatnonzero(np.isfinite(value) & np.isfinite(use).all(axis=1))
    group = _Group(allowed, value[allowed], use[allowed])
    return group.only(nondominated(np.column_stack([group.values, group.usage])))


def _promising(groups: list[_Group], ceiling: float) -> list[_Group]:
    """Without the options that pass `ceiling` even beside the best of every other group."""
    least = np.array([group.values.min() for group in groups])
    gap = ceiling - least.sum() + _ROUNDING * (abs(ceiling) + np.abs(least).sum())
    return [group.only(np.flatnonzero(group.values - group.values.min() <= gap)) for group in groups]


def _prices(groups: list[_Group], room: Floats) -> Floats | None:
    """The dual value of each limit in the linear relaxation; None if even that is infeasible."""
    from scipy.optimize import linprog
    from scipy.sparse import csr_array

    values = np.concatenate([group.values - group.values.min() for group in groups])
    usage = np.concatenate([group.usage for group in groups])
    if not len(room) or not values.any():
        return np.zeros(len(room))
    size = np.maximum(np.maximum(np.abs(usage).max(axis=0), np.abs(room)), 1e-300)
    owner = np.repeat(np.arange(len(groups)), [len(group.values) for group in groups])
    picks = csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))
    scale = float(values.max())
    prices = np.zeros(len(room))
    # Values may span many decades, so solve again at the scale of the last optimum until the two agree.
    for _ in range(6):
        costs = np.minimum(values / scale, 1e4)
        result = linprog(costs, A_ub=(usage / size).T, b_ub=room / size + 1e-6, A_eq=picks, b_eq=np.ones(len(groups)))
        if result.status != 0:
            return None if result.status == 2 else prices
        prices = np.maximum(-result.ineqlin.marginals, 0.0) * scale / size
        if not 0 < result.fun < 1e-3:
            break
        scale *= result.fun
    return prices


def _sweep(
    groups: list[_Group], room: Floats, prices: Floats, ceiling: float, width: int
) -> tuple[Allocation | None, bool]:
    """One pass that keeps the `width` states of least bound; also whether no state that could win was dropped."""
    priced = [group.values + group.usage @ prices for group in groups]
    least = np.array([cost.min() for cost in priced])
    slack = _ROUNDING * (np.abs(least).sum() + np.abs(room) @ prices)
    needed = np.cumsum([np.zeros(len(room))] + [group.usage.min(axis=0) for group in groups[:0:-1]], axis=0)[::-1]
    value = np.zeros(1)
    used = np.zeros((1, len(room)))
    bound = np.array([least.sum() - room @ prices - slack])
    trail = []
    dropped = np.inf
    for group, cost, later in zip(groups, priced, needed, strict=True):
        extra = cost - cost.min()
        state = option = np.empty(0, dtype=np.intp)
        first = 0
        # States come in order of bound, so later blocks can afford fewer options.
        while first < len(value) and len(live := np.flatnonzero(bound[first] + extra <= min(ceiling, dropped))):
            block = slice(first, first + _PAIRS_PER_STATE * width // len(live) + 1)
            i, j = np.nonzero(bound[block, None] + extra[live] <= min(ceiling, dropped))
            i = i + first
            j = live[j]
            first = block.stop
            fits = (used[i] + group.usage[j] <= room - later).all(axis=1)
            state, option = np.append(state, i[fits]), np.append(option, j[fits])
            kept = _undominated(value[state] + group.values[option], used[state] + group.usage[option])
            bounds = bound[state[kept]] + extra[option[kept]]
            order = np.argsort(bounds, kind="stable")
            if len(order) > width:
                dropped = min(dropped, bounds[order[width]])
            state, option = state[kept[order[:width]]], option[kept[order[:width]]]
        if not len(state):
            return None, dropped >= ceiling
        value, used = value[state] + group.values[option], used[state] + group.usage[option]
        bound = bound[state] + extra[option]
        trail.append((state, group.options[option]))
    place = int(np.argmin(value))
    choice = []
    for state, options in reversed(trail):
        choice.append(int(options[place]))
        place = int(state[place])
    best = float(value.min())
    return Allocation(tuple(choice[::-1]), best, False), bool(dropped >= min(best, ceiling))


def _undominated(value: Floats, used: Floats) -> Indices:
    """The states worth extending: with one limit the Pareto front, with more the best of each distinct usage."""
    if used.shape[1] <= 1:
        return nondominated(np.column_stack([value, used]))
    order = np.lexsort((value, *used.T))
    return order[np.diff(used[order], axis=0, prepend=np.nan).any(axis=1)]
