"""A rule beside today's policy: what it saves, whether it is worth having, and where the two are not alike."""

from collections.abc import Iterator
from dataclasses import replace

from ...models.components import Component
from ...models.decisions.task import Options, Task
from ...models.metrics import LIFE_CYCLE
from ...models.plant import Plant
from ...models.values import NONE, Choice
from ..analysis.difference_words import in_words
from ..analysis.differences import T_95, difference, saving
from ..analysis.doubts import simulation_warnings
from ..analysis.findings import Findings, first_failure
from ..evaluation.points import Points
from ..phrases import listed, percent
from ..results.rows import Rows
from .verdict import Gain, tell_verdict, verdict

#: Below this share, two exact figures are the same.
_ROUNDING = 1e-6


def todays_row(findings: Findings) -> Rows:
    return findings.evaluator.rows(Points(), replace(findings.study.request, detail=True))


def against_today(findings: Findings, task: Task, today: Rows, slack: float) -> float:
    """Tells the saving and the verdict, and gives the gain in the objective, or zero if that is not known.

    The rule's figures may be wrong by the share `slack`.
    """
    words, aim = findings.evaluator.wording, task.minimize
    today.note(0, name="today")
    row = today.row(0)
    if aim not in row["metrics"]:
        findings.warn("no_today", f"Today's policy could not be evaluated. {first_failure(today) or ''}".rstrip())
        return 0.0
    change = difference(Rows.chain([findings.rows, today]), 0, 1)
    findings.details |= {"today": row, "difference": change, "saving": saving(words, change)}
    if row["metrics"].get("availability") == 0 and aim != LIFE_CYCLE:
        findings.summary.append("With today's policy the plant stops for good, sooner or later.")
        return 0.0
    findings.summary.append(f"Against today's policy, it {in_words(words, change, aim)}.")
    if aim in row["errors"]:
        findings.summary.append("Today's figures are simulated; ± is one standard error.")
        for code, message in simulation_warnings(today.solved.notes, words, several=False, horizon=bool(words.end)):
            findings.warn(code, f"For today's policy: {message}")
    gain = -change["metrics"][aim]
    size = row["metrics"][aim]
    doubt = T_95 * row["errors"].get(aim, 0.0) + (slack + _ROUNDING) * size
    _judge(findings, task, Gain(gain, doubt, size))
    return max(float(gain), 0.0)


def _judge(findings: Findings, task: Task, gain: Gain) -> None:
    objective = findings.evaluator.wording.label(task.minimize)
    lacks_penalty = bool(task.penalty) and task.minimize in ("cost_rate", LIFE_CYCLE)
    advantage = _advantage(findings, task)
    if task.penalty:
        findings.summary.append("Today's cost lacks the penalty, since its policy has no reviews. The rule's has it.")
    if findings.rows.row(0)["metrics"].get("availability") == 0:
        tell_verdict(findings, "Check the model: the best rule lets the plant stop for good")
    elif lacks_penalty and gain.is_worth_having:
        least = percent(gain.amount / gain.size)
        tell_verdict(findings, f"The rule is worth having: it lowers the {objective} by at least {least}")
    elif lacks_penalty:
        tell_verdict(findings, "Whether the rule beats today's policy depends on the penalties that today's would pay")
    else:
        tell_verdict(findings, verdict(gain, objective, gain.amount + gain.doubt, is_best=True))
        if gain.is_a_loss:
            findings.warn("today_is_better", f"Today's policy is better than the best rule. {advantage}".rstrip())
    if advantage and (lacks_penalty or not gain.is_a_loss):
        findings.summary.append(f"{advantage} A rule that could do the same might be better still.")


def _advantage(findings: Findings, task: Task) -> str:
    """A sentence on what today's policy can do and the rule cannot, if there is any such thing."""
    plant = findings.evaluator.bind().model.form
    assert isinstance(plant, Plant)
    alike: dict[tuple[str, str], list[str]] = {}
    for part in plant.components_and_modes:
        if part.name in task.options:
            for words in _of_part(part, task.options[part.name], task):
                alike.setdefault(words, []).append(part.name)
    if not alike:
        return ""
    told = (f"{before} {listed(names)} {after}".rstrip() for (before, after), names in alike.items())
    return f"Unlike the rule, today's policy {listed(told)}."


def _of_part(part: Component, options: Options, task: Task) -> Iterator[tuple[str, str]]:
    """The words before the part's name, and those after it."""
    lacking: set[int] = set()
    if options.failed is not None:
        mends = _ordered(part.failure_choices)
        lacking |= mends - set(options.failed)
        if mends and task.review and not part.hidden:
            yield "mends", "without waiting for a review"
    if options.working is not None and part.planned:
        lacking |= _ordered([work.do for work in part.planned]) - set().union(*options.working)
        if not task.review:
            yield "times the planned work on", "by age or date"
    if lacking:
        yield f"uses {listed(part.repairs[place].name for place in sorted(lacking))} on", ""


def _ordered(choices: list[Choice]) -> set[int]:
    return {option.target for choice in choices for option in choice} - {NONE}
