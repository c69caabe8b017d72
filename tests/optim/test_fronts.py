"""Searches with several objectives."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from availopt.optim import Continuous, Options, Problem, Scores, Stepped, search


def brute_front(objectives):
    """The distinct rows that no other dominates, sorted."""
    rows = np.unique(objectives, axis=0)
    return rows[(rows[:, None] >= rows).all(axis=2).sum(axis=1) == 1]


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(arrays(int, st.tuples(st.integers(1, 30), st.integers(2, 3)), elements=st.integers(0, 5), fill=st.nothing()))
def test_an_enumerated_front_is_the_true_one(table):
    outcome = search(Problem([Stepped("i", range(len(table)))], lambda batch: table[batch["i"]], table.shape[1]))
    assert outcome.proven
    assert outcome.objectives.tolist() == table[outcome.points["i"]].tolist() == brute_front(table).tolist()


def parabolas(batch):
    return np.column_stack([batch["x"] ** 2, (batch["x"] - 1) ** 2])


def test_nsga2_covers_the_hypervolume_with_polished_ends_and_a_knee():
    outcome = search(Problem([Continuous("x", -3, 5)], parabolas, 2))
    first, second = outcome.objectives.T
    assert len(first) == 200 and outcome.objectives.tolist() == brute_front(outcome.objectives).tolist()
    assert outcome.points["x"][[0, -1]] == pytest.approx([0, 1], abs=1e-6)
    assert np.diff(first) @ (1 - second[:-1]) > 0.995 * 5 / 6  # the area above (1 - sqrt(f))² in the unit square
    assert outcome.points["x"][outcome.knee] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(("name", "budget"), [("nsga2", 600), ("bayes", 160)])
def test_a_front_keeps_clear_of_failures_and_constraints(name, budget):
    def evaluate(batch):
        return Scores(np.where(batch["x"][:, None] < -1, np.nan, parabolas(batch)), batch["x"] - 0.8)

    outcome = search(Problem([Continuous("x", -3, 5)], evaluate, 2, 1), Options(name, budget=budget))
    assert outcome.failed > 0 and len(outcome.objectives) > 10 and (outcome.constraints <= 0).all()
    assert outcome.points["x"][[0, -1]] == pytest.approx([0, 0.8], abs=1e-6)


def test_three_objectives_keep_each_end():
    corners = np.array([[0, 0], [1, 0], [0, 1]])

    def evaluate(batch):
        return np.square(np.column_stack([batch["x"], batch["y"]])[:, None] - corners).sum(axis=2)

    outcome = search(Problem([Continuous("x", -2, 2), Continuous("y", -2, 2)], evaluate, 3), Options(budget=2000))
    assert len(outcome.objectives) == 200 and outcome.objectives.tolist() == brute_front(outcome.objectives).tolist()
    assert outcome.objectives.min(axis=0) == pytest.approx([0, 0, 0], abs=1e-10)
