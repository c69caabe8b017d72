"""Finds the best rule that the size of the plant allows, and a bound on what any rule can do."""

import math
from typing import Literal, NamedTuple

import numpy as np

from . import bounds, exhaustive, rounds, tuning
from .beliefs import Beliefs
from .effort import Watch
from .exploring import explored
from .plans import JointRule
from .playing import trial
from .process import Process
from .separate import SeparateRule

#: A joint rule that was made for fewer beliefs a review than this must also beat the units' own rules.
_THIN = 128
#: Bounds this close, relatively, meet.
_MEET = 1e-7
#: The beliefs from which the bound's grids are chosen, and the fewest plants that meet them.
_MET, _FEWEST = 20_000, 64

Method = Literal["exhaustive", "joint", "separate"]


class Found(NamedTuple):
    """The rule is `joint`, or built from the units' own. For a life, a joint rule `promises` its plans' cost.

    A `loose` bound comes from groups of the units, and not from the whole plant.
    """

    chooser: JointRule | SeparateRule
    method: Method
    bound: float
    promises: float = math.inf
    loose: bool = False
    proven: bool = False


def best_rule(process: Process, watch: Watch) -> Found:
    if not rounds.is_small(process):
        return _bounded(process, tuning.tuned(process, watch), math.inf, watch)
    if process.reviews and (exact := exhaustive.optimum(process)):
        cost = exact.cost_from_start
        return Found(exact, "exhaustive", bound=cost, promises=cost, proven=True)
    last = rounds.best_round(process, watch)
    if last.beliefs < _THIN and not watch.stopped:
        rival = tuning.tuned(process, watch)
        if trial(process, rival, watch.seed) < trial(process, last.rule, watch.seed):
            return _bounded(process, rival, math.inf, watch)
    promises = last.cost if process.reviews else math.inf
    found = _bounded(process, last.rule, promises, watch)
    if not _meet(found.promises, found.bound):
        return found
    fresh = rounds.afresh(process, last, watch)
    if not _meet(fresh.cost, found.bound):
        return found
    return found._replace(chooser=fresh.rule, promises=fresh.cost, bound=min(found.bound, fresh.cost), proven=True)


def _meet(cost: float, bound: float) -> bool:
    return cost <= bound * (1 + _MEET)


def _bounded(process: Process, chooser: JointRule | SeparateRule, promises: float, watch: Watch) -> Found:
    plants, rng = max(_MET // process.sweeps, _FEWEST), np.random.default_rng(watch.seed)
    met = Beliefs.chain(list(explored(process, chooser, process.sweeps, plants, rng)))
    cost = promises if math.isfinite(promises) else trial(process, chooser, watch.seed)
    bound, is_whole = bounds.bound(process, met, cost, watch)
    method: Method = "joint" if isinstance(chooser, JointRule) else "separate"
    return Found(chooser, method, bound, promises, loose=not is_whole)
