"""The kinds of number in a study file, and what each may be."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...models.numbers import Array, Flags
from . import limits
from .limits import LARGEST


class Quantity(NamedTuple):
    """`power` is its power of time. A `joint` rule ties several numbers together. A `cyclic` one may follow a cycle."""

    rule: str
    test: Callable[[Array], Flags]
    power: int | None = 0
    whole: bool = False
    joint: bool = False
    money: bool = False
    cyclic: bool = False

    def allows(self, values: Array) -> Flags:
        allowed = self.test(values) & (np.abs(values) <= LARGEST)
        if self.whole:
            return allowed & (np.abs(values - np.rint(values)) <= 1e-9)
        return allowed

    @lru_cache(maxsize=4096)  # noqa: B019
    def accepts(self, value: float) -> bool:
        with np.errstate(all="ignore"):
            return bool(self.allows(np.array([value]))[0])

    def complaint(self, value: float) -> str:
        if not abs(value) <= LARGEST:
            return f"comes to {value:g}. It must be a finite number within the limit of {LARGEST:g}."
        if 0 < value < 1 / LARGEST:
            return f"comes to {value:g}, which is below the limit of {1 / LARGEST:g}."
        return self.rule.format(f"{value:.10g}")


def whole(low: int, high: int) -> Quantity:
    rule = f"must be a whole number from {low} up to the limit of {high:,}, not {{}}."
    return Quantity(rule, lambda x: (x >= low) & (x <= high), whole=True)


def between(low: float, high: float, what: str = "", mend: str = "") -> Quantity:
    return Quantity(f"must be {what}from {low:g} to {high:g}, not {{}}.{mend}", lambda x: (x >= low) & (x <= high))


def at_least_zero(rule: str) -> Quantity:
    return Quantity(rule, lambda x: x >= 0, None, joint=True)


ANY = Quantity("", lambda x: x == x, None)
AMOUNT = Quantity("cannot be negative, but is {}. Use zero or more.", lambda x: (x == 0) | (x >= 1 / LARGEST))
POSITIVE = Quantity("must be above zero, but is {}.", lambda x: x >= 1 / LARGEST)
DURATION = AMOUNT._replace(power=1)
RATE = AMOUNT._replace(power=-1)
COST = AMOUNT._replace(money=True, cyclic=True)
COST_RATE = RATE._replace(money=True)
PRICE = ANY._replace(money=True)
SPAN = POSITIVE._replace(power=1)
POSITIVE_RATE = POSITIVE._replace(power=-1)
DOWNTIME_COST = COST_RATE._replace(cyclic=True)
DEMAND = POSITIVE_RATE._replace(cyclic=True)
SHAPE = between(*limits.SHAPE)
SIGMA = between(*limits.SIGMA)
MU = between(*limits.MU)
PROBABILITY = between(0, 1, mend=" Write 8% as 0.08.")
AGE_FACTOR = between(*limits.AGE_FACTOR, "a factor ", " Write 40% as 0.4.")
COUNT, SIZE = whole(0, limits.COUNT), whole(1, limits.UNITS)
TOTAL = Quantity(
    "the probabilities sum to {}. Make them sum to 1.", lambda x: np.abs(x - 1) <= limits.TOTAL_CHANCE, joint=True
)
NTH = whole(1, limits.NTH)
SPEED = between(*limits.SPEED, "a speed ", " Twice as fast is 2.")
