"""Durations, money and labels, from the words themselves to the page."""

import json
import re

import numpy as np
import openpyxl
import pytest
from kinds.bearing import AGES, BEARING, PARAMETERS
from report.samples import HOSTILE
from report.test_page import Parsed, page

from availopt.studies import load, open_result, run
from availopt.studies.reading.expressions import evaluate, parse
from availopt.studies.running.results import charts_of
from availopt.studies.wording import Wording

CHEAPEST = {"kind": "optimize", "minimize": "cost_rate", "vary": AGES, "budget": 100}


@pytest.mark.parametrize(
    ("unit", "value", "text"),
    [
        ("h", 552, "23 days"),
        ("h", 4040.7, "24.05 weeks"),
        ("h", 4380, "6 months"),
        ("h", 8760, "1 year"),
        ("h", 36, "36 h"),
        ("h", 0.25, "15 min"),
        ("h", 0, "0 h"),
        ("h", 1000, "41.7 days (1,000 h)"),
        ("y", 20, "20 years"),
        ("d", 14, "2 weeks"),
        ("km", 40_000, "40,000 km"),
    ],
)
def test_a_duration_is_told_in_a_unit_that_suits_it(unit, value, text):
    assert Wording(unit, ["t"]).parameter("t", value) == text


@pytest.mark.parametrize("unit", ["s", "h", "weeks", "y"])
def test_a_study_file_reads_each_duration_back(unit):
    words = Wording(unit)
    for value in np.geomspace(1e-3, 1e5, 200):
        formula = parse(words.duration(value).replace(",", ""), words.hours)
        assert evaluate(formula, {})[0] == pytest.approx(value, rel=5e-4)


def test_a_sign_stands_before_a_sum_and_a_code_after_it():
    sums = [Wording("h", currency=currency).money(-1200, 30) for currency in ("€", "R$", "kr.", "")]
    assert sums == ["-€1,200 ± 30", "-R$1,200 ± 30", "-1,200 ± 30 kr.", "-1,200 ± 30"]


def test_a_statistic_has_the_unit_of_its_metric():
    words = Wording("h", currency="€")
    assert words.quantity("p90(cost_rate)", 2) == "€2 per h"
    assert words.quantity("q10(mttf)", 240, 12) == "10 ± 0.5 days"
    assert words.quantity("weight", 7) == "7"


def test_twenty_years_are_drawn_in_years():
    part = {"life": {"exponential": {"mean": "30 y"}}}
    study = run({"model": {"components": {"x": part}}, "studies": {"it": {"kind": "evaluate", "horizon": "20 y"}}})[
        "it"
    ]
    chart = charts_of(study)[-1]
    assert (chart.x["title"]["text"], chart.data[-1]["x"][-1]) == ("time from new, years", pytest.approx(20))
    assert study.rows[0]["curves"]["time"][-1] == 20 * 8760


def bearing(studies, folder=None, **top):
    return run({"parameters": PARAMETERS, "model": BEARING, "studies": studies} | top, out=folder, xlsx=bool(folder))


def test_currency_and_labels_are_stored_with_the_result(tmp_path):
    sweep = {"kind": "sweep", "vary": {"planned": [1, 2]}}
    labels = {"age": "Âge limite", "planned": "Part"}
    folder = bearing({"best": CHEAPEST, "sweep": sweep}, tmp_path, currency="€", labels=labels).folder
    first, result = (folder / "report.html").read_bytes(), open_result(folder)
    text = page(result, folder).text
    assert (folder / "report.html").read_bytes() == first
    assert "The best policy is Âge limite = 20.76 days: cost rate €0.003404 per h." in text
    assert "Âge limite (age)" in text and "at Part = €2" in text
    assert charts_of(result["sweep"])[0].x["title"]["text"] == "Part, €"
    assert load(folder / "study.yaml").document.items() >= {"currency": "€", "labels": labels}.items()


def test_labels_that_could_be_confused_get_their_names():
    labels = {"age": "Limit", "shape": "limit", "idle": "planned"}
    assert list(bearing({"it": {"kind": "evaluate"}}, labels=labels)["it"].details["labels"].values()) == [
        "Limit (age)",
        "limit (shape)",
        "planned (idle)",
    ]


def test_hostile_labels_and_currencies_stay_text(tmp_path):
    studies = {
        "best": CHEAPEST,
        "sweep": {"kind": "sweep", "vary": {"age": [300, 500], "planned": [1, 2], "shape": [2, 3]}},
        "tornado": {"kind": "sensitivity", "of": "cost_rate", "vary": ["age", "planned"]},
        "policies": {"kind": "compare", "policies": {"now": {}, "early": {"age": 500}}},
    }
    labels = {"age": HOSTILE, "planned": "{x}{}\x1b[2J\n\u202e", "shape": "availability"}
    result = bearing(studies, tmp_path, currency="=<b>{}%{y}", labels=labels)
    parsed = page(result, tmp_path)
    assert f"{HOSTILE} (age)" in parsed.text and "=<b>{}%{y} less a year" in parsed.text
    assert "img" not in parsed.tags and "b" not in Parsed(result._repr_html_()).tags
    assert all(sentence.isprintable() for study in result.studies.values() for sentence in study.summary)
    figures = json.dumps([chart.standing_alone() for study in result.studies.values() for chart in charts_of(study)])
    assert not any(piece in figures for piece in ("<b>", "<img", "</script", "%{y}"))
    sheets = openpyxl.load_workbook(result.folder / "results.xlsx")
    assert "f" not in {cell.data_type for sheet in sheets for row in sheet.rows for cell in row}


def test_the_page_gives_each_warning_once(tmp_path):
    model = {"components": {"x": BEARING["components"]["x"] | {"shock": 5000}}}
    studies = {"today": {"kind": "evaluate"}, "best": CHEAPEST | {"vary": {"age": {"min": 10, "max": 100}}}}
    text = page(bearing(studies, model=model), tmp_path).text
    assert re.findall(r"Warning[^:]*: (?:A plain number|age is at the top)", text) == [
        "Warning (today and best): A plain number",
        "Warning: age is at the top",
    ]
