"""Importance measures and cut sets, against closed forms and against listing every state."""

import csv
import json
import math
from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from plants import CONFIGS, ask, codes, exponential, markov_unit, solve, unit, weibull
from structures import flow_of, grid, names_in, random_case

from availopt.models.simulation.logged_outages import logged_outages
from availopt.models.solvers.chains.joint_outages import JointOutages
from availopt.studies import InputError, RunError, limits, load, resume, run
from availopt.studies.evaluation import engines
from availopt.studies.sensitivity import importance_told

MEASURES = ("birnbaum", "fussell_vesely", "raw", "rrw")
ALL_WEAR = {"while_down": {"wear": True}}


def importance(model, **keys):
    return ask(model, {"kind": "sensitivity", "analysis": "importance"} | keys).details


def measures(usual, worst, best):
    return [
        float(worst - best),
        float(1 - best / usual),
        float(worst / usual),
        float(usual / best) if best else math.inf,
    ]


def found_in(index):
    return [math.inf if index[key] is None else index[key] for key in MEASURES]


def assert_measures(index, usual, worst, best, rel=1e-9):
    assert found_in(index) == pytest.approx(measures(usual, worst, best), rel=rel, abs=0)


def down(model):
    return solve(model)["metrics"]["unavailability"]


def by_members(details):
    return {tuple(sorted(line["members"])): line for line in details["cut_sets"]}


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.sampled(every=3)
def test_independent_units_match_the_list_of_all_states(seed):
    structure, counts = random_case(seed)
    lives = dict(zip(counts, (10 ** np.random.default_rng(seed).integers(1, 9, len(counts))).tolist(), strict=True))
    components = {name: markov_unit(lives[name], 3, count=count) for name, count in counts.items()}
    details = importance({"components": components, "structure": structure} | ALL_WEAR)

    units = [name for name, count in counts.items() for _ in range(count)]
    chances = [Fraction(3, 3 + lives[name]) for name in units]
    stopped = {
        state
        for state in product((0, 1), repeat=len(units))
        if not flow_of(
            structure, {name: [up for it, up in zip(units, state, strict=True) if it == name] for name in counts}
        )
    }

    def unavailability(place=0, chance=chances[0]):
        own = [*chances[:place], chance, *chances[place + 1 :]]
        return sum(math.prod(1 - q if up else q for q, up in zip(own, state, strict=True)) for state in stopped)

    for name in counts:
        first = units.index(name)
        expected = measures(unavailability(), unavailability(first, 1), unavailability(first, 0))
        assert found_in(details["indices"][name]) == pytest.approx(expected, rel=1e-9, abs=1e-80)

    minimal = Counter(
        tuple(sorted(name for name, up in zip(units, state, strict=True) if not up))
        for state in stopped
        if all(up or (*state[:place], 1, *state[place + 1 :]) not in stopped for place, up in enumerate(state))
    )
    each = {members: math.prod(3 / (3 + lives[name]) for name in members) for members in minimal}
    totals = sorted((each[members] * count for members, count in minimal.items()), reverse=True)
    for line, total in zip(details["cut_sets"], totals[: limits.CUT_SETS], strict=True):
        members = tuple(sorted(line["members"]))
        assert (line["count"], line["basis"]) == (minimal[members], "exact")
        assert (line["unavailability"], total) == pytest.approx((each[members], each[members] * line["count"]), 1e-9, 0)


def test_a_series_that_halts_keeps_the_digits_of_a_part_that_hardly_matters():
    components = {"big": unit(weibull(1, 100), 10), "tiny": markov_unit(1e15, 1), "twin": markov_unit(50, 1, count=2)}
    details = importance({"components": components})
    ratios = {"big": Fraction(1, 10), "tiny": Fraction(1, 10**15), "twin": Fraction(1, 50)}
    total = sum(ratios.values()) + ratios["twin"]
    for name, ratio in ratios.items():
        assert_measures(details["indices"][name], total / (1 + total), 1, (total - ratio) / (1 + total - ratio), 1e-7)
        assert by_members(details)[name,]["unavailability"] == pytest.approx(float(ratio / (1 + total)), 1e-7, 0)
    assert list(details["indices"]) == ["big", "twin", "tiny"]


def queue_down(working, needed, life=100, repair=10, running=None):
    """Units that share one crew, and stop when the plant does: a birth and death process."""
    weights = [1.0]
    for failed in range(working - needed + 1):
        weights.append(weights[-1] * (running or working - failed) * repair / life)
    return weights[-1] / sum(weights)


@pytest.mark.parametrize("kind", ["parallel", "standby"])
def test_copies_that_share_a_crew_are_solved_again_with_one_held(kind):
    model = {"components": {"x": markov_unit(100, 10, count=4, capacity=50)}, "structure": {kind: ["x"], "need": 2}}
    details = importance(model | {"crews": {"fitter": {"size": 1}}})
    two, one = (2, 1) if kind == "standby" else (None, None)
    usual = queue_down(4, 2, running=two)
    assert_measures(details["indices"]["x"], usual, queue_down(3, 2, running=two), queue_down(3, 1, running=one))
    (line,) = details["cut_sets"]
    assert (line["members"], line["count"], line["basis"]) == (["x"] * 3, 4, "exact")
    assert line["unavailability"] == pytest.approx(usual / 4)


def test_a_copy_that_is_held_still_counts_for_the_load():
    structure = {"parallel": ["x"], "need": 2, "load_sharing": {"2": 3}}
    details = importance({"components": {"x": markov_unit(100, 10, count=3)}, "structure": structure})
    assert_measures(details["indices"]["x"], 0.09 / 1.39, 0.6 / 1.6, 0.03 / 1.23)


def test_a_spare_is_not_called_when_the_duty_unit_is_always_out():
    components = {"duty": markov_unit(100, 10), "spare": markov_unit(400, 10, start_failure=0.5, idle_wear=0.5)}
    details = importance({"components": components, "structure": {"standby": ["duty", "spare"]}})
    assert [details["indices"][name]["always_out"] for name in components] == pytest.approx([1 / 41, 1 / 11])


def test_a_dependent_group_is_solved_by_itself_within_a_series_that_halts():
    components = {"duty": markov_unit(100, 10), "spare": markov_unit(100, 10), "valve": unit(weibull(1, 500), 5)}
    model = {"components": components, "structure": {"series": [{"standby": ["duty", "spare"]}, "valve"]}}
    details = importance(model | {"while_down": {"repairs": "cause"}}, method="exact")
    pair = 0.005 / 1.1  # down for each unit of time up
    usual = (pair + 0.01) / (1.01 + pair)
    assert_measures(details["indices"]["spare"], usual, 0.11 / 1.11, 0.01 / 1.01, 1e-7)
    assert by_members(details)["duty", "spare"]["unavailability"] == pytest.approx(pair / (1.01 + pair))


def struck(count, beta=0.2, need=1, life=100):
    model = {"components": {"x": markov_unit(life, 10, count=count)}, "structure": {"parallel": ["x"], "need": need}}
    return model | ALL_WEAR | {"common_causes": {"flood": {"members": ["x"], "beta": beta}}}


def test_a_common_cause_spares_only_the_copy_that_is_held():
    details = importance(struck(3, need=2))
    usual, pair = down(struck(3, need=2)), down(struck(2))
    assert_measures(details["indices"]["x"], usual, down(struck(2, need=2)), pair)
    alone = 0.08 / 1.08
    left = 3 * alone**2 - 2 * alone**3
    assert details["common_causes"]["flood"]["rrw"] == pytest.approx(usual / left)
    cause, units = by_members(details)["flood",], by_members(details)["x", "x"]
    assert cause["common_cause"] and cause["unavailability"] == pytest.approx(usual - left)
    assert units["unavailability"] == pytest.approx(pair)
    assert units["without_common_causes"]["unavailability"] == pytest.approx(alone**2)


def test_a_cut_set_that_only_a_common_cause_makes_likely_is_found():
    pairs = {f"{side}{i}": markov_unit(1000, 1) for i in range(70) for side in "ab"}
    blocks = [{"parallel": [f"a{i}", f"b{i}"]} for i in range(70)]
    model = struck(3, beta=0.5, life=10_000)
    model["components"] |= pairs | {"y": markov_unit(10, 1)}
    first = importance(model | {"structure": {"series": [*blocks, {"parallel": ["x", "y"]}]}})["cut_sets"][0]
    assert first["members"] == ["x", "x", "x", "y"]
    assert first["unavailability"] == pytest.approx(down(struck(3, beta=0.5, life=10_000)) / 11)


def test_units_that_are_tested_together_are_not_independent():
    tested = unit(exponential(1e7), 0, hidden=True, inspection={"every": 100, "schedule": "calendar"}, count=3)
    details = importance({"components": {"x": tested}, "structure": {"parallel": ["x"], "need": 2}} | ALL_WEAR)
    assert_measures(details["indices"]["x"], 1e-10, 1e-5, 1e-10 / 3, 1e-4)
    assert details["cut_sets"][0]["unavailability"] == pytest.approx(1e-10 / 3, rel=1e-4, abs=0)


def test_shutdowns_are_left_when_a_component_is_never_out():
    shutdown = {"every": 1000, "takes": 10, "work": {"x": "fix"}}
    model = {"components": {"x": markov_unit(100, 5)}, "shutdowns": {"turnaround": shutdown}}
    details = importance(model, method="exact")
    assert details["indices"]["x"]["never_out"] == pytest.approx(0.01)
    assert details["cut_sets"][0]["basis"] == "estimate" and "(an estimate)" in " ".join(details["summary"])
    (line,) = importance(model)["cut_sets"]
    assert abs(line["unavailability"] - (down(model) - 0.01)) < 4 * line["error"]


def test_a_component_with_modes_is_held_whole():
    modes = {name: {"life": exponential(life), "corrective": "fix"} for name, life in (("seal", 100), ("shaft", 400))}
    pump = {"modes": modes, "repairs": {"fix": {"takes": exponential(10)}}, "count": 3}
    model = {"components": {"x": pump}, "structure": {"parallel": ["x"], "need": 2}, "crews": {"fitter": {"size": 1}}}
    details = importance(model)
    assert_measures(details["indices"]["x"], queue_down(3, 2, 80), queue_down(2, 2, 80), queue_down(2, 1, 80))
    assert details["cut_sets"][0]["unavailability"] == pytest.approx(queue_down(3, 2, 80) / 3)


def test_simulated_measures_lie_within_their_errors_of_the_exact_ones():
    model = struck(3, need=2) | {"crews": {"fitter": {"size": 1}}}
    exact, simulated = importance(model), importance(model, method="simulate", precision=0.01)
    for table, name, keys in (("indices", "x", MEASURES), ("common_causes", "flood", MEASURES[1::2])):
        for key in keys:
            found, value = simulated[table][name], exact[table][name][key]
            assert abs(found[key] - value) < 4 * found[f"{key}_error"] < 0.2 * value


def test_cut_sets_of_a_simulated_plant_are_simulated_too():
    def model(life):
        components = {"x": unit(life, exponential(10), count=3)}
        return {"components": components, "structure": {"parallel": ["x"], "need": 2}, "crews": {"fitter": {"size": 1}}}

    nearly_markov = model(weibull(1.0001, 100))
    (line,) = importance(nearly_markov | ALL_WEAR, precision=0.02)["cut_sets"]
    weights = [1, 0.3, 0.06, 0.006]
    assert line["basis"] == "simulation"
    assert abs(line["unavailability"] - (weights[2] / 3 + weights[3]) / sum(weights)) < 4 * line["error"]
    (line,) = importance(nearly_markov, precision=0.02)["cut_sets"]
    assert line["basis"] == "simulation"
    assert abs(line["unavailability"] - queue_down(3, 2) / 3) < 4 * line["error"] < 0.05 * line["unavailability"]


def test_diaries_give_the_joint_outages_of_a_chain():
    modes = {name: {"life": exponential(life), "corrective": "fix"} for name, life in (("seal", 90), ("shaft", 200))}
    pump = {"modes": modes, "repairs": {"fix": {"takes": exponential(20)}}, "count": 3, "start_failure": 0.1}
    model = {
        "components": {"pump": pump, "valve": markov_unit(150, 9)},
        "structure": {"series": [{"standby": ["pump"], "need": 2}, "valve"]},
        "crews": {"fitter": {"size": 1}},
        "common_causes": {"flood": {"members": ["pump", "valve"], "shock": exponential(700)}},
    }
    binding = load({"model": model}).source.bind({}, None)
    plant, numbers = binding.model.form, binding.numbers({}, 1)[0]
    sets = [{"pump": 2}, {"valve": 1}, {"pump": 3, "valve": 1}]
    chain = JointOutages(plant, numbers)
    for out, logged in zip(sets, logged_outages(plant, numbers, sets, 0, 1e6), strict=True):
        assert abs(logged.share - chain.all_out(out)) < 4 * logged.error < 0.1 * logged.share


def test_large_structures_are_not_listed():
    mesh = grid(4, 15)
    components = {name: markov_unit(1000, 50) for name in names_in(mesh)}
    lines = importance({"components": components, "structure": mesh} | ALL_WEAR)["cut_sets"]
    assert [line["unavailability"] for line in lines] == pytest.approx([21.0**-4] * limits.CUT_SETS)
    assert len({frozenset(line["members"]) for line in lines}) == limits.CUT_SETS

    model = {"components": {"x": markov_unit(1000, 1, count=1000)}, "structure": {"parallel": ["x"], "need": 990}}
    details = importance(model | ALL_WEAR)
    assert details["indices"]["x"]["birnbaum"] == pytest.approx(math.comb(999, 10) / 1001**10 * (1000 / 1001) ** 989)
    assert details["cut_sets"][0]["count"] == pytest.approx(math.comb(1000, 11))


def test_only_the_most_blamed_are_solved_again_past_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "SOLVED_AGAIN", 2)
    components = {name: markov_unit(life, 1) for name, life in (("a", 900), ("b", 100), ("c", 200))}
    model = {"components": components, "crews": {"fitter": {"size": 1}}} | ALL_WEAR
    study = ask(model, {"kind": "sensitivity", "analysis": "importance"})
    assert list(study.indices.index) == ["b", "c"] and codes(study) == {"left_out"}


STATES = {
    "states": {"run": {"up": True}, "fix": {"up": False}},
    "transitions": [{"from": "run", "to": "fix", "after": 9}, {"from": "fix", "to": "run", "after": 1}],
}


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        (STATES, {}, "importance ranks components"),
        (struck(2), {"of": "cost_rate"}, "always of the long-run unavailability"),
        (struck(2), {"budget": 100}, "at no parameter"),
        (struck(2), {"analysis": "local"}, 'the key "of" is missing'),
    ],
)
def test_mistakes(model, keys, message):
    with pytest.raises(InputError, match=message):
        importance(model, **keys)


def test_a_plant_that_never_stops_has_nothing_to_rank():
    with pytest.raises(RunError, match="no downtime to explain"):
        importance({"components": {"x": markov_unit(100, 1) | {"life": "never"}}})


def test_an_infinite_worth_and_a_name_like_a_formula_reach_every_output(tmp_path):
    model = {"components": {"=<b>": markov_unit(100, 1, count=2)}, "structure": {"parallel": ["=<b>"]}}
    studies = {"it": {"kind": "sensitivity", "analysis": "importance"}}
    result = run({"model": model, "studies": studies}, out=tmp_path / "out")
    index = json.loads(json.dumps(result.to_json(), allow_nan=False))["studies"]["it"]["indices"]["=<b>"]
    assert (index["rrw"], index["fussell_vesely"]) == (None, 1)
    page = (result.folder / "report.html").read_text(encoding="utf-8")
    assert "<td>infinite</td>" in page and "=<b>" not in page
    with (result.folder / "01-it" / "cut_sets.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["members"] == "'=<b> + =<b>"


def test_the_third_pump_pays_only_if_the_pumps_are_independent():
    result = run(CONFIGS / "third-pump.yaml")
    assert list(result["if_independent"].table.sort_values("rank")["name"]) == ["three_pumps", "two_pumps"]
    ranked = list(result["with_common_cause"].table.sort_values("rank")["name"])
    assert ranked == ["finer_screens", "two_pumps", "three_pumps"]
    assert result["weak_spots"].details["cut_sets"][0]["members"] == ["debris"]


def test_a_study_that_was_cut_short_resumes_without_solving_again(tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    model = struck(3, need=2) | {"crews": {"fitter": {"size": 1}}}
    document = {"model": model, "studies": {"it": {"kind": "sensitivity", "analysis": "importance"}}}
    with monkeypatch.context() as patch:
        patch.setattr(importance_told, "sentences", interrupt)
        with pytest.raises(KeyboardInterrupt):
            run(document, out=tmp_path / "out")
    expected = importance(model)
    monkeypatch.delattr(engines, "solve")
    (journal,) = tmp_path.rglob("journal.bin")
    assert resume(journal.parent.parent)["it"].details == expected
