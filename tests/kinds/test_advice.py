"""What is said of an optimum: how near it is, what matters, and how it moves. Exact answers judge simulated ones."""

import re

import numpy as np
import pytest
from kinds.bearing import AGES, BEARING, BEST_AGE, LEAST_COST, PARAMETERS, figures
from plants import ask, codes, short_line, unit, weibull

from availopt.studies import run

SIMULATE = {"method": "simulate"}


def bearing(parameters=(), **keys):
    return ask(
        BEARING, {"kind": "optimize", "minimize": "cost_rate", "vary": AGES} | keys, PARAMETERS | dict(parameters)
    )


def verdict(tmp_path, parameters=(), **keys):
    study = {"kind": "optimize", "minimize": "cost_rate", "vary": AGES} | keys
    result = run(
        {"parameters": PARAMETERS | dict(parameters), "model": BEARING, "studies": {"it": study}}, out=tmp_path
    )
    return re.search(r'class="verdict">([^<]*)', (result.folder / "report.html").read_text(encoding="utf-8"))[1]


def machines(prices):
    """In a series, and wearing whatever the others do, so that the plant can also be solved exactly."""
    parts = {}
    for index, price in enumerate(prices):
        repairs = {"fix": {"takes": 20, "cost": 6 * price}, "planned": {"takes": 2, "cost": price}}
        life = weibull(2.5, 2000 + 700 * index)
        parts[f"m{index}"] = unit(life, 0, preventive={"age": f"$age{index}", "do": "planned"}, repairs=repairs)
    model = {"components": parts, "structure": {"series": list(parts)}, "while_down": {"wear": True}}
    vary = {f"age{index}": {"min": 200, "max": 20_000, "log": True} for index in range(len(prices))}
    return model, {"kind": "optimize", "minimize": "cost_rate", "vary": vary}, dict.fromkeys(vary, 3000)


@pytest.mark.thorough
def test_a_simulated_optimum_states_a_gap_a_range_and_a_band_that_hold():
    fine = np.linspace(300, 800, 5001)
    edges = fine[figures(fine)[1] <= 1.01 * LEAST_COST][[0, -1]]
    covered = 0
    for seed in range(5):
        study = bearing(seed=seed, **SIMULATE)
        age, profile = study.rows[0]["parameters"]["age"], study.details["profiles"]["age"]
        covered += figures(age)[1] / LEAST_COST - 1 <= study.details["search"]["gap"] < 0.005
        assert abs(age - BEST_AGE) < 4 * profile["best_error"]
        assert profile["near"] == pytest.approx(edges, rel=0.04) and not study.warnings
        own = profile["values"].index(age)
        true_rises = figures(np.array(profile["values"]))[1] - figures(age)[1]
        misses = np.array(profile["objective"]) - profile["objective"][own] - true_rises
        assert np.mean(np.abs(misses) <= 3 * np.array(profile["errors"]) + 1e-15) > 0.9
    assert covered >= 4
    assert "95% band" in [trace.name for trace in study.figures()["Cost against age"].data]


@pytest.mark.thorough
def test_a_range_is_said_to_be_unknown_when_the_simulation_is_rough():
    study = run(short_line(precision=0.2, max_events=10_000, budget=30))["cheapest"]
    unknown = [name for name, profile in study.details["profiles"].items() if profile["near"] is None]
    assert len(study.details["profiles"]) == 8 and unknown
    first = study.details["labels"][unknown[0]]
    assert any(re.search(rf"unknown for ({first}|\d+ of the variables)", sentence) for sentence in study.summary)
    assert "search_not_settled" in codes(study) and study.details["search"]["gap"] > 0.005


@pytest.mark.parametrize("method", ["exact", "simulate"])
@pytest.mark.sampled(every=2)
def test_a_variable_that_hardly_matters_keeps_its_value(method):
    model, study, today = machines([1000, 1500, 0.1])
    found = ask(model, study | {"method": method}, today)
    best = found.rows[0]["parameters"]
    assert found.details["hardly_matter"] == ["age2"] and best["age2"] == 3000
    assert best["age0"] < 1200 and any(text.startswith("age2 hardly matters") for text in found.summary)


def test_variables_that_matter_only_together_are_not_all_left_alone():
    model, study, today = machines([1000] * 3)
    model["components"]["big"] = unit(weibull(1, 1000), 1, 400_000)
    model["structure"]["series"].append("big")
    found = ask(model, study, today)
    assert found.details["hardly_matter"] == [] and 3000 not in found.rows[0]["parameters"].values()


@pytest.mark.parametrize("keys", [{"budget": 6}, {"budget": 12, "polish": False, "search": "ga"}])
def test_a_search_that_is_cut_short_warns_and_estimates_what_is_left(keys):
    study = bearing({"age": 4000}, vary={"age": {"min": 1, "max": 1e6}}, seed=0, **keys)
    true_gap = 1 - LEAST_COST / figures(study.rows[0]["parameters"]["age"])[1]
    assert true_gap > 0.005 and "search_not_settled" in codes(study)
    assert study.details["search"]["gap"] == pytest.approx(true_gap, rel=0.3, abs=0.005)


@pytest.mark.thorough
def test_little_to_gain_is_said_only_when_the_search_shows_it(tmp_path):
    assert verdict(tmp_path, {"age": 520}).startswith("Little to gain")
    assert verdict(tmp_path, {"age": 540}, **SIMULATE).startswith("Little to gain")
    assert verdict(tmp_path, {"age": 900}, budget=1).startswith("No better policy was found, but one may exist")
    for seed in range(3):
        assert not verdict(tmp_path, {"age": 600}, precision=0.05, seed=seed, **SIMULATE).startswith(("Little", "Keep"))


def sweep(vary, **keys):
    return ask(
        BEARING, {"kind": "sweep", "vary": vary, "optimize": {"minimize": "cost_rate", "vary": AGES}} | keys, PARAMETERS
    )


@pytest.mark.thorough
def test_a_sweep_gives_each_optimums_error_and_claims_only_clear_moves():
    vary = {"planned": [0.5, 1, 2], "idle": [1, 2]}
    exact, simulated = sweep(vary), sweep(vary, **SIMULATE)
    assert (np.abs(simulated.table["age"] - exact.table["age"]) < 4 * simulated.table["age_error"]).all()
    assert all(0 <= row["gap"] < 0.005 and row["settled"] for row in exact.rows + simulated.rows)
    for study in (exact, simulated):
        text = " ".join(study.summary)
        assert re.search(
            r"As planned goes from 0.5 to 2, the best age rises from 1[2-6]\S* (± \S+ )?days to (29|3)", text
        )
        assert "As idle goes from 1 to 2, the best age stays at" in text
    slight = " ".join(sweep({"planned": [1, 1.01, 1.02]}, **SIMULATE).summary)
    assert "shows no change beyond its own error" in slight


def test_a_sweep_says_where_the_best_option_changes():
    search = {"minimize": "cost_rate", "vary": {"age": [500, "never"]}}
    study = ask(BEARING, {"kind": "sweep", "vary": {"planned": [1, 2, 4, 5]}, "optimize": search}, PARAMETERS)
    assert any(
        text.endswith("the best age is 20.8 days (500 h), then never from planned = 4.") for text in study.summary
    )


def pumps():
    stages = {
        "good": {"wear": weibull(2.5, "1 y")},
        "worn": {"wear": weibull(2, "6 weeks"), "inspection": {"then": "planned"}},
    }
    repairs = {"planned": {"takes": 8, "cost": 2000}, "breakdown": {"takes": "5 d", "cost": "$breakdown"}}
    inspection = {"every": "$rounds", "cost": 60, "online": True}
    pump = {"inspection": inspection, "stages": stages, "corrective": "breakdown", "repairs": repairs}
    parts = {"components": {"duty": pump, "spare": pump}, "structure": {"standby": ["duty", "spare"]}}
    return parts | {"downtime_cost": 5000, "crews": {"fitter": {"size": 1}}}, {"rounds": "never", "breakdown": 12_000}


@pytest.mark.parametrize("by", ["cost_rate", "unavailability"])
@pytest.mark.thorough
def test_a_comparison_stops_when_its_ranking_is_settled(by, monkeypatch):
    from availopt.models.simulation.runner import Runner

    events, plain = [], Runner.run
    monkeypatch.setattr(Runner, "run", lambda *a, **k: events.append((it := plain(*a, **k)).counts[:, 0].sum()) or it)
    model, parameters = pumps()
    study = ask(
        model, {"kind": "compare", "by": by, "policies": {"none": {}, "cbm": {"rounds": "2 weeks"}}}, parameters
    )
    assert study.details["best"] == "cbm" and not codes(study) & {"precision_not_met", "indistinguishable"}
    assert not any("Raise" in warning["message"] for warning in study.warnings)
    assert 0 < sum(events) < 40e6


def test_a_close_ranking_is_simulated_until_it_is_known_to_the_precision():
    policies = {"a": {"age": 480}, "b": {"age": 520}, "c": {"age": 2000}}
    effort = {"precision": 1e-3, "max_events": 2e7}
    study = ask(BEARING, {"kind": "compare", "policies": policies, "by": "cost_rate"} | effort | SIMULATE, PARAMETERS)
    change, size = study.rows[1]["difference"], study.rows[1]["metrics"]["cost_rate"]
    assert change["errors"]["cost_rate"] <= max(1e-3 * size, abs(change["metrics"]["cost_rate"]) / 3.5)


@pytest.mark.parametrize("seed", [4])
@pytest.mark.thorough
def test_reliability_and_redundancy_together_reach_the_best_known(seed):
    """The five-stage series problem, whose best known reliability is 0.931682."""
    from availopt.optim import Continuous, Options, Problem, Scores, Stepped, search

    alpha = np.array([2.33, 1.45, 0.541, 8.05, 1.95]) * 1e-5

    def series(batch):
        r, n = (np.column_stack([batch[f"{letter}{i}"] for i in range(5)]) for letter in "rn")
        cost = (-1000 / np.log(r)) ** 1.5 * (n + np.exp(n / 4)) @ alpha
        uses = [n**2 @ [1, 2, 3, 4, 2] / 110, cost / 175, n * np.exp(n / 4) @ [7, 8, 8, 6, 9] / 200]
        return Scores(1 - (1 - (1 - r) ** n).prod(axis=1), np.column_stack(uses) - 1)

    variables = [Continuous(f"r{i}", 0.5, 0.999999) for i in range(5)]
    variables += [Stepped(f"n{i}", range(1, 11)) for i in range(5)]
    outcome = search(Problem(variables, series, constraints=3), Options(seed=seed))
    assert [1 - value for value in outcome.runs] == pytest.approx([0.931682] * 3, abs=1e-6)
