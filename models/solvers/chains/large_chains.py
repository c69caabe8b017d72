"""The stationary vector of one large irreducible chain, with a bound on its error, or no vector at all."""

import math

import numpy as np

from ...errors import SolverError
from ...numbers import Array, Flags, Indices
from .elimination import Band, reduced, restored
from .error_bound import error_bound
from .jumps import NEGLIGIBLE, Jumps
from .multilevel import SETTLED, by_cycles, by_sweeps

#: The largest bound on a probability's relative error that is accepted, and one that ends an iteration early.
#: A bound sums over all states, so the true error is some thousands of times smaller.
_ACCEPTED, _AIM = 1e-6, 1e-8
#: A chain of this many states needs no more reducing.
_SMALL = 200
#: The largest band to eliminate: some seconds of work, and a gigabyte.
_MOST_WORK, _MOST_ENTRIES = 1.5e10, 1.25e8
#: Iteration ends after so many cycles, or so many in a row that fail to halve the change.
_MOST_CYCLES, _PATIENCE = 400, 20
#: The most jumps that the chain may make among negligible states before it leaves them.
_LONGEST_STAY = 1e100


def stationary(size: int, source: Indices, target: Indices, weights: Array) -> Array:
    """Raises `SolverError` unless every entry that is not negligible is proven accurate."""
    jumps, leaving = Jumps.of(size, source, target, weights)
    traffic, bound = _solved(jumps)
    rare = traffic < NEGLIGIBLE
    if bound <= _ACCEPTED and rare.any() and not _drains(jumps, rare):
        bound = math.inf
    if not bound <= _ACCEPTED:
        raise SolverError(
            f"the chain of {size:,} states did not converge to a proven error of {_ACCEPTED:g}, because groups of its "
            "states exchange too seldom. Leave out or raise its very slowest rates, or merge states"
        )
    x = np.where(rare, 0.0, traffic) / leaving
    return np.asarray(x / x.sum())


def _solved(jumps: Jumps) -> tuple[Array, float]:
    core, rounds = reduced(jumps, _SMALL)
    traffic, bound = _of_core(core)
    if not rounds:
        return traffic, bound
    traffic = restored(traffic, rounds)
    return traffic, error_bound(jumps, traffic)


def _drains(jumps: Jumps, rare: Flags) -> bool:
    """Whether the chain soon leaves the states that seem negligible, so that no likely ones can hide beyond them.

    All the other states become state 0, which leads to every rare one alike. Its traffic is then one over the mean
    number of jumps that leaving takes.
    """
    count, number, inside = int(rare.sum()), np.cumsum(rare) * rare, rare[jumps.source]
    source = np.concatenate([number[jumps.source[inside]], np.zeros(count, int)])
    target = np.concatenate([number[jumps.target[inside]], np.arange(1, count + 1)])
    weights = np.concatenate([jumps.chance[inside], np.ones(count)])
    traffic, bound = _solved(Jumps.of(count + 1, source, target, weights)[0])
    return bool(bound < 0.5 and traffic[0] > 1 / _LONGEST_STAY)


def _of_core(core: Jumps) -> tuple[Array, float]:
    """By the quickest method that suits it: sweeps, elimination within a band, or multilevel cycles."""
    if core.size == 1:
        return np.ones(1), 0.0
    traffic, settled = by_sweeps(core)
    if settled and (bound := error_bound(core, traffic)) <= _ACCEPTED:
        return traffic, bound
    band = Band.of(core.size, core.source, core.target)
    if band.work > _MOST_WORK or band.entries > _MOST_ENTRIES:
        return _by_cycles(core, traffic)
    traffic = band.traffic(core)
    return traffic, error_bound(core, traffic)


def _by_cycles(jumps: Jumps, traffic: Array) -> tuple[Array, float]:
    least, idle = math.inf, 0
    for count, (found, change) in enumerate(by_cycles(jumps, traffic)):
        idle += 1
        if change < least / 2:
            least, idle = change, 0
        last = change <= SETTLED or idle > _PATIENCE or count == _MOST_CYCLES
        if last or (change < 1e-12 and count % 3 == 0):
            bound = error_bound(jumps, found)
            if last or bound <= _AIM or (bound <= _ACCEPTED and idle > 2):
                return found, bound
    raise AssertionError
