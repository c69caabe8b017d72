"""Solves tasks on a Dask cluster."""

import logging
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from functools import cache
from importlib.metadata import version
from typing import Any

from ...models.request import Solved
from ..errors import RunError
from .engines import Engine, Task, in_order, solve_packed

_CONNECT_SECONDS = 5
_WORKERLESS_SECONDS = 60
_LOG = logging.getLogger("availopt")


class Cluster(Engine):
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise RunError('a scheduler needs Dask. Install it with: pip install "availopt[cluster]"') from None
        self._address = address
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise RunError(
                f"cannot reach a Dask scheduler at {address} ({error}). Start one with `dask scheduler`, "
                "and give the address that it prints."
            ) from None

    def solve(self, tasks: Sequence[Task]) -> Iterator[Solved]:
        from distributed import KilledWorker

        def submit(task: Task) -> Any:
            return self._client.submit(_solve_if_alike, _version(), _Sealed(task), pure=False)

        try:
            yield from in_order(tasks, submit, self._wait, 1024)
        except (KilledWorker, CancelledError, OSError, RuntimeError, ImportError) as error:
            raise RunError(f"the cluster at {self._address} failed: {error}") from None

    def _wait(self, future: Any) -> Solved:
        alone_since = None
        while True:
            try:
                return future.result(timeout=2)  # type: ignore[no-any-return]
            except TimeoutError:
                if self._client.nthreads():
                    alone_since = None
                elif alone_since is None:
                    alone_since = time.monotonic()
                    _LOG.info("Waiting for a worker. Start one with: dask worker %s", self._address)
                elif time.monotonic() - alone_since > _WORKERLESS_SECONDS:
                    raise RunError(f"it has had no worker for {_WORKERLESS_SECONDS} s") from None

    def close(self) -> None:
        self._client.close(timeout=_CONNECT_SECONDS)


def _solve_if_alike(expected: str, task: "_Sealed") -> Solved:
    if (found := _version()) != expected:
        raise RunError(f"a worker has availopt {found}, but this machine has {expected}. Install the same on all.")
    return solve_packed(*task.arguments)


class _Sealed:
    """Keeps Dask from looking through a task's arguments for futures."""

    def __init__(self, task: Task) -> None:
        self.arguments = task.packed()


@cache
def _version() -> str:
    return version("availopt")
