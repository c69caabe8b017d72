"""What the exact solvers find, for a batch."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..causes import Account
from ..numbers import Array, Flags, Indices, columns_of
from ..request import ACCURACY

NO: Flags = np.zeros(1, dtype=bool)
#: The account of what a solver cannot put down to any part.
UNKNOWN: Account = ("plant", "not attributed")


@dataclass(frozen=True)
class LongRun:
    """Long-run shares of time and rates. `down` is never computed from `up`, nor the reverse.

    `work` is the cost rate of each account, and `downtime` its share of time, if known. Two properties decide how
    parts may be combined: a part is `rhythmic` if it may keep a fixed beat for ever, as on a calendar, and `split` if
    chance decides which of several long runs it has. `spares` has each of `spares.FLOWS`, by the name of its store.
    """

    method: str
    up: Array
    down: Array
    stops: Array
    work: dict[Account, Array]
    downtime: dict[Account, Array] | None
    rhythmic: Flags
    split: Flags
    spares: dict[Account, Array] = field(default_factory=dict)

    def map(self, change: Callable[[Any], Any]) -> "LongRun":
        """The result with this change made to every column."""
        return LongRun(
            method=self.method,
            up=change(self.up),
            down=change(self.down),
            stops=change(self.stops),
            work={account: change(rate) for account, rate in self.work.items()},
            downtime=self.downtime and {account: change(share) for account, share in self.downtime.items()},
            rhythmic=change(self.rhythmic),
            split=change(self.split),
            spares={flow: change(rate) for flow, rate in self.spares.items()},
        )

    def take(self, rows: Indices) -> "LongRun":
        """The result of these candidates."""
        return self.map(lambda column: columns_of(column, rows))

    def averaged(self, weights: Array) -> "LongRun":
        """Over its columns, which stand for times or cycles of one candidate. A flag is that of the first."""

        def mean(column: Array) -> Array:
            if len(column) == 1 or column.dtype == bool:
                return column[:1]
            return np.array([column @ weights])

        return self.map(mean)


def add_to(totals: dict[Account, Array], amounts: Mapping[Account, Array], factor: Array | float = 1.0) -> None:
    """Adds each amount, times the factor, to its account."""
    for account, amount in amounts.items():
        totals[account] = totals.get(account, 0.0) + factor * amount


class Chances(NamedTuple):
    """The chance of being up and of being down, and the rate of stops."""

    up: Array
    down: Array
    stops: Array


@dataclass(frozen=True)
class Period:
    """The `times` at which results are wanted, in order, and the `decay` by which totals are discounted.

    The flags say which results must be accurate: the totals of work, stops and time down, and the last chance. If
    `drawn`, the times before the last are only for a curve. `accuracy` and `quick` are as in a request.
    """

    times: Array
    decay: Array = field(default_factory=lambda: np.zeros(1))
    accuracy: float = ACCURACY
    work: bool = True
    stops: bool = True
    time_down: bool = True
    chance: bool = True
    drawn: bool = False
    quick: bool = False

    def take(self, rows: Indices) -> "Period":
        if len(self.decay) == 1:
            return self
        return replace(self, decay=self.decay[rows])


@dataclass(frozen=True)
class Course:
    """How a part fares from new, as (time, candidate): its chances at each time, and its discounted totals until then.

    `spent` is the time up and the time down, where they come at no extra cost.
    """

    method: str
    up: Array
    down: Array
    work: Array
    stops: Array
    spent: tuple[Array, Array] | None = None

    @property
    def columns(self) -> list[Array]:
        return [self.up, self.down, self.work, self.stops, *(self.spent or ())]

    @classmethod
    def of(cls, method: str, columns: Iterable[Array]) -> "Course":
        up, down, work, stops, *spent = columns
        return cls(method, up, down, work, stops, (spent[0], spent[1]) if spent else None)

    def take(self, rows: Indices) -> "Course":
        """The course of these candidates."""
        return self.of(self.method, (columns_of(column, rows) for column in self.columns))


@dataclass(frozen=True)
class Span:
    """The time up to `end`, or with `until_stop` up to the first stop."""

    end: float
    until_stop: bool = False


class Profile(NamedTuple):
    """A part's chances `at` any times, as (time, candidate). They are smooth between the `marks`.

    If `sudden`, some stops come on fixed dates, and the rate leaves those out. One that is blurred has a `sharper` one.
    """

    method: str
    at: Callable[[Array], Chances]
    marks: Array
    sudden: bool = False
    sharper: Callable[[], "Profile"] | None = None
