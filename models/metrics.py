"""The metrics, from the times, stops and cost of work that a solver or the simulator found."""

from typing import NamedTuple

from . import features
from .discounting import annuity
from .numbers import ZERO, Array, Numbers, Slot
from .plant import Account, Model

LONG_RUN = ("availability", "unavailability", "cost_rate", "stop_rate", "mean_up_time", "mean_down_time")
CHANCES = ("availability", "point_availability", "mean_availability", "reliability")
LIFE_CYCLE = "life_cycle_cost"
#: Over the period, which is the horizon, or failing that the life.
TOTALS = ("mean_availability", "total_cost", "total_downtime")
COURSE = ("point_availability", *TOTALS, "stops")
HORIZON = (*COURSE, "reliability", "mttf")
#: How long redundant units take to come out of step. Only a search that must limit it asks for it.
DRIFT = "drift_time"
#: Attributes had these names before metrics did, so an attribute may take their place.
YIELDING = ("total_downtime", "stops")
#: The money that is worked out here from an exact method's results.
SUPPORTS = frozenset({features.DOWNTIME_COST, features.WAGES, features.LIFE_CYCLE, features.DISCOUNT})


class Luck(NamedTuple):
    """A figure of one plant's luck with a metric over the period.

    It is the quantile at this `share`, or with a `sign` the chance that the metric compares so with the `bound`.
    """

    name: str
    metric: str
    share: float = 0.0
    sign: str = ""
    bound: Slot = ZERO


def solved_for(model: Model, horizon: bool) -> list[str]:
    """The metrics that take a solver, in the order shown."""
    if model.life is None:
        return [*LONG_RUN, *(HORIZON if horizon else ())]
    return [*LONG_RUN, *(HORIZON if horizon else TOTALS), LIFE_CYCLE]


def names(model: Model, horizon: bool) -> list[str]:
    """Every metric of a model, in the order shown."""
    return list(dict.fromkeys([*solved_for(model, horizon), *model.attributes]))


def attributes(model: Model, numbers: Numbers) -> dict[str, Array]:
    zero = numbers[0]
    return {
        name: sum((numbers[n] * numbers[each] for n, each in terms), zero) for name, terms in model.attributes.items()
    }


def cost(model: Model, numbers: Numbers, work: Array, down: Array, span: Array | float) -> Array:
    """Of this work, of this time down, and of the wages over this span."""
    return work + numbers[model.downtime_cost] * down + span * sum(numbers[slot] for _, slot in model.wages)


def long_run(model: Model, numbers: Numbers, up: Array, down: Array, stops: Array, work: Array) -> dict[str, Array]:
    rate = cost(model, numbers, work, down, 1.0)
    return dict(zip(LONG_RUN, (up.clip(0, 1), down.clip(0, 1), rate, stops, up / stops, down / stops), strict=True))


def totals(
    model: Model, numbers: Numbers, end: float, time_up: Array, time_down: Array, work: Array
) -> dict[str, Array]:
    values = (time_up / (time_up + time_down), cost(model, numbers, work, time_down, end), time_down)
    return dict(zip(TOTALS, values, strict=True))


def life_cycle_cost(model: Model, numbers: Numbers, life: float, work: Array, time_down: Array) -> Array:
    """The price, and all costs until the end of the life. `work` and `time_down` are already discounted."""
    running = cost(model, numbers, work, time_down, annuity(life, numbers[model.decay]))
    return attributes(model, numbers).get("price", 0.0) + running


def costs(
    model: Model, numbers: Numbers, work: dict[Account, float], downtime: dict[Account, float]
) -> dict[Account, float]:
    """One candidate's whole cost rate by account: work, the downtime it is blamed for, and wages."""
    found = dict(work) | {(crew, "wages"): numbers.first(slot) for crew, slot in model.wages}
    for account, share in downtime.items():
        found[account] = found.get(account, 0.0) + numbers.first(model.downtime_cost) * share
    return found
