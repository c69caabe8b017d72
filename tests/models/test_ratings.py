"""Tables of condition ratings, readings of failure, and repairs that may not succeed."""

import numpy as np
import pytest
from plants import alone, ask, codes, exponential, markov_unit, solve, unit
from reference.agreement import assert_agrees

from availopt.studies import load, run
from availopt.studies.errors import InputError

#: Good, fair, poor and failed. A unit may improve by itself.
TABLE = np.array([[0.7, 0.2, 0.08, 0.02], [0.1, 0.6, 0.25, 0.05], [0, 0, 0.7, 0.3]])
NAMES = ["good", "fair", "poor", "failed"]
STAGES = {
    name: {"moves": {to: float(chance) for to, chance in zip(NAMES, row, strict=True) if to != name}}
    for name, row in zip(NAMES, TABLE, strict=False)
}
STEPS_TO_FAIL = np.linalg.solve(np.eye(3) - TABLE[:, :3], np.ones(3))


def rated(takes=0, stages=STAGES, step=2, succeeds=1, **keys):
    fix = {"takes": takes, "cost": 10, "succeeds": succeeds}
    return {"step": step, "stages": stages, "corrective": "fix", "repairs": {"fix": fix}} | keys


def coin(chance, **keys):
    return rated(stages={"only": {"moves": {"failed": chance}}}, **keys)


def both(model, **keys):
    """The exact metrics, once the simulator has agreed with them."""
    exact = solve(model, **keys)["metrics"]
    simulated = solve(model, "simulate", precision=0.02, max_events=3e5, **keys)
    names = {"unavailability", "cost_rate", "stop_rate", "total_cost", "total_downtime", "stops", "mttf"}
    assert_agrees(simulated, {name: (exact[name], 0) for name in names & exact.keys()})
    return exact


def test_a_life_is_the_steps_until_absorption_and_each_attempt_takes_its_time():
    found = both({"components": {"x": rated(exponential(3), succeeds=0.6)}})
    cycle = 2 * STEPS_TO_FAIL[0] + 3 / 0.6
    assert found["unavailability"] == pytest.approx(5 / cycle)
    assert found["cost_rate"] == pytest.approx(10 / 0.6 / cycle)
    assert found["stop_rate"] == pytest.approx(1 / cycle)


def test_a_life_cycle_cost_is_a_sum_of_matrix_powers():
    """Inspections at every third step see the stage after that step's move, and may take a unit for failed."""
    stages = STAGES | {"poor": STAGES["poor"] | {"inspection": {"finds": {"poor": 0.6, "failed": 0.4}}}}
    part = rated(stages=stages, step=1, succeeds=0.8, inspection={"every": 3, "cost": 1, "schedule": "calendar"})
    chances, cost = np.eye(3)[0], 0.0
    for year in range(1, 21):
        good, fair, poor, failed = chances @ TABLE
        chances, paid = np.array([good + failed, fair, poor]), failed * 10 / 0.8
        if year % 3 == 0:
            ordered = 0.4 * chances[2]
            chances, paid = chances + 0.8 * ordered * np.array([1, 0, -1]), paid + 1 + 10 * ordered
        cost += paid / 1.05**year
    model = {"components": {"x": part}, "life_cycle": {"life": 20, "discount_rate": 0.05}}
    exact, simulated = (
        ask(model, {"kind": "evaluate", "method": method, "precision": 0.01}, time_unit="y").rows[0]
        for method in ("exact", "simulate")
    )
    assert exact["metrics"]["life_cycle_cost"] == pytest.approx(cost)
    assert_agrees(simulated, {"life_cycle_cost": (cost, 0)})


def test_reliability_and_mean_life_from_today():
    """Of an age of 5, the last 1 lies in the present step."""
    found = both({"components": {"x": rated(1, start={"stage": "fair", "age": 5})}}, horizon=7)
    assert found["reliability"] == pytest.approx(np.linalg.matrix_power(TABLE[:, :3], 4)[1].sum())
    assert found["mttf"] == pytest.approx(2 * STEPS_TO_FAIL[1] - 1)


def test_whole_steps_of_age_make_no_difference_to_the_best_rule():
    def cost(age):
        model = {"components": {"x": rated(start={"age": age})}, "life_cycle": {"life": 12}, "setup_cost": 5}
        study = {"kind": "policy", "review": 2, "minimize": "life_cycle_cost", "decide": {"x": {"working": ["fix"]}}}
        return ask(model, study).rows[0]["metrics"]["life_cycle_cost"]

    assert cost(6) == pytest.approx(cost(0))


def test_a_hidden_failure_must_be_found_again_after_a_misreading_or_a_repair_in_vain():
    part = coin(0.25, succeeds=0.5, hidden=True, inspection={"every": 2, "finds_failed": {"failed": 0.8, "only": 0.2}})
    steps_down = 1 / (0.8 * 0.5) - 1
    assert both({"components": {"x": part}})["unavailability"] == pytest.approx(steps_down / (4 + steps_down))


def test_inspections_and_work_need_not_keep_to_the_step():
    stages = STAGES | {"poor": STAGES["poor"] | {"inspection": {"every": 1.5, "then": "fix"}}}
    part = rated(0.7, stages, succeeds=0.7, inspection={"every": 5, "takes": 0.5}, preventive={"age": 13, "do": "fix"})
    assert both({"components": {"x": part}}, horizon=30)["stops"] > 5


def test_inspections_out_of_step_with_the_table_are_refused_by_name():
    with pytest.raises(InputError, match="too many places within its step"):
        alone(rated(inspection={"every": np.pi}))


def test_a_search_of_any_interval_is_paced_as_a_simulated_one():
    """Even shares of this range are simple fractions of the step, and exact. Hardly any other value is."""
    model = {"components": {"x": rated(inspection={"every": "$every", "cost": 1})}}
    study = {"kind": "optimize", "minimize": "cost_rate", "vary": {"every": {"min": 2, "max": 26}}, "precision": 0.2}
    result = run({"parameters": {"every": 4}, "model": model, "studies": {"it": study | {"budget": 12}}})["it"]
    assert result.details["search"]["name"] == "surface"


def test_units_in_series_all_move_though_the_first_stops_the_plant():
    model = {"components": {"x": coin(0.3, takes=1, count=2)}}
    fails = 1 - 0.7**2
    expected = {"unavailability": fails / (2 + fails), "cost_rate": 6 / (2 + fails), "stop_rate": fails / (2 + fails)}
    assert_agrees(solve(model, "auto", precision=0.01), {name: (it, 0) for name, it in expected.items()})


def test_units_on_one_beat_are_not_independent_in_the_long_run():
    """Each is down for a whole step in every four, and both begin their steps together for ever."""
    pair = {"components": {"x": coin(1 / 3, takes=2, count=2)}, "structure": {"parallel": ["x"]}}
    with pytest.raises(InputError, match="keep a fixed beat"):
        solve(pair)
    row = solve(pair, "auto", horizon=5, precision=0.05)
    assert row["metrics"]["total_downtime"] == pytest.approx(2 / 9 + (2 / 9) ** 2)
    pair["components"]["x"]["repairs"]["fix"]["takes"] = exponential(2)
    assert solve(pair)["metrics"]["unavailability"] == pytest.approx(1 / 16)


def test_failures_of_one_moment_come_before_their_instant_repairs():
    pair = {"components": {"x": coin(0.3, count=2)}, "structure": {"parallel": ["x"]}}
    row = solve(pair, "auto", horizon=21, precision=0.02)
    assert row["metrics"]["total_cost"] == pytest.approx(10 * 2 * 3)
    assert_agrees(row, {"stops": (10 * 0.3**2, 0)})


def test_a_redundant_pair_is_warned_that_its_steps_part_slowly():
    pair = {"components": {"x": coin(0.1, takes=exponential(0.01), count=2)}, "structure": {"parallel": ["x"]}}
    assert codes(ask(pair, {"kind": "evaluate"}, time_unit="y")) == {"slow_drift"}


def test_each_attempt_takes_a_spare():
    part = unit(exponential(10), 0)
    part["repairs"]["fix"] |= {"uses": "kit", "succeeds": 0.4}
    model = {"components": {"x": part}, "spares": {"kit": {"stock": 1, "lead_time": 0, "order_cost": 3}}}
    assert both(model)["cost_rate"] == pytest.approx(3 / 0.4 / 10)


@pytest.mark.parametrize("succeeds", [0.05, 0.9])
def test_instant_attempts_share_one_set_up_and_one_stop(succeeds):
    part = unit(exponential(10), 0, 2)
    part["repairs"]["fix"]["succeeds"] = succeeds
    found = both({"components": {"x": part}, "setup_cost": 7}, horizon=30)
    assert (found["total_cost"], found["stops"]) == pytest.approx((3 * (7 + 2 / succeeds), 3))


@pytest.mark.parametrize("method", ["exact", "simulate"])
@pytest.mark.parametrize("part", [unit(exponential(10), 0), coin(0.5)])
def test_an_instant_repair_that_never_succeeds_is_an_error(part, method):
    with pytest.raises(InputError, match="some chance that it succeeds"):
        alone(part | {"repairs": {"fix": {"succeeds": 0}}}, method=method)


def test_a_false_reading_of_failure_brings_the_corrective_repair_as_planned_work():
    test = {"every": exponential(4), "finds": {"working": 0.75, "failed": 0.25}}
    model = {"components": {"x": markov_unit(20, 2, cost=1, inspection=test)}}
    assert both(model)["unavailability"] == pytest.approx(1 - 1 / (1 + 2 * (1 / 20 + 1 / 16)))
    shares = {line["cause"]: line["unavailability"] for line in solve(model)["breakdown"]}
    assert shares["planned"] / shares["breakdown"] == pytest.approx(20 / 16)


def test_work_in_a_shutdown_may_leave_a_failure():
    part = {"life": exponential(10), "repairs": {"fix": {"succeeds": 0.5}}}
    model = {"components": {"x": part}, "shutdowns": {"stop": {"every": 10, "work": {"x": "fix"}}}}
    starts_up = 0.5 / (1 - 0.5 * np.exp(-1))
    assert both(model)["availability"] == pytest.approx(starts_up * (1 - np.exp(-1)))


def test_a_sweep_of_a_chance_passes_through_0_and_1():
    part = coin("$p", takes=1, succeeds="$s")
    study = {"kind": "sweep", "method": "exact", "vary": {"p": [0, 0.3, 1], "s": [0.5, 1]}}
    table = ask({"components": {"x": part}}, study, {"p": 0.1, "s": 0.9}).table
    down = table["p"] / table["s"]
    assert list(table["unavailability"]) == pytest.approx(list(down / (2 + down)))


def test_a_fitted_table_brings_its_stages_its_step_and_its_uncertainty(tmp_path):
    moves = [("good", "good")] * 30 + [("good", "poor")] * 10 + [("poor", "poor"), ("poor", "failed")] * 10
    rows = [f"{asset},{2 * at},{rating}" for asset, move in enumerate(moves) for at, rating in enumerate(move)]
    (tmp_path / "visits.csv").write_text("\n".join(["Unit,Year,Rating", *rows]))
    data = {"file": str(tmp_path / "visits.csv"), "fit": "ratings", "unit": "y", "step": 2, "failure_dates": "found"}
    data |= {"columns": {"asset": "Unit", "time": "Year", "stage": "Rating"}, "stages": ["good", "poor"]}
    part = {"moves": {"fitted": "deck"}, "corrective": "fix", "repairs": {"fix": {"cost": 144}}}
    document = {"time_unit": "months", "data": {"deck": data}, "model": {"components": {"x": part}}}
    (study,) = run(document).studies.values()
    assert study.rows[0]["metrics"]["cost_rate"] == pytest.approx(144 / 24 / (4 + 2), rel=1e-4)
    spread = study.rows[0]["percentiles"]["cost_rate"]
    assert 0.5 < spread["p5"] < 0.9 and 1.1 < spread["p95"] < 1.6
    for keys, words in [
        ({"step": "1 y"}, "was fitted over 24"),
        ({"stages": {"good": {}}}, 'also has the stage "poor"'),
        ({"stages": {"good": {}, "poor": {}, "bad": {}}}, 'has no stage "bad"'),
        ({"moves": "none", "life": {"fitted": "deck"}}, "fitted as a table"),
    ]:
        with pytest.raises(InputError, match=words):
            load(document | {"model": {"components": {"x": part | keys}}})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"stages": {"a": {"moves": {"b": 0.7, "failed": 0.4}}, "b": {}}}, "sum to 1.1"),
        ({"stages": {"a": {"moves": {"a": 0.7, "failed": 0.2}}}}, "sum to 0.9"),
        ({"stages": {"a": {"moves": {"faild": 0.1}}}}, 'no stage named "faild"'),
        ({"stages": {"a": {"moves": {"failed": 0.1}}, "failed": {}}}, "only the working ones"),
        ({"stages": {"a": {"moves": {"b": 0.1}}, "b": {"wear": 5}}}, 'wear by their "moves"'),
        ({"stages": {"a": {"moves": {"failed": 0.1}, "shock": 5}}}, "constant rate"),
        ({"stages": {"a": {"wear": 5}}}, 'applies only with "moves"'),
        ({"step": exponential(2)}, "fixed time"),
        ({"step": 0}, "above zero"),
        ({"inspection": {"cost": 5}}, '"every" is missing'),
        ({"repairs": {"fix": {"succeeds": 90}}}, "from 0 to 1"),
    ],
)
def test_mistakes(keys, words):
    with pytest.raises(InputError, match=words):
        load({"model": {"components": {"x": rated() | keys}}})


def test_a_table_needs_a_step_and_clocks_that_keep_their_age():
    with pytest.raises(InputError, match='over one "step"'):
        load({"model": {"components": {"x": {"stages": STAGES}}}})
    with pytest.raises(InputError, match="clocks: keep"):
        load({"model": {"components": {"x": rated()}, "clocks": "restart"}})
