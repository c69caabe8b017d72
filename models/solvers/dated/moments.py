"""Lists the moments at which steps are taken, in a cycle or from new."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import NotExactForSome
from ...numbers import Array, Indices, Numbers
from ...tables import FULL_TEST, INSPECT
from .clocks import Appointment, Calendar, Step
from .cycles import Dates

#: Times this near, as a share of the whole span, are one moment.
TIE = 1e-12
_MOST_SERIES = 62

#: The steps of one moment, in order.
Steps = tuple[Step, ...]


class Moments(NamedTuple):
    """At each of the `times` before the `end`, the steps are taken that have its `kind` as their place in `kinds`."""

    times: Array
    kind: Indices
    kinds: list[Steps]
    end: float


def moments_of(
    appointments: Sequence[Appointment],
    dates: Mapping[Calendar, Dates],
    numbers: Numbers,
    end: float,
    *,
    looks: Array | None = None,
) -> Moments:
    """Of a cycle of the length `end`. With `looks` they are from new, and those times are moments without steps."""
    series: dict[Dates, list[Step]] = {}
    for step, calendar, lags in appointments:
        first, interval = dates[calendar]
        series.setdefault(Dates(first + sum(map(numbers.first, lags)), interval), []).append(step)
    if len(series) > _MOST_SERIES or any(end > limits.DATES * it.interval * (1 + TIE) for it in series):
        raise NotExactForSome(f"it has over {_MOST_SERIES} calendars, or one with over {limits.DATES:,} dates")
    listed = [_times(it, end, repeating=looks is None) for it in series]
    period = end if looks is None else math.inf
    _require_apart(appointments, series, listed, numbers, period)

    # Each series of dates has a bit, and a moment has the bits of all that fall on it.
    bits = np.repeat(1 << np.arange(len(listed), dtype=np.int64), list(map(len, listed)))
    times = np.concatenate(listed)
    if looks is not None:
        bits = np.append(bits, np.zeros(len(looks), np.int64))
        times = np.append(times, looks)
    order = np.argsort(times)
    firsts = np.flatnonzero(np.diff(times[order], prepend=-np.inf) > TIE * end)
    masks, kind = np.unique(np.bitwise_or.reduceat(bits[order], firsts), return_inverse=True)
    kinds = [_steps([own for bit, own in enumerate(series.values()) if (mask >> bit) & 1]) for mask in masks.tolist()]
    return Moments(times[order][firsts], kind, kinds, end)


def _times(dates: Dates, end: float, repeating: bool) -> Array:
    tie = TIE * end / 2
    if repeating:
        times = (dates.first + tie) % dates.interval - tie + dates.interval * np.arange(round(end / dates.interval))
        return np.maximum(times, 0)
    return dates.first + dates.interval * np.arange(math.floor((end + tie - dates.first) / dates.interval) + 1)


def _steps(due: list[list[Step]]) -> Steps:
    """A full test takes the place of an ordinary one."""
    steps = {step for own in due for step in own}
    in_full = {step.unit for step in steps if step.clock == FULL_TEST}
    return tuple(sorted(step for step in steps if not (step.clock == INSPECT and step.unit in in_full)))


def _require_apart(
    appointments: Sequence[Appointment],
    series: dict[Dates, list[Step]],
    listed: list[Array],
    numbers: Numbers,
    period: float,
) -> None:
    """No state says when a piece of work began, so each must be over before the next like it can begin."""
    lengths = {it.step: numbers.first(it.lags[-1]) for it in appointments if it.lags}
    for step, length in lengths.items():
        ends = np.sort(np.concatenate([own for own, due in zip(listed, series.values(), strict=True) if step in due]))
        if not len(ends):
            continue
        # From new, a piece of work may begin before the last date listed and end after it.
        later = [_next_after(dates, ends[-1]) for dates, due in series.items() if step in due]
        gaps = np.diff(ends, append=min(*later, ends[0] + period))
        if ((gaps > TIE * ends[-1]) & (gaps <= length * (1 + 1e-9))).any():
            raise NotExactForSome("a test or repair of fixed length can last until another one begins")


def _next_after(dates: Dates, time: float) -> float:
    turns = math.floor((time - dates.first) / dates.interval + 1e-9) + 1
    return dates.first + max(turns, 0) * dates.interval
