"""Numbers and settings as they read in a sentence or a table."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..models.metrics import CHANCES as CHANCES
from ..models.metrics import LIFE_CYCLE
from .units import HOURS, HOURS_PER_YEAR

#: The mean or a percentile of a metric over the uncertainty in the data.
STATISTIC = re.compile(r"(mean|p[1-9][0-9]?)\(((?:[^()]|\([^()]*\))+)\)")
#: A quantile of one plant's outcome over the period, or the chance that it turns out so.
LUCK = re.compile(r"(q[1-9][0-9]?|chance)\(((?:[^()]|\([^()]*\))+)\)")
_DURATIONS = ("mean_up_time", "mean_down_time", "mttf")
_LABELS = {"mttf": "mean time to first stop", LIFE_CYCLE: "life-cycle cost"}


def amount(value: float, digits: int = 4) -> str:
    """So many significant digits, and all those before the point."""
    if not (value == 0 or 1e-4 <= abs(value) < 1e12):
        return f"{value:.{digits}g}".replace("e-0", "e-").replace("e+", "e")
    places = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value + 0.0:,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def rough(value: float, error: float | None = None) -> str:
    """The size of a change, with its standard error if it has one."""
    return amount(abs(value), 3) + (f" ± {amount(error, 2)}" if error else "")


def chance(value: float, complement: float | None = None) -> str:
    """A probability, with enough digits to show three of what it lacks of 1."""
    lack = 1 - value if complement is None else complement
    if 0 < lack < 1e-7:
        return f"1 - {amount(lack, 3)}"
    return f"{value:.{max(4, 2 - math.floor(math.log10(lack)))}f}" if 0 < lack < 0.9 else amount(value)


def percent(share: float) -> str:
    return "under 0.01%" if 0 < abs(share) < 1e-4 else f"{amount(100 * share, 2)}%"


def gap_in_words(gap: float, settled: bool) -> str:
    """What a search may have left. One that had not settled cannot bound it."""
    if not settled:
        return f"perhaps {percent(max(gap, 1e-4))}"
    return "under 0.01%" if gap < 1e-4 else f"up to about {percent(gap)}"


def is_parameter(quantity: str) -> bool:
    return re.fullmatch(r"\$\w+", quantity) is not None


def is_formula(quantity: str) -> bool:
    """Whether an objective is arithmetic or a function, and not one metric, statistic or parameter."""
    plain = is_parameter(quantity) or STATISTIC.fullmatch(quantity) or LUCK.fullmatch(quantity)
    return not plain and re.search(r"[-+*/($]", quantity) is not None


def metric_of(name: str) -> str:
    """The metric that a name such as p90(cost_rate) is a statistic of, or else the name itself."""
    return statistic[2] if (statistic := STATISTIC.fullmatch(name)) else name


def label(metric: str) -> str:
    if is_formula(metric):
        return metric
    return metric[1:] if is_parameter(metric) else _LABELS.get(metric, metric.replace("_", " "))


def listed(items: Iterable[str], most: int = 8) -> str:
    words = list(items)
    words = words if len(words) <= most else [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def value_text(value: Any, digits: int = 4) -> str:
    """Any value of a parameter."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {value_text(item, digits)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(value_text(item, digits) for item in value) + "]"
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return amount(value, digits) if isinstance(value, int | float) else str(value)


@dataclass(frozen=True)
class Wording:
    """Words for one study: `durations` are the parameters that are in the `unit` of time."""

    unit: str
    durations: Iterable[str] = field(default_factory=tuple)

    @property
    def hours(self) -> float | None:
        return HOURS.get(self.unit.lower())

    def unit_of(self, metric: str) -> str:
        bare = metric_of(metric)
        timed = bare in _DURATIONS or (is_parameter(metric) and metric[1:] in self.durations)
        return self.unit if timed else f"per {self.unit}" if bare in ("cost_rate", "stop_rate") else ""

    def parameter(self, name: str, value: Any) -> str:
        timed = name in self.durations and isinstance(value, int | float)
        return f"{value_text(value)} {self.unit}" if timed else value_text(value)

    def policy(self, parameters: Mapping[str, Any], names: Iterable[str]) -> str:
        return listed((f"{name} = {self.parameter(name, parameters.get(name))}" for name in names), 12)

    def figure(self, row: Mapping[str, Any], metric: str) -> str:
        """A row's metric, with its standard error if it has one."""
        if (value := row["parameters"].get(metric[1:]) if is_parameter(metric) else row["metrics"].get(metric)) is None:
            return "none"
        error, lack = (
            row["errors"].get(metric),
            row["metrics"].get("unavailability") if metric == "availability" else None,
        )
        text = chance(value, lack) if metric in CHANCES else amount(value)
        return f"{text} ± {amount(error, 2)}" if error else text

    def metric(self, row: Mapping[str, Any], metric: str) -> str:
        if is_formula(metric):
            return f"{metric} = {self.figure(row, metric)}"
        return f"{label(metric)} {self.figure(row, metric)} {self.unit_of(metric)}".rstrip()

    def yearly(self, metrics: Mapping[str, float]) -> dict[str, float]:
        """Hours of downtime and cost per year, from long-run metrics or from differences or errors of them."""
        if not self.hours or "unavailability" not in metrics:
            return {}
        cost = metrics.get("cost_rate", 0.0) * HOURS_PER_YEAR / self.hours
        return {"downtime_hours_per_year": metrics["unavailability"] * HOURS_PER_YEAR, "cost_per_year": cost}
