"""Real signals and a real limit on the disk: nothing saved is lost, and resuming gives the unbroken answer."""

import random
import signal
import time

import pytest
from running.harness import folder_in, holding_after, only, posix, saved_tasks

from availopt.studies import RunError, open_result, resume

pytestmark = posix
SEARCHES = ["ga", "nsga2", "bayes", "simulated"]


def resumed(place):
    return (resume(folder_in(place)).folder / "result.json").read_bytes()


KILLED = [(study, "kill") for study in ("ga", "bayes", "simulated", "sweep", "sobol")]
PRESSED = [(study, "ctrl-c") for study in ("nsga2", "simulated", "sweep")]


@pytest.mark.parametrize(("study", "how"), KILLED + PRESSED)
@pytest.mark.sampled(every=3)
def test_a_stopped_run_resumes_without_its_files_and_skips_what_it_saved(study, how, place, availopt, unbroken, solved):
    whole, before = unbroken("today", study), unbroken("today").tasks
    own, rng = whole.tasks - before, random.Random(study + how)
    moment = rng.randint(own // 3, own // 2)
    run = availopt("run", "plant.yaml", *only("today", study), first=holding_after(before + moment + 2))
    run.until(lambda: (folder := folder_in(place)) and any(folder.glob("02-*")) and saved_tasks(folder) >= moment)
    time.sleep(rng.uniform(0, 0.002))
    if how == "kill":
        run.process.kill()
        assert run.end() == -signal.SIGKILL
    else:
        run.ctrl_c()
        assert run.end() == 1
        assert "Availability is" in run.out and "availopt resume" in run.err
        assert (f"Best so far in {study}" in run.err) == (study in SEARCHES)
    (place / "plant.yaml").unlink()
    (place / "lives.csv").unlink()
    assert list(open_result(folder_in(place))) == ["today"]
    saved = saved_tasks(folder_in(place))
    solved.clear()
    assert resumed(place) == whole.json
    assert len(solved) == own - saved < own


def test_run_and_resume_are_stopped_again_and_again_at_any_moment(place, availopt, unbroken):
    names, rng = ("today", "fit", "ga", "sweep", "local"), random.Random(8)
    run = availopt("run", "plant.yaml", *only(*names))
    run.until(lambda: folder_in(place))
    folder, finished = folder_in(place), set()
    for gently in (False, True, False):
        run.until(lambda: (folder / ".lock").exists())
        time.sleep(rng.uniform(0, 0.15))
        run.ctrl_c() if gently else run.process.kill()
        assert run.end() in (0, 1, -signal.SIGKILL)
        before, finished = finished, set(open_result(folder))
        assert before <= finished
        (folder / ".lock").unlink()
        run = availopt("resume", folder, "--json")
    assert run.end() == 0
    assert run.out.encode() == unbroken(*names).json
    assert not [*folder.rglob("*.part"), *folder.rglob("journal.bin")]


@pytest.mark.parametrize("module", ["typer", "numpy", "deap"])
@pytest.mark.sampled(every=3)
def test_ctrl_c_during_an_import_is_quiet(module, availopt):
    first = f"""
import os, signal, sys
class Pressing:
    def find_spec(self, name, *_):
        if name == "{module}":
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("as a compiled module would") from None
sys.meta_path.insert(0, Pressing())
"""
    # So many candidates that only Ctrl-C ends the search.
    with open("plant.yaml", "a") as file:
        file.write("  endless: {<<: *search, method: simulate, budget: 10000000}\n")
    run = availopt("run", "plant.yaml", "--only", "endless", "--json", first=first, fresh=True)
    assert run.end() == 1
    assert "Interrupted." in run.err and not run.out


IN_A_FINALISER = """
import signal
from availopt.studies.results.journal import Journal
class Pressing:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
Journal.put = lambda *_: Pressing() and None
"""
# SciPy reads its Sobol tables in a function that prints and drops any exception.
IN_SCIPY = """
import signal, numpy
load = numpy.load
def pressing(*arguments, **options):
    numpy.load = load
    signal.raise_signal(signal.SIGINT)
    return load(*arguments, **options)
numpy.load = pressing
"""


@pytest.mark.parametrize("first", [IN_A_FINALISER, IN_SCIPY], ids=["finaliser", "scipy"])
@pytest.mark.thorough
def test_ctrl_c_that_is_dropped_still_stops_the_study_at_once(first, place, availopt):
    run = availopt("run", "plant.yaml", "--only", "today", first=first, fresh=True)
    assert run.end() == 1
    assert "Interrupted." in run.err and "Exception" not in run.err
    assert not list(open_result(folder_in(place)))


@pytest.mark.parametrize("moment", ["as they start", "as they work"])
@pytest.mark.sampled(every=2)
def test_ctrl_c_with_workers_is_quiet_and_leaves_none(moment, place, availopt, unbroken):
    whole = unbroken("sweep")
    run = availopt("run", "plant.yaml", "--only", "sweep", "--workers", 2, first=holding_after(5))
    run.until(run.workers if moment == "as they start" else lambda: saved_tasks(folder_in(place)) > 3)
    for _ in range(3):
        run.ctrl_c()
        time.sleep(0.001)
    assert run.end() == 1
    assert "Interrupted." in run.err
    assert resumed(place) == whole.json


@pytest.mark.thorough
def test_workers_end_with_a_parent_that_is_killed(place, availopt, unbroken):
    whole = unbroken("sweep")
    run = availopt("run", "plant.yaml", "--only", "sweep", "--workers", 2, first=holding_after(5))
    run.until(lambda: saved_tasks(folder_in(place)) > 3)
    assert len(run.workers()) == 2
    run.process.kill()
    assert run.end() == -signal.SIGKILL
    assert resumed(place) == whole.json


def limited_to(size):
    """Code that lets no file grow past this size."""
    return f"""
import resource, sys
sys.dont_write_bytecode = True
resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))
"""


@pytest.mark.parametrize(
    ("study", "size", "finished"), [("ga", 20_000, ["today"]), ("sweep", 40_000, ["today", "sweep"])]
)
def test_a_full_disk_loses_nothing(study, size, finished, place, availopt, unbroken):
    """The disk fills in a journal, or in the JSON."""
    whole = unbroken("today", study)
    run = availopt("run", "plant.yaml", *only("today", study), "--json", first=limited_to(size))
    assert run.end() == 1
    assert "Make room, then run: availopt resume" in run.err and not run.out
    assert list(open_result(folder_in(place))) == finished
    assert not list(place.rglob("*.part"))
    assert resumed(place) == whole.json


def test_a_disk_full_from_the_start_leaves_no_folder(place, availopt):
    run = availopt("run", "plant.yaml", "--only", "today", first=limited_to(2000))
    assert run.end() == 1
    assert "cannot write to the folder results" in run.err
    assert not list((place / "results").iterdir())


def test_a_folder_in_use_is_not_resumed(place, availopt, unbroken):
    whole = unbroken("ga")
    run = availopt("run", "plant.yaml", "--only", "ga", "--json", first=holding_after(5))
    run.until(lambda: saved_tasks(folder_in(place)) == 5)
    with pytest.raises(RunError, match="in use by another run"):
        resume(folder_in(place))
    assert saved_tasks(folder_in(place)) == 5
    (place / "go-on").touch()
    assert run.end() == 0
    assert run.out.encode() == whole.json
