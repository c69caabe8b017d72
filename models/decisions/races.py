"""Which event comes first within one step of time, from each node, and when.

With S the chance that nothing has happened by the time t, and hᵢ the hazard of the clock i, that clock wins with the
chance ∫ hᵢ S dt, and the node lasts for ∫ S dt. A fixed time wins with whatever chance is left when it is reached.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..numbers import Array, Flags, Indices
from ..solvers.quadrature import nodes_between
from .axes import Timer
from .events import Chance
from .passage import panels

#: The rival that stands for all constant rates. The others are the places of the timers.
CONSTANT = -1
_ORDER = 4


class Wins(NamedTuple):
    """From each of the `nodes`, the chance that the `rival` is first, and the mean time at which it then is."""

    rival: int
    nodes: Indices
    chances: Array
    times: Array


class Race(NamedTuple):
    """From each node: the mean time that it lasts within the step, and the chance that it lasts all of it."""

    wins: list[Wins]
    lasts: Array
    outlasts: Array


class _Random(NamedTuple):
    rival: int
    timer: Timer
    nodes: Indices
    ages: Array
    places: Indices

    def hazards(self, time: float) -> tuple[Array, Array]:
        """The hazard that has built up since the step began, and its rate."""
        law = self.timer.law
        cumulative, rate = law.hazards(self.ages + time)
        return (cumulative - law.hazards(self.ages)[0])[self.places], rate[self.places]


def race(chance: Chance, step: float, finely: Flags) -> Race:
    """From the nodes that are followed `finely`, a rival has wins for each panel of the step, not one for them all."""
    size = chance.grid.size
    deadlines, winners = _deadlines(chance, step)
    randoms = list(_randoms(chance))
    fixed = np.unique(deadlines[deadlines < step]).tolist()
    ends = panels(step, (it.timer.law for it in randoms), float(chance.leaving.max()), fixed)
    rivals = [(CONSTANT, np.arange(size)), *((it.rival, it.nodes) for it in randoms)]
    sums = [np.zeros((2, len(nodes))) for _, nodes in rivals]
    wins: list[Wins] = []
    lasts, alive, before = np.zeros(size), chance.lasting.astype(float), np.zeros(size)
    for end, times, weights in zip(ends[1:], *nodes_between(ends, _ORDER), strict=True):
        stay, moments = _within_panel(chance, randoms, before, times, weights)
        after = _hazards(chance, randoms, end)[0]
        ending = -alive * np.expm1(before - after)
        total = np.zeros(size)
        for (_, nodes), moment in zip(rivals, moments, strict=True):
            total[nodes] += moment[0]
        scale = ending / np.where(total > 0, total, 1.0)
        for (rival, nodes), moment, summed in zip(rivals, moments, sums, strict=True):
            moment *= scale[nodes]
            wins.append(_wins(rival, nodes, moment * finely[nodes]))
            summed += moment * ~finely[nodes]
        lasts += np.where(total > 0, scale, alive) * stay
        alive = alive * np.exp(before - after) if total.all() else np.where(total > 0, alive - ending, alive)
        reached = np.flatnonzero((deadlines <= end * (1 + 1e-8)) & (alive > 0))
        for rival in np.unique(winners[reached]).tolist():
            nodes = reached[winners[reached] == rival]
            wins.append(Wins(rival, nodes, alive[nodes], deadlines[nodes]))
        alive[reached], before = 0.0, after
    wins += [_wins(rival, nodes, summed) for (rival, nodes), summed in zip(rivals, sums, strict=True)]
    return Race([it for it in wins if len(it.nodes)], lasts, alive)


def _wins(rival: int, nodes: Indices, moments: Array) -> Wins:
    some = np.flatnonzero(moments[0] > 1e-18)
    return Wins(rival, nodes[some], moments[0, some], moments[1, some] / moments[0, some])


def _within_panel(
    chance: Chance, randoms: list[_Random], before: Array, times: Array, weights: Array
) -> tuple[Array, list[Array]]:
    """Given that nothing happened before it: ∫ S dt, and for each rival ∫ hᵢ S dt and ∫ t hᵢ S dt."""
    stay = np.zeros(len(before))
    moments = [np.zeros((2, len(before))), *(np.zeros((2, len(it.nodes))) for it in randoms)]
    for time, weight in zip(times, weights, strict=True):
        cumulative, rates = _hazards(chance, randoms, time)
        share = weight * np.exp(before - cumulative)
        stay += share
        densities = [share * chance.leaving, *(share[it.nodes] * rate for it, rate in zip(randoms, rates, strict=True))]
        for moment, density in zip(moments, densities, strict=True):
            moment[0] += density
            moment[1] += time * density
    return stay, moments


def _hazards(chance: Chance, randoms: list[_Random], time: float) -> tuple[Array, list[Array]]:
    """The whole hazard that has built up in each node, and each random timer's rate."""
    cumulative, rates = chance.leaving * time, []
    for random in randoms:
        own, rate = random.hazards(time)
        cumulative[random.nodes] += own
        rates.append(rate)
    return cumulative, rates


def _running(chance: Chance, timer: Timer) -> Indices:
    grid, nodes = chance.grid, chance.nodes_of(timer)
    return np.asarray(nodes[grid.axes.running[grid.state[nodes], timer.axis] & chance.lasting[nodes]])


def _randoms(chance: Chance) -> Iterator[_Random]:
    for rival, timer in enumerate(chance.grid.axes.timers):
        if not timer.law.fixed:
            nodes = _running(chance, timer)
            yield _Random(rival, timer, nodes, *np.unique(chance.ages(timer, nodes), return_inverse=True))


def _deadlines(chance: Chance, step: float) -> tuple[Array, Indices]:
    """In each node, the first fixed time to be reached, and whose it is. Of those that tie, the lowest rank's."""
    deadlines, winners = np.full(chance.grid.size, np.inf), np.zeros(chance.grid.size, int)
    fixed = [(rival, timer) for rival, timer in enumerate(chance.grid.axes.timers) if timer.law.fixed]
    for rival, timer in sorted(fixed, key=lambda it: it[1].rank):
        nodes = _running(chance, timer)
        left = timer.law.mean - chance.ages(timer, nodes)
        left = np.where(np.abs(left - step) < 1e-9 * step, step, left)
        sooner = left < deadlines[nodes] * (1 - 1e-9)
        deadlines[nodes[sooner]], winners[nodes[sooner]] = left[sooner], rival
    return deadlines, winners
