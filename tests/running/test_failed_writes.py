"""Output that cannot be written gives a plain message, and loses nothing that was saved."""

import errno
import os
import sys
from contextlib import ExitStack
from itertools import cycle, product
from pathlib import Path

import pytest
from running.harness import command_line, posix, strict_json

from availopt import studies
from availopt.cli.main import main
from availopt.studies.results import disk

RUN = ["run", "plant.yaml", "--only", "fit"]
WAYS = ["closed", "full", "pipe"]
#: One guard stands before every command, so each meets one way of breaking, and the two that write most meet all.
COMMANDS = [["--version"], ["examples"], ["schema"], ["new", "x"], ["check", "plant.yaml"], RUN]
BREAKS = [*zip(COMMANDS, cycle(WAYS)), *product([["--help"], [*RUN, "--json"]], WAYS)]


@pytest.fixture
def broken(start):
    """Runs the command with one of its streams broken."""

    def run(stream, how, arguments):
        line = command_line(*arguments)
        if how == "closed":
            return start(["sh", "-c", f'exec "$@" {["stdout", "stderr"].index(stream) + 1}>&-', "sh", *line])
        if how == "full" and not Path("/dev/full").exists():
            pytest.skip("needs a device that is always full")
        with ExitStack() as stack:
            if how == "full":
                target = stack.enter_context(open("/dev/full", "wb"))
            else:
                reading, target = os.pipe()
                os.close(reading)
                stack.callback(os.close, target)
            return start(line, **{stream: target})

    return run


@posix
@pytest.mark.parametrize(("arguments", "how"), BREAKS, ids=str)
@pytest.mark.sampled(every=5)
def test_a_broken_standard_output(broken, place, how, arguments):
    run = broken("stdout", how, arguments)
    assert run.end() == 1
    assert "Traceback" not in run.err and "Errno" not in run.err
    assert ("cannot write to standard output" in run.err) == (how != "pipe")
    assert ("No space left" in run.err) == (how == "full") and "Exception" not in run.err
    if arguments[0] == "run":
        (folder,) = (place / "results").iterdir()
        assert list(studies.open_result(folder)) == ["fit"]


@posix
@pytest.mark.parametrize("how", WAYS)
@pytest.mark.sampled(every=3)
def test_a_broken_standard_error_changes_neither_output_nor_status(broken, unbroken, how):
    run = broken("stderr", how, [*RUN, "--json"])
    assert run.end() == 0
    assert strict_json(run.out) == strict_json(unbroken("fit").json)
    refused = broken("stderr", how, ["check", "missing.yaml"])
    assert (refused.end(), refused.out) == (2, "")


@pytest.fixture
def fails(monkeypatch, capsys):
    """What the command says as it ends with status 1, if the named file cannot be replaced."""

    def run(arguments, name="", code=errno.EACCES):
        def rename(old, new):
            if new.name == name:
                raise OSError(code, os.strerror(code), str(old), None, str(new))
            return old.replace(new)

        monkeypatch.setattr(disk, "rename", rename)
        monkeypatch.setattr("signal.signal", lambda *_: None)
        monkeypatch.setattr(sys, "argv", ["availopt", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        assert ended.value.code == 1
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize("name", ["report.html", "results.xlsx"])
@pytest.mark.parametrize(("code", "mend"), [(errno.EACCES, "Close any program"), (errno.ENOSPC, "Make room")])
def test_a_report_that_cannot_be_replaced(place, fails, name, code, mend):
    folder = studies.run("plant.yaml", only="fit", out="results").folder
    (folder / name).write_text("as it was")
    said = fails(["report", folder, "--xlsx"], name, code)
    assert f"cannot write {folder / name} ({os.strerror(code)}). {mend}" in said
    assert (folder / name).read_text() == "as it was"
    assert list(studies.open_result(folder)) == ["fit"] and not list(folder.glob("*.part"))


def test_a_run_names_the_file_that_it_cannot_write(place, fails):
    said = fails(RUN, "result.json")
    assert "(result.json: Permission denied)" in said and "availopt resume" in said


def test_a_new_file_is_whole_or_absent(place, fails):
    assert "mine.yaml (No space left on device). Make room" in fails(["new", "sub/mine"], "mine.yaml", errno.ENOSPC)
    assert [path.name for path in (place / "sub").iterdir()] == ["availopt.schema.json"]


@posix
@pytest.mark.parametrize("name", ["plant.yaml/mine", "x" * 300])
def test_a_new_file_at_an_impossible_path(place, fails, name):
    said = fails(["new", name])
    assert said.startswith(f"cannot write {name.partition('/')[0]}") and "Check the path" in said
