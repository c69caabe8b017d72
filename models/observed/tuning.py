"""Finds the terms on which the units' own rules serve a large plant best, by simulating them on the same draws."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..numbers import Array
from .beliefs import Beliefs
from .effort import SECOND, Arrays, OutOfTime, Watch
from .exploring import one_of_each_mode
from .playing import Tally, plants_of_trial, reviews_played, steps, work_of_trial
from .process import Process
from .separate import SeparateRule, Terms, separate_rule
from .units import Unit, drawn

_POINTS = 32
_WORK = 60 * SECOND
#: The trials in which the importances settle, and the most in all.
_SETTLING, _MOST_TRIALS = 5, 40
#: The reviews, and the plants at each, from which the importances are taken.
_SAMPLED_REVIEWS, _SAMPLED_PLANTS = 16, 128


def _own_points(unit: Unit, reviews: int, rng: np.random.Generator) -> Beliefs:
    """Beliefs of one unit that lie far apart, from among those met under random orders, rare ones and frequent."""
    plants = 32
    beliefs, met = Beliefs.at_start([unit], plants), []
    eagerness = np.geomspace(0.5 / reviews, 0.5, plants)[:, None]
    for _ in range(reviews):
        met.append(beliefs)
        weights = unit.allowed[beliefs.modes([unit])[0]] * np.where(np.arange(len(unit.options)), eagerness, 1)
        beliefs = beliefs.after([unit], drawn(weights, rng.random(plants))[None], rng.random((1, plants)))
    pool = Beliefs.chain([*met, one_of_each_mode([unit])]).distinct([unit])[0]
    roots = np.sqrt(pool.chances[0])
    chosen, distances = [0], np.full(pool.size, np.inf)
    while len(chosen) < min(_POINTS, pool.size):
        distances = np.minimum(distances, ((roots - roots[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int(distances.argmax()))
    return pool.take(np.array(chosen))


class _Trial(NamedTuple):
    """`met` are the terms with the importances and shortfalls that were met in it."""

    terms: Terms
    cost: float
    met: Terms


class _Tuner:
    def __init__(self, process: Process, watch: Watch) -> None:
        self.process, self.watch = process, watch
        rng = np.random.default_rng([watch.seed, 2])
        self.points = [_own_points(unit, min(process.sweeps, 2 * unit.memory), rng) for unit in process.units]
        work = work_of_trial(process) + 3e6 * process.sweeps * len(process.units)
        self.most = int(np.clip(_WORK / work, _SETTLING, _MOST_TRIALS))
        self.trials: list[_Trial] = []
        watch.expect(self.most)

    @property
    def best(self) -> _Trial:
        return min(self.trials, key=lambda trial: trial.cost)

    def try_out(self, terms: Terms) -> _Trial:
        arrays = self.watch.kept(f"trial {len(self.trials)}", lambda: self._played(terms))
        short = np.split(arrays["short"], np.cumsum(self.process.shape)[:-1])
        met = terms._replace(importance=arrays["importance"], short=short)
        self.trials.append(_Trial(terms, float(arrays["cost"]), met))
        self.watch.advance(1)
        return self.trials[-1]

    def _played(self, terms: Terms) -> Arrays:
        if self.trials:
            self.watch.check()
        process, seed, plants = self.process, [self.watch.seed, 3], plants_of_trial(self.process)
        tally, sampled = Tally(process, plants, seed), []
        every = math.ceil(len(reviews_played(process)) / _SAMPLED_REVIEWS)
        for step in steps(process, separate_rule(process, self.points, terms), plants, np.random.default_rng(seed)):
            tally.add(step)
            if step.review % every == 0:
                own = zip(process.units, step.beliefs.take(slice(_SAMPLED_PLANTS)).chances, step.orders, strict=True)
                sampled.append([it.moved(chances, order[: len(chances)], it.moves) for it, chances, order in own])
        importance, short = self.effects([np.concatenate(own) for own in zip(*sampled, strict=True)])
        return {"cost": np.array(tally.played().cost.mean()), "importance": importance, "short": np.concatenate(short)}

    def effects(self, chances: list[Array]) -> tuple[Array, list[Array]]:
        """Each unit's mean Birnbaum measure, and the mean demand not met in each of its states."""
        process, rng = self.process, np.random.default_rng([self.watch.seed, 4])
        down = process.chances_failed(chances)
        importance = process.diagram.chances(1 - down, down).birnbaum.mean(axis=1)
        short = [np.zeros(unit.size) for unit in process.units]
        if process.shortfall and any(prices.shortfall for prices in process.prices):
            states = np.array([drawn(own, rng.random(len(own))) for own in chances])
            for place, own in enumerate(short):
                varied = np.repeat(states, len(own), axis=1)
                varied[place] = np.tile(np.arange(len(own)), states.shape[1])
                own += process.shortfall(varied).reshape(-1, len(own)).mean(axis=0)
                own -= own.min()
        return importance, short


def tuned(process: Process, watch: Watch) -> SeparateRule:
    tuner = _Tuner(process, watch)
    with suppress(OutOfTime):
        _settle(tuner)
        _descend(tuner)
    return separate_rule(process, tuner.points, tuner.best.terms)


def _settle(tuner: _Tuner) -> None:
    """The importances depend on the rule, and it on them. Each trial goes halfway to those met, in the logarithm."""
    units = tuner.process.units
    worn = [unit.start @ np.linalg.matrix_power(unit.wear, max(unit.memory // 8, 1)) for unit in units]
    importance, short = tuner.effects([np.tile(own, (_SAMPLED_PLANTS, 1)) for own in worn])
    terms = Terms(importance, short, setup=0.5, heed=1.0)
    for _ in range(_SETTLING):
        met = tuner.try_out(terms).met
        short = [(old + new) / 2 for old, new in zip(terms.short, met.short, strict=True)]
        terms = terms._replace(importance=_halfway(terms.importance, met.importance), short=short)


def _halfway(old: Array, new: Array) -> Array:
    return np.where(old * new > 0, np.sqrt(old * new), (old + new) / 2)


def _descend(tuner: _Tuner) -> None:
    """A compass search, whose step shrinks when no neighbour is better."""
    factor = 2.0
    while factor > 1.1:
        start = tuner.best
        for terms in _neighbours(tuner, factor):
            if len(tuner.trials) >= tuner.most:
                return
            if not any(_are_alike(terms, it.terms) for it in tuner.trials):
                tuner.try_out(terms)
        if tuner.best is start:
            factor = math.sqrt(factor)


def _are_alike(one: Terms, other: Terms) -> bool:
    first, second = (np.hstack([it.importance, *it.short, it.setup, it.heed]) for it in (one, other))
    return bool(np.allclose(first, second, atol=0))


def _neighbours(tuner: _Tuner, factor: float) -> Iterator[Terms]:
    """Each is beside the best so far. A step that gains is not followed by its reverse."""

    def scaled(terms: Terms, key: str, by: float) -> Terms:
        if key == "importance":
            return terms._replace(importance=by * terms.importance, short=[by * own for own in terms.short])
        return terms._replace(**{key: by * getattr(terms, key)})

    keys = ["importance", "heed"]
    if any(prices.setup for prices in tuner.process.prices):
        keys.append("setup")
    for key in keys:
        start = tuner.best
        yield scaled(start.terms, key, factor)
        if tuner.best is start:
            yield scaled(start.terms, key, 1 / factor)
