"""Running from Python, and what becomes of a study that fails."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML
from running.harness import strict_json

from availopt import studies
from availopt.models.request import Solved
from availopt.studies import InputError, Result, RunError, StudyResult, load, open_result, resume, run
from availopt.studies.catalogue import KINDS
from availopt.studies.results import export
from availopt.studies.results.rows import Rows, as_column


@pytest.mark.thorough
def test_a_stored_result_equals_the_fresh_one_and_its_study_file_gives_it_again(place):
    fresh = run("plant.yaml", out="results")
    stored, unsaved = open_result(str(fresh.folder)), run(Path("plant.yaml"))
    assert isinstance(stored, Result) and unsaved.folder is None and stored.about == fresh.about
    assert stored.to_json() == fresh.to_json() == unsaved.to_json()
    assert strict_json((fresh.folder / "result.json").read_bytes()) == fresh.to_json()
    for name in fresh:
        assert isinstance(stored[name], StudyResult)
        for table in ("table", "candidates", "indices"):
            pd.testing.assert_frame_equal(getattr(stored[name], table), getattr(fresh[name], table), check_exact=True)
    written = pd.read_csv(fresh.folder / "03-ga/candidates.csv")
    pd.testing.assert_frame_equal(written, fresh["ga"].candidates, check_dtype=False, rtol=1e-10)
    again = run(fresh.folder / "study.yaml")
    for name in fresh:  # a failed point's message names the file that was run
        ours, theirs = (result[name].table.drop(columns="failure", errors="ignore") for result in (fresh, again))
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
        assert again[name].summary == fresh[name].summary


def test_a_path_a_dict_and_a_loaded_file_agree_with_settings(place):
    sources = ["plant.yaml", YAML(typ="safe", pure=True).load(Path("plant.yaml")), load("plant.yaml")]
    results = [run(source, only="today", set={"age": "3 weeks"}, out="results") for source in sources]
    results += [
        run(load("plant.yaml", set={"age": 504}), only="today"),
        run(results[0].folder / "study.yaml", only="today"),
    ]
    rows = [result["today"].rows for result in results]
    assert rows[0][0]["parameters"]["age"] == 504
    assert all(other == rows[0] for other in rows)


def test_an_unknown_study_is_refused_before_a_folder_is_made(place):
    with pytest.raises(InputError, match='Did you mean "sweep"'):
        run("plant.yaml", only="swep", out="results")
    assert not (place / "results").exists()


@pytest.mark.parametrize("error", [ZeroDivisionError("oh"), PermissionError("oh"), MemoryError(), RunError("oh")])
def test_an_unexpected_error_loses_no_other_study_and_is_tried_again(error, place, unbroken, monkeypatch):
    def broken(answer):
        raise error

    names = ("today", "sweep", "local")
    with monkeypatch.context() as patch, pytest.raises(RunError, match=r"studies\.sweep") as failure:
        patch.setitem(KINDS, "sweep", KINDS["sweep"]._replace(run=broken))
        run("plant.yaml", only=names, out="results")
    result = failure.value.result
    assert [name for name in result if not result[name].error] == list(open_result(result.folder)) == ["today", "local"]
    assert (resume(result.folder).folder / "result.json").read_bytes() == unbroken(*names).json


def test_ctrl_c_that_compiled_code_turned_into_an_error_still_stops_the_run(place, monkeypatch):
    def pressed(answer):
        raise SystemError from KeyboardInterrupt()

    monkeypatch.setitem(KINDS, "sweep", KINDS["sweep"]._replace(run=pressed))
    with pytest.raises(KeyboardInterrupt) as stop:
        run("plant.yaml", only=["today", "sweep", "local"])
    assert list(stop.value.result) == ["today"]


def test_a_report_that_fails_loses_no_result(place, unbroken, monkeypatch):
    whole = unbroken("today")
    monkeypatch.setattr("availopt.studies.running.runs.write_report", lambda *_, **__: 1 / 0)
    with pytest.raises(RunError, match="but the report is not") as failure:
        run("plant.yaml", only="today", out="results")
    assert (failure.value.result.folder / "result.json").read_bytes() == whole.json


def test_a_resumed_run_names_the_same_files_and_lines(place):
    text = Path("plant.yaml").read_text()
    model = text[text.index("model:") : text.index("studies:")]
    Path("model.yaml").write_text(model)
    impossible = "  impossible: {<<: *search, subject_to: [availability >= 0.99999]}\n"
    Path("plant.yaml").write_text(text.replace(model, "model: model.yaml\n") + impossible)
    with pytest.raises(RunError, match=r"plant\.yaml:\d+: studies\.impossible") as first:
        run("plant.yaml", only=["sweep", "impossible"], out="results")
    folder = first.value.result.folder
    assert "model.yaml:8" in first.value.result["sweep"].warnings[0]["message"]
    for path in (*folder.glob("0?-*"), "model.yaml"):
        (shutil.rmtree if Path(path).is_dir() else Path.unlink)(Path(path))
    with pytest.raises(RunError) as second:
        resume(folder)
    assert second.value.result.to_json() == first.value.result.to_json()


@pytest.mark.parametrize("odd", [None, np.nan, np.inf, "method", "object"])
def test_the_json_of_many_rows_is_that_of_each_and_is_finite(odd, monkeypatch):
    monkeypatch.setattr(export, "_SLAB", 4)
    values = np.array([1.0, 20.0, -0.0, 1e-300, 1e22, 0.1, 3.5, 2.0**60, 7.0])
    solved = Solved.of(9, "markov", {"a": values.copy(), "100%b": values / 3, "never": np.inf, "none": np.nan})
    parameters = {"x": values, "é\0": as_column({"%s": [1, 2]}, 9), "list": as_column([1, 2], 9)}
    if odd == "method":
        solved.method[5] = 1
    elif odd == "object":
        parameters["mixed"] = np.array(["a"] * 5 + [1.5] * 4, dtype=object)
    elif odd is not None:
        solved.metrics["a"] = np.where(np.arange(9) == 5, odd, values)
    result = Result("", {"s": StudyResult("s", "sweep", {}, Rows(parameters, solved))}, {"time_unit": "h"})
    text = b"".join(export.json_pieces(result))
    assert text.isascii() and strict_json(text) == result.to_json()


def test_every_public_name_exists():
    assert all(callable(getattr(studies, name)) for name in studies.__all__)
