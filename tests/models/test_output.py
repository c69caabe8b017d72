"""Exact output, against a list of all states, closed forms, and the simulator."""

import math
import os
from itertools import count

import numpy as np
import pytest
from listed_output import Group, Listed, Unit, as_model, units_of
from plants import ask, codes, exponential, markov_unit, solve, unit, weibull
from scipy.integrate import quad
from scipy.stats import binom

from availopt.models import limits
from availopt.models.solvers.chains import walking
from availopt.models.solvers.output import flows

OUTPUT = ("production_availability", "shortfall_probability", "shortfall_rate")
PLANTS = int(os.environ.get("RANDOM_PLANTS", 30))


def lost_in(row):
    return {
        (item["part"], item["cause"]): item["shortfall_rate"] for item in row["breakdown"] if item["shortfall_rate"]
    }


def random_plant(seed):
    rng, names = np.random.default_rng(seed), (f"u{i}" for i in count())

    def copies():
        stages = rng.choice([1, 1, 2])
        capacities = rng.choice([0, 10, 20, 20, 30, 100 / 3, 12.7, 50, math.inf], stages).tolist()
        means = rng.uniform(5, 40, stages).tolist()
        return [Unit(next(names), tuple(capacities), tuple(means), float(rng.uniform(1, 8)))] * rng.choice([1, 1, 2, 3])

    def group(depth):
        members = []
        for _ in range(rng.integers(1, 4)):
            members += [group(depth + 1)] if depth < 2 and rng.random() < 0.4 else copies()
        kind = str(rng.choice(["series", "series", "parallel", "parallel", "standby"][: 3 + len(members)]))
        return Group(kind, int(rng.choice([1, rng.integers(1, len(members) + 1)])), tuple(members))

    root = group(0)
    while not 6 < math.prod(len(it.means) + 1 for it in units_of(root)) <= 54:
        root = group(0)
    return root, bool(rng.random() < 0.5), float(rng.choice([15, 30, 45.4, 200 / 3]))


@pytest.mark.parametrize("seed", range(PLANTS))
def test_random_plants_agree_with_a_list_of_all_their_states(seed):
    root, wear, demand = random_plant(seed)
    listed = Listed(root, wear, demand)
    rate, chance, by_cause = listed.long_run()
    money = {"demand": demand, "shortfall_cost": 3, "life_cycle": {"life": 30, "discount_rate": 0}}
    row = solve(as_model(root, wear) | money, spread=False)
    expected = {
        "shortfall_rate": rate,
        "shortfall_probability": chance,
        "production_availability": 1 - rate / demand,
        "cost_rate": 3 * rate,
        "mean_production_availability": 1 - listed.until(30) / 30 / demand,
        "total_cost": 3 * listed.until(30),
        "life_cycle_cost": 3 * listed.until(30),
    }
    assert {name: row["metrics"][name] for name in expected} == pytest.approx(expected, rel=1e-8, abs=1e-12)
    lost = lost_in(row)
    for account in {*lost, *by_cause} - {("plant", "not attributed")}:
        assert lost.get(account, 0.0) == pytest.approx(by_cause[account], rel=1e-7, abs=1e-11), account
    assert sum(lost.values()) == pytest.approx(rate, rel=2e-6)


def output_of(model, **keys):
    return [solve(model, **keys)["metrics"][name] for name in OUTPUT]


def bank(components, need=1, **keys):
    return {"components": components, "structure": {"parallel": list(components), "need": need}} | keys


def fouling(clean, fouled, repair, **keys):
    stages = {"clean": {"wear": clean}, "fouled": {"wear": fouled, "capacity": 40}}
    return {"capacity": 50, "stages": stages, "corrective": "fix", "repairs": {"fix": {"takes": repair}}} | keys


#: Capacity, count, mean life and mean repair time of the generators of the IEEE Reliability Test System (1979).
GENERATORS = [
    *[(12, 5, 2940, 60), (20, 4, 450, 50), (50, 6, 1980, 20), (76, 4, 1960, 40), (100, 3, 1200, 50)],
    *[(155, 4, 960, 40), (197, 3, 950, 50), (350, 1, 1150, 100), (400, 2, 1100, 150)],
]


def test_the_generators_agree_with_a_product_of_polynomials():
    chances = np.ones(1)
    for capacity, copies, life, repair in GENERATORS:
        for _ in range(copies):
            chances = np.convolve(chances, np.array([repair, *[0] * (capacity - 1), life]) / (life + repair))
    lack = np.maximum(2850 - np.arange(len(chances)), 0)
    units = {f"u{size}": markov_unit(life, repair, capacity=size, count=n) for size, n, life, repair in GENERATORS}
    row = solve(bank(units, demand=2850))
    expected = [1 - chances @ lack / 2850, chances @ (lack > 0), chances @ lack]
    assert [row["metrics"][name] for name in OUTPUT] == pytest.approx(expected, rel=1e-12)
    assert sum(lost_in(row).values()) == pytest.approx(chances @ lack, rel=1e-12)
    assert ("plant", "not attributed") not in lost_in(row)


@pytest.mark.parametrize(("copies", "need", "units_wanted"), [(12, 1, 3), (1000, 1, 985), (40, 38, 40), (40, 3, 10)])
def test_copies_follow_the_binomial_law_to_their_own_relative_accuracy(copies, need, units_wanted):
    pumps = {"pump": markov_unit(990, 10, capacity=1 / 3, count=copies)}
    model = bank(pumps, need, demand=units_wanted / 3, while_down={"wear": True})
    working = np.arange(copies + 1)
    chances, lack = binom.pmf(working, copies, 0.99), np.maximum(units_wanted - working * (working >= need), 0) / 3
    assert output_of(model)[1:] == pytest.approx([chances @ (lack > 0), chances @ lack], rel=1e-9, abs=0)


def test_a_demand_without_capacities_is_lost_while_the_plant_is_down():
    ageing = unit(weibull(2, 100), 5, preventive={"age": 60, "do": "fix"})
    row = solve({"components": {"x": ageing, "y": markov_unit(80, 3)}, "demand": 7, "shortfall_cost": 2})
    down = row["metrics"]["unavailability"]
    assert [row["metrics"][name] for name in (*OUTPUT, "cost_rate")] == pytest.approx(
        [1 - down, down, 7 * down, 14 * down]
    )
    assert [it["shortfall_rate"] for it in row["breakdown"]] == pytest.approx(
        [7 * it["unavailability"] for it in row["breakdown"]]
    )


@pytest.mark.parametrize("wear", [False, True])
def test_a_long_series_of_units_that_foul_has_its_closed_form(wear):
    tags = {f"t{i}": fouling(exponential(9e4), exponential(100 + i), exponential(5)) for i in range(120)}
    row = solve({"components": tags, "while_down": {"wear": wear}})
    running = 9e4 + 100 + np.arange(120)
    up = np.prod(running / (running + 5)) if wear else 1 / (1 + (5 / running).sum())
    all_clean = np.prod(9e4 / running)
    assert row["metrics"]["shortfall_rate"] == pytest.approx(50 * (1 - up) + 10 * up * (1 - all_clean), rel=1e-10)
    assert sum(lost_in(row).values()) == pytest.approx(row["metrics"]["shortfall_rate"], rel=1e-10)


def test_stages_that_age_and_planned_work_give_the_renewal_reward_formula():
    model = fouling(weibull(2, 100), weibull(3, 50), 4, preventive={"age": 120, "do": "fix"})
    clean = quad(lambda t: math.exp(-((t / 100) ** 2)), 0, 120)[0]

    def fouls_then_lasts(t):
        return 2 * t / 100**2 * math.exp(-((t / 100) ** 2)) * quad(lambda s: math.exp(-((s / 50) ** 3)), 0, 120 - t)[0]

    fouled = quad(fouls_then_lasts, 0, 120)[0]
    row = solve({"components": {"x": model}})
    assert row["method"] == "markov_renewal"
    assert lost_in(row)["x", "wear"] == pytest.approx(10 * fouled / (clean + fouled + 4), rel=1e-5)
    assert row["metrics"]["shortfall_rate"] == pytest.approx((10 * fouled + 200) / (clean + fouled + 4), rel=1e-5)


def test_a_diagram_delivers_the_capacity_of_each_state():
    states = {"full": {"up": True, "capacity": 10}, "half": {"up": True, "capacity": 6}, "off": {"up": False}}
    moves = [("full", "half", weibull(1, 70)), ("half", "off", 20), ("off", "full", 10)]
    transitions = [{"from": source, "to": target, "after": time} for source, target, time in moves]
    row = solve({"states": states, "transitions": transitions, "demand": 12})
    assert [row["metrics"][name] for name in OUTPUT] == pytest.approx([8.2 / 12, 1, 3.8])
    lost = {part: amount for (part, _), amount in lost_in(row).items()}
    assert lost == pytest.approx({"plant": 2, "half": 0.8, "off": 1})


def test_units_tested_on_one_calendar_are_averaged_phase_by_phase():
    def tested(capacity, first):
        test = {"every": 100, "schedule": "calendar", "first": first}
        return unit(exponential(400), 0, capacity=capacity, hidden=True, inspection=test)

    def lack(t):
        a, b = math.exp(-t / 400), math.exp(-((t + 70) % 100) / 400)
        return a * (1 - b) * 10 + (1 - a) * b * 30 + (1 - a) * (1 - b) * 60

    row = solve(bank({"a": tested(50, 100), "b": tested(30, 30)}, demand=60))
    assert row["method"] == "periodic"
    assert row["metrics"]["shortfall_rate"] == pytest.approx(quad(lack, 0, 100, points=[30])[0] / 100, rel=1e-9)
    assert sum(lost_in(row).values()) == pytest.approx(row["metrics"]["shortfall_rate"], rel=1e-9)
    assert {part for part, _ in lost_in(row)} == {"a", "b"}


def test_units_that_age_are_convolved_over_a_discounted_life():
    units = {name: {"life": weibull(2, scale), "capacity": size} for name, scale, size in [("a", 9, 50), ("b", 14, 30)]}

    def lack(t):
        a, b = math.exp(-((t / 9) ** 2)), math.exp(-((t / 14) ** 2))
        return a * (1 - b) * 10 + (1 - a) * b * 30 + (1 - a) * (1 - b) * 60

    model = bank(units, demand=60, shortfall_cost=2, life_cycle={"life": 10, "discount_rate": 0.08})
    found = ask(model, {"kind": "evaluate", "method": "exact", "spread": False}, time_unit="y").rows[0]["metrics"]
    assert found["mean_production_availability"] == pytest.approx(1 - quad(lack, 0, 10)[0] / 600, rel=1e-9)
    assert found["life_cycle_cost"] == pytest.approx(2 * quad(lambda t: lack(t) * 1.08**-t, 0, 10)[0], rel=1e-9)


@pytest.mark.thorough
def test_a_batch_of_capacities_counts_and_demands_agrees_with_each_candidate_alone(monkeypatch):
    monkeypatch.setattr(flows, "MOST_CELLS", 200)
    units = {
        "a": fouling(exponential(30), exponential(9), exponential(3), capacity="$size", count="$n"),
        "b": markov_unit(20, 2, capacity=12.5, count=3),
        "c": markov_unit(40, 5, capacity="2 * $size", count="$n + 1"),
    }
    structure = {"series": [{"parallel": ["a", "b"], "need": "$k"}, {"standby": ["c"]}]}
    model = {"components": units, "structure": structure, "demand": "$wanted", "while_down": {"wear": True}}
    vary = {"size": [35, 50.1], "n": [0, 2], "k": [1, 3], "wanted": [8, 90]}
    study = {"kind": "sweep", "vary": vary, "method": "exact", "horizon": 15}
    rows = ask(model, study, {"size": 1, "n": 1, "k": 1, "wanted": 1}).rows
    for row in rows[::3]:
        alone = ask(model, {"kind": "evaluate", "horizon": 15, "spread": False}, row["parameters"]).rows[0]
        for name in (*OUTPUT, "mean_production_availability"):
            assert row["metrics"][name] == pytest.approx(alone["metrics"][name], rel=1e-9, abs=1e-14)


def test_a_compiled_walk_gives_the_same_flows(monkeypatch):
    units = {"a": fouling(exponential(30), exponential(9), exponential(3), count=3)}
    model = bank(units, demand=100, crews={"fitter": {}})
    plain = solve(model)
    monkeypatch.setattr(walking, "_SMALL", 0)
    assert lost_in(solve(model)) == pytest.approx(lost_in(plain), rel=1e-12)
    assert ("a", "waiting") in lost_in(plain)


def test_past_the_limit_on_levels_only_the_output_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "FLOW_LEVELS", 50)
    model = bank({f"u{i}": markov_unit(90, 10, capacity=math.sqrt(i + 2)) for i in range(8)})
    study = ask(model, {"kind": "evaluate", "method": "exact"})
    assert study.rows[0]["metrics"]["unavailability"] == pytest.approx(1e-8)
    assert not study.rows[0]["metrics"].keys() & OUTPUT
    assert codes(study) == {"left_out"} and "the limit of 50 levels" in study.warnings[0]["message"]


def test_units_that_foul_in_step_are_not_taken_as_independent():
    model = {"components": {"x": fouling(100, 50, exponential(5), count=2)}}
    row = solve(model)
    assert row["metrics"]["unavailability"] == pytest.approx(10 / 160)
    assert "shortfall_rate" not in row["metrics"]


_MODES = {
    "fouling": {"stages": fouling(exponential(30), exponential(20), 0)["stages"], "corrective": "wash"},
    "seal": {"life": exponential(50), "corrective": "rebuild"},
}
_REPAIRS = {"wash": {"takes": exponential(2)}, "rebuild": {"takes": exponential(6), "renews": "all"}}
_FOULS = fouling(exponential(30), exponential(15), exponential(4))
_USES_STOPS = _FOULS | {
    "stages": {name: it | {"opportunistic": {"do": "fix"}} for name, it in _FOULS["stages"].items()}
}
COUPLED = {
    "modes": bank({"x": {"modes": _MODES, "repairs": _REPAIRS, "capacity": 50, "count": 2}}, crews={"one": {}}),
    "overrun": {"components": {"x": _USES_STOPS, "y": markov_unit(25, 1)}, "while_down": {"overrun": "wait"}},
    "set-up": bank({"x": fouling(exponential(30), exponential(15), 0, count=2), "y": _FOULS}, setup_cost=4),
}


@pytest.mark.parametrize("name", COUPLED)
def test_the_simulator_loses_the_same_output_to_the_same_causes(name):
    model = COUPLED[name] | {"shortfall_cost": 2}
    exact, simulated = solve(model), solve(model, "simulate", max_events=1_000_000)
    for metric in (*OUTPUT, "cost_rate"):
        assert abs(exact["metrics"][metric] - simulated["metrics"][metric]) < 4.5 * simulated["errors"][metric]
    lost = {(it["part"], it.get("mode"), it["cause"]): it["shortfall_rate"] for it in exact["breakdown"]}
    for item in simulated["breakdown"]:
        expected = lost.get((item["part"], item.get("mode"), item["cause"]), 0.0)
        assert abs(item["shortfall_rate"] - expected) <= 4.5 * item["errors"]["shortfall_rate"], item


def test_all_the_demand_is_lost_in_a_shutdown():
    unit_with_stops = unit(weibull(2, 300), 0, capacity=8)
    turnaround = {"every": 100, "takes": 5, "work": {"x": "fix"}}
    row = solve({"components": {"x": unit_with_stops}, "shutdowns": {"turnaround": turnaround}, "demand": 10})
    assert lost_in(row) == pytest.approx({("turnaround", "shutdown"): 0.4, ("plant", "design"): 2})
