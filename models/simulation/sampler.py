"""Decides whether a simulation needs rare-event sampling, runs it, and puts its totals in place of the plain ones."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import metrics
from ..numbers import Array
from ..plant import Plant
from ..request import Request
from .detection import LONGEST
from .forest import ROOTS, STEPS
from .rarity import Rarity, rarity_of
from .run import (
    DOWN_TIME,
    EVENTS,
    IS_UP,
    NEVER_STOPPED,
    OF_DOWNTIME,
    OF_OUTPUT,
    OUTAGES,
    PRESENT_DOWN,
    PRESENT_SHORTFALL,
    REACHED,
    SHORT_SPELLS,
    SHORTFALL,
    STOPS,
    TIME_SHORT,
    WORK,
    Run,
)
from .runner import Runner
from .sampled import Growth, Sampled
from .scales import Scales
from .scarcity import ENOUGH, count_bound
from .workspace import TOTALS

_OF_STOPS = [DOWN_TIME, STOPS, OUTAGES, PRESENT_DOWN]
_OF_OUTPUT = [SHORTFALL, PRESENT_SHORTFALL, TIME_SHORT, SHORT_SPELLS]
_COSTS = {"cost_rate", "total_cost", metrics.LIFE_CYCLE}
#: The fewest roots, and the steps of each pilot run; and the same for a rough result.
_LEAST_ROOTS, _PILOT_STEPS = 8192, 6000
_ROUGH_ROOTS, _ROUGH_PILOT_STEPS = 512, 1500
#: This many roots, over the square of the precision, usually give half the error that is asked for.
_AMPLE = 32
#: A plant that loses more of the time than this is not rare, however few its spells.
_MOST_LOST = 0.05
#: Of fewer blocks, the spread tells too little.
_FEWEST_BLOCKS = 16


class _Plan(NamedTuple):
    """With the events that each root takes, and those that the histories take in each unit of time."""

    rarity: Rarity
    of_root: float
    of_time: float


@dataclass(frozen=True)
class Sampler:
    """For one candidate's histories, which begin about `span` long."""

    runner: Runner
    scales: Scales
    request: Request
    span: float
    #: The runs that sampling did worse than. After one, it is not tried again.
    _beaten_by: list[Run] = field(default_factory=list)

    @cached_property
    def guess(self) -> Rarity | None:
        plant, layout = self.scales.form, self.runner.prototype.layout
        if not isinstance(plant, Plant) or layout is None or self.scales.starts_down:
            return None
        if plant.stores:  # a shelf is emptied by faults that are over, and no branch forces those
            return None
        if len(self.runner.rule.orders):  # no branch plays a rule
            return None
        if self.runner.follows_cycles:  # branches take the demand and the prices of losses as constant
            return None
        return rarity_of(plant, layout, self.scales, self.span)

    def sample(self, plain: Run, events: float, growth: Growth | None, gap: float = LONGEST) -> Sampled | None:
        """None if it is not needed or cannot help. The last sampling serves again if it need not or cannot grow."""
        if growth is None:
            if self._beaten_by or not self._is_needed(plain):
                return None
            roots = min(plain.counts[:, EVENTS].sum() / 8, _AMPLE / self.request.precision**2)
            roots = max(roots, _ROUGH_ROOTS if self.request.rough else _LEAST_ROOTS)
            first = self._branch(plain, events, roots, ENOUGH, gap)
            if first and self._is_worse(first, plain):
                self._beaten_by.append(plain)
                return None
            return first
        last, factor = growth
        if factor > 1 and (larger := self._branch(plain, events, last.roots * factor, last.roots, gap)):
            return larger
        return last._replace(run=_merged(plain, last.branched, last.of_output))

    def _branch(self, plain: Run, events: float, roots: float, fewest: float, gap: float) -> Sampled | None:
        """Histories like the plain ones, with as many of these roots as the events allow."""
        if (plan := self._plan) is None:
            return None
        blocks, spent = len(plain.totals), plain.counts[:, EVENTS].sum()
        marks = plain.marks
        if not plain.from_start:  # the repairs during which many more units fail are far longer than their mean
            marks = marks * max(1.0, self.scales.longest_repair / marks[0])
        time = blocks * plain.histories * (marks[-1] + plain.jitter / 2)
        roots = min(roots, (events - spent - plan.of_time * time) / plan.of_root)
        if roots < fewest:
            return None
        seldom_short = _window(plain)[:, TIME_SHORT].sum() <= _MOST_LOST * _time(plain)
        of_output = bool(self.runner.demand and seldom_short) and self._is_scarce(plain, SHORTFALL, SHORT_SPELLS, 0.0)
        forest = plan.rarity.forest(roots / time, gap, blocks, of_output)
        options = {name: getattr(plain, name) for name in ("jitter", "from_start", "decay")}
        itemise = plain.accounts.shape[2] > 0
        run = self.runner.run(blocks, plain.histories, marks, events, itemise=itemise, forest=forest, **options)
        if run is None:
            return None
        first_mark = 0 if plain.from_start else 1  # a long run's first mark ends its warm-up
        measured = run.totals[:, first_mark:].sum(axis=(0, 1))
        least = 0 if self.request.rough else ENOUGH
        of_output &= bool(measured[SHORT_SPELLS] >= least)
        if measured[OUTAGES] < least:
            return None
        seen = plan.rarity.learn(forest.seen.sum(axis=0), time)
        down = measured[DOWN_TIME] / (blocks * plain.histories * _length(run))
        unseen = seen.unseen(run.counts[:, ROOTS].sum(), down)
        merged = _merged(plain, run, of_output)._replace(counts=plain.counts + run.counts)
        return Sampled(merged, run, roots, of_output, unseen, seen.running)

    def _is_needed(self, plain: Run) -> bool:
        """Whether the stops matter, and plain simulation would not measure them within the budget."""
        totals, time = _window(plain), _time(plain)
        down, work = totals[:, [DOWN_TIME, WORK]].sum(axis=0) / time
        only_costs = self.request.wanted is not None and self.request.wanted <= _COSTS
        if down > _MOST_LOST or not self.scales.outage or (only_costs and not self.runner.price_of_stop):
            return False
        missed = not self.request.rough and self._may_miss_a_failure(plain, down, time)
        if not (missed or self._is_scarce(plain, DOWN_TIME, OUTAGES, 0.0)) or (guess := self.guess) is None:
            return False
        at_stake = 10 * (down + guess.unavailability) * self.runner.price_of_stop
        if only_costs and at_stake < self.request.precision * abs(work):
            return False
        return missed or self._is_scarce(plain, DOWN_TIME, OUTAGES, guess.stop_rate * time)

    def _is_worse(self, sampled: Sampled, plain: Run) -> bool:
        """Whether plain simulation has seen enough to tell, and gains clearly more from each event."""
        totals, time = _window(plain), _time(plain)
        if totals[:, OUTAGES].sum() < ENOUGH or len(totals) < _FEWEST_BLOCKS:
            return False
        if self._may_miss_a_failure(plain, totals[:, DOWN_TIME].sum() / time, time):
            return False
        of_plain = _variance(totals[:, DOWN_TIME]) * plain.counts[:, EVENTS].sum()
        of_sampling = _variance(_window(sampled.run)[:, DOWN_TIME]) * sampled.branched.counts[:, EVENTS].sum()
        return bool(of_sampling > 2 * of_plain)

    def _may_miss_a_failure(self, plain: Run, down: float, time: float) -> bool:
        """Whether the whole budget would seldom meet some failure that matters, however many other stops it met."""
        affordable = time * self.request.max_events / 2 / plain.counts[:, EVENTS].sum()
        longest = self.span if plain.from_start else math.inf
        for event in self.scales.events:
            expected = event.rate * affordable
            error = min(expected, math.sqrt(expected)) * min(event.lasts, longest) / affordable
            if event.by_failure and expected < ENOUGH and error > self.request.precision * down:
                return True
        return False

    def _is_scarce(self, plain: Run, loss: int, spells: int, expected: float) -> bool:
        """Where few spells were seen, the number `expected` stands for them, as far as it agrees with that."""
        totals = _window(plain)
        seen, losses = totals[:, spells].sum(), totals[:, loss]
        if seen >= ENOUGH and len(losses) >= _FEWEST_BLOCKS:
            variance = _variance(losses)
        else:
            variance = 2 / np.clip(expected, max(seen - 2 * math.sqrt(seen), 1e-300), count_bound(seen))
        return bool(variance * plain.counts[:, EVENTS].sum() > self.request.precision**2 * self.request.max_events / 2)

    @cached_property
    def _plan(self) -> _Plan | None:
        """From three short runs: the first with no branches, the others each with what the last has taught."""
        if (rarity := self.guess) is None:
            return None
        pilot_steps = _ROUGH_PILOT_STEPS if self.request.rough else _PILOT_STEPS
        pace = of_time = of_root = steps = 0.0
        for _ in range(3):
            forest = rarity.forest(pace, LONGEST, 1, for_output=False)
            counts = self.runner.try_out(forest, self.span, pilot_steps)
            time = max(counts[REACHED], 1e-300)
            rarity = rarity.learn(forest.seen[0], time)
            if pace:
                of_root = max(counts[EVENTS] - of_time * time, counts[EVENTS] / 10) / max(counts[ROOTS], 1)
            elif rarity.can_help:
                of_time, steps = counts[EVENTS] / time, counts[STEPS] / time
            else:
                return None
            pace = max(4 / self.span, steps / 16)
        return _Plan(rarity, of_root, of_time)


def _window(run: Run) -> Array:
    """The totals of each block, over the time that is measured."""
    if run.from_start:
        return np.asarray(run.totals[:, -1])
    return np.asarray(run.totals[:, -1] - run.totals[:, 0])


def _length(run: Run) -> float:
    return float(run.marks[-1] if run.from_start else run.marks[-1] - run.marks[0])


def _time(run: Run) -> float:
    """That is measured, in all histories."""
    return len(run.totals) * run.histories * _length(run)


def _variance(losses: Array) -> float:
    """Of the mean of the blocks, relative to it."""
    return float(losses.var(ddof=1) / losses.mean() ** 2 / len(losses))


def _merged(plain: Run, branched: Run, of_output: bool) -> Run:
    """The branched run may be of another size, and is scaled to fit."""
    scale = plain.histories * _length(plain) / (branched.histories * _length(branched))
    scales = np.where(np.isin(range(TOTALS), [OUTAGES, SHORT_SPELLS]), 1.0, scale)
    scaled = branched.totals * scales
    totals, accounts, sums = plain.totals.copy(), plain.accounts.copy(), scaled.cumsum(axis=1)
    taken, losses = _OF_STOPS, [OF_DOWNTIME]
    if of_output:
        taken, losses = taken + _OF_OUTPUT, [*losses, OF_OUTPUT]
    totals[..., taken] = sums[..., taken]
    totals[..., IS_UP] = plain.histories - scaled[..., IS_UP]
    totals[..., NEVER_STOPPED] = plain.histories - sums[..., NEVER_STOPPED]
    accounts[:, losses] = branched.accounts[:, losses] * scale
    return plain._replace(totals=totals, accounts=accounts)
