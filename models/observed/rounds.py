"""Point-based value iteration: plans are made for the beliefs that the rule so far meets, and for their neighbours."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from .. import limits
from ..numbers import Array, Indices
from .backups import Backups, Outcomes
from .beliefs import Beliefs
from .effort import SECOND, Arrays, OutOfTime, Watch, work_of_playing
from .exploring import explored, one_of_each_mode
from .plans import JointRule, Layer, Plans, by_mode, joint, modes_of
from .playing import trial, work_of_trial
from .process import DAMPING, Process
from .storing import of_layers, with_layers

#: Plans are judged on this many beliefs for each one that is backed up.
_JUDGES = 6
#: A plan is kept if it gains this share of a review's cost, divided by the number of beliefs.
_TOLERANCE = 0.02
#: A plan is taken once it gains this share of the most that any other may still gain.
_NEARLY_BEST = 0.7
_MOST_MODES = 256
#: The beliefs that are backed up at each review, round by round.
_COUNTS = (16, 64, 128, 256, 512, 1024, 2048)
#: With so few joint states, the first round would be no quicker than the second.
_TINY = 64
_FIRST, _ENOUGH = _COUNTS[0], 128
#: The work of all rounds, and that of each over the last.
_WORK, _GROWTH = 70 * SECOND, 2.5
#: A round gains nothing if it gains less than this share of the precision.
_NO_GAIN = 0.1
#: In the long run, the plans of so many last sweeps are tried as rules.
_TRIED = 2


def _improved(
    backups: Backups, review: int, met: Beliefs, count: int, later: Layer, earlier: Layer | None, tolerance: float
) -> Layer:
    """The plans of one review: new ones for `count` of the beliefs `met`, and those `earlier` ones that still serve.

    In the long run, the `earlier` plans are those of the last sweep, and only damp the new ones.
    """
    units = backups.units
    distinct, weights = met.distinct(units)
    spare = one_of_each_mode(units)
    layer = backups.layer(review, Beliefs.chain([distinct.take(slice(count)), spare]), later)
    judges = Beliefs.chain([distinct, spare])
    shares = np.append(weights, np.ones(spare.size)) / met.size
    for mode, rows in by_mode(units, judges):
        plans, chances = layer[mode], joint(units, mode, judges, rows, backups.dtype)
        if earlier and backups.process.reviews:
            plans = Plans.chain([plans, earlier[mode]])
        elif earlier:
            own = chances[(rows < count) | (rows >= distinct.size)]
            before = earlier[mode].costs[(own @ earlier[mode].costs.T).argmin(axis=1)]
            plans = plans._replace(costs=plans.costs + DAMPING * (before - plans.costs))
        costs = plans.costs @ chances.T
        layer[mode] = plans.take(_worth_keeping(costs, shares[rows], tolerance))
        backups.work += len(rows) * plans.costs.shape[1] * (len(costs) + 30) + 150 * costs.size + 3e6
    return layer


def _worth_keeping(costs: Array, shares: Array, tolerance: float) -> Indices:
    """Plans are taken one by one, while the next lowers the mean cost of the beliefs by more than the tolerance.

    `costs` is (plan, belief). A plan's gain only falls as others are taken, so old gains serve to pass over most.
    """
    winners = np.unique(costs.argmin(axis=0))
    regrets = (costs[winners] - costs.min(axis=0)) * shares.astype(costs.dtype)
    kept = [int(regrets.sum(axis=1).argmin())]
    left = regrets[kept[0]].copy()
    gains = (left - regrets).clip(0).sum(axis=1)
    while gains[best := int(gains.argmax())] > tolerance:
        gains[best] = np.maximum(left - regrets[best], 0).sum()
        if gains[best] > tolerance and gains[best] >= _NEARLY_BEST * gains.max():
            kept.append(best)
            gains[best] = 0
            np.minimum(left, regrets[best], out=left)
    return winners[kept]


class Round(NamedTuple):
    """`cost` is what the plans promise from the start; for the long run, it is a short simulation's."""

    rule: JointRule
    cost: float
    work: float
    beliefs: int


def is_small(process: Process) -> bool:
    """Whether the first rounds of a joint solution fit into the work allowed."""
    units = process.units
    if process.size > limits.JOINT_STATES or math.prod(unit.modes for unit in units) > _MOST_MODES:
        return False
    leaves = math.prod(sum(Outcomes.of(unit, mode).leaves for mode in range(unit.modes)) for unit in units)
    modes = len(modes_of(units))
    return leaves <= limits.NEXT_BELIEFS and process.sweeps * (_FIRST + modes) * leaves * 600 <= _WORK


def best_round(process: Process, watch: Watch) -> Round:
    """Each round backs up twice the beliefs of the last, until that gains nothing or would pass the work allowed.

    The first round is always finished, since there is no rule without it.
    """
    backups = Backups(process)
    last = best = Round(JointRule(process.units, [backups.ending()]), math.inf, 0.0, 0)
    work, idle = 0.0, 0
    counts = _COUNTS[1:] if process.size <= _TINY else _COUNTS
    for count in counts:
        try:
            last = _kept_round(backups, last, count, watch)
        except OutOfTime:
            break
        noise = _NO_GAIN * watch.precision
        idle += 1
        if last.cost < best.cost * (1 - noise):
            idle = 0
        if last.cost <= best.cost * (1 + noise):
            best = last
        work += last.work
        if work + _GROWTH * last.work > watch.allowed(_WORK) or (idle >= 2 and count >= _ENOUGH):
            break
    return best._replace(beliefs=last.beliefs)


def afresh(process: Process, last: Round, watch: Watch) -> Round:
    """A round that keeps no earlier plans. Only then is every plan's sequel in the rule, and its cost a guarantee."""
    return _kept_round(Backups(process), last._replace(beliefs=0), last.beliefs + 1, watch)


def _kept_round(backups: Backups, last: Round, count: int, watch: Watch) -> Round:
    process = backups.process

    def compute() -> Arrays:
        backups.work = 0.0
        rng = np.random.default_rng([watch.seed, count, last.beliefs])
        sweep = _through_the_life if process.reviews else _in_the_long_run
        rule, cost = sweep(backups, last, count, rng, watch)
        return of_layers(rule) | {"figures": np.array([cost, backups.work])}

    arrays = watch.kept(f"round of {count} after {last.beliefs}", compute)
    cost, work = arrays["figures"].tolist()
    return Round(with_layers(process.units, arrays), cost, work, count)


def _through_the_life(
    backups: Backups, last: Round, count: int, rng: np.random.Generator, watch: Watch
) -> tuple[JointRule, float]:
    process, units = backups.process, backups.units
    reviews, plants = process.sweeps, _JUDGES * count
    met = list(explored(process, last.rule, reviews, plants, rng))
    backups.work += work_of_playing(process, reviews, plants)
    tolerance = _TOLERANCE * last.cost / reviews / count if last.beliefs else 0.0
    layers = [backups.ending()]
    watch.expect(reviews * count)
    for review in reversed(range(reviews)):
        earlier = None
        if last.beliefs:
            watch.check()
            earlier = last.rule.layers[review]
        layers.append(_improved(backups, review, met[review], count, layers[-1], earlier, tolerance))
        watch.advance(count)
    rule = JointRule.from_the_end(units, layers)
    return rule, rule.cost_from_start


def _in_the_long_run(
    backups: Backups, last: Round, count: int, rng: np.random.Generator, watch: Watch
) -> tuple[JointRule, float]:
    """Relative value iteration. The plans of the last few sweeps are tried as rules, on the same draws."""
    process, units = backups.process, backups.units
    plants = max(_JUDGES * count * 8 // process.sweeps, _FIRST)
    pool = Beliefs.chain(list(explored(process, last.rule, 2 * process.sweeps, plants, rng)))
    tolerance = _TOLERANCE * last.cost * process.span.length / count if last.beliefs else 0.0
    layers = deque(last.rule.layers, maxlen=_TRIED)
    watch.expect(process.sweeps * count)
    for _ in range(process.sweeps):
        earlier = None
        if last.beliefs:
            watch.check()
            earlier = layers[-1]
        met = pool.take(rng.integers(pool.size, size=_JUDGES * count))
        layer = _improved(backups, 0, met, count, layers[-1], earlier, tolerance)
        least = min(plans.costs.min() for plans in layer.values())
        layers.append({mode: plans._replace(costs=plans.costs - least) for mode, plans in layer.items()})
        watch.advance(count)
    rules = [JointRule(units, [layer]) for layer in layers]
    costs = [trial(process, rule, watch.seed) for rule in rules]
    backups.work += _TRIED * work_of_trial(process) + work_of_playing(process, 2 * process.sweeps, plants)
    return rules[int(np.argmin(costs))], min(costs)
