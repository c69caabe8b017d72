"""Metrics from a new plant to the end of a horizon or a life, from many independent histories."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from .. import limits, metrics
from ..doubts import About, Doubt
from ..errors import SolverError
from ..metrics import LIFE_CYCLE, MEAN_PRODUCTION, Luck
from ..numbers import Array
from ..output import demand_until
from ..request import Case, curve_times
from . import outcomes
from .horizon_floors import Floors
from .run import (
    DOWN_TIME,
    EVENTS,
    IS_UP,
    LOSSES,
    NEVER_STOPPED,
    PRESENT_DOWN,
    PRESENT_SHORTFALL,
    PRESENT_WORK,
    SHORTFALL,
    STOPS,
    WORK,
    Run,
)
from .runner import Runner
from .sampled import Growth, Sampled
from .sampler import Sampler
from .scales import Scales
from .trials import BLOCKS, Trial, by_count, error_of

#: The fewest histories that give errors, and that give a rough figure of luck.
_LEAST, _LEAST_FOR_LUCK = 1024, 128
#: A chance need not be more precise than one of this size.
_SMALL_CHANCE = 0.02
#: Their precision is judged against the smaller of the share and the rest.
_SHARES = ("mean_availability", MEAN_PRODUCTION)


def course(case: Case, runner: Runner, scales: Scales) -> Trial:
    request, histories = case.request, _Histories(case, runner, scales)
    least = _LEAST
    if request.rough:
        least = _LEAST_FOR_LUCK if histories.luck else 1
    trial = by_count(histories.trial, max(request.effort.histories, least), request)
    if trial is not None:
        return trial
    if case.horizon:
        too_long = f"take more than the limit of {request.max_events:,} events"
        raise SolverError(f"{BLOCKS} histories to the horizon {too_long}; shorten the horizon or raise max_events")
    # A study need not care about its model's life, so it goes on without.
    doubt = Doubt(About.LONG_LIFE, request.max_events)
    names = [*metrics.TOTALS, LIFE_CYCLE, *(luck.name for luck in histories.luck)]
    return Trial(0, dict.fromkeys(filter(request.wants, names), np.nan), warnings={"left_out": doubt})


@dataclass(frozen=True)
class _Histories:
    case: Case
    runner: Runner
    scales: Scales

    @cached_property
    def luck(self) -> list[Luck]:
        return [luck for luck in self.case.request.luck if self.case.request.wants(luck.name)]

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler(self.runner, self.scales, self.case.request, self.case.end)

    @cached_property
    def _of_life(self) -> bool:
        return self.case.life == self.case.end and self.case.request.wants(LIFE_CYCLE)

    @cached_property
    def _decay(self) -> float:
        if self._of_life:
            return self.case.numbers.first(self.case.model.decay)
        return 0.0

    def _metrics(self, *means: Array) -> dict[str, Array]:
        """Those that are wanted, from the means of the kernel's totals."""
        model, numbers, end = self.case.model, self.case.numbers, self.case.end
        down = means[DOWN_TIME]
        found = metrics.totals(model, numbers, end, end - down, down, means[WORK], means[SHORTFALL])
        found |= {"point_availability": means[IS_UP], "stops": means[STOPS], "reliability": means[NEVER_STOPPED]}
        if self._of_life:
            present = means[PRESENT_WORK], means[PRESENT_DOWN], means[PRESENT_SHORTFALL]
            found[LIFE_CYCLE] = metrics.life_cycle_cost(model, numbers, end, *present)
        return {name: column for name, column in found.items() if self.case.request.wants(name)}

    def trial(self, blocks: int, histories: int, events: float, growth: Growth | None) -> Trial | None:
        case, request = self.case, self.case.request
        if self.luck and blocks * histories > limits.LUCK_HISTORIES:
            return None
        marks = curve_times(case.end, request.detail and bool(case.horizon))
        lucky_times = len(self.runner.prototype.times) if request.streamed else 0
        kept_marks = 1 if self.luck else 0
        options: dict[str, Any] = {"decay": self._decay, "from_start": True, "itemise": request.streamed}
        options["luck"] = np.zeros((blocks, lucky_times))
        options["outcomes"] = np.zeros((blocks, histories, kept_marks, LOSSES))
        if (run := self.runner.run(blocks, histories, marks, events, **options)) is None:
            return None
        if sampled := self._sampler.sample(run, events, growth):
            run = sampled.run
        trial = Trial(run.counts[:, EVENTS].sum(), notes={"span": blocks * histories})
        trial.measure(run.totals[:, -1].T / histories, self._metrics)
        self._measure_luck(trial, run)
        if request.streamed:
            trial.notes |= {"totals": self._shares(run), "luck": self.runner.luck_by_time(run, histories)}
        if len(marks) > 1:
            trial.notes["curves"] = _curves(run)
        if not request.rough:
            Floors(case, self.runner, self.scales, self._decay).apply(trial, run, sampled)
            self._plan_growth(trial, sampled)
        return trial

    def _measure_luck(self, trial: Trial, run: Run) -> None:
        case = self.case
        for luck in self.luck:
            work, down, short = run.outcomes[:, :, -1].transpose(2, 0, 1)
            each = metrics.totals(case.model, case.numbers, case.end, case.end - down, down, work, short)
            outcomes.measure(trial, luck, each[luck.metric], case.numbers.first(luck.bound))

    def _shares(self, run: Run) -> dict[str, dict[str, float]]:
        """Each component's part of the metrics that are sums over them. The accounts are discounted if any cost is."""
        shares = self.runner.shares(run, run.histories)
        costs, downtimes = ({name: both[place] for name, both in shares.items()} for place in range(2))
        found = {LIFE_CYCLE: costs} if self._of_life else {}
        if not self._decay:
            availability = {name: -down / self.case.end for name, down in downtimes.items()}
            found |= {"total_cost": costs, "total_downtime": downtimes, "mean_availability": availability}
        if self.runner.demand and not self._decay:
            wanted = float(demand_until(self.case.model, self.case.numbers, self.case.end)[0]) * self.case.end
            found[MEAN_PRODUCTION] = {name: -short / (wanted or 1.0) for name, (_, _, short) in shares.items()}
        return {name: parts for name, parts in found.items() if self.case.request.wants(name)}

    def _plan_growth(self, trial: Trial, sampled: Sampled | None) -> None:
        """Says by how much the trial, and any sampling in it, should grow."""
        request = self.case.request
        chances = [luck.name for luck in self.luck if luck.sign]
        shares = [luck.name for luck in self.luck if not luck.sign and luck.metric in _SHARES]
        quantiles = [luck.name for luck in self.luck if not luck.sign and luck.metric not in _SHARES]
        for_downtime = max(trial.growth(request, _SHARES, _lesser_side), trial.growth(request, ["total_downtime"]))
        for_stops = trial.growth(request, ["stops"])
        for_chances = trial.growth(
            request, ["point_availability", "reliability", *chances], partial(max, _SMALL_CHANCE)
        )
        for_totals = trial.growth(request, ["total_cost", LIFE_CYCLE, *quantiles])

        trial.needs = max(trial.needs, trial.growth(request, shares, _lesser_side), for_totals)
        trial.wishes = max(for_chances, for_stops)
        if self.case.horizon or not request.wants(LIFE_CYCLE):
            trial.needs = max(trial.needs, for_downtime)
        else:  # the downtime merely comes with the cost of the life
            trial.wishes = max(trial.wishes, for_downtime)
        if sampled:
            near_one = max(for_downtime, trial.growth(request, ["reliability", *_SHARES], lambda value: 1 - value))
            trial.wishes = max(trial.wishes, near_one)
            trial.sampling = Growth(sampled, max(near_one, for_stops, _growth_of_losses(sampled, request.precision)))


def _lesser_side(share: float) -> float:
    return min(share, 1 - share)


def _growth_of_losses(sampled: Sampled, precision: float) -> float:
    """For what the sampling itself measures, whether or not it is wanted."""
    sampled_totals = [DOWN_TIME, SHORTFALL] if sampled.of_output else [DOWN_TIME]
    losses = sampled.run.totals[:, -1, sampled_totals].T
    return float(max(error_of(losses) / losses.mean(axis=1) / precision) ** 2)


def _curves(run: Run) -> dict[str, Any]:
    totals = run.totals.T / run.histories
    curves = {"availability": totals[IS_UP], "unavailability": 1 - totals[IS_UP], "reliability": totals[NEVER_STOPPED]}
    means = {name: curve.mean(axis=1).tolist() for name, curve in curves.items()}
    errors = {name: error_of(curve).tolist() for name, curve in curves.items()}
    return {"time": run.marks.tolist(), **means, "errors": errors}
