"""`kind: policy` with full knowledge: the study, its short form, its table and its report."""

import csv
import re

import numpy as np
import pytest
from openpyxl import load_workbook
from plants import CONFIGS, ask, codes, exponential, weibull

from availopt.studies import InputError, RunError, limits, open_result, resume, run
from availopt.studies.rules.shortening import _sample

WORK = {
    "overhaul": {"takes": exponential(24), "cost": 3000},
    "patch": {"to": "poor", "takes": exponential(30), "cost": 2000},
    "rebuild": {"takes": exponential(90), "cost": 9000},
}
OPTIONS = {"working": ["overhaul"], "failed": ["patch", "rebuild"]}


def staged(*means, **keys):
    stages = {name: {"wear": exponential(mean)} for name, mean in zip(("good", "fair", "poor"), means, strict=True)}
    return {"stages": stages, "corrective": "rebuild", "repairs": WORK} | keys


TRAIN = {"downtime_cost": 500, "components": {"motor": staged(4000, 2000, 800), "pump": staged(2500, 1500, 600)}}
TRAIN_RULE = {"kind": "policy", "decide": {"motor": OPTIONS, "pump": OPTIONS}}


def gearbox(swing, scale=12, **keys):
    def price(mean):
        return (
            {"cycle": (mean * (1 + swing * np.cos(np.arange(12) * np.pi / 6))).tolist(), "period": 12}
            if swing
            else mean
        )

    repairs = {"planned": {"cost": price(10)}, "breakdown": {"cost": price(50)}}
    return {"life": weibull(2, scale), "corrective": "breakdown", "repairs": repairs} | keys


def monthly(component, model=None, **keys):
    study = {"kind": "policy", "review": 1, "decide": {"gearbox": {"working": "planned", "failed": "breakdown"}}}
    return ask({"components": {"gearbox": component}} | (model or {}), study | keys, time_unit="months")


def cost_by_age_and_month(replaces, swing):
    """A chain over (month, age), with age 0 for failed."""
    oldest, survival = 70, np.exp(-((np.arange(72) / 12) ** 2))
    moves, costs = np.zeros((12, oldest + 1, 12, oldest + 1)), np.zeros((12, oldest + 1))
    for month, age in np.ndindex(costs.shape):
        costs[month, age] = (50 if age == 0 else 10 * replaces(month, age)) * (1 + swing * np.cos(month * np.pi / 6))
        start = 0 if costs[month, age] else age
        lasts = survival[start + 1] / survival[start]
        moves[month, age, (month + 1) % 12, [0, min(start + 1, oldest)]] = 1 - lasts, lasts
    balance = moves.reshape(costs.size, -1).T - np.eye(costs.size)
    balance[0] = 1
    return np.linalg.solve(balance, np.eye(costs.size)[0]) @ costs.ravel()


@pytest.fixture(scope="module")
def seasons():
    return monthly(gearbox(0.5))


def test_the_short_form_costs_what_its_words_cost(seasons):
    form = seasons.details["short_form"]
    assert "gearbox: planned if its age is 4 months or more and it is June to November." in " ".join(seasons.summary)
    assert form["value"] == pytest.approx(cost_by_age_and_month(lambda month, age: age >= 4 and 5 <= month <= 10, 0.5))
    assert 0 < form["loss"] < 0.01 * form["value"]


def test_the_table_with_its_ranges_is_the_best_rule(seasons):
    months = {}
    for line in seasons.details["rules"]:
        if line["orders"]["gearbox"] == "planned":
            months[line["when"]["month"][:3]] = int(re.match(r"\d+", line["when"]["gearbox age"])[0])
    ages = [months[name] for name in "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()]  # noqa: SIM905
    cost = seasons.rows[0]["metrics"]["cost_rate"]
    assert cost == pytest.approx(cost_by_age_and_month(lambda month, age: age >= ages[month], 0.5))
    assert seasons.proven and sum(line["visits"] for line in seasons.details["rules"]) == pytest.approx(12)
    (grid,) = seasons.details["rule_maps"]
    planned = np.array(grid["cells"]) == grid["orders"].index("planned")
    assert grid["whole"] and [int(grid["up"]["labels"][row].split()[0]) for row in planned.argmax(axis=0)] == ages


def test_without_seasons_the_short_form_is_an_age_limit():
    study = monthly(gearbox(0))
    costs = {limit: cost_by_age_and_month(lambda _, age, limit=limit: age >= limit, 0) for limit in range(5, 9)}
    (line, _) = study.details["short_form"]["lines"]
    assert line["when"] == f"its age is {min(costs, key=costs.get)} months or more"
    assert study.details["short_form"]["loss"] == 0


def test_a_train_beside_todays_policy():
    study = ask(TRAIN, TRAIN_RULE, verify=True)
    today = ask(TRAIN, {"kind": "evaluate"}).rows[0]["metrics"]["cost_rate"]
    saved = 8760 * (today - study.rows[0]["metrics"]["cost_rate"])
    assert study.details["saving"]["cost_per_year"] == pytest.approx(saved)
    assert study.details["verdict"].startswith("The rule is worth having")
    assert study.details["verified"] == {"rows": 1, "agrees": True}


def test_a_train_of_alike_units_has_one_short_form():
    names = ["a", "b", "c", "d"]
    model = TRAIN | {"components": {name: staged(2500, 1500, 600) for name in names}, "setup_cost": 1000}
    study = ask(model, TRAIN_RULE | {"decide": {name: {"working": "overhaul"} for name in names}})
    lines = study.details["short_form"]["lines"]
    assert [(line["unit"], line["when"]) for line in lines] == [
        ("a, b, c and d", "it is poor"),
        ("a, b, c and d", "it is fair or worse while any other unit is poor or down"),
    ]


def test_copies_take_their_turns():
    model = {"downtime_cost": 2000, "components": {"pump": staged(2500, 1500, 600, count=3)}, "crews": {"fitters": {}}}
    study = ask(model | {"structure": {"parallel": ["pump"], "need": 2}}, TRAIN_RULE | {"decide": {"pump": OPTIONS}})
    form = study.details["short_form"]
    assert form["lines"][0]["when"] == "it is poor while no other pump is down or just given work"
    assert form["loss"] == 0 and "from the worst" in form["note"]


def test_a_modes_own_options_reach_the_rule():
    modes = {"seal": {"life": exponential(100)}, "shaft": {"life": exponential(400)}}
    pump = {"modes": modes, "repairs": {"cheap": {"cost": 10}, "dear": {"cost": 80}}}
    decide = {"pump": {"failed": "dear"}, "pump (seal)": {"failed": ["cheap", "dear"]}}
    study = ask({"components": {"pump": pump}}, {"kind": "policy", "decide": decide})
    assert study.rows[0]["metrics"]["cost_rate"] == pytest.approx(10 / 100 + 80 / 400)


def test_a_rule_that_changes_nothing_is_not_worth_having():
    study = ask(TRAIN, {"kind": "policy", "decide": {"pump": {"failed": "rebuild"}}})
    assert "not worth having" in study.details["verdict"]


def test_todays_policy_may_win_by_not_waiting_for_a_review():
    study = monthly(gearbox(0, preventive={"age": 6, "do": "planned"}), {"downtime_cost": 500})
    assert study.details["verdict"].startswith("Keep today's policy") and "today_is_better" in codes(study)
    assert "without waiting for a review" in study.warnings[0]["message"]


def test_a_refusal_is_an_error_of_input():
    with pytest.raises(InputError, match='needs a "review"'):
        monthly(gearbox(0), review="never")


def test_a_rule_that_is_not_found_in_time_is_not_given():
    with pytest.raises(RunError, match='not found within "time_limit"') as stop:
        ask(TRAIN, TRAIN_RULE | {"time_limit": 1e-6})
    assert not stop.value.result["it"].rows


def test_a_run_that_is_stopped_while_it_solves_resumes_to_the_same_rule(tmp_path, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr("availopt.studies.rules.full._ticker", lambda *_: stop)
        run({"model": TRAIN, "studies": {"it": TRAIN_RULE}}, out=tmp_path)
    resumed = resume(next(tmp_path.iterdir()))["it"]
    whole = ask(TRAIN, TRAIN_RULE)
    assert (resumed.rows, resumed.details) == (whole.rows, whole.details)


def test_a_long_table_is_whole_in_the_folder_and_names_stay_text(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "RULE_LINES", 5)
    name = "=<b>pump"
    model = TRAIN | {"components": {"motor": staged(4000, 2000, 800), name: staged(2500, 1500, 600)}}
    studies = {"it": TRAIN_RULE | {"decide": {"motor": OPTIONS, name: OPTIONS}}}
    result = run({"model": model, "studies": studies}, out=tmp_path, xlsx=True)
    with (result.folder / "01-it" / "all_rules.csv").open(encoding="utf-8-sig") as file:
        header, *lines = csv.reader(file)
    assert len(result["it"].details["rules"]) == 5 < len(lines) == result["it"].details["rule_lines"]
    assert header[1] == f"'{name}" and name not in (result.folder / "report.html").read_text(encoding="utf-8")
    assert load_workbook(result.folder / "results.xlsx")["1 it rules"]["B1"].data_type == "s"
    assert open_result(result.folder).to_json() == result.to_json()


def test_a_sample_of_cases_keeps_their_weight():
    stakes = np.random.default_rng(0).lognormal(0, 3, 50_000)
    picked, stand_for = _sample(stakes)
    assert len(picked) <= 3001 and stakes.argmax() in picked
    for among in (picked % 2 == 0, picked >= 0):
        assert stakes[picked][among] @ stand_for[among] == pytest.approx(
            stakes[:: 1 + (not among.all())].sum(), rel=0.03
        )


def test_the_motor_and_pump():
    result = run(CONFIGS / "motor-pump-rule.yaml")
    fixed = [row["metrics"]["cost_rate"] for row in result["fixed_policies"].rows]
    assert result["best_rule"].proven and result["best_rule"].rows[0]["metrics"]["cost_rate"] < min(fixed)
