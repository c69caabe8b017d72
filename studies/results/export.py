"""Results as JSON and CSV, written a slab at a time."""

import json
import re
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from ..phrases import value_text
from .outputs import RunOutput
from .rows import Rows

_SLAB = 20_000


def dumps(data: Any) -> bytes:
    """JSON in ASCII, so that it survives any console. What is not finite becomes null."""
    try:
        text = orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY)
    except TypeError:  # such as the name of a file that is not valid Unicode
        valid = json.dumps(data, ensure_ascii=False, default=lambda array: array.tolist()).encode(errors="replace")
        text = orjson.dumps(json.loads(valid))
    if text.isascii():
        return text
    return re.sub(r"[^\x00-\x7f]+", lambda run: json.dumps(run[0])[1:-1], text.decode()).encode()


def as_stored(data: Any) -> Any:
    """The data as it comes back from JSON."""
    return orjson.loads(dumps(data))


def json_pieces(result: RunOutput) -> Iterator[bytes]:
    """The same document as `RunOutput.to_json`."""
    yield dumps(result._heading())[:-1] + b',"studies":{'
    for index, (name, study) in enumerate(result.studies.items()):
        if index:
            yield b","
        details = dumps({"kind": study.kind, **study.details}).removesuffix(b"}")
        yield b"\n" + dumps(name) + b":" + details + b',"rows":['
        for start in range(0, len(study._rows), _SLAB):
            if start:
                yield b",\n"
            yield _json_rows(study._rows.take(np.arange(start, min(start + _SLAB, len(study._rows)))))
        yield b"]}"
    yield b"}}\n"


def _json_rows(rows: Rows) -> bytes:
    """Rows that differ only in their numbers are filled into the text of the first, which spares a dict for each."""
    solved = rows.solved
    groups = {"parameters": rows.parameters, "metrics": solved.metrics, "errors": solved.errors}
    changing = {
        (group, name): column
        for group, columns in groups.items()
        for name, column in columns.items()
        if (column != column[:1]).any() and (column.dtype == object or np.isfinite(column).any())
    }
    numeric = all(column.dtype != object and np.isfinite(column).all() for column in changing.values())
    if solved.notes or np.ptp(solved.method) or not (changing and numeric):
        return b",".join(dumps(slab)[1:-1] for slab in rows.slabs())
    first = rows.row(0)
    gaps = [(group, name) for group in first if group in groups for name in first[group] if (group, name) in changing]
    for group, name in gaps:
        first[group][name] = orjson.Fragment(b"\0")
    form = dumps(first).replace(b"%", b"%%").replace(b"\0", b"%b")
    return b",".join(map(form.__mod__, zip(*(_cells(changing[gap]) for gap in gaps), strict=True)))


def _cell(value: Any) -> bytes:
    if value is None or isinstance(value, int | float):
        return dumps(value).replace(b"null", b"")
    text = value_text(value, 15)
    # Quotes do not stop a spreadsheet set to semicolons or tabs from starting a new cell at one, or at a line's end.
    text = re.sub(r"""(^|[;\t\r\n])(?=[\s\0"]*[=+\-@])""", r"\1'", text)
    if re.search(r'[",;\r\n\t]', text):
        text = '"' + text.replace('"', '""') + '"'
    return text.encode()


def _numbers(columns: list[NDArray[Any]]) -> list[bytes]:
    """Each row's cells of these columns, with commas between. One call for them all spares an object for each cell."""
    table = np.ascontiguousarray(np.column_stack(columns))
    text = dumps(table)[2:-1] + b",["
    if not np.isfinite(table).all():
        text = text.replace(b"null", b"")
    if (table == np.rint(table)).any():
        text = text.replace(b".0,", b",").replace(b".0]", b"]")
    return text.split(b"],[")[:-1]


def _cells(column: NDArray[Any]) -> list[bytes]:
    if column.dtype != object:
        return _numbers([column])
    values = column.tolist()
    # A long column holds few distinct objects, and they need not be hashable.
    distinct = {id(value): value for value in values}
    known = {key: _cell(value) for key, value in distinct.items()}
    return [known[id(value)] for value in values]


def csv_pieces(columns: dict[str, NDArray[Any]]) -> Iterator[bytes]:
    """UTF-8 with the mark that Excel needs. Text that a spreadsheet would take for a formula gets an apostrophe."""
    yield b"\xef\xbb\xbf" + b",".join(map(_cell, columns)) + b"\r\n"
    for start in range(0, len(next(iter(columns.values()))), _SLAB):
        cells: list[list[bytes]] = []
        for dtype, alike in groupby((it[start : start + _SLAB] for it in columns.values()), attrgetter("dtype")):
            if dtype.hasobject:
                cells += map(_cells, alike)
            else:
                cells.append(_numbers(list(alike)))
        yield b"\r\n".join(map(b",".join, zip(*cells, strict=True))) + b"\r\n"
