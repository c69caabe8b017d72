"""`kind: policy` with `knowledge: observed`: the best rule for plant that is seen only in part."""

import base64
import hashlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ...models import metrics, output
from ...models.errors import ModelError, NotExact
from ...models.numbers import Array
from ...models.observed import storing
from ...models.observed.beliefs import Chooser
from ...models.observed.best import Found, best_rule
from ...models.observed.building import build, unwaiting
from ...models.observed.effort import Arrays, Watch
from ...models.observed.measuring import batch_size, measure, sample_life, samples_of, standard_error
from ...models.observed.playing import ACCOUNTS, Played, play
from ...models.observed.rule import Rule
from ...models.plant import Plant
from ...models.request import Solved
from ..analysis.difference_words import in_words
from ..analysis.differences import T_95, difference, saving
from ..analysis.findings import Findings, NoAnswer
from ..analysis.verify import AGREEMENT
from ..evaluation.evaluator import Evaluator
from ..evaluation.points import Points
from ..phrases import JsonRow, amount, listed, percent
from ..results.rows import Rows
from .verdict import Gain, tell_of_central_values, tell_verdict, verdict

#: Of the sample life.
MOST_REVIEWS, MOST_UNITS = 100, 24
#: Figures that differ by a smaller share are the same.
_ALLOWANCE = 1e-4
_IS_EXACT = "is exact, and no rule with these options does better."


class _Journalled(Watch):
    """Keeps the checkpoints in the study's journal, and tells its progress."""

    def __init__(self, evaluator: Evaluator) -> None:
        request = evaluator.study.request
        super().__init__(request.seed, request.precision, evaluator.study.time_limit)
        self._journal, self._progress = evaluator.journal, evaluator.progress

    def expect(self, steps: int) -> None:
        self._progress.expect(steps)

    def advance(self, steps: int) -> None:
        self._progress.advance(steps)

    def kept(self, label: str, compute: Callable[[], Arrays]) -> Arrays:
        if not self._journal:
            return compute()
        key = hashlib.blake2b(f"rule {storing.FORMAT}: {label}".encode(), digest_size=16).digest()
        if (known := self._journal.get(key)) is not None:
            return storing.unpacked(base64.b64decode(known.notes[0]["arrays"]))
        arrays = compute()
        record = Solved.blank(1)
        record.notes[0] = {"arrays": base64.b64encode(storing.packed(arrays)).decode()}
        self._journal.put(key, record)
        return arrays


def run(findings: Findings) -> None:
    try:
        study = _Study(findings)
    except (NotExact, ModelError) as refusal:
        reason = str(refusal).rstrip(".")
        raise NoAnswer(f"no rule can be found with knowledge: observed, because {reason}.", input=True) from None
    study.answer()


class _Study:
    def __init__(self, findings: Findings) -> None:
        task = findings.study.task
        assert task
        assert task.review
        self.findings = findings
        self.words = findings.evaluator.wording
        self.aim = task.minimize
        self.review = task.review
        binding, numbers = findings.evaluator.numbers_at(Points())
        model = binding.model
        self.process, self.today = build(model, numbers, task)
        assert isinstance(model.form, Plant)
        self.unwaiting = unwaiting(model.form, task)
        self.demand = float(output.demand(model, numbers)[0]) if model.has_output else None
        self.price = 0.0
        if self.process.reviews:
            self.price = float(metrics.attributes(model, numbers).get("price", np.zeros(1))[0])
        self.watch = _Journalled(findings.evaluator)

    def answer(self) -> None:
        findings, process = self.findings, self.process
        found = best_rule(process.aimed_at(self.aim), self.watch)
        rule = Rule(found.chooser, self.review, process.reviews)
        findings.rule = storing.to_bytes(rule)
        rules: list[Chooser] = [found.chooser] if isinstance(self.today, str) else [found.chooser, self.today]
        played = measure(process, rules, self.aim, self.watch)
        rows = Rows.chain([self._row(own, name) for own, name in zip(played, ("best rule", "today"), strict=False)])
        findings.details |= {"knowledge": "observed", "minimize": self.aim, "review": self.review}
        findings.details |= {"solution": found.method, "proven": found.proven, "plants": len(played[0].spent)}
        findings.details |= {"first_orders": rule.advise().orders, "sample_life": self._sample_life(found)}
        if found.proven:
            self._make_exact(rows, self.price + found.promises)
        findings.rows = rows.take([0])
        self._tell_rule(found)
        self._tell_today(rows)
        del findings.rows.solved.notes[0]["samples"]
        self._caution()
        findings.verify = partial(self._verify, found)

    def _samples(self, played: Played) -> dict[str, Array]:
        return samples_of(self.process, played, self.price, self.demand)

    def _row(self, played: Played, name: str) -> Rows:
        samples = self._samples(played)
        solved = Solved.of(1, "simulation", {key: own.mean() for key, own in samples.items()})
        solved.errors = {key: np.array([standard_error(own)]) for key, own in samples.items()}
        spending = dict(zip(ACCOUNTS, played.costs.mean(axis=1).tolist(), strict=True))
        orders = {
            unit.name: dict(zip(unit.options[1:], counts[1:].tolist(), strict=True))
            for unit, counts in zip(self.process.units, played.orders, strict=True)
        }
        solved.notes[0] = {"name": name, "samples": samples, "spending": spending, "orders": orders}
        return Rows(self.findings.evaluator.parameters_at(Points()), solved)

    def _make_exact(self, rows: Rows, cost: float) -> None:
        """The cost of a proven rule is known, so its simulation is kept only as a check."""
        solved = rows.solved
        simulated = {"mean": solved.metrics[self.aim][0], "error": solved.errors[self.aim][0]}
        self.findings.details["simulated"] = simulated
        solved.metrics[self.aim][0], solved.errors[self.aim][0] = cost, 0.0
        solved.notes[0]["samples"][self.aim] = np.full(self.findings.details["plants"], cost)

    def _tell_rule(self, found: Found) -> None:
        findings = self.findings
        words = self.words
        row = self.findings.rows.row(0)
        cost = row["metrics"][self.aim]
        bound = self.price + found.bound
        gap = max(1 - bound / cost, 0.0) if cost else 0.0
        proof = f"No rule with these options gets below {words.quantity(self.aim, bound)}"
        if found.proven:
            proof = f"That figure {_IS_EXACT}"
        elif found.loose:
            proof += ", but that bound is loose: it takes the units a few at a time."
        elif cost - bound <= T_95 * row["errors"][self.aim]:
            proof += ", which is within the error of the simulation."
        else:
            proof += f", which is {percent(gap)} less."
        # The report gives the proof by itself, where no figure stands before it.
        alone = f"Its cost {_IS_EXACT}" if found.proven else proof
        findings.details |= {"bound": bound, "gap": gap, "proof": alone}
        findings.summary.append(f"The best rule found has {words.metric(row, self.aim)}. {proof}")
        if found.method == "separate":
            message = "The plant is too large for a joint solution, so the rule is built from each unit's own."
            findings.warn("separate_rule", f"{message} A better one may well exist.")

    def _tell_today(self, rows: Rows) -> None:
        findings, words = self.findings, self.words
        findings.details["verdict"] = "Follow this rule"
        if isinstance(self.today, str):
            findings.warn("no_today", f"Today's policy cannot be played at the reviews, because {self.today}.")
            return
        change = difference(rows, 0, 1)
        today = rows.row(1)
        findings.details |= {"today": today, "difference": change, "saving": saving(words, change)}
        findings.summary += [
            f"Against today's policy, it {in_words(words, change, self.aim)}.",
            "Today's policy is played on the rule's terms: the work that the rule decides waits for a review, and the "
            "same prices and penalty are paid.",
        ]
        self._judge(-change["metrics"][self.aim], change["errors"][self.aim], today["metrics"][self.aim])

    def _judge(self, saved: float, error: float, size: float) -> None:
        findings = self.findings
        gain = Gain(saved, T_95 * error + _ALLOWANCE * size, size)
        # A cost far below the bound shows work that the rule lacks, and not that today's policy is near the best.
        most = abs(size - findings.details["bound"])
        tell_verdict(findings, verdict(gain, self.words.label(self.aim), most, is_best=False))
        if gain.is_a_loss:
            message = "Today's policy is better than the best rule found."
            findings.warn("today_is_better", f'{message} See whether it does work that "decide" does not list.')

    def _caution(self) -> None:
        findings = self.findings
        if self.watch.stopped:
            findings.warn("time_limit", "The search stopped at its time limit, so another run may end elsewhere.")
        row = findings.rows.row(0)
        value, error = row["metrics"][self.aim], row["errors"][self.aim]
        is_rough = error > max(0.05, 2 * findings.study.request.precision) * value
        if is_rough or value < 0.9 * findings.details["bound"]:
            findings.warn(
                "rough_cost",
                f"The rule's {self.words.label(self.aim)} rests on events that were rare in the "
                f"{amount(findings.details['plants'])} plants simulated, so it may be off by more than its error says.",
            )
        if self.unwaiting:
            findings.summary.append(
                f'Failures of {listed(self.unwaiting)} are repaired at once, since "decide" lists no "failed". Neither '
                "the rule nor today's intervals take account of when that happened."
            )
        tell_of_central_values(findings)
        findings.summary.append("For what to do now, give the work and the findings so far to: availopt advise.")

    def _sample_life(self, found: Found) -> dict[str, Any]:
        life = sample_life(self.process, found.chooser, MOST_REVIEWS, self.watch.seed)
        units = {}
        for place, unit in enumerate(self.process.units[:MOST_UNITS]):
            units[unit.name] = {
                "conditions": unit.conditions,
                "condition": [unit.conditions[it] for it in life.condition[:, place]],
                "seen": [[*unit.conditions, ""][it] for it in life.seen[:, place]],
                "orders": [unit.options[it] for it in life.orders[:, place]],
                "chances": life.chances[place].round(4).tolist(),
            }
        return {"down": (life.down > 0).tolist(), "units": units}

    def _verify(self, found: Found) -> None:
        """Plays the stored rule on drawn states, which it does not see."""
        findings = self.findings
        process = self.process
        row = self.findings.rows.row(0)
        stored = storing.from_bytes(findings.rule).chooser
        plants = batch_size(process)
        batches = range(max(findings.details["plants"] // plants, 1))
        played = Played.chain([play(process, stored, plants, [self.watch.seed, 7, it], truly=True) for it in batches])
        other = self._row(played, "").row(0)
        faults = list(self._disagreements(row, other, found))
        findings.rows.note(0, verify={"agrees": not faults, "metrics": other["metrics"], "errors": other["errors"]})
        findings.details["verified"] = {"rows": 1, "agrees": not faults}
        for fault in faults:
            findings.warn("verify_failed", f"A second simulation gives {self.words.metric(other, self.aim)}, {fault}.")
        if not faults:
            findings.summary.append("A second simulation, which draws each unit's true stage, agrees with the result.")

    def _disagreements(self, row: JsonRow, other: JsonRow, found: Found) -> Iterator[str]:
        first, second = row["metrics"][self.aim], other["metrics"][self.aim]
        first_error, second_error = row["errors"][self.aim], other["errors"][self.aim]
        allowance = _ALLOWANCE * first
        if abs(first - second) > AGREEMENT * np.hypot(first_error, second_error) + allowance:
            yield "which is not the result"
        reach = AGREEMENT * second_error + allowance
        if second + reach < self.price + found.bound:
            yield "which is below the bound"
        if second - reach > self.price + found.promises:
            yield "which is more than the rule's plans were computed to cost"
