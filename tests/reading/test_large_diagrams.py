"""A large model as states takes quicker paths than a small one, which must not change what it means."""

import json

import numpy as np
import pytest

from availopt.models import declarations
from availopt.models.simplify import simplified
from availopt.studies import InputError, load, open_result, resume, run
from availopt.studies.description.model import Description
from availopt.studies.reading import diagrams, limits, yaml_text
from availopt.studies.running.about import study_file

STEPS = (1, 37, 611)


def ring(size, name="s{}".format, rate="$speed"):
    """State i is left at the rate 3 (1 + i % 4) speed. Jumps visit all alike, so its share of time goes as 1 / rate."""
    states = {name(i): {"up": i % 4 > 0} for i in range(size)}
    transitions = [
        {"from": name(i), "to": name((i + step) % size), "after": {"exponential": {"rate": f"{1 + i % 4} * {rate}"}}}
        for i in range(size)
        for step in STEPS
    ]
    return {"parameters": {"speed": 1}, "model": {"states": states, "transitions": transitions}}


AVAILABILITY = 1 - 1 / (1 + 1 / 2 + 1 / 3 + 1 / 4)


def as_yaml(model, indent="  "):
    lines = ["states:", *(f"  {name}: {json.dumps(state)}" for name, state in model["states"].items()), "transitions:"]
    lines += [f"  - {json.dumps(move)}".replace('"', "") for move in model["transitions"]]
    return "".join(f"{indent}{line}\n" for line in lines)


def as_study(document):
    return "parameters: {speed: 1}\nmodel:\n" + as_yaml(document["model"])


def as_toml(model):
    lines = ["parameters.speed = 1"]
    lines += [f"model.states.{name}.up = {json.dumps(state['up'])}" for name, state in model["states"].items()]
    for move in model["transitions"]:
        lines += ["[[model.transitions]]", f"from = '{move['from']}'", f"to = '{move['to']}'"]
        lines.append(f"after.exponential.rate = '{move['after']['exponential']['rate']}'")
    return "\n".join(lines)


@pytest.fixture
def low_limits(monkeypatch):
    """So that a ring of 800 states lies past every ordinary limit."""
    for name in ("FILE_BYTES", "VALUES", "CHARACTERS", "REREAD_VALUES"):
        monkeypatch.setattr(limits, name, 5000)


def availability(result):
    return result["today"].rows[0]["metrics"]["availability"]


@pytest.mark.thorough
def test_past_the_ordinary_limits(read):
    text = as_study(ring(12_000))
    assert len(text) > limits.FILE_BYTES
    assert availability(run(read(text))) == pytest.approx(AVAILABILITY, rel=1e-8)


@pytest.mark.parametrize("form", ["yaml", "aliases", "numbered", "json", "toml", "model file", "dict"])
@pytest.mark.sampled(every=4)
def test_every_form_is_run_saved_and_resumed(read, tmp_path, low_limits, form):
    document = ring(800)
    if form == "yaml":
        file = read(as_study(document))
    elif form == "aliases":
        time = "{exponential: {rate: 1 * $speed}}"
        file = read(as_study(document).replace(time, "*t").replace("*t", f"&t {time}", 1))
    elif form == "numbered":
        file = read(as_study(ring(800, "{:04}".format)))
    elif form == "json":
        file = read(json.dumps(ring(800, '{} é😀 "\\'.format), indent=1), "s.json")
    elif form == "toml":
        file = read(as_toml(document["model"]), "s.toml")
    elif form == "model file":
        (tmp_path / "ring.yaml").write_text(as_yaml(document["model"], ""))
        file = read("parameters: {speed: 1}\nmodel: ring.yaml")
    else:
        file = read(document)
    result = run(file, out=tmp_path / "out", xlsx=form == "json")
    assert availability(result) == pytest.approx(AVAILABILITY, rel=1e-8)
    assert load(result.folder / "study.yaml").document == file.document

    def origins(file):
        return [(node.file, node.line, node.place, node.value) for node in file.source.model.scalars()]

    assert origins(study_file(open_result(result.folder).about)) == origins(file)
    (result.folder / "01-today" / "study.json").unlink()
    assert resume(result.folder).to_json() == result.to_json()
    assert "2,380 more are in study.yaml" in (result.folder / "report.html").read_text(encoding="utf-8")


def test_the_description_is_short(read):
    document = ring(800)
    document["model"]["states"]["scrapped"] = {"up": False}
    lines = Description(read(document).source).lines()
    assert lines[:2] == [
        "801 states (600 up, 201 down) and 2,400 transitions, starting in s0.",
        "Never left: scrapped.",
    ]
    assert len(lines) < 30


VARIED = """\
parameters: {goal: b, none: 0, slow: {weibull: {shape: 2, scale: 9}}}
model:
  states: {a: {up: true, cost_rate: 3}, b: {up: false, cost_rate: 1}, 007: {up: true}, 1: {up: false}}
  transitions:
    - {from: a, to: $goal, after: $slow, cost: 1}
    - {from: a, to: 7, after: {exponential: {rate: $none}}, cost: 2}
    - {from: b, to: {a: 0.25, 007: 0.75, 1: $none}, after: 1, cost: 1.0}
    - {from: 007, to: 1, after: $none}
    - {from: 1, to: a, after: {uniform: {min: 1, max: 2 d}}}
    - {from: 1, to: b, after: {uniform: {max: 1, min: 0.5}}}
"""
EDITS = [
    ("", ""),
    ("cost: 1.0", "cost: true"),
    ("cost: 1.0", "cost: "),
    ("to: 1,", "to: true,"),
    ("to: 1,", "to: c,"),
    ("from: b, ", ""),
    ("cost: 2", "costs: 2"),
    ("up: false", "up: 0"),
    ("cost: 1", "cost: -1"),
    ("1: {up", "7: {up"),
    ("after: 1,", "after: [1,500, 2],"),
    ("$goal, after", "$goal after"),
    ("    - {from: 007", "   - {from: 007"),
    ("    - {from: 007", "\t- {from: 007"),
    ("cost: 2", "cost: 2, cost: 3"),
    ("2 d", "max(2,3)"),
    ("b", "é😀"),
    ("$slow", "*slow"),
    ("$slow", "*slow:1"),
    ("cost: 2", "cost: &a:b 2"),
    ("b: {up", "&b: {up"),
    ("to: b", "to: !!str b"),
    ("to: b", 'to: "\\ud83d\\ude00"'),
]


@pytest.mark.parametrize(("old", "new"), EDITS)
def test_the_quick_paths_change_no_model_and_no_message(read, monkeypatch, old, new):
    def outcome():
        diagrams._diagram.cache_clear()
        try:
            source = read(VARIED.replace(old, new)).source
        except InputError as error:
            return str(error)
        binding = source.bind({})
        ((_, form),) = simplified(binding.model.form, binding.numbers({}, 1)[0])
        places = [(node.line, node.column, node.place) for node in source.model.scalars()]
        return places, binding.reader.formulas, form.states, form.transitions, form.survey

    usual = outcome()
    assert old or len(usual[3]) == 5
    monkeypatch.setattr(yaml_text, "LONG_TEXT", 0)
    monkeypatch.setattr(diagrams, "MANY_ROWS", 0)
    monkeypatch.setattr(declarations, "MANY_PIECES", 0)
    assert outcome() == usual
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    assert outcome() == usual


@pytest.mark.parametrize(
    ("slip", "words"),
    [("to: s9x,", 'no state named "s9x"'), ("to: [s9,", "not valid YAML"), ("to: s9, to: s8,", "duplicate key")],
)
def test_a_slip_deep_in_a_large_file(mistakes, low_limits, slip, words):
    lines = as_study(ring(800)).split("\n")
    lines[3000] = f"    - {{from: s1, {slip} after: 1}}"
    (found,) = mistakes("\n".join(lines))
    assert found.line == 3001 and words in found.message


BOMB = "[&a0 [1], " + ", ".join(f"&a{i + 1} [*a{i}, *a{i}, *a{i}]" for i in range(30)) + "]"


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (f"model: {{states: {{}}, transitions: {BOMB}}}", "s.yaml"),
        (f"model: {{states: {{a: {BOMB}}}}}", "s.yaml"),
        ("model: {states: {}}\nstudies: [" + "1, " * 900_000 + "]", "s.yaml"),
        ("model.states = {}\nstudies = [" + "1, " * 900_000 + "]", "s.toml"),
        ({"model": {"states": {}, "start": np.zeros(10**6)}}, ""),
        ({"parameters": {"x": [1] * 1000}, "model": {"states": {"a": {}}, "transitions": ["$x"] * 1000}}, ""),
    ],
    ids=["aliases in transitions", "aliases in a state", "yaml", "toml", "dict", "parameters"],
)
@pytest.mark.sampled(every=3)
def test_a_diagram_lifts_no_other_limit(mistakes, content, name):
    (found,) = mistakes(content, name)
    assert f"limit of {limits.VALUES:,} values" in found.message


@pytest.mark.parametrize("name", ["s.yaml", "s.toml", ""])
@pytest.mark.parametrize("limit", ["DIAGRAM_VALUES", "DIAGRAM_CHARACTERS", "DIAGRAM_REREAD_VALUES"])
def test_past_a_limit_of_diagrams(mistakes, monkeypatch, name, limit):
    monkeypatch.setattr(limits, limit, 1234)
    document = ring(100) | {"studies": {"a": {"kind": "evaluate"}}}
    texts = {
        "s.yaml": as_study(document) + "studies: {a: {kind: evaluate}}",
        "s.toml": as_toml(document["model"]) + "\n[studies.a]\nkind = 'evaluate'",
    }
    (found,) = mistakes(texts.get(name, document), name)
    assert "limit of" in found.message and " 1,234 " in found.message


def test_too_large_a_file_of_a_diagram(mistakes, monkeypatch, low_limits):
    monkeypatch.setattr(limits, "DIAGRAM_FILE_BYTES", 6000)
    assert "limit of 6,000 bytes" in mistakes(as_study(ring(100)))[0].message
