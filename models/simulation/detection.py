"""How long the hidden failures of a component go unfound, roughly. It sizes a simulation, and is never a result."""

import math
from functools import lru_cache
from typing import NamedTuple

from ..components import FAILURE, LAST_KNOWN, SAME, TRUE_STAGE, Component, Stage
from ..laws import Law
from ..numbers import Numbers
from ..values import NO, NONE, YES, Choice, Time, first_chance

#: A longer mean counts as this.
LONGEST = 1e100


class Sort(NamedTuple):
    """A `share` of the failures, and about the longest that one `waits` to be found; infinite if it never is."""

    name: str
    share: float
    waits: float


def mean_of(time: Time | None, numbers: Numbers) -> float:
    """Infinite for what never happens."""
    if time is None:
        return math.inf
    return _mean(Law.of(time, numbers))


@lru_cache(maxsize=4096)
def _mean(law: Law) -> float:
    """Most times are the same in all the candidates of a search."""
    return min(law.mean, LONGEST)


def sorts(part: Component, stage: Stage, numbers: Numbers) -> list[Sort]:
    """Of the failures that come in this stage and do not show at once."""
    if not part.hidden:
        return []
    inspection = stage.inspection
    unshown = 1 - first_chance(part.diagnosed, YES, numbers)
    testable = first_chance(inspection.testable, YES, numbers)
    finds = first_chance(inspection.finds_failed, FAILURE, numbers)
    every = max((mean_of(it.inspection.every, numbers) for it in part.stages if it.inspection.every), default=math.inf)
    full = math.inf if part.full_every is None else numbers.first(part.full_every)
    anyway = _wait(min(every, full), _renews(part, part.stages[0].inspection.then, numbers))
    planned = math.inf
    if part.preventive:
        planned = _wait(mean_of(part.preventive.after, numbers), _renews(part, part.preventive.do, numbers))
    found = [
        Sort("a hidden failure", unshown * testable, min(_wait(min(every, full), finds), anyway)),
        Sort("a failure that ordinary tests miss", unshown * (1 - testable), min(_wait(full, finds), anyway, planned)),
    ]
    return [sort for sort in found if sort.share > 1e-15]


def never_found(part: Component, stage: Stage, numbers: Numbers) -> float:
    return sum(sort.share for sort in sorts(part, stage, numbers) if math.isinf(sort.waits))


def findings(part: Component, place: int, numbers: Numbers) -> list[tuple[float, Choice]]:
    """The chance of each reading of this stage, with the work that follows. A miss is taken to see the first stage."""
    work = {seen: stage.inspection.then for seen, stage in enumerate(part.stages)}
    work |= {TRUE_STAGE: work[place], LAST_KNOWN: work[0], FAILURE: part.corrective}
    return [(numbers.first(chance), work[seen]) for seen, chance in part.stages[place].inspection.finds]


def attempts(part: Component, choice: Choice, numbers: Numbers) -> float:
    """How often this choice is made for one failure, on average."""
    ordered = [(part.repairs[job], numbers.first(chance)) for job, chance in choice if job != NONE]
    in_vain = sum(chance * first_chance(repair.succeeds, NO, numbers) for repair, chance in ordered)
    return _wait(1.0, 1 - in_vain)


def _wait(interval: float, chance: float) -> float:
    """Until the first of regular tries succeeds."""
    return interval / chance if chance > 0 else math.inf


def _renews(part: Component, choice: Choice, numbers: Numbers) -> float:
    ordered = [option for option in choice if option.target != NONE]
    return sum(numbers.first(option.probability) for option in ordered if part.repairs[option.target].to != SAME)
