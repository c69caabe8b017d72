"""`kind: fit`: the distributions fitted under `data`."""

from ..wording import amount, listed
from .answers import Answer


def run(answer: Answer) -> None:
    fits = {name: fit for name, fit in answer.evaluator.source.fits.items() if fit}
    answer.show_fits(list(fits))
    for name, fit in fits.items():
        values = (
            f"{key} {amount(value)} (95% interval {' to '.join(amount(end, 3) for end in fit.intervals[key])})"
            for key, value in fit.parameters.items()
        )
        counts = f"{fit.counts['failures']:,} ended and {fit.counts['censored']:,} censored"
        answer.summary.append(f"{name}: {fit.distribution} with {listed(values)}, from {counts}.")
    answer.summary += dict.fromkeys(note for fit in fits.values() for note in fit.notes)
