"""Metrics from a new plant to the end of a horizon or a life, from many independent histories."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import limits, metrics
from ..discounting import annuity
from ..doubts import About, Doubt
from ..errors import SolverError
from ..metrics import LIFE_CYCLE, MEAN_PRODUCTION, Luck
from ..numbers import Array
from ..output import demand_until
from ..request import Case, curve_times
from . import kernel, outcomes
from .kernel import DOWN_TIME, EVENTS, IS_UP, NEVER_STOPPED, OUTAGES, PRESENT_DOWN, PRESENT_WORK, STOPS, WORK, Run
from .runner import Runner
from .sampled import Growth, Sampled
from .sampler import Sampler
from .scales import Scales
from .scarcity import ENOUGH, Effect, Exposure, allow_for, count_bound, share_bound, widen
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
        return self.case.numbers.first(self.case.model.decay) * self._of_life

    def _metrics(self, *means: Array) -> dict[str, Array]:
        """Those that are wanted, from the means of the kernel's totals."""
        model, numbers, end = self.case.model, self.case.numbers, self.case.end
        found = metrics.totals(
            model, numbers, end, end - means[DOWN_TIME], means[DOWN_TIME], means[WORK], means[kernel.SHORTFALL]
        )
        found |= {"point_availability": means[IS_UP], "stops": means[STOPS], "reliability": means[NEVER_STOPPED]}
        if self._of_life:
            present = means[PRESENT_WORK], means[PRESENT_DOWN], means[kernel.PRESENT_SHORTFALL]
            found[LIFE_CYCLE] = metrics.life_cycle_cost(model, numbers, end, *present)
        return {name: column for name, column in found.items() if self.case.request.wants(name)}

    def trial(self, blocks: int, histories: int, events: float, growth: Growth | None) -> Trial | None:
        case, request = self.case, self.case.request
        if self.luck and blocks * histories > limits.LUCK_HISTORIES:
            return None
        marks = curve_times(case.end, request.detail and bool(case.horizon))
        options: dict[str, Any] = {"decay": self._decay, "from_start": True, "itemise": request.streamed}
        options["luck"] = np.zeros((blocks, len(self.runner.prototype.times) * request.streamed))
        options["outcomes"] = np.zeros((blocks, histories, len(self.luck[:1]), kernel.LOSSES))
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
            self._judge(trial, run.totals[:, -1].sum(axis=0), Exposure(blocks * histories, case.end), sampled)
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

    def _judge(self, trial: Trial, totals: Array, exposure: Exposure, sampled: Sampled | None) -> None:
        """Widens the errors that rest on few events, and says by how much the trial should grow."""
        request = self.case.request
        up = 1 - totals[DOWN_TIME] / exposure.time
        if sampled:
            self._errors_near_one(trial, sampled)
        self._allow_for_few_histories(trial, totals, exposure.histories, bool(sampled))
        if request.wants("mean_availability", "total_downtime") or self.runner.price_of_downtime:
            self._allow_for_few_periods(trial, totals, up, exposure)
        if self.runner.demand:
            self._allow_for_few_shortfalls(trial, totals, up, exposure)
        self._allow_for_rare_events(trial, up, exposure, sampled=bool(sampled))
        for_downtime = max(
            trial.growth(request, _SHARES, lambda value: min(value, 1 - value)),
            trial.growth(request, ["total_downtime"]),
        )
        quantiles = [luck.name for luck in self.luck if not luck.sign and luck.metric not in _SHARES]
        shares = [luck.name for luck in self.luck if not luck.sign and luck.name not in quantiles]
        trial.needs = max(trial.needs, trial.growth(request, shares, lambda value: min(value, 1 - value)))
        chances = ["point_availability", "reliability", *(luck.name for luck in self.luck if luck.sign)]
        trial.needs = max(trial.needs, trial.growth(request, ["total_cost", LIFE_CYCLE, *quantiles]))
        trial.wishes = max(
            trial.growth(request, chances, lambda value: max(value, _SMALL_CHANCE)), trial.growth(request, ["stops"])
        )
        if self.case.horizon or not request.wants(LIFE_CYCLE):
            trial.needs = max(trial.needs, for_downtime)
        else:  # the downtime merely comes with the cost of the life
            trial.wishes = max(trial.wishes, for_downtime)
        if sampled:
            near_one = ["reliability", *_SHARES]
            needs = max(for_downtime, trial.growth(request, near_one, lambda value: 1 - value))
            trial.wishes = max(trial.wishes, needs)
            losses = sampled.run.totals[:, -1, [DOWN_TIME, kernel.SHORTFALL][: 1 + sampled.of_output]].T
            own = max(error_of(losses) / losses.mean(axis=1) / request.precision) ** 2
            trial.sampling = Growth(sampled, max(needs, trial.growth(request, ["stops"]), float(own)))

    def _errors_near_one(self, trial: Trial, sampled: Sampled) -> None:
        """These are taken from the small complements, which keep their digits."""
        run, values, errors = sampled.run, trial.values, trial.errors
        down = run.totals[:, -1, DOWN_TIME] / run.histories / self.case.end
        small = {"mean_availability": down, "reliability": sampled.first_stops[:, -1]}
        errors |= {name: float(error_of(shares)) for name, shares in small.items() if name in errors}
        widen(trial, self._effects(sampled.unseen * self.case.end))
        stops = run.totals[:, -1, STOPS].mean() / run.histories
        widen(trial, dict.fromkeys(("stops", "reliability"), stops * sampled.unseen / down.mean()))
        at_end = 1 - values.get("point_availability", 1.0)
        if errors.get("point_availability", 0.0) >= at_end / math.sqrt(ENOUGH):  # few branches were down just then
            widen(trial, {"point_availability": max(down.mean(), at_end) / 2})

    def _effects(self, downtime: float, work: float = 0.0) -> dict[str, float]:
        """What this much more downtime and work in a history adds to each metric."""
        end = self.case.end
        cost = abs(work) + self.runner.price_of_stop * downtime
        present = cost * float(annuity(end, self._decay)) / end
        return {
            "mean_availability": downtime / end,
            MEAN_PRODUCTION: downtime / end,
            "total_downtime": downtime,
            "total_cost": cost,
            LIFE_CYCLE: present,
        }

    def _allow_for_few_histories(self, trial: Trial, totals: Array, count: int, sampled: bool) -> None:
        """A chance that was never seen to fail is still not certain. Its precision is absolute: it needs no warning."""
        seen = {
            "point_availability": min(totals[IS_UP], count - totals[IS_UP]),
            "reliability": min(totals[NEVER_STOPPED], count - totals[NEVER_STOPPED]),
            "stops": totals[STOPS],
        }
        if not sampled:
            widen(trial, {name: (count_bound(few) - few) / 2 / count for name, few in seen.items() if few < ENOUGH})
        if any(not time.fixed for time in self.case.form.survey.times):  # all may be alike, yet the next differ
            unseen = count_bound(0) / 2 / count**2
            means = {"stops": STOPS, "total_cost": WORK, LIFE_CYCLE: PRESENT_WORK}
            widen(trial, {name: unseen * abs(totals[total]) for name, total in means.items()})

    def _allow_for_few_periods(self, trial: Trial, totals: Array, up: float, exposure: Exposure) -> None:
        """`totals` are those of all histories at the end."""
        scales = self.scales
        # A stop ends an up period, except for that with which a history that starts down begins.
        up_periods = totals[STOPS] + totals[IS_UP] - exposure.histories * int(scales.starts_down)
        sides = (
            (About.OUTAGES_IN_PERIOD, 1 - up, round(totals[OUTAGES]), scales.outage),
            (About.UP_PERIODS_IN_PERIOD, up, round(up_periods), scales.up_period),
        )
        for about, share, periods, typical in sides:
            if periods >= ENOUGH or typical == 0:
                continue
            bound = share_bound(share, periods, typical, exposure)
            floors = self._effects(exposure.length * bound / 2)
            widen(trial, floors)
            if any(floors[name] > self.case.request.precision * size for name, size in self._sizes(trial, up).items()):
                trial.too_few(Doubt(about, bound))

    def _allow_for_few_shortfalls(self, trial: Trial, totals: Array, up: float, exposure: Exposure) -> None:
        """A spell that was not seen may have lost the whole demand."""
        spells, typical = round(totals[kernel.SHORT_SPELLS]), self.scales.shortfall
        if spells >= ENOUGH or typical == 0:
            return
        bound = share_bound(totals[kernel.TIME_SHORT] / exposure.time, spells, typical, exposure)
        moved = [MEAN_PRODUCTION, "total_cost", LIFE_CYCLE] if self.runner.price_of_output else [MEAN_PRODUCTION]
        floors = {name: self._effects(exposure.length * bound / 2)[name] for name in moved}
        widen(trial, floors)
        sizes = self._sizes(trial, up)
        if any(floors[name] > self.case.request.precision * sizes[name] for name in floors.keys() & sizes):
            trial.too_few(Doubt(About.SHORTFALLS_IN_PERIOD, bound))

    def _sizes(self, trial: Trial, up: float) -> dict[str, float]:
        """Against which the precision of each total is judged."""
        sizes = {name: abs(trial.values[name]) for name in self._effects(0.0) if name in trial.values}
        if "mean_availability" in sizes:
            sizes["mean_availability"] = min(up, 1 - up)
        if MEAN_PRODUCTION in sizes:
            sizes[MEAN_PRODUCTION] = min(sizes[MEAN_PRODUCTION], 1 - sizes[MEAN_PRODUCTION])
        return sizes

    def _allow_for_rare_events(self, trial: Trial, up: float, exposure: Exposure, sampled: bool) -> None:
        """Where stops are `sampled`, only the cost of a rare failure is in doubt."""
        sizes = self._sizes(trial, up)
        for event in self.scales.events:
            unforced = not (sampled and event.by_failure)
            displaced = up if event.down else 1 - up
            steps = self._effects(min(event.lasts, exposure.length) * displaced * unforced, event.cost)
            effects = [Effect(name, steps[name] / exposure.histories, size) for name, size in sizes.items()]
            allow_for(trial, event, effects, exposure, self.case.request)


def _curves(run: Run) -> dict[str, Any]:
    totals = run.totals.T / run.histories
    curves = {"availability": totals[IS_UP], "unavailability": 1 - totals[IS_UP], "reliability": totals[NEVER_STOPPED]}
    means = {name: curve.mean(axis=1).tolist() for name, curve in curves.items()}
    return (
        {"time": run.marks.tolist()} | means | {"errors": {name: error_of(it).tolist() for name, it in curves.items()}}
    )
