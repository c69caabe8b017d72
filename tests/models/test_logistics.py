"""Stores, delays, work that waits while the part runs, and working hours, against closed forms and dates."""

import math

import pytest
from plants import ask, assert_near, codes, exponential, markov_unit, solve, unit

from availopt.studies import InputError, load
from availopt.studies.description.model import Description

BOTH = pytest.mark.parametrize("method", ["exact", "simulate"])
WEEKDAYS = {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}


def causes(row, metric="unavailability"):
    found = {}
    for item in row["breakdown"]:
        found[item["cause"]] = found.get(item["cause"], 0) + item[metric]
    return {cause: value for cause, value in found.items() if value}


def part(life, takes=0, **repair):
    return {"life": life, "corrective": "fix", "repairs": {"fix": {"takes": takes} | repair}}


def history(model, horizon):
    """Of a plant that leaves nothing to chance."""
    metrics = solve(model, "simulate", horizon=horizon, max_events=200_000)["metrics"]
    return pytest.approx((metrics["total_downtime"], metrics["total_cost"]))


@pytest.mark.parametrize(("method", "lead_time"), [("exact", exponential(50)), ("simulate", 50)])
def test_one_unit_and_its_store_are_erlangs_loss_system(method, lead_time):
    """With a stock of 2, the orders on their way are a Poisson number cut off at 3, whatever the lead time."""
    weights = [0.5**n / math.factorial(n) for n in range(4)]
    chances = [weight / sum(weights) for weight in weights]
    store = {"stock": 2, "lead_time": lead_time, "order_cost": 30, "holding_cost": 0.1}
    model = {"components": {"x": part(exponential(100), uses="x")}, "spares": {"x": store}}
    cost = 30 * (1 - chances[3]) / 100 + 0.1 * (2 * chances[0] + chances[1])
    row = solve(model, method, precision=0.01)
    assert_near(row, unavailability=chances[3], cost_rate=cost)
    assert causes(row).keys() == {"waiting for a spare"}


@BOTH
def test_a_batch_with_no_lead_time_leaves_the_shelf_evenly_between_its_levels(method):
    store = {"stock": 5, "reorder_at": 1, "order_size": 4, "lead_time": 0, "order_cost": 80, "holding_cost": 0.1}
    model = {"components": {"x": part(exponential(100), uses="x")}, "spares": {"x": store}}
    assert_near(solve(model, method, precision=0.01), cost_rate=80 / 400 + 0.1 * (2 + 3 + 4 + 5) / 4)


@BOTH
def test_a_delay_runs_beside_the_wait_for_a_spare(method):
    """The wait is the longer of the two. The spare gets only what outlasts the delay."""
    model = {
        "components": {"x": part(exponential(100), exponential(5), uses="x", delay=exponential(10))},
        "spares": {"x": {"stock": 0, "lead_time": exponential(30)}},
    }
    beyond = 30 - 1 / (1 / 10 + 1 / 30)
    cycle = 100 + 10 + beyond + 5
    expected = {"planning": 10 / cycle, "waiting for a spare": beyond / cycle, "breakdown": 5 / cycle}
    assert causes(solve(model, method, precision=0.01)) == pytest.approx(
        expected, rel=1e-7 if method == "exact" else 0.05
    )


@BOTH
def test_a_failure_cancels_work_that_waits_while_the_part_runs(method):
    """Work is ordered at the rate 1/40. It then begins at 1/20, unless a failure comes first at 1/100."""
    x = markov_unit(100, 30, cost=50, preventive={"age": exponential(40), "do": "service"})
    x["repairs"]["service"] = {"takes": exponential(4), "cost": 7, "delay": exponential(20), "waits": "running"}
    ordered, begun = 100 / 140, 100 / 120
    serviced = ordered * begun
    up = 1 / (1 / 100 + 1 / 40) + ordered / (1 / 100 + 1 / 20)
    down = 4 * serviced + 30 * (1 - serviced)
    row = solve({"components": {"x": x}}, method, precision=0.01)
    assert_near(row, unavailability=down / (up + down), cost_rate=(7 * serviced + 50 * (1 - serviced)) / (up + down))


def test_the_spare_of_a_cancelled_order_goes_back_to_the_shelf():
    """Booked at 10 for 30, it fails at 20, and its repair takes that same spare at once."""
    x = part(20, 3, uses="kit", cost=100) | {"preventive": {"age": 10, "do": "service"}}
    x["repairs"]["service"] = {"uses": "kit", "delay": 20, "waits": "running", "cost": 1}
    model = {"components": {"x": x}, "spares": {"kit": {"stock": 1, "lead_time": 500, "order_cost": 1000}}}
    assert history(model, 25) == (3, 1100)


def test_a_shutdown_leaves_undone_the_work_that_has_no_spare():
    x = {"life": "never", "repairs": {"swap": {"uses": "kit", "cost": 1}}}
    model = {
        "components": {"x": x},
        "spares": {"kit": {"stock": 1, "lead_time": 15, "holding_cost": 100}},
        "shutdowns": {"stop": {"every": 10, "work": {"x": "swap"}}},
    }
    assert history(model, 35) == (0, 2 + 100 * (10 + 5))


@pytest.mark.parametrize(
    ("hours", "fails", "takes", "ends"),
    [
        (WEEKDAYS, 3, 2, 10),
        (WEEKDAYS, 8, 8, 16),
        (WEEKDAYS, 16, 0, 32),
        (WEEKDAYS, 4 * 24 + 15, 3, 7 * 24 + 10),
        ({"days": ["sun"], "from": 22, "to": "06:30"}, 1, 6, 6 * 24 + 22.5),
        ({"months": ["Mar", 12]}, 100, 32 * 24, (334 + 1) * 24),
        ({"months": ["january"], "days": ["mon"]}, 40 * 24, 1, 371 * 24 + 1),
    ],
)
def test_a_repair_advances_only_in_working_hours(hours, fails, takes, ends):
    model = {"components": {"x": unit(fails, takes)}, "crews": {"fitters": {"hours": hours}}}
    assert history(model, ends + fails / 2) == (ends - fails, 0)


def test_hours_are_the_same_in_any_unit_of_time_and_can_be_swept():
    model = {
        "components": {"x": unit("3 h", "10 h")},
        "crews": {"fitters": {"hours": {"from": "08:00", "to": "8 + $length"}}},
    }
    study = {"kind": "sweep", "vary": {"length": [4, 8, 12]}, "horizon": "19 h", "max_events": 200_000}
    rows = ask(model, study, {"length": 8}, time_unit="d").rows
    assert [24 * row["metrics"]["total_downtime"] for row in rows] == pytest.approx([16, 16, 15])


def test_booked_work_begins_with_the_shift_and_is_paid_then():
    x = {"life": "never", "preventive": {"every": 200, "first": 1, "do": "service"}}
    x["repairs"] = {"service": {"takes": 2, "cost": 5, "waits": "running"}}
    model = {"components": {"x": x}, "crews": {"fitters": {"hours": WEEKDAYS}}}
    assert [history(model, end) for end in (7, 12)] == [(0, 0), (2, 5)]


PLANT = """\
model:
  components:
    a: {life: {exponential: {mean: 900}}, corrective: r, repairs: {r: {takes: 5, uses: seal}}}
  spares:
    seal:
      stock: 2
      reorder_at: 1
      lead_time: 30 d
  crews:
    fitters:
      hours:
        days: [mon, tue]
        from: 08:00
        to: 16:00
"""


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("uses: seal", "uses: seel", 3, 'Did you mean "seal"?'),
        ("uses: seal", "uses: seal, waits: run", 3, "running"),
        ("reorder_at: 1", "reorder_at: 2", 7, 'must be below "stock"'),
        ("stock: 2", "stock: 1.5", 6, "whole number"),
        ("      lead_time: 30 d\n", "", 5, 'the key "lead_time" is missing'),
        ("[mon, tue]", "[]", 12, "would never work"),
        ("[mon, tue]", "[mon-fri]", 12, "List each"),
        ("to: 16:00", "to: 08:00", 14, "would never work"),
        ("to: 16:00", "to: 25", 14, "time of day"),
        ("to: 16:00", "to: 4:00 pm", 14, "24-hour clock"),
        ("to: 16:00", "months: [13]", 14, 'no month named "13"'),
    ],
)
def test_a_slip_is_told_once_with_its_line(tmp_path, old, new, line, words):
    assert old in PLANT
    (tmp_path / "plant.yaml").write_text(PLANT.replace(old, new, 1))
    with pytest.raises(InputError) as caught:
        load(tmp_path / "plant.yaml")
    (mistake,) = caught.value.mistakes
    assert (mistake.line, words in mistake.message) == (line, True), mistake.message


def test_check_tells_every_key(tmp_path):
    text = PLANT.replace("uses: seal", "uses: seal, delay: 2 d, waits: running").replace("tue", "tue, wed, sat")
    (tmp_path / "plant.yaml").write_text(text + "        months: [5, 6]\n")
    told = "\n".join(Description(load(tmp_path / "plant.yaml").source).lines())
    assert "it needs a spare seal and a delay of 2 days; a working part runs on" in told
    assert "from 08:00 to 16:00, on Monday to Wednesday and Saturday, in May and June" in told
    assert "starts with 2, and orders 1 whenever those free or on order fall to 1. An order takes 30 days" in told


@BOTH
def test_a_store_that_nothing_uses_is_warned_of_and_still_costs_its_holding(method):
    model = {
        "components": {"x": markov_unit(50, 5), "y": markov_unit(100, 5)},
        "spares": {"kit": {"stock": 3, "lead_time": 1, "holding_cost": 2}},
    }
    study = ask(model, {"kind": "evaluate", "method": method, "precision": 0.02})
    assert "unused_store" in codes(study)
    assert_near(study.rows[0], cost_rate=6)
