"""Rare-event sampling: how often its intervals cover, its gain over plain simulation, and beside RePyability.

The argument is `coverage`, `gain` or `repyability`. Times are those of the processor, on one thread.
"""

import math
import sys
import warnings
from functools import partial
from unittest import mock

import numpy as np
from common import solver_of, tailor_at_once, timed
from rare_plants import FOUR, GAMMA, PLANTS, exponential, plant, unit, weibull

from availopt.models.request import Request
from availopt.models.simulation.sampler import Sampler

SEEDS, YEAR = 200, 8760


def solver(model, metric, horizon=None):
    """A function from the keys of a request to the metric and its error."""
    solve = solver_of(model, horizon)

    def answer(method="simulate", **keys):
        solved = solve(Request(method, frozenset([metric]), threads=1, **keys))
        return float(solved.metric(metric)[0]), float(solved.errors.get(metric, [0])[0])

    return answer


def measured(work, **keys):
    """The seconds, the value and its error."""
    seconds, found = timed(partial(work, **keys))
    return seconds, *found


def seconds_for(precision, seconds, value, error):
    """The time that this relative error would take, since the variance falls as 1 / time."""
    return seconds * (error / value / precision) ** 2


def coverage():
    print("| plant | unavailability | covered | mean of the runs / exact | seconds a run |")
    for name, (model, known) in PLANTS.items():
        answer = solver(model, "unavailability")
        exact = known or answer("exact")[0]
        answer(precision=0.5)
        seconds, values, errors = np.transpose([measured(answer, precision=0.05, seed=seed) for seed in range(SEEDS)])
        covered = np.mean(abs(values - exact) < 1.96 * errors)
        ratio = f"{values.mean() / exact:.3f} ± {values.std() / exact / math.sqrt(SEEDS):.3f}"
        print(f"| {name} | {exact:.1e} | {covered:.1%} | {ratio} | {seconds.mean():.2f} |", flush=True)


def gain():
    """Plain simulation is timed for its whole budget. Its variance is that of a Poisson count of stops, at least."""
    print("| units | unavailability | sampled, seconds for 2% | plain, seconds for 2% | gain |")
    for count in (2, 3, 4):
        model = plant(FOUR, crew=1, x=unit(exponential(1e4), GAMMA, count=count))
        answer, stops = solver(model, "unavailability"), solver(model, "stop_rate")
        answer(precision=0.001, max_events=10**5)
        seconds, value, error = measured(answer, precision=0.005)
        sampled = seconds_for(0.02, seconds, value, error)
        with mock.patch.object(Sampler, "sample", return_value=None):
            speed = _simulated_time_a_second(model)
        plain = 1 / 0.02**2 / stops(precision=0.005)[0] / speed
        print(f"| {count} | {value:.1e} | {sampled:.3f} | {plain:.2g} | {plain / sampled:.2g} |", flush=True)


def _simulated_time_a_second(model, horizon=1e10):
    request = Request("simulate", frozenset(["stops"]), rough=True, threads=1)
    seconds, _ = timed(partial(solver_of(model, horizon), request))
    return horizon / seconds


def _side_by_side(count, part):
    return [edge for copy in range(count) for edge in (("in", copy), (copy, "out"))], dict.fromkeys(range(count), part)


def _unrepaired(method):
    """Its rare-event methods are for units that are never repaired."""
    import surpyval
    from repyability import NonRepairableRBD

    diagram = NonRepairableRBD(*_side_by_side(4, surpyval.Weibull.from_params([1e5, 2])))

    def theirs(seed):
        found = diagram.unreliability_interval(YEAR, method=method, relative_tolerance=1.96 * 0.01, seed=seed)
        return found.estimate, (found.upper - found.lower) / 2 / 1.96

    answer = solver(plant(FOUR, x={"life": weibull(2, 1e5), "count": 4}), "stops", YEAR)
    return lambda seed: answer(precision=0.01, seed=seed), theirs


def _repaired():
    """It has only plain simulation for these, so the stop is one that it can still see."""
    import surpyval
    from repyability import RepairableRBD

    part = {
        "reliability": surpyval.Weibull.from_params([2000, 2]),
        "repairability": surpyval.Gamma.from_params([2, 0.1]),
    }
    diagram = RepairableRBD(*_side_by_side(3, part), repair_crews=1)
    keys = {"mc_samples": 10_000, "curve_points": 2, "control_variate": False, "conditional": False, "engine": "numba"}

    def theirs(seed):
        runs = [diagram.availability(10 * YEAR, seed=16 * seed + it, **keys) for it in range(16)]
        shares = [1 - run.system_uptime / (10 * YEAR * keys["mc_samples"]) for run in runs]
        return np.mean(shares), np.std(shares, ddof=1) / 4

    answer = solver(
        plant(FOUR, crew=1, wear=True, x=unit(weibull(2, 2000), GAMMA, count=3)), "total_downtime", 10 * YEAR
    )
    return lambda seed: np.divide(answer(precision=0.005, seed=seed), 10 * YEAR), theirs


def repyability():
    warnings.simplefilter("ignore")
    cases = {"4 units never repaired, chance of a stop in a year": _unrepaired("auto")}
    cases["3 ageing units and one crew, share of ten years down"] = _repaired()
    print("| case | availopt, seconds for 2% | RePyability | times as fast | the answer of each |")
    for name, sides in cases.items():
        for side in sides:
            side(seed=0)
        runs = np.array([[measured(side, seed=seed) for side in sides] for seed in range(1, 6)])
        own, other = (np.mean([seconds_for(0.02, *run) for run in runs[:, side]]) for side in range(2))
        answers = [f"{runs[:, side, 1].mean():.4g} ± {runs[:, side, 2].mean() / math.sqrt(5):.1g}" for side in range(2)]
        print(f"| {name} | {own:.3f} | {other:.3f} | {other / own:.1f} | {', '.join(answers)} |", flush=True)


if __name__ == "__main__":
    tailor_at_once()
    {"coverage": coverage, "gain": gain, "repyability": repyability}[sys.argv[1]]()
