"""Gathers a file's mistakes: each once, in the order of the file, and only so many."""

from dataclasses import replace

from ..errors import InputError, Mistake, where_written
from . import limits


def distinct(mistakes: list[Mistake]) -> list[Mistake]:
    """A fault in something that is used many times, through an alias or a parameter, is one mistake."""
    found: dict[object, Mistake] = {}
    for it in mistakes:
        spot: int | str | None = it.column
        if spot is None:
            spot = where_written(it.place)
        found.setdefault((it.file, it.line, spot, it.message), it)
    return list(found.values())


def refusal(mistakes: list[Mistake], file: str) -> InputError:
    """Those in `file` come first."""
    found = sorted(distinct(mistakes), key=lambda mistake: (mistake.file != file, mistake.line or 0))
    if len(found) > limits.MISTAKES:
        last = replace(found[0], line=None, place="", message=f"stopped at the limit of {limits.MISTAKES} mistakes.")
        found[limits.MISTAKES :] = [last]
    return InputError(*found)


def note(mistakes: list[Mistake], *more: Mistake) -> None:
    """Adds mistakes, and gives up once there are too many."""
    for mistake in more:
        mistakes.append(mistake)
        if len(mistakes) % limits.MISTAKES == 1 and (
            len(distinct(mistakes)) > limits.MISTAKES or len(mistakes) > 50 * limits.MISTAKES
        ):
            raise refusal(mistakes, mistake.file)
