"""What the name of a quantity stands for: a metric, a statistic of one, a parameter or a formula."""

import re

from ..models.metrics import CHANCES, LIFE_CYCLE, PFD_AVERAGE, PFD_PEAK

#: The mean or a percentile of a metric over the uncertainty in the data.
STATISTIC = re.compile(r"(mean|p[1-9][0-9]?)\(((?:[^()]|\([^()]*\))+)\)")
#: A quantile of one plant's outcome over the period, or the chance that it turns out so.
LUCK = re.compile(r"(q[1-9][0-9]?|chance)\(((?:[^()]|\([^()]*\))+)\)")
_LABELS = {
    "mttf": "mean time to first stop",
    LIFE_CYCLE: "life-cycle cost",
    "stockout_probability": "stock-out probability",
    PFD_AVERAGE: "average PFD",
    PFD_PEAK: "peak PFD",
}


def is_parameter(quantity: str) -> bool:
    return re.fullmatch(r"\$(\w+|[^$]+\.[^\W\d]\w*)", quantity) is not None


def is_formula(quantity: str) -> bool:
    """Whether an objective is arithmetic or a function, and not one metric, statistic or parameter."""
    plain = is_parameter(quantity) or STATISTIC.fullmatch(quantity) or LUCK.fullmatch(quantity)
    return not plain and re.search(r"[-+*/($]", quantity) is not None


def metric_of(name: str) -> str:
    """The metric that a name such as p90(cost_rate) is a statistic of, or else the name itself."""
    statistic = STATISTIC.fullmatch(name)
    return statistic[2] if statistic else name


def is_chance(name: str) -> bool:
    """Whether it is a chance of being up, or a statistic or a quantile of one. What matters is what it lacks of 1."""
    bare = metric_of(name)
    if (luck := LUCK.fullmatch(bare)) and luck[1] != "chance":
        bare = luck[2].strip()
    return bare in CHANCES


def more_is_better(name: str) -> bool:
    """The chance of an outcome is good if that outcome is: more availability, or less downtime or cost."""
    if name.startswith("chance("):
        is_of_availability = "availability" in re.split("[<>≤≥]", name)[0]
        is_above = re.search("[>≥]", name) is not None
        return is_of_availability == is_above
    return is_chance(name) or name in ("mean_up_time", "mttf")


def label(metric: str) -> str:
    if is_formula(metric):
        return metric
    if is_parameter(metric):
        return metric[1:]
    if not (luck := LUCK.fullmatch(metric)):
        return _LABELS.get(metric, metric.replace("_", " "))
    function = luck[1]
    outcome = luck[2].replace("_", " ")
    if function == "chance":
        return f"chance of {outcome}"
    return f"{outcome} ({function})"
