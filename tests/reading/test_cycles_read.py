"""Cycles as they are written, in a study file or in a column of a table."""

import openpyxl
import pytest
from plants import codes, markov_unit

from availopt.studies import InputError, load, open_result, resume, run
from availopt.studies.description.model import Description

FROM_FILE = "{cycle: {file: load.csv, column: MW}, period: 1 d}"


def study(folder, table, demand=FROM_FILE, unit="h"):
    (folder / "load.csv").write_bytes(table)
    path = folder / "study.yaml"
    repairs = "corrective: fix, repairs: {fix: {takes: 1}}"
    path.write_text(
        f"time_unit: {unit}\nmodel:\n  demand: {demand}\n"
        f"  components: {{x: {{capacity: 2000, life: {{exponential: {{mean: 9}}}}, {repairs}}}}}\n"
    )
    return path


def values(path):
    (cycle,) = load(path).source.bind({}).model.cycles
    return list(cycle.fixed)


@pytest.mark.parametrize(
    "table",
    [
        b"MW\n1900.5\n0\n2500\n",
        b"MW\r\n1900,5\r\n0\r\n2500\r\n\r\n",
        "Lastgang Süd\n\nStunde;MW\n1;1.900,5\n2;0\n3;2.500\nSumme;4.400,5\n".encode("cp1252"),
        'hour\tMW\n1\t"1,900.5"\n2\t0\n3\t2500\n'.encode("utf-16"),
    ],
)
def test_a_column_is_read_like_any_records(tmp_path, table):
    assert values(study(tmp_path, table)) == [1900.5, 0, 2500]


def test_a_sheet_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for sheet, first in ((book.active, 1), (book.create_sheet("winter"), 7)):
        for row in (["MW"], [first], [2.5]):
            sheet.append(row)
    book.save(tmp_path / "load.xlsx")
    assert values(study(tmp_path, b"", "{cycle: {file: load.xlsx, sheet: winter, column: MW}, period: 2}")) == [7, 2.5]


def test_a_rate_is_converted_from_the_unit_in_its_header(tmp_path):
    demand = "{cycle: {file: load.csv, column: t/h}, period: 1 d}"
    assert values(study(tmp_path, b"t/h\n1\n2\n", demand, "d")) == [24, 48]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (b"hour,MW\n1,5\n2,\n3,7\n", "an empty cell is not a number"),
        (b"MW\n5\n\n7\n", "an empty cell is not a number"),
        (b"hour,MW\n1,5\n2,n/a\n3,7\n", '"n/a" is not a number'),
        (b"hour,MW\n1,5\n2,#DIV/0!\n3,7\n", '"#DIV/0!" is not a number'),
        (b"hour,MW\n1,5\n2,-6\n3,7\n", '"-6" is negative'),
    ],
)
def test_an_odd_cell_is_named(tmp_path, table, words):
    with pytest.raises(InputError) as caught:
        load(study(tmp_path, table))
    (mistake,) = caught.value.mistakes
    assert (mistake.file[-8:], mistake.line, mistake.place) == ("load.csv", 3, 'column "MW"')
    assert words in mistake.message


def test_a_row_that_is_left_out_and_a_leap_year_are_warned_of(tmp_path):
    assert "cycle_rows" in codes(run(study(tmp_path, b"hour,MW\n1,5\n,\n3,7\n"))["today"])
    path = study(tmp_path, b"MW\n" + b"5\n6\n" * 4392, FROM_FILE.replace("1 d", "1 y"))
    (caution,) = Description(load(path).source).cautions()
    assert "8,784 values" in caution and "29 February" in caution


def test_a_run_resumes_and_reopens_without_the_file(tmp_path):
    first = run(study(tmp_path, b"MW\n1000\n3000\n"), out=tmp_path / "runs")["today"].rows[0]["metrics"]
    assert first["shortfall_rate"] == pytest.approx(0.1 * 2000 + 0.9 * 500)
    (tmp_path / "load.csv").unlink()
    (folder,) = (path.parent for path in (tmp_path / "runs").rglob("run.json"))
    for again in (resume, open_result):
        assert again(folder)["today"].rows[0]["metrics"] == first


def plant(**keys):
    return {"model": {"components": {"x": markov_unit(9, 1, capacity=5)}} | keys}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"components": {"x": {"life": {"cycle": [1, 2], "period": 2}}}}, "can follow a cycle"),
        ({"crews": {"a": {"cost_rate": {"cycle": [1, 2], "period": 2}}}}, "can follow a cycle"),
        ({"demand": {"cycle": [1, 2]}}, '"period" is missing'),
        ({"demand": {"cycle": [], "period": 2}}, "from 1 value"),
        ({"demand": {"cycle": [0, 0], "period": 2}}, "must be above zero"),
        ({"demand": {"cycle": [1, -2], "period": 2}}, "cannot be negative"),
        ({"demand": {"cycle": [1, None], "period": 2}}, "expected a number"),
        ({"demand": {"cycle": [1, 2], "period": 0}}, "must be above zero"),
        ({"demand": {"cycle": "load.csv", "period": 2}}, "{file: load.csv, column: MW}"),
        ({"demand": {"cycle": {"file": "load.csv"}, "period": 2}}, "column"),
        ({"downtime_cost": [1, 2]}, "{cycle: [100, 20], period: 1 d}"),
    ],
)
def test_a_wrong_cycle_is_one_clear_mistake(keys, words):
    with pytest.raises(InputError) as caught:
        load(plant(**keys))
    (mistake,) = caught.value.mistakes
    assert words in mistake.message


def test_a_cycle_is_described_and_never_taken_for_a_number_with_its_mean():
    file = load(plant(downtime_cost={"cycle": [100, 20], "period": "1 d"}, setup_cost=60))
    model = file.source.bind({}).model
    assert model.form.setup_cost not in model.cycle_of
    assert any("60 per h on average (100, 20, each for 12 h" in line for line in Description(file.source).lines())
