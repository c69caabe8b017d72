"""`kind: fit`: the distributions fitted under `data`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..analysis.findings import Findings
from ..phrases import amount, basis_words, listed, listed_in_full

if TYPE_CHECKING:
    from ...models.fitting import Fit


def _of_ratings(name: str, fit: "Fit", unit: str) -> Iterator[str]:
    assert fit.table
    yield f"{name}: ratings with a step of {amount(fit.table['step'])} {unit}, from {basis_words(fit.counts)}."
    rows: dict[str, list[str]] = {}
    for (first, second), (key, chance) in zip(fit.table["moves"], fit.parameters.items(), strict=True):
        if chance:
            low, high = (amount(end, 2) for end in fit.intervals[key])
            rows.setdefault(first, []).append(f"to {second} with the chance {amount(chance, 3)} ({low} to {high})")
    for first, moves in rows.items():
        yield f"In one step, {first} moves {listed_in_full(moves)}."


def run(findings: Findings) -> None:
    fits = {name: fit for name, fit in findings.evaluator.source.fits.items() if fit}
    findings.show_fits(list(fits))
    findings.summary += dict.fromkeys(
        message for fit in fits.values() for code, message in fit.warnings if code == "unmatched_filter"
    )
    for name, fit in fits.items():
        if fit.table:
            findings.summary += _of_ratings(name, fit, findings.evaluator.source.unit)
            continue
        values = (
            f"{key} {amount(value)} (95% interval {' to '.join(amount(end, 3) for end in fit.intervals[key])})"
            for key, value in fit.parameters.items()
        )
        findings.summary.append(f"{name}: {fit.distribution} with {listed(values)}, from {basis_words(fit.counts)}.")
        if fit.wear:
            rate = f"{amount(fit.wear['mean_rate'])} per {findings.evaluator.source.unit}"
            findings.summary.append(f"{name}: on average the level is {fit.wear['direction']} by {rate}.")
        if fit.observed:
            counted = (f"{key.replace('_', ' ')} {amount(value, 5)}" for key, value in fit.observed.items())
            findings.summary.append(f"{name}: by plain counting, the log has {listed(counted)}.")
    findings.summary += dict.fromkeys(note for fit in fits.values() for note in fit.notes)
