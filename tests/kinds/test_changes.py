"""What each change is worth, and which compromise a priced downtime allows. Both are held to closed forms."""

import numpy as np
import pytest
from kinds.bearing import AGES, BEARING, PARAMETERS, figures
from plants import ask, markov_unit, unit, weibull

from availopt.studies.catalogue import VIEWS
from availopt.studies.running.results import charts_of

YEAR = 8760


def parts(count, today=2000, **keys):
    """Parts with instant repairs, so that their costs add up. Part i costs 3**i times as much as the first."""
    components = {}
    for i in range(count):
        repairs = {"fix": {"cost": 5 * 3**i}, "planned": {"cost": 3**i}}
        components[f"m{i}"] = unit(
            weibull(2.5, 1000), 0, preventive={"age": f"$a{i}", "do": "planned"}, repairs=repairs
        )
    vary = {f"a{i}": [250, 500, 1000] for i in range(count)}
    study = {"kind": "optimize", "minimize": "cost_rate", "vary": vary} | keys
    return ask({"components": components}, study, dict.fromkeys(vary, today), currency="€")


def cost(age):
    down, rate = figures(age)
    return rate / (1 - down)


@pytest.mark.parametrize(("today", "age"), [(2000, 2000), ("never", 1e5)])
def test_a_change_is_worth_what_going_back_loses(today, age):
    changes = parts(3, today).details["changes"]
    assert [(it["parameter"], it["today"], it["best"]) for it in changes] == [(f"a{i}", today, 500) for i in (2, 1, 0)]
    assert [it["worth"] for it in changes] == pytest.approx((cost(age) - cost(500)) * np.array([9, 3, 1]), rel=1e-4)


def test_a_simulated_worth_is_within_its_error():
    changes = parts(2, method="simulate", precision=0.01).details["changes"]
    for change, size in zip(changes, (3, 1), strict=True):
        assert change["worth"] == pytest.approx(size * (cost(2000) - cost(500)), abs=4 * change["error"])
        assert change["error"] < 0.1 * change["worth"]


def test_a_change_that_a_limit_needs_comes_first():
    study = parts(2, subject_to=["$a0 <= 300"])
    assert [(it["parameter"], it["needed"]) for it in study.details["changes"]] == [("a0", True), ("a1", False)]
    assert VIEWS["optimize"].changes(study).rows[0][-1] == "needed for a limit"


def test_many_changes_are_all_in_one_table_and_only_the_weighty_get_charts():
    study = parts(12, search="ga", population=200, budget=6000)
    table = VIEWS["optimize"].changes(study)
    assert [row[0] for row in table.rows] == [f"a{i}" for i in reversed(range(12))]
    assert float(table.rows[-1][-1][1:]) == pytest.approx(YEAR * (cost(2000) - cost(500)), rel=5e-3)
    assert not any("a0" in sentence or " more" in sentence for sentence in study.summary)
    assert [chart.title for chart in charts_of(study) if chart.small] == [f"Cost against a{i}" for i in (11, 10, 9, 8)]


def test_the_first_step_is_not_said_to_be_still_falling():
    study = ask(BEARING, {"kind": "optimize", "minimize": "cost_rate", "vary": {"age": [500, 1000, 1500]}}, PARAMETERS)
    (warning,) = study.warnings
    assert "best at the lowest value tried" in warning["message"] and "still" not in warning["message"]


@pytest.mark.parametrize(
    ("price", "reason"), [(0, "bends most:"), (0.005, "avoids the bend"), (0.5, "avoids the bend")]
)
def test_the_knee_pays_at_most_twice_the_price_of_an_hour(price, reason):
    front = {"kind": "optimize", "minimize": ["cost_rate", "unavailability"], "vary": AGES, "budget": 400}
    study = ask(BEARING | {"downtime_cost": price}, front, PARAMETERS)
    age = study.rows[study.details["knee"]]["parameters"]["age"]
    (down, more_down), (work, less_work) = figures([age, age + 0.01])
    paid = (work - less_work) / (more_down - down)
    assert reason in study.summary[2]
    if price:
        assert paid == pytest.approx(2 * price, rel=0.25)
    else:
        assert paid > 0.02


@pytest.mark.parametrize(
    ("money", "life", "price", "count"),
    [("price", True, 1, 2), ("life_cycle_cost", True, 0.1, 1), ("price", True, 0.1, 1), ("price", False, 0.1, 2)],
)
def test_a_purchase_is_weighed_against_downtime_over_the_life(money, life, price, count):
    """The second unit costs 10,000, and saves 0.09 of 100,000 h: 1.11 an hour."""
    pump = markov_unit(900, 100, count="$n", attributes={"price": 10_000})
    model = {"components": {"pump": pump}, "structure": {"parallel": ["pump"]}, "downtime_cost": price}
    if life:
        model["life_cycle"] = {"life": 100_000}
    study = ask(
        model, {"kind": "optimize", "minimize": [money, "unavailability"], "vary": {"n": [1, 2, 3, 4]}}, {"n": 1}
    )
    assert study.rows[study.details["knee"]]["parameters"]["n"] == count
    assert ("avoids the bend" in study.summary[2]) == (count == 1)
    assert ("give the model a life_cycle" in study.summary[2]) == (not life)
