"""Rare-event sampling against exact chains and closed forms, and how a simulation is sized for dependent plants."""

import math
from dataclasses import replace

import numpy as np
import pytest
from plants import ask, codes, exponential, markov_unit, solve, unit, weibull

from availopt.models.request import Request
from availopt.models.solve import solve as solve_batch
from availopt.studies import load

PARALLEL, STANDBY = {"parallel": ["x"]}, {"standby": ["x"]}
ONE_CREW = {"crews": {"fitter": {"size": 1}}}
INDEPENDENT = {"while_down": {"wear": True}}
LOSSES = ["unavailability", "stop_rate", "mean_down_time"]


def plant(part, structure=PARALLEL, **keys):
    return {"components": {"x": part}, "structure": structure} | keys


def sampled(model, **keys):
    study = ask(model, {"kind": "evaluate", "method": "simulate", "precision": 0.05} | keys)
    assert study.rows[0]["sampling"] == "rare_events" and not codes(study)
    return study.rows[0]


def assert_within_a_small_error(row, exact, names):
    for name in names:
        size = min(exact[name], 1 - exact[name]) if name in ("reliability", "mean_availability") else exact[name]
        assert abs(row["metrics"][name] - exact[name]) < 4 * row["errors"][name] < 0.4 * size, name


def batch(model, **keys):
    file = load({"model": model, "studies": {"it": {"kind": "evaluate"}}})
    binding = file.source.bind({}, file.studies["it"].horizon)
    request = Request("simulate", frozenset(["unavailability"]), threads=1)
    return lambda **more: solve_batch(binding.model, binding.numbers({}, 1)[0], replace(request, **keys, **more))


QUEUE = plant(markov_unit(1e4, 10, count=4), **ONE_CREW)
CRACKS = {"good": {"wear": exponential(1e6), "shock": exponential(1e8)}, "cracked": {"wear": exponential(2)}}
REPAIRS = {"fix": {"takes": exponential(2)}, "long": {"takes": exponential(500)}}
BRIDGE = {"in": ["a", "b"], "a": ["c", "e"], "b": ["d", "e"], "e": ["c", "d"], "c": ["out"], "d": ["out"]}
TESTED = {"hidden": True, "inspection": {"every": 1000, "schedule": "calendar"}}
EXACT = {
    "three out of five": plant(markov_unit(1e5, 10, count=5), PARALLEL | {"need": 3}),
    "failures to start": plant(markov_unit(1e4, 10, count=3, idle_wear=0.2, start_failure=0.002), STANDBY),
    "a shared load": plant(markov_unit(1e5, 10, count=3), PARALLEL | {"load_sharing": {1: 20, 2: 4}}),
    "a short last stage": plant({"count": 3, "stages": CRACKS, "corrective": "long", "repairs": REPAIRS}),
    "a repair that is seldom long": plant(
        markov_unit(1e5, 1, count=3) | {"corrective": {"fix": 0.999, "long": 0.001}, "repairs": REPAIRS}, **ONE_CREW
    ),
    "proof tests": plant(unit(exponential(1e6), 0, count=3, **TESTED), **INDEPENDENT),
    "a common cause": QUEUE | {"common_causes": {"fire": {"members": ["x"], "shock": exponential(1e11)}}},
    "a bridge": {"components": dict.fromkeys("abcde", markov_unit(1e7, 10)), "structure": {"network": BRIDGE}},
}


@pytest.mark.parametrize("name", EXACT)
def test_rare_stops_agree_with_the_exact_methods(name):
    assert_within_a_small_error(sampled(EXACT[name]), solve(EXACT[name])["metrics"], LOSSES)


def test_one_crew_with_gamma_repairs():
    """The value is that of the chain with two phases to each repair."""
    model = plant(unit(exponential(1e4), {"gamma": {"shape": 2, "scale": 10}}, count=4), **ONE_CREW)
    assert_within_a_small_error(sampled(model, precision=0.02), {"unavailability": 1.1975708e-10}, ["unavailability"])


def test_the_warm_up_outlasts_the_long_repairs_that_bring_the_stops():
    """The value is that of the chain of the number down as each repair begins."""
    model = plant(unit(exponential(1e5), {"lognormal": {"mu": 1.5, "sigma": 1}}, count=4), **ONE_CREW)
    found = [batch(model, precision=0.2)(seed=seed).metrics["unavailability"][0] for seed in range(8)]
    assert np.mean(found) == pytest.approx(1.1968e-14, rel=0.045)


@pytest.mark.parametrize("shape", [0.6, 2.5])
def test_independent_weibull_units_are_all_down_with_the_product_of_their_shares(shape):
    share = 10 / (10 + 1e4 * math.gamma(1 + 1 / shape))
    exact = {"unavailability": share**4, "stop_rate": 4 * share**4 / 10, "mean_down_time": 10 / 4}
    assert_within_a_small_error(sampled(plant(unit(weibull(shape, 1e4), 10, count=4), **INDEPENDENT)), exact, LOSSES)


@pytest.mark.thorough
def test_intervals_cover_about_95_percent_and_the_mean_is_unbiased():
    exact, run = solve(QUEUE)["metrics"]["unavailability"], batch(QUEUE, precision=0.05)
    found = [run(seed=seed) for seed in range(30)]
    scores = np.array([(it.metrics["unavailability"][0] - exact) / it.errors["unavailability"][0] for it in found])
    assert (abs(scores) < 1.96).sum() >= 26 and abs(scores.mean()) < 0.55 and 0.7 < scores.std() < 1.3


def test_threads_change_nothing():
    one, three = (batch(QUEUE, precision=0.015)(threads=threads) for threads in (1, 3))
    assert one.metrics["unavailability"] == three.metrics["unavailability"] and one.notes == three.notes


def test_a_horizon_and_the_first_stop():
    names = ["reliability", "mean_availability", "total_downtime", "stops", "mttf"]
    assert_within_a_small_error(sampled(QUEUE, horizon=8760), solve(QUEUE, horizon=8760)["metrics"], names)


def test_units_that_are_never_repaired():
    row = sampled(plant({"life": weibull(2, 1e5), "count": 4}), horizon=3000)
    assert_within_a_small_error(row, {"reliability": 1 - math.expm1(-(0.03**2)) ** 4}, ["reliability"])


def test_lost_output_and_its_breakdown():
    model = plant(markov_unit(1e4, 10, count=4, capacity=50), demand=100, shortfall_cost=1e7, **ONE_CREW)
    row, exact = sampled(model), solve(model)
    assert_within_a_small_error(row, exact["metrics"], ["shortfall_rate", "shortfall_probability", "cost_rate"])
    known = {it["cause"]: it for it in exact["breakdown"]}
    for found in row["breakdown"]:
        for name in ("unavailability", "shortfall_rate"):
            assert abs(found[name] - known[found["cause"]][name]) <= 4 * found["errors"][name]


def test_the_rough_figures_that_a_search_uses_are_unbiased():
    run = batch(QUEUE, rough=True)
    found = [run(seed=seed).metrics["unavailability"][0] for seed in range(20)]
    assert np.mean(found) == pytest.approx(solve(QUEUE)["metrics"]["unavailability"], rel=0.1)


def test_a_common_cause_that_plain_simulation_would_never_meet_is_counted():
    parts = {"x": markov_unit(100, 1, count=2) | {"after_shock": "rebuild"}}
    parts["x"]["repairs"]["rebuild"] = {"takes": exponential(1e6)}
    causes = {"flood": {"members": ["x"], "shock": exponential(1e10)}}
    model = {"components": parts, "structure": PARALLEL, "common_causes": causes}
    study = ask(model, {"kind": "evaluate", "method": "simulate", "precision": 0.05, "max_events": 2e6})
    assert "few_stops" in codes(study) or "not_settled" in codes(study)
    row = study.rows[0]
    assert (
        solve(model)["metrics"]["unavailability"]
        < row["metrics"]["unavailability"] + 4 * row["errors"]["unavailability"]
    )


def test_stops_that_need_no_failure_keep_their_warning():
    part = unit(weibull(3, 1e4), 20, count=4, preventive={"age": 2000, "do": "service"})
    part["repairs"]["service"] = {"takes": exponential(4)}
    study = ask(plant(part, **INDEPENDENT), {"kind": "evaluate", "method": "simulate", "max_events": 1e7})
    assert "few_stops" in codes(study) and "sampling" not in study.rows[0]


def test_a_far_spare_that_has_had_no_time_to_age_is_a_warning():
    model = plant(unit(weibull(2, 1e4), 1, count=3), STANDBY)
    assert "not_settled" in codes(ask(model, {"kind": "evaluate", "precision": 0.1, "max_events": 1e6}))


UNTESTABLE = {"hidden": True, "inspection": {"every": 100, "schedule": "calendar", "coverage": 0.99}}


def test_failures_that_no_test_reveals_end_the_plant_for_good():
    study = ask(plant(markov_unit(100, 1, **UNTESTABLE)), {"kind": "evaluate", "method": "simulate", "max_events": 4e6})
    assert study.rows[0]["metrics"]["availability"] == 0 and "few_stops" not in codes(study)


def test_a_network_with_a_lasting_path_is_not_doomed():
    parts = {"a": {"life": exponential(10)}, "b": markov_unit(100, 5), "c": markov_unit(100, 5)}
    links = {"in": ["a", "b"], "a": ["c"], "b": ["c"], "c": ["out"]}
    row = solve({"components": parts, "structure": {"network": links}} | INDEPENDENT, "simulate", max_events=1e6)
    assert_within_a_small_error(row, {"unavailability": 1 - (100 / 105) ** 2}, ["unavailability"])


def test_the_warm_up_outlasts_the_full_tests():
    inspection = {"every": 10, "schedule": "calendar", "coverage": 0.5, "full_every": 5000}
    model = plant(unit(exponential(1e4), 0, hidden=True, inspection=inspection))
    assert_within_a_small_error(solve(model, "simulate", precision=0.08), solve(model)["metrics"], ["unavailability"])


def test_sampling_gives_way_where_stops_are_common_enough_and_leaves_a_steady_shortfall_alone():
    pump = markov_unit(20, 3, count=4, capacity=1, idle_wear=0.5, start_failure=0.5)
    model = {"components": {"pump": pump}, "structure": {"standby": ["pump"]}, "demand": 2}
    exact, row = solve(model), solve(model, "simulate", precision=0.005, max_events=2e6)
    down, error = row["metrics"]["unavailability"], row["errors"]["unavailability"]
    assert down == pytest.approx(exact["metrics"]["unavailability"], abs=4.5 * error) and error < 0.04 * down
    assert row["metrics"]["shortfall_probability"] == 1
