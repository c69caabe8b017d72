"""The difference between two policies in words."""

from collections.abc import Collection, Iterator

from ...models.metrics import HORIZON, LIFE_CYCLE, LONG_RUN, MEAN_PRODUCTION
from ..metric_names import LUCK, is_formula, label, metric_of
from ..phrases import listed, more_or_less, raises_or_lowers, rough
from ..units import HOURS_PER_YEAR
from ..wording import Wording
from .differences import SAVED_TOTALS, Difference

#: Aims that the words on downtime and cost do not cover, so that they are told first.
_UNTOLD = {*HORIZON, "shortfall_probability", "stockout_probability"} - {
    *SAVED_TOTALS,
    "mean_availability",
    MEAN_PRODUCTION,
}


def in_words(words: Wording, change: Difference, aim: str) -> str:
    """Such as "saves 12 h of downtime a year and costs 300 more a year". Any other `aim` is told first."""
    steps = change["metrics"]
    if words.end and not steps.keys().isdisjoint(SAVED_TOTALS):
        usual = _period_words(words, change, aim)
        if metric_of(aim) in LONG_RUN:
            lasting = listed(_long_run_parts(words, change)) or "makes no difference"
            return f"{usual}; in the long run it {lasting}"
    else:
        usual = _long_run_words(words, change)
    step = steps.get(aim)
    if not step or not (aim in _UNTOLD or is_formula(aim) or LUCK.fullmatch(aim)):
        return usual
    what = "objective" if is_formula(aim) else label(aim)
    return f"{raises_or_lowers(step)} the {what} by {_size(words, change, aim)}; it {usual}"


def _size(words: Wording, change: Difference, metric: str) -> str:
    return words.number(metric, abs(change["metrics"][metric]), change["errors"].get(metric), 3)


def _adds_or_saves(step: float) -> str:
    return "adds" if step > 0 else "saves"


def _period_words(words: Wording, change: Difference, aim: str) -> str:
    steps = change["metrics"]
    money = cost_metric(steps, aim)
    cost = steps.get(money, 0.0)
    parts = []
    if down := steps.get("total_downtime"):
        parts.append(f"{_adds_or_saves(down)} {_size(words, change, 'total_downtime')} of downtime")
        if not cost or words.over(money) != words.over():  # or the cost's period stands for both
            parts[0] += f" {words.over()}"
    if cost:
        size = _size(words, change, money)
        if money == LIFE_CYCLE:
            size += " in life-cycle cost"
        parts.append(f"{_adds_or_saves(cost)} {size} {words.over(money)}")
    if words.output and (met := steps.get(MEAN_PRODUCTION)):
        size = _size(words, change, MEAN_PRODUCTION)
        parts.append(f"{raises_or_lowers(met)} the mean production availability by {size}")
    text = listed(parts) or f"makes no difference {words.over()}"
    if price := steps.get("price"):
        joint = "though it" if price * cost < 0 else "and"
        text += f", {joint} is {_dearer(words, price)}"
    return text


def cost_metric(metrics: Collection[str], aim: str = "") -> str:
    """Of these metrics, the one in which the cost of a period is told."""
    if LIFE_CYCLE in metrics and aim != "total_cost":
        return LIFE_CYCLE
    return "total_cost"


def _dearer(words: Wording, price: float) -> str:
    return f"{words.money(abs(price))} {'dearer' if price > 0 else 'cheaper'} to buy"


def _long_run_words(words: Wording, change: Difference) -> str:
    parts = list(_long_run_parts(words, change))
    if price := change["metrics"].get("price"):
        parts.append(f"is {_dearer(words, price)}")
    return listed(parts) or "makes no difference in the long run"


def _long_run_parts(words: Wording, change: Difference) -> Iterator[str]:
    steps, errors = change["metrics"], change["errors"]
    period, length = words.period
    if down := steps.get("unavailability"):
        error = errors.get("unavailability", 0.0)
        if words.hours:
            yield f"{_adds_or_saves(down)} {rough(down * HOURS_PER_YEAR, error * HOURS_PER_YEAR)} h of downtime a year"
        else:
            yield f"{raises_or_lowers(down)} unavailability by {rough(down, error)}"
    if words.output and (short := steps.get("shortfall_rate")):
        lost = rough(short * length, errors.get("shortfall_rate", 0.0) * length)
        yield f"loses {lost} units of output {more_or_less(short)} {period}"
    if cost := steps.get("cost_rate"):
        money = words.money(abs(cost) * length, errors.get("cost_rate", 0.0) * length, 3)
        yield f"costs {money} {more_or_less(cost)} {period}"
