"""Whether a rule is worth having, in the same words for either kind of knowledge."""

from typing import NamedTuple

from ..analysis.findings import Findings
from ..analysis.uncertainty import draws
from ..phrases import percent

#: A smaller share of the objective is not worth a change of policy.
SLIGHT = 0.01


class Gain(NamedTuple):
    """How much lower the rule's objective is than today's, the 95% `doubt` about that, and today's own `size`."""

    amount: float
    doubt: float
    size: float

    @property
    def is_worth_having(self) -> bool:
        return self.amount > max(self.doubt, SLIGHT * self.size)

    @property
    def is_a_loss(self) -> bool:
        return self.amount < -self.doubt


def verdict(gain: Gain, objective: str, most: float, *, is_best: bool) -> str:
    """`most` is what any rule could gain. Unless the rule `is_best`, it is only the best that was found."""
    if gain.is_worth_having:
        return f"The rule is worth having: it lowers the {objective} by {percent(gain.amount / gain.size)}"
    if gain.is_a_loss and is_best:
        return "Keep today's policy: it does better than any rule with these options"
    if gain.is_a_loss:
        return "Keep today's policy: it does better than the best rule found"
    if most <= SLIGHT * gain.size:
        share = "1%" if is_best else "about 1%"  # with partial knowledge, today's cost is always simulated
        return f"A cleverer rule is not worth having: today's policy is within {share} of the best {objective}"
    if gain.amount > gain.doubt:
        subject = "The gain" if is_best else "The gain found"
        return f"{subject} is small: about {percent(gain.amount / gain.size)} of the {objective}"
    return "The rule and today's policy cannot be told apart at this precision"


def tell_verdict(findings: Findings, words: str) -> None:
    findings.details["verdict"] = words
    findings.summary.append(f"{words}.")


def tell_of_central_values(findings: Findings) -> None:
    if draws(findings.evaluator, 1):
        findings.summary.append("The rule and its figures are for the central values of the uncertain data.")
