"""A result folder of format 1, as make_format_1.py left it. Every release must open and resume it."""

import math
import re
import shutil

import pytest
from running.harness import HERE

from availopt.studies import open_result, resume, run

STORED = HERE / "format-1"


def test_it_opens_whole_with_its_known_values():
    result = open_result(STORED)
    assert (result.name, result.about["format"]) == ("Bearing", 1)
    assert {name: (result[name].kind, len(result[name].rows)) for name in result} == {
        "today": ("evaluate", 1),
        "fit": ("fit", 0),
        "bayes": ("optimize", 1),
        "local": ("sensitivity", 1),
        "policies": ("compare", 2),
    }
    assert result["today"].table["availability"][0] == pytest.approx(0.9856, abs=5e-5)
    assert result["fit"].details["fits"]["bearing"]["parameters"]["shape"] == pytest.approx(2.705, abs=5e-4)
    assert result["bayes"].rows[0]["parameters"]["age"] == pytest.approx(515, abs=0.5)
    assert len(result["bayes"].candidates) == result["bayes"].details["evaluations"] > 0
    assert result["local"].indices["elasticity"]["spare"] == pytest.approx(0.43, abs=5e-3)
    assert list(result["policies"].table["name"]) == ["now", "late"]
    assert set(result["policies"].table["method"]) == {"simulation"}
    assert all(math.isfinite(time) for time in result["policies"].rows[0]["curves"]["time"])


def test_a_copy_resumes_from_its_journal(place, solved):
    fresh = run("plant.yaml", only="sweep")["sweep"].table
    whole = len(solved)
    solved.clear()
    result = resume(shutil.copytree(STORED, place / "copy"))
    assert 0 < len(solved) < whole
    assert result["today"].rows == open_result(STORED)["today"].rows
    assert list(result["sweep"].table["cost_rate"]) == pytest.approx(list(fresh["cost_rate"]), rel=1e-5, nan_ok=True)


def test_it_names_no_place_on_any_machine():
    for file in STORED.rglob("*.*"):
        assert not re.search(rb"""["' ](/[\w.-]{3,}){2}|[A-Z]:[/\\]\w{3}""", file.read_bytes()), file
