"""The page and the notebook's HTML, read without a browser."""

import copy
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from report.samples import HOSTILE, swept

from availopt.studies import Result
from availopt.studies.catalogue import VIEWS
from availopt.studies.phrases import amount
from availopt.studies.report.page import _lead, notebook_html, page_pieces
from availopt.studies.running.results import write_report


class Parsed(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += "" if self.tags[-1:] in (["script"], ["style"]) else data


def page(result, folder):
    write_report(result, folder)
    return Parsed((folder / "report.html").read_text("utf-8"))


def test_the_page_leads_with_failures_and_then_what_to_change(exact):
    text, study = Parsed(_lead(exact, VIEWS)).text, exact["cheapest"]
    assert text.index("No answer: no policy") < text.index("Change the policy") < text.index("Over 20 points")
    assert f"age62.5 days{amount(study.rows[0]['parameters']['age'] / 24)} days" in text
    assert f"{amount(study.details['saving']['cost_per_year'], 3)}less cost a year" in text
    assert "Choose early over now" in text
    assert "which is no proof" in text


def test_unfinished_studies_are_named(exact, tmp_path):
    assert "this report lacks today, cheapest" in page(replace(exact, studies={}), tmp_path).text


def test_the_page_holds_the_inputs_but_not_their_folder(exact, tmp_path):
    text = page(replace(exact, about=exact.about | {"file": "/home/private/gear.yaml"}), tmp_path).text
    assert "Inputs, from gear.yaml" in text
    assert "renew: {takes: $down, cost: 500}" in text
    assert "private" not in text


@pytest.mark.parametrize("shape", [(10**6,), (1000, 1000), (100, 100, 100)])
def test_a_million_points_make_a_small_page(exact, tmp_path, shape):
    values = {f"x{i}": np.linspace(1, 2, size) for i, size in enumerate(shape)}
    write_report(swept(exact.about, values, lambda *xs: 1e-3 * sum(xs)), tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 7e6


def test_a_notebook_gets_findings_and_tables_as_text(hostile):
    parsed = Parsed(hostile._repr_html_())
    assert HOSTILE in parsed.text
    assert hostile["sweep"].summary[0] in parsed.text
    assert "table" in parsed.tags
    assert not {"script", "img", "style"} & set(parsed.tags)


def test_a_notebook_shows_a_failure(exact):
    assert "No answer: no policy" in Parsed(exact["impossible"]._repr_html_()).text


def test_a_second_opinion_stands_beside_the_figure_that_it_checks(exact):
    rows = exact["today"]._rows.take([0])
    other = {"metrics": {"unavailability": 0.25}, "errors": {"unavailability": 0.01}}
    rows.note(0, verify=other | {"agrees": False}, kept_clocks=other)
    text = Parsed(notebook_html("", [replace(exact["today"], _rows=rows)], VIEWS)).text
    assert "0.25 ± 0.01disagrees" in text
    assert "with ages kept" in text


def _leaves(value):
    for key, item in value.items() if isinstance(value, dict) else list(enumerate(value))[:1]:
        yield from _leaves(item) if isinstance(item, dict | list) else [(value, key)]


def test_text_in_place_of_any_stored_value_is_refused_or_stays_text(hostile, monkeypatch):
    monkeypatch.setattr("availopt.studies.report.page._script", lambda path: b"")
    study, about, shown = copy.deepcopy(hostile["safest"]), copy.deepcopy(hostile.about), 0
    for holder, key in list(_leaves({"details": study.details, "about": about, "notes": study._rows.solved.notes})):
        kept, holder[key] = holder[key], '"><img src=x>'
        try:
            markup = b"".join(page_pieces(Result("Plant", {"safest": study}, about), VIEWS)).decode()
        except (ValueError, LookupError, TypeError):  # the command reports these as a damaged folder
            continue
        finally:
            holder[key] = kept
        shown += 1
        assert "<img" not in markup + notebook_html("", [study], VIEWS)
    assert shown > 50


def test_writing_a_report_imports_no_plotly(exact, tmp_path):
    code = (
        "import sys, pathlib; from availopt.studies import open_result;"
        "from availopt.studies.running.results import write_report;"
        "write_report(open_result(sys.argv[1]), pathlib.Path(sys.argv[2]));"
        "print(sorted({'plotly', 'pandas', 'openpyxl'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code, exact.folder, tmp_path], capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr
