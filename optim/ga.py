"""A genetic algorithm for one objective, on DEAP's operators."""

import random
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np

from .cache import row_keys
from .ledger import Ledger
from .mutation import mutate_discrete
from .problem import Floats
from .scored import Scored, join
from .space import Space

_CROSSOVER_INDEX = 2.0
_MUTATION_INDEX = 10.0


def explore(ledger: Ledger, size: int, rng: np.random.Generator, held: Floats | None = None) -> None:
    """Evolve a population until the ledger ends the phase; `held` fixes the discrete genes.

    It starts from a Latin hypercube. Each generation breeds `size` children, and the best `size` distinct points
    among parents and children survive.
    """
    space = ledger.space

    def rows(genes: Floats) -> Floats:
        if held is not None:
            genes[:, space.discrete] = held
        return space.rows(genes)

    population = _survivors(ledger.score(ledger.with_start(rows(ledger.opening(size, rng)))), size)
    while True:
        children = _breed(space, space.genes(population.rows), size, rng)
        population = _survivors(join(population, ledger.score(rows(children))), size)


def _survivors(scored: Scored, size: int) -> Scored:
    """The best distinct points, best first."""
    distinct = scored[list(dict(zip(row_keys(scored.rows), range(len(scored)), strict=True)).values())]
    return distinct[distinct.order()[:size]]


def _breed(space: Space, ranked: Floats, size: int, rng: np.random.Generator) -> Floats:
    """Children of parents chosen by binary tournament from genes sorted best first.

    Continuous genes get simulated binary crossover and polynomial mutation, discrete ones two-point crossover.
    """
    from deap import tools

    draws = random.Random(int(rng.integers(2**63)))
    children: Floats = ranked[rng.integers(len(ranked), size=(2, size)).min(axis=0)]
    if len(space.continuous):
        children[:, space.continuous] = _varied(children[:, space.continuous], rng, draws)
    if len(space.discrete):
        wholes = children[:, space.discrete].tolist()
        if len(space.discrete) > 1:
            cross = _drawing_from(draws, tools.cxTwoPoint)
            for one, other in zip(wholes[::2], wholes[1::2], strict=False):
                cross(one, other)
        children[:, space.discrete] = mutate_discrete(space, np.array(wholes), rng)
    return children


def _varied(reals: Floats, rng: np.random.Generator, draws: random.Random) -> Floats:
    """Continuous genes after crossover and mutation. Both act gene by gene, so one call serves all the children."""
    from deap import tools

    genes = reals.ravel()
    half = len(reals) // 2 * reals.shape[1]
    one = genes[:half].tolist()
    other = genes[half : 2 * half].tolist()
    cross = _drawing_from(draws, tools.cxSimulatedBinaryBounded)
    cross(one, other, _CROSSOVER_INDEX, 0.0, 1.0)
    genes[: 2 * half] = one + other
    chosen = rng.random(len(genes)) < min(1 / reals.shape[1], 0.5)
    mutate = _drawing_from(draws, tools.mutPolynomialBounded)
    genes[chosen] = mutate(genes[chosen].tolist(), _MUTATION_INDEX, 0.0, 1.0, 1.0)[0]
    return genes.reshape(reals.shape)


def _drawing_from(draws: random.Random, operator: Any) -> Callable[..., Any]:
    """A copy of a DEAP operator that has its own generator in place of the global `random`, which threads share."""
    return FunctionType(operator.__code__, operator.__globals__ | {"random": draws})
