"""Each slip gives one mistake, on its line, with its mend."""

import pytest

LIFE = "{weibull: {shape: 2, scale: 1000}}"
REPAIRS = "        service: {takes: 2, cost: 300}\n        replace:"
SWEEP = "{kind: sweep, vary: {age: [200, 400]}}"
LIMIT = "minimize: cost_rate\n    subject_to: "

SLIPS = [
    # Keys
    ("repairs:", "repiars:", 12, 'unknown key "repiars". Did you mean "repairs"?'),
    ("parameters:", "parameter:", 2, 'Did you mean "parameters"?'),
    ("components:", "Components:", 7, 'Did you mean "components"?'),
    ("model:", "modle:", 5, 'Did you mean "model"?'),
    ("shape", "shap", 9, 'Did you mean "shape"?'),
    ("shape", "beta", 9, "Choose from: shape, scale."),
    ("weibull", "wiebull", 9, 'Did you mean "weibull"?'),
    ("minimize", "minimise", 20, 'Did you mean "minimize"?'),
    ("shape: 2", "shape:2", 9, "Put a space after the colon."),
    ("      corrective", "      takes: 3\n      corrective", 11, "It belongs on a repair"),
    (", scale: 1000", "", 9, "give shape and scale."),
    ("  fix:", "  age: 600\n  fix:", 4, 'duplicate key: "age" is also on line 3'),
    ("{kind: evaluate}", "{}", 16, 'the key "kind" is missing'),
    (REPAIRS, "        - service: {takes: 2}\n        - replace:", 12, "no dash"),
    ("  age: 500\n  fix:", "  - age: 500\n  - fix:", 2, "no dash"),
    ("    pump:", "  - pump:", 7, "no dash"),
    # Values left out
    (LIFE, "", 9, "has no value"),
    ("corrective: $fix", "corrective:", 11, "has no value"),
    ("age: 500", "age:", 3, "has no value"),
    ("{takes: 2, cost: 300}", "", 13, "has no value"),
    ("{age: $age, do: service}", "", 10, "has no value"),
    ("{kind: evaluate}", "", 16, "has no value"),
    ("age: 500", "age: null", 3, 'expected a time, or "never"'),
    (LIFE, "~", 9, 'expected a time, or "never"'),
    # Names
    ("do: service", "do: servce", 10, 'no repair named "servce". Did you mean "service"?'),
    ("fix: replace", "fix: replce", 4, 'Did you mean "replace"?'),
    ("$age,", "$aeg,", 10, 'no parameter named "aeg". Did you mean "age"?'),
    ("$age,", "age,", 10, "with a dollar sign: $age"),
    ("{age: [", "{ag: [", 17, 'Did you mean "age"?'),
    ("cost_rate", "costrate", 20, 'Did you mean "cost_rate"?'),
    ("cost_rate", "mttf", 20, 'needs a "horizon"'),
    ("kind: optimize", "kind: optimise", 19, 'Did you mean "optimize"?'),
    ("  components:", "  structure: pmup\n  components:", 7, 'Did you mean "pump"?'),
    (LIFE, "weibull", 9, "a distribution written like"),
    # Numbers
    ("$fix", "{replace: 0.5, service: 0.4}", 11, "the probabilities sum to 0.9"),
    ("$fix", "{replace: 90, service: 0}", 11, "must be from 0 to 1"),
    ("takes: 2,", "takes: -2,", 13, "cannot be negative"),
    ("takes: 2,", "takes: 1e-200,", 13, "below the limit of 1e-100"),
    ("takes: 2,", "takes: .nan,", 13, "finite"),
    ("takes: 2,", "takes: 1/0,", 13, "finite"),
    ("takes: 2,", "takes: true,", 13, "expected a number, not true"),
    ("takes: 2,", "to: same, age: 40,", 13, "Write 40% as 0.4"),
    ("age: 500", "age: -500", 3, "must be above zero"),
    ("age: 500", "age: Infinity", 3, 'write "never"'),
    ("age: 500", "age: .inf", 3, "finite"),
    ("age: 500", "age: $age * 2", 3, "circular parameter: $age → $age"),
    ("age: 500", "age: $b\n  b: $age + 1", 3, "circular parameter"),
    ("age: 500", "age: 1,500", 3, "no thousands separator"),
    ("cost: 4000", "cost: 4,000", 14, "no thousands separator"),
    ("cost: 4000", "cost: $4000", 14, "Write money as a plain number"),
    ("shape: 2", "shape: 2,5", 9, "decimal point"),
    ("[200, 400]", "[1,500, 2,500]", 17, "a comma here may be part of a number"),
    ("[200, 400]", "[500, 1,250]", 17, "a comma here may be part of a number"),
    ("[200, 400]", "[1,000]", 17, "a comma here may be part of a number"),
    ("[200, 400]", "[1,5 y, 2,5 y]", 17, "a comma here may be part of a number"),
    ("[200, 400]", "[200, -400]", 17, "must be above zero"),
    ("[200, 400]", "[never, -400]", 17, "must be above zero"),
    ("min: 100, max: 900", "min: 900, max: 100", 21, "Swap them"),
    ("[200, 400]", "{min: 1, max: 99, log: true, step: 2}", 17, 'do not go with "log"'),
    ("model:", "uncertain: {age: {normal: {mean: 500, sd: -$age}}}\nmodel:", 5, "must be above zero"),
    # Units
    ("takes: 2,", "takes: 2 huors,", 13, 'Did you mean "hours"?'),
    ("takes: 2,", "takes: 2 m,", 13, 'Write "min" or "months"'),
    ("takes: 2,", "takes: 1/2 d,", 13, "it is a rate, but a duration is needed"),
    ("takes: 2,", "takes: $age/2 d,", 13, "it is a rate, but a duration is needed"),
    ("takes: 2,", "takes: 10-20 min,", 13, "looks like a span"),
    ("takes: 2,", "takes: 2024-01-05,", 13, "looks like a date"),
    ("takes: 2,", "takes: 5/1/2024,", 13, "looks like a date"),
    ("takes: 2,", "takes: 1:30,", 13, "90 min"),
    ("cost: 300", "cost: 300 h", 13, "a plain number is needed"),
    ("cost: 300", "cost: 300 per y", 13, "a plain number is needed"),
    (LIFE, "{exponential: {rate: 2 y}}", 9, "a rate is needed"),
    ("[200, 400]", "[1/2 y, 1 y]", 17, "it is a rate, but a duration is needed"),
    ("max: 900", "max: 900 per h", 21, "it is a rate, but a duration is needed"),
    ("model:", "uncertain: {age: [1/2 y, 1 y]}\nmodel:", 5, "it is a rate"),
    ("minimize: cost_rate", LIMIT + "mean_up_time >= 1/2 y", 21, "mixes a duration and a rate"),
    ("name: Pump", "time_unit: huors", 1, 'Did you mean "hours"?'),
    # Settings that would have no effect
    ("  components:", "  structure: {kind: series, members: [pump], need: 1}\n  components:", 7, "needs all"),
    ("      corr", "      inspection: {every: 9, first: 1, schedule: relative}\n      corr", 11, "calendar"),
    (SWEEP, "{kind: sensitivity, of: cost_rate, vary: {age: [1, 2]}}", 17, "ranges need analysis"),
    # Syntax
    ("  age: 500", "\tage: 500", 3, "Indent with spaces"),
    ("name: Pump", 'name: "C:\\pumps"', 1, "Windows path"),
    ("name: Pump", "name: Pump: north", 1, "quote text that has a colon"),
    (LIFE, "*lfie", 9, "no anchor &lfie"),
    (LIFE, "!!python/object/apply:os.getcwd []", 9, "not supported"),
]


@pytest.mark.parametrize(("old", "new", "line", "words"), SLIPS)
def test_a_slip_is_told_once(pump, mistakes, old, new, line, words):
    found = mistakes(pump(old, new))
    assert [(it.line, words in it.message) for it in found] == [(line, True)], found


def test_all_slips_come_at_once_in_order(pump, mistakes):
    text = pump("cost_rate", "cost_rat", "repairs", "repiars", "takes: 24", "takes: -1", "  fix:", "  age: 6\n  fix:")
    assert [it.line for it in mistakes(text)] == [4, 13, 15, 21]


def test_a_mistake_names_file_line_key_and_mend(pump, mistakes, tmp_path):
    (found,) = mistakes(pump("$fix", "replce"))
    assert str(found) == (
        f'{tmp_path / "study.yaml"}:11: model.components.pump.corrective: no repair named "replce". '
        'Did you mean "replace"?'
    )


def test_a_slip_under_an_anchor_is_told_once(pump, mistakes):
    copies = "    b: *p\n    c: {<<: *p, count: 2}\nstudies:"
    assert [it.line for it in mistakes(pump("pump:", "pump: &p", "studies:", copies, "takes: 24", "takes: -1"))] == [14]


def test_like_slips_on_one_line_are_both_told(pump, mistakes):
    assert len(mistakes(pump("takes: 2, cost: 300", "takes: -1, cost: -1"))) == 2


def test_what_follows_from_a_wrong_parameter_is_not_blamed(pump, mistakes):
    text = pump("fix: replace", "p: 1.5", "$fix", "{replace: 1 - $p, service: $p}")
    assert [it.line for it in mistakes(text)] == [4]
    text = pump("fix: replace", "fix: replace\n  top: 1/0", "max: 900", "max: $top", "cost_rate", "$age")
    assert [it.line for it in mistakes(text)] == [5]


STATES = """\
parameters: {wait: 1}
model:
  states: {run: {up: true}, a: {up: false}, b: {up: false}}
  transitions:
    - {from: run, to: a, after: 5}
    - {from: a, to: b, after: 0}
    - {from: b, to: a, after: $wait}
"""


@pytest.mark.parametrize(
    "text",
    [STATES.replace("wait: 1", "wait: 0"), STATES + "studies: {x: {kind: compare, policies: {a: {wait: 0}}}}"],
)
def test_a_loop_of_zero_length_states(mistakes, text):
    (found,) = mistakes(text)
    assert (found.line, "a loop of zero-length states (a, b)" in found.message) == (4, True)


def test_states_need_transitions(mistakes):
    (found,) = mistakes(STATES.partition("  transitions")[0])
    assert 'give "transitions"' in found.message


def test_a_study_cannot_change_what_is_read_once(mistakes, tmp_path):
    (tmp_path / "a.yaml").write_text("components: {x: {life: 5}}")
    (found,) = mistakes("parameters: {m: a.yaml}\nmodel: $m\nstudies: {s: {kind: evaluate, set: {m: b.yaml}}}")
    assert (found.line, "--set" in found.message) == (3, True)


def test_a_model_file_must_share_the_unit(mistakes, tmp_path):
    (tmp_path / "a.yaml").write_text("time_unit: d\nmodel: {components: {x: {life: 5}}}")
    (found,) = mistakes("model: a.yaml")
    assert "counts time in d, but this file in h" in found.message


def test_a_slip_in_a_model_file_names_that_file(mistakes, tmp_path):
    (tmp_path / "a.yaml").write_text("components:\n  x: {life: -5}")
    (found,) = mistakes("model: a.yaml")
    assert (found.file, found.line) == (str(tmp_path / "a.yaml"), 2)


def test_names_that_are_one_number_must_be_quoted(pump, mistakes):
    (found,) = mistakes(pump("do: service", "do: 1.10", "service:", "1.1: {}\n        1.10:"))
    assert "Put it in quotes" in found.message


def test_lines_in_json_and_toml(mistakes):
    (found,) = mistakes('{"model": {"components": {\n"a": {"life": 1},\n"a": {"life": 2}}}}', "s.json")
    assert (found.line, "duplicate key" in found.message) == (3, True)
    toml = """# after = 0
description = '''
after = 1'''
[model.states]
run = {up = true, cost_rate = -1}
"a b".up = 3
[[model.transitions]]
from = "run"
to = "a b"
after = 5.5
[[model.transitions]]
from = "a b"
to = "run"
[model.transitions.after]
uniform = {min = 1, max = -2}
[studies.s]
kind = "sensitivity"
of = "cost_rate"
vary = [
  "x",
  "y",
]
"""
    assert [it.line for it in mistakes(toml, "s.toml")] == [5, 6, 15, 20, 21]


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        ("", "s.yaml", "not a study file"),
        ("a,b\n1,2\n", "s.csv", "not a study file"),
        (b"PK\x03\x04", "s.xlsx", "is a workbook"),
        ('{"model": {', "s.json", "not valid JSON"),
        ("```yaml\nname: a\n```", "s.yaml", "remove the ``` lines"),
        ("name = Pump", "s.toml", "not valid TOML"),
        ("name: a\n---\nname: b", "s.yaml", "a second document"),
        ({"model": {"components": {1: {}, "1": {}}}}, "", "duplicate key"),
        ({"parameters": {"a": {1, 2}}}, "", "a set cannot stand here"),
    ],
)
def test_what_is_no_study_file(mistakes, content, name, words):
    (found,) = mistakes(content, name)
    assert words in found.message
