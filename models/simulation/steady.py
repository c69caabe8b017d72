"""Long-run metrics from independent long histories, each measured after a warm-up of random length."""

import math
from dataclasses import dataclass, replace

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
from . import first_stop, stores
from .phases import in_whole_turns, longest_cycle, whole_turn
from .run import DOWN_TIME, EVENTS, LOSSES, OF_DOWNTIME, OF_OUTPUT, SHORTFALL, STOPS, TIME_SHORT, WORK, Run
from .runner import Runner
from .sampled import Growth, Sampled
from .sampler import Sampler
from .scales import Scales
from .steady_floors import Floors, Window
from .trials import BLOCKS, Trial, error_of, until_precise

_WARM_UP = 8
#: By how many times the history of a rough result may grow, to take in cycles and calendars whole.
_ROUGH_TURNS = 8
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
#: The halves of the histories drift if they differ by so many standard errors, and are alike at this correlation.
_DRIFTING, _ALIKE = 4.5, 0.6
#: The metrics that must reach the precision. The others get only a share of the events.
_MAIN = ("availability", "unavailability", "cost_rate", *metrics.OUTPUT)


def long_run(model: Model, form: Plant | Diagram, runner: Runner, scales: Scales, request: Request) -> Trial:
    """With rare-event sampling it gives `mttf` too. Without, it gives nothing if only that is wanted."""
    if request.rough:
        pilot, fewest_runs, warm_ups_measured = 10, 1, 1
    else:
        pilot, fewest_runs, warm_ups_measured = 400, BLOCKS, 2
    rate, running = runner.pilot(_power_of_2(pilot * scales.memory))
    memory = scales.memory
    if runner.prototype.layout and not request.rough:
        drifting = [min(it.time, 1e100) / 4 for it in drifts(form, runner.numbers) if math.isfinite(it.time)]
        memory = max([memory, _slowest_ageing(runner, scales, running), *drifting])
    wanted = _power_of_2(_WARM_UP * memory)
    runs = max(request.effort.runs, fewest_runs)
    affordable = request.max_events / 3 / rate / runs
    warm_up = min(wanted, affordable / 4)
    length = min(max(request.effort.length, warm_ups_measured * warm_up), max(affordable, 2 * warm_up))
    longest_turn = affordable / 4
    if request.rough:
        longest_turn = min(longest_turn, _ROUGH_TURNS * length)
    turn = whole_turn(model, form, runner.numbers, longest_turn)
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
        request, warm_up = self.request, self.warm_up
        if not request.streamed:
            warm_up = max(warm_up, length / _MEASURED)
        length = in_whole_turns(length, self.turn)
        if (run := self._run(warm_up, length, runs, events)) is None:
            return None
        if sampled := self.sampler.sample(run, events, growth, gap=self.warm_up):
            run = sampled.run
        window = Window(run, length)
        trial = self._measured(window)
        if sampled and request.wants("mttf"):
            first_stop.from_long_run(trial, sampled, self.warm_up)
        if self.model.stores:
            stores.measure(trial, self.runner, run, request)

        if request.rough:
            self._note_for_search(trial, window)
            return trial
        Floors(self.model, self.runner, self.scales, request).apply(trial, window, sampled)
        trial.needs = max(trial.needs, trial.growth(request, _MAIN))
        trial.wishes = trial.growth(request, (*metrics.LONG_RUN, "mttf"))
        self._judge_settling(trial, window, warm_up)
        if sampled:
            self._plan_sampling(trial, sampled)
        if self.turn < longest_cycle(self.model, self.runner.numbers):
            trial.warnings["not_settled"] = Doubt(About.LONG_CYCLE)
        if request.detail:
            trial.notes["breakdown"] = self._breakdown(run, window.span)
        return trial

    def _run(self, warm_up: float, length: float, runs: int, events: float) -> Run | None:
        """It has a mark at each end of the time that is measured, and one in the middle."""
        request = self.request
        blocks = min(runs, BLOCKS)
        marks = warm_up + length * np.array([0, 0.5, 1])
        lucky_times = len(self.runner.prototype.times) if request.streamed else 0
        return self.runner.run(
            blocks,
            math.ceil(runs / blocks),
            marks,
            events,
            itemise=request.detail or request.streamed,
            jitter=in_whole_turns(warm_up / 2, self.turn),
            luck=np.zeros((blocks, lucky_times)),
            spares=np.zeros((blocks, len(marks), len(self.model.stores), len(FLOWS))),
        )

    def _measured(self, window: Window) -> Trial:
        down, stops, work, short, time_short = map(window.rate, (DOWN_TIME, STOPS, WORK, SHORTFALL, TIME_SHORT))
        down = np.where(down > 1 - _RESOLUTION, 1.0, down)
        time_short = np.where(time_short > 1 - _RESOLUTION, 1.0, time_short)
        notes = {"length": window.length, "runs": window.exposure.histories}
        trial = Trial(window.run.counts[:, EVENTS].sum(), notes=notes)
        trial.measure(
            np.array([1 - down, down, stops, work, short, time_short]),
            lambda *means: metrics.long_run(self.model, self.runner.numbers, *means),
        )
        return trial

    def _note_for_search(self, trial: Trial, window: Window) -> None:
        trial.notes["span"] = window.exposure.time
        if self.request.streamed:
            trial.notes["shares"] = self.runner.shares(window.run, window.span)
            trial.notes["luck"] = self.runner.luck_by_time(window.run, window.span)

    def _judge_settling(self, trial: Trial, window: Window, warm_up: float) -> None:
        """Sets the two halves of the histories against each other."""
        losses = window.halves[[DOWN_TIME, WORK, SHORTFALL]]
        change = losses[:, 1] - losses[:, 0]
        rounding = 1e-9 * losses.sum(axis=1).mean(axis=1)
        drifting = (np.abs(change.mean(axis=1)) > _DRIFTING * error_of(change) + rounding).any()
        # If a history's two halves are alike, chance has settled its fate, and only more histories will help.
        trial.notes["persistent"] = any(np.corrcoef(loss)[0, 1] > _ALIKE for loss in losses)
        if drifting or warm_up < self.wanted_warm_up / 4:
            trial.needs = max(trial.needs, 4)
            trial.warnings["not_settled"] = Doubt(About.DRIFT if drifting else About.WARM_UP)
            trial.notes["persistent"] = False

    def _plan_sampling(self, trial: Trial, sampled: Sampled) -> None:
        """Only the branches may have run a far standby unit, and so shown how slowly it ages."""
        warm_up = sampled.branched.marks[0]
        losses = ["unavailability", "stop_rate", "mean_down_time", "mttf"]
        if sampled.of_output:
            losses += metrics.OUTPUT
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

    def _breakdown(self, run: Run, span: float) -> list[dict[str, object]]:
        accounts, losses = self.runner.losses(run, span)

        def named(values: Array) -> dict[Account, float]:
            return dict(zip(accounts, values.tolist(), strict=True))

        errors = {
            "unavailability": named(error_of(losses[OF_DOWNTIME])),
            "cost_rate": named(error_of(self.runner.cost_of(losses))),
            "shortfall_rate": named(error_of(losses[OF_OUTPUT])),
        }
        means = losses.mean(axis=2)
        work, downtime, shortfall = map(named, means[:LOSSES])
        costs = metrics.costs(self.model, self.runner.numbers, named(self.runner.cost_of(means)), {}, {})
        return breakdown(self.model, self.runner.numbers, work, downtime, shortfall, errors, costs)
