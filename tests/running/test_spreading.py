"""Workers and a Dask cluster give the local answer, even when some of them die."""

import json
import multiprocessing
import os
import socket
import sys
from contextlib import suppress
from itertools import count

import pytest
from plants import short_line
from running.harness import folder_in, holding_after, only, posix, saved_tasks

from availopt.optim.descent import Descent
from availopt.studies import InputError, RunError, resume, run
from availopt.studies.evaluation import cluster, engines

MIXED = ("sweep", "simulated", "simulated_sweep")


def test_workers_give_the_local_answer(place, unbroken, solved):
    whole = unbroken(*MIXED)
    solved.clear()
    result = run("plant.yaml", only=MIXED, workers=2, out="results")
    assert (result.folder / "result.json").read_bytes() == whole.json
    assert len(solved) <= whole.tasks - 24 - 8
    assert not multiprocessing.active_children()


@pytest.mark.thorough
def test_a_search_of_a_coupled_plant_is_the_same_on_workers_and_when_resumed(tmp_path, monkeypatch):
    document = short_line(precision=0.1, max_events=200_000)
    whole = run(document, workers=1).to_json()
    assert run(document, workers=2).to_json() == whole
    rounds, plain = count(), Descent.round

    def second_round_fails(*arguments, **options):
        if next(rounds) == 1:
            raise KeyboardInterrupt
        plain(*arguments, **options)

    monkeypatch.setattr(Descent, "round", second_round_fails)
    with pytest.raises(KeyboardInterrupt) as stop:
        run(document, out=tmp_path)
    assert resume(stop.value.result.folder).to_json() == whole


@posix
def test_killed_workers_are_replaced(place, availopt, unbroken):
    whole = unbroken("sweep")
    command = availopt("run", "plant.yaml", *only("sweep"), "--workers", 2, "--json", first=holding_after(2))
    command.until(lambda: saved_tasks(folder_in(place)) == 2)
    workers = command.workers()
    assert len(workers) == 2
    for worker in workers:
        worker.kill()
    (place / "go-on").touch()
    assert command.end() == 0
    assert command.out.encode() == whole.json


class Fatal:
    """Ends the process that receives it."""

    def __reduce__(self):
        return os._exit, (9,)


@pytest.mark.parametrize(
    ("task", "message"), [(Fatal(), "keep ending unexpectedly"), ((b"", 0, 0, 0), "unexpected error.*EOFError")]
)
@pytest.mark.thorough
def test_a_task_that_fails_in_every_worker_fails_its_study_alone(task, message, place, unbroken, monkeypatch):
    whole = unbroken("sweep", "local")
    with monkeypatch.context() as patch, pytest.raises(RunError, match=message) as failure:
        patch.setattr(engines.Task, "packed", lambda _: task)
        run("plant.yaml", only=["sweep", "local"], workers=2, out="results")
    result = failure.value.result
    assert result["sweep"].error and not result["local"].error
    assert (resume(result.folder).folder / "result.json").read_bytes() == whole.json


@pytest.fixture
def scheduler(place, start):
    """The process and its address. It and its workers listen on loopback alone."""
    pytest.importorskip("distributed")
    options = ["--port", 0, "--scheduler-file", "scheduler.json"]
    process = start(dask("scheduler", *options), env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(place)})

    def address():
        with suppress(OSError, ValueError):
            return json.loads((place / "scheduler.json").read_text())["address"]

    return process, process.until(address)


def dask(*arguments):
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    return [sys.executable, "-m", "dask", *arguments, *quiet]


@posix
@pytest.mark.thorough
def test_a_cluster_gives_the_local_answer_and_outlives_a_worker(place, scheduler, start, availopt, unbroken):
    from distributed import Client

    _, address = scheduler
    workers = [start(dask("worker", address, "--no-nanny", "--nthreads", 2, "--local-directory", place)) for _ in "ab"]
    with Client(address, set_as_default=False) as client:
        workers[0].until(lambda: len(client.nthreads()) == 2)
    command = availopt("run", "plant.yaml", *only(*MIXED), "--scheduler", address, "--json", first=holding_after(1))
    command.until(lambda: saved_tasks(folder_in(place)))
    workers[0].stop()
    (place / "go-on").touch()
    assert command.end() == 0
    assert command.out.encode() == unbroken(*MIXED).json


@posix
@pytest.mark.thorough
def test_a_cluster_without_workers_or_that_is_lost_is_an_error(place, scheduler, availopt, unbroken, monkeypatch):
    process, address = scheduler
    command = availopt("run", "plant.yaml", *only("today", "sweep", "simulated_sweep"), "--scheduler", address)
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 0.05)
    monkeypatch.setattr(cluster, "_WORKERLESS_SECONDS", 0)
    with pytest.raises(RunError, match="has had no worker"):
        run("plant.yaml", only="sweep", scheduler=address)
    command.until(lambda: "Waiting for a worker" in command.err)
    process.stop()
    assert command.end() == 1
    assert command.err.count(f"the cluster at {address} failed") == 2
    whole = unbroken("today", "sweep", "simulated_sweep")
    assert (resume(folder_in(place)).folder / "result.json").read_bytes() == whole.json


def test_an_unreachable_scheduler_is_a_clear_error(place, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(RunError, match=r"cannot reach a Dask scheduler at tcp://127\.0\.0\.1"):
            run("plant.yaml", scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}", out="results")
    assert not (place / "results").exists()


def test_a_scheduler_without_dask_says_what_to_install(place, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(RunError, match=r"availopt\[cluster\]"):
        run("plant.yaml", scheduler="unused")


@pytest.mark.parametrize(
    "options", [{"workers": 0}, {"workers": 62}, {"workers": 2, "scheduler": ""}, {"scheduler": ""}]
)
def test_wrong_options_are_refused(options, place):
    with pytest.raises(InputError, match=r"workers|scheduler"):
        run("plant.yaml", **options)
