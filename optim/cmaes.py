"""The covariance matrix adaptation evolution strategy (CMA-ES), on pycma."""

import sys
import warnings
from functools import cache
from typing import Any

import numpy as np

from .controls import Replicator
from .ledger import Ledger
from .problem import Floats

#: The first step size as a share of each range: from a random point, and from a start under noise.
_WIDE_STEP, _NEAR_STEP = 0.25, 0.08
_LEAST_POPULATION = 4


def explore(ledger: Ledger, size: int, rng: np.random.Generator) -> None:
    """Runs from the best point of an opening, and again from elsewhere with twice the population when it converges.

    It sees only the order of a generation's points, which puts the feasible first. Under noise each generation has
    random numbers of its own, so that none of them is learnt.
    """
    space, noisy = ledger.space, ledger.problem.noisy
    lower, upper = space.box()
    best = ledger.score(ledger.with_start(space.rows(ledger.opening(size, rng)))).best()
    centre = (space.genes(best.rows[0]) - lower) / (upper - lower)
    step = _NEAR_STEP if noisy and len(ledger.start) else _WIDE_STEP

    replicator = Replicator(ledger)

    def rows(places: Floats) -> Floats:
        genes = lower + places[:, : len(lower)] * (upper - lower)
        genes[:, space.discrete] = np.rint(genes[:, space.discrete])
        return space.rows(genes)

    while True:
        strategy = _strategy(centre, step, size, rng)
        while not strategy.stop():
            places = strategy.ask()
            asked = rows(np.array(places))
            if noisy:
                stream = np.full(len(asked), rng.integers(1, 2**30))
                ledger.score(rows(strategy.result.xfavorite[None]))  # these lead, if any do, in the final rounds
                scored = replicator.replicate(asked, 0, stream)[0]
            else:
                scored = ledger.score(asked)
            strategy.tell(places, np.argsort(scored.order()).astype(float).tolist())
        centre = rng.random(len(lower))
        step = _WIDE_STEP
        size = 2 * size


def _strategy(centre: Floats, step: float, size: int, rng: np.random.Generator) -> Any:
    """Silent, with a generator of its own, and blind to the size of the values, since it is given ranks."""
    settings = {
        "bounds": [0, 1],
        "popsize": max(size, _LEAST_POPULATION),
        "randn": lambda *shape: rng.standard_normal(shape),
        "seed": np.nan,
        "verbose": -9,
        "tolx": 1e-5,
        "tolfun": 0,
        "tolfunhist": 0,
        "tolstagnation": 0,
        "signals_filename": "",
        "CMA_mirrors": 0,
    }
    # It needs two dimensions, so a lone variable gets an idle companion.
    start = np.resize(np.clip(centre, 0.01, 0.99), max(len(centre), 2))
    return _pycma().CMAEvolutionStrategy(start, step, settings)


@cache
def _pycma() -> Any:
    """If it finds Matplotlib it imports that too, for two shortcuts, which takes longer than many a search."""
    hidden = sys.modules.setdefault("matplotlib", None) is None  # type: ignore[arg-type]
    try:
        with warnings.catch_warnings(action="ignore"):
            import cma
    finally:
        if hidden:
            sys.modules.pop("matplotlib", None)
    return cma
