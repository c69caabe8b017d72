"""The command's streams, exit statuses and progress bar."""

import os
import re
import select
from contextlib import suppress

import pytest
from running.harness import folder_in, holding_after, only, posix, strict_json


def add_studies(text):
    with open("plant.yaml", "a", encoding="utf-8") as file:
        file.write(text)


def test_standard_output_holds_the_json_alone_even_when_a_study_fails(place, availopt):
    add_studies("  Насос: {<<: *search, subject_to: [availability >= 0.99999]}\n")
    chatty = """
from availopt.studies.results.journal import Journal
put = Journal.put
Journal.put = lambda *arguments: print("chatter") or put(*arguments)
"""
    as_on_windows = os.environ | {"PYTHONIOENCODING": "cp1252"}
    run = availopt("run", "plant.yaml", *only("sweep", "Насос"), "--json", first=chatty, env=as_on_windows)
    assert run.end() == 1
    document = strict_json(run.out)
    assert document["format"] == 1 and list(document["studies"]) == ["sweep", "Насос"]
    assert document["studies"]["Насос"]["warnings"][0]["code"] == "infeasible"
    assert "chatter" in run.err and "Warning (sweep)" in run.err
    again = availopt("resume", folder_in(place), env=as_on_windows)
    assert again.end() == 1
    assert "????? (optimize)" in again.out


def test_a_sign_that_the_code_page_lacks_is_spelled_out_and_tables_stay_straight(place, availopt):
    plant = place / "plant.yaml"
    plant.write_text("currency: €\n" + plant.read_text(encoding="utf-8"), encoding="utf-8")
    run = availopt("run", "plant.yaml", *only("today"), env=os.environ | {"PYTHONIOENCODING": "cp437"})
    assert run.end() == 0
    assert "It costs EUR " in run.out and "?" not in run.out
    lines = [line for line in run.out.splitlines() if line.startswith(("  availability", "  cost a year"))]
    assert len(lines) == 2 and len(lines[0]) == len(lines[1])


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["run", "absent.yaml"], 2, "cannot be read"),
        (["run", "plant.yaml", "--workers", "many"], 2, "--workers"),
        (["resume", "."], 2, "is not a result folder"),
        (["report", "."], 2, "is not a result folder"),
        (["run", "plant.yaml", "--out", "lives.csv"], 1, "Choose another with --out"),
    ],
)
def test_exit_statuses(arguments, status, message, availopt):
    run = availopt(*arguments)
    assert run.end() == status
    assert message in run.err and not run.out


def test_the_report_of_an_unfinished_run_says_so(unfinished, availopt):
    run = availopt("report", unfinished)
    assert run.end() == 0
    assert "Unfinished: ga." in run.out


@posix
def test_a_terminal_shows_a_bar_and_gets_its_cursor_back(availopt):
    add_studies('  "[red]x\\e[2J": {kind: sweep, vary: {mend: [1, 2, 3, {exponential: {mean: 4}}]}}\n')
    screen, terminal = os.openpty()
    plain = {name: value for name, value in os.environ.items() if not name.startswith(("TTY_", "FORCE_COLOR"))}
    options = {"stderr": terminal, "env": plain | {"TERM": "xterm", "COLUMNS": "80"}, "first": holding_after(3)}
    run = availopt("run", "plant.yaml", "--only", "[red]x\x1b[2J", "--json", **options)
    os.close(terminal)
    shown = bytearray()

    def shows(pattern):
        with suppress(OSError):
            shown.extend(os.read(screen, 1 << 16) if select.select([screen], [], [], 0.05)[0] else b"")
        return re.search(pattern, shown)

    run.until(lambda: shows(rb"\[red\]x.* 50%"))
    run.ctrl_c()
    run.until(lambda: shows(rb"availopt resume"))
    assert run.end() == 1
    os.close(screen)
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")
    assert b"\x1b[2J" not in shown and b"Traceback" not in shown and not run.out
