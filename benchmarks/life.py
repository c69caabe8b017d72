"""The life-cycle cost of one candidate, through the path that searches take, beside a simulation of the same."""

from dataclasses import replace

import numpy as np
from common import example, fastest, scorer_of

LIFE = {"life": "20 y", "discount_rate": 0.08}
RNG = np.random.default_rng(0)
REPAIRS = {"planned": {"takes": 8, "cost": 1000}, "fix": {"takes": {"lognormal": {"mean": 48, "sd": 24}}, "cost": 5000}}


def machine(scale, age):
    life = {"weibull": {"shape": 3, "scale": scale}}
    return {"life": life, "preventive": {"age": age, "do": "planned"}, "corrective": "fix", "repairs": REPAIRS}


def by_age(**machines):
    model = {"components": machines, "downtime_cost": 200, "life_cycle": LIFE}
    study = {"kind": "optimize", "minimize": "life_cycle_cost", "vary": {"age": {"min": "3 months", "max": "15 y"}}}
    return {"parameters": {"age": 8760}, "model": model, "studies": {"cheapest": study | {"method": "exact"}}}


def ages(size):
    return {"age": np.exp(RNG.uniform(np.log(2190), np.log(131_400), size))}


def ageing_pump():
    document = example("pump-ageing")
    document["model"]["life_cycle"] = LIFE
    document["studies"] = {"cheapest": document["studies"]["cheapest"] | {"minimize": "life_cycle_cost"}}
    return document


def inspections(size):
    intervals = {name: np.exp(RNG.uniform(np.log(300), np.log(20_000), size)) for name in ("T1", "T2")}
    return intervals | {"at_D2": RNG.integers(2, size=size), "at_D3": RNG.integers(3, size=size)}


def compare(title, document, batch):
    scorer = scorer_of(document, "cheapest")
    points, searching = scorer.points(batch), scorer.pace.request()
    reported = replace(searching, accuracy=1e-4)
    simulated = replace(searching, method="simulate", precision=0.001, threads=1)
    some = points.take(np.arange(10))

    def costs(points, request):
        return scorer.evaluator.rows(points, request).solved

    (rough, first), (exact, second), (slow, third) = fastest(
        lambda: costs(points, searching), lambda: costs(points, reported), lambda: costs(some, simulated), rounds=2
    )
    one, other, noisy = (it.metrics["life_cycle_cost"] for it in (first, second, third))
    errors = np.abs(other[:10] - noisy) / third.errors["life_cycle_cost"]
    rough, exact, slow = 1e3 * rough / points.size, 1e3 * exact / points.size, 1e3 * slow / 10
    print(
        f"{title}: {rough:.2g} ms in a search and {exact:.2g} ms to 1e-4, against {slow:.0f} ms to simulate to 0.1%, "
        f"{slow / rough:.0f} and {slow / exact:.0f} times. The two differ by {np.nanmax(np.abs(one / other - 1)):.0e} "
        f"at most, with {np.isnan(other).sum()} of {points.size} refused; the simulation is within "
        f"{np.nanmax(errors):.1f} errors."
    )


if __name__ == "__main__":
    compare("age replacement", by_age(x=machine("5 y", "$age")), ages(500))
    compare("ageing pump", ageing_pump(), inspections(100))
    compare(
        "series of three", by_age(x=machine("5 y", "$age"), y=machine("2 y", "1 y"), z=machine("9 y", "3 y")), ages(20)
    )
