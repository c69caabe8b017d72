"""The least errors of a long run, for what the spread between its blocks cannot show: events that were seldom seen."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import metrics
from ..doubts import About, Doubt
from ..model import Model
from ..numbers import Array
from ..request import Request
from .run import OUTAGES, SHORT_SPELLS, STOPS, Run
from .runner import Runner
from .sampled import Sampled
from .scales import Scales
from .scarcity import ENOUGH, Effect, Exposure, allow_for, count_bound, share_bound, widen
from .trials import Trial


@dataclass(frozen=True)
class Window:
    """The part of a run that is measured: this `length` of each history, in two halves."""

    run: Run
    length: float

    @property
    def span(self) -> float:
        """The time measured in one block."""
        return self.length * self.run.histories

    @property
    def exposure(self) -> Exposure:
        return Exposure(len(self.run.totals) * self.run.histories, self.length)

    @cached_property
    def halves(self) -> Array:
        """What each half adds to the rate of each of the kernel's totals, as (total, half, block)."""
        return np.asarray(np.diff(self.run.totals, axis=1).T / self.span)

    def rate(self, total: int) -> Array:
        """In each block."""
        return np.asarray(self.halves[total].sum(axis=0))

    def count(self, total: int) -> int:
        """In all blocks."""
        return round(float(self.halves[total].sum()) * self.span)


@dataclass(frozen=True)
class Floors:
    model: Model
    runner: Runner
    scales: Scales
    request: Request

    def apply(self, trial: Trial, window: Window, sampled: Sampled | None) -> None:
        """Widens the trial's errors, and warns where too little was seen."""
        self._allow_for_the_ends(trial, window, bool(sampled))
        self._allow_for_few_periods(trial, window.count(OUTAGES), window.exposure)
        if self.runner.demand:
            self._allow_for_few_shortfalls(trial, window.count(SHORT_SPELLS), window.exposure)
        self._allow_for_rare_events(trial, window.exposure, bool(sampled))
        if sampled:
            self._allow_for_unseen_stops(trial, sampled)

    def _allow_for_the_ends(self, trial: Trial, window: Window, sampled: bool) -> None:
        """Histories that keep a fixed beat may all agree, yet be off by the odd event at the ends of their window."""
        values, stops = trial.values, window.rate(STOPS)
        of_stops = ("stop_rate", "mean_up_time", "mean_down_time")
        if stops.any():
            widen(trial, {name: 10 * abs(values[name]) / trial.events for name in ("cost_rate", *of_stops)})
        counted = window.count(OUTAGES) if sampled else stops.mean() * window.exposure.time
        if counted:
            widen(trial, {name: values[name] / counted for name in of_stops})

    def _allow_for_unseen_stops(self, trial: Trial, sampled: Sampled) -> None:
        widen(trial, self._effects(sampled.unseen))
        share = sampled.unseen / trial.values["unavailability"]
        widen(trial, {name: share * trial.values[name] for name in ("stop_rate", "mttf") if name in trial.values})
        self._pass_on_errors(trial)

    def _allow_for_few_periods(self, trial: Trial, outages: int, exposure: Exposure) -> None:
        """Bounds the smaller of the two shares of the time. Up periods and outages alternate, so one count serves."""
        scales = self.scales
        if trial.values["unavailability"] <= 0.5:
            metric, about, typical = "unavailability", About.OUTAGES, scales.outage
        elif scales.doomed:
            return
        else:
            metric, about, typical = "availability", About.UP_PERIODS, scales.up_period
        share = trial.values[metric]
        periods = outages + math.floor(share * exposure.histories)  # a period may fill a history from end to end
        if typical == 0 or (periods >= ENOUGH and share > 0):
            return
        bound = share_bound(share, periods, typical, exposure)
        error = (bound - share) / 2
        stop_error = (count_bound(outages) - outages) / 2 / exposure.time
        widen(trial, self._effects(error) | {"stop_rate": stop_error})
        self._pass_on_errors(trial)
        excess = self._beside_output(trial, bound) if metric == "unavailability" else math.inf
        if excess >= 1:
            trial.too_few(Doubt(about, bound), growth=max(excess, 2.0))  # the bound falls in step with the growth

    def _beside_output(self, trial: Trial, down: float) -> float:
        """What this much downtime would lose, in errors that the output may have. Below one, it does not matter.

        It is infinite if downtime matters in itself, or if sampling could tell it.
        """
        request, runner = self.request, self.runner
        if not (self.model.stores and runner.demand) or runner.numbers.first(self.model.downtime_cost):
            return math.inf
        if request.wants("availability", "unavailability") and not request.wants("production_availability"):
            return math.inf
        allowed = request.precision * trial.values["shortfall_rate"]
        return runner.demand * down / allowed if allowed > 0 else math.inf

    def _allow_for_few_shortfalls(self, trial: Trial, spells: int, exposure: Exposure) -> None:
        """A spell that was not seen may have lost the whole demand."""
        share, typical = trial.values["shortfall_probability"], self.scales.shortfall
        spells += math.floor(share * exposure.histories)
        if typical == 0 or spells >= ENOUGH:
            return
        bound = share_bound(share, spells, typical, exposure)
        floors = self._effects((bound - share) / 2)
        widen(trial, {name: floors[name] for name in metrics.OUTPUT})
        widen(trial, {"cost_rate": self.runner.price_of_output * floors["shortfall_rate"]})
        trial.too_few(Doubt(About.SHORTFALLS, bound))

    def _effects(self, down: float) -> dict[str, float]:
        """How far this much more of the time down moves each metric, at most."""
        shares = ("unavailability", "availability", "production_availability", "shortfall_probability")
        rates = {"cost_rate": self.runner.price_of_stop * down, "shortfall_rate": self.runner.demand * down}
        return dict.fromkeys(shares, down) | rates

    def _allow_for_rare_events(self, trial: Trial, exposure: Exposure, sampled: bool) -> None:
        """Where stops are `sampled`, only the cost of a rare failure is in doubt."""
        if self.scales.doomed:
            return
        values = trial.values
        before = dict(trial.errors)
        for event in self.scales.events:
            unforced = not (sampled and event.by_failure)
            displaced = values["availability" if event.down else "unavailability"]
            steps = self._effects(event.lasts * displaced / exposure.time * unforced)
            steps["cost_rate"] += abs(event.cost) / exposure.time
            steps["stop_rate"] = float(event.stops and unforced) / exposure.time
            effects = [Effect(name, step, abs(values[name])) for name, step in steps.items() if name in values]
            allow_for(trial, event, effects, exposure, self.request)
        if trial.errors != before:
            self._pass_on_errors(trial)

    def _pass_on_errors(self, trial: Trial) -> None:
        """Widens the errors of the metrics that follow from the shares and rates."""
        values, errors = trial.values, trial.errors
        if (stop_rate := values["stop_rate"]) > 0:
            for name in ("mean_up_time", "mean_down_time"):
                widen(trial, {name: max(errors["unavailability"], values[name] * errors["stop_rate"]) / stop_rate})
