"""How far a run has come."""

from collections.abc import Callable

from ..evaluation.evaluator import Progress

#: Is told the study's name, its evaluations so far, and about how many it will need; that is 0 while unknown.
Watcher = Callable[[str, int, int], object]


class Counter(Progress):
    def __init__(self, watcher: Watcher | None) -> None:
        self._watcher = watcher
        self._study = ""
        self._done = 0
        self._total = 0

    def begin(self, study: str) -> None:
        self._study = study
        self._done = 0
        self._total = 0
        self.advance(0)

    def expect(self, candidates: int) -> None:
        self._total = self._done + candidates

    def advance(self, candidates: int) -> None:
        self._done += candidates
        if self._watcher:
            self._watcher(self._study, self._done, self._total)


def evaluations_done(done: int, total: int) -> str:
    """The total is an estimate, which the count may pass."""
    if total > done:
        return f"{done:,} of about {total:,} evaluations"
    return f"{done:,} evaluations"
