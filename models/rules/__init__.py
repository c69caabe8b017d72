"""How a plant of components behaves: what each event does, and which clocks run afterwards.

The state-space walk and the simulator both run these rules. An event is `fire`, then `decide` if it left a choice,
then `settle`. Afterwards `tables.touched` lists the units that changed: `live` has a bit for each clock that runs,
`fresh` one for each that lost its age, and `bill` is the slot of a cost just charged.
"""

from .blocks import share_blame
from .events import begin, decide, fire, settle
from .units import (
    CALL,
    DECIDED,
    FAILED,
    IN_SHUTDOWN,
    INSPECTING,
    OPPORTUNISTIC,
    REPAIRING,
    RUNNING,
    SKIPPED,
    STARTING,
    STATUSES,
    STEPS,
    account,
    age_of,
    cause_of,
    clear,
    forget,
    on_calendar,
    rank,
    time_of,
    touch,
)

__all__ = [
    "CALL",
    "DECIDED",
    "FAILED",
    "INSPECTING",
    "IN_SHUTDOWN",
    "OPPORTUNISTIC",
    "REPAIRING",
    "RUNNING",
    "SKIPPED",
    "STARTING",
    "STATUSES",
    "STEPS",
    "account",
    "age_of",
    "begin",
    "cause_of",
    "clear",
    "decide",
    "fire",
    "forget",
    "on_calendar",
    "rank",
    "settle",
    "share_blame",
    "time_of",
    "touch",
]
