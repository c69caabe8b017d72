"""Production availability beside RePyability: exact, in the long run and over a period, and simulated.

Each side starts from a model that it has already read, and gives only that figure. Words as arguments pick cases.
"""

import itertools
import math
import sys
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import surpyval
from common import fastest, solver_of, tailor_at_once
from generators import GENERATORS
from repyability import PerfectReliability, RepairableRBD

from availopt.models.request import Effort, Request

YEAR, SIGMA, HISTORIES = 8760, 0.6, 4096
#: A plant is banks in series, each of units in parallel: capacity, count, life and repair time. A number is the mean of
#: an exponential time, and a pair is a Weibull life's scale and shape, with the median of a lognormal repair.
FLEET = [GENERATORS]
AGEING = [[(40, 3, (1000, 2.5), 24)], [(60, 2, (1200, 2), 36)], [(35, 2, (1500, 1.5), 48), (25, 2, (900, 3), 12)]]
MARKOV = [[(40, 3, 1000, 24)], [(60, 2, 1200, 36)]]


class Case(NamedTuple):
    """Each of several `candidates` has its own factor on all the repair times."""

    banks: list
    demand: float
    horizon: float | None = None
    crew: bool = False
    method: str = "exact"
    candidates: int = 1

    @property
    def factors(self):
        return np.linspace(1, 2, self.candidates)


CASES = {
    "32 generators, long run": Case(FLEET, 2850),
    "32 generators, 100 candidates": Case(FLEET, 2850, candidates=100),
    "32 generators, first year": Case(FLEET, 2850, YEAR),
    "9 ageing units, long run": Case(AGEING, 100),
    "9 ageing units, 100 candidates": Case(AGEING, 100, candidates=100),
    "9 ageing units, first year": Case(AGEING, 100, YEAR),
    "9 ageing units, ten years, simulated": Case(AGEING, 100, 10 * YEAR, method="simulate"),
    "the same with one crew, simulated": Case(AGEING, 100, 10 * YEAR, crew=True, method="simulate"),
    "5 units and one crew, long run": Case(MARKOV, 100, crew=True),
    "5 units and one crew, 100 candidates": Case(MARKOV, 100, crew=True, candidates=100),
    "5 units and one crew, first year": Case(MARKOV, 100, YEAR, crew=True),
}


def ours(case):
    def part(capacity, count, life, repair):
        if isinstance(life, tuple):
            life = {"weibull": {"scale": life[0], "shape": life[1]}}
            mean = repair * math.exp(SIGMA**2 / 2)
            takes = {"lognormal": {"mean": f"{mean} * $slow", "sd": f"{mean * math.expm1(SIGMA**2) ** 0.5} * $slow"}}
        else:
            life, takes = ({"exponential": {"mean": mean}} for mean in (life, f"{repair} * $slow"))
        repairs = {"fix": {"takes": takes}}
        return {"capacity": capacity, "count": count, "life": life, "corrective": "fix", "repairs": repairs}

    banks = [{f"u{b}_{u}": part(*data) for u, data in enumerate(bank)} for b, bank in enumerate(case.banks)]
    model = {
        "components": {name: unit for bank in banks for name, unit in bank.items()},
        "structure": {"series": [{"parallel": list(bank)} for bank in banks]},
        "while_down": {"wear": True},
        "demand": case.demand,
    } | ({"crews": {"fitter": {}}} if case.crew else {})
    solved = solver_of(model, case.horizon, slow=1)
    metric = "mean_production_availability" if case.horizon else "production_availability"
    request = Request(case.method, frozenset([metric]), precision=0.5, max_events=10**12, threads=1)
    request = replace(request, effort=Effort(histories=HISTORIES))
    return lambda: solved(request, slow=case.factors).metrics[metric][-1]


def diagram(case, slow):
    def part(life, repair):
        if isinstance(life, tuple):
            laws = surpyval.Weibull.from_params(list(life)), surpyval.LogNormal.from_params([math.log(repair), SIGMA])
        else:
            laws = (surpyval.Exponential.from_params([1 / mean]) for mean in (life, repair))
        return dict(zip(("reliability", "repairability"), laws, strict=True))

    layers, parts, capacities = [["in"]], {}, {}
    for bank in case.banks:
        layers.append([])
        for capacity, count, life, repair in bank:
            for name in [f"u{len(parts) + copy}" for copy in range(count)]:
                parts[name], capacities[name] = part(life, slow * repair), capacity
                layers[-1].append(name)
        # A node that never fails joins the bank's flows, which keeps the diagram series-parallel.
        layers.append([f"header{len(layers)}"])
    layers[-1] = ["out"]
    parts |= {layer[0]: PerfectReliability for layer in layers[2:-1:2]}
    edges = [(a, b) for before, after in itertools.pairwise(layers) for a in before for b in after]
    return RepairableRBD(edges, parts, capacity=capacities, **({"repair_crews": 1} if case.crew else {}))


def delivered(case, plant):
    if case.method == "exact":
        capacity = plant.mission_capacity(case.horizon) if case.horizon else plant.capacity_distribution()
        return capacity.delivered_fraction(case.demand)
    plain = {"mc_samples": HISTORIES, "seed": 1, "curve_points": 2, "control_variate": False, "conditional": False}
    return plant.availability(case.horizon, engine="numba", demand=case.demand, **plain).sample_delivered_fraction


def theirs(case):
    """The time to build its diagrams, one for each candidate, is not counted."""
    plants = [diagram(case, slow) for slow in case.factors]
    return lambda: [delivered(case, plant) for plant in plants][-1]


if __name__ == "__main__":
    tailor_at_once()
    warnings.simplefilter("ignore")
    print("| case | availopt, ms | RePyability, ms | times as fast | production availability by each |")
    for name, case in CASES.items():
        if all(word in name for word in sys.argv[1:]):
            rounds = 1 if case.banks is FLEET and case.horizon else 7
            (own, one), (other, two) = fastest(ours(case), theirs(case), rounds=rounds)
            times = f"{1e3 * own:,.1f} | {1e3 * other:,.1f} | {other / own:.1f}"
            print(f"| {name} | {times} | {one:.10f}, {two:.10f} |", flush=True)
