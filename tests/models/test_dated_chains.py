"""Markov plants with tests on dates, against closed forms, first-order formulas and plain matrix exponentials."""

import math
from itertools import product

import numpy as np
import pytest
from plants import ask, codes, exponential, solve, unit
from scipy import integrate, linalg

from availopt.studies import InputError

YEAR = 8760.0
NO_TIME = 0


def channel(rate, repair=NO_TIME, count=1, test=None, **keys):
    inspection = {"every": YEAR, "schedule": "calendar"} | (test or {})
    return unit(exponential(1 / rate), repair, hidden=True, count=count, inspection=inspection, **keys)


def voted(part, need=1, **cause):
    model = {"components": {"x": part}, "structure": {"parallel": ["x"], "need": need}, "while_down": {"wear": True}}
    return model | ({"common_causes": {"shared": {"members": ["x"]} | cause}} if cause else {})


def pfd(model):
    return solve(model)["metrics"]["unavailability"]


def mean_over(chance, end):
    return integrate.quad(chance, 0, end, epsabs=0, epsrel=1e-11)[0] / end


def group_down(t, rate, beta, count, need):
    """The chance that a voted group is down at the time t after a perfect test."""
    alone, common = -math.expm1(-(1 - beta) * rate * t), -math.expm1(-beta * rate * t)
    fatal = range(count - need + 1, count + 1)
    return common + (1 - common) * sum(math.comb(count, k) * alone**k * (1 - alone) ** (count - k) for k in fatal)


@pytest.mark.parametrize(("rate", "beta"), [(5e-6, 0.1), (1e-11, 1e-12)])
def test_two_of_three_with_a_common_cause_keeps_its_digits(rate, beta):
    expected = mean_over(lambda t: group_down(t, rate, beta, 3, 2), YEAR)
    assert pfd(voted(channel(rate, count=3), 2, beta=beta)) == pytest.approx(expected, rel=1e-9, abs=0)


def test_one_of_two_is_near_the_first_order_formula():
    """That of IEC 61508-6 for 1oo2. It takes a common failure to last one repair time, where the first of two ends."""
    rate, covered, beta, repair = 5e-7, 0.6, 0.1, 8.0
    unseen, shown = rate * (1 - covered), rate * covered
    channel_time, group_time = ((1 - covered) * (YEAR / n + repair) + covered * repair for n in (2, 3))
    independent = 2 * ((1 - beta / 2) * shown + (1 - beta) * unseen) ** 2 * channel_time * group_time
    expected = independent + beta / 2 * shown * repair + beta * unseen * (YEAR / 2 + repair)
    part = channel(rate, exponential(repair), 2, diagnostic_coverage=covered)
    assert pfd(voted(part, beta=beta, beta_detected=beta / 2)) == pytest.approx(expected, rel=3e-3)


def test_missed_failures_wait_a_geometric_number_of_tests():
    rate, finds = 2e-5, 0.7
    working = finds / (1 - (1 - finds) * math.exp(-rate * YEAR))  # just after a test
    expected = mean_over(lambda t: (1 - working * math.exp(-rate * t)) ** 2, YEAR)
    assert pfd(voted(channel(rate, count=2, test={"finds": finds}))) == pytest.approx(expected, rel=1e-7)


def _partly_tested(rate, coverage, interval, full, phase):
    """One unit's time down from one full test to the next, with its first other test at this phase."""
    edges = np.array([0, *np.arange(phase, full - 1e-6, interval), full])
    working, down = 1.0, 0.0
    for gap in np.diff(edges):
        failed = -math.expm1(-rate * gap)
        down += gap - working * failed / rate
        working *= 1 - failed * (1 - coverage)
    return down


@pytest.mark.parametrize("interval", [YEAR, 13_579.2468, YEAR * (1 + 1e-6), 70_001.37])
def test_an_interval_need_not_divide_that_of_the_full_tests(interval):
    rate, coverage, full = 3e-6, 0.8, 10 * YEAR
    test = {"every": interval, "coverage": coverage, "full_every": full, "cost": 1}
    found = solve(voted(channel(rate, test=test)))["metrics"]
    if interval == YEAR:
        down, tests = _partly_tested(rate, coverage, interval, full, interval), 1 / interval
    else:
        by_phase = integrate.quad(
            lambda phase: _partly_tested(rate, coverage, interval, full, phase), 0, interval, points=[full % interval]
        )
        down, tests = by_phase[0] / interval, 1 / interval + 1 / full
    assert found["unavailability"] == pytest.approx(down / full, rel=1e-5)
    assert found["cost_rate"] == pytest.approx(tests, rel=1e-9)


def loop(valve_interval=YEAR / 2):
    """Sensors, a logic solver and valves. Illustrative figures."""
    parts = {
        "sensor": channel(8e-6, count=3),
        "logic": channel(1e-6, test={"every": 2 * YEAR}),
        "valve": channel(2e-5, count=2, test={"every": valve_interval, "first": 1000}),
    }
    return {
        "components": parts,
        "structure": {"series": [{"parallel": ["sensor"], "need": 2}, "logic", {"parallel": ["valve"]}]},
        "common_causes": {"a": {"members": ["sensor"], "beta": 0.1}, "b": {"members": ["valve"], "beta": 0.2}},
        "while_down": {"wear": True},
    }


def _loop_down(t):
    valves = group_down((t - 1000) % (YEAR / 2), 2e-5, 0.2, 2, 1)
    return 1 - (1 - group_down(t % YEAR, 8e-6, 0.1, 3, 2)) * math.exp(-1e-6 * t) * (1 - valves)


def test_groups_in_series_are_averaged_together():
    dates = [YEAR, *np.arange(1000, 2 * YEAR, YEAR / 2)]
    expected = integrate.quad(_loop_down, 0, 2 * YEAR, points=dates, epsabs=0, epsrel=1e-11)[0] / (2 * YEAR)
    row = solve(loop())
    assert row["metrics"]["unavailability"] == pytest.approx(expected, rel=1e-8)
    assert sum(item["unavailability"] for item in row["breakdown"]) == pytest.approx(expected, rel=1e-8)


def test_groups_on_unrelated_dates_are_independent():
    interval = 1000 * math.pi
    others = mean_over(lambda t: (1 - group_down(t % YEAR, 8e-6, 0.1, 3, 2)) * math.exp(-1e-6 * t), 2 * YEAR)
    valves = mean_over(lambda t: group_down(t, 2e-5, 0.2, 2, 1), interval)
    assert pfd(loop(interval)) == pytest.approx(1 - others * (1 - valves), rel=1e-5)


def test_a_life_with_one_crew_agrees_with_plain_matrices():
    """The state is the number failed unseen and the number under repair, of two channels."""
    rate, shown, mend, interest = 1e-4, 0.3, 1 / 900, math.log(1.08) / YEAR
    states = [it for it in product(range(3), repeat=2) if sum(it) <= 2]
    rates, test, costs = np.zeros((6, 6)), np.zeros((6, 6)), np.zeros(6)
    for at, (unseen, repairing) in enumerate(states):
        if working := 2 - unseen - repairing:
            rates[at, states.index((unseen + 1, repairing))] = working * rate * (1 - shown)
            rates[at, states.index((unseen, repairing + 1))] = working * rate * shown
        if repairing:
            rates[at, states.index((unseen, repairing - 1))] = mend
        test[at, states.index((0, unseen + repairing))] = 1
        costs[at] = 50 * working * rate * shown + 2 * (not working)
    generator = rates - np.diag(rates.sum(axis=1) + interest)
    at_tests = np.array([7 * (2 - repairing) + 50 * unseen for unseen, repairing in states])
    chances, expected = np.eye(6)[0], 0.0
    for length, tested in [(YEAR, 1), (YEAR, 1), (YEAR / 2, 0)]:
        after = chances @ linalg.expm(generator * length)
        expected += (after - chances) @ np.linalg.solve(generator, costs) + tested * after @ at_tests
        chances = after @ test

    part = channel(rate, exponential(1 / mend), 2, {"cost": 7}, cost=50, diagnostic_coverage=shown)
    keys = {"crews": {"c": {"size": 1}}, "downtime_cost": 2, "life_cycle": {"life": 2.5 * YEAR, "discount_rate": 0.08}}
    row = solve(voted(part) | keys, spread=False)
    assert row["metrics"]["life_cycle_cost"] == pytest.approx(expected, rel=1e-8)


def test_tests_and_repairs_of_fixed_length_agree_with_single_units():
    """A common cause that is as good as absent makes the pair one chain."""
    part = channel(5e-5, 300, 2, {"takes": 40, "cost": 3}, cost=20)
    apart, together = solve(voted(part))["metrics"], solve(voted(part, beta=1e-13))["metrics"]
    for name in ("unavailability", "cost_rate", "stop_rate"):
        assert together[name] == pytest.approx(apart[name], rel=1e-6)


def test_a_mixed_plant_agrees_with_the_simulator():
    test = {"every": 400, "first": 150, "takes": 12, "cost": 2, "coverage": 0.6, "full_every": 1200, "finds": 0.8}
    pump = channel(1e-3, exponential(60), 2, test, cost=9, diagnostic_coverage=0.3)
    pump["preventive"] = {"every": 2400, "first": 700, "do": "fix"}
    valve = channel(4e-4, 25, test={"every": 600, "cost": 1})
    model = voted(pump, beta=0.2) | {"components": {"x": pump, "y": valve}}
    model["structure"] = {"series": [model["structure"], "y"]}
    study = ask(model, {"kind": "evaluate", "horizon": 3000, "spread": False, "precision": 0.01}, verify=True)
    assert study.rows[0]["methods"]["total_downtime"] == "test_dates"
    assert study.rows[0]["methods"]["unavailability"] == "periodic"
    assert "verify_failed" not in codes(study)


def test_a_fixed_repair_that_may_begin_at_any_time_is_refused_by_name():
    with pytest.raises(InputError, match=r'repair "fix" .* \(repairs\.takes\)'):
        solve(voted(channel(1e-5, 8, 2, diagnostic_coverage=0.5), beta=0.1))
