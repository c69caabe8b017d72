"""`kind: policy` with `knowledge: full`: the best rule, beside today's policy, as a table and in short."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from ...models.decisions.task import Task
from ...models.errors import ModelError, NotExact
from ...models.metrics import LIFE_CYCLE
from ...models.plant import Plant
from .. import limits
from ..analysis.findings import Findings, NoAnswer
from ..analysis.verify import check_rows
from ..evaluation.points import Points
from ..phrases import gap_in_words, listed, percent
from ..results.rows import Rows
from ..results.tabulating import rule_line
from .columns import ColumnWords
from .families import families_of
from .listing import listing
from .maps import maps
from .sentences import lines_of, notes_of, sentences_of
from .shortening import short_form
from .today import against_today, todays_row
from .verdict import SLIGHT, tell_of_central_values

if TYPE_CHECKING:
    from ...models.decisions.optimum import Best

#: The short form may lose `SLIGHT` of the objective, or this share of the saving if that is less, down to the least.
_OF_SAVING, _LEAST = 0.1, 0.001
_EXACT = 1e-7


def run(findings: Findings) -> None:
    task = findings.study.task
    assert task
    best = _solved(findings, task)
    today = todays_row(findings)
    findings.rows = Rows(today.parameters, best.solved)
    findings.rows.note(0, name="best rule")
    findings.verify = partial(check_rows, findings, lambda _, asked: Rows({}, best.simulate(asked)), best.grid_error)
    _tell_optimum(findings, task, best)
    gain = against_today(findings, task, today, best.grid_error)
    words = ColumnWords(findings.evaluator.wording, task.review, in_cycle=task.minimize != LIFE_CYCLE)
    _shorten(findings, best, words, gain)
    _tabulate(findings, task, best, words)
    _caution(findings, task)


def _plant(findings: Findings) -> Plant:
    plant = findings.evaluator.bind().model.form
    assert isinstance(plant, Plant)
    return plant


def _ticker(findings: Findings, seconds: float | None = None) -> Callable[[], None]:
    end = time.monotonic() + (seconds or math.inf)

    def tick() -> None:
        findings.evaluator.progress.advance(1)
        if time.monotonic() > end:
            raise NoAnswer('the best rule was not found within "time_limit". Raise it, or remove it.')

    return tick


def _solved(findings: Findings, task: Task) -> "Best":
    from ...models.decisions.best import best_rule

    binding, numbers = findings.evaluator.numbers_at(Points())
    tick = _ticker(findings, findings.study.time_limit)
    try:
        return best_rule(binding.model, numbers, task, tick, findings.study.request.year)
    except (NotExact, ModelError) as refusal:
        raise NoAnswer(f"no best rule can be found, because {str(refusal).rstrip('.')}.", input=True) from None


def _tell_optimum(findings: Findings, task: Task, best: "Best") -> None:
    words = findings.evaluator.wording
    gap = max(0.0, best.value - best.lower) / (abs(best.value) or 1.0)
    findings.details |= {"knowledge": "full", "minimize": task.minimize, "proven": best.proven, "states": best.states}
    findings.details |= {"bound": best.lower, "gap": gap, "grid_error": best.grid_error}
    if task.review:
        findings.details["review"] = task.review
    if best.proven:
        proof = "No rule with these options does better."
    elif best.grid_error:
        proof = (
            f"Ages or levels were put on a grid, so the figures may be off by {gap_in_words(best.grid_error, True)}."
        )
    else:
        least = words.quantity(task.minimize, best.lower)
        proof = f"No rule with these options gets below {least}, which is {percent(gap)} less."
    if best.grid_error > SLIGHT:
        findings.warn("coarse_grid", f"{proof} Run with --verify to see what the rule costs without the grid.")
    findings.details["proof"] = proof
    findings.summary.append(f"The best rule has {words.metric(findings.rows.row(0), task.minimize)}. {proof}")


def _shorten(findings: Findings, best: "Best", words: ColumnWords, gain: float) -> None:
    size = abs(best.value)
    allowed = max(min(SLIGHT * size, _OF_SAVING * gain or math.inf), _LEAST * size)
    form = short_form(best, families_of(best.table, _plant(findings)), allowed, _ticker(findings))
    if not math.isfinite(form.value):
        findings.warn("no_short_form", "No short form of the rule was found. Follow its table.")
        return
    loss = max(0.0, form.value - best.value)
    if loss <= _EXACT * size:
        loss = 0.0
    lines = lines_of(form, words)
    note = " ".join([*notes_of(form, words), _loss_in_words(findings, loss, size, gain)])
    findings.details["short_form"] = {"lines": lines, "value": form.value, "loss": loss, "note": note}
    when = f", at a review {words.words.every(words.review)}" if words.review else ""
    findings.summary += [f"The rule in short{when}:", *sentences_of(lines), note]
    if loss > max(SLIGHT * size, allowed):
        findings.warn("short_form_loses", "No short form comes within 1% of the best rule. Its table has all of it.")


def _loss_in_words(findings: Findings, loss: float, size: float, gain: float) -> str:
    if not loss:
        return "This short form does as well as the whole rule."
    words, aim = findings.evaluator.wording, findings.study.metric
    period, length = words.period
    if aim == "cost_rate":
        lost = f"costs {words.money(loss * length, digits=3)} more {period}"
    elif aim == "unavailability" and words.hours:
        lost = f"has {words.number('total_downtime', loss * length, digits=3)} more downtime {period}"
    elif aim == "shortfall_rate":
        lost = f"loses {words.number(aim, loss * length, digits=3)} units of output more {period}"
    else:
        lost = f"has {words.number(aim, loss, digits=3)} more {words.label(aim)}"
    text = f"This short form {lost} than the whole rule"
    if size:
        text += f" ({percent(loss / size)})"
    if gain > loss:
        return f"{text}, and keeps {math.floor(100 * (1 - loss / gain))}% of the saving."
    if gain:
        return f"{text}, which is more than the rule saves."
    return f"{text}."


def _tabulate(findings: Findings, task: Task, best: "Best", words: ColumnWords) -> None:
    plant = _plant(findings)
    period, length = words.words.period
    if task.minimize == LIFE_CYCLE:
        period, length = "in the life", 1.0
    whole = listing(best.table, words, length, queued=bool(plant.crews or plant.stores))
    findings.details |= {"rules": whole.lines(limits.RULE_LINES), "rule_lines": len(whole.visits), "visits_per": period}
    findings.details["rule_maps"] = maps(best.table, words)
    if len(whole.visits) > limits.RULE_LINES:
        findings.files["all_rules"] = rule_line(whole._asdict(), period)


def _caution(findings: Findings, task: Task) -> None:
    model = findings.evaluator.bind().model
    if kept := list(_still_in_force(_plant(findings), task)):
        findings.summary.append(f"Beside the rule, {listed(kept)} go on as today.")
    if model.cycles and not task.review:
        message = "A rule without reviews does not go by the place in a cycle, so it cannot wait for a cheap season."
        findings.warn("cycle_unseen", f'{message} Give the study a "review".')
    if findings.rows.row(0)["metrics"].get("availability") == 0:
        problem = "Under the best rule the plant stops for good, sooner or later."
        findings.warn("left_down", f"{problem} Check that downtime has a price, and that every unit can be mended.")
    tell_of_central_values(findings)


def _still_in_force(plant: Plant, task: Task) -> Iterator[str]:
    """The work on decided components that `decide` does not replace."""
    parts = [it for it in plant.components if not task.options.keys().isdisjoint(p.name for p in it.with_modes)]
    kinds = {
        "the opportunistic jobs": [it.name for it in parts if any(part.opportunistic for part in it.with_modes)],
        "the inspections": [it.name for it in parts if any(part.inspected for part in it.with_modes)],
        "the shutdown jobs": [it.name for it in parts if it.shutdown_work],
    }
    return (f"{what} of {listed(names)}" for what, names in kinds.items() if names)
