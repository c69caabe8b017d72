"""`kind: evaluate`: how the plant does as it stands."""

from collections.abc import Iterator
from typing import Any

from ...models import metrics
from ..evaluation.points import Points
from ..wording import Wording, amount, listed, percent
from .findings import Findings
from .uncertainty import spread_over_draws


def run(findings: Findings) -> None:
    findings.rows = findings.in_detail(Points())
    findings.summary += performance(findings.evaluator.wording, findings.rows.row(0))
    spread_over_draws(findings, [Points()], [0])


def performance(words: Wording, row: dict[str, Any]) -> Iterator[str]:
    found = row["metrics"]
    yearly = words.yearly(found)
    if found["availability"] == 0:
        yield "Sooner or later the plant stops for good, so its long-run availability is 0."
    else:
        downtime = a_year = ""
        if yearly:
            downtime = f", which is {amount(yearly['downtime_hours_per_year'], 3)} h of downtime a year"
        yield f"Availability is {words.figure(row, 'availability')}{downtime}."
        if found["cost_rate"]:
            if yearly:
                a_year = f", or {words.money(yearly['cost_per_year'], digits=3)} a year"
            yield f"It costs {words.figure(row, 'cost_rate')} per {words.unit}{a_year}."
        worst = max(row.get("breakdown", []), key=lambda item: item["unavailability"], default=None)
        if worst and len(row["breakdown"]) > 1 and worst["unavailability"]:
            share = percent(worst["unavailability"] / found["unavailability"])
            yield f"The largest cause of downtime is {worst['part']} ({worst['cause']}), with {share} of it."
    if "curves" in row:
        shown = [name for name in metrics.HORIZON if name in found and (name != "total_cost" or found[name])]
        figures = listed(words.metric(row, name) for name in shown)
        yield f"From new to {words.duration(row['curves']['time'][-1])}: {figures}."
