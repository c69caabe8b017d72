"""A plan in sentences and warnings."""

from collections import Counter
from typing import Any

from ..analysis.findings import Findings
from ..phrases import RANGE_ENDS, capital, counted, listed, percent
from ..wording import DROP, RUN_TO_FAILURE, Wording
from .lines import CHANGE, KEEP, LENGTHEN, OFF, SHORTEN, START, Line

#: The basis of a plan whose rows were optimised one by one.
EXACT = "exact"
_NAMED = 4
#: The lines whose share of the saving is told, in a plan of at least twice as many.
_LEADERS = 10
_ADVICE = {
    SHORTEN: "shorten the interval of {}",
    LENGTHEN: "lengthen that of {}",
    START: "start {}",
    CHANGE: "change {}",
    KEEP: "keep {} as today",
}


def called(line: Line) -> str:
    """Its tag and mode, or for a variable of the whole plant its task."""
    if line["mode"]:
        return f"{line['tag']} ({line['mode']})"
    return str(line["tag"] or line["task"])


def named(lines: list[Line]) -> str:
    return listed(dict.fromkeys(map(called, lines)), _NAMED)


def tell_plan(findings: Findings, lines: list[Line], key: str, dropped: float) -> None:
    """`key` is that of the saving that ranks the lines, and `dropped` the cost rate of work that does not pay."""
    counts = Counter(line["advice"] for line in lines)
    steps = [text.format(f"{counts[advice]:,}") for advice, text in _ADVICE.items() if counts[advice]]
    if steps:
        steps[0] = steps[0].replace("that of", "the interval of")
        findings.summary.append(f"Of {counted(len(lines), 'task')}, {listed(steps)}.")
    savings: list[float] = [max(line.get(key) or 0.0, 0.0) for line in lines]
    if len(lines) >= 2 * _LEADERS and any(savings):
        share = percent(sum(savings[:_LEADERS]) / sum(savings))
        findings.summary.append(f"The first {_LEADERS} of the plan bring {share} of the saving.")
    _tell_unpaid(findings, lines, dropped)
    if overdue := [line for line in lines if line["overdue"]]:
        verb = "is" if len(overdue) == 1 else "are"
        findings.summary.append(f"By this plan, {counted(len(overdue), 'task')} {verb} overdue: {named(overdue)}.")
    for side, end in RANGE_ENDS.items():
        if at_end := [line for line in lines if line["at_bound"] == side]:
            message = (
                f"The best value is at the {end} of its range for {named(at_end)}, and a better one may lie beyond."
            )
            findings.warn("at_bound", f"{message} Widen the range if you can.")


def _tell_unpaid(findings: Findings, lines: list[Line], dropped: float) -> None:
    words = findings.evaluator.wording
    if failing := [line for line in lines if line["advice"] == RUN_TO_FAILURE]:
        advice = f"planned work does not pay for {named(failing)}: run to failure."
        if any(line["best"] in OFF for line in failing):
            advice = f"at the values listed, {advice}"
        findings.summary.append(capital(advice))
    if spare := [line for line in lines if line["advice"] == DROP]:
        findings.summary.append(f"Beside the other work on {named(spare)}, a task does not pay: drop it.")
    period, length = words.period
    if dropped > 1e-4 * findings.rows.solved.metric("cost_rate")[0]:
        findings.summary.append(
            "The plant's figures keep that work, at the top of its range. Leaving it out saves about "
            f"{words.money(dropped * length, digits=3)} more {period}."
        )
    elif findings.details["planning"]["basis"] != EXACT and any(line["best"] not in OFF for line in failing + spare):
        findings.summary.append("The plant's figures and the savings keep that work, at the best value in its range.")


def tell_standard(findings: Findings, record: dict[str, Any], names: list[str], metric: str) -> None:
    """`record` is the study's `standard`, and `metric` that by which the plan is judged."""
    words = findings.evaluator.wording
    sentence = f"on the standard intervals ({', '.join(names)}), the plan {_step(words, record['difference'], metric)}"
    sentence += " the best"
    if "against_today" in record:
        sentence += f", and {_step(words, record['against_today'], metric)} today's"
    if words.end:
        sentence += ", in the long run"
    findings.summary.append(f"{capital(sentence)}.")


def _step(words: Wording, change: dict[str, Any], metric: str) -> str:
    """Such as "costs 1,200 a year more than"."""
    step, error = change["metrics"].get(metric, 0.0), change["errors"].get(metric, 0.0)
    (period, length), way = words.period, "less than" if step < 0 else "more than"
    if not step:
        return "does as well as"
    if metric == "cost_rate":
        return f"costs {words.money(abs(step) * length, error * length, 3)} {period} {way}"
    if metric == "shortfall_rate":
        return f"loses {words.number(metric, abs(step) * length, error * length, 3)} units of output {period} {way}"
    return f"is down {words.number('total_downtime', abs(step) * length, error * length, 3)} {period} {way}"
