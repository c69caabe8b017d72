"""Random single components with online or calendar inspections, against the simulator."""

import random

import pytest
from plants import ask, codes, exponential, solve, weibull

from availopt.studies import InputError


def time(rng, mean, fixed=0.15):
    mean *= rng.uniform(0.5, 2)
    if rng.random() < fixed:
        return rng.choice([mean, max(1, round(mean)), 10 * max(1, round(mean / 10))])
    shape = rng.uniform(0.6, 5)
    return rng.choice(
        [
            exponential(mean),
            weibull(shape, mean),
            {"lognormal": {"mean": mean, "sd": mean * rng.uniform(0.1, 1)}},
            {"gamma": {"shape": shape, "scale": mean / shape}},
            {"uniform": {"min": mean / 2, "max": 1.5 * mean}},
            {"triangular": {"min": 0, "mode": mean, "max": 2 * mean}},
        ]
    )


def component(rng):
    """Its times are all of a size, so that the phase of the calendar and failures under inspection matter."""

    def maybe(chance, **keys):
        return keys if rng.random() < chance else {}

    def choice(*names):
        return rng.choice([*names, dict(zip(rng.sample(names, 2), (0.3, 0.7), strict=True))])

    def interval():
        return rng.choice([20, 40, 45, 130, rng.uniform(10, 200)])

    def length():
        return rng.choice([0, 2, 5, 25, time(rng, 1.5, fixed=0)]) if calendar else time(rng, 3, fixed=0.6)

    calendar = rng.random() < 0.7
    names = ["a", "b", "c", "d"][: rng.choice([1, 2, 2, 3, 4])]
    repairs = {
        "renew": {"takes": time(rng, 30, fixed=0.5), "cost": 9},
        "back": {"to": rng.choice(names), "takes": rng.choice([0, 40, time(rng, 6)]), "cost": 2},
        "reset": {"to": "same", "age": 0, "takes": time(rng, 4, fixed=0.5), "cost": 1},
    }
    inspection = {"every": interval(), "cost": 1, "takes": length(), "online": not calendar or rng.random() < 0.5}
    if calendar:
        inspection |= {"schedule": "calendar"} | maybe(0.3, first=rng.choice([0, 7, 300]))
    stages = {}
    for name in names:
        own = maybe(0.3, every=interval()) | maybe(0.15, takes=length()) | maybe(0.1, online=False)
        own |= maybe(0.3 if name == "a" else 0.8, then=choice("none", "back", "renew", "reset"))
        own |= maybe(0.1 * (not calendar), every="never")
        stages[name] = {"inspection": own} | maybe(0.95, wear=time(rng, 160 / len(names)))
        stages[name] |= maybe(0.3 if "wear" in stages[name] else 1, shock=exponential(rng.uniform(100, 900)))
    part = {"stages": stages, "inspection": inspection, "repairs": repairs, "corrective": choice("renew", "back")}
    return part | maybe(0.3, hidden=True) | maybe(0.3, after_shock=choice("back", "reset"))


def against_simulation(model, exact, **effort):
    """Each metric's distance from a simulation, in standard errors; and the simulated row, unless it is in doubt."""
    study = ask(model, {"kind": "evaluate", "method": "simulate"} | effort)
    if codes(study) & {"few_stops", "not_settled"}:
        return {}, None
    row = study.rows[0]
    gaps = {
        name: exact["metrics"][name] - row["metrics"][name] for name in ("unavailability", "cost_rate", "stop_rate")
    }
    return {
        name: gap / (row["errors"][name] + 1e-6 * exact["metrics"][name] + 1e-300) for name, gap in gaps.items()
    }, row


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.sampled(every=3)
def test_random_components_agree_with_the_simulator(seed):
    rng = random.Random(seed)
    for _ in range(20):
        model = {"components": {"x": component(rng)}, "downtime_cost": 0.5}
        try:
            exact = solve(model)
        except InputError as error:
            assert "no exact method applies" in str(error), model  # a model that is not valid is a fault of this test
            continue
        distances, simulated = against_simulation(model, exact, precision=0.002, max_events=2e6)
        if simulated and exact["method"] == "markov_renewal":
            assert all(abs(distance) < 4.5 for distance in distances.values()), model
            return
    pytest.fail("no component was solved")
