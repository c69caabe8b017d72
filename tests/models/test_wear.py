"""Measured wear: the paths of a gamma process, the exact long run, the remaining life, and what is refused."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import alone, ask, codes, exponential, solve, unit
from scipy import integrate, special, stats

from availopt.models.distributions import FAMILIES, scalar
from availopt.models.simulation import levels, workspace
from availopt.models.simulation.draws import scramble
from availopt.models.simulation.gamma_paths import follow
from availopt.studies import InputError, load
from availopt.studies.analysis.findings import Findings
from availopt.studies.evaluation.engines import Engine
from availopt.studies.evaluation.evaluator import Evaluator
from availopt.studies.evaluation.points import Points
from availopt.studies.search.scoring import Scorer

METRICS = ("cost_rate", "unavailability", "stop_rate")
REPAIRS = {"planned": {"cost": 50}, "breakdown": {"cost": 100}}


def process(shape_rate=1 / 3, scale=3, fails_at=15, **keys):
    return {"gamma_process": {"shape_rate": shape_rate, "scale": scale}, "fails_at": fails_at} | keys


def liner(alarm=9, every=4.6, **keys):
    stages = {"good": {"until": alarm}, "worn": {"inspection": {"then": "planned"}}}
    inspection = {"every": every, "cost": 5}
    usual = {"degradation": process(), "stages": stages, "inspection": inspection, "hidden": True}
    return usual | {"corrective": "breakdown", "repairs": REPAIRS} | keys


def mean_passage(way):
    return integrate.quad(special.gammainc, 0, way + 20 * way**0.5 + 40, (way,), epsabs=0, epsrel=1e-11)[0]


def assert_alike(exact, simulated, names=METRICS):
    for name in names:
        assert simulated["metrics"][name] == pytest.approx(
            exact["metrics"][name], abs=4.5 * simulated["errors"][name] + 1e-12
        ), name


@pytest.mark.parametrize("way", [1e-4, 0.7, 5.0, 3000.0])
def test_both_forms_of_the_passage_time_match_its_definition(way):
    family, law, values = FAMILIES["passage"], (scalar.CODES.index("passage"), 2.0, way, 0.0), np.array([[2.0], [way]])
    hazards = np.array([1e-3, 0.5, 3, 40])
    times = family.time_at(hazards, *values)
    assert -np.log(special.gammainc(2 * times, way)) == pytest.approx(hazards, rel=1e-9)
    assert [scalar.time_at(law, hazard) for hazard in hazards] == pytest.approx(times, rel=1e-8)
    rates = np.log(special.gammainc(2 * times * (1 - 1e-6), way) / special.gammainc(2 * times * (1 + 1e-6), way)) / 2e-6
    assert family.hazards(times, *values)[1] == pytest.approx(rates, rel=1e-5)
    assert [scalar.hazards(law, time)[1] * time for time in times] == pytest.approx(rates, rel=1e-5)
    assert family.mean(*values) == pytest.approx(mean_passage(way) / 2, rel=1e-9)


@pytest.fixture
def keys():
    with np.errstate(over="ignore"):
        yield [scramble(np.uint64(key)) for key in range(1, 801)]


@pytest.mark.parametrize(("way", "span"), [(0.3, 2.0), (6.0, 2.0), (200.0, 256.0)])
def test_a_path_has_the_passages_the_overshoots_and_the_levels_of_a_gamma_process(keys, way, span):
    times, lands = np.array([follow(key, span, np.inf, way) for key in keys]).T
    assert stats.kstest(special.gammaincc(times, way), "uniform").pvalue > 0.001
    overshoot = mean_passage(way) - way  # by Wald's identity
    assert (lands - way).mean() == pytest.approx(overshoot, abs=4 * lands.std() / len(keys) ** 0.5)
    seen = np.array([follow(key, span, way, np.inf)[1] for key in keys])
    assert stats.kstest(seen, "gamma", (way,)).pvalue > 0.001
    assert ((seen >= way) == (times <= way)).all()


def test_a_measured_level_is_the_reading_and_a_gamma_amount(keys):
    part = liner(degradation=process(2, 0.5, 10, new=90), stages={"only": {}}, start={"level": 70})
    binding = load({"model": {"components": {"x": part}}}).source.bind({})
    arrays = workspace.prototype(binding.model.form, binding.numbers({}, 1)[0]).instance()
    m, w = (it._make(np.rec.array(a) if a.dtype.names and len(a) else a for a in it) for it in arrays)
    found = []
    for key in keys[:200]:
        w.streams[:], w.timers["turns"], m.units["life_age"] = key, 0, 0.0
        assert levels.measure(m, w, 0) == pytest.approx(20)
        m.units["life_age"] = 3.0
        found.append(levels.measure(m, w, 0))
    assert stats.kstest(found, "gamma", (6, 20, 0.5)).pvalue > 0.001


def periodic_policy(step, alarm, way):
    """In shapes and scales: a cycle's inspections, its chance of failure and its time failed, by sums over them."""
    before = step * np.arange(1, int((alarm + 10 * alarm**0.5 + 30) / step))

    def failed_by(time):
        def density(share):  # in the fourth root of the level, where the densities are finite
            level = alarm * share**4
            return 4 * alarm * share**3 * stats.gamma.pdf(level, before).sum() * special.gammaincc(time, way - level)

        return special.gammaincc(time, way) + integrate.fixed_quad(np.vectorize(density), 0, 1, n=60)[0]

    time_failed = integrate.fixed_quad(np.vectorize(failed_by), 0, step, n=10)[0]
    return 1 + special.gammainc(before, alarm).sum(), failed_by(step), time_failed


@pytest.mark.parametrize(("every", "alarm", "fails_at"), [(4.5, 9, 15), (1.5, 2, 3), (21, 150, 200)])
def test_a_periodic_policy_equals_its_sums(every, alarm, fails_at):
    inspections, fails, time_failed = periodic_policy(every / 3, alarm / 3, fails_at / 3)
    found = alone(liner(alarm, every, degradation=process(fails_at=fails_at)))["metrics"]
    length = every * inspections
    assert found["cost_rate"] == pytest.approx((5 * inspections + 50 + 50 * fails) / length, rel=1e-6)
    assert found["unavailability"] == pytest.approx(3 * time_failed / length, rel=1e-6)


def test_a_falling_level_is_a_rising_one_turned_over():
    falling = liner(31, degradation=process(new=40, fails_at=25))
    assert alone(falling)["metrics"] == pytest.approx(alone(liner())["metrics"], rel=1e-12)


def test_stages_that_change_nothing_leave_age_replacement():
    keys = {"preventive": {"age": 11, "do": "planned"}, "hidden": False, "inspection": "none"}
    staged = liner(stages={"good": {"until": 4}, "worn": {}}, **keys)
    length = integrate.quad(lambda t: special.gammainc(t / 3, 5), 0, 11)[0]
    expected = (50 + 50 * special.gammaincc(11 / 3, 5)) / length
    assert alone(staged)["metrics"]["cost_rate"] == pytest.approx(expected, rel=1e-8)
    assert alone(staged | {"stages": {"only": {}}})["metrics"]["cost_rate"] == pytest.approx(expected, rel=1e-6)


def test_one_stage_is_a_life_that_any_method_takes():
    worn = unit(None, 2, count=2, degradation=process())
    del worn["life"]
    model = {"components": {"x": worn}, "structure": {"parallel": ["x"]}}
    assert solve(model)["metrics"]["unavailability"] == pytest.approx((2 / (2 + 3 * mean_passage(5))) ** 2, rel=1e-7)
    row = solve({"components": {"x": {"degradation": process()}}}, horizon=12)
    assert row["metrics"]["reliability"] == pytest.approx(special.gammainc(4, 5), rel=1e-9)


@st.composite
def components(draw):
    def one(*options):
        return draw(st.sampled_from(options))

    way, hidden, shock = one(0.4, 5, 60), one(True, False), one("never", exponential(150))
    ends = sorted(draw(st.lists(st.sampled_from([0, 0.3, 0.35, 0.7, 1]), max_size=3)))
    stages = {f"s{place}": {"until": end * way} for place, end in enumerate(ends)} | {"last": {}}
    for name, stage in stages.items():
        then = one("service", "ease") if name == "last" else one("none", "grease", {"none": 0.6, "service": 0.4})
        stage |= {"shock": shock, "inspection": {"every": one(20, 10, 7), "then": then}}
    return {
        "degradation": process((way + 0.5) / 100, 1, way),
        "stages": stages,
        "hidden": hidden,
        "inspection": {"takes": one(0, 0.5), "cost": 2},
        "preventive": {"age": one("never", 60, 95), "do": "service"},
        "corrective": one("fix", {"fix": 0.5, "ease": 0.5}),
        "repairs": {
            "fix": {"takes": exponential(8), "cost": 100, "delay": one(0, 2)},
            "service": {"takes": 2, "cost": 20},
            "ease": {"to": list(stages)[len(ends) // 2], "takes": 1, "cost": 9},
            "grease": {"to": "same", "takes": 0.3, "cost": 1},
        },
    }


@settings(max_examples=8, deadline=None, derandomize=True, database=None)
@given(components())
def test_the_exact_long_run_agrees_with_the_simulator(part):
    assert_alike(alone(part), alone(part, method="simulate", precision=0.01, max_events=100_000))


def test_a_plant_that_divides_stays_exact():
    slow = liner(hidden=False, repairs={"planned": {"takes": 1, "cost": 5}, "breakdown": {"takes": 4, "cost": 9}})
    model = {"components": {"x": slow, "y": unit(exponential(9), 3)}, "structure": {"parallel": ["x", "y"]}}
    assert_alike(solve(model), solve(model, "simulate", precision=0.01))


def test_rare_stops_are_sampled_beside_wear_that_is_not_forced():
    worn = liner(hidden=False, repairs={"planned": {"takes": 0.1}, "breakdown": {"takes": 0.2}})
    model = {"components": {"x": worn, "y": unit(exponential(3e6), 1)}, "structure": {"parallel": ["x", "y"]}}
    simulated = solve(model, "simulate", precision=0.05, max_events=4_000_000)
    assert simulated["sampling"] == "rare_events"
    assert_alike(solve(model), simulated)


def test_the_luck_of_a_level_averages_out():
    part = liner("$alarm", stages={"good": {"until": "$alarm"}, "worn": {}}, hidden=False)
    search = {
        "kind": "optimize",
        "minimize": "cost_rate",
        "vary": {"alarm": {"min": 1, "max": 14}},
        "method": "simulate",
    }
    file = load({"parameters": {"alarm": 9}, "model": {"components": {"x": part}}, "studies": {"it": search}})
    study, count = file.studies["it"], 200
    scorer = Scorer(Findings(Evaluator(file.source, study, Engine(1))), study.goal, Points())
    controls = scorer.replicate({"alarm": np.full(count, 9.0)}, 0, 1 + np.arange(count)).controls
    luck = np.column_stack([column for column in controls.values() if column.std() > 0])
    assert luck.shape[1] == 2 and np.abs(luck.mean(axis=0) / luck.std(axis=0)).max() < 4 / count**0.5


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"inspection": {"every": 4, "schedule": "calendar"}}, r"\(inspection.schedule\)"),
        ({"inspection": {"every": 4, "takes": 1, "online": True}}, "goes on wearing while it is inspected"),
        ({"stages": {"good": {"until": 9}, "worn": {"shock": exponential(9)}}}, "shocks that depend on its stage"),
        ({"preventive": {"age": 9, "do": {"none": 0.5, "planned": 0.5}}}, "not renewed by every"),
    ],
)
def test_what_the_exact_method_lacks_is_named(keys, reason):
    with pytest.raises(InputError, match=reason):
        alone(liner(**keys))


def test_an_alarm_beyond_failure_is_an_invalid_candidate():
    sweep = {"kind": "sweep", "vary": {"alarm": [0, 9, 15, 16]}}
    study = ask({"components": {"x": liner("$alarm")}}, sweep, {"alarm": 9})
    assert [row["method"] for row in study.rows] == ["markov_renewal"] * 3 + ["failed"]
    assert "failed_candidates" in codes(study)
    assert study.rows[0]["metrics"]["stop_rate"] == pytest.approx(1 / 4.6)


def test_the_remaining_life_follows_from_the_reading_and_the_doubt():
    model = {"components": {"x": liner(degradation=process(shape_rate="$pace"), start={"level": 6})}}
    study = ask(model, {"kind": "evaluate", "draws": 32}, {"pace": 0.5}, uncertain={"pace": [0.25, 1]})
    life = study.rows[0]["remaining_life"]["x"]
    assert life["mean"] == pytest.approx(2 * mean_passage(3))
    assert special.gammaincc(0.5 * life["q10"], 3) == pytest.approx(0.1)
    assert life["uncertain"]["mean"] == pytest.approx(2.5 * mean_passage(3))
    assert special.gammaincc(np.array([0.25, 1]) * life["uncertain"]["q90"], 3).mean() == pytest.approx(0.9)
    assert any("From today's reading of 6, x runs for 7 h on average" in line for line in study.summary)


def test_the_simulated_first_failure_is_the_remaining_life():
    row = alone(liner(start={"level": 11}, inspection="none", hidden=False), method="auto", horizon=5, precision=0.01)
    assert row["metrics"]["mttf"] == pytest.approx(row["remaining_life"]["x"]["mean"], abs=4 * row["errors"]["mttf"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"stages": {"good": {"until": 16}, "worn": {}}}, "until: this level must lie between"),
        ({"stages": {"a": {"until": 9}, "b": {"until": 8}, "c": {}}}, "b.until: this level must lie between"),
        ({"stages": {"good": {}, "worn": {}}}, 'good: give "until"'),
        ({"stages": {"good": {"until": 9}}}, "the last stage ends at fails_at"),
        ({"stages": {"good": {"wear": 9}}}, '"degradation" takes the place of this'),
        ({"degradation": "none"}, 'this is a level of "degradation"'),
        ({"degradation": {"fails_at": 15}}, "give either gamma_process"),
        ({"degradation": {"fitted": "liners", "fails_at": 15}}, 'no fitted distribution named "liners"'),
        ({"degradation": process(fails_at=1e9)}, "the way from new to fails_at must be"),
        ({"degradation": process(shape_rate="3 d")}, "it is a duration, but a rate is needed"),
        ({"start": {"level": -1}}, "today's level must lie between new and fails_at"),
        ({"start": {"level": 15}}, "it has failed already"),
        ({"start": {"level": 1, "stage": "worn"}}, 'the stage follows from "level"'),
        ({"degradation": "none", "stages": {"a": {}}, "start": {"level": 1}}, 'this is a reading of "degradation"'),
        ({"repairs": REPAIRS | {"breakdown": {"to": "same"}}}, "beyond fails_at when it has worn out"),
        ({"repairs": REPAIRS | {"planned": {"to": "same", "age": 0.5}}}, "has a level of wear, not an age"),
    ],
)
def test_mistakes_are_named(keys, words):
    with pytest.raises(InputError) as caught:
        load({"model": {"components": {"x": liner(**keys)}}})
    assert [words in str(mistake) for mistake in caught.value.mistakes] == [True]
