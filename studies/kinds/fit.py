"""`kind: fit`: the distributions fitted under `data`."""

from ..phrases import amount, listed
from .findings import Findings


def run(findings: Findings) -> None:
    fits = {name: fit for name, fit in findings.evaluator.source.fits.items() if fit}
    findings.show_fits(list(fits))
    findings.summary += dict.fromkeys(
        message for fit in fits.values() for code, message in fit.warnings if code == "unmatched_filter"
    )
    for name, fit in fits.items():
        values = (
            f"{key} {amount(value)} (95% interval {' to '.join(amount(end, 3) for end in fit.intervals[key])})"
            for key, value in fit.parameters.items()
        )
        counts = f"{fit.counts['failures']:,} ended and {fit.counts['censored']:,} censored"
        findings.summary.append(f"{name}: {fit.distribution} with {listed(values)}, from {counts}.")
        if fit.observed:
            counted = (f"{key.replace('_', ' ')} {amount(value, 5)}" for key, value in fit.observed.items())
            findings.summary.append(f"{name}: by plain counting, the log has {listed(counted)}.")
    findings.summary += dict.fromkeys(note for fit in fits.values() for note in fit.notes)
