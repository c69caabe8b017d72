"""Which strategy a search uses, and how it shares out its evaluations."""

from dataclasses import dataclass

from . import noisy, polish
from .checks import MOST_ENUMERATED, check_options
from .neighbours import neighbour_count
from .options import Options
from .problem import Problem
from .space import Space
from .strategies import NOISY_EXPLORATION, STRATEGIES

_SMALL_SPACE = 100_000
_FEW_COMBINATIONS = 36
_RUNS = 3


@dataclass(frozen=True)
class Plan:
    """`runs` explorations of `explore` evaluations, each followed by a finish (polish or refinement) of `finish`.

    If it `climbs`, the polish also tries neighbouring values of the discrete variables.
    """

    strategy: str
    runs: int
    explore: int
    finish: int
    population: int
    climbs: bool


def planned_budget(problem: Problem, options: Options) -> int:
    """About how many evaluations `search` will make. A polish that converges quickly takes fewer."""
    check_options(problem.variables, problem.objectives, options)
    space = Space(problem.variables)
    plan = make_plan(problem, space, options)
    return int(min(plan.runs * plan.explore, space.size)) + plan.finish * _finishes(problem, plan.runs)


def make_plan(problem: Problem, space: Space, options: Options) -> Plan:
    """Settles all that `options` leaves open."""
    strategy = options.search
    if strategy == "auto":
        strategy = _choose(problem, space, options)
    runs = _runs(problem, space, options, strategy)
    climbs = strategy != "per_combination" and problem.objectives == 1 and not problem.noisy
    explore = STRATEGIES[strategy].evaluations(problem, space, runs)
    finish = _finish(problem, space, options)
    if climbs:
        finish *= 1 + neighbour_count(space)
    if options.budget is not None:
        explore, finish = _within_budget(problem, strategy, runs, options.budget, explore, finish)
    population = options.population or STRATEGIES[strategy].population(problem, space, explore)
    return Plan(strategy, runs, explore, finish, population, climbs)


def _within_budget(
    problem: Problem, strategy: str, runs: int, budget: int, explore: int, finish: int
) -> tuple[int, int]:
    """`explore` and `finish` as the budget has them. Most finishes get at most half of it, or a quarter for a front."""
    if strategy == "surface":
        explore = min(explore, max(budget // 4, 1))
    if strategy in ("exhaustive", "surface"):
        return explore, min(finish, budget - explore)
    finishes = _finishes(problem, runs)
    parts = 2 * finishes
    if problem.objectives > 1 and not problem.noisy:
        parts = 4
    finish = min(finish, budget // parts)
    return max((budget - finish * finishes) // runs, 1), finish


def _finishes(problem: Problem, runs: int) -> int:
    """Each run is polished, but under noise one finish serves them all."""
    return 1 if problem.noisy else runs


def _choose(problem: Problem, space: Space, options: Options) -> str:
    affordable = options.budget or (NOISY_EXPLORATION if problem.noisy else _SMALL_SPACE)
    if space.size <= min(affordable, MOST_ENUMERATED):
        return "exhaustive"
    if problem.objectives > 1:
        return "nsga2"
    if problem.noisy:
        return "surface"
    few = len(space.continuous) > 0 and 1 < space.combinations <= _FEW_COMBINATIONS
    # A limit that can end the search at any time would leave the last combinations untried.
    unhurried = options.patience is None and options.time_limit is None
    if few and unhurried and options.runs is None and affordable >= 40 * len(space.continuous) * space.combinations:
        return "per_combination"
    return "ga"


def _runs(problem: Problem, space: Space, options: Options, strategy: str) -> int:
    if strategy == "per_combination":
        return space.combinations
    if strategy != "ga" or options.search != "auto":
        return 1
    if options.runs is not None:
        return min(options.runs, options.budget or options.runs)
    wanted = _RUNS * STRATEGIES[strategy].evaluations(problem, space, _RUNS)
    scarce = options.budget is not None and options.budget < wanted / 2
    return 1 if scarce or options.patience else _RUNS


def _finish(problem: Problem, space: Space, options: Options) -> int:
    if problem.noisy:
        return noisy.expected_evaluations(problem, space)
    polished = len(space.continuous) if options.polish else 0
    return problem.objectives * polish.expected_evaluations(polished)
