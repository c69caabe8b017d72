"""An edit changes one value of a study file's text, and nothing else."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import CONFIGS
from ruamel.yaml import YAML

from availopt.app import names
from availopt.app.edits import Text
from availopt.app.values import from_typed, value_at, with_value, without
from availopt.studies import RunError
from availopt.studies.reading.yaml_writing import on_one_line

WRITTEN = """\
# top
parameters:   # today
  a: 1        # hours
  b: two
  blank:
model:
  shared: &shared {x: 1, y: [1, 2]}   # both
  copy: *shared
  merged:
    <<: *shared
    z: 3
  rows:
    - {from: a}  # first
    - from: b
      to: c
  unknown: |
    kept
last: {}
"""
TEXT = Text(WRITTEN, Path("it.yaml"))


@pytest.mark.parametrize(
    ("keys", "value", "old", "new"),
    [
        (("parameters", "a"), "3 d", "a: 1 ", "a: 3 d "),
        (("parameters", "b"), "1,5: #", "two", '"1,5: #"'),
        (("parameters", "b"), "007", "two", '"007"'),
        (("parameters", "blank"), 5, "blank:", "blank: 5"),
        (("parameters", "c"), True, "blank:\n", "blank:\n  c: true\n"),
        (
            ("parameters",),
            {"a": 2},
            WRITTEN[WRITTEN.index("   # today") : WRITTEN.index("\nmodel")],
            " {a: 2}   # today",
        ),
        (("model", "shared", "y", 2), 3, "[1, 2]", "[1, 2, 3]"),
        (("model", "copy", "x"), 9, "copy: *shared", "copy: {x: 9, y: [1, 2]}"),
        (("model", "merged", "x"), 9, "z: 3", "z: 3\n    x: 9"),
        (("model", "rows", 0, "to"), "b", "{from: a}", "{from: a, to: b}"),
        (("model", "rows", 2), {"from": "c"}, "to: c", "to: c\n    - {from: c}"),
        (("model", "more"), 1, "kept\n", "kept\n  more: 1\n"),
        (("last", "deep", "er"), 1, "last: {}", "last: {deep: {er: 1}}"),
    ],
)
def test_a_value_is_put_in_place(keys, value, old, new):
    assert TEXT.put(keys, value).written == WRITTEN.replace(old, new)


@pytest.mark.parametrize(
    ("keys", "old", "new"),
    [
        (("parameters", "a"), "  a: 1        # hours\n", ""),
        (("model", "shared", "x"), "x: 1, ", ""),
        (("model", "rows", 0), "    - {from: a}  # first\n", ""),
        (("model", "rows", 1, "from"), "from: b\n      to: c", "{to: c}"),
        (("nowhere", "x"), "", ""),
    ],
)
def test_a_value_is_removed(keys, old, new):
    assert TEXT.remove(keys).written == WRITTEN.replace(old, new)


def test_an_anchor_that_goes_leaves_copies():
    assert TEXT.sharers(("model", "shared")) == [("model", "copy"), ("model", "merged", "<<")]
    assert TEXT.remove(("model", "shared")).data["model"] == without(TEXT.data["model"], "shared")


def test_json_stays_json_and_toml_is_left_to_the_editor():
    text = Text('{\n\t"name": "x",\n\t"model": {"a": 1}\n}', Path("it.json"))
    changed = text.put(("model", "b"), {"c": "3 d"}).rename(("name",), "description").remove(("model", "a"))
    assert json.loads(changed.written) == {"description": "x", "model": {"b": {"c": "3 d"}}}
    with pytest.raises(RunError, match="nothing was changed"):
        Text('name = "x"', Path("it.toml")).put(("name",), "y")


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.text(max_size=12), st.sampled_from([("parameters", "a"), ("model", "rows", 0, "from"), ("last", "x")]))
def test_whatever_is_typed_is_read_back_by_another_reader(words, keys):
    value = from_typed(words)
    assert value_at(YAML(typ="safe", pure=True).load(TEXT.put(keys, value).written), keys) == value


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.sampled_from(["everyday", "age-replacement", "cbm-markov"]), st.data())
def test_in_the_examples_one_line_changes_and_keeps_its_comment(name, data):
    path = CONFIGS / f"{name}.yaml"
    text = Text(path.read_text(encoding="utf-8"), path)
    keys, _ = data.draw(st.sampled_from(list(names.leaves(text.data))))
    changed = text.put(keys, "12 weeks")
    assert changed.data == with_value(text.data, keys, "12 weeks")
    pairs = [it for it in zip(text.written.split("\n"), changed.written.split("\n"), strict=True) if it[0] != it[1]]
    assert len(pairs) == 1 and pairs[0][0].partition("#")[2] == pairs[0][1].partition("#")[2]


def test_a_new_name_reaches_its_uses_through_parameters_and_studies():
    path = CONFIGS / "pump-ageing.yaml"
    text = Text(path.read_text(encoding="utf-8"), path)
    renamed = names.renamed(text, ("model", "components", "pump", "repairs", "major3"), "overhaul")
    assert renamed.written == text.written.replace("major3", "overhaul")


def test_components_join_move_in_and_leave_the_structure():
    text = Text("model: {components: {a: {}, b: {}}, structure: {parallel: [a, b]}}", Path("it.yaml"))
    text = names.with_component(text, "c", {})
    assert on_one_line(text.at(("model", "structure"))) == "{series: [{parallel: [a, b]}, c]}"
    text = names.with_member(text, ("model", "structure", "series", 0, "parallel"), "c")
    text = names.without_component(text, "a")
    assert text.data["model"] == {"components": {"b": {}, "c": {}}, "structure": {"series": [{"parallel": ["b", "c"]}]}}
