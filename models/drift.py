"""How long redundant units, which start in step, take to come apart. The long run begins only after that."""

import math
from collections.abc import Iterator
from itertools import combinations, islice
from typing import Literal, NamedTuple

import numpy as np

from .blocks import Block, components_of
from .components import Component, Preventive, Repair
from .diagram import Diagram
from .laws import Law
from .numbers import Array, Numbers
from .periods import SAME_RATIO
from .plant import Plant
from .ratings import wear_times
from .values import NONE, Time, mean_or_never

#: Ratios of two intervals at which keeping in step changes a pair's unavailability by over 5%.
_RATIOS = ((1, 1), (2, 1), (3, 1), (3, 2))
_MOST_PAIRS = 5000


class Beat(NamedTuple):
    """Work on a component at a fixed interval, which `stops` it or not.

    Its dates gain `spread` of variance in each unit of time, and failures set them afresh at the rate `resets`. Planned
    work is `first` due at some time, and `lasts` a while.
    """

    name: str
    kind: Literal["tests", "inspections", "planned work", "moves"]
    interval: float
    calendar: bool
    stops: bool
    spread: float = 0.0
    resets: float = 0.0
    first: float = 0.0
    lasts: float = 0.0


class Drift(NamedTuple):
    """`time` is infinite if the two beats, which may be those of two copies, stay in step for good."""

    one: Beat
    other: Beat
    time: float


def drifts(form: Plant | Diagram, numbers: Numbers) -> Iterator[Drift]:
    """Two beats come apart at the fastest of three rates: by unequal intervals, by random delays, or by failures."""
    if isinstance(form, Diagram):
        return
    for one, other in islice(_pairs(form.root, numbers), _MOST_PAIRS):
        short, long = sorted((one.interval, other.interval))
        gap = min(abs(q * long - p * short) for p, q in _RATIOS)
        slipping = 0.0
        if gap > SAME_RATIO * long:
            slipping = gap / (short * long)
        spreading = 2 * (one.spread + other.spread) / short**2
        resetting = (one.resets + other.resets) / 3
        rate = max(slipping, spreading, resetting)
        yield Drift(one, other, 1 / rate if rate else math.inf)


def telling_drifts(form: Plant | Diagram, numbers: Numbers) -> list[Drift]:
    """Those that change the downtime: of tests, and of work that stops both units together."""
    return [it for it in drifts(form, numbers) if it.one.kind == "tests" or _stop_together(it)]


def _stop_together(drift: Drift) -> bool:
    """Work at equal intervals may be staggered. At others it meets sooner or later, unless they keep in step."""
    one, other, _ = drift
    if not (one.stops and other.stops):
        return False
    short, long = sorted((one.interval, other.interval))
    steps = [short / q for p, q in _RATIOS if abs(q * long - p * short) <= SAME_RATIO * long]
    if not steps or one.first == other.first:
        return True
    lead = (other.first - one.first + SAME_RATIO * long) % steps[0]
    return lead < one.lasts or steps[0] - lead < other.lasts


def slowest_drift(form: Plant | Diagram, numbers: Numbers) -> Array:
    """For each candidate. Units that stay in step for good do not count, since the long run knows of that."""
    times = ([it.time for it in telling_drifts(form, one) if math.isfinite(it.time)] for one in numbers.pieces(1))
    return np.array([max(own, default=0.0) for own in times])


def _pairs(root: Block, numbers: Numbers) -> Iterator[tuple[Beat, Beat]]:
    """Beats of one kind, in members that cover for each other. A shared unit counts in the first that has it."""
    for block in root.blocks():
        if block.kind == "series":
            continue
        members, met = [], set[str]()
        for member in block.members:
            parts = [part for it in components_of(member) if numbers.first(it.count) for part in it.with_modes]
            beats = [beat for part in parts for beat in _beats(part, numbers, _is_cold(part, block, numbers))]
            beats = [beat for beat in beats if beat.name not in met]
            met.update(part.name for part in parts)
            if not beats:
                continue
            members.append(beats)
            if isinstance(member, Component) and numbers.first(member.count) > 1:
                members.append(beats)  # one more copy stands for all the rest
        for ones, others in combinations(members, 2):
            yield from ((one, other) for one in ones for other in others if one.kind == other.kind)


def _is_cold(part: Component, block: Block, numbers: Numbers) -> bool:
    return block.kind == "standby" and numbers.first(part.idle_wear) < 1


def _time_out(repair: Repair, numbers: Numbers) -> float:
    """Without any wait for a spare or a crew."""
    if repair.waits_running:
        return mean_or_never(repair.takes, numbers)
    return mean_or_never(repair.delay, numbers) + mean_or_never(repair.takes, numbers)


def _fixed_interval(time: Time | None, numbers: Numbers) -> float:
    """Zero if there is none, or it is random."""
    if time is None or not time.fixed:
        return 0.0
    return mean_or_never(time, numbers)


def _beats(part: Component, numbers: Numbers, cold: bool) -> Iterator[Beat]:
    """The age of a `cold` unit lags while it is idle, so work by age keeps no beat."""
    if interval := _fixed_interval(part.stages[0].inspection.every, numbers):
        yield _inspection_beat(part, numbers, interval)
    if part.rated and not cold:
        yield _moving_beat(part, numbers)
    for planned in part.planned:
        if (planned.calendar or not cold) and (interval := _fixed_interval(planned.after, numbers)):
            yield _planned_beat(part, planned, numbers, interval)


def _moving_beat(part: Component, numbers: Numbers) -> Beat:
    """Units with a table fail only as a step ends. A repair shifts their steps, unless it lasts whole steps."""
    step = _fixed_interval(part.stages[0].wear, numbers)
    shift = lasts = 0.0
    for repair in part.used_repairs:
        out = _time_out(repair, numbers)
        fixed = repair.takes.fixed and repair.delay.fixed
        off_the_beat = abs(math.remainder(out, step)) if fixed else out
        shift = max(shift, off_the_beat)
        lasts = max(lasts, out)
    if shift <= SAME_RATIO * step:
        shift = 0.0
    return Beat(part.name, "moves", step, False, lasts > 0, spread=shift**2 / sum(wear_times(part, numbers)))


def _planned_beat(part: Component, planned: Preventive, numbers: Numbers, interval: float) -> Beat:
    """Work that is deferred never stops the plant."""
    repairs = [part.repairs[option.target] for option in planned.do if option.target != NONE]
    lasts = max((_time_out(repair, numbers) for repair in repairs), default=0.0)
    beat = Beat(part.name, "planned work", interval, planned.calendar, lasts > 0 and not planned.defer, lasts=lasts)
    if planned.calendar:
        return beat._replace(first=numbers.first(planned.first_date))
    fails_first = -math.expm1(-sum(_hazard(it, numbers, interval) for it in part.with_modes))
    return beat._replace(resets=fails_first / interval, first=max(interval - numbers.first(part.start.age), 0.0))


def _inspection_beat(part: Component, numbers: Numbers, interval: float) -> Beat:
    visit = part.stages[0].inspection
    takes = mean_or_never(visit.takes, numbers)
    calendar = part.first_inspection is not None
    stops = not visit.online and takes > 0
    beat = Beat(part.name, "tests" if part.hidden else "inspections", interval, calendar, stops)
    if calendar:
        return beat
    life = 0.0
    for stage, wear in zip(part.stages, wear_times(part, numbers), strict=True):
        stay = min(wear, mean_or_never(stage.shock, numbers))
        life += stay if math.isfinite(stay) else 0.0
    longest_repair = max((_time_out(repair, numbers) for repair in part.used_repairs), default=0.0)
    spread = longest_repair**2 / max(life, interval)
    if not visit.takes.fixed:
        spread += takes**2 / interval
    resets = 0.0
    if life and not part.hidden:
        resets = 1 / life
    return beat._replace(spread=spread, resets=resets)


def _hazard(part: Component, numbers: Numbers, age: float) -> float:
    """Of leaving the first stage by this age. A table's moves are taken to come at a steady rate."""
    lives, total = part.stages[0].lives, 0.0
    if part.rated:
        _, *lives = lives
        total = age / wear_times(part, numbers)[0]
    for life in lives:
        cumulative, _ = Law.of(life, numbers).hazards(np.array([age]))
        total += float(cumulative[0])
    return total
