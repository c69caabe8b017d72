"""What happens between shutdowns, in a plant whose parts are made new by them.

A part that is renewed at intervals of the running time g earns M(g) in each, where M is its total from new. By the
renewal-reward theorem its long-run rate is Σ rate(g)·M(g), over the calendar's intervals. For a unit that is replaced
at once when it fails, M is the renewal function. A part that no shutdown renews goes at its own long-run rate for the
share of time that the plant runs.

The running time is known only if nothing else takes time from it. So where any repair or inspection does, the whole
plant is one part, and each shutdown must renew all of it.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ... import features as f
from ...causes import CAUSES, SETUP, Account
from ...components import SAME, Component
from ...errors import NotExact, NotExactForSome
from ...numbers import ONE, ZERO, Array, Numbers, alike
from ...plant import Plant
from .. import horizon, steady
from ..batches import joined
from ..outcome import NO, UNKNOWN, Chances, Course, LongRun, Period, add_to
from ..starts import from_new
from ..structure.combine import method_of, structure
from .accounts import accounts_of, priced_for
from .dates import Calendar, Due
from .forms import between_shutdowns, divided, never_out
from .smooth import interpolated

#: The features under which a part that is never out stands still through a shutdown that does not renew it.
_STANDS_STILL = (
    f.LIVES
    | f.REPAIRS
    | f.BLOCKS
    | f.CAPACITIES
    | {f.STAGES, f.PREVENTIVE, f.MODES, f.REPAIR_RENEWS, f.START_STAGE, f.START_AGE, f.SETUP_COST}
    | {f.WEAR_WHILE_DOWN, f.CAUSE_ONLY, f.OVERRUN_WAITS}
)
#: A share of a running time: far more than its rounding, and far less than the accuracy.
_MOMENT = 1e-9
#: A course that changes by this share in a moment has an event there.
_JUMP = 1e-6
_MOST_INTERVALS = 50


@dataclass(frozen=True)
class Renewals:
    """For candidates that share a `calendar`. Of what is `asked`, only the accuracy and `quick` count."""

    calendar: Calendar
    detail: bool
    asked: Period

    def long_run(self, plant: Plant, numbers: Numbers) -> LongRun:
        """Its shares and rates are of all time, but leave out the shutdowns. Its stops count them."""
        found = self._part(plant, numbers)
        if not never_out(plant):
            return found
        return replace(found, stops=found.stops + len(self.calendar.held) / self.calendar.period)

    def _part(self, plant: Plant, numbers: Numbers) -> LongRun:
        """Of members that are never out, a failure is a stop if the block cannot do without that member."""
        part = divided(plant)
        if not part.members:
            return self._whole(plant, numbers)
        members = steady.of_each_member(part, numbers, lambda member, own: self._part(member.plant, own))
        always_up = [(Chances(numbers[ONE], numbers[ZERO], result.stops), count) for result, count in members]
        work: dict[Account, Array] = {}
        for result, count in members:
            add_to(work, result.work, count)
        stops = structure(part.plant.root, numbers, always_up).stops
        return self._running(method_of([result for result, _ in members]), stops, work)

    def _running(self, method: str, stops: Array, work: dict[Account, Array]) -> LongRun:
        return LongRun(method, np.full(1, self.calendar.running), np.zeros(1), stops, work, {}, ~NO, NO)

    def _whole(self, plant: Plant, numbers: Numbers) -> LongRun:
        nths = [numbers[work.nth] for component in plant.components for work in component.shutdown_work]
        groups = alike(nths, numbers.size)
        return joined([(rows, self._renewed_alike(plant, numbers.take(rows))) for rows in groups], numbers.size)

    def _renewed_alike(self, worked_on: Plant, numbers: Numbers) -> LongRun:
        due, plant = _due(worked_on, numbers), between_shutdowns(worked_on)
        if not self.calendar.is_always(due):
            _require_standing_still(plant)
        runs = self.calendar.runs_between(due)
        if not runs:
            return self._never_renewed(plant, numbers)
        if len(runs) > _MOST_INTERVALS:
            raise NotExactForSome("its shutdowns come at too many different intervals")
        new = from_new(plant)
        rates = self._rates(new, numbers, runs)
        if never_out(new):
            return self._running(rates.method, rates.stops, self._by_account(new, numbers, runs, rates.work))
        assert rates.spent
        up, down = rates.spent
        account = _only_account(new)
        stops = rates.stops + rates.up  # a shutdown is a stop if it finds the plant up
        return LongRun(rates.method, up, down, stops, {account: rates.work}, {account: down}, ~NO, NO)

    def _rates(self, plant: Plant, numbers: Numbers, runs: dict[float, float]) -> Course:
        """Each column of the course, summed over the ends of all the runs in a unit of time."""
        courses = [self._course(plant, numbers, run) for run in runs]
        each = zip(*(course.columns for course in courses), strict=True)
        sums = (np.dot(list(runs.values()), [column[0] for column in columns]) for columns in each)
        return Course.of(courses[0].method, sums)

    def _never_renewed(self, plant: Plant, numbers: Numbers) -> LongRun:
        found, share = steady.long_run(plant, numbers, detail=False), self.calendar.running
        return self._running(found.method, found.stops * share, {it: rate * share for it, rate in found.work.items()})

    def _course(self, plant: Plant, numbers: Numbers, run: float) -> Course:
        """Until just before the shutdown, which comes before planned work and inspections of the same moment."""
        if never_out(plant) and (near_enough := interpolated(plant, numbers, run, self.asked.accuracy)):
            return near_enough
        times = [run * (1 - _MOMENT)]
        if _may_end_on_a_date(plant):
            times.append(run * (1 + _MOMENT))
        timed = not never_out(plant)
        found = horizon.course(
            plant, numbers, replace(self.asked, times=np.array(times), time_down=timed, chance=timed)
        )
        for column in (found.up, found.work, found.stops):
            if not np.allclose(column[0], column[-1], rtol=_JUMP, atol=0):
                raise NotExactForSome("a failure, or the end of some work, can fall just as a shutdown begins")
        return found

    def _by_account(
        self, plant: Plant, numbers: Numbers, runs: dict[float, float], work: Array
    ) -> dict[Account, Array]:
        """Only in `detail`, since each account takes another solution. What is left is the set-up cost."""
        if not self.detail or _only_account(plant) != UNKNOWN:
            return {_only_account(plant): work}
        found = {it: self._rates(priced_for(plant, it), numbers, runs).work for it in accounts_of(plant)}
        if plant.setup_cost != ZERO:
            payer = (plant.lone.name, CAUSES[SETUP]) if plant.lone else UNKNOWN
            found[payer] = np.maximum(work - sum(found.values()), 0.0)
        return found


def _only_account(plant: Plant) -> Account:
    accounts = accounts_of(plant)
    if len(accounts) == 1 and plant.setup_cost == ZERO:
        return accounts[0]
    return UNKNOWN


def _require_standing_still(plant: Plant) -> None:
    """A set-up could be shared with a shutdown by work that comes after fixed times."""
    title = plant.components[0].title
    if not never_out(plant):
        raise NotExactForSome(f"{title} can be out, and not every shutdown renews the whole plant (shutdowns)")
    if plant.setup_cost != ZERO and any(time.fixed_above_zero for time in plant.survey.times):
        raise NotExactForSome(f"work on {title} may share the set-up of a shutdown (setup_cost)")
    try:
        plant.require_within(_STANDS_STILL)
    except NotExact as refusal:
        raise NotExactForSome(f"{refusal}, and not every shutdown renews it") from None


@lru_cache(maxsize=4096)
def _may_end_on_a_date(plant: Plant) -> bool:
    """Whether an event that would come before a shutdown of the same moment takes a fixed time."""
    times = []
    for part in plant.components_and_modes:
        times += [repair.takes for repair in part.used_repairs]
        times += [*part.lives, *(stage.inspection.takes for stage in part.stages)]
    return any(time.fixed_above_zero for time in times)


def _due(plant: Plant, numbers: Numbers) -> list[Due]:
    """The work that renews a part, which must be the same for all its components."""
    own = {
        it.title: [
            Due(work.shutdown, int(numbers.first(work.nth))) for work in it.shutdown_work if _renews(it, work.do)
        ]
        for it in plant.components
    }
    (title, due), *others = own.items()
    for other, its in others:
        if its != due:
            raise NotExactForSome(f"{title} and {other} affect each other, and are not renewed together (shutdowns)")
    return due


def _renews(component: Component, place: int) -> bool:
    """Work that does not make a component new must leave it as it was."""
    repair = component.repairs[place]
    ends = {0 if at in repair.renews else mode.repairs[place].to for at, mode in enumerate(component.modes)}
    ends = ends or {repair.to}
    if ends == {0}:
        return True
    if ends == {SAME} and repair.age_factor == ONE:
        return False
    raise NotExact(f"{component.title} is only partly renewed by its work in shutdowns (shutdowns.work)")
