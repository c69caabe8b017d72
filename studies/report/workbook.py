"""results.xlsx. The XML is written directly: that is fast for millions of cells, and has no way to make a formula."""

import datetime
import html
import io
import math
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..phrases import value_text
from ..results.disk import slug
from ..results.outputs import RunOutput
from ..results.tabulating import tables
from ..terminal import printable

#: Excel's limits.
_MOST_COLUMNS, _MOST_LETTERS = 16_384, 32_767
_SLAB = 10_000
_Columns = dict[str, NDArray[Any]]

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
#: Style 1 is text that stays text when someone edits the cell, and style 2 the same in bold. Style 3 is a date.
_TEXT, _BOLD, _DATE = 1, 2, 3
_DAY_ZERO = datetime.date(1899, 12, 30)
_STYLES = (
    f'<styleSheet {_MAIN}><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2">'
    '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="4">'
    '<xf xfId="0"/><xf xfId="0" quotePrefix="1"/><xf xfId="0" fontId="1" applyFont="1" quotePrefix="1"/>'
    '<xf xfId="0" numFmtId="14" applyNumberFormat="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


def workbook(result: RunOutput) -> bytes:
    return packed(_sheets(result))


def packed(sheets: dict[str, _Columns]) -> bytes:
    """A workbook of these sheets, each with its columns by header."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path, text in _frame(list(sheets)).items():
            archive.writestr(path, text)
        for index, columns in enumerate(sheets.values(), 1):
            with archive.open(f"xl/worksheets/sheet{index}.xml", "w") as part:
                for piece in _sheet(columns):
                    part.write(piece.encode())
    return file.getvalue()


def _sheets(result: RunOutput) -> dict[str, _Columns]:
    """A summary, which also lists the other sheets, and then each study's tables."""
    lines = [("", "name", result.name), ("", "time unit", result.about["time_unit"])]
    currencies = {study.details.get("currency") for study in result.studies.values()}
    lines += [("", "currency", currency) for currency in currencies if currency]
    lines += [(name, "not finished", "") for name in result.about["studies"] if name not in result.studies]
    sheets = {}
    for index, study in enumerate(result.studies.values(), 1):
        if study.error:
            lines.append((study.name, "no answer", study.error))
        lines += [(study.name, "finding", sentence) for sentence in study.summary]
        lines += [(study.name, "warning", warning["message"]) for warning in study.warnings]
        for title, columns in tables(study).items():
            owner = f"{index} {slug(study.name)}"[: 30 - len(title)]  # a sheet's name has at most 31 letters
            name = f"{owner} {title}"
            size = len(next(iter(columns.values())))
            sheets[name] = {key: column[: limits.SHEET_ROWS] for key, column in list(columns.items())[:_MOST_COLUMNS]}
            lines.append((study.name, "sheet", name))
            if size > limits.SHEET_ROWS or len(columns) > _MOST_COLUMNS:
                rows = min(size, limits.SHEET_ROWS)
                held = f"{rows:,} of {size:,} rows and {len(sheets[name])} of {len(columns)} columns"
                text = f"The sheet {name} holds the first {held}, which is Excel's limit. {title}.csv holds them all."
                lines.append((study.name, "warning", text))
    return {"summary": dict(zip(("study", "item", "text"), np.array(lines, dtype=object).T, strict=True))} | sheets


def _cell(value: Any, style: int = _TEXT) -> str:
    if isinstance(value, bool):
        return f'<c t="b"><v>{value:d}</v></c>'
    if isinstance(value, int | float) and math.isfinite(value):
        return f"<c><v>{value}</v></c>"
    if isinstance(value, datetime.date):
        return f'<c s="{_DATE}"><v>{(value - _DAY_ZERO).days}</v></c>'
    if value is None or isinstance(value, float):
        return "<c/>"
    text = html.escape(printable(value_text(value, 15))[:_MOST_LETTERS], quote=False)
    text = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)  # Excel would read _x0041_ as A
    return f'<c t="inlineStr" s="{style}"><is><t xml:space="preserve">{text}</t></is></c>'


def _cells(column: NDArray[Any]) -> list[str]:
    values = column.tolist()
    if column.dtype != object:
        return list(map(_cell, values))
    known = {key: _cell(value) for key, value in {id(value): value for value in values}.items()}
    return [known[id(value)] for value in values]


def _sheet(columns: _Columns) -> Iterator[str]:
    widths = (max(14, len(name) + 2, *(len(str(it)) + 2 for it in column[:50])) for name, column in columns.items())
    yield (
        f'<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews><cols>'
    )
    yield "".join(f'<col min="{i}" max="{i}" width="{min(w, 120)}" customWidth="1"/>' for i, w in enumerate(widths, 1))
    yield f'</cols><sheetData><row r="1">{"".join(_cell(name, _BOLD) for name in columns)}</row>'
    for start in range(0, len(next(iter(columns.values()))), _SLAB):
        rows = zip(*(_cells(column[start : start + _SLAB]) for column in columns.values()), strict=True)
        yield "".join(f'<row r="{number}">{"".join(row)}</row>' for number, row in enumerate(rows, start + 2))
    yield "</sheetData></worksheet>"


def _frame(names: list[str]) -> dict[str, str]:
    """The parts of the file that tie the sheets together."""
    parts = [(f"worksheets/sheet{i}.xml", "worksheet") for i in range(1, len(names) + 1)] + [("styles.xml", "styles")]

    def links(targets: list[tuple[str, str]]) -> str:
        each = (
            f'<Relationship Id="rId{i}" Type="{_LINKS}/{kind}" Target="{path}"/>'
            for i, (path, kind) in enumerate(targets, 1)
        )
        return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(each)}</Relationships>'

    types = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{_TYPE}.{kind}+xml"/>'
        for path, kind in [("workbook.xml", "sheet.main"), *parts]
    )
    sheets = "".join(f'<sheet name="{name}" sheetId="{i}" r:id="rId{i}"/>' for i, name in enumerate(names, 1))
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="rels" '
        f'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>{types}</Types>',
        "_rels/.rels": links([("xl/workbook.xml", "officeDocument")]),
        "xl/_rels/workbook.xml.rels": links(parts),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_LINKS}"><bookViews><workbookView/></bookViews>'
        f"<sheets>{sheets}</sheets></workbook>",
        "xl/styles.xml": _STYLES,
    }
