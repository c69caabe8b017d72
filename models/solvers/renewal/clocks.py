"""The transforms of random times, alone or racing each other.

With hazards Hᵢ and weights wᵢ, nothing has ended a race by the time t with the chance S(t) = exp(−Σ wᵢHᵢ(t)), and
clock i runs out at the rate S·dHᵢ. Gauss panels turn these measures into masses, which are scaled so that each panel
loses exactly its share of S. No chance is then lost, however many cycles follow one another.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...distributions import FAMILIES
from ...laws import Law
from ...numbers import Array, Numbers
from ...values import Time
from ..chains.clock import Clock
from ..quadrature import nodes_between
from ..tails import FAR
from .laplace import REACH, Complex, Line

#: Panels end where a weighted hazard has these values.
_HAZARDS = np.concatenate([np.geomspace(1e-8, 0.01, 14), np.geomspace(0.014, FAR, 28)])
_ORDER = 3
#: A random time whose middle is narrower than this share of the end is brief.
BRIEF = 0.004


class Masses(NamedTuple):
    """A race at the `times` of its nodes, as (candidate, node): its `stays` there, and each clock's `events`.

    `hazards` are the clocks' own at those times, and `lasts` is the chance of reaching the deadline.
    """

    times: Array
    stays: Array
    events: list[Array]
    hazards: list[Array]
    lasts: Array


def _hazards(clock: Clock, times: Array) -> tuple[Array, Array]:
    """H and t·h at times of (candidate, ...)."""
    values = (column.reshape(-1, *[1] * (times.ndim - 1)) for column in clock.values)
    return FAMILIES[clock.family].hazards(np.maximum(times, 1e-300), *values)


def _edges(line: Line, clocks: Sequence[Clock], deadline: Array) -> Array:
    last = np.minimum(deadline, REACH * line.end)[:, None]
    marks = []
    for clock in clocks:
        family, values = FAMILIES[clock.family], [column[:, None] for column in clock.values]
        weight = clock.weight[:, None]
        times = family.time_at(np.minimum(_HAZARDS / np.where(weight > 0, weight, 1), 600), *values)
        last = np.minimum(last, np.where(weight > 0, times[:, -1:], np.inf))
        marks += [times, *family.kinks(*values)]
    marks.append(np.arange(0, last.max() + 2 * line.step, line.step)[None])
    size = max(len(last), *map(len, marks))
    edges = np.hstack([np.broadcast_to(mark, (size, mark.shape[1])) for mark in marks])
    return np.sort(np.minimum(edges, last), axis=1)


def masses_of(line: Line, clocks: Sequence[Clock], deadline: Array) -> Masses:
    edges = _edges(line, clocks, deadline)
    times, widths = nodes_between(edges, _ORDER)
    at_edges, at_nodes = np.zeros(edges.shape), np.zeros(times.shape)
    steps, hazards = [], []
    for clock in clocks:
        weight = clock.weight[:, None]
        own = np.where(edges > 0, _hazards(clock, edges)[0], 0.0)
        hazard, scaled_rate = _hazards(clock, times)
        shares = scaled_rate * widths / np.maximum(times, 1e-300) + 1e-300
        steps.append(np.diff(own)[..., None] * (shares / shares.sum(axis=2, keepdims=True)))
        at_edges += weight * own
        at_nodes += weight[..., None] * hazard
        hazards.append(hazard.reshape(len(times), -1))
    alive = np.exp(-at_nodes)
    ending = sum(
        (clock.weight[:, None] * (step * alive).sum(axis=2) for clock, step in zip(clocks, steps, strict=True))
    )
    lost = np.exp(-at_edges[:, :-1]) * -np.expm1(-np.diff(at_edges))
    scale = np.where(ending > 1e-290, lost / np.maximum(ending, 1e-290), 1.0)[..., None]
    return Masses(
        times=times.reshape(len(times), -1),
        stays=(alive * widths).reshape(len(times), -1),
        events=[(step * alive * scale).reshape(len(times), -1) for step in steps],
        hazards=hazards,
        lasts=lasting(clocks, deadline),
    )


def lasting(clocks: Sequence[Clock], deadline: Array) -> Array:
    """The chance that no clock has ended the race by the deadline; zero if there is none."""
    finite = np.isfinite(deadline)
    hazard = sum((clock.weight * _hazards(clock, np.where(finite, deadline, 1.0))[0] for clock in clocks), np.zeros(1))
    return np.where(deadline > 0, finite * np.exp(-hazard), 1.0)


@dataclass(frozen=True)
class Pauses:
    """How the times for which a unit is out enter its transforms. Here, as any other time does."""

    line: Line

    def of(self, time: Time, numbers: Numbers) -> tuple[Complex, Complex]:
        """The transforms of a time's end, and of the chance that it is still going on, as (candidate, frequency)."""
        values = time.values(numbers)
        if all(len(column) == 1 for column in values):
            return of_law(self.line, Law.of(time, numbers))
        return _pause(self.line, time.family, values)

    @property
    def for_good(self) -> Complex:
        """The transform of a stay that never ends."""
        return 1 / self.line.s

    @property
    def size(self) -> int:
        """How many results it makes of one candidate."""
        return 1


@lru_cache(maxsize=32)
def of_law(line: Line, law: Law) -> tuple[Complex, Complex]:
    return _pause(line, law.family, law.columns)


def _pause(line: Line, family: str, values: tuple[Array, ...]) -> tuple[Complex, Complex]:
    if family == "fixed":
        length = np.minimum(values[0], 10 * line.end)
        return line.delay(values[0]), -np.expm1(-length[:, None] * line.s) / line.s
    if family == "exponential":
        rate = values[0][:, None]
        return rate / (rate + line.s), 1 / (rate + line.s)
    race = masses_of(line, [Clock(family, values, np.ones(1))], np.full(1, np.inf))
    ends, stays = line.of_masses(race.times, np.array([race.events[0], race.stays]))
    return ends, stays


@lru_cache(maxsize=1024)
def time_at(law: Law, hazard: float) -> float:
    """Kept, since the listing of dates asks for the same few again and again."""
    return law.time_at(hazard)


def spread_of(law: Law) -> float:
    """The width of the middle of a distribution."""
    return time_at(law, 1.4) - time_at(law, 0.3)
