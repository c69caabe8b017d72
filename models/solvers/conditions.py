"""The condition of each unit in each state that the walk found: all that its flow depends on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import rules
from ..compiled import compiled
from ..layout import Layout
from ..tables import Tables, packed
from .chain import CONDITION
from .reachability import STATES, Walk, enter


def conditions_of(layout: Layout, walk: Walk) -> NDArray[Any]:
    """As (state, unit). A walk that was compiled is gone through by a compiled kernel."""
    conditions = np.empty((walk.cursor[STATES], len(layout.tables.units)), CONDITION)
    if isinstance(walk.packing, list):
        _record(layout.tables, walk, conditions)
    else:
        compiled(_record, "the output of large chains")(packed(layout.tables), walk, conditions)
    return conditions


def _record(tables: Tables, walk: Walk, conditions: Any) -> None:
    rules.begin(tables)
    for state in range(len(conditions)):
        enter(tables, walk, state)
        for u in range(len(tables.units)):
            unit, condition = tables.units[u], conditions[state, u]
            condition["able"] = unit.able
            condition["runs"] = not unit.idle
            condition["stage"] = unit.stage
            condition["cause"] = rules.cause_of(unit)
