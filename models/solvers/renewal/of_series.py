"""A series in which each stop freezes all the other units, from the renewal processes of its units.

In the plant's running time u the units are independent. The calendar is ahead of u by the sum D of their downtimes.
So each unit is solved in running time, with every pause weighted by exp(−ζ·its length). That gives the measure
cᵢ(du; ζ) of its events, and the transform φᵢ(u; ζ) of its downtime so far. The plant's events have the measure

    Σᵢ cᵢ(du; ζ) · Π_{j≠i} φⱼ(u; ζ).

This is inverted in ζ on a lattice of D, and each mass is put at the date u + D. Planned work by age comes at known
running times, and is kept apart from the lattice, since units that are due together stop one after the other.
"""

import math
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from ...errors import NotExactForSome
from ...laws import NO_LENGTH, Law
from ...numbers import Array, Numbers
from ...values import Time
from .clocks import Pauses, of_law, time_at
from .dates import TIE, Events, Leg, Moves
from .laplace import REACH, Complex, Line
from .process import DOWN, START, Kernel

#: Blurred masses reach this many steps of the lattice before their time.
_BEFORE = 24
#: The lattice of D reaches this many times the longest pause, and its last quarter may hold this share of the events.
_PAUSES, _TAIL = 4, 1e-6
#: A pause has all but surely ended when its hazard is this.
_ENDED = 14.0
#: The most units times points of the two lattices.
_MOST_WORK = 13_000_000


class Member(NamedTuple):
    """A unit's kernel and its repair times. A unit with copies is a member once for each."""

    kernel: Kernel
    pauses: list[Time]


@dataclass(frozen=True)
class _Weighted(Pauses):
    """Pauses at every `stride`th frequency of the line, then at their conjugates, and last of all at infinity.

    In place of the transform of a pause's stay, it gives ζ times that: its start less its end.
    """

    stride: int = 1

    @property
    def size(self) -> int:
        return 2 * (self.line.size // self.stride) + 1

    def of_law(self, law: Law) -> tuple[Complex, Complex]:
        ends, stay = (it[0, :: self.stride] for it in of_law(self.line, law))
        change = stay * self.line.s[:: self.stride]
        instant = float(law == NO_LENGTH)
        return np.r_[ends, ends.conj(), instant][:, None], np.r_[change, change.conj(), 1 - instant][:, None]

    def of(self, time: Time, numbers: Numbers) -> tuple[Complex, Complex]:
        return self.of_law(Law.of(time, numbers))

    @property
    def for_good(self) -> Complex:
        return np.ones(1, complex)


class SeriesKernel(Kernel):
    """For candidates with the same numbers of copies."""

    blurs = 3

    def __init__(self, members: list[Member]) -> None:
        self._members = members
        self._last: tuple[Line, Numbers, Moves] | None = None

    def beat(self, numbers: Numbers) -> Array:
        return reduce(np.minimum, (member.kernel.beat(numbers) for member in self._members))

    def _depth(self, line: Line, numbers: Numbers) -> int:
        """The fewest points on the lattice of D."""
        laws = [Law.of(time, numbers) for member in self._members for time in member.pauses]
        longest = max((time_at(law, _ENDED) for law in laws), default=0.0)
        points = 2.5 * _BEFORE + _PAUSES * min(longest, line.end) / line.step
        return min(1 << math.ceil(math.log2(points)), 2 * line.size)

    def most_frequencies(self, numbers: Numbers, end: float) -> float:
        sizes = (1 << power for power in range(18, 7, -1))
        units = len(self._members)
        return next((it for it in sizes if it * units * self._depth(Line(end, it), numbers) <= _MOST_WORK), 0)

    def transforms(self, line: Line, numbers: Numbers, pauses: Pauses) -> Complex:
        return np.concatenate([self._of_one(line, one) for one in numbers.pieces(1)], axis=1)

    def _of_one(self, line: Line, numbers: Numbers) -> Complex:
        depth = self._depth(line, numbers)
        while True:
            if depth * line.size * len(self._members) > _MOST_WORK:
                raise NotExactForSome("its units' stops put each other off by too much to follow")
            series = _Series(self._members, _Weighted(line, 2 * line.size // depth), numbers)
            masses = series.masses()
            tail = np.abs(masses[:, -_BEFORE - (depth - _BEFORE) // 4 : -_BEFORE]).sum(axis=(1, 2))
            if depth == 2 * line.size or (tail <= _TAIL * np.abs(masses).sum(axis=(1, 2))).all():
                break
            depth *= 2
        moves = series.undelayed()
        self._last = line, numbers, moves
        return (_by_date(line, masses) + moves.events(START, 2 * line.end).transforms(line))[:, None]

    def moves(self, line: Line, numbers: Numbers, running: bool = False) -> Moves:
        """The planned work that comes before the plant has ever been down."""
        if self._last is None or self._last[0] != line or self._last[1] is not numbers:
            self._of_one(line, numbers)
        assert self._last
        return self._last[2]


class _Unit(NamedTuple):
    """A unit in running time, by the ζ of the first half and infinity.

    `spread` is the damped density of its rewards, `dated` their masses at each known running time, both as (reward, ζ,
    time). `fallen` is what the first has taken from φ by each time of the lattice.
    """

    spread: Complex
    fallen: Complex
    dated: Complex


class _Series:
    """One candidate."""

    def __init__(self, members: list[Member], pauses: _Weighted, numbers: Numbers) -> None:
        self._pauses, self._line, self._numbers = pauses, pauses.line, numbers
        self._kernels = [member.kernel for member in members]
        self._half = pauses.size // 2
        self._steps = np.arange(-_BEFORE, int(REACH * self._line.size) - _BEFORE)
        self._times = self._steps * self._line.step

    @cached_property
    def _events(self) -> dict[Kernel, Events]:
        line, until = self._line, REACH * self._line.end
        return {it: it.moves(line, self._numbers, running=True).events(START, until) for it in set(self._kernels)}

    @cached_property
    def _dates(self) -> Array:
        """The running times at which some unit's planned work is due."""
        times = np.sort(np.concatenate([events.fixed for events in self._events.values()]))
        return times[np.diff(times, prepend=-1.0) > (TIE - 1) * times]

    def _in_time(self, transforms: Complex) -> Complex:
        """From (..., all ζ, frequency) to damped values as (..., ζ, lattice). A complex function needs both halves."""
        line, half = self._line, self._half
        faded = transforms * line.fading()
        own, mirrored = faded[..., np.r_[:half, -1], :], faded[..., half:, :]
        whole = np.concatenate([own, np.zeros((*own.shape[:-1], 1)), mirrored[..., :0:-1].conj()], axis=-1)
        return np.asarray(np.fft.ifft(whole)[..., self._steps] / line.step)

    def _unit(self, kernel: Kernel) -> _Unit:
        line, events = self._line, self._events[kernel]
        factors = np.array([self._pauses.of_law(law)[0][:, 0] for law in events.laws]).reshape(-1, self._pauses.size)
        weights = np.exp(events.counts @ np.log(factors + 1e-300))
        dated = np.zeros((len(self._dates), 3, self._pauses.size), complex)
        places = np.searchsorted(self._dates, events.fixed * TIE, "right") - 1
        np.add.at(dated, places, events.amounts[:, :, None] * weights[:, None])
        dated = dated.transpose(1, 2, 0)
        rest = kernel.transforms(line, self._numbers, self._pauses) - dated @ line.delay(self._dates)
        fallen = self._in_time(rest[DOWN] / line.s) * np.exp(line.s[0].real * self._times)
        return _Unit(self._in_time(rest), fallen, dated[:, np.r_[: self._half, -1]])

    @cached_property
    def _combined(self) -> tuple[Complex, Complex]:
        """The plant's `spread` and `dated`, by the product rule. At one running time, units stop in their order."""
        units = {kernel: self._unit(kernel) for kernel in set(self._kernels)}
        passed = np.searchsorted(self._dates, self._times, "right")
        before, share = np.divmod(self._dates / self._line.step + _BEFORE, 1)
        before = before.astype(int).clip(0, len(self._steps) - 2)
        spread, dated = np.zeros((2, 1), complex)
        product, product_after = np.ones((2, 1), complex)
        for unit in map(units.__getitem__, self._kernels):
            stepped = np.pad(unit.dated[DOWN].cumsum(axis=1), ((0, 0), (1, 0)))
            own = 1 - unit.fallen - stepped[:, passed]
            spread = spread * own + product * unit.spread
            product = product * own
            smooth = 1 - unit.fallen[:, before] * (1 - share) - unit.fallen[:, before + 1] * share
            dated = dated * (smooth - stepped[:, :-1]) + product_after * unit.dated
            product_after = product_after * (smooth - stepped[:, 1:])
        return spread, dated

    def masses(self) -> Array:
        """Damped, as (reward, D, lattice), but for the `undelayed` events. The last points of D lie before zero."""
        line, (spread, dated) = self._line, self._combined
        # Work that is due at the end or later, and is delayed at all, comes too late; blurred, it would seem not to.
        in_time = self._dates * TIE < line.end
        delayed = (dated[:, :-1] - dated[:, -1:])[..., in_time]
        shapes = np.fft.irfft(line.delay(self._dates[in_time]) * line.fading(), 2 * line.size)[:, self._steps]
        masses = spread[:, :-1] * line.step + delayed @ shapes
        return np.asarray(np.fft.irfft(masses * line.fading()[:: self._pauses.stride, None], 2 * self._half, axis=1))

    def undelayed(self) -> Moves:
        moves = Moves(self._numbers)
        amounts = self._combined[1][:, -1].real.T.tolist()
        for place, (date, (work, stops, down)) in enumerate(zip(self._dates.tolist(), amounts, strict=True)):
            if date <= self._line.end * TIE:
                moves.add(START, 1.0, Leg(place, date), work=work, stops=stops, down=down)
        return moves


def _by_date(line: Line, masses: Array) -> Complex:
    """The transforms of masses at the dates u + D."""
    _, depth, length = masses.shape
    delays = (np.arange(depth) + _BEFORE) % depth - _BEFORE
    dates = (delays[:, None] + np.arange(length) - _BEFORE).ravel()
    kept = dates < 2 * line.size - 2 * _BEFORE
    points = 2 * line.size
    lattice = np.array([np.bincount(dates[kept] % points, it.ravel()[kept], points) for it in masses])
    transforms = np.fft.rfft(lattice)[:, : line.size]
    transforms[DOWN] /= line.s
    return transforms
