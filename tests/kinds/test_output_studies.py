"""The metrics of output in each kind of study. The figures follow from the binomial law."""

import numpy as np
import pytest
from plants import ask, codes, markov_unit, unit, weibull
from scipy.stats import binom

from availopt.studies.errors import InputError

PUMP = markov_unit(90, 10, capacity=50, count="$n", attributes={"price": 1000})
PUMP["repairs"]["fix"]["cost"] = 400
PUMPS = {"components": {"pump": PUMP}, "structure": {"parallel": ["pump"]}, "demand": 100}
PRICED = PUMPS | {"shortfall_cost": 3}
POLICIES = {"kind": "compare", "policies": {"two": {"n": 2}, "three": {"n": 3}, "six": {"n": 6}}}


def shortfall(n):
    return binom.pmf([0, 1], n, 0.9) @ [100, 50]


def test_an_evaluation_tells_what_is_lost():
    study = ask(PRICED, {"kind": "evaluate"}, {"n": 2})
    assert "Production availability is 0.9000: output falls short for 19% of the time." in study.summary
    assert "The demand is 100 per h, or 876,000 units of output a year, of which 87,600 are lost." in (study.summary)


@pytest.mark.parametrize(
    ("model", "keys", "by", "best"),
    [
        (PRICED, {}, "cost_rate", "three"),
        (PUMPS, {}, "production_availability", "six"),
        (PUMPS, {"horizon": 50}, "mean_production_availability", "six"),
    ],
)
def test_a_comparison_ranks_by_money_only_if_lost_output_has_a_price(model, keys, by, best):
    study = ask(model, POLICIES | keys, {"n": 2})
    assert (study.details["by"], study.details["best"]) == (by, best)
    saving = study.rows[1]["saving"]
    assert saving.get("long_run", saving)["lost_output_per_year"] == pytest.approx(8760 * (shortfall(2) - shortfall(3)))


def test_a_search_weighs_work_against_lost_output_and_keeps_a_limit_on_it():
    search = {"kind": "optimize", "minimize": "cost_rate", "vary": {"n": list(range(1, 9))}}
    best = ask(PRICED, search, {"n": 2}).rows[0]
    assert best["metrics"]["cost_rate"] == pytest.approx(min(4 * n + 3 * shortfall(n) for n in range(1, 9)))
    limited = ask(PRICED, search | {"subject_to": ["shortfall_rate <= 876 / y"]}, {"n": 2}).rows[0]
    assert limited["parameters"]["n"] == next(n for n in range(1, 9) if shortfall(n) <= 0.1)


def test_a_front_prices_each_unit_of_output_saved():
    search = {"kind": "optimize", "minimize": "price", "maximize": "production_availability", "vary": {"n": [2, 3, 4]}}
    steps = [row["marginal_cost"] for row in ask(PUMPS, search, {"n": 2}).rows[1:]]
    assert steps == pytest.approx(-1000 / 8760 / np.diff([shortfall(n) for n in (2, 3, 4)]))


def test_a_demand_that_follows_the_design_is_warned_of():
    without = {key: value for key, value in PRICED.items() if key != "demand"}
    assert "moving_demand" in codes(ask(without, POLICIES, {"n": 2}))
    assert "moving_demand" not in codes(ask(PRICED, POLICIES, {"n": 2}))


def test_output_that_is_simulated_leaves_the_other_metrics_exact():
    stages = {"clean": {"wear": weibull(2, 60)}, "fouled": {"wear": weibull(2, 30), "capacity": 1}}
    part = {"stages": stages, "capacity": 2, "corrective": "fix", "repairs": {"fix": {"takes": 5}}}
    model = {"components": {"x": part}, "shortfall_cost": 1}
    row = ask(model, {"kind": "evaluate", "horizon": 100, "precision": 0.05}).rows[0]
    simulated = {name for name, method in row["methods"].items() if method == "simulation"}
    assert simulated == {"total_cost", "mean_production_availability"}


@pytest.mark.parametrize("metric", ["production_availability", "q10(mean_production_availability)"])
def test_a_model_without_output_is_told_what_the_metric_needs(metric):
    search = {"kind": "optimize", "maximize": metric, "horizon": 10, "vary": {"t": [1, 2]}}
    with pytest.raises(InputError, match="needs a model with output"):
        ask({"components": {"x": markov_unit(90, "$t")}}, search, {"t": 1})


def test_attributes_keep_the_names_that_metrics_of_output_now_have():
    named = {"production_availability": 40, "shortfall_rate": 2}
    model = {"components": {"x": unit(weibull(2, 90), 10, count="$n", attributes=named)}}
    limits = ["production_availability >= 95", "shortfall_rate <= 3 h + 4 h"]
    search = {"kind": "optimize", "maximize": "availability", "subject_to": limits, "vary": {"n": [1, 2, 3, 4]}}
    study = ask(model, search, {"n": 1})
    assert study.rows[0]["metrics"]["production_availability"] == 120
    assert "lost_output_per_year" not in study.details["saving"]


def test_a_function_may_go_through_all_the_metrics_of_a_model_without_output():
    search = {"kind": "optimize", "minimize": lambda metrics: dict(metrics)["unavailability"], "vary": {"t": [1, 2]}}
    assert ask({"components": {"x": markov_unit(90, "$t")}}, search, {"t": 2}).rows[0]["parameters"]["t"] == 1
