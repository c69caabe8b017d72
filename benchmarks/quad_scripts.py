"""The baselines: the published pump and compressor as one would script them with `quad` and `solve`."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy.integrate import quad

#: A Weibull shape and scale.
Law = tuple[float, float]


def _race(laws: Sequence[Law], deadline: float) -> tuple[float, list[float], float]:
    """The mean time to the first event, each clock's chance of being it, and the chance of reaching the deadline."""

    def survival(t: float) -> float:
        return math.exp(-sum((t / scale) ** shape for shape, scale in laws))

    def wins(t: float, shape: float, scale: float) -> float:
        return float(shape / scale * (t / scale) ** (shape - 1) * survival(t))

    chances = [quad(wins, 0, deadline, law, epsabs=0, epsrel=1e-9)[0] for law in laws]
    return quad(survival, 0, deadline, epsabs=0, epsrel=1e-9)[0], chances, survival(deadline)


def _unavailability(jumps: np.ndarray, stays: np.ndarray, first_down: int) -> float:
    balance = jumps.T - np.eye(len(stays))
    balance[-1] = 1
    time = np.linalg.solve(balance, np.eye(len(stays))[-1]) * stays
    return float(time[first_down:].sum() / time.sum())


_PUMP_CLOCKS: list[list[Law]] = [[(1, 30000), (1.1, 15000)], [(1, 25000), (1.5, 11000)], [(1, 20000)]]
#: After an inspection in a stage: the probability, mu and sigma of a repair, and the stage that it leads to.
_PUMP_REPAIRS = [
    (0, 0.1, 1.40, 0.41, 0),
    (1, 0.2, 1.79, 0.53, 1),
    (1, 0.1, 2.08, 0.59, 0),
    (2, 0.1, 2.29, 0.62, 2),
    (2, 0.2, 2.30, 0.64, 1),
    (2, 0.3, 2.48, 0.69, 0),
]


def pump(intervals: Sequence[float]) -> float:
    """States: three stages, their inspections, the restoration after a shock, and six repairs."""
    jumps, stays = np.zeros((13, 13)), np.zeros(13)
    for stage, (laws, interval) in enumerate(zip(_PUMP_CLOCKS, intervals, strict=True)):
        stays[stage], chances, jumps[stage, 3 + stage] = _race(laws, interval)
        jumps[stage, [6, stage + 1][: len(laws)]] = chances
        stays[3 + stage], jumps[3 + stage, stage] = stage + 1, (0.9, 0.7, 0.4)[stage]
    stays[6], jumps[6, 0] = math.exp(1.95 + 0.56**2 / 2), 1
    for state, (stage, chance, mu, sigma, to) in enumerate(_PUMP_REPAIRS, 7):
        jumps[3 + stage, state], jumps[state, to], stays[state] = chance, 1, math.exp(mu + sigma**2 / 2)
    return _unavailability(jumps, stays, 6)


def compressor(scales: Sequence[float]) -> float:
    """Three parts, each as new or degraded, with perfect repair. `scales` are those of the first stages."""
    shapes, later = (2.5, 1.2, 3.78), (6776, 4000, 4892)
    working = list(itertools.product((0, 1), repeat=3))
    failed = [(*state[:i], 2, *state[i + 1 :]) for state in working for i in range(3) if state[i]]
    index = {state: i for i, state in enumerate(working + failed)}
    jumps, stays = np.zeros((20, 20)), np.full(20, 600.0)
    for state in working:
        laws = [(shapes[i], later[i] if state[i] else scales[i]) for i in range(3)]
        stays[index[state]], chances, _ = _race(laws, min(scale * 30 ** (1 / shape) for shape, scale in laws))
        for i, chance in enumerate(chances):
            jumps[index[state], index[(*state[:i], state[i] + 1, *state[i + 1 :])]] = chance
    for state in failed:
        jumps[index[state], index[tuple(stage % 2 for stage in state)]] = 1
    return _unavailability(jumps, stays, 8)
