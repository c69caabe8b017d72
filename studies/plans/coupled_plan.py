"""The plan of a plant that does not divide, once it has been searched: its savings, and its standard intervals."""

import math
from collections import Counter

import numpy as np

from ..analysis.differences import preference, side_by_side
from ..evaluation.points import Points
from ..phrases import listed
from ..results.rows import Rows
from ..search.aims import Aim
from ..search.constraints import broken_limits
from ..search.scoring import Scorer
from ..search.searching import final_request
from ..search.starts import Point
from .coupled import Estimate
from .lines import Standards
from .margins import SAVED, Margin
from .tasks import CALENDAR, tasks_of
from .writing import accounts, write_plan, write_standard

ESTIMATED = "accounts"


def describe(estimate: Estimate, scorer: Scorer, point: Point, reason: str) -> None:
    """Once the findings have the best row, and today's. `reason` is why the plant does not divide."""
    aim, findings = estimate.aim, estimate.aim.findings
    margins = estimate.margins(point)
    _add_savings(aim, point, margins)
    standard = _nearest_standard(aim, point, [name for name in point if margins[name].pays])
    basis = ESTIMATED if "today" in findings.details else "none"
    write_plan(aim, point, margins, Standards(standard) if standard else None, basis)
    if standard:
        _judge_standard(aim, scorer, [standard, point])
    findings.summary.append(
        f"The rows cannot be optimised one by one, because {reason}. So the whole plant was searched, starting from "
        "what would be best for each by itself. The plan's ranges, and any advice to run to failure, are estimates."
    )
    if sum(aim.goal.vary[name].is_continuous and margins[name].pays for name in _on_calendar(aim, point)) > 1:
        findings.caveat(
            "Calendar work that falls on one date can share a stop or a set-up. A search of whole ranges misses such "
            "dates, so listed values that are multiples of each other may gain more than it estimates."
        )


def _on_calendar(aim: Aim, point: Point) -> list[str]:
    tasks = tasks_of(*aim.evaluator.numbers_at(aim.points(point)), aim.goal.vary)
    return [name for name, task in tasks.items() if task.basis == CALENDAR]


def better_standard(aim: Aim, scorer: Scorer, point: Point) -> Point | None:
    """The nearest standard intervals, if they beat this point. Shared dates make dips too narrow to search for."""
    standard = _nearest_standard(aim, point, [name for name, it in aim.goal.vary.items() if point[name] != it.ends[1]])
    if standard is None or standard == point or not _on_calendar(aim, point):
        return None
    rows = side_by_side(aim.findings, [aim.points(standard), aim.points(point)], final_request(scorer))
    if preference(rows, 0, 1, aim.goal.objectives[0]) <= 0 or _broken(aim, rows):
        return None
    return standard


def _broken(aim: Aim, rows: Rows) -> list[str]:
    """The limits that the first row breaks."""
    own = rows.take([0])
    aim.take_as_certain(own)
    return broken_limits(aim, own, 0)


def _add_savings(aim: Aim, point: Point, margins: dict[str, Margin]) -> None:
    """The fall in what the breakdown puts down to each task's mode or tag. Tasks that share one have it once."""
    if (today := aim.findings.details.get("today")) is None:
        return
    best = aim.findings.rows.row(0)
    tasks = tasks_of(*aim.evaluator.numbers_at(aim.points(point)), aim.goal.vary)
    owners = {name: (name.rpartition(".")[0], "") for name, span in aim.goal.vary.items() if span.each}
    owners |= {name: (task.tag, task.mode) for name, task in tasks.items() if task.tag}
    whole_tags = {tag for tag, mode in owners.values() if not mode}
    owners = {name: (tag, "" if tag in whole_tags else mode) for name, (tag, mode) in owners.items()}
    changed = sorted(owners, key=lambda name: today["parameters"].get(name) == best["parameters"][name])
    first = {owners[name]: name for name in reversed(changed)}
    for metric in (metric for metric in SAVED if metric in best["metrics"]):
        before, after = accounts(today, metric), accounts(best, metric)
        variances = Counter(accounts(today, metric, squared_errors=True))
        variances.update(accounts(best, metric, squared_errors=True))
        for owner, name in first.items():
            margins[name].saved[metric] = before[owner] - after[owner]
            if variances[owner]:
                margins[name].errors[metric] = math.sqrt(variances[owner])


def _nearest_standard(aim: Aim, point: Point, names: list[str]) -> Point | None:
    """By ratio. The variables that are not named stay as they are."""
    moved = {
        name: min((it.value for it in aim.goal.vary[name].standard), key=lambda value: _apart(value, point[name]))
        for name in names
        if aim.goal.vary[name].standard
    }
    return point | moved if moved else None


def _apart(one: float, other: float) -> float:
    return abs(one - other) / max(abs(one) + abs(other), 1e-300)


def _judge_standard(aim: Aim, scorer: Scorer, points: list[Point]) -> None:
    policies = list(map(aim.points, points))
    if "today" in aim.findings.details:
        policies.append(Points())
    rows = side_by_side(aim.findings, policies, final_request(scorer))
    if np.isnan(rows.solved.metric("cost_rate")[0]):
        aim.findings.warn("no_standard_plan", "The plan on the standard intervals could not be evaluated.")
        return
    broken = _broken(aim, rows)
    write_standard(aim, rows, feasible=not broken)
    if broken:
        aim.findings.summary.append(f"On the standard intervals it breaks {listed(broken)}.")
    elif preference(rows, 0, 1, aim.goal.objectives[0]) > 0:
        aim.findings.warn("standard_is_better", "The plan on the standard intervals beats the best found. Take it.")
