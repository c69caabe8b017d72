"""Models that are valid, but whose figures would mislead without a word."""

import pytest
from plants import ask, exponential, unit, weibull

from availopt.studies import InputError, load
from availopt.studies.catalogue import VIEWS
from availopt.studies.description.model import Description
from availopt.studies.report.recommendation import card

EVALUATE = {"kind": "evaluate"}


def codes(study):
    return [warning["code"] for warning in study.warnings]


def valves(a, b, schedule="calendar", repair=0):
    def valve(every):
        return unit(
            exponential(200_000), repair, hidden=True, inspection={"every": every, "schedule": schedule, "cost": 9}
        )

    return {"components": {"a": valve(a), "b": valve(b)}, "structure": {"parallel": ["a", "b"]}}


@pytest.mark.parametrize(
    ("model", "wait"),
    [
        (valves("76 weeks", "77 weeks"), "110 years"),  # 76 × 77 weeks
        (valves(8760, 4381), "2,200 years"),  # 8760 × 4381 / 2 hours
        (valves("1 y", "1 y", "relative", exponential(8)), "years"),
        (valves("1 y", "1 y"), None),
        (valves("1 y", "6 months"), None),
        (valves("5 months", "1 y"), None),
        (valves(24, 25), None),
        (valves("76 weeks", "77 weeks") | {"structure": {"series": ["a", "b"]}}, None),
    ],
)
def test_tests_that_drift_apart_too_slowly(model, wait):
    study = ask(model, EVALUATE)
    assert codes(study) == ["slow_drift"] * bool(wait)
    assert not wait or wait in study.warnings[0]["message"]
    assert Description(load({"model": model}).source).cautions() == [warning["message"] for warning in study.warnings]


@pytest.mark.thorough
def test_a_search_does_not_win_by_the_drift():
    """In the long run two nearly equal intervals look best, but their tests would coincide for centuries."""
    span = {"min": "1 month", "max": "3 y"}
    goal = {"minimize": "cost_rate", "vary": {"A": span, "B": span}, "subject_to": "unavailability <= 0.001"}
    study = ask(valves("$A", "$B"), {"kind": "optimize"} | goal, {"A": 8760, "B": 8760})
    assert codes(study) == ["slow_drift_avoided"]
    short, long = sorted(study.rows[0]["parameters"].values())
    assert short * long / (long - short) <= 10.001 * 8760
    early = ask(valves(short, long), EVALUATE | {"horizon": "20 y", "method": "exact"}).rows[0]["metrics"]
    assert 1 - early["mean_availability"] < 0.00105


@pytest.mark.thorough
def test_a_winner_that_cannot_avoid_the_drift_is_judged_from_new():
    goal = {"maximize": "$T", "vary": {"T": ["6 months", "1 y", "16 months"]}, "subject_to": "unavailability <= 0.001"}
    study = ask(valves("$T", "$T", "relative", exponential(8)), {"kind": "optimize"} | goal, {"T": 8760})
    assert study.rows[0]["parameters"] == {"T": 8760} and "slow_drift_avoided" in codes(study)  # (λT)²/3, not /4
    goal["vary"] = {"T": ["16 months", "17 months"]}
    study = ask(valves("$T", "$T", "relative", exponential(8)), {"kind": "optimize"} | goal, {"T": 8760})
    assert any(
        "In the first 20 years, while redundant units keep in step, it breaks a limit" in it["message"]
        for it in study.warnings
    )


def test_a_jump_has_no_elasticity():
    question = {"kind": "sensitivity", "of": "unavailability"}
    apart = ask(valves("$A", 8760), question, {"A": 8760})
    assert codes(apart) == ["no_elasticity"] and "elasticity" not in apart.details["indices"]["A"]
    together = ask(valves("$A", "$A"), question, {"A": 8760})  # (λT)² / 3
    assert not together.warnings and together.details["indices"]["A"]["elasticity"] == pytest.approx(2, abs=0.04)


@pytest.mark.parametrize(
    ("component", "expected"),
    [
        (unit(2000, 8), ["fixed_life"]),
        (unit(exponential(2000), 8, shock=500), ["fixed_life"]),
        ({"life": exponential(2000), "repairs": {"fix": {"takes": 8}}}, ["never_repaired"]),
        (unit(exponential(2000), 8, hidden=True), ["never_repaired"]),
        ({"life": exponential(2000)}, []),
        (unit(exponential(2000), 8), []),
    ],
)
def test_slips_of_the_pen(component, expected):
    assert codes(ask({"components": {"x": component}}, EVALUATE)) == expected


def test_a_percentage_as_a_limit_is_refused():
    goal = {"kind": "optimize", "minimize": "$m", "vary": {"m": [10, 20]}, "subject_to": "availability >= 99.9"}
    with pytest.raises(InputError, match=r"write 0\.999"):
        ask({"components": {"x": unit(exponential("$m"), 8)}}, goal, {"m": 10})


def test_an_age_that_is_never_today_keeps_its_unit():
    part = unit(weibull(2.5, 1000), 0, 5, preventive={"age": "$age", "do": "planned"})
    part["repairs"]["planned"] = {"cost": 1}
    goal = {"kind": "optimize", "minimize": "cost_rate", "vary": {"age": {"min": 50, "max": 5000}}}
    summary = " ".join(ask({"components": {"x": part}}, goal, {"age": "never"}).summary)
    assert "age = 20.54 days" in summary and "In round figures" in summary


def overhauled_pair(preventive, kind="parallel"):
    pump = unit(weibull(4, 30_000), 48, count=2, preventive=preventive | {"do": "overhaul"})
    pump["repairs"]["overhaul"] = {"takes": 8}
    return {"components": {"pump": pump}, "structure": {kind: ["pump"]}}


def test_overhauls_in_step():
    rough = {"kind": "evaluate", "precision": 0.1}
    assert codes(ask(overhauled_pair({"age": 4000}), rough)) == ["slow_drift"]
    assert codes(ask(overhauled_pair({"age": 40_000}), rough)) == []
    assert codes(ask(overhauled_pair({"every": 4000}, "standby"), rough)) == ["stopped_together"]


def test_the_simulator_waits_for_units_to_fall_out_of_step():
    alone = ask(overhauled_pair({"age": 6000}, "series"), EVALUATE).rows[0]["metrics"]["unavailability"]
    each = alone / (2 - alone)  # a halting pair's U/A is twice a unit's
    row = ask(overhauled_pair({"age": 6000}), EVALUATE | {"method": "simulate", "precision": 0.2}).rows[0]
    assert row["metrics"]["unavailability"] == pytest.approx(each**2, abs=4 * row["errors"]["unavailability"])
    assert row["errors"]["unavailability"] < each**2  # in step, the pair would be down 750 times as long


def test_a_count_moves_by_one_more_unit():
    model = {
        "components": {"x": unit(exponential(900), exponential(100), count="$n")},
        "structure": {"parallel": ["x"]},
    }
    study = ask(model, {"kind": "sensitivity", "of": "unavailability"}, {"n": 1})
    assert "1 more of n lowers it by 90%" in study.summary[0]  # from 0.1 to 0.01


def test_a_verdict_over_a_horizon_is_told_over_that_horizon():
    model = {"components": {"x": unit(exponential("$life"), 0, 100)}}
    goal = {"kind": "compare", "by": "total_cost", "horizon": 1000, "policies": {"a": {}, "b": {"life": 200}}}
    assert ask(model, goal, {"life": 100}).summary[1] == "Against a, b saves 500 over 1,000 h."


def test_no_flat_range_is_claimed_across_a_step():
    part = unit(weibull(2.5, 8760), 0, 2500, preventive={"age": "$age", "do": "planned"})
    part["repairs"]["planned"] = {"cost": 600}
    goal = {"kind": "optimize", "horizon": 8760, "minimize": "total_cost", "vary": {"age": {"min": 2000, "max": 8000}}}
    low, high = ask({"components": {"x": part}}, goal, {"age": 4000}).details["profiles"]["age"]["near"]
    assert 4380 < low < high  # below half the horizon, a second planned job falls in it


def test_the_report_says_how_sure_a_simulated_search_is_of_seasonal_dips():
    part = {
        "life": weibull(3, 12),
        "preventive": {"age": "$age", "do": "planned"},
        "corrective": "breakdown",
        "repairs": {"planned": {"cost": {"cycle": [5, 15], "period": 12}}, "breakdown": {"cost": 50}},
    }
    search = {"kind": "optimize", "minimize": "cost_rate", "vary": {"age": {"min": 3, "max": 12}}}
    study = ask({"components": {"part": part}}, search | {"method": "simulate", "precision": 0.05}, {"age": 9})
    (caveat,) = [text for text in study.details["caveats"] if "narrow dip" in text]
    assert caveat in card(study, VIEWS["optimize"], "#", ()).partition("How sure: ")[2]
