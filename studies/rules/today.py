"""A rule beside today's policy: what it saves, whether it is worth having, and where the two are not alike."""

from collections.abc import Iterator
from dataclasses import replace

from ...models.components import Component
from ...models.decisions.task import Options, Task
from ...models.metrics import LIFE_CYCLE
from ...models.plant import Plant
from ...models.values import NONE, Choice
from ..analysis.differences import T_95, difference, in_words, saving
from ..analysis.doubts import simulation_warnings
from ..analysis.findings import Findings, first_failure
from ..evaluation.points import Points
from ..phrases import listed, percent
from ..results.rows import Rows

#: A smaller share of the objective is not worth a change of policy.
SLIGHT = 0.01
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
    _judge(findings, task, gain, doubt, size)
    return max(float(gain), 0.0)


def _judge(findings: Findings, task: Task, gain: float, doubt: float, size: float) -> None:
    name = findings.evaluator.wording.label(task.minimize)
    unpaid = bool(task.penalty) and task.minimize in ("cost_rate", LIFE_CYCLE)
    if task.penalty:
        findings.summary.append("Today's cost lacks the penalty, since its policy has no reviews. The rule's has it.")
    if findings.rows.row(0)["metrics"].get("availability") == 0:
        verdict = "Check the model: the best rule lets the plant stop for good"
    elif gain > doubt and gain > SLIGHT * size:
        verdict = f"The rule is worth having: it lowers the {name} by {'at least ' * unpaid}{percent(gain / size)}"
    elif unpaid:
        verdict = "Whether the rule beats today's policy depends on the penalties that today's would pay"
    elif gain < -doubt:
        verdict = "Keep today's policy: it does better than any rule with these options"
        findings.warn("today_is_better", _why_today_is_better(findings, task))
    elif gain + doubt <= SLIGHT * size:
        verdict = f"A cleverer rule is not worth having: today's policy is within 1% of the best {name}"
    elif gain > doubt:
        verdict = f"The gain is small: about {percent(gain / size)} of the {name}"
    else:
        verdict = "The rule and today's policy cannot be told apart at this precision"
    findings.details["verdict"] = verdict
    findings.summary.append(f"{verdict}.")
    if gain >= -doubt or unpaid:
        findings.summary += _advantages(findings, task, " A rule that could do the same might be better still.")


def _why_today_is_better(findings: Findings, task: Task) -> str:
    return " ".join(["Today's policy is better than the best rule.", *_advantages(findings, task, "")])


def _advantages(findings: Findings, task: Task, remark: str) -> list[str]:
    """A sentence on what today's policy can do and the rule cannot, if there is any such thing."""
    plant = findings.evaluator.bind().model.form
    assert isinstance(plant, Plant)
    alike: dict[str, list[str]] = {}
    for part in (part for part in plant.components_and_modes if part.name in task.options):
        for advantage in _of_part(part, task.options[part.name], task):
            alike.setdefault(advantage, []).append(part.name)
    told = [advantage.replace("\0", listed(names)) for advantage, names in alike.items()]
    return [f"Unlike the rule, today's policy {listed(told)}.{remark}"] if told else []


def _of_part(part: Component, options: Options, task: Task) -> Iterator[str]:
    """A NUL stands for the part's name."""
    lacking: set[int] = set()
    if options.failed is not None:
        mends = _ordered(part.failure_choices)
        lacking |= mends - set(options.failed)
        if mends and task.review and not part.hidden:
            yield "mends \0 without waiting for a review"
    if options.working is not None and part.planned:
        lacking |= _ordered([work.do for work in part.planned]) - set().union(*options.working)
        if not task.review:
            yield "times the planned work on \0 by age or date"
    if lacking:
        yield f"uses {listed(part.repairs[place].name for place in sorted(lacking))} on \0"


def _ordered(choices: list[Choice]) -> set[int]:
    return {option.target for choice in choices for option in choice} - {NONE}
