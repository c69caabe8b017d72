"""The metrics of a horizon or a life from the exact solvers, with their curves. Each answer may raise `NotExact`."""

from dataclasses import replace

import numpy as np

from .. import metrics
from ..numbers import ZERO, Array
from ..output import demand
from ..request import Case, Solved, curve_times, year_ends
from ..solvers import first_stop, horizon
from ..solvers.outcome import Course, Period
from ..solvers.output import horizon_output


def _is_priced(case: Case) -> bool:
    return bool(case.numbers[case.model.downtime_cost].any())


def _needs_output(case: Case, *names: str) -> bool:
    """Whether one of these metrics is wanted, and depends on the output."""
    needing = set(names).intersection(metrics.needing_output(case.model, case.numbers))
    return bool(needing) and case.request.wants(*needing)


def _followed(case: Case, period: Period, output: bool) -> tuple[Course, Array]:
    """The course, and with `output` the demand not met, as (time, candidate)."""
    if not output:
        return horizon.course(case.form, case.numbers, period), np.zeros((len(period.times), 1))
    return horizon_output.course(case.form, case.numbers, demand(case.model, case.numbers), period)


def life_cycle(case: Case) -> Solved:
    model, numbers = case.model, case.numbers
    period = Period(np.array([case.life]), numbers[model.decay], case.request.accuracy, quick=case.request.quick)
    period = replace(period, stops=False, time_down=_is_priced(case), chance=False)
    followed, short = _followed(case, period, _needs_output(case, metrics.LIFE_CYCLE))
    time_down = followed.spent[1][-1] if followed.spent else numbers[ZERO]
    cost = metrics.life_cycle_cost(model, numbers, case.life, followed.work[-1], time_down, short[-1])
    return Solved.of(numbers.size, followed.method, {metrics.LIFE_CYCLE: cost})


def course(case: Case, stops: bool = False, output: bool = False) -> Solved:
    model, numbers, request = case.model, case.numbers, case.request
    times = curve_times(case.end, request.detail and bool(case.horizon))
    needs_time_down = request.wants("mean_availability", "total_downtime")
    needs_time_down |= request.wants("total_cost") and _is_priced(case)
    period = Period(
        times=times,
        accuracy=request.accuracy,
        quick=request.quick,
        drawn=True,
        stops=stops,
        time_down=needs_time_down,
        chance=request.wants("point_availability") or not request.wants(*metrics.TOTALS),
    )
    followed, short = _followed(case, period, output)
    nothing = np.zeros((len(times), 1))
    time_up, time_down = followed.spent or (nothing, nothing)
    found = metrics.totals(model, numbers, case.end, time_up[-1], time_down[-1], followed.work[-1], short[-1])
    found["point_availability"] = followed.up[-1].clip(0, 1)
    if stops:
        found["stops"] = followed.stops[-1]
    solved = Solved.of(numbers.size, followed.method, found)
    if len(times) > 1:
        _note(solved, "curves", {"time": times[:, None], "availability": followed.up, "unavailability": followed.down})
    if output:
        return solved
    return solved.without(metrics.needing_output(case.model, case.numbers))


def by_year(case: Case) -> Solved:
    """Notes the mean totals up to the end of each year."""
    years = year_ends(case.end, case.request.year)
    period = Period(years, stops=False, chance=False)
    following = metrics.following_cycles(case.model, case.form, case.numbers)
    needing = set(metrics.needing_output(case.model, case.numbers)).difference(following)
    followed, short = _followed(case, period, "total_cost" in needing)
    assert followed.spent
    costs = metrics.cost(case.model, case.numbers, followed.work, followed.spent[1], short, years[:, None])
    solved = Solved.of(case.numbers.size, followed.method, {})
    means = {"total_cost": costs, "total_downtime": followed.spent[1]}
    _note(solved, "year_ends", {name: mean for name, mean in means.items() if name not in following})
    return solved


def _note(solved: Solved, key: str, columns: dict[str, Array]) -> None:
    """Gives each row its own of these columns, which are (time, candidate)."""
    for row in range(len(solved)):
        own = {name: column[:, row % column.shape[1]].tolist() for name, column in columns.items()}
        solved.notes.setdefault(row, {})[key] = own


def reliability(case: Case) -> Solved:
    times = curve_times(case.end, case.request.detail)
    method, curve = first_stop.reliability(case.form, case.numbers, times)
    solved = Solved.of(case.numbers.size, method, {"reliability": curve[-1].clip(0, 1)})
    if case.request.detail:
        _note(solved, "curves", {"time": times[:, None], "reliability": curve.clip(0, 1)})
    return solved


def time_to_stop(case: Case) -> Solved:
    method, mean = first_stop.time_to_stop(case.form, case.numbers, case.end)
    return Solved.of(case.numbers.size, method, {"mttf": mean})
