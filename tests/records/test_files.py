"""However a table is saved, it gives the clean file's result or a message that names the cause."""

import io
import zipfile
from datetime import time, timedelta

import pytest

from availopt.studies.decoding import decode
from availopt.studies.errors import InputError
from availopt.studies.records import limits
from availopt.studies.records.entry import fit_entry

COLUMNS = {"time": "Age", "failed": "Status"}
CLEAN = "Age,Status\n1200.5,F\n300,S\n4499.5,F\n"
ROWS = [["Age", "Status"], [1200.5, "F"], [300, "S"], [4499.5, "F"]]
MEAN = 3000

SPELLINGS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be")},
    "windows line ends": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "declared separator": "sep=!\n" + CLEAN.replace(",", "!"),
    "decimal commas": "Age;Status\n1200,5;F\n300;S\n4499,5;F\n",
    "quoted decimal commas": 'Age,Status\n"1200,5",F\n300,S\n"4499,5",F\n',
    "thousands commas": 'Age,Status\n"1,200.5",F\n300,S\n"4,499.5",F\n',
    "whole thousands": 'Age,Status\n"1,200",F\n300,S\n"4,500",F\n',
    "thousands points": "Age;Status\n1.200,5;F\n300;S\n4.499,5;F\n",
    "thousands spaces": "Age;Status\n1\u00a0200,5;F\n300;S\n4\u202f499,5;F\n",
    "thousands apostrophes": "Age;Status\n1'200.5;F\n300;S\n4’499.5;F\n",
    "exponents and units": "Age,Status\n1200:30,F\n12.5 d,S\n4.4995E+03,F\n",
    "full width": "Ａｇｅ,Status\n１２００.５,F\n300,S\n4499.5,Ｆ\n",
    "titles": "Plant report, May\nAge of bearings\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,\n"),
    "header case and spaces": CLEAN.replace("Age,Status", " AGE , status "),
    "padded quotes": 'Age,Status\n"1200.5" , "F" \n300,S\n4499.5,F\n',
    "other columns": ',Note,Status,Age\n,"two\nlines",F,1200.5\n,,S,300\n,"a ""b""",F,4499.5\n',
    "workbook": {"Lives": ROWS},
    "workbook with titles": {"Read me": [["Notes"]], "Lives": [["Title"], [], *([None, *row] for row in ROWS)]},
    "workbook of text": {"Lives": [[str(cell) for cell in row] for row in ROWS]},
    "workbook of durations": {
        "Lives": [ROWS[0], [timedelta(hours=1500), True], [time(0, 30), False], [4499.5, True]],
    },
}


@pytest.mark.parametrize("content", SPELLINGS.values(), ids=SPELLINGS)
def test_spellings_give_the_clean_result(mean, content):
    assert mean(content, columns=COLUMNS) == MEAN


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp1252", "Durée"),
        ("cp1251", "Наработка до отказа"),
        ("cp932", "故障までの運転時間"),
        ("cp1250", "Czas działania"),
    ],
)
def test_code_pages_are_detected(mean, encoding, header):
    assert mean(CLEAN.replace("Age", header).encode(encoding), columns={**COLUMNS, "time": header}) == MEAN


def test_an_undetected_code_page_is_settled_by_its_key(mean, refusal):
    content, columns = CLEAN.replace("Age", "Срок").encode("koi8-r"), {**COLUMNS, "time": "Срок"}
    assert 'set the key "encoding"' in refusal(content, columns=columns)
    assert mean(content, columns=columns, encoding="koi8-r") == MEAN


def test_a_mark_outranks_the_encoding_given():
    assert decode("é: 1".encode("utf-16"), "study.yaml", "cp1252").text == "é: 1"


def test_a_codec_that_is_not_for_text_is_refused():
    with pytest.raises(InputError, match="not a known text encoding"):
        decode(b"a", "a.csv", "hex")


@pytest.mark.parametrize(
    ("row", "what"),
    [
        ("Total,3", "a total"),
        ("Age,Status", "a repeated header"),
        ("---,---", "a ruled line"),
        ("# checked in May", "a comment"),
        ("[h],-", "units"),
    ],
)
def test_rows_that_are_not_records_are_reported(fitted, row, what):
    fit = fitted(CLEAN.replace("\n", f"\n{row}\n", 1), columns=COLUMNS)["x"]
    assert fit.parameters["mean"] == pytest.approx(MEAN)
    assert f"1 row(s) skipped as {what}: row 2." in fit.notes


def test_an_ambiguous_mark_is_settled_by_its_key(mean, refusal):
    content = "Age;Status\n1.200;F\n2.800;F\n"
    assert ':2: column "Age": "1.200" may have a decimal mark' in refusal(content, columns=COLUMNS)
    assert mean(content, columns=COLUMNS, decimal="point") == 2
    assert mean(content, columns=COLUMNS, decimal="comma") == 2000


def test_rival_sheets_are_settled_by_their_key(mean, refusal):
    book = {"Old": ROWS[:2], "New": ROWS}
    assert 'several sheets have these columns (Old, New). Choose one with the key "sheet"' in refusal(
        book, columns=COLUMNS
    )
    assert 'no sheet is named "Nev". Did you mean "New"?' in refusal(book, columns=COLUMNS, sheet="Nev")
    assert mean(book, columns=COLUMNS, sheet="new") == MEAN


def test_filters_keep_and_drop_rows(fitted):
    content = "Age,Site,Cause\n10,A,wear\n30,a,wear\n500,B,wear\nunknown,A,test\n"
    fit = fitted(content, columns={"time": "Age"}, where={"Site": "A"}, unless={"Cause": ["test", "tset"]})["x"]
    assert fit.parameters["mean"] == pytest.approx(20)
    assert '1 row(s) left out by "where" on the column "Site".' in fit.notes
    assert "unmatched_filter" in dict(fit.warnings)


def zipped(name):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr(zipfile.ZipInfo(name), "text")
    return data.getvalue()


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("", {}, "is empty"),
        ("Age,Status\n", {}, ":1: has no records below its header"),
        ("Ages,Status\n1,F\n", {}, ':1: no column is headed "Age". Did you mean "Ages"?'),
        ("Age,Age,Status\n1,2,F\n", {}, '2 columns are headed "Age"'),
        (CLEAN + "12,5,F\n", {}, ":5: has more cells than the header"),
        (CLEAN + '"12,F\n3,F\n', {}, ":5: a quotation mark"),
        (CLEAN + "1\0,F\n", {}, ":5: holds a NUL character"),
        (CLEAN.encode("utf-8-sig") + b"\xff", {}, ":5: byte 0xFF is not valid utf-8"),
        (CLEAN + "\x1b[31m,F\n", {}, '"\ufffd[31m" is not a number'),
        (CLEAN, {"sheet": "A"}, "is a text file, which has no sheets"),
        (CLEAN, {"where": {"Status": "X"}}, '"where" names "X", which no row holds'),
        (CLEAN, {"unless": {"Status": ["F", "S"]}}, "no row passes"),
        (b"\xd0\xcf\x11\xe0", {}, "an old .xls workbook"),
        (b"%PDF-1.7", {}, "a PDF document"),
        (zipped("content.xml"), {}, "is an OpenDocument file"),
        (zipped("notes.txt"), {}, "is not an .xlsx workbook, or is damaged"),
        ({"Lives": [*ROWS, ["#N/A", "F"]]}, {}, ':5: sheet "Lives", column "Age": "#N/A" is not a number'),
    ],
)
def test_faults_name_their_place_and_cause(refusal, content, keys, message):
    assert message in refusal(content, columns=COLUMNS, **keys)


@pytest.mark.parametrize("cell", ['"1"{}x', "{}x", "total{}x"])
@pytest.mark.parametrize("filler", " -1")
def test_very_long_cells_are_refused_at_their_row(refusal, cell, filler):
    assert ":5: " in refusal(f"{CLEAN}{cell.format(filler * 120_000)},F\n", columns=COLUMNS)


def test_all_bad_cells_are_counted(refusal):
    lines = refusal(CLEAN + "x,?\n" * 30, columns=COLUMNS).splitlines()
    assert len(lines) == 21
    assert lines[-1].endswith("and 40 more faults.")


def test_a_path_with_backslashes_is_followed_to_its_near_miss(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "lives.csv").write_text(CLEAN)
    with pytest.raises(InputError, match=r'no such file. Did you mean "lives.csv"'):
        fit_entry("x", {"file": "data\\live.csv", "columns": COLUMNS}, tmp_path, 1.0)


@pytest.mark.parametrize(
    ("limit", "value", "content", "what"),
    [
        ("FILE_BYTES", 10, CLEAN, "bytes"),
        ("ROWS", 3, CLEAN, "rows"),
        ("ROWS", 3, CLEAN.replace("\n", "\r"), "rows"),
        ("ROWS", 3, {"A": ROWS}, "rows"),
        ("COLUMNS", 5, CLEAN + "1,F,a,b,c,d\n", "columns"),
        ("COLUMNS", 5, {"A": [*ROWS, [1] * 6]}, "columns"),
        ("UNPACKED_BYTES", 900, {"A": ROWS}, "bytes when unpacked"),
        ("WORKBOOK_CELLS", 7, {"A": ROWS}, "cells"),
        ("SHEETS", 1, {"A": ROWS, "B": []}, "sheets"),
    ],
)
def test_limits_are_named(refusal, monkeypatch, limit, value, content, what):
    monkeypatch.setattr(limits, limit, value)
    assert f"is past the limit of {value} {what}" in refusal(content, columns=COLUMNS)


def test_the_header_is_sought_in_the_first_hundred_rows(mean, refusal):
    assert mean("title\n" * 99 + CLEAN, columns=COLUMNS) == MEAN
    assert "no column is headed" in refusal("title\n" * 100 + CLEAN, columns=COLUMNS)
