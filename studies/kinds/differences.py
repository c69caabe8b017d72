"""Differences between policies. Simulated ones share their random numbers, so their errors are paired."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...models.methods import SIMULATED
from ...models.metrics import HORIZON
from ...models.request import Effort, Request
from ..evaluation.points import Points
from ..results.rows import Rows
from ..units import HOURS_PER_YEAR
from ..wording import Wording, is_formula, label, listed, rough
from .findings import Findings

#: Student's t for a 95% interval, with the 63 degrees of freedom of the simulator's blocks.
T_95 = 1.998
_LIKE_SIZE = 8


def side_by_side(findings: Findings, policies: list[Points], request: Request | None = None) -> Rows:
    """The policies in detail. Simulations of like size are all run as long as the longest, to pair them fully."""
    request = replace(request or findings.study.request, detail=True)
    each = [findings.evaluator.rows(policy, request) for policy in policies]
    simulated = [i for i, rows in enumerate(each) if rows.solved.method[0] == SIMULATED]
    efforts = {i: Effort(*each[i].solved.notes[0]["effort"]) for i in simulated}
    for i, own in efforts.items():
        peers = [
            other for other in efforts.values() if all(a <= _LIKE_SIZE * b for a, b in zip(other, own, strict=True))
        ]
        if (longest := Effort(*map(max, zip(*peers, strict=True)))) != own:
            each[i] = findings.evaluator.rows(policies[i], replace(request, effort=longest))
    return Rows.chain(each)


def difference(rows: Rows, row: int, base: int) -> dict[str, dict[str, Any]]:
    """`metrics` holds the row's less the base's; `errors` and `intervals` (95%) are there for simulated ones."""
    solved = rows.solved
    samples = [solved.notes.get(index, {}).get("samples", {}) for index in (row, base)]
    with np.errstate(invalid="ignore"):
        values = {name: float(column[row] - column[base]) for name, column in solved.metrics.items()}
    values = {name: value for name, value in values.items() if np.isfinite(value)}
    if "unavailability" in values:
        values["availability"] = 0.0 - values["unavailability"]
    errors = {}
    for name in (name for name in values if any(name in own for own in samples)):
        own, other = (np.array(found.get(name, 0.0), dtype=float) for found in samples)
        errors[name] = float(np.std(own - other, ddof=1) / np.sqrt((own - other).size))
        if any(
            warning["code"] == "few_stops"
            for i in (row, base)
            for warning in solved.notes.get(i, {}).get("warnings", ())
        ):
            errors[name] = max(errors[name], float(np.hypot(*np.nan_to_num(solved.errors[name][[row, base]]))))
    intervals = {name: [values[name] - T_95 * error, values[name] + T_95 * error] for name, error in errors.items()}
    return {"metrics": values, "errors": errors, "intervals": intervals}


def is_clear(change: dict[str, dict[str, Any]], metric: str) -> bool:
    return metric not in change["errors"] or bool(abs(change["metrics"][metric]) > T_95 * change["errors"][metric])


def saving(words: Wording, change: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """What a change saves a year, with the standard errors of that."""
    saved = {name: 0.0 - value for name, value in words.yearly(change["metrics"]).items()}
    return saved | {"errors": words.yearly(change["errors"])} if saved else {}


def in_words(words: Wording, change: dict[str, dict[str, Any]], aim: str) -> str:
    """Such as "saves 12 h of downtime a year and costs 300 more a year". An `aim` over a horizon is told first."""
    if not (aim in HORIZON or is_formula(aim)) or not (step := change["metrics"].get(aim)):
        return _long_run_words(words, change)
    size = words.quantity(aim, abs(step), change["errors"].get(aim), 3)
    what = label(aim) if aim in HORIZON else "objective"
    own = f"{'raises' if step > 0 else 'lowers'} the {what} by {size}"
    lasting = change["metrics"].get("unavailability") or change["metrics"].get("cost_rate")
    return own + (f"; in the long run it {_long_run_words(words, change)}" if lasting else "")


def _long_run_words(words: Wording, change: dict[str, dict[str, Any]]) -> str:
    down, cost = (change["metrics"].get(name) for name in ("unavailability", "cost_rate"))
    down_error, cost_error = (change["errors"].get(name, 0.0) for name in ("unavailability", "cost_rate"))
    parts = []
    if down and words.hours:
        hours = rough(down * HOURS_PER_YEAR, down_error * HOURS_PER_YEAR)
        parts.append(f"{'adds' if down > 0 else 'saves'} {hours} h of downtime a year")
    elif down:
        parts.append(f"{'raises' if down > 0 else 'lowers'} unavailability by {rough(down, down_error)}")
    if cost:
        period, length = words.period
        money = words.money(abs(cost) * length, cost_error * length, 3)
        parts.append(f"costs {money} {'more' if cost > 0 else 'less'} {period}")
    if price := change["metrics"].get("price"):
        parts.append(f"is {words.money(abs(price))} {'dearer' if price > 0 else 'cheaper'} to buy")
    return listed(parts) or "makes no difference in the long run"
