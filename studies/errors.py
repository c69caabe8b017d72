"""What a user is told when the input is wrong or a run cannot finish."""

from bisect import bisect
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

#: In a mistake's place, between where a value is written and where it is used.
USED_AT = " (used at "


@dataclass(frozen=True)
class Mistake:
    """One fault in a user's file: where it is, and what to do about it."""

    file: str
    line: int | None
    place: str
    message: str
    column: int | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        where = self.file if self.line is None else f"{self.file}:{self.line}"
        return ": ".join(part for part in (where, self.place, self.message) if part)


class InputError(ValueError):
    """The input is wrong. `mistakes` holds every fault found, and `result` the `Result` so far, or None."""

    result: Any = None

    def __init__(self, *mistakes: Mistake) -> None:
        super().__init__(*mistakes)
        self.mistakes = tuple(dict.fromkeys(mistakes))

    def __str__(self) -> str:
        return "\n".join(map(str, self.mistakes))


class RunError(RuntimeError):
    """The input is valid, but the work could not be finished. `result` holds the `Result` so far, or None."""

    result: Any = None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with a sentence on the best policy so far and the studies already finished."""

    def __init__(self, best: str, result: Any = None) -> None:
        super().__init__(best)
        self.best, self.result = best, result


def nearest(word: object, known: Iterable[str]) -> str | None:
    """The known word that this one is likely a slip for."""
    by_folded = {name.casefold(): name for name in known}
    folded = str(word).casefold()[:100]
    names = sorted(by_folded)
    at = bisect(names, folded)  # comparing is slow, so of thousands only the neighbours in the alphabet are tried
    near = get_close_matches(folded, names[max(0, at - 50) : at + 50], n=1)
    return by_folded[near[0]] if near else None


def suggest(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them."""
    names = list(dict.fromkeys(known))
    if (near := nearest(word, names)) is not None:
        return f'Did you mean "{near}"?'
    if not names:
        return "None is defined."
    return f"Choose from: {', '.join(names[:20])}{', …' if len(names) > 20 else ''}."


def where_written(place: str) -> str:
    return place.partition(USED_AT)[0]
