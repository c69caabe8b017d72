"""The exact optimum of a small plant: a backup at every belief that any history can lead to."""

import math

import numpy as np

from .. import limits
from ..numbers import Indices
from .backups import Backups
from .beliefs import Beliefs
from .effort import SECOND
from .exploring import one_of_each_mode
from .plans import JointRule, Plans
from .process import Process
from .units import Unit

#: Over all reviews: the most beliefs times the next beliefs that each can have.
_MOST_LEAVES = 20_000_000
_WORK = 20 * SECOND


def _successors(unit: Unit, beliefs: Beliefs) -> Beliefs:
    """All that one unit's beliefs can become in a review, each once."""
    weights = np.einsum("bs,aost->baot", beliefs.chances[0], unit.kernels)
    totals = weights.sum(axis=3)
    possible = (totals > 0) & unit.allowed[beliefs.modes([unit])[0]][:, :, None]
    found = Beliefs([weights[possible] / totals[possible][:, None]], np.nonzero(possible)[2][None])
    return found.distinct([unit])[0]


def _reachable(process: Process, most: int) -> list[list[Beliefs]] | None:
    """By review and unit. Each unit's options go by its own sights, so the plant's beliefs are all their products."""
    found, count = [[Beliefs.at_start([unit], 1) for unit in process.units]], 1
    while len(found) < process.sweeps:
        found.append([_successors(unit, own) for unit, own in zip(process.units, found[-1], strict=True)])
        count += math.prod(own.size for own in found[-1])
        if count > most:
            return None
    return found


def _products(own: list[Beliefs]) -> Beliefs:
    rows: Indices = np.indices([it.size for it in own]).reshape(len(own), -1)
    parts = [it.take(picks) for it, picks in zip(own, rows, strict=True)]
    return Beliefs([it.chances[0] for it in parts], np.vstack([it.seen for it in parts]))


def optimum(process: Process) -> JointRule | None:
    """The best rule for a life, or None if that takes too much work."""
    backups, units = Backups(process, exact=True), process.units
    leaves = sum(backups.leaves.values())
    reachable = _reachable(process, min(limits.BELIEFS, _MOST_LEAVES // max(leaves, process.size)))
    if reachable is None:
        return None
    layers = [backups.ending()]
    for review, own in reversed(list(enumerate(reachable))):
        beliefs = Beliefs.chain([_products(own), one_of_each_mode(units)])
        later = layers[-1]
        weighed = sum(count * len(later[mode].costs) for mode, count in backups.leaves.items())
        if backups.work + 100 * beliefs.size * weighed > _WORK:
            return None
        layer = backups.layer(review, beliefs, later)
        layers.append({mode: _distinct(plans) for mode, plans in layer.items()})
    return JointRule.from_the_end(units, layers)


def _distinct(plans: Plans) -> Plans:
    """Of plans that cost the same in every state, the first is kept."""
    return plans.take(np.sort(np.unique(plans.costs, axis=0, return_index=True)[1]))
