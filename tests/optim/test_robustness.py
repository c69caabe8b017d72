"""Problems on which a population alone gives a wrong answer."""

import numpy as np
import pytest

from availopt.optim import Categorical, Continuous, Options, Problem, Scores, Stepped, search

AB = [Continuous(name, 1, 1e4, log=True) for name in "ab"]
WIDE = Continuous("a", 10, 5e6)


def equality(left, right):
    """An equality as a study writes it."""
    return np.abs(left - right) / (left + right) - 1e-9


def best(problem, *options, **more):
    outcome = search(problem, Options(*options, **more))
    assert outcome.feasible
    return [column[0] for column in outcome.points.values()]


@pytest.mark.parametrize("name", ["auto", "ga"])
@pytest.mark.parametrize("variable", [WIDE, Continuous("a", 0, 5e6), Stepped("a", np.arange(10, 5e6, 20))])
def test_a_narrow_basin_is_found_at_the_foot_of_a_wide_range(name, variable):
    def evaluate(batch):  # outside the basin, everything slopes away from it
        return 2 - np.exp(-4 * np.log(batch["a"] / 490 + 1e-9) ** 2) - 0.3 * batch["a"] / 5e6

    assert best(Problem([variable], evaluate), name) == pytest.approx([490], rel=1e-4)


@pytest.mark.parametrize("name", ["auto", "ga", "bayes"])
def test_a_variable_is_pushed_to_the_limit_on_a_response(name):
    problem = Problem([WIDE], lambda batch: Scores(-batch["a"], np.tanh(np.log(batch["a"] / 5432.1))), constraints=1)
    assert best(problem, name, budget=100) == pytest.approx([5432.1], rel=1e-8)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "limits",
    [lambda total: equality(total, 300)[:, None], lambda total: np.outer(total / 300 - 1, [1, -1]) - 1e-9],
    ids=["folded", "two-sided"],
)
def test_polish_moves_along_an_equality(limits, seed):
    def evaluate(batch):  # by Lagrange, b = 2a
        return Scores(1 / batch["a"] + 4 / batch["b"], limits(batch["a"] + batch["b"]))

    problem = Problem(AB, evaluate, constraints=limits(np.ones(1)).shape[1])
    assert best(problem, "ga", seed) == pytest.approx([100, 200], rel=1e-3)


def test_two_equalities_hold_at_once():
    def evaluate(batch):
        a, b, c = batch.values()
        return Scores(a / 50 + 200 / b + np.log(c / 100) ** 2, np.column_stack([equality(a, b), equality(b, c)]))

    problem = Problem([*AB, Continuous("c", 1, 1e4)], evaluate, constraints=2)
    assert best(problem, "ga") == pytest.approx([100] * 3, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_count_and_an_interval_tied_by_a_limit_move_together(seed):
    def evaluate(batch):
        a, n = batch.values()
        return Scores(a / 100 + 100 / a + n / 80 + 80 / n, a * n / 2000 - 1)

    problem = Problem([AB[0], Stepped("n", range(1, 200))], evaluate, constraints=1)
    assert best(problem, "ga", seed) == pytest.approx([50, 40])


def test_an_equality_does_not_fix_the_first_option_that_meets_it():
    def evaluate(batch):
        return Scores(np.log(batch["a"] / 100) ** 2, equality(batch["a"] * batch["k"], 500))

    assert best(Problem([AB[0], Categorical("k", range(1, 9))], evaluate, constraints=1), "ga") == pytest.approx(
        [100, 5]
    )


@pytest.mark.parametrize("name", ["auto", "ga", "nsga2"])
def test_ties_leave_the_start_point_unbeaten(name):
    problem = Problem([*AB, Stepped("n", range(50))], lambda batch: np.ones(len(batch["a"])))
    assert best(problem, name, budget=400, start={"a": 70, "b": 3, "n": 9}) == [70, 3, 9]


@pytest.mark.parametrize(("name", "objectives"), [("auto", 1), ("auto", 3), ("ga", 1), ("nsga2", 2), ("bayes", 1)])
def test_every_small_budget_gives_a_point_that_was_evaluated(name, objectives):
    def values(batch):
        return np.column_stack([batch["a"] + batch["k"], 1 / batch["a"], batch["b"]])[:, :objectives]

    def evaluate(batch):
        sizes.append(len(batch["a"]))
        return Scores(values(batch), batch["b"] / batch["a"] - 1)

    problem = Problem([*AB, Categorical("k", range(3))], evaluate, objectives, 1)
    for budget in range(1, 51, 7 if name == "bayes" else 1):
        sizes = []
        outcome = search(problem, Options(name, budget=budget))
        assert 0 < outcome.evaluations == sum(sizes) <= budget and not outcome.proven
        assert len(outcome.objectives) and outcome.objectives.tolist() == values(outcome.points).tolist()
