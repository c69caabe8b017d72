"""Rules that decide at every change of state, against linear programmes that are written out by hand."""

from itertools import product

import numpy as np
import pytest
from decisions.ruling import assert_simulation_agrees, best, least_rate, metric
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import exponential, solve, weibull

from availopt.models.decisions import linear
from availopt.models.decisions.linear import Followed
from availopt.models.errors import NotExact

#: The stage that each leads to, its mean length, and its cost.
WORK = {"overhaul": (0, 24, 3000), "patch": (1, 30, 2000), "rebuild": (0, 90, 9000)}
OPTIONS = {"working": ["overhaul"], "failed": ["patch", "rebuild"]}


def machine(stays, repairs=None, **keys):
    names = [f"s{i}" for i in range(len(stays))]
    work = {
        name: {"to": names[to], "takes": exponential(takes), "cost": cost} for name, (to, takes, cost) in WORK.items()
    }
    return {
        "stages": {name: {"wear": exponential(stay)} for name, stay in zip(names, stays, strict=True)},
        "corrective": "rebuild",
        "repairs": {name: job | (repairs or {}) for name, job in work.items()},
    } | keys


def by_hand(stays, need, downtime_cost, setup_cost=0, crew=None):
    """A unit is in a stage, "failed" or under a repair. A crew goes by the order written. Nothing wears in a stop."""

    def choices(state):
        options = [["patch", "rebuild"] if it == "failed" else [it] if it in WORK else [it, "overhaul"] for it in state]
        for after in product(*options):
            ordered = [new for old, new in zip(state, after, strict=True) if new != old]
            up = sum(it not in WORK for it in after) >= need
            served = [u for u, it in enumerate(after) if it in WORK][:crew]
            moves = [(u, WORK[after[u]][0], 1 / WORK[after[u]][1]) for u in served]
            for u, stage in enumerate(after):
                if up and stage not in WORK:
                    moves.append((u, stage + 1 if stage + 1 < len(stays[u]) else "failed", 1 / stays[u][stage]))
            time = 1 / sum(rate for *_, rate in moves)
            cost = sum(WORK[it][2] for it in ordered) + setup_cost * bool(ordered) + downtime_cost * time * (not up)
            yield cost, time, {(*after[:u], to, *after[u + 1 :]): rate * time for u, to, rate in moves}

    return least_rate((0,) * len(stays), choices)


def plant(stays, need, downtime_cost, setup_cost=0, crew=None):
    names = [f"u{u}" for u in range(len(stays))]
    model = {
        "components": {name: machine(own) for name, own in zip(names, stays, strict=True)},
        "structure": {"parallel": names, "need": need},
        "downtime_cost": downtime_cost,
        "setup_cost": setup_cost,
    }
    if crew:
        model["crews"] = {"shop": {"size": crew, "order": "priority"}}
    return model, dict.fromkeys(names, OPTIONS)


@settings(max_examples=12, derandomize=True, deadline=None)
@given(
    stays=st.lists(st.lists(st.integers(100, 5000), min_size=2, max_size=3), min_size=1, max_size=2),
    spare=st.booleans(),
    downtime_cost=st.sampled_from([0, 50, 2000]),
    setup_cost=st.sampled_from([0, 4000]),
    crew=st.sampled_from([None, 1]),
)
def test_it_is_the_optimum_of_the_linear_programme(stays, spare, downtime_cost, setup_cost, crew):
    arguments = (stays, max(1, len(stays) - spare), downtime_cost, setup_cost, crew)
    found = best(*plant(*arguments))
    assert found.value == pytest.approx(by_hand(*arguments), rel=1e-7)
    assert metric(found, "cost_rate") == pytest.approx(found.value, rel=1e-10)
    assert found.proven


TRAIN = ([[4000, 2000, 800], [2500, 1500, 600]], 2, 500, 2500)


def test_a_large_process_is_solved_by_iteration_to_the_same_optimum(monkeypatch):
    monkeypatch.setattr(linear, "_MOST_DENSE", 0)
    found = best(*plant(*TRAIN))
    assert found.value == pytest.approx(by_hand(*TRAIN), rel=1e-8)
    assert found.proven


def test_a_rule_that_was_cut_short_is_not_proven_and_its_bound_still_holds(monkeypatch):
    monkeypatch.setattr("availopt.models.decisions.iteration._MOST_ROUNDS", 1)
    found = best(*plant(*TRAIN))
    assert not found.proven
    assert found.lower < by_hand(*TRAIN) <= found.value * (1 + 1e-9)


def test_lumped_copies_give_the_optimum_of_separate_units():
    stays = [2500, 600]
    model = {
        "components": {"pump": machine(stays, count=3)},
        "structure": {"parallel": ["pump"], "need": 2},
        "downtime_cost": 900,
        "setup_cost": 4000,
    }
    found = best(model, {"pump": OPTIONS})
    assert found.value == pytest.approx(by_hand([stays] * 3, 2, 900, 4000), rel=1e-7)
    assert found.outcome_of(found.table.orders)[0] == pytest.approx(found.value, rel=1e-10)
    assert_simulation_agrees(found)


def test_the_table_of_running_to_failure_costs_what_the_plain_model_does():
    model, decide = plant(*TRAIN)
    found = best(model, decide)
    orders = np.transpose(
        [np.where(unit.allowed[:, -1], -1, unit.repairs.index("rebuild")) for unit in found.table.units]
    )
    value, visits = found.outcome_of(orders)
    assert value == pytest.approx(solve(model)["metrics"]["cost_rate"], rel=1e-9)
    assert visits @ found.regret(orders) == pytest.approx(value - found.value, rel=1e-6)
    assert found.outcome_of(np.full_like(orders, -1))[0] == np.inf


def patched_for_nothing():
    """It is best run to failure, patched, and overhauled under the same set-up."""
    repairs = {"fix": {"takes": exponential(1), "cost": 32}, "patch": {"to": "same"}, "overhaul": {"cost": 7}}
    stages = {"new": {"wear": exponential(100)}, "worn": {"wear": exponential(10)}}
    pump = {"stages": stages, "corrective": "fix", "repairs": repairs}
    model = {"components": {"pump": pump}, "downtime_cost": 90, "setup_cost": 5}
    return best(model, {"pump": {"working": ["patch", "overhaul"], "failed": ["fix", "patch", "none"]}})


def test_the_iteration_goes_on_past_a_rule_under_which_time_passes_in_one_state():
    found = patched_for_nothing()
    assert found.proven
    assert found.value == pytest.approx((5 + 7) / (100 + 10), rel=1e-9)


def test_a_rule_whose_improvement_is_refused_keeps_its_own_values(monkeypatch):
    """They are relative values, so the gaps between its states are those that its own cost rate implies."""
    verdicts = iter([False, True])
    monkeypatch.setattr(Followed, "stands_still", property(lambda followed: next(verdicts)))
    found = patched_for_nothing()
    new, worn = found.solution.values[0, :2]
    assert worn - new == pytest.approx(100 * found.value, rel=1e-6)


def test_with_no_choice_every_metric_is_that_of_the_plain_model():
    stocked = machine([900, 300], {"uses": "rotor"}, capacity=6)
    stocked["stages"]["s1"]["capacity"] = 4
    model = {
        "components": {"a": stocked, "b": stocked},
        "structure": {"parallel": ["a", "b"]},
        "spares": {"rotor": {"stock": 1, "lead_time": exponential(400), "holding_cost": 0.3, "order_cost": 70}},
        "crews": {"shop": {"size": 1, "cost_rate": 2}},
        "demand": {"cycle": [5, 9, 13], "period": 24},
        "shortfall_cost": {"cycle": [3, 8], "period": 24},
        "downtime_cost": 40,
        "setup_cost": 150,
    }
    found, plain = best(model, {name: {"failed": ["rebuild"]} for name in "ab"}), solve(model)
    assert {name: metric(found, name) for name in plain["metrics"]} == pytest.approx(plain["metrics"], rel=1e-9)
    note = found.solved.notes[0]
    assert note["spares"]["rotor"]["mean_on_shelf"] == pytest.approx(plain["spares"]["rotor"]["mean_on_shelf"])
    costs = [{(it["part"], it["cause"]): it["cost_rate"] for it in own["breakdown"]} for own in (note, plain)]
    assert costs[0] == pytest.approx(costs[1], rel=1e-6)


@pytest.mark.parametrize("aim", ["cost_rate", "unavailability", "shortfall_rate"])
def test_the_simulator_agrees_with_a_store_a_crew_capacities_and_a_unit_that_is_not_decided(aim):
    model = {
        "components": {
            "a": machine([900, 300], {"uses": "rotor"}, capacity=6),
            "b": machine([700, 500], {"uses": "rotor"}, capacity=5),
            "c": machine([3000, 100]),
        },
        "structure": {"series": [{"standby": ["a", "b"]}, "c"]},
        "spares": {"rotor": {"stock": 1, "lead_time": exponential(200), "holding_cost": 0.3}},
        "crews": {"shop": {"size": 1}},
        "shortfall_cost": 30,
        "setup_cost": 2500,
    }
    found = best(model, {"a": OPTIONS, "b": OPTIONS}, minimize=aim)
    assert found.proven
    assert metric(found, aim) == pytest.approx(found.value, rel=1e-9)
    assert_simulation_agrees(found)


def test_the_table_tells_the_copy_on_duty_from_the_one_that_stands_by():
    unit = machine([900, 300], count=2) | {"stages": {"s0": {"wear": exponential(900)}}, "idle_wear": 0.5}
    unit["repairs"] = {name: job | {"to": "s0", "cost": 1} for name, job in unit["repairs"].items()}
    model = {
        "components": {"a": machine([200, 20]), "b": unit},
        "structure": {"standby": ["a", "b"], "switch_back": False},
        "downtime_cost": 5000,
    }
    found = best(model, dict.fromkeys("ab", OPTIONS))
    assert found.regret(found.table.orders).max() < 1e-6
    assert_simulation_agrees(found)


def test_output_that_is_lost_by_running_a_smaller_spare_is_paid_for():
    model = {
        "components": {"a": machine([900, 300], capacity=5), "b": machine([900, 300], capacity=3)},
        "structure": {"standby": ["a", "b"], "switch_back": False},
        "shortfall_cost": 9,
    }
    found = best(model, {name: {"failed": ["rebuild"]} for name in "ab"})
    assert metric(found, "cost_rate") == pytest.approx(solve(model)["metrics"]["cost_rate"], rel=1e-9)


def test_free_work_that_takes_no_time_is_not_ordered_without_end():
    unit = machine([900, 300])
    unit["repairs"]["overhaul"] = {}
    found = best({"components": {"x": unit}}, {"x": OPTIONS}, minimize="unavailability")
    assert (found.value, found.proven) == (0, True)
    assert found.outcome_of(np.where(found.table.units[0].allowed[:, [0]], 0, found.table.orders))[0] == np.inf


def test_a_tie_does_not_close_a_loop_of_free_work():
    units = {"a": machine([700, 300]), "b": machine([800, 300]), "c": machine([400, 50], start_failure=0.1)}
    units["a"]["repairs"]["overhaul"] = {}
    units["c"]["repairs"]["rebuild"] = {}
    model = {"components": units, "structure": {"standby": list(units), "switch_back": False}}
    model |= {"crews": {"shop": {}}, "setup_cost": 4}
    assert best(model, dict.fromkeys(units, OPTIONS), minimize="unavailability").proven


def test_a_rare_stop_keeps_its_digits():
    model, decide = plant([[4e6, 2e6], [3e6, 1e6]], 1, 0)
    found = best(model, {name: {"failed": ["rebuild"]} for name in decide}, minimize="unavailability")
    assert found.value == pytest.approx(solve(model)["metrics"]["unavailability"], rel=1e-8)
    assert found.value < 1e-9
    assert found.proven


@pytest.mark.parametrize(
    ("keys", "own", "named"),
    [
        ({"shutdowns": {"turnaround": {"every": 8760, "takes": 24}}}, {}, r"\(shutdowns\)"),
        ({"crews": {"shop": {"size": 1, "hours": {"from": "08:00", "to": "16:00"}}}}, {}, r"\(crews.hours\)"),
        ({}, {"stages": {"s0": {"wear": weibull(2, 900)}, "s1": {}}}, 'wear in s0 of "x" is not exponential.*review'),
        (
            {},
            {"count": 1000, "stages": {f"s{i}": {"wear": exponential(900)} for i in range(3)}},
            "limit of 1,500,000 states .decide on fewer",
        ),
    ],
)
def test_what_it_cannot_take_is_refused_by_name(keys, own, named):
    with pytest.raises(NotExact, match=named):
        best({"components": {"x": machine([900, 300]) | own}} | keys, {"x": OPTIONS})
