"""Adds up what one component's renewal cycle holds: time up and down, stops and cost."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..causes import BREAKDOWN, CAUSES, PLANNING, SUDDEN_FAILURE, Account
from ..components import Component, Repair
from ..numbers import ZERO, Array, Flags, Numbers, Slot
from ..values import INSTANT, NONE, Choice, Time
from .outcome import NO, LongRun, add_to


def outcomes(component: Component, choice: Choice) -> Iterator[tuple[Repair | None, Slot]]:
    """Each repair of a choice, or None for doing nothing, with its probability."""
    for target, probability in choice:
        repair = None if target == NONE else component.repairs[target]
        yield repair, probability


class WayToFail(NamedTuple):
    life: Time
    remedy: Choice
    cause: int


def ways_to_fail(component: Component) -> list[WayToFail]:
    """Of a component with one stage."""
    stage = component.stages[0]
    ways = [(stage.wear, component.corrective, BREAKDOWN), (stage.shock, component.after_shock, SUDDEN_FAILURE)]
    return [WayToFail(life, remedy, cause) for life, remedy, cause in ways if life]


def repairs_in(component: Component, *choices: Choice) -> list[Repair | None]:
    """All that these choices may order. None is doing nothing."""
    return [repair for choice in choices for repair, _ in outcomes(component, choice)]


@dataclass
class Cycle:
    """Expected totals over a cycle. `drifts` marks candidates whose cycle has a length with a continuous spread."""

    component: Component
    numbers: Numbers
    up: Array
    stops: Array = field(default_factory=lambda: np.zeros(1))
    drifts: Flags = field(default_factory=NO.copy)
    downtime: dict[Account, Array] = field(default_factory=dict)
    work: dict[Account, Array] = field(default_factory=dict)

    @property
    def down(self) -> Array:
        return sum(self.downtime.values(), np.zeros(1))

    def lose(self, cause: int, time: Array) -> None:
        """The unit is out for this long in all."""
        add_to(self.downtime, {(self.component.name, CAUSES[cause]): time})

    def spend(self, cause: int, cost: Slot, times: Array) -> None:
        """This cost is paid this many times."""
        if cost != ZERO:
            add_to(self.work, {(self.component.name, CAUSES[cause]): self.numbers[cost] * times})

    def stand(self, cause: int, takes: Time, times: Array) -> None:
        """The unit is out for this long, this many times."""
        self.lose(cause, takes.mean(self.numbers) * times)
        self.drifts = self.drifts | ((times > 0) & (not takes.fixed))

    def repair(self, cause: int, repair: Repair, times: Array) -> None:
        if repair.delay != INSTANT:
            self.stand(PLANNING, repair.delay, times)
        self.stand(cause, repair.takes, times)
        self.spend(cause, repair.cost, times)

    def long_run(self, method: str, split: Flags = NO) -> LongRun:
        """By the renewal-reward theorem: a long-run rate is E[the amount in a cycle] / E[the cycle's length].

        See Birolini, Reliability Engineering (2007), appendix A7.6.
        """
        length = self.up + self.down
        return LongRun(
            method=method,
            up=self.up / length,
            down=self.down / length,
            stops=self.stops / length,
            work={account: cost / length for account, cost in self.work.items()},
            downtime={account: time / length for account, time in self.downtime.items()},
            rhythmic=(self.stops > 0) & (split | ~self.drifts),
            split=split,
        )
