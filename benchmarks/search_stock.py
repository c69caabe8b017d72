"""Stock searches with their libraries' default settings, on the same ranges and scales as the product's."""

from collections.abc import Callable, Generator

import numpy as np
import optuna
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as Shape
from pymoo.core.termination import NoTermination

from availopt.optim import Problem
from availopt.optim.cache import Cache
from availopt.optim.driver import MOST_FRONT_ROWS
from availopt.optim.pareto import thin
from availopt.optim.problem import Floats
from availopt.optim.scored import Scored, join
from availopt.optim.space import Space

Search = Generator[Floats, Scored, None]
"""Yields genes, and is sent their scores."""


def _box(space: Space) -> tuple[Floats, Floats]:
    """Bounds within which a rounded gene takes each discrete value equally often."""
    lower, upper = np.zeros(len(space.variables)), np.ones(len(space.variables))
    lower[space.discrete], upper[space.discrete] = -0.499, space.counts - 0.501
    return lower, upper


def _random(problem: Problem, space: Space, seed: int) -> Search:
    rng = np.random.default_rng(seed)
    while True:
        yield rng.uniform(*_box(space), (100, len(space.variables)))


def _pymoo(problem: Problem, space: Space, seed: int) -> Search:
    """GA, or NSGA-II for a front."""
    lower, upper = _box(space)
    shape = Shape(n_var=len(lower), n_obj=problem.objectives, n_ieq_constr=problem.constraints, xl=lower, xu=upper)
    algorithm = GA() if problem.objectives == 1 else NSGA2()
    algorithm.setup(shape, termination=NoTermination(), seed=seed)
    while True:
        children = algorithm.ask()
        scored = yield children.get("X")
        children.set(F=scored.objectives, G=np.nan_to_num(scored.constraints, nan=1e9))
        algorithm.tell(infills=children)


def _tpe(problem: Problem, space: Space, seed: int) -> Search:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=seed)
    study = optuna.create_study(directions=["minimize"] * problem.objectives, sampler=sampler)
    while True:
        trial, genes = study.ask(), np.empty(len(space.variables))
        genes[space.continuous] = [trial.suggest_float(str(j), 0, 1) for j in space.continuous]
        genes[space.discrete] = [
            trial.suggest_int(str(j), 0, count - 1) if ordered else trial.suggest_categorical(str(j), range(count))
            for j, count, ordered in zip(space.discrete, space.counts.tolist(), space.ordered, strict=True)
        ]
        scored = yield genes[None]
        for index, excess in enumerate(np.nan_to_num(scored.constraints[0], nan=1e9).tolist()):
            trial.set_constraint(str(index), excess)
        study.tell(trial, scored.objectives[0].tolist())


STOCK: dict[str, Callable[[Problem, Space, int], Search]] = {"pymoo": _pymoo, "tpe": _tpe, "random": _random}


def solve(name: str, problem: Problem, seeds: int, budget: int) -> list[Floats]:
    """For each seed, the objectives of the best feasible points that it evaluated, thinned as the product's are.

    The seeds run in step and share their batches, which only saves time.
    """
    space = Space(problem.variables)
    searches = [STOCK[name](problem, space, seed) for seed in range(seeds)]
    asked = [next(search) for search in searches]
    kept, spent = [Cache(problem, space).known] * seeds, [0] * seeds
    while live := [seed for seed in range(seeds) if spent[seed] < budget]:
        batches = [asked[seed][: budget - spent[seed]] for seed in live]
        genes = np.vstack(batches)
        genes[:, space.discrete] = np.rint(genes[:, space.discrete])
        scored, first = Cache(problem, space).score(space.rows(genes)), 0
        for seed, batch in zip(live, batches, strict=True):
            own, first = scored[first : first + len(batch)], first + len(batch)
            both = join(kept[seed], own)
            kept[seed], spent[seed] = both[both.front()], spent[seed] + len(batch)
            if spent[seed] < budget:
                asked[seed] = searches[seed].send(own)
    fronts = [front.objectives[front.violation == 0] for front in kept]
    return [front[thin(front, MOST_FRONT_ROWS)] for front in fronts]
