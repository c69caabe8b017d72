"""Where tasks are solved: in this process, or in worker processes. `cluster.py` has the third place."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from multiprocessing import resource_tracker
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple

from ...models.model import Model
from ...models.numbers import Numbers, Slot
from ...models.request import Request, Solved
from ...models.solve import solve
from ..errors import RunError

_MOST_ATTEMPTS = 3
#: The class of a pipe's end differs between systems.
_Pipe = Any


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


class Engine:
    """Solves in this process. Simulations use this many threads; zero is one for each core."""

    def __init__(self, threads: int = 0) -> None:
        self._threads = threads

    def solve(self, tasks: Sequence[Task]) -> Iterator[Solved]:
        """Results in the tasks' order. A lone task gains nothing by being sent away."""
        return self._spread(tasks) if len(tasks) > 1 else Engine._spread(self, tasks)

    def _spread(self, tasks: Sequence[Task]) -> Iterator[Solved]:
        for model, numbers, request, horizon in tasks:
            yield solve(model, numbers, replace(request, threads=self._threads), horizon)

    def close(self) -> None:
        pass


class Workers(Engine):
    """Processes of one thread each, started when first needed. One that dies is replaced, and its task done again.

    Each has a pipe of its own: the standard library's pool shares one, and hangs if a worker dies while writing to it.
    """

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._processes: dict[_Pipe, BaseProcess] = {}
        self._busy: dict[_Pipe, int] = {}

    def _spread(self, tasks: Sequence[Task]) -> Iterator[Solved]:
        self._dismiss(list(self._busy))  # still at a batch that was given up
        waiting = deque(range(len(tasks)))
        losses = Counter[int]()
        results: dict[int, Solved] = {}
        for index in range(len(tasks)):
            while index not in results:
                self._hand_out(tasks, waiting)
                ready: list[_Pipe] = wait(self._busy)
                for pipe in ready:
                    try:
                        reply = pipe.recv()
                    except (EOFError, OSError):
                        waiting.appendleft(lost := self._busy[pipe])
                        self._dismiss([pipe])
                        losses[lost] += 1
                        if losses[lost] == _MOST_ATTEMPTS:
                            raise RunError(
                                "worker processes keep ending unexpectedly. They may lack memory, so try fewer; "
                                'in a script, call run() under if __name__ == "__main__":'
                            ) from None
                    else:
                        if isinstance(reply, Exception):
                            raise reply
                        results[self._busy.pop(pipe)] = reply
            self._hand_out(tasks, waiting)
            yield results.pop(index)

    def _hand_out(self, tasks: Sequence[Task], waiting: deque[int]) -> None:
        if (lacking := min(self._threads, len(self._busy) + len(waiting)) - len(self._processes)) > 0:
            # Ctrl-C is raised in the main thread alone, so it cannot leave a worker half started.
            with ThreadPoolExecutor(1) as starter:
                starter.submit(self._hire, lacking).result()
        for pipe in [pipe for pipe in self._processes if pipe not in self._busy][: len(waiting)]:
            self._busy[pipe] = waiting.popleft()
            with suppress(OSError):  # a dead worker shows when its reply is read
                pipe.send(tasks[self._busy[pipe]].packed())

    def _hire(self, count: int) -> None:
        context = multiprocessing.get_context("spawn")
        if sys.platform != "win32":
            # Workers inherit the mask, which shields them while they import. Starting the tracker would lift it.
            resource_tracker.ensure_running()
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        for _ in range(count):
            ours, theirs = context.Pipe()
            with theirs:
                process = context.Process(target=_serve, args=(theirs,), daemon=True)
                process.start()
            self._processes[ours] = process

    def _dismiss(self, pipes: list[_Pipe]) -> None:
        for pipe in pipes:
            self._processes[pipe].kill()
        for pipe in pipes:
            self._busy.pop(pipe, None)
            self._processes.pop(pipe).join()
            pipe.close()

    def close(self) -> None:
        self._dismiss(list(self._processes))


def _serve(pipe: _Pipe) -> None:
    """A worker's life. It leaves Ctrl-C to its parent, and ends when that does, however it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            task = pipe.recv()
            try:
                reply: Solved | Exception = solve_packed(*task)
            except Exception as error:
                error.add_note(traceback.format_exc())
                reply = error
            pipe.send(reply)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
