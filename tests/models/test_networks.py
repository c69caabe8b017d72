"""Networks and shared units of independent members, against a listing of all states."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from plants import ask, exponential, markov_unit, solve, unit, weibull
from scipy.integrate import quad
from structures import BRIDGE, PATHS, bound, copies_in, flow_of, grid, names_in, random_case, states

from availopt.models import limits
from availopt.models.solvers import parts
from availopt.studies import InputError

WEAR = {"while_down": {"wear": True}}


def chance_of(state, down):
    return math.prod(1 - down[name] if up else down[name] for name, copies in state.items() for up in copies)


def unavailability(structure, counts, down):
    return sum(chance_of(state, down) for state in states(counts) if not flow_of(structure, state))


def blamed(block, state, amount):
    """Each block's members that are down share equally."""
    down = [member for member, flow in copies_in(block, state) if not flow]
    found = Counter()
    for member in down:
        found.update(
            {member: amount / len(down)} if isinstance(member, str) else blamed(member, state, amount / len(down))
        )
    return found


def has_series_bracket(structure, counts):
    """Members of a series that share a unit take one share of its downtime together."""

    def within(part):
        brackets = (it for it in part.plant.root.members if isinstance(it, parts.Bracket))
        return any(it.kind == "series" for it in brackets) or any(within(member) for member, _ in part.members)

    return within(parts.divide(replace(bound(structure, counts)[0], wear_while_down=True)))


def by_component(study, column):
    found = Counter()
    for item in study.rows[0]["breakdown"]:
        found[item["part"]] += item[column]
    return found


@pytest.mark.parametrize("seed", range(18))
def test_the_long_run_and_its_blame_are_those_of_a_listing(seed):
    structure, counts = random_case(seed)
    repairs = {name: 5.0 + 7 * place for place, name in enumerate(counts)}
    down = {name: repair / (100 + repair) for name, repair in repairs.items()}
    components = {name: unit(exponential(100), repairs[name], count=count) for name, count in counts.items()}
    study = ask({"components": components, "structure": structure} | WEAR, {"kind": "evaluate", "method": "exact"})
    stops, blame = 0.0, Counter()
    for state in states(counts):
        if flow_of(structure, state):
            continue
        blame.update(blamed(structure, state, chance_of(state, down)))
        for name, copies in state.items():
            mended = [state | {name: (*copies[:at], 1, *copies[at + 1 :])} for at in range(len(copies))]
            stops += chance_of(state, down) * sum(flow_of(structure, it) > 0 for it in mended) / repairs[name]
    assert study.rows[0]["metrics"]["unavailability"] == pytest.approx(blame.total(), rel=1e-10)
    assert study.rows[0]["metrics"]["stop_rate"] == pytest.approx(stops, rel=1e-10)
    if not has_series_bracket(structure, counts):
        assert +by_component(study, "unavailability") == pytest.approx(blame, rel=1e-9)


@pytest.mark.parametrize("structure", [BRIDGE, PATHS])
def test_a_horizon_follows_from_the_members_at_each_moment(structure):
    counts = dict.fromkeys("abcde", 1)
    model = {"components": dict.fromkeys(counts, markov_unit(100, 25)), "structure": structure} | WEAR

    def down_at(time):
        return unavailability(BRIDGE, counts, dict.fromkeys(counts, 0.2 * -math.expm1(-0.05 * time)))

    row = solve(model, horizon=60)
    assert row["metrics"]["point_availability"] == pytest.approx(1 - down_at(60), rel=1e-9)
    assert row["metrics"]["total_downtime"] == pytest.approx(quad(down_at, 0, 60)[0], rel=1e-7)


@pytest.mark.parametrize("structure", [BRIDGE, PATHS])
@pytest.mark.parametrize("modes", [False, True])
def test_members_that_are_never_repaired_have_the_reliability_of_the_bridge_polynomial(structure, modes):
    part = {"life": weibull(2, 100)}
    if modes:
        part = {"modes": {name: {"life": weibull(2, 100 * math.sqrt(2))} for name in "xy"}}

    def lasts(time):
        p = math.exp(-((time / 100) ** 2))
        return 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5

    row = solve({"components": dict.fromkeys("abcde", part), "structure": structure}, horizon=70)
    assert row["metrics"]["reliability"] == pytest.approx(lasts(70), rel=1e-10)
    assert row["metrics"]["mttf"] == pytest.approx(quad(lasts, 0, 1000)[0], rel=1e-8)


@pytest.mark.parametrize("structure", [BRIDGE, PATHS])
def test_members_that_are_tested_together_are_averaged_together(structure):
    counts = dict.fromkeys("abcde", 1)
    part = unit(exponential(2000), 0, hidden=True, inspection={"every": 500, "schedule": "calendar"})

    def down_at(time):
        return unavailability(BRIDGE, counts, dict.fromkeys(counts, -math.expm1(-time / 2000)))

    row = solve({"components": dict.fromkeys(counts, part), "structure": structure} | WEAR)
    assert row["metrics"]["unavailability"] == pytest.approx(quad(down_at, 0, 500)[0] / 500, rel=1e-8)


def test_a_sweep_of_counts_and_needs_takes_a_diagram_for_each():
    def structure(need):
        return {"parallel": [{"series": ["a", {"parallel": ["s"]}]}, {"parallel": ["s", "b"], "need": need}]}

    units = {"a": markov_unit(90, 10), "b": markov_unit(80, 20, count="$m"), "s": markov_unit(70, 30, count="$n")}
    sweep = {"kind": "sweep", "method": "exact", "vary": {"n": [0, 1, 3], "m": [0, 2], "k": [1, 2]}}
    study = ask({"components": units, "structure": structure("$k")} | WEAR, sweep, {"n": 1, "m": 1, "k": 1})
    for row in study.rows:
        counts = {"a": 1, "b": int(row["parameters"]["m"]), "s": int(row["parameters"]["n"])}
        expected = unavailability(structure(row["parameters"]["k"]), counts, {"a": 0.1, "b": 0.2, "s": 0.3})
        assert row["metrics"]["unavailability"] == pytest.approx(expected, rel=1e-10)


def test_members_that_a_stop_pauses_are_not_taken_as_independent():
    """As a network, a series keeps its U/A = Σ Uᵢ/Aᵢ."""
    chain = {"network": {"in": ["a"], "a": ["b"], "b": ["out"]}}
    row = solve({"components": dict.fromkeys("ab", markov_unit(100, 50)), "structure": chain})
    assert row["metrics"]["availability"] == pytest.approx(0.5, rel=1e-10)


def test_members_that_share_a_crew_each_take_a_share_of_the_downtime():
    model = {"components": dict.fromkeys("abc", markov_unit(100, 50)), "structure": {"parallel": list("abc")}}
    study = ask(model | {"crews": {"fitter": {"serves": ["a", "b"]}}}, {"kind": "evaluate", "method": "exact"})
    third = study.rows[0]["metrics"]["unavailability"] / 3
    assert by_component(study, "unavailability") == pytest.approx(dict.fromkeys("abc", third))


def test_a_network_past_the_limit_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(limits, "NETWORK_STATES", 10)
    structure = grid(3, 5)
    components = dict.fromkeys(sorted(names_in(structure)), unit(weibull(2, 100), 30))
    with pytest.raises(InputError, match="too interwoven"):
        solve({"components": components, "structure": structure} | WEAR)


def test_a_large_network_whose_members_pause_each_other_is_refused_before_its_states_are_listed():
    structure = grid(5, 8)
    components = dict.fromkeys(sorted(names_in(structure)), markov_unit(100, 30))
    with pytest.raises(InputError, match="a large network is exact only"):
        solve({"components": components, "structure": structure})


def lost_by(block, flows, new, amount):
    """A series passes its loss to its least members, and any other block by how far each is below new."""
    members, whole = copies_in(block, flows), flow_of(block, flows)
    weights = [fresh - flow for (_, flow), (_, fresh) in zip(members, copies_in(block, new), strict=True)]
    if "series" in block:
        weights = [float(flow == whole) for _, flow in members]
    found = Counter()
    for (member, _), weight in zip(members, weights, strict=True):
        if weight and isinstance(member, str):
            found[member] += amount * weight / sum(weights)
        elif weight:
            found.update(lost_by(member, flows, new, amount * weight / sum(weights)))
    return found


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.sampled(every=3)
def test_the_output_and_its_blame_are_those_of_a_listing(seed, whole):
    """A cause that as good as never comes ties all the units into one chain."""
    structure, counts = random_case(seed, "abcde")
    sizes = dict(zip(counts, (30, 50, 20, 45, 10), strict=False))
    units = {name: markov_unit(80, 20, count=count, capacity=sizes[name]) for name, count in counts.items()}
    model = {"components": units, "structure": structure} | WEAR
    if whole:
        model["common_causes"] = {"all": {"members": list(counts), "shock": exponential(1e15)}}
    study = ask(model, {"kind": "evaluate", "method": "exact"})
    new = {name: [sizes[name]] * count for name, count in counts.items()}
    lost = Counter()
    for state in states(counts):
        flows = {name: [up * sizes[name] for up in copies] for name, copies in state.items()}
        if lacking := flow_of(structure, new) - flow_of(structure, flows):
            lost.update(lost_by(structure, flows, new, lacking * chance_of(state, dict.fromkeys(counts, 0.2))))
    assert study.rows[0]["metrics"]["shortfall_rate"] == pytest.approx(lost.total(), rel=1e-9)
    if whole or not has_series_bracket(structure, counts):
        assert +by_component(study, "shortfall_rate") == pytest.approx(lost, rel=1e-8)


def test_the_output_over_a_horizon_follows_from_the_members_at_each_moment():
    sizes = dict(zip("abcde", (30, 50, 20, 45, 10), strict=True))
    units = {name: markov_unit(100, 25, capacity=size) for name, size in sizes.items()}
    listed = states(dict.fromkeys(sizes, 1))
    met = [min(flow_of(BRIDGE, {name: [it[name][0] * sizes[name]] for name in sizes}), 60) for it in listed]

    def met_at(time):
        down = dict.fromkeys(sizes, 0.2 * -math.expm1(-0.05 * time))
        return np.dot(met, [chance_of(state, down) for state in listed])

    row = solve({"components": units, "structure": BRIDGE, "demand": 60} | WEAR, horizon=50)
    assert row["metrics"]["mean_production_availability"] == pytest.approx(quad(met_at, 0, 50)[0] / 3000, rel=1e-7)


def test_a_standby_block_that_does_not_switch_back_delivers_the_flow_of_the_member_on_duty():
    """Two like units each have half the duty."""
    units = {"a": markov_unit(100, 20, capacity=100), "b": markov_unit(100, 20, capacity=60)}
    metrics = solve({"components": units, "structure": {"standby": ["a", "b"], "switch_back": False}})["metrics"]
    assert metrics["production_availability"] == pytest.approx(0.8 * metrics["availability"], rel=1e-10)


def test_the_output_of_a_large_network_is_refused_by_name_unless_one_path_meets_the_demand():
    structure = grid(4, 6)
    units = dict.fromkeys(sorted(names_in(structure)), markov_unit(100, 20, capacity=10))
    model = {"components": units, "structure": structure} | WEAR
    metrics = solve(model | {"demand": 10})["metrics"]
    assert metrics["production_availability"] == pytest.approx(metrics["availability"])
    assert "(capacity)" in str(ask(model | {"demand": 30}, {"kind": "evaluate", "method": "exact"}).warnings)
