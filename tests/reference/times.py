"""Draws the times and the choices of the study format."""

import math
from statistics import NormalDist

from scipy.special import gammaincc, gammainccinv

NEVER = math.inf
INSTANT = 1e-9  # clocks that end this close together end at once
NORMAL = NormalDist()


def draw(time, rng, age=0.0):
    """Time left of `time`, given that `age` of it has passed."""
    if time is None:
        return NEVER
    if not isinstance(time, dict):
        return max(time - age, 0.0)
    ((kind, p),) = time.items()
    u = 1.0 - rng.random()  # the share of the survivors at `age` that outlast the draw
    if kind == "exponential":
        return -math.log(u) * (p["mean"] if "mean" in p else 1 / p["rate"])
    if kind == "weibull":
        end = p["scale"] * ((age / p["scale"]) ** p["shape"] - math.log(u)) ** (1 / p["shape"])
    elif kind == "lognormal":
        sigma = p["sigma"] if "sigma" in p else math.sqrt(math.log(1 + (p["sd"] / p["mean"]) ** 2))
        mu = p["mu"] if "mu" in p else math.log(p["mean"]) - sigma**2 / 2
        alive = NORMAL.cdf((mu - math.log(age)) / sigma) if age else 1.0
        end = math.exp(mu - sigma * NORMAL.inv_cdf(u * alive))
    elif kind == "gamma":
        end = p["scale"] * float(gammainccinv(p["shape"], u * gammaincc(p["shape"], age / p["scale"])))
    elif kind == "uniform":
        end = p["max"] - u * (p["max"] - max(p["min"], age))
    else:
        end = rng.triangular(p["min"], p["max"], p["mode"])
        while end < age:
            end = rng.triangular(p["min"], p["max"], p["mode"])
    return max(end - age, 0.0)


def choose(choice, rng):
    """The name of a repair or a stage, or None."""
    if isinstance(choice, dict):
        (choice,) = rng.choices(list(choice), list(choice.values()))
    return None if choice == "none" else choice
