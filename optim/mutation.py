"""Mutation of discrete genes, shared by the two evolutionary searches."""

import numpy as np

from .problem import Floats
from .space import Space

_TRANSFER_RATE = 0.5


def mutate_discrete(space: Space, genes: Floats, rng: np.random.Generator) -> Floats:
    """Mutate the discrete columns `genes` (n, discrete variables) of a population.

    A categorical gene is drawn afresh. A stepped gene moves by a log-uniform number of steps, so that long lists
    are searched at every scale. Some children also *transfer*: one stepped gene goes down a step and another,
    often listed close by, goes up. That moves along a limit on a sum, where any single change is worse.
    """
    genes = genes.copy()
    child, gene = np.nonzero(rng.random(genes.shape) < min(0.7 / len(space.variables), 0.5))
    counts = space.counts[gene]
    steps = np.floor(np.maximum(counts / 2, 1) ** rng.random(len(gene))) * rng.choice((-1, 1), len(gene))
    genes[child, gene] = np.where(space.ordered[gene], genes[child, gene] + steps, rng.integers(counts))
    stepped = np.flatnonzero(space.ordered)
    if len(stepped) > 1:
        child = np.flatnonzero(rng.random(len(genes)) < _TRANSFER_RATE)
        giver = np.argmax(rng.random((len(child), len(stepped))) * (genes[child][:, stepped] > 0), axis=1)
        distance = np.floor(len(stepped) ** (rng.random(len(child)) ** 2)).astype(np.intp)
        taker = (giver + distance * rng.choice((-1, 1), len(child))) % len(stepped)
        genes[child, stepped[giver]] -= 1
        genes[child, stepped[taker]] += 1
    return np.clip(genes, 0, space.counts - 1)
