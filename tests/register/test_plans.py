"""Plans, against age replacement worked out with SciPy."""

import csv
import datetime
import itertools
import re

import numpy as np
import openpyxl
import pytest
from plants import codes
from scipy import optimize, special

from availopt.studies import InputError, open_result, resume, run
from availopt.studies.evaluation.engines import Engine

YEAR = 8760.0
MACHINE = {
    "life": {"weibull": {"shape": "$shape", "scale": "$life"}},
    "preventive": {"age": "$age", "do": "overhaul"},
    "corrective": "rebuild",
    "repairs": {"overhaul": {"takes": 4, "cost": 1500}, "rebuild": {"takes": "$mttr", "cost": "$damage"}},
}
USUAL = {"shape": 2, "life": "10 y", "mttr": 48, "damage": 10000, "age": "5 y", "run": 0}
EACH = {"min": "4 weeks", "max": "30 y", "log": True, "each": True}
PRICE = 500
_rng = np.random.default_rng(5)
#: For each row: shape, life, mttr and damage.
ROWS = np.column_stack([_rng.uniform(*ends, 20).round(1) for ends in ((1.6, 3.5), (3e4, 9e4), (50, 900), (8e3, 4e4))])


def table(rows=ROWS):
    return "Tag,Shape,Life,MTTR,Damage\n" + "".join(f"P-{i},{','.join(map(str, row))}\n" for i, row in enumerate(rows))


@pytest.fixture
def planned(works):
    def study(text=None, vary=None, model=(), machine=(), parameters=(), columns=(), out=None, **keys):
        plant = {"types": {"machine": MACHINE | dict(machine)}, "while_down": {"wear": False}, "downtime_cost": PRICE}
        goal = {} if "maximize" in keys else {"minimize": "cost_rate"}
        studies = {"it": {"kind": "optimize", "vary": vary or {"age": EACH}} | goal | keys}
        document = works(
            text or table(), USUAL | dict(parameters), plant | dict(model), {"columns": dict(columns)}, studies=studies
        )
        return run(document, out=out)["it"]

    return study


def per_running_hour(ages, rows=ROWS):
    """Each row's cost of work and time down."""
    shape, life, mttr, damage = rows.T
    hazard = (ages / life) ** shape
    running = life * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)
    lasts = np.exp(-hazard)
    return (1500 * lasts + damage * (1 - lasts)) / running, (4 * lasts + mttr * (1 - lasts)) / running


def figures(ages, wear=False, rows=ROWS):
    """The plant's cost rate and unavailability."""
    work, down = per_running_hour(ages, rows)
    if wear:
        lost = 1 - np.prod(1 / (1 + down), axis=-1)
        return (work / (1 + down)).sum(axis=-1) + PRICE * lost, lost
    up = 1 / (1 + down.sum(axis=-1))
    return up * work.sum(axis=-1) + PRICE * (1 - up), 1 - up


def least(objective, size=None, **options):
    start = np.full(size or len(ROWS), np.log(2e4))
    bounds = [(np.log(672), np.log(30 * YEAR))] * len(start)
    found = optimize.minimize(
        lambda x: objective(np.exp(x)), start, method="SLSQP", bounds=bounds, tol=1e-13, **options
    )
    return np.exp(found.x), found.fun


def ages_of(study, key="best"):
    by_tag = {line["tag"]: line[key] for line in study.details["plan"]}
    return np.array([by_tag[f"P-{i}"] for i in range(len(by_tag))])


@pytest.mark.parametrize("wear", [False, True])
def test_every_row_gets_its_best_age_with_its_range_and_saving(planned, wear):
    study = planned(model={"while_down": {"wear": wear}})
    ages, cost = least(lambda ages: figures(ages, wear)[0])
    best = ages_of(study)
    assert study.rows[0]["metrics"]["cost_rate"] == pytest.approx(cost, rel=1e-8)
    assert best == pytest.approx(ages, rel=2e-3)
    assert study.details["search"]["name"] == "rows" and study.details["search"]["gap"] < 1e-6 and not study.proven

    def loss_with(values):
        return figures(np.where(np.eye(len(best)), values, best), wear)[0] - cost

    assert ages_of(study, "saving_per_year") == pytest.approx(YEAR * loss_with(5 * YEAR), rel=1e-4)
    breakdown = study.rows[0]["breakdown"]
    own = np.array([sum(it["cost_rate"] for it in breakdown if it["part"] == f"P-{i}") for i in range(len(best))])
    for key in ("near_low", "near_high"):
        assert loss_with(ages_of(study, key)) == pytest.approx(0.01 * own, rel=2e-3)
    savings = [line["saving_per_year"] for line in study.details["plan"]]
    assert savings == sorted(savings, reverse=True)


def test_availability_as_the_objective_and_as_a_limit(planned):
    most = planned(maximize="availability")
    lowest = least(lambda ages: 100 * figures(ages)[1])[1] / 100
    assert most.rows[0]["metrics"]["unavailability"] == pytest.approx(lowest, rel=1e-7)
    bound = 1.002 * lowest
    limit = {"type": "ineq", "fun": lambda x: 1e3 * (bound - figures(np.exp(x))[1])}
    cost = least(lambda ages: figures(ages)[0], constraints=[limit], options={"ftol": 1e-10})[1]
    limited = planned(subject_to=f"unavailability <= {bound}")
    assert limited.details["search"]["name"] == "rows" and limited.rows[0]["metrics"]["unavailability"] <= bound
    assert limited.rows[0]["metrics"]["cost_rate"] == pytest.approx(cost, rel=1e-6)
    assert cost > 1.0001 * least(lambda ages: figures(ages)[0])[1]


def test_listed_values_and_standard_intervals_are_the_best_of_all_combinations(planned):
    rows, values = ROWS[:6], [YEAR / 2, YEAR, 2 * YEAR, 4 * YEAR]
    costs = figures(np.array(list(itertools.product(values, repeat=6))), rows=rows)[0]
    listed = planned(table(rows), {"age": {"values": values, "each": True}})
    assert listed.proven and listed.rows[0]["metrics"]["cost_rate"] == pytest.approx(costs.min(), rel=1e-9)
    free = planned(table(rows), {"age": EACH | {"standard": ["6 months", "1 y", "2 y", "4 y"]}})
    assert free.details["standard"]["metrics"]["cost_rate"] == pytest.approx(costs.min(), rel=1e-9)
    assert ages_of(free, "standard") == pytest.approx(ages_of(listed))
    extra = free.details["standard"]["difference"]["metrics"]["cost_rate"]
    assert extra == pytest.approx(costs.min() - free.rows[0]["metrics"]["cost_rate"], rel=1e-6)


def test_run_to_failure_is_told_from_a_range_that_ends_too_soon(planned):
    rows = np.array([[0.9, 5e4, 48, 1e4], [1.0, 5e4, 48, 1e4], [3, 5e5, 48, 1e4], [3, 2e4, 48, 1e4]])
    study = planned(table(rows), {"age": EACH | {"max": "3 y"}}, parameters={"age": "never"})
    assert list(ages_of(study, "advice")) == ["run to failure"] * 2 + ["start the task"] * 2
    assert list(ages_of(study, "at_bound")) == ["", "", "high", ""]
    assert ages_of(study, "saving_per_year")[:2] == pytest.approx(0, abs=1e-6)
    assert ages_of(study, "due_date")[0] is None and codes(study) == {"at_bound", "better_left_alone"}


def test_options_and_several_parameters_a_row(planned):
    rows = np.array([[0.9, 5e4, 48, 1e4], [3, 2e4, 48, 1e4], [2, 4e4, 900, 1e4]])
    repairs = MACHINE["repairs"] | {"swap": {"takes": 48, "cost": 30000}}
    vary = {
        "age": {"values": ["never", "1 y", "2 y"], "each": True},
        "fix": {"values": ["rebuild", "swap"], "each": True},
    }
    study = planned(
        table(rows), vary, machine={"repairs": repairs, "corrective": "$fix"}, parameters={"fix": "rebuild"}
    )
    costs = [
        figures(np.array(ages), rows=np.where(np.array(swaps)[:, None] * [0, 0, 1, 1], [0, 0, 48, 3e4], rows))[0]
        for ages in itertools.product([np.inf, YEAR, 2 * YEAR], repeat=3)
        for swaps in itertools.product([0, 1], repeat=3)
    ]
    assert study.proven and study.rows[0]["metrics"]["cost_rate"] == pytest.approx(min(costs), rel=1e-9)
    advice = {line["parameter"]: line["advice"] for line in study.details["plan"]}
    assert (advice["P-0.age"], advice["P-0.fix"], advice["P-2.fix"]) == ("run to failure", "keep", "change")


@pytest.mark.parametrize("shortfall_cost", [0, 20])
@pytest.mark.thorough
def test_the_rows_of_a_group_are_optimised_together(planned, shortfall_cost):
    rows, groups = ROWS[:5], ["", "a", "a", "b", "b"]
    lines = table(rows).splitlines()
    cells = zip(lines, ["Group", *groups], ["Size", 100, 70, 40, 60, 60], strict=True)
    model = {"while_down": {"wear": True}, "shortfall_cost": shortfall_cost}
    text = "\n".join(",".join(map(str, line)) for line in cells)
    study = planned(
        text, model=model, columns={"group": "Group"}, machine={"capacity": "$size"}, parameters={"size": 1}
    )
    states = np.array(list(itertools.product([0, 1], repeat=5)))
    flows = np.min([100 * states[:, 0], states[:, 1:3] @ [70, 40], states[:, 3:] @ [60, 60]], axis=0)

    def cost(ages):
        work, down = per_running_hour(ages, rows)
        chances = (np.where(states, 1, down) / (1 + down)).prod(axis=1)
        return (work / (1 + down)).sum() + chances @ (PRICE * (flows == 0) + shortfall_cost * (100 - flows))

    assert study.details["search"]["name"] == "rows"
    assert study.rows[0]["metrics"]["cost_rate"] == pytest.approx(least(cost, 5)[1], rel=1e-7)


def test_a_plain_study_of_many_components_is_planned_too():
    rows = np.tile(ROWS, (4, 1)) * np.linspace(1, 1.2, 80)[:, None]
    components = {
        f"P-{i}": MACHINE
        | {"life": {"weibull": {"shape": shape, "scale": life}}, "preventive": {"age": f"$a{i}", "do": "overhaul"}}
        | {"repairs": MACHINE["repairs"] | {"rebuild": {"takes": mttr, "cost": damage}}}
        for i, (shape, life, mttr, damage) in enumerate(rows.tolist())
    }
    vary = {f"a{i}": {"min": 672, "max": 30 * YEAR} for i in range(80)}
    studies = {"it": {"kind": "optimize", "minimize": "cost_rate", "vary": vary}}
    model = {"downtime_cost": PRICE, "components": components}
    study = run({"parameters": dict.fromkeys(vary, YEAR), "model": model, "studies": studies})["it"]
    cost = least(lambda ages: figures(ages, rows=rows)[0], 80)[1]
    assert study.rows[0]["metrics"]["cost_rate"] == pytest.approx(cost, rel=1e-8) and len(study.details["plan"]) == 80


def test_a_variable_of_the_whole_plant_beside_each_goes_to_the_whole_plant_search(planned):
    vary = {"age": EACH, "mttr": {"min": 30, "max": 60}}
    study = planned(vary=vary)
    rows = ROWS.copy()
    rows[:, 2] = 30
    assert study.details["search"]["name"] == "along_each" and study.details["planning"]["basis"] == "accounts"
    cost = least(lambda ages: figures(ages, rows=rows)[0])[1]
    assert study.rows[0]["metrics"]["cost_rate"] == pytest.approx(cost, rel=1e-3)
    saved = sum(line.get("saving_per_year", 0) for line in study.details["plan"])
    assert saved == pytest.approx(study.details["saving"]["cost_per_year"], rel=1e-9)


def test_dates_count_from_today_and_reach_every_file(planned, tmp_path):
    text = 'Tag,Run\nnew,0\n"=worn",1 y\nold,9 y\n'
    vary = {"age": {"values": ["2 y"], "each": True}}
    study = planned(text, vary, machine={"start": {"age": "$run"}}, today="2027-03-01", out=tmp_path / "out")
    due = {line["tag"]: (line["due_in"], line["due_date"], line["overdue"]) for line in study.details["plan"]}
    assert due["new"] == (2 * YEAR, "2029-02-28", False) and due["=worn"] == (YEAR, "2028-02-29", False)
    assert due["old"] == (-7 * YEAR, "2027-03-01", True)
    (folder,) = (tmp_path / "out").iterdir()
    assert open_result(folder)["it"].details["plan"] == study.details["plan"]
    with (folder / "01-it" / "plan.csv").open(encoding="utf-8-sig") as file:
        assert {line["tag"]: line["due_date"] for line in csv.DictReader(file)}["'=worn"] == "2028-02-29"
    header, *lines = openpyxl.load_workbook(folder / "results.xlsx")["1 it plan"].values
    assert {line[1]: line[header.index("due_date")] for line in lines}["=worn"] == datetime.datetime(2028, 2, 29)
    assert "overdue" in (folder / "report.html").read_text("utf-8")
    with pytest.raises(InputError, match="year-month-day"):
        planned(today="01/03/2027")


def test_a_sweep_plans_each_point_and_a_time_limit_is_owned_up_to(planned, works):
    search = {"minimize": "cost_rate", "vary": {"age": EACH}}
    model = {"types": {"machine": MACHINE}, "while_down": {"wear": False}, "downtime_cost": "$price"}
    sweep = {"kind": "sweep", "vary": {"price": [50, PRICE]}, "optimize": search}
    swept = run(works(table(), USUAL | {"price": 1}, model, studies={"it": sweep}))["it"]
    assert swept.rows[1]["metrics"]["cost_rate"] == pytest.approx(least(lambda ages: figures(ages)[0])[1], rel=1e-8)
    hurried = planned(time_limit=1e-6)
    assert hurried.details["search"]["gap"] is None and "time_limit" in [it["code"] for it in hurried.warnings]


def test_a_plan_that_was_cut_short_resumes_from_its_journal(planned, tmp_path, monkeypatch):
    solve, batches, most = Engine.solve, [], [np.inf]

    def counted(engine, tasks):
        if len(batches) >= most[0]:
            raise KeyboardInterrupt
        batches.extend(tasks)
        return solve(engine, tasks)

    monkeypatch.setattr(Engine, "solve", counted)
    whole, needed = planned(today="2027-01-01"), len(batches)
    batches.clear()
    most[0] = needed // 2
    with pytest.raises(KeyboardInterrupt):
        planned(today="2027-01-01", out=tmp_path / "out")
    most[0] = np.inf
    (folder,) = (tmp_path / "out").iterdir()
    assert resume(folder)["it"].details["plan"] == whole.details["plan"] and len(batches) <= needed


#: Their best ages are of some years.
STURDY = np.array([[2.5, life, 48, 1e4] for life in (7e4, 8e4, 9e4)])
THREE = table(STURDY)
ROUGH = {"precision": 0.05, "max_events": 200_000, "budget": 60}
ON_DATES = {"preventive": {"every": "$age", "do": "overhaul"}}


def test_a_best_that_is_worse_than_today_is_not_recommended(planned, tmp_path):
    study = planned(THREE, {"age": EACH | {"max": "8 weeks"}}, out=tmp_path / "out")
    assert figures(ages_of(study), rows=STURDY)[0] > figures(np.full(3, 5 * YEAR), rows=STURDY)[0]
    assert {"today_is_better", "better_left_alone"} <= codes(study)
    page = next((tmp_path / "out").rglob("report.html")).read_text(encoding="utf-8")
    assert "Change the policy" not in page and "found in the ranges is worse" in page


def test_a_range_that_leaves_out_one_better_value_of_today_names_its_tag(planned):
    study = planned(THREE, {"age": EACH, "P-1.age": {"min": "4 weeks", "max": "1 y"}}, parameters={"P-1.age": "2 y"})
    (message,) = (warning["message"] for warning in study.warnings if warning["code"] == "better_left_alone")
    assert message.startswith("For P-1, ")


def test_the_advice_follows_the_interval_where_the_variable_is_a_frequency(planned):
    machine = {"preventive": {"age": "1 y / $times", "do": "overhaul"}}
    study = planned(THREE, {"times": {"min": 0.05, "max": 8, "each": True}}, machine=machine, parameters={"times": 6})
    assert (ages_of(study) < 6).all() and {line["advice"] for line in study.details["plan"]} == {"lengthen"}


def test_listed_values_that_must_be_simulated_are_not_passed_over(planned):
    vary, rough = {"age": {"values": ["2 y", "never"], "each": True}}, {"precision": 0.05, "max_events": 200_000}
    study = planned(table(ROWS[:2]), vary, {"while_down": {"wear": True}}, ON_DATES, **rough)
    assert ages_of(study).tolist() == [2 * YEAR] * 2
    assert re.search('one by one, because "P-[01]" has work on calendar dates', " ".join(study.summary))


def test_a_mode_that_no_exact_method_takes_is_named_with_its_tag(planned):
    wear = {"life": MACHINE["life"], "corrective": "rebuild"}
    repairs = MACHINE["repairs"] | {"overhaul": {"takes": 4, "cost": 1500, "renews": "all"}}
    modes = {"seal": wear, "bearing": wear | {"preventive": MACHINE["preventive"]}}
    model = {"types": {"machine": {"modes": modes, "repairs": repairs}}}
    study = planned(table(ROWS[:1]), {"age": {"values": ["1 y", "2 y"], "each": True}}, model, precision=0.05)
    assert re.search(r'one by one, because [^.]*"P-0 \(', " ".join(study.summary))


def test_standard_intervals_that_share_their_set_up_become_the_best(planned):
    text = "Tag,Life\nP-0,8 y\nP-1,9 y\nP-2,10 y\n"
    vary = {"age": EACH | {"standard": ["4 y"]}}
    study = planned(text, vary, {"setup_cost": 1000}, ON_DATES, {"shape": 3}, **ROUGH)
    assert ages_of(study).tolist() == [4 * YEAR] * 3 and study.details["search"]["gap"] is None
    assert study.details["standard"]["difference"]["metrics"]["cost_rate"] == 0


def test_loss_by_design_has_a_colour_of_its_own(planned):
    study = planned(THREE, model={"demand": 120, "shortfall_cost": 1}, machine={"capacity": 100})
    bars = study.figures()["Lost output by part and cause"].data
    assert len({bar.marker.color for bar in bars}) == len(bars) == 3
