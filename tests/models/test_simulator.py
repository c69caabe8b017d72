"""The simulator's errors, warnings and repeatability."""

import numpy as np
import pytest
from plants import CONFIGS, alone, ask, codes, exponential, markov_unit, solve, unit, weibull
from scipy import stats

from availopt.models.distributions import FAMILIES, scalar
from availopt.models.simulation import quantiles
from availopt.studies import RunError, run

PAIR = {"components": {"x": markov_unit(100, 12, cost=5, count=2)}, "structure": {"standby": ["x"]}, "crews": {"c": {}}}
LAWS = [
    ("exponential", (0.01,), stats.expon(scale=100)),
    ("weibull", (0.4, 50.0), stats.weibull_min(0.4, scale=50)),
    ("lognormal", (3.0, 0.7), stats.lognorm(0.7, scale=np.exp(3))),
    ("gamma", (0.3, 40.0), stats.gamma(0.3, scale=40)),
    ("gamma", (250.0, 2.0), stats.gamma(250, scale=2)),
    ("uniform", (20.0, 90.0), stats.uniform(20, 70)),
    ("triangular", (10.0, 30.0, 110.0), stats.triang(0.2, 10, 100)),
]


@pytest.mark.parametrize(("family", "values", "law"), LAWS)
def test_both_forms_of_each_distribution_match_scipy(family, values, law):
    times, code = law.isf([1 - 1e-6, 0.9, 0.5, 0.1, 1e-6]), (scalar.CODES.index(family), *values, 0.0, 0.0)[:4]
    hazards, rates = -law.logsf(times), law.pdf(times) / law.sf(times)
    columns = [np.array([value]) for value in values]
    assert np.array([scalar.hazards(code, t) for t in times]) == pytest.approx(np.array([hazards, rates]).T, rel=1e-8)
    assert np.array(FAMILIES[family].hazards(times, *columns)) == pytest.approx(
        np.array([hazards, rates * times]), rel=1e-8
    )
    assert [scalar.time_at(code, hazard) for hazard in hazards] == pytest.approx(times, rel=1e-8)
    assert FAMILIES[family].time_at(hazards, *columns) == pytest.approx(times, rel=1e-8)


@pytest.mark.parametrize(("family", "values", "law"), LAWS)
def test_quantile_tables_match_scipy_and_cover_nearly_all_draws(family, values, law):
    chances = np.random.default_rng(0).uniform(size=3000) ** np.repeat([1, 1, 8], 1000)
    table = quantiles.tabulate(family, *values)
    found = np.array([quantiles.look_up(table, p) for p in chances])
    known = ~np.isnan(found)
    assert found[known] == pytest.approx(law.isf(chances[known]), rel=2e-8)
    assert known[:2000].mean() > 0.95 and not known[chances < 1e-4].any()


@pytest.mark.parametrize(("family", "values", "law"), LAWS)
def test_draws_have_their_distribution(family, values, law):
    life = {family: dict(zip(FAMILIES[family].parameters, values, strict=True))}
    row = alone({"life": life}, method="simulate", horizon=law.isf(0.005), precision=0.002, max_events=1_000_000)
    expected = law.sf(row["curves"]["time"])
    assert (
        np.abs(row["curves"]["reliability"] - expected) <= 4.5 * np.array(row["curves"]["errors"]["reliability"]) + 1e-4
    ).all()
    assert row["metrics"]["mttf"] == pytest.approx(law.mean(), abs=4 * row["errors"]["mttf"])


def test_the_same_seed_gives_the_same_result_on_any_number_of_threads(monkeypatch):
    found = []
    for threads, seed in (("1", 5), ("3", 5), ("3", 6)):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        found.append(solve(PAIR, "simulate", horizon=500, seed=seed, precision=0.02))
    assert found[0] == found[1] and found[0]["metrics"] != found[2]["metrics"]


@pytest.mark.thorough
def test_95_percent_intervals_cover_about_95_percent():
    exact = solve(PAIR, horizon=300)["metrics"]
    rows = [solve(PAIR, "simulate", horizon=300, seed=seed, precision=0.08) for seed in range(200)]
    for name in ("unavailability", "cost_rate", "mean_down_time", "mean_availability", "reliability", "mttf"):
        covered = np.mean([abs(row["metrics"][name] - exact[name]) <= 2 * row["errors"][name] for row in rows])
        assert 0.90 <= covered <= 0.99, name


def test_it_runs_until_the_precision_is_met():
    row = solve(PAIR, "simulate", precision=0.003)
    assert 0.001 < row["errors"]["unavailability"] / row["metrics"]["unavailability"] <= 0.003
    assert sum(item["cost_rate"] for item in row["breakdown"]) == pytest.approx(row["metrics"]["cost_rate"])


def test_a_long_young_start_does_not_bias_the_long_run():
    stages = {"young": {"wear": weibull(4, 1e5)}, "old": {"wear": weibull(2, 100)}}
    row = alone(
        {"stages": stages, "corrective": "fix", "repairs": {"fix": {"to": "old", "takes": 10}}}, method="simulate"
    )
    assert row["metrics"]["unavailability"] == pytest.approx(10 / 98.62269, abs=4 * row["errors"]["unavailability"])


def test_chance_that_settles_a_history_for_good_takes_many_histories():
    states = {"start": {"up": True}, "fine": {"up": True}, "lost": {"up": False}}
    row = solve(
        {"states": states, "transitions": [{"from": "start", "to": {"fine": 0.7, "lost": 0.3}, "after": 5}]}, "simulate"
    )
    assert row["errors"]["unavailability"] <= 0.005 * 0.31
    assert row["metrics"]["unavailability"] == pytest.approx(0.3, abs=4 * row["errors"]["unavailability"])


def test_stops_too_rare_to_see_give_a_bound_and_never_certainty():
    """A diagram has no rare-event sampling."""
    ways = ("both", "one", exponential(1e6)), ("one", "both", exponential(1)), ("one", "none", exponential(1e18))
    model = diagram(["both", "one"], ["none"], *ways, ("none", "one", exponential(1)))
    study = ask(model, {"kind": "evaluate", "method": "simulate", "max_events": 1e6, "horizon": 1e6})
    row = study.rows[0]
    assert "few_stops" in codes(study) and "likely below" in study.warnings[0]["message"]
    assert row["metrics"]["availability"] == 1 and "mttf" not in row["metrics"]
    assert all(
        row["errors"][name] > 0 for name in ("availability", "mean_availability", "point_availability", "reliability")
    )


def test_a_budget_that_ends_first_is_a_warning():
    study = ask(PAIR, {"kind": "evaluate", "method": "simulate", "precision": 1e-5, "max_events": 1e6})
    assert codes(study) == {"precision_not_met"}


def test_a_part_that_ages_without_end_has_no_long_run():
    patched = unit(weibull(2, 100), 0, repairs={"fix": {"to": "same", "takes": 0.01}})
    assert "not_settled" in codes(ask({"components": {"x": patched}}, {"kind": "evaluate", "max_events": 3e6}))


def test_time_that_hardly_advances_is_refused():
    with pytest.raises(RunError, match="max_events"):
        alone(unit(weibull(2, 1e-9), exponential(1e-9)), method="simulate", horizon=1e9, max_events=1e6)


def test_an_age_factor_is_kijimas_second_model():
    rng, ages, running = np.random.default_rng(1), np.zeros(20_000), []
    for _ in range(60):
        reached = 100 * ((ages / 100) ** 3 + rng.exponential(size=len(ages))) ** (1 / 3)
        running, ages = [*running, (reached - ages).mean()], 0.6 * reached
    row = alone(
        unit(weibull(3, 100), 0, repairs={"fix": {"to": "same", "age": 0.6, "takes": 5}}),
        method="auto",
        precision=0.001,
    )
    assert row["metrics"]["mean_up_time"] == pytest.approx(np.mean(running[20:]), rel=0.005)
    assert "keeps its age through" in row["reason"]


def test_a_plant_with_every_feature_matches_an_independent_simulation():
    rows = run(CONFIGS / "cooling-water.yaml")["crews"].rows
    for row, (value, error) in zip(rows, [(0.009314927, 2.4e-5), (0.006055018, 9.2e-6)], strict=True):
        assert row["metrics"]["unavailability"] == pytest.approx(
            value, abs=4 * np.hypot(error, row["errors"]["unavailability"])
        )


def simulated(model, **keys):
    study = ask(model, {"kind": "evaluate", "method": "simulate", "max_events": 1e6} | keys)
    return study.rows[0], study


def diagram(up, down, *transitions):
    states = {name: {"up": True} for name in up} | {name: {"up": False} for name in down}
    return {"states": states, "transitions": [{"from": a, "to": b, "after": after} for a, b, after in transitions]}


def mended(life, corrective, repairs, **keys):
    return {"components": {"x": {"life": life, "corrective": corrective, "repairs": repairs} | keys}}


def assert_covered(model, row, names, **keys):
    exact = solve(model, **keys)["metrics"]
    for name in names:
        assert abs(row["metrics"][name] - exact[name]) <= 4 * row["errors"][name], name


SELDOM_UP = {"components": {"x": markov_unit(1, 24.6, count=5)}, "while_down": {"wear": True}, "downtime_cost": 3}
STARTS_DOWN = diagram(["on"], ["off"], ("off", "on", exponential(1e9)), ("on", "off", exponential(5))) | {
    "start": "off"
}
RARE_BILL = mended(
    exponential(100),
    {"fix": 1 - 1e-8, "rebuild": 1e-8},
    {"fix": {"takes": exponential(5), "cost": 1}, "rebuild": {"cost": 1e9}},
)
RARE_WAIT = mended(
    exponential(100),
    {"fix": 1 - 1e-7, "wait": 1e-7},
    {"fix": {"takes": exponential(1e-3)}, "wait": {"takes": exponential(1e4)}},
)
RARE_INSTANT_STOP = {
    "components": {"x": unit(exponential(1e12), 0), "y": unit(exponential(1), 0, count=2)},
    "structure": {"series": ["x", {"parallel": ["y"]}]},
}


@pytest.mark.parametrize(
    ("model", "keys", "names"),
    [
        (SELDOM_UP, {}, ["availability", "unavailability", "cost_rate", "stop_rate"]),
        ({"components": {"x": markov_unit(1e-9, 1e5)}}, {}, ["availability"]),
        (STARTS_DOWN, {"horizon": 10}, ["mean_availability", "point_availability"]),
        (RARE_BILL, {}, ["cost_rate"]),
        (RARE_BILL, {"horizon": 500}, ["total_cost"]),
        (RARE_WAIT, {}, ["unavailability", "mean_down_time"]),
        (RARE_INSTANT_STOP, {}, ["stop_rate"]),
    ],
)
def test_a_figure_that_rests_on_few_events_has_a_bound_and_an_error_that_covers_it(model, keys, names):
    row, study = simulated(model, **keys)
    assert any(it["code"] == "few_stops" and "likely below" in it["message"] for it in study.warnings)
    assert_covered(model, row, names, **keys)


@pytest.mark.parametrize(
    "model",
    [
        {"components": {"x": {"life": weibull(2, 100)}, "y": markov_unit(50, 5)}},
        {"components": {"x": {"life": weibull(2, 100), "count": 3}}, "structure": {"standby": ["x"]}},
        {"components": {"x": markov_unit(50, 5, hidden=True)}},
        mended(exponential(10), {"fix": 0.99, "none": 0.01}, {"fix": {"takes": 1}}),
        diagram(["on"], ["off", "lost"], ("on", {"off": 0.99, "lost": 0.01}, 9), ("off", "on", exponential(1))),
    ],
)
def test_a_plant_that_ends_down_for_good_raises_no_alarm(model):
    row, study = simulated(model, max_events=1e7)
    assert row["metrics"]["availability"] == 0 and row["errors"]["availability"] == 0
    assert not codes(study) & {"few_stops", "not_settled"}


PATCHES = {"patch": {"to": "same", "takes": 5, "cost": 1}, "renew": {"takes": 50, "cost": 20}}
LONG_MEMORIES = {
    "minimal repairs, by chance": mended(weibull(2, 10), {"patch": 0.9995, "renew": 0.0005}, PATCHES),
    "minimal repairs, by age": mended(weibull(2, 10), "patch", PATCHES, preventive={"age": 447, "do": "renew"}),
    "a diagram with two regimes": diagram(
        ["a", "b"],
        ["a off", "b off"],
        ("a", "a off", exponential(10)),
        ("a off", {"a": 0.9995, "b": 0.0005}, 1),
        ("b", "b off", exponential(10)),
        ("b off", {"b": 0.9995, "a": 0.0005}, 8),
    ),
    "a failure that is seldom for good": mended(
        exponential(10), {"fix": 0.9995, "none": 0.0005}, {"fix": {"takes": 1}}
    ),
    "a stage that is seldom reached": {
        "components": {
            "x": {
                "stages": {
                    "good": {"wear": weibull(4, 130), "inspection": {"then": "renew"}},
                    "bad": {"wear": weibull(2, 10)},
                },
                "inspection": {"every": 20},
                "corrective": {"bodge": 0.9995, "renew": 0.0005},
                "repairs": {"bodge": {"to": "bad", "takes": 5}, "renew": {"takes": 1}},
            }
        }
    },
}


@pytest.mark.parametrize("name", LONG_MEMORIES)
@pytest.mark.sampled(every=3)
def test_a_long_memory_is_outwaited_or_is_a_warning(name):
    model = LONG_MEMORIES[name]
    assert "not_settled" in codes(simulated(model, max_events=2e5)[1])
    row, study = simulated(model, max_events=6e7, precision=0.03)
    assert "not_settled" not in codes(study)
    assert_covered(model, row, ["unavailability", "stop_rate"])


def test_an_age_factor_near_one_is_a_long_memory():
    model = mended(weibull(2, 10), "patch", {"patch": {"to": "same", "age": 0.9995, "takes": 5}})
    assert "not_settled" in codes(simulated(model, max_events=2e5)[1])
    # The age settles where a repair takes away what a run adds: (1 - 0.9995) t = 1 / h(t) = 50 / t.
    row, _ = simulated(model, max_events=6e7)
    assert row["metrics"]["mean_up_time"] == pytest.approx(np.sqrt(50 * 0.0005), rel=0.005)
