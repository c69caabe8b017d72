"""A rule's metrics from a fresh simulation, beside today's policy on the same draws; and one life to show."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from ..metrics import LIFE_CYCLE, MEAN_PRODUCTION
from ..numbers import Array, Indices
from .beliefs import Chooser
from .effort import SECOND, Watch, work_of_playing
from .playing import Played, play, reviews_played, true_steps
from .process import Process

_WORK = 8 * SECOND
#: The reviews of all plants in one batch, for up to five units; and the fewest and most plants there.
_BATCH, _FEWEST, _MOST = 200_000, 200, 10_000
_LIVES = 21


def measure(process: Process, rules: list[Chooser], aim: str, watch: Watch) -> list[Played]:
    """Plays batches until the first rule's objective is as precise as asked, or the work or the time has run out."""
    plants = batch_size(process)
    most = max(int(watch.allowed(_WORK) / work_of_playing(process, reviews_played(process).stop, plants)), 1)
    batches: list[list[Played]] = [[] for _ in rules]
    watch.expect(most)
    for batch in range(most):
        for rule, own in zip(rules, batches, strict=True):
            own.append(play(process, rule, plants, [watch.seed, 5, batch]))
        watch.advance(1)
        played = Played.chain(batches[0])
        values = {"unavailability": played.down, "shortfall_rate": played.short}.get(aim, played.cost)
        if (batch and standard_error(values) <= watch.precision * values.mean()) or watch.is_late():
            break
    return [Played.chain(own) for own in batches]


def batch_size(process: Process) -> int:
    return int(np.clip(_BATCH / len(reviews_played(process)) / max(len(process.units) / 5, 1), _FEWEST, _MOST))


def standard_error(values: Array) -> float:
    """Zero if the values differ only by rounding."""
    spread = float(values.std(ddof=1))
    if spread > 1e-12 * abs(values.mean()):
        return float(spread / np.sqrt(len(values)))
    return 0.0


def samples_of(process: Process, played: Played, price: float, demand: float | None) -> dict[str, Array]:
    """Each plant's metrics. `price` is that of buying it."""
    if not process.reviews:
        found = {"availability": 1 - played.down, "unavailability": played.down, "cost_rate": played.cost}
        if demand:
            found |= {"production_availability": 1 - played.short / demand, "shortfall_rate": played.short}
        return found
    life = (process.reviews - 1) * process.span.length + process.last.length
    found = {LIFE_CYCLE: price + played.cost, "total_cost": played.spent}
    found |= {"total_downtime": played.down, "mean_availability": 1 - played.down / life}
    if demand:
        found[MEAN_PRODUCTION] = 1 - played.short / (demand * life)
    return found


class Life(NamedTuple):
    """One plant, as (review, unit): its true `condition` before the decision, what was `seen`, and the `orders`.

    `chances` are the rule's, by unit as (review, condition). `down` is by review.
    """

    condition: Indices
    seen: Indices
    orders: Indices
    chances: list[Array]
    down: Array


def sample_life(process: Process, rule: Chooser, most: int, seed: int) -> Life:
    """The first reviews, at `most`, of one of several lives: that with the median number of orders."""
    units = process.units
    known, true = zip(*islice(true_steps(process, rule, _LIVES, np.random.default_rng([seed, 6])), most), strict=True)
    orders = np.array([step.orders for step in known])
    plant = np.argsort((orders > 0).sum(axis=(0, 1)), kind="stable")[_LIVES // 2]
    believed, certain = (
        [np.array([step.beliefs.chances[place][plant] for step in steps]) for place in range(len(units))]
        for steps in (known, true)
    )
    return Life(
        condition=np.array([unit.condition[own.argmax(axis=1)] for unit, own in zip(units, certain, strict=True)]).T,
        seen=np.array([step.beliefs.seen[:, plant] for step in known]),
        orders=orders[:, :, plant],
        chances=[unit.by_condition(own) for unit, own in zip(units, believed, strict=True)],
        down=process.chance_down(certain),
    )
