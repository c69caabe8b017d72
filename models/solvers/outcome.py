"""What the exact solvers find, for a batch."""

from dataclasses import dataclass

from ..numbers import Array, Flags
from ..plant import Account


@dataclass(frozen=True)
class LongRun:
    """Long-run shares of time and rates. `down` is never computed from `up`, nor the reverse.

    `work` is the cost rate of each account, and `downtime` its share of time, if known. Two properties decide how
    parts may be combined: a part is `rhythmic` if it may keep a fixed beat for ever, and `split` if chance decides
    which of several long runs it has.
    """

    method: str
    up: Array
    down: Array
    stops: Array
    work: dict[Account, Array]
    downtime: dict[Account, Array] | None
    rhythmic: Flags
    split: Flags


@dataclass(frozen=True)
class Course:
    """How a part fares from new, as (time, candidate): at each time, and in total up to it."""

    up: Array
    down: Array
    time_up: Array
    time_down: Array
    work: Array
