"""A study says when what it varies changes nothing, in place of advising that today's policy is the best."""

import pytest
from plants import ask, codes, exponential

STOCKS = {"stock": {"min": 0, "max": 5, "step": 1}}
SEARCH = {"kind": "optimize", "minimize": "cost_rate", "vary": STOCKS}


def fleet(reorder_at=1, **pump):
    swap = {"takes": exponential(10), "uses": "rotor"}
    pump |= {"life": exponential(500), "corrective": "swap", "repairs": {"swap": swap}}
    store = {"stock": "$stock", "reorder_at": reorder_at, "lead_time": exponential(400), "holding_cost": 1}
    return {"downtime_cost": 100, "components": {"pump": pump}, "spares": {"rotor": store}}


def advice(study):
    return [warning["message"] for warning in study.warnings if "Vary reorder_at instead" in warning["message"]]


def test_a_search_of_the_stock_beside_a_fixed_reorder_point_says_what_to_vary():
    study = ask(fleet(), SEARCH, {"stock": 3})
    assert [warning["code"] for warning in study.warnings] == ["no_effect"] and advice(study)
    assert "That is today's policy, but only because nothing that was varied changes the cost rate." in study.summary


@pytest.mark.parametrize(
    "question",
    [
        SEARCH | {"method": "simulate", "precision": 0.1},
        {"kind": "sweep", "vary": {"stock": [2, 3, 4]}},
        {"kind": "compare", "policies": {"today": {}, "more": {"stock": 5}}},
    ],
    ids=["simulated", "sweep", "compare"],
)
def test_so_does_any_other_study_of_it(question):
    study = ask(fleet(), question, {"stock": 3})
    assert len(advice(study)) == 1
    assert not any("nothing need change" in sentence or "runs from" in sentence for sentence in study.summary)


@pytest.mark.parametrize(
    ("model", "question"),
    [
        (fleet("$stock - 1"), SEARCH),
        (fleet(count="$stock"), SEARCH | {"vary": {"stock": [2, 3]}}),
        (fleet(), SEARCH | {"minimize": "total_cost", "horizon": 1000}),
    ],
    ids=["the reorder point follows", "it sets more than the stock", "over a period"],
)
def test_a_stock_that_matters_gets_no_warning(model, question):
    assert "no_effect" not in codes(ask(model, question, {"stock": 3}))


def test_values_that_the_model_refuses_do_not_hide_that_a_variable_has_no_effect():
    """One repair is never called for, and its chance of success may not pass 1."""
    repairs = {"swap": {"takes": exponential(10), "cost": 5}, "unused": {"takes": 1, "succeeds": "$a + $b"}}
    model = {"components": {"pump": {"life": exponential(500), "corrective": "swap", "repairs": repairs}}}
    question = SEARCH | {"vary": {"a": [0.1, 0.3, 0.5, 0.7], "b": [0.1, 0.3, 0.5, 0.7]}}
    study = ask(model, question, {"a": 0.5, "b": 0.5})
    assert "no_effect" in codes(study)
    assert not any("nothing need change" in sentence for sentence in study.summary)
