"""Plants that seldom stop, each with an exact answer, for `rare_events.py`. All figures are illustrative."""

import math

import numpy as np
from scipy import stats


def exponential(mean):
    return {"exponential": {"mean": mean}}


def weibull(shape, scale):
    return {"weibull": {"shape": shape, "scale": scale}}


def unit(life, takes, **keys):
    return {"life": life, "corrective": "mend", "repairs": {"mend": {"takes": takes, "cost": 100}}} | keys


def plant(structure, *, crew=0, wear=False, **components):
    model = {"components": components, "structure": structure, "while_down": {"wear": wear}}
    return model | ({"crews": {"fitter": {"size": crew}}} if crew else {})


def independent(life, takes):
    """The share of the time down of a unit that never waits, from its two means."""
    return takes / (life + takes)


def one_crew(count, life, repair):
    """The unavailability of parallel exponential units, from the chain of the number down as each repair begins.

    `repair` is a SciPy distribution. Each unit that works has failed by the time t with the chance 1 − exp(−t / life).
    """
    times = np.geomspace(1e-6, repair.isf(1e-18), 20_001)
    failed = -np.expm1(-times / life)
    moves, down = np.zeros((count - 1, count - 1)), np.zeros(count - 1)
    for out in range(1, count):
        down[out - 1] = np.trapezoid(repair.sf(times) * failed ** (count - out), times)
        for more in range(count - out + 1):
            chance = np.trapezoid(repair.pdf(times) * stats.binom.pmf(more, count - out, failed), times)
            moves[out - 1, max(out + more - 2, 0)] += chance
    visits = np.linalg.matrix_power(moves / moves.sum(axis=1, keepdims=True), 100)[0]
    idle = visits[0] * np.trapezoid(repair.pdf(times) * (1 - failed) ** (count - 1), times) * life / count
    return visits @ down / (repair.mean() + idle)


FOUR = {"parallel": ["x"]}
GAMMA = {"gamma": {"shape": 2, "scale": 10}}
LOGNORMAL = {"lognormal": {"mu": 1.5, "sigma": 1}}
MARKOV = exponential(1e4), exponential(10)
AGEING = independent(1e4 * math.gamma(1 + 1 / 2.5), 10)
YOUNG = independent(1e4 * math.gamma(1 + 1 / 0.6), math.exp(2))
BRIDGE = {"in": ["a", "b"], "a": ["c", "e"], "b": ["d", "e"], "e": ["c", "d"], "c": ["out"], "d": ["out"]}
TESTED = {"hidden": True, "inspection": {"every": 1000, "schedule": "calendar"}}
STAGES = {
    "stages": {"good": {"wear": exponential(1e5), "shock": exponential(1e7)}, "cracked": {"wear": exponential(2)}},
    "corrective": "mend",
    "repairs": {"mend": {"takes": exponential(20)}},
}
SELDOM_LONG = {
    "life": exponential(1e5),
    "corrective": {"quick": 0.999, "long": 0.001},
    "repairs": {"quick": {"takes": exponential(2)}, "long": {"takes": exponential(500)}},
}
PAIRS = {f"x{n}": unit(exponential(1e5 * (1 + n % 3)), exponential(5 + n), count=2 + n % 2) for n in range(10)}

#: A model, and its unavailability in closed form. Where that is None, an exact method gives it.
PLANTS = {
    "4 units, gamma repairs, one crew": (
        plant(FOUR, crew=1, x=unit(exponential(1e4), GAMMA, count=4)),
        one_crew(4, 1e4, stats.gamma(2, scale=10)),
    ),
    "4 units, lognormal repairs, one crew": (
        plant(FOUR, crew=1, x=unit(exponential(1e5), LOGNORMAL, count=4)),
        one_crew(4, 1e5, stats.lognorm(1, scale=math.exp(1.5))),
    ),
    "4 Weibull units, fixed repairs": (plant(FOUR, wear=True, x=unit(weibull(2.5, 1e4), 10, count=4)), AGEING**4),
    "3 Weibull units of shape 0.6": (plant(FOUR, wear=True, x=unit(weibull(0.6, 1e4), LOGNORMAL, count=3)), YOUNG**3),
    "8 units, two crews": (plant(FOUR, crew=2, x=unit(exponential(1e3), exponential(15), count=8)), None),
    "5 out of 8": (plant(FOUR | {"need": 5}, x=unit(exponential(3e4), exponential(10), count=8)), None),
    "cold standby of 4": (plant({"standby": ["x"]}, crew=1, x=unit(*MARKOV, count=4)), None),
    "warm standby that may not start": (
        plant({"standby": ["x"]}, x=unit(*MARKOV, count=4, idle_wear=0.2, start_failure=0.002)),
        None,
    ),
    "shared load": (
        plant(FOUR | {"load_sharing": {1: 20, 2: 4}}, x=unit(exponential(1e5), exponential(10), count=4)),
        None,
    ),
    "unlike rates": (
        plant(
            {"parallel": ["a", "b", "c"]},
            crew=1,
            a=unit(exponential(100), exponential(1)),
            b=unit(exponential(1e5), exponential(50)),
            c=unit(exponential(1e8), exponential(5)),
        ),
        None,
    ),
    "a short last stage": (plant(FOUR, x=STAGES | {"count": 3}), None),
    "a repair that is seldom long": (plant(FOUR, crew=1, x=SELDOM_LONG | {"count": 3}), None),
    "hidden failures, proof tests": (plant(FOUR, wear=True, x=unit(exponential(1e6), 0, count=4, **TESTED)), None),
    "a rare common cause": (
        plant(FOUR, x=unit(*MARKOV, count=4))
        | {"common_causes": {"fire": {"members": ["x"], "shock": exponential(1e12)}}},
        None,
    ),
    "a bridge": (
        plant({"network": BRIDGE}, crew=1, **dict.fromkeys("abcde", unit(exponential(1e7), exponential(10)))),
        None,
    ),
    "10 redundant blocks in series": (
        plant({"series": [{"parallel": [name]} for name in PAIRS]}, wear=True, **PAIRS),
        None,
    ),
}
