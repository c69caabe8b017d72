"""Safety integrity levels (SIL): the bands of the average probability of failure on demand, in low-demand mode."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..models.metrics import PFD_AVERAGE

#: The upper edge of each level from 1 to 4. A band takes in its lower edge.
EDGES = (1e-1, 1e-2, 1e-3, 1e-4)
#: The standard errors on each side of a simulated figure that make its 95% interval.
_REACH = 2.0
NO_CERTIFICATE = (
    "The PFD and its SIL band (low-demand mode) take the whole plant as one safety function. They are one input to an "
    "assessment, not a certificate."
)


class Band(NamedTuple):
    """The `level` of an estimate, where 0 is none, and the `least` and the `most` within its 95% interval."""

    level: int
    least: int
    most: int

    @property
    def is_sure(self) -> bool:
        return self.least == self.most

    def __str__(self) -> str:
        """For a table."""
        return name_of(self.level) if self.is_sure else f"{name_of(self.least)} to {name_of(self.most)}"


def level_of(average: float) -> int:
    return sum(average < edge for edge in EDGES)


def name_of(level: int) -> str:
    return f"SIL {level}" if level else "no SIL"


def band_of(row: Mapping[str, Any]) -> Band | None:
    if (average := row["metrics"].get(PFD_AVERAGE)) is None:
        return None
    reach = _REACH * row["errors"].get(PFD_AVERAGE, 0.0)
    return Band(level_of(average), level_of(average + reach), level_of(average - reach))
