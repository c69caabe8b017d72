"""`optimize`: optima against closed forms and enumeration, and what is said about them."""

import numpy as np
import pytest
from kinds.bearing import AGES, BEARING, BEST_AGE, LEAST_COST, PARAMETERS, figures
from plants import CONFIGS, ask, codes, exponential, markov_unit
from scipy import optimize

from availopt.studies import InputError, RunError, load, run


def best(**keys):
    goal = {} if "maximize" in keys or "minimize" in keys else {"minimize": "cost_rate"}
    return ask(BEARING, {"kind": "optimize", "vary": AGES} | goal | keys, PARAMETERS)


@pytest.mark.parametrize("search", ["auto", "ga", "nsga2", "bayes", "cmaes"])
def test_each_search_finds_the_best_age_and_repeats_itself(search):
    found, again = (best(search=search, budget=120) for _ in range(2))
    assert found.rows[0]["metrics"]["cost_rate"] == pytest.approx(LEAST_COST, rel=1e-7)
    assert found.rows == again.rows and not found.proven and not found.warnings
    assert found.details["evaluations"] == len(found.candidates) <= 120


def test_the_gain_the_flat_range_and_round_figures():
    details = best().details
    saved = (np.array(figures(900)) - figures(BEST_AGE)) * 8760
    assert [details["saving"][key] for key in ("downtime_hours_per_year", "cost_per_year")] == pytest.approx(
        saved, rel=1e-4
    )
    ends = [
        optimize.brentq(lambda age: figures(age)[1] - 1.01 * LEAST_COST, *span) for span in ((100, 498), (499, 900))
    ]
    assert details["profiles"]["age"]["near"] == pytest.approx(ends, rel=2e-3)
    assert details["rounded"]["parameters"]["age"] == 21 * 24
    assert details["rounded"]["loss"] == pytest.approx(figures(504)[1] / LEAST_COST - 1, rel=1e-3)


@pytest.mark.parametrize("top", [5000, 1e5])
def test_an_optimum_on_a_bound_is_flagged_even_where_the_curve_has_gone_flat(top):
    study = best(set={"shape": 1}, vary={"age": {"min": 10, "max": top}})
    assert study.rows[0]["parameters"]["age"] == top and codes(study) == {"at_bound"}
    assert "less is still better at" in study.warnings[0]["message"]


def test_a_variable_without_effect_is_named_and_left_as_it_is():
    study = best(vary=AGES | {"idle": {"min": 0, "max": 10}})
    assert study.rows[0]["parameters"]["idle"] == 3 and codes(study) == {"no_effect"}


@pytest.mark.parametrize(
    "limit", ["availability >= 0.986", "unavailability <= 0.014", "0.01 < 1 - availability < 0.014"]
)
def test_a_limit_on_a_metric_binds(limit):
    row = best(subject_to=[limit]).rows[0]
    assert row["metrics"]["unavailability"] <= 0.014
    assert row["parameters"]["age"] == pytest.approx(
        optimize.brentq(lambda age: figures(age)[0] - 0.014, 300, 500), rel=1e-4
    )


def test_a_variable_may_be_the_objective():
    study = run(CONFIGS / "proof-test.yaml", only="longest_interval")["longest_interval"]

    def unavailability(x):
        return 1 + (2 * np.expm1(-x) - np.expm1(-2 * x) / 2) / x

    longest = 1e5 * optimize.brentq(lambda x: unavailability(x) - 0.001, 0.01, 1)
    assert study.rows[0]["parameters"]["interval"] == pytest.approx(longest, rel=1e-5)
    assert study.details["rounded"]["parameters"]["interval"] == longest // 168 * 168 and not study.warnings


def test_with_no_feasible_policy_the_nearest_is_shown():
    with pytest.raises(RunError, match=r"breaks availability >= 0\.999") as refusal:
        best(subject_to=["availability >= 0.999", "$age > 20"])
    row = refusal.value.result["it"].rows[0]
    assert row["metrics"]["unavailability"] == pytest.approx(0.012607058, rel=1e-4) and row["feasible"] is False


def test_invalid_candidates_neither_stop_the_search_nor_win_it():
    study = best(vary={"planned": {"min": -3, "max": 3, "step": 1}, "age": [400, 500]})
    assert study.rows[0]["parameters"]["planned"] == 0 and study.proven
    assert codes(study) == {"failed_candidates"} and study.candidates["failure"].notna().sum() == 6
    with pytest.raises(InputError, match="no candidate"):
        best(vary={"planned": [-2, -1]})


def test_a_front_has_its_ends_knee_prices_and_today():
    study = best(maximize="availability", minimize="cost_rate", budget=1500)
    table = study.table
    down, cost = table["unavailability"].to_numpy(), table["cost_rate"].to_numpy()
    assert (np.diff(down) > 0).all() and (np.diff(cost) < 0).all() and table["knee"].sum() == 1
    assert (down[0], cost[-1]) == pytest.approx((0.012607058025817096, LEAST_COST), rel=1e-6)
    assert table["marginal_cost"][:-1].tolist() == pytest.approx(-np.diff(cost) / np.diff(down))
    assert study.details["today"]["dominated_by"] == ((down < figures(900)[0]) & (cost < figures(900)[1])).sum() > 0


def test_a_front_of_three_objectives_is_the_enumerated_one():
    parts = {
        n: markov_unit(100 * k, 10, count=f"${n}", attributes={"price": k, "weight": 5 - k})
        for k, n in enumerate("abc", 1)
    }
    model, vary = {"components": parts, "structure": {"parallel": list(parts)}}, {name: [0, 1, 2] for name in parts}
    goal = {"kind": "optimize", "maximize": "availability", "minimize": ["price", "weight"], "vary": vary}
    study = ask(model, goal, dict.fromkeys(parts, 1))
    designs = np.indices((3, 3, 3)).reshape(3, -1).T
    scores = np.column_stack(
        [np.prod([1 / 11, 1 / 21, 1 / 31] ** designs, axis=1), designs @ [1, 2, 3], designs @ [4, 3, 2]]
    )
    front = {
        tuple(d) for d, s in zip(designs, scores, strict=True) if not ((scores <= s).all(1) & (scores < s).any(1)).any()
    }
    assert sorted(map(tuple, study.table[list(parts)].to_numpy())) == sorted(front) and study.proven


def test_the_ageing_pump():
    row = run(CONFIGS / "pump-ageing.yaml", only="cheapest")["cheapest"].rows[0]
    assert row["metrics"]["cost_rate"] == pytest.approx(1.012227290359957, rel=1e-6)
    assert row["parameters"]["at_D3"] == "imperfect3"


def test_a_simulated_search_reports_its_winner_from_a_fresh_run():
    study = best(method="simulate", precision=0.01, budget=400)
    row = study.rows[0]
    assert figures(row["parameters"]["age"])[1] < 1.02 * LEAST_COST and not study.proven
    assert row["metrics"]["cost_rate"] == pytest.approx(
        figures(row["parameters"]["age"])[1], abs=4 * row["errors"]["cost_rate"]
    )
    same_seed = ask(
        BEARING, {"kind": "evaluate", "method": "simulate", "precision": 0.01, "set": row["parameters"]}, PARAMETERS
    )
    assert same_seed.rows[0]["metrics"]["cost_rate"] != row["metrics"]["cost_rate"]


def test_a_sweep_finds_the_best_policy_at_each_point():
    sweep = {"kind": "sweep", "vary": {"planned": [0.5, 1, 2]}, "optimize": {"minimize": "cost_rate", "vary": AGES}}
    ages = ask(BEARING, sweep, PARAMETERS).table["age"]
    assert ages.is_monotonic_increasing and ages[1] == pytest.approx(BEST_AGE, rel=1e-4)


def test_the_classic_allocation_instances_are_proven():
    document = load(CONFIGS / "redundancy-allocation.yaml").document
    document["studies"]["by_weight"]["vary"] = {"max_weight": [159, 170, 191]}
    study = run(document, only="by_weight")["by_weight"]
    assert (
        study.table["reliability"].tolist() == pytest.approx([0.954565, 0.970760, 0.986811], abs=6e-7) and study.proven
    )


def line(wear, **keys):
    """Five blocks with a count each; the first may also be standby, or of better parts."""
    parts = {
        f"u{i}": markov_unit(100 + 40 * i, 9 + i, cost=i, count=f"$n{i}", attributes={"price": 2.1 + i})
        for i in range(5)
    }
    parts["u0"]["life"] = "$life"
    blocks = [{"kind": "$kind" if name == "u0" else "parallel", "members": [name]} for name in parts]
    return {"components": parts, "structure": {"series": blocks}, "while_down": wear} | keys


@pytest.mark.parametrize(
    ("model", "goal", "search"),
    [
        (
            line({"wear": True}),
            {"maximize": "availability", "subject_to": ["price <= 47.1", "$n0 + 2 * $n1 < 7"]},
            "allocation",
        ),
        (line({"repairs": "cause"}), {"minimize": "price", "subject_to": ["availability >= 0.995"]}, "allocation"),
        (line({"wear": True}), {"minimize": "cost_rate", "subject_to": ["0.01 >= unavailability"]}, "allocation"),
        (line({"wear": True}, downtime_cost=9), {"minimize": "cost_rate", "subject_to": ["price <= 40"]}, "exhaustive"),
        (line({"wear": True}), {"maximize": "availability", "subject_to": ["$n0 * $n1 <= 4"]}, "exhaustive"),
    ],
)
@pytest.mark.sampled(every=3)
def test_block_by_block_equals_enumeration_and_is_taken_only_where_valid(model, goal, search):
    vary = {f"n{i}": {"min": 0, "max": 4, "step": 1} for i in range(5)}
    vary |= {"kind": ["parallel", "standby"], "life": [exponential(100), exponential(150)]}
    parameters = dict.fromkeys(vary, 1) | {"kind": "parallel", "life": exponential(100)}
    auto, every = (
        ask(model, {"kind": "optimize", "vary": vary, "search": how} | goal, parameters)
        for how in ("auto", "exhaustive")
    )
    metric = goal.get("minimize", "unavailability")
    assert auto.rows[0]["metrics"][metric] == pytest.approx(every.rows[0]["metrics"][metric], rel=1e-10)
    assert auto.proven and auto.details["search"]["name"] == search


def test_a_design_that_never_works_does_not_move_the_knee():
    unit = {"life": exponential(100), "corrective": "fix", "repairs": {"fix": {"takes": exponential(25)}}}
    model = {"components": {"x": unit | {"count": "$n", "attributes": {"price": 1}}}, "structure": {"parallel": ["x"]}}
    goal = {"kind": "optimize", "maximize": "availability", "minimize": "price"}
    for least in (0, 1):  # unavailability is 0.2^n: of 1 to 6 units, 2 lie farthest below the line between the ends
        study = ask(model, goal | {"vary": {"n": {"min": least, "max": 6, "step": 1}}}, {"n": 1})
        assert study.rows[study.details["knee"]]["parameters"]["n"] == 2
