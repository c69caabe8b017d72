"""A study's goal at one point of a sweep: its variables, today's values of them, and how rows of results score."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ...models.methods import FAILED
from ...models.metrics import DRIFT, HORIZON, LIFE_CYCLE, LONG_RUN, PFD
from ...models.numbers import Array, at_length
from ...optim import Scores
from ..analysis.findings import Findings
from ..evaluation.points import Points
from ..metric_names import LUCK, is_chance, label, metric_of
from ..reading.expressions import Formula, evaluate
from ..reading.study import Goal, Limit, Objective
from ..results.rows import Rows
from ..wording import FEW_VARIABLES
from .derived import derive

#: Sums of prices may pass a limit by this much, relatively, through rounding alone.
_ROUNDING = 1e-12
_LARGEST = 1e300


class Aim:
    """A goal, with the parameters that are `fixed` at one point. It reads the `wanted` metrics and `statistics`."""

    def __init__(self, findings: Findings, goal: Goal, fixed: Points) -> None:
        self.findings, self.goal, self.fixed = findings, goal, fixed
        self.evaluator = findings.evaluator
        self.wanted = frozenset(metric_of(name) for name in goal.quantities)
        self.statistics = [name for name in goal.quantities if name not in self.wanted]
        #: Each limit, with the side of it that is scored; see `excess`.
        self.sides = [(limit, 0) for limit in goal.limits]

    @property
    def subject(self) -> str:
        """What a sentence calls the first objective."""
        objective = self.goal.objectives[0]
        return "objective" if objective.name in self.goal.derived else self.evaluator.wording.label(shown(objective)[0])

    def policy(self, row: Mapping[str, Any]) -> str:
        """What a sentence calls a row's policy."""
        if len(self.goal.vary) > FEW_VARIABLES:
            return "in the table"
        return self.evaluator.wording.policy(row["parameters"], self.goal.vary)

    def points(self, batch: Mapping[str, Any]) -> Points:
        return self.fixed.crossed(Points.within(self.goal.vary, batch))

    @cached_property
    def today(self) -> dict[str, Any]:
        """The variables' present values, for those that have one among their options."""
        parameters, found = self.evaluator.bind(self.fixed.settings).parameters, dict[str, Any]()
        by_row = parameters.by_row()
        for name, span in self.goal.vary.items():
            if name in by_row or name not in parameters.nodes:
                continue
            options = [option.plain() for option in span.options]
            if (present := parameters.nodes[name].plain()) in options:
                found[name] = options.index(present)
            elif not options and name in parameters.base:
                found[name] = float(parameters.base[name][0])
        return found

    def admits_today(self, name: str) -> bool:
        """Whether a variable's present value lies in its range."""
        span, present = self.goal.vary[name], self.today.get(name)
        return present is not None and bool(
            span.low <= present <= span.high if span.listed is None else present in span.listed
        )

    def take_as_certain(self, rows: Rows) -> None:
        """Gives each statistic the metric's own value, as it has under one draw."""
        for name in self.statistics:
            rows.solved.metrics[name] = rows.solved.metric(metric_of(name))
        derive(self.goal, rows)

    def judge(self, rows: Rows) -> Scores:
        objectives = np.column_stack([minimised(objective, rows) for objective in self.goal.objectives])
        objectives[rows.solved.method == FAILED] = np.nan
        excesses = [excess(limit, rows, side) for limit, side in self.sides]
        return Scores(objectives, np.column_stack(excesses) if excesses else None)


def minimised(objective: Objective, rows: Rows) -> Array:
    """The objective as something to make small. A chance near 1 becomes its complement, which keeps its digits."""
    name, maximize = objective
    if maximize and name == "availability":
        return rows.solved.metric("unavailability")
    value = rows.quantity(name).clip(-_LARGEST, _LARGEST)
    if not maximize:
        return value
    return 1 - value if is_chance(name) else -value


def shown(objective: Objective) -> tuple[str, int]:
    """The name of what `minimised` gives, and the sign that makes it so."""
    name, maximize = objective
    if not maximize:
        return name, 1
    if name == "availability":
        return "unavailability", 1
    if is_chance(name):
        return f"1 - {label(name)}", 1
    return name, -1


def _lack(side: Formula, value: Array, rows: Rows) -> Array:
    if side == ("metric", "availability"):
        return rows.solved.metric("unavailability")
    return 1 - value


def sides(limit: Limit, rows: Rows) -> tuple[Array, Array]:
    parameters = {name: rows.parameters[name].astype(float) for name in limit.names("parameter")}
    metrics = {name: rows.solved.metric(name).clip(-_LARGEST, _LARGEST) for name in limit.names("metric")}
    with np.errstate(all="ignore"):
        left, right = (at_length(evaluate(side, parameters, metrics), len(rows)) for side in (limit.left, limit.right))
    return left, right


def excess(limit: Limit, rows: Rows, side: int = 0) -> Array:
    """By how much a limit is broken, relative to the size of its sides; at most zero where it is met.

    For an equality, a `side` of 1 or -1 counts only a miss that way.
    """
    left, right = sides(limit, rows)
    if any(it[0] == "metric" and is_chance(it[1]) for it in (limit.left, limit.right)):
        # What two chances lack of 1 has more digits, and compares the other way round.
        left, right = _lack(limit.right, right, rows), _lack(limit.left, left, rows)
    if limit.left[0] == "metric" and limit.left[1].startswith("chance("):
        left = np.maximum(left, 1 / _LARGEST)  # a chance of zero is further within its limit than a small one
    with np.errstate(all="ignore"):
        alike = left * right > 0
        scale = ~alike + np.abs(left) + np.abs(right)
        over = (left - right) / scale * (-1 if limit.sign[0] == ">" else 1)
    if limit.sign == "==":
        return np.asarray((side * over if side else np.abs(over)) - 1e-9)
    if limit.sign in ("<", ">"):
        return np.asarray(over + _ROUNDING * np.where(alike, 1, 1e-280))
    if _is_sum(limit):
        return np.where(alike & (over > 0) & (over < _ROUNDING), 0.0, over)
    if not limit.names("metric"):
        return np.asarray(over)
    # A polish ends right on a limit, where solving the same policy again could land on its other side.
    return np.asarray(over + 10 * _ROUNDING * (alike & (np.abs(over) > 1e-15)))


def _is_sum(limit: Limit) -> bool:
    """Whether it is of attributes or parameters that are added up, and of nothing that a solver works out."""
    names = limit.names("metric")
    solved = (*LONG_RUN, *PFD, *HORIZON, LIFE_CYCLE, DRIFT)
    if any(name in solved or LUCK.fullmatch(name) for name in map(metric_of, names)):
        return False
    return bool(names) or limit.left[0] == "+"
