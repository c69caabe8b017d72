"""Stage fits against closed forms, matrix exponentials, quadrature and simulation."""

from math import inf

import numpy as np
import pytest
from scipy import integrate, linalg, stats

from availopt.models import limits
from availopt.models.fitting import Cycle, FitError, fit_stages
from availopt.models.fitting.paths import Paths
from availopt.models.laws import Law


def watch(stays, every, until, exact):
    """What visits at a fixed interval see of one cycle, and the time of failure if that is `exact`."""
    changes, exits = np.cumsum(stays), []
    for change in changes:
        exits.append((change // every * every, change // every * every + every) if change < until else (until, inf))
        if change >= until:
            return Cycle(0, tuple(exits))
    if exact:
        exits = [(after, min(before, changes[-1])) for after, before in exits[:-1]] + [(changes[-1], changes[-1])]
    return Cycle(0, tuple(exits))


def simulate(laws, size, seed, exact=False):
    random = np.random.default_rng(seed)
    stays = np.column_stack([scale * random.weibull(shape, size) for shape, scale in laws])
    return [watch(row, 100.0, 1000.0, exact) for row in stays]


def test_one_exponential_stage_is_geometric():
    cycles = [Cycle(0, ((0, 10),))] * 5 + [Cycle(0, ((10, 20),))] * 3 + [Cycle(0, ((20, inf),))] * 4
    (fit,) = fit_stages(cycles, 1, "exponential")
    assert fit.parameters["mean"] == pytest.approx(-10 / np.log(11 / 19), rel=1e-6)  # 11 of 19 intervals survived


def test_exponential_likelihood_is_that_of_the_markov_chain():
    means = (30.0, 20.0, 8.0)
    rates = np.diag([*(-1 / mean for mean in means), 0]) + np.diag([1 / mean for mean in means], 1)
    step = linalg.expm(10 * rates)
    cases = {
        Cycle(0, ((10, 20), (10, 20), (30, 40))): step[0, 0] * step[0, 2] * step[2, 2] * step[2, 3],
        Cycle(0, ((0, 10), (0, 10), (10, 10))): step[0, 2] / means[2],
        Cycle(1, ((0, 10), (20, inf))): step[1, 2] * step[2, 2],
        Cycle(0, ((10, inf),), working_until=20): step[0, 0] * (1 - step[0, 3]),
    }
    for cycle, chance in cases.items():
        found = Paths([cycle], 3, 96).likelihood()([Law("exponential", (mean,)) for mean in means])
        assert np.exp(found) == pytest.approx(chance, rel=1e-3)


@pytest.mark.parametrize("shape", [0.6, 3.0])
def test_weibull_likelihood_matches_quadrature(shape):
    first, second = stats.weibull_min(2, scale=30), stats.weibull_min(shape, scale=12)
    chance, _ = integrate.quad(lambda t: first.pdf(t) * (second.cdf(30 - t) - second.cdf(20 - t)), 10, 20)
    found = Paths([Cycle(0, ((10, 20), (20, 30)))], 2, 48).likelihood()(
        [Law("weibull", (2, 30)), Law("weibull", (shape, 12))]
    )
    assert np.exp(found) == pytest.approx(chance, rel=1e-3)


@pytest.mark.parametrize("exact", [False, True])
def test_exponential_stages_are_recovered(exact):
    fits = fit_stages(simulate([(1, 400), (1, 200), (1, 60)], 2000, 0, exact), 3, "exponential")
    assert [fit.parameters["mean"] for fit in fits] == pytest.approx([400, 200, 60], rel=0.07)


@pytest.mark.parametrize("exact", [False, True])
def test_weibull_stages_are_recovered(exact):
    fits = fit_stages(simulate([(3, 500), (1.8, 250)], 1500, 1, exact), 2, "weibull")
    assert [value for fit in fits for value in fit.parameters.values()] == pytest.approx([3, 500, 1.8, 250], rel=0.06)


def test_best_chooses_for_each_stage():
    fits = fit_stages(simulate([(3, 400), (1, 200)], 400, 2), 2)
    assert [fit.distribution for fit in fits] == ["weibull", "exponential"]


def test_intervals_cover_the_truth():
    laws = [(2.5, 400), (1.5, 250)]
    runs = [fit_stages(simulate(laws, 80, seed), 2, "weibull") for seed in range(50)]
    ends = np.array([[list(fit.intervals.values()) for fit in fits] for fits in runs])
    assert 0.91 <= ((ends[..., 0] < laws) & (laws < ends[..., 1])).mean() <= 0.99


def test_a_stage_never_left_gets_no_fit():
    cycles = [Cycle(0, ((age, age + 10), (age + 10, inf))) for age in (0, 10, 30)]
    assert len(fit_stages(cycles, 2, "exponential")) == 1


@pytest.mark.parametrize(
    ("cycles", "message"),
    [
        ([Cycle(0, ((10, inf),))], "no asset was seen to leave the first stage"),
        ([Cycle(0, ((age, age + 10),) * 2) for age in (0, 10, 20, 40)], "did not converge"),
    ],
)
def test_visits_that_settle_nothing_are_refused(cycles, message):
    with pytest.raises(FitError, match=message):
        fit_stages(cycles, 2, "exponential")


def test_too_many_cells_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "INTEGRATION_CELLS", 100)
    with pytest.raises(FitError, match="limit of 100 integration cells"):
        fit_stages(simulate([(1, 400), (1, 200)], 50, 0), 2)
