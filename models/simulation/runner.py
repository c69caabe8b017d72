"""Runs blocks of histories of one candidate, on several threads if it is worth it."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from ..compiled import compiled
from ..errors import TIME_STANDS_STILL, ModelError
from ..layout import AGEING
from ..numbers import Array, Numbers
from . import kernel
from .kernel import Run
from .workspace import Prototype

Item = TypeVar("Item")
Result = TypeVar("Result")

_PILOT_EVENTS = 110_000


def cores() -> int:
    """How many threads to use: NUMBA_NUM_THREADS, or else every core this process may run on."""
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, int(asked)) if asked.isdecimal() else usable


def in_threads(work: Callable[[Item], Result], items: Iterable[Item], threads: int, halt: Any) -> list[Result]:
    if threads == 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        try:
            return list(pool.map(work, items))
        except BaseException:
            halt[0] = True
            pool.shutdown(cancel_futures=True)
            raise


def machine_code() -> Callable[..., int]:
    return compiled(kernel.run_blocks, "the simulator")


@dataclass(frozen=True)
class Runner:
    prototype: Prototype
    numbers: Numbers
    seed: int
    threads: int
    halt: Any

    def _blank(self, blocks: int, histories: int, marks: Array, events: float, itemise: bool) -> Run:
        return Run(
            seed=self.seed,
            start=self.prototype.start,
            histories=histories,
            marks=marks,
            jitter=0.0,
            until_stop=False,
            from_start=False,
            decay=0.0,
            most_events=int(events),
            totals=np.zeros((blocks, len(marks), kernel.TOTALS)),
            accounts=np.zeros((blocks, 2, len(self.prototype.accounts) * itemise)),
            luck=np.zeros((blocks, 0)),
            outcomes=np.zeros((blocks, 0, 0, 2)),
            tally=np.zeros((blocks, 0, 0)),
            log=np.zeros((blocks, 0, 3)),
            counts=np.zeros((blocks, 16)),
            halt=self.halt,
        )

    def run(
        self, blocks: int, histories: int, marks: Array, events: float, *, itemise: bool = False, **options: Any
    ) -> Run | None:
        """None if some block takes more than twice its share of these events."""
        run = self._blank(blocks, histories, marks, 2 * events / blocks, itemise)._replace(**options)
        code, statuses = machine_code(), set[int]()

        def work(ends: tuple[int, int]) -> None:
            if statuses <= {kernel.DONE}:
                statuses.add(code(*self.prototype.instance(), run, *ends))

        # The first block tells how finely the rest is worth cutting: about 20 ms a piece, which also lets Ctrl-C in.
        work((0, 1))
        pieces = int(min(blocks - 1, 1 + run.counts[0, kernel.EVENTS] * blocks / 400_000))
        cuts = np.linspace(1, blocks, pieces + 1).astype(int).tolist()
        in_threads(work, pairwise(cuts), min(self.threads, max(pieces, 1)), self.halt)
        if kernel.STUCK in statuses:
            raise ModelError(TIME_STANDS_STILL)
        return run if statuses == {kernel.DONE} else None

    def pilot(self, length: float) -> tuple[float, Array]:
        """The events per unit of time, and the share of the time that each unit runs, over a short history."""
        run = self._blank(1, 1, np.array([length]), _PILOT_EVENTS + 100 * len(self.prototype.tables.units), False)
        tables, arrays = self.prototype.instance()
        status, (events, _, reached) = machine_code()(tables, arrays, run, 0, 1), run.counts[0, :3]
        if status == kernel.STUCK or reached == 0:
            raise ModelError(TIME_STANDS_STILL)
        units: Any = tables.units
        running = units["run"] + (units["live"] & AGEING > 0) * (reached - units["since"])
        return events / reached, running / reached

    def shares(self, run: Run, span: float, price: float) -> dict[str, list[float]]:
        """Each component's cost, with its share of the downtime at this price, and that downtime, by `span`."""
        if (layout := self.prototype.layout) is None:
            return {}
        work, downtime = run.accounts.mean(axis=0).reshape(2, len(layout.components), -1).sum(axis=2) / span
        names = (component.name for component in layout.components)
        return dict(zip(names, np.column_stack([work + price * downtime, downtime]).tolist(), strict=True))

    def luck_by_time(self, run: Run, span: float) -> dict[str, float]:
        """For each random time of each component, by `span`."""
        if (layout := self.prototype.layout) is None:
            return {}
        owners = zip(layout.components, layout.time_names, strict=True)
        names = [f"{component.name}: {time}" for component, times in owners for time in times]
        rates = (run.luck.mean(axis=0) / span).tolist()
        return {name: rate for name, rate in zip(names, rates, strict=True) if rate}
