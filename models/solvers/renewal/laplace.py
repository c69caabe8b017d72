"""Laplace transforms on one vertical line, and their inversion.

A function f that is zero before time 0 is recovered from its transform F by the trapezoid rule on the line Re z = γ:

    f(t) ≈ (2/P) · Re Σₖ′ F(zₖ) · exp(zₖt),    zₖ = γ + 2πik/P,

where the prime halves the first term. This adds exp(−γP) · f(t + P), which the damping makes negligible. The sum is cut
short smoothly, by the factor exp(u)·(1 − u + u²/2) with u = (σz)²/2. That averages f over a few σ with a kernel whose
moments up to the fifth are zero, so the error is of order σ⁶ where f is smooth, σ at a kink, and 1 at a jump.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from ...numbers import Array, Indices

Complex = NDArray[np.complex128]

#: γP, and σ times the highest frequency.
_DAMPING, _CUT = 20.0, 8.0
#: Nothing later than this many times the end can be felt at the end.
REACH = 1.25
#: The terms of exp(−iωΔ) that are kept when a mass is moved by Δ onto the lattice.
_MOMENTS = 4
#: The lattice points through which a value is interpolated, counted from the one before it.
_STENCIL = np.arange(-2, 4)
_LAGRANGE = np.linalg.inv(np.vander(_STENCIL))


@dataclass(frozen=True)
class Line:
    """`size` frequencies that give values up to the time `end`, discounted at the rate `decay`."""

    end: float
    size: int
    decay: float = 0.0

    @property
    def step(self) -> float:
        """Of the lattice of times that goes with the frequencies."""
        return self.end / self.size

    @property
    def width(self) -> float:
        """σ: the finest detail in time that is seen."""
        return _CUT * self.step / math.pi

    @cached_property
    def z(self) -> Complex:
        return np.asarray((_DAMPING + 2j * np.pi * np.arange(self.size)) / (2 * self.end), complex)

    @cached_property
    def s(self) -> Complex:
        """Where to take a transform, so that its inverse is discounted."""
        return self.z + self.decay

    def delay(self, time: Array | float) -> Complex:
        """The transform of a fixed time, as (..., frequency)."""
        times = np.asarray(time)[..., None]
        return np.where(times <= REACH * self.end, np.exp(-np.minimum(times, REACH * self.end) * self.s), 0j)

    def of_masses(self, times: Array, masses: Array) -> Complex:
        """Σ m·exp(−st) along the last axis, for many times up to `REACH` times the end."""
        times, masses = np.broadcast_arrays(times, masses * np.exp(-self.s[0].real * times))
        shape, points = times.shape[:-1], 2 * self.size
        nearest = np.rint(times / self.step)
        offset = (times / self.step - nearest).ravel()
        rows = np.arange(math.prod(shape)).reshape(*shape, 1)
        places = (nearest.astype(np.intp) + points * rows).ravel()
        turn = -1j * self.step * self.s.imag
        total = np.zeros((*shape, self.size), complex)
        moment = masses.ravel()
        for power in range(_MOMENTS):
            lattice = np.bincount(places, moment, rows.size * points).reshape(*shape, points)
            total += np.fft.rfft(lattice)[..., : self.size] * (turn**power / math.factorial(power))
            moment = moment * offset
        return total

    def of_atoms(self, times: Array, masses: Array) -> Complex:
        """The same for a few times, without rounding them. `masses` is (row, time)."""
        side = 1 << (self.size.bit_length() // 2)
        slow = np.exp(-times[:, None] * self.s[::side])
        fast = np.exp(-1j * times[:, None] * self.s[:side].imag)
        return np.asarray((masses[:, None, :] * slow.T) @ fast, complex).reshape(len(masses), self.size)

    def fading(self, blur: float = 1.0) -> Complex:
        """The factor that cuts the sum short."""
        return _fading(self, blur)

    def invert(self, transforms: Complex, times: Array, blur: float = 1.0, rows: Indices | None = None) -> Array:
        """The functions at these times, as (..., time). `blur` multiplies σ.

        With `rows`, each time is for just one of the functions along the last axis but one.
        """
        points = 2 * self.size
        damped = np.fft.irfft(transforms * self.fading(blur), points) / self.step
        before, place = np.divmod(times / self.step, 1)
        index = before.astype(np.intp)[:, None] + _STENCIL
        weights = np.vander(place, len(_STENCIL)) @ _LAGRANGE * np.exp(self.z[0].real * self.step * index)
        values = damped[..., index % points] if rows is None else damped[..., rows[:, None], index % points]
        return np.asarray((values * weights).sum(axis=-1))


@lru_cache(maxsize=32)
def _fading(line: Line, blur: float) -> Complex:
    u = (blur * line.width * line.z) ** 2 / 2
    return np.asarray(np.exp(u) * (1 - u + u**2 / 2))
