"""Lifetime fits against closed forms, SciPy and simulation."""

import json

import numpy as np
import pytest
from scipy import optimize, stats

from availopt.models.fitting import Fit, FitError, Lives, fit_lives

#: For each distribution: SciPy's twin, true parameters, and those as SciPy's (shape, scale).
TWINS = {
    "weibull": (stats.weibull_min, (2.5, 900.0), lambda shape, scale: (shape, scale)),
    "gamma": (stats.gamma, (3.0, 250.0), lambda shape, scale: (shape, scale)),
    "lognormal": (stats.lognorm, (6.5, 0.6), lambda mu, sigma: (sigma, np.exp(mu))),
}


def sample(name, size, random):
    twin, truth, convert = TWINS[name]
    shape, scale = convert(*truth)
    return twin.rvs(shape, scale=scale, size=size, random_state=random)


def censored(ages, limits):
    return Lives.of(np.minimum(ages, limits), np.where(ages <= limits, ages, np.inf))


def codes(fit):
    return [code for code, _ in fit.warnings]


def test_exponential_mean_is_exposure_over_failures():
    lives = Lives.of([10, 30, 50], [10, 30, np.inf], entry=[0, 5, 20], count=[2, 3, 4])
    fit = fit_lives(lives, "exponential")
    mean = (2 * 10 + 3 * 25 + 4 * 30) / 5
    assert fit.parameters["mean"] == pytest.approx(mean, rel=1e-7)
    assert fit.log_likelihood == pytest.approx(-5 * np.log(mean) - 5)
    assert fit.aicc == pytest.approx(-2 * fit.log_likelihood + 2 + 4 / (9 - 2))
    assert fit.counts == {"records": 9, "failures": 5, "censored": 4}


def test_lognormal_has_the_moments_of_the_logarithms():
    ages = sample("lognormal", 50, 0)
    fit = fit_lives(Lives.of(ages, ages), "lognormal")
    mu, sigma = np.log(ages).mean(), np.log(ages).std()
    assert fit.parameters == pytest.approx({"mu": mu, "sigma": sigma}, rel=1e-6)


@pytest.mark.parametrize("name", TWINS)
def test_mixed_censoring_matches_scipy(name):
    twin, truth, convert = TWINS[name]
    ages = sample(name, 80, 1)
    after, before = ages.copy(), ages.copy()
    after[:30] = np.floor(ages[:30] / 400) * 400
    before[:30] = after[:30] + 400
    after[ages > 1100], before[ages > 1100] = 1100, np.inf
    data = stats.CensoredData(interval=np.column_stack([np.where(after > 0, after, -np.inf), before]))
    start = convert(*truth)
    shape, _, scale = twin.fit(data, start[0], floc=0, scale=start[1])
    assert convert(*fit_lives(Lives.of(after, before), name).parameters.values()) == pytest.approx((shape, scale), 1e-4)


@pytest.mark.parametrize("name", TWINS)
def test_left_truncation_matches_the_conditional_likelihood(name):
    twin, truth, convert = TWINS[name]
    ages, entry = sample(name, 200, 2), np.linspace(0, 900, 200)
    ages, entry = ages[ages > entry], entry[ages > entry]

    def loss(logs):
        shape, scale = np.exp(logs)
        return (twin.logsf(entry, shape, scale=scale) - twin.logpdf(ages, shape, scale=scale)).sum()

    best = optimize.minimize(loss, np.log(convert(*truth)), method="Nelder-Mead", options={"xatol": 1e-6})
    fit = fit_lives(Lives.of(ages, ages, entry), name)
    assert convert(*fit.parameters.values()) == pytest.approx(np.exp(best.x), rel=1e-4)
    assert fit.log_likelihood == pytest.approx(-best.fun)


@pytest.mark.parametrize("shape", [0.2, 1.0, 40.0])
@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_weibull_solves_its_score_equation_at_any_size(shape, scale):
    unit = np.random.default_rng(3).weibull(shape, 100)
    root = optimize.brentq(lambda k: np.average(np.log(unit), weights=unit**k) - 1 / k - np.log(unit).mean(), 0.1, 60)
    expected = {"shape": root, "scale": scale * np.mean(unit**root) ** (1 / root)}
    assert fit_lives(Lives.of(scale * unit, scale * unit), "weibull").parameters == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("name", TWINS)
@pytest.mark.thorough
def test_intervals_cover_the_truth_and_true_models_are_seldom_doubted(name):
    random, truth = np.random.default_rng(4), TWINS[name][1]
    fits = [fit_lives(censored(sample(name, 60, random), random.uniform(200, 1800, 60)), name) for _ in range(120)]
    ends = np.array([list(fit.intervals.values()) for fit in fits])
    coverage = ((ends[..., 0] < truth) & (truth < ends[..., 1])).mean(axis=0)
    assert coverage == pytest.approx([0.945, 0.945], abs=0.052)
    assert sum(bool({"poor_fit", "outlier"} & {*codes(fit)}) for fit in fits) <= 5


@pytest.mark.parametrize("name", TWINS)
def test_best_finds_the_true_distribution(name):
    ages = sample(name, 2000, 5)
    fit = fit_lives(Lives.of(ages, ages))
    assert (fit.distribution, fit.warnings) == (name, ())
    assert fit.aicc == min(fit.candidates.values())


def test_plot_holds_the_kaplan_meier_estimate():
    ages, limits = sample("weibull", 40, 6).round(-1), np.linspace(100, 2080, 40).round(-1)
    plot = fit_lives(censored(ages, limits), "weibull").plot
    curve = stats.ecdf(stats.CensoredData.right_censored(np.minimum(ages, limits), ages > limits)).cdf
    assert plot["observed"] == pytest.approx(curve.evaluate(plot["time"]), abs=1e-8)


def test_plot_of_single_inspections_is_the_isotonic_regression():
    """With one look at each unit, Turnbull's estimate is the monotone fit to the shares found failed."""
    ages, failed = np.array([1.0, 2, 3, 4]), np.array([2, 6, 4, 9])
    lives = Lives.of([*0 * ages, *ages], [*ages, *np.inf * ages], count=[*failed, *10 - failed])
    assert fit_lives(lives, "weibull").plot["observed"] == pytest.approx([0.2, 0.5, 0.5, 0.9], abs=1e-4)


def test_draws_spread_as_the_intervals_say():
    fit = fit_lives(censored(sample("weibull", 400, 7), 900), "weibull")
    draws = fit.draw(np.random.default_rng(0).standard_normal((20_000, 2)))
    for name, ends in fit.intervals.items():
        assert np.quantile(draws[name], [0.025, 0.975]) == pytest.approx(ends, rel=0.01)
    middle = {name: row[0] for name, row in fit.draw(np.zeros((1, 2))).items()}
    assert middle == pytest.approx(fit.parameters, rel=0.005)


@pytest.mark.parametrize("name", TWINS)
def test_wild_draws_stay_finite(name):
    draws = fit_lives(censored(np.array([3.0, 7, 20, 90]), 30), name).draw(
        np.array([[9, 9], [-9, 9], [9, -9], [-9, -9]])
    )
    assert np.isfinite(list(draws.values())).all()


def test_json_restores_the_fit():
    fit = fit_lives(Lives.of([1, 2, 5], [1, 2, 5]), "weibull")
    assert Fit.from_json(json.loads(json.dumps(fit.to_json(), allow_nan=False))) == fit


TWO_MODES = np.concatenate([np.linspace(5, 15, 50), np.linspace(900, 1100, 50)])


@pytest.mark.parametrize(
    ("lives", "name", "code"),
    [
        (Lives.of([1, 2, 5], [1, 2, 5]), "weibull", "few_failures"),
        (Lives.of([4], [4]), "best", "no_choice"),
        (censored(sample("weibull", 300, 8), 400), "weibull", "extrapolated"),
        (censored(sample("weibull", 100, 8), 5000), "exponential", "better_fit"),
        (Lives.of(TWO_MODES, TWO_MODES), "best", "poor_fit"),
        (censored(np.append(sample("weibull", 300, 8), 1e4), 9e3), "best", "outlier"),
    ],
)
def test_doubtful_fits_warn(lives, name, code):
    assert code in codes(fit_lives(lives, name))


@pytest.mark.parametrize(
    ("lives", "name", "message"),
    [
        (Lives.of([5, 9], np.inf), "best", "none of the 2 record"),
        (Lives.of([5], [5], count=20), "weibull", "too few or too alike.*exponential"),
        (Lives.of([2], [2], count=20), "gamma", "too few or too alike"),
        (Lives.of([2, 3, 9], [np.inf, np.inf, 9]), "weibull", "did not converge"),
        (Lives.of([0, 5], [5, np.inf], count=10), "lognormal", "did not converge"),
        (Lives.of(0, [5, 9], count=10), "best", "did not converge"),
    ],
)
def test_records_without_a_maximum_are_refused(lives, name, message):
    with pytest.raises(FitError, match=message):
        fit_lives(lives, name)
