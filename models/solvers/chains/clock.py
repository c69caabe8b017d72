"""One of the random times that compete in a race."""

from typing import NamedTuple

from ...numbers import Array, Indices


class Clock(NamedTuple):
    """A random time. Its hazard counts `weight` times: the number of copies, or the chance that it ends the race."""

    family: str
    values: tuple[Array, ...]
    weight: Array

    def rows(self, rows: Indices | slice) -> "Clock":
        *values, weight = (v if len(v) == 1 else v[rows] for v in self.numbers)
        return Clock(self.family, tuple(values), weight)

    @property
    def numbers(self) -> tuple[Array, ...]:
        return (*self.values, self.weight)

    def weighted(self, values: Array) -> Array:
        """Times the weight, which is most often one."""
        if len(self.weight) == 1 and self.weight[0] == 1:
            return values
        return self.weight * values
