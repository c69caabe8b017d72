"""What a workbook's cells mean: their formats, merged ranges and formulas."""

import io
import zipfile
from datetime import datetime, time
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

FILES = Path(__file__).parent / "files"
AGES = {"time": "Hours", "failed": "Status"}


def book(rows, formats=None, merged=(), epoch=None):
    """A workbook's bytes. `formats` are by cell."""
    workbook = Workbook()
    if epoch:
        workbook.epoch = epoch
    for row in rows:
        workbook.active.append(row)
    for cell, code in (formats or {}).items():
        workbook.active[cell].number_format = code
    for cells in merged:
        workbook.active.merge_cells(cells)
    data = io.BytesIO()
    workbook.save(data)
    return data.getvalue()


def with_sheet(rows, strings="", calculated=False):
    """A workbook whose sheet has this XML for its rows, and these shared strings."""
    data = io.BytesIO()
    link = '<Relationship Id="s" Type="x/sharedStrings" Target="strings.xml"/></Relationships>'
    with zipfile.ZipFile(io.BytesIO(book([]))) as source, zipfile.ZipFile(data, "w") as archive:
        for name in source.namelist():
            part = source.read(name).decode()
            if name.endswith("sheet1.xml"):
                part = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
            if calculated:
                part = part.replace('fullCalcOnLoad="1"', "")
            archive.writestr(name, part.replace("</Relationships>", link))
        archive.writestr("xl/strings.xml", f"<sst>{strings}</sst>")
    return data.getvalue()


HEAD = '<row><c t="str"><v>Hours</v></c></row><row><c><v>10</v></c></row>'


@pytest.mark.parametrize(
    ("name", "header"), [("strict-ooxml", "Hours"), ("elapsed-hours", "Hours"), ("days-in-format", "Age")]
)
def test_three_forms_of_the_same_lives(mean, name, header):
    rows = list(load_workbook(FILES / "days-in-format.xlsx").active.values)[1:]
    expected = 24 * sum(row[1] for row in rows) / sum(row[2] == "failed" for row in rows)
    assert mean((FILES / f"{name}.xlsx").read_bytes(), columns={**AGES, "time": header}) == expected


@pytest.mark.parametrize("code", ["h:mm", "[h]:mm", "[mm]:ss", 'd "d" hh:mm', '0.0 "days"', "0.0\\ \\d", '0 "Tage"'])
def test_a_day_and_a_half_in_any_format(mean, code):
    assert mean(book([["Hours"], [1.5]], {"A2": code}), columns={"time": "Hours"}) == 36


@pytest.mark.parametrize("code", ["General", "#,##0.00_);[Red](#,##0.00)", "0.00E+00", '0 "h"', "@", "[$-409]0.0"])
def test_formats_that_change_nothing(mean, code):
    assert mean(book([["Hours"], [1.5]], {"A2": code}), columns={"time": "Hours"}) == 1.5


def test_a_number_stored_as_text_has_the_unit_of_its_format(mean):
    content = book([["Age"], [1], ["1,5"]], {"A2": '0 "days"', "A3": '0 "days"'})
    assert mean(content, columns={"time": "Age"}) == 30


def test_formats_that_leave_the_unit_in_doubt(mean, refusal):
    mixed = book([["Age"], [1], [2]], {"A2": '0 "days"'})
    assert ':3: sheet "Sheet", column "Age": this number has no unit' in refusal(mixed, columns={"time": "Age"})
    assert mean(mixed, columns={"time": "Age"}, unit="d") == 36
    assert "not a known unit of time" in refusal(book([["Age"], [1]], {"A2": '0 "km"'}), columns={"time": "Age"})


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_dates_and_times_in_two_cells(mean, epoch):
    content = book([["d", "t"], [datetime(2024, 1, 2), time(6, 30)]], epoch=epoch)
    assert mean(content, columns={"start": ["d", "t"]}, window={"from": "2024-01-01", "to": "2024-01-03"}) == 48


def test_every_cell_of_a_merged_range_holds_its_value(mean):
    rows = [["Lives"], ["Site", "Hours", None, "Status"], ["Rig", 1, None, "F"], [None, 2], ["Plant", 30, None, "F"]]
    content = book(rows, merged=["A1:D1", "B2:C2", "A3:A4", "D3:D4"])
    assert mean(content, columns=AGES) == 11
    assert mean(content, columns=AGES, unless={"Site": "rig"}) == 30


def test_a_record_merged_over_two_rows_counts_once(fitted):
    content = book([["Hours", "Status"], [10, "F"], [], [20, "F"]], merged=["A2:A3", "B2:B3"])
    assert fitted(content, columns=AGES)["x"].counts["records"] == 2


def test_formulas_need_a_saved_value_where_they_are_used(refusal, mean):
    columns = {"time": "Hours"}
    content = (FILES / "formulas-rows-dropped.xlsx").read_bytes()
    assert "the formula in cell A2 has no saved value" in refusal(content, columns=columns)
    assert mean(book([["Hours", "Days"], [48, "=A2/24"]]), columns=columns) == 48
    assert mean(with_sheet(HEAD + "<row><c><f>A2*2</f><v>20</v></c></row>"), columns=columns) == 15
    assert "cell A3 has no saved" in refusal(with_sheet(HEAD + "<row><c><f>A2</f><v>0</v></c></row>"), columns=columns)


def test_shared_strings_in_runs(mean):
    strings = "<si><r><t>Ho</t></r><r><t>urs</t></r><rPh><t>guide</t></rPh></si>"
    rows = '<row r="2"><c r="C2" t="s"><v>0</v></c></row><row r="9"><c r="A9" s="0"/><c r="C9"><v>7</v></c></row>'
    assert mean(with_sheet(rows, strings), columns={"time": "Hours"}) == 7


def test_empty_cells_keep_the_place_of_one_that_names_none(mean):
    head = '<row><c r="D1" t="str"><v>Hours</v></c></row>'
    rows = '<row><c/><c/><c/><c><v>1</v></c></row><row><c/><c s="0" r="B3"></c><c/><c><v>3</v></c><c/></row>'
    assert mean(with_sheet(head + rows), columns={"time": "Hours"}) == 2


@pytest.mark.parametrize("rows", ['<row><c t="s"><v>9</v></c></row>', "<row><c><v>x</v></c></row>", "<row>", "&a;"])
def test_damaged_sheets_are_refused(refusal, rows):
    assert "is damaged" in refusal(with_sheet(HEAD + rows), columns={"time": "Hours"})


def test_huge_rows_of_empty_cells(mean, refusal):
    columns = {"time": "Hours"}
    assert mean("Hours,Note\n10" + "," * 10**6 + "\n" + '"",' * 10**5 + "\n20,\n", columns=columns) == 15
    assert mean(with_sheet(HEAD + "<row>" + '<c r="B3"/>' * 10**5 + "</row>"), columns=columns) == 10
    assert "limit of 1,000 columns" in refusal(with_sheet(f"{HEAD}<row>{'<c/>' * 10**5}</row>"), columns=columns)


def test_a_text_formula_with_no_saved_value_is_not_an_empty_text(refusal, mean):
    head = '<row><c t="str"><v>Hours</v></c><c t="str"><v>PM</v></c></row>'
    row = '<row><c><v>10</v></c><c t="str"><f t="shared" si="0"/>{}</c></row>'
    columns = {"time": "Hours", "planned": "PM"}
    assert "cell B2 has no saved value" in refusal(with_sheet(head + row.format(""), calculated=True), columns=columns)
    assert mean(with_sheet(head + row.format("<v></v>"), calculated=True), columns=columns) == 10


def test_hidden_rows_are_used_and_named(fitted):
    fit = fitted(with_sheet(HEAD + '<row hidden="1"><c><v>30</v></c></row>'), columns={"time": "Hours"})["x"]
    assert fit.parameters["mean"] == pytest.approx(20)
    assert "row 3" in dict(fit.warnings)["hidden_rows"]


@pytest.mark.parametrize("junk", ["<x/>", "<is/>", "<v>1</v>", '<c r="A3"><v>1</v></c>'])
def test_elements_without_end(refusal, monkeypatch, junk):
    monkeypatch.setattr("availopt.studies.records.limits.WORKBOOK_ELEMENTS", 50)
    assert "limit of 50" in refusal(with_sheet(f"{HEAD}<row>{junk * 99}</row>"), columns={"time": "Hours"})


def test_nesting_without_end(refusal):
    assert "damaged" in refusal(with_sheet(HEAD + "<x>" * 200 + "</x>" * 200), columns={"time": "Hours"})
