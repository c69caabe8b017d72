"""Searches of problems whose values are rough unless effort is spent on them."""

import numpy as np
import pytest

from availopt.optim import Categorical, Continuous, Options, Problem, Scores, Stepped, search

AB = [Continuous(name, 1, 1e4, log=True) for name in "ab"]


class Simulation:
    """Adds 2% noise at level 0, halved at each level, the same whenever a point is scored again."""

    def __init__(self, variables, truth, objectives=1, constraints=0):
        self.truth, self.effort, self.scored = truth, 0, []
        self.problem = Problem(variables, lambda batch: self(batch, 0), objectives, constraints, refine=self)

    def __call__(self, batch, level):
        points = np.column_stack(list(batch.values()))
        self.effort += len(points) * 4**level
        self.scored += [(level, *point) for point in points.tolist()]
        phase = np.log(points + 1.0) @ (1e5 * np.sqrt(np.arange(2, points.shape[1] + 2))) * (level + 1)
        return self.truth(batch, 1 + 0.028 / 2**level * np.sin(phase))


def flat(x, best):
    """30% off costs 0.5%."""
    return 0.07 * (x / best + best / x - 2)


@pytest.mark.parametrize("seed", range(4))
def test_a_flat_optimum_is_located_with_bounded_effort(seed):
    def truth(batch, noise):
        return (1 + flat(batch["a"], 700) + flat(batch["b"], 20) + 0.01 * (batch["k"] != 1)) * noise

    simulation = Simulation([*AB, Categorical("k", [0, 1, 2])], truth)
    outcome = search(simulation.problem, Options(seed=seed))
    assert [column[0] for column in outcome.points.values()] == pytest.approx([700, 20, 1], rel=0.2)
    assert simulation.effort <= 6000
    assert outcome.evaluations == len(simulation.scored) == len(set(simulation.scored))


@pytest.mark.parametrize("seed", range(4))
def test_a_noisy_constraint_is_met_at_the_top_level(seed):
    simulation = Simulation(AB[:1], lambda batch, noise: Scores(noise / batch["a"], batch["a"] * noise / 50 - 1), 1, 1)
    outcome = search(simulation.problem, Options(seed=seed))
    assert outcome.feasible and simulation(outcome.points, 4).constraints[0] <= 0
    assert outcome.points["a"][0] == pytest.approx(50, rel=0.05)


def test_halving_separates_close_discrete_rivals_but_proves_nothing():
    simulation = Simulation([Stepped("n", range(60))], lambda batch, noise: (1 + 0.005 * (batch["n"] != 17)) * noise)
    outcome = search(simulation.problem)
    assert (outcome.search, outcome.points["n"].tolist(), outcome.proven) == ("exhaustive", [17], False)


def test_a_front_is_scored_again_with_more_effort():
    def truth(batch, noise):
        return np.column_stack([1 + flat(batch["a"], 10), 1 + flat(batch["a"], 300)]) * noise[:, None]

    simulation = Simulation(AB[:1], truth, objectives=2)
    outcome = search(simulation.problem)
    assert simulation.effort <= 6000 and len(outcome.objectives) > 15
    assert outcome.objectives.tolist() == simulation(outcome.points, 3).tolist()


@pytest.mark.parametrize("budget", [1, 5, 40, 150])
def test_refinements_count_against_the_budget(budget):
    simulation = Simulation(AB, lambda batch, noise: (1 + flat(batch["a"], 700)) * noise)
    outcome = search(simulation.problem, Options(budget=budget))
    assert outcome.feasible and len(simulation.scored) <= budget
    assert any(level for level, *_ in simulation.scored) == (budget > 1)
