"""`allocate` against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from availopt.optim import allocation
from availopt.optim.allocation import Allocation, allocate


def brute_force(values, usage, limits):
    value, used = np.zeros(1), np.zeros((1, len(limits)))
    for more_value, more_used in zip(values, usage, strict=True):
        value = (value[:, None] + more_value).ravel()
        used = (used[:, None] + more_used).reshape(len(value), len(limits))
    return value[(used <= limits).all(axis=1)].min(initial=np.inf)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(0, 3), st.booleans(), st.sampled_from([1, 16]))
def test_matches_brute_force(seed, groups, limited, whole, decades):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 9, groups)
    values = [np.where(rng.random(n) < 0.1, np.inf, 10 ** (1 - decades * rng.random(n))) for n in sizes]
    usage = [rng.uniform(-2, 8, (n, limited)).round(0 if whole else 15) for n in sizes]
    limits = np.full(limited, 3.0 * groups)
    found, expected = allocate(values, usage, limits), brute_force(values, usage, limits)
    if expected == np.inf:
        assert found is None
        return
    assert found.proven and found.value == pytest.approx(expected, rel=1e-12, abs=0)
    assert found.value == sum(group[i] for group, i in zip(values, found.choice, strict=True))
    assert np.all(sum(group[i] for group, i in zip(usage, found.choice, strict=True)) <= limits)


def test_a_pass_that_dropped_a_possible_winner_is_no_proof(monkeypatch, capfd):
    monkeypatch.setattr(allocation, "_WIDTHS", (4,))
    verdicts = set()
    for seed in range(40):
        rng = np.random.default_rng(seed)
        usage = [rng.uniform(0, 10, (6, 2)) for _ in range(5)]
        values, limits = [20 - use.sum(axis=1) + rng.uniform(0, 5, 6) for use in usage], np.array([25.0, 25.0])
        expected = brute_force(values, usage, limits)
        try:
            found = allocate(values, usage, limits)
        except ValueError as error:
            assert "no allocation was found or ruled out within 4 " in str(error)
            verdicts.add("none found")
            continue
        best = (np.inf if found is None else found.value) == pytest.approx(expected, rel=1e-12)
        assert best or not found.proven
        verdicts.add("best" if best else "worse")
    assert verdicts == {"best", "worse", "none found"}
    assert capfd.readouterr() == ("", "")


def test_limits_allow_for_rounding_and_no_more():
    values, usage = [[1.0, 0.0], [1.0, 0.5]], [[[0.0], [0.1]], [[0.0], [0.2]]]
    assert allocate(values, usage, [0.3]) == allocate(values, usage, [np.inf]) == Allocation((1, 1), 0.5, True)
    assert allocate(values, usage, [0.3 - 1e-9]) == Allocation((1, 0), 1.0, True)


def test_is_infeasible_when_only_a_blend_of_options_would_fit():
    assert allocate([[1.0, 2.0]], [[[2, 0], [0, 2]]], [1, 1]) is None


def test_mismatched_shapes_are_refused():
    with pytest.raises(ValueError, match=r"got \(2, 1\) for \(3,\)"):
        allocate([[1, 2, 3]], [[[1], [2]]], [5])
