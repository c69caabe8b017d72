"""A plant as flat tables, one row for each copy of a component or mode: the form that the compiled kernels run on.

The rows are dataclasses, which `packed` turns into record arrays with the same fields.
"""

from dataclasses import dataclass, fields
from functools import cache
from operator import attrgetter
from typing import Annotated, Any, NamedTuple, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

from . import ranks
from .compiled import TAILORED, VARIED
from .numbers import ZERO
from .values import NONE

Packable = TypeVar("Packable", bound=NamedTuple)
#: A place in a table.
Index = Annotated[int, "unsigned"]

#: A number of either sign that needs only half the room.
Small = Annotated[int, "small"]
#: One of a few values, or a set of clocks.
Tiny = Annotated[int, "tiny"]
#: Of a stream of random numbers.
Key = Annotated[int, "key"]

# A unit's clocks. A set of clocks has a bit for each. DUE runs out at once: when planned work has waited and may now
# begin, or when chance has a step to settle.
CLOCKS = 8
WORK, WEAR, SHOCK, DATE, PREVENTIVE, DUE, FULL_TEST, INSPECT = range(CLOCKS)
#: Those that run at a unit's speed of ageing.
AGE_CLOCKS = 1 << WEAR | 1 << SHOCK | 1 << PREVENTIVE
ALL_CLOCKS = (1 << CLOCKS) - 1
#: Not a clock: set in `live` while the unit runs and ages.
AGEING = 1 << CLOCKS
#: What a unit stands for. A DUTY only holds whether some member of a standby block is on duty, a SHELF the spares of a
#: store, and an ORDER one delivery that may be on its way. The last three keep to the calendar.
PART, COMMON_CAUSE, DUTY, SHELF, ORDER, SHUTDOWN_DATES, ROTATION, SHIFT = range(8)
#: Times this close, relatively, are one moment.
TIE = 1 + 2e-14
#: Orders this close in time, relatively, share a set-up.
ONE_MOMENT = 1 + 1e-12


def bits_for(values: int) -> int:
    """The width of a bit field that tells this many values apart."""
    return (values - 1).bit_length()


@dataclass(slots=True)
class Unit:
    """One copy of a component or mode, or something that the plant itself keeps: see its `role`.

    Its stages, repairs and times are the rows from `stage0`, `repair0` and `time0` on.
    """

    role: Tiny = PART
    component: Index = 0
    block: Index = 0
    stage0: Index = 0
    stages: Index = 0
    repair0: Index = 0
    time0: Index = 0
    stream0: Index = 0
    corrective: Index = 0
    after_shock: Index = 0
    first_inspection: Small = NONE
    full_test: Small = NONE
    hidden: bool = False
    follows_stage: bool = False
    # Whether it wears by a table of ratings, and whether any of its repairs may not succeed.
    rated: bool = False
    fallible: bool = False
    crew: Small = NONE
    priority: Small = 0
    # Planned work: the times of its age and of its dates; the slots of a fixed age and of the first date.
    preventive: Small = NONE
    date: Small = NONE
    due_age: Small = NONE
    first_date: Index = ZERO
    preventive_do: Index = 0
    defers: bool = False
    # Its choice of stages at time 0, the stage then known, the slot of its age, and a time of zero.
    start: Index = 0
    start_known: Index = 0
    start_age: Index = ZERO
    at_once: Small = NONE
    # The units of the same copy of a component, itself included.
    peer0: Index = 0
    peer1: Index = 0
    has_peers: bool = False
    # A shutdown's rows of work, or the places in `members` of the units that a common cause strikes.
    work0: Index = 0
    work1: Index = 0
    # The clocks that it has, those of them that follow a calendar, and the ranks of two.
    clocks: Tiny = 0
    dated: Tiny = 0
    work_rank: Tiny = ranks.WORK_ENDS
    date_rank: Tiny = ranks.PLANNED
    # Its state. `head_start` is the age that its preventive clock had at time 0, until that starts again. Work is
    # `waiting` if it is deferred or overdue. `held` counts a shutdown's times.
    status: Tiny = 0
    stage: Index = 0
    known: Index = 0
    job: Index = 0
    cause: Tiny = 0
    done: int = 0
    waiting: bool = False
    held: int = 0
    age: float = 0.0
    life_age: float = 0.0
    head_start: float = 0.0
    run: float = 0.0
    since: float = 0.0
    # The step that chance has yet to settle. Whether its failure is one that only a full test reveals, and whether the
    # inspection that it is under, or that ordered its repair, missed it; in a shutdown, whether the work on it is in
    # vain. Whether it runs in a standby block that does not switch back, and whether it would have to start if called.
    pending: Tiny = 0
    untestable: bool = False
    missed: bool = False
    on_duty: bool = False
    standing_by: bool = False
    # What its repair `awaits` before it can queue for a crew, and whether that repair is `booked`: on order while the
    # unit runs on.
    awaits: Tiny = 0
    booked: bool = False
    # An `alarm` is the reading "failed" of the inspection that a working unit is under; or the diagnostics that show
    # the failure of a `fallible` one.
    alarm: bool = False
    # With measured wear: whether it has been `renewed` since its level was last followed, and how many more stages
    # the jump that ends this one `leaps`. Only the simulator, which knows the level, sets any.
    renewed: bool = False
    leaps: Tiny = 0
    # What follows from the states of all units. An `exposed` one is not paused by a stop, though it may be `idle`. The
    # component of a `dormant` one is out only by untestable failures of its modes.
    able: bool = True
    may_wear: bool = True
    speed: float = 1.0
    idle: bool = False
    exposed: bool = True
    dormant: bool = False
    served: bool = False
    off_hours: bool = False
    covered: bool = False
    live: Tiny = 0
    flow: float = 0.0
    new_flow: float = 0.0
    # What the last event did to it.
    touched: bool = False
    fresh: Tiny = 0
    bill: Index = ZERO
    bill_cause: Tiny = 0


@dataclass(slots=True)
class BlockRow:
    """Its members are `members[member0:member1]`: a unit's index, or -1 minus a block's.

    A block `of_modes` is one copy of a component, whose `capacity` holds unless a mode's stage has one. `limit` is
    the number in that slot. A copy of a shared unit has such a block too, which all its places hold, so `parent` is
    only the first of them. Every block comes after all that hold it. Such a block is `all_down` whenever the blocks
    above it are, so that booked work may begin on it while it still works.

    In `members`, the members of a block that `stays` are followed by the unit that holds each one's `on_duty`, and
    those of one that `shares_load` by the slot of the speed for 0, 1, ... members working. A network's rows in
    `vertices` and `arcs` are described in `rules/networks.py`. `duty`, `exposure` and `load` are those of
    `rules/duties.py`.
    """

    parent: Small = NONE
    need: Small = 1
    series: bool = False
    standby: bool = False
    of_modes: bool = False
    stays: bool = False
    shares_load: bool = False
    network: bool = False
    vertex0: Index = 0
    arc0: Index = 0
    arc1: Index = 0
    capacity: Small = NONE
    limit: float = np.inf
    member0: Index = 0
    member1: Index = 0
    able: Small = 0
    up: bool = False
    may_wear: bool = True
    all_down: bool = False
    worked_on: bool = False
    duty: Tiny = 0
    exposure: Tiny = 0
    load: float = 1.0
    turns: Small = 0
    share: float = 0.0
    flow: float = 0.0
    new_flow: float = 0.0
    flow_stale: bool = False


@dataclass(slots=True)
class Vertex:
    """`arc` is the first that leaves it. A search notes the arc that led to it, and the vertex queued after it."""

    arc: Small = NONE
    via: Small = NONE
    queued: Small = NONE


@dataclass(slots=True)
class Arc:
    """`sibling` is the next arc from the same vertex, and `room` what more it can carry."""

    head: Index = 0
    sibling: Small = NONE
    room: float = 0.0


@dataclass(slots=True)
class StageRow:
    """`running` is the set of clocks that run while a unit wears in this stage.

    From `moves` on come choices, each `NONE` where nothing is left to chance. A failure by wear has a diagnosis of its
    own, since a common cause may take unlike shares of the failures that show and that do not.
    """

    running: int = 0
    wear: int = NONE
    shock: int = NONE
    every: int = NONE
    takes: Index = 0
    cost: Index = ZERO
    then: Index = 0
    online: bool = False
    instant: bool = True
    opportunistic: int = NONE
    min_age: Index = ZERO
    known_as: Index = 0
    capacity: Small = NONE
    idle_wear: Index = ZERO
    step: Index = ZERO
    # With measured wear: the slots of the levels at which it begins and ends, of the process, and of today's level.
    begins: Index = ZERO
    ends: Small = NONE
    shape_rate: Index = ZERO
    scale: Index = ZERO
    start_level: Small = NONE
    moves: Small = NONE
    finds: Small = NONE
    finds_failed: Small = NONE
    diagnosed: Small = NONE
    wear_diagnosed: Small = NONE
    testable: Small = NONE
    start_failure: Small = NONE


@dataclass(slots=True)
class RepairRow:
    to: int = 0
    takes: Index = 0
    cost: Index = ZERO
    age_factor: Index = ZERO
    reach: int = 0
    store: Small = NONE
    delay: Small = NONE
    waits_running: bool = False
    succeeds: Small = NONE


@dataclass(slots=True)
class WorkRow:
    """A repair that a shutdown does on a unit and its peers."""

    unit: Index
    job: Index
    nth: Index
    min_age: Index


@dataclass(slots=True)
class OptionRow:
    """A choice is the index of its first option."""

    target: int = NONE
    probability: Index = ZERO
    last: bool = True


@dataclass(slots=True)
class Offer:
    """A `job` that a rule may order on a unit that works in this `stage`, or has `failed` in it.

    It is the only option of its `choice`. If it is `obliged`, the rule may not leave the unit as it is.
    """

    unit: int = NONE
    stage: int = 0
    failed: bool = False
    obliged: bool = False
    job: int = 0
    choice: int = 0


@dataclass(slots=True)
class CrewRow:
    """Its queue is `queue[queue0:queue0 + length]`, of which it is `serving` so many. A store has one of `size` zero.

    A crew that keeps hours has the unit of its `shift`, a bit for each of its `days` and `months`, and the slots of
    `sharing.Hours`. While its queue is not empty, it is known to be at work or off `until` some time.
    """

    size: int = 1
    queue0: Index = 0
    length: int = 0
    serving: Small = 0
    pre_empts: bool = False
    changed: bool = False
    shift: Small = NONE
    days: Tiny = 0
    months: Tiny = 0
    opens: Index = ZERO
    lasts: Index = ZERO
    day: Index = ZERO
    at_work: bool = True
    until: float = np.inf


@dataclass(slots=True)
class StoreRow:
    """The unit of its `shelf` has the number of spares there as its `job`. Those of its orders follow it.

    `queue` is its row among the crews. The repairs that have `asked` for a spare, that found it `short`, and that were
    `withdrawn`, and the orders `placed`, are counted from time 0. The simulator has paid for holding spares up to
    `paid_until`, since when the shelf has `held` so many. Until then they had been `shelved` for this long in all.
    """

    shelf: Index = 0
    queue: Index = 0
    stock: Small = 0
    reorder_at: Small = -1
    order_size: Small = 1
    holding_cost: Index = ZERO
    on_order: Small = 0
    asked: int = 0
    short: int = 0
    withdrawn: int = 0
    placed: int = 0
    held: Small = 0
    paid_until: float = 0.0
    shelved: float = 0.0


@dataclass(slots=True)
class System:
    """`shutdown` is the unit of the one that is going on, and `orderer` the first unit that ordered work.

    The structure `is_graph` if it has a network or a shared unit. Such a plant is `dependent`, and so is any other in
    which a unit does not simply run or stand still. The units from `cause0` to `cause1` are its common causes.

    A rule that is played has had so many `reviews`, and is at this `turn` of its orders: see `simulation/ruling.py`.
    """

    wear_while_down: bool = False
    cause_only: bool = False
    overrun_waits: bool = False
    restart: bool = False
    opportunistic: bool = False
    has_shutdowns: bool = False
    work_may_wait: bool = False
    is_graph: bool = False
    dependent: bool = False
    cause0: Index = 0
    cause1: Index = 0
    setup_cost: Index = ZERO
    shutdown: Small = NONE
    orderer: Small = NONE
    last_setup: float = 0.0
    now: float = 0.0
    up: bool = True
    working: int = 0
    wake: float = np.inf
    stale: bool = False
    shelves_changed: bool = False
    reviews: int = 0
    turn: Small = NONE
    touched: Index = 0


class Tables(NamedTuple):
    """Everything the rules read and write. `system` has one row; `values` holds each slot's number."""

    system: list[System]
    units: list[Unit]
    blocks: list[BlockRow]
    stages: list[StageRow]
    repairs: list[RepairRow]
    options: list[OptionRow]
    crews: list[CrewRow]
    stores: list[StoreRow]
    works: list[WorkRow]
    vertices: list[Vertex]
    arcs: list[Arc]
    members: list[int]
    queue: list[Index]
    touched: list[Index]
    values: list[float]

    @classmethod
    def of(cls, system: System) -> "Tables":
        """With no other rows yet."""
        return cls._make([] for _ in cls._fields)._replace(system=[system])


_TYPES: dict[Any, str] = {int: "i8", Index: "u4", Small: "i4", Tiny: "i2", Key: "u8", float: "f8", bool: "?"}
_VARIED: dict[type, tuple[str, ...]] = {StoreRow: ("stock", "reorder_at", "order_size"), CrewRow: ("size",)}


@cache
def _record(kind: type) -> np.dtype[Any]:
    parts = [(part.name, np.dtype(_TYPES[part.type])) for part in fields(kind)]
    names, formats = zip(*sorted(parts, key=lambda part: -part[1].itemsize), strict=True)
    size = 1 << (sum(part.itemsize for part in formats) - 1).bit_length()  # so that a row is found by a shift
    metadata = TAILORED | {VARIED: _VARIED.get(kind, ())}
    return np.dtype({"names": names, "formats": formats, "itemsize": size, "aligned": True}, metadata=metadata)


def records(rows: list[Any], kind: type) -> Any:
    """Rows of a dataclass as a record array."""
    record = _record(kind)
    return np.array(list(map(attrgetter(*record.names or ()), rows)), dtype=record)


def packed(tables: Packable) -> Packable:
    """A copy for a compiled kernel, in which each field declared as a list is an array of its declared rows."""
    declared: dict[str, Any] = get_type_hints(type(tables), include_extras=True)
    arrays = {}
    for name, rows in tables._asdict().items():
        container: object = get_origin(declared[name])
        if container is list:
            (kind,) = get_args(declared[name])
            arrays[name] = np.array(rows, _TYPES[kind]) if kind in _TYPES else records(rows, kind)
    return tables._replace(**arrays)
