"""What the event loop is asked to do, and the arrays in which it answers."""

from typing import Any, NamedTuple

from .cycle_tables import Cycles
from .ruling import Ruling
from .workspace import TOTALS

DONE, TOO_LONG, STUCK = range(3)
#: The last axis of `Run.totals`, of `TOTALS` in all. An outage is a stop that lasts. The present values are discounted.
DOWN_TIME, STOPS, OUTAGES, WORK, IS_UP, NEVER_STOPPED, PRESENT_DOWN, PRESENT_WORK = range(8)
#: Then the demand not met, its present value, the time with any, and the number of spells of that.
SHORTFALL, PRESENT_SHORTFALL, TIME_SHORT, SHORT_SPELLS = range(8, TOTALS)
#: What `Run.accounts` and `Run.outcomes` hold.
LOSSES = 3
OF_WORK, OF_DOWNTIME, OF_OUTPUT = range(LOSSES)
#: The last axis of `Run.counts`.
EVENTS, FIRST_STOP, REACHED = range(3)


class Run(NamedTuple):
    """Each block is `histories` histories, whose `totals` up to each mark are added up as (block, mark, total).

    A history's marks are all put off by a random share of `jitter`. If `accounts` has room, it takes the losses
    of each account after the first mark, or `from_start`; if `luck` has, that of each time. These and the present
    values are discounted at the rate `decay`. Output is followed only if there is a `demand`, of which a new plant
    lacks `by_design`. Of a demand that follows one of the `cycles`, that is the peak. If a price of downtime or of
    output does, the run is `priced`: what is paid at that price is added to the totals of work, and a second set of
    `accounts` after the first takes it.

    Where they have room, `outcomes` takes each history's losses up to the last marks, as (block, history, mark, loss),
    and `tally` and `log` take its diary. `spares` adds up the stores' flows, as (block, mark, store, flow). A plant
    may be run by a `rule`. Setting `halt[0]` ends the run.
    """

    seed: int
    start: int
    histories: int
    marks: Any
    jitter: float
    until_stop: bool
    from_start: bool
    decay: float
    demand: float
    by_design: float
    cycles: Cycles
    priced: bool
    rule: Ruling
    most_events: int
    totals: Any
    accounts: Any
    luck: Any
    outcomes: Any
    tally: Any
    log: Any
    spares: Any
    counts: Any
    halt: Any
