"""A policy near the optimum whose times are whole weeks, days or hours."""

import math
from typing import Any

import numpy as np

from ...optim.problem import magnitude
from ...optim.rounding import best_rounded, nearest_rounded
from ..metric_names import is_parameter
from ..phrases import listed, percent
from ..search.scoring import Scorer
from ..units import HOURS_PER_YEAR
from ..wording import FEW_VARIABLES, Wording

#: Each unit with its hours, and the least number of it that is worth rounding to.
_UNITS = (("years", HOURS_PER_YEAR, 8), ("weeks", 168.0, 8), ("days", 24.0, 2), ("hours", 1.0, 2))
_NOISY_LEVEL = 3


def tell_round_figures(scorer: Scorer, point: dict[str, Any], names: list[str]) -> None:
    """Noise hides what rounding costs, so a simulated model takes the nearest figures that meet its limits."""
    words, noisy = scorer.evaluator.wording, scorer.pace.noisy
    steps = {name: _step(words, point[name]) for name in names if name in words.durations and point[name] > 0}
    if not steps:
        return
    sizes = {name: size for name, (_, size) in steps.items()}
    if noisy:
        rounded = nearest_rounded(scorer.problem, point, sizes, _NOISY_LEVEL)
    else:
        rounded = (best_rounded(scorer.problem, point, sizes) or [None])[0]
    if not rounded:
        return
    rows = scorer.rows({name: np.array([point[name], value]) for name, value in rounded.items()})
    record = scorer.findings.details["rounded"] = {"parameters": rows.row(1)["parameters"], "loss": None}
    record["varied"] = list(steps)
    cost = ""
    if not noisy:
        best, value = scorer.judge(rows).objectives[:, 0].tolist()
        loss = max(value - best, 0) / magnitude(best)
        record |= {"loss": loss, "metrics": rows.row(1)["metrics"]}
        objective = scorer.subject if is_parameter(scorer.goal.objectives[0].name) else f"the {scorer.subject}"
        cost = f"; that makes {objective} {percent(loss)} worse" if loss else ", at no loss"
    if len(point) > FEW_VARIABLES:
        scorer.findings.summary.append(f"The table of changes gives round figures to take instead{cost}.")
        return
    policy = listed(f"{words.name(name)} = {round_figure(words, point[name], rounded[name])}" for name in steps)
    scorer.findings.summary.append(f"In round figures, take {policy}{cost}.")


def round_figure(words: Wording, best: float, rounded: float) -> str:
    """A rounded duration, in the unit that the `best` value was rounded to."""
    unit, size = _step(words, best)
    if not unit:
        return words.duration(rounded)
    return f"{round(rounded / size):,} {unit}"


def _step(words: Wording, value: float) -> tuple[str, float]:
    """A unit and its length; or if none fits, the size of the value's second digit."""
    for unit, hours, least in _UNITS:
        if words.hours and value * words.hours >= least * hours:
            return unit, hours / words.hours
    return "", 10.0 ** math.floor(math.log10(value) - 1)
