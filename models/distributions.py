"""The distributions of a time, described by the cumulative hazard H, so that both tails keep their accuracy.

Every method takes its parameters as arrays, in the order of `Family.parameters`, and broadcasts.
The compiled twins, for one value at a time, are in `scalar.py`.
"""

from abc import ABC, abstractmethod
from types import ModuleType

import numpy as np

from .numbers import Array


def _special() -> ModuleType:
    from scipy import special  # slow to import, and most models do without it

    return special  # type: ignore[no-any-return]


def _from_tails(below: Array, above: Array) -> Array:
    """H, from whichever of P(T <= t) and P(T > t) is the more accurate."""
    return np.where(below < 0.5, -np.log1p(-np.minimum(below, 0.5)), -np.log(np.maximum(above, 1e-305)))


class Family(ABC):
    """A family of continuous distributions."""

    parameters: tuple[str, ...]

    @abstractmethod
    def hazards(self, t: Array, *p: Array) -> tuple[Array, Array]:
        """H(t), and t times the hazard rate."""

    def hazards_with_log(self, t: Array, log_t: Array, *p: Array) -> tuple[Array, Array]:
        """The same, for a caller that has log t at hand."""
        return self.hazards(t, *p)

    @abstractmethod
    def time_at(self, hazard: Array, *p: Array) -> Array:
        """The time at which H reaches this value."""

    @abstractmethod
    def mean(self, *p: Array) -> Array:
        """The mean time."""

    def kinks(self, *p: Array) -> tuple[Array, ...]:
        """The times at which the density is not smooth."""
        return ()


class _Exponential(Family):
    parameters = ("rate",)

    def hazards(self, t: Array, *p: Array) -> tuple[Array, Array]:
        return p[0] * t, p[0] * t

    def time_at(self, hazard: Array, *p: Array) -> Array:
        return hazard / p[0]

    def mean(self, *p: Array) -> Array:
        return 1 / p[0]


class _Weibull(Family):
    parameters = ("shape", "scale")

    def hazards(self, t: Array, *p: Array) -> tuple[Array, Array]:
        return self.hazards_with_log(t, np.log(t), *p)

    def hazards_with_log(self, t: Array, log_t: Array, *p: Array) -> tuple[Array, Array]:
        shape, scale = p
        hazard = np.exp(np.minimum(shape * (log_t - np.log(scale)), 600))
        return hazard, shape * hazard

    def time_at(self, hazard: Array, *p: Array) -> Array:
        shape, scale = p
        return scale * hazard ** (1 / shape)

    def mean(self, *p: Array) -> Array:
        shape, scale = p
        return np.asarray(scale * _special().gamma(1 + 1 / shape))


class _Lognormal(Family):
    parameters = ("mu", "sigma")

    def hazards(self, t: Array, *p: Array) -> tuple[Array, Array]:
        mu, sigma = p
        z = (np.log(t) - mu) / sigma
        hazard = -_special().log_ndtr(-z)
        return hazard, np.exp(hazard - z * z / 2) / (sigma * np.sqrt(2 * np.pi))

    def time_at(self, hazard: Array, *p: Array) -> Array:
        mu, sigma = p
        return np.asarray(np.exp(mu - sigma * _special().ndtri_exp(-hazard)))

    def mean(self, *p: Array) -> Array:
        mu, sigma = p
        return np.exp(mu + sigma * sigma / 2)


class _Gamma(Family):
    parameters = ("shape", "scale")

    def hazards(self, t: Array, *p: Array) -> tuple[Array, Array]:
        shape, scale = p
        special, x = _special(), t / scale
        hazard = _from_tails(special.gammainc(shape, x), special.gammaincc(shape, x))
        return hazard, np.exp(shape * np.log(x) - x - special.gammaln(shape) + hazard)

    def time_at(self, hazard: Array, *p: Array) -> Array:
        shape, scale = p
        late = np.exp(-np.minimum(hazard, 700))  # `hazards` can tell no later time, and infinity would pass for a life
        early = _special().gammaincinv(shape, -np.expm1(-hazard))
        return np.asarray(scale * np.where(hazard < 0.5, early, _special().gammainccinv(shape, late)))

    def mean(self, *p: Array) -> Array:
        return p[0] * p[1]


class _Uniform(Family):
    parameters = ("min", "max")

    def hazards(self, t: Array, *p: Array) -> tuple[Array, Array]:
        low, high = p
        x = np.clip(t, low, high)
        hazard = _from_tails((x - low) / (high - low), (high - x) / (high - low))
        return hazard, np.where((t > low) & (t < high), t / (high - x), 0.0)

    def time_at(self, hazard: Array, *p: Array) -> Array:
        low, high = p
        return low - (high - low) * np.expm1(-hazard)

    def mean(self, *p: Array) -> Array:
        return (p[0] + p[1]) / 2

    def kinks(self, *p: Array) -> tuple[Array, ...]:
        return p


class _Triangular(Family):
    parameters = ("min", "mode", "max")

    def hazards(self, t: Array, *p: Array) -> tuple[Array, Array]:
        low, mode, high = p
        x, width = np.clip(t, low, high), high - low
        rising = (x < mode) | (mode == high)
        reach = np.where(rising, x - low, high - x)
        density = 2 * reach / (width * np.where(rising, mode - low, high - mode))
        tail = density * reach / 2
        hazard = _from_tails(np.where(rising, tail, 1 - tail), np.where(rising, 1 - tail, tail))
        return hazard, np.where((t > low) & (t < high), t * density * np.exp(hazard), 0.0)

    def time_at(self, hazard: Array, *p: Array) -> Array:
        low, mode, high = p
        below, width = -np.expm1(-hazard), high - low
        early = low + np.sqrt(below * width * (mode - low))
        return np.where(below * width < mode - low, early, high - np.sqrt(np.exp(-hazard) * width * (high - mode)))

    def mean(self, *p: Array) -> Array:
        return (p[0] + p[1] + p[2]) / 3

    def kinks(self, *p: Array) -> tuple[Array, ...]:
        return p


FAMILIES: dict[str, Family] = {
    "exponential": _Exponential(),
    "weibull": _Weibull(),
    "lognormal": _Lognormal(),
    "gamma": _Gamma(),
    "uniform": _Uniform(),
    "triangular": _Triangular(),
}
