"""results.xlsx, as another library reads it."""

from dataclasses import replace

import openpyxl
from report.samples import HOSTILE

from availopt.studies import limits
from availopt.studies.running.results import write_report


def opened(result, folder):
    write_report(result, folder, xlsx=True)
    return openpyxl.load_workbook(folder / "results.xlsx")


def test_a_sheet_holds_a_table_with_every_digit(exact, tmp_path):
    header, *rows = opened(exact, tmp_path)["7 grid rows"].values
    assert [row[header.index("cost_rate")] for row in rows] == [it["metrics"]["cost_rate"] for it in exact["grid"].rows]


def test_no_cell_is_a_formula(hostile, tmp_path):
    cells = [cell for sheet in opened(hostile, tmp_path) for row in sheet for cell in row]
    assert sum(cell.value == HOSTILE for cell in cells) > 5
    assert {cell.data_type for cell in cells} <= {"s", "n", "b"}


def test_control_characters_do_not_spoil_the_file(exact, tmp_path):
    book = opened(replace(exact, name="a\x00b\ud800", studies={}), tmp_path)
    assert book["summary"]["C2"].value == "a\ufffdb\ufffd"


def test_a_table_too_long_for_excel_is_cut_and_says_so(exact, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SHEET_ROWS", 12)
    book = opened(exact, tmp_path)
    assert book["7 grid rows"].max_row == 13
    assert any("7 grid rows holds the first 12 of 20 rows" in (row[2] or "") for row in book["summary"].values)
