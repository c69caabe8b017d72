"""Plants of many components, against closed forms and against other ways to the same answer."""

import math
from fractions import Fraction

import numpy as np
import pytest
from plants import ask, exponential, markov_unit, solve, unit, weibull
from scipy import stats

from availopt.models import limits
from availopt.models.solvers.chains import graph, uniformisation, walking
from availopt.studies import InputError

WEARING = {"while_down": {"wear": True}}


def birth_death(count, need, crew, life, repair, running):
    """The unavailability and stop rate, in exact fractions; `running` gives how many wear when so many work."""
    weights = [Fraction(1)]
    for failed in range(count):
        weights.append(weights[-1] * running(count - failed) * repair / life / min(failed + 1, crew))
    return sum(weights[count - need + 1 :]) / sum(weights), weights[count - need] * running(need) / life / sum(weights)


@pytest.mark.parametrize(
    ("count", "need", "crew", "life"), [(4, 1, 1, 10**6), (3, 2, 1, 50), (60, 50, 3, 40), (300, 280, 8, 45)]
)
@pytest.mark.parametrize("kind", ["parallel", "standby"])
@pytest.mark.parametrize("wear", [False, True])
def test_copies_that_share_a_crew(count, need, crew, life, kind, wear):
    def running(working):
        return 0 if working < need and not wear else working if kind == "parallel" else min(working, need)

    model = {"components": {"x": markov_unit(life, 1, count=count)}, "structure": {kind: ["x"], "need": need}}
    metrics = solve(model | {"crews": {"c": {"size": crew}}, "while_down": {"wear": wear}})["metrics"]
    expected = tuple(map(float, birth_death(count, need, crew, life, 1, running)))
    assert (metrics["unavailability"], metrics["stop_rate"]) == pytest.approx(expected, rel=1e-9, abs=0)


def test_two_hundred_independent_components_of_any_life():
    scales = np.linspace(500, 3000, 200)
    components = {f"u{i}": unit(weibull(2, scale), 30) for i, scale in enumerate(scales)}
    row = solve({"components": components, "structure": {"parallel": list(components), "need": 170}} | WEARING)
    failed = np.ones(1)
    for down in 30 / (30 + scales * math.gamma(1.5)):
        failed = np.convolve(failed, [1 - down, down])
    assert row["metrics"]["unavailability"] == pytest.approx(failed[31:].sum(), rel=1e-9, abs=0)
    assert sum(item["unavailability"] for item in row["breakdown"]) == pytest.approx(failed[31:].sum(), rel=1e-9, abs=0)


def test_a_series_that_halts_adds_the_ratios_of_down_to_up():
    components = {f"u{i}": unit(weibull(1 + i / 50, 1000), 1 + i % 3, count=1 + i % 2) for i in range(200)}
    ratio = sum((1 + i % 2) * (1 + i % 3) / (1000 * math.gamma(1 + 1 / (1 + i / 50))) for i in range(200))
    assert solve({"components": components, "crews": {"c": {}}})["metrics"]["availability"] == pytest.approx(
        1 / (1 + ratio)
    )


def test_parts_combined_equal_the_whole_chain():
    components = {name: markov_unit(100 + 30 * i, 10 + 3 * i, cost=i) for i, name in enumerate("abcde")}
    model = {
        "components": components,
        "structure": {"series": ["a", {"parallel": ["b", "c", "d"], "need": 2}, "e"]},
    } | WEARING
    apart = solve(model, horizon=70)
    components["a"] |= {"opportunistic": "nothing"}  # work that changes nothing, but ties the plant together
    components["a"]["repairs"]["nothing"] = {"to": "same", "takes": 0}
    whole = solve(model, horizon=70)
    assert apart["metrics"] == pytest.approx(whole["metrics"], rel=1e-9)
    shares = [{item["part"]: item["unavailability"] for item in row["breakdown"]} for row in (apart, whole)]
    assert shares[0] == pytest.approx(shares[1], rel=1e-9)


def test_waiting_for_a_crew_is_a_cause_of_its_own():
    model = {"components": {"x": markov_unit(100, 10, cost=7, count=2)}, "structure": {"parallel": ["x"]}}
    row = solve(model | {"crews": {"c": {"cost_rate": 3}}, "downtime_cost": 50})
    down, repairs = 0.02 / 1.22, 0.1 * 0.22 / 1.22
    costs = {(item["part"], item["cause"]): item["cost_rate"] for item in row["breakdown"]}
    assert costs == pytest.approx(
        {("x", "breakdown"): 7 * repairs + 25 * down, ("x", "waiting"): 25 * down, ("c", "wages"): 3}
    )
    assert row["metrics"]["cost_rate"] == pytest.approx(sum(costs.values()))


@pytest.mark.parametrize(
    ("life", "repair", "horizon"), [(100, 10, 25), (1e9, 1e-3, 1e12), (1e9, 1e-3, 1e-4), (1, 1e6, 1e5)]
)
def test_one_unit_over_any_horizon(life, repair, horizon):
    row = solve({"components": {"x": markov_unit(life, repair, cost=1)}}, horizon=horizon)
    total, down = 1 / life + 1 / repair, repair / (life + repair)
    mean_down = down * (1 + math.expm1(-total * horizon) / (total * horizon))
    assert row["curves"]["unavailability"][-1] == pytest.approx(-down * math.expm1(-total * horizon), rel=1e-9, abs=0)
    expected = {"reliability": math.exp(-horizon / life), "mttf": life, "total_cost": horizon * (1 - mean_down) / life}
    assert {name: row["metrics"][name] for name in expected} == pytest.approx(expected, rel=1e-8, abs=1e-200)


@pytest.mark.parametrize("pairs", [1, 40])
def test_stiff_repairable_pairs_reach_their_first_stop(pairs):
    components = {f"u{i}": markov_unit(1e6, 1, count=2) for i in range(pairs)}
    model = {"components": components, "structure": {"series": [{"parallel": [name]} for name in components]}} | WEARING
    mttf = (3e-6 + 1) / 2e-12 / pairs
    metrics = solve(model, horizon=mttf)["metrics"]
    assert (metrics["mttf"], metrics["reliability"]) == pytest.approx((mttf, math.exp(-1)), rel=1e-8)


def test_unrepaired_parts_of_any_life():
    lives = {"a": {"life": weibull(3, 100), "count": 3}, "b": {"life": {"uniform": {"min": 20, "max": 300}}}}
    metrics = solve({"components": lives, "structure": {"series": [{"parallel": ["a"], "need": 2}, "b"]}}, horizon=80)[
        "metrics"
    ]
    t = np.linspace(0, 300, 300_001)
    survival = stats.binom.sf(1, 3, np.exp(-((t / 100) ** 3))) * stats.uniform.sf(t, 20, 280)
    expected = (survival[80_000], np.trapezoid(survival, t), np.trapezoid(survival[:80_001], t[:80_001]) / 80)
    assert (metrics["reliability"], metrics["mttf"], metrics["mean_availability"]) == pytest.approx(expected, rel=1e-8)


def unlike(count, **keys):
    components = {f"u{i}": markov_unit(200 + 50 * i, 5 + 4 ** (i % 4)) for i in range(count)}
    structure = {"parallel": list(components), "need": count - 2}
    return {"components": components, "structure": structure, "crews": {"c": {"order": "priority"}}} | WEARING | keys


def test_the_methods_for_large_chains_agree_with_those_for_small(monkeypatch):
    small = solve(unlike(7), horizon=3000)["metrics"]
    monkeypatch.setattr(walking, "_SMALL", 0)
    monkeypatch.setattr(graph, "_MOST_PLANNED", 0)
    monkeypatch.setattr(uniformisation, "_ALWAYS_DENSE", 0)
    monkeypatch.setattr(limits, "STIFF_STATES", 0)
    assert solve(unlike(7), horizon=3000)["metrics"] == pytest.approx(small, rel=1e-9)


def test_past_the_limit_of_states_exact_refuses_and_auto_simulates(monkeypatch):
    monkeypatch.setattr(limits, "CHAIN_STATES", 20_000)
    with pytest.raises(InputError, match=r"limit of 20,000 states.*count"):
        solve(unlike(16))
    assert "20,000 states" in solve(unlike(16), "auto", precision=0.05)["reason"]


def test_counts_attributes_and_life_cycle_cost():
    pump = unit(exponential(100), 0, cost=10, count="$n", attributes={"price": 500, "weight": 2.5})
    model = {
        "components": {"x": pump},
        "structure": {"parallel": ["x"]},
        "life_cycle": {"life": "10 y", "discount_rate": 0.1},
    }
    table = ask(model, {"kind": "sweep", "vary": {"n": [0, 1, 3]}}, {"n": 1}).table
    present_years = (1 - 1.1**-10) / math.log(1.1)
    assert table["availability"].tolist() == [0, 1, 1] and table["weight"].tolist() == [0, 2.5, 7.5]
    assert table["life_cycle_cost"].tolist() == pytest.approx([n * (500 + 876 * present_years) for n in (0, 1, 3)])
