"""Adds a plan to a study's findings, however it was found."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from ..analysis.differences import difference
from ..results.rows import Rows
from ..search.aims import Aim
from .lines import LineWriter, Standards, ranked_by, saving_key
from .margins import Margin
from .telling import tell_plan, tell_standard

Accounts = dict[tuple[str, str], float]


def accounts(row: Mapping[str, Any], metric: str, squared_errors: bool = False) -> Accounts:
    """A metric of a row's breakdown, by tag and mode. The mode "" holds the whole of its tag."""
    sums: Accounts = defaultdict(float)
    for item in row.get("breakdown", []):
        amount = item.get("errors", {}).get(metric, 0.0) ** 2 if squared_errors else item.get(metric, 0.0)
        for mode in {"", item.get("mode", "")}:
            sums[item["part"], mode] += amount
    return sums


def own_shares(aim: Aim, bearing: Mapping[str, set[str]]) -> dict[str, float]:
    """For each variable, what the components that it bears on add to the objective of the best plan."""
    best = aim.findings.rows.row(0)
    metric = ranked_by(aim)
    sums = accounts(best, metric)
    scale = 1.0
    if aim.goal.objectives[0].name == "production_availability" and best["metrics"].get(metric):
        scale = (1 - best["metrics"]["production_availability"]) / best["metrics"][metric]
    return {name: scale * sum(sums[part, ""] for part in parts) for name, parts in bearing.items()}


def write_plan(
    aim: Aim, point: Mapping[str, float], margins: Mapping[str, Margin], standards: Standards | None, basis: str
) -> None:
    """`basis` says how the savings were found."""
    findings, words = aim.findings, aim.evaluator.wording
    date: datetime.date | None = findings.study.date or aim.evaluator.date
    lines = LineWriter(aim, point, date).lines(margins, standards)
    key = saving_key(ranked_by(aim), bool(words.hours))
    findings.details["plan"] = lines
    findings.details["planning"] = {
        "date": date.isoformat() if date and words.hours else None,
        "ranked_by": key,
        "basis": basis,
    }
    tell_plan(findings, lines, key, sum(margin.dropped.get("cost_rate", 0.0) for margin in margins.values()))


def write_standard(aim: Aim, rows: Rows, feasible: bool = True) -> None:
    """`rows` holds the plan on standard intervals, the best, and today's if that could be evaluated."""
    row = rows.row(0)
    record = {key: row[key] for key in ("metrics", "errors")} | {"feasible": feasible}
    record["difference"] = difference(rows, 0, 1)
    if len(rows) > 2:
        record["against_today"] = difference(rows, 0, 2)
    aim.findings.details["standard"] = record
    listed = sorted({it for span in aim.goal.vary.values() for it in span.standard})
    tell_standard(aim.findings, record, [it.text for it in listed], ranked_by(aim))
