"""Valid models that are seldom what was meant, or whose long run lies beyond any plant's life."""

import math
from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from ..models.numbers import Numbers
from ..models.plant import NONE, Block, Component, Diagram, Plant, components_of
from .units import HOURS_PER_YEAR
from .wording import Wording, amount, listed

#: A warning's code and message.
Caution = tuple[str, str]

#: Ratios of two intervals at which tests that keep in step change a pair's unavailability by over 5%.
_RATIOS = ((1, 1), (2, 1), (3, 1), (3, 2))
#: A drift is slow if it takes this many years and this many tests.
_SLOW = 10
_MOST_PAIRS = 5000


def slips(form: Plant | Diagram) -> Iterator[Caution]:
    """What looks like a slip of the pen."""
    parts = form.components if isinstance(form, Plant) else []
    punctual = [
        part.name
        for part in parts
        if any(stage.shock and stage.shock.fixed for stage in part.stages)
        or (len(part.stages) == 1 and part.stages[0].wear and part.stages[0].wear.fixed)
    ]
    if punctual:
        advice = "For a mean time between failures, write {exponential: {mean: ...}}."
        yield "fixed_life", f"A plain number makes {listed(punctual)} fail at exactly that age, every time. {advice}"
    failing = [part for part in parts if part.failure_choices and part.repairs]
    if names := [part.name for part in failing if _never_mended(part) and len(part.used_repairs) < len(part.repairs)]:
        yield "never_repaired", f'A failure of {listed(names)} is for good. To mend it, name a repair as "corrective".'
    if names := [part.name for part in failing if part.hidden and not part.inspected]:
        yield "never_repaired", f'A hidden failure of {listed(names)} is never found. Give it an "inspection".'


def _never_mended(part: Component) -> bool:
    return all(option.target == NONE for choice in part.failure_choices for option in choice)


class _Tests(NamedTuple):
    """Tests for hidden failures at a fixed interval. Their dates gain `spread` of variance in each unit of time."""

    name: str
    interval: float
    calendar: bool
    spread: float


def slow_drift(form: Plant | Diagram, numbers: Numbers, words: Wording) -> Caution | None:
    """Redundant units whose tests start in step, and come apart too slowly for the long run to be of use."""
    for one, other in islice(_redundant_pairs(form.root, numbers), _MOST_PAIRS) if isinstance(form, Plant) else ():
        short, long = sorted((one.interval, other.interval))
        gap = min(abs(q * long - p * short) for p, q in _RATIOS)
        beat = short * long / gap if gap > 1e-11 * long else math.inf
        spread = one.spread + other.spread
        time = min(beat, short**2 / (2 * spread) if spread else math.inf)
        if not _SLOW * max(long, HOURS_PER_YEAR / words.hours if words.hours else 0) < time < math.inf:
            continue
        who = f"the copies of {one.name}" if one is other else f"{one.name} and {other.name}"
        wait, unit = (time * words.hours / HOURS_PER_YEAR, "years") if words.hours else (time, words.unit)
        mend = (
            'Give them one interval, or one a whole multiple of the other, and stagger them with "first"'
            if one.calendar and other.calendar
            else 'Write "schedule: calendar" in their inspections'
        )
        message = (
            f"Do not rely on the long-run figures. They count on the tests of {who} drifting apart, which takes some "
            f"{amount(float(f'{wait:.2g}'))} {unit}. Until then the plant can be down far more. {mend}; or use the "
            "metrics of a horizon."
        )
        return "slow_drift", message
    return None


def _redundant_pairs(root: Block, numbers: Numbers) -> Iterator[tuple[_Tests, _Tests]]:
    for block in (block for block in root.blocks() if block.kind != "series"):
        parts = [part for part in components_of(block) if part.hidden and numbers.first(part.count)]
        found = [(tests, part) for part in parts if (tests := _tests(part, numbers))]
        yield from ((tests, tests) for tests, part in found if numbers.first(part.count) > 1)
        yield from combinations((tests for tests, _ in found), 2)


def _tests(part: Component, numbers: Numbers) -> _Tests | None:
    visit = part.stages[0].inspection
    if not (visit.every and visit.every.fixed and (interval := numbers.first(visit.every.slots[0]))):
        return None
    if part.first_visit is not None:
        return _Tests(part.name, interval, True, 0.0)
    with np.errstate(all="ignore"):
        stays = ([time.mean(numbers)[0] for time in (stage.wear, stage.shock) if time] for stage in part.stages)
        life = float(sum(min(stay, default=0.0) for stay in stays))
        repair = max((float(it.takes.mean(numbers)[0]) for it in part.used_repairs), default=0.0)
        testing = 0.0 if visit.takes.fixed else float(visit.takes.mean(numbers)[0])
    return _Tests(part.name, interval, False, repair**2 / max(life, interval) + testing**2 / interval)
