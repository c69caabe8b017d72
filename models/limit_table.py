"""How a limit is declared: once, with its value and what it bounds. docs/reference/limits.md is made from these."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

#: The most, or the least and the most.
Bound = float | tuple[float, float] | range
_Value = TypeVar("_Value", bound=Bound)


class Limit(NamedTuple):
    value: Bound
    what: str
    past: str


@dataclass
class LimitTable:
    """The limits on one subject. `past` says what happens beyond one, unless that limit says otherwise."""

    title: str
    past: str
    limits: list[Limit] = field(default_factory=list)

    def __call__(self, value: _Value, what: str, past: str = "") -> _Value:
        """Declares a limit, and gives back its plain value for the check that enforces it."""
        self.limits.append(Limit(value, what, past))
        return value
