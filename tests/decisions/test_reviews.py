"""Rules that decide at reviews, against closed forms, linear programmes and the simulator."""

import math
from functools import cache
from itertools import product

import numpy as np
import pytest
from decisions.ruling import assert_simulation_agrees, best, jointly, least_rate, metric
from plants import exponential, weibull
from scipy import integrate, linalg, optimize, stats

from availopt.models.decisions import linear
from availopt.models.errors import NotExact

OPTIONS = {"working": ["planned"], "failed": ["breakdown"]}


def part(life, planned=10, breakdown=50, takes=(0, 0), **keys):
    repairs = {"planned": {"cost": planned, "takes": takes[0]}, "breakdown": {"cost": breakdown, "takes": takes[1]}}
    wear = life if life.keys() & {"stages", "degradation"} else {"life": life}
    return wear | {"corrective": "breakdown", "repairs": repairs} | keys


def survival(shape, scale):
    return lambda age: math.exp(-((age / scale) ** shape))


@pytest.mark.parametrize("shape", [0.7, 1.5, 4])
def test_one_unit_is_replaced_at_the_best_whole_number_of_reviews(shape):
    lasts = survival(shape, 12)

    def rate(reviews):
        length = 2 * sum(lasts(2 * k) for k in range(reviews))
        down = length - integrate.quad(lasts, 0, 2 * reviews, epsabs=1e-12, limit=200)[0]
        return (50 - 40 * lasts(2 * reviews) + 7 * down) / length

    found = best({"components": {"x": part(weibull(shape, 12))}, "downtime_cost": 7}, {"x": OPTIONS}, review=2)
    assert found.value == pytest.approx(min(map(rate, [*range(1, 30), 900])), rel=1e-7)
    assert metric(found, "cost_rate") == pytest.approx(found.value, rel=1e-9)
    assert found.proven


def test_replacing_by_age_and_month_costs_what_another_solver_found():
    swing = 1 + np.cos(np.arange(12) * math.pi / 6) / 2
    prices = ({"cycle": (mean * swing).tolist(), "period": 12} for mean in (10, 50))
    found = best({"components": {"x": part(weibull(2, 12), *prices)}}, {"x": OPTIONS}, review=1)
    assert found.value == pytest.approx(3.13628315389, rel=1e-8)
    assert found.proven
    assert_simulation_agrees(found)


PAIR = {
    "components": {"a": part(weibull(3, 5)), "b": part(weibull(2.5, 6), 6, 40)},
    "while_down": {"wear": True},
    "setup_cost": 12,
    "downtime_cost": 30,
}


@cache
def pair_by_hand():
    lives, costs = (survival(3, 5), survival(2.5, 6)), ((10, 50), (6, 40))

    def choices(state):
        for renewed in product(*([True] if age in ("failed", 9) else [False, True] for age in state)):
            ages = [0 if new else age for new, age in zip(renewed, state, strict=True)]
            cost = sum(own[age == "failed"] for own, age, new in zip(costs, state, renewed, strict=True) if new)
            goes_on = [
                lambda t, life=life, age=age: life(age + t) / life(age) for life, age in zip(lives, ages, strict=True)
            ]
            up = integrate.quad(lambda t, both=goes_on: both[0](t) * both[1](t), 0, 1)[0]
            chances = jointly({age + 1: own(1), "failed": 1 - own(1)} for age, own in zip(ages, goes_on, strict=True))
            yield cost + 12 * any(renewed) + 30 * (1 - up), 1, chances

    return least_rate((0, 0), choices)


@pytest.mark.parametrize("dense", [1500, 0])
def test_two_ageing_units_with_a_set_up_cost(dense, monkeypatch):
    monkeypatch.setattr(linear, "_MOST_DENSE", dense)
    found = best(PAIR, dict.fromkeys("ab", OPTIONS), review=1)
    assert found.value == pytest.approx(pair_by_hand(), rel=1e-7)
    assert found.proven


def test_steps_of_time_close_in_on_the_exact_optimum_and_state_their_error(monkeypatch):
    monkeypatch.setattr("availopt.models.decisions.independent.Independent.holds", lambda self: False)
    monkeypatch.setattr("availopt.models.decisions.best.AIM", 6e-3)
    found = best(PAIR, dict.fromkeys("ab", OPTIONS), review=1)
    assert found.lower < pair_by_hand() < found.value * (1 + found.grid_error)
    assert 0 < found.grid_error < 6e-3
    assert not found.proven


STAGED = {"stages": {"good": {"wear": exponential(9)}, "poor": {"wear": exponential(3)}}}


def staged_review(review):
    """From good, poor, failed and under each repair: the chances after a review, and the time down."""
    rates = np.zeros((6, 6))
    rates[0, 1], rates[1, 2], rates[3, 0], rates[4, 0] = 1 / 9, 1 / 3, 1 / 0.2, 1 / 0.9
    rates -= np.diag(rates.sum(axis=1))
    rates[2:5, 5] = 1
    after = linalg.expm(rates * review)
    return after[:5, :5], after[:5, 5]


def test_exponential_repairs_may_outlast_a_review():
    chances, down = staged_review(1.5)

    def choices(state):
        for after, cost in {0: [(0, 0), (3, 10)], 1: [(1, 0), (3, 10)], 2: [(4, 50)]}.get(state, [(state, 0)]):
            yield cost + 20 * down[after] + 9 * (state >= 2), 1.5, dict(enumerate(chances[after]))

    model = {"components": {"x": part(STAGED, takes=(exponential(0.2), exponential(0.9)))}, "downtime_cost": 20}
    found = best(model, {"x": OPTIONS}, review=1.5, penalty=9)
    assert found.value == pytest.approx(least_rate(0, choices), rel=1e-8)
    assert found.proven
    assert_simulation_agrees(found)


def test_over_a_life_it_is_the_optimum_of_backward_induction():
    lasts, rate = survival(2.5, 6), math.log(1.08) / 8760

    @cache
    def least(date, age):
        if date >= 10.5:
            return 0.0
        options = [(50, 0)] if age == "failed" else [(0, age), (10, 0)]
        return 25 * (age == "failed") + min(cost + going_on(date, new) for cost, new in options)

    def going_on(date, age):
        def down(time):
            return (1 - lasts(age + time) / lasts(age)) * math.exp(-rate * 8760 * time)

        chance = lasts(age + 1) / lasts(age)
        later = chance * least(date + 1, age + 1) + (1 - chance) * least(date + 1, "failed")
        return 0.004 * 8760 * integrate.quad(down, 0, min(1, 10.5 - date))[0] + later / 1.08

    model = {
        "components": {"x": part(weibull(2.5, "6 y"), start={"age": "3 y"}, attributes={"price": 100})},
        "life_cycle": {"life": "10.5 y", "discount_rate": 0.08},
        "downtime_cost": 0.004,
    }
    found = best(model, {"x": OPTIONS}, review="1 y", minimize="life_cycle_cost", penalty=25)
    assert found.value == pytest.approx(100 + least(0, 3), rel=1e-8)
    assert found.proven
    assert_simulation_agrees(found)


def gamma_wear(shape_rate, scale, fails_at, **keys):
    return {"degradation": {"gamma_process": {"shape_rate": shape_rate, "scale": scale}, "fails_at": fails_at}} | keys


@pytest.mark.parametrize("stages", [{}, {"stages": {"good": {"until": 4}, "fair": {"until": 5}, "worn": {}}}])
@pytest.mark.sampled(every=2)
def test_measured_wear_is_replaced_at_the_best_alarm_level(stages):
    """A cycle has one review for each that is passed below the alarm. The level after n has a gamma law."""
    shape, reviews = 4.6 / 3, np.arange(1, 60)

    def lost(level):
        fails = stats.gamma.sf(15 - level, shape, scale=3)
        down = integrate.fixed_quad(lambda time: stats.gamma.sf(15 - level, time / 3, scale=3), 0, 4.6, n=12)[0]
        return 50 * fails + 25 * down

    def rate(alarm):
        density = np.vectorize(lambda level: stats.gamma.pdf(level, shape * reviews, scale=3).sum() * lost(level))
        cost = 50 + lost(0) + integrate.fixed_quad(lambda root: 2 * root * density(root**2), 0, alarm**0.5, n=24)[0]
        return cost / 4.6 / (1 + stats.gamma.cdf(alarm, shape * reviews, scale=3).sum())

    model = {"components": {"x": part(gamma_wear(1 / 3, 3, 15, **stages), 50, 100)}, "downtime_cost": 25}
    found = best(model, {"x": OPTIONS}, review=4.6)
    least = optimize.minimize_scalar(rate, bounds=(7, 11), options={"xatol": 0.01}).fun
    assert found.lower < least < found.value * (1 + found.grid_error)
    assert 0 < found.grid_error <= 1e-4
    assert_simulation_agrees(found)


def minimal(life):
    unit = part(life, 30, 60)
    unit["repairs"]["patch"] = {"to": "same", "cost": 8}
    return unit


LOGNORMAL = {"lognormal": {"mean": 0.15, "sd": 0.1}}
PLANTS = {
    "a stop freezes the other": (PAIR | {"while_down": {"wear": False}}, OPTIONS),
    "fixed repairs that overlap": (
        {
            "components": {"a": part(weibull(3, 5), takes=(0.05, 0.3)), "b": part(weibull(3, 4), takes=(0.08, 0.2))},
            "downtime_cost": 90,
        },
        OPTIONS,
    ),
    "a crew and a store": (
        {
            "components": {
                "a": part(weibull(3, 5), takes=(LOGNORMAL, 0.3)),
                "b": part(STAGED) | {"repairs": {"planned": {"uses": "kit"}, "breakdown": {"cost": 9, "uses": "kit"}}},
            },
            "crews": {"shop": {"size": 1}},
            "spares": {"kit": {"stock": 1, "lead_time": exponential(2), "holding_cost": 1, "order_cost": 4}},
            "downtime_cost": 40,
        },
        OPTIONS,
    ),
    "failures are mended at once": (
        {"components": {"a": part(weibull(3, 5), takes=(0, 0.4))}, "downtime_cost": 9},
        {"working": ["planned"]},
    ),
    "patches keep the age": (
        {"components": {"a": minimal(weibull(3, 5))}, "downtime_cost": 9},
        {"working": ["planned"], "failed": ["patch", "breakdown"]},
    ),
    "an inspection falls due just after a review": (
        {
            "components": {"a": part(STAGED, takes=(0.1, 0.4), hidden=True, inspection={"every": 2, "cost": 1})},
            "downtime_cost": 90,
        },
        OPTIONS,
    ),
    "a level beside a life, in the seasons": (
        {
            "components": {"a": part(gamma_wear(2, 1, 9), capacity=3), "b": part(weibull(3, 4), capacity=2)},
            "structure": {"parallel": ["a", "b"]},
            "demand": {"cycle": [1, 2.5, 4, 5], "period": 2},
            "shortfall_cost": 30,
        },
        OPTIONS,
    ),
}


@pytest.mark.parametrize("name", PLANTS)
@pytest.mark.sampled(every=3)
def test_the_simulator_agrees(name, monkeypatch):
    monkeypatch.setattr("availopt.models.decisions.best.AIM", 6e-3)
    model, options = PLANTS[name]
    found = best(model, dict.fromkeys(model["components"], options), review=1)
    assert found.grid_error < 6e-3
    assert metric(found, "cost_rate") == pytest.approx(found.value, rel=1e-8)
    assert_simulation_agrees(found, precision=0.004)


def test_a_repair_that_keeps_the_level_cannot_mend_a_failure():
    with pytest.raises(NotExact, match=r'"patch" .to: same. cannot lower the level of "x"'):
        best({"components": {"x": minimal(gamma_wear(2, 1, 9))}}, {"x": {"failed": ["patch"]}}, review=1)


def test_too_many_ages_are_refused_with_what_to_cut():
    model = {"components": {name: part(weibull(2, 9000)) for name in "abc"}}
    with pytest.raises(NotExact, match=r'too many states to solve .take a longer "review"'):
        best(model, dict.fromkeys("abc", OPTIONS), review=1)


RATED = {"step": 1, "stages": {"good": {"moves": {"poor": 0.3, "failed": 0.1}}, "poor": {"moves": {"failed": 0.5}}}}


@pytest.mark.parametrize("wear", [True, False])
def test_rated_units_move_together_before_the_review_and_a_repair_is_tried_once(wear):
    moves = {"good": {"good": 0.6, "poor": 0.3, "failed": 0.1}, "poor": {"poor": 0.5, "failed": 0.5}}
    moves["failed"] = {"failed": 1}

    def choices(state):
        for mends in product([False, True], repeat=2):
            cost = sum(50 if it == "failed" else 10 for it, mend in zip(state, mends, strict=True) if mend)
            after = jointly(
                {"good": 0.8, it: 0.2} if mend and it != "good" else {it: 1}
                for it, mend in zip(state, mends, strict=True)
            )
            chances = {}
            for left, chance in after.items():
                frozen = "failed" in left and not wear
                for target, share in ({left: 1} if frozen else jointly(moves[it] for it in left)).items():
                    chances[target] = chances.get(target, 0) + chance * share
            yield cost + 8 * any(mends) + 120 * ("failed" in state), 1, chances

    unit = part(RATED)
    unit["repairs"] = {name: job | {"succeeds": 0.8} for name, job in unit["repairs"].items()}
    model = {"components": {"x": unit | {"count": 2}}, "setup_cost": 8, "while_down": {"wear": wear}}
    found = best(model, {"x": {"working": ["planned"], "failed": ["none", "breakdown"]}}, review=1, penalty=120)
    assert found.value == pytest.approx(least_rate(("good", "good"), choices), rel=1e-8)
    assert found.proven
    assert_simulation_agrees(found)
