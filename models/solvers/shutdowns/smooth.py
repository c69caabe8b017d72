"""A search over the interval asks for one part's totals at many running times. Where they are smooth, it interpolates.

Time is cut into fixed bands. One solution gives the totals at a band's Chebyshev points, and serves all times in it.
"""

import math
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from ...errors import NotExact
from ...numbers import Array, Numbers
from ...plant import Plant
from ...request import ACCURACY
from .. import horizon
from ..outcome import Course, Period

#: Each band ends at this many times its start.
_BAND = 1.25
_POINTS = chebyshev.chebpts2(9)
#: A course's error is a share of its last value, so a total may grow only so many times within a band.
_MOST_GROWTH = 5
#: A larger batch is not worth the memory.
_MOST_KEPT = 2048


@dataclass(frozen=True)
class _Batch:
    """It is told from others by the `values` that the plant uses."""

    plant: Plant
    values: bytes
    numbers: Numbers = field(compare=False)


def interpolated(plant: Plant, numbers: Numbers, run: float, accuracy: float) -> Course | None:
    """The course at this time of a part that is never out; None if it must be solved by itself."""
    if accuracy < _MOST_GROWTH * ACCURACY or numbers.size > _MOST_KEPT or not _is_smooth(plant):
        return None
    band, place = divmod(math.log(run, _BAND), 1)
    found = _series(_Batch(plant, numbers.table(plant.slots).tobytes(), numbers), int(band))
    if found is None:
        return None
    method, series = found
    work, stops = np.asarray(chebyshev.chebval(2 * place - 1, series))[:, None]
    return Course(method, np.ones((1, 1)), np.zeros((1, 1)), work, stops)


def _is_smooth(plant: Plant) -> bool:
    """Fixed times make the totals jump. A Markov chain is solved to many more digits, and is left so."""
    return plant.ages and not any(time.fixed_above_zero for time in plant.survey.times)


@lru_cache(maxsize=256)
def _series(batch: _Batch, band: int) -> tuple[str, Array] | None:
    """The method, and the coefficients as (degree, work or stops, candidate); None if they do not die away."""
    period = Period(_BAND ** (band + (_POINTS + 1) / 2))
    try:
        course = horizon.course(batch.plant, batch.numbers, replace(period, time_down=False, chance=False))
    except NotExact:
        return None
    totals = np.stack(np.broadcast_arrays(course.work, course.stops), axis=1)
    series = chebyshev.chebfit(_POINTS, totals.reshape(len(_POINTS), -1), len(_POINTS) - 1).reshape(totals.shape)
    grows_slowly = totals[-1] <= _MOST_GROWTH * totals[0]
    converges = np.abs(series[-3:]).sum(axis=0) <= ACCURACY * totals[0]
    if not (grows_slowly & converges).all():
        return None
    return course.method, series
