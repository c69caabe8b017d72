"""The manual's commands print what it shows, its files are the shipped ones, and its links lead somewhere."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import manual
import pytest
from plants import CONFIGS, ROOT

from availopt.cli.main import main
from availopt.studies import run
from availopt.studies.examples import TOPICS

DOCS = sorted(path.relative_to(ROOT).as_posix() for path in (ROOT / "docs").rglob("*.md"))
PAGES = ["README.md", "results/README.md", *DOCS]
HOW_TO = [page for page in DOCS if page.startswith("docs/how-to/")]
LESSONS = [page for page in ("docs/tutorial.md", *HOW_TO) if "```console" in manual.text_of(page)]


@pytest.fixture
def availopt(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder, and gives what it prints."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr("logging.Logger.addHandler", lambda *_: None)

    def printed(line):
        if "results/FOLDER" in line:
            line = line.replace("FOLDER", max(Path("results").iterdir()).name)
        monkeypatch.setattr(sys, "argv", shlex.split(line))
        with pytest.raises(SystemExit) as caught:
            main()
        output = capsys.readouterr()
        assert caught.value.code == 0, output.err
        return output.out

    return printed


@pytest.mark.parametrize("page", LESSONS)
@pytest.mark.sampled(every=3)
def test_a_page_followed_from_top_to_bottom(page, availopt):
    """A `console` block is run, a `text` block is from its output, and a `yaml` block is from a file in the folder."""
    printed = ""
    for language, text, file in manual.blocks(page):
        if file:
            Path(file).write_text(text, encoding="utf-8")
        elif language == "console":
            printed = "".join(map(availopt, text.splitlines()))
        elif language == "text":
            assert manual.was_printed(text, printed), f"The page shows:\n{text}\nThe command prints:\n{printed}"
        elif language == "yaml":
            files = [path.read_text(encoding="utf-8") for path in Path().glob("*.yaml")]
            assert any(manual.is_excerpt(text, whole) for whole in files), f"No file holds:\n{text}"
        else:
            assert language in ("sh", "powershell")


def test_the_readmes_first_command(availopt):
    shutil.copytree(CONFIGS, "configs")
    printed = availopt(re.search(r"/(availopt run .*)", manual.text_of("README.md"))[1])
    (shown,) = (block.text for block in manual.blocks("README.md") if block.language == "text")
    assert manual.was_printed(shown, printed), printed


@pytest.mark.parametrize(
    ("shown", "printed", "same"),
    [
        ("It costs €1,200.\n...\nSolved exactly.\n", "It costs\n  €1,201. More.\nSolved exactly.", True),
        ("It costs €1,200.", "It costs €1,210.", False),
        ("It costs €1,200.", "It saves €1,200.", False),
        ("PFD 5.78e-5", "PFD 5.78e-6", False),
        ("It costs €1,200 ± 10.", "It costs €1,230 ± 12.", True),
        ("It costs €1,200 ± 10.", "It costs €1,270 ± 10.", False),
    ],
)
def test_the_comparison_of_output_allows_for_rounding_and_noise_only(shown, printed, same):
    assert manual.was_printed(shown, printed) == same


def test_each_listed_example_has_the_page_of_its_question():
    by_title = {manual.text_of(page).partition("\n")[0]: manual.text_of(page) for page in HOW_TO}
    for questions in TOPICS.values():
        for name, question in questions.items():
            assert f"--from {name}\n" in by_title[f"# {question}"]


def test_the_readmes_figures_are_those_of_the_section_that_each_links_to():
    def numbers(text):
        return set(re.findall(r"\d+(?:[,.]\d+)*", text))

    sections = {}
    for section in re.split(r"(?m)^#+ ", manual.prose("docs/benchmarks.md")):
        sections[manual.anchor_of(section.partition("\n")[0])] = section
    table = manual.text_of("README.md").partition("\n## Figures\n")[2].partition("\n## ")[0]
    rows = re.findall(r"(?m)^\|.*", table)[2:]
    assert rows
    for row in rows:
        anchor = re.search(r"\(docs/benchmarks\.md#([^)]+)\)", row)[1]
        assert numbers(row.replace(anchor, "")) <= numbers(sections[anchor]), row


@pytest.mark.parametrize("page", PAGES)
def test_links_and_anchors(page):
    for path, anchor in manual.links(page):
        target = (ROOT / page).parent / path if path else ROOT / page
        assert target.exists(), path
        assert not anchor or anchor in manual.anchors(target), f"{path}#{anchor}"


def test_the_index_lists_every_page():
    listed = {f"docs/{path}" for path, _ in manual.links("docs/README.md")}
    assert set(DOCS) - listed == {"docs/README.md"}


def examples(language, start=""):
    """Those of the reference, which stand by themselves."""
    return [
        pytest.param(block.text, id=Path(page).stem)
        for page in PAGES
        if page not in LESSONS
        for block in manual.blocks(page)
        if block.language == language and block.text.startswith(start)
    ]


@pytest.mark.parametrize("code", examples("python"))
@pytest.mark.sampled(every=3)
def test_python_examples(code, tmp_path, monkeypatch, capsys):
    shutil.copytree(CONFIGS, tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    exec(code, {"__name__": "example"})
    assert capsys.readouterr().out


@pytest.mark.parametrize("text", examples("yaml", "name:"))
def test_whole_study_files(text, tmp_path):
    (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
    assert all(study.summary for study in run(tmp_path / "study.yaml").studies.values())


def test_the_brake_drum_example_says_where_money_buys_most():
    study = run(CONFIGS / "brake-drum-design.yaml", only="next_purchase")["next_purchase"]
    others, blaster = (1 / 1.2) * (1 / 1.1), (1 / 1.1, 1.1 / 1.105)  # one blaster, and one with a cold spare
    saving = study.rows[3]["saving"]
    lasting = 8760 * others * (blaster[1] - blaster[0])
    assert saving["long_run"]["downtime_hours_per_year"] == pytest.approx(lasting)
    assert saving["price_per_hour_saved"] == pytest.approx(40_000 / lasting, rel=1e-3)  # a new line differs for days
    assert any("most availability with second_blaster" in sentence for sentence in study.summary)
