"""availopt check, examples, new and schema."""

import json
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from ruamel.yaml import YAML

from availopt.cli.main import main
from availopt.studies.catalogue import QUESTIONS
from availopt.studies.reading.schema import schema

EXAMPLES = {path.stem: path for path in sorted(Path(str(files("availopt.configs"))).glob("*.yaml"))}
VALIDATOR = Draft7Validator(schema(QUESTIONS))


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """The exit status and all that is printed, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("logging.Logger.addHandler", lambda *_: None)

    def called(*arguments):
        monkeypatch.setattr(sys, "argv", ["availopt", *arguments])
        with pytest.raises(SystemExit) as caught:
            main()
        return caught.value.code, "".join(capsys.readouterr())

    return called


def test_check_describes_a_component(command, pump):
    Path("p.yaml").write_text(pump())
    assert command("check", "p.yaml", "--set", "age=2 d") == (
        0,
        """\
Pump: no mistakes found.

pump
  fails after 36.93 days on average (Weibull, shape 2)
  on failure: replace
  after 2 days of running: service
  service takes 2 h, costs 300, and leaves it as new
  replace takes 1 day, costs 4,000, and leaves it as new
Every part keeps its age.
Downtime costs 100 per h.

Studies: today (evaluate), ages (sweep), best (optimize).
""",
    )


def test_check_tells_the_currency_and_the_labels(command, pump):
    Path("p.yaml").write_text(pump() + "currency: kr\nlabels: {age: Age for service}\n")
    text = command("check", "p.yaml")[1]
    assert "costs 4,000 kr," in text and "Downtime costs 100 kr per h." in text
    assert 'Money is in kr.\nage is shown as "Age for service".' in text


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("labels: {aeg: Age}", 'labels.aeg: no parameter named "aeg". Did you mean "age"?'),
        ("labels: {age: [a, b]}", "labels.age: expected text"),
        ("labels: {age: ' '}", "labels.age: expected a few words"),
        ("labels: Age", "labels: expected a map"),
        (f"labels: {{age: {'x' * 81}}}", "limit of 80 characters"),
        ("currency: Norwegian kroner", "limit of 12 characters"),
        ("currency: 1000 EUR", "digits"),
        ("currency: true", "currency: expected a sign or a code"),
    ],
)
def test_a_wrong_currency_or_label_is_refused_once(command, pump, keys, words):
    Path("p.yaml").write_text(f"{pump()}{keys}\n")
    status, text = command("check", "p.yaml")
    assert (status, words in text, text.count("p.yaml:")) == (2, True, 1), text


@pytest.mark.parametrize(
    ("model", "sentences"),
    [
        (
            "{states: {a: {up: true}, b: {up: false}}, transitions: [{from: a, to: {a: 0.25, b: 0.75}, after: 1 d}]}",
            ["2 states, starting in a.", "to a (25%) or b (75%) after 1 day", "b: down\n  is never left"],
        ),
        (
            "{components: {a: {life: 5, count: 3}}, structure: {standby: a, need: 2}, crews: {c: {}}}",
            ["needs 2 of (3 × a, the rest on cold standby)", "it stays failed", "Crew c, of 1, repairs a"],
        ),
        (
            "{components: {a: {repairs: {r: {}}, stages: "
            "{x: {wear: 5, inspection: {every: 2}}, y: {wear: 1, inspection: {then: r}}}}}}",
            ["wears to y after 5 h", "inspected every 2 h", "finds it here takes no time; then r"],
        ),
    ],
)
def test_check_describes_other_models(command, model, sentences):
    Path("p.yaml").write_text(f"model: {model}")
    text = command("check", "p.yaml")[1]
    assert [sentence for sentence in sentences if sentence not in text] == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["check", "none.yaml"], "none.yaml: cannot be read"),
        (["check", "."], "cannot be read"),
        (["check", "everyday"], "availopt new everyday --from everyday"),
        (["check", "p.yaml", "--set", "age"], "NAME=VALUE"),
        (["check", "p.yaml", "--set", "aeg=5"], '--set: aeg: no parameter named "aeg". Did you mean "age"?'),
        (["check", "p.yaml", "--set", "age=-5"], "must be above zero"),
        (["check", "p.yaml", "--set", "age=#5"], "NAME=VALUE"),
        (["new", "x", "--from", "evryday"], 'Did you mean "everyday"?'),
        (["new", "p"], "p.yaml: already exists"),
    ],
)
def test_wrong_input_exits_with_two(command, pump, arguments, words):
    Path("p.yaml").write_text(pump())
    status, text = command(*arguments)
    assert (status, words in text, Path("p.yaml").read_text()) == (2, True, pump())


def test_examples_lists_a_few_by_question_and_the_rest_by_title(command):
    def listed(*flags):
        lines = command("examples", *flags)[1].splitlines()
        return dict(line.split(maxsplit=1) for line in lines if line.startswith("  "))

    few = listed()
    assert 10 <= len(few) <= 16 and set(few) < set(EXAMPLES)
    assert all(words.endswith("?") for words in few.values())
    assert listed("--all") == {name: YAML(typ="safe").load(path)["name"] for name, path in EXAMPLES.items()} | few


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_copied_checked_and_fits_the_schema(command, name):
    assert command("new", "my folder/mine", "--from", name)[0] == 0
    assert "no mistakes found" in command("check", "my folder/mine.yaml")[1]
    VALIDATOR.validate(YAML(typ="safe").load(Path("my folder/mine.yaml")))


def test_new_points_editors_to_the_schema(command):
    command("new", "mine")
    named = Path("mine.yaml").read_text(encoding="utf-8").splitlines()[0].partition("$schema=")[2]
    assert json.loads(Path(named).read_text()) == json.loads(command("schema")[1])


@pytest.mark.parametrize("name", ["availopt.schema.json", "bearing-records.xlsx"])
def test_new_overwrites_nothing(command, name):
    Path(name).write_text("mine")
    command("new", "x", "--from", "bearing-records")
    assert Path(name).read_text() == "mine"


def test_new_starts_a_workbook_with_its_study_file(command):
    assert command("new", "my works", "--register")[0] == 0
    checked = command("check", "my works.yaml")[1]
    assert "no mistakes found" in checked and "7 row(s) read" in checked and "Warning" not in checked
    VALIDATOR.validate(YAML(typ="safe").load(Path("my works.yaml")))
    status, printed = command("run", "my works.yaml")[:2]
    assert status == 0 and "Of 5 tasks" in printed and "Warning" not in printed  # its two fans have no variable
    assert len(next(Path("results").glob("*/*plan/plan.csv")).read_text(encoding="utf-8").splitlines()) == 6
    Path("other.xlsx").write_text("mine")
    assert command("new", "other", "--register")[0] == 2 and Path("other.xlsx").read_text() == "mine"


def test_the_schema_is_valid_and_describes_every_key():
    Draft7Validator.check_schema(found := schema(QUESTIONS))
    sections = [found, *found["definitions"].values()]
    assert all(key["description"] for section in sections for key in section.get("properties", {}).values())


@pytest.mark.parametrize("key", ["name", "components", "life", "shape", "do", "takes", "vary", "minimize", "step"])
def test_a_misspelt_key_does_not_fit_the_schema(pump, key):
    assert VALIDATOR.is_valid(YAML(typ="safe").load(pump()))
    assert not VALIDATOR.is_valid(YAML(typ="safe").load(pump(f"{key}:", f"{key}x:")))


def test_help_and_check_import_nothing_heavy():
    script = """
import contextlib, sys
from availopt.cli.main import main
for arguments in (["--help"], *(["check", file] for file in sys.argv[1:])):
    sys.argv = ["availopt", *arguments]
    with contextlib.suppress(SystemExit):
        main()
print(sorted({"llvmlite", "pymoo", "optuna", "plotly", "deap"} & set(sys.modules)))
"""
    paths = [str(EXAMPLES[name]) for name in ("pump-ageing", "cbm-markov", "cooling-water", "bearing-records")]
    done = subprocess.run([sys.executable, "-X", "utf8", "-c", script, *paths], capture_output=True, check=True)
    assert (done.stdout.count(b"no mistakes found"), done.stdout.splitlines()[-1]) == (4, b"[]")
