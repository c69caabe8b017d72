"""`kind: evaluate`: how the plant does as it stands."""

from collections.abc import Iterator
from typing import Any

from ...models.solvers.outcome import UNKNOWN
from .. import waiting
from ..analysis import period
from ..analysis.findings import Findings
from ..analysis.remaining_life import note_remaining_lives
from ..analysis.uncertainty import spread_over_draws
from ..evaluation.points import Points
from ..phrases import amount, percent, rough
from ..wording import Wording


def run(findings: Findings) -> None:
    findings.rows = findings.in_detail(Points())
    words = findings.evaluator.wording
    row = findings.rows.row(0)
    if words.end:
        findings.summary += [*period.totals(words, row), *period.luck(words, row)]
    findings.summary += _long_run(words, row, findings.evaluator.bind().demand)
    spread_over_draws(findings, [Points()], [0])
    note_remaining_lives(findings)


def _long_run(words: Wording, row: dict[str, Any], demand: float) -> Iterator[str]:
    found = row["metrics"]
    yearly = words.yearly(found)
    if found["availability"] == 0:
        yield "Sooner or later the plant stops for good, so its long-run availability is 0."
    else:
        downtime = a_year = ""
        if yearly:
            downtime = f", which is {amount(yearly['downtime_hours_per_year'], 3)} h of downtime a year"
        yield f"{words.label('availability').capitalize()} is {words.figure(row, 'availability')}{downtime}."
        if found["cost_rate"]:
            if yearly and words.period.length != 1:
                a_year = f", or {words.money(yearly['cost_per_year'], digits=3)} a year"
            subject = "In the long run it" if words.end else "It"
            yield f"{subject} costs {words.figure(row, 'cost_rate')} per {words.unit}{a_year}."
        yield from _largest_cause(words, row, "unavailability", "downtime")
        if words.output and "shortfall_rate" in found:
            yield from _output(words, row, demand)
            yield from _largest_cause(words, row, "shortfall_rate", "lost output")
        yield from waiting.sentences(words, row)


def _output(words: Wording, row: dict[str, Any], demand: float) -> Iterator[str]:
    """Output has no named unit, so the loss is set beside the demand, which the user wrote in that unit."""
    found = row["metrics"]
    if not found["shortfall_rate"]:
        yield "The demand is always met." if found["production_availability"] else "The plant delivers nothing."
        return
    yield (
        f"{words.label('production_availability').capitalize()} is {words.figure(row, 'production_availability')}: "
        f"output falls short for {percent(found['shortfall_probability'])} of the time."
    )
    period, length = words.period
    lost = rough(length * found["shortfall_rate"], length * row["errors"].get("shortfall_rate", 0.0))
    wanted = f"{amount(demand * length)} units of output {period}"
    if length != 1:
        wanted = f"{amount(demand)} per {words.unit}, or {wanted}"
    yield f"The demand is {wanted}, of which {lost} are lost."


def _largest_cause(words: Wording, row: dict[str, Any], metric: str, subject: str) -> Iterator[str]:
    causes = [item for item in row.get("breakdown", []) if (item["part"], item["cause"]) != UNKNOWN]
    if len(causes) < 2:
        return
    worst = max(causes, key=lambda item: item.get(metric, 0.0))
    if worst.get(metric):
        share = percent(worst[metric] / sum(item[metric] for item in row["breakdown"]))
        cause = ", ".join(filter(None, [worst.get("mode"), waiting.cause_words(worst["cause"])]))
        yield f"The largest cause of {words.long_run(subject)} is {worst['part']} ({cause}), with {share} of it."
