"""Why a simulation's figures may be off. A study puts these in words, in its own units."""

import sys
from enum import StrEnum, auto
from typing import Any, NamedTuple


class About(StrEnum):
    """Journals store the values."""

    # Too few of these were seen. The bound is on their share of the time.
    OUTAGES = auto()
    UP_PERIODS = auto()
    SHORTFALLS = auto()
    OUTAGES_IN_PERIOD = auto()
    UP_PERIODS_IN_PERIOD = auto()
    SHORTFALLS_IN_PERIOD = auto()
    #: The bound is on the event's effect on the metric.
    RARE_EVENT = auto()
    FIRST_STOP = auto()
    #: The bound is the most events allowed.
    LONG_LIFE = auto()
    # The long run was not reached.
    WARM_UP = auto()
    DRIFT = auto()
    LONG_CYCLE = auto()
    #: The bound is the relative error reached, and the aim that asked for.
    PRECISION = auto()


class Doubt(NamedTuple):
    about: About
    bound: float = 0.0
    event: str = ""
    metric: str = ""
    aim: float = 0.0

    def to_json(self) -> dict[str, Any]:
        finite = min(sys.float_info.max, float(self.bound))  # JSON has neither infinity nor NaN
        return self._asdict() | {"about": self.about.value, "bound": finite}
