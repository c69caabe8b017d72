"""Runs a plan: explore, finish, and report."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from . import anchors, ga, noisy, pareto
from .checks import check_options
from .ledger import Ledger
from .neighbours import climb
from .noisy import Finish
from .options import Options
from .outcome import Outcome
from .plan import Plan, make_plan
from .polish import polish
from .problem import Problem
from .scored import Scored, join
from .space import Space
from .strategies import STRATEGIES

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
    winners: list[Scored] = []
    finish = Finish()
    try:
        if problem.noisy:
            _search_under_noise(ledger, plan, options, seeds, finish)
        else:
            for run in range(plan.runs):
                winner = ledger.phase(_exploration(ledger, plan, run, seeds[run]), plan.explore, exploring=True)
                if options.polish and len(space.continuous):
                    winner = _polished(ledger, plan, winner, _spare(ledger, plan, options, run))
                winners.append(winner)
            if problem.objectives == 1 and ledger.stopped in ("done", "budget", "patience"):
                finish.answers.append(join(*winners))
    except KeyboardInterrupt:
        ledger.stopped = "interrupted"
    return _outcome(ledger, plan, finish, winners)


def _search_under_noise(
    ledger: Ledger, plan: Plan, options: Options, seeds: list[np.random.Generator], finish: Finish
) -> None:
    """A front is anchored first, explored and then halved. A single optimum is explored and then descended on."""
    front = ledger.problem.objectives > 1
    listed = plan.strategy == "exhaustive"
    first = len(ledger.start)

    def anchor() -> None:
        ledger.start = np.vstack([ledger.start, anchors.find(ledger, finish, seeds[-1])])

    if front and options.polish and not listed:
        ledger.phase(anchor, math.inf)
    quota = plan.explore if listed else min(plan.explore, max(ledger.room - plan.finish, ledger.room / 2, 1))
    ledger.phase(_exploration(ledger, plan, 0, seeds[0]), quota, exploring=True)
    if front:
        ledger.phase(partial(noisy.finish_front, ledger, finish, ledger.start[first:]), math.inf)
    elif listed:
        ledger.phase(partial(noisy.finish_list, ledger, finish, seeds[-1]), math.inf)
    else:
        restarts = plan.strategy == "surface"
        ledger.phase(partial(noisy.finish_point, ledger, finish, options, seeds[-1], restarts), math.inf)


def _exploration(ledger: Ledger, plan: Plan, run: int, rng: np.random.Generator) -> Callable[[], None]:
    if plan.strategy == "per_combination":
        combinations = ledger.space.enumerated(0, plan.runs)
        # The start point joins the first run, so its combination goes first.
        others = (combinations[:, None] != ledger.start[:1, ledger.space.discrete]).any(axis=(1, 2))
        return partial(ga.explore, ledger, plan.population, rng, combinations[np.argsort(others, kind="stable")[run]])
    return partial(STRATEGIES[plan.strategy].explore, ledger, plan.population, rng)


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


def _outcome(ledger: Ledger, plan: Plan, finish: Finish, winners: list[Scored]) -> Outcome:
    answer = _answer(ledger, finish.answers)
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
        gap=finish.gap,
        settled=finish.settled or not ledger.problem.noisy,
        errors=finish.errors,
    )
