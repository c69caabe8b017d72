"""Searches and their polish against optima known in closed form."""

import numpy as np
import pytest

from availopt.optim import Categorical, Continuous, Options, Problem, Scores, Stepped, exhaustive, search
from availopt.optim.allocation import allocate

ABC = [Continuous(name, 1, 1e4, log=True) for name in "abc"]


def bowl(x, best):
    """0 at `best`, and not a quadratic in x or in log x."""
    return x / best + best / x - 2


def rough(batch):
    """A factor of 1 with the 1e-8 roughness of a numerical solver."""
    return 1 + 1e-8 * np.sin(sum(np.log(column) * (1e9 + 7e7 * i) for i, column in enumerate(batch.values())))


def ordered(batch):
    """a >= b >= c."""
    return np.column_stack([batch["b"] / batch["a"] - 1, batch["c"] / batch["b"] - 1])


def found(problem, **options):
    outcome = search(problem, Options(**options))
    assert outcome.feasible
    return [column[0] for column in outcome.points.values()]


@pytest.mark.parametrize("scale", [1e-20, 1e6])
@pytest.mark.parametrize("log", [True, False])
def test_polish_sees_past_roughness_at_any_scale(scale, log):
    def evaluate(batch):
        a, b, c = batch.values()
        return scale * (1 + 0.07 * (bowl(a, 700) + bowl(b * a, 90 * 700) + bowl(c, 20))) * rough(batch)

    variables = [Continuous(name, 1, 1e4, log) for name in "abc"]
    assert found(Problem(variables, evaluate), search="ga") == pytest.approx([700, 90, 20], rel=1e-4)


def test_polish_lands_exactly_on_a_corner_of_bounds_and_constraints():
    def evaluate(batch):  # alone, a would go to its lower bound
        return Scores((1 + 0.01 * np.log(batch["a"]) + 2 / batch["b"] ** 0.1 + 9 / batch["c"] ** 0.1), ordered(batch))

    assert found(Problem(ABC, evaluate, constraints=2)) == [1e4] * 3


def test_polish_follows_a_ridge_of_active_constraints():
    def evaluate(batch):
        value = 1 + 0.05 * (bowl(batch["a"], 50) + bowl(batch["b"], 100) + bowl(batch["c"], 200))
        return Scores(value * rough(batch), ordered(batch))

    a, b, c = found(Problem(ABC, evaluate, constraints=2))
    assert a >= b >= c and [a, b, c] == pytest.approx([100] * 3, rel=1e-4)


def test_polish_follows_a_curved_constraint():
    def evaluate(batch):  # by Lagrange, b = 2a
        return Scores(1 / batch["a"] + 4 / batch["b"], (batch["a"] + batch["b"]) / 300 - 1)

    a, b = found(Problem(ABC[:2], evaluate, constraints=1))
    assert a + b <= 300 and [a, b] == pytest.approx([100, 200], rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_a_plateau_that_reaches_a_bound_ends_on_it(seed):
    problem = Problem(ABC[:2], lambda batch: (1 + np.exp(-batch["a"] / 10) + bowl(batch["b"], 33)) * rough(batch))
    assert found(problem, seed=seed) == [1e4, pytest.approx(33, rel=1e-4)]


@pytest.mark.parametrize(
    "along_a", [lambda a: abs(np.log(a / 70)), lambda a: np.where(a > 70, np.nan, 1 / a)], ids=["kink", "failures"]
)
def test_polish_closes_in_where_the_objective_is_not_smooth(along_a):
    problem = Problem(ABC[:2], lambda batch: 1 + along_a(batch["a"]) + 0.1 * bowl(batch["b"], 33))
    assert found(problem) == pytest.approx([70, 33], rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_auto_finds_the_narrow_best_of_several_combinations(seed):
    def evaluate(batch):
        best = (batch["p"] == 2) & (batch["q"] == "y")
        return np.where(best, 0.999, 1) + np.where(best, 5, 0.01) * (bowl(batch["a"], 30) + bowl(batch["b"], 900))

    problem = Problem([*ABC[:2], Categorical("p", [1, 2, 3]), Categorical("q", ["x", "y"])], evaluate)
    assert found(problem, seed=seed, start={"a": 30, "b": 900, "p": 3, "q": "x"}) == pytest.approx([30, 900, 2, "y"])


def test_ga_comes_close_to_the_proven_optimum_of_a_redundancy_allocation():
    rng = np.random.default_rng(0)
    failing, usage = rng.uniform(0.05, 0.2, (8, 3)), rng.integers(1, 7, (8, 3, 2))
    counts, limits = np.indices((5, 5, 5)).reshape(3, -1).T[1:], np.array([70, 75])
    exact = allocate([-np.log1p(-(q**counts).prod(axis=1)) for q in failing], [counts @ u for u in usage], limits)

    def evaluate(batch):
        units = np.column_stack(list(batch.values()))
        reliability = (1 - (failing ** units.reshape(-1, 8, 3)).prod(axis=2)).prod(axis=1)
        return Scores(-reliability, units @ usage.reshape(-1, 2) / limits - 1)

    problem = Problem([Stepped(f"n{i}", range(5)) for i in range(24)], evaluate, constraints=2)
    reached = -search(problem, Options("ga", budget=15_000)).objectives[0, 0]
    assert 0.995 <= reached / np.exp(-exact.value) <= 1 + 1e-12


@pytest.mark.parametrize("objectives", [1, 2])
def test_enumeration_that_forgets_losers_gives_the_same_answer(monkeypatch, objectives):
    table = np.random.default_rng(1).random((3000, objectives))
    problem = Problem([Stepped("i", np.arange(3000))], lambda batch: table[batch["i"]], objectives)
    options = Options("exhaustive", population=100, start={"i": 2950})
    whole = search(problem, options)
    monkeypatch.setattr(exhaustive, "_MOST_REMEMBERED", 300)
    forgetful = search(problem, options)
    assert forgetful.proven and forgetful.evaluations == 3000
    assert forgetful.points["i"].tolist() == whole.points["i"].tolist()
    assert whole.points["i"][0] == table[:, 0].argmin()
