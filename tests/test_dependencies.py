"""A short use of every dependency. CI also runs this file with the oldest releases that pyproject.toml allows."""

import json
import math
import os
import subprocess
import sys
import zoneinfo
from datetime import datetime, timedelta
from importlib.metadata import version

import numpy as np
import openpyxl
import pytest

from availopt import studies
from availopt.studies.reading import yaml_text
from availopt.studies.records import dates

UNIT = """\
parameters: {mend: 10}
model:
  downtime_cost: 5
  components:
    pump:
      life: {weibull: {shape: 2, scale: 100}}
      corrective: fix
      repairs: {fix: {takes: $mend, cost: 200}}
"""
MEAN_LIFE = 100 * math.gamma(1.5)
AVAILABILITY = MEAN_LIFE / (MEAN_LIFE + 10)


@pytest.fixture
def availopt(tmp_path):
    (tmp_path / "unit.yaml").write_text(UNIT)

    def command(*arguments, **options):
        line = [sys.executable, "-m", "availopt.cli.main", *arguments]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        return subprocess.run(line, cwd=tmp_path, text=True, check=False, **options)

    return command


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--help"], 0, "Rebuild report.html"),
        (["--version"], 0, version("availopt")),
        (["run", "--help"], 0, "--workers N"),
        (["fit", "-h"], 0, "ROLE=HEADER"),
        ([], 2, "Usage:"),
        (["run"], 2, "Missing argument"),
        (["check"], 2, "Missing argument"),
        (["run", "unit.yaml", "--workers", "x"], 2, "--workers"),
        (["check", "unit.yaml", "--set", "mend=1 d"], 0, "fix takes 1 day"),
    ],
    ids=str,
)
def test_the_command_line(availopt, arguments, status, words):
    done = availopt(*arguments)
    assert words in done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    assert done.returncode == status


def test_a_run_with_its_report_workbook_tables_and_figures(availopt, tmp_path):
    (tmp_path / "unit.yaml").write_text(UNIT + "studies: {all: {kind: sweep, vary: {mend: [10, 20]}}}")
    done = availopt("run", "unit.yaml", "--json", "--xlsx")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["studies"]["all"]["rows"][0]["metrics"]["availability"] == pytest.approx(
        AVAILABILITY
    )
    (folder,) = (tmp_path / "results").iterdir()
    assert "plotly.js" in (folder / "report.html").read_text(encoding="utf-8")
    assert openpyxl.load_workbook(folder / "results.xlsx").sheetnames == ["summary", "1 all rows"]
    study = studies.open_result(folder)["all"]
    assert study.table["mend"].tolist() == [10, 20]
    assert {tuple(figure.data[0].x) for figure in study.figures().values()} == {(10, 20)}
    assert list(studies.load(folder / "study.yaml").studies) == ["all"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX terminal")
def test_the_progress_bar(availopt):
    ours, theirs = os.openpty()
    done = availopt("run", "unit.yaml", stderr=theirs, env=os.environ | {"TERM": "xterm"})
    os.close(theirs)
    drawn = os.read(ours, 1 << 16)
    os.close(ours)
    assert done.returncode == 0
    assert b"0:00:0" in drawn


def test_a_simulation(tmp_path):
    (tmp_path / "unit.yaml").write_text(UNIT + "studies: {it: {kind: evaluate, method: simulate}}")
    row = studies.run(tmp_path / "unit.yaml")["it"].rows[0]
    assert row["method"] == "simulation"
    assert row["metrics"]["availability"] == pytest.approx(AVAILABILITY, abs=0.002)


def test_a_long_file_and_the_sparse_solver(tmp_path, monkeypatch):
    """Each state is entered as often as it is left, so all are equally likely."""
    size = 2000
    lines = ["model:", "  states:", *(f"    s{i}: {{up: {i % 4 > 0}}}" for i in range(size)), "  transitions:"]
    for step in (1, 37, 611):
        lines += [
            f"    - {{from: s{i}, to: s{(i + step) % size}, after: {{exponential: {{rate: 1}}}}}}" for i in range(size)
        ]
    (tmp_path / "ring.yaml").write_text("\n".join(lines))
    monkeypatch.delattr(yaml_text, "_by_ruamel")
    assert studies.run(tmp_path / "ring.yaml")["today"].rows[0]["metrics"]["availability"] == pytest.approx(0.75)


def test_a_fit_to_a_workbook_of_elapsed_hours(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["time"])
    for row, hours in enumerate([30, 50, 100, 220], 2):
        book.active.cell(row, 1, timedelta(hours=hours)).number_format = "[h]:mm:ss"
    book.save(tmp_path / "lives.xlsx")
    entry = {"file": str(tmp_path / "lives.xlsx"), "columns": {"time": "time"}, "fit": "exponential"}
    fit = studies.load({"data": {"seal": entry}}).source.fits["seal"]
    assert fit.parameters == pytest.approx({"mean": 100})


def test_time_zones_without_those_of_the_system():
    zoneinfo.reset_tzpath([])
    try:
        berlin = zoneinfo.ZoneInfo.no_cache("Europe/Berlin")
    finally:
        zoneinfo.reset_tzpath()
    assert dates.seconds(datetime(2021, 3, 29), berlin) - dates.seconds(datetime(2021, 3, 28), berlin) == 23 * 3600


def test_the_users_cache_folder():
    from platformdirs import user_cache_dir

    assert "availopt" in user_cache_dir("availopt", appauthor=False)


@pytest.mark.parametrize("search", ["ga", "bayes", "nsga2", "cmaes"])
def test_a_search(search):
    """The best age is 1, where the cost rate of (1 + age²) / age is 2."""
    unit = {
        "life": "never",
        "preventive": {"age": "$age", "do": "renew"},
        "repairs": {"renew": {"cost": "1 + $age ** 2"}},
        "attributes": {"wear": "$age"},
    }
    study = {"kind": "optimize", "search": search, "budget": 150, "vary": {"age": {"min": 0.2, "max": 4}}}
    study["minimize"] = ["cost_rate", "wear"] if search == "nsga2" else "cost_rate"
    found = studies.run({"parameters": {"age": 3}, "model": {"components": {"a": unit}}, "studies": {"it": study}})
    assert found["it"].details["search"]["name"] == search
    assert found["it"].table["cost_rate"].min() == pytest.approx(2, rel=0.01)


def test_cma():
    import cma

    strategy = cma.CMAEvolutionStrategy([3.0, 3.0], 1.0, {"seed": 1, "verbose": -9, "bounds": [-5, 5]})
    for _ in range(60):
        points = strategy.ask()
        strategy.tell(points, [float(np.sum((point - 1) ** 2)) for point in points])
    assert strategy.result.xbest == pytest.approx([1, 1], abs=0.01)
