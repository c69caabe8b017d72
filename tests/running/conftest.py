import shutil
import sys
from contextlib import chdir
from functools import cache
from typing import NamedTuple

import pytest
from running.harness import HERE, Process, WarmProcess, command_line

from availopt import studies
from availopt.studies.evaluation import engines
from availopt.studies.results.folder import Folder


class Unbroken(NamedTuple):
    json: bytes
    tasks: int


def _count_tasks(patch):
    solved, solve = [], engines.solve
    patch.setattr(engines, "solve", lambda *task: solved.append(task) or solve(*task))
    return solved


@pytest.fixture(autouse=True)
def _no_report(monkeypatch):
    """It is slow, and has tests of its own. Runs in other processes still write it."""
    monkeypatch.setattr("availopt.studies.running.runs.write_report", lambda *_, **__: None)


@pytest.fixture
def place(tmp_path, monkeypatch):
    """The working folder, with plant.yaml and its records."""
    for name in ("plant.yaml", "lives.csv"):
        shutil.copy(HERE / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def solved(monkeypatch):
    """The tasks that this process solves."""
    return _count_tasks(monkeypatch)


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The JSON of some studies of plant.yaml when nothing goes wrong, and how many tasks they take."""

    @cache
    def run(*names):
        out = tmp_path_factory.mktemp("unbroken")
        with chdir(HERE), pytest.MonkeyPatch.context() as patch:
            tasks = _count_tasks(patch)
            folder = studies.run("plant.yaml", only=names, out=out).folder
        return Unbroken((folder / "result.json").read_bytes(), len(tasks))

    return run


@pytest.fixture
def start(place):
    """Starts a process in the working folder, and sees that it ends with the test."""
    started = []

    def launch(arguments, kind=Process, **options):
        started.append(kind(place, arguments, **options))
        return started[-1]

    yield launch
    for process in started:
        process.stop()


@pytest.fixture
def availopt(start):
    """Starts the command. It has a new interpreter if it is `fresh`, or has workers or options of its own."""

    def launch(*arguments, first="", fresh=False, **options):
        line = command_line(*arguments, first=first)
        if fresh or options or "--workers" in arguments or sys.platform == "win32":
            return start(line, **options)
        return start(line, WarmProcess)

    return launch


@pytest.fixture
def unfinished(place, monkeypatch):
    """A folder in which `today` is finished, and `ga` has all its tasks in its journal."""
    save = Folder.save

    def stop_at_ga(folder, study):
        if study.name == "ga":
            raise KeyboardInterrupt
        save(folder, study)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt) as stop:
        patch.setattr(Folder, "save", stop_at_ga)
        studies.run("plant.yaml", only=["today", "ga"], out="results")
    return place / stop.value.result.folder
