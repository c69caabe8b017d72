"""Starts the real command, and watches its processes and its folder."""

import json
import multiprocessing
import os
import signal
import struct
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

HERE = Path(__file__).parent
#: Only a hang takes this long.
PATIENCE = 300
_SLOW_IMPORTS = [
    *("running.harness", "availopt.cli.main", "availopt.studies.running.runs", "availopt.studies.records.entry"),
    *("availopt.models.simulation.batch", "scipy.stats", "typer", "deap.tools", "optuna", "pymoo.algorithms.moo.nsga2"),
]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals, limits or terminals")


def holding_after(tasks):
    """Code for `command_line`: the run goes no further than this many saved tasks, so a test cannot come too late."""
    return f"""
import itertools, os, time
from availopt.studies.results.journal import Journal
put, count = Journal.put, itertools.count(1)
def held(*arguments):
    put(*arguments)
    if next(count) == {tasks}:
        while not os.path.exists("go-on"):
            time.sleep(0.01)
Journal.put = held
"""


class Process:
    """A process in a group of its own, as a terminal would start it. Its output goes to files in `place`."""

    def __init__(self, place, arguments, **options):
        self._files = {name: place / f"{name}-{id(self)}.txt" for name in ("stdout", "stderr")}
        with self._files["stdout"].open("wb") as out, self._files["stderr"].open("wb") as err:
            streams = {"stdout": out, "stderr": err, "stdin": subprocess.DEVNULL}
            self.process = self._launch(place, list(map(str, arguments)), streams | options)

    def _launch(self, place, arguments, options):
        if sys.platform != "win32":
            options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        return subprocess.Popen(arguments, cwd=place, start_new_session=True, **options)

    @property
    def out(self):
        return self._files["stdout"].read_text(encoding="utf-8")

    @property
    def err(self):
        return self._files["stderr"].read_text(encoding="utf-8")

    def until(self, condition):
        def met():
            running, found = self.process.poll() is None, condition()
            assert found or running, self.err
            return found

        return wait_for(met)

    def ctrl_c(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGINT)

    def family(self):
        """The living processes of its group."""
        found = []
        for process in psutil.process_iter():
            with suppress(OSError, psutil.Error):
                if os.getpgid(process.pid) == self.process.pid and process.status() != psutil.STATUS_ZOMBIE:
                    found.append(process)
        return found

    def workers(self):
        found = []
        for process in self.family():
            with suppress(psutil.Error):
                found += [process] if "--multiprocessing-fork" in process.cmdline() else []
        return found

    def end(self):
        """Its exit status, once it has gone quietly and left nothing running."""
        status = self.process.wait(PATIENCE)
        wait_for(lambda: sys.platform == "win32" or not self.family())
        assert "Traceback" not in self.err, self.err
        return status

    def stop(self):
        for process in self.family() if sys.platform != "win32" else ():
            with suppress(psutil.Error):
                process.kill()
        self.process.kill()
        self.process.wait()


class WarmProcess(Process):
    """A `command_line` in a fork of a process that has made its imports, which take most of a short run's time.

    A test of the start, the streams or the workers needs a new interpreter instead.
    """

    def _launch(self, place, arguments, options):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(_SLOW_IMPORTS)
        _, _, code, *words = arguments
        child = context.Process(target=_as_a_command, args=(place, list(self._files.values()), code, words))
        child.start()
        return _AsPopen(child)


def _as_a_command(place, files, code, words):
    os.setsid()
    os.chdir(place)
    for descriptor, file in enumerate(files, start=1):
        os.dup2(os.open(file, os.O_WRONLY), descriptor)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.argv = ["availopt", *words]
    exec(code, {})


class _AsPopen:
    def __init__(self, child):
        self._child = child
        self.pid, self.kill = child.pid, child.kill

    def poll(self):
        return self._child.exitcode

    def wait(self, timeout=None):
        self._child.join(timeout)
        assert self._child.exitcode is not None
        return self._child.exitcode


def command_line(*arguments, first=""):
    """`availopt ARGUMENTS`, after some code of the test's."""
    return [sys.executable, "-c", f"{first}\nfrom availopt.cli.main import main\nmain()", *arguments]


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.003)
    return found


def only(*studies):
    return [word for study in studies for word in ("--only", study)]


def folder_in(place):
    return next(place.glob("results/[0-9]*"), None)


def saved_tasks(place):
    """The whole records in the journals under a folder."""
    count = 0
    for journal in place.glob("**/[0-9][0-9]-*/journal.bin") if place else ():
        with suppress(FileNotFoundError):
            data, end = journal.read_bytes(), 0
            while end + 28 <= len(data) and (end := end + 28 + struct.unpack_from("<Q", data, end + 16)[0]) <= len(
                data
            ):
                count += 1
    return count


def strict_json(text):
    def refuse(word):
        raise AssertionError(f"the JSON holds {word}")

    return json.loads(text, parse_constant=refuse)
