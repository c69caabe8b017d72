"""The luck of one plant, against distributions that are known."""

import math

import numpy as np
import pytest
from plants import ask, exponential, markov_unit, solve, unit
from scipy import stats

from availopt.models.simulation.outcomes import quantile
from availopt.models.simulation.trials import error_of

PRESS = {"components": {"press": markov_unit(500, 20)}}
#: Twelve failures a year, each mended at once.
POISSON = {"components": {"x": unit(exponential(730), 0, 100)}}


def takacs(down, horizon=8760, fail=1 / 500, mend=1 / 20):
    """P(downtime ≤ down): the failures in the time up are mended within that time."""
    counts = np.arange(1, 200)
    chances = stats.poisson.pmf(counts, fail * (horizon - down))
    return math.exp(-fail * (horizon - down)) + chances @ stats.gamma.cdf(down, counts, scale=1 / mend)


def test_the_quantiles_of_downtime_follow_takacs():
    row = solve(PRESS, "auto", horizon=8760, spread=True)
    spread = row["spread"]["total_downtime"]
    assert row["method"] == "markov" and not row["errors"]
    for level in (10, 50, 90, 99):
        value, error = spread[f"q{level}"], spread["errors"][f"q{level}"]
        assert takacs(value - 4 * error) < level / 100 < takacs(value + 4 * error)
        assert error < 0.015 * value


def test_figures_of_luck_are_metrics_with_errors():
    shown = ["q95(total_downtime)", "chance(mean_availability<0.95)", "chance(total_downtime > $most)"]
    row = ask(PRESS, {"kind": "evaluate", "horizon": 8760, "show": shown}, {"most": "10 d"}).rows[0]
    (worst, missed, over), errors = ([row[key][name] for name in shown] for key in ("metrics", "errors"))
    assert takacs(worst - 4 * errors[0]) < 0.95 < takacs(worst + 4 * errors[0])
    assert missed == pytest.approx(1 - takacs(438), abs=4 * errors[1])
    assert over == pytest.approx(1 - takacs(240), abs=4 * errors[2])
    assert row["methods"]["total_downtime"] == "markov" and max(errors[1:]) < 0.005


def test_a_cost_that_is_on_its_bound_is_not_over_it():
    shown = ["chance(total_cost > 1200)", "chance(total_cost >= 1200)"]
    row = solve(POISSON, "auto", horizon=8760, show=shown, precision=0.01)
    for name, count in zip(shown, (12, 11), strict=True):
        assert row["metrics"][name] == pytest.approx(stats.poisson.sf(count, 12), abs=4 * row["errors"][name])


def test_a_quantiles_error_is_its_scatter():
    draws = np.random.default_rng(0).exponential(size=(300, 64, 50))
    values, samples = zip(*(quantile(outcomes, 0.9) for outcomes in draws), strict=True)
    assert np.mean(error_of(np.array(samples))) == pytest.approx(np.std(values), rel=0.12)
    assert np.mean(values) == pytest.approx(math.log(10), rel=0.005)


def test_years_have_exact_means_and_simulated_counts():
    row = solve(POISSON, "auto", horizon="2.5 y", spread=True)
    years = row["years"]
    assert [(year["from"], year["to"]) for year in years] == [(0, 8760), (8760, 17520), (17520, 21900)]
    assert [year["total_cost"]["mean"] for year in years] == pytest.approx([1200, 1200, 600], rel=1e-9)
    assert [year["failures"]["x"] for year in years] == pytest.approx([12, 12, 6], rel=0.02)
    assert all(year["repairs"] == {"x": {"fix": year["failures"]["x"]}} for year in years)
    assert years[0]["total_cost"]["q50"] == row["any_year"]["total_cost"]["q50"] == 100 * stats.poisson.ppf(0.5, 12)


@pytest.mark.parametrize("size", [1, 2])
@pytest.mark.thorough
def test_a_crews_load_is_that_of_the_machine_repair_queue(size):
    """Two machines with a load of a quarter each. With one fitter the chances of 0, 1 and 2 down are as 8 : 4 : 1."""
    model = {
        "components": {"x": markov_unit(40, 10, count=2)},
        "structure": {"parallel": ["x"]},
        "crews": {"fitters": {"size": size}},
    }
    crew = solve(model, "auto", horizon="1 y", spread=True, precision=0.05)["crews"]["fitters"]
    busy, wait = (5 / 13, (1 / 13) / (5 / 13 / 10)) if size == 1 else (0.2, 0)
    assert (crew["utilisation"], crew["waiting_time"]) == pytest.approx((busy, wait), rel=0.015)


def test_the_timeline_of_a_plant_that_leaves_nothing_to_chance():
    model = {
        "components": {"a": unit(100, 30), "b": unit(10, 5)},
        "structure": {"standby": ["a", "b"]},
        "crews": {"fitter": {}},
    }
    timeline = solve(model, "auto", horizon=150, spread=True, max_events=100_000)["timeline"]
    assert timeline["plant"] == [[110, 130, "down"]]
    assert timeline["units"] == {
        "a": [[100, 130, "repair"]],
        "b": [[0, 100, "standing by"], [110, 130, "waiting"], [130, 135, "repair"], [135, 150, "standing by"]],
    }


def test_opportunistic_work_is_counted_among_the_repairs():
    other = unit(exponential(1e12), 0, opportunistic="check")
    other["repairs"]["check"] = {"takes": 1}
    model = {"components": {"x": unit(1000, 10), "y": other}}
    (year,) = solve(model, "auto", horizon="1 y", spread=True, max_events=100_000)["years"]
    assert year["repairs"] == {"x": {"fix": 8}, "y": {"fix": 0, "check": 8}}
