"""What a register's cells and headers are read as, and how its mistakes are told."""

import datetime

import openpyxl
import pytest

from availopt.studies import load, run
from availopt.studies.records import limits

GROUPED = {"columns": {"group": "Group", "need": "Need", "arrangement": "How"}}


def values(document, name, **options):
    """Each row's value of a parameter."""
    source = load(document, **options).source
    found = source.bind({}).parameters
    names = [f"{tag}.{name}" for tag in source.register.rows]
    return [float(found.base[it][0]) if it in found.base else found.nodes[it].plain() for it in names]


def warnings(document):
    return [(it["code"], it["message"]) for it in run(document)["today"].warnings]


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("", 900),
        ("3 y", 26280),
        ("1,5 Jahre", 13140),
        ("1.200,5", 1200.5),
        ("36:30", 36.5),
        ("1d 04:30", 28.5),
        ("2 * $life", 1800),
        ("0,5 * $life", 450),
        ("3 * $mttr", 7.5),
        ("max($life, 1 y)", 8760),
    ],
)
def test_a_cell_holds_any_value(works, cell, hours):
    assert values(works(f"Tag;Life;MTTR\nA;{cell};2,5\n"), "life") == [hours]


@pytest.mark.parametrize(("cell", "cost"), [('"€ 17,000"', 17000), ("$250", 250), ("12 EUR", 12), ("8%", 0.08)])
def test_money_and_shares(works, cell, cost):
    assert values(works(f"Tag,Cost\nA,{cell}\n"), "cost") == [cost]


def test_words_flags_and_distributions(works):
    unit = {"life": "$life", "hidden": "$hidden"}
    table = 'Tag,Life,Hidden\nA,Never,yes\nB,"{weibull: {shape: 2, scale: $life}}",FALSE\n'
    document = works(table, {"hidden": False}, {"types": {"unit": unit}})
    assert values(document, "hidden") == [True, False]
    binding = load(document).source.bind({})
    first, second = (part.stages[0].wear for part in binding.model.form.components)
    assert first is None and [binding.value(slot) for slot in second.slots] == [2, 900]


@pytest.mark.parametrize(
    ("head", "hours"),
    [("Tag,LIFE", 2), ("Tag,Life (years)", 17520), ("Tag,Life [d]", 48), ("Tag,Life,Cost\n,weeks,€", 336)],
)
def test_a_header_maps_by_itself_with_its_unit(works, head, hours):
    assert values(works(f"{head}\nA,2\nB,5 h\n"), "life") == [hours, 5]


def test_a_unit_that_might_be_applied_twice_is_refused(works, refused):
    (mistake,) = refused(works("Tag,MTTR (days)\nA,2\n"))
    assert "mttr has none" in mistake.message
    counted = works("Tag,Life years\nA,2\n", {"life_years": 1, "life": "$life_years * 8760"})
    assert values(counted, "life") == [17520]


def test_a_rate_in_a_header(works):
    parameters = {"rate": "1 per y", "life": "1 / $rate"}
    document = works("Tag,Failures per year\nA,4\n", parameters, register={"columns": {"rate": "Failures per year"}})
    assert values(document, "life") == [pytest.approx(2190)]


def test_a_row_with_a_tag_is_no_total(works):
    assert values(works("Risk,Tag,Life\nHigh,A,1\nAverage,B,2\nTotal,,3\n"), "life") == [1, 2]


def workbook(path, rows, merge=""):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Assets")
    for row in rows:
        sheet.append(row)
    if merge:
        sheet.merge_cells(merge)
    book.save(path)
    return path


def test_a_workbook(works, tmp_path):
    rows = [
        ["Asset register"],
        ["Tag", "Group", "Need", "How", "MTTR", "Status"],
        [101, "Feed", 1, "Stand-by", datetime.timedelta(hours=36), "in use"],
        [102, None, None, None, 5, "in use"],
        [103, None, None, None, "broken", "scrapped"],
    ]
    path = workbook(tmp_path / "works.xlsx", rows, merge="B3:B4")
    document = works(path, register=GROUPED | {"unless": {"Status": "scrapped"}})
    assert values(document, "mttr") == [36, 5]
    (block,) = load(document).source.bind({}).model.form.root.members
    assert (block.kind, [part.name for part in block.members]) == ("standby", ["101", "102"])


def test_every_mistake_is_told_at_once_with_its_sheet_row_and_column(works, refused, tmp_path):
    rows = [
        ["Tag", "Type", "Group", "Need", "How", "Life", "MTTR"],
        ["A", "unit", None, None, None, "soon"],
        ["B", "unti"],
        ["a", "unit", None, None, None, None, -2],
        [None, "unit", None, None, None, "3 yy"],
        ["C", None, None, None, None, "=B1*2"],
        ["D", "unit", "G", 1, "standby", datetime.date(2024, 1, 1)],
        ["E", "unit", "g", 2, "parallel", None, "#REF!"],
        ["F", "unit", "H", 3, "stndby", "2 * $lfe", "{exponential: {mean: 5}"],
        ["spare", "unit", None, 2],
        ["I", "unit", "B", None, None, "$mttr", "$life"],
    ]
    parameters = {"life": "900 h", "twice": "2 * $life"}
    unit = {"life": {"exponential": {"mean": "$twice"}}, "repairs": {"mend": {"takes": "$mttr"}}}
    model = {"types": {"unit": unit}, "components": {"spare": {"type": "unit"}}}
    mistakes = refused(works(workbook(tmp_path / "works.xlsx", rows), parameters, model, GROUPED))
    columns = {
        2: "Life",
        3: "Type",
        4: "Tag MTTR",
        5: "Tag Life",
        6: "Type Life",
        7: "Life",
        8: "Need How MTTR",
        9: "Need How Life MTTR",
        10: "Tag Need",
        11: "Group Life",
    }
    expected = [(row, f'sheet "Assets", row {row}, column "{it}"') for row in columns for it in columns[row].split()]
    assert sorted((it.line, it.place.partition(" (used")[0]) for it in mistakes) == sorted(expected)


def test_a_fault_of_a_type_is_told_once(works, refused):
    table = "Tag,Life\n" + "".join(f"T{row},{row + 1}\n" for row in range(150))
    types = {"unit": {"life": "$life", "corective": "none", "repairs": {"mend": {"takes": "$mttr"}}}}
    assert len(refused(works(table, {"mttr": -1}, {"types": types}))) == 2


@pytest.mark.parametrize(
    ("table", "register", "words"),
    [
        ("Asset,Life\nA,1\n", {}, "which column holds the tags"),
        ("Tag,Life\nA,1\n", {"columns": {"lfe": "Life"}}, 'Did you mean "life"'),
        ("Tag,Life\nA,1\n", {"columns": {"life": "Lifetime"}}, 'no column is headed "Lifetime"'),
        ("Tag,Life,Life (y)\nA,1,2\n", {}, "stand for $life"),
        ("Tag;Life\nA;1.500\n", {}, 'Set the key "decimal"'),
        ("Tag\nA\n", {"sheets": 1}, 'Did you mean "sheet"'),
        ("Tag\n$A\n", {}, "cannot be a name"),
        (f"Tag\n{'A' * 101}\n", {}, "limit of 100 characters"),
        ("Tag\n" + "A\n" * (limits.REGISTER_ROWS + 1), {}, "limit of 20,000 rows"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_table_that_cannot_be_used(works, refused, table, register, words):
    assert words in str(refused(works(table, register=register))[0])


@pytest.mark.parametrize(
    ("table", "code", "words"),
    [
        ("Tag,Design life\nA,3 y\n", "unused_column", '"life: Design life"'),
        ("Tag,Group\nA,G\n", "unused_column", '"group: Group"'),
        ("Tag,Idle\nA,3\n", "unused_column", "no row uses $idle"),
        ("Tag,Life\nA,3\n", "unit_in_header", "far shorter"),
        ("Tag,Cost\n,(k€)\nA,3\n", "unit_in_header", "as they stand"),
        ("Tag,Life\nA,n/a\n", "placeholder_cells", "row 2"),
    ],
)
def test_what_looks_like_a_slip_is_warned_of(works, table, code, words):
    ((found, message),) = warnings(works(table, {"idle": 0}))
    assert found == code and words in message


def test_an_ignored_column_is_neither_used_nor_warned_of(works):
    document = works("Tag,Life,Group,Remark\nA,3,G,old\n", register={"ignore": ["life", "Group"]})
    assert values(document, "life") == [900] and not warnings(document)
