"""Searches and profiles under noise, on functions whose optimum and ranges are known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from availopt.optim import Categorical, Continuous, Options, Problem, Scores, Stepped, search
from availopt.optim.noisy_profiles import inspect_noisy_optimum
from availopt.optim.problem import Noise
from availopt.optim.regression import shrinkage
from availopt.optim.smoothing import Sample, smooth


def noisy(variables, truth, size=0.03, constraints=0, control=False, **noise):
    """Half of the variance is shared within a stream. With `control`, the problem reveals the other half."""
    rng = np.random.default_rng(5)

    def replicate(batch, level, streams):
        shared = np.array([np.random.default_rng([stream, level]).normal() for stream in streams])
        own = rng.normal(size=len(streams)) / 2**level
        factor = 1 + size * (shared / 2**level + own) / np.sqrt(2)
        found = truth(batch)
        values, limits = found if constraints else (found, None)
        limits = limits * factor - 1 if constraints else None
        return Scores((values.T * factor).T, limits, controls={"own": own} if control else {})

    def refine(batch, level):
        return replicate(batch, level, np.zeros(len(next(iter(batch.values()))), int))

    objectives = noise.pop("objectives", 1)
    return Problem(
        variables, lambda batch: refine(batch, 0), objectives, constraints, refine, Noise(replicate, **noise)
    )


def ages(count):
    return [Continuous(f"x{i}", 10, 10_000, log=True) for i in range(count)]


def bests(count):
    return np.geomspace(100, 1000, count)


def bowl(batch, count):
    """Lopsided, as the cost of an age is, and 1 at its lowest."""
    ratios = np.column_stack([batch[f"x{i}"] for i in range(count)]) / bests(count)
    return ((ratios**1.5 / 1.5 + 1 / ratios) * 0.6).mean(axis=1)


def start(count, factor=2.0):
    return {f"x{i}": best * factor ** (-1) ** i for i, best in enumerate(bests(count))}


@pytest.mark.parametrize("count", [1, 4, 30])
def test_the_stated_gap_covers_the_true_one_and_is_small(count):
    covered = 0
    for seed in range(10):
        outcome = search(noisy(ages(count), lambda b: bowl(b, count)), Options(seed=seed, start=start(count)))
        true_gap = bowl(outcome.points, count)[0] - 1
        assert outcome.settled and true_gap < 0.005 and outcome.gap < 0.008
        covered += true_gap <= outcome.gap
    assert covered >= 9


def test_the_error_of_a_best_value_is_about_its_true_miss():
    misses = []
    for seed in range(20):
        outcome = search(noisy(ages(2), lambda b: bowl(b, 2)), Options(seed=seed))
        misses += [(outcome.points[f"x{i}"][0] - best) / outcome.errors[f"x{i}"] for i, best in enumerate(bests(2))]
    assert 0.3 < np.sqrt(np.mean(np.square(misses))) < 1.5


@pytest.mark.parametrize("count", [1, 12])
def test_a_wall_on_one_side_does_not_push_the_answer_away_unsaid(count):
    """As when an interval passes the time that a defect takes to grow. The lowest is 1, at 500."""

    def truth(batch):
        ratios = np.column_stack(list(batch.values())) / 500
        return 0.8 + (0.18 / ratios + 0.02 * np.minimum(ratios, 3) ** 9).mean(axis=1)

    covered, today = 0, {f"x{i}": 400 for i in range(count)}
    for seed in range(10):
        outcome = search(noisy(ages(count), truth, 0.005), Options(seed=seed, start=today))
        assert truth(outcome.points)[0] < 1.003
        covered += truth(outcome.points)[0] - 1 <= outcome.gap
    assert covered >= 9


def test_two_hundred_variables_of_every_sort():
    count, steps = 160, np.arange(1, 41)
    variables = ages(count) + [Stepped(f"n{i}", steps) for i in range(20)]
    variables += [Categorical(f"k{i}", [0, 1, 2]) for i in range(20)]

    def truth(batch):
        extra = sum(0.004 * np.log(batch[f"n{i}"] / 12) ** 2 + 0.003 * (batch[f"k{i}"] != i % 3) for i in range(20))
        return bowl(batch, count) + extra

    today = start(count) | {f"n{i}": 25 for i in range(20)} | {f"k{i}": 0 for i in range(20)}
    outcome = search(noisy(variables, truth, 0.01, tolerance=0.003), Options(start=today))
    assert truth({name: np.array([x]) for name, x in today.items()})[0] > 1.4
    assert outcome.settled and truth(outcome.points)[0] - 1 < min(0.01, outcome.gap)


def test_a_limit_on_many_variables_is_met_at_the_constrained_optimum():
    """Σ 1/x with Σ c·x ≤ 1 is least at x ∝ 1/√c."""
    prices = np.linspace(1, 4, 12) / 6000

    def truth(batch):
        x = np.column_stack(list(batch.values()))
        return (1 / x).sum(axis=1), x @ prices

    outcome = search(noisy(ages(12), truth, 0.02, 1), Options(start={f"x{i}": 100 for i in range(12)}))
    value, use = truth(outcome.points)
    assert outcome.feasible and use[0] < 1.003
    assert value[0] == pytest.approx(np.sqrt(prices).sum() ** 2, rel=0.01)


def test_a_front_in_many_variables():
    """Two bowls in the logarithm: the front is the straight line between their centres."""

    def truth(batch):
        x = np.log(np.column_stack(list(batch.values())))
        return np.column_stack([1 + np.square(x - centre).mean(axis=1) / 4 for centre in (5, 7)])

    outcome = search(noisy(ages(15), truth, 0.02, objectives=2), Options(start={f"x{i}": 50 for i in range(15)}))
    first, second = truth(outcome.points).T
    ideal = 1 + np.square(1 - np.sqrt(np.minimum(first - 1, 1)))
    assert len(first) > 10 and np.median(second / ideal) < 1.02
    assert first.min() < 1.02 and second.min() < 1.02


def test_controls_save_effort():
    def true_gap(control, seed):
        problem = noisy(ages(8), lambda b: bowl(b, 8), 0.2, control=control, most_effort=3000)
        return bowl(search(problem, Options(seed=seed, start=start(8))).points, 8)[0] - 1

    with_them, without = (np.median([true_gap(control, seed) for seed in range(6)]) for control in (True, False))
    assert with_them < without / 3


@pytest.mark.parametrize("limit", [{"budget": 400}, {"polish": False}])
def test_a_search_that_is_cut_short_says_so(limit):
    outcome = search(noisy(ages(20), lambda b: bowl(b, 20), 0.1), Options(start=start(20), **limit))
    assert bowl(outcome.points, 20)[0] > 1.01 and not outcome.settled


@pytest.mark.parametrize("name", ["ga", "nsga2", "bayes", "cmaes"])
@pytest.mark.sampled(every=3)
def test_every_search_takes_care_of_noise(name):
    outcome = search(noisy(ages(10), lambda b: bowl(b, 10)), Options(name, start=start(10)))
    assert outcome.settled and bowl(outcome.points, 10)[0] < 1.005


def profiles(problem, point, seed=0, effort=1e5):
    return inspect_noisy_optimum(problem, point, 0.01, 0.00125, effort, seed)


def test_ranges_and_bands_hold_the_true_ones():
    def truth(batch):
        return bowl(batch, 1)

    fine = np.geomspace(50, 200, 20_001)
    edges = fine[truth({"x0": fine}) <= 1.01][[0, -1]]
    misses, inside = [], []
    for seed in range(20):
        profile = profiles(noisy(ages(1), truth), {"x0": 100.0}, seed)["x0"]
        assert profile.near == pytest.approx(edges, rel=0.04)
        misses += list(np.abs(profile.near - edges) / profile.near_errors)
        rises = profile.objectives - profile.at(100.0)
        inside += list(np.abs(rises - truth({"x0": profile.values}) + 1) <= 2 * profile.errors + 1e-12)
    assert np.mean(np.array(misses) < 2) >= 0.9 and np.mean(inside) >= 0.9


def test_a_range_that_noise_hides_is_unknown():
    assert profiles(noisy(ages(1), lambda b: bowl(b, 1), 0.5), {"x0": 100.0}, effort=300)["x0"].near is None


def test_a_range_ends_at_a_limit_a_failure_or_a_bound():
    variables = [Continuous(name, 0, 10) for name in ("limited", "failing", "bounded")] + [Stepped("n", [1, 2, 3, 4])]

    def truth(batch):
        value = 1 + 0.005 * batch["bounded"] + 0.004 * (batch["n"] - 2) ** 2
        return np.where(batch["failing"] > 7, np.nan, value), batch["limited"] / 6

    found = profiles(noisy(variables, truth, 0.01, 1), {"limited": 5.0, "failing": 5.0, "bounded": 0.0, "n": 2})
    assert found["limited"].near == pytest.approx((0, 6), abs=0.2)
    assert found["failing"].near[0] == 0 and 6 < found["failing"].near[1] <= 7
    assert found["bounded"].near == pytest.approx((0, 2), abs=0.4) and found["bounded"].at_bound == "low"
    assert found["n"].near == (1, 3)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(-1, 1), st.floats(0, 1), st.floats(-1, 1))
def test_smoothing_keeps_a_parabola_whatever_a_replication_shares(slope, bend, shared):
    places, grid = np.linspace(-1, 1, 9), np.linspace(-1, 1, 5)
    values = slope * places + bend * places**2 + shared * np.array([[-1], [0], [1]])
    curve, errors = smooth([Sample(places, values)], grid)
    assert curve == pytest.approx(slope * grid + bend * grid**2, abs=2e-3)
    assert errors[2] < 1e-6 and errors.max() < 0.03


@pytest.mark.parametrize("spread", [0.0, 1.0, 9.0])
def test_shrinkage_is_that_of_james_and_stein(spread):
    estimates = np.random.default_rng(0).normal(0, np.sqrt(spread + 1), 5000)
    believed = shrinkage(estimates**2, np.ones(5000))
    assert np.median(believed) == pytest.approx(spread / (spread + 1), abs=0.04)
