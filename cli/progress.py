"""A progress bar on standard error; in a log, a line now and then."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..studies.evaluation.evaluator import Progress
from ..studies.running.counting import Counter, evaluations_done
from ..studies.terminal import printable

_SECONDS_BETWEEN_LINES = 10


class _Lines:
    def __init__(self) -> None:
        self._told = time.monotonic()

    def show(self, study: str, done: int, total: int) -> None:
        if time.monotonic() - self._told > _SECONDS_BETWEEN_LINES:
            self._told = time.monotonic()
            print(f"{printable(study)}: {evaluations_done(done, total)}", file=sys.stderr, flush=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield Counter(_Lines().show)
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
    )
    with progress.Progress(*columns, progress.TimeElapsedColumn(), console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)

        def show(study: str, done: int, total: int) -> None:
            bar.update(task, description=printable(study), completed=done, total=max(total, done + 1))

        yield Counter(show)
