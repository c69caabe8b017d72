"""Rules for plant that is seen only in part, against a search over histories and against closed forms."""

import copy
import json
import math

import numpy as np
import pytest
from plants import ask, codes, exponential, weibull
from reference.histories import least_cost

from availopt.models import limits
from availopt.models.observed import bounds, rounds, tuning
from availopt.models.observed.rule import ImpossibleSight
from availopt.studies import InputError, load, open_result, resume, run

LCC = "life_cycle_cost"


@pytest.fixture(autouse=True)
def _briefly(monkeypatch):
    monkeypatch.setattr(rounds, "_COUNTS", (16, 32, 64))
    monkeypatch.setattr(rounds, "_TRIED", 1)
    monkeypatch.setattr("availopt.models.observed.playing._SHORTEST", 8)
    monkeypatch.setattr("availopt.models.observed.best._THIN", 0)
    monkeypatch.setattr("availopt.models.observed.measuring._BATCH", 10_000)
    monkeypatch.setattr("availopt.models.observed.playing._TRIAL", 2_000)
    monkeypatch.setattr("availopt.models.observed.grids._MOST_POINTS", 16)
    monkeypatch.setattr(bounds, "_WORKS", bounds._WORKS[:1])


@pytest.fixture
def one_round(_briefly, monkeypatch):
    """For a rule with no choice."""
    monkeypatch.setattr(rounds, "_COUNTS", (16, 16))


def rated(rng, hidden):
    def chance(low, high):
        return round(float(rng.uniform(low, high)), 2)

    right = chance(0.8, 0.95)
    return {
        "step": 1,
        "hidden": hidden,
        "start": {"stage": {"good": 0.6, "worn": 0.4}},
        "inspection": {"cost": chance(0.2, 1), "finds_failed": {"failed": 0.9, "worn": 0.1}},
        "stages": {
            "good": {"moves": {"worn": chance(0.1, 0.3)}, "inspection": {"finds": {"good": right, "worn": 1 - right}}},
            "worn": {
                "moves": {"failed": chance(0.3, 0.6)},
                "inspection": {"finds": {"good": 0.05, "worn": 0.85, "failed": 0.1}},
            },
        },
        "corrective": "fix",
        "repairs": {
            "fix": {"cost": chance(15, 25), "succeeds": chance(0.8, 1)},
            "patch": {"cost": chance(3, 8), "to": "worn"},
        },
    }


def study_of(model, **keys):
    study = {"kind": "policy", "knowledge": "observed", "review": 1, "precision": 0.05} | keys
    return {"time_unit": "y", "model": model, "studies": {"it": study}}


def small(seed, hidden=(False, True), life=4, need=2):
    rng = np.random.default_rng(seed)
    parts = {name: rated(rng, own) for name, own in zip("abcdefghijklmnopqrst", hidden, strict=False)}
    model = {
        "components": parts,
        "structure": {"parallel": list(parts), "need": need},
        "while_down": {"wear": True},
        "life_cycle": {"life": life, "discount_rate": 0.05},
        "setup_cost": 1,
    }
    failed = {"failed": [["patch", "fix"], ["none", "fix"]][seed % 2]}
    decide = {name: {"working": ["inspect", "fix"]} | ({} if it["hidden"] else failed) for name, it in parts.items()}
    return study_of(model, minimize=LCC, penalty=60, decide=decide)


def answer(document, **keys):
    return run(document, **keys)["it"]


def near(row, metric, value):
    return abs(row["metrics"][metric] - value) <= 4 * row["errors"][metric] + 2e-3 * value


def cost_of(document, study):
    return least_cost(document, lambda history: study.rule.advise(history).orders)


@pytest.mark.parametrize(
    ("seed", "hidden", "life", "need"),
    [(0, [False], 6, 1), (1, [True], 6, 1), (2, [False, True], 3, 2), (3, [False, False], 3, 1)],
)
def test_a_small_plant_gets_the_optimum_over_all_histories(seed, hidden, life, need):
    document = small(seed, hidden, life, need)
    study, optimum = answer(document, verify=True), least_cost(document)
    assert study.proven
    assert study.details["verified"]["agrees"]
    assert [study.table[LCC][0], study.details["bound"], cost_of(document, study)] == pytest.approx([optimum] * 3, 1e-9)
    assert abs(study.details["simulated"]["mean"] - optimum) <= 4 * study.details["simulated"]["error"] + 1e-9


@pytest.mark.parametrize("seed", range(2))
def test_the_point_based_rule_and_the_bound_hold_the_optimum_between_them(seed, monkeypatch):
    document = small(seed, life=4)
    optimum = answer(document).table[LCC][0]
    monkeypatch.setattr(limits, "BELIEFS", 0)
    study = answer(document)
    cost = cost_of(document, study)
    assert study.details["solution"] == "joint"
    assert 0.98 * optimum < study.details["bound"] <= optimum * (1 + 1e-12) <= cost * (1 + 1e-9) < 1.01 * optimum
    assert near(study.rows[0], LCC, cost)


def test_bounds_that_meet_prove_a_rule_and_units_that_never_wait_need_not_wear_while_down(monkeypatch):
    """With one stage and failures that show, nothing is unknown. Each of two units fails with the chance 0.1."""
    monkeypatch.setattr(limits, "BELIEFS", 0)
    part = {"step": 1, "count": 2, "stages": {"ok": {"moves": {"failed": 0.1}}}, "repairs": {"fix": {"cost": 5}}}
    model = {"components": {"x": part}, "life_cycle": {"life": 4, "discount_rate": 0}}
    study = answer(study_of(model, minimize=LCC, penalty=100, decide={"x": {"failed": ["fix"]}}))
    assert (study.proven, study.details["solution"]) == (True, "joint")
    assert study.table[LCC][0] == pytest.approx(3 * (2 * 0.1 * 5 + 100 * (1 - 0.9**2)))


def test_the_bound_of_a_large_plant_and_its_rule_hold_the_optimum_between_them(monkeypatch):
    document = small(0, life=4)
    optimum = answer(document).table[LCC][0]
    monkeypatch.setattr(limits, "JOINT_STATES", 0)
    monkeypatch.setattr(bounds, "_WORKS", ())
    monkeypatch.setattr(tuning, "_MOST_TRIALS", 8)
    study = answer(document)
    assert "separate_rule" in codes(study)
    assert 0.3 * optimum < study.details["bound"] <= optimum <= cost_of(document, study) * (1 + 1e-9) < 1.1 * optimum


@pytest.mark.thorough
def test_twenty_units_beat_every_periodic_rule_tried(monkeypatch):
    from availopt.models.observed.building import build
    from availopt.models.observed.playing import play

    monkeypatch.setattr(tuning, "_MOST_TRIALS", 5)
    monkeypatch.setattr(bounds, "_OF_GROUPS", 0)
    document = small(1, [True] * 20, life=8, need=15)
    document["studies"]["it"]["penalty"] = 400
    study = answer(document)

    def periodic(key, every):
        own = copy.deepcopy(document)
        for part in own["model"]["components"].values():
            if key == "preventive":
                part[key] = {"every": every, "do": "fix"}
            else:
                part["inspection"]["every"] = every
                part["stages"]["worn"]["inspection"]["then"] = key
        file = load(own)
        binding = file.source.bind({}, None)
        return play(*build(binding.model, binding.numbers({}, 1)[0], file.studies["it"].task), 200, [0]).cost.mean()

    rivals = [periodic(key, every) for key in ("preventive", "fix", "none") for every in (2, 3)]
    assert study.details["solution"] == "separate"
    assert study.details["bound"] < study.table[LCC][0] < 0.95 * min(rivals)


def hidden_unit(**keys):
    return {"life": exponential(5), "hidden": True, "corrective": "fix", "repairs": {"fix": {"cost": 10}}} | keys


def time_down(interval, mean=5):
    return interval - mean * (1 - math.exp(-interval / mean))


def test_a_hidden_unit_that_cannot_be_inspected_is_replaced_at_its_best_interval():
    model = {"components": {"x": hidden_unit(preventive={"every": 7, "do": "fix"})}, "downtime_cost": 12}
    study = answer(study_of(model, decide={"x": {"working": ["fix"]}}))
    rates = {every: (10 + 12 * time_down(every)) / every for every in range(1, 20)}
    assert near(study.rows[0], "cost_rate", min(rates.values()))
    assert near(study.details["today"], "cost_rate", rates[7])
    assert near(study.details["today"], "unavailability", time_down(7) / 7)
    assert 0.98 * min(rates.values()) < study.details["bound"] <= min(rates.values()) * (1 + 1e-9)


def test_the_least_unavailability_takes_every_chance_to_renew():
    model = {"components": {"x": hidden_unit()}}
    study = answer(study_of(model, minimize="unavailability", decide={"x": {"working": ["fix"]}}))
    assert near(study.rows[0], "unavailability", time_down(1))
    assert study.details["bound"] == pytest.approx(time_down(1), 1e-4)


def test_todays_inspections_are_read_a_review_after_they_are_paid():
    """It is inspected at the reviews 2, 5, …, and if found failed is renewed at 3, 6, …."""
    model = {"components": {"x": hidden_unit(inspection={"every": 3, "cost": 1, "schedule": "calendar"})}}
    today = answer(study_of(model, penalty=4, decide={"x": {"working": ["inspect", "fix"]}})).details["today"]
    failed = [1 - math.exp(-years / 5) for years in (1, 2, 3)]
    assert near(today, "cost_rate", (1 + 10 * failed[-1] + 4 * sum(failed)) / 3)


@pytest.mark.thorough
def test_the_long_run_waits_for_a_slow_stage_that_repairs_do_not_undo(one_round):
    """Left alone it soon fails. Patched, it ends in its last stage, where a review finds it failed 9 times in 10."""
    stages = {
        "new": {"wear": exponential(15), "shock": exponential(2)},
        "old": {"shock": exponential(1 / math.log(10))},
    }
    part = {"stages": stages, "after_shock": "patch", "repairs": {"patch": {"cost": 10, "to": "same"}}}
    study = answer(study_of({"components": {"x": part}}, decide={"x": {"failed": ["patch"]}}))
    assert study.table["cost_rate"][0] == pytest.approx(9, 0.01)


@pytest.mark.thorough
def test_the_long_run_waits_for_a_rating_that_takes_many_lives_to_reach(one_round):
    """One life in 10 ends in a rating that is never left, after which nothing more is paid."""
    stages = {"new": {"moves": {"failed": 0.45, "stable": 0.05}}, "stable": {}}
    part = {"step": 1, "stages": stages, "corrective": "fix", "repairs": {"fix": {"cost": 10}}}
    study = answer(study_of({"components": {"x": part}}, decide={"x": {"failed": ["fix"]}}))
    assert study.table["cost_rate"][0] < 0.02


def test_a_plant_that_nobody_may_touch_costs_what_the_exact_solvers_say():
    """With copies, capacities, shocks, repairs that do not wait, a price, and a life that ends between reviews."""
    stages = {"new": {"wear": exponential(2)}, "old": {"wear": exponential(3), "shock": exponential(9), "capacity": 3}}
    repairs = {"fix": {"cost": 7, "succeeds": 0.8}, "patch": {"cost": 2, "to": "same"}}
    parts = {
        "pump": {"stages": stages, "capacity": 5, "count": 2, "repairs": repairs, "attributes": {"price": 40}},
        "fan": {"stages": stages, "capacity": 9, "repairs": repairs, "corrective": "fix", "after_shock": "patch"},
    }
    model = {"components": parts, "structure": {"series": [{"parallel": ["pump"]}, "fan"]}, "setup_cost": 3}
    model |= {"while_down": {"wear": True}, "downtime_cost": 11, "shortfall_cost": 2}
    model |= {"life_cycle": {"life": 3.5, "discount_rate": 0.1}}
    document = study_of(model, minimize=LCC, decide={"pump": {"failed": ["none"]}})
    document["studies"]["plain"] = {"kind": "evaluate", "precision": 0.002}
    result = run(document)
    rule, plain = result["it"].rows[0], result["plain"].rows[0]
    assert rule["metrics"][LCC] == pytest.approx(plain["metrics"][LCC], 2e-4, 4 * plain["errors"].get(LCC, 0))
    for metric in ("total_cost", "total_downtime", "mean_production_availability"):
        assert near(rule, metric, plain["metrics"][metric])
    assert list(result["it"].details["first_orders"]) == ["pump #1", "pump #2", "fan"]


def random_unit(rng):
    """With a table or with exponential times, and repairs of every sort that a failure may get at once."""
    names = ["a", "b", "c"][: rng.integers(1, 4)]
    repairs = {
        "fix": {"cost": 7, "succeeds": rng.choice([1, 0.7])},
        "patch": {"cost": 2, "to": "same", "succeeds": rng.choice([1, 0.5])},
        "half": {"cost": 4, "to": names[-1]},
    }
    choices = ["fix", "half", {"fix": 0.6, "patch": 0.4}, {"half": 0.5, "fix": 0.3, "none": 0.2}]
    part = {"repairs": repairs, "corrective": choices[rng.integers(4)], "start": {"stage": str(rng.choice(names))}}
    if rng.random() < 0.5:
        rows = [dict(zip([*names, "failed"], rng.dirichlet(np.ones(len(names) + 1)), strict=True)) for _ in names]
        stages = {
            name: {"moves": {to: row[to] for to in row if to != name}} for name, row in zip(names, rows, strict=True)
        }
        return part | {"step": 0.5, "stages": stages}
    stages = {name: {"wear": exponential(rng.uniform(1, 3)), "shock": exponential(rng.uniform(2, 9))} for name in names}
    return part | {"stages": stages, "after_shock": choices[rng.integers(4)]}


@pytest.mark.parametrize("seed", range(8))
def test_the_matrices_of_a_unit_follow_the_rules_that_the_exact_solvers_follow(seed):
    """The decided unit never fails, so the rule has nothing to do."""
    idle = {"life": exponential(1e12), "repairs": {"fix": {"cost": 1}}}
    parts = json.loads(json.dumps({"x": random_unit(np.random.default_rng(seed)), "idle": idle}))
    model = {"components": parts, "while_down": {"wear": True}, "downtime_cost": 11}
    model["life_cycle"] = {"life": 3.25, "discount_rate": 0.1}
    study = answer(study_of(model, minimize=LCC, decide={"idle": {"failed": ["none"]}}))
    alone = model | {"components": {"x": parts["x"]}}
    assert study.table[LCC][0] == pytest.approx(
        ask(alone, {"kind": "evaluate", "method": "exact"}, time_unit="y").table[LCC][0], 1e-7
    )


def test_steps_within_a_review_and_prices_that_follow_a_cycle():
    """Half of the units fail at each half year. Renewal pays only at the cheap review, at 1."""
    part = {"step": 0.5, "hidden": True, "stages": {"ok": {"moves": {"failed": 0.5}}}}
    part["repairs"] = {"fix": {"cost": {"cycle": [50, 1, 50], "period": 3}}}
    model = {"components": {"x": part}, "downtime_cost": 8, "life_cycle": {"life": 3, "discount_rate": 0}}
    study = answer(study_of(model, minimize=LCC, decide={"x": {"working": ["fix"]}}))
    assert study.table[LCC][0] == pytest.approx(1 + 8 * 0.5 * sum([0, 0.5, 0, 0.5, 0.75, 0.875]))


def test_a_quick_failure_after_a_step_within_a_review_is_timed():
    """It turns bad at 0.5, and then lasts for 0.01 on average."""
    stages = {"good": {"moves": {"bad": 1}}, "bad": {"shock": exponential(0.01)}}
    part = {"step": 0.5, "hidden": True, "stages": stages, "repairs": {"fix": {"cost": 100}}}
    model = {"components": {"x": part}, "downtime_cost": 1, "life_cycle": {"life": 1, "discount_rate": 0}}
    study = answer(study_of(model, minimize=LCC, decide={"x": {"working": ["fix"]}}))
    assert study.table[LCC][0] == pytest.approx(0.5 - 0.01, 1e-7)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    document = small(1, life=3)
    document["model"]["components"]["<b>$x"] = document["model"]["components"].pop("b")
    document["model"]["structure"]["parallel"][1] = "<b>$x"
    document["studies"]["it"]["decide"]["<b>$x"] = document["studies"]["it"]["decide"].pop("b")
    return run(document, out=tmp_path_factory.mktemp("observed"), xlsx=True)


def test_the_stored_rule_is_followed_as_it_advises(saved):
    rule = open_result(saved.folder)["it"].rule
    plants = rule.follow(2)
    first = plants.decide({"a": np.array(["", ""]), "<b>$x": np.array(["", ""])})
    orders = {name: str(own[0]) for name, own in first.items()}
    assert orders == saved["it"].rule.advise().orders
    seen = {name: ["good", "worn"] if order == "inspect" else ["", ""] for name, order in orders.items()}
    second = plants.decide(seen)
    for plant in range(2):
        advice = rule.advise([(orders, {name: own[plant] for name, own in seen.items()})])
        assert advice.orders == {name: own[plant] for name, own in second.items()}
    plants.decide({"a": ["good", "failed"], "<b>$x": ["failed", "good"]})
    with pytest.raises(ValueError, match="life of 3 reviews"):
        plants.decide({})


def test_advice_goes_by_bayes_and_refuses_what_cannot_be(saved):
    rule = saved["it"].rule
    stages = small(1)["model"]["components"]["a"]["stages"]
    wears, fails = stages["good"]["moves"]["worn"], stages["worn"]["moves"]["failed"]
    weights = np.array([0.6 * (1 - wears), 0.6 * wears + 0.4 * (1 - fails), 0.4 * fails])
    weights *= [stages["good"]["inspection"]["finds"]["worn"], 0.85, 0.1]
    chances = rule.advise([({"a": "inspect"}, {"a": "worn"})]).chances["a"]
    assert list(chances.values()) == pytest.approx(weights / weights.sum())
    with pytest.raises(ImpossibleSight, match='can show "failed", but not nothing') as raised:
        rule.advise([({}, {"a": "failed"}), ({}, {})])
    assert (raised.value.review, raised.value.unit) == (1, "a")
    with pytest.raises(ValueError, match='no unit is named "z"'):
        rule.advise([({"z": "fix"}, {})])


def test_the_report_shows_a_life_and_keeps_names_as_text(saved):
    page = (saved.folder / "report.html").read_text("utf-8")
    assert "The rule at work on a sample life" in page
    assert "<b>$x" not in page


@pytest.mark.parametrize("most_states", [0, 100])
def test_a_broken_run_resumes_to_the_same_rule(tmp_path, monkeypatch, most_states):
    from availopt.studies.results.journal import Journal

    monkeypatch.setattr(limits, "BELIEFS", 0)
    monkeypatch.setattr(limits, "JOINT_STATES", most_states)
    monkeypatch.setattr(tuning, "_MOST_TRIALS", 5)
    whole, put, keys = answer(small(0)), Journal.put, []

    def once(journal, key, solved):
        put(journal, key, solved)
        keys.append(key)
        if len(keys) == 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(Journal, "put", once)
    with pytest.raises(KeyboardInterrupt):
        run(small(0), out=tmp_path)
    resumed = resume(next(tmp_path.iterdir()))["it"]
    assert (resumed.rows, resumed.details) == (whole.rows, whole.details)
    assert len(set(keys)) == len(keys) > 1


def test_a_time_limit_still_gives_a_rule():
    document = small(0, life=12)
    document["studies"]["it"]["time_limit"] = 1e-6
    study = answer(document)
    assert "time_limit" in codes(study)
    assert study.details["bound"] < study.table[LCC][0]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda model, part: model.pop("while_down"), "while_down: {wear: true}"),
        (lambda model, part: part["repairs"]["fix"].update(takes=0.1), "repairs.takes"),
        (lambda model, part: part["inspection"].update(takes=0.1), "inspection.takes"),
        (lambda model, part: part.update(step=0.3), "no multiple"),
        (lambda model, part: part["start"].update(age=0.5), "start.age"),
        (lambda model, part: part["stages"]["good"]["inspection"].update(cost=9), "inspection.cost"),
        (lambda model, part: part["stages"]["good"]["inspection"].update(finds=0.9), "inspection.finds"),
        (lambda model, part: model["components"].update(b=hidden_unit(life=weibull(2, 9))), "not exponential"),
        (lambda model, part: part["stages"]["worn"].update(opportunistic="fix"), "opportunistic"),
        (lambda model, part: model.update(crews={"fitters": {"size": 1}}), "crews"),
        (lambda model, part: model.update(structure={"standby": ["a", "b"]}), "standby"),
    ],
)
def test_what_it_cannot_take_is_refused_by_name(change, named):
    document = small(0)
    change(document["model"], document["model"]["components"]["a"])
    with pytest.raises(InputError, match="knowledge: observed") as raised:
        run(document)
    assert named in str(raised.value)
