"""Online and calendar inspections, against matrix exponentials, direct sums and closed forms."""

import math
from collections import defaultdict

import numpy as np
import pytest
from plants import alone, ask, exponential, solve, unit, weibull
from scipy import integrate, linalg, stats

from availopt.models.solvers.inspected import rounds
from availopt.studies import InputError

REPAIRS = {"fix": {"takes": 100, "cost": 50}, "service": {"takes": 5, "cost": 3}}
CALENDAR = {"schedule": "calendar"}


def monitored(first, second, repairs=REPAIRS, **inspection):
    """Found worn, it is serviced."""
    stages = {"good": {"wear": first}, "worn": {"wear": second, "inspection": {"then": "service"}}}
    return {"stages": stages, "inspection": {"cost": 1} | inspection, "corrective": "fix", "repairs": repairs}


def gearbox(breakdown=72):
    """Illustrative figures."""
    repairs = {"service": {"takes": 8, "cost": 6000}, "fix": {"takes": breakdown, "cost": 30000}}
    defect = {"lognormal": {"mean": 1008, "sd": 336}}
    part = monitored(weibull(1.8, 35040), defect, repairs, every="$T", takes=0.5, cost=80, online=True, **CALENDAR)
    return {"components": {"x": part}, "downtime_cost": 2000}


def figures(row):
    """The metrics by name, and the breakdown by cause and kind."""
    shares = {(item["cause"], key): item[key] for item in row["breakdown"] for key in ("work", "unavailability")}
    return defaultdict(float, row["metrics"] | shares)


def sweep(model, intervals):
    return ask(model, {"kind": "sweep", "method": "exact", "vary": {"T": list(intervals)}}, {"T": 1}).table


def test_the_best_interval_of_a_gearbox():
    study = {"kind": "optimize", "minimize": "cost_rate", "vary": {"T": {"min": 96, "max": 4368, "log": True}}}
    row = ask(gearbox(), study | {"budget": 40}, {"T": 672}).rows[0]
    assert row["method"] == "markov_renewal"
    assert row["metrics"]["cost_rate"] == pytest.approx(0.870103, rel=1e-5)  # if defects arise evenly between dates


def test_the_phase_at_which_a_gearbox_renews():
    """By the midpoint rule on the phase, in steps of 0.5 and 0.25 h, extrapolated. An even phase gives 1e-6 more."""
    assert sweep(gearbox(), [530])["cost_rate"][0] == pytest.approx(0.87013265576, rel=2e-8)


@pytest.mark.parametrize("online", [True, False])
@pytest.mark.parametrize(("every", "takes"), [(50, 4), (7, 0.5), (900, 60)])
def test_exponential_times_from_date_to_date(every, takes, online):
    """The state on each date is a Markov chain. A date that falls in a repair is skipped."""
    wear, fails, shock, fix, service, acts = 1 / 300, 1 / 80, 1 / 900, 1 / 70, 1 / 20, 0.7
    good, worn, fixing, servicing, seen_good, seen_good_worn, seen_worn = range(7)
    rates = np.zeros((7, 7))
    rates[good, [worn, fixing]] = wear, shock
    rates[worn, fixing], rates[fixing, good], rates[servicing, good] = fails, fix, service
    if online:
        rates[seen_good, [seen_good_worn, fixing]] = wear, shock
        rates[[seen_good_worn, seen_worn], fixing] = fails
    generator = rates - np.diag(rates.sum(axis=1))

    def flow(time):
        both = linalg.expm(np.block([[generator, np.eye(7)], [np.zeros((7, 14))]]) * time)
        return both[:7, :7], both[:7, 7:]

    begin = np.eye(7)[[seen_good, seen_worn, fixing, servicing, seen_good, seen_good_worn, seen_worn]]
    end = np.eye(7)[[good, worn, fixing, servicing, good, worn, worn]]
    end[seen_worn, [worn, servicing]] = 1 - acts, acts
    (during, time_during), (after, time_after) = flow(takes), flow(every - takes)
    on_date = linalg.null_space((begin @ during @ end @ after).T - np.eye(7), rcond=1e-10)[:, 0]
    on_date /= on_date.sum()
    shares = on_date @ begin @ (time_during + during @ end @ time_after) / every

    repairs = {"fix": {"takes": exponential(1 / fix)}, "service": {"takes": exponential(1 / service)}}
    part = monitored(exponential(300), exponential(80), repairs, every=every, takes=takes, online=online, **CALENDAR)
    part["stages"]["good"]["shock"] = exponential(900)
    part["stages"]["worn"]["inspection"] = {"then": {"service": acts, "none": 1 - acts}}
    found = figures(alone(part))
    assert found["breakdown", "unavailability"] + found["shock", "unavailability"] == pytest.approx(shares[fixing])
    assert found["planned", "unavailability"] == pytest.approx(shares[servicing])
    assert found["inspection", "unavailability"] == pytest.approx(0 if online else shares[seen_good:].sum())
    assert found["inspection", "work"] == pytest.approx(on_date[[good, worn]].sum() / every)


@pytest.mark.parametrize(
    ("first", "second", "every", "takes"),
    [((2, 1000), (2.5, 300), 200, 30), ((0.6, 500), (0.7, 40), 90, 5), ((12, 1000), (9, 30), 37, 2)],
)
def test_the_delay_time_model_with_online_inspections(first, second, every, takes):
    """A defect that arises at the age t is serviced at the end of the next inspection to begin, if it lasts."""
    onset, delay = stats.weibull_min(first[0], scale=first[1]), stats.weibull_min(second[0], scale=second[1])
    period = every + takes
    starts = every + period * np.arange(math.ceil(onset.isf(1e-13) / period) + 1)

    def arisen_within(time):
        return (onset.sf(starts - time) - onset.sf(starts)).sum()

    def integral(function):
        return integrate.quad(function, 0, period, points=[every], epsabs=0, epsrel=1e-9, limit=300)[0]

    def tail(time):
        return integrate.quad(delay.sf, 0, time)[0]

    serviced = delay.sf(takes + period) + integral(lambda t: arisen_within(t) * delay.pdf(takes + t))
    up = onset.mean() + tail(takes) + integral(lambda t: (1 - arisen_within(t)) * delay.sf(takes + t))
    down = 5 * serviced + 100 * (1 - serviced)
    found = figures(alone(monitored(weibull(*first), weibull(*second), every=every, takes=takes, online=True)))
    assert found["unavailability"] == pytest.approx(down / (up + down), rel=1e-6)
    assert found["planned", "work"] == pytest.approx(3 * serviced / (up + down), rel=1e-6)


@pytest.mark.parametrize(
    "repair", [130, {"uniform": {"min": 120, "max": 140}}, {"lognormal": {"mean": 130, "sd": 200}}]
)
def test_dates_that_change_nothing_find_the_unit_running_as_often_as_it_runs(repair):
    inspection = {"every": 400, "takes": 3, "cost": 1, "online": True} | CALENDAR
    row = alone(unit(weibull(15, 1000), repair, inspection=inspection))
    life = 1000 * math.gamma(1 + 1 / 15)
    assert row["metrics"]["cost_rate"] == pytest.approx(life / (life + 130) / 400, rel=1e-6)


@pytest.mark.parametrize(("repair", "first_age"), [(250, 50), (300, 0), (30, 70)])
def test_a_repair_skips_the_dates_within_it_and_keeps_the_one_that_it_ends_on(repair, first_age):
    stages = {
        "a": {"wear": {"gamma": {"shape": 1.5, "scale": 90}}},
        "b": {"wear": {"gamma": {"shape": 2, "scale": 90}}},
    }
    part = {"stages": stages, "hidden": True, "corrective": "fix", "repairs": {"fix": {"takes": repair}}}
    row = alone(part | {"inspection": {"every": 100, "cost": 1} | CALENDAR})
    passed = stats.gamma(3.5, scale=90).sf(first_age + 100 * np.arange(100)).sum()
    length = repair + first_age + 100 * passed
    assert row["metrics"]["availability"] == pytest.approx(3.5 * 90 / length, rel=1e-6)
    assert row["metrics"]["cost_rate"] == pytest.approx((passed + 1) / length, rel=1e-6)


def test_a_new_interval_counts_from_the_last_date_of_the_old():
    """Seen worn at 40, serviced at 50 until 75. The old dates go on, so the last is 70, and the next is 110."""
    stages = {
        "good": {"wear": {"uniform": {"min": 1, "max": 4}}, "inspection": {"every": 40}},
        "worn": {"wear": 40, "inspection": {"every": 10}},
        "bad": {"wear": {"uniform": {"min": 500, "max": 600}}, "inspection": {"every": 10, "then": "service"}},
    }
    repairs = REPAIRS | {"service": {"takes": 25}}
    row = alone({"stages": stages, "inspection": CALENDAR, "corrective": "fix", "repairs": repairs})
    assert row["metrics"]["unavailability"] == pytest.approx(25 / (25 + 35 + 10))


def test_inspections_of_random_length_push_the_later_ones_back():
    """The nth begins at the age 100·n plus a gamma time, and is paid for if the unit lives that long."""
    life = stats.weibull_min(3, scale=600)
    later = [stats.gamma(n - 1, scale=6).expect(lambda t, n=n: life.sf(100 * n + t)) for n in range(2, 25)]
    inspection = {"every": 100, "takes": exponential(6), "cost": 1, "online": True}
    row = alone(unit(weibull(3, 600), 40, inspection=inspection))
    assert row["metrics"]["cost_rate"] == pytest.approx((life.sf(100) + sum(later)) / (life.mean() + 40), rel=1e-6)


@pytest.mark.parametrize("breakdown", [72, {"lognormal": {"mean": 72, "sd": 24}}])
def test_the_whole_range_is_exact_and_smooth(breakdown):
    """Each set of five lies across a point where the mesh or the tables change."""
    for middle in (48, 72, 256, 512, 1008, 2048, 4368):
        costs = sweep(gearbox(breakdown), middle * (1 + 1e-5 * np.arange(-2, 3)))["cost_rate"]
        assert np.abs(np.diff(costs, 2)).max() < 1e-7 * costs[0]


def test_a_candidate_does_not_depend_on_its_batch():
    batch = sweep(gearbox(), [50, 530, 4000])["cost_rate"]
    rounds._rates_or_reason.cache_clear()
    assert [sweep(gearbox(), [interval])["cost_rate"][0] for interval in (4000, 530, 50)] == list(batch)[::-1]


def test_a_candidate_whose_resolutions_disagree_is_refused(monkeypatch):
    for name, order in (("_COARSE", 2), ("_USUAL", 3), ("_FINE", 4)):
        monkeypatch.setattr(rounds, name, getattr(rounds, name)._replace(order=order, tolerance=math.inf))
    monkeypatch.setattr(rounds, "_rates_or_reason", rounds._rates_or_reason.__wrapped__)
    with pytest.raises(InputError, match="do not agree"):
        alone(monitored(weibull(9, 1000), weibull(9, 30), every=400, takes=1, online=True, **CALENDAR))


WATCHED = monitored(weibull(2, 300), weibull(2, 100), every=50, takes=10, **CALENDAR)
TESTED = unit(exponential(300), 5, hidden=True, inspection={"every": 50, "takes": 10} | CALENDAR)
NEVER_LEFT = {
    "good": {"wear": 100, "inspection": {"then": "service"}},
    "worn": {"wear": weibull(2, 100), "inspection": {"then": "patch"}},
}


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"repairs": REPAIRS | {"service": {"takes": 5, "to": "same"}}}, "keeps some of its age"),
        ({"preventive": {"age": 200, "do": "service"}}, "has planned work"),
        ({"corrective": {"fix": 0.9, "none": 0.1}}, "not repaired after every failure"),
        ({"stages": {"good": {"wear": 100}, "worn": {"wear": 30}}}, "a life of fixed length"),
        ({"stages": {"good": {"wear": weibull(2, 300), "shock": weibull(2, 500)}}}, "shocks that age"),
        ({"inspection": {"every": 50, "takes": exponential(40)} | CALENDAR}, "vary in length"),
        (
            {
                "stages": NEVER_LEFT,
                "inspection": {"every": 40, "first": 120} | CALENDAR,
                "corrective": "patch",
                "repairs": REPAIRS | {"patch": {"takes": 9, "to": "worn"}},
            },
            "how it begins|singular",
        ),
    ],
)
def test_refusals_give_their_reason(changes, reason):
    with pytest.raises(InputError, match=reason):
        alone(WATCHED | changes)


@pytest.mark.parametrize(
    "components", [{"x": WATCHED | {"count": 2}}, {"x": WATCHED, "y": WATCHED}, {"x": WATCHED, "y": TESTED}]
)
def test_units_on_one_calendar_are_not_taken_as_independent(components):
    """They stop for their inspections together, so the pair is down far more than the product of their chances."""
    row = solve({"components": components, "structure": {"parallel": list(components)}}, "auto", precision=0.02)
    other = alone(components.get("y", WATCHED))["metrics"]["unavailability"]
    assert row["method"] == "simulation"
    assert row["metrics"]["unavailability"] > 1.5 * other * alone(WATCHED)["metrics"]["unavailability"]


DATED_WORK = unit(weibull(2, 300), 0, preventive={"every": 50, "do": "service"})
DATED_WORK["repairs"] = {"fix": {"to": "same"}, "service": {"takes": 10}}
ONLINE = WATCHED | {"inspection": WATCHED["inspection"] | {"online": True}}
#: Its tests and repairs all take multiples of 10 h, so it keeps a beat without a calendar.
ON_A_LATTICE = unit(exponential(300), 10, hidden=True, inspection={"every": 40, "takes": 10})


@pytest.mark.parametrize("other", [WATCHED, ONLINE, TESTED, DATED_WORK, ON_A_LATTICE])
@pytest.mark.parametrize("wear", [True, False])
@pytest.mark.parametrize(
    "structure",
    [
        {"series": ["x", "y", "z"]},
        {"parallel": ["x", "y", "z"], "need": 2},
        {"parallel": [{"series": ["x", "z"]}, "y"]},
        {"series": [{"parallel": ["x", "z"]}, "y"]},
    ],
)
def test_two_beats_are_never_combined_however_deep_they_lie(structure, wear, other):
    assert alone(other)["method"] != "simulation"
    components = {"x": ONLINE, "y": other, "z": unit(weibull(2, 200), 30)}
    with pytest.raises(InputError, match="no exact method applies"):
        solve({"components": components, "structure": structure, "while_down": {"wear": wear}})


def test_one_unit_on_a_calendar_is_independent_of_those_that_drift():
    drifting = monitored(weibull(2, 300), weibull(2, 100), every=50, takes=10, online=True)
    components = {"x": WATCHED, "y": drifting | {"count": 2}, "z": unit(weibull(2, 200), 30)}
    model = {"components": components, "structure": {"parallel": list(components), "need": 3}}
    model["while_down"] = {"wear": True}
    exact = solve(model)
    simulated = solve(model, "simulate", precision=0.003)
    assert exact["method"] == "markov_renewal"
    for name in ("unavailability", "stop_rate", "cost_rate"):
        assert exact["metrics"][name] == pytest.approx(simulated["metrics"][name], abs=4.5 * simulated["errors"][name])
