"""The docs' examples run, print what the docs show, and their links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from plants import CONFIGS, ROOT

from availopt.studies import load, run

WIDE_TERMINAL = os.environ | {"COLUMNS": "120"}
NUMBER = r"\d+(?:[,.]\d+)*"
PAGES = [ROOT / "README.md", ROOT / "results" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def examples(language, start=""):
    found = [(page, text) for page in PAGES for text in blocks(page, language) if text.startswith(start)]
    return [pytest.param(text, id=page.stem) for page, text in found]


def availopt(line, folder):
    command = [sys.executable, "-X", "utf8", "-m", "availopt.cli.main", *shlex.split(line)[1:]]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", env=WIDE_TERMINAL)
    assert done.returncode == 0, done.stderr
    return done.stdout


def assert_shown_output_was_printed(page, printed):
    """Processors round differently, which can move a flat optimum a little and change a search's count."""

    def words_and_numbers(text):
        text = re.sub(r"evaluated [\d,]+|--+", "", " ".join(text.split()))
        return re.sub(NUMBER, "#", text), [float(found.replace(",", "")) for found in re.findall(NUMBER, text)]

    words, numbers = words_and_numbers(printed)
    assert blocks(page, "text")
    for shown_words, shown in map(words_and_numbers, blocks(page, "text")):
        first = words[: words.index(shown_words)].count("#")
        assert shown == pytest.approx(numbers[first : first + len(shown)], rel=2e-3)


@pytest.mark.parametrize("code", examples("python"))
def test_python_examples(code, tmp_path, monkeypatch, capsys):
    shutil.copytree(CONFIGS, tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    exec(code, {"__name__": "example"})
    assert capsys.readouterr().out


@pytest.mark.parametrize("text", examples("yaml", "name:"))
def test_whole_study_files(text, tmp_path):
    (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
    assert all(study.summary for study in run(tmp_path / "study.yaml").studies.values())


@pytest.mark.parametrize(("name", "file"), [("tutorial.md", "pump.yaml"), ("reference/policy.md", "train.yaml")])
def test_the_tutorial(tmp_path, name, file):
    page = ROOT / "docs" / name
    (tmp_path / file).write_text(blocks(page, "yaml")[0], encoding="utf-8")
    printed = [availopt(line, tmp_path) for block in blocks(page, "console") for line in block.splitlines()]
    assert_shown_output_was_printed(page, "".join(printed))


def test_the_readmes_first_command(tmp_path):
    shutil.copytree(CONFIGS, tmp_path / "configs")
    line = re.search(r"/(availopt run .*)", (ROOT / "README.md").read_text(encoding="utf-8"))[1]
    assert_shown_output_was_printed(ROOT / "README.md", availopt(line, tmp_path))


def test_the_page_on_plans(tmp_path):
    shutil.copytree(CONFIGS, tmp_path / "configs")
    page = ROOT / "docs" / "reference" / "plan.md"
    assert_shown_output_was_printed(page, availopt(blocks(page, "console")[0], tmp_path))


def test_the_page_on_wear(tmp_path):
    shutil.copytree(CONFIGS, tmp_path / "configs")
    page = ROOT / "docs" / "reference" / "wear.md"
    assert_shown_output_was_printed(page, availopt(blocks(page, "console")[0], tmp_path))


def test_the_readmes_line():
    """Noise moves the policy from one processor to the next, so only its worth is compared."""
    study = run(CONFIGS / "line.yaml")["cheapest"]
    (shown,) = blocks(ROOT / "README.md", "output")
    cost, error = map(float, re.search(r"cost rate €([\d.]+) ± ([\d.]+) per h", shown).groups())
    assert study.rows[0]["metrics"]["cost_rate"] == pytest.approx(cost, abs=4 * error)
    assert study.details["search"]["gap"] < 0.01 and study.details["hardly_matter"] and not study.warnings
    assert sum(profile["near"] is not None for profile in study.details["profiles"].values()) > 25


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_brake_drum_example_says_where_money_buys_most():
    study = run(load(CONFIGS / "brake-drum-design.yaml"), only="next_purchase")["next_purchase"]
    others, blaster = (1 / 1.2) * (1 / 1.1), (1 / 1.1, 1.1 / 1.105)  # one blaster, and one with a cold spare
    saving = study.rows[3]["saving"]
    lasting = 8760 * others * (blaster[1] - blaster[0])
    assert saving["long_run"]["downtime_hours_per_year"] == pytest.approx(lasting)
    assert saving["price_per_hour_saved"] == pytest.approx(40_000 / lasting, rel=1e-3)  # a new line differs for days
    assert any("most availability with second_blaster" in sentence for sentence in study.summary)


def test_the_manuals_bad_year():
    """Noise moves the figures from one processor to the next, so each is compared within its error."""
    study = run(CONFIGS / "duty-standby.yaml")["policies"]
    best = next(row for row in study.rows if row["rank"] == 1)
    (shown,) = blocks(ROOT / "docs" / "reference" / "life.md", "output")
    cost, error = (float(it.replace(",", "")) for it in re.search(r"cost €([\d,]+) ± (\d+)", shown).groups())
    assert f"best policy is {best['name']}" in shown
    assert best["metrics"]["life_cycle_cost"] == pytest.approx(cost, abs=5 * error)
    assert best["any_year"]["total_downtime"]["q99"] == pytest.approx(116, abs=10) and "116 ± 2 h" in shown
