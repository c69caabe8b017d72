"""`kind: compare`: named policies, ranked and set against the first."""

import numpy as np

from ..analysis import period
from ..analysis.difference_words import in_words
from ..analysis.differences import add_spreads, difference, is_clear, saving
from ..analysis.findings import Findings
from ..analysis.ranking import compared, scores_of, solve_until_ranked, telling_pairs, usual_measure
from ..analysis.uncertainty import spread_over_draws
from ..evaluation.points import Points
from ..phrases import listed_in_full, percent


def run(findings: Findings) -> None:
    study, words = findings.study, findings.evaluator.wording
    names = list(study.policies)
    policies = [Points(settings=settings) for settings in study.policies.values()]
    findings.evaluator.progress.expect(len(policies))
    solve_until_ranked(findings, policies)
    add_spreads(findings, findings.rows, policies)
    rows = findings.rows
    by = study.metric or usual_measure(findings)
    measure, sign = compared(by)
    scores = scores_of(rows, by)
    order = np.argsort(scores, kind="stable").tolist()
    changes = [difference(rows, index, 0) for index in range(len(names))]
    for index, change in enumerate(changes):
        rows.note(index, rank=int((scores < scores[index]).sum()) + 1, difference=change, saving=saving(words, change))
    varied = list(dict.fromkeys(name for settings in study.policies.values() for name in settings))
    findings.details |= {"by": by, "best": names[order[0]], "varied": varied}
    findings.summary.append(
        f"By {words.label(by)}, the best policy is {names[order[0]]}: {words.metric(rows.row(order[0]), by)}."
    )
    for index in [index for index in order if index][:6]:
        findings.summary.append(f"Against {names[0]}, {names[index]} {in_words(words, changes[index], by)}.")
    _value_for_money(findings, names)
    findings.summary += period.luck(words, rows.row(order[0]), f"with {names[order[0]]}, ", told=(by,))
    if "stopped_early" in findings.details:
        findings.summary.append(
            "The simulation stopped once the ranking was settled, so some figures are rougher than the precision "
            "asked for. An evaluate study sharpens them."
        )
    close = [pair for pair in telling_pairs(order) if not is_clear(difference(rows, pair[1], pair[0]), measure)]
    _warn_of_ties(findings, close, by)
    _chances(findings, policies, measure, sign)


def _warn_of_ties(findings: Findings, pairs: list[tuple[int, int]], by: str) -> None:
    """Pairs that share a policy make one group, so that each policy is named once."""
    names = list(findings.study.policies)
    groups: list[set[int]] = []
    for pair in pairs:
        linked = [group for group in groups if group & set(pair)]
        groups = [group for group in groups if group not in linked] + [set(pair).union(*linked)]
    clauses = []
    for group in sorted(map(sorted, groups)):
        verb = "cannot be told apart" if len(group) == 2 else "cannot all be told apart"
        clauses.append(f"{listed_in_full(names[index] for index in group)} {verb}")
    if clauses:
        message = f"{', and '.join(clauses)} in {findings.evaluator.wording.label(by)} at this precision."
        findings.warn("indistinguishable", f"{message} If it matters, ask for a smaller precision.")


def _value_for_money(findings: Findings, names: list[str]) -> None:
    prices = {}
    for index, name in enumerate(names):
        note = findings.rows.solved.notes[index]
        price = note["difference"]["metrics"].get("price", 0)
        hours = note["saving"].get("downtime_hours_per_year", 0)
        if price > 0 and hours > 0:
            prices[name] = note["saving"]["price_per_hour_saved"] = price / hours
    if len(prices) > 1:
        best = min(prices, key=prices.__getitem__)
        findings.summary.append(
            f"Money buys the most availability with {best}: "
            f"{findings.evaluator.wording.money(prices[best], digits=3)} for each hour of downtime saved a year."
        )


def _chances(findings: Findings, policies: list[Points], measure: str, sign: int) -> None:
    drawn = spread_over_draws(findings, policies, list(range(len(policies))), measure)
    if drawn is None:
        return
    scores = sign * drawn[:, ~np.isnan(drawn).any(axis=0)]
    wins = scores == scores.min(axis=0)
    chances = (wins / wins.sum(axis=0)).mean(axis=1) if scores.size else np.empty(0)
    for index, share in enumerate(chances.tolist()):
        findings.rows.note(index, chance_best=share)
    names = list(findings.study.policies)
    likely = [f"{names[i]} {percent(chances[i])}" for i in np.argsort(-chances, kind="stable")[:5] if chances[i]]
    findings.summary += (
        [f"Given the uncertain data, the chance of being best is: {', '.join(likely)}."] if likely else []
    )
