"""What the screens stand on: shapes, units, sliders, and studies made from spreadsheets."""

import math
import shutil

import numpy as np
import pytest
from plants import CONFIGS
from scipy import stats

from availopt.app import from_records, from_register, shapes
from availopt.app.checking import check, places_of
from availopt.app.edits import Text
from availopt.app.sheets import preview, with_role
from availopt.app.starts import start_text
from availopt.app.what_if import WhatIf
from availopt.studies import RunError, run
from availopt.studies.catalogue import QUESTIONS
from availopt.studies.reading.keys import SECTIONS, Key

MACHINE = ("model", "components", "machine")


@pytest.fixture
def policies(tmp_path):
    return start_text("policies", tmp_path)


def test_a_new_key_reaches_the_forms_with_no_work(monkeypatch, policies):
    monkeypatch.setitem(SECTIONS["repair"], "witnessed", Key("flag", "Whether someone watches."))
    monkeypatch.setattr(shapes, "_schema", shapes._schema.__wrapped__)
    shape = shapes.shape_at(policies.data, (*MACHINE, "repairs", "rebuild", "witnessed"))
    assert shape.flag and not shape.scalar and shape.description == "Whether someone watches."


@pytest.mark.parametrize("kind", QUESTIONS)
def test_a_study_offers_the_keys_of_its_kind(kind):
    shape = shapes.shape_at({"studies": {"it": {"kind": kind}}}, ("studies", "it"))
    assert list(shape.section) == list(QUESTIONS[kind].all_keys)
    assert shape.inner("kind", kind).words == list(QUESTIONS)


def test_units_and_curves_are_known_beside_a_mistake(policies):
    checked = check(policies.put(("parameters", "overhaul_cost"), -1))
    (mistake,) = checked.mistakes
    assert places_of(mistake) == ["parameters.overhaul_cost", "model.components.machine.repairs.overhaul.cost"]
    measures = checked.measures
    units = [measures.unit(measures.quantities[f"parameters.{it}"]) for it in ("life", "shape", "lost_output")]
    assert units == ["h", "", "€ per h"]
    curve, law = measures.curves["model.components.machine.life"], stats.weibull_min(2.5, scale=3 * 8760)
    assert curve.density == pytest.approx(law.pdf(curve.times))
    assert (curve.mean, curve.early, curve.late) == pytest.approx((law.mean(), law.ppf(0.1), law.ppf(0.9)))


def test_sliders_give_the_closed_form(policies, tmp_path):
    model = WhatIf(check(policies).file, tmp_path)
    assert model.in_words("age", model.dials["age"].today) == "never"
    places, metrics = model.along("life", {"breakdown_time": 50.0})
    up = model.dials["life"].values[places.astype(int)] * math.gamma(1.4)
    assert metrics["availability"] == pytest.approx(up / (up + 50))
    assert metrics["cost_rate"] == pytest.approx((30000 + 50 * 800) / (up + 50))


def test_sliders_refuse_what_must_be_simulated(policies, tmp_path):
    text = policies.put((*MACHINE, "count"), 2).put(("model", "structure"), {"parallel": ["machine"]})
    with pytest.raises(RunError):
        WhatIf(check(text.put(("model", "crews", "one"), {})).file, tmp_path)


def lives(folder, header):
    times = (1000 * np.random.default_rng(1).weibull(3, 40)).round(1)
    (folder / "seals.csv").write_text("\n".join([header, *map(str, times)]))
    return times


@pytest.mark.parametrize("unit", ["h", "d", "km"])
def test_records_make_a_study_in_their_unit(tmp_path, unit):
    times = lives(tmp_path, "Age at failure")
    records = from_records.guessed_records(tmp_path, "seals.csv", None, None).put(("time_unit",), unit)
    records = records.put(("data", "seals", "fit"), "weibull")
    checked = check(from_records.study_of(records, check(records).fits))
    assert checked.mistakes == [] and checked.file.source.unit == unit
    assert checked.fits["seals"].parameters["scale"] == pytest.approx(stats.weibull_min.fit(times, floc=0)[2], rel=1e-4)
    span = checked.file.studies["best interval"].goal.vary["age"]
    assert span.low < times.min() and times.max() < span.high


def test_an_inspection_history_asks_for_the_inspection_interval(tmp_path):
    rows = ["Asset,Date,Stage"]
    for asset, (good, worn) in enumerate(np.random.default_rng(2).integers(2, 8, (12, 2))):
        stages = ["good"] * good + ["worn"] * worn + ["failed"]
        rows += [f"P{asset},{1000 * visit},{stage}" for visit, stage in enumerate(stages)]
    (tmp_path / "visits.csv").write_text("\n".join(rows))
    records = from_records.guessed_records(tmp_path, "visits.csv", None, None)
    records = records.put(("data", "visits", "stages"), ["good", "worn"]).put(
        ("data", "visits", "failure_dates"), "found"
    )
    records = records.put(("data", "visits", "fit"), "exponential")
    study = from_records.study_of(records, check(records).fits)
    assert check(study).mistakes == []
    assert study.at((*MACHINE, "stages", "worn")) == {
        "wear": {"fitted": "visits.worn"},
        "inspection": {"then": "overhaul"},
    }


def test_records_take_the_place_of_a_life_and_of_its_figures(tmp_path, policies):
    lives(tmp_path, "Life (days)")
    records = from_records.guessed_records(tmp_path, "seals.csv", None, policies)
    (place,) = from_records.places_for(policies, "seals")
    study = from_records.with_records(policies, records, {"seals": place})
    assert check(study).measures.curves["model.components.machine.life"].mean == pytest.approx(24 * 893, rel=0.15)
    assert not {"life", "shape"} & {*study.data["parameters"], *study.data["labels"]}


def test_a_register_gets_its_types_and_no_column_is_taken_up_unseen(tmp_path):
    (tmp_path / "tags.csv").write_text(
        "Equipment;Type;Eta (y);Beta;MTBF;Interval\nP1;pump;5;2;3;1 y\nF1;big fan;7;3;4;2 y\n"
    )
    seen = preview(tmp_path, {"file": "tags.csv"})
    text = from_register.guessed_register(tmp_path, "tags.csv", seen, None)
    columns = text.at((*from_register.REGISTER, "columns"))
    assert columns == {"name": "Equipment", "type": "Type", "life": "Eta (y)", "shape": "Beta", "interval": "Interval"}
    text = from_register.with_columns(text, with_role(columns, "Interval", ""), seen, is_new=True)
    assert list(text.data["model"]["types"]) == ["pump", "big fan"]
    table = check(text).file.source.register.table
    assert table.cells["$life"] == ["5 y", "7 y"] and "$interval" not in table.cells


def test_weibull_eta_and_beta_are_the_life_and_the_shape(tmp_path):
    (tmp_path / "tags.csv").write_text("Tag,Weibull eta,Weibull beta\nP1,5 y,2\n")
    text = from_register.guessed_register(tmp_path, "tags.csv", preview(tmp_path, {"file": "tags.csv"}), None)
    columns = text.at((*from_register.REGISTER, "columns"))
    assert columns == {"name": "Tag", "life": "Weibull eta", "shape": "Weibull beta"}


def test_two_spellings_of_a_type_are_one_type(tmp_path):
    (tmp_path / "tags.csv").write_text("Tag,Type\nP1,Feed pump\nP2,FEED  PUMP\nF1,fan\n")
    text = from_register.guessed_register(tmp_path, "tags.csv", preview(tmp_path, {"file": "tags.csv"}), None)
    assert list(text.data["model"]["types"]) == ["Feed pump", "fan"]
    assert not check(text).mistakes


def test_a_bad_cell_is_told_at_the_key_that_names_its_file(tmp_path):
    shutil.copy(CONFIGS / "works.yaml", tmp_path)
    (tmp_path / "tags.csv").write_text("Tag,Type,Life\nP1,pump,-5 y\n")
    text = Text((tmp_path / "works.yaml").read_text(encoding="utf-8"), tmp_path / "works.yaml")
    mistake = check(text.put(("model", "register", "file"), "tags.csv")).mistakes[0]
    assert mistake.place == "model.register.file" and mistake.message.startswith('tags.csv:2: row 2, column "Life"')


def test_a_run_tells_its_progress(policies):
    told = []
    run(policies.data, progress=lambda *news: told.append(news))
    done = [count for _, count, _ in told]
    assert told[0] == ("policies", 0, 0) and done == sorted(done) and done[-1] >= 4
