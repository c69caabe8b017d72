"""A study that has a life or a horizon is ranked, searched and told over it."""

import pytest
from plants import CONFIGS, ask, codes, exponential, markov_unit, unit, weibull
from scipy import stats

from availopt.studies import InputError, load, run
from availopt.studies.description.model import Description
from availopt.studies.results.tabulating import tables
from availopt.studies.running.results import charts_of

LIFE = {"life": "20 y", "discount_rate": 0.08}
POLICIES = {"kind": "compare", "policies": {"planned": {"age": "15 y"}, "run_to_failure": {}}}


def gearbox(scale="25 y", **keys):
    part = unit(weibull(4, scale), 0, 440_000, preventive={"age": "$age", "do": "planned"})
    part["repairs"]["planned"] = {"cost": 124_000}
    return {"components": {"x": part}} | keys


def test_the_life_and_the_long_run_can_choose_different_policies():
    assert ask(gearbox(), POLICIES, {"age": "never"}).details["best"] == "planned"
    study = ask(gearbox(life_cycle=LIFE), POLICIES, {"age": "never"})
    assert (study.details["best"], study.details["by"]) == ("run_to_failure", "life_cycle_cost")
    assert study.summary[1] == "Against planned, run_to_failure saves 10,262 in life-cycle cost over 20 years."
    planned, failing = (row["metrics"] for row in study.rows)
    saving = study.rows[1]["saving"]
    assert saving["cost_per_year"] == pytest.approx((planned["total_cost"] - failing["total_cost"]) / 20)
    assert saving["long_run"]["cost_per_year"] < 0 < saving["cost_per_year"]


def test_a_horizon_ranks_by_its_total_and_names_the_long_run():
    study = ask(gearbox(), POLICIES | {"horizon": "16 y"}, {"age": "never"})
    assert (study.details["best"], study.details["by"]) == ("run_to_failure", "total_cost")
    study = ask(gearbox(), POLICIES | {"horizon": "16 y", "by": "cost_rate"}, {"age": "never"})
    assert study.summary[0].startswith("By long-run cost rate, the best policy is planned")
    assert "over 16 years; in the long run it costs" in study.summary[1]


def test_a_life_that_is_varied_is_not_given_one_length():
    model = gearbox(life_cycle={"life": "$life"})
    study = ask(model, {"kind": "sweep", "vary": {"life": ["5 y", "30 y"]}}, {"age": "never", "life": "20 y"})
    assert "over the life" in study.summary[0] and study.details["life"] is None
    assert study.table["life_cycle_cost"][0] == pytest.approx(440_000 * 0.2**4, rel=1e-3)


def test_an_optimum_keeps_back_from_the_age_at_which_a_second_job_falls_due():
    goal = {"kind": "optimize", "minimize": "life_cycle_cost", "vary": {"age": {"min": "1 y", "max": "30 y"}}}
    study = ask(gearbox("14 y", life_cycle=LIFE), goal, {"age": "never"})
    assert 10.01 < study.rows[0]["parameters"]["age"] / 8760 < 10.1
    assert any(sentence.startswith("Do not round age down: at or just below 10 years") for sentence in study.summary)
    assert study.details["profiles"]["age"]["near"][0] > 10.01 * 8760


@pytest.mark.thorough
def test_a_simulated_search_over_a_life_finds_the_exact_optimum():
    model = gearbox("1 y", life_cycle=LIFE)
    model["components"]["y"] = model["components"]["x"] | {"preventive": {"age": "$other", "do": "planned"}}
    vary = {name: {"min": "2 months", "max": "2 y"} for name in ("age", "other")}
    goal = {"kind": "optimize", "minimize": "life_cycle_cost", "vary": vary}
    exact = ask(model, goal | {"vary": {"age": vary["age"]}}, {"age": 8760, "other": "$age"}).rows[0]["metrics"]
    found = ask(model, goal | {"method": "simulate"}, {"age": 8760, "other": 8760}).rows[0]["parameters"]
    true = ask(model, {"kind": "evaluate"}, found).rows[0]["metrics"]
    assert true["life_cycle_cost"] == pytest.approx(exact["life_cycle_cost"], rel=0.006)


def test_a_search_meets_a_limit_on_a_chance():
    """The cheapest of the designs with under a 10% chance of more than five failures in the year."""
    part = unit(exponential("$life"), 0, 100, attributes={"price": "$life"})
    goal = {"minimize": "price", "subject_to": "chance(total_cost > 500) <= 0.1", "horizon": "1 y", "precision": 0.03}
    lives = [2000, 2500, 3000, 3500, 5000]
    study = ask({"components": {"x": part}}, {"kind": "optimize", "vary": {"life": lives}} | goal, {"life": 2000})
    assert study.rows[0]["parameters"]["life"] == min(it for it in lives if stats.poisson.sf(5, 8760 / it) <= 0.1)


def test_a_quantile_can_choose_another_policy_than_the_mean():
    """The first has 240 h of downtime a year on average, and the second about 300 h, but far more evenly."""
    model = {"components": {"x": unit(exponential("$life"), "$mend")}}
    policies = {"seldom": {"life": 8760, "mend": 240}, "often": {"life": 28, "mend": 1}}
    study = {"kind": "compare", "policies": policies, "horizon": "1 y", "precision": 0.02}
    assert ask(model, study, policies["often"]).details["best"] == "seldom"
    assert ask(model, study | {"by": "q90(total_downtime)"}, policies["often"]).details["best"] == "often"


def test_every_row_of_a_sweep_has_its_spread():
    study = {"kind": "sweep", "vary": {"mend": [10, 40]}, "horizon": "1 y", "spread": True, "precision": 0.03}
    table = ask({"components": {"x": markov_unit(500, "$mend")}}, study, {"mend": 20}).table
    assert (table["total_downtime_q10"] < table["total_downtime"]).all()
    assert (table["total_downtime"] < table["total_downtime_q90"]).all()


def test_the_duty_and_standby_example_is_charted_and_exported():
    document = load(CONFIGS / "duty-standby.yaml").document
    document["studies"]["policies"] |= {"max_events": 4_000_000, "precision": 0.06}
    study = run(document)["policies"]
    titles = {chart.title for chart in charts_of(study)}
    assert {"Cost year by year", "Failures and repairs year by year", "Load of each crew"} <= titles
    assert {"One history, as it might go", "Downtime of one plant over 20 years"} <= titles
    years = tables(study)["years"]
    assert len(years["year"]) == 80 and {"total_cost_q90", "repairs_duty_planned", "failures_spare"} <= set(years)
    for row in study.rows:
        total, error = row["metrics"]["total_cost"], row["errors"]["total_cost"]
        assert sum(year["total_cost"]["mean"] for year in row["years"]) == pytest.approx(total, abs=12 * error)


@pytest.mark.parametrize(
    ("life", "unit_of_time", "advice"),
    [
        (20, "h", "life: 20 y"),
        ("$life", "d", "life: 25 y"),
        (175_200, "d", "life: 175200 h"),
        (175_200, "h", None),
        ("20 h", "h", None),
        (20, "y", None),
        (20, "km", None),
    ],
)
def test_a_life_that_looks_like_a_slip_of_the_unit(life, unit_of_time, advice):
    model = {"components": {"x": markov_unit(500, 20)}, "life_cycle": {"life": life}}
    study = ask(model, {"kind": "evaluate"}, {"life": 25}, time_unit=unit_of_time)
    assert codes(study) == ({"odd_life"} if advice else set())
    source = load({"model": model, "parameters": {"life": 25}, "time_unit": unit_of_time}).source
    assert [advice in message for message in Description(source).cautions()] == [True] * bool(advice)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"spread": True, "horizon": "never"}, 'spread needs a "horizon"'),
        ({"show": "q90(total_downtime)", "horizon": "never"}, 'needs a "horizon"'),
        ({"show": "q90(cost_rate)"}, 'not in "cost_rate"'),
        ({"show": "q100(total_cost)"}, "a quantile such as q90"),
        ({"show": "chance(mean_availability)"}, "needs one comparison"),
        ({"show": "chance(0.98 > mean_availability)"}, "one metric, on the left"),
        ({"show": "chance(mean_availability < 98)"}, "write 0.98"),
        ({"show": "chance(total_cost > 3 d)"}, "Check its units"),
        ({"show": "chance(total_cost > $nothing)"}, "nothing"),
        ({"kind": "compare", "policies": {"a": {}}, "by": "q90(total_costs)"}, 'Did you mean "total_cost"'),
        ({"kind": "optimize", "vary": {"n": [1, 2]}, "minimize": "p90(total_cost)"}, "write q90(total_cost)"),
        ({"kind": "optimize", "vary": {"n": [1, 2]}, "minimize": "2 * q0(total_cost)"}, "q1 to q99"),
        ({"kind": "optimize", "vary": {"n": [1, 2]}, "minimize": "2 * chance(total_cost > 1"}, "ends too early"),
    ],
)
def test_mistakes_in_figures_of_luck(keys, words):
    study = {"kind": "evaluate", "horizon": "1 y"} | keys
    with pytest.raises(InputError) as refusal:
        load({"model": {"components": {"x": markov_unit(500, 20)}}, "parameters": {"n": 1}, "studies": {"it": study}})
    assert words in str(refusal.value)


def test_an_attribute_keeps_a_name_that_is_now_a_metric():
    model = {"components": {"x": markov_unit(500, 20, attributes={"stops": 7})}}
    for keys in ({}, {"horizon": 100}):
        assert ask(model, {"kind": "compare", "policies": {"a": {}}, "by": "stops"} | keys).table["stops"][0] == 7


def test_a_life_that_is_too_long_to_simulate_is_left_out_and_cannot_rank():
    model = {"components": {"x": markov_unit(5, 1)}, "life_cycle": {"life": "20 y"}}
    keys = {"kind": "compare", "policies": {"a": {}}, "method": "simulate", "max_events": 200_000}
    study = ask(model, keys)
    assert "left_out" in codes(study) and study.details["by"] == "unavailability"
    with pytest.raises(InputError, match="cannot be ranked"):
        ask(model, keys | {"by": "life_cycle_cost"})


@pytest.mark.parametrize(
    "by",
    [
        "q10(mean_availability)",
        "chance(mean_availability > 0.98)",
        "chance(mean_availability <= 0.98)",
        "chance(total_downtime < 175)",
        "chance(total_downtime >= 175)",
    ],
)
def test_the_better_luck_ranks_first(by):
    policies = {"slow": {}, "quick": {"mend": 8}}
    study = {"kind": "compare", "policies": policies, "horizon": "1 y", "by": by, "precision": 0.05}
    assert ask({"components": {"x": markov_unit(500, "$mend")}}, study, {"mend": 12}).details["best"] == "quick"


def test_policies_with_lives_of_their_own_are_warned_of():
    model = {"components": {"x": markov_unit(500, 20)}, "life_cycle": {"life": "$life"}}
    study = ask(model, {"kind": "compare", "policies": {"a": {}, "b": {"life": 25}}}, {"life": "20 y"})
    assert codes(study) == {"unlike_periods", "odd_life"}
    assert codes(ask(model, {"kind": "sweep", "vary": {"life": [10, 25]}}, {"life": "20 y"})) == {"odd_life"}
    assert codes(ask(model, {"kind": "sweep", "vary": {"life": ["10 y", "25 y"]}}, {"life": "20 y"})) == set()


def test_a_policy_that_drifts_slowly_may_still_win_by_its_first_years():
    """At the younger age both pumps stop together four times. The older seldom comes before a failure."""
    pump = unit(weibull(5, "10 y"), 48, 9000, count=2, preventive={"age": "$age", "do": "planned"})
    pump["repairs"]["planned"] = {"takes": 20, "cost": 500}
    model = {"components": {"x": pump}, "structure": {"parallel": ["x"]}, "downtime_cost": 5000}
    study = ask(
        model, {"kind": "optimize", "minimize": "cost_rate", "vary": {"age": ["4.381 y", "15 y"]}}, {"age": 8760}
    )
    assert study.rows[0]["parameters"]["age"] == 15 * 8760
    assert "slow_drift_avoided" in codes(study) and not study.proven


@pytest.mark.parametrize(("limit", "warned"), [(0.000001, True), (0.5, False)])
@pytest.mark.thorough
def test_a_chance_too_rough_to_judge_is_warned_of(limit, warned):
    part = unit(weibull(3, "4 y"), exponential(48), 9000, preventive={"age": "$age", "do": "planned"})
    part["repairs"]["planned"] = {"takes": "20 h", "cost": 500}
    model = {"components": {"x": part}, "downtime_cost": 100, "life_cycle": LIFE}
    goal = {"minimize": "life_cycle_cost", "subject_to": f"chance(total_downtime > 2000 h) <= {limit}"}
    effort = {"vary": {"age": ["1 y", "1.5 y", "2 y", "3 y"]}, "precision": 0.02, "max_events": 1e6, "seed": 2}
    study = ask(model, {"kind": "optimize"} | goal | effort, {"age": "2 y"})
    assert ("limit_in_doubt" in codes(study)) == warned
