"""Warns of variables that are best at an end of their ranges, or that have no effect."""

from collections.abc import Mapping

import numpy as np

from ...optim.problem import Batch
from ..phrases import RANGE_ENDS, listed_in_full
from ..search.scoring import Scorer

#: More variables than this at one end of their ranges share a warning.
_MOST_AT_BOUND = 3
_WIDEN = "Widen the range if you can."


def warn_at_bounds(scorer: Scorer, values: Mapping[str, float], side: str) -> None:
    """Of the variables that are all at that side of their ranges."""
    names = [name for name, value in values.items() if _has_room(scorer, name, value, side)]
    if len(names) > _MOST_AT_BOUND:
        called = listed_in_full(map(scorer.evaluator.wording.full_name, names))
        message = f"{called} are at the {RANGE_ENDS[side]} of their ranges, and better values may lie beyond."
        scorer.findings.warn("at_bound", f"{message} Widen the ranges if you can.")
        return
    for name in names:
        scorer.findings.warn("at_bound", _at_bound(scorer, name, values[name], side))


def warn_at_bound(scorer: Scorer, name: str, value: float, side: str) -> None:
    warn_at_bounds(scorer, {name: value}, side)


def warn_of_ends_among(scorer: Scorer, batch: Batch) -> None:
    """For optima that have no profiles: of each continuous variable that is at an end of its range in any of them."""
    for name, column in batch.items():
        span = scorer.goal.vary[name]
        if span.is_continuous and span.low < span.high:
            for side, bound in (("low", span.low), ("high", span.high)):
                if bound in column:
                    warn_at_bound(scorer, name, bound, side)


def _at_bound(scorer: Scorer, name: str, value: float, side: str) -> str:
    words = scorer.evaluator.wording
    called = words.full_name(name)
    at = words.parameter(name, value)
    if not scorer.goal.vary[name].is_continuous:  # the best of a few steps says nothing of the slope there
        end, beyond = {"high": ("highest", "higher"), "low": ("lowest", "lower")}[side]
        return f"{called} is best at the {end} value tried, {at}. A {beyond} one may be better. {_WIDEN}"
    meaning = {"high": "more", "low": "less"}[side]
    advice = _WIDEN
    if doing := scorer.evaluator.bind().reader.intervals.get(name):
        meaning = {"high": f"{doing} less", "low": f"{doing} more often"}[side]
        if side == "high":
            advice = "Widen the range, or ask whether it pays at all."
    return f"{called} is at the {RANGE_ENDS[side]} of its range: {meaning} is still better at {at}. {advice}"


def _has_room(scorer: Scorer, name: str, value: float, side: str) -> bool:
    """Whether anything lies beyond the bound, as nothing does below a count of zero."""
    binding = scorer.evaluator.bind()
    span = scorer.goal.vary[name]
    if span.values is not None and len(span.values) < 3 and isinstance(span.node.value, list):
        return False  # two values written out are a choice, and no range
    if name not in binding.parameters.formulas:
        return True
    step = 1e-6 * abs(value) or 1e-6
    if binding.counts(name):
        step = 1
    beyond = {"high": value + step, "low": value - step}[side]
    _, faults = binding.numbers({name: np.array([beyond])}, 1, joint=False)
    return not faults


def warn_of_no_effect(scorer: Scorer, names: list[str], subject: str) -> None:
    called = listed_in_full(map(scorer.evaluator.wording.full_name, names))
    if len(names) == 1:
        scorer.findings.warn("no_effect", f"{called} has no effect on {subject} here, whatever its value.")
    elif names:
        scorer.findings.warn("no_effect", f"{called} have no effect on {subject} here, whatever their values.")
