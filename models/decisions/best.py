"""Finds the best rule: exactly where that can be done, and else on finer and finer grids until two agree."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from .. import limits
from ..errors import NotExact
from ..model import Model
from ..numbers import Numbers
from ..simulation.ruling import AGE
from .at_once import AtOnce
from .axes import Axes, Fineness
from .events import Chance
from .grid import Grid
from .independent import Independent
from .offers import Ruled
from .optimum import Best
from .passage import Passage
from .prices import Calendar, Prices
from .process import Process
from .states import ADVICE, states_of
from .stepped import Stepped
from .task import Task

#: With reviews: the most operations of one turn of the phases.
MAX_WORK = 2e9
#: Grids are refined until two agree this well, while the next takes no more than about these operations a turn.
AIM, _AFFORDABLE = 1e-4, 3e7
#: Two grids that agree this well are both exact.
_SAME = 1e-9
#: The cumulative hazards at which a life may be cut short. The first grid has the last usual one, unless it is large.
_CAPS = (0.01, 0.03, 0.1, 0.3, 0.7, 1.5, 3.0, 6.0, 12.0, 25.0, 100.0, 400.0)
_USUAL, _SMALL = 25.0, 5_000
_COARSEST = Fineness(steps=1, factor=1, cap=_USUAL)
_MOST_REFINEMENTS = 5
#: The share of the reviews that may find a unit at its last point.
_AT_THE_CAP = 1e-9
_COARSER = f'take a longer "review", or {ADVICE}'


def best_rule(
    model: Model, numbers: Numbers, task: Task, tick: Callable[[], None] | None = None, year: float = 0.0
) -> Best:
    """For one candidate. `tick` is called between the steps of the work, and `year` is that of a `Request`.

    Raises `NotExact`, with what to change, for a plant that it cannot take.
    """
    with np.errstate(all="ignore"):
        states = states_of(Ruled.of(model, numbers, task))
        if not (states.offer_of >= 0).any():
            raise NotExact('no repair under "decide" could ever be ordered')
        search = _Search(Axes.of(states), Prices(states, Calendar.of(states.ruled)), tick or (lambda: None), year)
        if task.review is None:
            return search.solved(AtOnce(Grid.of(search.axes, _COARSEST), search.prices))
        return search.refined(task.review)


class _TooLarge(NotExact):
    pass


@dataclass(frozen=True)
class _Search:
    axes: Axes
    prices: Prices
    tick: Callable[[], None]
    year: float
    #: The passage that was made to see whether it holds, until it is used.
    _tried: dict[Fineness, Independent] = field(default_factory=dict)

    def solved(self, passage: Passage) -> Best:
        return Best.of(Process(passage), self.year, self.tick)

    def refined(self, review: float) -> Best:
        fineness = self._first_cap(_COARSEST)
        tried = Independent(Chance(self._grid(fineness)), self.prices)
        if independent := tried.holds():
            self._tried[fineness] = tried
        else:
            steps = self.axes.fewest_steps(review, self.prices.calendar.pieces or 1)
            fineness = self._first_cap(_COARSEST._replace(steps=steps))
        best = self._uncut(fineness, independent)
        if self._is_exact(independent):
            return best
        change = 0.0
        for count in range(_MOST_REFINEMENTS):
            try:
                finer = self._uncut(_finer(best.process.grid.fineness, independent), independent)
            except _TooLarge:
                if not count:
                    raise
                break
            growth = finer.process.passage.work / best.process.passage.work
            # Errors fall at least with the step. But two grids may agree by luck, so the last change counts too.
            change = max(_difference(best, finer), change / 4)
            finer.grid_error += 2 * change
            best = finer
            if best.grid_error <= AIM or best.process.phases * best.process.passage.work * growth > _AFFORDABLE:
                break
        return best

    def _is_exact(self, independent: bool) -> bool:
        return independent and not self.axes.levels

    def _first_cap(self, fineness: Fineness) -> Fineness:
        """Old age is left out of a large grid, as long as the rule is then found to avoid it."""
        caps = [cap for cap in _CAPS if cap <= _USUAL and self._only_worsens(cap)] or [_USUAL]
        tried = (fineness._replace(cap=cap) for cap in reversed(caps))
        return next((it for it in tried if Grid.of(self.axes, it).size <= _SMALL), fineness._replace(cap=caps[0]))

    def _only_worsens(self, cap: float) -> bool:
        """Then cutting lives short flatters old age, and a rule that still avoids it is the best for the true lives."""
        for timer in self.axes.timers:
            if self.axes.axes[timer.axis].measure == AGE and not timer.law.fixed:
                ages = np.array([timer.law.time_at(hazard) for hazard in _CAPS if cap <= hazard <= _USUAL])
                rates = timer.law.hazards(ages)[1]
                if (rates < rates[0] * (1 - 1e-9)).any():
                    return False
        return True

    def _uncut(self, fineness: Fineness, independent: bool) -> Best:
        """With lives that are followed for as long as the rule lets them go on."""
        best = self._on(fineness, independent)
        for cap in (cap for cap in _CAPS if cap > fineness.cap):
            if _at_the_cap(best) <= _AT_THE_CAP:
                return best
            try:
                best = self._on(fineness._replace(cap=cap), independent)
            except _TooLarge:
                if _at_the_cap(best) > AIM:
                    raise
                break
        if (share := _at_the_cap(best)) > 100 * AIM:
            problem = "the cheapest rule lets a unit grow older than its life can be followed"
            raise NotExact(f'{problem} (list a repair that renews it, or take a longer "review")')
        if share > _AT_THE_CAP:
            best.grid_error = 10 * share
        return best

    def _grid(self, fineness: Fineness) -> Grid:
        grid, phases = Grid.of(self.axes, fineness), len(self.prices.calendar.dates)
        levels = (self.axes.axes[place] for place in {timer.axis for timer in self.axes.levels})
        jumps = grid.size * sum(self.axes.level_sizes(axis, fineness.factor).sum() for axis in levels)
        if grid.size > limits.RULE_NODES or jumps > 40 * limits.RULE_NODES:
            raise _TooLarge(f"with its ages and levels, the plant has too many states to solve ({_COARSER})")
        if grid.size * phases > limits.RULE_SITUATIONS:
            raise _TooLarge(f"its states times its reviews pass the limit of {limits.RULE_SITUATIONS:,} ({_COARSER})")
        return grid

    def _on(self, fineness: Fineness, independent: bool) -> Best:
        if fineness.factor == 1 and not self._is_exact(independent):
            self._grid(_finer(fineness, independent))  # its error could not be told without that, so refuse now
        kind = Independent if independent else Stepped
        passage = self._tried.pop(fineness, None) or kind(Chance(self._grid(fineness)), self.prices)
        if passage.work * len(self.prices.calendar.dates) > MAX_WORK:
            advice = f"give the shortest repairs no length, or {ADVICE}"
            raise _TooLarge(f"following the plant from one review to the next would take too long ({advice})")
        return self.solved(passage)


def _finer(fineness: Fineness, independent: bool) -> Fineness:
    """An independent passage is exact in time, so only its levels need more points."""
    steps = fineness.steps if independent else 2 * fineness.steps
    return Fineness(steps, 2 * fineness.factor, fineness.cap)


def _at_the_cap(best: Best) -> float:
    """The share of the decisions at which some life of random length is at its last point."""
    grid, share = best.process.grid, 0.0
    arrivals = best.arrivals.sum(axis=0)
    for axis in {timer.axis for timer in grid.axes.timers if not timer.law.fixed}:
        if grid.axes.axes[axis].measure == AGE:
            sizes = grid.scales["size"][grid.state, axis]
            share += arrivals[(sizes > 1) & (grid.points[:, axis] == sizes - 1)].sum()
    return float(share / arrivals.sum())


def _difference(coarse: Best, fine: Best) -> float:
    """Of the objectives, relatively. It is zero only if the time down agrees too."""
    name = "total_downtime" if fine.process.ruled.life else "unavailability"
    change = abs(fine.value - coarse.value) / max(abs(fine.value), 1e-300)
    if change > _SAME:
        return change
    downs = (float(it.solved.metrics[name][0]) for it in (coarse, fine))
    if math.isclose(*downs, rel_tol=100 * _SAME):
        return 0.0
    return _SAME
