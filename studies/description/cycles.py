"""Cycles in words, and what is doubtful about them."""

from collections.abc import Callable, Iterator
from pathlib import PurePath

from ...models.cycles import Steps
from ..reading.binding import Binding
from ..reading.cycles import Origin
from ..wording import Wording
from .cautions import Caution

_MOST_TOLD = 8
#: The steps in which records are usually kept, in hours.
_USUAL_STEPS = {"days": 24.0, "hours": 1.0, "half hours": 0.5, "quarter hours": 0.25}


def cycle_words(steps: Steps, origin: Origin | None, words: Wording, tell: Callable[[float], str]) -> str:
    """What follows the mean of a cycle. `tell` gives one value."""
    values = steps.values.tolist()
    told = f"{len(values):,} steps from {tell(min(values))} to {tell(max(values))}"
    if len(values) <= _MOST_TOLD:
        told = ", ".join(map(tell, values))
    text = f"{told}, each for {words.interval(steps.step)}, repeating every {words.interval(steps.period)}"
    if origin:
        text += f'; from "{origin.column.title}" in {PurePath(origin.column.file).name}'
    if origin and origin.converted:
        text += f", read as per {origin.per}"
    return f" on average ({text})"


def cycle_cautions(binding: Binding) -> list[Caution]:
    return list(dict.fromkeys(_cautions(binding)))


def _cautions(binding: Binding) -> Iterator[Caution]:
    for column, per, converted in binding.reader.origins.values():
        yield from ((code, message) for code, message in column.warnings)
        if per and not converted:
            yield (
                "unit_in_header",
                f'The header "{column.title}" says per {per}, yet its numbers are taken as they stand.',
            )
    if hours := binding.parameters.hours_per_unit:
        for cycle in binding.model.cycles:
            yield from _odd_count(len(cycle.fixed), hours * binding.value(cycle.period))


def _odd_count(count: int, hours: float) -> Iterator[Caution]:
    """Such as the 8,784 hours of a leap year, for a period of 1 y."""
    for name, step in _USUAL_STEPS.items():
        usual = hours / step
        if 1e-6 < abs(count - usual) <= 0.01 * usual:
            mend = "Check for rows that are missing or doubled"
            if count * step == 366 * 24:
                mend = "If they are of a leap year, leave out 29 February"
            message = (
                f"A cycle has {count:,} values, but its period has {usual:,.10g} {name}. They are spread evenly over "
                f"it, and so slip against the clock. {mend}, or write period: {count * step:.10g} h."
            )
            yield "cycle_steps", message
