"""Result folders: their names, their damage, and what a stranger could put in one."""

import csv
import io
import json
import os
import pickle
import random
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest
from running.harness import posix, saved_tasks

from availopt.studies import InputError, load, open_result, resume, run
from availopt.studies.results import disk, folder
from availopt.studies.running.about import about_run


def contents(path):
    return {file: file.read_bytes() for file in path.rglob("*") if file.is_file()}


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


HARMS = {
    "cut": lambda data, at: data[:at],
    "flipped": flipped,
    "zeroed": lambda data, at: data[:at] + bytes(len(data) - at),
    "pickle": lambda data, at: pickle.dumps(MakesAFolder()),
}


class MakesAFolder:
    def __reduce__(self):
        return os.mkdir, ("unpickled",)


@pytest.mark.parametrize("harm", HARMS)
def test_a_damaged_journal_keeps_what_came_before_the_damage(harm, unfinished, unbroken, solved):
    whole, journal, tasks = unbroken("today", "ga"), unfinished / "02-ga/journal.bin", saved_tasks(unfinished)
    data = journal.read_bytes()
    journal.write_bytes(HARMS[harm](data, random.Random(harm).randrange(len(data) // 4, len(data) // 2)))
    solved.clear()
    assert (resume(unfinished).folder / "result.json").read_bytes() == whole.json
    assert len(solved) == tasks if harm == "pickle" else 0 < len(solved) < tasks
    assert not os.path.exists("unpickled")


@pytest.mark.parametrize("name", ["run.json", "01-today/study.json", "01-today/rows.bin"])
@pytest.mark.sampled(every=3)
def test_any_damage_to_a_stored_file_is_a_clear_error(name, unfinished):
    data, rng = (unfinished / name).read_bytes(), random.Random(name)
    versions = [harm(data, rng.randrange(len(data))) for harm in HARMS.values() for _ in range(10)]
    for damaged in [*versions, b"", b"[]", b"{}", b'{"format": "1"}', b"[" * 100_000]:
        (unfinished / name).write_bytes(damaged)
        for action in (open_result, resume):
            with pytest.raises(InputError, match=r"is damaged .* Restore it"):
                action(unfinished)
    assert not os.path.exists("unpickled")


def test_a_damaged_study_is_run_again_once_deleted(unfinished, unbroken):
    (unfinished / "01-today/rows.bin").unlink()
    with pytest.raises(InputError, match=r"01-today: is damaged .* delete it and resume"):
        resume(unfinished)
    shutil.rmtree(unfinished / "01-today")
    assert (resume(unfinished).folder / "result.json").read_bytes() == unbroken("today", "ga").json


def test_other_folders_and_later_formats_are_refused_untouched(place):
    for path in (place, place / "absent", place / "plant.yaml"):
        with pytest.raises(InputError, match="is not a result folder"):
            resume(path)
    (place / "run.json").write_text('{"format": 2}')
    before = contents(place)
    with pytest.raises(InputError, match=r"has format 2.*Upgrade"):
        resume(place)
    assert contents(place) == before


@posix
@pytest.mark.parametrize("name", [".lock", "report.html", "result.json", "02-ga", "02-ga/journal.bin"])
@pytest.mark.parametrize("kind", ["link", "pipe"])
def test_links_and_pipes_are_refused(name, kind, unfinished, place):
    outside, path = place / "outside", unfinished / name
    path.rename(outside) if path.exists() else outside.write_text("mine")
    path.symlink_to(outside) if kind == "link" else os.mkfifo(path)
    before = contents(place)
    for action in (open_result, resume):
        with pytest.raises(InputError, match="is a link or a special file"):
            action(unfinished)
    assert contents(place) == before


def test_resuming_a_copy_of_hard_links_leaves_the_original_alone(unfinished, place):
    journal = unfinished / "02-ga/journal.bin"
    journal.write_bytes(journal.read_bytes()[:5000])
    before = contents(unfinished)
    assert list(resume(shutil.copytree(unfinished, place / "copy", copy_function=os.link))) == ["today", "ga"]
    assert contents(unfinished) == before


@pytest.mark.parametrize(
    "change",
    [
        lambda about: about["document"].update(model="../../plant.yaml"),
        lambda about: about["document"]["parameters"].update(age="__import__('os').mkdir('unpickled')"),
        lambda about: about.update(fits={}),
        lambda about: about.update(studies=["../../outside"]),
        lambda about: about.update(origins=7),
        lambda about: about.update(document=None),
    ],
)
def test_a_forged_run_opens_no_other_file_and_runs_nothing(change, place):
    about = about_run(load("plant.yaml"), ["today"])
    forged = folder.Folder.create(place / "results", about).path
    change(about)
    (forged / "run.json").write_bytes(b"".join(folder._sealed(about)))
    before = contents(place)
    with pytest.raises(InputError):
        resume(forged)
    assert contents(place) == before and not os.path.exists("unpickled")


def test_runs_started_in_the_same_second_get_a_folder_each(place, monkeypatch):
    class Frozen:
        now = staticmethod(lambda: datetime(2030, 1, 1))

    monkeypatch.setattr(folder, "datetime", Frozen)
    about = about_run(load("plant.yaml"), ["today"])
    with ThreadPoolExecutor(8) as pool:
        made = list(pool.map(lambda i: folder.Folder.create(place / "results", about | {"mark": i}), range(24)))
    assert [folder.Folder(each.path).about["mark"] for each in made] == list(range(24))
    assert len(list((place / "results").iterdir())) == 24


def test_a_rename_that_is_refused_for_a_moment_is_tried_again(tmp_path, monkeypatch):
    refusals, replace = [PermissionError()], os.replace

    def as_on_windows(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(os, "replace", as_on_windows)
    disk.write_whole(tmp_path / "file", [b"whole"])
    assert not refusals and contents(tmp_path) == {tmp_path / "file": b"whole"}


NAMES = ["../../up", "..\\..\\up", "C:up", "..", "CON", "a/b", "A/B", "Насос", "x" * 200, "\x1b[2J\0", "a. "]
FORMULAS = ["=1+1", "+1", "-1+1", "@A1", " =1", "\t=1", "a;=1", 'a;""=1', "a\n=1", "a\r-1", "\0=1", 'a",=1']


def test_hostile_names_stay_inside_the_folder(place):
    document = load("plant.yaml").document
    document |= {"name": "../../up", "studies": {name: {"kind": "evaluate", "draws": 0} for name in NAMES}}
    before = set(place.rglob("*"))
    result = run(document, out=place / "a/b/c")
    assert result.folder.parent == place / "a/b/c"
    made = set(place.rglob("*")) - before - set(result.folder.parents)
    assert all(path.is_relative_to(result.folder) and re.fullmatch(r"[\w.-]{1,60}", path.name, re.A) for path in made)
    assert list(open_result(result.folder)) == list(load(result.folder / "study.yaml").studies) == NAMES


def test_no_cell_is_a_formula_whatever_the_separator(place):
    document = load("plant.yaml").document
    document["parameters"]["note"] = "=2+2"
    document["model"]["components"] = {"=part": document["model"]["components"]["bearing"]}
    document["studies"] = {"all": {"kind": "compare", "draws": 0, "policies": {name: {} for name in FORMULAS}}}
    files = list(run(document, out="results").folder.rglob("*.csv"))
    assert {file.name for file in files} >= {"rows.csv", "breakdown.csv"}
    for file in files:
        text = file.read_bytes().decode("utf-8-sig")
        for separator in ",;\t":
            cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator) for cell in row]
            assert not [cell for cell in cells if re.match(r"[\s\0]*[=+\-@]", cell)]


@posix
def test_a_file_whose_name_is_not_unicode_runs(place):
    name = os.fsdecode(b"plant-\xe9.yaml")
    try:
        os.rename("plant.yaml", name)
    except OSError:
        pytest.skip("this file system takes only Unicode names")
    result = run(name, only="sweep", out="results")
    assert json.loads((result.folder / "result.json").read_bytes()) == resume(result.folder).to_json()
