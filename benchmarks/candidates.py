"""The cost of one candidate, through the path that searches take, beside a script or a simulation of the same.

Run: python benchmarks/candidates.py [pump | compressor | ageing_pump | ga_study]
"""

import sys
import time

import numpy as np
import quad_scripts
from common import example, fastest, scorer_of
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize

from availopt.studies import load, run

BATCH = 1000
RNG = np.random.default_rng(0)


def beside_script(title, scorer, batch, script, scripted, repeats):
    rows = np.column_stack(list(batch.values()))[:scripted].tolist()
    (ours, scores), (theirs, values) = fastest(
        lambda: [scorer.scores(batch) for _ in range(repeats)][-1],
        lambda: list(map(script, rows)),
        rounds=30,
        clock=time.process_time,
    )
    apart = np.abs(scores.objectives[:scripted, 0] / values - 1).max()
    ours, theirs = ours / BATCH / repeats * 1e6, theirs / scripted * 1e6
    print(f"{title}: {ours:.2f} µs against {theirs:,.0f} µs, {theirs / ours:,.0f} times; they differ by {apart:.0e}")


def pump():
    batch = {name: np.exp(RNG.uniform(np.log(24), np.log(10_000), BATCH)) for name in ("T1", "T2", "T3")}
    beside_script("published pump", scorer_of(example("pump-published"), "ga"), batch, quad_scripts.pump, 20, 10)


def compressor():
    document, batch = example("compressor-semi-markov"), {}
    for name, component in document["model"]["components"].items():
        wear = component["stages"]["O"]["wear"]["weibull"]
        document["parameters"][name], batch[name] = wear["scale"], wear["scale"] * RNG.uniform(0.5, 2, BATCH)
        wear["scale"] = f"${name}"
    vary = {name: {"min": 1000, "max": 40_000} for name in batch}
    document["studies"] = {"it": {"kind": "optimize", "maximize": "availability", "vary": vary}}
    beside_script("compressor", scorer_of(document, "it"), batch, quad_scripts.compressor, 10, 1)


def ageing_pump():
    def batch(size):
        intervals = {name: np.exp(RNG.uniform(np.log(100), np.log(20_000), size)) for name in ("T1", "T2")}
        return intervals | {"at_D2": RNG.integers(2, size=size), "at_D3": RNG.integers(3, size=size)}

    document = example("pump-ageing")
    scorer = scorer_of(document, "cheapest")
    exact = fastest(lambda: scorer.scores(batch(BATCH)))[0][0] / BATCH
    policies = [row["parameters"] for row in next(scorer.rows(batch(12)).slabs())]
    for title, settings in (("today's policy", [{}]), ("random policies", policies)):
        studies = {str(i): {"kind": "evaluate", "method": "simulate", "set": it} for i, it in enumerate(settings)}
        file = load(document | {"studies": studies})
        simulated = fastest(lambda file=file: run(file, workers=1), rounds=2)[0][0] / len(settings)
        print(
            f"ageing pump: {exact * 1e3:.2f} ms against {simulated * 1e3:,.0f} ms to simulate {title} "
            f"to 0.5% on one thread, {simulated / exact:,.0f} times"
        )


class ScriptedPump(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=3, n_ieq_constr=2, xl=np.log(24), xu=np.log(10_000))

    def _evaluate(self, x, out):
        out["F"], out["G"] = quad_scripts.pump(np.exp(x).tolist()), np.diff(x)


def ga_study():
    document = example("pump-published")
    count = run(document, only="ga")["ga"].details["evaluations"]
    (ours, result), (theirs, stock) = fastest(
        lambda: run(document, only="ga")["ga"], lambda: minimize(ScriptedPump(), GA(), ("n_eval", count), seed=0)
    )
    print(
        f"the pump's GA study, {count:,} evaluations: {ours:.3f} s against {theirs:.2f} s, {theirs / ours:.0f} times; "
        f"unavailability {result.rows[0]['metrics']['unavailability']:.7g} against {stock.F[0]:.7g}"
    )


if __name__ == "__main__":
    for benchmark in (pump, compressor, ageing_pump, ga_study):
        if sys.argv[1:] in ([], [benchmark.__name__]):
            benchmark()
