"""Says how far each variable may move from the optimum for 1% of the objective."""

from collections.abc import Collection, Mapping

from ...optim.profiles import Profile
from ..phrases import amount, listed
from ..search.scoring import Scorer
from ..wording import FEW_VARIABLES


def tell_near_ranges(scorer: Scorer, profiles: Mapping[str, Profile], idle: Collection[str]) -> None:
    """With many variables, the table of changes has them. Those that are `idle` keep today's values."""
    vary = scorer.goal.vary
    ordered = {name: it for name, it in profiles.items() if not vary[name].options and not it.no_effect}
    ranges = {name: it.near for name, it in ordered.items() if it.near and name not in idle}
    if len(vary) <= FEW_VARIABLES:
        _tell_known(scorer, {name: ends for name, ends in ranges.items() if amount(ends[0], 3) != amount(ends[1], 3)})
    unknown = [name for name, profile in ordered.items() if profile.near is None]
    if not profiles:
        unknown = list(vary)
    if unknown and scorer.pace.noisy:
        _tell_unknown(scorer, unknown)


def _tell_known(scorer: Scorer, ranges: Mapping[str, tuple[float, float]]) -> None:
    if not ranges:
        return
    words = scorer.evaluator.wording
    share, digits = "1%", 4
    if scorer.pace.noisy:
        share, digits = "about 1%", 3
    spans = listed(f"{words.name(name)} from {words.span(f'${name}', *ends, digits)}" for name, ends in ranges.items())
    if len(scorer.goal.vary) > 1:
        spans += ", each with the others held"
    scorer.findings.summary.append(f"The {scorer.subject} stays within {share} of the best for {spans}.")


def _tell_unknown(scorer: Scorer, names: list[str]) -> None:
    which = listed(map(scorer.evaluator.wording.name, names))
    if len(names) > FEW_VARIABLES:
        which = f"{len(names)} of the variables"
    scorer.findings.summary.append(
        f"The range within 1% is unknown for {which}: the simulation is too rough to show it. "
        "Ask for a smaller precision, or raise max_events."
    )
