"""Hidden failures on calendar schedules, against averages over time in closed form."""

import math

import numpy as np
import pytest
from plants import alone, exponential, solve, unit, weibull


def valve(every, first=None, life=2000, repair=0, **test):
    inspection = {"every": every, "schedule": "calendar", "first": every if first is None else first} | test
    return unit(life if isinstance(life, dict) else exponential(life), repair, hidden=True, inspection=inspection)


def voted(need, **valves):
    return {"components": valves, "structure": {"parallel": list(valves), "need": need}, "while_down": {"wear": True}}


def failed(t, every, first=0, life=2000):
    return -np.expm1(-((t - first) % every) / life)


def test_tests_on_different_dates_and_intervals():
    t = (np.arange(600_000) + 0.5) / 1000
    a, b, c = failed(t, 100), failed(t, 150, 30), failed(t, 200, 70, 500)
    row = solve(voted(2, a=valve(100), b=valve(150, 30), c=valve(200, 70, 500)))
    assert row["metrics"]["unavailability"] == pytest.approx((a * b + a * c + b * c - 2 * a * b * c).mean(), rel=1e-8)


def test_copies_tested_together_are_not_independent():
    row = solve(voted(1, a=valve(100, life=1e12) | {"count": 3}))
    assert row["metrics"]["unavailability"] == pytest.approx(1e-30 / 4, rel=1e-8, abs=0)


def test_unrelated_intervals_are_independent():
    row = solve(voted(1, a=valve(100, life=1e12) | {"count": 2}, b=valve(100 * math.pi, life=1e12) | {"count": 2}))
    assert row["metrics"]["unavailability"] == pytest.approx(1e-40 * math.pi**2 / 9, rel=1e-8, abs=0)


def test_instant_work_keeps_a_relative_schedule_on_the_calendar():
    relative = unit(exponential(1e12), 0, hidden=True, inspection={"every": 100}, count=2)
    assert solve(voted(1, a=relative))["metrics"]["unavailability"] == pytest.approx(1e-20 / 3, rel=1e-8, abs=0)


def test_offline_tests_stop_a_pair_only_when_they_coincide():
    together, apart = (
        solve(voted(1, a=valve(100, life=1e15, takes=4), b=valve(100, first, 1e15, takes=4))) for first in (100, 50)
    )
    assert (together["metrics"]["unavailability"], together["metrics"]["stop_rate"]) == pytest.approx((0.04, 0.01))
    assert apart["metrics"]["unavailability"] < 1e-13 and apart["metrics"]["stop_rate"] < 1e-13


def test_a_valve_that_ages():
    visits = np.exp(-((0.3 * np.arange(50)) ** 2)).sum()
    row = alone(valve(300, life=weibull(2, 1000)))
    assert row["metrics"]["availability"] == pytest.approx(1000 * math.gamma(1.5) / (300 * visits), rel=1e-8)


@pytest.mark.parametrize("repair", [30, 96, 250, exponential(80), {"lognormal": {"mu": 4, "sigma": 0.7}}])
@pytest.mark.parametrize("test", [{"takes": 0}, {"takes": 15}, {"takes": 15, "online": True}])
@pytest.mark.sampled(every=4)
def test_long_tests_and_repairs_against_simulation(repair, test):
    model = voted(1, a=valve(100, life=150, repair=repair, cost=2, **test), b=valve(200, 110, 300, 20, **test))
    exact, simulated = solve(model), solve(model, "simulate", precision=0.003)
    assert exact["method"] == "periodic"
    for name in ("unavailability", "stop_rate", "cost_rate"):
        assert exact["metrics"][name] == pytest.approx(simulated["metrics"][name], abs=4.5 * simulated["errors"][name])


def test_an_instant_repair_as_another_unit_stops_for_its_test_is_left_to_the_simulator():
    def pair(first):
        dates = {"every": 120, "schedule": "calendar"}
        tested = unit(exponential(1e9), 10, hidden=True, inspection=dates | {"first": 25, "takes": 5})
        mended = unit(exponential(100), 0, hidden=True, inspection=dates | {"first": first})
        return solve({"components": {"x": tested, "y": mended}, "while_down": {"wear": True}}, method="auto")

    tied = pair(25)  # y comes back under x's test, so each interval has one stop, less those hidden in the test
    assert tied["method"] == "simulation" and pair(26)["method"] == "periodic"
    assert tied["metrics"]["stop_rate"] == pytest.approx(np.exp(-5 / 100) / 120, abs=4 * tied["errors"]["stop_rate"])
