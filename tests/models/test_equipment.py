"""Modes, today's condition, planned work and set-up costs, against closed forms and against each other."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import alone, ask, assert_near, codes, exponential, markov_unit, solve, unit, weibull
from scipy.integrate import quad

from availopt.studies import InputError, load
from availopt.studies.description.model import Description

BOTH = pytest.mark.parametrize("method", ["exact", "simulate"])


def survival(shape, scale):
    return lambda t: math.exp(-((t / scale) ** shape))


def pump(**repair):
    modes = {
        "seal": {"life": weibull(1.8, 90), "corrective": "reseal"},
        "bearing": {"life": weibull(3, 300), "corrective": "rebuild"},
    }
    repairs = {"reseal": {"takes": 8, "cost": 9} | repair, "rebuild": {"takes": 30, "cost": 140} | repair}
    return {"modes": modes, "repairs": repairs}


@BOTH
@pytest.mark.parametrize("wear", [False, True])
def test_modes_that_leave_each_other_alone_fail_at_their_own_rates_in_running_time(method, wear):
    seals, bearings = 1 / (90 * math.gamma(1 + 1 / 1.8)), 1 / (300 * math.gamma(1 + 1 / 3))
    down = 8 * seals + 30 * bearings
    row = solve({"components": {"pump": pump()}, "while_down": {"wear": wear}}, method, precision=0.01)
    assert_near(row, unavailability=down / (1 + down), cost_rate=(9 * seals + 140 * bearings) / (1 + down))
    shares = {item["mode"]: item["unavailability"] for item in row["breakdown"] if item["part"] == "pump"}
    assert shares == pytest.approx({"seal": 8 * seals / (1 + down), "bearing": 30 * bearings / (1 + down)}, rel=0.05)


@BOTH
def test_repairs_that_renew_every_mode_make_one_cycle(method):
    seal, bearing = survival(1.8, 90), survival(3, 300)
    runs = quad(lambda t: seal(t) * bearing(t), 0, math.inf)[0]
    by_bearing = quad(lambda t: 3 * t**2 / 300**3 * seal(t) * bearing(t), 0, math.inf)[0]
    down = 8 * (1 - by_bearing) + 30 * by_bearing
    assert_near(alone(pump(renews="all"), method=method, precision=0.01), unavailability=down / (runs + down))


@BOTH
def test_the_first_stop_of_aged_modes_follows_their_hazards_from_today(method):
    part = pump(renews="all") | {"start": {"age": 200}, "preventive": {"age": 260, "do": "rebuild"}}
    part["modes"]["seal"]["start"] = {"age": 20}
    seal, bearing = survival(1.8, 90), survival(3, 300)

    def lasts(t):
        return seal(20 + t) * bearing(200 + t) / (seal(20) * bearing(200))

    row = alone(part, method="auto" if method == "exact" else method, horizon=40, precision=0.01)
    assert_near(row, reliability=lasts(40), mttf=quad(lasts, 0, 60)[0])
    assert (row["methods"]["mttf"] == "simulation") == (method == "simulate")


def test_a_short_horizon_from_a_great_age_keeps_its_digits():
    row = alone({"life": weibull(2, 1e5), "start": {"age": 1e5}}, horizon=1e-4)
    assert row["metrics"]["total_downtime"] == pytest.approx(2e-5 * 1e-8 / 2, rel=1e-6)


@BOTH
@pytest.mark.parametrize("life", [50, {"uniform": {"min": 10, "max": 50}}])
def test_a_part_older_than_any_life_fails_at_once(method, life):
    assert_near(alone({"life": life, "start": {"age": 80}}, method=method, horizon=5), mean_availability=0)


def test_overdue_work_is_ordered_at_once_on_every_unit():
    old = unit("never", 4, 10, preventive={"age": 100, "do": "fix"}, start={"age": 100})
    row = solve({"components": {"a": old, "b": old}, "setup_cost": 7}, "simulate", horizon=50)
    assert_near(row, total_downtime=4, total_cost=27, stops=1)


@BOTH
def test_a_choice_of_stages_is_the_mixture_of_its_outcomes(method):
    stages = {"good": {"wear": exponential(40)}, "worn": {"wear": exponential(10)}}
    part = {"stages": stages, "start": {"stage": {"good": 0.3, "worn": 0.7}}}
    assert_near(alone(part, method=method, horizon=20, precision=0.01), mttf=0.3 * 50 + 0.7 * 10)


def test_the_long_run_forgets_the_start_only_where_the_plant_does():
    part = unit(weibull(2.5, 100), 5, 3, preventive={"age": 60, "do": "fix"})
    assert alone(part | {"start": {"age": 70}})["metrics"] == alone(part)["metrics"]
    stages = {"good": {}, "worn": {"wear": exponential(10)}}
    assert alone({"stages": stages})["metrics"]["availability"] == 1
    assert alone({"stages": stages, "start": {"stage": "worn"}})["metrics"]["availability"] == 0


@BOTH
def test_an_instant_inspection_and_its_repair_share_one_set_up(method):
    part = markov_unit(50, 10, inspection={"every": exponential(20), "then": "fix"})
    row = solve({"components": {"x": part}, "setup_cost": 6}, method, precision=0.01)
    assert_near(row, cost_rate=6 / (1 / (1 / 50 + 1 / 20) + 10))


def test_units_on_one_beat_share_their_set_ups_for_ever():
    part = unit("never", 0, preventive={"age": 10, "do": "fix"}, count=3)
    for wear in (False, True):
        row = solve({"components": {"x": part}, "setup_cost": 6, "while_down": {"wear": wear}}, "auto", horizon=95)
        assert row["metrics"]["cost_rate"] == pytest.approx(0.6, rel=0.01)
        assert_near(row, total_cost=54)


@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(st.lists(st.tuples(st.floats(5, 500), st.floats(0.5, 50)), min_size=1, max_size=4))
def test_renewing_modes_without_memory_changes_nothing(times):
    modes = {f"m{i}": {"life": exponential(life), "corrective": f"r{i}"} for i, (life, _) in enumerate(times)}
    repairs = {f"r{i}": {"takes": exponential(takes), "renews": "all"} for i, (_, takes) in enumerate(times)}
    down = sum(takes / life for life, takes in times)
    assert_near(alone({"modes": modes, "repairs": repairs}), unavailability=down / (1 + down))


@pytest.mark.parametrize(
    ("other", "warned"), [({}, True), ({"first": 2000}, False), ({"first": 8000}, True), ({"defer": True}, False)]
)
def test_planned_work_that_is_staggered_or_deferred_is_not_said_to_stop_a_pair(other, warned):
    work = {"every": 4000, "do": "fix"}
    parts = {"a": markov_unit(9000, 24, preventive=work), "b": markov_unit(9000, 24, preventive=work | other)}
    model = {"components": parts, "structure": {"parallel": ["a", "b"]}}
    assert ("stopped_together" in codes(ask(model, {"kind": "evaluate", "max_events": 1e5}))) == warned


def test_work_that_can_never_take_place_is_pointed_out():
    def cautions(part, **keys):
        return " ".join(Description(load({"model": {"components": {"x": part}} | keys}).source).cautions())

    assert "deferred for ever" in cautions(markov_unit(50, 5, preventive={"age": 9, "do": "fix", "defer": True}))
    tested = markov_unit(50, 5, inspection={"every": 200, "schedule": "calendar"})
    assert "Every date" in cautions(tested, shutdowns={"stop": {"every": 100}})
    assert not cautions(tested, shutdowns={"stop": {"every": 100, "first": 50}})
    assert not cautions(tested, shutdowns={"stop": {"every": 400}})


def test_check_tells_every_key():
    part = pump() | {"count": 2, "capacity": 40, "start": {"age": 300}}
    part["preventive"] = {"age": 250, "every": 900, "first": 100, "defer": True, "do": "rebuild"}
    part["repairs"]["rebuild"]["renews"] = ["seal"]
    stop = {
        "every": 2000,
        "first": 500,
        "takes": 20,
        "cost": 77,
        "work": {"x": {"do": "reseal", "nth": 3, "min_age": 11}},
    }
    model = {"components": {"x": part}, "structure": {"standby": ["x"], "rotate": 13}, "shutdowns": {"stop": stop}}
    model |= {"setup_cost": 66, "demand": 35, "shortfall_cost": 55}
    text = "\n".join(Description(load({"model": model}).source).lines())
    told = ["mode seal", "delivers 40", "overdue", "whichever comes first", "would not take the plant down", "costs 77"]
    told += ["and seal as new", "numbers 3, 6", "age of 11 h", "every 13 h", "66 to set up", "demand is 35", "costs 55"]
    assert [words for words in told if words not in text] == []


@pytest.mark.parametrize(
    ("part", "keys", "message"),
    [
        (pump() | {"life": 5}, {}, 'with "modes", put life on each mode'),
        (pump(renews=["seel"]), {}, 'no mode named "seel"'),
        (pump(to="worn"), {}, 'no stage named "worn"'),
        (pump() | {"modes": {}}, {}, "give from 1 up to the limit of 60 modes"),
        (pump() | {"modes": {"all": {"life": 5}}}, {}, "Give this mode another name"),
        (pump() | {"modes": {"a": {"life": 5, "count": 2}}}, {}, "It belongs on a component"),
        (unit(5, 1, repairs={"fix": {"renews": "all"}}), {}, 'only to a component with "modes"'),
        (unit(5, 1, start={"stage": "worn"}), {}, 'no stage named "worn"'),
        (unit(5, 1, start={"age": -1}), {}, "cannot be negative"),
        (unit(5, 1, preventive={"age": 3, "first": 1, "do": "fix"}), {}, 'the first date of "every"'),
        (unit(5, 1), {"structure": {"parallel": ["x"], "rotate": 5}}, "only a standby block"),
        (unit(5, 1), {"shutdowns": {"s": {"every": 9, "work": {"y": "fix"}}}}, 'named "y"'),
        (unit(5, 1), {"shutdowns": {"s": {"every": 9, "work": {"x": {"do": "fix", "nth": 1.5}}}}}, "whole number"),
        (unit(5, 1), {"shutdowns": {"s": {"every": exponential(9)}}}, "a fixed interval"),
        (unit(5, 1), {"shortfall_cost": 3}, 'Give "demand"'),
    ],
)
def test_a_mistake_is_named(part, keys, message):
    with pytest.raises(InputError) as error:
        load({"model": {"components": {"x": part}} | keys})
    assert message in str(error.value)


def test_a_standby_block_of_one_series_halts_it_even_if_wear_goes_on_elsewhere():
    parts = {"a": markov_unit(50, 20), "b": markov_unit(80, 15)}
    model = {"components": parts, "structure": {"standby": [{"series": ["a", "b"]}]}, "while_down": {"wear": True}}
    assert_near(solve(model), availability=1 / (1 + 20 / 50 + 15 / 80))


def test_an_age_is_not_given_as_the_reason_for_simulating_a_plant_that_would_be_simulated_anyway():
    model = {"components": {"x": unit(weibull(2, 50), 5, count=2, start={"age": 9})}, "structure": {"standby": ["x"]}}
    assert "keeps its age" in solve(model, "auto", precision=0.1)["reason"]


@pytest.mark.thorough
def test_the_long_wait_for_a_very_large_simulated_plant_is_announced(caplog):
    model = {"components": {"x": markov_unit(1e5, 1, count=613)}}
    with caplog.at_level("INFO", "availopt"):
        solve(model, "simulate", max_events=2e4)
    assert "Simulating 613 units" in caplog.text
