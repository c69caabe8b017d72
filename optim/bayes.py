"""Bayesian search with Optuna's tree-structured Parzen estimator (TPE)."""

import math
from typing import TYPE_CHECKING

import numpy as np

from .cache import row_keys
from .ledger import Ledger
from .scored import WORST_VIOLATION
from .space import Space

if TYPE_CHECKING:
    from optuna import Study
    from optuna.distributions import BaseDistribution

_RANDOM_TRIALS = 24


def explore(ledger: Ledger, size: int, rng: np.random.Generator) -> None:
    """Ask for `size` trials at a time until the ledger ends the phase.

    The first batches are a Latin hypercube. TPE sees genes, and the total violation as its one constraint. A trial
    is slow to draw and TPE repeats itself in discrete spaces, so for each repeat the batch gets a random point too.
    """
    import optuna

    space = ledger.space
    distributions = _distributions(space)
    study = _quiet_study(ledger.problem.objectives, int(rng.integers(2**32)))
    seen: set[bytes] = set()
    opening = ledger.opening(size * math.ceil(_RANDOM_TRIALS / size), rng)
    while True:
        trials = [study.ask(distributions) for _ in range(0 if len(opening) else size)]
        genes = np.array([[trial.params[name] for name in distributions] for trial in trials], dtype=float)
        genes = genes.reshape(len(trials), len(distributions))
        extras = opening[:size] if len(opening) else space.sample(size - len(set(row_keys(genes)) - seen), rng)
        for extra in extras:
            values = [int(gene) if j in space.tables else float(gene) for j, gene in enumerate(extra)]
            study.enqueue_trial(dict(zip(distributions, values, strict=True)))
            trials.append(study.ask(distributions))
        genes = np.vstack([genes, extras])
        opening = opening[size:]
        seen.update(row_keys(genes))
        scored = ledger.score(space.rows(genes))
        for trial, objectives, violation in zip(trials, scored.objectives, scored.violation, strict=True):
            trial.set_constraint("violation", min(float(violation), 2 * WORST_VIOLATION))
            study.tell(trial, np.nan_to_num(objectives, posinf=0.0).tolist(), optuna.trial.TrialState.COMPLETE)


def _distributions(space: Space) -> dict[str, "BaseDistribution"]:
    from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

    found: dict[str, BaseDistribution] = {variable.name: FloatDistribution(0, 1) for variable in space.variables}
    for j, count, ordered in zip(space.tables, space.counts.tolist(), space.ordered, strict=True):
        name = space.variables[j].name
        found[name] = IntDistribution(0, count - 1) if ordered else CategoricalDistribution(range(count))
    return found


def _quiet_study(objectives: int, seed: int) -> "Study":
    import optuna

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=_RANDOM_TRIALS)
        return optuna.create_study(directions=["minimize"] * objectives, sampler=sampler)
    finally:
        optuna.logging.set_verbosity(verbosity)
