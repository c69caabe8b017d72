"""Any distribution for one value at a time, as helpers for compiled kernels. A law's code is its place in `CODES`."""

from collections.abc import Callable
from typing import TypeVar

from ..compiled import helper, inline
from . import FAMILIES
from .family import LARGEST_HAZARD, Law

Value = TypeVar("Value")

CODES = ("fixed", *FAMILIES)
FIXED, EXPONENTIAL = CODES.index("fixed"), CODES.index("exponential")
_KINKED = 1 << FIXED | sum(1 << CODES.index(name) for name, family in FAMILIES.items() if family.bounded)


@inline
def _fixed_hazards(law: Law, t: float) -> tuple[float, float]:
    if t >= law[1]:
        return LARGEST_HAZARD, 0.0
    return 0.0, 0.0


@inline
def _fixed_time_at(law: Law, hazard: float) -> float:
    return law[1]


def _branch(
    code: int, own: Callable[[Law, float], Value], others: Callable[[Law, float], Value]
) -> Callable[[Law, float], Value]:
    """One link of a chain of tests on the code. A kernel cannot look a function up in a table."""

    def branch(law: Law, x: float) -> Value:
        if law[0] == code:
            return own(law, x)
        return others(law, x)

    return inline(branch)


_any_hazards: Callable[[Law, float], tuple[float, float]] = _fixed_hazards
_any_time_at: Callable[[Law, float], float] = _fixed_time_at
for _name, _family in reversed(FAMILIES.items()):
    _any_hazards = _branch(CODES.index(_name), _family.scalar.hazards, _any_hazards)
    _any_time_at = _branch(CODES.index(_name), _family.scalar.time_at, _any_time_at)


@helper
def hazards(law: Law, t: float) -> tuple[float, float]:
    """The cumulative hazard at a time above zero, and the hazard rate (zero for a fixed time)."""
    return _any_hazards(law, t)


@helper
def time_at(law: Law, hazard: float) -> float:
    """The time at which the cumulative hazard reaches a value above zero."""
    return _any_time_at(law, hazard)


@inline
def kinked(law: Law) -> bool:
    """Whether its density jumps or bends at its parameters."""
    return bool((_KINKED >> law[0]) & 1)
