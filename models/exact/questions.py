"""The questions that the exact solvers are asked. Each gives some metrics, or raises `NotExact`."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from .. import metrics
from ..errors import NotExact
from ..request import Case, Solved
from . import long_run, over_time


class Question(NamedTuple):
    """It is asked if one of these `metrics` is wanted and has no answer yet."""

    metrics: tuple[str, ...]
    answer: Callable[[Case], Solved]


def _over_time_with_cycles(case: Case) -> Solved:
    raise NotExact("its demand or a price follows a cycle (cycle), which is solved exactly only in the long run")


def _apart_from(following: tuple[str, ...], answer: Callable[[Case], Solved], case: Case) -> Solved:
    """The answer without these metrics, and without the notes that hold one."""
    solved = answer(case)
    for note in solved.notes.values():
        if any(name in row for row in note.get("breakdown", ()) for name in following):
            del note["breakdown"]
        if "cost_rate" in following:
            note.pop("spares", None)
    return solved.without(following)


def _beside_cycles(case: Case, following: tuple[str, ...], usual: list[Question]) -> list[Question]:
    """What follows a cycle is asked for first. If that is refused, the other metrics may still be exact."""
    needing = metrics.needing_output(case.model, case.numbers)
    lasting = [name for name in metrics.LONG_RUN if name in following]
    of_output = [name for name in lasting if name in needing or (needing and case.request.wants(*metrics.OUTPUT))]
    found = [
        Question(tuple(of_output), long_run.with_cycles),
        Question(tuple(name for name in lasting if name not in needing), partial(long_run.without_output, cycles=True)),
        Question(tuple(name for name in following if name not in lasting), _over_time_with_cycles),
    ]
    for names, answer in usual:
        others = tuple(name for name in names if name not in following)
        found.append(Question(others, partial(_apart_from, following, answer)))
    return found


def questions(case: Case) -> list[Question]:
    """In the order asked. The output and the stops bring other metrics with them, which can often be had without."""
    needing = metrics.needing_output(case.model, case.numbers)

    def of(names: tuple[str, ...], output: bool) -> tuple[str, ...]:
        return tuple(name for name in names if (name in needing) == output)

    usual = [
        Question(of(metrics.LONG_RUN, output=True), long_run.with_output),
        Question(of(metrics.LONG_RUN, output=False), long_run.without_output),
        Question((metrics.LIFE_CYCLE,), over_time.life_cycle),
        Question(("stops",), partial(over_time.course, stops=True)),
        Question(of(metrics.TOTALS, output=True), partial(over_time.course, output=True)),
        Question(of(("point_availability", *metrics.TOTALS), output=False), over_time.course),
        Question(("reliability",), over_time.reliability),
        Question(("mttf",), over_time.time_to_stop),
    ]
    if following := metrics.following_cycles(case.model, case.form, case.numbers):
        return _beside_cycles(case, following, usual)
    return usual


BY_YEAR = Question((), over_time.by_year)
