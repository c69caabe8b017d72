"""The metrics, from the times, stops and cost of work that a solver or the simulator found."""

from typing import NamedTuple

from . import features as f
from . import output
from .causes import Account
from .diagram import Diagram
from .discounting import annuity
from .model import Model
from .numbers import ZERO, Array, Numbers, Slot
from .plant import Plant
from .spares import STOCKOUT

MEAN_PRODUCTION = "mean_production_availability"
#: Of the long run, in a model that has output.
OUTPUT = ("production_availability", "shortfall_probability", "shortfall_rate")
OF_ANY_MODEL = ("availability", "unavailability", "cost_rate", "stop_rate", "mean_up_time", "mean_down_time")
LONG_RUN = (*OF_ANY_MODEL, *OUTPUT, STOCKOUT)
CHANCES = (
    "availability",
    "point_availability",
    "mean_availability",
    "reliability",
    "production_availability",
    MEAN_PRODUCTION,
)
LIFE_CYCLE = "life_cycle_cost"
COSTS = ("cost_rate", "total_cost", LIFE_CYCLE)
#: Over the period, which is the horizon, or failing that the life.
TOTALS = ("mean_availability", "total_cost", "total_downtime", MEAN_PRODUCTION)
COURSE = ("point_availability", *TOTALS, "stops")
HORIZON = (*COURSE, "reliability", "mttf")
#: How long redundant units take to come out of step. Only a search that must limit it asks for it.
DRIFT = "drift_time"
#: Of a plant with hidden failures: see `pfd.py`.
PFD_AVERAGE, PFD_PEAK = PFD = ("pfd_average", "pfd_peak")
#: Attributes had these names before metrics did, so an attribute may take their place.
YIELDING = ("total_downtime", "stops", *OUTPUT, MEAN_PRODUCTION, STOCKOUT)
#: The money and the demand that are worked out here from an exact method's results. `exact/` sees to cycles.
SUPPORTS = frozenset({f.DOWNTIME_COST, f.WAGES, f.LIFE_CYCLE, f.DISCOUNT, f.DEMAND, f.SHORTFALL_COST, f.CYCLES})

#: An amount for each account.
Accounts = dict[Account, float]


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
    found = [*LONG_RUN, *(HORIZON if horizon else ())]
    if model.life is not None:
        found = [*LONG_RUN, *(HORIZON if horizon else TOTALS), LIFE_CYCLE]
    if not model.stores:
        found.remove(STOCKOUT)
    return [name for name in found if model.has_output or name not in (*OUTPUT, MEAN_PRODUCTION)]


def tells_output(model: Model) -> bool:
    """Whether the names of the metrics of output stand for those, and none for an attribute."""
    return model.has_output and model.attributes.keys().isdisjoint([*OUTPUT, MEAN_PRODUCTION])


def needing_output(model: Model, numbers: Numbers) -> tuple[str, ...]:
    """The metrics that cannot be had without the plant's output."""
    if not model.has_output:
        return ()
    costs = COSTS if numbers[model.shortfall_cost].any() else ()
    return (*OUTPUT, MEAN_PRODUCTION, *costs)


def following_cycles(model: Model, form: Plant | Diagram, numbers: Numbers) -> tuple[str, ...]:
    """The metrics that a cycle bears on. `form` is the model's, simplified."""
    if not model.cycles:
        return ()
    found = needing_output(model, numbers) if model.demand in model.cycle_of else ()
    prices = model.cycle_of.keys() & {model.downtime_cost, model.shortfall_cost, *form.survey.slots}
    if any(numbers[model.cycle_of[slot].slot].any() for slot in prices):
        return (*found, *COSTS)
    return found


def of_demands(model: Model) -> list[str]:
    """The metrics of failure on demand that a model has. An attribute may take their place."""
    if not isinstance(model.form, Plant) or not any(part.hidden for part in model.form.components_and_modes):
        return []
    return [name for name in PFD if name not in model.attributes]


def names(model: Model, horizon: bool) -> list[str]:
    """Every metric of a model, in the order shown."""
    return list(dict.fromkeys([*solved_for(model, horizon), *of_demands(model), *model.attributes]))


def attributes(model: Model, numbers: Numbers) -> dict[str, Array]:
    zero = numbers[ZERO]
    return {
        name: sum((numbers[n] * numbers[each] for n, each in terms), zero) for name, terms in model.attributes.items()
    }


def cost(model: Model, numbers: Numbers, work: Array, down: Array, short: Array, span: Array | float) -> Array:
    """Of this work, of this time down, of this demand not met, and of the wages over this span."""
    lost = numbers[model.downtime_cost] * down + numbers[model.shortfall_cost] * short
    return work + lost + span * sum(numbers[slot] for _, slot in model.wages)


def long_run(
    model: Model, numbers: Numbers, up: Array, down: Array, stops: Array, work: Array, short: Array, time_short: Array
) -> dict[str, Array]:
    """`short` is the mean demand not met, and `time_short` the share of time with any."""
    found = {
        "availability": up.clip(0, 1),
        "unavailability": down.clip(0, 1),
        "cost_rate": cost(model, numbers, work, down, short, 1.0),
        "stop_rate": stops,
        "mean_up_time": up / stops,
        "mean_down_time": down / stops,
    }
    if model.has_output:
        found["production_availability"] = output.share_met(short, output.demand(model, numbers))
        found["shortfall_probability"] = time_short.clip(0, 1)
        found["shortfall_rate"] = short
    return found


def totals(
    model: Model, numbers: Numbers, end: float, time_up: Array, time_down: Array, work: Array, short: Array
) -> dict[str, Array]:
    """`short` is the demand not met until the end."""
    found = {
        "mean_availability": time_up / (time_up + time_down),
        "total_cost": cost(model, numbers, work, time_down, short, end),
        "total_downtime": time_down,
    }
    if model.has_output:
        found[MEAN_PRODUCTION] = output.share_met(short / end, output.demand_until(model, numbers, end))
    return found


def life_cycle_cost(model: Model, numbers: Numbers, life: float, work: Array, time_down: Array, short: Array) -> Array:
    """The price, and all costs until the end of the life. `work`, `time_down` and `short` are already discounted."""
    running = cost(model, numbers, work, time_down, short, annuity(life, numbers[model.decay]))
    return attributes(model, numbers).get("price", 0.0) + running


def costs(
    model: Model, numbers: Numbers, work: Accounts, downtime: Accounts, shortfall: Accounts
) -> dict[Account, float]:
    """One candidate's whole cost rate by account: work, the downtime and lost output it is blamed for, and wages."""
    found = dict(work) | {(crew, "wages"): numbers.first(slot) for crew, slot in model.wages}
    for amounts, price in ((downtime, model.downtime_cost), (shortfall, model.shortfall_cost)):
        for account, amount in amounts.items():
            found[account] = found.get(account, 0.0) + numbers.first(price) * amount
    return found
