"""Histories per second beside RePyability's fastest engine and a SimPy model: three parallel pairs in series."""

import itertools
import math
import random
import warnings
from functools import partial
from unittest import mock

import numpy as np
import simpy
import surpyval
from common import fastest, simulated_unavailability, tailor_at_once
from repyability import RepairableRBD

from availopt.models.compiler.facts import Facts

HORIZON, SIGMA, LEAST_AGE = 87_600, 0.6, 500
#: Weibull scale and shape, and the median repair time.
PAIRS = {"a": (1000, 2.5, 24), "b": (1200, 2, 36), "c": (1500, 1.5, 48)}
CASES = ("no crew", "one crew", "opportunistic")


def ours(case, histories, threads=1):
    def part(scale, shape, median):
        repairs = {"fix": {"takes": {"lognormal": {"mu": math.log(median), "sigma": SIGMA}}}, "renew": {"takes": 0}}
        extra = {"opportunistic": {"do": "renew", "min_age": LEAST_AGE}} if case == "opportunistic" else {}
        return {
            "life": {"weibull": {"shape": shape, "scale": scale}},
            "corrective": "fix",
            "repairs": repairs,
            "count": 2,
        } | extra

    model = {
        "components": {name: part(*data) for name, data in PAIRS.items()},
        "structure": {"series": [{"parallel": [name]} for name in PAIRS]},
        "while_down": {"wear": True},
    } | ({"crews": {"fitter": {}}} if case == "one crew" else {})
    return simulated_unavailability(model, HORIZON, histories, threads)


def untailored(case, histories):
    """By the code that serves any plant, as in the first seconds of a plant's first simulation."""
    with mock.patch.object(Facts, "of", return_value=Facts()):
        return ours(case, histories)


def repyability(case, histories):
    def part(name, scale, shape, median):
        spec = {
            "reliability": surpyval.Weibull.from_params([scale, shape]),
            "repairability": surpyval.LogNormal.from_params([math.log(median), SIGMA]),
        }
        extra = {"preventive": {"interval": 1e9, "opportunity": LEAST_AGE}, "group": name}
        return spec | (extra if case == "opportunistic" else {})

    layers = [["in"], *([f"{name}1", f"{name}2"] for name in PAIRS), ["out"]]
    edges = [(a, b) for before, after in itertools.pairwise(layers) for a in before for b in after]
    parts = {f"{name}{i}": part(f"{name}{i}", *data) for name, data in PAIRS.items() for i in (1, 2)}
    options = {
        "one crew": {"repair_crews": 1},
        "opportunistic": {"maintenance_groups": {name: {"system_down": True} for name in parts}},
    }
    plant = RepairableRBD(edges, parts, **options.get(case, {}))
    plain = {"mc_samples": histories, "seed": 1, "curve_points": 61, "control_variate": False, "conditional": False}
    try:
        result = plant.availability(HORIZON, engine="numba", **plain)
    except NotImplementedError:  # its compiled engine does not take every model
        result = plant.availability(HORIZON, engine="python", **plain)
    return 1 - result.sample_mean_availability


def simpy_history(case, rng):
    env, failed, lives, born = simpy.Environment(), dict.fromkeys(PAIRS, 0), [], {}
    crew, down = simpy.Resource(env, 1 if case == "one crew" else 6), {"since": 0.0, "total": 0.0}

    def change(name, step):
        down["total"] += (env.now - down["since"]) * (2 in failed.values())
        failed[name], down["since"] = failed[name] + step, env.now

    def unit(index, name, scale, shape, median):
        while True:
            born[index] = env.now
            try:
                yield env.timeout(rng.weibullvariate(scale, shape))
            except simpy.Interrupt:
                continue
            del born[index]
            change(name, 1)
            for other, since in born.items() if case == "opportunistic" and 2 in failed.values() else ():
                if env.now - since >= LEAST_AGE:
                    lives[other].interrupt()
            with crew.request() as turn:
                yield turn
                yield env.timeout(rng.lognormvariate(math.log(median), SIGMA))
            change(name, -1)

    lives += [env.process(unit(i, name, *PAIRS[name])) for i, name in enumerate([*PAIRS, *PAIRS])]
    env.run(HORIZON)
    change("a", 0)
    return down["total"] / HORIZON


def with_simpy(case, histories):
    rng = random.Random(1)
    return np.mean([simpy_history(case, rng) for _ in range(histories)])


def rates(case, *engines):
    """Each engine's histories per second and its unavailability, given its number of histories."""
    found = fastest(*(partial(engine, case, histories) for engine, histories in engines), rounds=10)
    return [(histories / seconds, value) for (_, histories), (seconds, value) in zip(engines, found, strict=True)]


if __name__ == "__main__":
    tailor_at_once()
    warnings.simplefilter("ignore")
    print("| case | availopt | untailored | RePyability | SimPy | times RePyability | unavailability by each |")
    for case in CASES:
        theirs = 100 if case == "opportunistic" else 3000
        found = rates(case, (ours, 9600), (untailored, 9600), (repyability, theirs), (with_simpy, 60))
        cells = [f"{speed:,.0f}" for speed, _ in found] + [f"{found[0][0] / found[2][0]:.1f}"]
        print(f"| {case} | {' | '.join(cells)} | {', '.join(f'{value:.5f}' for _, value in found)} |")
    (one, _), (two, _) = rates("no crew", (ours, 19_200), (partial(ours, threads=2), 19_200))
    print(f"two threads: {two / one:.2f} times one")
