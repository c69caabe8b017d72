"""Reads a figure of one plant's luck, such as q90(total_downtime) or chance(mean_availability < 0.98)."""

from ...models.metrics import CHANCES, MEAN_PRODUCTION, TOTALS, Luck
from ..errors import suggest
from ..metric_names import LUCK
from .dimensions import powers_of_time
from .expressions import ExpressionError, Formula, names_in, number, parse_comparisons, refuse_percentage
from .parameters import Parameters

_POWERS = {"mean_availability": 0, "total_cost": 0, "total_downtime": 1, MEAN_PRODUCTION: 0}
_EXAMPLE = "such as chance(mean_availability < 0.98)"


def read_luck(name: str, parameters: Parameters) -> tuple[Luck, Formula]:
    """The figure, and the formula of its bound. Raises `ExpressionError`."""
    written = LUCK.fullmatch(name)
    if written is None:
        raise ExpressionError(f"write a quantile such as q90(total_downtime), or a chance {_EXAMPLE}.")
    function = written[1]
    inside = written[2].strip()
    if function != "chance":
        return Luck(name, _metric(inside), share=int(function[1:]) / 100), number(0)
    if not set(inside) & set("<>≤≥"):
        raise ExpressionError(f"a chance needs one comparison, with < or >, {_EXAMPLE}.")
    (left, sign, bound), *others = parse_comparisons(inside, parameters.hours_per_unit)
    if others or sign == "==" or left[0] != "metric" or any(names_in(bound, "metric")):
        raise ExpressionError(f"a chance compares one metric, on the left, with a number, {_EXAMPLE}.")
    metric = _metric(left[1])
    if not parameters.broken:
        parameters.check_names(bound)
    powers_of_time(("-", left, bound), parameters.powers, _POWERS)
    if metric in CHANCES:
        refuse_percentage(metric, bound)
    return Luck(name, metric, sign=sign), bound


def _metric(name: str) -> str:
    if name not in TOTALS:
        raise ExpressionError(
            f'one plant\'s luck is told in a total over its period, not in "{name}". {suggest(name, TOTALS)}'
        )
    return name
