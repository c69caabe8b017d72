"""`availopt fit`."""

import json
from importlib.resources import files
from pathlib import Path

import pytest
import typer
from ruamel.yaml import YAML
from typer.testing import CliRunner

from availopt.cli.fit import fit
from availopt.studies.errors import InputError
from availopt.studies.records.entry import fit_entry

app = typer.Typer()
app.command()(fit)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "Pump log.csv"


def test_the_shipped_workbook_gives_the_life_it_was_drawn_from():
    (found,) = json.loads(run(files("availopt.configs") / "bearing-records.xlsx", "--json").stdout)["fits"].values()
    assert found["distribution"] == "weibull"
    assert found["parameters"] == pytest.approx({"shape": 2.5, "scale": 9000}, rel=0.05)
    assert found["warnings"] == []


@pytest.mark.parametrize(
    ("content", "options", "means"),
    [
        ("Age (h),Status,Qty\n10,F,2\n20,S,1\n", [], [20]),
        ("Alter: #1,Status\n10,F\n20,S\n", ["--column", "time=Alter: #1"], [30]),
        ("Days,Censored\n1,0\n2,1\n", ["--key=unit=d", "--key=status.failed=0", "--key=status.working=1"], [72]),
        (
            "Equipment,Outage start,Outage end\nA,2024-01-03,2024-01-04\n",
            ["--time-unit=d", "--key=assets=2", "--key=window.from=2024-01-01", "--key=window.to=2024-01-11"],
            [19, 1],
        ),
        ("Date,Condition\n0,new\n5,ok\n8,failed\n", ["--key=stages=ok", "--key=failure_dates=exact"], [8]),
    ],
)
def test_the_printed_block_repeats_the_fit(file, content, options, means):
    file.write_text(content)
    result = run(file, "--fit=exponential", *options)
    assert [float(line.split()[1]) for line in result.stdout.splitlines() if line.startswith("  mean")] == means
    assert "The fit rests on" in result.stderr
    study = YAML(typ="safe").load(result.stdout.partition("in this folder:")[2])
    fits = fit_entry("x", study["data"]["pump_log"], Path(), {"h": 1.0, "d": 24.0}[study["time_unit"]])
    assert [found.parameters["mean"] for found in fits.values()] == pytest.approx(means)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("x,y\n1,2\n", [], "do not show which column is which. Name them with --column"),
        ("Age,Life\n1,2\n", [], '"time" may be any of the columns Age, Life'),
        ("Age,Start\n1,2\n", [], "may be read as time or as start"),
        ("Age\n1\n", ["--column=Age"], 'has no "="'),
        ("Age\n1\n", ["--column=tme=Age"], 'Did you mean "time"'),
        ("Age\n1\n", ["--fit=normal"], "is not a choice here"),
        ("Age\n1\n", ["--key=window=1", "--key=window.to=2"], "both whole and in parts"),
    ],
)
def test_doubts_are_errors(file, content, options, message):
    file.write_text(content)
    with pytest.raises(InputError, match=message):
        run(file, *options)


def test_an_error_that_asks_for_a_key_names_the_flag(file):
    file.write_text("Days in service,Status\n10,failed\n20,running\n30,failed\n")
    with pytest.raises(InputError, match=r'key "unit".*\n.*--key KEY=VALUE'):
        run(file)
    (found,) = json.loads(run(file, "--key", "unit=days", "--fit=exponential", "--json").stdout)["fits"].values()
    assert found["parameters"]["mean"] == pytest.approx(60 * 24 / 2)
    with pytest.raises(InputError) as other:
        run(file, "--column=tme=Status")
    assert "--key" not in str(other.value)


@pytest.mark.parametrize(("unit", "warned"), [("dyas", True), ("Days", False), ("km", False)])
def test_a_misspelt_unit_is_not_taken_in_silence(file, unit, warned):
    file.write_text("life,status\n100,failed\n220,failed\n300,failed\n410,failed\n")
    warnings = run(file, "--time-unit", unit).stderr
    assert ('no unit named "' in warnings) is warned
    assert ('Did you mean "days"?' in warnings) is warned
