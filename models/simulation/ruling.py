"""Plays a rule that is given as a table over the states of the walk, and the ages and levels in each."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import rules
from ..compiled import helper, inline
from ..solvers.chains.state_keys import Packing, encode, find, home_of, make_key
from ..tables import CLOCKS, ONE_MOMENT, TIE, Offer, Tables, packed
from ..values import NONE
from . import clocks, levels
from .workspace import Workspace

#: What an axis measures, beside the time that one of a unit's clocks has run.
AGE, LEVEL = CLOCKS, CLOCKS + 1
#: As the next event: the plant only wakes; or the rule gives the order whose `turn` it is.
WAKE, ORDER = -1, -2
#: For each state and axis: its points are at `origin` + i·`spacing`, and a node's number grows by `stride` with i.
SCALE = np.dtype([("origin", "f8"), ("spacing", "f8"), ("size", "i8"), ("stride", "i8")])


@dataclass(slots=True)
class Axis:
    unit: int
    measure: int


class Ruling(NamedTuple):
    """`table` and `keys` give the number of a state, and `copies` its number by whether the set-up has been paid.

    Its nodes begin at `offsets`. `turns` has, as (phase, node), the first of the `orders` that are given there, which
    end with one for no unit. An order's unit is the first of its lump. With a `review`, there are those from the
    `first` to before the `last`, whose phases come round. A rule with no orders at all is none.
    """

    review: float
    first: int
    last: int
    penalty: float
    packing: list[Packing]
    key: list[int]
    table: Any
    keys: Any
    copies: Any
    axes: list[Axis]
    scales: Any
    offsets: Any
    turns: Any
    orders: list[Offer]

    def instance(self) -> "Ruling":
        """With scratch space of its own, for one thread."""
        return self._replace(packing=self.packing.copy(), key=self.key.copy())


def _empty(kind: Any, *shape: int) -> Any:
    return np.empty(shape, kind)


NO_RULE = packed(
    Ruling(
        *(0.0, 0, 0, 0.0, [], []),
        table=_empty("i4", 0),
        keys=_empty("i8", 0, 0),
        copies=_empty("i8", 0, 2),
        axes=[],
        scales=_empty(SCALE, 0, 0),
        offsets=_empty("i8", 0),
        turns=_empty("i4", 0, 0),
        orders=[],
    )
)


@inline
def _reading(m: Tables, w: Workspace, axis: Axis) -> float:
    rules.touch(m, axis.unit)
    if axis.measure == AGE:
        return m.units[axis.unit].age
    if axis.measure == LEVEL:
        return levels.measure(m, w, axis.unit)
    return clocks.elapsed(m, w, axis.unit, axis.measure)


@inline
def _node(m: Tables, w: Workspace, rule: Ruling) -> int:
    """The one nearest to the plant's state."""
    system = m.system[0]
    for u in range(len(m.units)):
        rule.packing[u].code = encode(m.units[u], rule.packing[u])
    make_key(m, rule.packing, rule.key)
    state = rule.table[find(rule.table, rule.keys, rule.key, home_of(rule.table, rule.key))]
    paid = not rule.review and system.now <= system.last_setup * ONE_MOMENT
    state = rule.copies[state, int(paid)]
    node = int(rule.offsets[state])
    for a in range(len(rule.axes)):
        scale = rule.scales[state, a]
        if scale["size"] > 1:
            point = int((_reading(m, w, rule.axes[a]) - scale["origin"]) / scale["spacing"] + 0.5)
            node += scale["stride"] * min(max(point, 0), scale["size"] - 1)
    return node


@inline
def unit_for(m: Tables, rule: Ruling, order: Offer) -> int:
    """The first copy that the order fits, if any."""
    u = order.unit
    while u < len(m.units) and rule.packing[u].lump0 == order.unit:
        if rules.is_on_offer(m, u, order):
            return u
        u += 1
    return NONE


@helper
def next_event(m: Tables, w: Workspace, rule: Ruling, due: float, who: int) -> tuple[float, int, float]:
    """The plant's own next event, or the rule's if that comes first; and the penalty that is paid now.

    The rule decides once all else at a moment has happened, and nothing else happens until it has given its orders.
    """
    system = m.system[0]
    if system.turn != NONE:
        while rule.orders[system.turn].unit != NONE:
            if unit_for(m, rule, rule.orders[system.turn]) != NONE:
                return system.now, ORDER, 0.0
            system.turn += 1
        system.turn = NONE
        if not rule.review:
            return due, who, 0.0
    count = rule.first + system.reviews
    date = count * rule.review if rule.review else system.now
    if count >= rule.last or due <= date * TIE:
        return due, who, 0.0
    if system.now * TIE < date < math.inf:
        return date, WAKE, 0.0
    system.turn = rule.turns[count % len(rule.turns), _node(m, w, rule)]
    system.reviews += 1
    return system.now, WAKE, 0.0 if system.up else rule.penalty


@helper
def give_order(m: Tables, rule: Ruling) -> tuple[int, int]:
    """Returns its unit, and its choice."""
    order = rule.orders[m.system[0].turn]
    m.system[0].turn += 1
    u = unit_for(m, rule, order)
    return u, rules.take_offer(m, u, order)
