"""The exact long run of plants with shutdowns, against closed forms and a renewal function found another way."""

import math
from dataclasses import replace

import numpy as np
import pytest
from base_plants import Slots, answer
from plants import CONFIGS, ask, exponential, solve, unit, weibull

from availopt.studies import InputError, load, run

PATCH = {"patch": {"to": "same", "cost": 7}, "overhaul": {"takes": 500, "cost": 40}}
#: By the running time t it has had (t / 50)² failures.
PATCHED = {"life": weibull(2, 50), "corrective": "patch", "repairs": PATCH}


def turnaround(work, **keys):
    return {"every": 100, "takes": 10, "cost": 30, "work": work} | keys


def model(components, work=None, keys=None, **of_shutdown):
    work = dict.fromkeys(components, "overhaul") if work is None else work
    return {"components": components, "shutdowns": {"stop": turnaround(work, **of_shutdown)}} | (keys or {})


def overhauled(life, takes=0, **keys):
    part = unit(life, takes, 7, **keys)
    part["repairs"]["overhaul"] = PATCH["overhaul"]
    return part


def renewal_function(shape, scale, end, steps=4000):
    """M = F + M * F, by the trapezoid rule."""
    failed = -np.expm1(-((np.linspace(0, end, steps + 1) / scale) ** shape))
    lost, found = np.diff(failed), np.zeros(steps + 1)
    weights = (lost[:-1] + lost[1:]) / 2
    for step in range(1, steps + 1):
        found[step] = (failed[step] + weights[: step - 1] @ found[step - 1 : 0 : -1]) / (1 - lost[0] / 2)
    return found[-1]


def assert_metrics(row, rel=1e-4, **expected):
    assert {name: row["metrics"][name] for name in expected} == pytest.approx(expected, rel=rel)


def accounts(row, key):
    return {(it["part"], it["cause"]): it[key] for it in row["breakdown"] if it[key]}


def test_the_example_follows_renewal_functions():
    row = run(CONFIGS / "turnaround.yaml", only="today")["today"].rows[0]
    compressor, exchanger = renewal_function(2.5, 22000, 17184), renewal_function(3, 50000, 2 * 17184) / 2
    work = {
        ("turnaround", "shutdown"): 30000,
        ("compressor", "shutdown"): 40000,
        ("exchanger", "shutdown"): 25000,
        ("compressor", "breakdown"): 400000 * compressor,
        ("exchanger", "breakdown"): 250000 * exchanger,
    }
    assert row["method"] == "renewal_equations"
    assert_metrics(row, unavailability=336 / 17520, stop_rate=(1 + compressor + exchanger) / 17520)
    assert accounts(row, "work") == pytest.approx({name: cost / 17520 for name, cost in work.items()}, rel=1e-4)
    assert accounts(row, "unavailability") == pytest.approx({("turnaround", "shutdown"): 336 / 17520})


def test_a_batch_may_vary_the_interval_and_the_nth():
    plant = model({"x": PATCHED | {"count": 2}}, {"x": {"do": "overhaul", "nth": "$nth"}}, every="$every")
    study = {"kind": "sweep", "method": "exact", "vary": {"every": [20, 100, 333], "nth": [1, 2, 7]}}
    for row in ask(plant, study, {"every": 100, "nth": 1}).rows:
        every, nth = row["parameters"]["every"], row["parameters"]["nth"]
        failures = 2 * (nth * (every - 10) / 50) ** 2 / nth
        assert_metrics(row, cost_rate=(30 + 80 / nth + 7 * failures) / every, stop_rate=(1 + failures) / every)


@pytest.mark.parametrize(
    "life", [weibull(0.7, 60), weibull(3, 60), weibull(12, 60), {"uniform": {"min": 40, "max": 70}}]
)
def test_a_search_gets_the_totals_to_its_own_accuracy(life):
    binding = load({"model": model({"x": overhauled(life)})}).source.bind({}, None)
    slots = Slots(binding.numbers({}, 1)[0])
    shutdown = replace(binding.model.form.shutdowns[0], every=slots(*np.geomspace(45, 400, 25)))
    plant = replace(binding.model, form=replace(binding.model.form, shutdowns=(shutdown,)))
    rough, fine = (answer(plant, slots, "long run", "exact", accuracy=it).metrics["stop_rate"] for it in (1e-3, 1e-4))
    assert rough == pytest.approx(fine, rel=1e-3)


def test_many_alike_parts_keep_their_own_numbers():
    parts = {f"x{i}": PATCHED | {"life": weibull(2, 50 + i)} for i in range(20)}
    row = solve(model(parts, {name: {"do": "overhaul", "nth": 1 + i % 3} for i, name in enumerate(parts)}))
    expected = {(f"x{i}", "breakdown"): 7 * (1 + i % 3) * (90 / (50 + i)) ** 2 / 100 for i in range(20)}
    assert {it: accounts(row, "work")[it] for it in expected} == pytest.approx(expected, rel=1e-4)


def test_a_part_without_work_goes_at_its_long_run_rate_and_a_spared_one_stops_nothing():
    parts = {"x": PATCHED | {"count": 2}, "y": overhauled(weibull(2, 30))}
    row = solve(model(parts, {"x": "overhaul"}, {"structure": {"series": [{"parallel": ["x"]}, "y"]}}))
    of_y = 90 / (30 * math.gamma(1.5))
    assert_metrics(row, stop_rate=(1 + of_y) / 100, cost_rate=(110 + 14 * 1.8**2 + 7 * of_y) / 100)


def test_todays_condition_is_forgotten():
    assert_metrics(solve(model({"x": PATCHED | {"start": {"age": 300}}}, first=7)), stop_rate=(1 + 1.8**2) / 100)


def test_work_is_put_down_to_its_cause():
    part = PATCHED | {"shock": exponential(45), "preventive": {"age": 40, "do": "quick"}}
    row = solve(model({"x": part | {"repairs": PATCH | {"quick": {"cost": 3}}}}))
    work = {"breakdown": 7 * (2 * 0.8**2 + 0.2**2), "shock": 14, "planned": 6, "shutdown": 40}
    expected = {("x", cause): cost / 100 for cause, cost in work.items()} | {("stop", "shutdown"): 0.3}
    assert accounts(row, "work") == pytest.approx(expected, rel=1e-4)


def test_planned_work_that_falls_due_as_the_shutdown_begins_is_not_done():
    part = PATCHED | {"preventive": {"age": 45, "do": "quick"}, "repairs": PATCH | {"quick": {"cost": 3}}}
    assert_metrics(solve(model({"x": part})), cost_rate=(73 + 14 * 0.9**2) / 100, stop_rate=(2 + 2 * 0.9**2) / 100)


def test_dates_inside_a_shutdown_are_skipped_and_the_longest_interval_takes_a_shared_date():
    """In each 120: the major until 35, and minors at 60 and 90, of which the second renews."""
    minor = turnaround({"x": {"do": "overhaul", "nth": 2}}, every=30, first=0, takes=5, cost=1)
    major = turnaround({"x": "overhaul"}, every=120, first=0, takes=35)
    row = solve({"components": {"x": PATCHED}, "shutdowns": {"minor": minor, "major": major}})
    failures = 1 + 0.5**2
    assert_metrics(row, unavailability=45 / 120, stop_rate=(3 + failures) / 120, cost_rate=(112 + 7 * failures) / 120)


def test_a_shutdown_that_outlasts_its_interval_skips_the_next():
    assert_metrics(solve(model({"x": PATCHED}, takes=150)), unavailability=0.75, stop_rate=2 / 200)


def test_a_shutdown_that_renews_everything_is_a_stop_only_if_it_finds_the_plant_up():
    row = solve(model({"x": {"life": weibull(2, 100), "hidden": True, "repairs": PATCH}}))
    up = 100 * math.sqrt(math.pi) / 2 * math.erf(0.9)
    assert_metrics(row, rel=1e-7, availability=up / 100, stop_rate=1 / 100, cost_rate=0.7)
    assert accounts(row, "unavailability") == pytest.approx(
        {("x", "breakdown"): 0.9 - up / 100, ("stop", "shutdown"): 0.1}
    )


def test_a_repairable_unit_renewed_by_each_shutdown_meets_its_closed_form():
    row = solve(model({"x": overhauled(exponential(60), exponential(30))}))
    up_at_end, time_up = (2 + math.exp(-4.5)) / 3, 60 + (1 - math.exp(-4.5)) * 20 / 3
    stops = time_up / 60 + up_at_end
    assert_metrics(
        row, 1e-8, availability=time_up / 100, stop_rate=stops / 100, cost_rate=(70 + 7 * time_up / 60) / 100
    )


def test_a_repair_goes_on_through_a_shutdown_that_has_no_work():
    """Up at the shutdown's end with the chance p, the unit tends to 2/3 at the rate 1/20, and is then only mended."""
    running, mending = math.exp(-4.5), math.exp(-1 / 3)
    after = (1 - mending + mending * 2 / 3 * (1 - running)) / (1 - mending * running)
    before, time_up = 2 / 3 + (after - 2 / 3) * running, 60 + (after - 2 / 3) * (1 - running) * 20
    row = solve(model({"x": overhauled(exponential(60), exponential(30))}, {}))
    assert row["method"] == "markov_renewal"
    assert_metrics(row, 1e-8, availability=time_up / 100, stop_rate=(time_up / 60 + before) / 100)
    downtime = {("x", "breakdown"): 0.9 - time_up / 100, ("stop", "shutdown"): 0.1}
    assert accounts(row, "unavailability") == pytest.approx(downtime, rel=1e-8)


def test_a_tiny_unavailability_keeps_its_digits():
    """Two hidden units are both down for λ²T²/3 of the time between renewals."""
    part = {"life": exponential(1e12), "hidden": True, "count": 2, "repairs": PATCH}
    row = solve(model({"x": part}, {"x": {"do": "overhaul", "nth": 3}}, {"structure": {"parallel": ["x"]}}, takes=0))
    assert row["metrics"]["unavailability"] == pytest.approx(300**2 / 3e24, rel=1e-8, abs=0)


def test_a_mode_whose_repair_takes_time_takes_it_from_the_plant():
    part = overhauled(exponential(60), exponential(30))
    plain = solve(model({"x": part}))["metrics"]
    with_modes = part | {"modes": {"only": {"life": part.pop("life")}}}
    assert solve(model({"x": with_modes}))["metrics"] == pytest.approx(plain, rel=1e-8)


def test_a_plant_that_is_never_out_loses_output_only_in_its_shutdowns():
    keys = {"structure": {"parallel": ["x"]}, "demand": 8}
    row = solve(model({"x": PATCHED | {"count": 2, "capacity": 3}}, None, keys))
    assert_metrics(row, 1e-12, shortfall_rate=0.1 * 8 + 0.9 * 2, shortfall_probability=1)


@pytest.mark.parametrize("seed", range(4))
def test_a_simulated_count_of_shutdowns_allows_for_the_odd_one(seed):
    """The spared units have many events, and every history has all but the same number of stops."""
    spared = model({"x": overhauled(weibull(3, 20), count=2)}, None, {"structure": {"parallel": ["x"]}}, every=180)
    row = solve(spared, "simulate", seed=seed)
    assert row["metrics"]["stop_rate"] == pytest.approx(1 / 180, abs=4.2 * row["errors"]["stop_rate"])


_SLOW = overhauled(weibull(2, 60), 8)
_LOOKED_AT = PATCHED | {"inspection": {"every": 25, "cost": 1}}
_SECOND = {"x": {"do": "overhaul", "nth": 2}}
REFUSED = {
    "(shutdowns.takes)": model({"x": PATCHED}, takes=weibull(2, 10)),
    "(shutdowns.work.min_age)": model({"x": PATCHED}, {"x": {"do": "overhaul", "min_age": 120}}),
    "(preventive.every)": model({"x": PATCHED | {"preventive": {"every": 30, "do": "overhaul"}}}),
    "(inspection.every), and not every shutdown renews it": model({"x": _LOOKED_AT}, _SECOND),
    "can be out, and not every shutdown renews": model({"x": _SLOW}, _SECOND),
    "are not renewed together": model({"x": _SLOW, "y": _SLOW}, {"x": "overhaul"}),
    "only partly renewed": model({"x": PATCHED | {"repairs": PATCH | {"overhaul": {"to": "same", "age": 0.5}}}}),
    "just as a shutdown begins": model({"x": _SLOW | {"preventive": {"age": 82, "do": "fix"}}}),
    "just as another ends": model({"x": PATCHED}, takes=100),
    "too long to repeat": {
        "components": {"x": PATCHED},
        "shutdowns": {"a": turnaround({}), "b": turnaround({"x": "overhaul"}, every=100 * math.pi)},
    },
}


@pytest.mark.parametrize("reason", REFUSED)
def test_what_theory_does_not_cover_is_refused_with_its_reason(reason):
    with pytest.raises(InputError) as refusal:
        solve(REFUSED[reason])
    assert reason in str(refusal.value)
