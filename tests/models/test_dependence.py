"""Imperfect tests, common causes, warm spares, shared loads and networks, against closed forms."""

import math

import numpy as np
import pytest
from plants import ask, assert_near, codes, exponential, markov_unit, solve, unit, weibull
from scipy.integrate import quad

from availopt.studies import InputError, load
from availopt.studies.description.model import Description

BOTH = pytest.mark.parametrize("method", ["exact", "simulate"])


def stationary(rates):
    """Of a chain given as {(from, to): rate}."""
    states = sorted({state for pair in rates for state in pair})
    generator = np.zeros((len(states), len(states)))
    for (source, target), rate in rates.items():
        generator[states.index(source), states.index(target)] += rate
        generator[states.index(source), states.index(source)] -= rate
    equations = np.vstack([generator.T[1:], np.ones(len(states))])
    return dict(zip(states, np.linalg.solve(equations, np.eye(len(states))[-1]), strict=True))


def pair(kind, block=None, **keys):
    return {"components": {"x": markov_unit(100, 20, count=2, **keys)}, "structure": {kind: ["x"]} | (block or {})}


LAMBDA, MU = 1 / 100, 1 / 20


@BOTH
@pytest.mark.parametrize("back", [True, False])
def test_a_warm_spare_that_may_not_start(method, back):
    """The states count the units that are out. With identical units, switching back changes nothing."""
    rates = {(0, 1): LAMBDA * (0.9 + 0.3), (0, 2): LAMBDA * 0.1, (1, 2): LAMBDA, (1, 0): MU, (2, 1): 2 * MU}
    model = pair("standby", {"switch_back": back}, idle_wear=0.3, start_failure=0.1)
    assert_near(solve(model, method, precision=0.01), unavailability=stationary(rates)[2])


@BOTH
def test_the_survivor_of_a_shared_load_fails_sooner(method):
    rates = {(0, 1): 2 * 1.4 * LAMBDA, (1, 2): 3 * LAMBDA, (1, 0): MU, (2, 1): 2 * MU}
    model = pair("parallel", {"load_sharing": {1: 3, 2: 1.4}})
    assert_near(solve(model, method, precision=0.01), unavailability=stationary(rates)[2])


def test_speeds_of_nested_blocks_multiply_and_one_chain_serves_a_sweep():
    inner = {"standby": ["x"]}
    model = {
        "components": {"x": markov_unit(100, 20, count=2, idle_wear="$idle")},
        "structure": {"parallel": [inner], "load_sharing": {1: "$load"}},
    }
    vary = {"idle": [0, 0.25, 1], "load": [0.5, 1, 4]}
    study = ask(model, {"kind": "sweep", "vary": vary, "method": "exact"}, {"idle": 0.5, "load": 2})
    for row in study.rows:
        idle, rate = row["parameters"]["idle"], row["parameters"]["load"] * LAMBDA
        rates = {(0, 1): rate * (1 + idle), (1, 2): rate, (1, 0): MU, (2, 1): 2 * MU}
        assert_near(row, unavailability=stationary(rates)[2])
    assert len(study.rows) == 9


def test_a_shared_load_uses_up_an_ageing_life_faster():
    """The second of two lives, which is X₂, ends at X₁ + (X₂ − X₁) / 3."""
    one = 100 * math.gamma(1.5)
    least = one / math.sqrt(2)
    model = {
        "components": {"x": {"life": weibull(2, 100), "count": 2}},
        "structure": {"parallel": ["x"], "load_sharing": {1: 3}},
    }
    assert_near(solve(model, "auto", horizon=50), mttf=least + (2 * one - 2 * least) / 3)


@BOTH
def test_a_beta_fails_all_that_work_and_leaves_each_rate_as_it_was(method):
    rates = {(0, 1): 2 * 0.8 * LAMBDA, (0, 2): 0.2 * LAMBDA, (1, 2): LAMBDA, (1, 0): MU, (2, 1): 2 * MU}
    model = pair("parallel") | {"common_causes": {"oil": {"members": ["x"], "beta": 0.2}}}
    assert_near(solve(model, method, precision=0.01), unavailability=stationary(rates)[2])


@BOTH
def test_a_common_shock_strikes_an_idle_spare_too(method):
    shock = 1 / 400
    rates = {(0, 1): LAMBDA, (0, 2): shock, (1, 2): LAMBDA + shock, (1, 0): MU, (2, 1): 2 * MU}
    model = pair("standby") | {"common_causes": {"flood": {"members": ["x"], "shock": exponential(400)}}}
    assert_near(solve(model, method, precision=0.01), unavailability=stationary(rates)[2])


@BOTH
@pytest.mark.parametrize("beta", [0, 0.3, 1])
def test_a_beta_changes_nothing_for_one_unit_in_a_series(method, beta):
    """Its common failures pause in a stop, as its own do."""
    model = {
        "components": {"x": markov_unit(100, 20), "y": markov_unit(30, 30)},
        "common_causes": {"oil": {"members": ["x"], "beta": beta}},
    }
    assert_near(solve(model, method, precision=0.01), unavailability=1.2 / 2.2)


@BOTH
def test_diagnostics_and_missed_failures_set_the_time_unseen(method):
    """A cycle is a life, the wait of the 40% that stay hidden for an inspection that sees them, and a repair."""
    inspection = {"every": exponential(30), "finds": 0.75}
    part = markov_unit(100, 20, hidden=True, diagnostic_coverage=0.6, inspection=inspection)
    down = 0.4 * 30 / 0.75 + 20
    assert_near(solve({"components": {"x": part}}, method, precision=0.01), unavailability=down / (100 + down))


@pytest.mark.parametrize("renewal", [{"every": 200}, {"age": 200}])
@pytest.mark.parametrize("as_a_mode", [False, True])
def test_a_renewal_mends_what_no_test_can_reveal(renewal, as_a_mode):
    hidden = {"life": exponential(300), "hidden": True, "inspection": {"every": 7, "coverage": 0}}
    part = {"modes": {"stuck": hidden}} if as_a_mode else hidden
    part |= {"preventive": renewal | {"do": "swap"}, "repairs": {"swap": {"cost": 10}}}
    study = ask({"components": {"x": part}}, {"kind": "evaluate", "method": "simulate", "precision": 0.01})
    unseen = quad(lambda t: -math.expm1(-t / 300), 0, 200)[0] / 200
    assert study.rows[0]["metrics"]["unavailability"] == pytest.approx(unseen, rel=0.04)
    assert study.rows[0]["metrics"]["cost_rate"] == pytest.approx(10 / 200, rel=0.02)


def test_a_full_test_takes_the_place_of_an_ordinary_one_and_servicing_leaves_the_failure():
    """It fails at 5, and is down until the full test at 30. Each of the tests at 10 and 20 orders a service."""
    inspection = {"every": 10, "schedule": "calendar", "coverage": 0, "full_every": 30, "cost": 1, "then": "service"}
    part = unit(5, 0, 100, hidden=True, inspection=inspection)
    part["repairs"]["service"] = {"to": "same", "cost": 10}
    row = solve({"components": {"x": part}}, "simulate", horizon=34)
    assert_near(row, total_downtime=25, total_cost=3 + 20 + 100)


@BOTH
def test_a_network_delivers_its_greatest_flow_and_a_shared_unit_fails_both_trains(method):
    """The supply of 5 feeds two pumps of 3 and 4."""
    parts = {name: markov_unit(100, 25, capacity=flow) for name, flow in (("supply", 5), ("a", 3), ("b", 4))}
    links = {"in": ["supply"], "supply": ["a", "b"], "a": ["out"], "b": ["out"]}
    model = {"components": parts, "while_down": {"wear": True}}
    down = 1 - 0.8 * (1 - 0.2**2)
    flow = 0.8 * (0.64 * 5 + 0.16 * 3 + 0.16 * 4)
    row = solve(model | {"structure": {"network": links}}, method, precision=0.01)
    assert_near(row, unavailability=down, production_availability=flow / 5)
    trains = {"parallel": [{"series": ["supply", "a"]}, {"series": ["supply", "b"]}]}
    study = ask(model | {"structure": trains}, {"kind": "evaluate", "method": method, "precision": 0.01})
    assert_near(study.rows[0], unavailability=down)
    assert "capacity_counted_twice" in codes(study)


PLANT = """\
model:
  components:
    a: {life: {exponential: {mean: 900}}, corrective: r, repairs: {r: {takes: 5}}}
    b: {life: {exponential: {mean: 900.0}}, corrective: r, repairs: {r: {takes: 5}}}
  structure:
    network:
      in: [a]
      a: [b]
      b: [out]
  common_causes:
    oil:
      members:
        - a
        - b
      beta: 0.1
"""
NETWORK = "network:\n      in: [a]\n      a: [b]\n      b: [out]"


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("900.0", "800", 14, '"b" and "a" differ in their failure rate'),
        ("{exponential: {mean: 900.0}}", "{weibull: {shape: 2, scale: 9}}", 14, 'give "shock" in place of "beta"'),
        ("b: {life", "b: {hidden: true, diagnostic_coverage: 0.5, life", 14, "differ in their diagnostic_coverage"),
        ("beta: 0.1", "beta: 10", 15, "must be from 0 to 1"),
        ("beta: 0.1", "beta: 0.1\n      shock: 5", 11, "Not both"),
        ("beta: 0.1", "beta: 0.1\n    air: {members: a, beta: 0.2}", 16, 'already has the beta of "oil"'),
        ("- b", "- c", 14, 'no component named "c"'),
        ("a: [b]", "a: [bb]", 8, 'no component named "bb"'),
        ("b: [out]", "b: [a]", 6, 'no path leads from "in" to "out"'),
        ("in: [a]", "in: [a, out]", 6, "could never be down"),
        ("b: [out]", "b: [out, in]", 9, 'no link leads to "in"'),
        (NETWORK, "parallel: [a, b, a]", 6, "twice in one block"),
        (NETWORK, "{parallel: [a, b], switch_back: false}", 6, "only a standby block"),
        (NETWORK, "{parallel: [a, b], load_sharing: {3: 2}}", 6, "Give one from 1 to 2"),
        (NETWORK, "{standby: [a, b], load_sharing: {1: 2}}", 6, "only a parallel block"),
        ("a: {life", "a: {diagnostic_coverage: 0.5, life", 3, 'only with "hidden: true"'),
    ],
)
def test_a_slip_is_told_once_with_its_line(tmp_path, old, new, line, words):
    assert old in PLANT
    (tmp_path / "plant.yaml").write_text(PLANT.replace(old, new, 1))
    with pytest.raises(InputError) as caught:
        load(tmp_path / "plant.yaml")
    (mistake,) = caught.value.mistakes
    assert (mistake.line, words in mistake.message) == (line, True), mistake.message


def test_a_choice_of_readings_belongs_on_a_stage():
    stages = {"good": {"wear": 9}, "poor": {"wear": 9}}
    with pytest.raises(InputError, match="here it is a chance") as caught:
        load({"model": {"components": {"a": {"inspection": {"every": 5, "finds": {"good": 1}}, "stages": stages}}}})
    assert len(caught.value.mistakes) == 1


def test_a_sweep_may_not_part_the_rates_of_a_common_cause():
    model = {
        "components": {"a": markov_unit(100, 20), "b": markov_unit("$life", 20)},
        "structure": {"parallel": ["a", "b"]},
        "common_causes": {"oil": {"members": ["a", "b"], "beta": 0.2}},
    }
    study = ask(model, {"kind": "sweep", "vary": {"life": [100, 200]}}, {"life": 100})
    assert [row["metrics"].get("unavailability") is None for row in study.rows] == [False, True]


def described(model):
    description = Description(load({"model": model}).source)
    return "\n".join(description.lines()), " ".join(description.cautions())


def test_check_tells_every_key():
    inspection = {"every": 50, "finds": 0.9, "coverage": 0.995, "full_every": 500}
    model = pair("standby", {"switch_back": False}, idle_wear=0.2, start_failure=0.03)
    model["components"]["x"] |= {"hidden": True, "diagnostic_coverage": 0.6, "inspection": inspection}
    model["common_causes"] = {"oil": {"members": "x", "beta": 0.1, "beta_detected": 0.05}}
    text, cautions = described(model)
    for words in ("warm standby, with no switching back", "20% of its running speed", "3% of calls", "tested in full"):
        assert words in text
    for words in (
        "show 60%",
        "10% of inspections miss",
        "0.5% of its hidden",
        "10% of each one's hidden",
        "5% of those",
    ):
        assert words in text
    assert cautions == ""


def test_check_warns_of_failures_that_build_up_and_of_members_off_every_path():
    untested = markov_unit(100, 20, hidden=True, inspection={"every": 50, "coverage": 0.9})
    links = {"in": ["a", "b"], "a": ["out"]}
    _, cautions = described({"components": {"a": untested, "b": markov_unit(9, 1)}, "structure": {"network": links}})
    assert "The failures of a that its tests cannot reveal are never mended" in cautions
    assert 'No path from "in" to "out" passes b' in cautions
