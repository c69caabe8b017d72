"""The figures of a store, from the flows that a solver or the simulator counted."""

import numpy as np

from .numbers import Array

#: The repairs that ask for a spare, that find the shelf empty, and that are withdrawn; the orders placed; and the
#: spares on the shelf, times the time for which they lie there. Each is counted per unit of time.
FLOWS = ("asked", "short", "withdrawn", "placed", "shelved")
ASKED, SHORT, WITHDRAWN, PLACED, SHELVED = range(len(FLOWS))
STOCKOUT = "stockout_probability"
_YEARLY = {"use": "use_rate", "stockouts": "stockout_rate", "orders": "order_rate", "cost": "cost_rate"}


def stockout_probability(asked: Array, short: Array) -> Array:
    """It is zero where no repair asks."""
    return np.minimum(short / np.where(asked > 0, asked, 1.0), 1.0)


def figures(flows: Array, ordering: Array, holding: Array, year: float) -> dict[str, Array]:
    """Of one store, from its flows on the first axis and its two cost rates. A `year` of zero is none."""
    found = {
        "use_rate": np.maximum(flows[ASKED] - flows[WITHDRAWN], 0.0),
        "stockout_rate": flows[SHORT],
        STOCKOUT: stockout_probability(flows[ASKED], flows[SHORT]),
        "order_rate": flows[PLACED],
        "mean_on_shelf": flows[SHELVED],
        "ordering_cost_rate": ordering,
        "holding_cost_rate": holding,
        "cost_rate": ordering + holding,
    }
    if year:
        found |= {f"{name}_per_year": year * found[rate] for name, rate in _YEARLY.items()}
    return found
