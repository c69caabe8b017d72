"""Runs a plan: explore, finish, and report."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from . import bayes, exhaustive, ga, noisy, nsga2, pareto
from .ledger import Ledger
from .neighbours import climb
from .options import Options, check_options
from .outcome import Outcome
from .plan import Plan, make_plan
from .polish import polish
from .problem import Problem
from .scored import Scored, join
from .space import Space

MOST_FRONT_ROWS = 200
_DEFAULTS = Options()


def search(problem: Problem, options: Options = _DEFAULTS) -> Outcome:
    """Find the best point of `problem`, or its Pareto front if it has several objectives.

    The same seed and the same scores give the same sequence of batches. Ctrl-C ends the search and returns the
    best so far. Raises ValueError for options that do not suit the problem.
    """
    check_options(problem.variables, problem.objectives, options)
    space = Space(problem.variables)
    plan = make_plan(problem, space, options)
    ledger = Ledger(problem, space, options)
    seeds = np.random.default_rng(options.seed).spawn(plan.runs + 1)
    polishing = options.polish and len(space.continuous) > 0
    winners: list[Scored] = []
    answers: list[Scored] = []
    try:
        for run in range(plan.runs):
            winner = ledger.phase(_exploration(ledger, plan, run, seeds[run]), plan.explore, exploring=True)
            if polishing and not problem.noisy:
                winner = _polished(ledger, plan, winner, _spare(ledger, plan, options, run))
            winners.append(winner)
        if problem.noisy:
            affordable = math.inf if options.budget is None else options.budget - ledger.evaluations
            stages = noisy.refinements(ledger, seeds[-1], affordable, surface=polishing and problem.objectives == 1)
            ledger.phase(lambda: answers.extend(stages), math.inf)
        elif problem.objectives == 1 and ledger.stopped in ("done", "budget", "patience"):
            answers.append(join(*winners))
    except KeyboardInterrupt:
        ledger.stopped = "interrupted"
    return _outcome(ledger, plan, _answer(ledger, answers), winners)


def _exploration(ledger: Ledger, plan: Plan, run: int, rng: np.random.Generator) -> Callable[[], None]:
    if plan.strategy == "exhaustive":
        return partial(exhaustive.explore, ledger, plan.population)
    if plan.strategy == "per_combination":
        combinations = ledger.space.enumerated(0, plan.runs)
        # The start point joins the first run, so its combination goes first.
        others = (combinations[:, None] != ledger.start[:, ledger.space.discrete]).any(axis=(1, 2))
        return partial(ga.explore, ledger, plan.population, rng, combinations[np.argsort(others, kind="stable")[run]])
    if plan.strategy == "bayes":
        return partial(bayes.explore, ledger, plan.population, rng)
    return partial(nsga2.explore if plan.strategy == "nsga2" else ga.explore, ledger, plan.population, rng)


def _spare(ledger: Ledger, plan: Plan, options: Options, run: int) -> float:
    """The evaluations that the polish of one run may take: all but those planned for later runs."""
    if options.budget is None:
        return math.inf
    return max(options.budget - ledger.evaluations - (plan.runs - run - 1) * (plan.explore + plan.finish), 0)


def _polished(ledger: Ledger, plan: Plan, winner: Scored, quota: float) -> Scored:
    """Polish the winner of a run, or each end of a front."""
    objectives = ledger.problem.objectives
    for objective in range(objectives):
        start = winner if objectives == 1 else ledger.caches[0].known.best(objective)
        if len(start) and np.isfinite(start.violation[0]):
            share = quota if quota == math.inf else quota // objectives
            winner = ledger.phase(partial(climb if plan.climbs else polish, ledger, start.rows, objective), share)
    return winner


def _answer(ledger: Ledger, answers: list[Scored]) -> Scored:
    """The front of the latest answer in which some point did not fail, or else of everything evaluated."""
    scored = next((a for a in reversed(answers) if np.isfinite(a.violation).any()), ledger.caches[0].known)
    front = scored[scored.front()]
    return front[pareto.thin(front.objectives, MOST_FRONT_ROWS)]


def _outcome(ledger: Ledger, plan: Plan, answer: Scored, winners: list[Scored]) -> Outcome:
    feasible = bool((answer.violation == 0).any())
    seeded = winners if plan.strategy == "ga" and plan.runs > 1 else []
    return Outcome(
        search=plan.strategy,
        points=ledger.space.batch(answer.rows),
        objectives=answer.objectives,
        constraints=answer.constraints,
        feasible=feasible,
        proven=ledger.covered and not ledger.problem.noisy,
        evaluations=ledger.evaluations,
        failed=ledger.failed,
        stopped=ledger.stopped,
        history=ledger.history,
        runs=[float(winner.objectives[0, 0]) for winner in seeded if (winner.violation == 0).any()],
        knee=pareto.knee(answer.objectives) if feasible and ledger.problem.objectives > 1 else None,
    )
