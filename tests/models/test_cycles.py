"""Demand and prices that follow a cycle, against closed forms and an integration step by step."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import ask, assert_near, exponential, markov_unit, solve, unit, weibull

from availopt.models.cycles import Steps
from availopt.models.model import Cycle
from availopt.models.simulation import cycle_sums, cycle_tables

BOTH = pytest.mark.parametrize("method", ["exact", "simulate"])
LOAD = [30, 80, 120, 170, 140, 0]
PRICE = [1, 1, 9, 4]


def cycle(values, period):
    return {"cycle": list(values), "period": period}


def value_at(values, period, time):
    return values[int(time / period * len(values) + 1e-9) % len(values)]


def step_by_step(start, end, decay, cycles, amount):
    """The discounted integral of the amount, which takes each cycle's value."""
    edges = {start, end}
    for values, period in cycles:
        step = period / len(values)
        edges |= {n * step for n in range(math.ceil(start / step), math.ceil(end / step))}
    total = 0.0
    for since, until in itertools.pairwise(sorted(edges)):
        worth = (math.exp(-decay * since) - math.exp(-decay * until)) / decay if decay else until - since
        total += worth * amount(*(value_at(*it, (since + until) / 2) for it in cycles))
    return total


@settings(max_examples=80, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from([1, 2, 7, 33, 200]), st.sampled_from([0.0, 0.003]), st.booleans())
def test_any_interval_is_integrated_as_step_by_step(seed, count, decay, whole):
    random = np.random.default_rng(seed)
    values = np.round(random.uniform(0, 100, count), int(random.integers(-1, 2))).tolist()
    start, length = random.uniform(0, 200), 50 * 10 ** random.uniform(-3, 0.7)
    if whole:
        start, length = (50 / count * round(time * count / 50) for time in (start, length))
    flow = float(random.choice([0, random.uniform(0, 110), values[0]]))
    flows = [(), (0.0, flow), (30.0,)][seed % 3]
    rows, sums = cycle_tables._integrals(None, Steps(Cycle(2, 3, tuple(values)), (), 50.0), None, flows, decay)
    row = cycle_tables.Integral(**dict(zip(rows.dtype.names, rows[cycle_tables.DEMAND + 1].item(), strict=True)))
    found = cycle_sums.integral(row, sums, start, start + length, flow)[:2]
    amounts = (lambda demand: max(demand - flow, 0), lambda demand: demand > flow)
    expected = [step_by_step(start, start + length, decay, [(values, 50.0)], amount) for amount in amounts]
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-8)


@pytest.mark.parametrize("price_period", [24, 36, 24 * math.sqrt(2)])
def test_a_life_with_nothing_left_to_chance_costs_what_its_steps_do(price_period):
    """The flow is 150, but 50 for 13.5 h in every 50.8, and nothing at all for 5 h in every 105."""
    load = np.random.default_rng(1).uniform(20, 180, 100).tolist()
    model = {
        "components": {
            "big": unit(37.3, 13.5, cycle([5, 700, 30], 17), capacity=100),
            "small": unit(1e6, 1, capacity=50),
            "feed": unit(100, 5),
        },
        "structure": {"series": ["feed", {"parallel": ["big", "small"]}]},
        "while_down": {"wear": True},
        "demand": cycle(load, 48),
        "shortfall_cost": cycle(PRICE, price_period),
        "downtime_cost": cycle([200, 0, 900], 11),
        "life_cycle": {"life": 1000, "discount_rate": 0.9},
    }
    failures = [37.3 + 50.8 * n for n in range(19)]
    edges = {0, 1000, *failures, *(time + 13.5 for time in failures), *range(100, 1000, 105), *range(105, 1000, 105)}
    cycles = [(load, 48), (PRICE, price_period), ([200, 0, 900], 11)]

    def total(decay, amount):
        found = 0.0
        for start, end in itertools.pairwise(sorted(edges)):
            middle = (start + end) / 2
            flow = (middle % 105 < 100) * (50 + 100 * (middle % 50.8 < 37.3))
            found += step_by_step(start, end, decay, cycles, lambda *values, flow=flow: amount(flow, *values))
        return found

    def cost(decay):
        work = sum(math.exp(-decay * time) * value_at([5, 700, 30], 17, time) for time in failures)
        return work + total(decay, lambda flow, load, price, stop: price * max(load - flow, 0) + stop * (not flow))

    met = total(0, lambda flow, load, *_: min(load, flow)) / total(0, lambda flow, load, *_: load)
    found = solve(model, "simulate", max_events=500_000)["metrics"]
    expected = {
        "total_cost": cost(0),
        "life_cycle_cost": cost(math.log(1.9) / 8760),
        "mean_production_availability": met,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-9)


def pumps(**keys):
    """Each is down for a tenth of the time."""
    pump = markov_unit(90, 10, cost=cycle([10, 50], 24), count=3, capacity=50)
    return {"components": {"pump": pump}, "structure": {"parallel": ["pump"]}, "demand": cycle(LOAD, 24)} | keys


def mean_over_pumps(amount):
    chances = {50 * up: math.comb(3, up) * 0.9**up * 0.1 ** (3 - up) for up in range(4)}
    hours = [(value_at(LOAD, 24, hour), value_at(PRICE, 24, hour)) for hour in range(24)]
    return sum(chance * amount(flow, *hour) / 24 for flow, chance in chances.items() for hour in hours)


@BOTH
def test_the_long_run_weighs_each_level_of_demand_by_its_own_price(method):
    row = solve(pumps(shortfall_cost=cycle(PRICE, 24), downtime_cost=cycle([0, 4000], 168)), method, precision=0.02)
    short = mean_over_pumps(lambda flow, load, price: max(load - flow, 0))
    cost = 3 * 30 / 100 + 2000 * 0.001 + mean_over_pumps(lambda flow, load, price: price * max(load - flow, 0))
    chance = mean_over_pumps(lambda flow, load, price: load > flow)
    assert_near(row, shortfall_rate=short, shortfall_probability=chance, cost_rate=cost)
    assert_near(row, production_availability=1 - short / 90)
    (design,) = (item for item in row["breakdown"] if item["cause"] == "design")
    assert (design["shortfall_rate"], design["cost_rate"]) == pytest.approx((20 / 6, 20 * 9 / 6))
    for name in ("cost_rate", "shortfall_rate"):
        assert sum(item[name] for item in row["breakdown"]) == pytest.approx(row["metrics"][name])
    assert sum(item["work"] for item in row["breakdown"]) == pytest.approx(0.9, rel=0.03)


def test_a_rare_shortfall_keeps_its_digits():
    model = pumps(demand=cycle([10, 40, 0], 24))
    model["components"]["pump"] = markov_unit(99_999, 1, count=8, capacity=50)
    found = solve(model, "exact")["metrics"]
    assert (found["shortfall_rate"] * 1e40, found["shortfall_probability"] * 1e40) == pytest.approx((50 / 3, 2 / 3))


def test_values_and_periods_are_varied_like_any_numbers():
    model = pumps(demand=cycle([30, 80, 120, "$peak", 140, 0], 24), shortfall_cost=cycle(PRICE, "$turn"))
    study = {"kind": "sweep", "vary": {"peak": [170, 10], "turn": [24, 4]}, "method": "exact"}
    rows = ask(model, study, {"peak": 170, "turn": 24}).rows
    costs = {(row["parameters"]["peak"], row["parameters"]["turn"]): row["metrics"]["cost_rate"] for row in rows}
    for peak in (170, 10):

        def lack(flow, load, peak=peak):
            return max((peak if load == 170 else load) - flow, 0)

        assert costs[peak, 24] == pytest.approx(0.9 + mean_over_pumps(lambda f, load, price: price * lack(f, load)))
        assert costs[peak, 4] == pytest.approx(0.9 + mean_over_pumps(lambda f, load, price: 3.75 * lack(f, load)))


WEEK = cycle([100, 100, 100, 100, 100, 20, 20], "1 week")


def test_tests_on_saturdays_are_paid_at_saturdays_price_and_unavailability_stays_exact():
    test = {"every": 168, "schedule": "calendar", "first": 120, "cost": WEEK}
    row = solve({"components": {"x": unit(exponential(900), 0, hidden=True, inspection=test)}}, "auto", precision=0.01)
    assert row["metrics"]["cost_rate"] == pytest.approx(20 / 168, rel=1e-6)
    assert row["methods"]["cost_rate"] == "simulation" != row["methods"]["unavailability"]
    assert "cycle" in row["reason"]


def test_policies_differ_exactly_in_what_no_cycle_bears_on():
    test = {"every": "$every", "schedule": "calendar"}
    model = {"components": {"x": unit(exponential(900), 0, hidden=True, inspection=test)}, "downtime_cost": WEEK}
    study = {"kind": "compare", "policies": {"a": {"every": 168}, "b": {"every": 84}}, "precision": 0.05}
    errors = [row["difference"]["errors"] for row in ask(model, study, {"every": 168}).rows if "difference" in row]
    assert errors and all(own.keys() == {"cost_rate"} for own in errors)


TESTED = {"hidden": True, "inspection": {"every": 168}}


@pytest.mark.parametrize(
    "parts",
    [
        {"x": unit(144, 24)},
        {"x": unit(exponential(500), 0, **TESTED)},
        {"x": unit(144, 24), "y": unit(exponential(900), 168)},
    ],
)
def test_a_plant_with_a_beat_is_not_solved_at_the_mean_price(parts):
    """Each is down mostly on the cheap days, for ever."""
    row = solve({"components": parts, "downtime_cost": WEEK}, "auto", max_events=1_000_000)
    assert row["methods"]["cost_rate"] == "simulation" != row["methods"]["unavailability"]
    at_mean = row["metrics"]["unavailability"] * 540 / 7
    assert row["metrics"]["cost_rate"] < at_mean - 3 * row["errors"]["cost_rate"]


@BOTH
def test_a_random_failure_takes_planned_work_off_its_beat(method):
    part = unit(weibull(2, 300), 24, preventive={"age": 144, "do": "service"})
    part["repairs"]["service"] = {"takes": 24}
    mean = solve({"components": {"x": part}, "downtime_cost": 540 / 7}, "exact")["metrics"]["cost_rate"]
    assert_near(solve({"components": {"x": part}, "downtime_cost": WEEK}, method, precision=0.01), cost_rate=mean)


def test_each_value_holds_from_its_first_instant_whatever_the_rounding():
    """Transitions come at 0.1, 0.2, …, by sums that fall on either side of those times."""
    model = {
        "states": {"a": {"up": True}, "b": {"up": True}},
        "transitions": [
            {"from": "a", "to": "b", "after": 0.1, "cost": cycle([1000, 1], 0.2)},
            {"from": "b", "to": "a", "after": 0.1, "cost": cycle([2, 1000], 0.2)},
        ],
    }
    assert solve(model, "simulate", horizon=100.05, max_events=500_000)["metrics"]["total_cost"] == pytest.approx(1500)


def test_shutdowns_orders_inspections_and_set_ups_take_the_value_of_their_moment():
    part = unit(25, 0, inspection={"every": 45, "schedule": "calendar", "cost": cycle([0, 1], 60)})
    next(iter(part["repairs"].values()))["uses"] = "kit"
    model = {
        "components": {"x": part},
        "spares": {"kit": {"stock": 1, "lead_time": 1, "order_cost": cycle([0, 10], 40)}},
        "shutdowns": {"stop": {"every": 55, "takes": 0, "cost": cycle([0, 100], 100)}},
        "setup_cost": cycle([1000, 0, 0], 90),
    }
    assert solve(model, "simulate", horizon=60, max_events=200_000)["metrics"]["total_cost"] == pytest.approx(1111)


def test_a_season_far_longer_than_the_plants_memory_is_covered_whole():
    model = {"components": {"x": markov_unit(9, 1)}, "downtime_cost": cycle([0] * 11 + [1200], "1 y")}
    row = solve(model, "simulate", precision=0.01)
    assert_near(row, cost_rate=10)
    assert not row.get("warnings")


def test_a_budget_too_small_for_the_cycle_is_warned_of():
    model = {"components": {"x": markov_unit(9, 1)}, "downtime_cost": cycle([0, 1], "100 y")}
    study = ask(model, {"kind": "evaluate", "method": "simulate", "max_events": 500_000})
    assert any("longest cycle" in warning["message"] for warning in study.warnings)


def test_a_diagram_loses_what_its_states_cannot_deliver():
    model = {
        "states": {"full": {"up": True, "capacity": 150}, "half": {"up": True, "capacity": 75}},
        "transitions": [
            {"from": "full", "to": "half", "after": exponential(30)},
            {"from": "half", "to": "full", "after": exponential(10)},
        ],
        "demand": cycle(LOAD, 24),
    }
    for method in ("exact", "simulate"):
        assert_near(solve(model, method, precision=0.02), shortfall_rate=(0.75 * 20 + 0.25 * 210) / 6)


def test_lost_output_is_shared_out_under_a_cyclic_price_of_downtime():
    row = solve(pumps(demand=120, downtime_cost=WEEK), "exact")
    assert sum(item["shortfall_rate"] for item in row["breakdown"]) == pytest.approx(row["metrics"]["shortfall_rate"])


def test_the_spread_of_a_period_goes_by_its_prices():
    model = {"components": {"x": unit(144, 24)}, "downtime_cost": WEEK}
    row = solve(model, "auto", horizon="2 y", spread=True, max_events=2_000_000)
    assert row["spread"]["total_cost"]["q90"] == pytest.approx(104 * 24 * 20)
    assert row["years"][0]["total_cost"]["mean"] == pytest.approx(52 * 24 * 20)
