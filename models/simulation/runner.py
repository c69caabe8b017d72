"""Runs blocks of histories of one candidate, on several threads if it is worth it."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from .. import output
from ..causes import DESIGN, Account
from ..compiled import compiled
from ..cycles import peak
from ..errors import TIME_STANDS_STILL, ModelError
from ..model import Model
from ..numbers import Array, Numbers
from ..spares import FLOWS
from ..tables import AGEING, Tables
from . import branching, kernel
from .cycle_tables import NO_CYCLES, cycles_of, without_cyclic_prices
from .forest import Forest
from .ruling import NO_RULE, Ruling
from .run import DONE, EVENTS, LOSSES, OF_DOWNTIME, OF_OUTPUT, OF_WORK, PRESENT_SHORTFALL, PRESENT_WORK, STUCK, Run
from .workspace import TOTALS, Prototype, Workspace

Item = TypeVar("Item")
Result = TypeVar("Result")

_PILOT_EVENTS = 110_000
#: The events in one call of the kernel: about 20 ms to 100 ms.
_LEAST_PIECE, _MOST_PIECE = 400_000, 2_000_000
#: The rows of a priced run's accounts that hold what was paid at cyclic prices.
_FOR_DOWNTIME, _FOR_OUTPUT = LOSSES + OF_DOWNTIME, LOSSES + OF_OUTPUT


def cores() -> int:
    """How many threads to use: AVAILOPT_THREADS or NUMBA_NUM_THREADS, or else every core that may be used."""
    asked = os.environ.get("AVAILOPT_THREADS") or os.environ.get("NUMBA_NUM_THREADS", "")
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


def _simulate(tables: Tables, workspace: Workspace, run: Run, first: int, end: int) -> int:
    return int(compiled(kernel.run_blocks, "the simulator")(tables, workspace, run, first, end))


def _pieces(events: float, threads: int) -> int:
    """Enough to keep each thread busy and to let Ctrl-C in, but none so short that its call costs much."""
    shared_out = min(32 * (threads - 1), events / _LEAST_PIECE)
    return 1 + int(max(shared_out, events / _MOST_PIECE))


def _rest(whole: Array, accounts: Array) -> Array:
    """What the accounts leave of each block's whole, unless that is only rounding."""
    rest = whole - accounts.sum(axis=0)
    return np.where(rest > 1e-9 * whole, rest, 0.0)


@dataclass(frozen=True)
class Runner:
    model: Model
    prototype: Prototype
    numbers: Numbers
    seed: int
    threads: int
    halt: Any
    rule: Ruling = NO_RULE

    @cached_property
    def demand(self) -> float:
        """Its mean. Zero if the model has no output."""
        return float(output.demand(self.model, self.numbers)[0]) if self.model.has_output else 0.0

    @cached_property
    def _peak_demand(self) -> float:
        if self.model.demand is None:
            return self.demand
        return peak(self.model, self.model.demand, self.numbers)

    @cached_property
    def _priced(self) -> bool:
        """Whether the price of downtime or of output follows a cycle."""
        return without_cyclic_prices(self.model) is not self.model

    @property
    def follows_cycles(self) -> bool:
        """Whether what a stop loses or costs depends on when it comes."""
        return self._priced or self.model.demand in self.model.cycle_of

    @cached_property
    def _by_design(self) -> float:
        if not self.demand:
            return 0.0
        return max(self._peak_demand - float(output.new_flow(self.model.form, self.numbers)[0]), 0.0)

    @cached_property
    def price_of_stop(self) -> float:
        """What each unit of time down costs at most, lost output included."""
        return self.price_of_downtime + self.price_of_output * self._peak_demand

    @cached_property
    def price_of_downtime(self) -> float:
        """At most."""
        return peak(self.model, self.model.downtime_cost, self.numbers)

    @cached_property
    def price_of_output(self) -> float:
        """At most."""
        return peak(self.model, self.model.shortfall_cost, self.numbers)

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
            demand=self._peak_demand,
            by_design=self._by_design,
            cycles=NO_CYCLES,
            priced=False,
            rule=self.rule.instance(),
            most_events=int(events),
            totals=np.zeros((blocks, len(marks), TOTALS)),
            accounts=np.zeros((blocks, LOSSES * (1 + self._priced), len(self.prototype.accounts) * itemise)),
            luck=np.zeros((blocks, 0)),
            outcomes=np.zeros((blocks, 0, 0, LOSSES)),
            tally=np.zeros((blocks, 0, 0)),
            log=np.zeros((blocks, 0, 3)),
            spares=np.zeros((blocks, len(marks), 0, len(FLOWS))),
            counts=np.zeros((blocks, 16)),
            halt=self.halt,
        )

    def run(
        self,
        blocks: int,
        histories: int,
        marks: Array,
        events: float,
        *,
        itemise: bool = False,
        forest: Forest | None = None,
        **options: Any,
    ) -> Run | None:
        """None if some block takes more than twice its share of these events. A `forest` makes its histories branch."""
        run = self._blank(blocks, histories, marks, 2 * events / blocks, itemise)._replace(**options)
        run = run._replace(cycles=cycles_of(self.model, self.numbers, run.decay), priced=self._priced)
        statuses = set[int]()

        def work(ends: tuple[int, int]) -> None:
            if statuses <= {DONE}:
                statuses.add(self._call(run, forest, *ends))

        work((0, 1))  # which tells how finely the rest is worth cutting
        pieces = min(blocks - 1, _pieces(run.counts[0, EVENTS] * blocks, self.threads))
        cuts = np.linspace(1, blocks, pieces + 1).astype(int).tolist()
        in_threads(work, pairwise(cuts), min(self.threads, max(pieces, 1)), self.halt)
        if STUCK in statuses:
            raise ModelError(TIME_STANDS_STILL)
        return run if statuses == {DONE} else None

    def _call(self, run: Run, forest: Forest | None, first: int, end: int) -> int:
        if forest is None:
            return _simulate(*self.prototype.instance(), run._replace(rule=run.rule.instance()), first, end)
        code = compiled(branching.branch_blocks, "rare-event sampling")
        return int(code(*forest.instance(*self.prototype.instance()), run, first, end))

    def try_out(self, forest: Forest, length: float, steps: int) -> Array:
        """The counts of as many branching histories as about these steps allow."""
        events = steps * (2 + len(self.prototype.tables.units) / 2)
        run = self._blank(1, steps, np.array([length]), events, False)
        self._call(run, forest, 0, 1)
        return np.asarray(run.counts[0])

    def pilot(self, length: float) -> tuple[float, Array]:
        """The events per unit of time, and the share of the time that each unit runs, over a short history."""
        run = self._blank(1, 1, np.array([length]), _PILOT_EVENTS + 100 * len(self.prototype.tables.units), False)
        tables, arrays = self.prototype.instance()
        status, (events, _, reached) = _simulate(tables, arrays, run, 0, 1), run.counts[0, :3]
        if status == STUCK or reached == 0:
            raise ModelError(TIME_STANDS_STILL)
        units: Any = tables.units
        running = units["run"] + (units["live"] & AGEING > 0) * (reached - units["since"]) * units["speed"]
        return events / reached, running / reached

    def losses(self, run: Run, span: float) -> tuple[list[Account], Array]:
        """The accounts, and their losses by `span` as (loss, account, block). Output that none lost is the design's."""
        losses = run.accounts.transpose(1, 2, 0) / span
        if not self.demand:
            return self.prototype.accounts, losses
        wholes = (run.totals[:, -1] if run.from_start else run.totals[:, -1] - run.totals[:, 0]).T / span
        design = np.zeros((len(losses), 1, wholes.shape[1]))
        design[OF_OUTPUT] = _rest(wholes[PRESENT_SHORTFALL], losses[OF_OUTPUT])
        if self._priced:
            paid = losses[[OF_WORK, _FOR_DOWNTIME, _FOR_OUTPUT]].sum(axis=0)
            design[_FOR_OUTPUT] = _rest(wholes[PRESENT_WORK], paid)
        return [*self.prototype.accounts, DESIGN], np.concatenate([losses, design], axis=1)

    def cost_of(self, losses: Array) -> Array:
        """Of losses on the first axis."""
        model = without_cyclic_prices(self.model)
        cost = losses[OF_WORK] + self.numbers.first(model.downtime_cost) * losses[OF_DOWNTIME]
        cost = cost + self.numbers.first(model.shortfall_cost) * losses[OF_OUTPUT]
        if self._priced:
            cost = cost + losses[_FOR_DOWNTIME] + losses[_FOR_OUTPUT]
        return np.asarray(cost)

    def shares(self, run: Run, span: float) -> dict[str, list[float]]:
        """Each component's or shutdown's cost, its downtime, and if the model has output its lost output, by `span`."""
        if (layout := self.prototype.layout) is None:
            return {}
        losses = run.accounts.mean(axis=0).reshape(run.accounts.shape[1], len(layout.names), -1).sum(axis=2) / span
        columns = [self.cost_of(losses), losses[OF_DOWNTIME]]
        if self.demand:
            columns.append(losses[OF_OUTPUT])
        found: dict[str, Array] = {}
        for owner, own in zip(layout.owners, np.transpose(columns), strict=True):
            found[owner] = found.get(owner, 0.0) + own
        return {owner: own.tolist() for owner, own in found.items()}

    def luck_by_time(self, run: Run, span: float) -> dict[str, float]:
        """For each random time of each component, by `span`."""
        if (layout := self.prototype.layout) is None:
            return {}
        owners = zip(layout.owners, layout.names, layout.time_names, strict=True)
        names = [f"{owner}: {time}{name.removeprefix(owner)}" for owner, name, times in owners for time in times]
        rates = (run.luck.mean(axis=0) / span).tolist()
        return {name: rate for name, rate in zip(names, rates, strict=True) if rate}
