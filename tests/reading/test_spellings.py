"""Every valid way to write a thing gives the same numbers."""

import json
from datetime import timedelta

import numpy as np
import pytest

from availopt.studies import InputError, run

UNIT = {"life": 90, "corrective": "fix", "repairs": {"fix": {"takes": 10, "cost": 200}}}
PLANT = {"model": {"components": {"a": UNIT}}}
YAML = "model:\n  components:\n    a: {life: 90, corrective: fix, repairs: {fix: {takes: 10, cost: 200}}}  # é\n"
TOML = "[model.components.a]\nlife = 90\ncorrective = 'fix'\nrepairs.fix = {takes = '600 min', cost = 2e2}\n"
BY_PARAMETERS = """
parameters:
  u: hours
  k: evaluate
  how: exact
  t: {uniform: {min: 80, max: 100}}
  r: fix
  no: false
  work: {takes: $ten, cost: 20 * $ten}
  ten: 10 h
  part: {life: $t, corrective: $r, hidden: $no, repairs: {fix: $work}}
  plant: {components: {a: $part}}
time_unit: $u
model: $plant
studies: {today: {kind: $k, method: $how}}
"""
BY_ANCHORS = """
parameters:
  slow: &slow {takes: 10, cost: 1}
  dear: &dear {takes: 1, cost: 1, to: new}
model: {components: {a: {life: 90, corrective: fix, repairs: {fix: {cost: 200, <<: [*slow, *dear]}}}}}
"""


def figures(file):
    metrics = run(file).studies["today"].rows[0]["metrics"]
    return pytest.approx((metrics["availability"], metrics["cost_rate"]))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (PLANT, ""),
        ({"model": {"components": {7: UNIT | {"life": np.int64(90), "count": np.float32(1)}}}}, ""),
        ({"model": {"components": {"a": UNIT | {"life": timedelta(hours=90)}}}}, ""),
        (json.dumps(PLANT, indent="\t"), "s.json"),
        (json.dumps(PLANT, separators=(",", ":")), "S.JSON"),
        ("// A note\n" + json.dumps(PLANT), "s.json"),
        (YAML.replace("fix", "re\u0301par", 1).replace("fix", "répar"), "s.yaml"),
        (TOML, "s.toml"),
        (TOML.replace("\n", "\r\n").encode("utf-8-sig"), "s.toml"),
        (YAML.replace("\n", "\r\n").encode("utf-16"), "s.yml"),
        (YAML.encode("cp1252"), "s.yaml.txt"),
        (YAML.replace(": ", ":\xa0"), "s.yaml"),
        (YAML.replace(": ", ":\t"), "s.yaml"),
        ("%YAML 1.2\n---\n" + YAML + "...\n", "s.yaml"),
        ("parameters:\nstudies:\n" + YAML, "s.yaml"),
        (YAML.replace("90", "max(1, min(90, 1 y), 2)"), "s.yaml"),
        (YAML.replace("fix", "007"), "s.yaml"),
        (YAML.replace("fix", "no"), "s.yaml"),
        (BY_PARAMETERS, "s.yaml"),
        (BY_ANCHORS, "s.yaml"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_one_plant_written_many_ways(read, content, name):
    assert figures(read(content, name)) == (0.9, 2)


@pytest.mark.parametrize("path", ["sub/m.yaml", "sub\\m.yaml", "./sub/bare.json"])
@pytest.mark.parametrize("text", ["model: {}", "parameters: {{m: {}}}\nmodel: $m"])
def test_a_model_in_another_file(read, tmp_path, path, text):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "m.yaml").write_text(YAML, encoding="utf-8")
    (tmp_path / "sub" / "bare.json").write_text(json.dumps(PLANT["model"]))
    assert figures(read(text.format(path))) == (0.9, 2)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1e-5", "h", 1e-5),
        ("1_000", "h", 1000),
        ("010", "h", 10),
        ("1/600", "h", 1 / 600),
        ("-log(0.9)", "h", 0.10536051565782628),
        ("-2**2", "h", -4),
        ("2**3**2", "h", 512),
        ("2**-1", "h", 0.5),
        ("8 - 2 - 1", "h", 5),
        ("sqrt(16) * exp(0)", "h", 4),
        ("90 min", "h", 1.5),
        ("2 Weeks", "d", 14),
        ("1y", "h", 8760),
        ("1 d + 6 h", "h", 30),
        ("10**2 d", "h", 2400),
        ("(1/2) d", "h", 12),
        ("min(90 min, 2)", "h", 1.5),
        ("2 per y", "d", 2 / 365),
        ("48/d", "h", 2),
        ("1/(2 d)", "h", 1 / 48),
    ],
)
def test_arithmetic_and_units(read, text, unit, value):
    file = read(f"time_unit: {unit}\nparameters:\n  x: {text}\n{YAML}")
    assert file.source.bind({}).parameters.base["x"][0] == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("[100,200,300]", [100, 200, 300]),
        ("[1 d, max(2, 3), $age]", [24, 3, 500]),
        ("{min: 0.1, max: 0.35, step: 0.1}", [0.1, 0.2, 0.3]),
        ("{min: 1, max: 100, log: true, points: 3}", [1, 10, 100]),
        ("{min: $age / 2, max: $age, points: 2}", [250, 500]),
    ],
)
def test_ranges(read, pump, written, values):
    assert read(pump("[200, 400]", written)).studies["ages"].vary["age"].values.tolist() == values


def test_a_search_may_be_a_parameter(read, pump):
    search = "fix: replace\n  s: {minimize: cost_rate, vary: {fix: [replace, service]}}"
    file = read(pump("fix: replace", search, "kind: sweep", "kind: sweep, optimize: $s"))
    assert list(file.studies["ages"].goal.vary) == ["fix"]


def test_a_study_overrides_set_which_overrides_the_file(read, pump):
    file = read(pump("  ages:", "  own: {kind: evaluate, set: {age: 7}}\n  ages:"), set={"age": "1 d"})
    studies = run(file, only=["today", "own"]).studies
    assert [study.rows[0]["parameters"]["age"] for study in studies.values()] == [24, 7]


def test_the_saved_document_reads_as_the_file_did(read):
    assert figures(read(read(BY_PARAMETERS).document)) == (0.9, 2)


def test_a_numpy_duration_is_not_taken_for_a_number(read):
    with pytest.raises(InputError, match="30 d"):
        read({"model": {"components": {"a": {"life": np.timedelta64(5, "ns")}}}})
