"""The least errors over a period, for what the spread between blocks cannot show: events that were seldom seen."""

import math
from dataclasses import dataclass

from ..discounting import annuity
from ..doubts import About, Doubt
from ..metrics import LIFE_CYCLE, MEAN_PRODUCTION
from ..numbers import Array
from ..request import Case
from .run import DOWN_TIME, IS_UP, NEVER_STOPPED, OUTAGES, PRESENT_WORK, SHORT_SPELLS, STOPS, TIME_SHORT, WORK, Run
from .runner import Runner
from .sampled import Sampled
from .scales import Scales
from .scarcity import ENOUGH, Effect, Exposure, allow_for, count_bound, share_bound, widen
from .trials import Trial, error_of


@dataclass(frozen=True)
class Floors:
    """`decay` is that by which the life-cycle cost is discounted."""

    case: Case
    runner: Runner
    scales: Scales
    decay: float

    def apply(self, trial: Trial, run: Run, sampled: Sampled | None) -> None:
        """Widens the trial's errors, and warns where too little was seen."""
        totals = run.totals[:, -1].sum(axis=0)
        exposure = Exposure(len(run.totals) * run.histories, self.case.end)
        up = 1 - totals[DOWN_TIME] / exposure.time
        if sampled:
            self._errors_near_one(trial, sampled)
        self._allow_for_few_histories(trial, totals, exposure.histories, bool(sampled))
        if self.case.request.wants("mean_availability", "total_downtime") or self.runner.price_of_downtime:
            self._allow_for_few_periods(trial, totals, up, exposure)
        if self.runner.demand:
            self._allow_for_few_shortfalls(trial, totals, up, exposure)
        self._allow_for_rare_events(trial, up, exposure, bool(sampled))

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
        present = cost * float(annuity(end, self.decay)) / end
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
        spells, typical = round(totals[SHORT_SPELLS]), self.scales.shortfall
        if spells >= ENOUGH or typical == 0:
            return
        bound = share_bound(totals[TIME_SHORT] / exposure.time, spells, typical, exposure)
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
