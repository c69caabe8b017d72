"""Differences between policies. Simulated ones share their random numbers, so their errors are paired."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...models.methods import FAILED
from ...models.metrics import HORIZON, LIFE_CYCLE, LONG_RUN, MEAN_PRODUCTION
from ...models.request import SPREAD, Effort, Request
from ..evaluation.points import Points
from ..phrases import listed, rough
from ..reading.study import Objective
from ..results.rows import Rows
from ..units import HOURS_PER_YEAR
from ..wording import LOST_A_YEAR, LUCK, Wording, is_formula, label, metric_of
from .findings import Findings

#: Student's t for a 95% interval, with the 63 degrees of freedom of the simulator's blocks.
T_95 = 1.998
_LIKE_SIZE = 8
#: A smaller difference, relatively, is mere rounding.
_ROUNDING = 1e-14
#: Two policies are alike if they differ by less than this share, which a search may leave.
_ALIKE = 1e-6
_SAVED = ("total_downtime", "total_cost", LIFE_CYCLE)


def side_by_side(findings: Findings, policies: list[Points], request: Request | None = None) -> Rows:
    """The policies in detail. Simulations of like size are all run as long as the longest, to pair them fully.

    They lack their spreads, which `add_spreads` gives once the rows are final.
    """
    request = replace(request or findings.study.request, detail=True, spread=False)
    each = [findings.evaluator.rows(policy, request) for policy in policies]
    simulated = [i for i, rows in enumerate(each) if "effort" in rows.solved.notes.get(0, {})]
    efforts = {i: Effort(*each[i].solved.notes[0]["effort"]) for i in simulated}
    for i, own in efforts.items():
        peers = [
            other for other in efforts.values() if all(a <= _LIKE_SIZE * b for a, b in zip(other, own, strict=True))
        ]
        if (longest := Effort(*map(max, zip(*peers, strict=True)))) != own:
            each[i] = findings.evaluator.rows(policies[i], replace(request, effort=longest))
    return Rows.chain(each)


def add_spreads(findings: Findings, rows: Rows, policies: list[Points], request: Request | None = None) -> None:
    request = replace(request or findings.study.request, detail=True, wanted=frozenset([SPREAD]))
    for index, policy in enumerate(policies if request.spread else ()):
        if rows.solved.method[index] != FAILED:
            added = findings.evaluator.rows(policy, request).solved.notes.get(0, {})
            own = rows.solved.notes[index]
            warnings = [*own.get("warnings", ()), *added.get("warnings", ())]
            rows.note(index, **(added | own | {"warnings": warnings}))


def difference(rows: Rows, row: int, base: int) -> dict[str, dict[str, Any]]:
    """`metrics` holds the row's less the base's; `errors` and `intervals` (95%) are there for simulated ones."""
    solved = rows.solved
    samples = [solved.notes.get(index, {}).get("samples", {}) for index in (row, base)]
    with np.errstate(invalid="ignore"):
        values = {name: float(column[row] - column[base]) for name, column in solved.metrics.items()}
    values = {name: value for name, value in values.items() if np.isfinite(value)}
    values |= {name: 0.0 for name in values if abs(values[name]) < _ROUNDING * abs(solved.metrics[name][base])}
    if "unavailability" in values:
        values["availability"] = 0.0 - values["unavailability"]
    errors = {}
    for name in (name for name in values if any(name in own for own in samples)):
        own, other = (np.array(found.get(name, 0.0), dtype=float) for found in samples)
        errors[name] = float(np.std(own - other, ddof=1) / np.sqrt((own - other).size))
        if any(
            warning["code"] == "few_stops" and name in warning.get("of", [name])
            for i in (row, base)
            for warning in solved.notes.get(i, {}).get("warnings", ())
        ):
            errors[name] = max(errors[name], float(np.hypot(*np.nan_to_num(solved.errors[name][[row, base]]))))
    intervals = {name: [values[name] - T_95 * error, values[name] + T_95 * error] for name, error in errors.items()}
    return {"metrics": values, "errors": errors, "intervals": intervals}


def is_clear(change: dict[str, dict[str, Any]], metric: str) -> bool:
    return metric not in change["errors"] or bool(abs(change["metrics"][metric]) > T_95 * change["errors"][metric])


def preference(rows: Rows, row: int, base: int, objective: Objective) -> int:
    """1 if the row is clearly better than the base, and -1 if clearly worse. 0 if they are alike, or it is unknown."""
    name, maximize = objective
    if name == "availability":
        name, maximize = "unavailability", not maximize
    change = difference(rows, row, base)
    step = change["metrics"].get(name)
    if not step or abs(step) <= _ALIKE * abs(rows.solved.metric(name)[base]) or not is_clear(change, name):
        return 0
    return 1 if (step > 0) == maximize else -1


def saving(words: Wording, change: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """What a change saves a year, with the standard errors of that: over the period if there is one."""
    lasting = _saved(words.yearly(change["metrics"]), words.yearly(change["errors"]))
    if not words.end:
        return lasting
    both = (
        {name: it[name] for name in _SAVED if name in it} | words.yearly_over_period(it)
        for it in (change["metrics"], change["errors"])
    )
    over_period = _saved(*both)
    # Where the period has no one length, the long run gives the figures by the year.
    errors = lasting.get("errors", {}) | over_period.get("errors", {})
    found = lasting | over_period | {"errors": errors, "long_run": lasting}
    for amounts in (found, errors):
        amounts.pop(LOST_A_YEAR, None)  # it is known only of the long run
    return found


def _saved(steps: dict[str, float], errors: dict[str, float]) -> dict[str, Any]:
    return {name: 0.0 - step for name, step in steps.items()} | {"errors": errors} if steps else {}


def in_words(words: Wording, change: dict[str, dict[str, Any]], aim: str) -> str:
    """Such as "saves 12 h of downtime a year and costs 300 more a year". Any other `aim` is told first."""
    over_period = bool(words.end) and not change["metrics"].keys().isdisjoint(_SAVED)
    usual = _period_words(words, change, aim) if over_period else _long_run_words(words, change)
    if over_period and metric_of(aim) in LONG_RUN:
        return f"{usual}; in the long run it {_long_run_words(words, change, price=False)}"
    chances = ("shortfall_probability", "stockout_probability")
    untold = aim in (*HORIZON, *chances) and aim not in (*_SAVED, "mean_availability", MEAN_PRODUCTION)
    special = untold or is_formula(aim) or LUCK.fullmatch(aim)
    if not special or not (step := change["metrics"].get(aim)):
        return usual
    size = words.number(aim, abs(step), change["errors"].get(aim), 3)
    what = "objective" if is_formula(aim) else label(aim)
    return f"{'raises' if step > 0 else 'lowers'} the {what} by {size}; it {usual}"


def _period_words(words: Wording, change: dict[str, dict[str, Any]], aim: str) -> str:
    def size(name: str) -> str:
        return words.number(name, abs(steps[name]), change["errors"].get(name), 3)

    steps = change["metrics"]
    parts = []
    if down := steps.get("total_downtime"):
        parts.append(f"{'adds' if down > 0 else 'saves'} {size('total_downtime')} of downtime")
    money = LIFE_CYCLE if LIFE_CYCLE in steps and aim != "total_cost" else "total_cost"
    if parts and (words.over(money) != words.over() or not steps.get(money)):
        parts[0] += f" {words.over()}"
    if cost := steps.get(money):
        kind = " in life-cycle cost" * (money == LIFE_CYCLE)
        verb = "adds" if cost > 0 else "saves"
        parts.append(f"{verb} {size(money)}{kind} {words.over(money)}")
    if words.output and (met := steps.get(MEAN_PRODUCTION)):
        parts.append(f"{'raises' if met > 0 else 'lowers'} the mean production availability by {size(MEAN_PRODUCTION)}")
    text = listed(parts) or f"makes no difference {words.over()}"
    if price := steps.get("price"):
        text += f"{', though it' if price * (cost or 0) < 0 else ', and'} is {_dearer(words, price)}"
    return text


def _dearer(words: Wording, price: float) -> str:
    return f"{words.money(abs(price))} {'dearer' if price > 0 else 'cheaper'} to buy"


def _long_run_words(words: Wording, change: dict[str, dict[str, Any]], price: bool = True) -> str:
    down, cost = (change["metrics"].get(name) for name in ("unavailability", "cost_rate"))
    down_error, cost_error = (change["errors"].get(name, 0.0) for name in ("unavailability", "cost_rate"))
    parts = []
    if down and words.hours:
        hours = rough(down * HOURS_PER_YEAR, down_error * HOURS_PER_YEAR)
        parts.append(f"{'adds' if down > 0 else 'saves'} {hours} h of downtime a year")
    elif down:
        parts.append(f"{'raises' if down > 0 else 'lowers'} unavailability by {rough(down, down_error)}")
    period, length = words.period
    if words.output and (short := change["metrics"].get("shortfall_rate")):
        lost = rough(short * length, change["errors"].get("shortfall_rate", 0.0) * length)
        parts.append(f"loses {lost} {'more' if short > 0 else 'less'} output {period}")
    if cost:
        money = words.money(abs(cost) * length, cost_error * length, 3)
        parts.append(f"costs {money} {'more' if cost > 0 else 'less'} {period}")
    if price and (step := change["metrics"].get("price")):
        parts.append(f"is {_dearer(words, step)}")
    return listed(parts) or "makes no difference" + " in the long run" * price
