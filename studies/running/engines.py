"""Where tasks are solved: in this process, or in worker processes. `cluster.py` has the third place."""

import multiprocessing
import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from ...models.numbers import Numbers, Slot
from ...models.plant import Model
from ...models.request import Request, Solved
from ...models.solve import solve
from ..errors import RunError


class Task(NamedTuple):
    model: Model
    numbers: Numbers
    request: Request
    horizon: Slot

    def packed(self) -> tuple[bytes, Numbers, Request, Slot]:
        """The arguments of `solve_packed`."""
        return _pack(self.model), self.numbers, replace(self.request, threads=1), self.horizon


# The solvers' caches go by a model's identity, so a worker must unpack each model only once.
_pack = lru_cache(maxsize=256)(pickle.dumps)
_unpack = lru_cache(maxsize=256)(pickle.loads)


def solve_packed(model: bytes, numbers: Numbers, request: Request, horizon: Slot) -> Solved:
    return solve(_unpack(model), numbers, request, horizon)


def in_order(
    tasks: Sequence[Task], submit: Callable[[Task], Any], wait: Callable[[Any], Solved], ahead: int
) -> Iterator[Solved]:
    """Results in the tasks' order, with no more than `ahead` under way."""
    pending: deque[Any] = deque()
    for task in tasks:
        pending.append(submit(task))
        if len(pending) >= ahead:
            yield wait(pending.popleft())
    while pending:
        yield wait(pending.popleft())


class Engine:
    """Solves in this process. Simulations use this many threads; zero is one for each core."""

    def __init__(self, threads: int = 0) -> None:
        self._threads = threads

    def solve(self, tasks: Sequence[Task]) -> Iterator[Solved]:
        for model, numbers, request, horizon in tasks:
            yield solve(model, numbers, replace(request, threads=self._threads), horizon)

    def close(self) -> None:
        pass


class Workers(Engine):
    """Processes of one thread each, started when a batch first has several tasks."""

    _pool: ProcessPoolExecutor | None = None

    def solve(self, tasks: Sequence[Task]) -> Iterator[Solved]:
        if len(tasks) < 2:
            yield from super().solve(tasks)
            return
        done = 0
        for _ in range(3):
            context = multiprocessing.get_context("spawn")
            pool = self._pool = self._pool or ProcessPoolExecutor(self._threads, context, initializer=_serve_parent)
            try:
                submit = lambda task: pool.submit(solve_packed, *task.packed())  # noqa: B023, E731
                for solved in in_order(tasks[done:], submit, lambda future: future.result(), 8 * self._threads):
                    done += 1
                    yield solved
                return
            except BrokenExecutor:
                self.close()
        raise RunError(
            "worker processes keep ending unexpectedly. They may lack memory, so try fewer workers; "
            'in a script, call run() under if __name__ == "__main__":'
        )

    def close(self) -> None:
        if pool := self._pool:
            processes, self._pool = list((pool._processes or {}).values()), None
            for process in processes:
                process.terminate()
            pool.shutdown(cancel_futures=True)


def _serve_parent() -> None:
    """Leaves Ctrl-C to the parent, and ends when it does, however it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def outlive_nobody() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=outlive_nobody, daemon=True).start()
