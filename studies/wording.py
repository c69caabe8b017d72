"""Metrics and parameters as they read in a sentence or a table, with their units, currency and labels."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

from ..models.metrics import COURSE, DRIFT, LIFE_CYCLE, LONG_RUN, MEAN_PRODUCTION
from .metric_names import LUCK, is_chance, is_formula, is_parameter, label, metric_of
from .phrases import (
    amount,
    chance,
    is_number,
    is_round,
    listed,
    value_text,
    with_error,
)
from .units import HOURS, HOURS_PER_YEAR, natural_unit, plainest_unit

#: A policy of more variables than this is told in a table, not in a sentence.
FEW_VARIABLES = 4
#: The advice of a plan for work that does not pay: where nothing else guards against that failure, and otherwise.
RUN_TO_FAILURE, DROP = UNPAID = ("run to failure", "drop the task")
LOST_A_YEAR = "lost_output_per_year"


class Sort(Enum):
    """What a number measures. The rates are per unit of time. Downtime is a duration that is told in hours."""

    PLAIN = auto()
    DURATION = auto()
    DOWNTIME = auto()
    RATE = auto()
    MONEY = auto()
    MONEY_RATE = auto()


#: Any other metric is a plain number.
SORTS = {
    "cost_rate": Sort.MONEY_RATE,
    "total_cost": Sort.MONEY,
    LIFE_CYCLE: Sort.MONEY,
    "price": Sort.MONEY,
    "stop_rate": Sort.RATE,
    "shortfall_rate": Sort.RATE,
    "mean_up_time": Sort.DURATION,
    "mean_down_time": Sort.DURATION,
    "mttf": Sort.DURATION,
    DRIFT: Sort.DURATION,
    "total_downtime": Sort.DOWNTIME,
}
#: A mean, percentile or quantile is of the same sort as its metric.
_OF_SAME_SORT = re.compile(r"(?:mean|[pq][0-9]+)\((.+)\)")


def in_unit(figure: str, unit: str) -> str:
    if figure == "1" and unit in ("days", "weeks", "months", "years"):
        unit = unit.removesuffix("s")
    return f"{figure} {unit}"


class Period(NamedTuple):
    """What running costs are told over: "a year", or for a measure of use such as "per km"."""

    words: str
    length: float


class Scale(NamedTuple):
    """How an axis or a column shows its numbers: times `factor`, they are in `unit`."""

    unit: str = ""
    factor: float = 1.0

    def title(self, subject: str) -> str:
        if not self.unit:
            return subject
        return f"{subject}, {self.unit}"


@dataclass(frozen=True)
class Wording:
    """Words for one study. Every number that it is given is in the study's `unit` of time.

    `durations`, `costs` and `cost_rates` are the parameters of those sorts. `labels` are the words for parameters.

    `end` is that of the period over which the study is told, and `life` the plant's. Each is None if there is none,
    and NaN if it differs between rows. With `output`, the model has the metrics of output. A `worn` plant does not
    start new. In one with `unattended` failures, not all the downtime that is no wait is hands-on work.
    """

    unit: str
    durations: Iterable[str] = ()
    currency: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)
    costs: Iterable[str] = ()
    cost_rates: Iterable[str] = ()
    end: float | None = None
    life: float | None = None
    output: bool = False
    worn: bool = False
    unattended: bool = False

    @classmethod
    def from_json(cls, details: Mapping[str, Any]) -> "Wording":
        """From the keys of a study's JSON, any of which but the unit may be absent."""
        names = {key: details.get(key, ()) for key in ("durations", "costs", "cost_rates")}
        labels = {name: str(text) for name, text in dict(details.get("labels", {})).items()}
        end, life = (float(details[key] or math.nan) if key in details else None for key in ("period", "life"))
        currency = str(details.get("currency", ""))
        output, worn = bool(details.get("output")), bool(details.get("worn"))
        return cls(
            details["time_unit"],
            currency=currency,
            labels=labels,
            end=end,
            life=life,
            output=output,
            worn=worn,
            unattended=bool(details.get("unattended")),
            **names,
        )

    def to_json(self) -> dict[str, Any]:
        optional = {
            "currency": self.currency,
            "labels": dict(self.labels),
            "costs": sorted(self.costs),
            "cost_rates": sorted(self.cost_rates),
            "period": self.end,
            "life": self.life,
            "output": self.output,
            "worn": self.worn,
            "unattended": self.unattended,
        }
        return {"durations": sorted(self.durations)} | {key: value for key, value in optional.items() if value}

    @property
    def since(self) -> str:
        """Where figures over a period begin."""
        return "from today" if self.worn else "from new"

    @property
    def hours(self) -> float | None:
        return HOURS.get(self.unit.lower())

    @property
    def period(self) -> Period:
        if not self.hours:
            return Period(f"per {self.unit}", 1.0)
        return Period("a year", HOURS_PER_YEAR / self.hours)

    @property
    def production(self) -> tuple[str, ...]:
        """The metric in which the study tells the plant's output, if it has any."""
        if not self.output:
            return ()
        return (MEAN_PRODUCTION,) if self.end else ("production_availability",)

    @property
    def total_cost(self) -> str:
        """The metric in which it tells the cost of a period."""
        return LIFE_CYCLE if self.life else "total_cost"

    def heading(self, metric: str) -> str:
        """Its label, with what it is per or over: "total cost over 20 years"."""
        return f"{self.label(metric)} {self.per(metric)}".rstrip()

    def over(self, metric: str = "") -> str:
        """Such as "over 20 years": the life for its cost, and else the period."""
        length, unknown = self.end, "over the period"
        if metric == LIFE_CYCLE:
            length, unknown = self.life, "over the life"
        if not (length and length > 0):
            return unknown
        if self._is_round_only_as_written(length):
            return f"over {amount(length)} {self.unit}"
        return f"over {self.duration(length)}"

    def long_run(self, words: str) -> str:
        """In a study that has a period, a figure of the long run says so."""
        return f"long-run {words}" if self.end else words

    # Names

    def name(self, parameter: str) -> str:
        """A parameter's label, or its name if it has none."""
        return self.labels.get(parameter, parameter)

    def full_name(self, parameter: str) -> str:
        """The label and the name, for a reader who has to find the parameter in the file."""
        words = self.name(parameter)
        if words == parameter or words.endswith(f"({parameter})"):
            return words
        return f"{words} ({parameter})"

    def label(self, metric: str) -> str:
        """The words for a metric, or for an objective such as $interval."""
        if is_parameter(metric):
            return self.name(metric[1:])
        return self.long_run(label(metric)) if metric_of(metric) in LONG_RUN else label(metric)

    def sort_of(self, metric: str) -> Sort:
        """Of a metric, a statistic of one, or `$` and a parameter."""
        if is_parameter(metric):
            sorts = {Sort.DURATION: self.durations, Sort.MONEY: self.costs, Sort.MONEY_RATE: self.cost_rates}
            return next((sort for sort, names in sorts.items() if metric[1:] in names), Sort.PLAIN)
        while statistic := _OF_SAME_SORT.fullmatch(metric):
            metric = statistic[1]
        return SORTS.get(metric, Sort.PLAIN)

    # Money and time

    def money(self, value: float, error: float | None = None, digits: int = 4) -> str:
        """Such as "€1,200 ± 30" or "1,200 ± 30 kr": a sign stands before the figure, and a code after it."""
        if not self.currency:
            return with_error(value, error, digits)
        if unicodedata.category(self.currency[-1]) != "Sc":
            return f"{with_error(value, error, digits)} {self.currency}"
        sign = "-" if value < 0 else ""
        return f"{sign}{self.currency}{with_error(abs(value), error, digits)}"

    def duration(self, value: float, error: float | None = None, digits: int = 4) -> str:
        """Such as "23 days" or "24.05 ± 0.3 weeks", in a unit that a study file may use."""
        unit, factor = self._time_scale(value, plainest_unit)
        return in_unit(with_error(factor * value, factor * (error or 0), digits), unit)

    def interval(self, value: float) -> str:
        """A duration that someone set. If it is round only in the file's unit, that follows: "41.7 days (1,000 h)".

        Rounded, two intervals on a calendar would no longer be multiples of each other.
        """
        if self._is_round_only_as_written(value):
            return f"{self.duration(value, digits=3)} ({amount(value)} {self.unit})"
        return self.duration(value)

    def _is_round_only_as_written(self, duration: float) -> bool:
        return is_round(duration) and not is_round(self.plainest(duration).factor * duration)

    def every(self, value: float) -> str:
        """Such as "every month" or "every 3 weeks"."""
        return f"every {self.interval(value).removeprefix('1 ')}"

    def time_axis(self, size: float) -> Scale:
        """The unit and factor for times of about this size, such as the last on an axis."""
        return self._time_scale(size, natural_unit)

    def plainest(self, value: float) -> Scale:
        """The unit in which `duration` gives this value."""
        return self._time_scale(value, plainest_unit)

    def _time_scale(self, size: float, choose: Callable[[float], str]) -> Scale:
        if not self.hours or not 0 < abs(size * self.hours) < math.inf:
            return Scale(self.unit)
        unit = choose(size * self.hours)
        return Scale(unit, self.hours / HOURS[unit])

    # Metrics and parameters

    def scale(self, metric: str, size: float) -> Scale:
        """For an axis or a column of a metric, or of `$` and a parameter, whose values are of about this size."""
        sort = self.sort_of(metric)
        if sort is Sort.DURATION:
            return self.time_axis(size)
        if sort is Sort.DOWNTIME:
            return Scale("h", self.hours) if self.hours else Scale(self.unit)
        currency = self.currency if sort in (Sort.MONEY, Sort.MONEY_RATE) else ""
        return Scale(f"{currency} {self.per(metric)}".strip())

    def per(self, metric: str) -> str:
        """Such as "per h" for a rate or "over 20 years" for a total, and nothing for most other metrics."""
        if self.sort_of(metric) in (Sort.RATE, Sort.MONEY_RATE):
            return f"per {self.unit}"
        bare = metric_of(metric)
        if not self.end or not (bare in (*COURSE, "reliability", LIFE_CYCLE) or LUCK.fullmatch(bare)):
            return ""
        if bare == "point_availability":
            return self.over().replace("over", "after")
        return self.over(bare)

    def number(self, metric: str, value: float, error: float | None = None, digits: int = 4) -> str:
        """A value of a metric, or a change in it, with its currency or its unit of time."""
        sort = self.sort_of(metric)
        if sort is Sort.DURATION:
            return self.duration(value, error, digits)
        if sort is Sort.DOWNTIME:
            unit, factor = self.scale(metric, value)
            return f"{with_error(factor * value, factor * (error or 0), digits)} {unit}"
        if sort in (Sort.MONEY, Sort.MONEY_RATE):
            return self.money(value, error, digits)
        return with_error(value, error, digits)

    def quantity(self, metric: str, value: float, error: float | None = None, digits: int = 4) -> str:
        """The `number`, and for a rate what it is per."""
        return f"{self.number(metric, value, error, digits)} {self.per(metric)}".rstrip()

    def span(self, metric: str, low: float, high: float, digits: int = 4, joint: str = "to") -> str:
        """Such as "17.5 to 31.6 weeks". Ends that are far apart each have their own unit."""
        first = self.number(metric, low, digits=digits)
        last = self.quantity(metric, high, digits=digits)
        if self.sort_of(metric) is Sort.DURATION:
            unit, factor = self.time_axis(math.sqrt(abs(low * high)) or high)
            if not self.hours or not low or 1 <= factor * low <= factor * high < 100:
                first = amount(factor * low, digits)
                last = f"{amount(factor * high, digits)} {unit}"
        return f"{first} {joint} {last}"

    def parameter(self, name: str, value: Any) -> str:
        """Any value of a parameter."""
        if not is_number(value):
            return value_text(value)
        if name in self.durations:
            return self.interval(value)
        return self.quantity(f"${name}", value)

    def policy(self, parameters: Mapping[str, Any], names: Iterable[str]) -> str:
        return listed((f"{self.name(name)} = {self.parameter(name, parameters.get(name))}" for name in names), 12)

    def figure(self, row: Mapping[str, Any], metric: str) -> str:
        """A row's metric as a `number`, with its standard error if it has one."""
        value = row["parameters"].get(metric[1:]) if is_parameter(metric) else row["metrics"].get(metric)
        if value is None:
            return "none"
        error = row["errors"].get(metric)
        if not is_chance(metric):
            return self.number(metric, value, error)
        lack = row["metrics"].get("unavailability") if metric == "availability" else None
        text = chance(value, lack)
        return f"{text} ± {amount(error, 2)}" if error else text

    def metric(self, row: Mapping[str, Any], metric: str) -> str:
        if is_formula(metric):
            return f"{metric} = {self.figure(row, metric)}"
        if metric.startswith("chance("):
            return f"{self.label(metric)} {self.per(metric)} = {self.figure(row, metric)}"
        return f"{self.label(metric)} {self.figure(row, metric)} {self.per(metric)}".rstrip()

    def yearly(self, metrics: Mapping[str, float]) -> dict[str, float]:
        """Hours of downtime, cost and lost output per year, from long-run metrics or differences or errors of them."""
        if not self.hours or "unavailability" not in metrics:
            return {}
        cost = metrics.get("cost_rate", 0.0) * HOURS_PER_YEAR / self.hours
        found = {"downtime_hours_per_year": metrics["unavailability"] * HOURS_PER_YEAR, "cost_per_year": cost}
        if self.output and "shortfall_rate" in metrics:
            found[LOST_A_YEAR] = metrics["shortfall_rate"] * self.period.length
        return found

    def yearly_over_period(self, metrics: Mapping[str, float]) -> dict[str, float]:
        """The same as averages over the period, from its totals."""
        if not (self.hours and self.end and self.end > 0):
            return {}
        years = self.end / self.period.length
        factors = {"downtime_hours_per_year": ("total_downtime", self.hours), "cost_per_year": ("total_cost", 1.0)}
        return {key: factor * metrics[name] / years for key, (name, factor) in factors.items() if name in metrics}
