"""Intervals, draws and trend tests where exact answers are known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from availopt.models.fitting import Fit, Lives, fit_lives, fit_power_law, trend

NORMALS = np.random.default_rng(0).standard_normal((40_000, 2))
ENDS = [0.025, 0.975]


@pytest.mark.parametrize("size", [6, 10, 60])
def test_a_lognormal_has_the_intervals_of_student_and_chi_square(size):
    logs = np.random.default_rng(size).normal(5, 0.7, size)
    fit = fit_lives(Lives.of(np.exp(logs), np.exp(logs)), "lognormal")
    error = stats.sem(logs)
    assert fit.intervals["mu"] == pytest.approx(stats.t.ppf(ENDS, size - 1, logs.mean(), error), abs=0.05 * error)
    sigmas = np.sqrt(size * logs.var() / stats.chi2.isf(ENDS, size - 1))
    assert fit.intervals["sigma"] == pytest.approx(sigmas, rel=0.025)


def test_an_exponential_mean_has_the_chi_square_interval():
    ages = np.array([3.0, 10, 25, 40, 72])
    expected = 2 * ages.sum() / stats.chi2.isf(ENDS, 10)
    assert fit_lives(Lives.of(ages, ages), "exponential").intervals["mean"] == pytest.approx(expected, rel=5e-3)


def test_draws_give_the_exact_bounds_of_a_lognormal_percentile():
    logs = np.random.default_rng(1).normal(5, 0.7, 10)
    draws = fit_lives(Lives.of(np.exp(logs), np.exp(logs)), "lognormal").draw(NORMALS)
    z = stats.norm.ppf(0.1)
    exact = logs.mean() + stats.sem(logs) * stats.nct.ppf(ENDS, 9, z * np.sqrt(10))
    assert np.quantile(draws["mu"] + z * draws["sigma"], ENDS) == pytest.approx(exact, abs=0.04 * np.ptp(exact))


def test_a_few_failures_among_many_give_the_chi_square_interval_of_the_shape():
    ages = np.array([20.0, 45, 60, 75, 90])
    fit = fit_lives(Lives.of([*ages, 100], [*ages, np.inf], count=[1] * 5 + [5000]), "weibull")
    assert fit.intervals["shape"] == pytest.approx(stats.chi2.ppf(ENDS, 10) / (2 * np.log(100 / ages).sum()), rel=0.01)


def test_a_fit_stored_without_quantiles_draws_normally():
    fit = fit_lives(Lives.of([10, 30, 50, 70], [10, 30, 50, 70]), "exponential")
    stored = Fit.from_json(replace(fit, quantiles=None).to_json())
    assert stored.draw(np.array([[-2.0], [2.0]]))["mean"] == pytest.approx([40 * np.e, 40 / np.e], rel=1e-4)


def test_a_likelihood_that_levels_off_is_said_to():
    looks = Lives.of([0, 0, 10, 20], [10, 20, np.inf, np.inf], count=[2, 3, 3, 2])
    assert "open_interval" in dict(fit_lives(looks, "weibull").warnings)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.integers(4, 30), st.sampled_from([1e-3, 7.0, 1e6]))
def test_intervals_hold_the_estimate_and_follow_the_unit(seed, size, unit):
    ages = np.random.default_rng(seed).weibull(1.5, size)
    plain, scaled = (fit_lives(Lives.of(times, times), "weibull") for times in (ages, ages * unit))
    assert all(low < plain.parameters[name] < high for name, (low, high) in plain.intervals.items())
    assert scaled.intervals["shape"] == pytest.approx(plain.intervals["shape"], rel=1e-3)
    assert np.divide(scaled.intervals["scale"], unit) == pytest.approx(plain.intervals["scale"], rel=1e-3)


def test_the_power_law_has_its_closed_form():
    ages = np.array([30.0, 55, 70, 82, 91, 97])
    shape = 6 / np.log(100 / ages).sum()
    fit = fit_power_law(Lives.of([*ages, 100], [*ages, np.inf], [0, *ages]))
    assert fit.parameters == pytest.approx({"shape": shape, "scale": 100 / 6 ** (1 / shape)}, rel=1e-5)


def test_one_unit_alone_at_first_does_not_end_the_comparison():
    ages = np.array([2.0, 14, 22, 30, 27, 35, 33, 40])
    before = np.where([1, 1, 1, 0, 1, 0, 1, 0], ages, np.inf)
    fit = fit_lives(Lives.of(ages, before, [0, 5, 6, 8, 9, 10, 12, 15]), "weibull")
    survival = 1 - np.array(fit.plot["observed"])
    assert survival[1:] / survival[:-1] == pytest.approx([5 / 6, 4 / 5, 2 / 3])
    assert "from age 8" in fit.notes[0]


def trend_of(fleet, end):
    """The test on each asset's ages at failure, watched from new to `end`."""
    spells = []
    for asset, ages in enumerate(fleet):
        ages = ages[ages < end]
        spells += [(asset, a, b - a, b < end) for a, b in zip([0, *ages], [*ages, end], strict=True)]
    asset, born, length, failed = np.array(spells).T
    return trend(asset.astype(int), born, 0 * born, length, failed > 0)


@pytest.mark.parametrize(("assets", "end"), [(1, 40), (100, 2)])
@pytest.mark.parametrize(("shape", "unlike"), [(0.6, 0), (1, 0), (3, 0), (1, 0.8)])
@pytest.mark.sampled(every=3)
def test_renewals_seldom_show_a_trend(assets, end, shape, unlike):
    random = np.random.default_rng(2)
    lives = random.weibull(shape, (200, assets, 150)) * random.lognormal(0, unlike, (200, assets, 1))
    lives[..., -1] = np.inf
    watched = np.minimum(lives.cumsum(axis=-1)[..., -2].min(axis=-1), end)
    assert sum(trend_of(fleet, until) != 0 for fleet, until in zip(lives.cumsum(axis=-1), watched, strict=True)) <= 7


@pytest.mark.parametrize(("power", "direction"), [(2, 1), (0.5, -1)])
def test_a_power_law_shows_its_trend(power, direction):
    fleet = np.random.default_rng(3).exponential(size=(3, 99)).cumsum(axis=1) ** (1 / power)
    assert trend_of(fleet, 30 ** (1 / power)) == direction
