"""Objectives that are arithmetic or Python functions."""

import numpy as np
import pytest
from kinds.bearing import AGES, BEARING, PARAMETERS, figures
from plants import ask

from availopt.studies import InputError, RunError, load, open_result, resume, run

FINE = np.linspace(100, 1500, 140_001)


def document(**keys):
    return {"parameters": PARAMETERS, "model": BEARING, "studies": {"it": {"kind": "optimize", "vary": AGES} | keys}}


def blend(metrics):
    return metrics["cost_rate"] + 0.5 * metrics["unavailability"] + 1e-6 * metrics["$age"]


def true_blend(age):
    down, cost = figures(age)
    return cost + 0.5 * down + 1e-6 * age


FORMULA = "cost_rate + 0.5 * unavailability + 1e-6 * $age"


@pytest.mark.parametrize(
    ("keys", "name", "sign"),
    [
        ({"minimize": FORMULA}, FORMULA, 1),
        ({"minimize": blend}, "blend()", 1),
        ({"maximize": lambda m: -blend(m)}, "objective()", -1),
        ({"maximize": "-$age/1e6 - (1 - availability)/2 - cost_rate"}, None, -1),
        ({"minimize": "$age * 1e-6 + cost_rate + unavailability / 2"}, None, 1),
    ],
)
@pytest.mark.sampled(every=3)
def test_the_optimum_is_that_of_the_closed_form(keys, name, sign, tmp_path):
    name = name or next(iter(keys.values()))
    result = run(document(**keys), out=tmp_path, xlsx=True)
    study = open_result(result.folder)["it"]
    row = study.rows[0]
    assert row["parameters"]["age"] == pytest.approx(FINE[true_blend(FINE).argmin()], rel=1e-3)
    assert sign * row["metrics"][name] == pytest.approx(true_blend(FINE).min(), rel=1e-7)
    assert sign * study.details["today"]["metrics"][name] == pytest.approx(true_blend(900), rel=1e-7)
    near = FINE[true_blend(FINE) <= 1.01 * true_blend(FINE).min()][[0, -1]]
    assert study.details["profiles"]["age"]["near"] == pytest.approx(near, rel=2e-3)
    assert f"{name} = " in study.summary[0] and name in study.table and study.figures()


@pytest.mark.thorough
def test_a_simulated_formula_has_an_error_that_counts_how_its_metrics_go_together():
    def row(objective):
        return run(document(minimize=objective, method="simulate", precision=0.01))["it"]

    same = row("3 * cost_rate - 2 * cost_rate + availability + unavailability - 1")
    name, errors = same.details["objectives"][0]["name"], same.rows[0]["errors"]
    assert errors[name] == pytest.approx(errors["cost_rate"], rel=1e-3)
    study = row(FORMULA)
    best = study.rows[0]
    assert abs(best["metrics"][FORMULA] - true_blend(best["parameters"]["age"])) < 4 * best["errors"][FORMULA]
    assert true_blend(best["parameters"]["age"]) < 1.01 * true_blend(FINE).min()
    assert study.details["difference"]["errors"][FORMULA] > 0


def test_in_a_front_a_sweep_and_over_draws():
    front = run(document(minimize=["1000 * cost_rate", blend]))["it"]
    assert front.table["blend()"].to_numpy() == pytest.approx(true_blend(front.table["age"].to_numpy()))
    sweep = {"kind": "sweep", "vary": {"idle": [1, 2]}, "optimize": {"vary": AGES, "minimize": blend}}
    assert list(ask(BEARING, sweep, PARAMETERS).table["blend()"]) == pytest.approx([true_blend(FINE).min()] * 2)
    text = "mean(cost_rate) + p90(cost_rate)"
    found = run(document(minimize=text, draws=32) | {"uncertain": {"shape": {"min": 2, "max": 3}}})["it"].rows[0]
    assert found["metrics"][text] == found["metrics"]["mean(cost_rate)"] + found["metrics"]["p90(cost_rate)"]


@pytest.mark.parametrize(
    ("objective", "words"),
    [
        ("cost_rat + 1", "cost_rate"),
        ("cost_rate + $agee", "age"),
        ("cost_rate + age", r"write \$age"),
        ("cost_rate +", "ends too early"),
        ("2 * cost_rate <= 5", "subject_to"),
        ("1 + 2", "no metric"),
        ("2 * mttf", "horizon"),
        ("risk()", "Python function"),
        (lambda m: m["cost"], "no metric named"),
        (lambda m: 1.0, "must return an array"),
        (lambda m: max(m["cost_rate"], 1), "raised ValueError"),
        (lambda: 1, "raised TypeError"),
    ],
)
def test_a_bad_objective_is_refused_on_reading(objective, words):
    with pytest.raises(InputError, match=words) as refusal:
        load(document(minimize=objective))
    assert "minimize" in refusal.value.mistakes[0].place


def test_a_division_by_zero_is_no_optimum():
    with pytest.raises(RunError, match="has no value"):
        run(document(maximize="cost_rate / 0"))


def test_a_function_that_fails_later_fails_its_study():
    def fickle(metrics):
        return metrics["cost_rate"] if len(metrics["cost_rate"]) == 2 else metrics["stop_rate"]

    with pytest.raises(InputError, match=r"fickle\(\) asked for 'stop_rate' only now"):
        run(document(minimize=fickle))


def test_a_run_with_a_function_resumes_when_it_is_given_again(tmp_path):
    calls = []

    def interrupted(metrics):
        calls.append(1)
        if len(calls) == 5:
            raise KeyboardInterrupt
        return blend(metrics)

    with pytest.raises(KeyboardInterrupt):
        run(document(minimize=interrupted), out=tmp_path)
    (folder,) = tmp_path.iterdir()
    with pytest.raises(InputError, match="functions="):
        resume(folder)
    whole = run(load(document(minimize=interrupted)), set={"idle": 3})
    assert resume(folder, functions=[interrupted])["it"].rows == whole["it"].rows
