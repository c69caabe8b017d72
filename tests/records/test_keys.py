import subprocess
import sys

import jsonschema
import pytest

from availopt.studies.records.keys import DATA_SCHEMA, check_entry

LIVES = {"file": "a.csv", "columns": {"time": "t", "failed": "f"}}
LOG = {"file": "a.csv", "columns": {"start": "s"}}
HISTORY = {"file": "a.csv", "columns": {"date": "d", "stage": "s"}, "stages": ["good", "worn"]}


PLANT = {
    "file": "a.csv",
    "fit": "power_law",
    "columns": {"asset": "a", "start": ["d", "s"], "end": ["d", "e"], "planned": "p", "mode": "m"},
    "assets": {"file": "b.csv", "columns": {"asset": "a", "from": "f", "to": "t", "class": "c"}},
    "where": {"w": {"contains": "seal"}},
    "unless": {"w": ["test", {"contains": "rig"}]},
    "ignore": ["x"],
}


@pytest.mark.parametrize("entry", [LIVES, {**LOG, "assets": 4, "window": {"to": "2024-01-01"}}, HISTORY, PLANT])
def test_sound_entries_pass_both_checks(entry):
    assert check_entry(entry) == []
    assert jsonschema.Draft202012Validator(DATA_SCHEMA).is_valid(entry)


@pytest.mark.parametrize(
    ("entry", "path", "message"),
    [
        ("a.csv", (), "must be a map"),
        ({"file": "a.csv"}, (), 'needs the key "columns"'),
        ({**LIVES, "shet": "A"}, ("shet",), 'Did you mean "sheet"?'),
        ({**LIVES, "fit": "weibul"}, ("fit",), 'Did you mean "weibull"?'),
        ({**LIVES, "unit": "km"}, ("unit",), "is not a unit of time"),
        ({**LIVES, "encoding": "ansi-x"}, ("encoding",), "is not a known encoding"),
        ({**LIVES, "window": {}}, ("window",), "has no meaning for this life table"),
        ({**LIVES, "status": {"failed": 1, "working": "1.0"}}, ("status",), '"1" is listed twice'),
        ({**LIVES, "columns": {"after": "a"}}, ("columns",), 'life table: add "before"'),
        ({**LIVES, "columns": {"time": "t", "count": "T"}}, ("columns", "count"), 'already used for "time"'),
        ({**LOG, "time_zone": "Europe"}, ("time_zone",), "is not a known time zone"),
        ({**LOG, "assets": True}, ("assets",), "must be a whole number or a list"),
        ({**LOG, "assets": 0}, ("assets",), "must lie between 1 and"),
        ({**LOG, "assets": []}, ("assets",), "must not be empty"),
        ({**LOG, "assets": ["A"]}, ("assets",), 'columns has no "asset"'),
        ({**LOG, "window": {"to": float("nan")}}, ("window", "to"), "must lie between"),
        ({**LOG, "status": {"failed": 1, "working": 0}}, ("status",), "columns names none"),
        ({"file": "a.csv", "columns": HISTORY["columns"]}, (), 'needs "stages"'),
        ({**HISTORY, "stages": list(range(13))}, ("stages",), "the limit is 12"),
        ({**HISTORY, "stages": ["failed"]}, ("stages",), "at least one working stage"),
        ({**HISTORY, "renewed_on": "worm"}, ("renewed_on",), 'Did you mean "worn"?'),
        ({**HISTORY, "fit": "gamma"}, ("fit",), "exponential, weibull or best"),
        ({**HISTORY, "at_start": "new"}, ("at_start",), "window: {from"),
    ],
)
def test_faults_name_their_key(entry, path, message):
    ((found, text),) = check_entry(entry)
    assert found == path
    assert message in text


def test_fitting_checks_the_entry_first(refusal):
    assert refusal("", columns={"tme": "t"}).startswith('data.x.columns.tme: unknown key "tme"')


def test_checking_an_entry_loads_no_slow_library():
    code = "import sys, availopt.studies.records.keys; print({'llvmlite', 'scipy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
