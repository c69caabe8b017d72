"""Long-run metrics from independent long histories, each measured after a warm-up of random length."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import metrics
from ..causes import Account
from ..diagram import Diagram
from ..doubts import About, Doubt
from ..drift import drifts
from ..errors import SolverError
from ..model import Model
from ..numbers import Array
from ..plant import Plant
from ..request import Request, breakdown
from ..spares import FLOWS
from . import first_stop, kernel, stores
from .kernel import DOWN_TIME, EVENTS, OUTAGES, SHORT_SPELLS, SHORTFALL, STOPS, TIME_SHORT, WORK, Run
from .phases import in_whole_turns, longest_cycle, whole_turn
from .runner import Runner
from .sampled import Growth, Sampled
from .sampler import Sampler
from .scales import Scales
from .scarcity import ENOUGH, Effect, Exposure, allow_for, count_bound, share_bound, widen
from .trials import BLOCKS, Trial, error_of, until_precise

_WARM_UP = 8
#: For a full result and a rough one: by how many times a history may grow, to take in cycles and calendars whole.
_TURNS = (math.inf, 8)
#: A history that grows is measured for this many times its warm-up.
_MEASURED = 8
#: Units that start in step stop a plant far more often than in a rare long run, so that needs more warm-ups.
_RARE_WARM_UP = 4
#: The growth of a sampling that is precise enough, but must be run again after a longer warm-up.
_AGAIN = 1.01
#: Past this many of the shortest time, a history's clock loses too many digits.
_LONGEST = 1e10
#: A smaller share of the time is lost in the rounding of a history's clock.
_RESOLUTION = 1e-12


def long_run(model: Model, form: Plant | Diagram, runner: Runner, scales: Scales, request: Request) -> Trial:
    """With rare-event sampling it gives `mttf` too. Without, it gives nothing if only that is wanted."""
    rate, running = runner.pilot(_power_of_2((10 if request.rough else 400) * scales.memory))
    memory = scales.memory
    if runner.prototype.layout and not request.rough:
        drifting = [min(it.time, 1e100) / 4 for it in drifts(form, runner.numbers) if math.isfinite(it.time)]
        memory = max([memory, _slowest_ageing(runner, scales, running), *drifting])
    wanted, runs = _power_of_2(_WARM_UP * memory), max(request.effort.runs, 1 if request.rough else BLOCKS)
    affordable = request.max_events / 3 / rate / runs
    warm_up = min(wanted, affordable / 4)
    length = min(max(request.effort.length, (1 if request.rough else 2) * warm_up), max(affordable, 2 * warm_up))
    turn = whole_turn(model, form, runner.numbers, min(affordable / 4, _TURNS[request.rough] * length))
    for _ in range(8):
        sampler = Sampler(runner, scales, request, warm_up + length)
        measure = _Measure(model, runner, scales, request, sampler, warm_up, wanted, turn)
        if first := measure.trial(length, runs, request.max_events / 2):
            if request.wants(*metrics.LONG_RUN):
                return until_precise(first, measure.grown, request)
            if "mttf" in first.values:
                return _mttf_alone(until_precise(first, measure.grown, request))
            return Trial(first.events)
        warm_up, length, turn = warm_up / 8, length / 8, turn / 8
    raise SolverError(f"time hardly advances within the limit of {request.max_events:,} events (max_events)")


def _mttf_alone(trial: Trial) -> Trial:
    """The other figures of the long run may be known exactly."""
    for found in (trial.values, trial.errors, trial.samples):
        for name in metrics.LONG_RUN:
            found.pop(name, None)
    trial.notes.pop("breakdown", None)
    return trial


def _slowest_ageing(runner: Runner, scales: Scales, running: Array) -> float:
    """A standby unit ages only in the share of the time that it is `running`."""
    if (layout := runner.prototype.layout) is None:
        return 0.0
    ages = [scales.ageing.get(layout.names[unit.component], 0.0) for unit in layout.tables.units]
    return max((age / share for age, share in zip(ages, running, strict=True) if share > 0), default=0.0)


def _power_of_2(value: float) -> float:
    """Rounds up, so that similar candidates are watched over the same stretch of their common random numbers."""
    return float(2.0 ** math.ceil(math.log2(value)))


@dataclass(frozen=True)
class _Measure:
    model: Model
    runner: Runner
    scales: Scales
    request: Request
    sampler: Sampler
    warm_up: float
    wanted_warm_up: float
    #: With cycles, a history is measured for a whole number of these, from any moment in one.
    turn: float

    def grown(self, last: Trial, factor: float, events: float) -> Trial | None:
        length, runs = last.notes["length"], last.notes["runs"]
        growth = last.sampling_grown(factor)
        if last.notes["persistent"] or length * factor > max(_LONGEST * self.scales.finest, 64 * self.warm_up):
            return self.trial(length, math.ceil(runs * factor), events, growth)
        return self.trial(length * factor, runs, events, growth)

    def trial(self, length: float, runs: int, events: float, growth: Growth | None = None) -> Trial | None:
        blocks, request, numbers = min(runs, BLOCKS), self.request, self.runner.numbers
        histories, warm_up = -(-runs // blocks), self.warm_up
        if not request.streamed:
            warm_up = max(warm_up, length / _MEASURED)
        length, jitter = (in_whole_turns(time, self.turn) for time in (length, warm_up / 2))
        luck = np.zeros((blocks, len(self.runner.prototype.times) * request.streamed))
        itemise = request.detail or request.streamed
        marks = warm_up + length * np.array([0, 0.5, 1])
        watched: dict[str, Any] = {
            "luck": luck,
            "spares": np.zeros((blocks, len(marks), len(self.model.stores), len(FLOWS))),
        }
        run = self.runner.run(blocks, histories, marks, events, itemise=itemise, jitter=jitter, **watched)
        if run is None:
            return None
        if sampled := self.sampler.sample(run, events, growth, gap=self.warm_up):
            run = sampled.run
        halves = np.diff(run.totals, axis=1).T / (length * histories)
        down, stops, work, short, time_short = halves[[DOWN_TIME, STOPS, WORK, SHORTFALL, TIME_SHORT]].sum(axis=1)
        down = np.where(down > 1 - _RESOLUTION, 1.0, down)
        time_short = np.where(time_short > 1 - _RESOLUTION, 1.0, time_short)
        trial = Trial(run.counts[:, EVENTS].sum(), notes={"length": length, "runs": blocks * histories})
        trial.measure(
            np.array([1 - down, down, stops, work, short, time_short]),
            lambda *means: metrics.long_run(self.model, numbers, *means),
        )
        if sampled and request.wants("mttf"):
            first_stop.from_long_run(trial, sampled, self.warm_up)
        if self.model.stores:
            stores.measure(trial, self.runner, run, request)
        if request.rough:
            trial.notes["span"] = length * blocks * histories
            if request.streamed:
                trial.notes["shares"] = self.runner.shares(run, length * histories)
                trial.notes["luck"] = self.runner.luck_by_time(run, length * histories)
            return trial
        # Histories that keep a fixed beat may all agree, yet be off by the odd event at the ends of their window.
        for name in ("cost_rate", "stop_rate", "mean_up_time", "mean_down_time"):
            trial.errors[name] = max(trial.errors[name], 10 * abs(trial.values[name]) / trial.events * stops.any())
        outages = round(halves[OUTAGES].sum() * length * histories)
        counted = outages if sampled else stops.mean() * length * blocks * histories
        for name in ("stop_rate", "mean_up_time", "mean_down_time") if counted else ():
            trial.errors[name] = max(trial.errors[name], trial.values[name] / counted)
        exposure = Exposure(blocks * histories, length)
        self._allow_for_few_periods(trial, outages, exposure)
        if self.runner.demand:
            self._allow_for_few_shortfalls(trial, round(halves[SHORT_SPELLS].sum() * length * histories), exposure)
        self._allow_for_rare_events(trial, exposure, sampled=bool(sampled))
        if sampled:
            self._allow_for_unseen_stops(trial, sampled)
        main = ("availability", "unavailability", "cost_rate", *metrics.OUTPUT)
        trial.needs = max(trial.needs, trial.growth(request, main))
        trial.wishes = trial.growth(request, (*metrics.LONG_RUN, "mttf"))
        # If a history's two halves are alike, chance has settled its fate, and only more histories will help.
        losses = halves[[DOWN_TIME, WORK, SHORTFALL]]
        trial.notes["persistent"] = any(np.corrcoef(loss)[0, 1] > 0.6 for loss in losses)
        change = losses[:, 1] - losses[:, 0]
        noise = 4.5 * error_of(change) + 1e-9 * np.array([down.mean(), work.mean(), short.mean()])
        drifting = (np.abs(change.mean(axis=1)) > noise).any()
        if drifting or warm_up < self.wanted_warm_up / 4:
            trial.needs = max(trial.needs, 4)
            trial.warnings["not_settled"] = Doubt(About.DRIFT if drifting else About.WARM_UP)
            trial.notes["persistent"] = False
        if sampled:
            self._plan_sampling(trial, sampled)
        if self.turn < longest_cycle(self.model, numbers):
            trial.warnings["not_settled"] = Doubt(About.LONG_CYCLE)
        if request.detail:
            trial.notes["breakdown"] = self._breakdown(run, length * histories)
        return trial

    def _allow_for_unseen_stops(self, trial: Trial, sampled: Sampled) -> None:
        widen(trial, self._effects(sampled.unseen))
        share = sampled.unseen / trial.values["unavailability"]
        widen(trial, {name: share * trial.values[name] for name in ("stop_rate", "mttf") if name in trial.values})
        self._pass_on_errors(trial)

    def _plan_sampling(self, trial: Trial, sampled: Sampled) -> None:
        """Only the branches may have run a far standby unit, and so shown how slowly it ages."""
        warm_up = sampled.branched.marks[0]
        losses = ["unavailability", "stop_rate", "mean_down_time", "mttf", *metrics.OUTPUT * sampled.of_output]
        wanted = None if self.request.wants("cost_rate", "availability", "mean_up_time") else self.request.wanted
        needs = trial.growth(replace(self.request, wanted=wanted), losses)
        early = self.scales.starts_in_step and warm_up < _RARE_WARM_UP * self.wanted_warm_up
        if early:
            trial.wishes = max(trial.wishes, _MEASURED * _RARE_WARM_UP * self.wanted_warm_up / trial.notes["length"])
        if early or "not_settled" in trial.warnings:
            needs = max(needs, _AGAIN)
        trial.sampling = Growth(sampled, needs)
        if warm_up < _slowest_ageing(self.runner, self.scales, sampled.running) / 2:
            trial.warnings.setdefault("not_settled", Doubt(About.WARM_UP))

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
        if metric == "unavailability" and self._only_output_matters(trial, bound):
            return
        trial.too_few(Doubt(about, bound))

    def _only_output_matters(self, trial: Trial, down: float) -> bool:
        """Whether this much downtime is unpriced and lost in the error of the output, where sampling cannot tell it."""
        request, runner = self.request, self.runner
        if not (self.model.stores and runner.demand) or runner.numbers.first(self.model.downtime_cost):
            return False
        if request.wants("availability", "unavailability") and not request.wants("production_availability"):
            return False
        return runner.demand * down < request.precision * trial.values["shortfall_rate"]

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

    def _breakdown(self, run: Run, span: float) -> list[dict[str, object]]:
        accounts, losses = self.runner.losses(run, span)

        def named(values: Array) -> dict[Account, float]:
            return dict(zip(accounts, values.tolist(), strict=True))

        errors = {
            "unavailability": named(error_of(losses[kernel.OF_DOWNTIME])),
            "cost_rate": named(error_of(self.runner.cost_of(losses))),
            "shortfall_rate": named(error_of(losses[kernel.OF_OUTPUT])),
        }
        means = losses.mean(axis=2)
        work, downtime, shortfall = map(named, means[: kernel.LOSSES])
        costs = metrics.costs(self.model, self.runner.numbers, named(self.runner.cost_of(means)), {}, {})
        return breakdown(self.model, self.runner.numbers, work, downtime, shortfall, errors, costs)
