"""Sensitivity and uncertainty, on a unit whose cost rate is cost / (life + repair)."""

import numpy as np
import pytest
from plants import CONFIGS, ask, codes, markov_unit, unit, weibull
from scipy import optimize, special, stats

from availopt.studies import InputError, load, run

UNIT = {
    "components": {"x": markov_unit("$life", "$repair", cost="$cost", count="$n")},
    "structure": {"parallel": ["x"]},
}
TODAY = {"life": 1000, "repair": 50, "cost": 2000, "n": 1, "idle": 4}
RANGES = {"life": {"min": 500, "max": 1500}, "repair": {"min": 10, "max": 300}, "cost": {"min": 1000, "max": 3000}}


def sensitivity(parameters=None, **keys):
    return ask(UNIT, {"kind": "sensitivity", "of": "cost_rate"} | keys, TODAY | (parameters or {}))


def test_elasticities_are_ranked_with_a_tornado():
    study = sensitivity(vary=["repair", "idle", "life", "cost", "n"])
    assert study.indices["elasticity"].to_dict() == pytest.approx(
        {"cost": 1, "n": 1, "life": -20 / 21, "repair": -1 / 21, "idle": 0}, rel=1e-5
    )
    assert list(study.indices.index[2:]) == ["life", "repair", "idle"] and codes(study) == {"no_effect"}
    assert study.details["indices"]["life"]["metric"] == pytest.approx([2000 / 950, 2000 / 1150])


def test_an_availability_near_one_keeps_its_elasticity():
    study = sensitivity({"life": 5e16}, of="availability", vary=["repair"])
    assert study.indices["elasticity"]["repair"] == pytest.approx(-1e-15, rel=1e-5, abs=0)


def test_simulated_elasticities_carry_their_error():
    index = sensitivity(of="unavailability", vary=["repair"], method="simulate").details["indices"]["repair"]
    assert index["elasticity"] == pytest.approx(20 / 21, abs=4 * index["error"]) and 0 < index["error"] < 0.01


@pytest.mark.parametrize("seed", [0, 1])
def test_sobol_indices_match_those_by_integration(seed):
    indices = sensitivity(analysis="sobol", vary=RANGES, seed=seed).details["indices"]
    expected = {"cost": (0.474149, 0.514599), "life": (0.432115, 0.482098), "repair": (0.040387, 0.057726)}
    assert list(indices) == list(expected)
    for name, (first, total) in expected.items():
        low, high = indices[name]["total_interval"]
        assert (indices[name]["first_order"], indices[name]["total"]) == pytest.approx((first, total), abs=0.005)
        assert 0 < high - low <= 0.01


def test_sobol_takes_distributions_and_lists():
    vary = {"cost": {"lognormal": {"mean": 2000, "sd": 1000}}, "n": [1, 3]}  # a product of two factors with cv 0.5
    indices = sensitivity(analysis="sobol", vary=vary).indices
    assert indices[["first_order", "total"]].to_numpy() == pytest.approx(np.array([[4 / 9, 5 / 9]] * 2), abs=0.01)


def test_sobol_refuses_ranges_in_which_the_model_is_invalid():
    with pytest.raises(InputError, match="narrow them"):
        sensitivity(analysis="sobol", vary={"life": {"normal": {"mean": 100, "sd": 100}}})


@pytest.mark.parametrize("method", ["exact", "simulate"])
def test_morris_screens(method):
    study = sensitivity(analysis="morris", vary={"cost": RANGES["cost"], "idle": {"min": 0, "max": 9}}, method=method)
    assert study.indices["mu_star"].to_dict() == pytest.approx({"cost": 2000 / 1050, "idle": 0}, rel=0.05)


def test_percentiles_of_the_metrics():
    row = ask(UNIT, {"kind": "evaluate"}, TODAY, uncertain={"life": RANGES["life"]}).rows[0]
    expected = {"p5": 2000 / 1500, "p50": 2000 / 1050, "p95": 2000 / 600, "mean": 2 * np.log(1550 / 550)}
    assert row["percentiles"]["cost_rate"] == pytest.approx(expected, rel=3e-3)


def test_each_policys_chance_of_being_best():
    policies = {"doubtful": {}, "known": {"life": 800}}
    study = ask(UNIT, {"kind": "compare", "policies": policies}, TODAY, uncertain={"life": RANGES["life"]})
    assert study.table["chance_best"].tolist() == pytest.approx([0.7, 0.3], abs=0.005)


@pytest.mark.parametrize("statistic", ["mean", "p90"])
def test_robust_optimisation(statistic):
    repairs = {"fix": {"takes": 0, "cost": "$cost"}, "planned": {"takes": 0, "cost": 1}}
    model = {
        "components": {"x": unit(weibull(2.5, 1000), 0, preventive={"age": "$age", "do": "planned"}, repairs=repairs)}
    }
    goal = {
        "kind": "optimize",
        "minimize": f"{statistic}(cost_rate)",
        "vary": {"age": {"min": 50, "max": 2000}},
        "budget": 300,
    }
    study = ask(model, goal, {"age": 500, "cost": 3}, uncertain={"cost": {"min": 2, "max": 12}})

    def optimum(cost):  # the cost rate is linear in the cost, so its statistic is the rate at the cost's statistic
        def rate(age):
            hazard = (age / 1000) ** 2.5
            return (cost - (cost - 1) * np.exp(-hazard)) / (1000 * special.gamma(1.4) * special.gammainc(0.4, hazard))

        return optimize.minimize_scalar(rate, bounds=(50, 2000))

    expected, spread = optimum({"mean": 7, "p90": 11}[statistic]), study.details["profiles"]["age"]["best"]
    assert study.rows[0]["parameters"]["age"] == pytest.approx(expected.x, rel=5e-3)
    assert study.rows[0]["metrics"][f"{statistic}(cost_rate)"] == pytest.approx(expected.fun, rel=5e-3)
    assert (spread["p5"], spread["p95"]) == pytest.approx((optimum(11.5).x, optimum(2.5).x), rel=0.04)


def test_a_fitted_distribution_carries_its_uncertainty(tmp_path):
    (tmp_path / "lives.csv").write_text(
        "hours\n" + "\n".join(map(str, 100 * stats.expon.ppf((np.arange(400) + 0.5) / 400)))
    )
    data = {"life": {"file": tmp_path / "lives.csv", "fit": "exponential", "columns": {"time": "hours"}}}
    study = ask({"components": {"x": unit({"fitted": "life"}, 0)}}, {"kind": "evaluate"}, data=data)
    spread, mean = study.rows[0]["percentiles"]["mean_up_time"], study.details["fits"]["life"]["parameters"]["mean"]
    assert [spread["p5"], spread["p95"]] == pytest.approx(800 * mean / stats.chi2.ppf([0.95, 0.05], 800), rel=5e-3)


def test_the_workbook_example_brackets_the_age_that_is_best_for_its_true_life():
    document = load(CONFIGS / "bearing-records.yaml").document
    spread = run(document, only="cheapest")["cheapest"].details["profiles"]["age"]["best"]
    document["model"]["components"]["bearing"]["life"] = weibull(2.5, 9000)
    assert spread["p5"] < run(document, only="cheapest")["cheapest"].rows[0]["parameters"]["age"] < spread["p95"]
