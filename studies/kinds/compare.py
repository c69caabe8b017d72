"""`kind: compare`: named policies, ranked and set against the first."""

from itertools import pairwise

import numpy as np

from ...models.metrics import LIFE_CYCLE
from ..running.points import Points
from ..wording import CHANCES, amount, label, percent
from .answers import Answer, NoAnswer, first_failure
from .differences import difference, in_words, is_clear, saving, side_by_side
from .uncertainty import spread_over_draws

_MORE_IS_BETTER = (*CHANCES, "mean_up_time", "mttf")


def run(answer: Answer) -> None:
    study, words = answer.study, answer.evaluator.wording
    names, policies = list(study.policies), [Points(settings=settings) for settings in study.policies.values()]
    answer.evaluator.progress.expect(len(policies))
    rows = answer.rows = side_by_side(answer, policies)
    for index, name in enumerate(names):
        rows.note(index, name=name)
    for index, name in enumerate(names):
        if failure := first_failure(rows.take([index])):
            raise NoAnswer(f'policy "{name}": {failure}', failure.input)
    by = study.metric or _usual_measure(answer)
    measure = "unavailability" if by == "availability" else by
    sign = -1 if measure in _MORE_IS_BETTER else 1
    scores = np.nan_to_num(sign * rows.solved.metric(measure), nan=np.inf, posinf=np.inf, neginf=-np.inf)
    order = np.argsort(scores, kind="stable").tolist()
    changes = [difference(rows, index, 0) for index in range(len(names))]
    for index, change in enumerate(changes):
        rows.note(index, rank=int((scores < scores[index]).sum()) + 1, difference=change, saving=saving(words, change))
    varied = list(dict.fromkeys(name for settings in study.policies.values() for name in settings))
    answer.details |= {"by": by, "best": names[order[0]], "varied": varied}
    answer.summary.append(
        f"By {label(by)}, the best policy is {names[order[0]]}: {words.metric(rows.row(order[0]), by)}."
    )
    for index in [index for index in order if index][:6]:
        answer.summary.append(f"Against {names[0]}, {names[index]} {in_words(words, changes[index], by)}.")
    _value_for_money(answer, names)
    for first, second in dict.fromkeys(
        tuple(sorted(pair)) for pair in [*pairwise(order), *((0, i) for i in order if i)]
    ):
        if not is_clear(difference(rows, second, first), measure):
            message = f"{names[first]} and {names[second]} cannot be told apart in {label(by)} at this precision."
            answer.warn("indistinguishable", f"{message} If it matters, ask for a smaller precision.")
    _chances(answer, policies, measure, sign)


def _usual_measure(answer: Answer) -> str:
    """Money if it tells the whole story, which it does not when downtime is free."""
    solved, binding = answer.rows.solved, answer.evaluator.bind()
    if not solved.metric("availability").any() and binding.horizon:
        return "mean_availability"
    if not solved.metric("cost_rate").any() or (
        solved.metric("unavailability").any() and not binding.model.downtime_cost
    ):
        return "unavailability"
    return LIFE_CYCLE if LIFE_CYCLE in solved.metrics else "cost_rate"


def _value_for_money(answer: Answer, names: list[str]) -> None:
    prices = {}
    for index, name in enumerate(names):
        note = answer.rows.solved.notes[index]
        price, hours = note["difference"]["metrics"].get("price", 0), note["saving"].get("downtime_hours_per_year", 0)
        if price > 0 and hours > 0:
            prices[name] = note["saving"]["price_per_hour_saved"] = price / hours
    if len(prices) > 1:
        best = min(prices, key=prices.__getitem__)
        answer.summary.append(
            f"Money buys the most availability with {best}: "
            f"{amount(prices[best], 3)} for each hour of downtime saved a year."
        )


def _chances(answer: Answer, policies: list[Points], measure: str, sign: int) -> None:
    drawn = spread_over_draws(answer, policies, list(range(len(policies))), measure)
    if drawn is None:
        return
    scores = sign * drawn[:, ~np.isnan(drawn).any(axis=0)]
    wins = scores == scores.min(axis=0)
    chances = (wins / wins.sum(axis=0)).mean(axis=1) if scores.size else np.empty(0)
    for index, share in enumerate(chances.tolist()):
        answer.rows.note(index, chance_best=share)
    names = list(answer.study.policies)
    likely = [f"{names[i]} {percent(chances[i])}" for i in np.argsort(-chances, kind="stable")[:5] if chances[i]]
    answer.summary += [f"Given the uncertain data, the chance of being best is: {', '.join(likely)}."] if likely else []
