"""Costs from new by the exact solvers: against closed forms, quadrature, and the same plant as a Markov chain."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import ask, exponential, solve, unit, weibull
from scipy import integrate, linalg, stats

YEAR = 8760.0
LIFE, DECAY = 20 * YEAR, math.log(1.08) / YEAR


def over_life(components, method="exact", rate=0.08, life=LIFE, **keys):
    model = {"components": components, "life_cycle": {"life": life, "discount_rate": rate}} | keys
    return solve(model, method, max_events=1_000_000)


def cost_of(components, **keys):
    row = over_life(components, **keys)
    return row["metrics"]["life_cycle_cost"]


def annuity(decay, time=LIFE):
    return -math.expm1(-decay * time) / decay


def replaced(life, age, takes=0, cost=100, mend=0, breakdown=700):
    part = unit(life, mend, breakdown, preventive={"age": age, "do": "planned"})
    part["repairs"]["planned"] = {"takes": takes, "cost": cost}
    return part


def lognormal(mean, sd):
    return {"lognormal": {"mean": mean, "sd": sd}}


@pytest.mark.parametrize(("age", "expected"), [("never", 46305.41638418561), ("15 y", 56567.752649402755)])
def test_a_new_gearbox_is_not_charged_for_wear_that_it_never_meets(age, expected):
    row = over_life({"x": replaced(weibull(4, "25 y"), age, cost=124_000, breakdown=440_000)})
    assert row["metrics"]["life_cycle_cost"] == pytest.approx(expected, rel=1e-5)
    assert row["methods"]["life_cycle_cost"] == "renewal_equations" and row["methods"]["cost_rate"] == "semi_markov"


@pytest.mark.parametrize("scale", [20.0, 0.3 * YEAR, 60 * YEAR])
def test_an_erlang_life_has_its_known_renewal_density(scale):
    """m(t) = (1 − exp(−2t/scale)) / (2·scale)."""
    expected = 700 * (annuity(DECAY) - annuity(DECAY + 2 / scale)) / (2 * scale)
    assert cost_of({"x": unit({"gamma": {"shape": 2, "scale": scale}}, 0, 700)}) == pytest.approx(expected, rel=1e-5)


def test_a_markov_unit_is_discounted_exactly():
    """U(t) = λ/(λ + μ) · (1 − exp(−(λ + μ)t)), and repairs are ordered at the rate λ·(1 − U)."""
    fail, mend = 1 / 30_000, 1 / 4000
    down = fail / (fail + mend) * (annuity(DECAY) - annuity(DECAY + fail + mend))
    expected = 900 + 3 * down + 700 * fail * (annuity(DECAY) - down) + 0.5 * annuity(DECAY)
    part = unit(exponential(1 / fail), exponential(1 / mend), 700, attributes={"price": 900})
    row = over_life({"x": part}, downtime_cost=3, crews={"fitter": {"cost_rate": 0.5}})
    assert (row["method"], row["metrics"]["life_cycle_cost"]) == ("markov", pytest.approx(expected, rel=1e-10))


@pytest.mark.parametrize("shape", [0.7, 2.5])
def test_minimal_repairs_cost_their_discounted_hazard(shape):
    part = {"life": weibull(shape, 3 * YEAR), "corrective": "patch", "repairs": {"patch": {"to": "same", "cost": 50}}}
    expected, _ = integrate.quad(lambda h: math.exp(-DECAY * 3 * YEAR * h ** (1 / shape)), 0, (20 / 3) ** shape)
    model = {"components": {"x": part}, "life_cycle": {"life": LIFE, "discount_rate": 0.08}}
    row = solve(model, "auto", max_events=100_000)
    assert row["metrics"]["life_cycle_cost"] == pytest.approx(50 * expected, rel=1e-5)
    assert (row["method"], row["errors"]["life_cycle_cost"]) == ("simulation", 0)  # it has no long run


def twin(time):
    """The same plant with exponential times, and with Weibull ones of shape 1, which only renewal equations take."""
    life = time(3000)
    return {
        "alone": {"components": {"x": unit(life, time(400), 700)}},
        "halting": {"components": {"x": unit(life, time(400), 700, count=2), "y": unit(time(900), time(30), 50)}},
        "independent": {
            "components": {"x": unit(life, time(400), 700, count=2), "y": unit(time(900), time(300), 50)},
            "structure": {"parallel": ["x", "y"], "need": 2},
            "while_down": {"wear": True},
        },
        "states": {
            "states": {"run": {"up": True}, "limp": {"up": True, "cost_rate": 0.2}, "fix": {"up": False}},
            "transitions": [
                {"from": "run", "to": {"limp": 0.6, "fix": 0.4}, "after": life},
                {"from": "limp", "to": "fix", "after": time(2000), "cost": 40},
                {"from": "limp", "to": "run", "after": time(3500)},
                {"from": "fix", "to": "run", "after": time(150), "cost": 700},
            ],
        },
    }


@pytest.mark.parametrize("plant", twin(exponential))
def test_renewal_equations_agree_with_a_markov_chain(plant):
    money = {"downtime_cost": 2, "life_cycle": {"life": 3 * YEAR, "discount_rate": 0.3}}
    chain, renewed = (
        solve(twin(time)[plant] | money, horizon=YEAR) for time in (exponential, lambda mean: weibull(1, mean))
    )
    names = ["life_cycle_cost", "total_cost", "total_downtime", "stops", "point_availability"]
    assert {renewed["methods"][name] for name in names} == {"renewal_equations"}
    for name in [*names, *({"reliability", "mttf"} & set(renewed["metrics"]))]:
        assert renewed["metrics"][name] == pytest.approx(chain["metrics"][name], rel=1e-4), name


@pytest.mark.parametrize(("takes", "dates"), [(0, 20), (0.01, 19), (8, 19), (500, 18)])
def test_yearly_work_is_paid_only_if_its_date_is_within_the_life(takes, dates):
    """Work on the last instant counts, and a few hours of earlier work put it past the end."""
    expected = sum(100 * math.exp(-DECAY * (k * YEAR + (k - 1) * takes)) for k in range(1, dates + 1))
    assert cost_of({"x": replaced(weibull(30, 9 * YEAR), YEAR, takes)}) == pytest.approx(expected, rel=1e-6)


def test_a_date_that_hangs_on_the_length_of_one_repair():
    """The second job falls within the life if the first took under 3 h."""
    law = stats.gamma(4, scale=1)
    part = replaced(weibull(60, 90 * YEAR), 10 * YEAR - 1.5, {"gamma": {"shape": 4, "scale": 1}})
    assert cost_of({"x": part}, rate=0) == pytest.approx(100 + 100 * law.cdf(3), rel=1e-5)


def test_units_of_a_series_put_each_other_off():
    """Both are due at once, each year of running. The second waits for the first, and the last year comes too late."""
    parts = {"x": replaced(weibull(30, 9 * YEAR), YEAR, 300), "y": replaced(weibull(30, 9 * YEAR), YEAR, 100, cost=7)}
    starts = [k * YEAR + (k - 1) * 400 for k in range(1, 5)]
    expected = sum(math.exp(-DECAY * start) * (100 + 7 * math.exp(-DECAY * 300)) for start in starts)
    row = over_life(parts, "auto", life=5 * YEAR)
    assert row["methods"]["life_cycle_cost"] == "renewal_equations"
    assert row["metrics"]["life_cycle_cost"] == pytest.approx(expected, rel=1e-4)
    assert row["metrics"]["total_downtime"] == pytest.approx(4 * 400, rel=1e-4)


@pytest.mark.parametrize("every", [YEAR, 3000.0])
def test_inspections_of_exponential_stages_follow_a_chain_from_date_to_date(every):
    """Between dates the unit is a Markov chain, which discounting drains."""
    wear, fail = 1 / 20_000, 1 / 6000
    rates = np.array([[-wear - DECAY, wear, 0], [0, -fail - DECAY, fail], [0, 0, -DECAY]])
    part = {
        "stages": {"good": {"wear": weibull(1, 1 / wear)}, "worn": {"wear": weibull(1, 1 / fail)}},
        "hidden": True,
        "inspection": {"every": every, "cost": 10},
        "corrective": "fix",
        "repairs": {"fix": {"cost": 700}, "service": {"cost": 100}},
    }
    part["stages"]["worn"]["inspection"] = {"then": {"service": 0.7, "none": 0.3}}
    state, expected = np.array([1.0, 0, 0]), 0.0
    for _ in range(int(LIFE / every)):
        good, worn, failed = state @ linalg.expm(rates * every)
        expected += 10 * (good + worn + failed) + 100 * 0.7 * worn + 700 * failed
        state = np.array([good + 0.7 * worn + failed, 0.3 * worn, 0])
    assert cost_of({"x": part}) == pytest.approx(expected, rel=5e-5)


def valve(first, rate):
    visit = {"every": 2000, "schedule": "calendar", "first": first, "cost": 3}
    return unit({"exponential": {"rate": rate}}, 0, 40, hidden=True, inspection=visit)


@pytest.mark.parametrize("rate", [1e-4, 1e-12])
def test_staggered_proof_tests_over_a_horizon(rate):
    def down(time):
        since = [time if time < first else (time - first) % 2000 for first in (2000, 700)]
        return math.expm1(-rate * since[0]) * math.expm1(-rate * since[1])

    model = {"components": {"x": valve(2000, rate), "y": valve(700, rate)}, "structure": {"parallel": ["x", "y"]}}
    study = ask(model, {"kind": "evaluate", "method": "exact", "horizon": 9000})
    found = study.rows[0]["metrics"]
    dates = [700, 2000, 2700, 4000, 4700, 6000, 6700, 8000, 8700]
    expected, _ = integrate.quad(down, 0, 9000, points=dates, epsabs=0)
    gaps = np.array([700, *[2000] * 8])
    assert found["total_downtime"] == pytest.approx(expected, rel=1e-8, abs=0)
    assert found["point_availability"] == pytest.approx(1 - down(9000), rel=1e-12)
    assert found["total_cost"] == pytest.approx(9 * 3 - 40 * np.expm1(-rate * gaps).sum(), rel=1e-9)
    both, only_x, only_y = 1.0, 0.0, 0.0  # the chances of which work, with no stop so far
    for start, end in zip([0, *dates], [*dates, 9000], strict=True):
        kept = math.exp(-rate * (end - start))
        lost = both * kept * (1 - kept)
        both, only_x, only_y = both * kept**2, only_x * kept + lost, only_y * kept + lost
        both, only_x, only_y = (both + only_x, 0, only_y) if end % 2000 else (both + only_y, only_x, 0)
    assert found["reliability"] == pytest.approx(both + only_x + only_y, rel=1e-9)


def test_each_metric_has_its_own_method():
    """No exact method follows online inspections from new, but one gives their long run."""
    part = unit(weibull(2, 900), 20, 5, inspection={"every": 100, "takes": 2, "online": True, "cost": 1})
    exact = solve({"components": {"x": part}})
    study = ask({"components": {"x": part}}, {"kind": "evaluate", "horizon": 2000, "precision": 0.05})
    row = study.rows[0]
    assert (row["methods"]["availability"], row["methods"]["total_cost"]) == ("markov_renewal", "simulation")
    assert row["metrics"]["cost_rate"] == exact["metrics"]["cost_rate"]
    assert row["method"] == "simulation" and row["errors"]["cost_rate"] == 0 < row["errors"]["total_cost"]
    assert "The other metrics were solved exactly" in study.summary[-1]


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0.6, 6), st.floats(0.1, 3), st.floats(0.03, 1.2), st.floats(0.01, 0.5))
def test_discounting_lowers_a_cost_by_no_more_than_its_last_day_does(shape, scale, age, rate):
    part = {"x": replaced(weibull(shape, scale * LIFE), age * LIFE, 8, mend=lognormal(50, 20))}
    plain = over_life(part, rate=0, downtime_cost=2)["metrics"]
    assert plain["life_cycle_cost"] == pytest.approx(plain["total_cost"], rel=2e-4)
    discounted = cost_of(part, rate=rate, downtime_cost=2)
    assert plain["total_cost"] * (1 + rate) ** -20 < discounted < plain["total_cost"]
