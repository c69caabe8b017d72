"""`availopt advise`: histories of work and findings, and the chances that follow from them."""

import json
from datetime import datetime

import numpy as np
import pytest
from openpyxl import Workbook

from availopt import studies
from availopt.cli.advise import advise as command
from availopt.studies.errors import InputError
from availopt.studies.records.options import history_from_options
from availopt.studies.running.advice import advise

WEAR = np.array([[0.7, 0.3, 0], [0, 0.6, 0.4], [0, 0, 1]])
SAYS_GOOD, SAYS_WORN = np.array([0.9, 0.2, 0]), np.array([0.1, 0.8, 0])
NEW, RUNS = np.array([1.0, 0, 0]), np.array([1.0, 1, 0])
UNIT = {
    "step": 1,
    "inspection": {"cost": 1},
    "stages": {
        "good": {"moves": {"worn": 0.3}, "inspection": {"finds": {"good": 0.9, "worn": 0.1}}},
        "worn": {"moves": {"failed": 0.4}, "inspection": {"finds": {"good": 0.2, "worn": 0.8}}},
    },
    "corrective": "replace",
    "repairs": {"replace": {"cost": 20}},
}
STUDY = {
    "time_unit": "y",
    "model": {
        "while_down": {"wear": True},
        "life_cycle": {"life": 5},
        "components": {"pump": UNIT, "valve": UNIT | {"hidden": True}},
    },
    "studies": {
        "rule": {
            "kind": "policy",
            "review": 1,
            "knowledge": "observed",
            "minimize": "life_cycle_cost",
            "penalty": 100,
            "precision": 0.1,
            "decide": {
                "pump": {"working": ["inspect", "replace"], "failed": ["none", "replace"]},
                "valve": {"working": ["inspect", "replace"]},
            },
        }
    },
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return studies.run(STUDY, out=tmp_path_factory.mktemp("results"))


@pytest.fixture
def advice(result, tmp_path):
    def run(rows, header="Year,Unit,Done,Found", keys=(), columns=(), start=None, now=None, study=None):
        path = tmp_path / "history.csv"
        path.write_text(f"{header}|{rows}".replace("|", "\n"), encoding="cp1252")
        return advise(result.folder, study, history_from_options(path, list(columns), None, list(keys)), start, now)

    return run


def chances(found, unit):
    return list(found["units"][unit]["chances"].values())


def shares(weights):
    return pytest.approx(weights / weights.sum())


@pytest.mark.parametrize("header", ["", "Year,Unit,Done,Found"])
def test_an_empty_history_is_time_0(advice, result, header):
    found = advice("", header)
    assert (found["review"], chances(found, "pump")) == (0, [1, 0, 0])
    assert {name: it["order"] for name, it in found["units"].items()} == result["rule"].rule.advise().orders


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("2,pump,,worn", {}),
        ("1,pump,inspect,|2,pump,,worn", {}),
        ("2.1,PUMP,Inspected,Worn", {}),
        ("2,pump,worn|2,pump,inspection", {"header": "Review,Tag,Event"}),
        (
            "pump;3;14.01.2022;Jürgen",
            {
                "header": "A;Note;Datum;Prüfer",
                "keys": ["stages.worn=3"],
                "columns": ["finding=Note"],
                "start": "2020-01-01",
            },
        ),
        ("2022,pump,,worn", {"start": "2020"}),
        ("2,pump,,worn|2,pump,replace,|3,pump,,good", {"now": "24 mo"}),
    ],
)
def test_a_reading_gives_bayes_rule_however_it_is_written(advice, result, rows, options):
    found = advice(rows, **options)
    assert found["review"] == 2
    assert chances(found, "pump") == shares(NEW @ WEAR @ WEAR * SAYS_WORN)
    assert chances(found, "valve") == shares(NEW @ WEAR @ WEAR)
    same = result["rule"].rule.advise([({}, {}), ({"pump": "inspect"}, {"pump": "worn"})])
    assert {name: it["order"] for name, it in found["units"].items()} == same.orders


def test_a_repair_may_be_followed_by_a_reading_and_then_its_review_is_past(advice):
    found = advice("1,valve,replace,|2,valve,,good|2,pump,replace,")
    assert found["review"] == 3
    assert chances(found, "valve") == shares(NEW @ WEAR * SAYS_GOOD @ WEAR)
    assert chances(found, "pump") == shares(NEW @ WEAR * RUNS)


def test_a_failure_counts_from_the_next_review_and_lasts(advice):
    assert advice("1.4,pump,,failed")["review"] == 2
    assert chances(advice("1.4,pump,,failed", now="3"), "pump") == [0, 0, 1]


def test_the_command_reads_a_workbook_and_prints_both_forms(result, tmp_path, capsys):
    book = Workbook()
    for row in (["Log"], ["Date", "Asset", "Condition"], [datetime(2022, 1, 5), "pump", "failed"]):
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    command(result.folder, tmp_path / "log.xlsx", start="2020-01-01")
    assert "At review 2, time 2 y: replace pump" in capsys.readouterr().out
    command(result.folder, tmp_path / "log.xlsx", start="2020-01-01", as_json=True)
    assert json.loads(capsys.readouterr().out)["units"]["pump"]["order"] == "replace"


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        (
            "1,pmup,,good|1,valve,,good",
            {},
            ':2: column "Unit": "pmup" is not a unit of the model. Did you mean "pump"?',
        ),
        ("1,pump,,wron", {}, 'Did you mean "worn"?'),
        ("1,pump,paint,", {}, "Choose from: none, inspect, replace"),
        ("1.5,pump,,good", {}, "not at a review"),
        ("-1,pump,,good", {}, "before the first review"),
        ("1,pump,,failed", {}, ':2: column "Found": "failed" is impossible'),
        ("2,pump,,failed|3,pump,,good", {}, ':3: column "Found": "good" is impossible'),
        ("0,pump,inspect,worn", {}, "dated at time 0"),
        ("1,pump,inspect,", {}, "has no reading"),
        ("1,pump,,good|1,pump,,worn", {}, "differs from another finding"),
        ("5,pump,,good", {}, "life ends with review 4"),
        ("2022-01-01,pump,,good", {}, "--start"),
        ("1,pump,,good", {"now": "soon"}, "--now"),
        ("1,pump,,good", {"study": "rul"}, 'Did you mean "rule"?'),
        ("1,pump,,good", {"keys": ["fit=best"]}, 'unknown key "fit"'),
        ("", {"header": "2,pump,repair"}, "no records below its header"),
        ("1,pump,good,worn", {"header": "Year,Unit,Found,After"}, "is not used"),
    ],
)
def test_refusals(advice, rows, options, words):
    with pytest.raises(InputError) as caught:
        advice(rows, **options)
    assert words in str(caught.value)
