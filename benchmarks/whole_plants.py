"""Searches simulated plants, and sets the true cost of each policy found against the events simulated for it.

Run: python benchmarks/whole_plants.py [--plants NAME...] [--searches NAME...] [--seeds N] [--events N...]

`auto` stops by itself. The stock searches get each budget of `--events` in a run of its own, made to fit it. The true
cost is a reference policy's, plus the difference between the two in a long paired simulation.
"""

import argparse
import copy
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import search_stock
from common import scorer_of
from search_plants import PLANTS, Plant

from availopt.models.simulation.run import EVENTS
from availopt.models.simulation.runner import Runner
from availopt.optim import Options
from availopt.optim.cache import Cache
from availopt.optim.controls import Replicator
from availopt.optim.ledger import Ledger
from availopt.optim.problem import TOP_LEVEL, Floats
from availopt.optim.space import Space
from availopt.studies.search.scoring import Scorer
from availopt.studies.search.searching import find

_POPULATION = 40
_MOST_STREAMS = 256
#: Optuna's trials are slow to draw, so it gets few and long ones. pymoo's generations have 100.
_MOST_TRIALS, _MOST_CHILDREN = 400, 10_000


@contextmanager
def counting() -> Iterator[list[float]]:
    """Collects the events of every simulation, with warm-ups and calibration."""
    counts: list[float] = []
    plain = Runner.run

    def counted(*arguments: Any, **options: Any) -> Any:
        if (run := plain(*arguments, **options)) is not None:
            counts.append(run.counts[:, EVENTS].sum())
        return run

    Runner.run = counted
    try:
        yield counts
    finally:
        Runner.run = plain


def seeded(plant: Plant, seed: int) -> Scorer:
    document = copy.deepcopy(plant.document)
    document["studies"]["cheapest"]["seed"] = seed
    return scorer_of(document, "cheapest")


class Judge:
    """Gives a policy's cost as a share above the best known, from random numbers that no search has seen."""

    def __init__(self, plant: Plant) -> None:
        problem = seeded(plant, 10**6).problem
        self.space = Space(problem.variables)
        self._replicator = Replicator(Ledger(problem, self.space, Options()))
        self._plant, self._best = plant, self.space.row(plant.reference)
        self._replicator.tune(self._best, np.random.default_rng(0))
        self._reference = self._costs(self._best, 0, _MOST_STREAMS)

    def _costs(self, row: Floats, first: int, last: int) -> Floats:
        rows, streams = np.tile(row, (last - first, 1)), 1 + np.arange(first, last)
        return self._replicator.replicate(rows, TOP_LEVEL - 1, streams)[0].objectives[:, 0]

    def __call__(self, row: Floats, sharp: float) -> tuple[float, float]:
        """The excess and its standard error, which is brought down to `sharp` or to a quarter of the way to 1%."""
        costs = np.empty(0)
        while True:
            costs = np.append(costs, self._costs(row, len(costs), max(2 * len(costs), 4)))
            excess = (self._plant.reference_cost + costs - self._reference[: len(costs)]) / self._plant.best_known - 1
            error = float(excess.std(ddof=1) / np.sqrt(len(costs)))
            if error <= max(sharp, (excess.mean() - 0.01) / 4) or len(costs) == len(self._reference):
                return float(excess.mean()), error


def _level(scorer: Scorer, events: float, evaluations: int) -> int:
    """The lowest level at which so many evaluations use up the events."""
    return int(np.clip(np.ceil(np.log(events / evaluations / scorer.pace.events) / np.log(4)), 0, TOP_LEVEL))


def _cmaes(scorer: Scorer, space: Space, seed: int, events: float) -> Floats:
    """From today's policy, with fresh random numbers for each generation. Its runs grow sixteenfold."""
    import cma

    lower, upper = space.box()
    start = (space.genes(space.row(scorer.today)) - lower) / (upper - lower)
    strategy = cma.CMAEvolutionStrategy(
        start, 0.1, {"bounds": [0, 1], "popsize": _POPULATION, "seed": seed + 1, "verbose": -9}
    )

    def rows(places: Floats) -> Floats:
        genes = lower + np.atleast_2d(places) * (upper - lower)
        genes[:, space.discrete] = np.rint(genes[:, space.discrete])
        return space.rows(genes)

    last = _level(scorer, events, 60 * _POPULATION)
    while (share := scorer.events / events) < 1:
        level, places = max(last - (share < 0.1) - (share < 0.4), 0), strategy.ask()
        stream = np.full(_POPULATION, 1 + strategy.countiter)
        strategy.tell(places, scorer.replicate(space.batch(rows(np.array(places))), level, stream).objectives[:, 0])
    return rows(strategy.result.xfavorite)[0]


def _stock(name: str, evaluations: int) -> Callable[[Scorer, Space, int, float], Floats]:
    """All its points share their random numbers, and it ends on the best of them."""

    def explore(scorer: Scorer, space: Space, seed: int, events: float) -> Floats:
        cache = Cache(scorer.problem, space, _level(scorer, events, evaluations))
        search = search_stock.STOCK[name](scorer.problem, space, seed)
        genes = next(search).copy()
        while scorer.events < events:
            genes[:, space.discrete] = np.rint(genes[:, space.discrete])
            genes = search.send(cache.score(space.rows(genes))).copy()
        return cache.known.best().rows[0]

    return explore


STOCK = {"cma": _cmaes, "pymoo": _stock("pymoo", _MOST_CHILDREN), "tpe": _stock("tpe", _MOST_TRIALS)}


def _line(label: str, events: list[float], excesses: list[float], more: str = "") -> None:
    within = [f"{sum(excess <= share for excess in excesses)}/{len(excesses)}" for share in (0.01, 0.003)]
    figures = f"{np.median(events):>10.2g}{np.median(excesses):>9.2%}{max(excesses):>9.2%}"
    print(f"{label:26}{figures}{within[0]:>7}{within[1]:>7}  {more}", flush=True)


def own(name: str, plant: Plant, judge: Judge, seeds: int) -> None:
    events, excesses, gaps, seconds = [], [], [], []
    for seed in range(seeds):
        began = time.perf_counter()
        with counting() as counts:
            outcome = find(seeded(plant, seed))
        seconds.append(time.perf_counter() - began)
        excess, error = judge(judge.space.row({n: column[0] for n, column in outcome.points.items()}), 3e-4)
        events.append(sum(counts))
        excesses.append(excess)
        gaps.append(outcome.gap or 0.0)
        print(f"  seed {seed}: {events[-1]:.2g} events, {excess:.2%} ± {error:.2%}, stated {gaps[-1]:.2%}", flush=True)
    covered = sum(gap >= excess for gap, excess in zip(gaps, excesses, strict=True))
    more = f"stated gap {np.median(gaps):.2%}, covers {covered}/{seeds}; {np.median(seconds):.0f} s"
    _line(f"{name} auto", events, excesses, more)


def stock(name: str, plant: Plant, judge: Judge, seeds: int, search: str, budget: float) -> None:
    events, excesses = [], []
    for seed in range(seeds):
        scorer = seeded(plant, seed)
        scorer.recording = False
        excesses.append(judge(STOCK[search](scorer, judge.space, seed, budget), 1e-3)[0])
        events.append(scorer.events)
    _line(f"{name} {search}", events, excesses)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", nargs="+", choices=list(PLANTS), default=list(PLANTS))
    parser.add_argument("--searches", nargs="+", choices=["auto", *STOCK], default=["auto", *STOCK])
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--events", nargs="+", type=float, default=[1e8])
    chosen = parser.parse_args()
    print(f"{'':26}{'events':>10}{'median':>9}{'worst':>9}{'1%':>7}{'0.3%':>7}", flush=True)
    for name in chosen.plants:
        plant = PLANTS[name]()
        judge = Judge(plant)
        for search in chosen.searches:
            if search == "auto":
                own(name, plant, judge, chosen.seeds)
                continue
            for budget in chosen.events:
                stock(name, plant, judge, chosen.seeds, search, budget)


if __name__ == "__main__":
    main()
