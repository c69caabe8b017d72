"""A register's plant against closed forms, and against the same plant written out as components."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from availopt.studies import load, open_result, resume, run
from availopt.studies.description.model import Description
from availopt.studies.evaluation.points import Points

TABLE = "Tag,Life,MTTR\nP-1,400,\nP-2,,50\nP-3,2 * $life,25\n"
GROUPED = {"columns": {"group": "Group", "need": "Need", "arrangement": "How"}}


def in_series(lives, repairs=(100, 50, 25)):
    return pytest.approx(math.prod(life / (life + mttr) for life, mttr in zip(lives, repairs, strict=True)), rel=1e-12)


def availabilities(document, **options):
    return [row["metrics"]["availability"] for study in run(document, **options).studies.values() for row in study.rows]


def test_what_overrides_what(works):
    policies = {
        "cells": {},
        "all": {"life": 700},
        "one": {"P-1.life": 300},
        "both": {"life": 700, "P-2.life": 300},
        "by_row": {"life": "10 * $mttr"},
        "doubled": {"P-1.life": "2 * $life"},
    }
    studies = {
        "policies": {"kind": "compare", "policies": policies},
        "swept": {"kind": "sweep", "set": {"P-3.life": 100}, "vary": {"life": [200, 300]}},
        "one": {"kind": "sweep", "set": {"life": 600}, "vary": {"P-2.life": [200, 300]}},
    }
    lives = [(400, 900, 1800), (700, 700, 700), (300, 900, 1800), (700, 300, 700), (1000, 500, 250), (800, 900, 1800)]
    lives += [(200, 200, 100), (300, 300, 100), (600, 200, 600), (600, 300, 600)]
    assert availabilities(works(TABLE, studies=studies)) == [in_series(it) for it in lives]


def test_a_row_of_results_gives_its_own_point_again(works):
    """Verification and cautions rebuild the plant from a row's parameters."""
    policies = {"cells": {}, "all": {"life": 700, "P-2.life": 300}, "by_row": {"life": "10 * $mttr"}}
    document = works(TABLE, studies={"it": {"kind": "compare", "policies": policies}})
    rows = run(document)["it"].rows
    assert [row["parameters"]["life"] for row in rows] == ["by row", 700, "10 * $mttr"]
    assert [row["parameters"]["P-2.life"] for row in rows] == [900, 300, 500]
    for row in rows:
        again = {name: node.plain() for name, node in Points.at(row["parameters"]).settings.items()}
        document["studies"] = {"it": {"kind": "evaluate", "set": again}}
        assert availabilities(document) == [pytest.approx(row["metrics"]["availability"], rel=1e-12)]


def test_set_from_outside_overrides_cells_and_the_stored_study_says_so(works, tmp_path):
    document = works(TABLE, studies={"a": {"kind": "evaluate"}, "b": {"kind": "evaluate", "set": {"life": 500}}})
    result = run(document, set={"life": 700, "P-1.life": 300}, out=tmp_path / "out")
    expected = [in_series((300, 700, 700)), in_series((300, 500, 500))]
    assert [study.rows[0]["metrics"]["availability"] for study in result.studies.values()] == expected
    assert availabilities(result.folder / "study.yaml") == expected


def test_a_derived_parameter_follows_the_rows_value(works):
    studies = {"a": {"kind": "evaluate"}, "b": {"kind": "sweep", "vary": {"base": [10]}}}
    document = works("Tag,Base,Life\nA,2,\nB,,\nC,4,$life + 1\nD,4,77\n", {"base": 3, "life": "100 * $base"})
    repairs = [100] * 4
    expected = [in_series((200, 300, 401, 77), repairs), in_series((1000, 1000, 1001, 77), repairs)]
    assert availabilities(document | {"studies": studies}) == expected


def test_a_number_takes_the_place_of_a_word_in_a_cell(works):
    unit = {"life": "$life", "corrective": "mend", "repairs": {"mend": {"takes": {"exponential": {"mean": 100}}}}}
    studies = {"a": {"kind": "evaluate"}, "b": {"kind": "sweep", "vary": {"life": [300]}}}
    document = works("Tag,Life\nA,never\nB,400\n", model={"types": {"unit": unit}}, studies=studies)
    assert availabilities(document) == pytest.approx([0.8, 0.75**2])


ROWS = st.lists(
    st.tuples(st.sampled_from(["", "G", "H"]), st.none() | st.integers(50, 999), st.none() | st.integers(5, 99)),
    min_size=1,
    max_size=4,
)


@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(rows=ROWS, kind=st.sampled_from(["parallel", "standby"]))
def test_a_register_is_the_plant_written_out(tmp_path_factory, rows, kind):
    def unit(life, mttr):
        mend = {"takes": {"exponential": {"mean": mttr}}, "cost": 7}
        return {"life": {"exponential": {"mean": life}}, "corrective": "mend", "repairs": {"mend": mend}}

    file = tmp_path_factory.mktemp("register") / "works.csv"
    lines = ["Tag,Group,Need,How,Life,MTTR"]
    members, components = {}, {}
    for row, (group, life, mttr) in enumerate(rows):
        lines.append(f"T{row},{group},,{group and kind},{life or ''},{mttr or ''}")
        components[f"T{row}"] = unit(life or 900, mttr or 100)
        members.setdefault(group or row, []).append(f"T{row}")
    file.write_text("\n".join(lines))
    blocks = [{kind: tags} if group in ("G", "H") else tags[0] for group, tags in members.items()]
    crews = {"crews": {"fitter": {}}}
    listed = {"types": {"unit": unit("$life", "$mttr")}, "register": {"file": str(file)} | GROUPED}
    one = run({"parameters": {"life": 900, "mttr": 100}, "model": listed | crews})["today"].rows[0]
    other = run({"model": {"components": components, "structure": {"series": blocks}} | crews})["today"].rows[0]
    assert one["metrics"] == pytest.approx(other["metrics"], rel=1e-10)


def test_structure_names_groups_and_the_others(works, refused):
    table = "Tag,Group,Need,How\nA1,A,,series\nA2,A,,\nB1,B,2,\nB2,B,,\nB3,B,,\nC,,,\n"
    model = {"structure": {"series": [{"parallel": ["A", "B"]}, "others"]}, "components": {"D": {"type": "unit"}}}
    up = 0.9
    expected = (1 - (1 - up**2) * (1 - up**3 - 3 * up**2 * (1 - up))) * up**2
    assert availabilities(works(table, model=model, register=GROUPED)) == [pytest.approx(expected)]
    (mistake,) = refused(works(table, model={"structure": {"parallel": ["A", "C"]}}, register=GROUPED))
    assert "leaves out B." in mistake.message


def test_crews_and_shutdowns_name_types_and_groups(works):
    table = "Tag,Group,Need,How,Nth\nA,,,,2\nB,G,,,\nC,G,,,3\nD,,,,\n"
    crews = {"all": {"serves": "unit"}, "group": {"serves": "G"}, "own": {"serves": ["C"]}}
    shutdowns = {"stop": {"every": "1 y", "work": {"unit": {"do": "mend", "nth": "$nth"}, "D": "none"}}}
    binding = load(works(table, {"nth": 1}, {"crews": crews, "shutdowns": shutdowns}, GROUPED)).source.bind({})
    plant = binding.model.form
    assert [crew.serves for crew in plant.crews] == [("A", "D"), ("B",), ("C",)]
    assert [[binding.value(work.nth) for work in part.shutdown_work] for part in plant.components] == [
        [2],
        [1],
        [3],
        [],
    ]


def test_each_gives_a_variable_to_every_row_that_uses_the_parameter(works):
    document = works("Tag,Type\nP-1,unit\nV-1,valve\nP-2,unit\n", labels={"life": "Mean life"})
    document["model"]["types"]["valve"] = {"life": "never"}
    span = {"min": 100, "max": "1 y", "each": True, "standard": ["1 y", "1 month"]}
    vary = {"life": span, "P-2.life": {"min": 100, "max": 1000}}
    search = {"kind": "optimize", "maximize": "availability", "vary": vary, "subject_to": "$P-1.life <= 2 * $P-2.life"}
    file = load(document | {"studies": {"best": search}})
    goal = file.studies["best"].goal
    assert goal.each == {"life": ["P-1.life", "P-2.life"]} and list(goal.vary) == goal.each["life"]
    assert [it.standard for it in goal.vary.values()] == [((730, "1 month"), (8760, "1 y")), ((730, "1 month"),)]
    assert file.source.bind({}).bears("P-2.life") == {"P-2"}
    best = run(file)["best"]
    assert [best.rows[0]["parameters"][name] for name in goal.vary] == pytest.approx([2000, 1000], rel=1e-3)
    assert best.details["labels"]["P-1.life"] == "Mean life of P-1" and "P-1.life" in best.details["durations"]


EACH = {"min": 1, "max": 2, "each": True}
BEST = {"kind": "optimize", "minimize": "cost_rate"}


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ({"kind": "evaluate", "set": {"P-9.life": 1}}, 'no tag "P-9"'),
        ({"kind": "evaluate", "set": {"P-1.lfe": 1}}, 'Did you mean "life"'),
        ({"kind": "evaluate", "set": {"P-1.idle": 1}}, "does not use idle"),
        ({"kind": "evaluate", "set": {"P-1.life": -1}}, "above zero"),
        ({"kind": "sweep", "vary": {"life": EACH | {"points": 200}}}, "every row multiplies"),
        ({"kind": "sweep", "vary": {"cost": ["1 y"]}}, "is a duration"),
        ({"kind": "sweep", "vary": {"P-1.cost": ["1 y"]}}, "is a duration"),
        (BEST | {"vary": {"idle": EACH}}, "nothing to vary"),
        (BEST | {"vary": {"P-1.life": EACH}}, 'Remove "each"'),
        (BEST | {"vary": {"life": EACH | {"standard": [3]}}}, "outside the range"),
        (BEST | {"vary": {"life": {"min": 1, "max": 2, "standard": [1]}}}, '"each: true"'),
        (BEST | {"vary": {"life": EACH}, "subject_to": "$life <= 2"}, "such as $P-1.life"),
    ],
)
def test_mistakes_in_studies(works, refused, study, words):
    (mistake,) = refused(works(TABLE, {"idle": 0}, studies={"it": study}))
    assert words in mistake.message


def test_each_needs_a_register(refused):
    model = {"components": {"a": {"life": "$life"}}}
    (mistake,) = refused(
        {"parameters": {"life": 1}, "model": model, "studies": {"it": BEST | {"vary": {"life": EACH}}}}
    )
    assert "the model has none" in mistake.message


def test_an_elasticity_moves_every_rows_own_value(works):
    """d ln A / d ln life, with all lives in proportion, is the sum of the rows' unavailabilities."""
    study = {"kind": "sensitivity", "of": "availability"}
    studies = {"all": study, "one": study | {"vary": ["P-1.life"]}}
    result = run(works(TABLE, studies=studies))
    indices = result["all"].details["indices"]
    assert set(indices) == {"life", "mttr", "cost"} and indices["life"]["by_row"]
    assert indices["life"]["elasticity"] == pytest.approx(100 / 500 + 50 / 950 + 25 / 1825, rel=1e-4)
    assert result["one"].details["indices"]["P-1.life"]["elasticity"] == pytest.approx(100 / 500, rel=1e-4)


def test_draws_that_replace_cells_are_warned_of(works):
    def drawn(uncertain):
        study = run(works(TABLE, uncertain=uncertain, studies={"it": {"kind": "evaluate", "draws": 8}}))["it"]
        return study.rows[0]["percentiles"]["availability"]["p50"], [it["code"] for it in study.warnings]

    assert drawn({"life": [700]}) == (in_series((700, 700, 700)), ["cells_replaced"])
    assert drawn({"P-1.life": [700]}) == (in_series((700, 900, 1800)), [])
    assert drawn({"cost": {"values": [1, 2], "each": True}}) == (in_series((400, 900, 1800)), [])


def test_a_folder_needs_the_register_no_more(works, tmp_path):
    studies = {"first": {"kind": "evaluate"}, "second": {"kind": "sweep", "vary": {"P-2.mttr": [10]}}}
    document = works(TABLE + 'P-4,"$life",n/a\n', studies=studies)
    result = run(document, set={"cost": 3, "P-1.life": 300}, out=tmp_path / "out")
    (tmp_path / "works.csv").unlink()
    for done in result.folder.glob("*/study.json"):
        done.unlink()
    for again in (resume(result.folder), open_result(result.folder)):
        assert again["second"].rows[0]["metrics"]["availability"] == in_series(
            (300, 900, 1800, 900), (100, 10, 25, 100)
        )
        assert again["second"].warnings == result["second"].warnings != []


def test_a_register_lies_beside_the_file_that_holds_the_model(works, tmp_path):
    document = works(TABLE)
    document["model"]["register"]["file"] = "works.csv"
    (tmp_path / "model.json").write_text(json.dumps(document["model"]))
    study = tmp_path / "studies" / "study.toml"
    study.parent.mkdir()
    study.write_text('model = "../model.json"\n[parameters]\nlife = 900\nmttr = 100\ncost = 1\n"P-1.life" = 300\n')
    assert availabilities(study) == [in_series((300, 900, 1800))]
    assert availabilities(load(study), set={"mttr": 10}) == [in_series((300, 900, 1800), (10, 10, 10))]


def test_a_long_register_is_told_by_type(works):
    table = "Tag,Life\n" + "".join(f"T{row},{row + 1} y\n" for row in range(200))
    lines = Description(load(works(table)).source).lines()
    assert len(lines) < 20 and any("life is from 1 year (T0) to 200 years (T199)" in line for line in lines)
